//! The choices that shape the paper's models. The defaults are the paper's.

use serde::{Deserialize, Serialize};

use super::{SegmentSettings, Uncertainty};
use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::model::net::TrainSettings;
use crate::model::paper::{Classifier, Preparation, RnnSettings, Task};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PaperSettings {
    pub preparation: Preparation,
    /// For the RNN-EDL, MC dropout and the ablations.
    pub rnn: RnnSettings,
    /// Eq. 13, on whichever forecaster it runs.
    pub segments: SegmentSettings,
    /// Replaces `segments.uncertainty` for MC dropout.
    pub mc_dropout_uncertainty: Uncertainty,
    /// Similarity's RDP tolerance, in metres.
    pub waypoint_tolerance: f64,
    /// Metres within which a waypoint matches a node.
    pub match_distance: f64,
    /// Degrees in three minutes above which a turn is unusual.
    pub turn_angle: f64,
    /// Seconds between reports above which AIS counts as switched off.
    pub gap_seconds: f64,
    /// Its seed is replaced by that of the whole training, and its λ weighs the KL term.
    pub classifier_training: TrainSettings,
}

impl Default for PaperSettings {
    fn default() -> Self {
        Self {
            preparation: Preparation::default(),
            rnn: RnnSettings::default(),
            segments: SegmentSettings::default(),
            mc_dropout_uncertainty: Uncertainty::Aleatoric,
            waypoint_tolerance: 1000.0,
            match_distance: 7000.0,
            turn_angle: 30.0,
            gap_seconds: 180.0,
            classifier_training: Classifier::default_training(),
        }
    }
}

impl PaperSettings {
    /// Finds a bad value before any training begins.
    pub fn check(&self) -> Result<()> {
        if ![self.waypoint_tolerance, self.match_distance].iter().all(|metres| (1.0..=1e6).contains(metres)) {
            return Err(Error::other("similarity's tolerance and matching distance must be from 1 m to 1,000 km"));
        }
        self.task(Detector::Turn).check()?;
        self.task(Detector::Gap).check()?;
        self.segments.check()?;
        self.rnn.check()?;
        self.classifier_training.check()
    }

    pub(super) fn task(&self, detector: Detector) -> Task {
        if detector == Detector::Turn { Task::Turn(self.turn_angle) } else { Task::Gap(self.gap_seconds) }
    }

    pub(super) fn segments_of(&self, detector: Detector) -> SegmentSettings {
        let mc_dropout = detector == Detector::McDropout;
        let uncertainty = if mc_dropout { self.mc_dropout_uncertainty } else { self.segments.uncertainty };
        SegmentSettings { uncertainty, ..self.segments.clone() }
    }

    pub(super) fn seeded(mut self, seed: u64) -> Self {
        (self.rnn.training.seed, self.classifier_training.seed) = (seed, seed);
        self
    }
}
