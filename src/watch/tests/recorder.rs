use std::path::{Path, PathBuf};

use super::MIDNIGHT;
use super::journal::{minutes, segment};
use crate::ais::Span;
use crate::jobs::Progress;
use crate::project::{Project, Recording};
use crate::watch::{Recorder, has_journal};

const DAY_MINUTES: i32 = 24 * 60;

fn recorder(folder: &Path, keep_days: Option<u32>) -> (Recorder, PathBuf) {
    let (path, mut project) = (folder.join("a.wakeline"), Project::default());
    project.settings.watch.keep_days = keep_days;
    project.save(&path, &Progress::default()).unwrap();
    (Recorder::new(project, path.clone()), path)
}

/// Records a report a minute, as a watch would, and returns the warnings.
fn record(recorder: &mut Recorder, path: &Path, heard: std::ops::Range<i32>) -> Vec<String> {
    let (progress, now) = (Progress::default(), MIDNIGHT + 60.0 * f64::from(heard.end - 1));
    let (segment, store) = (segment(path, minutes(7, heard)), recorder.project().store());
    let (traffic, repacked) = (segment.traffic(store, &progress).unwrap(), store.repack_a_day(now, &progress).unwrap());
    let recording =
        Recording { traffic, repacked, records: Default::default(), findings: Vec::new(), withdrawn: Vec::new(), now };
    recorder.record(recording, segment, &progress).unwrap();
    progress.take_warnings()
}

/// The reports and the chunks of each batch in the file.
fn saved(path: &Path) -> Vec<(usize, usize)> {
    let (project, progress) = (Project::open_lists(path, &Progress::default()).unwrap(), Progress::default());
    let load = |number| project.store().load(|batch| batch.number == number, Span::ALWAYS, &progress).unwrap();
    project.store().batches().iter().map(|batch| (load(batch.number).report_count(), batch.chunks.len())).collect()
}

#[test]
fn a_busy_file_delays_the_save_and_the_journal_stays_until_it_is_done() {
    let folder = tempfile::tempdir().unwrap();
    let (mut recorder, path) = recorder(folder.path(), None);
    let other_program = rusqlite::Connection::open(&path).unwrap();
    other_program.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert!(record(&mut recorder, &path, 0..10)[0].contains("is in use by another program"));
    assert!(has_journal(&path) && saved(&path).is_empty());
    drop(other_program);
    recorder.finish(&Progress::default()).unwrap();
    assert!(!has_journal(&path) && saved(&path) == [(10, 1)]);
}

#[test]
fn a_finished_day_is_packed_into_one_chunk_and_none_stays_in_memory() {
    let folder = tempfile::tempdir().unwrap();
    let (mut recorder, path) = recorder(folder.path(), None);
    for start in (0..100).step_by(10).chain([DAY_MINUTES]) {
        record(&mut recorder, &path, start..start + 10);
    }
    assert_eq!(saved(&path), [(100, 1), (10, 1)]);
    // With the file emptied in place, only memory could still have them.
    std::fs::write(&path, "").unwrap();
    assert!(recorder.project().store().chunks(|_| true, Span::ALWAYS).all(|chunk| chunk.blob.read().is_err()));
}

#[test]
fn old_days_go_only_once_the_feed_has_kept_its_new_time_and_the_computer_agrees() {
    let folder = tempfile::tempdir().unwrap();
    let (mut recorder, path) = recorder(folder.path(), Some(30));
    let reports = || Vec::from_iter(saved(&path).into_iter().map(|(reports, _)| reports));
    let later = 100 * DAY_MINUTES;
    record(&mut recorder, &path, 0..120);
    record(&mut recorder, &path, later..later + 5);
    assert_eq!(reports(), [120, 5]);
    record(&mut recorder, &path, later + 5..later + 70);
    assert_eq!(reports(), [70]);

    let store = recorder.project().store();
    let [then, far_ahead] = [100.1, 9000.0].map(|days| MIDNIGHT + days * 86_400.0);
    assert!(store.expired_recordings(30, far_ahead, then).is_empty());
    assert!(store.expired_recordings(30, far_ahead, far_ahead).is_empty());
}
