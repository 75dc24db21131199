//! The Logbook step.

use eframe::egui::{Key, vec2};

use super::{Window, small_traffic};
use crate::logbook::Role;
use crate::places::PlaceKind;
use crate::ui::{Command, Message};

#[test]
fn a_vessel_is_found_by_its_number_and_its_page_takes_a_role_and_exports() {
    let (mut window, vessel) = (Window::trained(), &small_traffic().vessels[3]);
    window.command(Command::ShowLogbook);
    window.type_into("Find in the logbook", &vessel.mmsi.to_string());
    window.expect("1 vessel");
    window.click(&vessel.label());
    window.expect("% of the time");
    let track = &small_traffic().by_vessel().nth(3).unwrap().1[0].reports;
    window.click("On passage");
    window.run_steps(30);
    assert!(window.ctx.content_rect().contains(window.screen(track[track.len() / 2].at)));

    window.choose("Role", "Tug");
    assert_eq!(window.project().corrections().present().roles[&vessel.id()], Role::Tug);
    for (button, name, text) in
        [("Export as CSV", "log.csv", ",tug,passage,"), ("Printable history", "log.html", "Tug, as you")]
    {
        window.click(button);
        window.answer_path(window.folder().join(name));
        assert!(std::fs::read_to_string(window.folder().join(name)).unwrap().contains(text), "{name}");
    }
    window.command(Command::Undo);
    assert!(window.project().corrections().present().roles.is_empty());

    window.command(Command::ShowReview);
    window.send(Message::ShowVessel(small_traffic().vessels[5].id()));
    window.expect(&format!("MMSI {:09} · heard", small_traffic().vessels[5].mmsi));
}

#[test]
fn a_place_is_added_named_moved_and_deleted_and_each_is_undone() {
    let mut window = Window::trained();
    window.command(Command::ShowLogbook);
    window.click("Places");
    let added = |window: &Window| window.project().corrections().present().places.added.clone();
    let spot = window.screen(small_traffic().voyages[0].reports[20].at);
    window.choose("Add a place", "Pilot station");
    window.click_at(spot);
    window.type_into("Place name", "Drogden");
    window.press(Key::Enter);
    let named = added(&window);
    assert_eq!((named.len(), named[0].kind, named[0].name.as_str()), (1, PlaceKind::PilotStation, "Drogden"));

    window.drag(spot, spot + vec2(30.0, 20.0));
    assert!(window.screen(added(&window)[0].at).distance(spot + vec2(30.0, 20.0)) < 1.0);
    window.press(Key::Delete);
    assert_eq!(added(&window), []);
    (0..2).for_each(|_| window.command(Command::Undo));
    assert_eq!(added(&window), named);
    (0..2).for_each(|_| window.command(Command::Undo));
    assert_eq!(added(&window), []);
}
