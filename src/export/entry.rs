//! One finding as it is exported.

use serde_json::{Map, Value, json};

use crate::ais::{Cadence, Report, Traffic, Vessel, Voyage};
use crate::casebook::{Case, Verdict};
use crate::detect::{Finding, Kind};
use crate::encounters::ranges;
use crate::model::{NormalRange, Point};
use crate::project::{Listed, Project};
use crate::words;

/// A finding with all that is written about it, so that it can outlive its share of the traffic.
#[derive(Debug, Clone)]
pub struct Entry {
    pub finding: Finding,
    pub(super) vessel: Vessel,
    pub(super) verdict: Option<Verdict>,
    pub(super) note: String,
    /// When the verdict was given, in Unix seconds.
    pub(super) judged: Option<f64>,
    /// The watched zone that it touches.
    pub(super) zone: Option<String>,
    /// The fewest reports that span the event. Empty only for a case whose track is lost.
    pub(super) stretch: Vec<Report>,
    /// The watch list's words on one of its vessels.
    pub(super) watch_list: Option<String>,
    pub(super) partner: Option<Partner>,
    pub(super) illustration: Option<Illustration>,
}

/// The second vessel of a finding about two.
#[derive(Debug, Clone)]
pub(super) struct Partner {
    pub vessel: Vessel,
    pub stretch: Vec<Report>,
}

/// The event with the time before and after it.
#[derive(Debug, Clone)]
pub(super) struct Illustration {
    pub span: [f64; 2],
    pub track: Vec<Report>,
    pub cadence: Cadence,
    pub points: Vec<Point>,
    pub normal: Option<NormalRange>,
    /// The second vessel's track, and the metres between the two by time. Both are empty if there is none.
    pub other_track: Vec<Report>,
    pub ranges: Vec<[f64; 2]>,
}

/// The columns of the CSV, which are also the properties in GeoJSON.
pub(super) const COLUMNS: [&str; 30] = [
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
    "id",
    "judged",
    "batch",
    "moved_by",
    "other_name",
    "watch_list",
    "place",
];

impl Entry {
    /// `others` has the finding's second vessel. It may be the same traffic.
    pub fn of(listed: Listed, [traffic, others]: [&Traffic; 2], project: &Project) -> Self {
        let (finding, voyage) = (listed.finding, &traffic.voyage_until(listed.finding.voyage, listed.finding.end));
        let case = project.casebook().case(finding);
        // A flag belongs to no detector, and is listed under the one in use.
        let detector = if finding.kind == Kind::Manual { project.settings.detector } else { finding.detector };
        Self {
            finding: Finding {
                uncertain: listed.uncertain,
                reason: project.explain(finding),
                detector,
                ..finding.clone()
            },
            vessel: traffic.vessel_of(voyage).clone(),
            verdict: case.and_then(|case| case.verdict),
            note: case.map(|case| case.note.clone()).unwrap_or_default(),
            judged: case.and_then(|case| case.judged),
            zone: listed.zone.map(str::to_owned),
            stretch: spanning(voyage, [finding.start, finding.end]).to_vec(),
            watch_list: listed.watch_list.map(str::to_owned),
            partner: finding.partner_in(others).map(|other| Partner {
                vessel: others.vessel_of(&other).clone(),
                stretch: spanning(&other, [finding.start, finding.end]).to_vec(),
            }),
            illustration: None,
        }
    }

    /// One of [`crate::project::Shown::trackless`].
    pub fn trackless(case: &Case) -> Self {
        Self {
            finding: case.finding.clone(),
            vessel: Vessel { mmsi: case.finding.mmsi, ..Vessel::default() },
            verdict: case.verdict,
            note: case.note.clone(),
            judged: case.judged,
            zone: None,
            stretch: Vec::new(),
            watch_list: None,
            partner: None,
            illustration: None,
        }
    }

    /// A finding with no more known of its vessel than the MMSI.
    pub fn bare(finding: &Finding) -> Self {
        Self::trackless(&Case {
            finding: finding.clone(),
            verdict: None,
            note: String::new(),
            judged: None,
            tracks: None,
        })
    }

    /// Its columns by name.
    pub fn properties(&self, rank: usize) -> Map<String, Value> {
        COLUMNS.map(String::from).into_iter().zip(self.values(rank)).collect()
    }

    /// Adds what a report draws. Only the first [`super::ILLUSTRATED`] entries need it.
    pub fn illustrate(&mut self, [traffic, others]: [&Traffic; 2], project: &Project) {
        let (learned, detector) = (project.learned(), project.settings.detector);
        if self.stretch.is_empty() {
            return;
        }
        let Finding { start, end, .. } = self.finding;
        let voyage = traffic.voyage_until(self.finding.voyage, end);
        let step = Cadence::of(spanning(&voyage, [start - 7200.0, end + 7200.0])).seconds();
        let margin = (end - start).clamp(1800.0, 7200.0).max(0.2 * (end - start)).max(4.0 * step);
        let span = [(start - margin).max(voyage.start()), (end + margin).min(voyage.end())];
        let track = spanning(&voyage, span).to_vec();
        let cadence = learned.map_or(Cadence::Minute, |learned| learned.cadence(detector, &track));
        let mut points = project.points(traffic, &voyage, detector, cadence);
        points.retain(|point| (span[0]..=span[1]).contains(&point.step.time));
        points.shrink_to_fit();
        let normal = learned.map(|learned| learned.normal_range(detector, cadence));
        let other = self.finding.partner_in(others);
        let other_track = other.as_ref().map(|other| spanning(other, span).to_vec()).unwrap_or_default();
        let ranges = other.map(|other| ranges(&voyage, &other, span)).unwrap_or_default();
        self.illustration = Some(Illustration { span, track, cadence, points, normal, other_track, ranges });
    }

    /// `ALFA`, or `ALFA and BRAVO`
    pub fn label(&self) -> String {
        self.finding.label(&self.vessel, self.partner.as_ref().map(|partner| &partner.vessel))
    }

    pub(super) fn verdict_word(&self) -> Option<&'static str> {
        self.verdict.map(|verdict| if verdict == Verdict::Confirmed { "confirmed" } else { "dismissed" })
    }

    /// One for each of [`COLUMNS`].
    pub(super) fn values(&self, rank: usize) -> [Value; COLUMNS.len()] {
        let finding = &self.finding;
        let at = finding.is_placed().then_some(finding.at);
        let signals: Vec<String> =
            finding.contributions.iter().map(|(kind, score)| format!("{kind}:{score:.2}")).collect();
        let moved_by =
            finding.moved.iter().flat_map(|it| it.dismissed.iter().chain(&it.confirmed)).map(ToString::to_string);
        let vessels: Vec<String> = [finding.mmsi].iter().chain(&finding.others).map(u64::to_string).collect();
        [
            json!(rank),
            json!(finding.kind),
            json!(finding.mmsi),
            json!(words::iso_time(finding.start)),
            json!(words::iso_time(finding.end)),
            json!(at.map(|at| decimals(at.lon, 6))),
            json!(at.map(|at| decimals(at.lat, 6))),
            json!(decimals(finding.score(), 6)),
            json!(finding.detector),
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
            json!(finding.id.to_string()),
            json!(self.judged.map(words::iso_time)),
            json!((finding.batch > 0).then_some(finding.batch)),
            json!(moved_by.collect::<Vec<_>>().join(" ")),
            json!(self.partner.as_ref().and_then(|partner| partner.vessel.name.as_ref())),
            json!(self.watch_list),
            json!(at.map(words::place)),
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
