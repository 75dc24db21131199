//! A trained network: its forecasts and its saved form.

use std::sync::Arc;

use pulp::Arch;
use rand::{SeedableRng, rngs::StdRng};

use super::layers::{Layout, NAMES, Packed};
use super::pass::{Masks, Pass};
use super::{Head, Nig, Shape, Windows};
use crate::error::Result;
use crate::model::weights;
use crate::parts::Parts;

/// Windows forecast together: whole tiles of the matrix product, and few enough to stay in the cache.
const TOGETHER: usize = 24;

/// Cheap to clone.
#[derive(Debug, Clone)]
pub struct Network {
    shape: Shape,
    layers: Arc<[Packed; 5]>,
}

/// A forecast value and its two variances.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Moments {
    pub mean: f32,
    pub aleatoric: f32,
    pub epistemic: f32,
}

impl Network {
    pub(super) fn new(shape: Shape, values: &[Vec<f32>; 5]) -> Self {
        Self { shape, layers: Arc::new(Packed::all(&shape, values, false)) }
    }

    pub(super) fn values(&self) -> [Vec<f32>; 5] {
        self.layers.each_ref().map(Packed::values)
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// An evidential network's `horizon` rows of `outputs` for each window, computed on the calling thread.
    /// A window's forecast has the same bits whichever others come with it.
    pub fn predict(&self, windows: &dyn Windows) -> Vec<Nig> {
        let mut forecasts = Vec::with_capacity(windows.len() * self.shape.targets());
        self.encode_each(windows, |pass| {
            pass.decode(&self.layers, &Masks::default());
            pass.read(|[gamma, nu, alpha, beta]| forecasts.push(Nig { gamma, nu, alpha, beta }));
        });
        forecasts
    }

    /// Like [`Self::predict`], for any head. A Gaussian head makes `passes` of MC dropout, and a point has no variance.
    ///
    /// Each pass is one network drawn from `seed` and used on every window, so that neighbouring forecasts differ by
    /// their inputs and not by their luck.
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
        let mut masks: Vec<Masks> = (0..passes).map(|_| Masks::default()).collect();
        masks.iter_mut().for_each(|masks| masks.draw(&self.shape, 1, &mut rng));
        let mut moments = Vec::with_capacity(windows.len() * self.shape.targets());
        let mut sums = vec![PassSums::default(); TOGETHER * self.shape.targets()];
        self.encode_each(windows, |pass| {
            let mut count = 0;
            for masks in &masks {
                pass.decode(&self.layers, masks);
                count = 0;
                pass.read(|[mean, variance, ..]| {
                    sums[count].add(mean, variance);
                    count += 1;
                });
            }
            moments.extend(sums[..count].iter_mut().map(|sums| std::mem::take(sums).moments()));
        });
        moments
    }

    fn encode_each(&self, windows: &dyn Windows, mut then: impl FnMut(&mut Pass)) {
        let mut pass = Pass::new(Arch::new(), &self.shape, windows.len().min(TOGETHER), false);
        for first in (0..windows.len()).step_by(TOGETHER) {
            pass.encode(&self.layers, windows, first..windows.len().min(first + TOGETHER));
            then(&mut pass);
        }
    }

    /// For a warm start after lanes change: new category `i` takes the embedding of `old[i]`, or a blank one.
    pub fn with_categories(&self, old: &[Option<usize>]) -> Self {
        let (size, mut values) = (self.shape.embedding, self.values());
        if size == 0 || old.is_empty() {
            return self.clone();
        }
        let blank = vec![0.0; size];
        let rows = old.iter().flat_map(|old| old.and_then(|old| values[0].chunks(size).nth(old)).unwrap_or(&blank));
        values[0] = rows.copied().collect();
        Self::new(Shape { categories: old.len(), ..self.shape }, &values)
    }

    /// Writes the part `{name}.safetensors`.
    pub fn save(&self, name: &str, parts: &mut Parts) -> Result<()> {
        let matrices = NAMES.iter().zip(self.layers.iter());
        let matrices = matrices.map(|(&key, layer)| (key.into(), layer.layout.size(), layer.values()));
        weights::save(name, &self.shape, matrices, parts)
    }

    pub fn load(name: &str, parts: &Parts) -> Result<Self> {
        let (saved, shape) = weights::Saved::open::<Shape>(name, parts)?;
        shape.check().map_err(|cause| weights::damaged(name, cause))?;
        let mut values: [Vec<f32>; 5] = Default::default();
        for ((values, key), layout) in values.iter_mut().zip(NAMES).zip(Layout::all(&shape)) {
            *values = saved.matrix(key, layout.size())?;
        }
        Ok(Self::new(shape, &values))
    }
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.values() == other.values()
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
