//! One voyage as the signals see it.

use crate::ais::{STEP, Step, UNDER_WAY, Vessel, Voyage};
use crate::baseline::{NeighbourIndex, Output};
use crate::model::{Forecaster, TrackForecast};

/// A vessel's temper is judged from blocks of this many steps, within this many seconds of an event.
const BLOCK: usize = 10;
const TEMPER_SPAN: f64 = 12.0 * 3600.0;
/// Blocks this near an event, in seconds, may be part of it.
const EVENT_SPAN: [f64; 2] = [600.0, 3600.0];

pub struct Scene<'a> {
    pub vessel: &'a Vessel,
    pub voyage: &'a Voyage,
    /// The same vessel's next voyage.
    pub next: Option<&'a Voyage>,
    pub history: &'a NeighbourIndex,
    pub forecasts: Vec<TrackForecast>,
    /// The time of each block under way, with the count of restless blocks up to and including it.
    blocks: Vec<(f64, u32)>,
}

impl<'a> Scene<'a> {
    pub fn new(forecaster: &'a Forecaster, vessel: &'a Vessel, voyage: &'a Voyage, next: Option<&'a Voyage>) -> Self {
        let forecasts = forecaster.read(vessel, voyage, Step::steaming);
        let (mut blocks, mut restless) = (Vec::new(), 0);
        for track in forecasts.iter().map(|forecast| &forecast.track) {
            for first in (0..track.steps.len().saturating_sub(BLOCK)).step_by(BLOCK) {
                let span = first..=first + BLOCK;
                let [slowest, fastest] = track.speeds(span.clone());
                if fastest >= UNDER_WAY && track.observed_after[first] as usize >= BLOCK {
                    restless += u32::from(track.turning(span) > 45.0 || slowest < 0.65 * fastest);
                    blocks.push((track.steps[first].time + 0.5 * BLOCK as f64 * STEP, restless));
                }
            }
        }
        Self { vessel, voyage, next, history: forecaster.history(), forecasts, blocks }
    }

    /// The logarithm of a weight that falls from 1 as the vessel spends more of its day manoeuvring.
    ///
    /// This is what quiets a trawler or a whale watcher, whatever type it reports.
    pub fn calm(&self, time: f64) -> f32 {
        self.calm_without(time, [0.0; 2])
    }

    /// The same, leaving out the manoeuvre that begins at this time.
    pub fn calm_otherwise(&self, time: f64) -> f32 {
        self.calm_without(time, EVENT_SPAN)
    }

    fn calm_without(&self, event: f64, [before, after]: [f64; 2]) -> f32 {
        let up_to = |time: f64| {
            let count = self.blocks.partition_point(|block| block.0 < time);
            [count as f32, count.checked_sub(1).map_or(0, |last| self.blocks[last].1) as f32]
        };
        let [a, b, c, d] = [-TEMPER_SPAN, -before, after, TEMPER_SPAN].map(|offset| up_to(event + offset));
        let [all, restless] = [0, 1].map(|part| b[part] - a[part] + d[part] - c[part]);
        -((restless + 0.2) / (all + 2.0) / 0.1).ln_1p()
    }

    /// The greatest epistemic uncertainty of the next position between two times, in metres.
    pub fn peak_epistemic(&self, start: f64, end: f64) -> Option<f32> {
        let ahead = self.forecasts.iter().flat_map(|forecast| {
            let steps = &forecast.track.steps;
            let [first, last] = [start - STEP, end + STEP].map(|time| steps.partition_point(|step| step.time < time));
            forecast.ahead[first..last.max(first)].iter().flatten()
        });
        ahead
            .map(|outlook| outlook.epistemic(Output::Along(0)).hypot(outlook.epistemic(Output::Across(0))))
            .reduce(f32::max)
    }
}
