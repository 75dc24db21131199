//! Exports.

use eframe::egui::Key;

use super::{Window, desk};

/// Confirms the second finding with a note, and dismisses the first.
fn judged() -> Window {
    let (mut window, _) = desk::open();
    [Key::J, Key::D, Key::J, Key::C].into_iter().for_each(|key| window.press(key));
    window.type_into("Note", "<b>seen</b> by the pilot");
    window.press(Key::Enter);
    window
}

fn export(window: &mut Window, scope: &str, name: &str) -> String {
    window.click(scope);
    window.click("Export…");
    window.answer_path(name);
    std::fs::read_to_string(window.folder().join(name)).unwrap()
}

#[test]
fn a_report_holds_the_confirmed_findings_with_their_notes() {
    let mut window = judged();
    window.click("Export a report…");
    let report = export(&mut window, "Confirmed only (1)", "report.html");
    assert!(report.contains("Reason at rate 2") && !report.contains("Reason at rate 3"));
    assert!(report.contains("by the pilot") && !report.contains("<b>seen"));
    window.expect("Saved ");
    window.expect("Open it in a browser");
}

#[test]
fn tables_follow_the_scope_and_the_lists_filter() {
    let mut window = judged();
    window.choose("File", "Export findings as CSV…");
    assert_eq!(export(&mut window, "All but the dismissed (5)", "findings.csv").lines().count(), 1 + 5);

    window.click("Sort and filter");
    window.choose("Kind", "AIS silence");
    window.click("GeoJSON");
    let written = export(&mut window, "All that are listed (3)", "findings.geojson");
    let features = serde_json::from_str::<serde_json::Value>(&written).unwrap()["features"].as_array().unwrap().clone();
    assert!(features.len() == 3 && features.iter().all(|feature| feature["properties"]["kind"] == "silence"));
}

#[test]
fn a_file_is_replaced_only_after_a_warning_even_where_its_extension_was_left_out() {
    let mut window = judged();
    let old = window.file("findings.csv", "precious");
    window.click("CSV");
    window.press(Key::Enter);
    window.answer_path("findings");
    window.expect("findings.csv exists already");
    assert_eq!(std::fs::read_to_string(&old).unwrap(), "precious");
    window.click("Replace");
    assert!(std::fs::read_to_string(&old).unwrap().starts_with("rank,"));
}

#[test]
fn the_map_is_saved_as_a_picture() {
    let (mut window, _) = desk::open();
    window.control("Picture").scroll_to_me();
    window.run_steps(3);
    window.control("Picture").click();
    window.answer_screenshot();
    window.answer_path("map.png");
    let picture = tiny_skia::Pixmap::load_png(window.folder().join("map.png")).unwrap();
    let map = window.control("Map").rect();
    assert!(
        (picture.width() as f32 - map.width()).abs() <= 1.0 && (picture.height() as f32 - map.height()).abs() <= 1.0
    );
}
