//! The matrix product, in tiles that stay in registers.
//!
//! Each result is one chain of multiply-adds in order of depth, so its bits do not depend on the other rows.

use pulp::{Simd, WithSimd};

use super::vector::Vector;
use super::{View, ViewMut};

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
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn tile<S: Simd, const ROWS: usize, const VECTORS: usize>(&mut self, simd: S, row: usize, column: usize) -> usize {
        let (left, right, depth, lanes) = (self.left, self.right, self.depth, S::F32_LANES);
        let zero = Vector::splat(simd, 0.0);
        let mut sums = [[zero; VECTORS]; ROWS];
        let mut left_rows: [&[f32]; ROWS] = [&[]; ROWS];
        if !TRANSPOSED {
            for r in 0..ROWS {
                left_rows[r] = left.row(row + r, depth);
            }
        }
        for k in 0..depth {
            let line = &right.values[k * right.stride + column..][..VECTORS * lanes];
            let mut factors = [zero; VECTORS];
            for v in 0..VECTORS {
                factors[v] = Vector::load(simd, line, v * lanes);
            }
            let left_column = if TRANSPOSED { &left.values[k * left.stride + row..][..ROWS] } else { &[] };
            for r in 0..ROWS {
                let weight = zero.all(if TRANSPOSED { left_column[r] } else { left_rows[r][k] });
                for v in 0..VECTORS {
                    sums[r][v] = weight.mul_add(factors[v], sums[r][v]);
                }
            }
        }
        // Written out, because a loop this long is not always unrolled, and then the sums live in memory.
        macro_rules! store_rows {
            ($($r:literal)*) => {$(
                if let Some(sums) = sums.get($r) {
                    let line = &mut self.out.values[(row + $r) * self.out.stride + column..][..VECTORS * lanes];
                    for v in 0..VECTORS {
                        let sum = if self.add { sums[v] + Vector::load(simd, line, v * lanes) } else { sums[v] };
                        sum.store(line, v * lanes);
                    }
                }
            )*};
        }
        store_rows!(0 1 2 3 4 5);
        ROWS
    }
}
