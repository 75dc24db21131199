//! What the analyst says: verdicts, notes, flags and zones.

mod review;
mod zone;

pub use review::{Review, Stretch, Verdict};
pub use zone::{Zone, ZoneRule};
