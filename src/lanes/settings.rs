//! What steers extraction.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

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
    /// What any of the distances may be.
    pub const METRES: RangeInclusive<f64> = 10.0..=100_000.0;

    /// Names the first setting that is out of range.
    pub fn check(&self) -> Result<()> {
        let paper = &self.paper;
        let limits = [
            ("detail", self.detail, 0.0..=1.0),
            ("reach", self.reach.unwrap_or(*Self::METRES.start()), Self::METRES),
            ("paper.max_speed", paper.max_speed, 1.0..=200.0),
            ("paper.waypoint_tolerance", paper.waypoint_tolerance, Self::METRES),
            ("paper.cluster_radius", paper.cluster_radius, Self::METRES),
            ("paper.cluster_points", paper.cluster_points as f64, 1.0..=10_000.0),
            ("paper.gate", paper.gate, 0.1..=1000.0),
            ("paper.edge_share", paper.edge_share, 0.0..=1.0),
            ("paper.max_distance", paper.max_distance, Self::METRES),
            ("paper.leg_tolerance", paper.leg_tolerance, Self::METRES),
        ];
        limits.into_iter().find(|(_, value, range)| !range.contains(value)).map_or(Ok(()), |(name, value, range)| {
            Err(Error::other(format!("lanes.{name} is {value}, but must be from {} to {}", range.start(), range.end())))
        })
    }

    pub fn paper() -> Self {
        Self { method: LaneMethod::Paper, ..Self::default() }
    }
}

/// The parameters of Algorithms 1 and 2. Distances are in metres.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PaperLanes {
    /// Faster reports are left out, in knots.
    pub max_speed: f64,
    /// Leaves out reports whose navigational status is known and is not 0, under way using engine.
    pub under_engine_only: bool,
    /// Learns from ship types 60 to 89 alone, where there are any.
    pub merchant_only: bool,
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
            max_speed: 30.0,
            under_engine_only: true,
            merchant_only: true,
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
