//! Menus, themes, the layout and the file dialog.

use eframe::egui::{Key, Modifiers, Theme, vec2};
use strum::IntoEnumIterator;

use super::{Window, desk};
use crate::ui::{Command, Step};

#[test]
fn every_command_is_in_a_menu_and_every_shortcut_on_the_sheet() {
    let (mut window, _) = desk::open();
    let mut named = Vec::new();
    for menu in ["File", "Samples", "Edit", "Run", "Watch", "View", "Help"] {
        window.click(menu);
        named.extend(window.texts());
        if menu != "File" {
            window.press(Key::Escape);
        }
    }
    for command in Command::iter() {
        assert!(named.iter().any(|name| name == command.label()), "{command:?}");
    }
    window.press(Key::F1);
    for keys in Command::iter().filter_map(Command::shortcut) {
        assert!(window.texts().contains(&window.ctx.format_shortcut(&keys)), "{keys:?}");
    }
    window.press(Key::Escape);
    window.choose("Help", "About Wakeline");
    window.expect(env!("CARGO_PKG_VERSION"));
}

#[test]
fn every_step_names_its_controls_and_comes_to_rest_in_both_themes() {
    let mut window = Window::trained();
    window.press(Key::J);
    for _ in 0..2 {
        window.click("Switch day and night");
        for (step, key) in Step::iter().zip([Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5]) {
            window.press_with(Modifiers::COMMAND, key);
            assert_eq!(window.state().step, step);
            let rests = (0..50).any(|_| {
                window.settle();
                !window.ctx.has_requested_repaint()
            });
            assert!(rests, "{step} keeps repainting: {:?}", window.ctx.repaint_causes());
        }
    }
}

#[test]
fn the_theme_the_layout_and_recent_projects_are_remembered() {
    let (mut window, _) = desk::open();
    window.command(Command::Save);
    window.answer_path("ushant watch");
    let (theme, map): (Theme, _) = (window.ctx.theme(), window.control("Map").rect());
    window.press_with(Modifiers::COMMAND, Key::T);
    let edge = map.left_center() - vec2(1.0, 0.0);
    window.drag(edge, edge + vec2(60.0, 0.0));
    let moved = window.control("Map").rect();
    assert!(moved.left() > map.left() + 50.0);

    let mut window = window.crash_and_restart();
    assert_eq!(window.state().preferences.night, Some(theme == Theme::Light));
    window.click("ushant watch");
    assert_eq!(window.control("Map").rect(), moved);
    window.choose("View", "Reset the layout");
    assert_eq!(window.control("Map").rect(), map);
}

#[test]
fn the_file_dialog_browses_and_names_a_missing_file() {
    let mut window = Window::empty();
    std::fs::create_dir(window.folder().join("march")).unwrap();
    window.file("march/empty.csv", "");
    window.click("Open AIS files…");
    window.answer_path("april.csv");
    window.expect("april.csv: there is no such file");
    window.click("march");
    window.click("empty.csv");
    window.click("Open");
    window.expect("The traffic could not be read");
}
