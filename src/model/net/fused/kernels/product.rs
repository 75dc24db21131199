//! The matrix product, in tiles that stay in registers.
//!
//! Each result is one chain of multiply-adds in order of depth, so its bits do not depend on the other rows.

use pulp::{Simd, WithSimd};

use super::vector::Vector;
use super::{View, ViewMut};

/// A loop of at most six turns, written out. One that the compiler chose not to unroll would keep the sums in memory.
macro_rules! unrolled {
    ($i:ident < $count:ident, $body:expr) => {
        unrolled!($i < $count, $body, 0 1 2 3 4 5)
    };
    ($i:ident < $count:ident, $body:expr, $($turn:literal)*) => {{$(
        if const { $turn < $count } {
            let $i: usize = $turn;
            $body;
        }
    )*}};
}

/// `out = left × right`, or with `left` read as its transpose.
pub struct Product<'a, const TRANSPOSED: bool> {
    pub left: View<'a>,
    pub right: View<'a>,
    pub out: ViewMut<'a>,
    pub rows: usize,
    pub depth: usize,
    /// Must be [`super::padded`].
    pub columns: usize,
    /// Adds to `out` instead of replacing it.
    pub add: bool,
}

impl<const TRANSPOSED: bool> WithSimd for Product<'_, TRANSPOSED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let mut column = 0;
        while column < self.columns {
            let vectors = (self.columns - column) / S::F32_LANES;
            // Six rows of four vectors fill 24 of 32 registers, and six of two fill 12 of 16.
            column += match vectors {
                1 => self.panel::<S, 1>(simd, column),
                3 | 5 | 6 if S::REGISTER_COUNT >= 32 => self.panel::<S, 3>(simd, column),
                4.. if S::REGISTER_COUNT >= 32 => self.panel::<S, 4>(simd, column),
                _ => self.panel::<S, 2>(simd, column),
            };
        }
    }
}

impl<const TRANSPOSED: bool> Product<'_, TRANSPOSED> {
    /// Computes `VECTORS` vectors of every row, and returns how many columns that is.
    #[inline(always)]
    fn panel<S: Simd, const VECTORS: usize>(&mut self, simd: S, column: usize) -> usize {
        let mut row = 0;
        while row < self.rows {
            row += match self.rows - row {
                1..4 => self.tile::<S, 1, VECTORS>(simd, row, column),
                4 | 5 | 8 | 9 => self.tile::<S, 4, VECTORS>(simd, row, column),
                _ => self.tile::<S, 6, VECTORS>(simd, row, column),
            };
        }
        VECTORS * S::F32_LANES
    }

    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize, const VECTORS: usize>(&mut self, simd: S, row: usize, column: usize) -> usize {
        let (left, right, depth, lanes) = (self.left, self.right, self.depth, S::F32_LANES);
        let zero = Vector::splat(simd, 0.0);
        let mut sums = [[zero; 6]; 6];
        let mut left_rows: [&[f32]; 6] = [&[]; 6];
        if !TRANSPOSED {
            unrolled!(r < ROWS, left_rows[r] = left.row(row + r, depth));
        }
        let mut k = 0;
        while k < depth {
            let line = &right.values[k * right.stride + column..][..VECTORS * lanes];
            let mut factors = [zero; 6];
            unrolled!(v < VECTORS, factors[v] = Vector::load(simd, line, v * lanes));
            let left_column = if TRANSPOSED { &left.values[k * left.stride + row..][..ROWS] } else { &[] };
            unrolled!(r < ROWS, {
                let weight = zero.all(if TRANSPOSED { left_column[r] } else { left_rows[r][k] });
                unrolled!(v < VECTORS, sums[r][v] = weight.mul_add(factors[v], sums[r][v]));
            });
            k += 1;
        }
        unrolled!(r < ROWS, {
            let line = &mut self.out.values[(row + r) * self.out.stride + column..][..VECTORS * lanes];
            unrolled!(v < VECTORS, {
                let sum = if self.add { sums[r][v] + Vector::load(simd, line, v * lanes) } else { sums[r][v] };
                sum.store(line, v * lanes);
            });
        });
        ROWS
    }
}
