//! Wild fixes and late reports: a position, or a brief burst of them, off a track that carries on without it.
//!
//! A position that stays displaced is not dirt but a finding, and is left alone.

use super::legs::{along_track, is_impossible, miss};
use crate::ais::gather::Tally;
use crate::ais::{Dropped, Report};

/// Metres of error that any leg may have: long-range reports step by 185 m, and receivers' clocks jitter.
const SLACK: f64 = 250.0;
/// The same at either end of a track, where there is only one side to judge by.
const END_SLACK: f64 = 2000.0;
/// The most seconds from the first to the last report of a burst.
const BURST_SECONDS: f64 = 90.0;
/// The most reports in a burst of wild fixes, and in one of late reports.
const WILD_BURST: usize = 3;
const LATE_BURST: usize = 30;

pub fn drop_wild(reports: &mut Vec<Report>, dropped: &mut Tally) {
    let leaps: Vec<bool> = reports.windows(2).map(|leg| is_impossible(&leg[0], &leg[1], SLACK)).collect();
    let (mut kept, mut next) = (0_usize, 0_usize);
    while next < reports.len() {
        let near_leap = leaps[next.saturating_sub(1)..(next + WILD_BURST).min(leaps.len())].contains(&true);
        let (past, rest) = (&reports[..kept], &reports[next..]);
        if let Some((length, reason)) = near_leap.then(|| stray_burst(past, rest)).flatten() {
            dropped.add(reason, length);
            next += length;
        } else {
            reports[kept] = reports[next];
            (kept, next) = (kept + 1, next + 1);
        }
    }
    reports.truncate(kept);
}

/// How many reports at the start of `rest` are strays, and of what kind.
fn stray_burst(past: &[Report], rest: &[Report]) -> Option<(usize, Dropped)> {
    let first = rest.first()?;
    let along = past.last().and_then(|before| along_track(before, first));
    let is_late = along.is_some_and(|ahead| ahead < 0.0);
    let longest = if is_late { LATE_BURST } else { WILD_BURST };
    let bursts = (1..=longest.min(rest.len())).map(|length| rest.split_at(length));
    let (burst, future) = bursts.take_while(|(burst, _)| is_brief(burst)).find(|(burst, future)| {
        let last = &burst[burst.len() - 1];
        let is_cut_off = |from| burst.iter().all(|report| is_impossible(from, report, END_SLACK));
        match (past.last(), future.first()) {
            (Some(before), Some(after)) => {
                let off_track = miss(before, first).min(miss(last, after));
                (is_impossible(before, first, SLACK) || is_impossible(last, after, SLACK))
                    && off_track > (SLACK / 2.0).max(2.0 * miss(before, after))
            }
            (Some(before), None) => is_cut_off(before) && is_sound(past.iter().rev(), burst),
            (None, Some(after)) => is_cut_off(after) && is_sound(future.iter(), burst),
            (None, None) => false,
        }
    })?;
    // Where punctual and late reports alternate, the ones ahead are the punctual ones.
    if let (Some(before), true) = (past.last(), along.is_some() && !is_late) {
        let mut soon = future.iter().take(LATE_BURST).take_while(|later| later.time - first.time <= BURST_SECONDS);
        if soon.any(|later| miss(first, later) < 0.5 * miss(before, first)) {
            return None;
        }
    }
    Some((burst.len(), if is_late { Dropped::Late } else { Dropped::WildFix }))
}

/// Whether a burst is too short, or too scattered, to be a displaced track.
fn is_brief(burst: &[Report]) -> bool {
    let scattered =
        || burst.len() <= WILD_BURST && burst.windows(2).all(|leg| is_impossible(&leg[0], &leg[1], END_SLACK));
    burst[burst.len() - 1].time - burst[0].time <= BURST_SECONDS || scattered()
}

/// Whether a track goes on soundly for long enough to outvote a burst at its end.
fn is_sound<'a>(track: impl Iterator<Item = &'a Report>, burst: &[Report]) -> bool {
    let needed = 2 * burst.len() + 1;
    let track: Vec<&Report> = track.take(needed).collect();
    track.len() == needed && track.windows(2).all(|leg| !is_impossible(leg[0], leg[1], END_SLACK))
}
