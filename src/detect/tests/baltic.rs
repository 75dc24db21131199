//! A trained detector on the simulated Baltic: traffic that it has not seen.

use std::sync::LazyLock;

use super::*;
use crate::ais::{Cadence, Voyage};
use crate::geo::LonLat;
use crate::lanes::LaneGraph;
use crate::model::{Feature, ForecasterSettings, Point};
use crate::samples::{Baltic, Incident, Showcase, Simulation};
use crate::stats::median;

fn learn(voyages: usize, max_epochs: usize) -> Learned {
    let history = Baltic { seed: 1, voyages, incidents: false }.simulate().traffic;
    let forecaster =
        ForecasterSettings { hidden: 32, max_epochs, windows_per_epoch: 30_000, ..ForecasterSettings::default() };
    let settings = LearnSettings { forecaster, ..LearnSettings::default() };
    let lanes = LaneGraph::new(Baltic::NODES, Baltic::EDGES);
    Learned::learn(&history, &lanes, &settings, None, &Progress::default()).unwrap()
}

static LEARNED: LazyLock<Learned> = LazyLock::new(|| learn(500, 10));
static LATER: LazyLock<Simulation> = LazyLock::new(|| Baltic { seed: 2, voyages: 300, incidents: true }.simulate());

fn shown(traffic: &Traffic, alarm_rate: f64) -> Vec<Finding> {
    listed(&LEARNED, traffic, alarm_rate)
}

fn points(traffic: &Traffic, voyage: usize) -> Vec<Point> {
    LEARNED.points(traffic, &traffic.voyages[voyage], Detector::Combined, Cadence::Minute)
}

fn voyage_of(mmsi: u64) -> usize {
    LATER.traffic.voyages.iter().position(|voyage| LATER.traffic.vessel_of(voyage).mmsi == mmsi).unwrap()
}

#[test]
fn every_incident_is_found_as_its_own_kind() {
    let findings = shown(&LATER.traffic, 2.0);
    for planted in &LATER.planted {
        let kinds: &[Kind] = match planted.incident {
            Incident::Detour | Incident::Zigzag => &[Kind::Course, Kind::Turning],
            Incident::Loop => &[Kind::Turning, Kind::Loitering],
            Incident::UTurn => &[Kind::Diversion, Kind::Loitering, Kind::Turning],
            Incident::Drift => &[Kind::Drift, Kind::Stop],
            Incident::Jump | Incident::DrawnLeft | Incident::DrawnRight => &[Kind::Contradiction],
            Incident::Silence => &[Kind::Silence],
            Incident::WrongWay => &[Kind::WrongWay],
            Incident::OffLane => &[Kind::OffLane],
        };
        let found =
            findings.iter().filter(|f| f.mmsi == planted.mmsi && f.start <= planted.end && f.end >= planted.start);
        let found: Vec<_> = found.collect();
        assert!(found.iter().any(|finding| kinds.contains(&finding.kind)), "{planted:?}: {found:?}");
        assert!(
            found.iter().all(|finding| finding.start > planted.start - 1200.0),
            "{planted:?} begins early: {found:?}"
        );
    }
}

#[test]
fn the_showcase_ferries_differ_in_findings_and_in_uncertainty() {
    let (findings, Showcase { normal, left, right }) = (shown(&LATER.traffic, 1.0), Showcase::FERRIES);
    assert_eq!(
        [normal, left, right].map(|mmsi| findings.iter().any(|finding| finding.mmsi == mmsi)),
        [false, true, true]
    );
    let drawn = LATER.planted.iter().find(|planted| planted.mmsi == left).unwrap();
    let offset = drawn.start - LATER.traffic.voyages[voyage_of(left)].start();
    let [normal, left, right] = [normal, left, right].map(|mmsi| {
        let points = points(&LATER.traffic, voyage_of(mmsi));
        let during = points.iter().skip((offset / 60.0) as usize).take(30).filter_map(|point| point.forecast);
        median(during.map(|forecast| forecast.epistemic[Feature::Lon as usize])).unwrap()
    });
    assert!(left.min(right) > 3.0 * normal, "{normal} {left} {right}");
}

#[test]
fn uncertainty_is_high_off_the_lanes_and_against_them_and_falls_where_a_lane_is_drawn() {
    let normal = LEARNED.normal_range(Detector::Combined, Cadence::Minute);
    for incident in [Incident::OffLane, Incident::WrongWay] {
        let planted = LATER.planted.iter().find(|planted| planted.incident == incident).unwrap();
        let mut points = points(&LATER.traffic, voyage_of(planted.mmsi));
        let middle = (planted.start + planted.end) / 2.0;
        points.retain(|point| (point.step.time - middle).abs() <= 480.0);
        let level = |points: &[Point]| {
            median(points.iter().filter_map(|it| normal.epistemic_level(it.forecast.as_ref()?))).unwrap()
        };
        let (before, ends) = (level(&points), [points[0].step.at, points[points.len() - 1].step.at]);
        let mut lane = LaneGraph::new(ends, [[0, 1]]);
        lane.edges[0].drawn = true;
        crate::model::count_lanes(
            &mut points,
            &crate::lanes::ExpertLanes::new(&lane).unwrap(),
            crate::ais::ShipClass::Cargo,
        );
        assert!(before > 3.0 && level(&points) < 0.5 * before, "{incident:?}: {before}, then {}", level(&points));
    }
}

#[test]
fn ordinary_traffic_raises_about_the_alarms_asked_for() {
    let traffic = Baltic { seed: 3, voyages: 600, incidents: false }.simulate().traffic;
    let ratio = shown(&traffic, 4.0).len() as f64 / (0.04 * traffic.hours_under_way());
    assert!((0.5..2.0).contains(&ratio), "{ratio}");
}

#[test]
fn a_forecast_ignores_everything_after_it() {
    let (index, mut traffic) = (voyage_of(Showcase::FERRIES.left), LATER.traffic.clone());
    let whole = points(&traffic, index);
    // Keeps the report just after step 29, which that step is interpolated from, and moves all the later ones.
    let reports = &mut traffic.voyages[index].reports;
    let kept = reports.partition_point(|report| report.time < whole[29].step.time) + 1;
    reports[kept..].iter_mut().for_each(|report| (report.at.lat, report.sog) = (report.at.lat + 0.1, 3.0));
    let changed = points(&traffic, index);
    assert!((1..=30).all(|i| whole[i].forecast.is_some() && whole[i].forecast == changed[i].forecast));
    assert_ne!(whole[35].forecast, changed[35].forecast);
}

#[test]
fn an_outage_is_one_notice_and_no_finding() {
    let mut traffic = Baltic { seed: 4, voyages: 100, incidents: false }.simulate().traffic;
    let start = traffic.voyages.iter().map(Voyage::start).max_by_key(|&time| {
        traffic.voyages.iter().filter(|voyage| voyage.start() < time - 1500.0 && voyage.end() > time + 3000.0).count()
    });
    let outage = start.unwrap()..start.unwrap() + 1500.0;
    traffic.voyages.iter_mut().for_each(|voyage| voyage.reports.retain(|report| !outage.contains(&report.time)));
    traffic.voyages.retain(|voyage| !voyage.reports.is_empty());
    let scores = score(&LEARNED, &traffic);
    assert_eq!(scores.notices.len(), 1, "{:?}", scores.notices);
    assert!(!scores.findings.iter().any(|f| f.kind == Kind::Silence && f.start < outage.start && f.end >= outage.end));
}

#[test]
fn the_same_seed_and_a_saved_copy_give_the_same_findings() {
    let (first, second) = (learn(60, 1), learn(60, 1));
    assert!(first.save().unwrap() == second.save().unwrap());
    let reopened = Learned::load(&first.save().unwrap()).unwrap();
    let history = Baltic { seed: 1, voyages: 60, incidents: false }.simulate().traffic;
    assert!(!score(&first, &history).findings.is_empty());
    assert_eq!(score(&first, &history), score(&reopened, &history));
}

#[test]
fn other_waters_are_named_in_a_warning_and_refused_by_the_papers_criterion() {
    let mut traffic = Baltic::TINY.simulate().traffic;
    let reports = traffic.voyages.iter_mut().flat_map(|voyage| &mut voyage.reports);
    reports.for_each(|report| report.at = LonLat::new(report.at.lon - 40.0, report.at.lat));
    let progress = Progress::default();
    LEARNED.check_waters(&traffic, Detector::Combined, &progress).unwrap();
    assert!(progress.take_warnings()[0].contains("outside the learned area around 54°"));
    let refusal = LEARNED.check_waters(&traffic, Detector::Uncertainty, &Progress::default()).unwrap_err();
    assert!(refusal.to_string().contains("outside the learned area around 54°"), "{refusal}");
}
