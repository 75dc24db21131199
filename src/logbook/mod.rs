//! What each vessel ordinarily does.

mod habits;
mod routine;

pub use habits::{Habits, Occasion};
pub use routine::{Routine, Shares};
