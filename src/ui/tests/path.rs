//! The analyst's path from files to findings, and each way in which it can fail.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{DroppedFile, Key, Modifiers, vec2};

use super::harness::quick_settings;
use super::{Window, desk};
use crate::casebook::Verdict;
use crate::detect::Detector;
use crate::model::ForecasterSettings;
use crate::project::Period;
use crate::samples::Baltic;
use crate::ui::{Command, Step};

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    pub fn drop_file(&mut self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.file(name, bytes);
        self.input_mut().dropped_files.push(Arc::new(Dropped(path)));
        self.settle();
    }
}

/// One ship sailing north for two hours.
fn one_voyage(lon: f64, lat: f64) -> String {
    let row = |i: u32| format!("219000001,{},{lon},{:.5},12,0\n", 1_700_000_000 + 30 * i, lat + f64::from(i) / 600.0);
    format!("mmsi,timestamp,lon,lat,sog,cog\n{}", (0..240).map(row).collect::<String>())
}

#[test]
fn open_edit_undo_train_choose_slide_save_and_reopen() {
    let mut window = Window::empty();
    let file = window.file("baltic.csv", Baltic::TINY.simulate().danish_csv());
    window.click("Open AIS files…");
    window.answer_path(&file);
    assert_eq!(window.state().step, Step::Review, "every stage runs with no further click");
    window.press(Key::J);
    let confirmed = window.project().shown().get(0).unwrap().finding.clone();
    window.press(Key::C);

    window.click("Lanes");
    window.press(Key::Home);
    window.run_steps(20);
    let (extracted, first_models) =
        (window.project().lanes().unwrap().clone(), window.project().learned().unwrap().clone());
    let middle = window.control("Map").rect().center();
    let nodes = extracted.nodes.iter().map(|node| window.screen(node.at));
    let node = nodes.min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle))).unwrap();
    window.drag(node, node + vec2(25.0, 20.0));
    assert!(window.project().lanes() != Some(&extracted) && !window.sees("Stale."));
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(window.project().lanes() == Some(&extracted));
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);

    window.click("Train");
    window.expect("Your lane edits count in the findings already");
    window.click("Train again");
    window.expect("Held-out vessels");
    assert!(!Arc::ptr_eq(&first_models, window.project().learned().unwrap()));
    window.click("Review the findings");
    window.expect(", confirmed");
    window.click("Finding 2");
    window.expect("Longitude plot");
    let many = window.project().shown().len();
    window.set("Alarm rate", 3.0);
    let few = window.project().shown().len();
    assert!(few < many && window.sees(&format!("{few} finding")));

    window.press_with(Modifiers::COMMAND, Key::S);
    window.answer_path("watch");
    let saved = window.project().clone();
    std::fs::remove_file(file).unwrap();
    let mut window = window.crash_and_restart();
    window.click("Open a project…");
    window.answer_path("watch.wakeline");
    assert!(window.sees(&format!("{few} finding")) && !window.state().is_unsaved());
    assert_eq!((window.project().lanes(), window.verdict(&confirmed)), (saved.lanes(), Some(Verdict::Confirmed)));
    window.press(Key::J);
    window.expect("Longitude plot");
}

#[test]
fn a_file_that_cannot_be_read_is_named_with_its_cause() {
    let cases: [(_, &[u8], _); 3] = [
        ("empty.csv", b"", "empty"),
        ("no-latitude.csv", b"mmsi,timestamp,lon,sog\n219000001,2024-03-01T10:00:00Z,11.5,12\n", "latitude"),
        ("recipe.txt", b"Take two eggs.\nBeat them well.\n", "AIS"),
    ];
    for (name, bytes, cause) in cases {
        let mut window = Window::empty();
        window.drop_file(name, bytes);
        let names_the_cause = |text: &String| text.replace(name, "").contains(cause) && !text.contains("AIS files");
        assert!(window.sees(name) && window.texts().iter().any(names_the_cause), "{:#?}", window.texts());
        window.press(Key::Escape);
        window.expect("Drop AIS files here");
    }
}

#[test]
fn one_ship_is_scored_by_general_defaults_and_its_track_shows() {
    let mut window = Window::empty();
    window.drop_file("one.csv", one_voyage(12.0, 54.2));
    assert!(window.project().next_stage().is_none() && !window.sees("failed"));
    window.command(Command::ShowTrain);
    window.expect("general defaults");
    window.expect("forecasts are dead reckoning");
    window.command(Command::Search);
    window.type_into("Search", "219000001");
    window.press(Key::Enter);
    window.click("Motion");
    window.expect("Speed plot");
}

#[test]
fn new_files_are_scored_without_training_even_in_other_waters() {
    let (mut window, _) = desk::open();
    let models = window.project().learned().unwrap().clone();
    window.drop_file("pacific.csv", one_voyage(-150.0, 10.0));
    window.click("Add to this project");
    window.expect("outside the learned area");
    assert!(window.project().period() == Period::Newest && window.project().scores().is_some());

    let next_day = window.file("next-day.csv", Baltic { seed: 7, voyages: 30, ..Baltic::TINY }.simulate().danish_csv());
    window.click("Add files…");
    window.answer_path(next_day);
    assert!(window.project().period() == Period::Newest && !window.ranks().is_empty());
    assert!(Arc::ptr_eq(&models, window.project().learned().unwrap()));
    assert_eq!(window.project().store().batches().len(), 3);
}

#[test]
fn tracks_and_first_findings_show_before_training_ends_and_cancel_leaves_a_way_on() {
    let mut window = Window::empty();
    window.state_mut().project.settings.learn.forecaster = ForecasterSettings { hidden: 512, ..Default::default() };
    window.control("Western Baltic (simulated)").click();
    while !window.project().has_first_findings() || window.project().lanes().is_none() {
        window.step();
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    window.run_steps(3);
    assert!(window.state().step == Step::Review && window.sees("Map") && window.sees("need no training"));
    assert!(!window.ranks().is_empty());
    window.control("Cancel").click();
    window.settle();
    assert!(window.project().learned().is_none() && window.sees("Bring up to date") && !window.sees("failed"));

    // The motion stands in for the uncertainty until there is some.
    window.next();
    let shown = |window: &Window| ["Lane offset plot", "Longitude plot"].map(|name| window.sees(name));
    while window.paints("The other ship") {
        window.next();
    }
    assert_eq!(shown(&window), [true, false]);
    window.set_up(|settings| *settings = quick_settings());
    window.click("Bring up to date");
    assert!(window.project().learned().is_some());
    assert_eq!(shown(&window), [false, true]);
}

#[test]
fn a_detector_is_trained_on_request_and_the_others_are_kept() {
    let (mut window, _) = desk::open();
    window.choose("Detector", "Kalman baseline (not trained)");
    window.click("Bring up to date");
    assert!(window.project().scores().is_some_and(|scores| scores.detector == Detector::Kalman));
    window.choose("Detector", "Combined");
    window.expect("6 findings");

    window.click("Train");
    window.click("Route similarity");
    window.press(Key::F5);
    assert!(window.project().learned().unwrap().detectors().contains(&Detector::Similarity));
}

#[test]
fn the_papers_preset_and_its_settings_outdate_the_models() {
    let mut window = Window::trained();
    window.click("Train");
    window.click("Advanced");
    window.set("Evidence penalty λ", 0.5);
    window.set("History T", 20.0);
    window.click("cog");
    let paper = window.project().settings.learn.paper.clone();
    assert_eq!((paper.rnn.training.lambda, paper.rnn.steps, paper.segments.features.len()), (0.5, 20, 3));
    window.expect("Stale. The training settings have changed.");
    window.click("The paper's");
    assert!(window.project().settings.learn.paper_forecaster && window.sees("Stale. The lane settings have changed."));
}
