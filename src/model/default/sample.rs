//! The bounded sample of windows that the forecaster learns from.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rayon::prelude::*;

use super::company::Company;
use super::history::{ASKED, History};
use super::inputs::Inputs;
use super::outcome::Output;
use super::track::Track;
use crate::ais::{Traffic, Voyage};
use crate::error::Result;
use crate::jobs::Progress;
use crate::lanes::Associator;
use crate::model::net::{Shape, Window};

pub struct Sampler<'a> {
    pub traffic: &'a Traffic,
    pub history: &'a History,
    pub associator: Option<&'a Associator>,
    pub shape: Shape,
    pub seed: u64,
}

impl Sampler<'_> {
    /// About `most` windows from these voyages, or all there are. Advances `progress` by one a voyage.
    ///
    /// With `favour`, manoeuvres and places off the lanes are likelier to be drawn. The choice looks only at a window's
    /// past, so it does not bias what is learned about its future.
    pub fn draw(&self, voyages: &[&Voyage], most: usize, favour: bool, progress: &Progress) -> Result<Vec<Window>> {
        let minutes: f64 = voyages.iter().map(|voyage| 60.0 * voyage.hours_under_way()).sum();
        let chance = most as f64 / minutes.max(1.0);
        let drawn = voyages.par_iter().enumerate().map(|(i, voyage)| {
            let mut rng = StdRng::seed_from_u64(self.seed ^ (i as u64) << 20);
            let windows = self.draw_from(voyage, |weight| rng.random::<f64>() < chance * weight, favour);
            progress.advance(1).map(|()| windows)
        });
        Ok(drawn.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn draw_from(&self, voyage: &Voyage, mut chosen: impl FnMut(f64) -> bool, favour: bool) -> Vec<Window> {
        let vessel = self.traffic.vessel_of(voyage);
        let mut windows = Vec::new();
        for track in Track::all_of(voyage) {
            let inputs = Inputs::new(&track, vessel.class(), self.associator);
            let mut idle = 0;
            for (i, step) in track.steps.iter().enumerate().take(track.steps.len() - 1) {
                idle = if step.sog < 0.5 { idle + 1 } else { 0 };
                // A ship at rest teaches little after its first minutes, and there are weeks of them.
                let skipped = idle > 10 && (idle > 600 || idle % 30 != 0);
                let unusual = || inputs.lane(i).is_none() || track.turning(i.saturating_sub(10)..=i) > 10.0;
                let weight = match (step.observed(), favour) {
                    (true, true) => {
                        if unusual() {
                            1.25
                        } else {
                            0.75
                        }
                    }
                    (true, false) => 1.0,
                    (false, _) => 0.1,
                };
                if skipped || !chosen(weight) {
                    continue;
                }
                let mut window = Window::new(&self.shape);
                inputs.fill(i, &Company::of(step, &self.history.precedents(vessel.mmsi, step, ASKED)), &mut window);
                for (output, target) in Output::all().zip(&mut window.targets) {
                    // The next step is forecast inside gaps too, as there is a row for it.
                    let value = if output.minutes() == 1 {
                        Some(output.measure(&track, i, i + 1))
                    } else {
                        output.outcome(&track, i)
                    };
                    *target = value.map_or(f32::NAN, |value| output.squash(value));
                }
                windows.push(window);
            }
        }
        windows
    }
}
