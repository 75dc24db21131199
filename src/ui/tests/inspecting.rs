//! The inspector, the plots, playback, flags and zones.

use eframe::egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, Shape, TouchPhase, vec2};

use super::{Window, desk};
use crate::casebook::ZoneRule;
use crate::detect::Kind;
use crate::project::Project;
use crate::samples::Baltic;
use crate::ui::Command;
use crate::words;

impl Window {
    /// Whether some lettering is painted, as on the map.
    pub(super) fn paints(&self, text: &str) -> bool {
        let says = |shape: &Shape| matches!(shape, Shape::Text(painted) if painted.galley.text().contains(text));
        self.output().shapes.iter().any(|clipped| says(&clipped.shape))
    }

    fn scroll_at(&mut self, point: Pos2, points: f32) {
        self.hover_at(point);
        let (unit, modifiers) = (MouseWheelUnit::Point, Modifiers::NONE);
        self.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, points),
            phase: TouchPhase::Move,
            modifiers,
            source: MouseWheelSource::Trackpad,
        });
        self.run_steps(30);
    }

    /// Presses J, and lets the map arrive.
    pub(super) fn next(&mut self) {
        self.press(Key::J);
        self.run_steps(20);
    }

    fn map_width(&self) -> f64 {
        self.state().map.area().unwrap().width()
    }

    /// The time beside the Play button.
    fn clock(&self) -> String {
        self.texts().into_iter().find(|text| text.ends_with(" UTC")).unwrap_or_default().replace(" UTC", "")
    }
}

#[test]
fn choosing_a_finding_zooms_to_it_and_shows_its_reason_signals_and_curves() {
    let (mut window, found) = desk::open();
    let overview = window.map_width();
    window.next();
    assert!(window.map_width() < overview && window.state().map.area().unwrap().contains(found[0].at));
    for text in ["Reason at rate 1", "Unusual turning", "2.5 × usual", "once in 100 h"] {
        window.expect(text);
    }
    assert!(window.paints("Flagged stretch"));
    for sheet in ["Epistemic", "Aleatoric"] {
        window.click(sheet);
        let plots =
            ["Longitude", "Latitude", "Course", "Speed"].map(|name| window.control(&format!("{name} plot")).rect());
        assert!(plots.iter().all(|plot| plot.x_range() == plots[0].x_range() && plot.height() > 30.0));
        assert!(!window.paints("too short to forecast") && !window.paints("Forecasting…"));
    }
    window.click("Motion");
    window.expect("Lane offset plot");
    window.click("Vessel");
    window.expect(&format!("{:09}", found[0].mmsi));

    assert!(!window.paints("Forecast, with 90% ranges"));
    window.click("Show the forecast");
    assert!(window.paints("Forecast, with 90% ranges"));
}

#[test]
fn hover_is_linked_between_the_plots_and_the_map() {
    let (mut window, found) = desk::open();
    window.next();
    window.hover_at(window.control("Plots").rect().center());
    window.run_steps(3);
    assert!(window.paints(&format!("{}  ", &window.clock()[11..])), "the marker on the track gives the time");
    assert_ne!(window.clock(), words::time(found[0].start));

    let time = found[0].end + 150.0;
    let at = window.project().traffic().unwrap().voyages[found[0].voyage].at(time).unwrap().at;
    window.hover_at(window.screen(at));
    window.run_steps(3);
    assert_eq!(window.clock(), words::time(time));
}

#[test]
fn zoom_is_linked_between_the_plots_and_the_map_until_that_is_switched_off() {
    let (mut window, found) = desk::open();
    window.next();
    let (width, span) = (window.map_width(), window.text("Plots"));
    window.scroll_at(window.control("Plots").rect().center(), 500.0);
    assert!(window.map_width() < width && window.text("Plots") != span);

    let span = window.text("Plots");
    window.scroll_at(window.screen(found[0].at), -400.0);
    assert_ne!(window.text("Plots"), span);

    window.click("Zoom map and plots together");
    let width = window.map_width();
    window.scroll_at(window.control("Plots").rect().center(), 300.0);
    assert_eq!(window.map_width(), width);
}

#[test]
fn a_click_on_the_map_picks_a_finding_or_any_track() {
    let (mut window, found) = desk::open();
    window.run_steps(20);
    window.click_at(window.screen(found[0].at));
    window.expect("Reason at rate 1");
    window.press(Key::Escape);
    window.command(Command::FitTraffic);
    window.run_steps(20);

    let traffic = window.project().traffic().unwrap().clone();
    let map = window.control("Map").rect().shrink(110.0);
    let clear =
        |point: &Pos2| map.contains(*point) && found.iter().all(|f| window.screen(f.at).distance(*point) > 25.0);
    let point =
        traffic.voyages.iter().flat_map(|voyage| &voyage.reports).map(|report| window.screen(report.at)).find(clear);
    window.click_at(point.unwrap());
    assert!(window.sees("First heard") && window.paints("Chosen track") && !window.paints("Flagged stretch"));
}

#[test]
fn a_vessels_other_voyages_are_a_click_away() {
    let traffic = Baltic::SAMPLE.simulate().traffic;
    let mut window = desk::reviewing(Project::of_traffic(Default::default(), traffic.clone()));
    let [first, second] = traffic.voyages.array_windows().find(|[a, b]| a.vessel == b.vessel).unwrap();
    window.type_into("Search", &traffic.vessel_of(first).mmsi.to_string());
    window.press(Key::Enter);
    window.click("Voyages");
    window.click(&words::time(second.start()));
    window.expect(&format!("Plots from {}", words::time(second.start())));
}

#[test]
fn the_timeline_plays_and_the_closest_approach_is_shown() {
    let (mut window, found) = desk::open();
    window.next();
    assert_eq!(window.clock(), words::time(found[0].start));
    window.press(Key::Space);
    window.run_steps(60);
    window.click("Play or pause");
    let paused = window.clock();
    window.run_steps(60);
    assert!(paused >= words::time(found[0].start + 180.0) && window.clock() == paused);
    window.click_at(window.control("Timeline").rect().left_center() + vec2(2.0, 0.0));
    window.click("Nearby");
    assert!(window.clock() < words::time(found[0].start));

    let nearest =
        |window: &Window| window.texts().into_iter().find(|text| text.contains("m at ") || text.contains("NM at "));
    let row = (0..6)
        .find_map(|_| {
            let row = nearest(&window);
            if row.is_none() {
                window.next();
            }
            row
        })
        .unwrap();
    window.click(&row);
    window.run_steps(20);
    assert!(row.ends_with(&window.clock()[11..]) && window.paints("Closest: "));
}

#[test]
fn a_missed_stretch_is_flagged_on_the_plots_or_on_the_track() {
    let (mut window, found) = desk::open();
    window.next();
    window.press(Key::F);
    let plots = window.control("Plots").rect();
    window.drag(plots.lerp_inside([0.1, 0.5]), plots.lerp_inside([0.3, 0.5]));
    window.expect(&format!("Finding 1: {}, Flagged by the analyst", window.name_of(&found[0])));
    window.click("Remove the flag");
    assert!(window.project().casebook().flags().is_empty());

    window.click("Finding 1");
    window.run_steps(20);
    window.press(Key::F);
    let voyage = window.project().traffic().unwrap().voyages[found[0].voyage].clone();
    for time in [found[0].end + 200.0, found[0].end] {
        window.click_at(window.screen(voyage.at(time).unwrap().at));
    }
    let flag = window.project().casebook().flags()[0];
    assert!((flag.start - found[0].end).abs() < 10.0 && (flag.end - flag.start - 200.0).abs() < 20.0, "{flag:?}");
}

#[test]
fn a_drawn_zone_mutes_the_kinds_chosen_for_it() {
    let (mut window, found) = desk::open();
    window.next();
    window.click("Draw a zone");
    let centre = window.screen(found[0].at);
    for corner in [[-20.0, -20.0], [20.0, -20.0], [20.0, 20.0], [-20.0, 20.0], [-20.0, -20.0]] {
        window.click_at(centre + corner.into());
    }
    assert!(window.sees("1 finding muted") && window.sees("5 findings") && window.paints("Zone 1"));

    window.type_into("Zone name", "Anchorage");
    window.press(Key::Enter);
    window.choose("All kinds", Kind::Course.title());
    window.press(Key::Escape);
    assert!(window.sees("6 findings") && window.paints("Anchorage"));
    window.click("Remove the zone");
    assert!(window.project().casebook().zones().is_empty());
    window.command(Command::Undo);
    assert_eq!(window.project().casebook().zones()[0].name, "Anchorage");
}

#[test]
fn an_imported_zone_watches_for_what_the_slider_would_hide() {
    let (mut window, found) = desk::open();
    window.set("Alarm rate", 1.5);
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|signs: [f64; 2]| {
        let corner = found[3].at.moved(signs.map(|sign| sign * 15.0));
        [corner.lon, corner.lat]
    });
    let path =
        window.file("cable.geojson", serde_json::json!({"type": "Polygon", "coordinates": [corners]}).to_string());
    window.click("Import zones…");
    window.answer_path(path);
    window.click("Watch");
    assert_eq!(window.project().casebook().zones()[0].rule, ZoneRule::Watch);
    window.click(&format!("Finding 2: {}", window.name_of(&found[3])));
    window.expect("In the watched zone cable");

    window.click("Import zones…");
    window.answer_path(window.file("bad.geojson", "{"));
    window.expect("bad.geojson: is not GeoJSON");
}
