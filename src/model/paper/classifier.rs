//! An evidential classifier, after Sensoy, Kaplan and Kandemir, "Evidential Deep Learning to Quantify Classification
//! Uncertainty" (2018).

use burn::optim::{AdamConfig, GradientsParams, ModuleOptimizer};
use burn::tensor::activation::relu;
use burn::tensor::{Device, Tensor};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::SliceRandom};
use rayon::prelude::*;

use super::preparation::is_passenger_cargo_or_tanker;
use super::{Preparation, Sample, Task};
use crate::ais::{Traffic, Voyage};
use crate::error::Result;
use crate::jobs::Progress;
use crate::model::epochs::{self, Learner, LossSum, TrainSettings};
use crate::model::perceptron::{Perceptron, floats, matrix, misleading_divergence};
use crate::model::weights::SavedWeights;
use crate::model::{Role, Split, weights};
use crate::parts::Parts;

/// A balanced set has at most this many samples of each class.
const MAX_PER_CLASS: usize = 50_000;
/// Training adds this many stretched samples.
const AUGMENTED_SAMPLES: usize = 60_000;
/// The KL term grows to its weight over this many epochs.
const ANNEALING_EPOCHS: f32 = 10.0;
/// Samples classified together: few enough for their hidden layers to stay in the cache.
const BATCH_SAMPLES: usize = 512;
/// So many of the commoner class stay even where the other is absent, to be stretched.
const MIN_COMMON_SAMPLES: usize = 500;
/// The most stretched samples for each real one.
const MAX_COPIES: usize = 20;

/// What a classifier says of one sample.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Verdict {
    /// The probability α/S of the anomalous class.
    pub probability: f32,
    /// u = K/S
    pub uncertainty: f32,
}

impl Verdict {
    pub fn is_anomalous(self) -> bool {
        self.probability > 0.5
    }
}

/// α = ReLU(output) + 1, with the normal class first.
fn alphas(network: &Perceptron, inputs: Tensor<2>) -> Tensor<2> {
    relu(network.outputs(inputs)) + 1.0
}

/// Each sample's expected squared error, plus the weighted divergence of its misleading evidence from none.
fn dirichlet_loss(alphas: Tensor<2>, labels: Tensor<2>, kl_weight: f32) -> Tensor<2> {
    let strength = alphas.clone().sum_dim(1);
    let shares = alphas.clone() / strength.clone();
    let miss = labels.clone() - shares.clone();
    let squares = miss.clone() * miss + shares.clone() * (-shares + 1.0) / (strength + 1.0);
    squares.sum_dim(1) + misleading_divergence(alphas, labels) * kl_weight
}

/// Rows of inputs, and whether the rule calls each anomalous.
#[derive(Default)]
struct Labelled {
    inputs: Vec<f32>,
    labels: Vec<bool>,
}

impl Labelled {
    /// Draws from these voyages' samples: `counts` turns the numbers of normal and anomalous ones into those to keep.
    fn draw(
        task: Task,
        preparation: &Preparation,
        voyages: &[&Voyage],
        counts: fn([usize; 2]) -> [usize; 2],
        rng: &mut StdRng,
    ) -> Self {
        let labels_of = |voyage| task.samples(voyage, preparation).0.iter().map(|s| task.is_anomalous(s)).collect();
        let labels: Vec<Vec<bool>> = voyages.par_iter().copied().map(labels_of).collect();
        let mut classes = [vec![], vec![]];
        for (voyage, labels) in (0_u32..).zip(&labels) {
            (0_u32..).zip(labels).for_each(|(sample, &label)| classes[usize::from(label)].push((voyage, sample)));
        }
        let counts = counts(classes.each_ref().map(Vec::len));
        let mut chosen = Vec::new();
        for (class, count) in classes.iter_mut().zip(counts) {
            chosen.extend_from_slice(class.partial_shuffle(rng, count.min(MAX_PER_CLASS)).0);
        }
        chosen.sort_unstable();
        let width = task.layers()[0];
        let rows_of = |picks: &[(u32, u32)]| -> Vec<f32> {
            let inputs = task.samples(voyages[picks[0].0 as usize], preparation).1;
            picks.iter().flat_map(|pick| &inputs[pick.1 as usize * width..][..width]).copied().collect()
        };
        Self {
            inputs: chosen.par_chunk_by(|a, b| a.0 == b.0).flat_map_iter(rows_of).collect(),
            labels: chosen.iter().map(|&(voyage, sample)| labels[voyage as usize][sample as usize]).collect(),
        }
    }

    /// Real samples seldom lie near the limit, where the verdict is hard, and some waters have no anomalous ones.
    fn augment(&mut self, task: Task, count: usize, rng: &mut StdRng) {
        let (width, real) = (task.layers()[0], self.labels.len());
        for _ in 0..count {
            let (source, end) = (rng.random_range(0..real), self.inputs.len());
            self.inputs.extend_from_within(source * width..(source + 1) * width);
            self.labels.push(task.stretch(&mut self.inputs[end..], rng));
        }
    }

    fn loss(&self, network: &Perceptron, rows: &[usize], kl_weight: f32, device: &Device) -> Tensor<1> {
        let width = self.inputs.len() / self.labels.len();
        let inputs = rows.iter().flat_map(|row| &self.inputs[row * width..][..width]).copied().collect();
        let labels = rows.iter().flat_map(|&row| [!self.labels[row], self.labels[row]].map(f32::from)).collect();
        dirichlet_loss(alphas(network, matrix(inputs, width, device)), matrix(labels, 2, device), kl_weight).mean()
    }
}

struct TrainingState {
    network: Perceptron,
    adam: ModuleOptimizer,
    kl_weight: f32,
    training: Labelled,
    validation: Labelled,
}

fn loss_sum(mean: Tensor<1>, samples: usize) -> LossSum {
    LossSum::new((mean.into_scalar::<f32>() * samples as f32, samples as f32))
}

impl Learner for TrainingState {
    type Model = Perceptron;

    fn learn(&mut self, batch: &[usize], learning_rate: f64, epoch: usize, _seed: u64) -> LossSum {
        let kl_weight = self.kl_weight * ((epoch - 1) as f32 / ANNEALING_EPOCHS).min(1.0);
        let loss = self.training.loss(&self.network, batch, kl_weight, &Device::flex().autodiff());
        let gradients = GradientsParams::from_grads(loss.backward(), &self.network);
        self.network = self.adam.step(learning_rate, self.network.clone(), gradients);
        loss_sum(loss, batch.len())
    }

    /// Without the KL term, whose weight changes from epoch to epoch.
    fn validate(&self, samples: &[usize]) -> LossSum {
        loss_sum(self.validation.loss(&self.model(), samples, 0.0, &Device::flex()), samples.len())
    }

    fn model(&self) -> Perceptron {
        self.network.frozen()
    }
}

/// Cheap to clone.
#[derive(Debug, Clone)]
pub struct Classifier {
    task: Task,
    preparation: Preparation,
    network: Perceptron,
}

impl Classifier {
    pub fn default_training() -> TrainSettings {
        TrainSettings {
            learning_rate: 0.004,
            max_epochs: 20,
            windows_per_epoch: 40_000,
            patience: 20,
            // At full weight the KL term leaves no evidence within a degree or two of the limit.
            lambda: 0.1,
            ..TrainSettings::default()
        }
    }

    /// Learns from vessels of all types.
    pub fn train(
        task: Task,
        traffic: &Traffic,
        split: &Split,
        preparation: Preparation,
        settings: &TrainSettings,
        progress: &Progress,
    ) -> Result<Self> {
        task.check().and_then(|()| settings.check())?;
        progress.stage(format!("Sampling for the {}", task.name()), 0);
        let mut rng = StdRng::seed_from_u64(settings.seed);
        let [training, validation] = [Role::Training, Role::Validation].map(|role| {
            let has_role = |voyage: &&Voyage| split.role(traffic.vessel_of(voyage).mmsi) == role;
            let voyages: Vec<_> = traffic.voyages.iter().filter(has_role).collect();
            let balance =
                |counts: [usize; 2]| counts.map(|count| count.min(counts[0].min(counts[1]).max(MIN_COMMON_SAMPLES)));
            let mut set = Labelled::draw(task, &preparation, &voyages, balance, &mut rng);
            let most = if role == Role::Training { AUGMENTED_SAMPLES } else { set.labels.len() };
            set.augment(task, most.min(MAX_COPIES * set.labels.len()), &mut rng);
            set
        });
        let sizes = [training.labels.len(), validation.labels.len()];
        let network = Perceptron::random(task.layers(), &mut rng, &Device::flex().autodiff());
        let mut state = TrainingState {
            network,
            adam: AdamConfig::new().with_epsilon(1e-8).init(),
            kl_weight: settings.lambda,
            training,
            validation,
        };
        Ok(Self { task, preparation, network: epochs::run(task.name(), &mut state, sizes, settings, progress)? })
    }

    pub fn task(&self) -> Task {
        self.task
    }

    /// A voyage's samples in order of time, each with its verdict.
    pub fn classify(&self, voyage: &Voyage) -> Vec<(Sample, Verdict)> {
        let (samples, inputs) = self.task.samples(voyage, &self.preparation);
        samples.into_iter().zip(self.verdicts(&inputs)).collect()
    }

    /// Equally many real samples of each class from these voyages: the rule's label and the verdict of each.
    ///
    /// As in the paper, turns are tested on passenger, cargo and tanker ships alone, where there are any.
    pub fn examine(&self, traffic: &Traffic, voyages: &[&Voyage], seed: u64) -> Vec<(bool, Verdict)> {
        let merchant: Vec<&Voyage> =
            voyages.iter().copied().filter(|it| is_passenger_cargo_or_tanker(traffic.vessel_of(it))).collect();
        let voyages = if matches!(self.task, Task::Turn(_)) && !merchant.is_empty() { &merchant } else { voyages };
        let (balance, mut rng) =
            (|[normal, anomalous]: [usize; 2]| [normal.min(anomalous); 2], StdRng::seed_from_u64(seed));
        let set = Labelled::draw(self.task, &self.preparation, voyages, balance, &mut rng);
        set.labels.into_iter().zip(self.verdicts(&set.inputs)).collect()
    }

    fn verdicts(&self, inputs: &[f32]) -> Vec<Verdict> {
        let (width, mut verdicts) = (self.task.layers()[0], Vec::new());
        for inputs in inputs.chunks(BATCH_SAMPLES * width) {
            let alphas = floats(alphas(&self.network, matrix(inputs.to_vec(), width, &Device::flex())).into_data());
            verdicts.extend(alphas.as_chunks().0.iter().map(|[normal, anomalous]| {
                let strength = normal + anomalous;
                Verdict { probability: anomalous / strength, uncertainty: 2.0 / strength }
            }));
        }
        verdicts
    }

    /// Writes the part `{name}.safetensors`.
    pub fn save(&self, name: &str, parts: &mut Parts) -> Result<()> {
        weights::save(name, &(self.task, self.preparation), self.network.matrices(""), parts)
    }

    pub fn load(name: &str, parts: &Parts) -> Result<Self> {
        let (saved, (task, preparation)) = SavedWeights::open::<(Task, Preparation)>(name, parts)?;
        task.check().map_err(|cause| weights::damaged(name, cause))?;
        Ok(Self { task, preparation, network: Perceptron::load(&saved, "", task.layers())? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dirichlet_loss_matches_scipy() {
        // From scipy.stats.dirichlet: (y - mean)² + var, and the divergence from the flat Dirichlet as minus the entropy.
        let (squares, divergences) = ([0.036_36, 0.820_51, 0.666_67, 1.816_85], [0.0, 0.636_29, 0.0, 2.434_53]);
        let device = Device::flex();
        let alphas = matrix(vec![9.0, 1.0, 2.5, 4.0, 1.0, 1.0, 30.0, 1.5], 2, &device);
        let labels = matrix(vec![1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0], 2, &device);
        for weight in [0.0, 0.5] {
            let losses = floats(dirichlet_loss(alphas.clone(), labels.clone(), weight).into_data());
            for i in 0..4 {
                assert!((losses[i] - (squares[i] + weight * divergences[i])).abs() < 2e-5, "{losses:?}");
            }
        }
    }
}
