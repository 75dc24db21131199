//! A first list from the signals that need no lanes and no training, to work on while those are made.

use super::state::Models;
use super::{Outcome, Project};
use crate::detect::{Detector, LearnSettings, Learned};
use crate::error::Result;
use crate::jobs::Progress;
use crate::lanes::LaneGraph;

/// With fewer reports than this, the trained list comes within seconds anyway.
const LEAST_REPORTS: usize = 100_000;

impl Project {
    pub fn wants_first_findings(&self) -> bool {
        self.models.is_none()
            && self.findings.is_empty()
            && self.settings.detector == Detector::Combined
            && self.traffic().is_some_and(|traffic| traffic.report_count() >= LEAST_REPORTS)
    }

    /// Whether the findings are those of [`Self::first_findings`], and no models have come yet.
    pub fn has_first_findings(&self) -> bool {
        self.models.is_none() && self.findings.get(&Detector::Combined).is_some_and(|findings| findings.is_by(0))
    }

    /// Scores with dead reckoning for a forecast. Training outdates these findings, and their ids are passed on.
    pub fn first_findings(&self, progress: &Progress) -> Result<Outcome> {
        let mut settings = LearnSettings { seed: self.settings.learn.seed, ..LearnSettings::default() };
        settings.forecaster.use_network = false;
        let history = self.ordinary_history(progress)?;
        let learned = Learned::learn(&history, &LaneGraph::default(), &settings, None, progress)?;
        let models = Models::unsaved(learned, self.store.history_fingerprint().unwrap_or_default(), settings);
        Self { models: Some(models), ..self.clone() }.score(Detector::Combined, progress)
    }
}
