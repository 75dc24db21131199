//! The lane graph: extraction, association of traffic with it, and the expert's edits.

mod assignment;
mod associate;
mod edit;
mod fit;
mod geojson;
mod graph;
mod keep;
mod mend;
mod owner;
mod paper;
mod properties;
mod rules;
mod settings;

pub use assignment::{LaneAssignment, LaneStats, OUTLIER, assign};
pub use associate::{Associator, LaneFix};
pub use edit::{Anchor, Edit};
pub use geojson::{read_lanes, to_geojson};
pub use graph::{Association, Edge, LaneGraph, Node};
pub use keep::keep_edits;
pub use mend::{Mend, Mender};
pub use owner::{LaneChange, Lanes};
pub use paper::waypoints;
pub use rules::{ExpertLanes, Rule, Rules, Standing};
pub use settings::{LaneMethod, LaneSettings, PaperLanes};

use crate::ais::Traffic;
use crate::error::Result;
use crate::jobs::Progress;

/// Learns lanes from traffic. Fails, naming the cause, where there are none to find.
pub fn extract(traffic: &Traffic, settings: &LaneSettings, progress: &Progress) -> Result<LaneGraph> {
    settings.check()?;
    match settings.method {
        LaneMethod::Fitted => fit::extract(traffic, settings, progress),
        LaneMethod::Paper => paper::extract(traffic, &settings.paper, progress),
    }
}

#[cfg(test)]
pub mod tests;
