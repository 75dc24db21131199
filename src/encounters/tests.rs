use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::ais::{Report, Span, SpilledTraffic, Traffic};
use crate::geo::{KNOT, LonLat};
use crate::jobs::Progress;

const SEA: LonLat = LonLat::new(179.99, 10.0);

/// Heard for two hours, and at `through` after the first.
fn straight(through: LonLat, course: f64, knots: f64, [first, interval]: [f64; 2]) -> Vec<Report> {
    let times = (0..).map(|i| first + f64::from(i) * interval).take_while(|&time| time <= 7200.0);
    let at = |time: f64| through.destination(course, knots * KNOT * (time - 3600.0));
    times.map(|time| Report::new(time, at(time), knots as f32, course as f32)).collect()
}

fn traffic(tracks: Vec<Vec<Report>>) -> Traffic {
    let vessel = |mmsi| Vessel { mmsi, length: Some(120.0), width: Some(20.0), ..Vessel::default() };
    Traffic::of_ships((1..).zip(tracks).map(|(mmsi, reports)| (vessel(mmsi), vec![reports])))
}

fn search(traffic: &Traffic) -> Encounters {
    Encounters::of(traffic, Span::ALWAYS, Span::ALWAYS, &Progress::default()).unwrap()
}

#[test]
fn a_pass_between_reports_has_the_range_and_clearance_worked_by_hand() {
    // Reciprocal courses 300 m abeam, heard every 3 and 5 minutes, and neither at the moment itself.
    let tracks =
        vec![straight(SEA, 90.0, 12.0, [70.0, 180.0]), straight(SEA.moved([0.0, 300.0]), 270.0, 15.0, [130.0, 300.0])];
    let [pass] = &search(&traffic(tracks)).passes[..] else { panic!("one pass") };
    assert!((pass.time - 3600.0).abs() < 3.0 && (pass.range - 300.0).abs() < 3.0, "{pass:?}");
    // Less half of each beam.
    assert!((pass.clearance - 280.0).abs() < 1.0 && (pass.relative_knots() - 27.0).abs() < 0.01, "{pass:?}");
    assert!(!pass.may_be_contact());
}

#[test]
fn a_longer_gap_leaves_more_error() {
    let error = |interval| {
        let tracks = vec![straight(SEA, 0.0, 12.0, [0.0, 10.0]), straight(SEA, 90.0, 12.0, [interval / 2.0, interval])];
        search(&traffic(tracks)).passes[0].error
    };
    assert!(error(10.0) < 16.0 && error(600.0) > 40.0, "{} {}", error(10.0), error(600.0));
}

#[test]
fn of_many_passes_at_once_only_the_closest_are_kept_and_a_touch_is_among_them() {
    let fleet = (0..20).rev().map(|i| straight(SEA.moved([200.0, 40.0 * f64::from(i)]), 270.0, 6.0, [0.0, 30.0]));
    let passes = search(&traffic(fleet.chain([straight(SEA, 90.0, 12.0, [0.0, 30.0])]).collect())).passes;
    assert!(passes.len() == 2 && passes.iter().any(Pass::may_be_contact), "{passes:?}");
}

fn crowd(seed: u64) -> Traffic {
    let mut rng = StdRng::seed_from_u64(seed);
    let ship = |i| {
        let spread = if i % 4 == 0 { 900.0 } else { 15_000.0 };
        let through = SEA.moved([0; 2].map(|_| rng.random_range(-spread..spread)));
        let knots = if i % 4 == 0 { 0.1 } else { rng.random_range(6.0..25.0) };
        straight(through, rng.random_range(0.0..359.0), knots, [0.0, f64::from(rng.random_range(1..9_u8)) * 10.0])
    };
    traffic((0..60).map(ship).collect())
}

#[test]
fn the_index_finds_each_pass_that_comparing_all_pairs_does() {
    let traffic = crowd(1);
    let found = search(&traffic).passes;
    let mut compared = 0;
    for (i, one) in traffic.voyages.iter().enumerate() {
        for other in traffic.voyages[..i].iter().filter(|other| one.reports[0].sog.min(other.reports[0].sog) > 2.0) {
            let apart = |time: f64| Some((time, one.at(time)?.at.offset_to(other.at(time)?.at)));
            let offsets: Vec<_> = (0..720).filter_map(|tick| apart(10.0 * f64::from(tick))).collect();
            let (time, metres) = crate::geo::closest_approach(&offsets).unwrap();
            let is_brisk =
                (crate::motion::velocity(&one.reports[0]) - crate::motion::velocity(&other.reports[0])).length() > 2.0;
            if is_brisk && metres < 1700.0 && (600.0..6600.0).contains(&time) {
                let is_it = |pass: &&Pass| {
                    [one, other].iter().all(|it| pass.ships.iter().any(|ship| ship.mmsi == traffic.vessel_of(it).mmsi))
                };
                let ranges: Vec<f64> = found.iter().filter(is_it).map(|pass| pass.range).collect();
                assert!(ranges.len() == 1 && (ranges[0] - metres).abs() < 25.0, "{metres} against {ranges:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn searching_spilled_traffic_an_hour_at_a_time_gives_the_same() {
    for traffic in (2..5).map(crowd) {
        let mut spilled = SpilledTraffic::new().unwrap();
        spilled.add(&traffic).unwrap();
        let (mut whole, mut pieces) = (Encounters::default(), Encounters::default());
        whole.extend(search(&traffic), f64::INFINITY);
        assert!(spilled.spans(1).len() > 1 && !whole.companies.is_empty());
        for (span, _) in spilled.spans(1) {
            let piece = spilled.load(span.widened(Encounters::MARGIN_S)).unwrap();
            pieces.extend(Encounters::of(&piece, span, span, &Progress::default()).unwrap(), span.end);
        }
        assert_eq!(pieces, whole);
    }
}

#[test]
fn history_lowers_the_usual_room_only_where_ships_have_passed_close() {
    let pass_at = |at: LonLat, abeam: f64, day: f64| {
        let tracks =
            vec![straight(at, 90.0, 12.0, [0.0, 30.0]), straight(at.moved([0.0, abeam]), 270.0, 12.0, [0.0, 30.0])];
        let pass = search(&traffic(tracks)).passes.remove(0);
        Pass { time: pass.time + day * 86_400.0, ..pass }
    };
    let usual = UsualPasses::of(&(1..=40).map(|day| pass_at(SEA, 140.0, day.into())).collect::<Vec<_>>());
    let [channel, open] = [SEA, SEA.moved([0.0, 20_000.0])].map(|at| usual.room(&pass_at(at, 300.0, 0.0)));
    // 120 m between hulls of 120 m, drawn a little towards the guess for open water.
    assert!(channel.1 == 40 && (channel.0 - 1.16).abs() < 0.02, "{channel:?}");
    assert_eq!(open, (OPEN_WATER_ROOM, 0));
}
