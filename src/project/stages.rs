//! The pipeline: lanes, then models, then scores. Both faces run it through here.
//!
//! A stage reads a snapshot and returns an [`Outcome`], so the analyst can go on working while it runs.

use std::sync::Arc;

use strum::IntoEnumIterator;

use super::findings::FindingStore;
use super::state::{LanesOrigin, Models};
use super::{Period, Project, Records, View};
use crate::ais::{Span, Traffic};
use crate::detect::{Detector, LearnSettings, Learned, Window};
use crate::error::{Error, Result};
use crate::evaluate::{KnownIncident, Ranking, Unseen};
use crate::jobs::Progress;
use crate::lanes::{self, LaneGraph, LaneMethod};
use crate::revision::Revised;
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

/// What a stage made, and from what. [`super::Edit::Outcome`] takes it in.
pub struct Outcome(Made);

enum Made {
    Lanes(LaneGraph, LanesOrigin),
    Models(Box<Models>),
    /// With the logbook of the same traffic, and the view that shows them, where the project had one.
    Findings(Detector, Revised<FindingStore>, Records, Option<Box<View>>),
}

impl Project {
    /// Whether a stage's result matches its own inputs. An earlier stage may be stale all the same.
    pub fn freshness(&self, stage: Stage) -> Freshness {
        use Freshness::*;
        match stage {
            Stage::Lanes => match (self.lanes(), &self.lanes_origin) {
                (None, _) => Missing,
                (_, Some(origin)) if self.has_other_history(origin.history) => Stale(OTHER_HISTORY),
                (_, Some(origin)) if origin.settings != self.settings.lanes => Stale("The lane settings have changed."),
                _ => Fresh,
            },
            Stage::Learn => match self.retraining() {
                Fresh if self.lacks_detectors() => Stale("A chosen detector has not been trained yet."),
                other => other,
            },
            Stage::Score => match self.findings.get(&self.settings.detector) {
                None => Missing,
                Some(findings) if !findings.is_by(self.round()) => Stale("The findings come from earlier models."),
                Some(_) if !self.is_scored(self.settings.detector) => {
                    Stale("The traffic has changed since it was scored.")
                }
                Some(_) => Fresh,
            },
        }
    }

    /// The first stage that is missing or stale, if there is traffic to run it on.
    pub fn next_stage(&self) -> Option<Stage> {
        self.store.batches().first()?;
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

    /// Returns a warning, where something could not be taken in.
    pub(super) fn take(&mut self, outcome: Outcome) -> Option<String> {
        match outcome.0 {
            // Edits are carried over here, not on the worker, so that those made meanwhile are kept too.
            Made::Lanes(fresh, origin) => {
                let merged = self.lanes.take_extracted(fresh);
                self.lanes_origin = merged.is_ok().then_some(origin);
                return merged.err().map(|cause| {
                    format!(
                        "The new lanes are not used: with your edits carried over, {cause}. The lanes stay as they \
                         were. To take the new ones, extract them again without keeping your edits."
                    )
                });
            }
            Made::Models(models) => self.models = Some(*models),
            Made::Findings(detector, findings, records, view) => {
                self.take_records(&records);
                self.findings.insert(detector, findings);
                view.into_iter().for_each(|view| self.take_view(*view));
            }
        }
        None
    }

    /// Runs whatever is missing or stale.
    pub fn update(&mut self, progress: &Progress) -> Result<()> {
        Stage::iter().try_for_each(|stage| self.update_stage(stage, progress))
    }

    /// Runs one stage, if it is missing or stale.
    pub fn update_stage(&mut self, stage: Stage, progress: &Progress) -> Result<()> {
        if self.freshness(stage) != Freshness::Fresh {
            self.take(self.run(stage, progress)?).into_iter().for_each(|warning| progress.warn(warning));
        }
        Ok(())
    }

    /// Scores what is new with the models as they are, if there are any.
    pub fn update_scores(&mut self, progress: &Progress) -> Result<()> {
        if self.learned_for(self.settings.detector).is_ok() {
            self.update_stage(Stage::Score, progress)
        } else {
            Ok(())
        }
    }

    /// Scores only what the period on view needs, for a listing that is not saved.
    pub fn update_scores_of_period(&mut self, progress: &Progress) -> Result<()> {
        let detector = self.settings.detector;
        if !self.is_scored(detector) {
            // What a batch adds may reach a little into the traffic on each side of it.
            let findings = self.rescored(detector, Window::of(self.period_span()).near(), progress)?;
            self.take(self.outcome_of(detector, Revised::new(findings), progress)?);
        }
        Ok(())
    }

    /// Scores whatever traffic a learned detector has not scored yet.
    pub fn score(&self, detector: Detector, progress: &Progress) -> Result<Outcome> {
        let findings = match self.findings.get(&detector).filter(|_| self.is_scored(detector)) {
            Some(findings) => findings.clone(),
            None => Revised::new(self.rescored(detector, Span::ALWAYS, progress)?),
        };
        let project = Self { records: self.updated_records(Span::ALWAYS, progress)?, ..self.clone() };
        project.outcome_of(detector, findings, progress)
    }

    pub(super) fn outcome_of(
        &self,
        detector: Detector,
        findings: Revised<FindingStore>,
        progress: &Progress,
    ) -> Result<Outcome> {
        let mut scored = self.clone();
        scored.findings.insert(detector, findings.clone());
        let view = self.view.as_ref().map(|_| scored.load_view(progress)).transpose()?;
        Ok(Outcome(Made::Findings(detector, findings, scored.records, view.map(Box::new))))
    }

    /// The models, or how to get ones that have this detector.
    pub fn learned_for(&self, detector: Detector) -> Result<&Arc<Learned>> {
        match self.learned() {
            Some(learned) if learned.detectors().contains(&detector) => Ok(learned),
            Some(_) => Err(Error::other(format!(
                "this project has not learned the {detector} detector; add it with `wakeline learn PROJECT --with \
                 {detector}`, or in the window's Train step"
            ))),
            None => {
                Err(Error::other("this project has no models yet; train them with `wakeline learn` or in the window"))
            }
        }
    }

    /// The traffic that the models were trained on. Without it there is no telling which voyages they have seen.
    pub fn trained_on(&self, progress: &Progress) -> Result<Arc<Traffic>> {
        self.learned_for(Detector::Combined)?;
        if self.models.as_ref().map(|models| models.history) != self.store.history_fingerprint() {
            return Err(Error::other("the models come from other traffic; train them again before evaluating"));
        }
        self.history(progress)
    }

    /// The models, ready to be evaluated on the viewed traffic. `history` is from [`Project::trained_on`].
    pub fn unseen<'a>(&'a self, history: &'a Traffic, seed: u64) -> Result<Unseen<'a>> {
        let traffic = self.traffic().ok_or_else(|| Error::other("there is no traffic to evaluate on"))?;
        Ok(Unseen { learned: self.learned_for(Detector::Combined)?, history, traffic, seed })
    }

    /// Where known incidents come among a detector's findings in the viewed traffic, if it has scored that.
    pub fn ranking(&self, known: &[KnownIncident], detector: Detector) -> Option<Ranking> {
        Some(Ranking::of(known, self.fresh_scores(detector)?.shared(), &self.settings.thresholds, self.traffic()?))
    }

    /// What [`Project::unseen`] tests on, in words.
    pub fn tested_on(&self) -> String {
        let title = self.viewed().map(|view| view.title.as_str()).unwrap_or_default();
        match self.period == Period::History || self.store.batches().iter().all(|batch| batch.in_history) {
            true => format!("the held-out vessels of {title}"),
            false => format!("{title}, less any voyage that the models were trained on"),
        }
    }

    /// Says so when the models do not reflect the project's latest changes.
    pub fn warn_if_stale(&self, progress: &Progress) {
        if let Freshness::Stale(reason) = self.retraining() {
            progress.warn(format!("{reason} The older models are used; `wakeline learn PROJECT` trains them again."));
        }
    }

    fn extract(&self, progress: &Progress) -> Result<Outcome> {
        let (history, settings) = (self.ordinary_history(progress)?, self.settings.lanes);
        settings.check()?;
        // Most findings need no lanes, so traffic that shows none is no reason to stop.
        let lanes = lanes::extract(&history, &settings, progress).or_else(|error| match error {
            Error::Cancelled => Err(error),
            _ if settings.method == LaneMethod::Paper => Err(error),
            _ => {
                progress.warn(format!("{}. Going on without lanes.", words::capitalised(error)));
                Ok(LaneGraph::default())
            }
        })?;
        let history = self.store.history_fingerprint().unwrap_or_default();
        Ok(Outcome(Made::Lanes(lanes, LanesOrigin { history, settings })))
    }

    fn learn(&self, progress: &Progress) -> Result<Outcome> {
        let (history, settings) = (self.ordinary_history(progress)?, self.wanted());
        let lanes = self.lanes().ok_or_else(|| Error::other("there are no lanes yet; extract or import them first"))?;
        let (learned, round) = match self.learned() {
            Some(learned) if self.retraining() == Freshness::Fresh && self.lacks_detectors() => {
                (learned.with_more(&history, &settings, progress)?, self.round())
            }
            _ => {
                // Only an edit of the lanes starts warm, so that the same settings otherwise give the same models.
                let is_else_fresh = matches!(self.retraining(), Freshness::Fresh | Freshness::Stale(OTHER_LANES));
                let previous = self.learned().filter(|_| is_else_fresh && self.has_newer_lanes());
                let learned = Learned::learn(&history, lanes, &settings, previous.map(|p| &**p), progress)?;
                // Models that were lost to damage may have left findings of a later round.
                let last = self.findings.values().map(|findings| findings.round).fold(self.round(), u32::max);
                (learned, last.wrapping_add(1))
            }
        };
        let history = self.store.history_fingerprint().unwrap_or_default();
        Ok(Outcome(Made::Models(Box::new(Models::new(learned, history, settings, round)?))))
    }

    /// With no history at all, what was learned from the last one stands.
    fn has_other_history(&self, learned_from: u64) -> bool {
        self.store.history_fingerprint().is_some_and(|history| history != learned_from)
    }

    /// Whether the lanes have changed since training.
    pub fn has_newer_lanes(&self) -> bool {
        self.lanes()
            .zip(self.learned())
            .is_some_and(|(lanes, learned)| lanes.fingerprint() != learned.lanes().fingerprint())
    }

    /// Whether the detectors already learned must be learned again. An edit of the lanes counts without that.
    pub(super) fn retraining(&self) -> Freshness {
        let (Some(models), Some(learned)) = (&self.models, self.learned()) else { return Freshness::Missing };
        let core = |settings: &LearnSettings| LearnSettings { with: Default::default(), ..settings.clone() };
        if self.has_other_history(models.history) {
            Freshness::Stale(OTHER_HISTORY)
        } else if core(&models.settings) != core(&self.settings.learn) {
            Freshness::Stale("The training settings have changed.")
        } else if self.has_newer_lanes()
            && (learned.depends_on_lanes() || !self.lanes().is_some_and(|it| it.has_edits()))
        {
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
        self.learned().zip(self.learned_with()).is_some_and(|(learned, asked)| {
            let known = learned.detectors();
            self.wanted().with.iter().any(|wanted| !known.contains(wanted) && !asked.with.contains(wanted))
        })
    }

    pub(super) fn round(&self) -> u32 {
        self.models.as_ref().map_or(0, |models| models.round)
    }
}

const OTHER_HISTORY: &str = "The history has changed since it was learned from.";
const OTHER_LANES: &str = "The lanes have changed since training.";
