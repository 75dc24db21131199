//! The kernels against burn's autodiff.

use burn::module::{Module, ModuleVisitor, Param};
use burn::tensor::{Device, Gradients, Tensor};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::*;
use crate::model::net::architectures::EncoderDecoder;
use crate::model::net::architectures::lstm::Layout;
use crate::model::net::batch::Batch;
use crate::model::net::tests::{SMALL, assert_close, random_windows};
use crate::model::net::{Head, autodiff, parameters};

/// Every instruction set that this processor has.
fn instruction_sets() -> Vec<Arch> {
    #[cfg(target_arch = "x86_64")]
    let older = pulp::x86::V3::try_new().map(Arch::V3);
    #[cfg(not(target_arch = "x86_64"))]
    let older = None;
    [Arch::Scalar, Arch::new()].into_iter().chain(older).collect()
}

/// Each layer's gradient. An unused embedding has none.
struct LayerGradients(Gradients, Vec<Option<Vec<f32>>>);

impl ModuleVisitor for LayerGradients {
    fn visit_float<const D: usize>(&mut self, layer: &Param<Tensor<D>>) {
        self.1.push(layer.val().grad(&self.0).map(|gradient| gradient.to_data().iter().collect()));
    }
}

#[test]
fn fused_losses_and_gradients_match_burns_autodiff() {
    let (mut rng, device) = (StdRng::seed_from_u64(7), Device::flex().autodiff());
    for case in 0..18 {
        let categories = if case % 4 == 0 { 0 } else { rng.random_range(1..6) };
        let shape = Shape {
            steps: rng.random_range(1..5),
            inputs: rng.random_range(1..20),
            categories,
            embedding: categories.min(3),
            context: rng.random_range(0..3) * 9,
            hidden: [1, 7, 16, 33, 48, 80][case % 6],
            horizon: rng.random_range(1..4),
            outputs: rng.random_range(1..20),
            head: [Head::Evidential, Head::Gaussian, Head::Point][case / 6],
            dropout: [0.0, 0.3][rng.random_range(0..2)],
            ..SMALL
        };
        let mut windows = random_windows(&shape, rng.random_range(2..20), &mut rng);
        windows[0].targets[0] = f32::NAN;
        let model = Model::new(&shape, case as u64, &Device::flex());
        let mut matrices = parameters::read(&model);
        matrices.iter_mut().flat_map(|it| &mut it.values).for_each(|value| *value += rng.random_range(-0.2..0.2));
        let model = parameters::replaced(&model, matrices, &device);
        let mut masks = DropoutMasks::default();
        masks.draw(&shape, windows.len(), &mut rng);

        let batch = Batch::new(&shape, &windows, 0..windows.len(), &device);
        let (loss, burns) = autodiff::loss(&model, &batch, &masks, 0.1);
        let mut wanted = LayerGradients(loss.backward(), Vec::new());
        model.visit(&mut wanted);

        let packed = Packed::all(&shape, &model, true);
        for arch in instruction_sets() {
            let mut pass = Pass::new(arch, &shape, 20, true);
            let mut gradients = Layout::all(&shape).map(|layout| layout.matrix());
            // The first round leaves its numbers in the buffers, as an earlier batch would.
            let [_, (sum, count)] = [windows.len() - 1, windows.len()].map(|count| {
                pass.encode(&packed, &windows, 0..count);
                pass.decode(&packed, &masks);
                let loss = pass.loss(0.1);
                pass.backward(&packed, &masks, &mut gradients);
                loss
            });
            assert_eq!(count as usize, windows.len() * shape.targets() - 1);
            assert_eq!(f64::from(count), burns.targets);
            assert_close(&[sum], &[burns.loss as f32], &format!("loss of {shape:?}"));
            for (layer, wanted) in wanted.1.iter().enumerate().skip(usize::from(categories == 0)) {
                let found = packed[layer].layout.sum(std::iter::once(&gradients[layer]));
                assert_close(&found, wanted.as_ref().unwrap(), &format!("layer {layer} of {shape:?}"));
            }
        }
    }
}
