use strum::IntoEnumIterator;

use super::*;
use crate::ais::{Report, ShipClass, VOYAGE_GAP};
use crate::geo::{KNOT, is_land, turn};

fn reports_of(simulation: &Simulation, mmsi: u64) -> &[Report] {
    let traffic = &simulation.traffic;
    &traffic.voyages.iter().find(|voyage| traffic.vessel_of(voyage).mmsi == mmsi).unwrap().reports
}

/// Metres to starboard of an edge, and the share of the way along it.
fn abeam([from, to]: [usize; 2], at: LonLat) -> (f64, f64) {
    let ([x, y], [east, north]) = (Baltic::NODES[from].offset_to(Baltic::NODES[to]), Baltic::NODES[from].offset_to(at));
    ((east * y - north * x) / x.hypot(y), (east * x + north * y) / (x * x + y * y))
}

fn metres_from_a_lane(at: LonLat) -> f64 {
    let beside = Baltic::EDGES.iter().map(|&edge| abeam(edge, at)).filter(|(_, share)| (-0.1..1.1).contains(share));
    beside.map(|(metres, _)| metres.abs()).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_seed_fixes_the_traffic() {
    assert_eq!(Baltic::TINY.simulate().traffic, Baltic::TINY.simulate().traffic);
    assert_ne!(Baltic::TINY.simulate().traffic, Baltic { seed: 1, ..Baltic::TINY }.simulate().traffic);
}

#[test]
fn the_sample_is_well_formed_afloat_and_on_its_lanes() {
    let Simulation { traffic, planted } = Baltic::SAMPLE.simulate();
    assert!(traffic.vessels.is_sorted_by(|a, b| a.mmsi < b.mmsi));
    assert!(traffic.vessels.iter().all(|vessel| vessel.label().starts_with("SIM ")));
    assert!(
        traffic
            .voyages
            .is_sorted_by(|a, b| a.vessel < b.vessel || a.vessel == b.vessel && b.start() - a.end() > VOYAGE_GAP)
    );
    for voyage in &traffic.voyages {
        assert!(voyage.reports.is_sorted_by(|a, b| a.time < b.time));
        assert!(voyage.reports.iter().step_by(5).all(|report| !is_land(report.at)));
        let vessel = traffic.vessel_of(voyage);
        let small = matches!(vessel.class(), ShipClass::Fishing | ShipClass::Pleasure);
        if !small && planted.iter().all(|planted| planted.mmsi != vessel.mmsi) {
            assert!(voyage.reports.iter().all(|report| metres_from_a_lane(report.at) < 1800.0));
        }
    }
}

#[test]
fn ordinary_positions_agree_with_speed_and_course() {
    let traffic = Baltic { incidents: false, ..Baltic::TINY }.simulate().traffic;
    let legs = traffic.voyages.iter().flat_map(|voyage| voyage.reports.windows(2));
    for leg in legs.filter(|leg| leg[1].time - leg[0].time <= 30.0) {
        let run = f64::from(leg[1].sog) * KNOT * (leg[1].time - leg[0].time);
        assert!(leg[0].at.destination(leg[1].cog.into(), run).distance(leg[1].at) < 60.0);
    }
}

#[test]
fn every_incident_shows_in_its_track() {
    let simulation = Baltic::TINY.simulate();
    assert!(simulation.planted.len() == Incident::iter().len());
    for planted in &simulation.planted {
        let reports = reports_of(&simulation, planted.mmsi);
        let legs = || reports.windows(2).filter(|leg| leg[1].time >= planted.start && leg[0].time <= planted.end);
        let most = |measure: &dyn Fn(&[Report]) -> f64| legs().map(measure).fold(f64::MIN, f64::max);
        let turns = || legs().map(|leg| turn(leg[0].cog.into(), leg[1].cog.into()));
        let shows = match planted.incident {
            Incident::Detour => most(&|leg| abeam([5, 0], leg[0].at).0) > 2400.0,
            Incident::Zigzag => turns().map(f64::abs).sum::<f64>() > 400.0,
            Incident::Loop => (turns().sum::<f64>() - 360.0).abs() < 45.0,
            Incident::UTurn => most(&|leg| turn(reports[0].cog.into(), leg[0].cog.into()).abs()) > 160.0,
            Incident::Drift => legs().filter(|leg| leg[0].sog < 1.5).count() > 30,
            Incident::Jump => most(&|leg| leg[0].at.distance(leg[1].at)) > 850.0,
            Incident::Silence => most(&|leg| leg[1].time - leg[0].time) >= 28.0 * 60.0,
            Incident::WrongWay => abeam([1, 0], reports[reports.len() / 2].at).0 < -200.0,
            Incident::OffLane => most(&|leg| metres_from_a_lane(leg[0].at)) > 6000.0,
            Incident::DrawnLeft => most(&|leg| -abeam([4, 6], leg[0].at).0) > 1500.0,
            Incident::DrawnRight => most(&|leg| abeam([4, 6], leg[0].at).0) > 1500.0,
        };
        assert!(shows, "{:?}", planted.incident);
    }
}

#[test]
fn the_showcase_moves_positions_and_leaves_courses() {
    let (simulation, ferries) = (Baltic::TINY.simulate(), Showcase::FERRIES);
    for (mmsi, aside) in [(ferries.normal, false), (ferries.left, true), (ferries.right, true)] {
        let reports = reports_of(&simulation, mmsi);
        assert_eq!(reports.iter().any(|report| abeam([4, 6], report.at).0.abs() > 1000.0), aside);
        assert!(reports.iter().all(|report| turn(345.5, report.cog.into()).abs() < 12.0));
    }
}
