//! Every detector but the combined one: learning, scoring and the saved form.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::event::{self, Event};
use super::kalman::Kalman;
use super::similarity::Routes;
use super::{PaperSettings, classified};
use crate::ais::{Traffic, Voyage};
use crate::detect::{Detector, RateCurve, Scores};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::LaneGraph;
use crate::model::paper::{Classifier, PaperForecaster, Variant};
use crate::model::{Backend, NormalRange, Point, Role, Split};
use crate::parts::{Parts, load_json, save_json, saved_form};

const PART: &str = "paper";
/// Calibration of a forecaster reads about this many hours at most, since MC dropout is slow.
const CALIBRATION_HOURS: f64 = 3000.0;
/// Fewer vessels may lack whole kinds of ship, which skews the alarm rate more than having trained on them does.
const CALIBRATION_VESSELS: usize = 30;

/// Cheap to clone.
#[derive(Debug, Clone, Default)]
pub struct PaperModels {
    record: Arc<Record>,
    models: BTreeMap<Detector, Model>,
}

/// Everything but the networks.
#[derive(Debug, Default)]
struct Record {
    settings: PaperSettings,
    backend: Backend,
    lanes: LaneGraph,
    split: Split,
    /// Tells whether later training is on the same traffic.
    traffic: u64,
    curves: BTreeMap<Detector, RateCurve>,
    normal_ranges: BTreeMap<Detector, NormalRange>,
    kalman: Option<Kalman>,
}

saved_form!(Record as SavedPaperModels {
    settings: PaperSettings,
    #[serde(default)]
    backend: Backend,
    lanes: LaneGraph,
    split: Split,
    traffic: u64,
    curves: BTreeMap<Detector, RateCurve>,
    normal_ranges: BTreeMap<Detector, NormalRange>,
    kalman: Option<Kalman>,
});

#[derive(Debug, Clone)]
enum Model {
    Forecaster(PaperForecaster),
    Routes(Arc<Routes>),
    Classifier(Classifier),
    Kalman(Kalman),
}

impl Model {
    fn events(&self, detector: Detector, voyage: &Voyage, settings: &PaperSettings) -> Vec<Event> {
        match self {
            Self::Forecaster(forecaster) => settings.segments_of(detector).events(&forecaster.points(voyage)),
            Self::Routes(routes) => routes.events(voyage, settings),
            Self::Classifier(classifier) => classified::events(classifier, voyage),
            Self::Kalman(filter) => filter.events(voyage),
        }
    }
}

impl PaperModels {
    /// Learns these detectors, where `Uncertainty` means the paper's RNN-EDL and `Combined` is ignored.
    ///
    /// A network in `previous` is kept if nothing that it depends on has changed, and is a warm start if only the lanes have.
    pub fn learn(
        traffic: &Traffic,
        lanes: &LaneGraph,
        settings: &PaperSettings,
        detectors: &BTreeSet<Detector>,
        (seed, backend): (u64, Backend),
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        settings.check()?;
        let (settings, split) = (settings.clone().seeded(seed), settings.preparation.split(traffic, seed)?);
        let mut record = Record {
            settings,
            backend,
            lanes: lanes.clone(),
            split,
            traffic: traffic.fingerprint(),
            ..Record::default()
        };
        if detectors.iter().any(|detector| !matches!(detector, Detector::Combined | Detector::Kalman)) {
            let forecasts = detectors.contains(&Detector::Uncertainty) || detectors.contains(&Detector::McDropout);
            record.settings.preparation.warn_of_skipped_filters(traffic, &record.split, forecasts, progress);
        }
        let previous = previous.filter(|old| {
            let old = &old.record;
            (old.traffic, &old.split, old.settings.preparation)
                == (record.traffic, &record.split, record.settings.preparation)
        });
        let mut models = BTreeMap::new();
        for &detector in detectors {
            if let Some(model) = record.train(detector, traffic, previous, progress)? {
                record.calibrate(detector, &model, traffic, progress)?;
                models.insert(detector, model);
            }
        }
        Ok(Self { record: Arc::new(record), models })
    }

    pub fn detectors(&self) -> impl Iterator<Item = Detector> {
        self.models.keys().copied()
    }

    /// The paper's three-way split. No model here learned from its test vessels, or was calibrated on them.
    pub fn split(&self) -> &Split {
        &self.record.split
    }

    pub fn score(&self, traffic: &Traffic, detector: Detector, progress: &Progress) -> Result<Scores> {
        let (Some(model), Some(curve)) = (self.models.get(&detector), self.record.curves.get(&detector)) else {
            return Err(Error::other(format!(
                "the {detector} detector is not learned: add `--with {detector}` to `wakeline learn`"
            )));
        };
        let events = |voyage: usize| model.events(detector, &traffic.voyages[voyage], &self.record.settings);
        event::score(detector, traffic, curve, events, progress)
    }

    /// The RNN-EDL of `Uncertainty`, or the network of `McDropout`.
    pub fn forecaster(&self, detector: Detector) -> Option<&PaperForecaster> {
        if let Some(Model::Forecaster(forecaster)) = self.models.get(&detector) { Some(forecaster) } else { None }
    }

    pub fn classifier(&self, detector: Detector) -> Option<&Classifier> {
        if let Some(Model::Classifier(classifier)) = self.models.get(&detector) { Some(classifier) } else { None }
    }

    /// For a detector that has a forecaster.
    pub fn normal_range(&self, detector: Detector) -> Option<NormalRange> {
        self.record.normal_ranges.get(&detector).copied()
    }

    /// A variant of the paper's forecaster, trained on the history with the same settings and split.
    pub fn ablation(&self, history: &Traffic, variant: Variant, progress: &Progress) -> Result<PaperForecaster> {
        match self.forecaster(Detector::Uncertainty) {
            Some(learned) if variant == Variant::RNN_EDL => Ok(learned.clone()),
            _ => self.record.train_forecaster(history, variant, None, progress),
        }
    }

    pub fn save(&self, parts: &mut Parts) -> Result<()> {
        save_json(PART, &self.record, parts)?;
        self.models.iter().try_for_each(|(&detector, model)| match model {
            Model::Forecaster(forecaster) => forecaster.save(&part_name(detector), parts),
            Model::Classifier(classifier) => classifier.save(&part_name(detector), parts),
            Model::Routes(_) | Model::Kalman(_) => Ok(()),
        })
    }

    pub fn load(parts: &Parts) -> Result<Self> {
        let damaged = |cause: &dyn std::fmt::Display| Error::other(format!("{PART}.json cannot be read: {cause}"));
        let record: Record = load_json(PART, parts)?;
        record.settings.check().map_err(|cause| damaged(&cause))?;
        let load = |&detector: &Detector| {
            let name = part_name(detector);
            let model = match detector {
                Detector::Uncertainty | Detector::McDropout => {
                    Model::Forecaster(PaperForecaster::load(&name, &record.lanes, parts)?)
                }
                Detector::Turn | Detector::Gap => Model::Classifier(Classifier::load(&name, parts)?),
                Detector::Similarity => Model::Routes(Arc::new(Routes::new(&record.lanes)?)),
                Detector::Kalman => Model::Kalman(record.kalman.ok_or_else(|| damaged(&"it has no Kalman filter"))?),
                Detector::Combined => return Err(damaged(&"it lists the combined detector")),
            };
            Ok((detector, model))
        };
        Ok(Self { models: record.curves.keys().map(load).collect::<Result<_>>()?, record: Arc::new(record) })
    }
}

impl Record {
    /// `previous` learned from the same traffic, split and preparation.
    fn train(
        &mut self,
        detector: Detector,
        traffic: &Traffic,
        previous: Option<&PaperModels>,
        progress: &Progress,
    ) -> Result<Option<Model>> {
        let settings = &self.settings;
        Ok(Some(match detector {
            Detector::Combined => return Ok(None),
            Detector::Uncertainty | Detector::McDropout => {
                let variant = if detector == Detector::McDropout { Variant::MC_DROPOUT } else { Variant::RNN_EDL };
                let previous = previous
                    .filter(|old| old.record.settings.rnn == settings.rnn && old.record.backend == self.backend);
                let same_lanes = previous.is_some_and(|old| old.record.lanes.fingerprint() == self.lanes.fingerprint());
                Model::Forecaster(match previous.and_then(|old| old.forecaster(detector)) {
                    Some(old) if same_lanes => old.clone(),
                    old => self.train_forecaster(traffic, variant, old, progress)?,
                })
            }
            Detector::Turn | Detector::Gap => {
                let (task, training) = (settings.task(detector), &settings.classifier_training);
                let previous = previous.filter(|old| old.record.settings.classifier_training == *training);
                Model::Classifier(match previous.and_then(|old| old.classifier(detector)) {
                    Some(old) if old.task() == task => old.clone(),
                    _ => Classifier::train(task, traffic, &self.split, settings.preparation, training, progress)?,
                })
            }
            Detector::Similarity => {
                let routes = Routes::new(&self.lanes)?;
                if self.lanes.edges.is_empty() {
                    progress.warn("There are no lanes, so similarity has no route to compare a voyage with.");
                } else if !routes.complete {
                    progress.warn("The lanes allow too many routes to try, so similarity takes the shortest between each two nodes.");
                }
                Model::Routes(Arc::new(routes))
            }
            Detector::Kalman => {
                let training = self.voyages(traffic, &[Role::Training]);
                let filter = Kalman::fit(&training.iter().map(|&voyage| &traffic.voyages[voyage]).collect::<Vec<_>>());
                Model::Kalman(*self.kalman.insert(filter))
            }
        }))
    }

    fn train_forecaster(
        &self,
        traffic: &Traffic,
        variant: Variant,
        warm_start: Option<&PaperForecaster>,
        progress: &Progress,
    ) -> Result<PaperForecaster> {
        let PaperSettings { preparation, rnn, .. } = &self.settings;
        PaperForecaster::train(
            traffic,
            &self.lanes,
            &self.split,
            *preparation,
            (rnn, self.backend),
            variant,
            warm_start,
            progress,
        )
    }

    fn calibrate(&mut self, detector: Detector, model: &Model, traffic: &Traffic, progress: &Progress) -> Result<()> {
        let curve = if let Model::Forecaster(forecaster) = model {
            let voyages = self.calibration_voyages(detector, traffic, progress);
            progress.stage(format!("Forecasting ordinary traffic for {detector}"), voyages.len() as u64);
            let forecast =
                |&voyage: &usize| progress.advance(1).map(|()| (voyage, forecaster.points(&traffic.voyages[voyage])));
            let points: BTreeMap<usize, Vec<Point>> = voyages.par_iter().map(forecast).collect::<Result<_>>()?;
            self.normal_ranges.insert(detector, NormalRange::of(points.values().flatten()));
            let segments = self.settings.segments_of(detector);
            event::calibrate(detector, traffic, &voyages, |voyage| segments.events(&points[&voyage]), progress)?
        } else {
            // These rank by a measured angle, gap, distance or count, which training cannot flatter.
            let voyages = self.voyages(traffic, &[Role::Training, Role::Validation]);
            let events = |voyage: usize| model.events(detector, &traffic.voyages[voyage], &self.settings);
            event::calibrate(detector, traffic, &voyages, events, progress)?
        };
        self.curves.insert(detector, curve);
        Ok(())
    }

    fn calibration_voyages(&self, detector: Detector, traffic: &Traffic, progress: &Progress) -> Vec<usize> {
        let mut voyages = self.voyages(traffic, &[Role::Validation]);
        let moving = voyages.iter().map(|&i| &traffic.voyages[i]).filter(|voyage| voyage.hours_under_way() > 0.0);
        if moving.map(|voyage| voyage.vessel).collect::<BTreeSet<_>>().len() < CALIBRATION_VESSELS {
            progress.warn(format!(
                "Fewer than {CALIBRATION_VESSELS} vessels are left for validation, so the alarm rate of {detector} comes \
                 from the training vessels too."
            ));
            voyages = self.voyages(traffic, &[Role::Training, Role::Validation]);
        }
        let hours: f64 = voyages.iter().map(|&i| traffic.voyages[i].hours_under_way()).sum();
        let every = (hours / CALIBRATION_HOURS) as usize + 1;
        voyages.into_iter().step_by(every).collect()
    }

    fn voyages(&self, traffic: &Traffic, roles: &[Role]) -> Vec<usize> {
        let role = |voyage: usize| self.split.role(traffic.vessel_of(&traffic.voyages[voyage]).mmsi);
        (0..traffic.voyages.len()).filter(|&voyage| roles.contains(&role(voyage))).collect()
    }
}

fn part_name(detector: Detector) -> String {
    format!("paper-{detector}")
}
