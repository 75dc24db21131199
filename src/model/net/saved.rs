//! A network's saved form, which is the same whichever backend trained it.

use burn::tensor::Device;
use serde::{Deserialize, Serialize};

use super::architectures::{EncoderDecoder, Model};
use super::{Architecture, Backend, Head, Network, Shape, parameters};
use crate::error::Result;
use crate::model::weights::{self, SavedWeights};
use crate::parts::Parts;

/// What stands beside the weights. The sizes are those of [`Shape`].
#[derive(Serialize, Deserialize)]
struct SavedNetwork {
    steps: usize,
    inputs: usize,
    categories: usize,
    embedding: usize,
    context: usize,
    hidden: usize,
    horizon: usize,
    outputs: usize,
    head: Head,
    dropout: f32,
    /// Format version 1 has none, and means the LSTM.
    architecture: Option<Architecture>,
    #[serde(default)]
    backend: Backend,
}

impl Network {
    /// Writes the part `{name}.safetensors`.
    pub fn save(&self, name: &str, parts: &mut Parts) -> Result<()> {
        let Shape {
            architecture,
            steps,
            inputs,
            categories,
            embedding,
            context,
            hidden,
            horizon,
            outputs,
            head,
            dropout,
        } = *self.shape();
        let (architecture, backend) = (Some(architecture), self.backend());
        let saved = SavedNetwork {
            steps,
            inputs,
            categories,
            embedding,
            context,
            hidden,
            horizon,
            outputs,
            head,
            dropout,
            architecture,
            backend,
        };
        weights::save(name, &saved, parameters::read(self.model()), parts)
    }

    pub fn load(name: &str, parts: &Parts) -> Result<Self> {
        let (weights, saved) = SavedWeights::open::<SavedNetwork>(name, parts)?;
        let SavedNetwork {
            steps, inputs, categories, embedding, context, hidden, horizon, outputs, head, dropout, ..
        } = saved;
        let architecture = saved.architecture.unwrap_or(Architecture::Lstm);
        let shape = Shape {
            architecture,
            steps,
            inputs,
            categories,
            embedding,
            context,
            hidden,
            horizon,
            outputs,
            head,
            dropout,
        };
        shape.check().map_err(|cause| weights::damaged(name, cause))?;
        let untrained = Model::new(&shape, 0, &Device::flex());
        let mut matrices = parameters::read(&untrained);
        for matrix in &mut matrices {
            matrix.values = weights.matrix(&matrix.name, matrix.size)?;
        }
        Ok(Self::new(shape, parameters::replaced(&untrained, matrices, &Device::flex()), saved.backend))
    }
}
