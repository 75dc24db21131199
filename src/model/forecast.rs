//! What any forecaster says about a track, in the analyst's units.

use serde::{Deserialize, Serialize};

use crate::ais::Step;
use crate::geo::LonLat;

/// The four forecast features, in the order that indexes every `[_; 4]`.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumIter,
    strum::EnumString,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Feature {
    Lon,
    Lat,
    Cog,
    Sog,
}

impl Feature {
    /// The unit of this feature's uncertainty.
    pub fn unit(self) -> &'static str {
        ["m", "m", "°", "kn"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forecast {
    /// The time that is forecast.
    pub time: f64,
    pub at: LonLat,
    pub cog: f32,
    pub sog: f32,
    /// Standard deviations by [`Feature`], in its unit.
    pub epistemic: [f32; 4],
    pub aleatoric: [f32; 4],
}

/// A resampled step, with the forecast made for it from earlier steps alone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub step: Step,
    /// An index into the lane graph's edges.
    pub lane: Option<usize>,
    pub forecast: Option<Forecast>,
}
