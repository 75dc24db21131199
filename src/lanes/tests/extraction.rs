use super::*;
use crate::samples::{Baltic, Sample};

/// The share of one graph's length that lies along another's edges, within so many metres.
fn share_along(graph: &LaneGraph, other: &LaneGraph, reach: f64) -> f64 {
    let mut other = LaneGraph { association: Association::Aligned { reach }, ..other.clone() };
    other.edges.iter_mut().for_each(|edge| edge.width = None);
    let associator = Associator::new(&other);
    let (mut along, mut all) = (0.0, 0.0);
    for [from, to] in (0..graph.edges.len()).map(|edge| graph.ends(edge)) {
        for at in (0..50).map(|step| from.towards(to, (f64::from(step) + 0.5) / 50.0)) {
            let on = associator.nearest(at, from.bearing(to) as f32).is_some_and(|fix| fix.on_lane);
            (along, all) = (along + f64::from(on) * from.distance(to), all + from.distance(to));
        }
    }
    along / all
}

#[test]
fn both_methods_recover_the_lanes_of_the_simulated_baltic() {
    let (traffic, truth) = (Baltic::SAMPLE.simulate().traffic, LaneGraph::new(Baltic::NODES, Baltic::EDGES));
    // Yachts and fishing boats have routes of their own, which the default method rightly finds too.
    let mut merchants = traffic.clone();
    merchants.voyages.retain(|voyage| matches!(traffic.vessel_of(voyage).ship_type, Some(60..90)));
    // Ships keep to starboard there, and the default method draws each stream as a lane of its own.
    for (settings, streams) in [(LaneSettings::default(), 2), (LaneSettings::paper(), 1)] {
        let [all, graph] = [&traffic, &merchants].map(|traffic| extracted(traffic, settings).unwrap());
        let (found, real) = (share_along(&truth, &all, 1000.0), share_along(&graph, &truth, 1000.0));
        assert!(
            found > 0.95 && real > 0.95 && graph.edges.len() == streams * truth.edges.len(),
            "{:?}: {found} found, {real} real, {} edges",
            settings.method,
            graph.edges.len()
        );
    }
}

#[test]
fn a_fork_is_found_at_any_scale_and_across_180() {
    for (origin, size) in [(OCEAN, 100.0), (OCEAN, 1000.0), (LonLat::new(179.9, -55.0), 1000.0), (OCEAN, 20_000.0)] {
        let nodes =
            [[-30.0, 0.0], [0.0, 0.0], [20.0, 20.0], [20.0, -20.0]].map(|at| origin.moved(at.map(|km| km * size)));
        let mut traffic = Traffic::default();
        for end in [2, 3] {
            sail(
                &mut traffic,
                &[nodes[0], nodes[1], nodes[end]],
                12,
                if size < 500.0 { 4.0 } else { 12.0 },
                0.1 * size,
            );
        }
        let graph = extracted(&traffic, LaneSettings::default()).unwrap();
        assert_eq!((graph.nodes.len(), graph.edges.len()), (4, 3), "{size}: {graph:?}");
        assert!(share_along(&graph, &LaneGraph::new(nodes, [[0, 1], [1, 2], [1, 3]]), 0.4 * size) > 0.95, "{size}");
    }
}

#[test]
fn a_separation_scheme_is_two_lanes_and_anchorages_and_fishing_are_none() {
    let mut traffic = Traffic::default();
    sail(&mut traffic, &[km(-60.0, -2.0), km(60.0, -2.0)], 15, 14.0, 400.0);
    sail(&mut traffic, &[km(60.0, 2.0), km(-60.0, 2.0)], 15, 14.0, 400.0);
    sail(&mut traffic, &[km(0.0, 20.0), km(0.5, 20.0)], 30, 0.02, 300.0);
    for boat in 0..6 {
        let haul = |i: i32| km(5.0 * f64::from(i * i + boat).sin(), -30.0 + 5.0 * f64::from(7 * i * boat + i).cos());
        sail(&mut traffic, &(0..25).map(haul).collect::<Vec<_>>(), 1, 3.0, 0.0);
    }
    let graph = extracted(&traffic, LaneSettings::default()).unwrap();
    let mut flows: Vec<_> = assigned(&traffic, &graph).lanes.iter().map(|lane| lane.flows.map(|f| f.vessels)).collect();
    flows.iter_mut().for_each(|flow| flow.sort_unstable());
    assert_eq!(flows, [[0, 15]; 2]);
}

#[test]
fn a_broad_stream_is_one_corridor_of_its_own_width_beside_a_narrow_one() {
    let mut traffic = Traffic::default();
    sail(&mut traffic, &[km(-60.0, 0.0), km(60.0, 0.0)], 60, 14.0, 6000.0);
    sail(&mut traffic, &[km(60.0, 30.0), km(-60.0, 30.0)], 20, 14.0, 500.0);
    let graph = extracted(&traffic, LaneSettings::default()).unwrap();
    let lanes: Vec<_> = (0..graph.edges.len()).map(|edge| (graph.width(edge), graph.ends(edge))).collect();
    let [(wide, [west, east]), (narrow, _)] = lanes[..] else { panic!("{lanes:?}") };
    assert!((11_000.0..14_000.0).contains(&wide) && (900.0..1500.0).contains(&narrow), "{wide} and {narrow}");
    assert!(west.lon < east.lon && graph.edges.iter().all(|edge| edge.usually_one_way));
    assert_eq!(assigned(&traffic, &graph).lanes[0].one_way(), Some((true, 1.0)));
}

#[test]
fn one_graph_serves_a_fairway_and_its_approaches() {
    for [ferries, ships] in [[200, 20], [30, 40]] {
        let mut traffic = Traffic::default();
        sail(&mut traffic, &[km(-8.0, 4.0), km(-5.0, 0.0), km(0.0, 0.0)], ferries, 8.0, 100.0);
        sail(&mut traffic, &[km(60.0, 0.0), km(0.0, 0.0)], ships, 14.0, 2000.0);
        let graph = extracted(&traffic, LaneSettings::default()).unwrap();
        let mut widths: Vec<f64> = (0..graph.edges.len()).map(|edge| graph.width(edge)).collect();
        widths.sort_by(f64::total_cmp);
        let is_joined = graph.nodes.len() == graph.edges.len() + 1;
        assert!(is_joined && widths.len() <= 4 && widths[0] < 700.0 && widths[widths.len() - 1] > 3500.0, "{widths:?}");
        assert!(assigned(&traffic, &graph).explained > 0.95);
    }
}

#[test]
fn a_harbours_lanes_keep_off_the_land_and_join_up() {
    let (sample, progress) = (Sample::NewYork, Progress::default());
    let traffic =
        crate::ais::read_bytes(sample.file_name(), &sample.bytes(), &Default::default(), &progress).unwrap().traffic;
    let graph = extracted(&traffic, LaneSettings::default()).unwrap();
    let assignment = assigned(&traffic, &graph);
    let faults: Vec<_> = mends(&traffic, &graph).into_iter().map(|mend| mend.fault).collect();
    assert!(faults.iter().all(|fault| !fault.contains("of land")), "{faults:?}");
    let loose_ends = graph.adjacency().iter().filter(|neighbours| neighbours.len() == 1).count();
    assert!(
        assignment.explained > 0.7 && 3 * loose_ends < graph.nodes.len(),
        "{} and {loose_ends}",
        assignment.explained
    );
}

#[test]
fn detail_trades_fit_against_edges() {
    let mut traffic = Traffic::default();
    for route in 0..24 {
        sail(&mut traffic, &[km(0.0, 3.0 * f64::from(route)), km(50.0, 3.0 * f64::from(route))], 4, 20.0, 100.0);
    }
    let [coarse, fine] =
        [0.0, 0.5].map(|detail| extracted(&traffic, LaneSettings { detail, ..<_>::default() }).unwrap());
    assert!(coarse.edges.len() <= 15 && fine.edges.len() == 24, "{} and {}", coarse.edges.len(), fine.edges.len());
    assert!(assigned(&traffic, &coarse).explained < 0.7 && assigned(&traffic, &fine).explained > 0.97);
}

#[test]
fn scant_traffic_gives_a_graph_or_says_why_not() {
    let cause = |traffic: &Traffic, settings| extracted(traffic, settings).unwrap_err().to_string();
    let mut traffic = Traffic::default();
    assert!(cause(&traffic, LaneSettings::default()).contains("under way"));
    sail(&mut traffic, &[km(0.0, 0.0), km(0.1, 0.0)], 1, 0.1, 0.0);
    assert!(cause(&traffic, LaneSettings::default()).contains("under way"));
    sail(&mut traffic, &[km(0.0, 0.0), km(30.0, 0.0)], 1, 10.0, 0.0);
    assert_eq!(extracted(&traffic, LaneSettings::default()).unwrap().edges.len(), 1);
    assert!(cause(&traffic, LaneSettings::paper()).contains("too little traffic"));
    assert!(cause(&traffic, LaneSettings { detail: f64::NAN, ..<_>::default() }).contains("lanes.detail"));
}

#[test]
fn ports_all_over_the_world_each_get_their_lane() {
    let mut traffic = Traffic::default();
    let seas = [-70.0, -56.0, -42.0, -28.0, 30.0, 14.0, -14.0, -40.0, 0.0, -20.0, -50.0, 84.0];
    for port in (0..).zip(seas).map(|(port, lat)| LonLat::new(30.0 * f64::from(port) - 180.0, lat)) {
        sail(&mut traffic, &[port.moved([-8000.0, 0.0]), port.moved([8000.0, 3000.0])], 5, 10.0, 50.0);
    }
    let graph = extracted(&traffic, LaneSettings::default()).unwrap();
    assert_eq!(graph.edges.len(), 12);
    assert!(assigned(&traffic, &graph).explained > 0.95);
}

#[test]
fn a_canal_that_the_shorelines_lack_gets_its_lane() {
    let (mut traffic, inland) = (Traffic::default(), LonLat::new(9.6, 54.2));
    sail(&mut traffic, &[inland.moved([-8000.0, 0.0]), inland.moved([8000.0, 3000.0])], 12, 8.0, 50.0);
    let graph = extracted(&traffic, LaneSettings::default()).unwrap();
    assert!(crate::geo::is_land(inland) && assigned(&traffic, &graph).explained > 0.95, "{graph:?}");
}

#[test]
fn the_number_of_threads_changes_nothing_and_cancel_stops_it() {
    let (traffic, _) = fork();
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| extracted(&traffic, LaneSettings::default()))
    };
    assert_eq!(with(1), with(3));
    let progress = Progress::default();
    progress.cancel();
    for settings in [LaneSettings::default(), LaneSettings::paper()] {
        assert_eq!(extract(&traffic, &settings, &progress), Err(crate::error::Error::Cancelled));
    }
}
