//! Saving, opening, and damage to the file.

use std::collections::BTreeSet;
use std::path::Path;

use super::*;
use crate::casebook::ZoneRule;
use crate::casebook::tests::band;

fn parts(path: &Path) -> BTreeSet<(i64, String)> {
    let database = rusqlite::Connection::open(path).unwrap();
    let mut query = database.prepare("SELECT rowid, name FROM parts").unwrap();
    query.query_map([], |row| Ok((row.get(0)?, row.get(1)?))).unwrap().map(Result::unwrap).collect()
}

fn has_same_traffic(one: &Project, other: &Project) -> bool {
    one.traffic().map(|traffic| &**traffic) == other.traffic().map(|traffic| &**traffic)
}

#[test]
fn a_saved_project_opens_as_it_was_and_scores_as_it_did() {
    let (folder, progress, mut project) = (tempfile::tempdir().unwrap(), Progress::default(), TRAINED.clone());
    let path = folder.path().join("renamed.zip");
    project.add(later(30, 12), false);
    let top = project.review(Period::Newest).remove(0);
    project.judge(&top, Verdict::Confirmed);
    let note = CaseEdit::Note(Box::new(top), "Ærø \"ferry\"\n=1+1".into());
    for edit in [note, CaseEdit::AddZones(vec![band(ZoneRule::Watch, 0.1, 0.7)])] {
        project.edit(Edit::Casebook(edit)).unwrap();
    }
    project.save(&path, &progress).unwrap();

    assert!(Project::is_project(&path));
    let mut opened = Project::open(&path, &progress).unwrap();
    assert_eq!(
        (&opened.settings, &opened.casebook, opened.lanes()),
        (&project.settings, &project.casebook, project.lanes())
    );
    assert_eq!(opened.store.batches(), project.store.batches());
    assert_eq!((opened.period(), opened.next_stage(), opened.scores()), (Period::Newest, None, project.scores()));
    assert!(has_same_traffic(&opened, &project) && opened.history(&progress) == TRAINED.history(&progress));
    opened.findings.clear();
    assert_eq!(opened.review(Period::Newest), project.review(Period::Newest));
}

#[test]
fn saving_a_verdict_writes_only_the_case_and_removing_a_batch_shrinks_the_file() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let path = folder.path().join("a.wakeline");
    TRAINED.clone().save(&path, &progress).unwrap();
    let (before, mut project) = (parts(&path), Project::open(&path, &progress).unwrap());
    let top = project.review(Period::Everything).remove(0);
    project.judge(&top, Verdict::Confirmed);
    project.save(&path, &progress).unwrap();
    let written: BTreeSet<String> = parts(&path).difference(&before).map(|(_, name)| name.clone()).collect();
    assert_eq!(Vec::from_iter(written), ["casebook.json", "casebook/tracks.parquet", "manifest.json"]);

    let (size, earlier) = (path.metadata().unwrap().len(), project.clone());
    project.edit(Edit::RemoveBatch(1)).unwrap();
    project.save(&path, &progress).unwrap();
    assert!(path.metadata().unwrap().len() < size && !parts(&path).iter().any(|part| part.1.starts_with("traffic/")));
    // A worker that began before the save still has what it needs.
    assert!(earlier.store.load(|_| true, crate::ais::Span::new(0.0, top.start), &progress).is_ok());
}

/// Saves the trained project, and changes its database.
fn save_altered(path: &Path, change: &str) {
    let _ = std::fs::remove_file(path);
    TRAINED.clone().save(path, &Progress::default()).unwrap();
    assert!(rusqlite::Connection::open(path).unwrap().execute(change, []).unwrap() > 0);
}

#[test]
fn a_newer_file_is_refused_by_name_whatever_else_has_changed_in_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("future.wakeline");
    save_altered(&path, "UPDATE project SET version = 99, written_by = 'Wakeline 9.1.0', manifest = x'07'");
    let message = Project::open(&path, &Progress::default()).err().unwrap().to_string();
    assert!(message.contains("future.wakeline: was saved by Wakeline 9.1.0 in format 99"), "{message}");
}

#[test]
fn damage_to_what_can_be_remade_costs_only_that_and_the_next_save_mends_it() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let path = folder.path().join("a.wakeline");
    for (damaged, stage) in [("findings/", Stage::Score), ("findings.json", Stage::Score), ("models/", Stage::Learn)] {
        save_altered(&path, &format!("UPDATE parts SET bytes = substr(bytes, 2) WHERE name LIKE '{damaged}%'"));
        let mut opened = Project::open(&path, &progress).unwrap();
        assert_eq!((opened.next_stage(), opened.lanes()), (Some(stage), TRAINED.lanes()));
        assert!(progress.take_warnings()[0].contains("a.wakeline: is damaged in"));
        opened.update(&Progress::default()).and_then(|()| opened.save(&path, &progress)).unwrap();
        assert_eq!(Project::open(&path, &progress).unwrap().next_stage(), None, "{damaged}");
        assert_eq!(progress.take_warnings(), [""; 0]);
    }
}

#[test]
fn no_flipped_byte_or_lost_tail_is_misread() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let path = folder.path().join("a.wakeline");
    TRAINED.clone().save(&path, &progress).unwrap();
    let good = std::fs::read(&path).unwrap();
    let places = (0..good.len()).step_by(good.len() / 30).chain((1..900).step_by(31).map(|back| good.len() - back));
    for place in places.chain((16..120).step_by(4)) {
        let mut flipped = good.clone();
        flipped[place] ^= 0x55;
        for damaged in [&good[..place], &flipped] {
            std::fs::write(&path, damaged).unwrap();
            match Project::open(&path, &progress) {
                Ok(opened) => {
                    let is_whole = opened.scores() == TRAINED.scores()
                        && opened.learned().is_some()
                        && has_same_traffic(&opened, &TRAINED);
                    assert_eq!(is_whole, progress.take_warnings().is_empty(), "byte {place}");
                    assert!(opened.lanes() == TRAINED.lanes() && opened.settings == TRAINED.settings, "byte {place}");
                }
                Err(error) => assert!(error.to_string().contains("a.wakeline: is "), "byte {place}: {error}"),
            }
            progress.take_warnings();
        }
    }
}

#[test]
fn a_save_that_fails_or_is_cancelled_keeps_the_last_good_file() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let (path, mut project) = (folder.path().join("a.wakeline"), Project::default());
    project.save(&path, &progress).unwrap();
    let good = std::fs::read(&path).unwrap();
    project.settings.thresholds.alarm_rate = f64::NAN;
    assert!(project.save(&path, &progress).unwrap_err().to_string().contains("cannot be saved"));
    progress.cancel();
    assert_eq!(Project::default().save(&path, &progress), Err(crate::error::Error::Cancelled));
    assert_eq!((std::fs::read(&path).unwrap(), std::fs::read_dir(folder.path()).unwrap().count()), (good, 1));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    let message = TRAINED.clone().save(Path::new("/dev/full"), &Progress::default()).unwrap_err().to_string();
    assert!(message.contains("the disk is full"), "{message}");
}
