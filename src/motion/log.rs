//! One vessel's motion, thinned to an entry every few minutes, across all its voyages.
//!
//! Whatever lasts longer than a forecast is read from this, at any reporting rate. It is cheap to make and can be
//! larger than the reports, so each pass over the traffic makes its own, a vessel at a time.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::ais::{HEARD_GAP, Report, ShipClass, Traffic, UNDER_WAY, Vessel, Voyage, by_slot, is_heard};
use crate::error::Result;
use crate::geo::{KNOT, NAUTICAL_MILE, Xy, turn};
use crate::jobs::Progress;
use crate::stats::median;

/// Seconds that one entry stands for, at least. The shortest stop worth a finding spans three.
const ENTRY_SECONDS: f64 = 180.0;
/// Knots that no ship makes: the fastest ferries reach about 50.
pub const IMPOSSIBLE_KN: f32 = 60.0;
/// Knots from which a vessel is on passage. Currents and winds set a drifting ship at up to about 4.
pub const PASSAGE_KN: f32 = 5.0;
/// The cruising speed is the median over so many miles of passage on each side, about a merchant ship's day.
const CRUISE_MILES: usize = 300;
/// It is worked out afresh after this many miles.
const CRUISE_STRIDE_MILES: usize = 25;
/// Seconds on each side that those miles take at the least speed of a passage. Time spent slower adds to it.
pub const CRUISE_WINDOW_S: f64 = (CRUISE_MILES + CRUISE_STRIDE_MILES) as f64 / PASSAGE_KN as f64 * 3600.0;
/// Fewer miles than this show no cruising speed.
const MIN_CRUISE_MILES: usize = 2;
/// Hours of steady steaming that take a vessel further than a day boat goes.
const DEEP_SEA_HOURS: f32 = 24.0;
/// Degrees between two entries that a ship on passage may alter by and still count as steady.
const STEADY_TURN_DEG: f64 = 20.0;
/// The share of its cruising speed that it must make to count as steady.
pub const STEADY_PACE: f32 = 0.7;
/// The share of its time under way that a ship in deep-sea trade spends steady.
const DEEP_SEA_SHARE: f32 = 0.6;
/// A tow or a yacht never reaches the speed of a passage, so its cruising speed is taken from this one up.
const SLOW_PASSAGE_KN: f32 = 1.5 * UNDER_WAY;

/// From one entry to the next.
#[derive(Debug, Clone, Copy)]
pub struct Leg {
    pub seconds: f64,
    /// It is neither a gap nor a leap.
    pub heard: bool,
    /// Metres east and north. Over short legs they come from the reported speed and course, which late reports and
    /// false positions do not disturb.
    pub sailed: Xy,
    pub knots: f32,
    /// The vessel's speed on passage around this time.
    pub cruise: f32,
}

impl Leg {
    /// The share of its cruising speed that the vessel made.
    pub fn pace(&self) -> f32 {
        self.knots / self.cruise
    }

    pub fn hours(&self) -> f32 {
        self.seconds as f32 / 3600.0
    }
}

pub struct MotionLog<'a> {
    pub vessel: &'a Vessel,
    pub voyages: &'a [Voyage],
    /// Reports whose speed is the median of their few minutes.
    pub entries: Vec<Report>,
    /// One fewer than the entries.
    pub legs: Vec<Leg>,
    is_freighter: bool,
    /// A signal that reads every report may leave out those before this time.
    pub searched_from: f64,
}

/// Metres a second, east and north, as reported.
pub fn velocity(report: &Report) -> Xy {
    Xy::heading(report.cog) * (f64::from(report.sog) * KNOT)
}

/// Metres east and north from one report's position to another's.
pub fn displacement(from: &Report, to: &Report) -> Xy {
    Xy::between(from.at, to.at)
}

impl<'a> MotionLog<'a> {
    pub fn searched_from(self, time: f64) -> Self {
        Self { searched_from: time, ..self }
    }

    pub fn new(vessel: &'a Vessel, voyages: &'a [Voyage]) -> Self {
        let groups = voyages.iter().flat_map(|voyage| by_slot(&voyage.reports, ENTRY_SECONDS));
        let entry = |(_, group): (i64, &[Report])| {
            let middle = group[group.len() / 2];
            let sog = if group.len() > 2 { median(group.iter().map(|report| report.sog)) } else { None };
            Report { sog: sog.unwrap_or(middle.sog), ..middle }
        };
        let entries: Vec<Report> = groups.map(entry).collect();
        let mut legs: Vec<Leg> = (1..entries.len()).map(|next| leg(&entries, next - 1)).collect();
        set_cruising_speeds(&mut legs);
        let log = Self { vessel, voyages, entries, legs, is_freighter: false, searched_from: f64::MIN };
        let is_freighter = match vessel.class() {
            ShipClass::Unknown => {
                let under_way: f32 =
                    log.legs.iter().filter(|leg| leg.heard && leg.knots >= UNDER_WAY).map(Leg::hours).sum();
                log.steady_hours(f64::MIN, f64::MAX)[1] >= DEEP_SEA_HOURS.max(DEEP_SEA_SHARE * under_way)
            }
            class => matches!(class, ShipClass::Cargo | ShipClass::Tanker),
        };
        Self { is_freighter, ..log }
    }

    /// What `read` makes of each vessel's motion log, as a stage of `progress`.
    pub fn read_each<T: Send>(
        traffic: &'a Traffic,
        (progress, stage): (&Progress, &str),
        read: impl Fn(Self) -> T + Sync,
    ) -> Result<Vec<T>> {
        let vessels: Vec<_> = traffic.by_vessel().collect();
        progress.stage(stage, vessels.len() as u64);
        vessels
            .par_iter()
            .map(|&(vessel, voyages)| progress.advance(1).map(|()| read(Self::new(vessel, voyages))))
            .collect()
    }

    /// A cargo ship or a tanker: by its type or, lacking one, by having spent most of a long record on passage.
    pub fn is_freighter(&self) -> bool {
        self.is_freighter
    }

    /// The last entry at or before a time, or else the first.
    pub fn entry_at(&self, time: f64) -> usize {
        self.entries.partition_point(|entry| entry.time <= time).saturating_sub(1)
    }

    pub fn seconds(&self, span: &RangeInclusive<usize>) -> f64 {
        self.entries[*span.end()].time - self.entries[*span.start()].time
    }

    /// The legs from the first entry of a span to its last.
    pub fn legs_in(&self, span: &RangeInclusive<usize>) -> &[Leg] {
        &self.legs[*span.start()..*span.end()]
    }

    /// The hours heard between two times, and how many of those were spent steaming steadily at cruising speed.
    pub fn steady_hours(&self, from: f64, to: f64) -> [f32; 2] {
        let legs = (self.entry_at(from)..self.entry_at(to)).filter(|&i| self.legs[i].heard);
        legs.fold([0.0; 2], |[heard, steady], i| {
            let (leg, [a, b]) = (&self.legs[i], [i, i + 1].map(|end| f64::from(self.entries[end].cog)));
            let is_steady = leg.pace() > STEADY_PACE && leg.knots >= PASSAGE_KN && turn(a, b).abs() < STEADY_TURN_DEG;
            [heard + leg.hours(), steady + if is_steady { leg.hours() } else { 0.0 }]
        })
    }
}

fn leg(entries: &[Report], i: usize) -> Leg {
    let (from, to) = (&entries[i], &entries[i + 1]);
    let seconds = to.time - from.time;
    let (sailed, knots) = if seconds <= HEARD_GAP && from.sog.max(to.sog) < IMPOSSIBLE_KN {
        ((velocity(from) + velocity(to)) * (0.5 * seconds), 0.5 * (from.sog + to.sog))
    } else {
        let moved = displacement(from, to);
        (moved, (moved.length() / seconds / KNOT) as f32)
    };
    Leg { seconds, heard: knots < IMPOSSIBLE_KN && is_heard(entries, i), sailed, knots, cruise: PASSAGE_KN }
}

/// The median is taken by distance, so that a stop of any length leaves it as it was.
fn set_cruising_speeds(legs: &mut [Leg]) {
    for slowest in [PASSAGE_KN, SLOW_PASSAGE_KN] {
        let (mut by_mile, mut metres, mut mile_of) = (Vec::new(), 0.0, Vec::with_capacity(legs.len()));
        for leg in legs.iter() {
            mile_of.push(by_mile.len());
            if leg.heard && leg.knots >= slowest {
                metres += f64::from(leg.knots) * KNOT * leg.seconds;
                by_mile.resize((metres / NAUTICAL_MILE) as usize, leg.knots);
            }
        }
        if by_mile.len() >= MIN_CRUISE_MILES {
            let around =
                |mile: usize| &by_mile[mile.saturating_sub(CRUISE_MILES)..(mile + CRUISE_MILES).min(by_mile.len())];
            let medians =
                (0..=by_mile.len()).step_by(CRUISE_STRIDE_MILES).map(|mile| median(around(mile).iter().copied()));
            let medians: Vec<f32> = medians.map(|knots| knots.unwrap_or(slowest)).collect();
            return legs
                .iter_mut()
                .zip(mile_of)
                .for_each(|(leg, mile)| leg.cruise = medians[mile / CRUISE_STRIDE_MILES]);
        }
    }
}
