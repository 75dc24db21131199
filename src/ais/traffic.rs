//! Cleaned traffic: what every later stage reads.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Antenna, Eta, Quality, RateOfTurn, Span, Statements, is_heard};
use crate::geo::LonLat;

/// A vessel unheard for longer than this many seconds begins a new voyage, unless it is always heard that seldom.
pub const VOYAGE_GAP: f64 = 6.0 * 3600.0;
/// Knots at which a vessel counts as under way.
pub const UNDER_WAY: f32 = 2.0;
/// Reports up to this many seconds apart never have a gap between them. Beyond it, [`is_heard`] decides.
pub const HEARD_GAP: f64 = 600.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Report {
    pub time: f64,
    pub at: LonLat,
    /// Always finite: derived from positions where it was not reported.
    pub sog: f32,
    /// Always in 0..360: derived from positions where it was not reported.
    pub cog: f32,
    pub heading: Option<u16>,
    /// The AIS navigational status, 0 to 14.
    pub status: Option<u8>,
    pub rate_of_turn: RateOfTurn,
    pub quality: Quality,
}

impl Report {
    /// A report with its own speed and course and nothing more.
    pub fn new(time: f64, at: LonLat, sog: f32, cog: f32) -> Self {
        let (rate_of_turn, quality) = Default::default();
        Self { time, at, sog, cog, heading: None, status: None, rate_of_turn, quality }
    }

    /// The most metres by which rounding may have moved its position: half the diagonal of its grid.
    pub fn rounding_m(&self) -> f64 {
        std::f64::consts::FRAC_1_SQRT_2 * self.quality.precision().metres()
    }

    #[inline]
    pub fn sog_derived(&self) -> bool {
        self.quality.0 & Quality::SOG_DERIVED != 0
    }

    #[inline]
    pub fn cog_derived(&self) -> bool {
        self.quality.0 & Quality::COG_DERIVED != 0
    }
}

/// One ship, for as long as a project lasts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShipId {
    pub mmsi: u64,
    /// As [`Vessel::ship`].
    pub ship: u16,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Vessel {
    /// Wider than an MMSI needs, because anonymised sets use up to 15 digits.
    pub mmsi: u64,
    /// Which of the ships that use this MMSI it is. Nearly always there is one, numbered 0.
    pub ship: u16,
    pub name: Option<String>,
    pub call_sign: Option<String>,
    pub imo: Option<u32>,
    /// The AIS ship type, 1 to 99.
    pub ship_type: Option<u8>,
    pub length: Option<f32>,
    pub width: Option<f32>,
    /// Metres. This and the next three are the latest that it gave; [`Self::as_at`] has those of any time.
    pub draught: Option<f32>,
    pub destination: Option<String>,
    pub eta: Option<Eta>,
    pub antenna: Option<Antenna>,
    /// The particulars that have had more than one value, with their times.
    pub changes: Statements,
}

impl Vessel {
    pub fn id(&self) -> ShipId {
        ShipId { mmsi: self.mmsi, ship: self.ship }
    }

    /// With the particulars that it lacks taken from another word on the same ship.
    pub fn or(self, other: Self) -> Self {
        Self {
            name: self.name.or(other.name),
            call_sign: self.call_sign.or(other.call_sign),
            imo: self.imo.or(other.imo),
            ship_type: self.ship_type.or(other.ship_type),
            length: self.length.or(other.length),
            width: self.width.or(other.width),
            draught: self.draught.or(other.draught),
            destination: self.destination.or(other.destination),
            eta: self.eta.or(other.eta),
            antenna: self.antenna.or(other.antenna),
            ..self
        }
    }

    pub fn class(&self) -> ShipClass {
        match self.ship_type {
            None => ShipClass::Unknown,
            Some(12 | 30 | 38) => ShipClass::Fishing,
            Some(36 | 37) => ShipClass::Pleasure,
            Some(3..=7 | 13 | 14 | 17..=19 | 31..=35 | 39 | 50..=59) => ShipClass::Service,
            Some(40..=49 | 60..=69) => ShipClass::Passenger,
            Some(70..=79) => ShipClass::Cargo,
            Some(80..=89) => ShipClass::Tanker,
            Some(_) => ShipClass::Other,
        }
    }

    /// Its name, or else its MMSI.
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.mmsi.to_string())
    }
}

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
    strum::EnumCount,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum ShipClass {
    Cargo,
    Tanker,
    Passenger,
    Fishing,
    /// Tugs, pilots, dredgers, support vessels, rescue and state craft.
    Service,
    Pleasure,
    Other,
    Unknown,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Voyage {
    /// An index into [`Traffic::vessels`].
    pub vessel: usize,
    /// Never empty, and strictly rising in time.
    pub reports: Vec<Report>,
}

impl Voyage {
    pub fn start(&self) -> f64 {
        self.reports[0].time
    }

    pub fn end(&self) -> f64 {
        self.reports[self.reports.len() - 1].time
    }

    pub fn span(&self) -> Span {
        Span::new(self.start(), self.end())
    }

    /// The reports from `start` to `end`, both included.
    pub fn between(&self, start: f64, end: f64) -> &[Report] {
        let first = self.reports.partition_point(|report| report.time < start);
        &self.reports[first..self.reports.partition_point(|report| report.time <= end).max(first)]
    }

    pub fn hours_under_way(&self) -> f64 {
        self.hours_under_way_in(Span::ALWAYS)
    }

    pub fn hours_under_way_in(&self, span: Span) -> f64 {
        let legs = self.reports.windows(2).enumerate().filter(|(_, leg)| span.contains(leg[1].time));
        let sailed = legs.filter(|&(i, leg)| leg[1].sog >= UNDER_WAY && is_heard(&self.reports, i));
        sailed.map(|(_, leg)| leg[1].time - leg[0].time).sum::<f64>() / 3600.0
    }
}

/// Vessels in order of [`ShipId`], and voyages in order of vessel and time. Two ships that share an MMSI are two vessels.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Traffic {
    pub vessels: Vec<Vessel>,
    pub voyages: Vec<Voyage>,
}

impl Traffic {
    pub fn vessel_of(&self, voyage: &Voyage) -> &Vessel {
        &self.vessels[voyage.vessel]
    }

    /// Each vessel with its voyages.
    pub fn by_vessel(&self) -> impl Iterator<Item = (&Vessel, &[Voyage])> {
        self.voyages.chunk_by(|a, b| a.vessel == b.vessel).map(|voyages| (self.vessel_of(&voyages[0]), voyages))
    }

    /// The indices of the voyages of every ship that used an MMSI.
    pub fn voyages_under(&self, mmsi: u64) -> Range<usize> {
        let first = self.voyages.partition_point(|voyage| self.vessel_of(voyage).mmsi < mmsi);
        first..self.voyages.partition_point(|voyage| self.vessel_of(voyage).mmsi <= mmsi)
    }

    /// The voyage in which something begins, or the next, if the ship is heard at all while it lasts.
    pub fn voyage_during(&self, ship: ShipId, span: Span) -> Option<usize> {
        let is_it = |voyage: &Voyage| self.vessel_of(voyage).ship == ship.ship && voyage.span().overlaps(span);
        self.voyages_under(ship.mmsi).find(|&index| is_it(&self.voyages[index]))
    }

    /// From the first report to the last.
    pub fn span(&self) -> Option<Span> {
        Span::around(self.voyages.iter().map(Voyage::span))
    }

    /// A voyage, joined to as many of the vessel's next ones as begin by a time. A long event may span several.
    pub fn voyage_until(&self, voyage: usize, time: f64) -> Cow<'_, Voyage> {
        let mut joined = Cow::Borrowed(&self.voyages[voyage]);
        let vessel = joined.vessel;
        for next in self.voyages[voyage + 1..].iter().take_while(|next| next.vessel == vessel && next.start() <= time) {
            joined.to_mut().reports.extend(&next.reports);
        }
        joined
    }

    /// Tells this traffic from any other. Projects save it, so it depends on no library and must never change.
    pub fn fingerprint(&self) -> u64 {
        /// 2⁶⁴ over the golden ratio, which spreads each bit over the higher ones. The shift brings those back down.
        const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
        let mix = |hash: u64, word: u64| {
            let product = (hash ^ word).wrapping_mul(MULTIPLIER);
            product ^ (product >> 32)
        };
        let code = |value: Option<u8>| value.map_or(0, |value| u64::from(value) + 1);
        let mut hash = MULTIPLIER;
        for voyage in &self.voyages {
            let vessel = self.vessel_of(voyage);
            hash = [vessel.mmsi, code(vessel.ship_type)].into_iter().fold(hash, mix);
            for report in &voyage.reports {
                let [time, lon, lat] = [report.time, report.at.lon, report.at.lat].map(f64::to_bits);
                let motion = u64::from(report.sog.to_bits()) << 32 | u64::from(report.cog.to_bits());
                hash = [time, lon, lat, motion, code(report.status)].into_iter().fold(hash, mix);
            }
        }
        hash
    }

    pub fn report_count(&self) -> usize {
        self.voyages.iter().map(|voyage| voyage.reports.len()).sum()
    }

    pub fn hours_under_way(&self) -> f64 {
        self.voyages.iter().map(Voyage::hours_under_way).sum()
    }
}
