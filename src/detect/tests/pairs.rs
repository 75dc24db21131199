//! Incidents between ships, and identity.

use super::ship::*;
use super::*;
use crate::ais::{Particular, Report, Span, Statement, Statements};
use crate::geo::{KNOT, LonLat};

/// The hour at which the ships of each scene meet.
const MEET: f64 = 6.0;

/// Steaming steadily, and at so many metres east and north of the meeting place after [`MEET`] hours.
fn bound_for(offset: [f64; 2], knots: f32, course: f64) -> Ship {
    let at = |time: f64| MID_ATLANTIC.moved(offset).destination(course, f64::from(knots) * KNOT * (time - MEET * HOUR));
    let times = (0..=(MEET * HOUR / 30.0) as u32).map(|tick| 30.0 * f64::from(tick));
    Ship(times.map(|time| Report::new(time, at(time), knots, course as f32)).collect())
}

fn listed_in(traffic: &Traffic) -> Vec<Finding> {
    listed(&learned_from(traffic), traffic, 1.0)
}

fn summary(found: &[Finding]) -> Vec<(Kind, u64, Vec<u64>)> {
    found.iter().map(|it| (it.kind, it.mmsi, it.others.clone())).collect()
}

fn typed(ships: &[Ship], types: [u8; 2]) -> Traffic {
    let mut traffic = heard(ships, 30.0);
    traffic.vessels.iter_mut().zip(types).for_each(|(vessel, code)| vessel.ship_type = Some(code));
    traffic
}

#[test]
fn a_collision_is_one_finding_that_names_both_whichever_way_it_ends_and_at_any_angle() {
    let stopping = |ship: Ship, course| ship.steer(0.3, move |last| (0.7 * last.sog, course)).sail(2.0, 10.0, course);
    for (course, interval) in [(100.0, 30.0), (180.0, 60.0), (265.0, 120.0)] {
        let (own, other) = (|| bound_for([0.0; 2], 14.0, 90.0), || bound_for([30.0, 20.0], 9.0, course));
        let endings = [
            ([stopping(own(), 90.0), other()], "2 fell silent"),
            ([stopping(own(), 90.0), stopping(other(), course)], "2 slowed from 9 to 0 kn"),
            ([own().sail(2.0, 14.0, 90.0), stopping(other(), course)], "1 went on at 14 kn"),
        ];
        for (ships, words) in endings {
            let found = findings(&ships, interval);
            assert_eq!(summary(&found), [(Kind::Collision, 1, vec![2])], "{course} {words}: {found:#?}");
            assert!(found[0].reason.contains(words) && found[0].score() > 4.0, "{found:#?}");
        }
    }
}

#[test]
fn a_close_pass_is_a_finding_in_open_water_and_not_for_a_pilot_or_where_all_pass_so() {
    let passing = |abeam: f64| {
        [
            bound_for([0.0; 2], 14.0, 90.0).sail(2.0, 14.0, 90.0),
            bound_for([0.0, abeam], 12.0, 270.0).sail(2.0, 12.0, 270.0),
        ]
    };
    assert_eq!(summary(&findings(&passing(200.0), 30.0)), [(Kind::CloseQuarters, 1, vec![2])]);
    assert_eq!(findings(&passing(1500.0), 30.0), []);
    assert_eq!(listed_in(&typed(&passing(200.0), [70, 50])), []);
    let later = |days: u32| {
        passing(200.0).map(|ship| {
            Ship(ship.0.iter().map(|it| Report { time: it.time + f64::from(days) * 86_400.0, ..*it }).collect())
        })
    };
    let channel = findings(&(0..12).flat_map(later).collect::<Vec<_>>(), 30.0);
    assert!(channel.iter().all(|it| it.kind != Kind::CloseQuarters), "{channel:#?}");
}

/// Both ease down over a mile or so, to end 120 m apart.
fn meeting(knots: f32) -> [Ship; 2] {
    let first = bound_for([0.0; 2], 12.0, 90.0).sail(0.25, knots, 90.0);
    let second = bound_for([0.0; 2], 12.0, 180.0).sail(0.25, knots, 180.0);
    let [end, other_end] = [&first, &second].map(|ship| ship.0[ship.0.len() - 1].at);
    let second = Ship(
        second
            .0
            .iter()
            .map(|it| Report { at: it.at.moved(other_end.offset_to(end.moved([0.0, 120.0]))), ..*it })
            .collect(),
    );
    [(first, 90.0), (second, 0.0)].map(|(ship, course)| ship.steer(3.75, |_| (knots, 90.0)).sail(6.0, 12.0, course))
}

#[test]
fn a_meeting_takes_the_place_of_both_stops_and_tugs_and_pair_trawlers_have_none() {
    for interval in [30.0, 1800.0] {
        let found = findings(&meeting(0.3), interval);
        let during: Vec<_> = found.iter().filter(|it| it.span().contains(8.0 * HOUR)).cloned().collect();
        assert_eq!(summary(&during), [(Kind::Meeting, 1, vec![2])], "{found:#?}");
    }
    for (knots, types) in [(0.3, [70, 52]), (3.0, [30, 30])] {
        assert!(listed_in(&typed(&meeting(knots), types)).iter().all(|it| it.kind != Kind::Meeting), "{types:?}");
    }
}

#[test]
fn two_ships_that_go_dark_together_are_one_finding_unless_everybody_did() {
    let [first, second] = meeting(0.3);
    let witness = bound_for([0.0, 20_000.0], 4.0, 90.0).sail(10.0, 4.0, 90.0);
    let ships = [first.clone().unheard([5.9, 10.3]), second.clone().unheard([5.8, 10.2]), witness];
    assert_eq!(summary(&findings(&ships, 30.0)), [(Kind::DarkTogether, 1, vec![2])]);
    let outage = findings(&[first, second].map(|ship| ship.unheard([5.85, 10.3])), 30.0);
    assert!(outage.iter().all(|it| it.kind != Kind::DarkTogether), "{outage:#?}");
}

#[test]
fn a_turn_that_avoids_a_ship_ranks_lower_and_names_it() {
    let mut own = bound_for([0.0; 2], 14.0, 90.0);
    own.0.truncate(own.0.len() - 24);
    let own = own.sail(0.3, 14.0, 150.0).sail(0.3, 14.0, 30.0).sail(4.0, 14.0, 90.0);
    let turn = |abeam: f64| {
        let traffic = heard(&[own.clone(), bound_for([0.0, abeam], 12.0, 270.0).sail(2.0, 12.0, 270.0)], 30.0);
        score(&learned_from(&traffic), &traffic).findings.into_iter().find(|it| it.mmsi == 1).unwrap()
    };
    let (needless, avoiding) = (turn(9000.0), turn(50.0));
    assert!(
        needless.others.is_empty() && avoiding.others == [2] && avoiding.reason.contains("given way to 2"),
        "{avoiding:?}"
    );
    assert!(avoiding.score() < needless.score() - 0.4, "{avoiding:?} {needless:?}");
}

#[test]
fn one_mmsi_in_two_places_is_a_finding() {
    let mut traffic = heard(&[Ship::on_passage(), Ship::at(LonLat::new(-44.0, 31.0), 5.0).sail(3.0, 12.0, 90.0)], 60.0);
    (0..).zip(&mut traffic.vessels).for_each(|(ship, vessel)| (vessel.mmsi, vessel.ship) = (219_000_001, ship));
    let found = listed_in(&traffic);
    assert_eq!(summary(&found), [(Kind::SharedMmsi, 219_000_001, vec![219_000_001])]);
    assert_eq!(found[0].other_voyages(&traffic).collect::<Vec<_>>(), [0]);
}

#[test]
fn a_copy_of_a_track_by_a_wrong_clock_is_not_listed_as_a_second_ship() {
    let late = Ship::on_passage().0.into_iter().map(|report| Report { time: report.time + HOUR, ..report });
    let mut traffic = heard(&[Ship::on_passage(), Ship(late.collect())], 60.0);
    (0..).zip(&mut traffic.vessels).for_each(|(ship, vessel)| (vessel.mmsi, vessel.ship) = (219_000_001, ship));
    let found = score(&learned_from(&traffic), &traffic).findings;
    let shared: Vec<_> = found.iter().filter(|finding| finding.kind == Kind::SharedMmsi).collect();
    let [copy] = shared[..] else { panic!("{found:#?}") };
    assert!(copy.rate > 0.5 && copy.reason.ends_with("a clock may be wrong"), "{copy:?}");
}

#[test]
fn a_new_name_under_way_is_a_finding_and_one_garbled_message_or_a_new_voyage_is_not() {
    let renamed = |ship: Ship, hours: [f64; 2]| {
        let mut traffic = heard(&[ship], 60.0);
        let said = |name: &str, [from, to]: [f64; 2]| Statement {
            particular: Particular::Name(name.into()),
            span: Span::new(from * HOUR, to * HOUR),
        };
        traffic.vessels[0].changes = Statements(vec![said("NORD STAR", [0.0, 10.0]), said("OCEAN PEARL", hours)]);
        listed_in(&traffic)
            .into_iter()
            .filter(|it| it.kind == Kind::IdentityChange)
            .map(|it| it.reason)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        renamed(Ship::on_passage(), [10.1, 24.0]),
        ["While under way, it changed its name from NORD STAR to OCEAN PEARL"]
    );
    assert!(renamed(Ship::on_passage(), [5.0, 5.0]).is_empty());
    assert!(renamed(Ship::on_passage().unheard([10.0, 20.0]), [20.1, 24.0]).is_empty());
}
