//! Training and forecasting on burn alone, for any architecture.

use burn::module::{Module, ModuleVisitor, Param};
use burn::optim::{GradientsParams, ModuleOptimizer};
use burn::tensor::{Device, Tensor};
use rand::{SeedableRng, rngs::StdRng};
use rayon::prelude::*;

use super::architectures::{EncoderDecoder, Model};
use super::batch::Batch;
use super::dropout::DropoutMasks;
use super::train::{Trainer, adam, gradient_factor};
use super::{Shape, Windows, parameters};
use crate::model::epochs::LossSum;

/// Windows run together outside training: enough that an operation's overhead is small beside its arithmetic.
const BATCH_WINDOWS: usize = 256;

/// Runs the network once with each mask, and hands over each target's index and the head's parameters for it.
pub fn forecast(
    model: &Model,
    shape: &Shape,
    windows: &dyn Windows,
    masks: &[DropoutMasks],
    mut take: impl FnMut(usize, [f32; 4]),
) {
    for first in (0..windows.len()).step_by(BATCH_WINDOWS) {
        let batch = Batch::new(shape, windows, first..windows.len().min(first + BATCH_WINDOWS), &Device::flex());
        let encoded = model.encode(&batch);
        for masks in masks {
            let steps = model.decode(encoded.clone(), &batch, masks).into_iter();
            let steps = steps.map(|sums| Tensor::cat(shape.head.activate(sums), 1));
            let values: Vec<f32> = Tensor::cat(steps.collect(), 1).into_data().iter().collect();
            let mut target = first * shape.targets();
            for row in values.chunks_exact(shape.head_columns()) {
                for output in 0..shape.outputs {
                    take(target, std::array::from_fn(|i| row.get(i * shape.outputs + output).copied().unwrap_or(0.0)));
                    target += 1;
                }
            }
        }
    }
}

/// The sum of the known targets' losses, to differentiate and as numbers.
pub fn loss(model: &Model, batch: &Batch, masks: &DropoutMasks, lambda: f32) -> (Tensor<1>, LossSum) {
    let sums = Tensor::cat(model.decode(model.encode(batch), batch, masks), 0);
    let targets = Tensor::cat(batch.targets.clone(), 0);
    let known = targets.to_data().iter::<f32>().filter(|target| !target.is_nan()).count();
    let loss = batch.shape.head.loss(sums, targets, lambda).sum();
    (loss.clone(), LossSum::new((loss.into_scalar(), known as f32)))
}

pub struct AutodiffTrainer {
    shape: Shape,
    model: Model,
    adam: ModuleOptimizer,
    lambda: f32,
}

impl AutodiffTrainer {
    pub fn new(shape: &Shape, start: &Model, lambda: f32) -> Self {
        let model = parameters::replaced(start, parameters::read(start), &Device::flex().autodiff());
        Self { shape: *shape, model, adam: adam().init(), lambda }
    }
}

impl Trainer for AutodiffTrainer {
    fn step(&mut self, source: &dyn Windows, indices: &[usize], learning_rate: f64, seed: u64) -> LossSum {
        let batch = Batch::new(&self.shape, source, indices.iter().copied(), &Device::flex().autodiff());
        let mut masks = DropoutMasks::default();
        masks.draw(&self.shape, indices.len(), &mut StdRng::seed_from_u64(seed));
        let (loss, sum) = loss(&self.model, &batch, &masks, self.lambda);
        let mut gradients = GradientsParams::from_grads(loss.backward(), &self.model);
        if sum.targets == 0.0 {
            return sum;
        }
        let squared_norm = scale(&self.model, &mut gradients, 1.0);
        let Some(factor) = gradient_factor(squared_norm, sum.targets) else { return LossSum { loss: f64::NAN, ..sum } };
        scale(&self.model, &mut gradients, factor);
        self.model = self.adam.step(learning_rate, self.model.clone(), gradients);
        sum
    }

    fn measure(&self, source: &dyn Windows, indices: &[usize]) -> LossSum {
        let model = self.model();
        let measure = |indices: &[usize]| {
            let batch = Batch::new(&self.shape, source, indices.iter().copied(), &Device::flex());
            loss(&model, &batch, &DropoutMasks::default(), self.lambda).1
        };
        let sums: Vec<LossSum> = indices.par_chunks(BATCH_WINDOWS).map(measure).collect();
        sums.into_iter().fold(LossSum::default(), LossSum::plus)
    }

    fn model(&self) -> Model {
        self.model.valid()
    }
}

/// Multiplies all the gradients, and returns their squared norm. burn's own clipping takes each parameter apart.
fn scale(model: &Model, gradients: &mut GradientsParams, factor: f32) -> f64 {
    struct Scaler<'a> {
        gradients: &'a mut GradientsParams,
        factor: f32,
        squared_norm: f64,
    }
    impl ModuleVisitor for Scaler<'_> {
        fn visit_float<const D: usize>(&mut self, parameter: &Param<Tensor<D>>) {
            if let Some(gradient) = self.gradients.remove::<D>(parameter.id) {
                let gradient = gradient * self.factor;
                self.squared_norm += f64::from((gradient.clone() * gradient.clone()).sum().into_scalar::<f32>());
                self.gradients.register(parameter.id, gradient);
            }
        }
    }
    let mut scaler = Scaler { gradients, factor, squared_norm: 0.0 };
    model.visit(&mut scaler);
    scaler.squared_norm
}
