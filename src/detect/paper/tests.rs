//! The detectors from simulated traffic to findings, with small networks.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use strum::IntoEnumIterator;

use super::*;
use crate::ais::{Report, Traffic, Vessel, Voyage};
use crate::detect::{Detector, Thresholds};
use crate::error::Result;
use crate::geo::{KNOT, LonLat, wrap_360};
use crate::jobs::Progress;
use crate::lanes::LaneGraph;
use crate::model::Role;
use crate::model::net::Head;
use crate::model::paper::Variant;
use crate::parts::Parts;
use crate::samples::Baltic;

static HISTORY: LazyLock<Traffic> = LazyLock::new(|| Baltic::TINY.simulate().traffic);
static MODELS: LazyLock<PaperModels> =
    LazyLock::new(|| learn(&HISTORY, &settings(), Detector::iter(), None, &Progress::default()).unwrap());

fn settings() -> PaperSettings {
    let mut settings = PaperSettings::default();
    (settings.rnn.hidden, settings.rnn.horizon, settings.rnn.passes) = (16, 2, 5);
    (settings.rnn.training.max_epochs, settings.rnn.training.learning_rate) = (15, 0.005);
    (settings.classifier_training.max_epochs, settings.classifier_training.windows_per_epoch) = (10, 10_000);
    settings
}

fn learn(
    traffic: &Traffic,
    settings: &PaperSettings,
    detectors: impl IntoIterator<Item = Detector>,
    previous: Option<&PaperModels>,
    progress: &Progress,
) -> Result<PaperModels> {
    let (lanes, detectors) = (LaneGraph::new(Baltic::NODES, Baltic::EDGES), BTreeSet::from_iter(detectors));
    PaperModels::learn(traffic, &lanes, settings, &detectors, (0, Default::default()), previous, progress)
}

/// Two hours off Fiji at 12 knots, across 180°: a turn of 70° across north at 30 minutes, and a silence from 80 to 90.
fn elsewhere() -> Traffic {
    let mut at = LonLat::new(-179.97, -17.0);
    let report = |tick: u32| {
        let time = f64::from(tick) * 10.0;
        let course = 325.0 + (time - 1800.0).clamp(0.0, 70.0);
        at = at.moved([course.to_radians().sin(), course.to_radians().cos()].map(|part| part * 120.0 * KNOT));
        Report::new(time, at, 12.0, wrap_360(course) as f32)
    };
    let reports = (0..720).map(report).filter(|report| report.time <= 4800.0 || report.time >= 5400.0).collect();
    Traffic { vessels: vec![Vessel { mmsi: 1, ..Vessel::default() }], voyages: vec![Voyage { vessel: 0, reports }] }
}

#[test]
fn every_detector_ranks_separate_events_and_scores_the_same_after_saving() {
    let mut parts = Parts::new();
    MODELS.save(&mut parts).unwrap();
    let loaded = PaperModels::load(&parts).unwrap();
    assert_eq!(loaded.detectors().count(), 6);
    for detector in loaded.detectors() {
        let scores = MODELS.score(&HISTORY, detector, &Progress::default()).unwrap();
        assert_eq!(loaded.score(&HISTORY, detector, &Progress::default()).unwrap(), scores);
        assert!(!scores.findings.is_empty() && scores.findings.is_sorted_by_key(|finding| finding.rate), "{detector}");
        for (i, a) in scores.findings.iter().enumerate() {
            assert!(a.rate > 0.0 && a.value.is_finite() && a.start < a.end && !a.reason.contains("NaN"), "{a:?}");
            assert!(
                scores.findings[..i].iter().all(|b| a.voyage != b.voyage || a.end < b.start || b.end < a.start),
                "{a:?}"
            );
        }
    }
}

#[test]
fn a_missing_or_cut_part_is_named() {
    let mut parts = Parts::new();
    MODELS.save(&mut parts).unwrap();
    for name in parts.keys() {
        let (mut missing, mut cut) = (parts.clone(), parts.clone());
        missing.remove(name);
        cut.insert(name.clone(), parts[name][..parts[name].len() / 2].to_vec());
        for parts in [missing, cut] {
            assert!(PaperModels::load(&parts).unwrap_err().to_string().starts_with(name));
        }
    }
}

#[test]
fn the_classifiers_and_the_filter_work_in_other_waters() {
    let found = |detector| {
        let scores = MODELS.score(&elsewhere(), detector, &Progress::default()).unwrap();
        scores.findings.iter().map(|finding| (finding.start, finding.end, finding.uncertain)).collect::<Vec<_>>()
    };
    assert_eq!(found(Detector::Gap), [(4800.0, 5400.0, false)]);
    assert!(matches!(found(Detector::Turn)[..], [(1620.0..=1800.0, 1870.0..=2050.0, false)]));
    assert!(matches!(found(Detector::Kalman)[0], (1800.0..1870.0, ..)));
}

#[test]
fn similarity_flags_a_voyage_far_from_every_route_and_not_most_of_the_lanes_own() {
    let thresholds = Thresholds { own: [(Detector::Similarity, 0.3)].into(), ..Thresholds::default() };
    let flagged =
        |traffic| thresholds.select(&MODELS.score(traffic, Detector::Similarity, &Progress::default()).unwrap()).len();
    let far = elsewhere();
    assert_eq!(flagged(&far), 1);
    assert!(flagged(&HISTORY) < HISTORY.voyages.len() / 2);
}

#[test]
fn the_rnn_and_an_ablation_learn_where_test_vessels_go() {
    let plain = Variant { head: Head::Point, edge: false };
    for variant in [Variant::RNN_EDL, plain] {
        let forecaster = MODELS.ablation(&HISTORY, variant, &Progress::default()).unwrap();
        let unseen =
            HISTORY.voyages.iter().filter(|voyage| MODELS.split().role(HISTORY.vessel_of(voyage).mmsi) == Role::Test);
        let (mut errors, mut from_middle) = (Vec::new(), Vec::new());
        for voyage in unseen {
            let (points, outlooks) = (forecaster.points(voyage), forecaster.outlooks(voyage));
            let forecasts: Vec<_> = points.iter().filter_map(|point| Some((point.step, point.forecast?))).collect();
            assert_eq!(forecasts.len(), outlooks.len());
            for ((step, forecast), outlook) in forecasts.into_iter().zip(outlooks) {
                assert_eq!(
                    (outlook.ahead.len(), outlook.ahead[0].time, outlook.ahead[0].at),
                    (2, step.time, forecast.at)
                );
                assert_eq!(outlook.ahead[0].along > 0.0, variant != plain);
                errors.push(forecast.at.distance(step.at));
                from_middle.push(LonLat::new(12.0, 54.35).distance(step.at));
            }
        }
        let [error, guess] = [errors, from_middle].map(|metres| crate::stats::median(metres).unwrap());
        assert!(error < guess / 4.0, "{variant:?}: {error} m, and {guess} m for the middle of the area");
    }
}

#[test]
fn only_networks_whose_settings_changed_are_trained_again() {
    let (mut changed, progress) = (settings(), Progress::default());
    (changed.segments.uncertainty, changed.gap_seconds) = (Uncertainty::Aleatoric, 700.0);
    let models = learn(&HISTORY, &changed, Detector::iter(), Some(&MODELS), &progress).unwrap();
    assert!(progress.losses().iter().all(|loss| loss.model == "on-off classifier"));
    assert!(models.score(&elsewhere(), Detector::Gap, &progress).unwrap().findings.is_empty());
    assert!(models.score(&HISTORY, Detector::Uncertainty, &progress).unwrap().findings[0].reason.contains("aleatoric"));
}

#[test]
fn what_is_missing_is_said() {
    let (traffic, progress) = (elsewhere(), Progress::default());
    let models = learn(&traffic, &settings(), [Detector::Uncertainty], None, &progress).unwrap();
    let warnings = progress.take_warnings().concat();
    assert!(
        ["no navigational status", "no ship type", "left for validation"].iter().all(|lack| warnings.contains(lack))
    );
    assert!(models.score(&traffic, Detector::Turn, &progress).unwrap_err().to_string().contains("--with turn"));

    let mut anchored = traffic;
    anchored.voyages[0].reports.iter_mut().for_each(|report| report.status = Some(1));
    for detector in [Detector::McDropout, Detector::Turn, Detector::Gap] {
        let error = learn(&anchored, &settings(), [detector], None, &progress).unwrap_err().to_string();
        assert!(error.starts_with("there is too little traffic"), "{error}");
    }
}
