//! How a stopped vessel lay, and how it came to rest.

use crate::ais::HEARD_GAP;
use crate::baseline::{Episode, Logbook, PASSAGE_KNOTS, displacement};
use crate::geo::{KNOT, NAUTICAL_MILE, turn};
use crate::stats::{median, quantile, weighted_median};

/// A ship that is set further than this many metres is not lying to an anchor.
const ANCHOR_SCOPE: f64 = 0.5 * NAUTICAL_MILE;
/// Nor is it adrift at under this many knots: it has shifted its berth.
pub const LEAST_DRIFT: f32 = 0.25;
/// Knots that a drifting ship makes good at least, up to the metres that a tide may carry it and bring it back.
const LEAST_SET: f64 = 0.15;
const TIDAL_EXCURSION: f64 = 3.0 * NAUTICAL_MILE;
/// A ship that lies within this many metres for so many seconds is not even swinging.
const HELD_FAST: f64 = 120.0;
const HELD_FOR: f64 = 900.0;
/// The share of the positions that must lie so, which leaves room for the last of its way.
const MOST_POSITIONS: f64 = 0.8;
/// A ship's engines need about this many of her lengths to stop her from passage speed. None does it in the second.
const CRASH_STOP_LENGTHS: f64 = 4.0;
const IMPACT_LENGTHS: f64 = 1.5;
/// Metres of length where none is reported: of other vessels, and of cargo ships and tankers.
const USUAL_LENGTHS: [f32; 2] = [40.0, 120.0];
/// The share of its cruising speed from which a stop can be sudden, and the knots at which it is at rest.
const SUDDEN_FROM: f32 = 0.6;
const AT_REST: f32 = 1.0;
/// Seconds between two positions that give a true speed, and in which a ship cannot both steam and ease to rest.
const EASING: std::ops::RangeInclusive<f64> = 120.0..=1200.0;
/// Degrees between heading and course from which a ship is going sideways, and the knots that give it a course.
const BEAM_ON: f64 = 45.0;
const SOME_WAY: f32 = 0.5;

pub struct Lying {
    /// The median speed.
    pub knots: f32,
    /// Metres from its first position to its last.
    pub set: f64,
    pub is_adrift: bool,
    pub is_fast: bool,
    pub is_beam_on: bool,
    /// Entries that report under passage speed. With none, the stop is only inferred from the distance made good.
    pub slow_reports: usize,
    pub sudden: Option<SuddenStop>,
}

/// The vessel lost passage speed sooner than it would by choice.
#[derive(Clone, Copy)]
pub struct SuddenStop {
    pub from_knots: f32,
    /// A large ship stopped sooner than its engines could stop it.
    pub is_impact: bool,
}

impl Lying {
    pub fn of(log: &Logbook, stop: &Episode) -> Self {
        let core = &log.entries[stop.core.clone()];
        // Seldom heard, the entries at both ends may be from before and after.
        let inner = if core.len() > 2 { &core[1..core.len() - 1] } else { core };
        let mut apart: Vec<f64> =
            inner.iter().map(|entry| displacement(&inner[inner.len() / 2], entry).length()).collect();
        let (scatter, set) =
            (quantile(&mut apart, MOST_POSITIONS).unwrap_or(0.0), inner[0].at.distance(inner[inner.len() - 1].at));
        let moving = inner.iter().filter(|entry| entry.sog >= SOME_WAY);
        let crabbing = moving.filter_map(|entry| Some(turn(entry.heading?.into(), entry.cog.into()).abs()));
        let knots = median(inner.iter().map(|entry| entry.sog)).unwrap_or(0.0);
        // Reports bunch while a vessel moves, so its legs are weighed by their time.
        let legs = log.legs_in(&stop.core).iter().map(|leg| (leg.knots.into(), leg.seconds));
        let kept_moving = weighted_median(legs.collect()).is_some_and(|knots| knots >= LEAST_SET);
        let scope = (LEAST_SET * KNOT * log.seconds(&stop.core)).clamp(ANCHOR_SCOPE, TIDAL_EXCURSION);
        Self {
            knots,
            set,
            is_adrift: knots >= LEAST_DRIFT && kept_moving && set.max(2.0 * scatter) > scope,
            is_fast: scatter < HELD_FAST && log.seconds(&stop.core) >= HELD_FOR,
            is_beam_on: median(crabbing).is_some_and(|degrees| degrees > BEAM_ON),
            slow_reports: core.iter().filter(|entry| entry.sog < PASSAGE_KNOTS).count(),
            sudden: sudden_stop(log, stop),
        }
    }
}

fn sudden_stop(log: &Logbook, stop: &Episode) -> Option<SuddenStop> {
    let (from, to) = (stop.span.start().saturating_sub(1), *stop.core.end());
    let index = (from..=to).find(|&i| log.entries[i].sog < AT_REST)?;
    let (at_rest, least) = (&log.entries[index], (SUDDEN_FROM * log.legs[from].cruise).max(PASSAGE_KNOTS));
    if at_rest.sog_derived || log.legs[index.checked_sub(1)?].seconds > HEARD_GAP {
        // Where only the positions tell, a leg at speed must lead straight to one at rest.
        let made_good =
            |leg: usize| (log.entries[leg].at.distance(log.entries[leg + 1].at) / log.legs[leg].seconds / KNOT) as f32;
        let last = (from..to).find(|&leg| made_good(leg) < LEAST_DRIFT)?.checked_sub(1)?;
        let is_sudden = made_good(last) >= least && EASING.contains(&log.legs[last].seconds);
        return is_sudden.then(|| SuddenStop { from_knots: made_good(last), is_impact: false });
    }
    let mut parts = log.voyages.iter().map(|voyage| voyage.between(log.entries[from].time, at_rest.time));
    let last_fast = parts.rfind(|part| !part.is_empty())?.iter().rfind(|report| report.sog >= least)?;
    let length = f64::from(log.vessel.length.unwrap_or(USUAL_LENGTHS[usize::from(log.is_merchant())]));
    let lengths = last_fast.at.distance(at_rest.at) / length;
    // A position that froze also stops short, but goes on reporting its speed for far longer than that would take.
    let longest = 4.0 * CRASH_STOP_LENGTHS * length / (f64::from(last_fast.sog) * KNOT);
    let is_sudden = lengths < CRASH_STOP_LENGTHS && at_rest.time - last_fast.time < longest;
    is_sudden
        .then_some(SuddenStop { from_knots: last_fast.sog, is_impact: log.is_merchant() && lengths < IMPACT_LENGTHS })
}
