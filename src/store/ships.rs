//! Knowing a ship again in new traffic, where several use one MMSI.

use std::collections::{BTreeMap, BTreeSet};

use crate::ais::{Report, ShipId, Traffic, Voyage};
use crate::geo::KNOT;

/// Reports of a new track that are compared with a known one.
const SAMPLES: usize = 50;
/// Two reports this many seconds apart or fewer show where two tracks were at one time.
const SIMULTANEOUS: f64 = 1800.0;
/// No ship gets from one to the other if they are further apart than these metres and these knots allow.
const SLACK_METRES: f64 = 1000.0;
const TOP_KNOTS: f64 = 60.0;
/// Fewer simultaneous reports than this could be wild fixes, and make no second ship.
const FEWEST_CLASHES: usize = 3;

/// Gives each ship the number that it has in `known`, or one that no ship there has.
pub fn recognised(mut traffic: Traffic, known: &Traffic) -> Traffic {
    let mut numbers = BTreeMap::new();
    let ships: Vec<_> = traffic.by_vessel().collect();
    for sharing in ships.chunk_by(|a, b| a.0.mmsi == b.0.mmsi) {
        let olds: Vec<&[Voyage]> =
            known.voyages[known.voyages_under(sharing[0].0.mmsi)].chunk_by(|a, b| a.vessel == b.vessel).collect();
        let number = |old: &[Voyage]| known.vessel_of(&old[0]).ship;
        let pairs = sharing.iter().flat_map(|(_, new)| {
            olds.iter().filter_map(|old| Some((metres_apart(new, old)?, new[0].vessel, number(old))))
        });
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free: BTreeSet<u16> = olds.iter().map(|old| number(old)).collect();
        let unused = (0..=u16::MAX).filter(|ship| olds.iter().all(|old| number(old) != *ship));
        for (_, vessel, ship) in pairs {
            if !numbers.contains_key(&vessel) && free.remove(&ship) {
                numbers.insert(vessel, ship);
            }
        }
        let strangers = sharing.iter().map(|(_, new)| new[0].vessel).filter(|vessel| !numbers.contains_key(vessel));
        numbers.extend(strangers.zip(unused).collect::<Vec<_>>());
    }
    numbers.into_iter().for_each(|(vessel, ship)| traffic.vessels[vessel].ship = ship);
    if traffic.vessels.is_sorted_by_key(|vessel| vessel.id()) { traffic } else { traffic.rejoined() }
}

/// How far apart two tracks are where they come nearest in time, or `None` if they are in two places at once.
fn metres_apart(new: &[Voyage], old: &[Voyage]) -> Option<f64> {
    let gaps = |from: &[Voyage], to: &[Voyage]| {
        let reports = || from.iter().flat_map(|voyage| &voyage.reports);
        let count: usize = from.iter().map(|voyage| voyage.reports.len()).sum();
        let sample = reports().step_by(count / SAMPLES + 1).chain(reports().next_back());
        let gap = |report: &Report| {
            nearest_in_time(to, report.time)
                .map(|other| ((other.time - report.time).abs(), other.at.distance(report.at)))
        };
        sample.filter_map(gap).collect::<Vec<_>>()
    };
    let gaps = [gaps(new, old), gaps(old, new)].concat();
    let together = || gaps.iter().filter(|(seconds, _)| *seconds <= SIMULTANEOUS);
    let clashes = together().filter(|(seconds, metres)| *metres > SLACK_METRES + seconds * TOP_KNOTS * KNOT).count();
    // A track that only leaps as one file ends and the next begins is one ship, and a finding.
    let overlap = new[0].start().max(old[0].start()) < new[new.len() - 1].end().min(old[old.len() - 1].end());
    let are_two = overlap && clashes >= FEWEST_CLASHES && 2 * clashes > together().count();
    gaps.iter().min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| !are_two).map(|(_, metres)| *metres)
}

fn nearest_in_time(voyages: &[Voyage], time: f64) -> Option<&Report> {
    let next = voyages.partition_point(|voyage| voyage.end() < time);
    let before = next.checked_sub(1).and_then(|previous| voyages[previous].reports.last());
    let around = voyages.get(next).into_iter().flat_map(|voyage| {
        let after = voyage.reports.partition_point(|report| report.time < time);
        &voyage.reports[after.saturating_sub(1)..=after]
    });
    around.chain(before).min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))
}

/// How many reports are for a ship and a moment that `known` has too.
pub fn repeats(traffic: &Traffic, known: &Traffic) -> usize {
    let of_voyage = |voyage: &Voyage| {
        let is_repeat = repeat_test(traffic.vessel_of(voyage).id(), voyage, known);
        voyage.reports.iter().filter(|report| is_repeat(report)).count()
    };
    traffic.voyages.iter().map(of_voyage).sum()
}

pub fn without_repeats(traffic: &Traffic, known: &Traffic) -> Traffic {
    Traffic::of_ships(traffic.by_vessel().map(|(vessel, voyages)| {
        let new_reports = voyages.iter().map(|voyage| {
            let is_repeat = repeat_test(vessel.id(), voyage, known);
            voyage.reports.iter().filter(|report| !is_repeat(report)).copied().collect::<Vec<_>>()
        });
        (vessel.clone(), new_reports.filter(|reports| !reports.is_empty()).collect())
    }))
}

/// Tells whether `known` has a report of a voyage.
fn repeat_test<'a>(ship: ShipId, voyage: &Voyage, known: &'a Traffic) -> impl Fn(&Report) -> bool + use<'a> {
    let olds = known.voyages[known.voyages_under(ship.mmsi)].iter();
    let olds: Vec<&Voyage> =
        olds.filter(|old| known.vessel_of(old).id() == ship && old.span().overlaps(voyage.span())).collect();
    move |report| olds.iter().any(|old| !old.between(report.time, report.time).is_empty())
}
