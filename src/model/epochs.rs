//! The training loop that forecasters and classifiers share: sampling, schedule, early stopping and progress.

use rand::{RngExt, SeedableRng, rngs::StdRng, seq::SliceRandom};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::jobs::{Loss, Progress};

/// Validation takes a quarter as many samples as an epoch, but at least this many where there are so many.
const MIN_VALIDATION: usize = 4096;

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

impl TrainSettings {
    pub fn check(&self) -> Result<()> {
        let limits = [
            ("the learning rate", self.learning_rate, 1e-7, 1.0),
            ("the batch size", self.batch as f64, 1.0, 2048.0),
            ("the number of epochs", self.max_epochs as f64, 1.0, 100_000.0),
            ("the number of windows in an epoch", self.windows_per_epoch as f64, 1.0, f64::INFINITY),
            ("the evidence penalty λ", self.lambda.into(), 0.0, 100.0),
        ];
        match limits.into_iter().find(|&(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, f64::INFINITY)) => {
                Err(Error::other(format!("{name} must be at least {least}, not {value}")))
            }
            Some((name, value, least, most)) => {
                Err(Error::other(format!("{name} must be from {least} to {most}, not {value}")))
            }
            None => Ok(()),
        }
    }

    /// The learning rate when this share of the training is done. The cosine ends at 1% of the first rate.
    fn rate_at(&self, share: f64) -> f64 {
        self.learning_rate * if self.cosine_decay { 0.505 + 0.495 * (share * std::f64::consts::PI).cos() } else { 1.0 }
    }
}

/// A sum of losses, and the number of targets in it.
#[derive(Debug, Clone, Copy, Default)]
pub struct LossSum {
    pub loss: f64,
    pub targets: f64,
}

impl LossSum {
    pub fn new((loss, targets): (f32, f32)) -> Self {
        Self { loss: loss.into(), targets: targets.into() }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { loss: self.loss + other.loss, targets: self.targets + other.targets }
    }

    fn mean(self) -> Option<f64> {
        (self.targets > 0.0).then(|| self.loss / self.targets)
    }
}

/// A model in training, with its training and validation samples.
pub trait Learner {
    type Model;

    /// Takes one step on some training samples. `seed` is for its own random draws, such as dropout.
    fn learn(&mut self, batch: &[usize], learning_rate: f64, epoch: usize, seed: u64) -> LossSum;
    fn validate(&self, samples: &[usize]) -> LossSum;
    fn model(&self) -> Self::Model;
}

/// Gives the model of the epoch with the least validation loss, or training loss where nothing can validate.
pub fn run<L: Learner>(
    name: &str,
    learner: &mut L,
    [training, validation]: [usize; 2],
    settings: &TrainSettings,
    progress: &Progress,
) -> Result<L::Model> {
    let nothing_to_learn = || Error::other(format!("there is too little traffic to train the {name}"));
    let diverged = |epoch| {
        Error::other(format!(
            "the {name} diverged in epoch {epoch}: its loss is no longer a number; try a lower learning rate"
        ))
    };
    let per_epoch = training.min(settings.windows_per_epoch);
    let total = per_epoch * settings.max_epochs;
    progress.stage(format!("Training the {name}"), total as u64);
    let mut indices = ShuffledIndices::new(training, settings.seed);
    let checks = validation.min((per_epoch / 4).max(MIN_VALIDATION));
    let checks: Vec<usize> = (0..checks).map(|i| i * validation / checks).collect();

    let mut best: Option<(f64, usize, L::Model)> = None;
    for epoch in 1..=settings.max_epochs {
        progress.rename(format!("Training the {name}, epoch {epoch} of {}", settings.max_epochs));
        let mut trained = LossSum::default();
        for (number, batch) in indices.take(per_epoch).chunks(settings.batch).enumerate() {
            let rate = settings.rate_at(((epoch - 1) * per_epoch + number * settings.batch) as f64 / total as f64);
            trained = trained.plus(learner.learn(batch, rate, epoch, indices.rng.random()));
            if !trained.loss.is_finite() {
                return Err(diverged(epoch));
            }
            progress.advance(batch.len() as u64)?;
        }
        let training = trained.mean().ok_or_else(nothing_to_learn)?;
        let mut validated = LossSum::default();
        for samples in checks.chunks(MIN_VALIDATION) {
            validated = validated.plus(learner.validate(samples));
            progress.check()?;
        }
        let loss = validated.mean().unwrap_or(training);
        if !loss.is_finite() {
            return Err(diverged(epoch));
        }
        progress.record_loss(Loss { model: name.into(), epoch, training: training as f32, validation: loss as f32 });
        match &best {
            Some((least, since, _)) if loss >= *least && epoch - since >= settings.patience => break,
            Some((least, ..)) if loss >= *least => {}
            _ => best = Some((loss, epoch, learner.model())),
        }
    }
    best.map(|(.., model)| model).ok_or_else(nothing_to_learn)
}

/// Sample numbers in a shuffled order, shuffled again whenever they run out.
struct ShuffledIndices {
    order: Vec<usize>,
    taken: usize,
    rng: StdRng,
}

impl ShuffledIndices {
    fn new(samples: usize, seed: u64) -> Self {
        Self { order: (0..samples).collect(), taken: samples, rng: StdRng::seed_from_u64(!seed) }
    }

    fn take(&mut self, count: usize) -> Vec<usize> {
        let next = |_| {
            if self.taken == self.order.len() {
                self.order.shuffle(&mut self.rng);
                self.taken = 0;
            }
            self.taken += 1;
            self.order[self.taken - 1]
        };
        (0..count).map(next).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its validation losses follow a script, and its model is the number of its epoch.
    struct Scripted {
        losses: Vec<f32>,
        epoch: usize,
        seen: Vec<usize>,
    }

    impl Learner for Scripted {
        type Model = usize;

        fn learn(&mut self, batch: &[usize], _: f64, epoch: usize, _: u64) -> LossSum {
            self.epoch = epoch;
            self.seen.extend(batch);
            LossSum::new((1.0, 1.0))
        }

        fn validate(&self, _: &[usize]) -> LossSum {
            LossSum::new((self.losses[self.epoch - 1], 1.0))
        }

        fn model(&self) -> usize {
            self.epoch
        }
    }

    fn run_script(losses: &[f32], samples: usize, progress: &Progress) -> (Result<usize>, Vec<usize>) {
        let mut learner = Scripted { losses: losses.to_vec(), epoch: 0, seen: vec![] };
        let settings = TrainSettings {
            max_epochs: losses.len(),
            patience: 2,
            batch: 4,
            windows_per_epoch: 10,
            ..Default::default()
        };
        (run("toy", &mut learner, [samples, 5], &settings, progress), learner.seen)
    }

    #[test]
    fn training_stops_when_patience_runs_out_and_keeps_the_best_epoch() {
        let progress = Progress::default();
        let (model, mut seen) = run_script(&[3.0, 3.5, 1.0, 2.0, 1.5, 0.0], 50, &progress);
        assert_eq!(model, Ok(3));
        assert_eq!(progress.losses().iter().map(|loss| loss.validation).collect::<Vec<_>>(), [3.0, 3.5, 1.0, 2.0, 1.5]);
        assert!(!seen.is_sorted());
        seen.sort_unstable();
        assert_eq!(seen, (0..50).collect::<Vec<_>>(), "five bounded epochs see each sample once");
    }

    #[test]
    fn divergence_emptiness_and_cancelling_are_named() {
        let message =
            |losses: &[f32], samples| run_script(losses, samples, &Progress::default()).0.unwrap_err().to_string();
        assert!(message(&[1.0, f32::NAN], 50).starts_with("the toy diverged in epoch 2"));
        assert_eq!(message(&[1.0], 0), "there is too little traffic to train the toy");
        let progress = Progress::default();
        progress.cancel();
        assert_eq!(run_script(&[1.0], 50, &progress).0, Err(Error::Cancelled));
    }
}
