//! The network's parameters as a burn module, and their copy in the kernels' layout.
//!
//! A layer is one matrix. Its rows weigh, in order: inputs that come from the window, a constant 1 (the bias), inputs
//! that come from the layer before, and an LSTM's own last output. Its columns are planes: an LSTM's four gates, or
//! the head's parameters.

use burn::module::{Module, Param, ParamId};
use burn::tensor::{Device, Tensor, TensorData};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::Shape;
use super::kernels::{GATES, Matrix, padded};

/// The layers' names in a saved file, in the order that indexes every `[_; 5]`.
pub const NAMES: [&str; 5] = ["embedding", "encoder", "decoder", "dense", "head"];

#[derive(Module, Debug)]
pub struct Layers {
    /// A row for each category.
    pub embedding: Param<Tensor<2>>,
    pub encoder: Param<Tensor<2>>,
    pub decoder: Param<Tensor<2>>,
    pub dense: Param<Tensor<2>>,
    pub head: Param<Tensor<2>>,
}

impl Layers {
    pub fn new(shape: &Shape, values: &[Vec<f32>; 5], device: &Device) -> Self {
        let layouts = Layout::all(shape);
        let [embedding, encoder, decoder, dense, head] =
            std::array::from_fn(|i| Param::initialized(ParamId::new(), layouts[i].tensor(values[i].clone(), device)));
        Self { embedding, encoder, decoder, dense, head }
    }

    pub fn each_mut(&mut self) -> [&mut Param<Tensor<2>>; 5] {
        [&mut self.embedding, &mut self.encoder, &mut self.decoder, &mut self.dense, &mut self.head]
    }
}

/// The sizes of one layer's groups of rows and columns.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    /// Rows for the window's inputs and the bias, which is the last of them.
    pub given: usize,
    pub learned: usize,
    pub recurrent: usize,
    pub planes: usize,
    pub width: usize,
}

impl Layout {
    pub fn all(shape: &Shape) -> [Self; 5] {
        let hidden = shape.hidden;
        let plain = |given, learned, planes, width| Self { given, learned, recurrent: 0, planes, width };
        let lstm = |given, learned, steps| Self {
            recurrent: if steps > 1 { hidden } else { 0 },
            ..plain(given, learned, GATES, hidden)
        };
        [
            // A network without categories keeps one unused number, since tensors cannot be empty.
            plain(shape.categories.max(1), 0, 1, shape.embedding.max(1)),
            lstm(shape.inputs + 1, shape.embedding, shape.steps),
            lstm(shape.context + 1, hidden, shape.horizon),
            plain(shape.context + 1, hidden, 1, hidden),
            plain(1, hidden, shape.head.width(), shape.outputs),
        ]
    }

    /// The first recurrent row.
    pub fn state(&self) -> usize {
        self.given + self.learned
    }

    pub fn rows(&self) -> usize {
        self.state() + self.recurrent
    }

    pub fn columns(&self) -> usize {
        self.planes * self.width
    }

    pub fn size(&self) -> [usize; 2] {
        [self.rows(), self.columns()]
    }

    pub fn padded_columns(&self) -> usize {
        self.planes * padded(self.width)
    }

    pub fn tensor(&self, values: Vec<f32>, device: &Device) -> Tensor<2> {
        Tensor::from_data(TensorData::new(values, self.size()), device)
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

/// First weights: uniform with a variance of one over the inputs, zero biases, and forget gates that start open.
pub fn initial_values(shape: &Shape, seed: u64) -> [Vec<f32>; 5] {
    let mut rng = StdRng::seed_from_u64(seed);
    let layouts = Layout::all(shape);
    std::array::from_fn(|layer| {
        let layout = layouts[layer];
        let bound = (3.0 / layout.rows() as f32).sqrt();
        // A quiet embedding and head make the first forecasts alike for all windows.
        let bound = [0.1, bound, bound, bound, 0.1 * bound][layer];
        let mut values: Vec<f32> =
            (0..layout.rows() * layout.columns()).map(|_| rng.random_range(-bound..bound)).collect();
        if layer > 0 {
            let bias = &mut values[(layout.given - 1) * layout.columns()..][..layout.columns()];
            bias.fill(0.0);
            if matches!(NAMES[layer], "encoder" | "decoder") {
                bias[layout.width..2 * layout.width].fill(1.0);
            }
        }
        values
    })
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
    pub fn all(shape: &Shape, values: &[Vec<f32>; 5], training: bool) -> [Self; 5] {
        let layouts = Layout::all(shape);
        std::array::from_fn(|layer| {
            let layout = layouts[layer];
            let transposed = (training && layer > 0)
                .then(|| Matrix::zeros(layout.padded_columns(), layout.learned + layout.recurrent));
            let mut packed = Self { layout, weights: layout.matrix(), transposed };
            packed.set(&values[layer]);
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
