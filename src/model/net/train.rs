//! Training a network from start to end, on either backend.

use burn::optim::AdamConfig;
use burn::tensor::Device;

use super::architectures::{EncoderDecoder, Model};
use super::autodiff::AutodiffTrainer;
use super::fused::FusedTrainer;
use super::{Backend, Network, Shape, Windows};
use crate::error::Result;
use crate::jobs::Progress;
use crate::model::epochs::{self, Learner, LossSum, TrainSettings};

/// The gradient of the mean loss is clipped to this norm, so that one wild batch cannot undo an epoch.
const MAX_GRADIENT_NORM: f64 = 1.0;

/// Begins its own stage of `progress`. `name` labels the stage ("Training the {name}") and the losses.
/// `warm_start` gives the first weights, if its shape differs in no more than the number of categories.
pub fn train(
    name: &str,
    (shape, backend): (Shape, Backend),
    settings: &TrainSettings,
    training: &dyn Windows,
    validation: &dyn Windows,
    warm_start: Option<&Network>,
    progress: &Progress,
) -> Result<Network> {
    shape.check()?;
    settings.check()?;
    let warm_start = warm_start
        .filter(|old| Shape { categories: shape.categories, ..*old.shape() } == shape)
        .map(|old| old.with_categories(&(0..shape.categories).map(Some).collect::<Vec<_>>()).model().clone());
    let start = warm_start.unwrap_or_else(|| Model::new(&shape, settings.seed, &Device::flex()));
    let trainer: Box<dyn Trainer> = if backend.fuses(&shape) {
        Box::new(FusedTrainer::new(&shape, &start, settings.batch, settings.lambda))
    } else {
        Box::new(AutodiffTrainer::new(&shape, &start, settings.lambda))
    };
    let mut state = TrainingState { trainer, training, validation };
    let sizes = [training.len(), validation.len()];
    // From inside the pool, each batch is handed to the other threads without waking this one afterwards.
    let model = rayon::scope(|_| epochs::run(name, &mut state, sizes, settings, progress))?;
    Ok(Network::new(shape, model, backend))
}

/// What a backend does in training.
pub trait Trainer: Send {
    /// Learns from one batch. `seed` decides its dropout. The loss is NaN if the gradient was not finite.
    fn step(&mut self, source: &dyn Windows, batch: &[usize], learning_rate: f64, seed: u64) -> LossSum;
    /// The loss on some windows, without dropout.
    fn measure(&self, source: &dyn Windows, indices: &[usize]) -> LossSum;
    fn model(&self) -> Model;
}

/// With PyTorch's ε in place of burn's 10⁻⁵.
pub fn adam() -> AdamConfig {
    AdamConfig::new().with_epsilon(1e-8)
}

/// What turns the gradient of a sum of losses into the clipped gradient of their mean. `None` if it is not finite.
pub fn gradient_factor(squared_norm: f64, targets: f64) -> Option<f32> {
    let norm = squared_norm.sqrt() / targets;
    norm.is_finite().then(|| ((MAX_GRADIENT_NORM / norm).min(1.0) / targets) as f32)
}

struct TrainingState<'a> {
    trainer: Box<dyn Trainer>,
    training: &'a dyn Windows,
    validation: &'a dyn Windows,
}

impl Learner for TrainingState<'_> {
    type Model = Model;

    fn learn(&mut self, batch: &[usize], learning_rate: f64, _epoch: usize, seed: u64) -> LossSum {
        self.trainer.step(self.training, batch, learning_rate, seed)
    }

    fn validate(&self, samples: &[usize]) -> LossSum {
        self.trainer.measure(self.validation, samples)
    }

    fn model(&self) -> Model {
        self.trainer.model()
    }
}
