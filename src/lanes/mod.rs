//! The lane graph: extraction, association of traffic with it, and the expert's edits.

mod associate;
mod graph;
mod settings;
mod survey;

pub use associate::{Associator, LaneFix};
pub use graph::{Association, Edge, LaneGraph, Node};
pub use settings::{LaneMethod, LaneSettings, PaperLanes};
pub use survey::{Flow, LaneStats, OUTLIER, Survey, survey};

use crate::ais::Traffic;
use crate::error::Result;
use crate::jobs::Progress;

/// Learns lanes from traffic. Fails, naming the cause, where there are none to find.
pub fn extract(_traffic: &Traffic, _settings: &LaneSettings, _progress: &Progress) -> Result<LaneGraph> {
    todo!()
}

/// `fresh` lanes, with what the expert drew, moved, named and deleted in `edited` carried over.
pub fn keep_edits(_fresh: LaneGraph, _edited: &LaneGraph) -> LaneGraph {
    todo!()
}

/// A Point for each node and a LineString for each edge, with each lane's statistics if there is a survey.
pub fn to_geojson(_graph: &LaneGraph, _survey: Option<&Survey>) -> String {
    todo!()
}

/// Reads lanes from a GeoJSON file. Lines that do not say how traffic joins them get the rule that `settings` gives
/// for this traffic.
pub fn read_geojson(_path: &std::path::Path, _traffic: &Traffic, _settings: &LaneSettings) -> Result<LaneGraph> {
    todo!()
}
