//! What is ordinary in these waters: how other vessels sailed, where they waited, and how well they were heard.

mod coverage;
mod episodes;
mod habits;
mod kd_tree;
mod logbook;
mod neighbour_stats;
mod neighbours;
mod outcome;
mod passages;
mod routine;
mod thinning;
mod track;
mod waiting;

pub use coverage::ReceiverCoverage;
pub use episodes::{Episode, State};
pub use habits::{Habits, Occasion};
pub use logbook::{CRUISE_WINDOW_S, IMPOSSIBLE_KN, Logbook, PASSAGE_KN, STEADY_PACE, displacement, velocity};
pub use neighbour_stats::{NEIGHBOUR_FEATURES, NeighbourStats};
pub use neighbours::{NEIGHBOURS, Neighbour, NeighbourIndex, SEARCH_RADIUS};
pub use outcome::{MAX_SCALED, OUTPUTS, Output, POSITION_STEPS, TURNING_STEPS, asinh};
pub use routine::{Routine, Shares};
pub use track::Track;
#[cfg(test)]
pub use track::tests::sailed;
pub use waiting::{Wait, WaitingPlaces};
