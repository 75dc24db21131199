use super::*;
use crate::ais::{Report, ShipClass, Vessel};
use crate::casebook::ZoneRule;
use crate::detect::{Detector, Thresholds};
use crate::geo::{KNOT, LonLat};

const SEA: LonLat = LonLat::new(-30.0, 45.0);

/// From 12 NM west of [`SEA`], on legs of minutes, knots and course.
fn sailed(ship_type: u8, interval: u32, legs: &[(u32, f32, f32)]) -> Traffic {
    let mut reports = vec![Report::new(0.0, SEA.destination(270.0, 12.0 * 1852.0), 12.0, 90.0)];
    for &(minutes, sog, cog) in legs {
        for _ in 0..minutes {
            let last = reports[reports.len() - 1];
            reports.push(Report::new(
                last.time + 60.0,
                last.at.destination(cog.into(), f64::from(sog) * KNOT * 60.0),
                sog,
                cog,
            ));
        }
    }
    let heard = reports.into_iter().step_by(interval as usize).collect();
    Traffic::of_ships([(Vessel { mmsi: 1, ship_type: Some(ship_type), ..Vessel::default() }, vec![heard])])
}

fn raised(traffic: &Traffic, zone: Zone, scored: &[Finding]) -> Vec<Finding> {
    apply_zones(scored, (traffic, Span::ALWAYS), &[Arc::new(zone)], &WaitingPlaces::default()).unwrap()
}

fn cable() -> Zone {
    Zone::cable("Atlantic 1", vec![LonLat::new(-30.0, 40.0), LonLat::new(-30.0, 50.0)])
}

const DRAGGING: [(u32, f32, f32); 3] = [(45, 12.0, 90.0), (60, 6.5, 90.0), (90, 12.0, 90.0)];

#[test]
fn slowing_stopping_and_recrossing_name_the_cable_and_a_steady_crossing_is_nothing() {
    let to_and_fro = [(75, 12.0, 90.0), (30, 12.0, 270.0), (30, 12.0, 90.0), (30, 12.0, 270.0)];
    for interval in [1, 10] {
        assert_eq!(raised(&sailed(70, interval, &[(180, 12.0, 90.0)]), cable(), &[]), []);
        for (legs, reason) in [
            (&DRAGGING[..], "Crossed Atlantic 1 at 6.5 kn, against its usual 12.0 kn"),
            (&[(60, 12.0, 90.0), (90, 0.0, 90.0), (60, 12.0, 90.0)], "Stopped over Atlantic 1"),
            (&to_and_fro, "Crossed Atlantic 1 4 times"),
        ] {
            let found = raised(&sailed(70, interval, legs), cable(), &[]);
            assert!(found.len() == 1 && found[0].reason.starts_with(reason) && found[0].rate < 0.3, "{found:?}");
        }
    }
}

#[test]
fn a_ship_that_eases_down_over_an_hour_ranks_below_one_that_drags() {
    let rate = |legs: &[(u32, f32, f32)]| raised(&sailed(70, 1, legs), cable(), &[])[0].rate;
    let easing = (0..11).map(|step| (6, 12.0 - 0.5 * step as f32, 90.0));
    let eased: Vec<_> = easing.chain([(60, 6.5, 90.0), (90, 12.0, 90.0)]).collect();
    // It loses a sixth of its speed in the quarter hour that is judged, which takes 0.67 off its score.
    assert!((4.0..5.5).contains(&(rate(&eased) / rate(&DRAGGING))), "{} {}", rate(&eased), rate(&DRAGGING));
}

#[test]
fn a_cable_takes_in_the_slowing_that_the_models_found_there_and_no_other() {
    let slowing = Finding { kind: Kind::Speed, start: 2700.0, end: 6300.0, rate: 0.003, ..Finding::example() };
    let silence = Finding { kind: Kind::Silence, ..slowing.clone() };
    let found = raised(&sailed(70, 1, &DRAGGING), cable(), &[slowing, silence]);
    assert_eq!(
        found.iter().map(|it| (it.kind, it.rate)).collect::<Vec<_>>(),
        [(Kind::Cable, 0.001), (Kind::Silence, 0.003)]
    );
}

#[test]
fn an_area_is_closed_to_its_classes_even_if_no_report_falls_inside() {
    let corners = [[-400.0, -400.0], [400.0, -400.0], [400.0, 400.0], [-400.0, 400.0]].map(|by| SEA.moved(by));
    let zone = Zone { classes: [ShipClass::Tanker].into(), ..Zone::new("Wind farm", ZoneRule::Closed, corners.into()) };
    for interval in [1, 8] {
        let entries = |ship_type| raised(&sailed(ship_type, interval, &[(120, 12.0, 90.0)]), zone.clone(), &[]);
        assert_eq!(entries(70), []);
        let [entry] = &entries(80)[..] else { panic!("one entry") };
        assert!(entry.kind == Kind::ClosedArea && entry.span().contains(3600.0) && entry.span().seconds() <= 480.0);
        assert!(entry.reason.contains("Wind farm") && entry.reason.ends_with("closed to tanker vessels"));
    }
}

#[test]
fn a_voyage_wholly_inside_a_closed_area_is_one_entry() {
    let corners = [(-40.0, 40.0), (-20.0, 40.0), (-20.0, 50.0), (-40.0, 50.0)].map(|(lon, lat)| LonLat::new(lon, lat));
    let found = raised(&sailed(30, 1, &DRAGGING), Zone::new("Reserve", ZoneRule::Closed, corners.into()), &[]);
    assert_eq!(found.iter().map(Finding::span).collect::<Vec<_>>(), [Span::new(0.0, 195.0 * 60.0)]);
}

#[test]
fn an_entry_is_listed_at_any_alarm_rate() {
    let entry = Finding { kind: Kind::ClosedArea, rate: 0.03, ..Finding::example() };
    for thresholds in [
        Thresholds { alarm_rate: 0.0, ..Thresholds::default() },
        Thresholds { class_rates: [(entry.class, 0.0)].into(), ..Thresholds::default() },
        Thresholds { own: [(Detector::Combined, 1e9)].into(), ..Thresholds::default() },
    ] {
        assert!(thresholds.passes(Detector::Combined, &entry));
        assert!(!thresholds.passes(Detector::Combined, &Finding { kind: Kind::Stop, ..entry.clone() }));
    }
}

#[test]
fn a_boat_at_its_berth_has_not_entered_but_one_that_leaves_or_lies_at_sea_has() {
    let hirtshals = LonLat::new(9.96, 57.592);
    for (at, status, knots, entries) in [
        (hirtshals, None, 0.0, 0),
        (hirtshals, Some(7), 0.0, 0),
        (hirtshals, Some(5), 6.0, 1),
        (SEA, Some(5), 0.0, 0),
        (SEA, Some(1), 0.0, 1),
        (SEA, None, 0.0, 1),
    ] {
        let report = |minute: u32| {
            let sailed = f64::from(minute.saturating_sub(50)) * 60.0 * KNOT * f64::from(knots);
            let fix = at.moved([f64::from(minute % 3) * 10.0, sailed]);
            Report { status, ..Report::new(f64::from(minute) * 60.0, fix, if minute > 50 { knots } else { 0.0 }, 0.0) }
        };
        let traffic = Traffic::of_ships([(Vessel::default(), vec![(0..60).map(report).collect()])]);
        let corners = [[-9e3, -9e3], [9e3, -9e3], [9e3, 9e3], [-9e3, 9e3]].map(|by| at.moved(by));
        let found = raised(&traffic, Zone::new("Coast", ZoneRule::Closed, corners.into()), &[]);
        assert_eq!(found.len(), entries, "{at:?} {status:?} {knots}");
    }
}
