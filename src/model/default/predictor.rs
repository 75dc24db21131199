//! What forecasts at one cadence: a trained network, or dead reckoning, with calibrated intervals.

use super::sample::Sampler;
use super::{ForecasterSettings, reckoning};
use crate::ais::{Cadence, Voyage};
use crate::baseline::OUTPUTS;
use crate::error::Result;
use crate::jobs::Progress;
use crate::model::net::{self, Backend, Network, Nig, Shape, TrainSettings, Window, Windows};
use crate::stats::quantile;

/// The most windows drawn for steps of a minute, and for longer steps, of which traffic has far fewer.
const TRAINING_WINDOWS: [usize; 2] = [300_000, 80_000];
const VALIDATION_WINDOWS: usize = 30_000;
/// With fewer windows than these a network does worse than dead reckoning, and a 90% interval cannot be measured.
const MIN_TRAINING_WINDOWS: usize = 1000;
const MIN_VALIDATION_WINDOWS: usize = 200;
/// A small history is not gone through more often than this.
const MAX_PASSES: usize = 8;
/// Adam's first learning rate, and the epochs without a gain after which training stops.
const LEARNING_RATE: f64 = 0.006;
const PATIENCE_EPOCHS: usize = 6;
/// A warm start needs one in so many of the epochs.
const WARM_START_SPEEDUP: usize = 4;

pub struct Predictor {
    pub network: Option<Network>,
    /// What each output's 90% interval must be widened by to hold 90% of the held-out vessels' outcomes.
    pub conformal_scale: [f32; OUTPUTS],
}

impl Predictor {
    pub const UNCALIBRATED: Self = Self { network: None, conformal_scale: [1.0; OUTPUTS] };

    /// Learns from the first voyages, and is stopped and calibrated by the second.
    pub fn train(
        sampler: &Sampler,
        [training, held_out]: [&[&Voyage]; 2],
        settings: &ForecasterSettings,
        backend: Backend,
        warm: Option<Network>,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("Choosing what to learn from", (training.len() + held_out.len()) as u64);
        let most = TRAINING_WINDOWS[usize::from(sampler.cadence != Cadence::Minute)];
        let training = if settings.use_network { sampler.draw(training, most, true, progress)? } else { Vec::new() };
        let validation = sampler.draw(held_out, VALIDATION_WINDOWS.min(most / 4), false, progress)?;
        if validation.len() < MIN_VALIDATION_WINDOWS {
            return Ok(Self::UNCALIBRATED);
        }
        let schedule = TrainSettings {
            learning_rate: LEARNING_RATE,
            max_epochs: if warm.is_some() {
                settings.max_epochs.div_ceil(WARM_START_SPEEDUP)
            } else {
                settings.max_epochs
            },
            windows_per_epoch: settings
                .windows_per_epoch
                .min(training.len() * MAX_PASSES / settings.max_epochs.max(1))
                .max(1),
            patience: PATIENCE_EPOCHS,
            seed: sampler.seed,
            ..TrainSettings::default()
        };
        let name = match sampler.cadence {
            Cadence::Minute => "forecaster".to_owned(),
            sparse => format!("{}-minute forecaster", sparse.minutes()),
        };
        let train =
            || net::train(&name, (sampler.shape, backend), &schedule, &training, &validation, warm.as_ref(), progress);
        let network = (training.len() >= MIN_TRAINING_WINDOWS).then(train).transpose()?;
        Ok(Self { network, ..Self::UNCALIBRATED }.calibrated(&sampler.shape, &validation, settings))
    }

    /// The beliefs about each output, for one window after another.
    pub fn predict(&self, shape: &Shape, windows: &impl Windows) -> Vec<Nig> {
        if let Some(network) = &self.network {
            return network.predict(windows);
        }
        let reckon = |index| {
            let mut window = Window::new(shape);
            windows.fill(index, &mut window);
            reckoning::beliefs(&window)
        };
        (0..windows.len()).flat_map(reckon).collect()
    }

    /// Split-conformal calibration of the 90% intervals.
    fn calibrated(self, shape: &Shape, validation: &Vec<Window>, settings: &ForecasterSettings) -> Self {
        let beliefs = self.predict(shape, validation);
        let conformal_scale = std::array::from_fn(|output| {
            let pairs = validation.iter().zip(beliefs.as_chunks::<OUTPUTS>().0);
            let misses = pairs.map(|(window, all)| {
                (window.targets[output] - all[output].gamma).abs() / settings.spread(&all[output])
            });
            quantile(&mut misses.filter(|miss| miss.is_finite()).collect::<Vec<_>>(), 0.9).unwrap_or(1.0)
        });
        Self { conformal_scale, ..self }
    }
}
