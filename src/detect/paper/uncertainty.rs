//! Eq. 13: a segment is anomalous when its least uncertainty is a small share of its greatest.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::event::{self, Event};
use crate::ais::{STEP, Traffic, UNDER_WAY};
use crate::detect::{Detector, RateCurve, Scores};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::model::{Feature, Point};
use crate::parts::saved_form;
use crate::words;

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumIter, strum::EnumString,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Uncertainty {
    Epistemic,
    Aleatoric,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SegmentSettings {
    pub features: BTreeSet<Feature>,
    pub uncertainty: Uncertainty,
    /// Consecutive forecasts in a segment: the paper's N.
    pub length: usize,
    /// Forecasts from the start of one segment to the start of the next.
    pub stride: usize,
}

impl Default for SegmentSettings {
    fn default() -> Self {
        Self {
            features: [Feature::Lon, Feature::Lat].into(),
            uncertainty: Uncertainty::Epistemic,
            length: 30,
            stride: 10,
        }
    }
}

/// One feature's least and greatest standard deviation in a segment, each with its place there.
#[derive(Clone, Copy)]
struct Extremes {
    feature: Feature,
    least: (f32, usize),
    greatest: (f32, usize),
}

impl Extremes {
    /// Of variances, as the paper prints it.
    fn ratio(&self) -> f64 {
        if self.greatest.0 > 0.0 { (f64::from(self.least.0) / f64::from(self.greatest.0)).powi(2) } else { 1.0 }
    }
}

impl SegmentSettings {
    pub fn check(&self) -> Result<()> {
        if self.features.is_empty() {
            Err(Error::other("Eq. 13 needs at least one of lon, lat, cog and sog"))
        } else if !(2..=1440).contains(&self.length) || self.stride == 0 {
            Err(Error::other("a segment must have from 2 to 1,440 forecasts, and begin at least 1 after the last"))
        } else {
            Ok(())
        }
    }

    /// The feature with the smallest ratio.
    fn extremes(&self, segment: &[Point]) -> Option<Extremes> {
        let of = |&feature: &Feature| {
            let values = segment.iter().zip(0..).filter_map(|(point, i)| {
                let forecast = point.forecast.as_ref()?;
                let values =
                    if self.uncertainty == Uncertainty::Epistemic { forecast.epistemic } else { forecast.aleatoric };
                Some((values[feature as usize], i)).filter(|value| value.0.is_finite())
            });
            let least = values.clone().min_by(|a, b| a.0.total_cmp(&b.0))?;
            Some(Extremes { feature, least, greatest: values.max_by(|a, b| a.0.total_cmp(&b.0))? })
        };
        self.features.iter().filter_map(of).min_by(|a, b| a.ratio().total_cmp(&b.ratio()))
    }

    /// Of segments that overlap, the one with the least ratio stands for all.
    pub(super) fn events(&self, points: &[Point]) -> Vec<Event> {
        let follows = |a: &Point, b: &Point| {
            a.forecast.is_some() && b.forecast.is_some() && b.step.time - a.step.time < 1.5 * STEP
        };
        let segments = points.chunk_by(follows).flat_map(|run| {
            // The last segment ends with the run, so that no forecast is left out.
            let last = run.len().checked_sub(self.length);
            let starts = last.into_iter().flat_map(|last| (0..last).step_by(self.stride).chain([last]));
            starts.map(move |start| &run[start..start + self.length])
        });
        let moving = segments.filter(|segment| segment.iter().any(|point| point.step.sog >= UNDER_WAY));
        let candidates = moving.filter_map(|segment| Some((segment, self.extremes(segment)?))).collect();
        let span = |segment: &[Point]| [segment[0].step.time, segment[segment.len() - 1].step.time];
        let event = |(segment, extremes): (&[Point], Extremes)| {
            let ([start, end], value) = (span(segment), extremes.ratio());
            let (at, score) = (segment[extremes.greatest.1].step.at, -value.max(1e-30).ln());
            Event { start, end, at, score, value, reason: self.reason(segment, extremes), uncertain: false }
        };
        event::non_max_suppression(candidates, 0.0, |(segment, extremes)| (span(segment), -extremes.ratio()))
            .into_iter()
            .map(event)
            .collect()
    }

    fn reason(&self, segment: &[Point], extremes: Extremes) -> String {
        let (feature, rose) = (extremes.feature, extremes.least.1 < extremes.greatest.1);
        let [from, to] = if rose { [extremes.least, extremes.greatest] } else { [extremes.greatest, extremes.least] }
            .map(|(value, i)| {
                let space = if feature == Feature::Cog { "" } else { " " };
                format!(
                    "{}{space}{} at {}",
                    two_figures(value.into()),
                    feature.unit(),
                    words::time_as(segment[i].step.time, "%H:%M")
                )
            });
        let (change, ratio) = (if rose { "rose" } else { "fell" }, two_figures(extremes.ratio()));
        format!(
            "The {} uncertainty of {feature} {change} from {from} to {to}, a variance ratio of {ratio}.",
            self.uncertainty
        )
    }
}

/// At least two significant figures.
fn two_figures(value: f64) -> String {
    format!("{value:.*}", (1.0 - value.log10().floor()).clamp(0.0, 9.0) as usize)
}

/// Eq. 13 over any forecaster's points, with the alarm rate of each ratio.
#[derive(Debug, Clone, PartialEq)]
pub struct UncertaintyRatio {
    settings: SegmentSettings,
    curve: RateCurve,
}

saved_form!(UncertaintyRatio as SavedUncertaintyRatio {
    settings: SegmentSettings,
    curve: RateCurve,
});

impl UncertaintyRatio {
    /// `held_out` lists voyages that the forecaster did not learn from, and `points` forecasts one voyage.
    pub fn fit(
        settings: &SegmentSettings,
        traffic: &Traffic,
        held_out: &[usize],
        points: impl Fn(usize) -> Vec<Point> + Sync,
        progress: &Progress,
    ) -> Result<Self> {
        settings.check()?;
        let events = |voyage| settings.events(&points(voyage));
        let curve = event::calibrate(Detector::Uncertainty, traffic, held_out, events, progress)?;
        Ok(Self { settings: settings.clone(), curve })
    }

    pub fn score(
        &self,
        traffic: &Traffic,
        points: impl Fn(usize) -> Vec<Point> + Sync,
        progress: &Progress,
    ) -> Result<Scores> {
        self.settings.check()?;
        event::score(
            Detector::Uncertainty,
            traffic,
            &self.curve,
            |voyage| self.settings.events(&points(voyage)),
            progress,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::Step;
    use crate::geo::LonLat;
    use crate::model::Forecast;

    /// Steps with these epistemic variances of lon and lat. Aleatoric ones do not change.
    fn points(variances: impl IntoIterator<Item = [f32; 2]>) -> Vec<Point> {
        let point = |(i, [lon, lat]): (u32, [f32; 2])| {
            let (time, at) = (f64::from(i) * STEP, LonLat::new(f64::from(i), 0.0));
            let epistemic = [lon.sqrt(), lat.sqrt(), 1.0, 1.0];
            let forecast = Forecast { time, at, cog: 0.0, sog: 10.0, epistemic, aleatoric: [1.0; 4], evidence: None };
            Point { step: Step { time, at, sog: 10.0, cog: 0.0, gap: 10.0 }, lane: None, forecast: Some(forecast) }
        };
        (0..).zip(variances).map(point).collect()
    }

    #[test]
    fn the_papers_example_gives_one_thirtieth() {
        let example = points((1..=30).map(|j| [0.01 * j as f32, 0.01 * (j + 1) as f32]));
        let paper = SegmentSettings::default();
        let events = paper.events(&example);
        assert!(events.len() == 1 && (events[0].value - 1.0 / 30.0).abs() < 1e-7);
        assert_eq!(
            events[0].reason,
            "The epistemic uncertainty of lon rose from 0.10 m at 00:00 to 0.55 m at 00:29, a variance ratio of 0.033."
        );
        let lat = SegmentSettings { features: [Feature::Lat].into(), ..paper.clone() };
        assert!((lat.events(&example)[0].value - 2.0 / 31.0).abs() < 1e-7);
        assert_eq!(SegmentSettings { uncertainty: Uncertainty::Aleatoric, ..paper }.events(&example)[0].value, 1.0);
    }

    #[test]
    fn one_surge_is_one_event_even_at_the_end_and_none_spans_a_break() {
        for surge in [0, 47, 94] {
            let mut track = points((0..95).map(|i| [if i == surge { 4.0 } else { 1.0 }, 1.0]));
            let flagged = |track: &[Point]| -> Vec<f64> {
                SegmentSettings::default()
                    .events(track)
                    .iter()
                    .filter(|event| event.value < 0.7)
                    .map(|event| event.at.lon)
                    .collect()
            };
            assert_eq!(flagged(&track), [f64::from(surge)]);
            (track[20].forecast, track[70].forecast, track[40].forecast) = (None, None, None);
            assert!(flagged(&track).is_empty());
        }
    }
}
