//! The LSTM encoder-decoder behind every forecaster.
//!
//! The encoder reads the steps of a window. Its last output, with the window's context, is the decoder's input at
//! every step ahead. A ReLU layer sees each decoder output and the context, and the head gives the distributions.
//!
//! The parameters are a burn module that burn's Adam steps. Gradients and forecasts come from fused kernels, which the
//! tests hold to burn's autodiff on the same network.

mod kernels;
mod layers;
mod network;
mod nig;
mod pass;
#[cfg(test)]
mod reference;
mod shape;
mod stage;
#[cfg(test)]
mod tests;
mod train;
mod trainer;

pub use kernels::instructions;
pub use network::{Moments, Network};
pub use nig::Nig;
pub use shape::{Head, Shape, Window, Windows};
pub use train::train;

pub use super::epochs::TrainSettings;
