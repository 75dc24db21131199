//! The activations and losses of `head.rs`, with their gradients.

use std::f32::consts::{PI, TAU};

use pulp::{Simd, WithSimd};

use super::vector::Vector;
use super::{View, ViewMut};
use crate::model::net::head::{FLOORS, Head};

/// Turns the last layer's sums into a distribution's parameters, in place.
pub struct Activate<'a> {
    pub head: Head,
    /// A plane for each parameter: γ, ν, α and β, or mean and variance.
    pub sums: ViewMut<'a>,
    pub rows: usize,
    /// The padded width of one plane.
    pub width: usize,
}

impl WithSimd for Activate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let floors = self.head.floors();
        for row in 0..self.rows {
            let sums = self.sums.row(row, self.head.width() * self.width);
            for (plane, &floor) in sums.chunks_exact_mut(self.width).skip(1).zip(floors) {
                for at in (0..self.width).step_by(S::F32_LANES) {
                    (Vector::load(simd, plane, at).softplus() + floor).store(plane, at);
                }
            }
        }
    }
}

/// Gives the sum of the losses of all known targets and their count, and replaces `sums` by the sum's gradient.
pub struct Loss<'a> {
    pub head: Head,
    pub sums: ViewMut<'a>,
    /// NaN where unknown, and in the padding.
    pub targets: View<'a>,
    pub rows: usize,
    pub width: usize,
    pub lambda: f32,
}

impl WithSimd for Loss<'_> {
    type Output = (f32, f32);

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> (f32, f32) {
        let (width, planes, zero) = (self.width, self.head.width(), Vector::splat(simd, 0.0));
        let (mut total, mut count) = (zero, zero);
        for row in 0..self.rows {
            let (sums, targets) = (self.sums.row(row, planes * width), self.targets.row(row, width));
            for at in (0..width).step_by(S::F32_LANES) {
                let mut raw = [zero; 4];
                for (plane, raw) in raw.iter_mut().enumerate().take(planes) {
                    *raw = Vector::load(simd, sums, plane * width + at);
                }
                let target = Vector::load(simd, targets, at);
                let error = target - raw[0];
                let (loss, gradients) = match self.head {
                    Head::Evidential => evidential(error, raw, self.lambda),
                    Head::Gaussian => gaussian(error, raw[1]),
                    Head::Point => (error * error, [error * -2.0, zero, zero, zero]),
                };
                let size = target.abs();
                total = total + size.if_under(f32::INFINITY, loss, zero);
                count = count + size.if_under(f32::INFINITY, zero.all(1.0), zero);
                for (plane, &gradient) in gradients.iter().enumerate().take(planes) {
                    size.if_under(f32::INFINITY, gradient, zero).store(sums, plane * width + at);
                }
            }
        }
        (total.sum(), count.sum())
    }
}

/// The Student-t's negative log-likelihood plus λ·|error|·(2ν + α).
#[inline(always)]
fn evidential<S: Simd>(error: Vector<S>, raw: [Vector<S>; 4], lambda: f32) -> (Vector<S>, [Vector<S>; 4]) {
    let (nu, alpha, beta) =
        (raw[1].softplus() + FLOORS[0], raw[2].softplus() + FLOORS[1], raw[3].softplus() + FLOORS[2]);
    // The squared scale times the degrees of freedom.
    let spread = 2.0 * beta * (nu + 1.0) / nu;
    let square = error * error;
    let (ln_excess, (ln_gammas, digammas)) = ((square / spread).ln_1p(), alpha.ln_gamma_step());
    let (penalty, evidence) = (error.abs() * lambda, nu + nu + alpha);
    let loss = (spread * PI).ln() * 0.5 + (alpha + 0.5) * ln_excess + ln_gammas + penalty * evidence;

    let pull = (alpha + 0.5) / (spread + square);
    let by_ln_spread = 0.5 - pull * square;
    let gradients = [
        error.if_under(0.0, error.all(lambda), error.all(-lambda)) * evidence - 2.0 * pull * error,
        (penalty + penalty - by_ln_spread / (nu * (nu + 1.0))) * raw[1].sigmoid(),
        (ln_excess + digammas + penalty) * raw[2].sigmoid(),
        by_ln_spread / beta * raw[3].sigmoid(),
    ];
    (loss, gradients)
}

#[inline(always)]
fn gaussian<S: Simd>(error: Vector<S>, raw: Vector<S>) -> (Vector<S>, [Vector<S>; 4]) {
    let (variance, zero) = (raw.softplus() + FLOORS[2], raw.all(0.0));
    let pull = error / variance;
    let loss = ((variance * TAU).ln() + pull * error) * 0.5;
    (loss, [zero - pull, (1.0 - pull * error) * 0.5 / variance * raw.sigmoid(), zero, zero])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_student_t_loss_and_its_gradient_match_scipy() {
        // -scipy.stats.t.logpdf plus the penalty at λ = 0.01, and its central differences in double precision.
        let cases: [(f32, [f32; 4], f32, [f32; 4]); 4] = [
            (0.7, [0.2, 0.5, -0.3, 1.0], 1.378_79, [-0.403_674, -0.125_796, -0.136_271, 0.227_033]),
            (-40.0, [1.0, -3.0, -6.0, -2.0], 10.602, [0.084_055_8, 0.967_59, 0.013_667_9, -0.936_973]),
            (0.502, [0.5, 4.0, 30.0, -12.0], 0.613_746, [-6513.05, 0.292_864, 0.215_375, -6.012_46]),
            (0.0, [0.1, -8.0, 2.0, 6.0], 5.286_68, [0.031_297_3, -0.498_261, -0.151_077, 0.083_092_8]),
        ];
        for (target, raw, loss, gradients) in cases {
            let raw = raw.map(|value| Vector::splat(pulp::Scalar, value));
            let found = evidential(target - raw[0], raw, 0.01);
            for (found, wanted) in found.1.into_iter().zip(gradients).chain([(found.0, loss)]) {
                assert!((found.sum() - wanted).abs() < 1e-6 + 1e-5 * wanted.abs(), "{} for {wanted}", found.sum());
            }
        }
    }
}
