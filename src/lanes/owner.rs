//! A project's lanes: the present graph, and the earlier ones that undo brings back.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use super::{ExpertLanes, LaneGraph, keep_edits};
use crate::revision::{Revised, Revision};

/// The nodes and edges kept for undo in all, about 200 MB, and the most steps, which bounds the cost of a clone.
const UNDO_ROOM: usize = 3_000_000;
const UNDO_STEPS: usize = 20_000;

/// Everything that the expert can do to the lanes.
#[derive(Debug, Clone)]
pub enum LaneChange {
    /// The graph after an [`super::Edit`], with that edit's label.
    Edited(&'static str, Arc<LaneGraph>),
    Undo,
    Redo,
}

/// A graph, with the label of the change that leads from it, or back to it.
type Step = (&'static str, Revised<LaneGraph>);

/// Cheap to clone. Two are equal if they have the same graph, whatever can be undone.
#[derive(Clone, Default)]
pub struct Lanes {
    graph: Option<Revised<LaneGraph>>,
    /// Made from the graph when it is first needed.
    expert: Arc<OnceLock<Option<Arc<ExpertLanes>>>>,
    done: Arc<VecDeque<Step>>,
    undone: Arc<Vec<Step>>,
}

impl PartialEq for Lanes {
    fn eq(&self, other: &Self) -> bool {
        self.graph == other.graph
    }
}

impl Lanes {
    pub fn graph(&self) -> Option<&Arc<LaneGraph>> {
        self.graph.as_ref().map(Revised::shared)
    }

    /// What the expert has drawn and ruled, if anything.
    pub fn expert(&self) -> Option<&Arc<ExpertLanes>> {
        self.expert.get_or_init(|| self.graph().and_then(|graph| ExpertLanes::new(graph)).map(Arc::new)).as_ref()
    }

    pub fn revision(&self) -> Revision {
        Revision::of(self.graph.as_ref())
    }

    pub fn apply(&mut self, change: LaneChange) {
        match change {
            LaneChange::Edited(label, graph) => {
                self.graph.get_or_insert_default();
                self.replace(label, graph);
            }
            LaneChange::Undo => {
                let step = Arc::make_mut(&mut self.done).pop_back().and_then(|step| self.swap(step));
                Arc::make_mut(&mut self.undone).extend(step);
            }
            LaneChange::Redo => {
                let step = Arc::make_mut(&mut self.undone).pop().and_then(|step| self.swap(step));
                Arc::make_mut(&mut self.done).extend(step);
            }
        }
    }

    /// Takes a graph from elsewhere. Undo brings back the one before.
    pub fn import(&mut self, graph: Arc<LaneGraph>) {
        if self.graph() != Some(&graph) {
            self.replace("Replace lanes", graph);
        }
    }

    /// Takes newly extracted lanes with the expert's edits carried over, or else changes nothing and says why not.
    pub fn take_extracted(&mut self, fresh: LaneGraph) -> Result<(), String> {
        let merged = match self.graph() {
            Some(edited) if edited.has_edits() => keep_edits(fresh, edited)?,
            _ => fresh,
        };
        self.import(Arc::new(merged));
        Ok(())
    }

    pub fn undo_label(&self) -> Option<&'static str> {
        self.done.back().map(|step| step.0)
    }

    pub fn redo_label(&self) -> Option<&'static str> {
        self.undone.last().map(|step| step.0)
    }

    fn swap(&mut self, (label, graph): Step) -> Option<Step> {
        self.expert = Arc::default();
        self.graph.replace(graph).map(|present| (label, present))
    }

    fn replace(&mut self, label: &'static str, graph: Arc<LaneGraph>) {
        let before = self.swap((label, Revised::new(graph)));
        let done = Arc::make_mut(&mut self.done);
        done.extend(before);
        let mut held = 0;
        let fitting = done.iter().rev().take(UNDO_STEPS).take_while(|(_, graph)| {
            held += graph.nodes.len() + graph.edges.len() + graph.removed.len();
            held <= UNDO_ROOM
        });
        done.drain(..done.len() - fitting.count());
        self.undone = Arc::default();
    }
}
