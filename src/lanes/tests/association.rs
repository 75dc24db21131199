use super::*;
use crate::lanes::assignment::Flow;

#[test]
fn a_fix_is_told_from_the_vessels_own_bridge() {
    let associator = Associator::new(&fork().1);
    // 300 m south of the trunk, 10 km short of the fork: to starboard going east, to port going west.
    for (cog, offset, angle, to_end) in [(80.0, 300.0, 10.0, 10_000.0), (275.0, -300.0, -5.0, 20_000.0)] {
        let fix = associator.nearest(km(-10.0, -0.3), cog).unwrap();
        assert_eq!((fix.edge, fix.on_lane), (0, true));
        assert!((fix.offset - offset).abs() < 1.0 && (fix.angle - angle).abs() < 0.01, "{fix:?}");
        assert!((fix.to_end - to_end).abs() < 5.0, "{fix:?}");
    }
    let on_lane = |at, cog| associator.nearest(at, cog).map(|fix| fix.on_lane);
    assert_eq!(on_lane(km(-10.0, 0.0), 0.0), Some(false), "crossing");
    assert_eq!([on_lane(km(-10.0, 2.0), 90.0), on_lane(km(-10.0, 4.0), 90.0)], [Some(false), None]);
}

#[test]
fn the_index_hides_no_edge_anywhere_on_earth() {
    for origin in [LonLat::new(179.95, -62.0), LonLat::new(-179.99, 0.0), LonLat::new(10.0, 84.0)] {
        let scatter = |i: usize| origin.moved([1.3, 2.9].map(|rate| 40_000.0 * (rate * i as f64).sin()));
        let mut graph = LaneGraph::new((0..9).map(scatter), (0..8).map(|node| [node, node + 1]));
        graph.association = Association::Paper { max_distance: 3000.0, leg_tolerance: 500.0 };
        let associator = Associator::new(&graph);
        for at in (20..2000).map(scatter) {
            let (point, scale) = crate::geo::Xy::with_scale(at);
            let metres =
                |edge| graph.segment(edge).squared_distance(point.beside(graph.segment(edge).start)).sqrt() * scale;
            let least = (0..8).map(metres).reduce(f64::min).filter(|&least| least <= 3000.0);
            let found = associator.nearest(at, 0.0).map(|fix| metres(fix.edge));
            assert_eq!(found.map(f64::round), least.map(f64::round));
        }
    }
}

#[test]
fn the_papers_rule_gives_a_leg_the_edge_nearest_in_angle() {
    // A north-south edge, whose slope is infinite, and one that crosses it.
    let mut graph = LaneGraph::new([km(0.0, -20.0), km(0.0, 20.0), km(-20.0, 0.0), km(20.0, 0.0)], [[2, 3], [0, 1]]);
    graph.association = PaperLanes::default().association();
    let associator = Associator::new(&graph);
    let northward = |east: f64| (-15..=15).map(|north| (km(east, north.into()), 0.0)).collect::<Vec<_>>();
    assert_eq!(associator.nearest(km(3.0, 1.0), 0.0).unwrap().edge, 0);
    assert_eq!(associator.track(&northward(3.0)), [Some(1); 31]);
    assert_eq!(associator.track(&northward(28.0)), [None; 31]);
}

#[test]
fn a_lane_knows_its_width_and_its_traffic_each_way() {
    let (mut traffic, graph) = fork();
    let trunk = assigned(&traffic, &graph).lanes[0];
    assert_eq!(trunk.flows, [Flow { vessels: 24, speed: Some(12.0) }, Flow { vessels: 22, speed: Some(18.0) }]);
    assert!((trunk.traffic_width - 0.9 * 400.0).abs() < 20.0 && (trunk.share - 30.0 / 58.3).abs() < 0.02, "{trunk:?}");
    // As far again is sailed where there is no lane.
    sail(&mut traffic, &[km(0.0, 60.0), km(58.3, 60.0)], 46, 9.0, 0.0);
    let assignment = assigned(&traffic, &graph);
    assert!((assignment.explained - 0.5).abs() < 0.01);
    assert!(assignment.labels[50].iter().all(|&label| label == OUTLIER));
    assert_eq!(assigned(&traffic, &LaneGraph::default()).explained, 0.0);
}
