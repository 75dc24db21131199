//! Did the position leap further than the vessel could have sailed?

use super::{Hit, Reads, Rules, Spec, saturating};
use crate::baseline::{CRUISE_WINDOW_S, IMPOSSIBLE_KNOTS, Logbook, displacement};
use crate::detect::Kind;
use crate::geo::{KNOT, NAUTICAL_MILE, Xy};
use crate::words;

pub const LEAP: Spec = Spec {
    reads: Reads::Reports(hits),
    look_back: LONGEST_AWAY.max(CRUISE_WINDOW_S),
    look_ahead: LONGEST_AWAY.max(CRUISE_WINDOW_S),
    once_in_100_hours: -1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 6, ..Rules::DEFAULT },
};

/// Metres by which a leg must be too long. Smaller steps are contradictions of the reported speed and course.
const LEAST_LEAP: f64 = 2.0 * NAUTICAL_MILE;
/// Knots by which a vessel may have passed its cruising speed between two reports.
const RESERVE: f32 = 15.0;
/// Networks hold reports back for up to this many seconds, which looks like a leap along the track.
const LATEST: f64 = 3600.0;
/// A clock set to the wrong zone does the same by up to this many. That is listed, but its log score goes no higher.
const WRONG_ZONE: f64 = 14.0 * 3600.0;
const WRONG_CLOCK: f32 = -0.5;
/// Leaps nearer in time than this many seconds are one event, and so is a leap that is undone within the second.
const SAME_EVENT: f64 = 3.0 * 3600.0;
const LONGEST_AWAY: f64 = 3.0 * 86_400.0;
/// Entries at a false position that are enough to rule out a garbled message.
const FEW_ENTRIES: f32 = 6.0;

fn hits(log: &Logbook) -> Vec<Hit> {
    let leaps: Vec<usize> = (0..log.legs.len()).filter(|&leg| is_leap(log, leg)).collect();
    let together = |&a: &usize, &b: &usize| {
        let (apart, [out, back]) =
            (log.seconds(&(a + 1..=b)), [a, b].map(|leg| displacement(&log.entries[leg], &log.entries[leg + 1])));
        apart <= SAME_EVENT || apart <= LONGEST_AWAY && out.dot(back) < 0.0
    };
    leaps.chunk_by(together).map(|leaps| hit(log, leaps)).collect()
}

/// Whether the leg from an entry is one.
pub fn is_leap(log: &Logbook, leg: usize) -> bool {
    let (from, to, seconds) = (&log.entries[leg], &log.entries[leg + 1], log.legs[leg].seconds);
    let stated = from.sog.max(to.sog).max(log.legs[leg].cruise);
    let knots =
        if from.sog_derived || to.sog_derived { IMPOSSIBLE_KNOTS } else { (stated + RESERVE).min(IMPOSSIBLE_KNOTS) };
    let reach = f64::from(knots) * KNOT * seconds + LEAST_LEAP;
    let moved = displacement(from, to);
    moved.length() > reach && from.at.distance(to.at) > reach && !is_mistimed(log, leg, reach, LATEST)
}

/// Whether a leg leads along the vessel's own line, no further than so many metres and seconds of steaming.
fn is_mistimed(log: &Logbook, leg: usize, metres: f64, seconds: f64) -> bool {
    let moved = displacement(&log.entries[leg], &log.entries[leg + 1]);
    log.entries[leg..=leg + 1].iter().any(|end| {
        let ahead = Xy::heading(end.cog);
        !end.cog_derived
            && moved.length() < metres + f64::from(end.sog) * KNOT * seconds
            && moved.cross(ahead).abs() < 0.3 * moved.dot(ahead).abs()
    })
}

fn hit(log: &Logbook, leaps: &[usize]) -> Hit {
    let (first, last) = (leaps[0], leaps[leaps.len() - 1] + 1);
    let metres = |leg: &usize| log.entries[*leg].at.distance(log.entries[leg + 1].at);
    let widest = leaps.iter().max_by(|a, b| metres(a).total_cmp(&metres(b))).unwrap_or(&first);
    let (distance, within) = (words::distance(metres(widest)), words::duration(log.legs[*widest].seconds));
    let lasted = words::duration(log.seconds(&(first..=last)));
    let reason = match leaps.len() {
        1 => format!("The position leapt {distance} in {within}, and carried on from there"),
        count => format!("The position leapt {count} times in {lasted}, by up to {distance} in {within}"),
    };
    let is_clock = leaps.iter().all(|&leg| is_mistimed(log, leg, 0.0, WRONG_ZONE));
    let reason = if is_clock { reason + ". It kept to its line, so the times may be wrong" } else { reason };
    // One stray entry is more often a garbled message than a false position.
    let entries = if leaps.len() == 1 { 3.0 } else { (last - first - 1) as f32 };
    let factors = [
        0.5 * saturating((metres(widest) / LEAST_LEAP) as f32, 10.0).ln(),
        (saturating(entries, 10.0) / FEW_ENTRIES).ln(),
    ];
    Hit::new(
        Kind::FalsePosition,
        [first, last].map(|end| log.entries[end].time),
        log.entries[first].at,
        factors.iter().sum::<f32>().min(if is_clock { WRONG_CLOCK } else { f32::INFINITY }),
        reason,
    )
}
