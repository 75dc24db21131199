//! Everything learned from a history of traffic: the door through which later stages train, score and forecast.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::ordinary::{Ordinary, Survey};
use super::paper::{PaperModels, PaperSettings, UncertaintyRatio};
use super::ranking::{Basis, Evidence};
use super::surroundings::Observations;
use super::{Detector, Scores, Surroundings, Window};
use crate::ais::{Cadence, Report, Span, Traffic, Voyage};
use crate::baseline::NeighbourIndex;
use crate::encounters::Encounters;
use crate::error::{Error, Result};
use crate::jobs::{Loss, Progress};
use crate::lanes::LaneGraph;
use crate::model::{Forecaster, ForecasterSettings, NormalRange, Outlook, Point, Role, Split, TrackForecast};
use crate::parts::{Parts, load_json, save_json};
use crate::places::WaitingPlaces;
use crate::words;

/// The share of the hours under way that is held out, to stop training and to calibrate the alarm rate.
const HELD_OUT: f64 = 0.3;
/// About this many held-out hours give Eq. 13's alarm rate and the normal range of uncertainty.
const RANGE_HOURS: f64 = 2000.0;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LearnSettings {
    pub seed: u64,
    pub backend: crate::model::Backend,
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

/// Raised whenever a signal changes, since the saved scales then no longer fit its scores.
pub const DETECTOR_VERSION: u32 = 6;

/// What was measured of the default forecaster.
#[derive(Serialize, Deserialize)]
struct Calibration {
    split: Split,
    ratio: UncertaintyRatio,
    normal_ranges: BTreeMap<Cadence, NormalRange>,
}

impl Calibration {
    fn of(
        forecaster: &Forecaster,
        traffic: &Traffic,
        split: Split,
        settings: &LearnSettings,
        progress: &Progress,
    ) -> Result<Self> {
        let held_out = held_out(traffic, &split);
        let of_each = |cadence| forecast_all(forecaster, traffic, &held_out, cadence, progress);
        let mut normal_ranges = BTreeMap::new();
        for cadence in forecaster.cadences().filter(|&cadence| cadence != Cadence::Minute) {
            normal_ranges.insert(cadence, NormalRange::of(of_each(cadence)?.values().flatten()));
        }
        let forecasts = of_each(Cadence::Minute)?;
        normal_ranges.insert(Cadence::Minute, NormalRange::of(forecasts.values().flatten()));
        let ratio =
            UncertaintyRatio::fit(&settings.paper.segments, traffic, &held_out, |v| forecasts[&v].clone(), progress)?;
        Ok(Self { split, ratio, normal_ranges })
    }
}

#[derive(Clone)]
pub struct Learned {
    forecaster: Arc<Forecaster>,
    calibration: Arc<Calibration>,
    /// `None` if another version of the detector made it. General defaults then stand in.
    ordinary: Option<Arc<Ordinary>>,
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
        let forecaster =
            Forecaster::train(traffic, lanes, &split, (&settings.forecaster, seed, settings.backend), warm, progress)?;

        let calibration = Arc::new(Calibration::of(&forecaster, traffic, split, settings, progress)?);

        let old_paper = previous.map(|previous| &previous.paper);
        let paper = PaperModels::learn(
            traffic,
            lanes,
            &settings.paper,
            &settings.paper_detectors(),
            (seed, settings.backend),
            old_paper,
            progress,
        )?;
        let learned = Self {
            forecaster: Arc::new(forecaster),
            calibration,
            ordinary: None,
            paper,
            losses: progress.losses().split_off(earlier_losses),
            history_evidence: None,
        };
        learned.calibrated(traffic, progress)
    }

    /// The same networks, with all that is measured of them measured afresh on the traffic that they learned from.
    pub fn recalibrated(self, history: &Traffic, settings: &LearnSettings, progress: &Progress) -> Result<Self> {
        let calibration = Calibration::of(&self.forecaster, history, self.split().clone(), settings, progress)?;
        Self { calibration: Arc::new(calibration), ..self }.calibrated(history, progress)
    }

    fn calibrated(self, history: &Traffic, progress: &Progress) -> Result<Self> {
        let survey = Survey::of(history, Observations::of, progress)?;
        progress.stage("Calibrating the alarm rate", history.report_count() as u64);
        let is_held_out = |mmsi| !self.has_network() || self.split().role(mmsi) != Role::Training;
        let (ordinary, evidence) = survey.calibrate(Basis::Trained(&self.forecaster), is_held_out, progress)?;
        let history_evidence = Some((history.fingerprint(), Arc::new(evidence)));
        Ok(Self { ordinary: Some(Arc::new(ordinary)), history_evidence, ..self })
    }

    pub fn is_calibrated(&self) -> bool {
        self.ordinary.is_some()
    }

    /// Says so where there was too little history to set the alarm rate.
    pub fn caveat(&self) -> Option<String> {
        self.ordinary.clone().unwrap_or_default().combined.caveat()
    }

    /// Whether the forecasts are a network's. With too little history they are dead reckoning.
    pub fn has_network(&self) -> bool {
        self.forecaster.has_network()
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
            (settings.seed, settings.backend),
            Some(&self.paper),
            progress,
        )?;
        Ok(Self { paper, losses: [&self.losses[..], &progress.losses()[earlier_losses..]].concat(), ..self.clone() })
    }

    pub fn detectors(&self) -> BTreeSet<Detector> {
        self.paper.detectors().chain([Detector::Combined, Detector::Uncertainty]).collect()
    }

    /// Whether one of the paper's detectors here reads the lanes, which only training can then bring up to date.
    pub fn depends_on_lanes(&self) -> bool {
        self.paper
            .detectors()
            .any(|it| matches!(it, Detector::Uncertainty | Detector::McDropout | Detector::Similarity))
    }

    /// What other vessels did in the history, by place.
    pub fn history(&self) -> &NeighbourIndex {
        self.forecaster.history()
    }

    /// Where vessels waited in the history.
    pub fn waiting_places(&self) -> Option<&WaitingPlaces> {
        self.ordinary.as_ref().map(|ordinary| &ordinary.waiting)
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

    /// Warns when much of the traffic lies outside the learned waters. If all does, the paper's detectors fail.
    pub fn check_waters(&self, traffic: &Traffic, detector: Detector, progress: &Progress) -> Result<()> {
        if matches!(detector, Detector::Turn | Detector::Gap | Detector::Kalman) {
            return Ok(());
        }
        let (history, reports) = (self.forecaster.history(), traffic.voyages.iter().flat_map(|voyage| &voyage.reports));
        let sample: Vec<_> = reports.step_by(traffic.report_count() / 2000 + 1).map(|report| report.at).collect();
        let outside: Vec<_> = sample.iter().filter(|&&at| !history.covers(at, 1)).collect();
        let Some(&&example) = outside.get(outside.len() / 2) else { return Ok(()) };
        let (there, here) = (words::position(example), words::position(history.origin()));
        if outside.len() == sample.len() && detector != Detector::Combined {
            return Err(Error::other(format!(
                "this traffic, near {there}, is outside the learned area around {here}; learn from these waters first"
            )));
        }
        if 5 * outside.len() > sample.len() {
            progress.warn(format!(
                "{}% of this traffic, as near {there}, is outside the learned area around {here}. It is judged by general defaults there.",
                100 * outside.len() / sample.len()
            ));
        }
        Ok(())
    }

    /// Everything that a detector could flag. `surroundings` are of all the traffic of the time, of which this may be a share.
    pub fn score(
        &self,
        traffic: &Traffic,
        detector: Detector,
        surroundings: &Surroundings,
        progress: &Progress,
    ) -> Result<Scores> {
        match detector {
            Detector::Combined => {
                Ok(self.rank(self.evidence(traffic, surroundings, Window::WHOLE, progress)?, traffic))
            }
            Detector::Uncertainty if self.paper.forecaster(detector).is_none() => {
                let points = |voyage| points(&self.forecaster, traffic, &traffic.voyages[voyage], Cadence::Minute);
                self.calibration.ratio.score(traffic, points, progress)
            }
            _ => self.paper.score(traffic, detector, progress),
        }
    }

    /// As [`Self::score`], for traffic that is all there is around a window. Findings outside the window are rough.
    pub fn score_window(
        &self,
        traffic: &Traffic,
        detector: Detector,
        (window, feed_outages): (Window, &[Span]),
        progress: &Progress,
    ) -> Result<Scores> {
        match &self.history_evidence {
            _ if detector != Detector::Combined => self.score(traffic, detector, &Surroundings::default(), progress),
            Some((history, evidence))
                if !window.is_live && feed_outages.is_empty() && *history == traffic.fingerprint() =>
            {
                Ok(self.rank(Evidence::clone(evidence), traffic))
            }
            _ => {
                let encounters = Encounters::of(traffic, Span::ALWAYS, window.for_passes(), progress)?;
                let surroundings =
                    Surroundings::of_each_vessel(traffic, window, progress)?.with_encounters(encounters, f64::INFINITY);
                Ok(self.rank(
                    self.evidence(traffic, &surroundings.with_feed_outages(feed_outages), window, progress)?,
                    traffic,
                ))
            }
        }
    }

    fn evidence(
        &self,
        traffic: &Traffic,
        surroundings: &Surroundings,
        window: Window,
        progress: &Progress,
    ) -> Result<Evidence> {
        progress.stage("Scoring the traffic", traffic.report_count() as u64);
        let ordinary = self.ordinary.clone().unwrap_or_default();
        Evidence::gather(ordinary.sources(Basis::Trained(&self.forecaster), surroundings, window), traffic, progress)
    }

    fn rank(&self, evidence: Evidence, traffic: &Traffic) -> Scores {
        let usual_epistemic = |cadence| {
            let [east, north, ..] =
                self.normal_range(Detector::Combined, cadence).epistemic.map(|[_, median, _]| median);
            east.hypot(north)
        };
        self.ordinary.clone().unwrap_or_default().combined.score(evidence, self.history(), traffic, usual_epistemic)
    }

    /// The steps on which a detector's model forecasts these reports. The paper's keep to a minute.
    pub fn cadence(&self, detector: Detector, reports: &[Report]) -> Cadence {
        let is_papers = matches!(detector, Detector::Uncertainty | Detector::McDropout);
        if is_papers { Cadence::Minute } else { Cadence::of(reports) }
    }

    /// A voyage's steps at a [`Self::cadence`], with the one-step forecasts of the model behind `detector`.
    pub fn points(&self, traffic: &Traffic, voyage: &Voyage, detector: Detector, cadence: Cadence) -> Vec<Point> {
        match self.paper.forecaster(detector) {
            Some(forecaster) => forecaster.points(voyage),
            None => points(&self.forecaster, traffic, voyage, cadence),
        }
    }

    /// For each observed step of a voyage, the default forecaster's view of the next 30 steps.
    pub fn outlooks(&self, traffic: &Traffic, voyage: &Voyage, cadence: Cadence) -> Vec<Outlook> {
        let forecasts = self.forecaster.read(traffic.vessel_of(voyage), voyage, cadence, |step| step.observed(cadence));
        forecasts.iter().flat_map(TrackForecast::outlooks).collect()
    }

    /// The uncertainty of ordinary traffic, on the same scale as [`Self::points`]. All 0 where history had none.
    pub fn normal_range(&self, detector: Detector, cadence: Cadence) -> NormalRange {
        self.paper.normal_range(detector).or(self.calibration.normal_ranges.get(&cadence).copied()).unwrap_or_default()
    }

    pub fn save(&self) -> Result<Parts> {
        let mut parts = Parts::new();
        self.forecaster.save(&mut parts)?;
        self.paper.save(&mut parts)?;
        save_json("calibration", &self.calibration, &mut parts)?;
        self.ordinary.iter().try_for_each(|ordinary| save_json(&ordinary_part(), ordinary, &mut parts))?;
        save_json("losses", &self.losses, &mut parts)?;
        Ok(parts)
    }

    pub fn load(parts: &Parts) -> Result<Self> {
        let is_this_version = parts.contains_key(&format!("{}.json", ordinary_part()));
        Ok(Self {
            forecaster: Arc::new(Forecaster::load(parts)?),
            calibration: load_json("calibration", parts)?,
            ordinary: is_this_version.then(|| load_json(&ordinary_part(), parts)).transpose()?,
            paper: PaperModels::load(parts)?,
            losses: load_json("losses", parts)?,
            history_evidence: None,
        })
    }
}

fn ordinary_part() -> String {
    format!("combined-{DETECTOR_VERSION}")
}

fn points(forecaster: &Forecaster, traffic: &Traffic, voyage: &Voyage, cadence: Cadence) -> Vec<Point> {
    forecaster
        .read(traffic.vessel_of(voyage), voyage, cadence, |_| true)
        .iter()
        .flat_map(TrackForecast::points)
        .collect()
}

fn forecast_all(
    forecaster: &Forecaster,
    traffic: &Traffic,
    voyages: &[usize],
    cadence: Cadence,
    progress: &Progress,
) -> Result<BTreeMap<usize, Vec<Point>>> {
    progress.stage("Measuring ordinary uncertainty", voyages.len() as u64);
    let forecast =
        |&i: &usize| progress.advance(1).map(|()| (i, points(forecaster, traffic, &traffic.voyages[i], cadence)));
    voyages.par_iter().map(forecast).collect()
}

fn held_out(traffic: &Traffic, split: &Split) -> Vec<usize> {
    let is_held_out = |(_, voyage): &(usize, &Voyage)| split.role(traffic.vessel_of(voyage).mmsi) == Role::Validation;
    let voyages = traffic.voyages.iter().enumerate().filter(is_held_out);
    let hours: f64 = voyages.clone().map(|(_, voyage)| voyage.hours_under_way()).sum();
    voyages.map(|(i, _)| i).step_by((hours / RANGE_HOURS) as usize + 1).collect()
}
