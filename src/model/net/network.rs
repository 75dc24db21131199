//! A trained network and its forecasts.

use std::sync::Arc;

use burn::tensor::Device;
use rand::{SeedableRng, rngs::StdRng};
use serde::{Deserialize, Serialize};

use super::architectures::{EncoderDecoder, Model};
use super::dropout::DropoutMasks;
use super::fused::{self, FusedLstm};
use super::{Head, Nig, Shape, Windows, autodiff, parameters};

/// What trains a network and computes its forecasts. The weights are the same for both.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Backend {
    /// The fused kernels where they cover the architecture, and burn elsewhere.
    #[default]
    Auto,
    /// burn alone.
    Burn,
}

impl Backend {
    pub(super) fn fuses(self, shape: &Shape) -> bool {
        self == Self::Auto && fused::covers(shape)
    }
}

/// Cheap to clone.
#[derive(Debug, Clone)]
pub struct Network {
    shape: Shape,
    model: Arc<Model>,
    backend: Backend,
    fused: Option<Arc<FusedLstm>>,
}

/// A forecast value and its two variances.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Moments {
    pub mean: f32,
    pub aleatoric: f32,
    pub epistemic: f32,
}

impl Network {
    pub(super) fn new(shape: Shape, model: Model, backend: Backend) -> Self {
        let fused = backend.fuses(&shape).then(|| Arc::new(FusedLstm::new(&shape, &model)));
        Self { shape, model: Arc::new(model), backend, fused }
    }

    pub(super) fn model(&self) -> &Model {
        &self.model
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// An evidential network's `horizon` rows of `outputs` for each window, computed on the calling thread.
    /// On the fused kernels, a window's forecast has the same bits whichever others come with it.
    pub fn predict(&self, windows: &dyn Windows) -> Vec<Nig> {
        let mut forecasts = Vec::with_capacity(windows.len() * self.shape.targets());
        let take = |_, [gamma, nu, alpha, beta]: [f32; 4]| forecasts.push(Nig { gamma, nu, alpha, beta });
        self.forecast(windows, &[DropoutMasks::default()], take);
        forecasts
    }

    /// Like [`Self::predict`], for any head. A Gaussian head makes `passes` of MC dropout, and a point has no variance.
    ///
    /// Each pass is one network drawn from `seed` and used on every window, so that neighbouring forecasts differ by
    /// their inputs and not by sampling noise.
    pub fn moments(&self, windows: &dyn Windows, passes: usize, seed: u64) -> Vec<Moments> {
        let each = |moments: fn(Nig) -> Moments| self.predict(windows).into_iter().map(moments).collect();
        match self.shape.head {
            Head::Evidential => {
                each(|nig| Moments { mean: nig.gamma, aleatoric: nig.aleatoric(), epistemic: nig.epistemic() })
            }
            Head::Point => each(|nig| Moments { mean: nig.gamma, ..Moments::default() }),
            Head::Gaussian => self.mc_dropout(windows, passes.max(1), seed),
        }
    }

    fn mc_dropout(&self, windows: &dyn Windows, passes: usize, seed: u64) -> Vec<Moments> {
        let mut rng = StdRng::seed_from_u64(seed);
        let mut masks: Vec<DropoutMasks> = (0..passes).map(|_| DropoutMasks::default()).collect();
        masks.iter_mut().for_each(|masks| masks.draw(&self.shape, 1, &mut rng));
        let mut sums = vec![PassSums::default(); windows.len() * self.shape.targets()];
        self.forecast(windows, &masks, |target, [mean, variance, ..]| sums[target].add(mean, variance));
        sums.into_iter().map(PassSums::moments).collect()
    }

    fn forecast(&self, windows: &dyn Windows, masks: &[DropoutMasks], take: impl FnMut(usize, [f32; 4])) {
        match &self.fused {
            Some(fused) => fused.forecast(&self.shape, windows, masks, take),
            None => autodiff::forecast(&self.model, &self.shape, windows, masks, take),
        }
    }

    /// For a warm start after lanes change: new category `i` takes the embedding of `old[i]`, or a blank one.
    pub fn with_categories(&self, old: &[Option<usize>]) -> Self {
        let size = self.shape.embedding;
        if size == 0 || old.is_empty() {
            return self.clone();
        }
        let shape = Shape { categories: old.len(), ..self.shape };
        let resized = Model::new(&shape, 0, &Device::flex());
        let (mut matrices, blank) = (parameters::read(&resized), vec![0.0; size]);
        for (matrix, known) in matrices.iter_mut().zip(parameters::read(self.model())) {
            if matrix.name == "embedding" {
                let row = |old: &Option<usize>| old.and_then(|old| known.values.chunks(size).nth(old));
                matrix.values = old.iter().flat_map(|old| row(old).unwrap_or(&blank)).copied().collect();
            } else if matrix.size == known.size {
                *matrix = known;
            }
        }
        Self::new(shape, parameters::replaced(&resized, matrices, &Device::flex()), self.backend)
    }
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && parameters::read(self.model()) == parameters::read(other.model())
    }
}

/// Kendall and Gal's moments: the mean of the variances is aleatoric, and the variance of the means epistemic.
#[derive(Clone, Default)]
struct PassSums {
    passes: f64,
    means: f64,
    squares: f64,
    variances: f64,
}

impl PassSums {
    fn add(&mut self, mean: f32, variance: f32) {
        self.passes += 1.0;
        self.means += f64::from(mean);
        self.squares += f64::from(mean).powi(2);
        self.variances += f64::from(variance);
    }

    fn moments(self) -> Moments {
        let mean = self.means / self.passes;
        let epistemic = (self.squares / self.passes - mean * mean).max(0.0);
        Moments { mean: mean as f32, aleatoric: (self.variances / self.passes) as f32, epistemic: epistemic as f32 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mc_dropout_moments_match_numpy() {
        // np.mean(means), np.mean(variances) and np.var(means)
        let mut sums = PassSums::default();
        [(0.5, 0.04), (0.75, 0.01), (0.25, 0.09), (1.5, 0.02)].into_iter().for_each(|(m, v)| sums.add(m, v));
        let Moments { mean, aleatoric, epistemic } = sums.moments();
        assert_eq!((mean, epistemic), (0.75, 0.21875));
        assert!((aleatoric - 0.04).abs() < 1e-8);
    }
}
