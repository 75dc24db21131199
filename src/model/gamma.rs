//! lnΓ and ψ for arguments of at least 1, from operations that burn can differentiate.
//!
//! Both move the argument up by Γ's recurrence until Stirling's series is exact to single precision.

use burn::tensor::Tensor;

const SHIFT: f32 = 4.0;

pub fn ln_gamma(x: Tensor<2>) -> Tensor<2> {
    let pair = |step: f32| ((x.clone() + step) * (x.clone() + (step + 1.0))).log();
    let shifted = x.clone() + SHIFT;
    let inverse = shifted.clone().recip();
    let series = inverse.clone() * (inverse.clone() * inverse * (-1.0 / 360.0) + 1.0 / 12.0);
    (shifted.clone() - 0.5) * shifted.clone().log() - shifted + series + 0.5 * std::f32::consts::TAU.ln()
        - (pair(0.0) + pair(2.0))
}

pub fn digamma(x: Tensor<2>) -> Tensor<2> {
    let term = |step: f32| (x.clone() + step).recip();
    let square = term(SHIFT) * term(SHIFT);
    let series = square.clone() * (square * (-1.0 / 120.0) + 1.0 / 12.0) + term(SHIFT) * 0.5;
    (x.clone() + SHIFT).log() - series - (term(0.0) + term(1.0) + term(2.0) + term(3.0))
}

#[cfg(test)]
mod tests {
    use burn::tensor::Device;

    use super::*;

    #[test]
    fn values_and_gradients_match_scipy() {
        // gammaln, digamma and polygamma(1, ·) at 1, 2.5 and 30
        let wanted =
            [[0.0, 0.284_683, 71.257_04], [-0.577_216, 0.703_157, 3.384_438], [1.644_934, 0.490_358, 0.033_895]];
        let functions: [fn(Tensor<2>) -> Tensor<2>; 2] = [ln_gamma, digamma];
        for (order, function) in functions.into_iter().enumerate() {
            let x = Tensor::<2>::from_floats([[1.0, 2.5, 30.0]], &Device::flex().autodiff()).require_grad();
            let value = function(x.clone());
            let gradient = x.grad(&value.clone().sum().backward()).unwrap();
            for (found, wanted) in [value, gradient].into_iter().zip(&wanted[order..]) {
                for (found, wanted) in found.to_data().iter::<f32>().zip(wanted) {
                    assert!((found - wanted).abs() < 5e-6 * f32::max(1.0, *wanted), "{found} for {wanted}");
                }
            }
        }
    }
}
