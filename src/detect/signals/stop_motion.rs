//! How a stopped vessel lay, and how it came to rest.

use crate::ais::HEARD_GAP;
use crate::geo::{KNOT, NAUTICAL_MILE, turn};
use crate::motion::{Episode, MotionLog, PASSAGE_KN, displacement};
use crate::stats::{median, quantile, weighted_median};

/// A ship that is set further than this many metres is not lying to an anchor.
const ANCHOR_SCOPE_M: f64 = 0.5 * NAUTICAL_MILE;
/// Nor is it adrift at under this many knots: it has shifted its berth.
pub const MIN_DRIFT_KN: f32 = 0.25;
/// Knots that a drifting ship makes good at least, up to the metres that a tide may carry it and bring it back.
const MIN_SET_KN: f64 = 0.15;
const TIDAL_EXCURSION_M: f64 = 3.0 * NAUTICAL_MILE;
/// A ship that lies within this many metres for so many seconds is not even swinging.
const HELD_FAST_M: f64 = 120.0;
const HELD_FAST_S: f64 = 900.0;
/// The share of the positions that must lie so, which leaves room for the last of its way.
const HELD_FAST_SHARE: f64 = 0.8;
/// A ship's engines need about this many of its lengths to stop it from passage speed.
const CRASH_STOP_LENGTHS: f64 = 4.0;
/// Only an impact stops it in this many.
const IMPACT_LENGTHS: f64 = 1.5;
/// Metres of length where none is reported: of other vessels, and of cargo ships and tankers.
const USUAL_LENGTHS_M: [f32; 2] = [40.0, 120.0];
/// The share of its cruising speed from which a stop can be sudden, and the knots at which it is at rest.
const SUDDEN_FROM_PACE: f32 = 0.6;
const AT_REST_KN: f32 = 1.0;
/// Seconds between two positions that are enough to give a true speed, and too few for a ship to ease to rest.
const SUDDEN_LEG_S: std::ops::RangeInclusive<f64> = 120.0..=1200.0;
/// Degrees between heading and course from which a ship is going sideways, and the knots that give it a course.
const BEAM_ON_DEG: f64 = 45.0;
const HAS_COURSE_KN: f32 = 0.5;
/// A position that froze also stops short, but goes on reporting its speed for longer than so many times what a crash
/// stop's distance takes at that speed.
const MAX_STOPPING_TIMES: f64 = 4.0;

pub struct StopMotion {
    /// The median speed.
    pub knots: f32,
    /// Metres from its first position to its last.
    pub set: f64,
    pub is_adrift: bool,
    /// It did not even swing, as if moored or aground.
    pub is_held_fast: bool,
    /// It moved sideways to its heading.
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

impl StopMotion {
    pub fn of(log: &MotionLog, stop: &Episode) -> Self {
        let core = &log.entries[stop.core.clone()];
        // Seldom heard, the entries at both ends may be from before and after.
        let inner = if core.len() > 2 { &core[1..core.len() - 1] } else { core };
        let mut apart: Vec<f64> =
            inner.iter().map(|entry| displacement(&inner[inner.len() / 2], entry).length()).collect();
        let (scatter, set) =
            (quantile(&mut apart, HELD_FAST_SHARE).unwrap_or(0.0), inner[0].at.distance(inner[inner.len() - 1].at));
        let moving = inner.iter().filter(|entry| entry.sog >= HAS_COURSE_KN);
        let crabbing = moving.filter_map(|entry| Some(turn(entry.heading?.into(), entry.cog.into()).abs()));
        let knots = median(inner.iter().map(|entry| entry.sog)).unwrap_or(0.0);
        // Reports bunch while a vessel moves, so its legs are weighed by their time.
        let legs = log.legs_in(&stop.core).iter().map(|leg| (leg.knots.into(), leg.seconds));
        let kept_moving = weighted_median(legs.collect()).is_some_and(|knots| knots >= MIN_SET_KN);
        let scope = (MIN_SET_KN * KNOT * log.seconds(&stop.core)).clamp(ANCHOR_SCOPE_M, TIDAL_EXCURSION_M);
        Self {
            knots,
            set,
            is_adrift: knots >= MIN_DRIFT_KN && kept_moving && set.max(2.0 * scatter) > scope,
            is_held_fast: scatter < HELD_FAST_M && log.seconds(&stop.core) >= HELD_FAST_S,
            is_beam_on: median(crabbing).is_some_and(|degrees| degrees > BEAM_ON_DEG),
            slow_reports: core.iter().filter(|entry| entry.sog < PASSAGE_KN).count(),
            sudden: sudden_stop(log, stop),
        }
    }
}

fn sudden_stop(log: &MotionLog, stop: &Episode) -> Option<SuddenStop> {
    let (from, to) = (stop.span.start().saturating_sub(1), *stop.core.end());
    let index = (from..=to).find(|&i| log.entries[i].sog < AT_REST_KN)?;
    let (at_rest, least) = (&log.entries[index], (SUDDEN_FROM_PACE * log.legs[from].cruise).max(PASSAGE_KN));
    if at_rest.sog_derived() || log.legs[index.checked_sub(1)?].seconds > HEARD_GAP {
        // Where only the positions tell, a leg at speed must lead straight to one at rest.
        let made_good =
            |leg: usize| (log.entries[leg].at.distance(log.entries[leg + 1].at) / log.legs[leg].seconds / KNOT) as f32;
        let last = (from..to).find(|&leg| made_good(leg) < MIN_DRIFT_KN)?.checked_sub(1)?;
        let is_sudden = made_good(last) >= least && SUDDEN_LEG_S.contains(&log.legs[last].seconds);
        return is_sudden.then(|| SuddenStop { from_knots: made_good(last), is_impact: false });
    }
    let mut parts = log.voyages.iter().map(|voyage| voyage.between(log.entries[from].time, at_rest.time));
    let last_fast = parts.rfind(|part| !part.is_empty())?.iter().rfind(|report| report.sog >= least)?;
    let length = f64::from(log.vessel.length.unwrap_or(USUAL_LENGTHS_M[usize::from(log.is_freighter())]));
    let lengths = last_fast.at.distance(at_rest.at) / length;
    let longest = MAX_STOPPING_TIMES * CRASH_STOP_LENGTHS * length / (f64::from(last_fast.sog) * KNOT);
    let is_sudden = lengths < CRASH_STOP_LENGTHS && at_rest.time - last_fast.time < longest;
    is_sudden
        .then_some(SuddenStop { from_knots: last_fast.sog, is_impact: log.is_freighter() && lengths < IMPACT_LENGTHS })
}
