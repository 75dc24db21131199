//! Everything learned from a history of traffic: the door through which later stages train, score and forecast.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::combined::{Combined, Evidence};
use super::paper::{PaperModels, PaperSettings, UncertaintyRatio};
use super::{Detector, Scores};
use crate::ais::{Traffic, Voyage};
use crate::baseline::ReceiverCoverage;
use crate::error::{Error, Result};
use crate::jobs::{Loss, Progress};
use crate::lanes::LaneGraph;
use crate::model::{Feature, Forecaster, ForecasterSettings, NormalRange, Outlook, Point, Role, Split, TrackForecast};
use crate::parts::{Parts, load_json, save_json};
use crate::words;

/// The share of the hours under way that is held out, to stop training and to calibrate the alarm rate.
const HELD_OUT: f64 = 0.3;
/// About this many held-out hours give Eq. 13's alarm rate and the normal range of uncertainty.
const RANGE_HOURS: f64 = 2000.0;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LearnSettings {
    pub seed: u64,
    /// Detectors to learn besides `combined` and `uncertainty`.
    pub with: BTreeSet<Detector>,
    /// Whether Eq. 13 and the forecasts come from the paper's RNN-EDL, and not from the default forecaster.
    pub paper_forecaster: bool,
    pub forecaster: ForecasterSettings,
    pub paper: PaperSettings,
}

impl LearnSettings {
    fn paper_detectors(&self) -> BTreeSet<Detector> {
        let mut detectors = self.with.clone();
        detectors.retain(|detector| !matches!(detector, Detector::Combined | Detector::Uncertainty));
        detectors.extend(self.paper_forecaster.then_some(Detector::Uncertainty));
        detectors
    }
}

/// What was measured of the default forecaster.
#[derive(Serialize, Deserialize)]
struct Calibration {
    split: Split,
    combined: Combined,
    ratio: UncertaintyRatio,
    normal_range: NormalRange,
}

pub struct Learned {
    forecaster: Arc<Forecaster>,
    calibration: Arc<Calibration>,
    paper: PaperModels,
    losses: Vec<Loss>,
    /// Calibration has read the history already, and the history is what is most often scored next.
    history_evidence: Option<(u64, Arc<Evidence>)>,
}

impl Learned {
    /// Trains and calibrates. With a `previous` result for the same traffic, training starts from its weights.
    pub fn learn(
        traffic: &Traffic,
        lanes: &LaneGraph,
        settings: &LearnSettings,
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        settings.paper.check()?;
        let (earlier_losses, seed) = (progress.losses().len(), settings.seed);
        let split = Split::new(traffic, 1.0 - HELD_OUT, HELD_OUT, seed);
        let warm = previous.map(|previous| &*previous.forecaster);
        let forecaster = Forecaster::train(traffic, lanes, &split, (&settings.forecaster, seed), warm, progress)?;

        let held_out = held_out(traffic, &split);
        progress.stage("Measuring ordinary uncertainty", held_out.len() as u64);
        let forecast = |&voyage: &usize| progress.advance(1).map(|()| (voyage, points(&forecaster, traffic, voyage)));
        let forecasts: BTreeMap<usize, Vec<Point>> = held_out.par_iter().map(forecast).collect::<Result<_>>()?;
        let normal_range = NormalRange::of(forecasts.values().flatten());
        let ratio =
            UncertaintyRatio::fit(&settings.paper.segments, traffic, &held_out, |v| forecasts[&v].clone(), progress)?;
        drop(forecasts);

        progress.stage("Calibrating the alarm rate", traffic.report_count() as u64);
        let evidence = Evidence::gather(&forecaster, traffic, progress)?;
        let combined = Combined::calibrate(evidence.clone(), &forecaster, traffic, &split);

        let old_paper = previous.map(|previous| &previous.paper);
        let paper = PaperModels::learn(
            traffic,
            lanes,
            &settings.paper,
            &settings.paper_detectors(),
            seed,
            old_paper,
            progress,
        )?;
        Ok(Self {
            forecaster: Arc::new(forecaster),
            calibration: Arc::new(Calibration { split, combined, ratio, normal_range }),
            paper,
            losses: progress.losses().split_off(earlier_losses),
            history_evidence: Some((traffic.fingerprint(), Arc::new(evidence))),
        })
    }

    /// The same, with the detectors of `settings.with` that are missing learned from the same traffic.
    pub fn with_more(&self, traffic: &Traffic, settings: &LearnSettings, progress: &Progress) -> Result<Self> {
        let (earlier_losses, mut detectors) = (progress.losses().len(), settings.paper_detectors());
        detectors.extend(self.paper.detectors());
        let paper = PaperModels::learn(
            traffic,
            self.lanes(),
            &settings.paper,
            &detectors,
            settings.seed,
            Some(&self.paper),
            progress,
        )?;
        Ok(Self {
            forecaster: self.forecaster.clone(),
            calibration: self.calibration.clone(),
            paper,
            losses: [&self.losses[..], &progress.losses()[earlier_losses..]].concat(),
            history_evidence: self.history_evidence.clone(),
        })
    }

    pub fn detectors(&self) -> BTreeSet<Detector> {
        self.paper.detectors().chain([Detector::Combined, Detector::Uncertainty]).collect()
    }

    /// The lanes as they were at training, which [`Point::lane`] indexes.
    pub fn lanes(&self) -> &LaneGraph {
        self.forecaster.lanes()
    }

    /// The default forecaster's split. Its validation vessels are the held-out ones; it sets no test vessels aside.
    pub fn split(&self) -> &Split {
        &self.calibration.split
    }

    pub fn paper(&self) -> &PaperModels {
        &self.paper
    }

    pub fn losses(&self) -> &[Loss] {
        &self.losses
    }

    /// Fails when the traffic lies outside the learned waters, and warns when much of it does.
    pub fn check_waters(&self, traffic: &Traffic, detector: Detector, progress: &Progress) -> Result<()> {
        if matches!(detector, Detector::Turn | Detector::Gap | Detector::Kalman) {
            return Ok(());
        }
        let (history, reports) = (self.forecaster.history(), traffic.voyages.iter().flat_map(|voyage| &voyage.reports));
        let sample: Vec<_> = reports.step_by(traffic.report_count() / 2000 + 1).map(|report| report.at).collect();
        let outside: Vec<_> = sample.iter().filter(|&&at| !history.covers(at, 1)).collect();
        let Some(&&example) = outside.get(outside.len() / 2) else { return Ok(()) };
        let (there, here) = (words::position(example), words::position(history.origin()));
        if outside.len() == sample.len() {
            return Err(Error::other(format!(
                "this traffic, near {there}, is outside the learned area around {here}; learn from these waters first"
            )));
        }
        if 5 * outside.len() > sample.len() {
            progress.warn(format!(
                "{}% of this traffic, as near {there}, is outside the learned area, where history is too thin to judge it.",
                100 * outside.len() / sample.len()
            ));
        }
        Ok(())
    }

    /// Everything that a detector could flag. `listening` covers all the traffic of the time, of which this may be a share.
    pub fn score(
        &self,
        traffic: &Traffic,
        detector: Detector,
        coverage: &ReceiverCoverage,
        progress: &Progress,
    ) -> Result<Scores> {
        let Calibration { combined, ratio, normal_range, .. } = &*self.calibration;
        match detector {
            Detector::Combined => {
                progress.stage("Scoring the traffic", traffic.report_count() as u64);
                let evidence = match &self.history_evidence {
                    Some((history, evidence)) if *history == traffic.fingerprint() => Evidence::clone(evidence),
                    _ => Evidence::gather(&self.forecaster, traffic, progress)?,
                };
                let [east, north] =
                    [Feature::Lon, Feature::Lat].map(|feature| normal_range.epistemic[feature as usize][1]);
                Ok(combined.score(evidence, &self.forecaster, traffic, coverage, east.hypot(north)))
            }
            Detector::Uncertainty if self.paper.forecaster(detector).is_none() => {
                ratio.score(traffic, |voyage| points(&self.forecaster, traffic, voyage), progress)
            }
            _ => self.paper.score(traffic, detector, progress),
        }
    }

    /// A voyage's steps, with the one-step forecasts of the model behind `detector`.
    pub fn points(&self, traffic: &Traffic, voyage: usize, detector: Detector) -> Vec<Point> {
        match self.paper.forecaster(detector) {
            Some(forecaster) => forecaster.points(&traffic.voyages[voyage]),
            None => points(&self.forecaster, traffic, voyage),
        }
    }

    /// For each observed step of a voyage, the default forecaster's view of the next 30 minutes.
    pub fn outlooks(&self, traffic: &Traffic, voyage: usize) -> Vec<Outlook> {
        let voyage = &traffic.voyages[voyage];
        let forecasts = self.forecaster.read(traffic.vessel_of(voyage), voyage, |step| step.observed());
        forecasts.iter().flat_map(TrackForecast::outlooks).collect()
    }

    /// The uncertainty of ordinary traffic, on the same scale as [`Self::points`] for this detector.
    pub fn normal_range(&self, detector: Detector) -> NormalRange {
        self.paper.normal_range(detector).unwrap_or(self.calibration.normal_range)
    }

    pub fn save(&self) -> Result<Parts> {
        let mut parts = Parts::new();
        self.forecaster.save(&mut parts)?;
        self.paper.save(&mut parts)?;
        save_json("calibration", &self.calibration, &mut parts)?;
        save_json("losses", &self.losses, &mut parts)?;
        Ok(parts)
    }

    pub fn load(parts: &Parts) -> Result<Self> {
        Ok(Self {
            forecaster: Arc::new(Forecaster::load(parts)?),
            calibration: load_json("calibration", parts)?,
            paper: PaperModels::load(parts)?,
            losses: load_json("losses", parts)?,
            history_evidence: None,
        })
    }
}

fn points(forecaster: &Forecaster, traffic: &Traffic, voyage: usize) -> Vec<Point> {
    let voyage = &traffic.voyages[voyage];
    forecaster.read(traffic.vessel_of(voyage), voyage, |_| true).iter().flat_map(TrackForecast::points).collect()
}

fn held_out(traffic: &Traffic, split: &Split) -> Vec<usize> {
    let is_held_out = |(_, voyage): &(usize, &Voyage)| split.role(traffic.vessel_of(voyage).mmsi) == Role::Validation;
    let voyages = traffic.voyages.iter().enumerate().filter(is_held_out);
    let hours: f64 = voyages.clone().map(|(_, voyage)| voyage.hours_under_way()).sum();
    voyages.map(|(i, _)| i).step_by((hours / RANGE_HOURS) as usize + 1).collect()
}
