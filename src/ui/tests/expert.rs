//! Lane edits and verdicts reach the findings with no training.

use eframe::egui::Key;

use super::{Window, desk};
use crate::ais::Span;
use crate::detect::{Finding, Kind, OffRoute, Scores};
use crate::lanes::{self, Anchor, LaneChange, Rules};
use crate::project::Edit;
use crate::ui::{Command, Message};

impl Window {
    fn edit_lanes(&mut self, edit: lanes::Edit) {
        let graph = self.project().lanes().unwrap().edited(&edit).unwrap();
        self.send(Message::Edit(Edit::Lanes(LaneChange::Edited(edit.label(), graph.into()))));
    }
}

#[test]
fn a_drawn_lane_clears_a_finding_a_rule_adds_some_and_undo_takes_both_back() {
    let (mut project, mut found) = desk::project();
    let (span, traffic) = (Span::new(found[0].start, found[0].end), project.traffic().unwrap().clone());
    (found[0].kind, found[0].off_route) = (Kind::OffLane, Some(Box::new(OffRoute { span, otherwise: None })));
    project.set_scores(Scores { findings: found.clone(), ..Scores::default() });
    let (models, mut window) = (project.revisions().models, desk::reviewing(project));
    let [from, to] =
        [span.start, span.end].map(|time| Anchor::Water(traffic.voyages[found[0].voyage].at(time).unwrap().at));
    window.edit_lanes(lanes::Edit::Connect(from, to));
    assert!(window.sees("1 finding cleared") && window.sees("5 findings") && !window.sees("Stale"));

    window.edit_lanes(lanes::Edit::Rules(vec![0], Rules { closed: true, ..Rules::default() }));
    window.expect("new findings");
    window.press(Key::J);
    window.expect("in Lane 0, which is closed");
    window.edit_lanes(lanes::Edit::Name { nodes: vec![], edges: vec![0], name: "Kadet".into() });
    window.expect("in Kadet, which is closed");

    window.command(Command::ShowLanes);
    (0..3).for_each(|_| window.command(Command::Undo));
    assert_eq!((window.project().shown().len(), window.project().revisions().models), (6, models));
}

#[test]
fn dismissals_offer_a_new_order_and_then_a_zone_and_the_list_waits_to_be_asked() {
    let (mut project, found) = desk::project();
    let at = found[0].at;
    let place = |(rank, finding): (u8, &Finding)| match rank {
        ..=4 => Finding { kind: Kind::Stop, at, rate: f64::from(rank), ..finding.clone() },
        _ => finding.clone(),
    };
    project.set_scores(Scores { findings: (1..).zip(&found).map(place).collect(), ..Scores::default() });
    let mut window = desk::reviewing(project);
    let rows = |window: &Window| {
        window.texts().into_iter().filter_map(|text| Some(text.strip_prefix("Finding ")?.split_once(',')?.0.to_owned()))
    };
    let before: Vec<String> = rows(&window).collect();
    [Key::J, Key::D].into_iter().for_each(|key| window.press(key));
    window.expect("3 findings moved · Reorder");
    window.command(Command::Undo);
    assert!(!window.sees("Reorder"));

    [Key::D, Key::J, Key::D, Key::J, Key::D].into_iter().for_each(|key| window.press(key));
    assert!(rows(&window).all(|row| before.contains(&row)));
    window.expect("1 finding cleared · Reorder");
    window.press(Key::R);
    assert!(window.sees("5 findings") && !window.sees("Reorder"));
    window.expect("It ranks lower because 2 like findings here were dismissed");
    window.expect(&format!("Dismissed: MMSI {}", found[0].mmsi));
    window.click("Often dismissed here");
    assert!(window.project().casebook().zones()[0].contains(at) && !window.sees("Often dismissed"));
}

#[test]
fn the_map_shows_where_the_model_knows_little_and_colours_the_track() {
    let (mut window, _) = desk::open();
    window.press(Key::J);
    window.click("Colour by uncertainty");
    window.expect("Uncertainty, from usual to 100 times");
    window.click("Map layers");
    window.click("Where the model knows little");
    window.expect("The model knows little here");
    assert!(!window.sees("could not be drawn"));
}
