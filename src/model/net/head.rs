//! From a network's last layer to a distribution, and the loss that trains it.
//!
//! The evidential loss is that of Amini and others, "Deep Evidential Regression" (2020): the paper's Eqs. 8 and 9.

use std::f32::consts::{PI, TAU};

use burn::tensor::Tensor;
use burn::tensor::activation::softplus;
use serde::{Deserialize, Serialize};

use crate::model::gamma::ln_gamma;

/// What is added to the softplus of ν, α, and β or a variance, to keep each strictly inside its range.
pub const FLOORS: [f32; 3] = [1e-6, 1.0001, 1e-10];

/// What the last layer says about each output, and so which loss trains it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Head {
    /// A normal-inverse-gamma, by the Student-t likelihood and the evidence penalty.
    Evidential,
    /// A mean and a variance, by the Gaussian likelihood.
    Gaussian,
    /// A value alone, by its squared error.
    Point,
}

impl Head {
    /// Parameters for each output.
    pub(super) fn width(self) -> usize {
        1 + self.floors().len()
    }

    /// One for each parameter after the mean.
    pub(super) fn floors(self) -> &'static [f32] {
        match self {
            Self::Evidential => &FLOORS,
            Self::Gaussian => &FLOORS[2..],
            Self::Point => &[],
        }
    }

    /// A tensor for each parameter: γ, ν, α and β, or the mean and the variance, or the value.
    pub(super) fn activate(self, sums: Tensor<2>) -> Vec<Tensor<2>> {
        let mut parameters = sums.chunk(self.width(), 1);
        for (parameter, &floor) in parameters[1..].iter_mut().zip(self.floors()) {
            *parameter = softplus(parameter.clone(), 1.0) + floor;
        }
        parameters
    }

    /// The loss of each target, and 0 where it is NaN. `lambda` weighs the evidence penalty.
    pub(super) fn loss(self, sums: Tensor<2>, targets: Tensor<2>, lambda: f32) -> Tensor<2> {
        let (parameters, unknown) = (self.activate(sums), targets.clone().is_nan());
        let parameter = |i: usize| parameters[i].clone();
        let error = targets.mask_fill(unknown.clone(), 0.0) - parameter(0);
        let square = error.clone() * error.clone();
        let loss = match self {
            Self::Point => square,
            Self::Gaussian => ((parameter(1) * TAU).log() + square / parameter(1)) * 0.5,
            Self::Evidential => {
                let (nu, alpha, beta) = (|| parameter(1), || parameter(2), parameter(3));
                // The Student-t's squared scale times its degrees of freedom.
                let spread = beta * (nu() + 1.0) * 2.0 / nu();
                (spread.clone() * PI).log() * 0.5
                    + (alpha() + 0.5) * (square / spread).log1p()
                    + (ln_gamma(alpha()) - ln_gamma(alpha() + 0.5))
                    + error.abs() * (nu() * 2.0 + alpha()) * lambda
            }
        };
        loss.mask_fill(unknown, 0.0)
    }
}
