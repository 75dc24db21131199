//! A project that is kept for days: batches, periods, the casebook and shared verdicts.

use eframe::egui::Key;

use super::{Window, desk};
use crate::casebook::Verdict;
use crate::detect::Finding;
use crate::project::Period;
use crate::samples::Baltic;
use crate::ui::{Command, Message};

/// The same simulated ships and voyages, so many weeks after the history.
fn day(weeks: u32) -> Vec<u8> {
    let mut traffic = Baltic { seed: 7, voyages: 20, ..Baltic::TINY }.simulate().traffic;
    let reports = traffic.voyages.iter_mut().flat_map(|voyage| &mut voyage.reports);
    reports.for_each(|report| report.time += 7.0 * 86_400.0 * f64::from(weeks));
    let mut csv = Vec::new();
    crate::ais::write_csv(&traffic, &mut csv, &Default::default()).unwrap();
    csv
}

impl Window {
    /// Drops a file, adds it and deletes it. Returns its top finding.
    fn add(&mut self, name: &str, csv: Vec<u8>) -> Finding {
        self.drop_file(name, csv);
        self.click("Add to this project");
        std::fs::remove_file(self.folder().join(name)).unwrap();
        self.project().shown().get(0).unwrap().finding.clone()
    }

    fn export(&mut self, button: &str, name: &str) -> String {
        self.click(button);
        self.click("All that are listed");
        self.click("Export…");
        self.answer_path(name);
        std::fs::read_to_string(self.folder().join(name)).unwrap()
    }
}

#[test]
fn three_days_of_adding_judging_and_retraining_end_in_one_report() {
    let (mut window, mut ids) = (Window::trained(), Vec::new());
    window.command(Command::Save);
    window.answer_path("waters");
    let path = window.folder().join("waters.wakeline");
    for (number, key) in [(1, Key::C), (2, Key::D), (3, Key::C)] {
        ids.push(window.add(&format!("day-{number}.csv"), day(number + 1)).id);
        assert!(window.text("Finding 1:").ends_with("unjudged, new"));
        [Key::J, key].into_iter().for_each(|key| window.press(key));
        window.type_into("Note", &format!("Seen on day {number}"));
        window.press(Key::Enter);

        let models = window.project().revisions().models;
        window.command(Command::ShowTraffic);
        window.click(&format!("Batch {} is history", number + 1));
        window.press(Key::F5);
        assert!(window.project().next_stage().is_none() && window.project().revisions().models != models);
        window.command(Command::Save);
        window = window.crash_and_restart();
        window.send(Message::Open(vec![path.clone()]));
        assert!(!window.sees(", new") && !window.state().is_unsaved());
    }
    window.command(Command::ShowTraffic);
    window.click("Remove batch 3");
    window.click("Remove");
    window.press(Key::F5);
    window.command(Command::Save);

    window.command(Command::ShowReview);
    window.choose("Period", "The casebook");
    assert_eq!(window.ranks(), [1, 2, 3]);
    window.choose("Period", "Everything");
    let report = window.export("Export a report…", "report.html");
    assert!(
        (0..3)
            .all(|day| report.contains(&format!("Seen on day {}", day + 1)) && report.contains(&ids[day].to_string()))
    );
    assert_eq!(report.matches("<dt>Judged</dt>").count(), 3);
}

#[test]
fn a_vessels_page_leads_to_its_finding_in_another_period() {
    let mut window = Window::trained();
    let earlier = window.add("first.csv", day(2));
    [Key::J, Key::C].into_iter().for_each(|key| window.press(key));
    let later = window.add("second.csv", day(4));
    assert_eq!(later.mmsi, earlier.mmsi);
    window.press(Key::J);
    window.click("This vessel's other findings: 1 confirmed");
    window.click(&format!("✓ {}", earlier.kind.title()));
    assert!(matches!(window.project().period(), Period::Between(span) if span.covers(earlier.span())));
    window.click("Why");
    window.expect("Confirmed on ");
}

#[test]
fn what_is_new_is_marked_until_it_is_marked_as_seen() {
    let mut window = Window::trained();
    window.add("first.csv", day(2));
    let new = window.project().shown().len();
    window.choose("Period", "Everything");
    window.expect(&format!("{new} new"));
    window.click("Sort and filter");
    window.click("New since the last look");
    window.expect(&format!("{new} of "));
    window.click("Mark as seen");
    assert!(window.ranks().is_empty() && !window.sees(&format!("{new} new")));
}

#[test]
fn files_that_come_faster_than_they_are_read_are_all_added() {
    let mut window = Window::trained();
    let files = [2, 3, 2, 4].map(|weeks| Message::Add(vec![window.file(&format!("{weeks}.csv"), day(weeks))]));
    window.send(Message::All(files.into()));
    assert_eq!((window.project().store().batches().len(), window.project().next_stage()), (4, None));
}

#[test]
fn reading_again_keeps_a_batch_whose_file_has_gone() {
    let mut window = Window::trained();
    window.add("gone.csv", day(2));
    let before = window.project().store().revision();
    window.command(Command::ShowTraffic);
    window.click("Cargo");
    window.click("Read again with these");
    window.expect("gone.csv is gone or cut short");
    assert_eq!(window.project().store().revision(), before);
}

#[test]
fn a_colleagues_verdicts_are_imported_in_one_undo_step_and_stray_rows_are_named() {
    let (mut colleague, found) = desk::open();
    [Key::J, Key::D, Key::J, Key::C].into_iter().for_each(|key| colleague.press(key));
    let list = colleague.export("CSV", "list.csv");
    let stray = list
        .lines()
        .nth(1)
        .unwrap()
        .replace(&found[0].mmsi.to_string(), "123456789")
        .replace(&found[0].id.to_string(), "");

    let (mut window, _) = desk::open();
    let path = window.file("list.csv", list + &stray);
    window.click("Import verdicts…");
    window.answer_path(path);
    window.expect("Line 8: no finding in the project matches MMSI 123456789");
    window.click("OK");
    assert_eq!(
        [0, 1, 2].map(|i| window.verdict(&found[i])),
        [Some(Verdict::Dismissed), Some(Verdict::Confirmed), None]
    );
    window.command(Command::Undo);
    assert_eq!(window.project().casebook().cases().count(), 0);
}

#[test]
fn every_step_works_when_the_last_batch_has_been_removed() {
    let (mut window, found) = desk::open();
    [Key::J, Key::C].into_iter().for_each(|key| window.press(key));
    window.command(Command::ShowTraffic);
    window.click("Remove batch 1");
    window.click("Remove");
    for period in ["The newest batch", "The last week", "The history", "Everything"] {
        window.command(Command::ShowReview);
        window.choose("Period", period);
        for step in
            [Command::ShowTraffic, Command::ShowLanes, Command::ShowTrain, Command::ShowEvaluate, Command::ShowReview]
        {
            window.command(step);
        }
    }
    window.press(Key::J);
    assert!(window.ranks() == [1] && window.sees(&found[0].reason) && !window.sees("failed"));
}
