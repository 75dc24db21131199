//! A GRU encoder-decoder made of burn's own layers. It is the example to copy for another architecture.

use burn::module::{Module, Param};
use burn::nn::{self, Linear, LinearConfig};
use burn::tensor::activation::relu;
use burn::tensor::{Device, Distribution, Tensor};

use super::{Batch, DropoutMasks, EncoderDecoder, Shape};

#[derive(Module, Debug)]
pub struct Gru {
    embedding: Param<Tensor<2>>,
    encoder: nn::Gru,
    decoder: nn::Gru,
    dense: Linear,
    head: Linear,
}

impl EncoderDecoder for Gru {
    fn new(shape: &Shape, _seed: u64, device: &Device) -> Self {
        let with_context = shape.context + 1 + shape.hidden;
        let embedding = Tensor::random(shape.embedding_size(), Distribution::Uniform(-0.1, 0.1), device);
        Self {
            embedding: Param::from_tensor(embedding),
            encoder: nn::GruConfig::new(shape.inputs + shape.embedding, shape.hidden, true).init(device),
            decoder: nn::GruConfig::new(with_context, shape.hidden, true).init(device),
            dense: LinearConfig::new(with_context, shape.hidden).init(device),
            head: LinearConfig::new(shape.hidden, shape.head_columns()).init(device),
        }
    }

    fn encode(&self, batch: &Batch) -> Tensor<2> {
        let step = |step: usize| batch.with_embedding(batch.inputs[step].clone(), step, self.embedding.val());
        let states: Tensor<3> =
            self.encoder.forward(Tensor::stack((0..batch.shape.steps).map(step).collect(), 1), None);
        states.narrow(1, batch.shape.steps - 1, 1).squeeze_dim(1)
    }

    fn decode(&self, encoded: Tensor<2>, batch: &Batch, dropout: &DropoutMasks) -> Vec<Tensor<2>> {
        let input = batch.with_context(dropout.on_encoded(encoded));
        let states = self.decoder.forward(Tensor::stack(vec![input; batch.shape.horizon], 1), None);
        let output = |step| {
            let state = dropout.on_decoded(step, states.clone().narrow(1, step, 1).squeeze_dim(1));
            self.head.forward(relu(self.dense.forward(batch.with_context(state))))
        };
        (0..batch.shape.horizon).map(output).collect()
    }
}
