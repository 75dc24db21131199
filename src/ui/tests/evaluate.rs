//! The Evaluate step, and the drill's reading in Review.

use std::sync::Arc;

use eframe::egui::{Color32, ColorImage, ViewportCommand, ViewportId};

use super::{Window, small_traffic, trained_project};
use crate::detect::Detector;
use crate::project::Project;
use crate::ui::{Command, Message};

fn on(view: &str) -> Window {
    let mut window = Window::trained();
    // Choosing the view first spares the other tests the drills, which start as soon as they are on show.
    window.state_mut().send(Message::Run(Command::ShowEvaluate));
    window.step();
    window.click(view);
    window.settle();
    window
}

fn saved_numbers(window: &mut Window) -> String {
    let path = window.folder().join("numbers.csv");
    let _ = std::fs::remove_file(&path);
    window.click("Save numbers…");
    window.answer_path(&path);
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn a_drill_reads_beside_the_slider_and_is_plotted_without_touching_the_findings() {
    let mut window = Window::trained();
    let before = window.project().clone();
    window.click("What would this catch?");
    assert!(*window.project() == before);
    let mut caught = |rate: f64| {
        window.set_up(|settings| settings.thresholds.alarm_rate = rate);
        let reading = window.texts().into_iter().find(|text| text.starts_with("Catches ")).unwrap();
        reading["Catches ".len()..reading.find('%').unwrap()].parse::<u32>().unwrap()
    };
    assert!(caught(1e-9) < caught(10.0));

    window.command(Command::ShowEvaluate);
    window.expect("Plot: Combined, by group of incidents");
    window.choose("Incident, on the right", "U-turn");
    let numbers = saved_numbers(&mut window);
    assert!(
        numbers.contains("\"Combined, by group of incidents\",Silences,")
            && numbers.contains("\"U-turn, by detector\",Uncertainty"),
        "{numbers}"
    );
    assert_eq!(window.project().scores(), before.scores());

    // New models make the reading untrue, so it goes.
    window.command(Command::ShowReview);
    window.set_up(|settings| settings.learn.seed += 1);
    window.command(Command::Update);
    assert!(!window.sees("Catches ") && window.sees("What would this catch?"));
}

#[test]
fn forecast_errors_follow_the_chosen_horizon_and_are_saved_as_a_picture() {
    let mut window = on("Forecast errors");
    window.expect("Dead reckoning");
    window.choose("Horizon", "30 min ahead");
    window.expect("Plot: Errors 30 min ahead");
    assert!(saved_numbers(&mut window).contains("Errors 30 min ahead,Wakeline,"));

    // There is no renderer here, so the test answers the request for a screenshot itself.
    window.control("Save picture…").click_accesskit();
    window.step();
    let commands = &window.output().viewport_output[&ViewportId::ROOT].commands;
    let request = commands
        .iter()
        .find_map(|command| if let ViewportCommand::Screenshot(request) = command { Some(request) } else { None });
    request.unwrap().clone().complete(Arc::new(ColorImage::filled([1280, 720], Color32::BLUE)));
    window.settle();
    let path = window.folder().join("plots.png");
    window.answer_path(&path);
    let picture = tiny_skia::Pixmap::load_png(path).unwrap();
    assert!((600..1100).contains(&picture.width()) && (400..700).contains(&picture.height()));
}

#[test]
fn a_known_incident_shows_its_rank_and_leads_to_its_finding() {
    let mut window = on("Known incidents");
    let second = window.project().scores().unwrap().findings[1].clone();
    let time = crate::words::iso_time((second.start + second.end) / 2.0);
    let known = window.file("known.csv", format!("mmsi,start,name\n{},{time},Heard\n7,{time},Unheard\n", second.mmsi));
    window.click("Open known incidents…");
    window.answer_path(known);
    window.expect("1 of 2 known incidents");
    window.expect(": not in the traffic");
    let row = window.texts().into_iter().find(|text| text.starts_with("Heard · ")).unwrap();
    assert!(row.ends_with(": 2"), "{row}");
    window.click(&row);
    window.expect(&second.reason);
    window.expect("Epistemic");
}

#[test]
fn classifiers_are_trained_on_request_and_follow_the_threshold() {
    let mut window = on("Classifiers");
    window.expect("trained on request");
    let mut project = trained_project();
    let training = &mut project.settings.learn.paper.classifier_training;
    (training.max_epochs, training.windows_per_epoch) = (1, 500);
    window.set_up(|settings| *settings = project.settings);
    window.click("Train the classifiers");
    assert!(window.project().learned_for(Detector::Gap).is_ok());
    window.command(Command::ShowEvaluate);
    window.expect("Plot: Unusual turns");
    let zeros = |window: &Window| window.texts().iter().filter(|text| *text == "0.0%").count();
    window.set("Uncertainty threshold", 1.0);
    let lenient = zeros(&window);
    window.set("Uncertainty threshold", 0.0);
    assert!(zeros(&window) > lenient);
}

#[test]
fn two_detectors_are_scored_and_compared() {
    let mut window = on("Two detectors on the map");
    let flagged =
        |project: &Project, detector| project.settings.thresholds.select(project.fresh_scores(detector).unwrap()).len();
    let counts = [Detector::Combined, Detector::Uncertainty].map(|detector| flagged(window.project(), detector));
    let numbers = saved_numbers(&mut window);
    let rows = |detector: &str| numbers.lines().filter(|line| line.starts_with(detector)).count();
    assert!(counts[0] > 0 && [rows("combined,"), rows("uncertainty,")] == counts, "{counts:?}: {numbers}");

    window.choose("Second detector", "Combined");
    assert!(saved_numbers(&mut window).lines().skip(1).all(|line| line.ends_with(",true")));
}

#[test]
fn curves_are_overlaid_for_tracks_chosen_by_name_or_on_the_map() {
    let (mut window, traffic) = (on("Uncertainty curves"), small_traffic());
    let removers =
        |window: &Window| window.texts().into_iter().filter(|text| text.starts_with("Remove ")).collect::<Vec<_>>();
    window.expect("Plot: Longitude");
    while let Some(remove) = removers(&window).pop() {
        window.click(&remove);
    }
    window.expect("Click tracks on the map");

    let voyage = traffic.voyages.iter().max_by_key(|voyage| (100.0 * voyage.hours_under_way()) as u32).unwrap();
    let vessel = traffic.vessel_of(voyage);
    window.type_into("Add by name or MMSI", &vessel.mmsi.to_string());
    window.click(&format!("Add {}", vessel.label()));
    let epistemic = saved_numbers(&mut window);
    assert!(epistemic.lines().filter(|line| line.starts_with("Speed,") && line.contains(&vessel.label())).count() > 20);
    window.click("Aleatoric");
    assert_ne!(saved_numbers(&mut window), epistemic);

    window.command(Command::FitTraffic);
    let other =
        traffic.voyages.iter().find(|other| other.vessel != voyage.vessel && other.hours_under_way() > 1.0).unwrap();
    let tracks = removers(&window).len();
    window.click_at(window.screen(other.reports[other.reports.len() / 2].at));
    assert!(removers(&window).len() > tracks);
}
