//! The paper's LSTM encoder-decoder.
//!
//! The encoder reads the steps of a window. Its last output, with the window's context, is the decoder's input at
//! every step ahead. A ReLU layer sees each decoder output and the context, and a linear layer feeds the head.
//!
//! The fused kernels compute this same network. To try a variation, copy this file as a new architecture.

use burn::module::{Module, Param};
use burn::tensor::activation::{relu, sigmoid};
use burn::tensor::{Device, Tensor, TensorData};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{Batch, DropoutMasks, EncoderDecoder, Shape};

/// Input, forget, candidate and output, in that order.
pub const GATES: usize = 4;

/// Each layer is one matrix, as [`Layout`] describes.
#[derive(Module, Debug)]
pub struct Lstm {
    /// A row for each category.
    embedding: Param<Tensor<2>>,
    encoder: Param<Tensor<2>>,
    decoder: Param<Tensor<2>>,
    dense: Param<Tensor<2>>,
    head: Param<Tensor<2>>,
}

impl EncoderDecoder for Lstm {
    /// Weights are uniform with a variance of one over their inputs. Biases are zero, but forget gates start open.
    fn new(shape: &Shape, seed: u64, device: &Device) -> Self {
        /// A small embedding and head make the first forecasts alike for all windows.
        const SMALL: f32 = 0.1;
        let mut rng = StdRng::seed_from_u64(seed);
        let mut draw = |layout: Layout, bound: f32, biases: &[f32]| {
            let mut values: Vec<f32> =
                (0..layout.rows() * layout.columns()).map(|_| rng.random_range(-bound..bound)).collect();
            let planes = values[(layout.given - 1) * layout.columns()..].chunks_exact_mut(layout.width);
            planes.zip(biases).for_each(|(plane, &bias)| plane.fill(bias));
            Param::from_tensor(layout.tensor(values, device))
        };
        let bound = |layout: Layout| (3.0 / layout.rows() as f32).sqrt();
        let [embedding, encoder, decoder, dense, head] = Layout::all(shape);
        let gate_biases = [0.0, 1.0, 0.0, 0.0];
        Self {
            embedding: draw(embedding, SMALL, &[]),
            encoder: draw(encoder, bound(encoder), &gate_biases),
            decoder: draw(decoder, bound(decoder), &gate_biases),
            dense: draw(dense, bound(dense), &[0.0]),
            head: draw(head, SMALL * bound(head), &vec![0.0; head.planes]),
        }
    }

    fn encode(&self, batch: &Batch) -> Tensor<2> {
        let step = |step: usize| {
            let inputs = Tensor::cat(vec![batch.inputs[step].clone(), batch.ones.clone()], 1);
            batch.with_embedding(inputs, step, self.embedding.val())
        };
        recur(self.encoder.val(), (0..batch.shape.steps).map(step).collect()).swap_remove(batch.shape.steps - 1)
    }

    fn decode(&self, encoded: Tensor<2>, batch: &Batch, dropout: &DropoutMasks) -> Vec<Tensor<2>> {
        let input = batch.with_context(dropout.on_encoded(encoded));
        let output = |(step, state)| {
            let dense = relu(batch.with_context(dropout.on_decoded(step, state)).matmul(self.dense.val()));
            Tensor::cat(vec![batch.ones.clone(), dense], 1).matmul(self.head.val())
        };
        recur(self.decoder.val(), vec![input; batch.shape.horizon]).into_iter().enumerate().map(output).collect()
    }
}

/// One LSTM layer's output at each step.
fn recur(weights: Tensor<2>, steps: Vec<Tensor<2>>) -> Vec<Tensor<2>> {
    let is_recurrent = steps.len() > 1;
    let mut hidden = Tensor::zeros([steps[0].dims()[0], weights.dims()[1] / GATES], &steps[0].device());
    let mut cell = hidden.clone();
    let step = |inputs: Tensor<2>| {
        let inputs = if is_recurrent { Tensor::cat(vec![inputs, hidden.clone()], 1) } else { inputs };
        let sums = inputs.matmul(weights.clone()).chunk(GATES, 1);
        let [input, forget, candidate, output] = std::array::from_fn(|gate| sums[gate].clone());
        cell = sigmoid(forget) * cell.clone() + sigmoid(input) * candidate.tanh();
        hidden = sigmoid(output) * cell.clone().tanh();
        hidden.clone()
    };
    steps.into_iter().map(step).collect()
}

/// One layer's matrix: its groups of rows, in order, and its columns.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    /// Rows for the inputs that come from the window, and last the bias.
    pub given: usize,
    /// Rows for the inputs that come from the layer before.
    pub learned: usize,
    /// Rows for an LSTM's own last output. One that takes a single step has none.
    pub recurrent: usize,
    /// Groups of columns: an LSTM's gates, or the head's parameters.
    pub planes: usize,
    /// Columns in each plane.
    pub width: usize,
}

impl Layout {
    /// In the order of the fields of [`Lstm`].
    pub fn all(shape: &Shape) -> [Self; 5] {
        let (hidden, [categories, embedding]) = (shape.hidden, shape.embedding_size());
        let plain = |given, learned, planes, width| Self { given, learned, recurrent: 0, planes, width };
        let lstm = |given, learned, steps| Self {
            recurrent: if steps > 1 { hidden } else { 0 },
            ..plain(given, learned, GATES, hidden)
        };
        [
            plain(categories, 0, 1, embedding),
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

    pub fn tensor(&self, values: Vec<f32>, device: &Device) -> Tensor<2> {
        Tensor::from_data(TensorData::new(values, [self.rows(), self.columns()]), device)
    }
}
