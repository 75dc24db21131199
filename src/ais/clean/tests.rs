//! Cleaning removes dirt, and leaves what an analyst would want to find.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::ais::Summary;
use crate::geo::{KNOT, LonLat};

type Voyages = Vec<Vec<Report>>;

/// A ship that steams east at 12 knots across 180°, at 70° north, and reports every so many seconds.
fn steaming(reports: u32, every: f64) -> Vec<Report> {
    let report = |time: f64| Report::new(time, LonLat::new(179.95, 70.0).moved([12.0 * KNOT * time, 0.0]), 12.0, 90.0);
    (0..reports).map(|index| report(f64::from(index) * every)).collect()
}

fn displace(reports: &mut [Report], metres: [f64; 2]) {
    reports.iter_mut().for_each(|report| report.at = report.at.moved(metres));
}

/// Each ship's voyages, and what was dropped.
fn cleaned(reports: &[Report]) -> (Vec<Voyages>, Vec<(Dropped, usize)>) {
    let (mut dropped, mut summary) = (Tally::default(), Summary::default());
    let ships = clean(reports.to_vec(), &mut dropped);
    dropped.add_to(&mut summary);
    (ships, summary.dropped.into_iter().collect())
}

#[test]
fn reports_are_sorted_freed_of_repeats_and_split_at_long_silences() {
    let track = steaming(3000, 10.0);
    let (first, second) = (&track[..100], &track[2900..]);
    let shuffled: Vec<Report> = [second, first, &first[..40]].concat().into_iter().rev().collect();
    assert_eq!(cleaned(&shuffled), (vec![vec![first.to_vec(), second.to_vec()]], vec![(Dropped::Repeat, 40)]));
}

#[test]
fn a_wild_fix_or_a_brief_burst_goes_wherever_it_is() {
    for (wild, metres) in
        [(50..51, 600.0), (50..53, 3000.0), (0..1, 3000.0), (99..100, 3000.0), (1..2, 2e6), (98..99, 2e6)]
    {
        let mut track = steaming(100, 10.0);
        displace(&mut track[wild.clone()], [0.0, -metres]);
        let (ships, dropped) = cleaned(&track);
        track.drain(wild.clone());
        assert!(ships == [[track]], "{wild:?}");
        assert_eq!(dropped, [(Dropped::WildFix, wild.len())]);
    }
}

#[test]
fn a_position_that_stays_displaced_stays_in_its_voyage() {
    for (every, metres) in [2.0, 10.0, 120.0].into_iter().flat_map(|every| [300.0, 2e3, 1e4, 3e5].map(|it| (every, it)))
    {
        for direction in [[0.0, 1.0], [1.0, 0.0], [-1.0, 0.0]] {
            let minutes = |minutes: f64| (minutes * 60.0 / every) as usize;
            let mut track = steaming(minutes(200.0) as u32, every);
            for (start, end) in [(20.0, 24.0), (60.0, 80.0), (120.0, 150.0)] {
                displace(&mut track[minutes(start)..minutes(end)], direction.map(|it| it * metres));
            }
            assert!(cleaned(&track) == (vec![vec![track]], vec![]), "every {every} s, {metres} m to {direction:?}");
        }
    }
}

#[test]
fn late_reports_among_punctual_ones_are_dirt_and_no_second_ship() {
    let mut track = steaming(300, 10.0);
    let is_late = |index: usize| (100..200).contains(&index) && !index.is_multiple_of(5);
    let punctual: Vec<Report> = (0..300).filter(|&index| !is_late(index)).map(|index| track[index]).collect();
    (0..300).filter(|&index| is_late(index)).for_each(|index| displace(&mut track[index..=index], [-6000.0, 0.0]));
    let (ships, dropped) = cleaned(&track);
    assert_eq!(dropped, [(Dropped::Late, 80)]);
    assert!(ships == [[punctual]]);
}

#[test]
fn ships_that_share_an_mmsi_become_a_track_each() {
    for (every, metres) in [(10.0, 5e3), (10.0, 1e6), (170.0, 5e4)] {
        let (one, mut other) = (steaming(400, 10.0), steaming((3000.0 / every) as u32, every));
        displace(&mut other, [0.0, -metres]);
        other.iter_mut().for_each(|report| report.time += 3.0);
        let (ships, dropped) = cleaned(&[&one[..], &other].concat());
        assert!(ships == [[one], [other]] && dropped.is_empty(), "every {every} s, {metres} m apart");
    }
}

#[test]
fn three_or_four_ships_that_are_heard_in_spells_are_as_many() {
    for (count, seed) in (0..40).map(|seed| (3 + seed as u32 % 2, seed)) {
        let mut rng = StdRng::seed_from_u64(seed);
        let boats = (0..count).map(|boat| {
            let home = LonLat::new(4.0 * f64::from(boat), 57.0 - f64::from(boat));
            // The first two are heard together for the first two hours.
            let spells: Vec<bool> = (0..48).map(|spell| (boat < 2 && spell == 0) || rng.random_bool(0.45)).collect();
            let heard = (0..48 * 12_u32).filter(|&tick| spells[tick as usize / 12]).map(|tick| {
                let (along, course) = if tick % 12 < 6 { (tick % 12, 90.0) } else { (12 - tick % 12, 270.0) };
                let at = home.moved([f64::from(along) * 600.0 * 5.0 * KNOT, 0.0]);
                Report::new(f64::from(600 * tick + 70 * boat), at, 5.0, course)
            });
            heard.collect::<Vec<_>>()
        });
        let boats: Vec<Vec<Report>> = boats.collect();
        let ships: Vec<Vec<Report>> = cleaned(&boats.concat()).0.iter().map(|voyages| voyages.concat()).collect();
        assert!(ships.len() == boats.len() && boats.iter().all(|boat| ships.contains(boat)), "seed {seed}");
    }
}

#[test]
fn derived_motion_is_steady_though_times_are_whole_seconds() {
    let mut track = steaming(200, 2.4);
    for report in &mut track {
        (report.time, report.sog, report.cog) = (report.time.floor(), f32::NAN, f32::NAN);
    }
    track[7].cog = 88.0;
    let voyage = &cleaned(&track).0[0][0];
    assert_eq!((voyage.len(), voyage[7].cog, voyage[7].cog_derived()), (200, 88.0, false));
    assert!(voyage.iter().all(|it| it.sog_derived() && (it.sog - 12.0).abs() < 0.4 && (it.cog - 90.0).abs() <= 2.0));
    // Only the first half minute has to look ahead.
    assert_eq!(cleaned(&track[..50]).0[0][0], voyage[..50]);
}

#[test]
fn any_jumble_of_reports_is_accounted_for() {
    let mut rng = StdRng::seed_from_u64(5);
    for _ in 0..300 {
        let mut track = steaming(rng.random_range(1..150), [0.0, 1.0, 30.0, 9000.0][rng.random_range(0..4)]);
        let (places, share) = (rng.random_range(1..30), rng.random::<f64>());
        for report in &mut track {
            if rng.random_bool(share) {
                let place = f64::from(rng.random_range(0..places));
                (report.at, report.sog) = (LonLat::new(12.0 * place - 180.0, 90.0 - 6.0 * place), f32::NAN);
            }
        }
        let (ships, dropped) = cleaned(&track);
        let voyages: Vec<&Vec<Report>> = ships.iter().flatten().collect();
        assert!(ships.iter().all(|voyages| !voyages.is_empty()));
        assert!(
            voyages.iter().all(|it| it.is_sorted_by(|a, b| a.time < b.time) && it.iter().all(|it| it.sog.is_finite()))
        );
        assert_eq!(voyages.iter().map(|it| it.len()).chain(dropped.iter().map(|it| it.1)).sum::<usize>(), track.len());
    }
}
