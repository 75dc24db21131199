//! How one vessel moved, read from its own reports alone and at any reporting rate.

mod episodes;
mod log;

pub use episodes::{Episode, State};
pub use log::{CRUISE_WINDOW_S, IMPOSSIBLE_KN, MotionLog, PASSAGE_KN, STEADY_PACE, displacement, velocity};
