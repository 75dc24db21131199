//! Training a network from start to end.

use super::layers::initial_values;
use super::trainer::Trainer;
use super::{Network, Shape, Windows};
use crate::error::Result;
use crate::jobs::Progress;
use crate::model::epochs::{self, Learner, Tally, TrainSettings};

/// Begins its own stage of `progress`. `name` labels the stage ("Training the {name}") and the losses.
/// `warm_start` gives the first weights, if its shape differs in no more than the number of categories.
pub fn train(
    name: &str,
    shape: Shape,
    settings: &TrainSettings,
    training: &dyn Windows,
    validation: &dyn Windows,
    warm_start: Option<&Network>,
    progress: &Progress,
) -> Result<Network> {
    shape.check()?;
    settings.check()?;
    let warm_start = warm_start.filter(|old| Shape { categories: shape.categories, ..*old.shape() } == shape);
    let values = match warm_start {
        Some(old) => old.with_categories(&(0..shape.categories).map(Some).collect::<Vec<_>>()).values(),
        None => initial_values(&shape, settings.seed),
    };
    let trainer = Trainer::new(&shape, &values, settings.batch, settings.lambda);
    let mut state = TrainingState { shape, trainer, training, validation };
    let sizes = [training.len(), validation.len()];
    // From inside the pool, each batch is handed to the other threads without waking this one afterwards.
    rayon::scope(|_| epochs::run(name, &mut state, sizes, settings, progress))
}

struct TrainingState<'a> {
    shape: Shape,
    trainer: Trainer,
    training: &'a dyn Windows,
    validation: &'a dyn Windows,
}

impl Learner for TrainingState<'_> {
    type Model = Network;

    fn learn(&mut self, batch: &[usize], learning_rate: f64, _epoch: usize, seed: u64) -> Tally {
        self.trainer.step(self.training, batch, learning_rate, seed)
    }

    fn validate(&self, samples: &[usize]) -> Tally {
        self.trainer.measure(self.validation, samples)
    }

    fn model(&self) -> Network {
        Network::new(self.shape, &self.trainer.values())
    }
}
