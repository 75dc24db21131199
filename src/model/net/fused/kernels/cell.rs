//! One step of an LSTM cell and its derivative, each in one pass over the gates.

use pulp::{Simd, WithSimd};

use super::vector::Vector;
use super::{View, ViewMut};
use crate::model::net::architectures::lstm::GATES;

/// Training keeps two more: the cell before the step, and the tanh of the cell after it.
pub const TAPE: usize = 6;

pub struct CellForward<'a> {
    /// The gates' weighted sums. With `record`, they are replaced by what [`CellBackward`] needs.
    pub gates: ViewMut<'a>,
    pub cell: ViewMut<'a>,
    pub hidden: ViewMut<'a>,
    pub rows: usize,
    /// The padded width of one plane.
    pub width: usize,
    /// The cell starts from zero, whatever it holds.
    pub first: bool,
    pub record: bool,
}

impl WithSimd for CellForward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (width, zero) = (self.width, Vector::splat(simd, 0.0));
        for row in 0..self.rows {
            let gates = self.gates.row(row, width * if self.record { TAPE } else { GATES });
            let cell = self.cell.row(row, width);
            for at in (0..width / S::F32_LANES).map(|vector| vector * S::F32_LANES) {
                let input = Vector::load(simd, gates, at).sigmoid();
                let candidate = Vector::load(simd, gates, 2 * width + at).tanh();
                let (forget, before) = if self.first {
                    (zero, zero)
                } else {
                    (Vector::load(simd, gates, width + at).sigmoid(), Vector::load(simd, cell, at))
                };
                forget.mul_add(before, input * candidate).store(cell, at);
                if self.record {
                    input.store(gates, at);
                    forget.store(gates, width + at);
                    candidate.store(gates, 2 * width + at);
                    before.store(gates, 4 * width + at);
                }
            }
        }
        // A loop of its own halves the chain of dependent instructions, so more of them overlap.
        for row in 0..self.rows {
            let gates = self.gates.row(row, width * if self.record { TAPE } else { GATES });
            let (cell, hidden) = (self.cell.row(row, width), self.hidden.row(row, width));
            for at in (0..width / S::F32_LANES).map(|vector| vector * S::F32_LANES) {
                let output = Vector::load(simd, gates, 3 * width + at).sigmoid();
                let squashed = Vector::load(simd, cell, at).tanh();
                (output * squashed).store(hidden, at);
                if self.record {
                    output.store(gates, 3 * width + at);
                    squashed.store(gates, 5 * width + at);
                }
            }
        }
    }
}

pub struct CellBackward<'a> {
    /// What [`CellForward`] recorded. The gates' planes are replaced by the gradients of their weighted sums.
    pub gates: ViewMut<'a>,
    /// The gradient of the cell after the step, replaced by that of the cell before it.
    pub cell: ViewMut<'a>,
    /// The gradient of the step's output.
    pub hidden: View<'a>,
    pub rows: usize,
    pub width: usize,
}

impl WithSimd for CellBackward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let width = self.width;
        for row in 0..self.rows {
            let (gates, cell) = (self.gates.row(row, TAPE * width), self.cell.row(row, width));
            let hidden = self.hidden.row(row, width);
            for at in (0..width / S::F32_LANES).map(|vector| vector * S::F32_LANES) {
                let (input, forget) = (Vector::load(simd, gates, at), Vector::load(simd, gates, width + at));
                let candidate = Vector::load(simd, gates, 2 * width + at);
                let output = Vector::load(simd, gates, 3 * width + at);
                let before = Vector::load(simd, gates, 4 * width + at);
                let squashed = Vector::load(simd, gates, 5 * width + at);
                let through = Vector::load(simd, hidden, at) * output;
                let after = through.mul_add(1.0 - squashed * squashed, Vector::load(simd, cell, at));
                let (written, kept) = (after * input, after * forget);
                (written * candidate * (1.0 - input)).store(gates, at);
                (kept * before * (1.0 - forget)).store(gates, width + at);
                (written * (1.0 - candidate * candidate)).store(gates, 2 * width + at);
                (through * squashed * (1.0 - output)).store(gates, 3 * width + at);
                kept.store(cell, at);
            }
        }
    }
}
