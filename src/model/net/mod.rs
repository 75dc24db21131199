//! The encoder-decoder network behind every forecaster.
//!
//! `architectures/` defines the networks as burn modules, and `head.rs` their outputs and losses. burn alone can train
//! and run any of them. `fused/` is a faster implementation of the LSTM, which the tests hold to that definition.

mod architectures;
mod autodiff;
mod batch;
mod dropout;
mod fused;
mod head;
mod network;
mod nig;
mod parameters;
mod saved;
mod shape;
#[cfg(test)]
mod tests;
mod train;

pub use architectures::Architecture;
pub use fused::instructions;
pub use head::Head;
pub use network::{Backend, Moments, Network};
pub use nig::Nig;
pub use shape::{Shape, Window, Windows};
pub use train::train;

pub use super::epochs::TrainSettings;
