//! How other vessels sailed in these waters, which is what the forecaster and the signals compare a track with.

mod kd_tree;
mod neighbour_stats;
mod neighbours;
mod outcome;
mod passages;
mod thinning;
mod track;

pub use neighbour_stats::{NEIGHBOUR_FEATURES, NeighbourStats};
pub use neighbours::{NEIGHBOURS, Neighbour, NeighbourIndex, SEARCH_RADIUS};
pub use outcome::{MAX_SCALED, OUTPUTS, Output, POSITION_STEPS, TURNING_STEPS, asinh};
pub use track::Track;
#[cfg(test)]
pub use track::tests::sailed;
