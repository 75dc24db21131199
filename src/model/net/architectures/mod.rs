//! The networks, as burn modules.
//!
//! A new architecture is a file with an [`EncoderDecoder`], and its line in the list below. burn derives its gradients,
//! and its parameters are saved under the names of its fields.

mod gru;
pub mod lstm;

use std::sync::{Mutex, PoisonError};

use burn::module::Module;
use burn::tensor::{Device, Tensor};
use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::dropout::DropoutMasks;
use super::{Shape, parameters};

pub trait EncoderDecoder: Module {
    /// With its first weights. burn's own initialisers have been given the seed too.
    ///
    /// A field named `embedding`, with a row for each category, is carried over when the lanes change.
    fn new(shape: &Shape, seed: u64, device: &Device) -> Self;

    /// A row for each window. Nothing is dropped here, so that the passes of MC dropout can share it.
    fn encode(&self, batch: &Batch) -> Tensor<2>;

    /// For each step ahead, a row of [`Shape::head_columns`] for each window, before the head's activations.
    fn decode(&self, encoded: Tensor<2>, batch: &Batch, dropout: &DropoutMasks) -> Vec<Tensor<2>>;
}

macro_rules! architectures {
    ($($name:ident => $module:path,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display, strum::EnumIter)]
        #[serde(rename_all = "kebab-case")]
        #[strum(serialize_all = "UPPERCASE")]
        pub enum Architecture { $($name,)* }

        /// A network of any architecture.
        #[derive(Module, Debug)]
        #[allow(clippy::large_enum_variant, reason = "a forecaster has only a few")]
        pub enum Model { $($name($module),)* }

        impl EncoderDecoder for Model {
            fn new(shape: &Shape, seed: u64, device: &Device) -> Self {
                match shape.architecture { $(Architecture::$name => Self::$name(seeded(shape, seed, device)),)* }
            }

            fn encode(&self, batch: &Batch) -> Tensor<2> {
                match self { $(Self::$name(module) => module.encode(batch),)* }
            }

            fn decode(&self, encoded: Tensor<2>, batch: &Batch, dropout: &DropoutMasks) -> Vec<Tensor<2>> {
                match self { $(Self::$name(module) => module.decode(encoded, batch, dropout),)* }
            }
        }
    };
}

architectures! {
    Lstm => lstm::Lstm,
    Gru => gru::Gru,
}

/// burn has one random generator for the process, and draws a parameter when it is first read. So all are read under
/// one lock, or two trainings at once would take each other's numbers.
fn seeded<M: EncoderDecoder>(shape: &Shape, seed: u64, device: &Device) -> M {
    static GENERATOR: Mutex<()> = Mutex::new(());
    let _held = GENERATOR.lock().unwrap_or_else(PoisonError::into_inner);
    device.seed(seed);
    let module = M::new(shape, seed, device);
    parameters::read(&module);
    module
}
