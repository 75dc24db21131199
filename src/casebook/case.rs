//! One judged finding, with all that is needed to show it when its traffic and its models have gone.

use crate::ais::{Cadence, ShipId, Span, Traffic};
use crate::detect::{Detector, Finding, Kind};
use crate::error::Result;
use crate::geo::LonLat;
use crate::store::Blob;

/// The most other vessels whose tracks are kept. Interference can catch hundreds.
const MOST_OTHERS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Verdict {
    Confirmed,
    Dismissed,
}

/// A stretch of one ship's track. It holds no index, so it outlives retraining and rereading.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    pub ship: ShipId,
    pub start: f64,
    pub end: f64,
}

impl Stretch {
    /// Seconds by which retraining moves a finding's ends, which must not part two short ones.
    pub(super) const SLACK: f64 = 180.0;
    /// One event shares this much of the shorter stretch and of the longer. So a verdict on a whole voyage says
    /// nothing of five minutes in it, nor the reverse.
    const SHARE_OF_SHORTER: f64 = 0.4;
    const SHARE_OF_LONGER: f64 = 0.15;
    /// The rate given to a stretch that the analyst flagged, which ranks it with a score of 6.
    const FLAG_RATE: f64 = 1e-4;

    pub fn of(finding: &Finding) -> Self {
        Self { ship: finding.ship_id(), start: finding.start, end: finding.end }
    }

    pub fn span(self) -> Span {
        Span::new(self.start, self.end)
    }

    /// How nearly two stretches are the same event, up to 1, or `None` if they are different events.
    pub fn likeness(self, other: Self) -> Option<f64> {
        let shared = self.end.min(other.end) - self.start.max(other.start) + Self::SLACK;
        let [one, two] = [self, other].map(|stretch| stretch.end - stretch.start + Self::SLACK);
        let alike = shared >= Self::SHARE_OF_SHORTER * one.min(two) && shared >= Self::SHARE_OF_LONGER * one.max(two);
        (self.ship == other.ship && alike).then(|| shared / (one + two - shared))
    }

    /// The voyage that has it, and where the ship was half way through.
    pub fn place_in(self, traffic: &Traffic) -> Option<(usize, LonLat)> {
        let index = traffic.voyage_during(self.ship, self.span())?;
        let voyage = &traffic.voyages[index];
        Some((index, voyage.at((self.start.max(voyage.start()) + self.end.min(voyage.end())) / 2.0)?.at))
    }

    /// As a finding of the analyst's own, if the traffic has it.
    pub fn flagged(self, traffic: &Traffic, detector: Detector) -> Option<Finding> {
        let (voyage, at) = self.place_in(traffic)?;
        let vessel = traffic.vessel_of(&traffic.voyages[voyage]);
        Some(Self::as_flag(Finding::new(detector, Kind::Manual, (vessel, voyage), self.span(), at)))
    }

    pub fn as_flag(finding: Finding) -> Finding {
        Finding { rate: Self::FLAG_RATE, reason: Kind::Manual.title().to_owned(), ..finding }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    /// As it was when it was judged. Its `voyage` means nothing here.
    pub finding: Finding,
    pub verdict: Option<Verdict>,
    pub note: String,
    /// When the verdict was given, in Unix seconds. Format version 1 did not record that.
    pub judged: Option<f64>,
    /// Its vessels' reports around it, as Parquet. `None`, and no position either, if format version 1 had lost them.
    pub tracks: Option<Blob>,
}

impl Case {
    pub const TRACKS: &str = "casebook/tracks.parquet";
    /// Seconds of track kept on each side of an event, for a vessel heard every minute and for one heard seldom.
    pub const DENSE_MARGIN: f64 = 2.0 * 3600.0;
    pub const SPARSE_MARGIN: f64 = 24.0 * 3600.0;

    /// With nothing said yet.
    pub fn new(finding: &Finding, traffic: &Traffic) -> Result<Self> {
        let tracks = Self::tracks_of(finding, traffic).map(|tracks| tracks.to_parquet()).transpose()?;
        // Otherwise verdicts would build on one another, and undoing one would not undo its effect.
        let finding = Finding { voyage: 0, rate: finding.rate.min(f64::MAX), ..finding.clone() }.unmoved();
        let tracks = tracks.map(|bytes| Blob::new(Self::TRACKS, bytes));
        Ok(Self { finding, verdict: None, note: String::new(), judged: None, tracks })
    }

    /// Whether [`Case::DENSE_MARGIN`] is enough for it.
    pub fn is_dense(finding: &Finding, traffic: &Traffic) -> bool {
        let Span { start, end } = finding.span().widened(Self::DENSE_MARGIN);
        let reports =
            traffic.voyage_during(finding.ship_id(), finding.span()).map(|it| traffic.voyages[it].between(start, end));
        reports.is_some_and(|reports| reports.len() > 2 && Cadence::of(reports) == Cadence::Minute)
    }

    fn tracks_of(finding: &Finding, traffic: &Traffic) -> Option<Traffic> {
        traffic.voyage_during(finding.ship_id(), finding.span())?;
        let span = finding.span().widened(if Self::is_dense(finding, traffic) {
            Self::DENSE_MARGIN
        } else {
            Self::SPARSE_MARGIN
        });
        let others = &finding.others[..finding.others.len().min(MOST_OTHERS)];
        Some(traffic.excerpt(span, |vessel| vessel.id() == finding.ship_id() || others.contains(&vessel.mmsi)))
    }

    pub fn stretch(&self) -> Stretch {
        Stretch::of(&self.finding)
    }

    pub fn is_flag(&self) -> bool {
        self.finding.kind == Kind::Manual
    }

    /// An empty case is kept only to stop a like one's verdict from showing through, and is never listed.
    pub fn is_empty(&self) -> bool {
        self.verdict.is_none() && self.note.is_empty() && !self.is_flag()
    }

    /// Its finding, pointing into some traffic, if that has the ship at the time.
    pub fn finding_in(&self, traffic: &Traffic) -> Option<Finding> {
        let (voyage, middle) = self.stretch().place_in(traffic)?;
        let at = if self.finding.is_placed() { self.finding.at } else { middle };
        Some(Finding { voyage, at, class: traffic.vessel_of(&traffic.voyages[voyage]).class(), ..self.finding.clone() })
    }

    /// May wait on the disk.
    pub fn load_tracks(&self) -> Result<Option<Traffic>> {
        self.tracks.as_ref().map(|tracks| Traffic::from_parquet(&tracks.read()?)).transpose()
    }
}
