//! One step of training: gradients from the fused pass on all cores, and burn's Adam on each layer.

use std::sync::{Mutex, PoisonError};

use burn::optim::{Adam, AdamState, Optimizer};
use burn::tensor::{Device, Tensor};
use pulp::Arch;
use rand::{SeedableRng, rngs::StdRng};
use rayon::prelude::*;

use super::kernels::Matrix;
use super::packed::Packed;
use super::pass::Pass;
use crate::model::epochs::LossSum;
use crate::model::net::architectures::Model;
use crate::model::net::architectures::lstm::Layout;
use crate::model::net::dropout::DropoutMasks;
use crate::model::net::train::{Trainer, adam, gradient_factor};
use crate::model::net::{Shape, Windows, parameters};

/// A batch is cut into this many shards whatever the number of threads, so that sums keep their order.
const SHARDS: usize = 8;
/// A smaller shard would spend more time on its gradient's memory than on arithmetic.
const MIN_SHARD_WINDOWS: usize = 16;

struct Shard {
    gradients: [Matrix; 5],
    masks: DropoutMasks,
    loss: LossSum,
}

pub struct FusedTrainer {
    start: Model,
    /// The weights that Adam steps, of which `packed` is a copy.
    layers: [Tensor<2>; 5],
    packed: [Packed; 5],
    adam: Adam,
    moments: [Option<AdamState<2>>; 5],
    shards: Vec<Shard>,
    passes: Passes,
    lambda: f32,
}

impl FusedTrainer {
    pub fn new(shape: &Shape, start: &Model, batch: usize, lambda: f32) -> Self {
        let capacity = batch.div_ceil(SHARDS).max(MIN_SHARD_WINDOWS);
        let shard = |_| Shard {
            gradients: Layout::all(shape).map(|layout| layout.matrix()),
            masks: DropoutMasks::default(),
            loss: LossSum::default(),
        };
        let idle = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        let packed = Packed::all(shape, start, true);
        Self {
            start: start.clone(),
            layers: packed.each_ref().map(|layer| layer.layout.tensor(layer.values(), &Device::flex())),
            packed,
            adam: adam().build(),
            moments: Default::default(),
            shards: (0..batch.div_ceil(capacity)).map(shard).collect(),
            passes: Passes { shape: *shape, capacity, idle },
            lambda,
        }
    }

    fn descend(&mut self, gradients: Vec<Vec<f32>>, factor: f32, learning_rate: f64) {
        let layers = (&mut self.layers, &mut self.packed, &mut self.moments, gradients).into_par_iter();
        layers.for_each(|(layer, packed, moments, mut gradient)| {
            gradient.iter_mut().for_each(|value| *value *= factor);
            let gradient = packed.layout.tensor(gradient, &Device::flex());
            (*layer, *moments) = self.adam.step(learning_rate, layer.clone(), gradient, moments.take());
            packed.set(layer.to_data().as_slice().expect("the layers hold f32"));
        });
    }
}

impl Trainer for FusedTrainer {
    fn step(&mut self, source: &dyn Windows, batch: &[usize], learning_rate: f64, seed: u64) -> LossSum {
        let (passes, packed, lambda) = (&self.passes, &self.packed, self.lambda);
        let shards = &mut self.shards[..batch.len().div_ceil(passes.capacity)];
        let work = shards.par_iter_mut().zip(batch.par_chunks(passes.capacity)).enumerate().with_max_len(1);
        work.for_each(|(number, (shard, indices))| {
            let mut rng = StdRng::seed_from_u64(seed.wrapping_add(number as u64));
            shard.masks.draw(&passes.shape, indices.len(), &mut rng);
            passes.lend(|pass| {
                pass.encode(packed, source, indices.iter().copied());
                pass.decode(packed, &shard.masks);
                shard.loss = LossSum::new(pass.loss(lambda));
                pass.backward(packed, &shard.masks, &mut shard.gradients);
            });
        });
        let loss = shards.iter().fold(LossSum::default(), |sum, shard| sum.plus(shard.loss));
        if loss.targets == 0.0 {
            return loss;
        }

        let sum_layer = |(layer, packed): (usize, &Packed)| {
            let sum = packed.layout.sum(shards.iter().map(|shard| &shard.gradients[layer]));
            (squared_norm(&sum), sum)
        };
        let (squares, gradients): (Vec<f64>, Vec<Vec<f32>>) = packed.par_iter().enumerate().map(sum_layer).unzip();
        let Some(factor) = gradient_factor(squares.iter().sum(), loss.targets) else {
            return LossSum { loss: f64::NAN, ..loss };
        };
        self.descend(gradients, factor, learning_rate);
        loss
    }

    fn measure(&self, source: &dyn Windows, indices: &[usize]) -> LossSum {
        let measure = |indices: &[usize]| {
            self.passes.lend(|pass| {
                pass.encode(&self.packed, source, indices.iter().copied());
                pass.decode(&self.packed, &DropoutMasks::default());
                LossSum::new(pass.loss(self.lambda))
            })
        };
        let losses: Vec<LossSum> = indices.par_chunks(self.passes.capacity).map(measure).collect();
        losses.into_iter().fold(LossSum::default(), LossSum::plus)
    }

    fn model(&self) -> Model {
        let mut matrices = parameters::read(&self.start);
        matrices.iter_mut().zip(&self.packed).for_each(|(matrix, packed)| matrix.values = packed.values());
        parameters::replaced(&self.start, matrices, &Device::flex())
    }
}

/// Sixteen running sums, which the compiler can keep in vectors.
fn squared_norm(values: &[f32]) -> f64 {
    let mut sums = [0.0_f32; 16];
    for chunk in values.chunks(16) {
        sums.iter_mut().zip(chunk).for_each(|(sum, value)| *sum += value * value);
    }
    sums.into_iter().map(f64::from).sum()
}

/// A pass for each thread, so that its buffers stay in that core's cache.
struct Passes {
    shape: Shape,
    capacity: usize,
    idle: Vec<Mutex<Option<Pass>>>,
}

impl Passes {
    fn lend<T>(&self, work: impl FnOnce(&mut Pass) -> T) -> T {
        let slot = &self.idle[rayon::current_thread_index().unwrap_or(0) % self.idle.len()];
        let lock = || slot.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = lock().take();
        let mut pass = idle.unwrap_or_else(|| Pass::new(Arch::new(), &self.shape, self.capacity, true));
        let result = work(&mut pass);
        *lock() = Some(pass);
        result
    }
}
