//! What is ordinary in these waters: how other vessels sailed, where they waited, and how well they were heard.

mod coverage;
mod episodes;
mod habits;
mod kd_tree;
mod logbook;
mod neighbour_stats;
mod neighbours;
mod outcome;
mod track;
mod waiting;

pub use coverage::ReceiverCoverage;
pub use episodes::{Episode, State};
pub use habits::{Habits, Occasion};
pub use logbook::{CRUISE_WINDOW_S, IMPOSSIBLE_KNOTS, Logbook, PASSAGE_KNOTS, displacement, velocity};
pub use neighbour_stats::{NEIGHBOUR_FEATURES, NeighbourStats};
pub use neighbours::{NEIGHBOURS, NeighbourIndex, Precedent, REACH};
pub use outcome::{OUTPUTS, Output, POSITION_STEPS, TURNING_STEPS, asinh};
pub use track::Track;
pub use waiting::WaitingPlaces;
