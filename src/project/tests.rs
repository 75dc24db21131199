//! The project as a whole: its list of findings, its review, its stages and its file.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::ais::{Import, Report, Traffic, Vessel, Voyage};
use crate::casebook::{Review, Stretch, Verdict, Zone, ZoneRule};
use crate::detect::{Detector, Finding, Kind, Scores, Thresholds};
use crate::geo::LonLat;
use crate::jobs::Progress;
use crate::samples::Baltic;
use crate::store::{Dataset, Source};

fn dataset(traffic: Traffic) -> Dataset {
    Dataset::new(
        Import { traffic, ..Import::default() },
        Source::Files(vec!["simulated.csv".into()]),
        Default::default(),
    )
}

static TRAINED: LazyLock<Project> = LazyLock::new(|| {
    let mut project = Project::default();
    let forecaster = &mut project.settings.learn.forecaster;
    (forecaster.hidden, forecaster.max_epochs, forecaster.windows_per_epoch) = (8, 1, 2000);
    project.settings.thresholds.alarm_rate = 20.0;
    project.set_dataset(Set::History, dataset(Baltic::TINY.simulate().traffic));
    project.update(&Progress::default()).unwrap();
    project
});

/// One ship that sails east along the equator at a degree an hour, for ten hours.
fn one_ship() -> Traffic {
    let reports =
        (0..=600).map(|i| Report::new(60.0 * f64::from(i), LonLat::new(f64::from(i) / 60.0, 0.0), 60.0, 90.0));
    let vessels = vec![Vessel { mmsi: 1, ..Vessel::default() }];
    Traffic { vessels, voyages: vec![Voyage { vessel: 0, reports: reports.collect() }] }
}

/// A finding of half an hour on [`one_ship`], placed at its start.
fn finding(hour: f64, rate: f64) -> Finding {
    Finding { start: 3600.0 * hour, end: 3600.0 * (hour + 0.5), at: LonLat::new(hour, 0.0), rate, ..Finding::example() }
}

/// The hour of each finding that is listed at an alarm rate of 1.
fn listed(findings: &[Finding], review: &Review) -> Vec<f64> {
    let scores = Arc::new(Scores { findings: findings.to_vec(), ..Scores::default() });
    let shown = Shown::new(scores, &one_ship(), &Thresholds::default(), review);
    shown.iter().map(|listed| listed.finding.start / 3600.0).collect()
}

fn band(rule: ZoneRule, west: f64, east: f64) -> Zone {
    Zone::new(
        "band",
        rule,
        [(west, -1.0), (east, -1.0), (east, 1.0), (west, 1.0)].map(|(lon, lat)| LonLat::new(lon, lat)).into(),
    )
}

#[test]
fn a_verdict_follows_its_event_through_retraining_and_no_further() {
    let mut review = Review::default();
    review.judge(&finding(2.0, 0.1), Some(Verdict::Dismissed));
    let shifted = Finding { kind: Kind::Speed, ..finding(2.1, 0.7) };
    let others =
        [finding(2.5, 0.1), Finding { mmsi: 2, ..finding(2.0, 0.1) }, Finding { end: 36_000.0, ..finding(0.0, 0.1) }];
    assert_eq!(review.verdict(&shifted), Some(Verdict::Dismissed));
    assert_eq!(others.each_ref().map(|other| review.verdict(other)), [None; 3]);
    review.judge(&shifted, None);
    assert_eq!(review.verdict(&shifted), None);
}

#[test]
fn two_alike_findings_can_have_different_verdicts() {
    let (mut review, one, two) = (Review::default(), finding(2.0, 0.1), finding(2.1, 0.2));
    review.judge(&one, Some(Verdict::Confirmed));
    review.judge(&two, Some(Verdict::Dismissed));
    assert_eq!([&one, &two].map(|found| review.verdict(found)), [Some(Verdict::Confirmed), Some(Verdict::Dismissed)]);
    review.judge(&two, None);
    assert_eq!([&one, &two].map(|found| review.verdict(found)), [Some(Verdict::Confirmed), None]);
}

#[test]
fn what_was_confirmed_stays_listed_whatever_the_slider_zones_or_models_do() {
    let mut review = Review::default();
    let all = [finding(1.0, 0.1), finding(3.0, 0.5), finding(5.0, 4.0), finding(7.0, 5.0)];
    assert_eq!(listed(&all, &review), [1.0, 3.0]);
    review.judge(&all[1], Some(Verdict::Confirmed));
    review.judge(&all[2], Some(Verdict::Confirmed));
    review.add_zones([band(ZoneRule::Mute, 0.5, 3.5)]);
    assert_eq!(listed(&all, &review), [3.0, 5.0]);
    assert_eq!(listed(&[finding(9.0, 0.7)], &review), [3.0, 9.0, 5.0]);

    // After retraining, a note on the same event must not list it twice, and a dismissal must end it.
    let again = [finding(5.125, 0.3)];
    review.annotate(&again[0], "seen again");
    assert_eq!(listed(&again, &review), [5.125, 3.0]);
    review.judge(&again[0], Some(Verdict::Dismissed));
    assert_eq!(listed(&[], &review), [3.0]);
}

#[test]
fn zones_mute_and_watch_only_their_kinds() {
    let silence = Finding { kind: Kind::Silence, ..finding(2.0, 0.2) };
    let all = [finding(1.0, 0.1), silence, finding(5.0, 4.0), finding(5.1, 11.0), finding(7.0, 5.0)];
    let mut review = Review::default();
    review.add_zones([Zone { kinds: [Kind::Silence].into(), ..band(ZoneRule::Mute, 0.0, 3.0) }]);
    assert_eq!(listed(&all, &review), [1.0]);
    // A corridor that the ship only crosses, between two corners of its outline.
    review.add_zones([band(ZoneRule::Watch, 5.26, 5.27)]);
    assert_eq!(listed(&all, &review), [1.0, 5.0]);
}

#[test]
fn a_flag_is_listed_first_in_the_traffic_that_has_it() {
    let mut review = Review::default();
    review.flag(Stretch { mmsi: 1, start: 18_000.0, end: 14_400.0 });
    review.flag(Stretch { mmsi: 1, start: 1e6, end: 2e6 });
    review.flag(Stretch { mmsi: 2, start: 0.0, end: 600.0 });
    assert_eq!(listed(&[finding(1.0, 0.1)], &review), [4.0, 1.0]);
}

#[test]
fn typing_a_note_is_one_undo_step() {
    let (mut review, found) = (Review::default(), finding(1.0, 0.1));
    review.judge(&found, Some(Verdict::Confirmed));
    ["t", "tu", "tug"].into_iter().for_each(|typed| review.annotate(&found, typed));
    assert_eq!(review.undo(), Some(Stretch::of(&found)));
    assert_eq!((review.note(&found), review.undo_label()), ("", Some("Confirm")));
    review.redo();
    assert_eq!(review.note(&found), "tug");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_review_undoes_to_nothing_redoes_to_itself_and_survives_json(edits in prop::collection::vec((0..8, 0..12_u8), 0..40)) {
        let mut review = Review::default();
        for (edit, place) in edits {
            let found = finding(f64::from(place) / 7.0, 0.1);
            match edit {
                0..=2 => {
                    let verdict = [None, Some(Verdict::Confirmed), Some(Verdict::Dismissed)][edit as usize];
                    review.judge(&found, verdict);
                    prop_assert_eq!(review.verdict(&found), verdict);
                }
                3 => review.annotate(&found, &"x".repeat(usize::from(place % 3))),
                4 => review.flag(Stretch::of(&found)),
                5 => review.unflag(Stretch::of(&found)),
                6 => review.add_zones([band(ZoneRule::Mute, 0.0, place.into())]),
                _ => review.set_zone(usize::from(place % 3), (place < 6).then(|| band(ZoneRule::Watch, 0.0, 1.0))),
            }
        }
        let end: Review = serde_json::from_str(&serde_json::to_string(&review).unwrap()).unwrap();
        while review.undo_label().is_some() {
            review.undo();
        }
        prop_assert_eq!(&review, &Review::default());
        while review.redo_label().is_some() {
            review.redo();
        }
        prop_assert_eq!(review, end);
    }
}

#[test]
fn each_change_outdates_just_what_depends_on_it() {
    let next = |change: &dyn Fn(&mut Project)| {
        let mut project = TRAINED.clone();
        change(&mut project);
        (project.next_stage(), project == *TRAINED)
    };
    let edited = |edit: fn(&mut crate::lanes::Node)| {
        let mut lanes = (**TRAINED.lanes().unwrap()).clone();
        edit(&mut lanes.nodes[0]);
        next(&|project| project.edit_lanes(lanes.clone()))
    };
    assert_eq!(next(&|_| ()), (None, true));
    assert_eq!(next(&|project| project.settings.thresholds.alarm_rate = 3.0), (None, false));
    assert_eq!(edited(|node| node.name = Some("Kadet".into())), (None, false));
    assert_eq!(edited(|node| node.at.lon += 0.01), (Some(Stage::Learn), false));
    assert_eq!(next(&|project| project.settings.lanes.detail = 0.9).0, Some(Stage::Lanes));
    assert_eq!(next(&|project| project.settings.learn.seed = 1).0, Some(Stage::Learn));
    assert_eq!(next(&|project| project.settings.detector = Detector::Uncertainty).0, Some(Stage::Score));
    assert_eq!(next(&|project| project.settings.detector = Detector::Kalman).0, Some(Stage::Learn));
    assert_eq!(next(&|project| project.set_dataset(Set::Later, dataset(one_ship()))).0, Some(Stage::Score));
    assert_eq!(next(&|project| project.set_dataset(Set::History, dataset(one_ship()))).0, Some(Stage::Lanes));
}

#[test]
fn adding_a_detector_leaves_the_others_scores_fresh() {
    let mut project = TRAINED.clone();
    project.settings.detector = Detector::Kalman;
    project.update(&Progress::default()).unwrap();
    assert_eq!((project.next_stage(), project.shown().detector()), (None, Detector::Kalman));
    assert!(Arc::ptr_eq(project.fresh_scores(Detector::Combined).unwrap(), TRAINED.scores().unwrap()));
}

#[test]
fn scores_that_arrive_after_their_traffic_has_gone_are_dropped() {
    let mut project = TRAINED.clone();
    let late = project.run(Stage::Score, &Progress::default()).unwrap();
    project.set_dataset(Set::History, dataset(one_ship()));
    project.apply(late);
    assert!(project.scores().is_none());
}

#[test]
fn a_saved_project_opens_as_it_was_and_scores_as_it_did() {
    let (folder, progress, mut project) = (tempfile::tempdir().unwrap(), Progress::default(), TRAINED.clone());
    let path = folder.path().join("renamed.zip");
    project.set_dataset(Set::Later, dataset(Baltic { seed: 5, voyages: 12, ..Baltic::TINY }.simulate().traffic));
    project.update(&progress).unwrap();
    let top = project.shown().get(0).unwrap().finding.clone();
    project.review.judge(&top, Some(Verdict::Confirmed));
    project.review.annotate(&top, "Ærø \"ferry\"\n=1+1");
    project.save(&path, &progress).unwrap();

    assert!(Project::is_project(&path));
    let mut opened = Project::open(&path, &progress).unwrap();
    assert_eq!(
        (&opened.settings, &opened.review, opened.lanes()),
        (&project.settings, &project.review, project.lanes())
    );
    assert_eq!((opened.viewing(), opened.next_stage(), opened.scores()), (Set::Later, None, project.scores()));
    assert!(
        opened.traffic() == project.traffic()
            && opened.history().unwrap().traffic == TRAINED.history().unwrap().traffic
    );
    opened.apply(opened.run(Stage::Score, &progress).unwrap());
    assert_eq!(opened.scores(), project.scores());
}

/// Saves the trained project with one entry's bytes changed.
fn save_altered(path: &Path, alter: impl Fn(&str, Vec<u8>) -> Vec<u8>) {
    TRAINED.save(path, &Progress::default()).unwrap();
    let mut old = zip::ZipArchive::new(std::io::Cursor::new(std::fs::read(path).unwrap())).unwrap();
    let mut new = zip::ZipWriter::new(std::fs::File::create(path).unwrap());
    for name in old.file_names().map(|name| name.unwrap().into_owned()).collect::<Vec<_>>() {
        let mut bytes = Vec::new();
        old.by_name(&name).unwrap().read_to_end(&mut bytes).unwrap();
        new.start_file(
            &name,
            zip::write::SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored),
        )
        .unwrap();
        new.write_all(&alter(&name, bytes)).unwrap();
    }
    new.finish().unwrap();
}

#[test]
fn a_newer_file_is_refused_by_name_whatever_else_has_changed_in_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("future.wakeline");
    let future = br#"{"version": 99, "written_by": "Wakeline 9.1.0", "settings": 7}"#;
    save_altered(&path, |name, bytes| if name == "wakeline.json" { future.to_vec() } else { bytes });
    let message = Project::open(&path, &Progress::default()).err().unwrap().to_string();
    assert!(message.contains("future.wakeline: was saved by Wakeline 9.1.0 in format 99"), "{message}");
}

#[test]
fn damage_to_what_can_be_remade_costs_only_that() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let path = folder.path().join("a.wakeline");
    for (damaged, stage) in [("scores/", Stage::Score), ("models/", Stage::Learn)] {
        save_altered(
            &path,
            |name, bytes| if name.starts_with(damaged) { bytes[..bytes.len() / 2].to_vec() } else { bytes },
        );
        let opened = Project::open(&path, &progress).unwrap();
        assert_eq!((opened.next_stage(), opened.lanes()), (Some(stage), TRAINED.lanes()));
        assert!(progress.take_warnings()[0].contains("a.wakeline: is damaged in"));
    }
}

#[test]
fn no_flipped_byte_or_lost_tail_is_misread() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let path = folder.path().join("a.wakeline");
    TRAINED.save(&path, &progress).unwrap();
    let good = std::fs::read(&path).unwrap();
    let places = (0..good.len()).step_by(good.len() / 30).chain((1..900).step_by(31).map(|back| good.len() - back));
    for place in places {
        std::fs::write(&path, &good[..place]).unwrap();
        assert!(Project::open(&path, &progress).is_err_and(|error| error.to_string().contains("a.wakeline: is ")));
        let mut flipped = good.clone();
        flipped[place] ^= 0x55;
        std::fs::write(&path, flipped).unwrap();
        if let Ok(opened) = Project::open(&path, &progress) {
            let whole = opened.scores() == TRAINED.scores() && opened.learned().is_some();
            assert_eq!(whole, progress.take_warnings().is_empty(), "byte {place}");
            assert!(opened.traffic() == TRAINED.traffic() && opened.lanes() == TRAINED.lanes(), "byte {place}");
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
    let message = TRAINED.save(Path::new("/dev/full"), &Progress::default()).unwrap_err().to_string();
    assert!(message.contains("the disk is full"), "{message}");
}
