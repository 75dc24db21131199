use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn after(graph: &LaneGraph, edits: &[Edit]) -> LaneGraph {
    edits.iter().fold(graph.clone(), |graph, edit| graph.edited(edit).unwrap())
}

/// The lanes, whatever their order and direction.
fn lanes(graph: &LaneGraph) -> Vec<String> {
    let describe = |edge| {
        let mut ends = graph.ends(edge).map(|at| format!("{at:?}"));
        ends.sort();
        format!("{ends:?} {:?} {} {:?}", graph.edge_name(edge), graph.width(edge), graph.edges[edge].rules)
    };
    let mut lanes: Vec<_> = (0..graph.edges.len()).map(describe).collect();
    lanes.sort();
    lanes
}

fn any_edit() -> impl Strategy<Value = Edit> {
    let (index, some) = (|| 0..7usize, || prop::collection::vec(0..7usize, 0..3));
    let at = || (-40.0..40.0, -40.0..40.0).prop_map(|(east, north)| km(east, north));
    let anchor = move || {
        let on_edge = (index(), at()).prop_map(|(edge, at)| Anchor::Edge(edge, at));
        prop_oneof![index().prop_map(Anchor::Node), on_edge, at().prop_map(Anchor::Water)]
    };
    prop_oneof![
        anchor().prop_map(Edit::Add),
        (anchor(), anchor()).prop_map(|(from, to)| Edit::Connect(from, to)),
        prop::collection::vec((index(), at()), 0..3).prop_map(Edit::Move),
        (some(), anchor()).prop_map(|(nodes, anchor)| Edit::Merge(nodes, anchor)),
        (some(), some()).prop_map(|(nodes, edges)| Edit::Delete { nodes, edges }),
        (some(), some(), "[ a\n]{0,3}").prop_map(|(nodes, edges, name)| Edit::Name { nodes, edges, name }),
        (some(), 0.0..20_000.0).prop_map(|(edges, metres)| Edit::Width(edges, metres)),
        (index(), any::<Option<bool>>()).prop_map(|(edge, way)| Edit::OneWay(edge, way)),
        (some(), any::<bool>()).prop_map(|(edges, closed)| Edit::Rules(edges, Rules { closed, ..Rules::default() })),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..<_>::default() })]

    #[test]
    fn any_run_of_edits_stays_sound_and_undoes_to_the_start(edits in prop::collection::vec(any_edit(), 0..40)) {
        let start = Arc::new(LaneGraph::new([km(0.0, 0.0), km(9.0, 0.0), km(0.0, 9.0)], [[0, 1], [0, 2]]));
        let mut lanes = Lanes::default();
        lanes.import(start.clone());
        for edit in &edits {
            let Some(next) = lanes.graph().unwrap().edited(edit) else { continue };
            let mut tidy = next.clone();
            tidy.drop_repeats();
            prop_assert_eq!(&tidy, &next);
            lanes.apply(LaneChange::Edited(edit.label(), Arc::new(next)));
        }
        let end = lanes.graph().cloned();
        while lanes.undo_label().is_some() {
            lanes.apply(LaneChange::Undo);
        }
        prop_assert_eq!(lanes.graph(), Some(&start));
        while lanes.redo_label().is_some() {
            lanes.apply(LaneChange::Redo);
        }
        prop_assert_eq!(lanes.graph(), end.as_ref());
    }

    #[test]
    fn extracting_the_same_lanes_again_changes_no_edited_graph(edits in prop::collection::vec(any_edit(), 0..8)) {
        let fresh = LaneGraph::new([km(-30.0, 0.0), km(0.0, 0.0), km(20.0, 20.0), km(20.0, -20.0)].map(LonLat::rounded), [[0, 1], [1, 2], [1, 3]]);
        let edited = edits.iter().fold(fresh.clone(), |graph, edit| graph.edited(edit).unwrap_or(graph));
        prop_assert_eq!(lanes(&keep_edits(fresh, &edited).unwrap()), lanes(&edited));
    }
}

#[test]
fn edits_carry_over_to_lanes_that_have_shifted() {
    let (_, graph) = fork();
    let name = Edit::Name { nodes: vec![], edges: vec![0], name: " Western\n approach ".into() };
    let spur = Edit::Connect(Anchor::Node(2), Anchor::Water(km(20.0, 40.0)));
    let edited = after(&graph, &[name, spur, Edit::Delete { nodes: vec![3], edges: vec![] }]);
    let mut fresh = graph.clone();
    fresh.nodes.iter_mut().for_each(|node| node.at = node.at.moved([200.0, 300.0]));
    fresh.nodes.push(Node::new(km(-30.0, 30.0)));
    fresh.edges.push(Edge::new(0, 4));
    let kept = keep_edits(fresh, &edited).unwrap();
    let expected = after(&edited, &[Edit::Connect(Anchor::Node(0), Anchor::Water(km(-30.0, 30.0)))]);
    assert_eq!((kept.nodes.len(), kept.edges.len()), (5, 4));
    assert!(lanes(&edited).iter().all(|lane| lanes(&kept).contains(lane)) && expected.edges.len() == 4);
    assert_eq!(kept.place_name(km(-15.0, 1.0)).as_deref(), Some("Western approach"));
    assert_eq!(kept.place_name(km(-15.0, 9.0)), None);
}

#[test]
fn a_name_leaves_models_fresh_and_a_move_does_not() {
    let (_, graph) = fork();
    let named = after(&graph, &[Edit::Name { nodes: vec![1], edges: vec![], name: "Fork".into() }]);
    assert_eq!(named.fingerprint(), graph.fingerprint());
    assert_ne!(after(&graph, &[Edit::Move(vec![(1, km(0.0, 0.01))])]).fingerprint(), graph.fingerprint());
    assert_eq!(graph.edited(&Edit::Connect(Anchor::Node(1), Anchor::Node(0))), None);
}

/// Applies the first mend until none is left, and gives their remedies.
fn mend_all(traffic: &Traffic, graph: &mut LaneGraph) -> Vec<&'static str> {
    let mender = Mender::new(traffic, graph.association);
    let next = || {
        let mend = mender.mends(graph, &assigned(traffic, graph), &Progress::default()).unwrap().into_iter().next()?;
        *graph = graph.edited(&mend.edit).unwrap();
        Some(mend.remedy)
    };
    std::iter::from_fn(next).take(9).collect()
}

#[test]
fn mends_restore_a_spoiled_graph() {
    let (traffic, mut graph) = fork();
    assert!(mend_all(&traffic, &mut graph).is_empty());
    let spoil = [
        Edit::Delete { nodes: vec![3], edges: vec![] },
        Edit::Add(Anchor::Water(km(-20.0, 25.0))),
        Edit::Connect(Anchor::Node(0), Anchor::Node(2)),
    ];
    let mut graph = after(&graph, &spoil);
    assert_eq!(mend_all(&traffic, &mut graph), ["Add the lane", "Delete the node", "Delete the lane"]);
    assert_eq!((graph.nodes.len(), graph.edges.len()), (4, 3));
    assert!(assigned(&traffic, &graph).explained > 0.98);
}

#[test]
fn a_lane_over_an_island_is_led_round_it() {
    let (west, east) = (LonLat::new(14.0, 55.12), LonLat::new(15.8, 55.12));
    let mut traffic = Traffic::default();
    sail(&mut traffic, &[west, LonLat::new(14.4, 55.12)], 3, 12.0, 100.0);
    let graph = LaneGraph::new([west, east], [[0, 1]]);
    let found = mends(&traffic, &graph);
    assert!(found.len() == 1 && found[0].fault.contains("of land"), "Bornholm: {found:?}");
    let round = graph.edited(&found[0].edit).unwrap();
    let mut points = (0..2).flat_map(|edge| (0..30).map(move |i| (edge, f64::from(i) / 30.0)));
    assert!(points.all(|(edge, share)| !crate::geo::is_land(round.ends(edge)[0].towards(round.ends(edge)[1], share))));
}
