//! The whole network's forward and backward pass.

use pulp::Arch;

use super::kernels::{Activate, Loss, Matrix, padded};
use super::packed::Packed;
use super::stage::Stage;
use crate::model::net::architectures::lstm::Layout;
use crate::model::net::dropout::DropoutMasks;
use crate::model::net::{Shape, Window, Windows};

/// Everything that one thread needs to run a few windows. Nothing is allocated after it is made.
pub struct Pass {
    arch: Arch,
    shape: Shape,
    windows: usize,
    window: Window,
    categories: Vec<usize>,
    targets: Matrix,
    encoder: Stage,
    decoder: Stage,
    dense: Stage,
    head: Stage,
}

impl Pass {
    pub fn new(arch: Arch, shape: &Shape, capacity: usize, training: bool) -> Self {
        let [_, encoder, decoder, dense, head] = Layout::all(shape);
        let mut targets = Matrix::zeros(shape.horizon * capacity, shape.outputs);
        targets.at_mut(0, 0).values.fill(f32::NAN);
        Self {
            arch,
            shape: *shape,
            windows: 0,
            window: Window::new(shape),
            categories: vec![0; shape.steps * capacity],
            targets,
            encoder: Stage::lstm(arch, encoder, shape.steps, capacity, training),
            decoder: Stage::lstm(arch, decoder, shape.horizon, capacity, training),
            dense: Stage::dense(arch, dense, shape.horizon, capacity, training),
            head: Stage::dense(arch, head, shape.horizon, capacity, training),
        }
    }

    /// Reads some windows, no more than the capacity, and runs the encoder on them.
    pub fn encode(
        &mut self,
        layers: &[Packed; 5],
        source: &dyn Windows,
        indices: impl ExactSizeIterator<Item = usize>,
    ) {
        let (shape, windows) = (self.shape, indices.len());
        self.windows = windows;
        for (window, index) in indices.enumerate() {
            self.window.read(&shape, source, index);
            for (step, inputs) in self.window.inputs.chunks_exact(shape.inputs).enumerate() {
                let row = step * windows + window;
                self.encoder.given(row).copy_from_slice(inputs);
                if shape.categories > 0 {
                    self.categories[row] = self.window.categories[step] as usize;
                    let embedded = &layers[0].weights.row(self.categories[row])[..shape.embedding];
                    self.encoder.learned(row).copy_from_slice(embedded);
                }
            }
            for (step, targets) in self.window.targets.chunks_exact(shape.outputs).enumerate() {
                let row = step * windows + window;
                self.targets.row_mut(row)[..shape.outputs].copy_from_slice(targets);
                self.decoder.given(row).copy_from_slice(&self.window.context);
                self.dense.given(row).copy_from_slice(&self.window.context);
            }
        }
        self.encoder.forward_lstm(&layers[1], windows);
    }

    /// Runs the rest of the network. Dropout comes after the encoder, so MC passes repeat only this.
    pub fn decode(&mut self, layers: &[Packed; 5], masks: &DropoutMasks) {
        let windows = self.windows;
        let rows = self.shape.horizon * windows;
        for row in 0..rows {
            let encoded = self.decoder.learned(row);
            encoded.copy_from_slice(self.encoder.state(self.shape.steps * windows + row % windows));
            masks.apply(row % windows, 0, encoded);
        }
        self.decoder.forward_lstm(&layers[2], windows);
        for row in 0..rows {
            let decoded = self.dense.learned(row);
            decoded.copy_from_slice(self.decoder.state(row + windows));
            masks.apply(row % windows, 1 + row / windows, decoded);
        }
        self.dense.forward_dense(&layers[3], windows);
        for row in 0..rows {
            for (unit, &sum) in self.head.learned(row).iter_mut().zip(self.dense.sums.row(row)) {
                *unit = if sum < 0.0 { 0.0 } else { sum };
            }
        }
        self.head.forward_dense(&layers[4], windows);
    }

    /// After decoding: hands over the head's parameters by window, step and output. Those a head lacks are zero.
    pub fn read(&mut self, mut take: impl FnMut([f32; 4])) {
        let (shape, width) = (self.shape, padded(self.shape.outputs));
        let (sums, rows) = (self.head.sums.at_mut(0, 0), shape.horizon * self.windows);
        self.arch.dispatch(Activate { head: shape.head, sums, rows, width });
        for window in 0..self.windows {
            for step in 0..shape.horizon {
                let planes = &self.head.sums.row(step * self.windows + window)[..shape.head.width() * width];
                for output in 0..shape.outputs {
                    take(std::array::from_fn(|plane| planes.get(plane * width + output).copied().unwrap_or(0.0)));
                }
            }
        }
    }

    /// After decoding: the sum of the known targets' losses, and their count.
    pub fn loss(&mut self, lambda: f32) -> (f32, f32) {
        self.arch.dispatch(Loss {
            head: self.shape.head,
            sums: self.head.sums.at_mut(0, 0),
            targets: self.targets.at(0, 0),
            rows: self.shape.horizon * self.windows,
            width: padded(self.shape.outputs),
            lambda,
        })
    }

    /// After the loss: writes the gradient of its sum.
    pub fn backward(&mut self, layers: &[Packed; 5], masks: &DropoutMasks, gradients: &mut [Matrix; 5]) {
        let (shape, windows) = (self.shape, self.windows);
        let rows = shape.horizon * windows;
        self.head.backward_dense(&layers[4], windows, &mut gradients[4]);
        for row in 0..rows {
            for (sum, &gradient) in self.dense.sums.row_mut(row).iter_mut().zip(self.head.learned_gradient(row)) {
                *sum = if *sum > 0.0 { gradient } else { 0.0 };
            }
        }
        self.dense.backward_dense(&layers[3], windows, &mut gradients[3]);

        self.decoder.input_gradients.clear();
        for row in 0..rows {
            let decoded = self.decoder.state_gradient(row + windows);
            decoded.copy_from_slice(self.dense.learned_gradient(row));
            masks.apply(row % windows, 1 + row / windows, decoded);
        }
        self.decoder.backward_lstm(&layers[2], windows, &mut gradients[2]);

        self.encoder.input_gradients.clear();
        for window in 0..windows {
            let encoded = self.encoder.state_gradient(shape.steps * windows + window);
            (window..rows).step_by(windows).for_each(|row| add(encoded, self.decoder.learned_gradient(row)));
            masks.apply(window, 0, encoded);
        }
        self.encoder.backward_lstm(&layers[1], windows, &mut gradients[1]);

        gradients[0].clear();
        for (row, &category) in self.categories[..shape.steps * windows].iter().enumerate() {
            add(gradients[0].row_mut(category), self.encoder.learned_gradient(row));
        }
    }
}

fn add(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
