//! Learning places from logbooks, and what the expert's places do to a logbook.

use std::collections::BTreeMap;

use super::*;
use crate::places::{Place, PlaceEdits, PlaceKind, Places};

/// On the Rhine, which the shoreline lacks.
const RIVER: LonLat = LonLat::new(7.0, 50.9);

fn builder(traffic: &Traffic) -> LogbookBuilder {
    let mut builder = LogbookBuilder::default();
    for day in days_of(traffic) {
        builder
            .add(DayRecord::of(traffic, day, Classifier::shipped().unwrap(), &Progress::default()).unwrap(), |_| true);
    }
    builder
}

fn learned(traffic: &Traffic, kind: PlaceKind) -> Vec<Place> {
    builder(traffic).learn_places(&BTreeMap::new()).into_iter().filter(|place| place.kind == kind).collect()
}

#[test]
fn ships_that_swing_near_one_another_make_an_anchorage() {
    let ships = [0.0, 900.0, 1800.0].map(|east| Ship::lying_at(MID_ATLANTIC.moved([east, 0.0]), 0.0).swing(8.0));
    let [roads] = &learned(&heard(&ships, 180.0), PlaceKind::Anchorage)[..] else { panic!("one anchorage") };
    assert!(ships.iter().flat_map(|ship| &ship.0).all(|report| roads.contains(report.at)) && roads.radius < 1500.0);
}

#[test]
fn boardings_make_a_pilot_station() {
    let ship = |hour: f64| Ship::at(MID_ATLANTIC, hour).sail(2.0, 8.0, 90.0);
    let boat = |hour: f64| super::dealings::companion(&ship(hour), [hour + 1.0, hour + 1.05]);
    let mut traffic = heard(&[ship(0.0), ship(5.0), boat(0.0), boat(5.0)], 30.0);
    traffic.vessels[2..].iter_mut().for_each(|boat| (boat.ship_type, boat.length) = (Some(50), Some(18.0)));
    let [station] = &learned(&traffic, PlaceKind::PilotStation)[..] else { panic!("one station") };
    assert!(station.contains(ship(0.0).0[120].at));
}

#[test]
fn a_spot_where_all_must_stop_on_their_way_is_a_lock_unless_others_pass_it() {
    let locking = |hour: f64| {
        let up = Ship::lying_at(RIVER, hour).steer(1.0, |_| (6.5, 0.0)).steer(0.15, |_| (2.0, 0.0));
        up.lie_fast(0.5).steer(0.15, |_| (2.0, 0.0)).steer(1.0, |_| (6.5, 0.0))
    };
    let mut ships = [0.0, 3.0, 6.0].map(locking).to_vec();
    let traffic = |ships: &[Ship]| {
        let mut traffic = heard(ships, 60.0);
        traffic.vessels.iter_mut().for_each(|tow| (tow.ship_type, tow.length) = (Some(31), Some(30.0)));
        traffic
    };
    let [lock] = &learned(&traffic(&ships), PlaceKind::Lock)[..] else { panic!("one lock") };
    assert!(lock.contains(ships[0].0[170].at));
    let water = Places::new(&learned(&traffic(&ships), PlaceKind::Waterway), &PlaceEdits::default());
    assert!(!water.around(ships[0].0[60].at).is_empty() && water.around(RIVER.moved([2000.0, 0.0])).is_empty());

    ships.push(Ship::lying_at(RIVER, 10.0).steer(3.0, |_| (6.5, 0.0)));
    assert_eq!(learned(&traffic(&ships), PlaceKind::Lock), []);
}

#[test]
fn the_data_ends_where_ships_are_lost_at_speed_and_nobody_is_heard_beyond() {
    let ship = |hour: f64, hours| Ship::at(MID_ATLANTIC.moved([0.0, 100.0 * hour]), hour).sail(hours, 12.0, 90.0);
    let witness = Ship::lying_at(MID_ATLANTIC.moved([0.0, -50_000.0]), 0.0).swing(23.0);
    let mut ships = vec![ship(2.0, 4.0), ship(5.0, 4.0), ship(8.0, 4.0), witness];
    let end = ships[0].now().at;
    let is_edge =
        |ships: &[Ship]| learned(&heard(ships, 60.0), PlaceKind::DataEdge).iter().any(|edge| edge.contains(end));
    assert!(is_edge(&ships));
    ships.push(ship(5.0, 8.0));
    assert!(!is_edge(&ships));
}

#[test]
fn the_experts_place_and_role_overrule_what_was_worked_out() {
    let traffic = heard(&[Ship::lying_at(MID_ATLANTIC, 0.0).swing(8.0)], 180.0);
    let mut edits = PlaceEdits::default();
    edits.replace(None, Some(Place::new(PlaceKind::Installation, MID_ATLANTIC, 800.0, "Loading buoy".into())));
    let roles = BTreeMap::from([(traffic.vessels[0].id(), Role::Service)]);
    let log = builder(&traffic).finish(&Places::new(&[], &edits), &roles).vessels.remove(0);
    assert_eq!((activities(&log), log.entries[0].place.as_str()), (vec![Activity::Berth], "Loading buoy"));
    assert_eq!((log.identification.words().as_str(), log.calls().len()), ("Service craft, as you have set it", 0));
    assert_eq!(activities(&written(&traffic).vessels[0]), [Activity::Anchor]);
}
