//! The pipeline: lanes, then models, then scores. Both faces run it through here.
//!
//! A stage reads a snapshot and returns an [`Outcome`], so the analyst can go on working while it runs.

use std::sync::Arc;

use strum::IntoEnumIterator;

use super::state::{LanesOrigin, ModelsOrigin, Shared};
use super::{Project, Set};
use crate::detect::{Detector, LearnSettings, Learned, Scores, Surroundings};
use crate::error::{Error, Result};
use crate::evaluate::{KnownIncident, Ranking, Unseen};
use crate::jobs::Progress;
use crate::lanes::{self, LaneGraph, LaneMethod};
use crate::store::Dataset;
use crate::words;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::EnumIter)]
pub enum Stage {
    Lanes,
    Learn,
    Score,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Freshness {
    Missing,
    /// With the reason, as a sentence.
    Stale(&'static str),
    Fresh,
}

/// What a stage made, and from what. [`Project::apply`] takes it in.
pub struct Outcome(Made);

enum Made {
    Lanes(LaneGraph, LanesOrigin),
    Models(Shared<Learned>, ModelsOrigin),
    Scores { scores: Scores, traffic: u64, set: Set, round: u32 },
}

impl Project {
    /// Whether a stage's result matches its own inputs. An earlier stage may be stale all the same.
    pub fn freshness(&self, stage: Stage) -> Freshness {
        use Freshness::*;
        let history = self.history().map(|history| history.id);
        match stage {
            Stage::Lanes => match (&self.lanes, &self.lanes_origin) {
                (None, _) => Missing,
                (_, Some(origin)) if Some(origin.traffic) != history => Stale("The lanes come from other traffic."),
                (_, Some(origin)) if origin.settings != self.settings.lanes => Stale("The lane settings have changed."),
                _ => Fresh,
            },
            Stage::Learn => match self.retraining() {
                Fresh if self.lacks_detectors() => Stale("A chosen detector has not been trained yet."),
                other => other,
            },
            Stage::Score => match (self.scores.get(&(self.viewing, self.settings.detector)), &self.models) {
                (None, _) => Missing,
                (Some((_, round)), Some((_, origin))) if *round == origin.round => Fresh,
                _ => Stale("The findings come from earlier models."),
            },
        }
    }

    /// The first stage that is missing or stale, if there is traffic to run it on.
    pub fn next_stage(&self) -> Option<Stage> {
        self.history()?;
        Stage::iter().find(|&stage| self.freshness(stage) != Freshness::Fresh)
    }

    /// Does a stage's work, which may be long.
    pub fn run(&self, stage: Stage, progress: &Progress) -> Result<Outcome> {
        match stage {
            Stage::Lanes => self.extract(progress),
            Stage::Learn => self.learn(progress),
            Stage::Score => self.score(self.settings.detector, progress),
        }
    }

    /// Takes in a stage's result. If its inputs changed meanwhile, it shows as stale.
    pub fn apply(&mut self, outcome: Outcome) {
        match outcome.0 {
            Made::Lanes(fresh, origin) => {
                // Edits are carried over here, not on the worker, so that those made meanwhile are kept too.
                let lanes = match self.lanes() {
                    Some(edited) if edited.has_edits() => lanes::keep_edits(fresh, edited),
                    _ => fresh,
                };
                (self.lanes, self.lanes_origin) = (Some(Arc::new(lanes)), Some(origin));
            }
            Made::Models(learned, origin) => self.models = Some((learned, origin)),
            Made::Scores { scores, traffic, set, round } => {
                // Findings index voyages, so they mean nothing beside other traffic.
                if self.dataset(set).is_some_and(|dataset| dataset.id == traffic) {
                    self.scores.insert((set, scores.detector), (Shared::new(scores), round));
                }
            }
        }
    }

    /// Runs whatever is missing or stale.
    pub fn update(&mut self, progress: &Progress) -> Result<()> {
        self.update_to(Stage::Score, progress)
    }

    /// Runs whatever is missing or stale, up to and including `last`.
    pub fn update_to(&mut self, last: Stage, progress: &Progress) -> Result<()> {
        for stage in Stage::iter().filter(|&stage| stage <= last) {
            if self.freshness(stage) != Freshness::Fresh {
                self.apply(self.run(stage, progress)?);
            }
        }
        Ok(())
    }

    /// Scores the viewed traffic with any learned detector.
    pub fn score(&self, detector: Detector, progress: &Progress) -> Result<Outcome> {
        let (dataset, learned) = (self.needed(self.viewing)?, self.learned_for(detector)?);
        if self.history().is_none_or(|history| history.id != dataset.id) || self.retraining() != Freshness::Fresh {
            learned.check_waters(&dataset.traffic, detector, progress)?;
        }
        let scores =
            learned.score(&dataset.traffic, detector, &Surroundings::of(&dataset.traffic, progress)?, progress)?;
        Ok(Outcome(Made::Scores { scores, traffic: dataset.id, set: self.viewing, round: self.round() }))
    }

    /// The models, or how to get ones that have this detector.
    pub fn learned_for(&self, detector: Detector) -> Result<&Arc<Learned>> {
        match self.learned() {
            Some(learned) if learned.detectors().contains(&detector) => Ok(learned),
            Some(_) => Err(Error::other(format!(
                "this project has not learned the {detector} detector; add it with `wakeline learn PROJECT --with \
                 {detector} -o PROJECT --force`, or in the window's Train step"
            ))),
            None => {
                Err(Error::other("this project has no models yet; train them with `wakeline learn` or in the window"))
            }
        }
    }

    /// The models, ready to be evaluated on the viewed traffic.
    pub fn unseen(&self, seed: u64) -> Result<Unseen<'_>> {
        let (learned, history) = (self.learned_for(Detector::Combined)?, self.needed(Set::History)?);
        // Without their own history, there is no telling which voyages the models have seen.
        if self.models.as_ref().is_some_and(|models| models.1.traffic != history.id) {
            return Err(Error::other("the models come from other traffic; train them again before evaluating"));
        }
        Ok(Unseen { learned, history: &history.traffic, traffic: &self.needed(self.viewing)?.traffic, seed })
    }

    /// Where known incidents come among a detector's findings in the viewed traffic, if it has scored that.
    pub fn ranking(&self, known: &[KnownIncident], detector: Detector) -> Option<Ranking> {
        Some(Ranking::of(known, self.fresh_scores(detector)?, &self.settings.thresholds, self.traffic()?))
    }

    /// What [`Project::unseen`] tests on, in words.
    pub fn tested_on(&self) -> String {
        let title = self.viewed().map(|dataset| dataset.title()).unwrap_or_default();
        match self.viewing {
            Set::History => format!("the held-out vessels of {title}"),
            Set::Later => format!("{title}, less any voyage that the models were trained on"),
        }
    }

    /// Says so when the models do not reflect the project's latest changes.
    pub fn warn_if_stale(&self, progress: &Progress) {
        if let Freshness::Stale(reason) = self.retraining() {
            progress.warn(format!("{reason} The older models are used; `wakeline learn PROJECT` trains them again."));
        }
    }

    fn extract(&self, progress: &Progress) -> Result<Outcome> {
        let (history, settings) = (self.needed(Set::History)?, self.settings.lanes);
        settings.check()?;
        // Most findings need no lanes, so traffic that shows none is no reason to stop.
        let lanes = lanes::extract(&history.traffic, &settings, progress).or_else(|error| match error {
            Error::Cancelled => Err(error),
            _ if settings.method == LaneMethod::Paper => Err(error),
            _ => {
                progress.warn(format!("{}. Going on without lanes.", words::capitalised(error)));
                Ok(LaneGraph::default())
            }
        })?;
        Ok(Outcome(Made::Lanes(lanes, LanesOrigin { traffic: history.id, settings })))
    }

    fn learn(&self, progress: &Progress) -> Result<Outcome> {
        let (history, settings) = (self.needed(Set::History)?, self.wanted());
        let lanes = self.lanes().ok_or_else(|| Error::other("there are no lanes yet; extract or import them first"))?;
        let (learned, round) = match self.learned() {
            Some(learned) if self.retraining() == Freshness::Fresh && self.lacks_detectors() => {
                (learned.with_more(&history.traffic, &settings, progress)?, self.round())
            }
            _ => {
                // Only an edit of the lanes starts warm, so that the same settings otherwise give the same models.
                let previous = self.learned().filter(|_| self.retraining() == Freshness::Stale(OTHER_LANES));
                let learned = Learned::learn(&history.traffic, lanes, &settings, previous.map(|p| &**p), progress)?;
                (learned, self.round().wrapping_add(1))
            }
        };
        Ok(Outcome(Made::Models(Shared::new(learned), ModelsOrigin { traffic: history.id, settings, round })))
    }

    /// Whether the detectors already learned must be learned again.
    fn retraining(&self) -> Freshness {
        let Some((learned, origin)) = &self.models else { return Freshness::Missing };
        let core = |settings: &LearnSettings| LearnSettings { with: Default::default(), ..settings.clone() };
        if self.history().is_some_and(|history| history.id != origin.traffic) {
            Freshness::Stale("The models come from other traffic.")
        } else if core(&origin.settings) != core(&self.settings.learn) {
            Freshness::Stale("The training settings have changed.")
        } else if self.lanes().is_some_and(|lanes| lanes.fingerprint() != learned.0.lanes().fingerprint()) {
            Freshness::Stale(OTHER_LANES)
        } else {
            Freshness::Fresh
        }
    }

    /// The settings to learn with: choosing a detector asks for it.
    fn wanted(&self) -> LearnSettings {
        let mut settings = self.settings.learn.clone();
        settings.with.insert(self.settings.detector);
        settings.with.retain(|detector| !matches!(detector, Detector::Combined | Detector::Uncertainty));
        settings
    }

    /// One that was asked for and could not be learned from this traffic is not asked for again.
    fn lacks_detectors(&self) -> bool {
        self.models.as_ref().is_some_and(|(learned, origin)| {
            let known = learned.0.detectors();
            self.wanted().with.iter().any(|wanted| !known.contains(wanted) && !origin.settings.with.contains(wanted))
        })
    }

    fn round(&self) -> u32 {
        self.models.as_ref().map_or(0, |models| models.1.round)
    }

    fn needed(&self, set: Set) -> Result<&Arc<Dataset>> {
        self.dataset(set).ok_or_else(|| Error::other("this project has no traffic yet; open some AIS files first"))
    }
}

const OTHER_LANES: &str = "The lanes have changed since training.";
