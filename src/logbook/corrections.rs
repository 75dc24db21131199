//! The expert's corrections to places and roles, with undo.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Role;
use crate::ais::ShipId;
use crate::places::{Place, PlaceEdits};
use crate::revision::{Revised, Revision};

/// Each step keeps a copy of all the corrections, which are seldom more than a few hundred.
const UNDO_STEPS: usize = 500;

#[derive(Debug, Clone)]
pub enum Correction {
    /// As [`PlaceEdits::replace`].
    Place {
        old: Option<Box<Place>>,
        new: Option<Box<Place>>,
    },
    /// With no role, the vessel's is worked out again.
    Role(ShipId, Option<Role>),
    Undo,
    Redo,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Corrected {
    pub places: PlaceEdits,
    pub roles: BTreeMap<ShipId, Role>,
}

/// A state, with the label of the change that leads from it, or back to it.
type Step = (&'static str, Revised<Corrected>);

/// Cheap to clone. What can be undone is neither saved nor compared.
#[derive(Clone, Default)]
pub struct Corrections {
    present: Revised<Corrected>,
    done: Arc<Vec<Step>>,
    undone: Arc<Vec<Step>>,
}

impl PartialEq for Corrections {
    fn eq(&self, other: &Self) -> bool {
        self.present == other.present || *self.present == *other.present
    }
}

impl Corrections {
    pub fn new(corrected: Corrected) -> Self {
        Self { present: Revised::new(corrected), ..Self::default() }
    }

    pub fn present(&self) -> &Corrected {
        &self.present
    }

    pub fn revision(&self) -> Revision {
        self.present.revision()
    }

    pub fn undo_label(&self) -> Option<&'static str> {
        self.done.last().map(|step| step.0)
    }

    pub fn redo_label(&self) -> Option<&'static str> {
        self.undone.last().map(|step| step.0)
    }

    pub fn apply(&mut self, correction: Correction) {
        let mut next = Corrected::clone(&self.present);
        let label = match correction {
            Correction::Place { old, new } => {
                let label = match (&old, &new) {
                    (None, _) => "Add a place",
                    (_, None) => "Delete a place",
                    (Some(old), Some(new)) if old.at != new.at => "Move a place",
                    (Some(old), Some(new)) if old.name != new.name => "Name a place",
                    _ => "Change a place",
                };
                next.places.replace(old.as_deref(), new.map(|new| *new));
                label
            }
            Correction::Role(ship, role) => {
                next.roles.remove(&ship);
                next.roles.extend(role.map(|role| (ship, role)));
                "Set a role"
            }
            Correction::Undo => return Self::step(&mut self.present, &mut self.done, &mut self.undone),
            Correction::Redo => return Self::step(&mut self.present, &mut self.undone, &mut self.done),
        };
        if next != *self.present {
            let done = Arc::make_mut(&mut self.done);
            done.push((label, std::mem::replace(&mut self.present, Revised::new(next))));
            done.drain(..done.len().saturating_sub(UNDO_STEPS));
            self.undone = Arc::default();
        }
    }

    fn step(present: &mut Revised<Corrected>, from: &mut Arc<Vec<Step>>, to: &mut Arc<Vec<Step>>) {
        if let Some((label, state)) = Arc::make_mut(from).pop() {
            Arc::make_mut(to).push((label, std::mem::replace(present, state)));
        }
    }
}
