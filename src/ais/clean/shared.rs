//! Ships that share an MMSI, which looks like one vessel leaping to and fro.
//!
//! Reports are first strung into threads that one ship could have sailed. Two threads are two ships only if they keep
//! taking turns: a track that leaps away and later leaps back is one ship, and a finding.
//!
//! Once an MMSI is known to be shared, a leap is far more likely another ship than a false position. So its reports
//! are strung again on easier terms, which finds the ships that are heard only in spells.

use std::collections::BTreeMap;

use super::legs::{along_track, distance, is_impossible, miss};
use crate::ais::{Report, VOYAGE_GAP};
use crate::geo::KNOT;

/// Metres by which a leg must be too long to count as a leap to another ship.
const SLACK: f64 = 1000.0;
/// The fewest leaps between two threads that show them to run side by side.
const LEAPS: usize = 8;
/// Threads followed at once, and ships made of one MMSI.
const MOST: usize = 16;

fn is_leap(a: &Report, b: &Report) -> bool {
    is_impossible(a, b, SLACK) && along_track(a, b).is_none()
}

/// What it takes to make two ships.
struct Terms {
    /// Seconds for which a thread that is not heard may still go on.
    patience: f64,
    is_leap: fn(&Report, &Report) -> bool,
    /// The fewest leaps between two threads, and the most reports of the lesser one for each leap.
    leaps: usize,
    reports_a_leap: usize,
}

const ANY_MMSI: Terms = Terms { patience: VOYAGE_GAP, is_leap, leaps: LEAPS, reports_a_leap: 5 };
const SHARED_MMSI: Terms = Terms { patience: 3.0 * 86_400.0, is_leap: is_unlikely, leaps: 3, reports_a_leap: 200 };

/// Whether a ship would have had to sail much faster than it says at either end.
fn is_unlikely(a: &Report, b: &Report) -> bool {
    /// Knots that a ship may have made beyond that, while it was not heard.
    const RESERVE_KN: f64 = 15.0;
    let reach = SLACK + (f64::from(a.sog.max(b.sog)) + RESERVE_KN) * KNOT * (b.time - a.time);
    is_leap(a, b) || distance(a, b) > reach && along_track(a, b).is_none()
}

/// The reports of each ship, the best heard first.
pub fn untangle(reports: Vec<Report>) -> Vec<Vec<Report>> {
    if reports.windows(2).filter(|leg| is_leap(&leg[0], &leg[1])).nth(LEAPS - 1).is_none() {
        return vec![reports];
    }
    let ships = part(&reports, &ANY_MMSI);
    if ships.len() == 1 {
        return ships;
    }
    let again = part(&reports, &SHARED_MMSI);
    if again.len() > 1 { again } else { ships }
}

fn part(reports: &[Report], terms: &Terms) -> Vec<Vec<Report>> {
    let (threads, thread_of) = string(reports, terms);
    let mut leaps = BTreeMap::<(usize, usize), usize>::new();
    for (leg, on) in reports.windows(2).zip(thread_of.windows(2)) {
        if on[0] != on[1] && (terms.is_leap)(&leg[0], &leg[1]) {
            *leaps.entry((on[0].min(on[1]), on[0].max(on[1]))).or_default() += 1;
        }
    }
    let mut rivals = vec![Vec::new(); threads.len()];
    for ((a, b), leaps) in leaps {
        if take_turns(&threads[a], &threads[b], leaps, terms) {
            rivals[a].push(b);
            rivals[b].push(a);
        }
    }

    // Threads with rivals go first, since they decide how many ships there are.
    let mut order: Vec<usize> = (0..threads.len()).collect();
    order.sort_by_key(|&thread| (rivals[thread].is_empty(), std::cmp::Reverse(threads[thread].len())));
    let mut ship_of = vec![None; threads.len()];
    // Each ship as the first and last reports of its threads, and some between.
    let mut ships: Vec<BTreeMap<usize, &Report>> = Vec::new();
    for thread in order {
        let start = threads[thread][0];
        let remoteness = |ship: usize| {
            let near = ships[ship].range(..start).next_back().into_iter().chain(ships[ship].range(start..).next());
            near.map(|(_, report)| distance(report, &reports[start])).fold(f64::INFINITY, f64::min)
        };
        let free = (0..ships.len()).filter(|&ship| rivals[thread].iter().all(|&rival| ship_of[rival] != Some(ship)));
        let nearest = free.min_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b)));
        let ship = nearest.unwrap_or(ships.len().min(MOST - 1));
        ships.resize_with(ships.len().max(ship + 1), BTreeMap::new);
        ships[ship]
            .extend(threads[thread].iter().step_by(16).chain(threads[thread].last()).map(|&at| (at, &reports[at])));
        ship_of[thread] = Some(ship);
    }
    let mut tracks = vec![Vec::new(); ships.len()];
    for (report, thread) in reports.iter().zip(thread_of) {
        tracks[ship_of[thread].unwrap_or(0)].push(*report);
    }
    tracks
}

/// The reports of each thread, and the thread of each report.
fn string(reports: &[Report], terms: &Terms) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut threads: Vec<Vec<usize>> = Vec::new();
    // Each with its latest report, the longest unheard first.
    let mut open: Vec<(usize, &Report)> = Vec::new();
    let thread_of = reports.iter().enumerate().map(|(index, report)| {
        open.retain(|(_, last)| report.time - last.time <= terms.patience);
        let reachable = open.iter().enumerate().filter(|(_, (_, last))| !(terms.is_leap)(last, report));
        let nearest =
            reachable.map(|(place, (_, last))| (place, miss(last, report))).min_by(|a, b| a.1.total_cmp(&b.1));
        let thread = nearest.map_or(threads.len(), |(place, _)| open.remove(place).0);
        threads.resize_with(threads.len().max(thread + 1), Vec::new);
        threads[thread].push(index);
        if open.len() == MOST {
            open.remove(0);
        }
        open.push((thread, report));
        thread
    });
    let thread_of = thread_of.collect();
    (threads, thread_of)
}

fn take_turns(a: &[usize], b: &[usize], leaps: usize, terms: &Terms) -> bool {
    let (first, last) = (a[0].max(b[0]), a[a.len() - 1].min(b[b.len() - 1]));
    let overlap = |thread: &[usize]| {
        thread.partition_point(|&at| at <= last).saturating_sub(thread.partition_point(|&at| at < first))
    };
    let (fewer, more) = (overlap(a).min(overlap(b)), overlap(a).max(overlap(b)));
    // A receiver that gives the same bad position now and then is no second ship.
    let substantial = fewer >= 20 || 20 * fewer >= more;
    leaps >= terms.leaps && terms.reports_a_leap * leaps >= fewer && substantial
}
