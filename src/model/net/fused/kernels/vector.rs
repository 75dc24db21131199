//! Arithmetic and special functions on one vector register.
//!
//! Everything is inlined by force: only code inside a kernel's body is compiled for the chosen instruction set.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

/// Adding this rounds a small number to an integer, which then stands in the low bits.
const ROUNDER: f32 = 12_582_912.0;

#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(S, S::f32s);

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }

        impl<S: Simd> $name<f32> for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.all(other))
            }
        }

        impl<S: Simd> $name<Vector<S>> for f32 {
            type Output = Vector<S>;
            #[inline(always)]
            fn $method(self, other: Vector<S>) -> Vector<S> {
                other.all(self).$method(other)
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(simd, simd.splat_f32s(value))
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f32], at: usize) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[at..at + S::F32_LANES])))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f32], at: usize) {
        values[at..at + S::F32_LANES].copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&self.1)));
    }

    #[inline(always)]
    pub fn all(self, value: f32) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f32s(self.1, factor.1, term.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs_f32s(self.1))
    }

    #[inline(always)]
    pub fn max(self, least: f32) -> Self {
        Self(self.0, self.0.max_f32s(self.all(least).1, self.1))
    }

    #[inline(always)]
    fn min(self, most: f32) -> Self {
        Self(self.0, self.0.min_f32s(self.all(most).1, self.1))
    }

    /// `then` where this is under `limit`, and `otherwise` elsewhere, NaN included.
    #[inline(always)]
    pub fn if_under(self, limit: f32, then: Self, otherwise: Self) -> Self {
        Self(self.0, self.0.select_f32s(self.0.less_than_f32s(self.1, self.all(limit).1), then.1, otherwise.1))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.0.reduce_sum_f32s(self.1)
    }

    /// Horner's rule, highest power first.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = self.all(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, self.all(coefficient));
        }
        sum
    }

    /// 2 to this power, which is held within ±60 so that products of results stay normal numbers.
    #[inline(always)]
    fn exp2(self) -> Self {
        let (simd, power) = (self.0, self.max(-60.0).min(60.0));
        let rounded = power + ROUNDER;
        // Interpolates 2^x at Chebyshev nodes of -0.5..0.5.
        let fraction = (power - (rounded - ROUNDER)).polynomial([
            0.001_339_086_3,
            0.009_676_032,
            0.055_503_57,
            0.240_221_07,
            LN_2,
            1.0,
        ]);
        let exponent = simd.wrapping_dyn_shl_u32s(simd.transmute_u32s_f32s(rounded.1), simd.splat_u32s(23));
        Self(simd, simd.transmute_f32s_u32s(simd.add_u32s(simd.transmute_u32s_f32s(fraction.1), exponent)))
    }

    #[inline(always)]
    pub fn sigmoid(self) -> Self {
        1.0 / ((self * -LOG2_E).exp2() + 1.0)
    }

    #[inline(always)]
    pub fn tanh(self) -> Self {
        2.0 / ((self * (-2.0 * LOG2_E)).exp2() + 1.0) - 1.0
    }

    /// For positive normal numbers. Infinity and NaN give NaN.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let simd = self.0;
        // Splits off a power of two that leaves a mantissa between √½ and √2.
        let root = simd.splat_u32s(FRAC_1_SQRT_2.to_bits());
        let shifted = simd.add_u32s(simd.sub_u32s(simd.transmute_u32s_f32s(self.1), root), simd.splat_u32s(127 << 23));
        let mantissa = simd.add_u32s(simd.and_u32s(shifted, simd.splat_u32s((1 << 23) - 1)), root);
        let biased = simd.wrapping_dyn_shr_u32s(shifted, simd.splat_u32s(23));
        let exponent = simd.transmute_f32s_u32s(simd.or_u32s(biased, simd.splat_u32s(ROUNDER.to_bits())));
        let mantissa = Self(simd, simd.transmute_f32s_u32s(mantissa));
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let series = (ratio * ratio).polynomial([2.0 / 9.0, 2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0]);
        ratio.mul_add(series, (Self(simd, exponent) - (ROUNDER + 127.0)) * LN_2) + self * 0.0
    }

    /// ln(1 + x) for x ≥ 0, with the part of a tiny x that the sum rounds away put back.
    #[inline(always)]
    pub fn ln_1p(self) -> Self {
        let sum = self + 1.0;
        sum.ln() + (self - (sum - 1.0)) / sum
    }

    #[inline(always)]
    pub fn softplus(self) -> Self {
        self.max(0.0) + (self.abs() * -LOG2_E).exp2().ln_1p()
    }

    /// lnΓ(x) − lnΓ(x + ½) and its derivative ψ(x) − ψ(x + ½), for x ≥ 1.
    ///
    /// Three steps of Γ's recurrence, then the asymptotic series of the difference itself, which cancels nothing.
    #[inline(always)]
    pub fn ln_gamma_step(self) -> (Self, Self) {
        let (mut ratio, mut slope) = (self.all(1.0), self.all(0.0));
        for step in [0.0, 1.0, 2.0] {
            let inverse = 0.5 / (self + step);
            ratio = ratio.mul_add(inverse, ratio);
            slope = slope - inverse / (self + (step + 0.5));
        }
        let inverse = 1.0 / (self + 3.0);
        let square = inverse * inverse;
        let value =
            (ratio * ratio * inverse).ln() * 0.5 + inverse * square.polynomial([1.0 / 640.0, -1.0 / 192.0, 0.125]);
        (value, slope - inverse * 0.5 - square * square.polynomial([1.0 / 128.0, -1.0 / 64.0, 0.125]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(x: f32) -> Vector<pulp::Scalar> {
        Vector::splat(pulp::Scalar, x)
    }

    #[test]
    fn elementary_functions_match_the_standard_library() {
        for x in (-4000..4000).map(|i| i as f32 / 100.0) {
            let exact = f64::from(x);
            let relative = |found: Vector<_>, wanted: f64| (f64::from(found.sum()) / wanted - 1.0).abs();
            assert!(relative(of(x).sigmoid(), 1.0 / (1.0 + (-exact).exp())) < 4e-6, "sigmoid {x}");
            assert!(relative(of(x).softplus(), exact.exp().ln_1p()) < 4e-6, "softplus {x}");
            assert!((of(x).tanh().sum() - x.tanh()).abs() < 4e-7, "tanh {x}");
            assert!((of(x.exp()).ln().sum() - x).abs() < 2e-7 * (1.0 + x.abs()), "ln {x}");
        }
        assert_eq!([of(1e30).tanh().sum(), of(-1e30).tanh().sum()], [1.0, -1.0]);
        assert!(of(f32::INFINITY).ln().sum().is_nan());
    }

    #[test]
    fn the_gamma_step_matches_scipy() {
        // gammaln(x) - gammaln(x + 0.5) and digamma(x) - digamma(x + 0.5)
        for (x, value, slope) in [
            (1.0, 0.120_782_24, -0.613_705_64),
            (1.37, -0.067_947_32, -0.427_934_77),
            (4.0, -0.661_977_1, -0.132_753_25),
            (25.5, -1.614_437_6, -0.019_800_04),
            (3000.0, -4.003_142, -0.000_166_680_56),
        ] {
            let found = of(x).ln_gamma_step();
            assert!((found.0.sum() - value).abs() < 1e-6 && (found.1.sum() / slope - 1.0).abs() < 2e-6, "{x}");
        }
    }
}
