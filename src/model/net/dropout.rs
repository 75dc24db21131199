//! Dropout from a seed of our own, so that results repeat and both backends can drop the same units.

use burn::tensor::{Tensor, TensorData};
use rand::{RngExt, rngs::StdRng};

use super::Shape;

/// For each window, the factors of the encoder's output and then of each decoder step's. The default drops nothing.
#[derive(Default)]
pub struct DropoutMasks {
    factors: Vec<f32>,
    /// 0 when all windows share one mask.
    stride: usize,
}

impl DropoutMasks {
    /// Draws a mask for each of so many windows. A single mask serves any number.
    pub fn draw(&mut self, shape: &Shape, windows: usize, rng: &mut StdRng) {
        let (size, kept) = ((1 + shape.horizon) * shape.hidden, 1.0 / (1.0 - shape.dropout));
        self.stride = if windows > 1 { size } else { 0 };
        self.factors.clear();
        if shape.dropout > 0.0 {
            let draws = (0..windows * size).map(|_| if rng.random::<f32>() < shape.dropout { 0.0 } else { kept });
            self.factors.extend(draws);
        }
    }

    /// Multiplies one window's output of the encoder (`part` 0) or of a decoder step by its factors.
    pub fn apply(&self, window: usize, part: usize, values: &mut [f32]) {
        if let Some(factors) = self.factors.get(window * self.stride + part * values.len()..) {
            values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
        }
    }

    /// For a tensor with a row of [`Shape::hidden`] values for each window.
    pub fn on_encoded(&self, values: Tensor<2>) -> Tensor<2> {
        self.on_part(0, values)
    }

    /// The same, for the decoder's output at a step ahead.
    pub fn on_decoded(&self, step: usize, values: Tensor<2>) -> Tensor<2> {
        self.on_part(1 + step, values)
    }

    fn on_part(&self, part: usize, values: Tensor<2>) -> Tensor<2> {
        if self.factors.is_empty() {
            return values;
        }
        let (size @ [windows, hidden], device) = (values.dims(), values.device());
        let mut factors = vec![1.0_f32; windows * hidden];
        factors.chunks_exact_mut(hidden).enumerate().for_each(|(window, row)| self.apply(window, part, row));
        values * Tensor::from_data(TensorData::new(factors, size), &device)
    }
}
