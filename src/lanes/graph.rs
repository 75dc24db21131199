//! Nodes, and the lanes that join them.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Rules;
use crate::geo::{LonLat, Segment, Xy};

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Node {
    pub at: LonLat,
    pub name: Option<String>,
    /// The expert placed, moved or named it.
    pub edited: bool,
    /// The covariance of the paper's cluster in square metres: east², east × north, north².
    pub spread: Option<[f64; 3]>,
}

impl Node {
    pub fn new(at: LonLat) -> Self {
        Self { at, ..Self::default() }
    }
}

/// A corridor about the rhumb line between two nodes.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub name: Option<String>,
    /// The expert changed it in some way, so extracting again keeps it.
    pub edited: bool,
    /// Metres from side to side. `None` is twice the graph's reach.
    pub width: Option<f64>,
    /// The expert drew, moved or widened it, which makes sailing along it ordinary.
    pub drawn: bool,
    /// When it was extracted, nearly all its traffic went from `from` to `to`. Drawing vouches only for that way.
    pub usually_one_way: bool,
    pub rules: Rules,
}

impl Edge {
    /// What a width may be, in metres.
    pub const WIDTHS: std::ops::RangeInclusive<f64> = 10.0..=1e6;

    pub fn new(from: usize, to: usize) -> Self {
        Self { from, to, ..Self::default() }
    }

    pub fn touches(&self, node: usize) -> bool {
        self.from == node || self.to == node
    }
}

/// How reports are given to lanes. Distances are in metres.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "rule")]
pub enum Association {
    /// A report is on a lane that it is inside and follows. One with no width of its own extends `reach` to each side.
    Aligned { reach: f64 },
    /// Algorithm 2 of Singh et al.
    Paper { max_distance: f64, leg_tolerance: f64 },
}

impl Default for Association {
    fn default() -> Self {
        Self::Aligned { reach: crate::geo::NAUTICAL_MILE }
    }
}

impl Association {
    /// How far from a lane a report may lie and be on it.
    pub fn reach(self) -> f64 {
        match self {
            Self::Aligned { reach } => reach,
            Self::Paper { max_distance, .. } => max_distance,
        }
    }

    /// How far apart two lanes or nodes may lie and be the same. The paper's reach is far wider than its lanes.
    pub(super) fn tolerance(self) -> f64 {
        match self {
            Self::Aligned { reach } => reach,
            Self::Paper { leg_tolerance, .. } => (2.0 * leg_tolerance).max(1.0),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct LaneGraph {
    pub nodes: Vec<Node>,
    /// Each joins two different nodes, and no two join the same pair.
    pub edges: Vec<Edge>,
    pub association: Association,
    /// Where the expert took a lane away, so that extracting again does not bring it back. A node is a lane of no length.
    pub removed: Vec<[LonLat; 2]>,
}

/// A graph as a file has it, before it is known to be sound.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Stored {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    association: Association,
    removed: Vec<[LonLat; 2]>,
}

impl TryFrom<Stored> for LaneGraph {
    type Error = String;

    fn try_from(Stored { nodes, edges, association, removed }: Stored) -> Result<Self, String> {
        let graph = Self { nodes, edges, association, removed };
        graph.check().map(|()| graph)
    }
}

impl LaneGraph {
    /// The most nodes, and the most edges, that a graph may have.
    pub const LIMIT: usize = 20_000;

    /// A graph of unnamed nodes and edges.
    pub fn new(nodes: impl IntoIterator<Item = LonLat>, edges: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let edges = edges.into_iter().map(|[from, to]| Edge::new(from, to)).collect();
        Self { nodes: nodes.into_iter().map(Node::new).collect(), edges, ..Self::default() }
    }

    /// Says what is wrong with a graph that came from outside.
    pub fn check(&self) -> Result<(), String> {
        if self.nodes.len().max(self.edges.len()) > Self::LIMIT {
            return Err(format!("it has more than {} nodes or lanes", crate::words::count(Self::LIMIT)));
        }
        if let Some(node) =
            self.nodes.iter().position(|node| !(node.at.lon.abs() <= 180.0 && node.at.lat.abs() <= 90.0))
        {
            return Err(format!("node {node} is not on the Earth"));
        }
        let loose = |edge: &Edge| edge.from == edge.to || edge.from.max(edge.to) >= self.nodes.len();
        if let Some(edge) = self.edges.iter().position(loose) {
            return Err(format!("lane {edge} does not join two nodes"));
        }
        for (index, Edge { width, rules, .. }) in self.edges.iter().enumerate() {
            if let Some(width) = width.filter(|width| !Edge::WIDTHS.contains(width)) {
                return Err(format!("lane {index}: a width of {width} m is not from 10 m to 1,000 km"));
            } else if let Some(knots) = rules.max_knots.filter(|knots| !Rules::KNOTS.contains(knots)) {
                return Err(format!("lane {index}: a speed limit of {knots} kn is not from 1 to 100"));
            }
        }
        let reach = self.association.reach();
        if (1.0..=1e6).contains(&reach) {
            Ok(())
        } else {
            Err(format!("a reach of {reach} m is not from 1 m to 1,000 km"))
        }
    }

    pub fn ends(&self, edge: usize) -> [LonLat; 2] {
        [self.edges[edge].from, self.edges[edge].to].map(|node| self.nodes[node].at)
    }

    /// Metres from side to side.
    pub fn width(&self, edge: usize) -> f64 {
        self.edges[edge].width.unwrap_or(2.0 * self.association.tolerance())
    }

    pub fn segment(&self, edge: usize) -> Segment {
        let [from, to] = self.ends(edge);
        Segment::between(from, to)
    }

    /// For each node, the nodes that an edge joins it to.
    pub fn adjacency(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.nodes.len()];
        for edge in &self.edges {
            neighbours[edge.from].push(edge.to);
            neighbours[edge.to].push(edge.from);
        }
        neighbours
    }

    /// Changes with whatever changes the association of traffic, and not with names or rules.
    pub fn fingerprint(&self) -> u64 {
        let mut hash = Sha256::new();
        let rule = match self.association {
            Association::Aligned { reach } => [reach, -1.0],
            Association::Paper { max_distance, leg_tolerance } => [max_distance, leg_tolerance],
        };
        let ends = (0..self.edges.len()).flat_map(|edge| self.ends(edge)).flat_map(|at| [at.lon, at.lat]);
        // The usual width is left out, as it was before lanes had their own.
        let own = (0..self.edges.len()).filter(|&edge| self.width(edge) != 2.0 * self.association.tolerance());
        let widths = own.flat_map(|edge| [edge as f64, self.width(edge)]);
        rule.into_iter().chain(ends).chain(widths).for_each(|value| hash.update(value.to_le_bytes()));
        hash.finalize().iter().take(8).fold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    pub fn has_edits(&self) -> bool {
        !self.removed.is_empty()
            || self.nodes.iter().any(|node| node.edited)
            || self.edges.iter().any(|edge| edge.edited)
    }

    /// The same lanes, with none of them marked as the expert's to keep.
    pub fn as_extracted(&self) -> Self {
        let mut graph = Self { removed: Vec::new(), ..self.clone() };
        graph.nodes.iter_mut().for_each(|node| node.edited = false);
        graph.edges.iter_mut().for_each(|edge| (edge.edited, edge.drawn) = (false, false));
        graph
    }

    /// The expert's name for a lane.
    pub fn edge_name(&self, edge: usize) -> Option<&str> {
        self.edges.get(edge)?.name.as_deref()
    }

    /// A lane's name, or else its number as the outputs give it.
    pub fn edge_label(&self, edge: usize) -> String {
        self.edge_name(edge).map_or_else(|| format!("Lane {edge}"), str::to_owned)
    }

    pub fn node_label(&self, node: usize) -> String {
        self.nodes.get(node).and_then(|node| node.name.clone()).unwrap_or_else(|| format!("Node {node}"))
    }

    /// The expert's name for a node near a position, or else for a lane near it.
    pub fn place_name(&self, at: LonLat) -> Option<String> {
        let near = 2.0 * self.association.tolerance();
        let nearest = |named: &mut dyn Iterator<Item = (f64, &String)>| {
            named.filter(|(metres, _)| *metres <= near).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name.clone())
        };
        let (point, scale) = Xy::with_scale(at);
        let mut nodes =
            self.nodes.iter().filter_map(|node| node.name.as_ref().map(|name| (node.at.distance(at), name)));
        let mut lanes = self.edges.iter().enumerate().filter_map(|(index, edge)| {
            let (name, segment) = (edge.name.as_ref()?, self.segment(index));
            let from_line = segment.squared_distance(point.beside(segment.middle())).sqrt() * scale;
            // A wide lane lends its name as far beyond its sides as a usual one does.
            Some((from_line - (self.width(index) - near).max(0.0) / 2.0, name))
        });
        nearest(&mut nodes).or_else(|| nearest(&mut lanes))
    }
}
