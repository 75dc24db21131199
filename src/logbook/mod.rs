//! What each vessel is, and what it was doing at each moment. `docs/logbook.md` is its manual.
//!
//! A [`DayRecord`] measures one day of traffic, and is kept. A [`Logbook`] is read from some of those with the places
//! and the expert's corrections, which is quick enough to do again after each edit.

mod activity;
mod book;
mod classifier;
mod contacts;
mod corrections;
mod day;
mod dealing;
mod habits;
mod role;
mod routine;
mod spells;
mod statistics;
#[cfg(test)]
mod tests;
mod uses;
mod vessel_log;

pub use activity::Activity;
pub use book::{Logbook, LogbookBuilder};
pub use classifier::Classifier;
pub use corrections::{Corrected, Correction, Corrections};
pub use day::{DayRecord, days_of};
pub use dealing::{Dealing, DealingKind};
pub use habits::{Habits, Occasion};
pub use role::{Identification, Role, RoleSource};
pub use routine::{Routine, Shares};
pub use vessel_log::{Call, Entry, VesselLog};
