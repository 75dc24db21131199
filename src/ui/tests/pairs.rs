//! Findings about two ships, cables and the watch list.

use eframe::egui::Key;

use super::desk;
use crate::casebook::ZoneRule;
use crate::detect::{Finding, Kind, Scores};
use crate::ui::Command;

#[test]
fn a_finding_about_two_ships_names_both_and_plots_their_range() {
    let (mut project, mut found) = desk::project();
    let traffic = project.traffic().unwrap().clone();
    let other = traffic
        .voyages
        .iter()
        .find(|it| it.span().covers(found[0].span()) && it.vessel != traffic.voyages[found[0].voyage].vessel);
    let other = traffic.vessel_of(other.unwrap());
    found[0] = Finding { kind: Kind::CloseQuarters, others: vec![other.mmsi], ..found[0].clone() };
    project.set_scores(Scores { findings: found.clone(), ..Scores::default() });
    let mut window = desk::reviewing(project);
    window.press(Key::J);
    window.expect(&other.label());
    window.click("Range");
    window.press(Key::J);
    assert!(!window.texts().contains(&"Range".into()));
}

#[test]
fn a_pasted_ship_is_marked_and_undo_takes_it_off() {
    let (mut window, found) = desk::open();
    window.click("Watch list");
    window.type_into("Ships to watch", "ALFA");
    window.click("Add ships");
    window.expect("is no MMSI or IMO number");
    window.type_into("Ships to watch", &format!("{}, IMO 9074729", found[2].mmsi));
    window.click("Add ships");
    window.expect("IMO 9074729");
    let marked = |window: &super::Window| window.project().shown().iter().filter(|it| it.watch_list.is_some()).count();
    assert_eq!(marked(&window), 1);
    window.command(Command::Undo);
    assert_eq!(marked(&window), 0);
}

#[test]
fn an_imported_line_is_a_cable_and_closing_it_lists_the_ships_that_cross() {
    let (mut window, found) = desk::open();
    let [from, to] = [-300.0, 300.0].map(|metres| found[0].at.moved([metres, metres]));
    let line =
        format!(r#"{{"type":"LineString","coordinates":[[{},{}],[{},{}]]}}"#, from.lon, from.lat, to.lon, to.lat);
    let path = window.file("Kontek.geojson", line);
    window.click("Import zones");
    window.answer_path(path);
    assert_eq!(window.project().casebook().zones()[0].rule, ZoneRule::Protect);
    window.click("Closed");
    let shown = window.project().shown();
    let entry = shown.iter().find(|it| it.finding.kind == Kind::ClosedArea && it.finding.mmsi == found[0].mmsi);
    assert!(entry.unwrap().finding.reason.contains("Kontek"));
}
