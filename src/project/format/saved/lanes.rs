//! `lanes.json`: the graph, with the expert's edits.

use serde::{Deserialize, Serialize};

use super::SavedPosition;
use crate::lanes::{Association, Edge, LaneGraph, Node};

#[derive(Serialize, Deserialize)]
pub struct SavedLanes {
    nodes: Vec<SavedNode>,
    edges: Vec<SavedEdge>,
    association: SavedAssociation,
    removed: Vec<[SavedPosition; 2]>,
}

#[derive(Serialize, Deserialize)]
struct SavedNode {
    at: SavedPosition,
    name: Option<String>,
    edited: bool,
    spread: Option<[f64; 3]>,
}

#[derive(Serialize, Deserialize)]
struct SavedEdge {
    from: usize,
    to: usize,
    name: Option<String>,
    edited: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "rule")]
enum SavedAssociation {
    Aligned { reach: f64 },
    Paper { max_distance: f64, leg_tolerance: f64 },
}

impl SavedLanes {
    pub fn of(graph: &LaneGraph) -> Self {
        let LaneGraph { nodes, edges, association, removed } = graph.clone();
        let node = |Node { at, name, edited, spread }| SavedNode { at: at.into(), name, edited, spread };
        let edge = |Edge { from, to, name, edited }| SavedEdge { from, to, name, edited };
        Self {
            nodes: nodes.into_iter().map(node).collect(),
            edges: edges.into_iter().map(edge).collect(),
            association: match association {
                Association::Aligned { reach } => SavedAssociation::Aligned { reach },
                Association::Paper { max_distance, leg_tolerance } => {
                    SavedAssociation::Paper { max_distance, leg_tolerance }
                }
            },
            removed: removed.into_iter().map(|ends| ends.map(Into::into)).collect(),
        }
    }

    pub fn restore(self) -> Result<LaneGraph, String> {
        let node = |SavedNode { at, name, edited, spread }| Node { at: at.into(), name, edited, spread };
        let edge = |SavedEdge { from, to, name, edited }| Edge { from, to, name, edited };
        let graph = LaneGraph {
            nodes: self.nodes.into_iter().map(node).collect(),
            edges: self.edges.into_iter().map(edge).collect(),
            association: match self.association {
                SavedAssociation::Aligned { reach } => Association::Aligned { reach },
                SavedAssociation::Paper { max_distance, leg_tolerance } => {
                    Association::Paper { max_distance, leg_tolerance }
                }
            },
            removed: self.removed.into_iter().map(|ends| ends.map(Into::into)).collect(),
        };
        graph.check().map(|()| graph)
    }
}
