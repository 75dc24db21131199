//! Fully connected layers, and the Dirichlet divergence that evidential classifiers are trained with.

use burn::module::{Module, Param};
use burn::nn::Linear;
use burn::tensor::activation::relu;
use burn::tensor::{Device, Tensor, TensorData};
use rand::{RngExt, rngs::StdRng};

use super::gamma::{digamma, ln_gamma};
use super::weights::{NamedMatrix, SavedWeights};
use crate::error::Result;

#[derive(Module, Debug)]
pub struct Perceptron {
    layers: Vec<Linear>,
}

/// A layer's weights by input, and its biases.
type Values = (Vec<f32>, Vec<f32>);

impl Perceptron {
    fn new(values: impl IntoIterator<Item = Values>, device: &Device) -> Self {
        let layer = |(weights, biases): Values| {
            let size = [weights.len() / biases.len(), biases.len()];
            Linear {
                weight: Param::from_data(TensorData::new(weights, size), device),
                bias: Some(Param::from_data(TensorData::new(biases, [size[1]]), device)),
            }
        };
        Self { layers: values.into_iter().map(layer).collect() }
    }

    /// `sizes` are the widths of the input and of each layer.
    pub fn random(sizes: &[usize], rng: &mut StdRng, device: &Device) -> Self {
        let layer = |(index, size): (usize, &[usize])| {
            // Every class starts with evidence, since a ReLU at zero passes no gradient.
            let (gain, bias) = if index + 2 == sizes.len() { (0.1, 1.0) } else { (1.0, 0.0) };
            let bound = gain * (6.0 / size[0] as f32).sqrt();
            ((0..size[0] * size[1]).map(|_| rng.random_range(-bound..bound)).collect(), vec![bias; size[1]])
        };
        Self::new(sizes.windows(2).enumerate().map(layer), device)
    }

    fn values(&self) -> impl Iterator<Item = Values> {
        self.layers.iter().map(|layer| {
            let biases = layer.bias.iter().flat_map(|bias| floats(bias.val().into_data()));
            (floats(layer.weight.val().into_data()), biases.collect())
        })
    }

    /// A copy that keeps no gradients.
    pub fn frozen(&self) -> Self {
        Self::new(self.values(), &Device::flex())
    }

    /// The last layer's values, with a ReLU after every other layer.
    pub fn outputs(&self, inputs: Tensor<2>) -> Tensor<2> {
        let through =
            |values, (index, layer): (usize, &Linear)| layer.forward(if index == 0 { values } else { relu(values) });
        self.layers.iter().enumerate().fold(inputs, through)
    }

    /// Each name begins with `prefix`.
    pub fn matrices(&self, prefix: &str) -> Vec<NamedMatrix> {
        let mut matrices = Vec::new();
        for (index, (weights, biases)) in self.values().enumerate() {
            let size = [weights.len() / biases.len(), biases.len()];
            matrices.push(NamedMatrix { name: format!("{prefix}weight.{index}"), size, values: weights });
            matrices.push(NamedMatrix { name: format!("{prefix}bias.{index}"), size: [1, size[1]], values: biases });
        }
        matrices
    }

    pub fn load(saved: &SavedWeights, prefix: &str, sizes: &[usize]) -> Result<Self> {
        let layers = sizes.windows(2).enumerate().map(|(index, size)| {
            let weights = saved.matrix(&format!("{prefix}weight.{index}"), [size[0], size[1]])?;
            Ok((weights, saved.matrix(&format!("{prefix}bias.{index}"), [1, size[1]])?))
        });
        Ok(Self::new(layers.collect::<Result<Vec<_>>>()?, &Device::flex()))
    }
}

pub fn floats(data: TensorData) -> Vec<f32> {
    data.iter().collect()
}

pub fn matrix(values: Vec<f32>, columns: usize, device: &Device) -> Tensor<2> {
    let size = [values.len() / columns, columns];
    Tensor::from_data(TensorData::new(values, size), device)
}

/// For each sample, the divergence from no evidence at all of the evidence for the wrong classes. `labels` are one-hot.
pub fn misleading_divergence(alphas: Tensor<2>, labels: Tensor<2>) -> Tensor<2> {
    let ln_gamma_of_classes: f32 = (1..alphas.dims()[1]).map(|factor| (factor as f32).ln()).sum();
    let misleading = (alphas - 1.0) * (-labels + 1.0) + 1.0;
    let strength = misleading.clone().sum_dim(1);
    let each =
        (misleading.clone() - 1.0) * (digamma(misleading.clone()) - digamma(strength.clone())) - ln_gamma(misleading);
    ln_gamma(strength) + each.sum_dim(1) - ln_gamma_of_classes
}
