//! The paper's RNN-EDL, its MC dropout rival and its ablations: absolute values in, absolute values out.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Preparation;
use crate::ais::{STEP, Step, Traffic, Voyage};
use crate::error::{Error, Result};
use crate::geo::{Area, DEGREE, LonLat, wrap_180, wrap_360};
use crate::jobs::Progress;
use crate::lanes::{Associator, LaneGraph};
use crate::model::net::{
    self, Architecture, Backend, Head, Moments, Network, Nig, Shape, TrainSettings, Window, Windows,
};
use crate::model::{Ellipse, Forecast, Outlook, Point, Role, Split, weights};
use crate::parts::{Parts, load_json, save_json, saved_form};

/// lon, lat, cog and sog. The edge is a fifth input.
const FEATURES: usize = 4;
const MAX_PASSES: usize = 1000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RnnSettings {
    /// The paper's is the LSTM.
    pub architecture: Architecture,
    /// Steps of history: the paper's T.
    pub steps: usize,
    /// Steps forecast: the paper's L.
    pub horizon: usize,
    pub hidden: usize,
    pub dropout: f32,
    /// Forward passes of MC dropout.
    pub passes: usize,
    /// Holds λ. Its seed is replaced by that of the whole training.
    pub training: TrainSettings,
}

impl Default for RnnSettings {
    fn default() -> Self {
        let training = TrainSettings {
            learning_rate: 0.001,
            cosine_decay: false,
            batch: 32,
            max_epochs: 200,
            windows_per_epoch: 6400,
            patience: 10,
            ..TrainSettings::default()
        };
        Self {
            architecture: Architecture::Lstm,
            steps: 10,
            horizon: 1,
            hidden: 128,
            dropout: 0.1,
            passes: 50,
            training,
        }
    }
}

impl RnnSettings {
    pub fn shape(&self, variant: Variant) -> Shape {
        Shape {
            architecture: self.architecture,
            steps: self.steps,
            inputs: FEATURES + usize::from(variant.edge),
            categories: 0,
            embedding: 0,
            context: 0,
            hidden: self.hidden,
            horizon: self.horizon,
            outputs: FEATURES,
            head: variant.head,
            dropout: self.dropout,
        }
    }

    pub fn check(&self) -> Result<()> {
        if !(2..=MAX_PASSES).contains(&self.passes) {
            return Err(Error::other(format!("MC dropout takes from 2 to {MAX_PASSES} passes, not {}", self.passes)));
        }
        self.shape(Variant::RNN_EDL).check().and_then(|()| self.training.check())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Variant {
    pub head: Head,
    /// Whether the lane graph's edge is an input.
    pub edge: bool,
}

impl Variant {
    pub const RNN_EDL: Self = Self { head: Head::Evidential, edge: true };
    pub const MC_DROPOUT: Self = Self { head: Head::Gaussian, edge: true };

    pub fn name(self) -> String {
        let network = match self.head {
            Head::Evidential => "RNN-EDL",
            Head::Gaussian => "MC dropout network",
            Head::Point => "plain RNN",
        };
        format!("{network}{}", if self.edge { "" } else { " without lanes" })
    }
}

/// Cheap to clone.
#[derive(Debug, Clone)]
pub struct PaperForecaster {
    network: Network,
    encoder: RowEncoder,
}

/// What is saved beside the network.
#[derive(Debug, Clone, Copy)]
struct Scaling {
    preparation: Preparation,
    /// The training traffic's box and top speed, which scale to 0..1.
    area: Area,
    top_speed: f32,
    passes: usize,
    seed: u64,
}

saved_form!(Scaling as SavedScaling {
    preparation: Preparation,
    area: Area,
    top_speed: f32,
    passes: usize,
    seed: u64,
});

impl Scaling {
    /// The degrees or knots that scale to 1.
    fn spans(&self) -> [f64; FEATURES] {
        let (width, height) = (self.area.width(), self.area.north - self.area.south);
        [width.max(1e-3), height.max(1e-3), 360.0, f64::from(self.top_speed).max(1.0)]
    }

    fn scaled(&self, step: &Step) -> [f32; FEATURES] {
        let (centre, [width, height, circle, speed]) = (self.area.centre(), self.spans());
        let (east, north) = (wrap_180(step.at.lon - centre.lon), step.at.lat - centre.lat);
        [0.5 + east / width, 0.5 + north / height, f64::from(step.cog) / circle, f64::from(step.sog) / speed]
            .map(|x| x as f32)
    }

    fn position(&self, x: f32, y: f32) -> LonLat {
        let (centre, [width, height, ..]) = (self.area.centre(), self.spans());
        let lat = centre.lat + (f64::from(y) - 0.5) * height;
        LonLat::new(wrap_180(centre.lon + (f64::from(x) - 0.5) * width), lat.clamp(-90.0, 90.0))
    }

    /// The metres, degrees or knots that scale to 1. East-west metres are taken at the centre, so that a ratio of two
    /// uncertainties is the network's own.
    fn units(&self) -> [f32; FEATURES] {
        let [width, height, circle, speed] = self.spans();
        [width * DEGREE * self.area.centre().lat.to_radians().cos(), height * DEGREE, circle, speed].map(|x| x as f32)
    }

    fn forecast(&self, time: f64, moments: &[Moments; FEATURES]) -> Forecast {
        let units = self.units();
        Forecast {
            time,
            at: self.position(moments[0].mean, moments[1].mean),
            cog: wrap_360(f64::from(moments[2].mean * units[2])) as f32 % 360.0,
            sog: (moments[3].mean * units[3]).max(0.0),
            epistemic: std::array::from_fn(|i| moments[i].epistemic.sqrt() * units[i]),
            aleatoric: std::array::from_fn(|i| moments[i].aleatoric.sqrt() * units[i]),
            evidence: None,
        }
    }
}

/// Turns steps into the network's rows.
#[derive(Debug, Clone)]
struct RowEncoder {
    scaling: Scaling,
    associator: Arc<Associator>,
    edges: usize,
}

impl RowEncoder {
    fn new(scaling: Scaling, lanes: &LaneGraph) -> Self {
        Self { scaling, associator: Arc::new(Associator::new(lanes)), edges: lanes.edges.len() }
    }

    fn lanes(&self, run: &[Step]) -> Vec<Option<usize>> {
        self.associator.track(&run.iter().map(|step| (step.at, step.cog)).collect::<Vec<_>>())
    }

    /// The edge is one number, as published, with the outlier edge last.
    fn rows(&self, run: &[Step], lanes: &[Option<usize>]) -> Vec<[f32; FEATURES + 1]> {
        let row = |(step, lane): (&Step, &Option<usize>)| {
            let [lon, lat, cog, sog] = self.scaling.scaled(step);
            [lon, lat, cog, sog, lane.map_or(1.0, |edge| edge as f32 / self.edges as f32)]
        };
        run.iter().zip(lanes).map(row).collect()
    }

    fn windows(&self, shape: Shape, runs: &[Vec<Step>]) -> Runs {
        Runs::new(shape, runs.par_iter().map(|run| self.rows(run, &self.lanes(run))).collect())
    }
}

/// Every window of some runs that has at least one step after it.
struct Runs {
    shape: Shape,
    runs: Vec<Vec<[f32; FEATURES + 1]>>,
    /// The number of windows before each run, and then their total.
    firsts: Vec<usize>,
}

impl Runs {
    fn new(shape: Shape, runs: Vec<Vec<[f32; FEATURES + 1]>>) -> Self {
        let mut firsts = vec![0];
        runs.iter().for_each(|run| firsts.push(firsts[firsts.len() - 1] + run.len().saturating_sub(shape.steps)));
        Self { shape, runs, firsts }
    }
}

impl Windows for Runs {
    fn len(&self) -> usize {
        self.firsts[self.runs.len()]
    }

    fn fill(&self, index: usize, window: &mut Window) {
        let run = self.firsts.partition_point(|&first| first <= index) - 1;
        let (past, future) = self.runs[run][index - self.firsts[run]..].split_at(self.shape.steps);
        for (inputs, row) in window.inputs.chunks_exact_mut(self.shape.inputs).zip(past) {
            inputs.copy_from_slice(&row[..self.shape.inputs]);
        }
        for (targets, row) in window.targets.chunks_exact_mut(FEATURES).zip(future) {
            targets.copy_from_slice(&row[..FEATURES]);
        }
    }
}

impl PaperForecaster {
    /// The seed is that of `settings.training`. A `warm_start` must have learned from the same traffic.
    #[expect(clippy::too_many_arguments, reason = "each is a separate input of training")]
    pub fn train(
        traffic: &Traffic,
        lanes: &LaneGraph,
        split: &Split,
        preparation: Preparation,
        (settings, backend): (&RnnSettings, Backend),
        variant: Variant,
        warm_start: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        settings.check()?;
        let (name, shape) = (variant.name(), settings.shape(variant));
        let [training, validation] = [Role::Training, Role::Validation].map(|role| -> Vec<Vec<Step>> {
            let voyages = preparation.voyages_for(traffic, split, role);
            voyages.par_iter().flat_map_iter(|voyage| preparation.runs(voyage, STEP)).collect()
        });
        let area = Area::around(training.iter().flatten().map(|step| step.at));
        let Some(area) = area.filter(|_| training.iter().any(|run| run.len() > shape.steps)) else {
            let minutes = shape.steps + 1;
            return Err(Error::other(format!(
                "there is too little traffic to train the {name}: after the paper's filters on speed, status and ship \
                 type, no training vessel is heard for {minutes} minutes on end"
            )));
        };
        let top_speed = training.iter().flatten().map(|step| step.sog).fold(0.0, f32::max);
        let scaling = Scaling { preparation, area, top_speed, passes: settings.passes, seed: settings.training.seed };
        let encoder = RowEncoder::new(scaling, lanes);
        let [training, validation] = [training, validation].map(|runs| encoder.windows(shape, &runs));
        let warm_start = warm_start.map(|old| &old.network);
        let network =
            net::train(&name, (shape, backend), &settings.training, &training, &validation, warm_start, progress)?;
        Ok(Self { network, encoder })
    }

    /// The steps that the paper's filters leave, each with its forecast from the step before.
    pub fn points(&self, voyage: &Voyage) -> Vec<Point> {
        let (shape, scaling) = (*self.network.shape(), &self.encoder.scaling);
        let mut points = Vec::new();
        for run in scaling.preparation.runs(voyage, STEP) {
            let lanes = self.encoder.lanes(&run);
            let windows = Runs::new(shape, vec![self.encoder.rows(&run, &lanes)]);
            let moments = self.network.moments(&windows, scaling.passes, scaling.seed);
            points.extend(run.into_iter().zip(lanes).enumerate().map(|(i, (step, lane))| {
                let moments = i.checked_sub(shape.steps).map(|window| &moments.as_chunks().0[window * shape.horizon]);
                Point { step, lane, forecast: moments.map(|moments| scaling.forecast(step.time, moments)) }
            }));
        }
        points
    }

    /// Forecasts to all L steps, with `along` pointing east. Without the evidential layer, the intervals have no width.
    pub fn outlooks(&self, voyage: &Voyage) -> Vec<Outlook> {
        let (shape, scaling) = (*self.network.shape(), &self.encoder.scaling);
        let half_width = |nig: &Nig, unit: f32| match shape.head {
            Head::Evidential => f64::from(Nig { gamma: 0.0, ..*nig }.quantile(0.95) * unit),
            Head::Gaussian | Head::Point => 0.0,
        };
        let mut outlooks = Vec::new();
        for run in scaling.preparation.runs(voyage, STEP) {
            let nigs =
                self.network.predict(&Runs::new(shape, vec![self.encoder.rows(&run, &self.encoder.lanes(&run))]));
            for (&from, nigs) in run.iter().skip(shape.steps - 1).zip(nigs.chunks_exact(shape.targets())) {
                let ellipse = |(ahead, nigs): (u32, &[Nig])| {
                    let (at, [east, north, ..]) = (scaling.position(nigs[0].gamma, nigs[1].gamma), scaling.units());
                    let (along, across) = (half_width(&nigs[0], east), half_width(&nigs[1], north));
                    Ellipse { time: from.time + f64::from(ahead) * STEP, at, course: 90.0, centre: at, along, across }
                };
                outlooks.push(Outlook { from, ahead: (1..).zip(nigs.chunks_exact(FEATURES)).map(ellipse).collect() });
            }
        }
        outlooks
    }

    /// Writes the parts `{name}.safetensors` and `{name}.json`.
    pub fn save(&self, name: &str, parts: &mut Parts) -> Result<()> {
        save_json(name, &self.encoder.scaling, parts)?;
        self.network.save(name, parts)
    }

    pub fn load(name: &str, lanes: &LaneGraph, parts: &Parts) -> Result<Self> {
        let scaling: Scaling = load_json(name, parts)?;
        let network = Network::load(name, parts)?;
        let Shape { inputs, outputs, .. } = *network.shape();
        if inputs > FEATURES + 1 || outputs != FEATURES || scaling.passes > MAX_PASSES {
            return Err(weights::damaged(name, "it is not one of the paper's forecasters"));
        }
        Ok(Self { network, encoder: RowEncoder::new(scaling, lanes) })
    }
}
