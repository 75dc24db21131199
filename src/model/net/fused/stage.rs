//! One layer's forward and backward pass over a few windows, in buffers that are used again and again.

use std::ops::Range;

use pulp::Arch;

use super::kernels::{CellBackward, CellForward, Matrix, Product, TAPE, padded};
use super::packed::Packed;
use crate::model::net::architectures::lstm::{GATES, Layout};

/// Row `step * windows + window` of each matrix belongs to that step of that window.
pub struct Stage {
    arch: Arch,
    layout: Layout,
    steps: usize,
    training: bool,
    /// Columns as the layer's rows. An LSTM writes its output into the next step's row, so it has one step more.
    pub inputs: Matrix,
    /// The weighted sums, and then their gradients.
    pub sums: Matrix,
    /// The gradients of the learned and recurrent columns of `inputs`.
    pub input_gradients: Matrix,
    cell: Matrix,
}

impl Stage {
    pub fn dense(arch: Arch, layout: Layout, steps: usize, windows: usize, training: bool) -> Self {
        let rows = steps * windows;
        Self {
            arch,
            layout,
            steps,
            training,
            inputs: Matrix::zeros(rows, layout.rows()),
            sums: Matrix::zeros(rows, layout.padded_columns()),
            input_gradients: Matrix::zeros(if training { rows } else { 0 }, layout.learned),
            cell: Matrix::zeros(0, 0),
        }
        .with_bias(rows)
    }

    pub fn lstm(arch: Arch, layout: Layout, steps: usize, windows: usize, training: bool) -> Self {
        let (rows, width) = ((steps + 1) * windows, padded(layout.width));
        let sums = if training { (steps * windows, TAPE * width) } else { (windows, layout.padded_columns()) };
        Self {
            arch,
            layout,
            steps,
            training,
            inputs: Matrix::zeros(rows, layout.state() + width),
            sums: Matrix::zeros(sums.0, sums.1),
            input_gradients: Matrix::zeros(if training { rows } else { 0 }, layout.learned + width),
            cell: Matrix::zeros(windows, width),
        }
        .with_bias(rows)
    }

    fn with_bias(mut self, rows: usize) -> Self {
        (0..rows).for_each(|row| self.inputs.row_mut(row)[self.layout.given - 1] = 1.0);
        self
    }

    /// Where a row's inputs from the window go.
    pub fn given(&mut self, row: usize) -> &mut [f32] {
        &mut self.inputs.row_mut(row)[..self.layout.given - 1]
    }

    /// Where a row's inputs from the layer before go.
    pub fn learned(&mut self, row: usize) -> &mut [f32] {
        &mut self.inputs.row_mut(row)[self.layout.given..self.layout.state()]
    }

    pub fn learned_gradient(&self, row: usize) -> &[f32] {
        &self.input_gradients.row(row)[..self.layout.learned]
    }

    /// An LSTM's output from the step before this row's.
    pub fn state(&self, row: usize) -> &[f32] {
        &self.inputs.row(row)[self.layout.state()..][..self.layout.width]
    }

    pub fn state_gradient(&mut self, row: usize) -> &mut [f32] {
        &mut self.input_gradients.row_mut(row)[self.layout.learned..][..self.layout.width]
    }

    pub fn forward_dense(&mut self, layer: &Packed, windows: usize) {
        self.weigh(layer, [0, 0], self.steps * windows, self.layout.rows(), 0..self.layout.padded_columns());
    }

    pub fn forward_lstm(&mut self, layer: &Packed, windows: usize) {
        let width = padded(self.layout.width);
        for step in 0..self.steps {
            let (row, first) = (step * windows, step == 0);
            let sums_row = if self.training { row } else { 0 };
            if first {
                // There is no state yet to weigh, and no cell to forget.
                self.weigh(layer, [row, sums_row], windows, self.layout.state(), 0..width);
                self.weigh(layer, [row, sums_row], windows, self.layout.state(), 2 * width..GATES * width);
            } else {
                self.weigh(layer, [row, sums_row], windows, self.layout.rows(), 0..GATES * width);
            }
            self.arch.dispatch(CellForward {
                gates: self.sums.at_mut(sums_row, 0),
                cell: self.cell.at_mut(0, 0),
                hidden: self.inputs.at_mut(row + windows, self.layout.state()),
                rows: windows,
                width,
                first,
                record: self.training,
            });
        }
    }

    /// From the gradients in `sums`, to those of the inputs and the weights.
    pub fn backward_dense(&mut self, layer: &Packed, windows: usize, gradient: &mut Matrix) {
        self.carry_back(layer, 0, self.steps * windows, self.layout.learned, false);
        self.weight_gradient(0, 0..self.layout.rows(), windows, gradient);
    }

    /// From the gradients that later layers added to a cleared `input_gradients`, back through time.
    pub fn backward_lstm(&mut self, layer: &Packed, windows: usize, gradient: &mut Matrix) {
        let layout = self.layout;
        self.cell.clear();
        for step in (0..self.steps).rev() {
            let row = step * windows;
            self.arch.dispatch(CellBackward {
                gates: self.sums.at_mut(row, 0),
                cell: self.cell.at_mut(0, 0),
                hidden: self.input_gradients.at(row + windows, layout.learned),
                rows: windows,
                width: padded(layout.width),
            });
            self.carry_back(layer, row, windows, layout.learned + if step == 0 { 0 } else { layout.recurrent }, true);
        }
        self.weight_gradient(0, 0..layout.state(), windows, gradient);
        self.weight_gradient(1, layout.state()..layout.rows(), windows, gradient);
    }

    fn weigh(&mut self, layer: &Packed, [row, sums_row]: [usize; 2], rows: usize, depth: usize, columns: Range<usize>) {
        let (left, right) = (self.inputs.at(row, 0), layer.weights.at(0, columns.start));
        let (out, columns) = (self.sums.at_mut(sums_row, columns.start), columns.len());
        self.arch.dispatch(Product::<false> { left, right, out, rows, depth, columns, add: false });
    }

    fn carry_back(&mut self, layer: &Packed, row: usize, rows: usize, columns: usize, add: bool) {
        let Some(transposed) = &layer.transposed else { return };
        let (left, right, out) = (self.sums.at(row, 0), transposed.at(0, 0), self.input_gradients.at_mut(row, 0));
        let (depth, columns) = (self.layout.padded_columns(), padded(columns));
        self.arch.dispatch(Product::<false> { left, right, out, rows, depth, columns, add });
    }

    /// One product for all windows and all steps from `first_step` on.
    fn weight_gradient(&self, first_step: usize, rows: Range<usize>, windows: usize, gradient: &mut Matrix) {
        self.arch.dispatch(Product::<true> {
            left: self.inputs.at(first_step * windows, rows.start),
            right: self.sums.at(first_step * windows, 0),
            out: gradient.at_mut(rows.start, 0),
            rows: rows.len(),
            depth: (self.steps - first_step) * windows,
            columns: self.layout.padded_columns(),
            add: false,
        });
    }
}
