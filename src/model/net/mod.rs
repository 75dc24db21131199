//! The LSTM encoder-decoder behind every forecaster.

mod shape;

use serde::{Deserialize, Serialize};
pub use shape::{Head, Shape, Window, Windows};

use super::Parts;
use crate::error::Result;
use crate::jobs::Progress;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TrainSettings {
    pub learning_rate: f64,
    /// Lowers the learning rate along a half cosine over `max_epochs`.
    pub cosine_decay: bool,
    pub batch: usize,
    pub max_epochs: usize,
    /// An epoch takes at most this many windows. Epochs go on through one shuffle, so none repeats until all are seen.
    pub windows_per_epoch: usize,
    /// Training stops after this many epochs without a better validation loss.
    pub patience: usize,
    /// The weight of the evidence penalty: the paper's λ.
    pub lambda: f32,
    pub seed: u64,
}

impl Default for TrainSettings {
    fn default() -> Self {
        Self {
            learning_rate: 0.003,
            cosine_decay: true,
            batch: 256,
            max_epochs: 20,
            windows_per_epoch: 100_000,
            patience: 5,
            lambda: 0.01,
            seed: 0,
        }
    }
}

/// Begins its own stage of `progress`. `name` labels the stage ("Training the {name}") and the losses.
/// `warm_start` gives the first weights, if its shape differs in no more than the number of categories.
pub fn train(
    _name: &str,
    _shape: Shape,
    _settings: &TrainSettings,
    _training: &dyn Windows,
    _validation: &dyn Windows,
    _warm_start: Option<&Network>,
    _progress: &Progress,
) -> Result<Network> {
    todo!()
}

#[derive(Debug, Clone, PartialEq)]
pub struct Network;

impl Network {
    pub fn shape(&self) -> &Shape {
        todo!()
    }

    /// `horizon` rows of `outputs` for each window, computed on the calling thread.
    pub fn predict(&self, _windows: &dyn Windows) -> Vec<Nig> {
        todo!()
    }

    /// For a warm start after lanes change: new category `i` takes the embedding of `old[i]`, or a blank one.
    pub fn with_categories(&self, _old: &[Option<usize>]) -> Self {
        todo!()
    }

    /// Writes the part `{name}.safetensors`.
    pub fn save(&self, _name: &str, _parts: &mut Parts) -> Result<()> {
        todo!()
    }

    pub fn load(_name: &str, _parts: &Parts) -> Result<Self> {
        todo!()
    }
}

/// A normal-inverse-gamma over one value's mean and variance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nig {
    pub gamma: f32,
    pub nu: f32,
    pub alpha: f32,
    pub beta: f32,
}

impl Nig {
    /// The scale of the predictive Student-t, which has 2α degrees of freedom.
    pub fn scale(&self) -> f32 {
        todo!()
    }

    /// The variance β/(α−1).
    pub fn aleatoric(&self) -> f32 {
        todo!()
    }

    /// The variance β/(ν(α−1)).
    pub fn epistemic(&self) -> f32 {
        todo!()
    }

    /// The natural logarithm of the chance of a value at least as far from γ as `y`, on either side.
    pub fn log_tail(&self, _y: f32) -> f64 {
        todo!()
    }

    /// The value that this share of outcomes falls below.
    pub fn quantile(&self, _share: f64) -> f32 {
        todo!()
    }
}
