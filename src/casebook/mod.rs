//! What the analyst says: verdicts, notes, flags and zones. It outlasts the traffic and the models.

mod book;
mod case;
mod list;
mod precedents;
#[cfg(test)]
pub mod tests;
mod zone;

pub use book::{CaseEdit, Casebook};
pub use case::{Case, Stretch, Verdict};
pub use list::{ListedVerdict, read_verdicts};
pub use precedents::Precedents;
pub use zone::{Zone, ZoneRule};
