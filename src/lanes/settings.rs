//! What steers extraction.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LaneMethod {
    /// Lanes fitted to the traffic, at a scale found from it.
    #[default]
    Fitted,
    /// Algorithms 1 and 2 of Singh et al.
    Paper,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LaneSettings {
    pub method: LaneMethod,
    /// From 0, the main lanes alone, to 1, every route that a few vessels share.
    pub detail: f64,
    /// Metres to either side of a fitted lane that count as on it. `None` finds it from the traffic.
    pub reach: Option<f64>,
    pub paper: PaperLanes,
}

impl Default for LaneSettings {
    fn default() -> Self {
        Self { method: LaneMethod::Fitted, detail: 0.5, reach: None, paper: PaperLanes::default() }
    }
}

impl LaneSettings {
    pub fn paper() -> Self {
        Self { method: LaneMethod::Paper, ..Self::default() }
    }
}

/// The parameters of Algorithms 1 and 2. Distances are in metres.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PaperLanes {
    /// ϵ of the RDP that finds waypoints.
    pub waypoint_tolerance: f64,
    /// ε of DBSCAN.
    pub cluster_radius: f64,
    /// n_min of DBSCAN.
    pub cluster_points: usize,
    /// M_th, the squared Mahalanobis distance within which a waypoint belongs to a node.
    pub gate: f64,
    /// e_th, the share of a node's departures that an edge must exceed.
    pub edge_share: f64,
    /// d_max, beyond which a report takes the outlier edge.
    pub max_distance: f64,
    /// ϵ of the RDP whose legs each take one edge.
    pub leg_tolerance: f64,
}

impl Default for PaperLanes {
    fn default() -> Self {
        Self {
            waypoint_tolerance: 1000.0,
            cluster_radius: 1500.0,
            cluster_points: 20,
            gate: 9.2,
            edge_share: 0.3,
            max_distance: 7000.0,
            leg_tolerance: 500.0,
        }
    }
}
