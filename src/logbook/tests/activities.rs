//! Dividing a vessel's time.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::Activity::*;
use super::*;
use crate::ais::{Span, Vessel};

const DOVER: LonLat = LonLat::new(1.3370, 51.1255);
const CALAIS: LonLat = LonLat::new(1.8620, 50.9685);
const CALAIS_ROADS: LonLat = LonLat::new(1.72, 51.02);

/// It lies at anchor over midnight.
fn crossing() -> Ship {
    let outward = Ship::lying_at(DOVER, 12.0).lie_fast(6.0).steer(0.4, |_| (3.0, 120.0)).make_for(CALAIS_ROADS, 10.0);
    let inward = outward.steer(0.3, |_| (2.0, 110.0)).swing(9.0).make_for(CALAIS.moved([-2000.0, 1000.0]), 8.0);
    inward.make_for(CALAIS, 3.0).lie_fast(7.0)
}

#[test]
fn a_crossing_reads_the_same_at_any_rate_of_reports_and_with_a_wrong_status() {
    for (interval, status) in [(30.0, None), (360.0, Some(0)), (1200.0, None), (30.0, Some(5))] {
        let ship = crossing().showing([12.0, 99.0], |_, report| Report { status, ..*report });
        let log = written(&heard(&[ship], interval)).vessels.remove(0);
        let mut main = activities(&log);
        main.retain(|&activity| activity != Manoeuvring);
        assert_eq!(main, [Berth, Passage, Anchor, Passage, Berth], "every {interval} s: {:#?}", log.entries);
        let anchored = log.entry_at(24.0 * HOUR).unwrap();
        assert!((anchored.span.seconds() - 9.0 * HOUR).abs() <= 2.0 * interval.max(180.0), "{anchored:?}");
        assert_eq!((anchored.place.as_str(), log.share_heard()), ("Off Calais", 1.0));
        let [dover, calais] = &log.calls()[..] else { panic!("two calls: {:?}", log.calls()) };
        assert!(dover.harbour.starts_with("Dover") && calais.harbour == "Calais");
        assert!((39_000.0..44_000.0).contains(&calais.metres_to_it), "{calais:?}");
    }
}

#[test]
fn the_same_slow_circles_are_fishing_for_a_trawler_and_waiting_for_a_freighter() {
    let ship = Ship::at(MID_ATLANTIC, 0.0).sail(3.0, 10.0, 90.0);
    let ship = ship.steer(5.0, |last| (3.0, f64::from(last.cog) + 3.0)).sail(3.0, 10.0, 90.0);
    for (ship_type, activity) in [(30, Fishing), (70, Drifting)] {
        let mut traffic = heard(std::slice::from_ref(&ship), 60.0);
        traffic.vessels[0].ship_type = Some(ship_type);
        assert_eq!(activities(&written(&traffic).vessels[0]), [Passage, activity, Passage]);
    }
}

#[test]
fn a_ship_that_is_set_steadily_along_is_drifting_and_not_at_anchor() {
    for knots in [0.4, 2.2] {
        let ship =
            Ship::at(MID_ATLANTIC, 0.0).sail(3.0, 12.0, 90.0).steer(8.0, |_| (knots, 200.0)).sail(3.0, 12.0, 90.0);
        assert_eq!(activities(&written(&heard(&[ship], 60.0)).vessels[0]), [Passage, Drifting, Passage], "{knots} kn");
    }
}

#[test]
fn a_silence_is_an_entry_and_counts_against_the_share_heard() {
    let ship = Ship::at(MID_ATLANTIC, 0.0).sail(20.0, 12.0, 90.0).unheard([5.0, 10.0]);
    let log = written(&heard(&[ship], 60.0)).vessels.remove(0);
    assert_eq!(activities(&log), [Passage, NotHeard, Passage]);
    assert_eq!(log.entries[1].span, Span::new(5.0 * HOUR - 60.0, 10.0 * HOUR));
    assert!((log.share_heard() - 0.75).abs() < 0.005 && (log.entries[1].metres / 1852.0 - 60.0).abs() < 0.5);
}

#[test]
fn any_track_is_divided_from_its_first_report_to_its_last_with_no_holes_and_survives_storing() {
    let mut rng = StdRng::seed_from_u64(7);
    for interval in [30.0, 600.0, HOUR] {
        let random_ship = |start: LonLat| {
            let mut ship = Ship::lying_at(start, f64::from(rng.random_range(0..24)));
            for _ in 0..8 {
                let (hours, course) = (rng.random_range(0.2..9.0), rng.random_range(0.0..360.0));
                ship = match rng.random_range(0..4) {
                    0 => ship.lie_fast(hours),
                    1 => ship.swing(hours),
                    _ => ship.sail(hours, rng.random_range(0.0..16.0), course),
                };
            }
            let from = rng.random_range(24.0..40.0);
            ship.unheard([from, from + rng.random_range(0.0..30.0)])
        };
        let starts = [DOVER, CALAIS, MID_ATLANTIC, LonLat::new(179.99, -17.0), LonLat::new(10.0, 84.0)];
        let traffic = heard(&Vec::from_iter(starts.repeat(4).into_iter().map(random_ship)), interval);
        let logbook = written(&traffic);
        for (vessel, voyages) in traffic.by_vessel() {
            let log = logbook.of_ship(vessel.id()).unwrap();
            assert_eq!(log.span(), Span::new(voyages[0].start(), voyages[voyages.len() - 1].end()));
            assert!(log.entries.array_windows().all(|[one, next]| one.span.end == next.span.start), "{log:#?}");
            assert!(log.entries.iter().all(|entry| entry.span.seconds() >= 0.0 && entry.metres.is_finite()));
        }
        let day = DayRecord::of(&traffic, 1, Classifier::shipped().unwrap(), &Progress::default()).unwrap();
        let [tracks, measures] = day.to_bytes().unwrap();
        assert_eq!(DayRecord::from_bytes([&tracks, &measures]).unwrap().measures, day.measures);
        assert!(DayRecord::from_bytes([&tracks, &measures[..measures.len() / 2]]).is_err());
    }
}

#[test]
fn a_ship_that_keeps_her_imo_number_under_a_new_mmsi_is_one_ship_if_she_could_be() {
    let whole = Ship::at(MID_ATLANTIC, 0.0).sail(20.0, 12.0, 90.0);
    let ships = |next: Ship, imo| {
        let mut traffic = heard(&[whole.clone().unheard([9.0, 99.0]), next.unheard([0.0, 11.0])], 60.0);
        traffic.vessels.iter_mut().for_each(|vessel| *vessel = Vessel { imo: Some(imo), ..vessel.clone() });
        written(&traffic).vessels
    };
    let [log] = &ships(whole.clone(), 9_074_729)[..] else { panic!("one ship") };
    assert_eq!(Vec::from_iter(log.entries.iter().map(|entry| entry.mmsi)), [1, 1, 2]);
    assert_eq!(log.changes(), [(11.0 * HOUR, "MMSI 000000002, in place of 000000001".into())]);

    let far_off = Ship::at(MID_ATLANTIC.moved([0.0, 900_000.0]), 0.0).sail(20.0, 12.0, 90.0);
    for (next, imo) in [(far_off, 9_074_729), (whole.clone(), 9_074_728), (whole.clone(), 1_234_567)] {
        assert_eq!(ships(next, imo).len(), 2, "IMO {imo}");
    }
}
