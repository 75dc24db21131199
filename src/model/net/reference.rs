//! The network and its losses in burn's tensors: the definition that the fused kernels are held to.

use std::f32::consts::{PI, TAU};

use burn::tensor::activation::{relu, sigmoid, softplus};
use burn::tensor::{Device, Tensor, TensorData};

use super::kernels::FLOORS;
use super::layers::Layers;
use super::pass::Masks;
use super::{Head, Shape, Window};
use crate::model::gamma::ln_gamma;

pub struct Reference<'a> {
    pub shape: Shape,
    pub layers: &'a Layers,
    pub windows: &'a [Window],
    pub masks: &'a Masks,
    pub device: &'a Device,
}

impl Reference<'_> {
    /// For each step ahead, a tensor for each of the head's parameters.
    pub fn forward(&self) -> Vec<Vec<Tensor<2>>> {
        let (shape, layers) = (self.shape, self.layers);
        let steps = (0..shape.steps).map(|step| {
            let inputs = self.with_bias(|window| &window.inputs[step * shape.inputs..][..shape.inputs]);
            if shape.categories == 0 {
                return inputs;
            }
            let one_hot = |_, window: &Window| {
                (0..shape.categories).map(|category| f32::from(category == window.categories[step] as usize)).collect()
            };
            Tensor::cat(vec![inputs, self.rows(one_hot).matmul(layers.embedding.val())], 1)
        });
        let encoded = self.lstm(layers.encoder.val(), steps.collect()).pop().unwrap() * self.mask(0);
        let with_context = |values| Tensor::cat(vec![self.with_bias(|window| &window.context), values], 1);
        let decoded = self.lstm(layers.decoder.val(), vec![with_context(encoded); shape.horizon]);
        let head = |(step, decoded): (usize, Tensor<2>)| {
            let dense = relu(with_context(decoded * self.mask(1 + step)).matmul(layers.dense.val()));
            let sums = Tensor::cat(vec![self.with_bias(|_| &[]), dense], 1).matmul(layers.head.val());
            let mut planes = sums.chunk(shape.head.width(), 1);
            for (plane, floor) in planes[1..].iter_mut().zip(&FLOORS[4 - shape.head.width()..]) {
                *plane = softplus(plane.clone(), 1.0) + *floor;
            }
            planes
        };
        decoded.into_iter().enumerate().map(head).collect()
    }

    /// The sum over all known targets.
    pub fn loss(&self, lambda: f32) -> Tensor<1> {
        let outputs = self.shape.outputs;
        let losses = self.forward().into_iter().enumerate().map(|(step, planes)| {
            let targets = |of: fn(f32) -> f32| {
                self.rows(|_, window| window.targets[step * outputs..][..outputs].iter().copied().map(of).collect())
            };
            let plane = |i: usize| planes[i].clone();
            let error = targets(|y| if y.is_nan() { 0.0 } else { y }) - plane(0);
            let square = error.clone() * error.clone();
            let loss = match self.shape.head {
                Head::Point => square,
                Head::Gaussian => ((plane(1) * TAU).log() + square / plane(1)) * 0.5,
                Head::Evidential => {
                    let (nu, alpha) = (|| plane(1), || plane(2));
                    let omega = plane(3) * (nu() + 1.0) * 2.0;
                    (nu().recip() * PI).log() * 0.5 - alpha() * omega.clone().log()
                        + (alpha() + 0.5) * (square * nu() + omega).log()
                        + (ln_gamma(alpha()) - ln_gamma(alpha() + 0.5))
                        + error.abs() * (nu() * 2.0 + alpha()) * lambda
                }
            };
            (loss * targets(|y| f32::from(!y.is_nan()))).sum()
        });
        losses.reduce(|sum, loss| sum + loss).unwrap()
    }

    fn lstm(&self, weights: Tensor<2>, steps: Vec<Tensor<2>>) -> Vec<Tensor<2>> {
        let recurrent = steps.len() > 1;
        let mut hidden = self.rows(|_, _| vec![0.0; self.shape.hidden]);
        let mut cell = hidden.clone();
        let step = |inputs: Tensor<2>| {
            let inputs = if recurrent { Tensor::cat(vec![inputs, hidden.clone()], 1) } else { inputs };
            let gates = inputs.matmul(weights.clone()).chunk(4, 1);
            let gate = |i: usize| sigmoid(gates[i].clone());
            cell = gate(1) * cell.clone() + gate(0) * gates[2].clone().tanh();
            hidden = gate(3) * cell.clone().tanh();
            hidden.clone()
        };
        steps.into_iter().map(step).collect()
    }

    fn mask(&self, part: usize) -> Tensor<2> {
        self.rows(|window, _| {
            let mut factors = vec![1.0; self.shape.hidden];
            self.masks.apply(window, part, &mut factors);
            factors
        })
    }

    fn with_bias(&self, values: impl Fn(&Window) -> &[f32]) -> Tensor<2> {
        self.rows(|_, window| [values(window), &[1.0]].concat())
    }

    fn rows(&self, row: impl Fn(usize, &Window) -> Vec<f32>) -> Tensor<2> {
        let values: Vec<f32> = self.windows.iter().enumerate().flat_map(|(i, window)| row(i, window)).collect();
        let size = [self.windows.len(), values.len() / self.windows.len()];
        Tensor::from_data(TensorData::new(values, size), self.device)
    }
}
