//! An evidential classifier of what a vessel is, from statistics of its day. The logbook makes those, and names the classes.

use burn::optim::{AdamWConfig, GradientsParams, ModuleOptimizer};
use burn::tensor::{Device, Tensor};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use rand_distr::StandardNormal;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::epochs::{self, Learner, LossSum, TrainSettings};
use super::gamma::digamma;
use super::perceptron::{Perceptron, floats, matrix, misleading_divergence};
use super::weights::{self, NamedMatrix, SavedWeights};
use crate::error::Result;
use crate::jobs::Progress;
use crate::parts::Parts;

const NAME: &str = "roles";
const HIDDEN: [usize; 2] = [64, 32];
/// Networks whose evidence is averaged. They agree where they have learned, and not elsewhere.
const NETWORKS: usize = 4;
/// The most that a network's output may be, as the logarithm of evidence.
const LARGEST_OUTPUT: f32 = 7.0;
/// Standard deviations of noise that training adds to each input, so that no one statistic is leaned on.
const INPUT_NOISE: f32 = 0.25;
/// Standard deviations at which an input is cut off.
const FURTHEST_INPUT: f32 = 4.0;
const WEIGHT_DECAY: f32 = 0.05;

/// A vessel's statistics, and the number of its class.
pub type Example = (Vec<f32>, usize);

#[derive(Serialize, Deserialize)]
struct About {
    /// The widths of the input and of each layer.
    sizes: Vec<usize>,
    networks: usize,
}

pub struct RoleClassifier {
    sizes: Vec<usize>,
    means: Vec<f32>,
    deviations: Vec<f32>,
    networks: Vec<Perceptron>,
}

fn alphas(network: &Perceptron, inputs: Tensor<2>) -> Tensor<2> {
    network.outputs(inputs).clamp_max(LARGEST_OUTPUT).exp() + 1.0
}

/// Each sample's expected cross-entropy under its Dirichlet, plus the weighted divergence of its misleading evidence.
fn loss(alphas: Tensor<2>, labels: Tensor<2>, kl_weight: f32) -> Tensor<2> {
    let right = (alphas.clone() * labels.clone()).sum_dim(1);
    digamma(alphas.clone().sum_dim(1)) - digamma(right) + misleading_divergence(alphas, labels) * kl_weight
}

impl RoleClassifier {
    /// Rarer classes are drawn more often, by the square root of their rarity.
    pub fn train(examples: &[Example], classes: usize, progress: &Progress) -> Result<Self> {
        let width = examples.first().map_or(0, |(inputs, _)| inputs.len());
        let mean_of = |value: &dyn Fn(&[f32]) -> f32| {
            (examples.iter().map(|(inputs, _)| f64::from(value(inputs))).sum::<f64>() / examples.len() as f64) as f32
        };
        let means: Vec<f32> = (0..width).map(|column| mean_of(&|inputs| inputs[column])).collect();
        let deviation = |column: usize| mean_of(&|inputs| (inputs[column] - means[column]).powi(2)).sqrt().max(1e-3);
        let (deviations, sizes) = ((0..width).map(deviation).collect(), [&[width], &HIDDEN[..], &[classes]].concat());
        let mut classifier = Self { sizes, means, deviations, networks: Vec::new() };

        let counts: Vec<usize> =
            (0..classes).map(|class| examples.iter().filter(|one| one.1 == class).count()).collect();
        let (mut drawn, mut owed) = (Vec::new(), vec![0.0; classes]);
        for (inputs, class) in examples {
            owed[*class] += (counts.iter().copied().max().unwrap_or(1) as f64 / counts[*class] as f64).sqrt();
            drawn.extend(std::iter::repeat_n((classifier.standardised(inputs), *class), owed[*class] as usize));
            owed[*class] = owed[*class].fract();
        }
        let train = |seed: usize| {
            let settings = TrainSettings {
                max_epochs: 12,
                windows_per_epoch: 60_000,
                patience: 12,
                lambda: 0.01,
                seed: seed as u64,
                ..TrainSettings::default()
            };
            let network = Perceptron::random(
                &classifier.sizes,
                &mut StdRng::seed_from_u64(settings.seed),
                &Device::flex().autodiff(),
            );
            let optimiser = AdamWConfig::new().with_weight_decay(WEIGHT_DECAY).init();
            let mut learner = Training { network, optimiser, examples: &drawn, classes, kl_weight: settings.lambda };
            let told = if seed == 0 { progress.clone() } else { progress.quiet() };
            epochs::run("role classifier", &mut learner, [drawn.len(), 0], &settings, &told)
        };
        classifier.networks = (0..NETWORKS).into_par_iter().map(train).collect::<Result<_>>()?;
        Ok(classifier)
    }

    fn standardised(&self, inputs: &[f32]) -> Vec<f32> {
        let each = inputs.iter().zip(&self.means).zip(&self.deviations);
        each.map(|((value, mean), deviation)| ((value - mean) / deviation).clamp(-FURTHEST_INPUT, FURTHEST_INPUT))
            .collect()
    }

    /// The widths of its input and its output.
    pub fn shape(&self) -> [usize; 2] {
        [self.sizes[0], self.sizes[self.sizes.len() - 1]]
    }

    /// The evidence α − 1 for each class, one vessel after another. The networks' geometric mean is low wherever any doubts.
    pub fn evidence(&self, vessels: &[Vec<f32>]) -> Vec<f32> {
        if vessels.is_empty() {
            return Vec::new();
        }
        let inputs = vessels.iter().flat_map(|inputs| self.standardised(inputs)).collect();
        let inputs = matrix(inputs, self.sizes[0], &Device::flex());
        let outputs = self.networks.iter().map(|network| network.outputs(inputs.clone()).clamp_max(LARGEST_OUTPUT));
        let mean = outputs.reduce(|sum, more| sum + more).map(|sum| sum / self.networks.len() as f32);
        mean.map(|mean| floats(mean.exp().into_data())).unwrap_or_default()
    }

    /// As safetensors.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let row = |name: &str, values: &[f32]| NamedMatrix {
            name: name.into(),
            size: [1, values.len()],
            values: values.into(),
        };
        let layers =
            self.networks.iter().enumerate().flat_map(|(index, network)| network.matrices(&format!("{index}.")));
        let matrices = [row("means", &self.means), row("deviations", &self.deviations)].into_iter().chain(layers);
        let mut parts = Parts::new();
        weights::save(NAME, &About { sizes: self.sizes.clone(), networks: self.networks.len() }, matrices, &mut parts)?;
        Ok(parts.into_values().flatten().collect())
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let parts = Parts::from([(format!("{NAME}.safetensors"), bytes.to_vec())]);
        let (saved, About { sizes, networks }) = SavedWeights::open(NAME, &parts)?;
        if sizes.len() < 2 || sizes.contains(&0) || networks == 0 {
            return Err(weights::damaged(NAME, "it has no network"));
        }
        let networks = (0..networks).map(|index| Perceptron::load(&saved, &format!("{index}."), &sizes));
        Ok(Self {
            networks: networks.collect::<Result<_>>()?,
            means: saved.matrix("means", [1, sizes[0]])?,
            deviations: saved.matrix("deviations", [1, sizes[0]])?,
            sizes,
        })
    }
}

struct Training<'a> {
    network: Perceptron,
    optimiser: ModuleOptimizer,
    examples: &'a [Example],
    classes: usize,
    kl_weight: f32,
}

impl Learner for Training<'_> {
    type Model = Perceptron;

    fn learn(&mut self, batch: &[usize], learning_rate: f64, _epoch: usize, seed: u64) -> LossSum {
        let (mut rng, device) = (StdRng::seed_from_u64(seed), Device::flex().autodiff());
        let (mut inputs, mut labels) = (Vec::new(), Vec::new());
        for (values, class) in batch.iter().map(|&index| &self.examples[index]) {
            inputs.extend(values.iter().map(|value| value + INPUT_NOISE * rng.sample::<f32, _>(StandardNormal)));
            labels.extend((0..self.classes).map(|other| f32::from(other == *class)));
        }
        let width = inputs.len() / batch.len();
        let alphas = alphas(&self.network, matrix(inputs, width, &device));
        let mean = loss(alphas, matrix(labels, self.classes, &device), self.kl_weight).mean();
        let gradients = GradientsParams::from_grads(mean.backward(), &self.network);
        self.network = self.optimiser.step(learning_rate, self.network.clone(), gradients);
        LossSum::new((mean.into_scalar::<f32>() * batch.len() as f32, batch.len() as f32))
    }

    /// Training runs to its end, and is measured on waters that it has not seen.
    fn validate(&self, _samples: &[usize]) -> LossSum {
        LossSum::default()
    }

    fn model(&self) -> Perceptron {
        self.network.frozen()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loss_of_three_classes_matches_scipy() {
        // digamma(S) - digamma(α), and minus scipy.stats.dirichlet's entropy less gammaln(3) for the divergence.
        let (cross_entropies, divergences) = ([0.21111, 1.31248], [0.00000, 0.80985]);
        let alphas = matrix(vec![9.0, 1.0, 1.0, 2.5, 4.0, 1.5], 3, &Device::flex());
        let labels = matrix(vec![1.0, 0.0, 0.0, 1.0, 0.0, 0.0], 3, &Device::flex());
        let losses = floats(loss(alphas, labels, 0.5).into_data());
        for i in 0..2 {
            assert!((losses[i] - (cross_entropies[i] + 0.5 * divergences[i])).abs() < 1e-4, "{losses:?}");
        }
    }
}
