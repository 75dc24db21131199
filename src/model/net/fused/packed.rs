//! The LSTM's weights as the kernels read them: each plane of columns is padded to whole vectors.

use super::kernels::{Matrix, padded};
use crate::model::net::architectures::Model;
use crate::model::net::architectures::lstm::Layout;
use crate::model::net::{Shape, parameters};

impl Layout {
    pub fn padded_columns(&self) -> usize {
        self.planes * padded(self.width)
    }

    /// A matrix for the kernels, with each plane padded to whole vectors.
    pub fn matrix(&self) -> Matrix {
        Matrix::zeros(self.rows(), self.padded_columns())
    }

    /// Adds up matrices in their order, and drops the padding.
    pub fn sum<'a>(&self, matrices: impl Iterator<Item = &'a Matrix> + Clone) -> Vec<f32> {
        let mut sum = vec![0.0; self.rows() * self.columns()];
        for (row, sums) in sum.chunks_exact_mut(self.columns()).enumerate() {
            for matrix in matrices.clone() {
                for (sums, terms) in sums.chunks_exact_mut(self.width).zip(matrix.row(row).chunks(padded(self.width))) {
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                }
            }
        }
        sum
    }
}

/// One layer as the kernels read it.
#[derive(Debug)]
pub struct Packed {
    pub layout: Layout,
    pub weights: Matrix,
    /// The learned and recurrent rows as columns, to carry gradients back. Only training has it.
    pub transposed: Option<Matrix>,
}

impl Packed {
    pub fn all(shape: &Shape, model: &Model, training: bool) -> [Self; 5] {
        let (layouts, matrices) = (Layout::all(shape), parameters::read(model));
        std::array::from_fn(|layer| {
            let layout = layouts[layer];
            let transposed = (training && layer > 0)
                .then(|| Matrix::zeros(layout.padded_columns(), layout.learned + layout.recurrent));
            let mut packed = Self { layout, weights: layout.matrix(), transposed };
            packed.set(&matrices[layer].values);
            packed
        })
    }

    pub fn set(&mut self, values: &[f32]) {
        let layout = self.layout;
        for (row, values) in values.chunks_exact(layout.columns()).enumerate() {
            let planes = self.weights.row_mut(row).chunks_mut(padded(layout.width));
            for (plane, values) in planes.zip(values.chunks_exact(layout.width)) {
                plane[..layout.width].copy_from_slice(values);
            }
        }
        let Some(transposed) = &mut self.transposed else { return };
        let source = self.weights.at(layout.given, 0);
        for column in 0..layout.padded_columns() {
            let line = &mut transposed.row_mut(column)[..layout.learned + layout.recurrent];
            line.iter_mut().enumerate().for_each(|(row, value)| *value = source.values[row * source.stride + column]);
        }
    }

    pub fn values(&self) -> Vec<f32> {
        self.layout.sum(std::iter::once(&self.weights))
    }
}
