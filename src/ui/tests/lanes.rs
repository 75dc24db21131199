//! The lane editor, gesture by gesture.

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};

use super::{Window, quick_settings, trained_project};
use crate::geo::LonLat;
use crate::lanes::tests::{fork, km};
use crate::lanes::{Association, LaneGraph};
use crate::project::{Edit, Period, Project};
use crate::ui::Command;

/// The forked traffic and its true lanes: node 0 west, 1 at the fork, 2 north-east and 3 south-east.
fn editor() -> Window {
    let (traffic, graph) = fork();
    let mut project = Project::of_traffic(quick_settings(), traffic);
    project.edit(Edit::ImportLanes(graph.into())).unwrap();
    let mut window = Window::with(project);
    window.command(Command::ShowLanes);
    window.command(Command::FitTraffic);
    window
}

impl Window {
    fn graph(&self) -> LaneGraph {
        LaneGraph::clone(self.project().lanes().unwrap())
    }

    fn joints(&self) -> Vec<[usize; 2]> {
        self.graph().edges.iter().map(|edge| [edge.from, edge.to]).collect()
    }

    fn node(&self, node: usize) -> Pos2 {
        self.screen(self.graph().nodes[node].at)
    }

    fn sea(&self, east: f64, north: f64) -> Pos2 {
        self.screen(km(east, north))
    }

    fn explained(&self) -> f64 {
        self.state().steps.lanes.assignment().unwrap().explained
    }

    fn pointer_button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
    }

    fn clicks(&mut self, point: Pos2, button: PointerButton, times: usize) {
        self.hover_at(point);
        self.run_steps(15);
        (0..2 * times).for_each(|turn| self.pointer_button(point, button, turn % 2 == 0));
        self.settle();
    }

    fn holding(&mut self, modifiers: Modifiers, gesture: impl FnOnce(&mut Self)) {
        self.event(Event::ModifiersChanged(modifiers));
        gesture(self);
        self.event(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    #[track_caller]
    fn undoes_in_one_step(&mut self) {
        let edited = self.graph();
        assert_ne!(edited, fork().1);
        self.press_with(Modifiers::COMMAND, Key::Z);
        assert_eq!(self.graph(), fork().1);
        self.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
        assert_eq!(self.graph(), edited);
        self.command(Command::Undo);
    }
}

#[test]
fn dragging_a_lanes_side_widens_it_and_the_panel_gives_it_rules() {
    let mut window = editor();
    window.drag(window.sea(-15.0, 1.0), window.sea(-15.0, 3.0));
    assert!(
        (window.graph().width(0) - 6000.0).abs() < 100.0 && window.graph().edges[0].drawn,
        "{}",
        window.graph().width(0)
    );
    window.undoes_in_one_step();

    window.set("Width", 2.0);
    window.choose("Direction", "One-way on 270°");
    window.click("Speed limit");
    window.set("Most knots", 14.0);
    let (graph, edge) = (window.graph(), window.graph().edges[0].clone());
    assert_eq!((graph.width(0), edge.from, edge.rules.one_way, edge.rules.max_knots), (3704.0, 1, true, Some(14.0)));
}

#[test]
fn a_lane_that_all_sail_one_way_is_offered_the_rule() {
    let mut window = editor();
    window.expect("100% of the vessels in Lane 2 steer 315°");
    assert!(!window.sees("vessels in Lane 0"));
    (0..2).for_each(|_| window.click("Make it one-way"));
    assert_eq!(window.joints(), [[0, 1], [1, 2], [3, 1]]);
    assert!(window.graph().edges[2].rules.one_way && !window.sees("One-way in practice"));
}

#[test]
fn dragging_a_node_moves_it_and_the_share_explained_follows() {
    let mut window = editor();
    let (anchored, to) = (window.node(0), window.sea(20.0, 5.0));
    assert!(window.explained() > 0.98);
    window.drag(window.node(2), to);
    assert!(window.node(2).distance(to) < 1.0 && window.node(0) == anchored, "the node moves and the map does not");
    assert!((window.explained() - 0.74).abs() < 0.03);
    window.expect(&format!("{:.1}% explained", 100.0 * window.explained()));
    window.undoes_in_one_step();
    assert!(window.explained() > 0.98);
}

#[test]
fn dragging_open_water_pans_and_escape_drops_a_drag() {
    let mut window = editor();
    let (before, water) = (window.node(1), window.sea(-15.0, 12.0));
    window.drag(water, water + vec2(40.0, 0.0));
    assert!((window.node(1).x - before.x - 40.0).abs() < 2.0);
    let node = window.node(1);
    window.hover_at(node);
    window.pointer_button(node, PointerButton::Primary, true);
    [20.0, 60.0].into_iter().for_each(|down| window.hover_at(node + vec2(0.0, down)));
    window.press(Key::Escape);
    window.pointer_button(node + vec2(0.0, 60.0), PointerButton::Primary, false);
    window.settle();
    assert_eq!((window.graph(), window.node(1)), (fork().1, node));
}

#[test]
fn a_dropped_node_snaps_to_a_node_or_a_lane_unless_ctrl_is_held() {
    let mut window = editor();
    let beside = window.node(3) + vec2(5.0, -4.0);
    window.drag(window.node(2), beside);
    assert_eq!((window.joints(), window.graph().nodes[2].at), (vec![[0, 1], [1, 2]], fork().1.nodes[3].at));
    window.undoes_in_one_step();
    window.drag(window.node(0), window.sea(10.0, 10.0) + vec2(3.0, 0.0));
    assert_eq!((window.graph().nodes.len(), window.joints().len()), (4, 3));
    assert!(window.graph().nodes[3].at.distance(km(10.0, 10.0)) < 500.0);
    window.undoes_in_one_step();
    window.holding(Modifiers::COMMAND, |window| window.drag(window.node(2), beside));
    assert!(window.graph().nodes.len() == 4 && window.node(2).distance(beside) < 1.0);
}

#[test]
fn the_draw_tool_adds_connects_and_splits() {
    let mut window = editor();
    window.press(Key::A);
    let water = window.sea(-15.0, 12.0);
    window.click_at(water);
    assert!(window.node(4).distance(water) < 1.0);
    window.undoes_in_one_step();
    window.drag(window.node(2), window.node(3) + vec2(4.0, 4.0));
    assert_eq!(window.joints()[3], [2, 3]);
    window.undoes_in_one_step();
    window.drag(window.node(0), water);
    assert!(window.joints()[3] == [0, 4] && window.node(4).distance(water) < 1.0);
    window.undoes_in_one_step();
    window.click_at(window.sea(-15.0, 0.0) + vec2(0.0, 4.0));
    assert_eq!(window.joints(), [[0, 4], [1, 2], [1, 3], [4, 1]]);
    assert!(window.graph().nodes[4].at.distance(km(-15.0, 0.0)) < 100.0, "it snaps onto the lane");
}

#[test]
fn a_double_click_and_the_context_menu_add_split_and_delete() {
    let mut window = editor();
    window.clicks(window.sea(-15.0, 12.0), PointerButton::Primary, 2);
    assert_eq!(window.graph().nodes.len(), 5);
    window.undoes_in_one_step();
    window.clicks(window.sea(-20.0, 0.0), PointerButton::Secondary, 1);
    window.click("Split here");
    assert!(window.joints().len() == 4 && window.graph().nodes[4].at.distance(km(-20.0, 0.0)) < 200.0);
    window.undoes_in_one_step();
    window.clicks(window.node(3), PointerButton::Secondary, 1);
    window.click("Delete Delete");
    assert_eq!(window.joints(), [[0, 1], [1, 2]]);
}

#[test]
fn a_box_selects_nodes_to_move_connect_merge_or_delete() {
    let mut window = editor();
    let east_side =
        |window: &mut Window| window.drag(window.node(2) - vec2(30.0, 12.0), window.node(3) + vec2(12.0, 12.0));
    window.holding(Modifiers::SHIFT, east_side);
    window.expect("2 nodes");
    let (from, other) = (window.node(2), window.node(3));
    window.drag(from, from - vec2(50.0, 0.0));
    assert!(window.node(3).distance(other - vec2(50.0, 0.0)) < 1.0);
    window.undoes_in_one_step();
    window.press(Key::B);
    for (key, joints) in [(Key::C, 4), (Key::M, 2), (Key::Delete, 1)] {
        east_side(&mut window);
        window.press(key);
        assert_eq!(window.joints().len(), joints, "{key:?}");
        window.undoes_in_one_step();
    }
}

#[test]
fn a_node_takes_typed_coordinates_and_a_name_and_a_lane_tells_its_traffic() {
    let mut window = editor();
    window.click_at(window.node(2));
    window.type_into("Latitude", "north");
    window.press(Key::Enter);
    window.expect("Latitude is up to 90°");
    window.type_into("Latitude", "45 07.5 N");
    window.press(Key::Enter);
    assert_eq!(window.graph().nodes[2].at, LonLat::new(fork().1.nodes[2].at.lon, 45.125));
    window.undoes_in_one_step();
    window.press(Key::F2);
    window.event(Event::Text("North buoy".into()));
    window.settle();
    // Clicking elsewhere keeps what was typed, for what it was typed about.
    window.click_at(window.sea(-15.0, 0.0));
    assert_eq!(window.graph().place_name(km(20.0, 20.0)).as_deref(), Some("North buoy"));
    window.expect("24 vessels at 12.0 kn");
    window.type_into("Name", "Trunk");
    window.press(Key::Enter);
    assert_eq!(window.graph().edge_name(0), Some("Trunk"));
    window.press(Key::Escape);
    assert!(!window.sees("22 vessels at 18.0 kn"));
    window.hover_at(window.sea(10.0, -10.0));
    window.run_steps(30);
    window.expect("22 vessels at 18.0 kn");
}

#[test]
fn one_click_mends_and_unexplained_traffic_shows_alone() {
    let mut window = editor();
    window.click_at(window.sea(10.0, 10.0));
    window.press(Key::Delete);
    window.expect("Node 2 has no lanes.");
    window.click("Unexplained traffic alone");
    assert!(window.state().map.layers.unexplained_only && window.explained() < 0.8);
    window.click("Add the lane");
    assert!(window.explained() > 0.98);
    window.expect("Every lane is sailed");
}

#[test]
fn extracting_again_keeps_edits_unless_told_not_to() {
    let mut window = editor();
    window.press(Key::A);
    window.drag(window.node(0), window.sea(-15.0, 12.0));
    let edited = window.graph();
    window.set("Detail", 40.0);
    assert_eq!((window.project().settings.lanes.detail, window.joints().len()), (0.4, 4));
    assert!(window.graph() != edited && window.graph().nodes.iter().any(|node| node.at == edited.nodes[4].at));
    window.click("Keep my edits");
    window.click("Extract the lanes again");
    assert_eq!(window.joints().len(), 3);
    (0..3).for_each(|_| window.command(Command::Undo));
    assert_eq!(window.graph(), edited);
    window.choose("Method", "The paper's method");
    assert!(matches!(window.graph().association, Association::Paper { .. }));
    window.click("Waypoints");
    window.click("Node ellipses");
    window.click("Advanced");
    window.set("Cluster points", 7.0);
    assert_eq!(window.project().settings.lanes.paper.cluster_points, 7);
    window.expect("The lane settings have changed");
}

#[test]
fn lanes_go_out_to_geojson_and_come_back() {
    let mut window = editor();
    let path = window.folder().join("out.geojson");
    window.click("Export lanes…");
    window.answer_path(&path);
    window.drag(window.node(2), window.sea(20.0, 5.0));
    window.click("Import lanes…");
    window.answer_path(&path);
    assert_eq!(window.graph().fingerprint(), fork().1.fingerprint());
}

#[test]
fn an_edit_counts_without_training_which_is_offered_until_it_is_undone() {
    let mut window = Window::with(trained_project());
    window.command(Command::ShowLanes);
    window.command(Command::FitTraffic);
    window.drag(window.node(0), window.node(0) + vec2(0.0, 25.0));
    assert!(!window.sees("Stale") && window.project().next_stage().is_none());
    window.command(Command::ShowTrain);
    window.expect("Your lane edits count in the findings already");
    window.command(Command::ShowLanes);
    window.command(Command::Undo);
    window.command(Command::ShowTrain);
    assert!(!window.sees("Stale") && !window.sees("Your lane edits count"));
}

#[test]
fn faults_are_judged_on_the_whole_history_and_not_on_one_period() {
    let mut window = editor();
    window.expect("Make it one-way");
    let first_minutes = crate::ais::Span::new(0.0, 600.0);
    window.send(crate::ui::Message::Edit(Edit::Period(Period::Between(first_minutes))));
    assert!(!window.sees("Nobody sails") && !window.sees("Make it one-way"));
    window.click("Show the history");
    window.expect("Make it one-way");
}
