//! The expert's changes to a graph.

use rustc_hash::FxHashSet;

use super::{Edge, LaneGraph, Node, Rules};
use crate::geo::LonLat;

/// The most characters in a name, beyond which it would not fit on a chart.
const LONGEST_NAME: usize = 120;

/// Where a new lane or a moved node ends up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Anchor {
    Node(usize),
    /// A new node that splits an edge.
    Edge(usize, LonLat),
    /// A new node in open water.
    Water(LonLat),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Edit {
    /// Adds a node, or splits an edge with one.
    Add(Anchor),
    Connect(Anchor, Anchor),
    Move(Vec<(usize, LonLat)>),
    /// Gathers nodes into one at the anchor.
    Merge(Vec<usize>, Anchor),
    /// A deleted node takes its edges with it.
    Delete {
        nodes: Vec<usize>,
        edges: Vec<usize>,
    },
    /// An empty name takes the name away.
    Name {
        nodes: Vec<usize>,
        edges: Vec<usize>,
        name: String,
    },
    /// Metres from side to side.
    Width(Vec<usize>, f64),
    /// Says whether sailing along these lanes is ordinary, as drawing or widening one does.
    Vouch(Vec<usize>, bool),
    /// Every rule but the direction, which is each lane's own.
    Rules(Vec<usize>, Rules),
    /// Allows both ways, or one alone: forward, or else backward, which turns the edge round.
    OneWay(usize, Option<bool>),
}

impl Edit {
    /// What Undo says that it takes back.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Add(Anchor::Edge(..)) => "Split lane",
            Self::Add(_) => "Add node",
            Self::Connect(..) => "Add lane",
            Self::Move(moves) if moves.len() == 1 => "Move node",
            Self::Move(_) => "Move nodes",
            Self::Merge(..) => "Merge nodes",
            Self::Delete { .. } => "Delete",
            Self::Name { .. } => "Rename",
            Self::Width(..) => "Change a width",
            Self::Vouch(..) | Self::Rules(..) | Self::OneWay(..) => "Change a rule",
        }
    }
}

impl Anchor {
    pub fn position(self, graph: &LaneGraph) -> Option<LonLat> {
        match self {
            Self::Node(node) => graph.nodes.get(node).map(|node| node.at),
            Self::Edge(_, at) | Self::Water(at) => Some(at),
        }
    }
}

impl LaneGraph {
    /// The graph after an edit. `None` if the edit changes nothing, or names a node or an edge that is not there.
    pub fn edited(&self, edit: &Edit) -> Option<Self> {
        let mut graph = self.clone();
        graph.apply(edit)?;
        (graph != *self && graph.check().is_ok()).then_some(graph)
    }

    fn apply(&mut self, edit: &Edit) -> Option<()> {
        match edit {
            Edit::Add(anchor) => drop(self.anchor(*anchor)?),
            Edit::Connect(from, to) => {
                let [from, to] = [self.anchor(*from)?, self.anchor(*to)?];
                self.join(Edge { edited: true, drawn: true, ..Edge::new(from, to) });
            }
            Edit::Move(moves) => {
                let moved = |&&(node, at): &&(usize, LonLat)| self.nodes.get(node).is_none_or(|n| n.at != at.rounded());
                let moves: Vec<_> = moves.iter().filter(moved).copied().collect();
                self.mark_edited(&moves.iter().map(|&(node, _)| node).collect())?;
                let is_moved: FxHashSet<_> = moves.iter().map(|&(node, _)| node).collect();
                self.edges
                    .iter_mut()
                    .for_each(|edge| edge.drawn |= is_moved.contains(&edge.from) || is_moved.contains(&edge.to));
                moves.into_iter().for_each(|(node, at)| self.nodes[node].at = at.rounded());
            }
            Edit::Merge(nodes, anchor) => self.merge(nodes, *anchor)?,
            Edit::Delete { nodes, edges } => {
                let (nodes, edges) = (nodes.iter().copied().collect(), FxHashSet::from_iter(edges));
                self.mark_edited(&nodes)?;
                edges.iter().try_for_each(|&&edge| self.mark_edge_edited(edge))?;
                let kept = self.edges.drain(..).enumerate().filter(|(index, _)| !edges.contains(index));
                self.edges = kept.map(|(_, edge)| edge).collect();
                self.remove_nodes(&nodes);
            }
            Edit::Name { nodes, edges, name } => {
                let name = tidy_name(name);
                for &node in nodes {
                    let node = self.nodes.get_mut(node)?;
                    (node.edited, node.name) = (node.edited || node.name != name, name.clone());
                }
                self.change_edges(edges, |edge| edge.name.clone_from(&name))?;
            }
            Edit::Width(edges, metres) => {
                for &index in edges {
                    let is_wider = index < self.edges.len() && metres.round() > self.width(index);
                    self.change_edges(&[index], |edge| {
                        (edge.width, edge.drawn) = (Some(metres.round()), edge.drawn || is_wider)
                    })?;
                }
            }
            Edit::Vouch(edges, drawn) => self.change_edges(edges, |edge| edge.drawn = *drawn)?,
            Edit::Rules(edges, rules) => self.change_edges(edges, |edge| {
                edge.rules = Rules { one_way: edge.rules.one_way, ..rules.clone() };
            })?,
            Edit::OneWay(edge, forward) => self.change_edges(&[*edge], |edge| {
                edge.rules.one_way = forward.is_some();
                if *forward == Some(false) {
                    (edge.from, edge.to, edge.usually_one_way) = (edge.to, edge.from, false);
                }
            })?,
        }
        Some(())
    }

    /// Marks those as edited that the change does change.
    fn change_edges(&mut self, edges: &[usize], change: impl Fn(&mut Edge)) -> Option<()> {
        for &edge in edges {
            let edge = self.edges.get_mut(edge)?;
            let before = edge.clone();
            change(edge);
            edge.edited |= *edge != before;
        }
        Some(())
    }

    /// The node at an anchor, made if need be.
    fn anchor(&mut self, anchor: Anchor) -> Option<usize> {
        let (at, node) = (anchor.position(self)?, self.nodes.len());
        match anchor {
            Anchor::Node(node) => return Some(node),
            Anchor::Edge(edge, _) => {
                self.mark_edge_edited(edge)?;
                let second = Edge { from: node, ..self.edges[edge].clone() };
                self.edges[edge].to = node;
                self.edges.push(second);
            }
            Anchor::Water(_) => {}
        }
        self.nodes.push(Node { edited: true, ..Node::new(at.rounded()) });
        Some(node)
    }

    /// Adds an edge, unless it is a loop or is there already.
    fn join(&mut self, edge: Edge) {
        if edge.from != edge.to && !self.edges.iter().any(|other| other.touches(edge.from) && other.touches(edge.to)) {
            self.edges.push(edge);
        }
    }

    fn merge(&mut self, nodes: &[usize], anchor: Anchor) -> Option<()> {
        let target = self.anchor(anchor)?;
        let gone: FxHashSet<_> = nodes.iter().copied().filter(|&node| node != target).collect();
        self.mark_edited(&gone)?;
        if let Some(name) = [target].iter().chain(nodes).find_map(|&node| self.nodes[node].name.clone()) {
            (self.nodes[target].name, self.nodes[target].edited) = (Some(name), true);
        }
        for end in self.edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]) {
            *end = if gone.contains(end) { target } else { *end };
        }
        self.remove_nodes(&gone);
        self.drop_repeats();
        Some(())
    }

    /// Marks nodes and their edges as the expert's, before they change.
    fn mark_edited(&mut self, nodes: &FxHashSet<usize>) -> Option<()> {
        for edge in 0..self.edges.len() {
            if nodes.contains(&self.edges[edge].from) || nodes.contains(&self.edges[edge].to) {
                self.mark_edge_edited(edge)?;
            }
        }
        for (_, node) in self.nodes.iter_mut().enumerate().filter(|(index, _)| nodes.contains(index)) {
            if !std::mem::replace(&mut node.edited, true) {
                self.removed.push([node.at; 2]);
            }
        }
        nodes.iter().all(|&node| node < self.nodes.len()).then_some(())
    }

    /// Remembers where an extracted edge lay. One that the expert has only named still lies there.
    fn mark_edge_edited(&mut self, edge: usize) -> Option<()> {
        let Edge { from, to, edited, .. } = *self.edges.get(edge)?;
        let untouched = !(edited && self.nodes[from].edited && self.nodes[to].edited);
        if untouched && !self.removed.contains(&self.ends(edge)) {
            self.removed.push(self.ends(edge));
        }
        self.edges[edge].edited = true;
        Some(())
    }

    /// Removes nodes with their edges, and renumbers the rest.
    pub(super) fn remove_nodes(&mut self, gone: &FxHashSet<usize>) {
        self.edges.retain(|edge| !gone.contains(&edge.from) && !gone.contains(&edge.to));
        let mut numbers = Vec::new();
        for (index, node) in std::mem::take(&mut self.nodes).into_iter().enumerate() {
            numbers.push(self.nodes.len());
            if !gone.contains(&index) {
                self.nodes.push(node);
            }
        }
        self.edges.iter_mut().for_each(|edge| (edge.from, edge.to) = (numbers[edge.from], numbers[edge.to]));
    }

    /// Drops loops, and all but one edge between two nodes: the expert's, or else the first. It keeps any name.
    pub(super) fn drop_repeats(&mut self) {
        let mut first = rustc_hash::FxHashMap::default();
        for edge in std::mem::take(&mut self.edges).into_iter().filter(|edge| edge.from != edge.to) {
            let place = *first.entry([edge.from.min(edge.to), edge.from.max(edge.to)]).or_insert(self.edges.len());
            match self.edges.get_mut(place) {
                Some(kept) if edge.edited && !kept.edited => {
                    *kept = Edge { name: kept.name.take().or(edge.name), ..edge }
                }
                Some(kept) => kept.name = kept.name.take().or(edge.name),
                None => self.edges.push(edge),
            }
        }
    }
}

/// A name on one line and short enough for a chart, if anything is left of it.
pub(super) fn tidy_name(name: &str) -> Option<String> {
    let words: Vec<_> = name.split(|c: char| c.is_whitespace() || c.is_control()).filter(|w| !w.is_empty()).collect();
    (!words.is_empty()).then(|| words.join(" ").chars().take(LONGEST_NAME).collect())
}
