//! The sizes of a network, and the samples that fit it.

use serde::Serialize;

use super::{Architecture, Head};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Shape {
    pub architecture: Architecture,
    /// Steps of history that the encoder reads: the paper's T.
    pub steps: usize,
    /// Numbers at each step.
    pub inputs: usize,
    /// How many values a step's category can take. 0 for no category.
    pub categories: usize,
    /// Numbers learned for each category, which join that step's inputs.
    pub embedding: usize,
    /// Numbers about the whole window, which the decoder and the dense layer see.
    pub context: usize,
    /// The size of the encoder, the decoder and the dense layer.
    pub hidden: usize,
    /// Steps that the decoder takes: the paper's L.
    pub horizon: usize,
    /// Values forecast at each of those.
    pub outputs: usize,
    pub head: Head,
    /// The share of the encoder's and the decoder's outputs dropped in training and in MC dropout passes.
    pub dropout: f32,
}

impl Shape {
    /// Values forecast for each window.
    pub fn targets(&self) -> usize {
        self.horizon * self.outputs
    }

    /// The last layer's columns at one step ahead: all the outputs' first parameter, then their second, and so on.
    pub fn head_columns(&self) -> usize {
        self.head.width() * self.outputs
    }

    /// The embedding's rows and columns. Without categories it keeps one unused number, as tensors cannot be empty.
    pub fn embedding_size(&self) -> [usize; 2] {
        [self.categories.max(1), self.embedding.max(1)]
    }

    /// Refuses sizes that are meaningless or that would exhaust memory, since users and files can set them.
    pub fn check(&self) -> Result<()> {
        let least_embedding = usize::from(self.categories > 0);
        let limits = [
            ("steps of history", self.steps, 1, 240),
            ("inputs", self.inputs, 1, 1024),
            ("categories", self.categories, 0, 100_000),
            ("embedding size", self.embedding, least_embedding, 64 * least_embedding),
            ("context size", self.context, 0, 1024),
            ("hidden size", self.hidden, 1, 512),
            ("steps forecast", self.horizon, 1, 120),
            ("outputs", self.outputs, 1, 256),
        ];
        for (name, value, least, most) in limits {
            if !(least..=most).contains(&value) {
                return Err(Error::other(format!("a network's {name} must be from {least} to {most}, not {value}")));
            }
        }
        if !(0.0..=0.9).contains(&self.dropout) {
            return Err(Error::other(format!("dropout must be from 0 to 0.9, not {}", self.dropout)));
        }
        Ok(())
    }
}

/// One sample. It arrives at [`Windows::fill`] at its full size, with zeros for inputs and NaN for targets.
#[derive(Debug, Clone)]
pub struct Window {
    /// `steps` rows of `inputs`, oldest first. NaN or a value beyond ±10¹² counts as 0, here and in `context`.
    pub inputs: Vec<f32>,
    /// One for each step. A value past the last category counts as 0.
    pub categories: Vec<u32>,
    pub context: Vec<f32>,
    /// `horizon` rows of `outputs`, NaN where unknown.
    pub targets: Vec<f32>,
}

impl Window {
    pub fn new(shape: &Shape) -> Self {
        Self {
            inputs: vec![0.0; shape.steps * shape.inputs],
            categories: vec![0; shape.steps],
            context: vec![0.0; shape.context],
            targets: vec![f32::NAN; shape.targets()],
        }
    }

    /// Replaces this window by one of a source's, without the values that a network cannot take.
    pub(super) fn read(&mut self, shape: &Shape, source: &dyn Windows, index: usize) {
        self.inputs.fill(0.0);
        self.categories.fill(0);
        self.context.fill(0.0);
        self.targets.fill(f32::NAN);
        source.fill(index, self);
        for values in [&mut self.inputs, &mut self.context] {
            values.iter_mut().for_each(|value| *value = if value.abs() < 1e12 { *value } else { 0.0 });
        }
        self.categories.iter_mut().filter(|it| **it as usize >= shape.categories).for_each(|category| *category = 0);
        self.targets.iter_mut().filter(|target| target.is_infinite()).for_each(|target| *target = f32::NAN);
    }
}

/// Samples made on demand, so that overlapping windows are never stored.
pub trait Windows: Sync {
    fn len(&self) -> usize;
    fn fill(&self, index: usize, window: &mut Window);
}

impl Windows for Vec<Window> {
    fn len(&self) -> usize {
        Vec::len(self)
    }

    fn fill(&self, index: usize, window: &mut Window) {
        window.clone_from(&self[index]);
    }
}
