//! The selection, and what keys, buttons and the context menu do to it.

use eframe::egui::{Button, Key, Ui};
use strum::IntoEnumIterator;

use super::LanesStep;
use super::gestures::{Drag, Tool};
use crate::lanes::{Anchor, Edit, LaneGraph};
use crate::ui::Cx;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Selection {
    pub nodes: Vec<usize>,
    pub edges: Vec<usize>,
}

impl Selection {
    pub fn of(anchor: Anchor) -> Self {
        let mut selection = Self::default();
        selection.toggle(anchor);
        selection
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.edges.is_empty()
    }

    pub fn holds(&self, anchor: Anchor) -> bool {
        match anchor {
            Anchor::Node(node) => self.nodes.contains(&node),
            Anchor::Edge(edge, _) => self.edges.contains(&edge),
            Anchor::Water(_) => false,
        }
    }

    pub fn toggle(&mut self, anchor: Anchor) {
        let (list, item) = match anchor {
            Anchor::Node(node) => (&mut self.nodes, node),
            Anchor::Edge(edge, _) => (&mut self.edges, edge),
            Anchor::Water(_) => return,
        };
        if list.contains(&item) { list.retain(|&other| other != item) } else { list.push(item) }
    }

    pub fn add_nodes(&mut self, nodes: Vec<usize>) {
        self.nodes.extend(nodes);
        self.nodes.sort_unstable();
        self.nodes.dedup();
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumIter)]
pub enum Action {
    Connect,
    Merge,
    Split,
    Delete,
}

impl Action {
    pub fn describe(self) -> (&'static str, Key) {
        match self {
            Self::Connect => ("Connect", Key::C),
            Self::Merge => ("Merge", Key::M),
            Self::Split => ("Split", Key::S),
            Self::Delete => ("Delete", Key::Delete),
        }
    }

    /// What it would do, if it suits the selection.
    pub fn edit(self, Selection { nodes, edges }: &Selection, graph: &LaneGraph) -> Option<Edit> {
        match (self, &nodes[..], &edges[..]) {
            (Self::Connect, &[from, to], []) if !graph.edges.iter().any(|e| e.touches(from) && e.touches(to)) => {
                Some(Edit::Connect(Anchor::Node(from), Anchor::Node(to)))
            }
            (Self::Merge, &[first, _, ..], []) => {
                let places = (1..).zip(nodes.iter().map(|&node| graph.nodes[node].at));
                let mean =
                    places.fold(graph.nodes[first].at, |mean, (seen, at)| mean.towards(at, 1.0 / f64::from(seen)));
                Some(Edit::Merge(nodes.clone(), Anchor::Water(mean)))
            }
            (Self::Split, [], &[edge]) => Some(Edit::Add(Anchor::Edge(edge, graph.segment(edge).middle().lon_lat()))),
            (Self::Delete, [_, ..], _) | (Self::Delete, _, [_, ..]) => {
                Some(Edit::Delete { nodes: nodes.clone(), edges: edges.clone() })
            }
            _ => None,
        }
    }
}

impl LanesStep {
    pub(super) fn act(&mut self, action: Action, cx: &mut Cx) {
        if let Some(edit) = action.edit(&self.selection, &self.graph)
            && self.apply(&edit, cx)
            && matches!(action, Action::Merge | Action::Split)
        {
            self.selection = Selection::of(Anchor::Node(self.graph.nodes.len() - 1));
        }
    }

    pub(super) fn take_keys(&mut self, cx: &mut Cx) {
        if cx.pressed(Key::Escape) {
            match &mut self.drag {
                Some(drag) => *drag = Drag::Dropped,
                None if self.selection.is_empty() => self.tool = Tool::Select,
                None => self.selection = Selection::default(),
            }
        }
        let tools = [(Key::V, Tool::Select), (Key::A, Tool::Draw), (Key::B, Tool::Box)];
        self.tool = tools.into_iter().find(|&(key, _)| cx.pressed(key)).map_or(self.tool, |(_, tool)| tool);
        self.choices.unexplained ^= cx.pressed(Key::U);
        self.fields.focus_name |= cx.pressed(Key::F2) && !self.selection.is_empty();
        // A Mac's Delete key is Backspace.
        let pressed = Action::iter().find(|action| cx.pressed(action.describe().1));
        if let Some(action) =
            pressed.or(cx.pressed(Key::Backspace).then_some(Action::Delete)).filter(|_| self.drag.is_none())
        {
            self.act(action, cx);
        }
    }

    pub(super) fn menu(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let Some(at) = self.menu_at else { return ui.close() };
        ui.set_min_width(170.0);
        let graph = self.graph.clone();
        let add = match at {
            Anchor::Water(_) => Some("Add a node here"),
            Anchor::Edge(..) => Some("Split here"),
            Anchor::Node(_) => None,
        };
        if let Some(text) = add
            && ui.button(text).clicked()
        {
            return self.add_node(at, cx);
        }
        if !self.selection.is_empty() && ui.add(Button::new("Name…").shortcut_text("F2")).clicked() {
            self.fields.focus_name = true;
        }
        for action in [Action::Connect, Action::Merge, Action::Delete] {
            let (text, key) = action.describe();
            let offered = action.edit(&self.selection, &graph).is_some();
            if offered && ui.add(Button::new(text).shortcut_text(key.name())).clicked() {
                return self.act(action, cx);
            }
        }
    }
}
