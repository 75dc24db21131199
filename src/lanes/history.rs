//! Undo and redo, by keeping the graphs themselves.

use std::collections::VecDeque;
use std::sync::Arc;

use super::LaneGraph;

/// The nodes and edges kept in all, about 200 MB: some twenty thousand steps of an ordinary graph.
const ROOM: usize = 3_000_000;

type Step = (&'static str, Arc<LaneGraph>);

#[derive(Default)]
pub struct History {
    done: VecDeque<Step>,
    undone: Vec<Step>,
    held: usize,
}

fn size(graph: &LaneGraph) -> usize {
    graph.nodes.len() + graph.edges.len() + graph.removed.len()
}

impl History {
    /// Notes the graph as it was before a change.
    pub fn record(&mut self, label: &'static str, before: Arc<LaneGraph>) {
        self.undone.clear();
        self.push((label, before));
        while self.held > ROOM
            && let Some((_, oldest)) = self.done.pop_front()
        {
            self.held -= size(&oldest);
        }
    }

    fn push(&mut self, step: Step) {
        self.held += size(&step.1);
        self.done.push_back(step);
    }

    /// The graph to put in place of the present one.
    pub fn undo(&mut self, present: Arc<LaneGraph>) -> Option<Arc<LaneGraph>> {
        let (label, before) = self.done.pop_back()?;
        self.held -= size(&before);
        self.undone.push((label, present));
        Some(before)
    }

    pub fn redo(&mut self, present: Arc<LaneGraph>) -> Option<Arc<LaneGraph>> {
        let (label, after) = self.undone.pop()?;
        self.push((label, present));
        Some(after)
    }

    pub fn undo_label(&self) -> Option<&'static str> {
        self.done.back().map(|step| step.0)
    }

    pub fn redo_label(&self) -> Option<&'static str> {
        self.undone.last().map(|step| step.0)
    }
}
