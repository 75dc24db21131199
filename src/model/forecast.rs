//! What any forecaster says about a track, in the analyst's units.

use serde::{Deserialize, Serialize};

use crate::ais::Step;
use crate::geo::LonLat;
use crate::parts::saved_form;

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
    /// About how many other vessels have sailed like this here, where the forecaster counts that.
    pub evidence: Option<f32>,
}

/// A resampled step, with the forecast made for it from earlier steps alone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub step: Step,
    /// An index into the lane graph's edges.
    pub lane: Option<usize>,
    pub forecast: Option<Forecast>,
}

/// What was expected of a vessel, as seen from one step.
#[derive(Debug, Clone, PartialEq)]
pub struct Outlook {
    pub from: Step,
    /// One for each horizon, nearest first.
    pub ahead: Vec<Ellipse>,
}

/// A forecast position with its 90% intervals along and across the course sailed when it was made.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ellipse {
    pub time: f64,
    pub at: LonLat,
    /// The direction of the `along` axis.
    pub course: f64,
    /// The middle of both intervals, which is not quite `at` because they are skewed.
    pub centre: LonLat,
    /// Half-widths in metres. Each holds 90% of outcomes on its own axis.
    pub along: f64,
    pub across: f64,
}

/// The 5th, 50th and 95th percentiles of uncertainty among held-out vessels under way, by [`Feature`].
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct NormalRange {
    pub epistemic: [[f32; 3]; 4],
    pub aleatoric: [[f32; 3]; 4],
}

saved_form!(NormalRange as SavedNormalRange {
    epistemic: [[f32; 3]; 4],
    aleatoric: [[f32; 3]; 4],
});

impl NormalRange {
    /// A forecast's epistemic uncertainty as a multiple of the median, by the geometric mean of its features.
    pub fn epistemic_level(&self, forecast: &Forecast) -> Option<f32> {
        let logs = forecast.epistemic.iter().zip(self.epistemic).map(|(own, [_, median, _])| (own / median).ln());
        Some((logs.sum::<f32>() / 4.0).exp()).filter(|level| level.is_finite())
    }

    pub fn of<'a>(points: impl IntoIterator<Item = &'a Point>) -> Self {
        let under_way = points.into_iter().filter(|point| point.step.sog >= crate::ais::UNDER_WAY);
        let forecasts: Vec<&Forecast> = under_way.filter_map(|point| point.forecast.as_ref()).collect();
        let range = |pick: fn(&Forecast) -> [f32; 4]| {
            std::array::from_fn(|feature| {
                let mut values: Vec<f32> = forecasts.iter().map(|forecast| pick(forecast)[feature]).collect();
                [0.05, 0.5, 0.95].map(|share| crate::stats::quantile(&mut values, share).unwrap_or(0.0))
            })
        };
        Self { epistemic: range(|forecast| forecast.epistemic), aleatoric: range(|forecast| forecast.aleatoric) }
    }
}
