//! One finding as it is handed on.

use serde_json::{Value, json};

use crate::ais::{Cadence, Report, Traffic, Vessel, Voyage};
use crate::casebook::{Review, Verdict};
use crate::detect::{Detector, Finding, Learned};
use crate::model::{NormalRange, Point};
use crate::project::Listed;
use crate::words;

/// A finding with all that is written about it, so that it can outlive its share of the traffic.
#[derive(Debug, Clone)]
pub struct Entry {
    pub finding: Finding,
    pub(super) vessel: Vessel,
    pub(super) verdict: Option<Verdict>,
    pub(super) note: String,
    /// The watched zone that it touches.
    pub(super) zone: Option<String>,
    /// The fewest reports that span the event.
    pub(super) stretch: Vec<Report>,
    pub(super) illustration: Option<Illustration>,
}

/// The event with the time before and after it.
#[derive(Debug, Clone)]
pub(super) struct Illustration {
    pub span: [f64; 2],
    pub track: Vec<Report>,
    pub cadence: Cadence,
    pub points: Vec<Point>,
    pub normal: Option<NormalRange>,
}

/// The columns of the CSV, which are also the properties in GeoJSON.
pub(super) const COLUMNS: [&str; 23] = [
    "rank",
    "kind",
    "mmsi",
    "start",
    "end",
    "lon",
    "lat",
    "score",
    "detector",
    "reason",
    "name",
    "class",
    "ship_type",
    "rate",
    "value",
    "epistemic",
    "uncertain",
    "signals",
    "zone",
    "verdict",
    "note",
    "other_mmsi",
    "vessels",
];

impl Entry {
    pub fn of(listed: Listed, traffic: &Traffic, review: &Review) -> Self {
        let (finding, voyage) = (listed.finding, &traffic.voyage_until(listed.finding.voyage, listed.finding.end));
        Self {
            finding: Finding { uncertain: listed.uncertain, ..finding.clone() },
            vessel: traffic.vessel_of(voyage).clone(),
            verdict: review.verdict(finding),
            note: review.note(finding).to_owned(),
            zone: listed.zone.map(str::to_owned),
            stretch: spanning(voyage, [finding.start, finding.end]).to_vec(),
            illustration: None,
        }
    }

    /// Adds what a report draws. Only the first [`super::ILLUSTRATED`] entries need it.
    pub fn illustrate(&mut self, traffic: &Traffic, learned: Option<&Learned>, detector: Detector) {
        let Finding { start, end, .. } = self.finding;
        let voyage = traffic.voyage_until(self.finding.voyage, end);
        let step = Cadence::of(spanning(&voyage, [start - 7200.0, end + 7200.0])).seconds();
        let margin = (end - start).clamp(1800.0, 7200.0).max(0.2 * (end - start)).max(4.0 * step);
        let span = [(start - margin).max(voyage.start()), (end + margin).min(voyage.end())];
        let track = spanning(&voyage, span).to_vec();
        let cadence = learned.map_or(Cadence::Minute, |learned| learned.cadence(detector, &track));
        let mut points = learned.map(|learned| learned.points(traffic, &voyage, detector, cadence)).unwrap_or_default();
        points.retain(|point| (span[0]..=span[1]).contains(&point.step.time));
        points.shrink_to_fit();
        let normal = learned.map(|learned| learned.normal_range(detector, cadence));
        self.illustration = Some(Illustration { span, track, cadence, points, normal });
    }

    pub(super) fn verdict_word(&self) -> Option<&'static str> {
        self.verdict.map(|verdict| if verdict == Verdict::Confirmed { "confirmed" } else { "dismissed" })
    }

    /// One for each of [`COLUMNS`].
    pub(super) fn values(&self, rank: usize, detector: Detector) -> [Value; COLUMNS.len()] {
        let finding = &self.finding;
        let signals: Vec<String> =
            finding.contributions.iter().map(|(kind, score)| format!("{kind}:{score:.2}")).collect();
        let vessels: Vec<String> = [finding.mmsi].iter().chain(&finding.others).map(u64::to_string).collect();
        [
            json!(rank),
            json!(finding.kind),
            json!(finding.mmsi),
            json!(words::iso_time(finding.start)),
            json!(words::iso_time(finding.end)),
            json!(decimals(finding.at.lon, 6)),
            json!(decimals(finding.at.lat, 6)),
            json!(decimals(finding.score(), 6)),
            json!(detector),
            json!(finding.reason),
            json!(self.vessel.name),
            json!(finding.class),
            json!(self.vessel.ship_type),
            json!(figures(finding.rate)),
            json!(figures(finding.value)),
            json!(finding.epistemic.map(|multiple| decimals(multiple.into(), 2))),
            json!(finding.uncertain),
            json!(signals.join(" ")),
            json!(self.zone),
            json!(self.verdict_word()),
            json!(self.note),
            json!(finding.others.first()),
            json!(vessels.join(" ")),
        ]
    }
}

fn spanning(voyage: &Voyage, [start, end]: [f64; 2]) -> &[Report] {
    let reports = &voyage.reports;
    let first = reports.partition_point(|report| report.time <= start).saturating_sub(1);
    &reports[first..=reports.partition_point(|report| report.time < end).clamp(first, reports.len() - 1)]
}

pub(super) fn decimals(value: f64, places: i32) -> f64 {
    (value * 10_f64.powi(places)).round() / 10_f64.powi(places)
}

/// To six significant figures.
fn figures(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
