//! Nothing is lost: closing, crashes, second copies and failures.

use std::path::PathBuf;

use eframe::egui::{Key, Modifiers, ViewportCommand, ViewportEvent, ViewportId};

use super::{Window, desk};
use crate::casebook::{CaseEdit, ShipNumber, Verdict};
use crate::detect::Finding;
use crate::jobs::Progress;
use crate::project::{Edit, Project};
use crate::ui::{Command, Message};

/// A saved project, and then a verdict that is not saved.
fn at_work() -> (Window, Finding, PathBuf) {
    let (mut window, mut found) = desk::open();
    window.command(Command::Save);
    window.answer_path("work");
    window.press(Key::J);
    window.press(Key::C);
    let path = window.folder().join("work.wakeline");
    (window, found.remove(0), path)
}

impl Window {
    /// Asks the window to close, and returns whether it refused.
    fn refuses_to_close(&mut self) -> bool {
        self.input_mut().viewports.entry(ViewportId::ROOT).or_default().events.push(ViewportEvent::Close);
        self.step();
        let refused = self.output().viewport_output[&ViewportId::ROOT].commands.contains(&ViewportCommand::CancelClose);
        self.settle();
        refused
    }

    /// Lets the pause between two spare copies pass.
    fn wait_for_autosave(&mut self) {
        while !self.state().is_spared() {
            self.run_steps(20);
            self.settle();
        }
    }
}

#[test]
fn closing_asks_first_and_saves_if_told_to() {
    let (mut window, finding, path) = at_work();
    assert!(window.refuses_to_close());
    window.click("Cancel");
    assert!(window.refuses_to_close());
    window.click("Save");
    assert!(!window.refuses_to_close());
    assert_eq!(
        Project::open(&path, &Progress::default()).unwrap().casebook().verdict(&finding),
        Some(Verdict::Confirmed)
    );
}

#[test]
fn work_that_is_given_up_is_not_offered_back() {
    let (mut window, ..) = at_work();
    window.wait_for_autosave();
    window.choose("File", "Close project");
    window.click("Don't save");
    window.expect("Drop AIS files here");
    assert!(!window.crash_and_restart().sees("Recover"));
}

#[test]
fn unsaved_work_is_offered_back_after_a_crash_until_it_is_saved() {
    let (mut window, finding, path) = at_work();
    window.wait_for_autosave();
    let mut window = window.crash_and_restart();
    window.click("Later");
    let mut window = window.crash_and_restart();
    window.expect("work.wakeline was saved");
    window.click("Recover");
    assert!(window.verdict(&finding) == Some(Verdict::Confirmed) && window.state().is_unsaved());

    window.press_with(Modifiers::COMMAND, Key::S);
    assert_eq!(
        Project::open(&path, &Progress::default()).unwrap().casebook().verdict(&finding),
        Some(Verdict::Confirmed)
    );
    assert!(!window.crash_and_restart().sees("Recover"));
}

#[test]
fn what_others_saved_after_a_crash_or_while_it_is_open_is_merged_with_the_work() {
    let save_watched_ship = |path: &PathBuf, mmsi: u64| {
        let mut theirs = Project::open(path, &Progress::default()).unwrap();
        let mut list = theirs.casebook().watch_list().clone();
        list.0.insert(ShipNumber::Mmsi(mmsi), String::new());
        theirs.edit(Edit::Casebook(CaseEdit::SetWatchList(list))).unwrap();
        theirs.save(path, &Progress::default()).unwrap();
    };
    let (mut window, finding, path) = at_work();
    window.wait_for_autosave();
    save_watched_ship(&path, 1);
    let mut window = window.crash_and_restart();
    window.click("Recover");
    window.expect("Its changes are merged with yours");
    assert_eq!(window.project().casebook().watch_list().0.len(), 1);

    save_watched_ship(&path, 2);
    window.press_with(Modifiers::COMMAND, Key::S);
    assert!(!window.state().is_unsaved());
    for project in [window.project(), &Project::open(&path, &Progress::default()).unwrap()] {
        let casebook = project.casebook();
        assert_eq!((casebook.verdict(&finding), casebook.watch_list().0.len()), (Some(Verdict::Confirmed), 2));
    }
}

#[test]
fn a_second_copy_is_told_and_cannot_overwrite_the_project() {
    let (first, _, path) = at_work();
    let (mut second, before) = (first.second(), std::fs::read(&path).unwrap());
    second.send(Message::Open(vec![path.clone()]));
    second.expect("is open in another copy of Wakeline");
    second.click("OK");
    second.expect("6 findings");
    second.command(Command::Save);
    second.answer_path(&path);
    second.click("Replace");
    second.expect("The project was not saved");
    assert_eq!(std::fs::read(&path).unwrap(), before);
}

#[test]
fn a_save_that_fails_says_why_and_leaves_the_work_open() {
    let (mut window, finding, path) = at_work();
    let mut permissions = std::fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    assert!(window.refuses_to_close());
    window.click("Save");
    window.expect("read-only");
    window.click("OK");
    #[cfg(target_os = "linux")]
    {
        let full = window.folder().join("full.wakeline");
        std::os::unix::fs::symlink("/dev/full", &full).unwrap();
        window.send(Message::SaveTo(full));
        window.expect("the disk is full");
        window.click("OK");
    }
    assert!(window.verdict(&finding).is_some() && window.refuses_to_close());
}

#[test]
fn a_damaged_project_or_a_failed_worker_leaves_the_open_project_as_it_was() {
    let (mut window, _, path) = at_work();
    let before = window.project().clone();
    let damaged = window.file("damaged.wakeline", &std::fs::read(path).unwrap()[..200]);
    window.send(Message::Open(vec![damaged]));
    window.click("Don't save");
    window.expect("damaged.wakeline: ");
    window.click("OK");
    window.send(Message::start("Sounding", |_| panic!("the lead line parted")));
    window.expect("A worker failed: the lead line parted.");
    window.press(Key::Enter);
    assert!(*window.project() == before && window.state().is_unsaved() && !window.sees("lead line"));
}

#[test]
fn a_failed_training_run_keeps_the_last_models_and_findings() {
    let (mut window, _) = desk::open();
    let before = window.project().learned().unwrap().clone();
    window.set_up(|settings| {
        settings.learn.paper_forecaster = true;
        let rnn = &mut settings.learn.paper.rnn;
        (rnn.hidden, rnn.training.max_epochs, rnn.training.lambda) = (8, 1, 1000.0);
    });
    window.click("Bring up to date");
    window.expect("Training failed");
    window.expect("The evidence penalty λ must be");
    window.click("OK");
    assert!(std::sync::Arc::ptr_eq(&before, window.project().learned().unwrap()));
    assert!(window.sees("6 findings") && window.sees("Stale."));
}

#[test]
fn work_done_while_another_project_opens_is_asked_about() {
    let (mut window, finding, path) = at_work();
    window.command(Command::Save);
    window.send(Message::All(vec![Message::Open(vec![path]), Message::Run(Command::Dismiss)]));
    window.expect("Save your work?");
    window.click("Cancel");
    assert_eq!(window.verdict(&finding), Some(Verdict::Dismissed));
}
