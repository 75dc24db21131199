//! The bounded sample of windows that the forecaster learns from.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::inputs::Inputs;
use crate::ais::{Cadence, Step, Traffic, UNDER_WAY, Vessel, Voyage};
use crate::baseline::{NEIGHBOURS, NeighbourIndex, NeighbourStats, Output, Track};
use crate::error::Result;
use crate::jobs::Progress;
use crate::lanes::Associator;
use crate::model::net::{Shape, Window};

/// The share of training windows that also get a disturbed copy.
const DISTURBED_SHARE: f64 = 0.04;
/// A ship at rest teaches little, and there are weeks of it. After its first steps only one in so many is drawn, and
/// after the last number none.
const SETTLED_STEPS: usize = 10;
const IDLE_STRIDE: usize = 30;
const MAX_IDLE_STEPS: usize = 600;
/// A vessel is manoeuvring if it turned through so many degrees in so many steps.
const MANOEUVRE_DEG: f32 = 10.0;
const MANOEUVRE_STEPS: usize = 10;
/// How likely a step is to be drawn: in a manoeuvre or off the lanes, on a lane, and inside a gap.
const UNUSUAL_WEIGHT: f64 = 1.25;
const USUAL_WEIGHT: f64 = 0.75;
const GAP_WEIGHT: f64 = 0.1;
/// Steps of history that a disturbed copy keeps.
const DISTURBED_STEPS: usize = 30;
/// Its positions wander by from so many metres a minute to so many times that, and each step keeps a share of the last.
const MIN_WANDER_M: f64 = 20.0;
const WANDER_RANGE: f64 = 25.0;
const WANDER_CORRELATION: f64 = 0.5;

pub struct Sampler<'a> {
    pub traffic: &'a Traffic,
    pub history: &'a NeighbourIndex,
    pub associator: Option<&'a Associator>,
    pub shape: Shape,
    pub cadence: Cadence,
    pub seed: u64,
}

impl Sampler<'_> {
    /// About `most` windows from these voyages, or all there are. Advances `progress` by one a voyage.
    ///
    /// With `favour`, manoeuvres and places off the lanes are likelier to be drawn. The choice looks only at a window's
    /// past, so it does not bias what is learned about its future.
    pub fn draw(&self, voyages: &[&Voyage], most: usize, favour: bool, progress: &Progress) -> Result<Vec<Window>> {
        let steps: f64 = voyages.iter().map(|voyage| self.steps_under_way(voyage)).sum();
        let chance = most as f64 / steps.max(1.0);
        let drawn = voyages.par_iter().enumerate().map(|(i, voyage)| {
            let mut rng = StdRng::seed_from_u64(self.seed ^ (i as u64) << 20);
            let windows = self.draw_from(voyage, chance, favour, &mut rng);
            progress.advance(1).map(|()| windows)
        });
        Ok(drawn.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn steps_under_way(&self, voyage: &Voyage) -> f64 {
        let legs =
            voyage.reports.array_windows().filter(|[_, to]| to.sog >= UNDER_WAY).map(|[from, to]| to.time - from.time);
        legs.filter(|&seconds| seconds <= self.cadence.longest_gap()).sum::<f64>() / self.cadence.seconds()
    }

    fn draw_from(&self, voyage: &Voyage, chance: f64, favour: bool, rng: &mut StdRng) -> Vec<Window> {
        let vessel = self.traffic.vessel_of(voyage);
        let mut windows = Vec::new();
        for track in Track::all_of(voyage, self.cadence) {
            let inputs = Inputs::new(&track, vessel.class(), self.associator);
            let mut idle = 0;
            for (i, step) in track.steps.iter().enumerate().take(track.steps.len() - 1) {
                idle = if step.sog < super::AT_REST_KN { idle + 1 } else { 0 };
                let skipped = idle > SETTLED_STEPS && (idle > MAX_IDLE_STEPS || idle % IDLE_STRIDE != 0);
                let unusual =
                    || inputs.lane(i).is_none() || track.turning(i.saturating_sub(MANOEUVRE_STEPS)..=i) > MANOEUVRE_DEG;
                let weight = match (step.observed(self.cadence), favour) {
                    (true, true) if unusual() => UNUSUAL_WEIGHT,
                    (true, true) => USUAL_WEIGHT,
                    (true, false) => 1.0,
                    (false, _) => GAP_WEIGHT,
                };
                if skipped || !rng.random_bool((chance * weight).min(1.0)) {
                    continue;
                }
                let mut window = Window::new(&self.shape);
                let neighbours = NeighbourStats::of(step, &self.history.neighbours(vessel.mmsi, step, NEIGHBOURS));
                inputs.fill(i, &neighbours, &mut window);
                for (output, target) in Output::all().zip(&mut window.targets) {
                    // The next step is forecast inside gaps too, as there is a row for it.
                    let value = if output.steps() == 1 {
                        Some(output.measure(&track, i, i + 1))
                    } else {
                        output.outcome(&track, i)
                    };
                    *target = value.map_or(f32::NAN, |value| output.scale(value));
                }
                windows.push(window);
                if favour && rng.random_bool(DISTURBED_SHARE) {
                    windows.push(self.disturbed(
                        &track.steps[i.saturating_sub(DISTURBED_STEPS)..=i + 1],
                        vessel,
                        &neighbours,
                        rng,
                    ));
                }
            }
        }
        windows
    }

    /// A window whose positions have begun to wander at random, with the last step as its target.
    ///
    /// A network is confidently wrong about motion unlike any it was shown. These teach it to be uncertain there.
    fn disturbed(&self, steps: &[Step], vessel: &Vessel, neighbours: &NeighbourStats, rng: &mut StdRng) -> Window {
        let (mut steps, metres) =
            (steps.to_vec(), MIN_WANDER_M * WANDER_RANGE.powf(rng.random()) * self.cadence.minutes() as f64);
        let (mut drift, mut offset) = ([0.0; 2], [0.0; 2]);
        let onset = rng.random_range(0..steps.len().saturating_sub(2).max(1));
        for step in &mut steps[onset..] {
            drift = drift.map(|last| WANDER_CORRELATION * last + metres * rng.sample::<f64, _>(StandardNormal));
            offset = [offset[0] + drift[0], offset[1] + drift[1]];
            step.at = step.at.moved(offset);
        }
        let (at, track, mut window) = (steps.len() - 2, Track::new(steps, self.cadence), Window::new(&self.shape));
        Inputs::new(&track, vessel.class(), self.associator).fill(at, neighbours, &mut window);
        for output in [Output::Along(0), Output::Across(0)] {
            window.targets[output.index()] = output.scale(output.measure(&track, at, at + 1));
        }
        window
    }
}
