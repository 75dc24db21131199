//! The LSTM of `architectures/lstm.rs` again, as fused kernels with gradients derived by hand.
//!
//! They exist for speed alone: burn's CPU backend allocates a tensor for every operation, and computes activations
//! one value at a time.

mod kernels;
mod packed;
mod pass;
mod stage;
#[cfg(test)]
mod tests;
mod trainer;

use pulp::Arch;

pub use self::kernels::instructions;
use self::packed::Packed;
use self::pass::Pass;
pub use self::trainer::FusedTrainer;
use super::architectures::Model;
use super::dropout::DropoutMasks;
use super::{Architecture, Shape, Windows};

/// Windows forecast together: whole tiles of the matrix product, and few enough to stay in the cache.
const BATCH_WINDOWS: usize = 24;

/// Whether the kernels compute this network.
pub fn covers(shape: &Shape) -> bool {
    shape.architecture == Architecture::Lstm
}

/// A trained LSTM's weights, packed for the kernels.
#[derive(Debug)]
pub struct FusedLstm([Packed; 5]);

impl FusedLstm {
    pub fn new(shape: &Shape, model: &Model) -> Self {
        Self(Packed::all(shape, model, false))
    }

    /// Runs the network once with each mask, and hands over each target's index and the head's parameters for it.
    pub fn forecast(
        &self,
        shape: &Shape,
        windows: &dyn Windows,
        masks: &[DropoutMasks],
        mut take: impl FnMut(usize, [f32; 4]),
    ) {
        let mut pass = Pass::new(Arch::new(), shape, windows.len().min(BATCH_WINDOWS), false);
        for first in (0..windows.len()).step_by(BATCH_WINDOWS) {
            pass.encode(&self.0, windows, first..windows.len().min(first + BATCH_WINDOWS));
            for masks in masks {
                pass.decode(&self.0, masks);
                let mut target = first * shape.targets();
                pass.read(|parameters| {
                    take(target, parameters);
                    target += 1;
                });
            }
        }
    }
}
