//! Everything learned from a history of traffic: the door through which later stages train, score and forecast.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::paper::{PaperModels, PaperSettings};
use super::{Detector, Listening, Scores};
use crate::ais::Traffic;
use crate::error::Result;
use crate::jobs::{Loss, Progress};
use crate::lanes::LaneGraph;
use crate::model::{ForecasterSettings, NormalRange, Outlook, Parts, Point, Split};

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

pub struct Learned {}

impl Learned {
    /// Trains and calibrates. With a `previous` result for the same traffic, training starts from its weights.
    pub fn learn(
        traffic: &Traffic,
        lanes: &LaneGraph,
        settings: &LearnSettings,
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        todo!()
    }

    /// The same, with the detectors of `settings.with` that are missing learned from the same traffic.
    pub fn with_more(&self, traffic: &Traffic, settings: &LearnSettings, progress: &Progress) -> Result<Self> {
        todo!()
    }

    pub fn detectors(&self) -> BTreeSet<Detector> {
        todo!()
    }

    /// The lanes as they were at training, which [`Point::lane`] indexes.
    pub fn lanes(&self) -> &LaneGraph {
        todo!()
    }

    /// The default forecaster's split. Its validation vessels are the held-out ones; it sets no test vessels aside.
    pub fn split(&self) -> &Split {
        todo!()
    }

    pub fn paper(&self) -> &PaperModels {
        todo!()
    }

    pub fn losses(&self) -> &[Loss] {
        todo!()
    }

    /// Fails when the traffic lies outside the learned waters, and warns when much of it does.
    pub fn check_waters(&self, traffic: &Traffic, detector: Detector, progress: &Progress) -> Result<()> {
        todo!()
    }

    /// Everything that a detector could flag. `listening` covers all the traffic of the time, of which this may be a share.
    pub fn score(
        &self,
        traffic: &Traffic,
        detector: Detector,
        listening: &Listening,
        progress: &Progress,
    ) -> Result<Scores> {
        todo!()
    }

    /// A voyage's steps, with the one-step forecasts of the model behind `detector`. Takes milliseconds.
    pub fn points(&self, traffic: &Traffic, voyage: usize, detector: Detector) -> Vec<Point> {
        todo!()
    }

    /// For each step of a voyage that can be forecast from, the default forecaster's view of the next 30 minutes.
    pub fn outlooks(&self, traffic: &Traffic, voyage: usize) -> Vec<Outlook> {
        todo!()
    }

    /// The uncertainty of ordinary traffic, on the same scale as [`Self::points`] for this detector.
    pub fn normal_range(&self, detector: Detector) -> NormalRange {
        todo!()
    }

    pub fn save(&self) -> Result<Parts> {
        todo!()
    }

    pub fn load(parts: &Parts) -> Result<Self> {
        todo!()
    }
}
