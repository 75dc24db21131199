//! Some windows as burn's tensors.

use burn::tensor::{Device, Int, Tensor, TensorData};

use super::{Shape, Window, Windows};

/// Each tensor has a row for each window.
pub struct Batch {
    pub shape: Shape,
    /// For each step of history, oldest first.
    pub inputs: Vec<Tensor<2>>,
    /// A column of ones, for a layer that keeps its bias among its weights.
    pub ones: Tensor<2>,
    /// For each step ahead, NaN where unknown.
    pub targets: Vec<Tensor<2>>,
    /// For each step of history.
    categories: Vec<Tensor<1, Int>>,
    /// Ends with a constant 1, so that it is never empty.
    context: Tensor<2>,
}

impl Batch {
    /// Needs at least one window.
    pub fn new(shape: &Shape, source: &dyn Windows, indices: impl Iterator<Item = usize>, device: &Device) -> Self {
        let read = |index| {
            let mut window = Window::new(shape);
            window.read(shape, source, index);
            window.context.push(1.0);
            window
        };
        let windows: Vec<Window> = indices.map(read).collect();
        let columns = |of: fn(&Window) -> &[f32], step: usize, width: usize| {
            let values = windows.iter().flat_map(|window| &of(window)[step * width..][..width]).copied().collect();
            Tensor::from_data(TensorData::new::<f32, _>(values, [windows.len(), width]), device)
        };
        let categories = |step: usize| {
            let values: Vec<i32> = windows.iter().map(|window| window.categories[step] as i32).collect();
            Tensor::from_data(TensorData::new(values, [windows.len()]), device)
        };
        Self {
            shape: *shape,
            inputs: (0..shape.steps).map(|step| columns(|window| &window.inputs, step, shape.inputs)).collect(),
            ones: Tensor::ones([windows.len(), 1], device),
            targets: (0..shape.horizon).map(|step| columns(|window| &window.targets, step, shape.outputs)).collect(),
            categories: (0..shape.steps).map(categories).collect(),
            context: columns(|window| &window.context, 0, shape.context + 1),
        }
    }

    /// `values`, and then the row of `embedding` for each window's category at a step, if there are categories.
    pub fn with_embedding(&self, values: Tensor<2>, step: usize, embedding: Tensor<2>) -> Tensor<2> {
        if self.shape.categories == 0 {
            return values;
        }
        Tensor::cat(vec![values, embedding.select(0, self.categories[step].clone())], 1)
    }

    /// The context, a constant 1, and then `values`.
    pub fn with_context(&self, values: Tensor<2>) -> Tensor<2> {
        Tensor::cat(vec![self.context.clone(), values], 1)
    }
}
