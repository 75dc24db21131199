//! `lanes.json`: the graph, with the expert's edits.

use serde::{Deserialize, Serialize};

use super::{SavedPosition, word};
use crate::lanes::{Association, Edge, LaneGraph, Node, Rules};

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

/// Format version 1 has only the first four.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedEdge {
    from: usize,
    to: usize,
    name: Option<String>,
    edited: bool,
    width: Option<f64>,
    drawn: bool,
    usually_one_way: bool,
    one_way: bool,
    closed: bool,
    max_knots: Option<f64>,
    classes: Vec<String>,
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
        let edge = |Edge { from, to, name, edited, width, drawn, usually_one_way, rules }| {
            let Rules { one_way, closed, max_knots, classes } = rules;
            let classes = classes.iter().map(ToString::to_string).collect();
            SavedEdge { from, to, name, edited, width, drawn, usually_one_way, one_way, closed, max_knots, classes }
        };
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
        let edge = |SavedEdge {
                        from,
                        to,
                        name,
                        edited,
                        width,
                        drawn,
                        usually_one_way,
                        one_way,
                        closed,
                        max_knots,
                        classes,
                    }| {
            let classes = classes.iter().map(|class| word(class)).collect::<Result<_, _>>()?;
            let rules = Rules { one_way, closed, max_knots, classes };
            Ok(Edge { from, to, name, edited, width, drawn, usually_one_way, rules })
        };
        let graph = LaneGraph {
            nodes: self.nodes.into_iter().map(node).collect(),
            edges: self.edges.into_iter().map(edge).collect::<Result<_, String>>()?,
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
