//! Drawn lanes and their rules, laid over findings.

use super::*;
use crate::ais::{ShipClass, Span};
use crate::lanes::tests::{fork, km, sail};
use crate::lanes::{Anchor, Edit, ExpertLanes, LaneGraph, Rules};

fn after(edits: &[Edit], findings: &[Finding], traffic: &Traffic) -> Vec<Finding> {
    let graph = edits.iter().fold(fork().1, |graph, edit| graph.edited(edit).unwrap());
    apply_lanes(findings, traffic, &ExpertLanes::new(&graph).unwrap(), Span::ALWAYS)
}

/// On the fork's trunk, 24 vessels sail east at 12 knots and 22 west at 18.
#[test]
fn each_rule_lists_just_the_vessels_that_break_it_and_names_itself() {
    let (mut traffic, _) = fork();
    traffic.vessels[..5].iter_mut().for_each(|vessel| vessel.ship_type = Some(80));
    traffic.vessels[5..8].iter_mut().for_each(|vessel| vessel.ship_type = Some(70));
    sail(&mut traffic, &[km(-15.0, -10.0), km(-15.0, 10.0)], 3, 20.0, 100.0);
    let name = Edit::Name { nodes: vec![], edges: vec![0], name: "Trunk".into() };
    let rules = |rules| Edit::Rules(vec![0], rules);
    for (edit, count, reason) in [
        (Edit::OneWay(0, Some(true)), 22, "in Trunk, which is one-way on 090°"),
        (Edit::OneWay(0, Some(false)), 24, "in Trunk, which is one-way on 270°"),
        (rules(Rules { closed: true, ..Rules::default() }), 46, "in Trunk, which is closed"),
        (rules(Rules { max_knots: Some(12.0), ..Rules::default() }), 22, "Made up to 18.0 kn for 5"),
        (
            rules(Rules { classes: [ShipClass::Cargo].into(), ..Rules::default() }),
            5,
            "cargo vessels only; its class is tanker",
        ),
    ] {
        let breaches = after(&[name.clone(), edit], &[], &traffic);
        assert_eq!(breaches.len(), count, "{reason}");
        assert!(
            breaches.iter().all(|it| it.kind == Kind::Breach && it.reason.contains(reason)),
            "{}",
            breaches[0].reason
        );
        let none = Thresholds { alarm_rate: 0.0, ..Thresholds::default() };
        assert!(breaches.iter().all(|breach| none.passes(Detector::Combined, breach)));
    }
}

#[test]
fn a_vessel_heard_once_an_hour_can_breach_and_one_wild_report_cannot() {
    let mut traffic = Traffic::default();
    sail(&mut traffic, &[km(-160.0, 0.0), km(100.0, 0.0)], 2, 12.0, 0.0);
    traffic.voyages[0].reports.retain(|report| report.time % 3600.0 == 0.0);
    traffic.voyages[1]
        .reports
        .iter_mut()
        .enumerate()
        .for_each(|(i, report)| report.sog = if i == 400 { 30.0 } else { 9.0 });
    let limit = Edit::Rules(vec![0], Rules { max_knots: Some(10.0), ..Rules::default() });
    assert_eq!(after(&[limit], &[], &traffic).iter().map(|breach| breach.voyage).collect::<Vec<_>>(), [0]);
}

#[test]
fn a_vessel_in_its_own_lane_does_not_breach_one_that_overlaps_it() {
    let mut traffic = Traffic::default();
    sail(&mut traffic, &[km(0.0, 0.8), km(-30.0, 0.8)], 1, 12.0, 0.0);
    let beside = Edit::Connect(Anchor::Water(km(0.0, 1.2)), Anchor::Water(km(-30.0, 1.2)));
    assert_eq!(after(&[Edit::OneWay(0, Some(true))], &[], &traffic).len(), 1);
    assert_eq!(after(&[Edit::OneWay(0, Some(true)), beside], &[], &traffic), []);
}

#[test]
fn a_lane_clears_what_is_only_off_the_routes_and_leaves_the_rest_of_a_finding() {
    let mut traffic = Traffic::default();
    sail(&mut traffic, &[km(-5.0, 4.0), km(-25.0, 4.0)], 1, 12.0, 0.0);
    let (vessel, span) = (&traffic.vessels[0], traffic.voyages[0].span());
    let found =
        |kind, rate| Finding { rate, ..Finding::new(Detector::Combined, kind, (vessel, 0), span, km(-15.0, 4.0)) };
    let off_lane =
        |otherwise| Finding { off_route: Some(Box::new(OffRoute { span, otherwise })), ..found(Kind::OffLane, 0.1) };
    let kinds = |edit: Edit, finding| {
        after(&[edit], &[finding], &traffic).iter().map(|it| (it.kind, it.rate)).collect::<Vec<_>>()
    };
    let lane = |to| Edit::Connect(Anchor::Water(km(-5.0, 4.0)), Anchor::Water(to));

    assert_eq!(kinds(lane(km(-25.0, 4.0)), off_lane(None)), []);
    assert_eq!(kinds(Edit::Width(vec![0], 9000.0), off_lane(None)), []);
    assert_eq!(kinds(lane(km(-25.0, 4.0)), off_lane(Some(found(Kind::Speed, 0.7)))), [(Kind::Speed, 0.7)]);
    for partly in [lane(km(-17.0, 4.0)), lane(km(-15.0, 14.0)), Edit::Width(vec![0], 7000.0)] {
        assert_eq!(kinds(partly, off_lane(None)), [(Kind::OffLane, 0.1)]);
    }
    assert_eq!(kinds(lane(km(-25.0, 4.0)), found(Kind::Stop, 0.1)), [(Kind::Stop, 0.1)]);

    // Widening a lane of a separation scheme does not make the wrong way ordinary.
    let mut scheme: LaneGraph = fork().1.edited(&Edit::Width(vec![0], 9000.0)).unwrap();
    scheme.edges[0].usually_one_way = true;
    assert_eq!(apply_lanes(&[off_lane(None)], &traffic, &ExpertLanes::new(&scheme).unwrap(), Span::ALWAYS).len(), 1);
}
