//! Did the position leap further than the vessel could have sailed?

use super::{Hit, Reads, Rules, Spec, saturating};
use crate::detect::Kind;
use crate::geo::{KNOT, NAUTICAL_MILE, Xy};
use crate::motion::{CRUISE_WINDOW_S, IMPOSSIBLE_KN, MotionLog, displacement};
use crate::words;

pub const LEAP: Spec = Spec {
    reads: Reads::Reports(hits),
    look_back: MAX_AWAY_S.max(CRUISE_WINDOW_S),
    look_ahead: MAX_AWAY_S.max(CRUISE_WINDOW_S),
    once_in_100_hours: -1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 6, ..Rules::DEFAULT },
};

/// Metres by which a leg must be too long. Smaller steps are contradictions of the reported speed and course.
const MIN_LEAP_M: f64 = 2.0 * NAUTICAL_MILE;
/// Knots by which a vessel may have passed its cruising speed between two reports.
const RESERVE_KN: f32 = 15.0;
/// Networks hold reports back for up to this many seconds, which looks like a leap along the track.
const MAX_DELAY_S: f64 = 3600.0;
/// A clock set to the wrong zone does the same by up to this many.
const WRONG_ZONE_S: f64 = 14.0 * 3600.0;
/// Such a leap is listed, but its log score goes no higher than this.
const WRONG_CLOCK_SCORE: f32 = -0.5;
/// Leaps nearer in time than this many seconds are one event.
const SAME_EVENT_S: f64 = 3.0 * 3600.0;
/// So are a leap out and a leap back within this many.
const MAX_AWAY_S: f64 = 3.0 * 86_400.0;
/// Entries at a false position that are enough to rule out a garbled message.
const FEW_ENTRIES: f32 = 6.0;
/// Metres across the course, for each along it, within which a leap keeps to the vessel's line.
const ON_LINE_SLOPE: f64 = 0.3;
/// A leap that is never undone counts as so many entries at a false position.
const ONE_WAY_ENTRIES: f32 = 3.0;
/// The exponent of the distance leapt, as a multiple of the least.
const DISTANCE_EXPONENT: f32 = 0.5;
/// That multiple, and the entries, at which the score levels off.
const MAX_DISTANCE_RATIO: f32 = 10.0;
const MAX_ENTRIES: f32 = 10.0;

fn hits(log: &MotionLog) -> Vec<Hit> {
    let leaps: Vec<usize> = (0..log.legs.len()).filter(|&leg| is_leap(log, leg)).collect();
    let together = |&a: &usize, &b: &usize| {
        let (apart, [out, back]) =
            (log.seconds(&(a + 1..=b)), [a, b].map(|leg| displacement(&log.entries[leg], &log.entries[leg + 1])));
        apart <= SAME_EVENT_S || apart <= MAX_AWAY_S && out.dot(back) < 0.0
    };
    leaps.chunk_by(together).map(|leaps| hit(log, leaps)).collect()
}

/// Whether the leg from an entry is one.
pub fn is_leap(log: &MotionLog, leg: usize) -> bool {
    let (from, to, seconds) = (&log.entries[leg], &log.entries[leg + 1], log.legs[leg].seconds);
    let stated = from.sog.max(to.sog).max(log.legs[leg].cruise);
    let knots =
        if from.sog_derived() || to.sog_derived() { IMPOSSIBLE_KN } else { (stated + RESERVE_KN).min(IMPOSSIBLE_KN) };
    let reach = f64::from(knots) * KNOT * seconds + MIN_LEAP_M + from.rounding_m() + to.rounding_m();
    let moved = displacement(from, to);
    moved.length() > reach && from.at.distance(to.at) > reach && !is_mistimed(log, leg, reach, MAX_DELAY_S)
}

/// Whether a leg leads along the vessel's own line, no further than so many metres and seconds of steaming.
fn is_mistimed(log: &MotionLog, leg: usize, metres: f64, seconds: f64) -> bool {
    let moved = displacement(&log.entries[leg], &log.entries[leg + 1]);
    log.entries[leg..=leg + 1].iter().any(|end| {
        let ahead = Xy::heading(end.cog);
        !end.cog_derived()
            && moved.length() < metres + f64::from(end.sog) * KNOT * seconds
            && moved.cross(ahead).abs() < ON_LINE_SLOPE * moved.dot(ahead).abs()
    })
}

fn hit(log: &MotionLog, leaps: &[usize]) -> Hit {
    let (first, last) = (leaps[0], leaps[leaps.len() - 1] + 1);
    let metres = |leg: &usize| log.entries[*leg].at.distance(log.entries[leg + 1].at);
    let widest = leaps.iter().max_by(|a, b| metres(a).total_cmp(&metres(b))).unwrap_or(&first);
    let (distance, within) = (words::distance(metres(widest)), words::duration(log.legs[*widest].seconds));
    let lasted = words::duration(log.seconds(&(first..=last)));
    let reason = match leaps.len() {
        1 => format!("The position leapt {distance} in {within}, and carried on from there"),
        count => format!("The position leapt {count} times in {lasted}, by up to {distance} in {within}"),
    };
    let is_clock = leaps.iter().all(|&leg| is_mistimed(log, leg, 0.0, WRONG_ZONE_S));
    let reason = if is_clock { reason + ". It kept to its line, so the times may be wrong" } else { reason };
    // One stray entry is more often a garbled message than a false position.
    let entries = if leaps.len() == 1 { ONE_WAY_ENTRIES } else { (last - first - 1) as f32 };
    let factors = [
        DISTANCE_EXPONENT * saturating((metres(widest) / MIN_LEAP_M) as f32, MAX_DISTANCE_RATIO).ln(),
        (saturating(entries, MAX_ENTRIES) / FEW_ENTRIES).ln(),
    ];
    Hit::new(
        Kind::FalsePosition,
        [first, last].map(|end| log.entries[end].time),
        log.entries[first].at,
        factors.iter().sum::<f32>().min(if is_clock { WRONG_CLOCK_SCORE } else { f32::INFINITY }),
        reason,
    )
}
