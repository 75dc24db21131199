//! Other programs that change a project's file, or read it, while it is open.

use std::path::{Path, PathBuf};

use super::*;
use crate::ais::Span;
use crate::casebook::tests::{finding, one_ship};
use crate::error::Error;

/// A saved project of one batch, in a folder of its own.
fn saved() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wakeline");
    save(&mut Project::of_traffic(Settings::default(), one_ship()), &path);
    (folder, path)
}

fn open(path: &Path) -> Project {
    Project::open(path, &Progress::default()).unwrap()
}

/// Returns the warnings.
fn save(project: &mut Project, path: &Path) -> String {
    let progress = Progress::default();
    project.save(path, &progress).unwrap();
    progress.take_warnings().join("\n")
}

fn verdicts(path: &Path) -> [Option<Verdict>; 3] {
    [1.0, 3.0, 5.0].map(|hour| open(path).casebook.verdict(&finding(hour, 0.1)))
}

#[test]
fn where_both_changed_one_verdict_ours_stands_and_theirs_is_kept_in_a_copy() {
    let (folder, path) = saved();
    let [mut ours, mut theirs] = [0; 2].map(|_| open(&path));
    theirs.judge(&finding(1.0, 0.1), Verdict::Dismissed);
    theirs.judge(&finding(3.0, 0.1), Verdict::Dismissed);
    assert_eq!(save(&mut theirs, &path), "");
    ours.judge(&finding(1.0, 0.1), Verdict::Confirmed);
    let said = save(&mut ours, &path);
    assert!(said.contains("(dismissed)") && said.contains("a.conflict-1.wakeline"), "{said}");
    assert_eq!(verdicts(&path), [Some(Verdict::Confirmed), Some(Verdict::Dismissed), None]);
    assert_eq!(verdicts(&folder.path().join("a.conflict-1.wakeline"))[0], Some(Verdict::Dismissed));
    assert_eq!(save(&mut ours, &path), "");
}

#[cfg(unix)]
#[test]
fn a_copy_that_parted_earlier_and_takes_the_files_place_removes_nothing() {
    let (folder, path) = saved();
    let synced = folder.path().join("synced.wakeline");
    let mut theirs = open(&path);
    theirs.judge(&finding(1.0, 0.1), Verdict::Dismissed);
    save(&mut theirs, &synced);
    let mut ours = open(&path);
    ours.judge(&finding(3.0, 0.1), Verdict::Confirmed);
    ours.add(later(30, 3), false);
    save(&mut ours, &path);

    // Nothing but the file has the new batch and the new case's tracks now.
    let mut ours = Project::open_lists(&path, &Progress::default()).unwrap();
    std::fs::rename(&synced, &path).unwrap();
    assert!(save(&mut ours, &path).ends_with("Its changes are merged with yours."));
    assert_eq!(verdicts(&path), [Some(Verdict::Dismissed), Some(Verdict::Confirmed), None]);
    let all = open(&path).store.load(|_| true, Span::ALWAYS, &Progress::default()).unwrap();
    assert_eq!(all.report_count(), one_ship().report_count() + later(30, 3).report_count());
}

#[test]
fn a_file_that_a_newer_wakeline_has_saved_meanwhile_is_kept() {
    let (folder, path) = saved();
    let mut ours = open(&path);
    rusqlite::Connection::open(&path).unwrap().execute("UPDATE project SET version = 99", []).unwrap();
    let newer = std::fs::read(&path).unwrap();
    assert!(save(&mut ours, &path).contains("in format 99"));
    assert!(std::fs::read(folder.path().join("a.conflict-1.wakeline")).unwrap() == newer);
    assert_eq!(open(&path).traffic().unwrap().report_count(), one_ship().report_count());
}

#[test]
fn work_done_during_a_save_that_merged_keeps_both() {
    let (_folder, path) = saved();
    let [mut window, mut theirs] = [0; 2].map(|_| open(&path));
    theirs.judge(&finding(1.0, 0.1), Verdict::Dismissed);
    save(&mut theirs, &path);
    window.judge(&finding(3.0, 0.1), Verdict::Confirmed);
    let (snapshot, mut on_worker) = (window.clone(), window.clone());
    save(&mut on_worker, &path);

    let mut idle = window.clone();
    idle.take_saved(&snapshot, &on_worker);
    assert!(idle == on_worker);
    window.judge(&finding(5.0, 0.1), Verdict::Confirmed);
    window.take_saved(&snapshot, &on_worker);
    assert_eq!(save(&mut window, &path), "");
    assert_eq!(verdicts(&path), [Verdict::Dismissed, Verdict::Confirmed, Verdict::Confirmed].map(Some));
}

#[test]
fn a_reader_that_loses_a_part_to_a_save_begins_again_and_never_calls_the_file_damaged() {
    let (_folder, path) = saved();
    let (progress, mut failures) = (Progress::default(), Vec::new());
    let read = read_whole(|| {
        let reader = Project::open_lists(&path, &progress)?;
        if failures.is_empty() {
            let mut writer = open(&path);
            writer.edit(Edit::RemoveBatch(1))?;
            writer.add(later(30, 3), false);
            save(&mut writer, &path);
        }
        reader.store.load(|_| true, Span::ALWAYS, &progress).inspect_err(|error| failures.push(error.clone()))
    });
    assert_eq!((read.unwrap().report_count(), failures), (later(30, 3).report_count(), vec![Error::Changed(path)]));
}

#[test]
fn nothing_that_was_removed_and_no_folder_of_the_project_can_be_read_in_the_file() {
    let (folder, path) = saved();
    let (progress, source) = (Progress::default(), resolved(&folder.path().join("SECRET-DAY.csv")));
    std::fs::write(&source, "mmsi,timestamp,lon,lat\n219000001,1700000000,11,54\n219000001,1700000060,11.01,54\n")
        .unwrap();
    let has = |text: &str| memchr::memmem::find(&std::fs::read(&path).unwrap(), text.as_bytes()).is_some();
    let mut project = open(&path);
    let incoming = project.store.read(Source::Files(vec![source.clone()]), &Default::default(), &progress).unwrap();
    project.edit(Edit::AddBatch { incoming: Box::new(incoming), in_history: false }).unwrap();
    project.edit(Edit::Casebook(CaseEdit::Note(Box::new(finding(1.0, 0.1)), "SECRET-NOTE".into()))).unwrap();
    save(&mut project, &path);
    assert!(has("SECRET-DAY") && has("SECRET-NOTE") && !has(folder.path().file_name().unwrap().to_str().unwrap()));
    assert_eq!(open(&path).store.batch(2).unwrap().source, Source::Files(vec![source]));

    project.edit(Edit::RemoveBatch(2)).unwrap();
    project.edit(Edit::Casebook(CaseEdit::Undo)).unwrap();
    save(&mut project, &path);
    assert!(!has("SECRET"));
}

#[test]
fn the_findings_of_a_removed_batch_leave_the_file_though_nothing_is_scored_again() {
    let (folder, mut project) = (tempfile::tempdir().unwrap(), TRAINED.clone());
    let path = folder.path().join("a.wakeline");
    project.add(later(30, 12), false);
    assert!(!project.review(Period::Newest).is_empty());
    project.edit(Edit::RemoveBatch(2)).unwrap();
    save(&mut project, &path);
    let stored = |project: &Project| project.stored_findings(Span::ALWAYS).unwrap();
    assert_eq!(stored(&open(&path)), stored(&TRAINED));
}

#[test]
fn a_fingerprint_is_what_python_makes_of_the_same_traffic() {
    let start = one_ship().excerpt(Span::new(0.0, 60.0), |_| true);
    assert_eq!(start.fingerprint(), 10_272_239_712_339_181_224);
}
