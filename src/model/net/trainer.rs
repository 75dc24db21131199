//! One step of training: gradients from the fused pass on all cores, and burn's Adam on each layer.

use std::sync::{Mutex, PoisonError};

use burn::optim::{Adam, AdamConfig, AdamState, Optimizer};
use burn::tensor::Device;
use pulp::Arch;
use rand::{SeedableRng, rngs::StdRng};
use rayon::prelude::*;

use super::kernels::Matrix;
use super::layers::{Layers, Layout, Packed};
use super::pass::{Masks, Pass};
use super::{Shape, Windows};
use crate::model::epochs::Tally;

/// A batch is cut into this many shards whatever the number of threads, so that sums keep their order.
const SHARDS: usize = 8;
/// A smaller shard would spend more time on its gradient's memory than on arithmetic.
const LEAST_SHARD: usize = 16;
/// A longer gradient of the mean loss is shortened to this, so that one wild batch cannot undo an epoch.
const LONGEST_GRADIENT: f64 = 1.0;

struct Shard {
    gradients: [Matrix; 5],
    masks: Masks,
    tally: Tally,
}

pub struct Trainer {
    layers: Layers,
    packed: [Packed; 5],
    adam: Adam,
    moments: [Option<AdamState<2>>; 5],
    shards: Vec<Shard>,
    passes: Passes,
    lambda: f32,
}

impl Trainer {
    pub fn new(shape: &Shape, values: &[Vec<f32>; 5], batch: usize, lambda: f32) -> Self {
        let capacity = batch.div_ceil(SHARDS).max(LEAST_SHARD);
        let shard = |_| Shard {
            gradients: Layout::all(shape).map(|layout| layout.matrix()),
            masks: Masks::default(),
            tally: Tally::default(),
        };
        let idle = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self {
            layers: Layers::new(shape, values, &Device::flex()),
            packed: Packed::all(shape, values, true),
            adam: AdamConfig::new().with_epsilon(1e-8).build(),
            moments: Default::default(),
            shards: (0..batch.div_ceil(capacity)).map(shard).collect(),
            passes: Passes { shape: *shape, capacity, idle },
            lambda,
        }
    }

    pub fn values(&self) -> [Vec<f32>; 5] {
        self.packed.each_ref().map(Packed::values)
    }

    /// Learns from one batch. `seed` decides its dropout. The loss is NaN if the gradient was not finite.
    pub fn step(&mut self, source: &dyn Windows, batch: &[usize], learning_rate: f64, seed: u64) -> Tally {
        let (passes, packed, lambda) = (&self.passes, &self.packed, self.lambda);
        let shards = &mut self.shards[..batch.len().div_ceil(passes.capacity)];
        let work = shards.par_iter_mut().zip(batch.par_chunks(passes.capacity)).enumerate().with_max_len(1);
        work.for_each(|(number, (shard, indices))| {
            let mut rng = StdRng::seed_from_u64(seed.wrapping_add(number as u64));
            shard.masks.draw(&passes.shape, indices.len(), &mut rng);
            passes.lend(|pass| {
                pass.encode(packed, source, indices.iter().copied());
                pass.decode(packed, &shard.masks);
                shard.tally = Tally::new(pass.loss(lambda));
                pass.backward(packed, &shard.masks, &mut shard.gradients);
            });
        });
        let tally = shards.iter().fold(Tally::default(), |sum, shard| sum.plus(shard.tally));
        if tally.targets == 0.0 {
            return tally;
        }

        let sum_layer = |(layer, packed): (usize, &Packed)| {
            let sum = packed.layout.sum(shards.iter().map(|shard| &shard.gradients[layer]));
            (squared_length(&sum), sum)
        };
        let (squares, gradients): (Vec<f64>, Vec<Vec<f32>>) = packed.par_iter().enumerate().map(sum_layer).unzip();
        let length = squares.iter().sum::<f64>().sqrt() / tally.targets;
        if !length.is_finite() {
            return Tally { loss: f64::NAN, ..tally };
        }
        self.descend(gradients, ((LONGEST_GRADIENT / length).min(1.0) / tally.targets) as f32, learning_rate);
        tally
    }

    fn descend(&mut self, gradients: Vec<Vec<f32>>, factor: f32, learning_rate: f64) {
        let layers = (self.layers.each_mut(), &mut self.packed, &mut self.moments, gradients).into_par_iter();
        layers.for_each(|(layer, packed, moments, mut gradient)| {
            gradient.iter_mut().for_each(|value| *value *= factor);
            let gradient = packed.layout.tensor(gradient, &Device::flex());
            let weights;
            (weights, *moments) = self.adam.step(learning_rate, layer.val(), gradient, moments.take());
            packed.set(weights.to_data().as_slice().expect("the layers hold f32"));
            *layer = layer.clone().map(|_| weights);
        });
    }

    /// The loss on some windows, without dropout.
    pub fn measure(&self, source: &dyn Windows, indices: &[usize]) -> Tally {
        let measure = |indices: &[usize]| {
            self.passes.lend(|pass| {
                pass.encode(&self.packed, source, indices.iter().copied());
                pass.decode(&self.packed, &Masks::default());
                Tally::new(pass.loss(self.lambda))
            })
        };
        let tallies: Vec<Tally> = indices.par_chunks(self.passes.capacity).map(measure).collect();
        tallies.into_iter().fold(Tally::default(), Tally::plus)
    }
}

/// Sixteen running sums, which the compiler can keep in vectors.
fn squared_length(values: &[f32]) -> f64 {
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
