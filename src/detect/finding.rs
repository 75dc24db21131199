//! What detectors report.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::FindingId;
use crate::ais::{ShipClass, ShipId, Span, Traffic, Vessel, Voyage};
use crate::geo::LonLat;
use crate::lanes::LaneGraph;
use crate::words;

#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Default,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumIter,
    strum::EnumString,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Detector {
    #[default]
    Combined,
    /// The paper's Eq. 13.
    Uncertainty,
    McDropout,
    Similarity,
    Turn,
    Gap,
    Kalman,
}

/// What a finding is about. [`Kind::COMBINED`] lists the combined detector's.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumIter,
    strum::EnumString,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Kind {
    Course,
    Speed,
    Turning,
    Contradiction,
    Silence,
    WrongWay,
    OffLane,
    Stop,
    Drift,
    Grounding,
    Loitering,
    Diversion,
    TrackEnd,
    FalsePosition,
    Interference,
    Uncertainty,
    Route,
    Innovation,
    /// Flagged by the analyst.
    Manual,
    /// Of a rule that the expert gave a lane.
    Breach,
    Collision,
    CloseQuarters,
    Meeting,
    DarkTogether,
    SharedMmsi,
    IdentityChange,
    /// Slowing, stopping or crossing again and again over a cable or a pipeline.
    Cable,
    ClosedArea,
}

impl Kind {
    pub const COMBINED: [Self; 23] = [
        Self::Collision,
        Self::CloseQuarters,
        Self::Meeting,
        Self::Speed,
        Self::Stop,
        Self::Drift,
        Self::Grounding,
        Self::Course,
        Self::Diversion,
        Self::Turning,
        Self::Loitering,
        Self::Contradiction,
        Self::FalsePosition,
        Self::Interference,
        Self::Silence,
        Self::TrackEnd,
        Self::DarkTogether,
        Self::WrongWay,
        Self::OffLane,
        Self::SharedMmsi,
        Self::IdentityChange,
        Self::Cable,
        Self::ClosedArea,
    ];

    /// The wider kind that this is a case of. A weight or a zone for that one covers this one too.
    pub fn parent(self) -> Option<Self> {
        match self {
            Self::Stop | Self::Drift | Self::Grounding => Some(Self::Speed),
            Self::Diversion => Some(Self::Course),
            Self::Loitering => Some(Self::Turning),
            Self::FalsePosition | Self::Interference => Some(Self::Contradiction),
            Self::TrackEnd | Self::DarkTogether => Some(Self::Silence),
            _ => None,
        }
    }

    /// Its parent, or itself if it has none.
    pub fn family(self) -> Self {
        self.parent().unwrap_or(self)
    }

    /// Whether it is about two ships alike.
    pub fn is_mutual(self) -> bool {
        matches!(self, Self::Collision | Self::CloseQuarters | Self::Meeting | Self::DarkTogether)
    }

    /// Whether it comes from the analyst's lanes and zones, and is made afresh whenever those change.
    pub fn is_by_rule(self) -> bool {
        matches!(self, Self::Breach | Self::Cable | Self::ClosedArea)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Course => "Unexpected course",
            Self::Speed => "Unexpected speed",
            Self::Turning => "Unusual turning",
            Self::Contradiction => "Contradictory positions",
            Self::Silence => "AIS silence",
            Self::WrongWay => "Against the flow",
            Self::OffLane => "Off the usual routes",
            Self::Stop => "Stopped",
            Self::Drift => "Adrift",
            Self::Grounding => "Possible grounding",
            Self::Loitering => "Loitering",
            Self::Diversion => "Turned off its route",
            Self::TrackEnd => "Track ends",
            Self::FalsePosition => "False positions",
            Self::Interference => "Interference",
            Self::Uncertainty => "Uncertainty surge",
            Self::Route => "Unfamiliar route",
            Self::Innovation => "Off the Kalman track",
            Self::Breach => "Breaks a lane's rule",
            Self::Collision => "Possible collision",
            Self::CloseQuarters => "Close quarters",
            Self::Meeting => "Meeting at sea",
            Self::DarkTogether => "Silent together",
            Self::SharedMmsi => "One MMSI in two places",
            Self::IdentityChange => "Changed identity",
            Self::Cable => "Risk to a cable or pipeline",
            Self::ClosedArea => "In a closed area",
            Self::Manual => "Flagged by the analyst",
        }
    }
}

/// One event.
#[derive(Debug, Clone, PartialEq)]
pub struct Finding {
    pub id: FindingId,
    pub detector: Detector,
    pub kind: Kind,
    /// An index into the scored traffic's voyages: the one in which it begins. It may last into the vessel's next.
    pub voyage: usize,
    pub mmsi: u64,
    /// As [`Vessel::ship`].
    pub ship: u16,
    /// The MMSIs of the other vessels in it.
    pub others: Vec<u64>,
    pub class: ShipClass,
    pub start: f64,
    pub end: f64,
    pub at: LonLat,
    /// How many findings that rank at least this high ordinary traffic raises in 100 hours under way.
    pub rate: f64,
    /// The detector's own measure, which `--threshold` applies to: Θ for Eq. 13, S for similarity, u for a classifier.
    pub value: f64,
    /// What happened. [`Finding::explanation`] adds where.
    pub reason: String,
    /// Each signal's own score for this event, strongest first.
    pub contributions: Vec<(Kind, f32)>,
    /// The forecaster's peak epistemic uncertainty in the event, as a multiple of its usual level.
    pub epistemic: Option<f32>,
    /// The detector could not be sure: history is thin here, or a classifier rejected its verdict.
    pub uncertain: bool,
    /// The number of the latest batch that it takes in, or 0 outside a project.
    pub batch: u32,
    /// Set where it is in part about the vessel's route, which a lane can make ordinary.
    pub off_route: Option<Box<OffRoute>>,
    /// Set where verdicts on like findings have changed its rate. It is not saved.
    pub moved: Option<Box<Moved>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct OffRoute {
    pub span: Span,
    /// What is left of the finding if that route is ordinary. Its `voyage` means nothing.
    pub otherwise: Option<Finding>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Moved {
    /// The rate that the models gave it.
    pub from_rate: f64,
    /// The findings that were judged so, the most alike first.
    pub dismissed: Vec<FindingId>,
    pub confirmed: Vec<FindingId>,
}

impl Moved {
    /// Only this many of each verdict count, the nearest. Fewer already move a finding as far as it can go.
    pub const MOST_COUNTED: usize = 20;

    /// `3 like findings here were dismissed`
    pub fn words(&self) -> String {
        let counts = [(self.dismissed.len(), "dismissed"), (self.confirmed.len(), "confirmed")];
        let parts = counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, verdict)| {
            format!(
                "{}{} here {} {verdict}",
                if count == Self::MOST_COUNTED { "at least " } else { "" },
                words::counted(count, "like finding"),
                if count == 1 { "was" } else { "were" }
            )
        });
        parts.collect::<Vec<_>>().join(", and ")
    }
}

impl Finding {
    /// The position of a judged finding whose track format version 1 had lost.
    pub const NOWHERE: LonLat = LonLat { lon: f64::INFINITY, lat: f64::INFINITY };
    pub const THIN_HISTORY: &str = " (history is thin here)";

    /// With no rank or reason yet.
    pub fn new(detector: Detector, kind: Kind, (vessel, voyage): (&Vessel, usize), span: Span, at: LonLat) -> Self {
        Self {
            id: FindingId::of(detector, kind, vessel.id(), span),
            detector,
            kind,
            voyage,
            mmsi: vessel.mmsi,
            ship: vessel.ship,
            others: Vec::new(),
            class: vessel.class(),
            start: span.start,
            end: span.end,
            at,
            rate: 0.0,
            value: 0.0,
            reason: String::new(),
            contributions: Vec::new(),
            epistemic: None,
            uncertain: false,
            batch: 0,
            off_route: None,
            moved: None,
        }
    }

    pub fn ship_id(&self) -> ShipId {
        ShipId { mmsi: self.mmsi, ship: self.ship }
    }

    pub fn span(&self) -> Span {
        Span::new(self.start, self.end)
    }

    /// The second vessel's MMSI, where it is about just two.
    pub fn partner(&self) -> Option<u64> {
        if let [only] = self.others[..] { Some(only) } else { None }
    }

    pub fn names(&self, mmsi: u64) -> bool {
        self.mmsi == mmsi || self.others.contains(&mmsi)
    }

    /// The indices of the other vessels' voyages in some traffic: for each, the one in which the finding begins.
    pub fn other_voyages<'a>(&'a self, traffic: &'a Traffic) -> impl Iterator<Item = usize> + 'a {
        self.others.iter().filter_map(move |&mmsi| {
            traffic.voyages_under(mmsi).find(|&index| {
                let voyage = &traffic.voyages[index];
                traffic.vessel_of(voyage).id() != self.ship_id() && voyage.span().overlaps(self.span())
            })
        })
    }

    /// The second vessel's track in some traffic.
    pub fn partner_in<'a>(&self, traffic: &'a Traffic) -> Option<Cow<'a, Voyage>> {
        self.partner()?;
        Some(traffic.voyage_until(self.other_voyages(traffic).next()?, self.end))
    }

    /// Its vessel's name, and the second's where it is about both alike.
    pub fn label(&self, vessel: &Vessel, partner: Option<&Vessel>) -> String {
        match self.partner().filter(|_| self.kind.is_mutual()) {
            Some(mmsi) => format!("{} and {}", vessel.label(), partner.map_or_else(|| mmsi.to_string(), Vessel::label)),
            None => vessel.label(),
        }
    }

    /// The same, from the traffic that it points into.
    pub fn label_in(&self, traffic: &Traffic) -> String {
        let vessel = |voyage: usize| traffic.vessel_of(&traffic.voyages[voyage]);
        self.label(vessel(self.voyage), self.other_voyages(traffic).next().map(vessel))
    }

    /// The reason as the analyst reads it, with the name that the lanes now give its place.
    pub fn explanation(&self, lanes: Option<&LaneGraph>) -> String {
        let is_combined = self.detector == Detector::Combined && self.kind != Kind::Manual && !self.kind.is_by_rule();
        let place = lanes.filter(|_| is_combined && self.is_placed()).and_then(|lanes| lanes.place_name(self.at));
        let place = place.map(|name| format!(", near {name}")).filter(|place| !self.reason.contains(place));
        let caveat = if is_combined && self.uncertain { Self::THIN_HISTORY } else { "" };
        let moved = self.moved.as_ref().map(|moved| {
            format!(
                ". It ranks {} because {}",
                if self.rate > moved.from_rate { "lower" } else { "higher" },
                moved.words()
            )
        });
        format!("{}{}{caveat}{}", self.reason, place.unwrap_or_default(), moved.unwrap_or_default())
    }

    /// The combined detector's own measure is the score, so that changes too.
    pub fn set_rate(&mut self, rate: f64) {
        (self.rate, self.value) = (rate, score_of(rate));
    }

    /// With the rate that the models gave it, before any verdict moved it.
    pub fn unmoved(mut self) -> Self {
        self.moved.take().into_iter().for_each(|moved| self.set_rate(moved.from_rate));
        self
    }

    pub fn set_score(&mut self, score: f64) {
        self.set_rate(10_f64.powf(2.0 - score));
    }

    pub fn is_placed(&self) -> bool {
        self.at != Self::NOWHERE
    }

    /// Higher is more pressing: 0 is raised once in an hour of ordinary traffic, 2 once in 100 hours.
    pub fn score(&self) -> f64 {
        score_of(self.rate)
    }
}

#[cfg(test)]
impl Finding {
    /// Ten minutes of a cargo ship's first voyage, for tests to vary.
    pub fn example() -> Self {
        let vessel = Vessel { mmsi: 1, ship_type: Some(70), ..Vessel::default() };
        let new = Self::new(Detector::Combined, Kind::Course, (&vessel, 0), Span::new(0.0, 600.0), LonLat::default());
        Self { rate: 0.1, reason: "Altered course".into(), ..new }
    }
}

pub(super) fn score_of(rate: f64) -> f64 {
    2.0 - rate.log10()
}

/// Everything that one detector could flag in some traffic. Thresholds only filter it.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Scores {
    pub detector: Detector,
    /// Most unusual first.
    pub findings: Vec<Finding>,
    /// What concerns no one vessel, such as a receiver's outage.
    pub notices: Vec<String>,
    pub hours_under_way: f64,
}

impl Scores {
    /// The same, with other findings, ranked.
    pub fn with_findings(&self, findings: Vec<Finding>) -> Self {
        let mut scores = Self { findings, notices: self.notices.clone(), ..*self };
        scores.rank();
        scores
    }

    /// Puts the findings in an order that does not depend on how the work was divided.
    pub fn rank(&mut self) {
        self.findings
            .sort_by(|a, b| a.rate.total_cmp(&b.rate).then(a.mmsi.cmp(&b.mmsi)).then(a.start.total_cmp(&b.start)));
    }
}
