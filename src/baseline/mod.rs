//! What is ordinary in these waters: how other vessels sailed, and how well they were heard.

mod coverage;
mod kd_tree;
mod neighbour_stats;
mod neighbours;
mod outcome;
mod track;

pub use coverage::ReceiverCoverage;
pub use neighbour_stats::{NEIGHBOUR_FEATURES, NeighbourStats};
pub use neighbours::{NEIGHBOURS, NeighbourIndex, REACH};
pub use outcome::{OUTPUTS, Output, POSITION_MINUTES, asinh};
pub use track::Track;
#[cfg(test)]
pub use track::tests::sailed;
