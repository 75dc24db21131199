//! The default forecaster: an evidential network that predicts the residuals of dead reckoning.

mod evidence;
mod forecast;
mod inputs;
mod predictor;
mod reckoning;
mod sample;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

pub use evidence::{count_lanes, unknown_share};
pub use forecast::{STEADY_STRIDE, StepForecast, TrackForecast};
pub use inputs::MEMORY_STEPS;

use self::evidence::Surprise;
use self::inputs::{CONTEXT, INPUTS, Inputs, STEPS};
use self::predictor::Predictor;
use self::sample::Sampler;
use super::net::{Architecture, Backend, Head, Network, Nig, Shape, Window, Windows};
use super::{Role, Split};
use crate::ais::{Cadence, Step, Traffic, UNDER_WAY, Vessel, Voyage};
use crate::baseline::{NEIGHBOURS, NeighbourIndex, NeighbourStats, OUTPUTS, Output, Track};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::{Associator, LaneGraph};
use crate::parts::{Parts, load_json, save_json};

/// A step reuses an earlier one's neighbours within these differences of course, speed, and place in the index's units.
const ALIKE_DEG: f64 = 5.0;
const ALIKE_KN: f32 = 1.0;
const ALIKE_SCALES: f32 = 0.5;
/// Below this speed a vessel is at rest, and its course means nothing.
const AT_REST_KN: f32 = 0.5;
/// Numbers learned for each lane.
const LANE_EMBEDDING: usize = 4;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ForecasterSettings {
    pub architecture: Architecture,
    pub hidden: usize,
    pub max_epochs: usize,
    /// The most windows drawn for one epoch.
    pub windows_per_epoch: usize,
    /// Off, every forecast is dead reckoning: an ablation.
    pub use_network: bool,
    /// Off, the forecaster is told nothing of the lanes: an ablation.
    pub use_lanes: bool,
    /// Off, no evidence is counted, and the epistemic uncertainty neither raises a finding nor weighs on one: an ablation.
    pub use_epistemic: bool,
    /// Off, every forecast of a quantity has the same interval: an ablation.
    pub use_intervals: bool,
}

impl Default for ForecasterSettings {
    fn default() -> Self {
        Self {
            architecture: Architecture::Lstm,
            hidden: 48,
            max_epochs: 20,
            windows_per_epoch: 100_000,
            use_network: true,
            use_lanes: true,
            use_epistemic: true,
            use_intervals: true,
        }
    }
}

impl ForecasterSettings {
    fn spread(&self, belief: &Nig) -> f32 {
        if self.use_intervals { forecast::spread(belief) } else { 1.0 }
    }
}

#[derive(Serialize, Deserialize)]
struct SavedForecaster {
    lanes: LaneGraph,
    settings: ForecasterSettings,
    conformal_scales: BTreeMap<Cadence, [f32; OUTPUTS]>,
    networks: BTreeSet<Cadence>,
}

pub struct Forecaster {
    /// A cadence that the history lacks is forecast by dead reckoning.
    predictors: BTreeMap<Cadence, Predictor>,
    history: NeighbourIndex,
    associator: Associator,
    lanes: LaneGraph,
    settings: ForecasterSettings,
}

impl Forecaster {
    pub fn train(
        traffic: &Traffic,
        lanes: &LaneGraph,
        split: &Split,
        (settings, seed, backend): (&ForecasterSettings, u64, Backend),
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        let shape = shape(settings, lanes);
        shape.check()?;
        let (history, associator) = (NeighbourIndex::of(traffic, progress)?, Associator::new(lanes));
        let sparse: Vec<_> = traffic.voyages.iter().map(|voyage| Cadence::of_sparse_part(&voyage.reports)).collect();
        let mut predictors = BTreeMap::new();
        for cadence in Cadence::iter().filter(|&cadence| cadence == Cadence::Minute || sparse.contains(&Some(cadence)))
        {
            let [training, held_out] = [Role::Training, Role::Validation].map(|role| {
                let suited = traffic
                    .voyages
                    .iter()
                    .zip(&sparse)
                    .filter(|(_, own)| cadence == Cadence::Minute || **own == Some(cadence));
                suited
                    .map(|(voyage, _)| voyage)
                    .filter(|voyage| split.role(traffic.vessel_of(voyage).mmsi) == role)
                    .collect::<Vec<_>>()
            });
            let associator = settings.use_lanes.then_some(&associator);
            let sampler = Sampler { traffic, history: &history, associator, shape, cadence, seed };
            let warm = previous
                .filter(|old| {
                    (old.settings.architecture, old.settings.hidden) == (settings.architecture, settings.hidden)
                })
                .and_then(|old| old.moved_to(lanes, cadence));
            predictors.insert(
                cadence,
                Predictor::train(&sampler, [&training, &held_out], settings, backend, warm, progress)?,
            );
        }
        Ok(Self { predictors, history, associator, lanes: lanes.clone(), settings: settings.clone() })
    }

    /// A network, with each of the new lanes taking the embedding of the old lane that ran there.
    fn moved_to(&self, lanes: &LaneGraph, cadence: Cadence) -> Option<Network> {
        let old = (0..lanes.edges.len()).map(|edge| {
            let [from, to] = lanes.ends(edge);
            self.associator.nearest(from.towards(to, 0.5), from.bearing(to) as f32).map(|fix| fix.edge + 1)
        });
        Some(
            self.predictor(cadence)
                .network
                .as_ref()?
                .with_categories(&[Some(0)].into_iter().chain(old).collect::<Vec<_>>()),
        )
    }

    fn predictor(&self, cadence: Cadence) -> &Predictor {
        static UNCALIBRATED: Predictor = Predictor::UNCALIBRATED;
        self.predictors.get(&cadence).unwrap_or(&UNCALIBRATED)
    }

    /// The cadences that the history had.
    pub fn cadences(&self) -> impl Iterator<Item = Cadence> {
        self.predictors.keys().copied()
    }

    /// Whether there was enough history to train a network at any cadence.
    pub fn has_network(&self) -> bool {
        self.predictors.values().any(|predictor| predictor.network.is_some())
    }

    pub fn lanes(&self) -> &LaneGraph {
        &self.lanes
    }

    pub fn history(&self) -> &NeighbourIndex {
        &self.history
    }

    /// Forecasts from each `wanted` step of a voyage, on the calling thread.
    pub fn read(
        &self,
        vessel: &Vessel,
        voyage: &Voyage,
        cadence: Cadence,
        wanted: impl Fn(&Step) -> bool,
    ) -> Vec<TrackForecast> {
        let each = |track: Track| self.forecast_track(vessel, vec![0; track.steps.len()], track, &wanted);
        Track::all_of(voyage, cadence).map(each).collect()
    }

    /// Forecasts wherever the vessel was heard under way, each at the rate at which it was heard there.
    pub fn forecast_under_way(&self, vessel: &Vessel, voyage: &Voyage) -> Vec<TrackForecast> {
        let wanted = |step: &Step| step.sog >= UNDER_WAY && step.observed(Cadence::Minute);
        let each = |track: Track| self.forecast_track(vessel, forecast::steady_lags(&track), track, wanted);
        let mut forecasts: Vec<_> = Track::all_of(voyage, Cadence::Minute).map(each).collect();
        if let Some(sparse) = Cadence::of_sparse_part(&voyage.reports) {
            let throughout = Cadence::of(&voyage.reports) == sparse;
            let wanted = |step: &Step| {
                step.sog >= UNDER_WAY && step.observed(sparse) && (throughout || !step.observed(Cadence::Minute))
            };
            forecasts.extend(self.read(vessel, voyage, sparse, wanted));
        }
        forecasts
    }

    fn forecast_track(
        &self,
        vessel: &Vessel,
        lags: Vec<u8>,
        track: Track,
        wanted: impl Fn(&Step) -> bool,
    ) -> TrackForecast {
        let inputs = Inputs::new(&track, vessel.class(), self.settings.use_lanes.then_some(&self.associator));
        let mut origins: Vec<(usize, NeighbourStats)> = Vec::new();
        let mut searched: Option<(&Step, NeighbourStats)> = None;
        for (i, step) in track.steps.iter().enumerate().filter(|&(i, step)| lags[i] == 0 && wanted(step)) {
            // The search costs more than the forecast, and its answer holds while the vessel hardly changes.
            let known = searched.filter(|(then, _)| self.alike(then, step));
            let search = || (step, NeighbourStats::of(step, &self.history.neighbours(vessel.mmsi, step, NEIGHBOURS)));
            let neighbours = searched.insert(known.unwrap_or_else(search)).1;
            origins.push((i, neighbours));
        }
        let origins = Origins { inputs: &inputs, origins };
        let (predictor, settings) = (self.predictor(track.cadence), &self.settings);
        let beliefs = predictor.predict(&shape(settings, &self.lanes), &origins);
        let mut ahead: Vec<Option<StepForecast>> = track.steps.iter().map(|_| None).collect();
        let (mut surprise, mut last) = (Surprise::default(), 0);
        for (&(i, neighbours), &beliefs) in origins.origins.iter().zip(beliefs.as_chunks::<OUTPUTS>().0) {
            let spreads =
                std::array::from_fn(|output| settings.spread(&beliefs[output]) * predictor.conformal_scale[output]);
            let errors = Output::all().filter_map(|output| {
                let from = i.checked_sub(output.steps())?;
                ahead[from].as_ref()?.error(output, &track, from)
            });
            (surprise, last) = (surprise.after(i - last, errors.fold(0.0, f32::max)), i);
            let evidence = settings.use_epistemic.then(|| neighbours.adaptive_support());
            let prediction = StepForecast {
                neighbours,
                evidence,
                surprise,
                epistemic_score: 0.0,
                cadence: track.cadence,
                beliefs,
                spreads,
            };
            let epistemic_score =
                if settings.use_epistemic { prediction.measure_epistemic_score(&track.steps[i]) } else { 0.0 };
            ahead[i] = Some(StepForecast { epistemic_score, ..prediction });
        }
        let lanes = (0..track.steps.len()).map(|i| inputs.lane(i)).collect();
        TrackForecast { track, lanes, ahead, lags }
    }

    fn alike(&self, then: &Step, now: &Step) -> bool {
        let [east, north] = then.at.offset_to(now.at);
        let same_way = now.sog < AT_REST_KN || crate::geo::turn(then.cog.into(), now.cog.into()).abs() < ALIKE_DEG;
        same_way
            && (now.sog - then.sog).abs() < ALIKE_KN
            && (east.hypot(north) as f32) < ALIKE_SCALES * self.history.scale()
    }

    pub fn save(&self, parts: &mut Parts) -> Result<()> {
        let mut networks = BTreeSet::new();
        for (&cadence, network) in
            self.predictors.iter().filter_map(|(cadence, it)| Some((cadence, it.network.as_ref()?)))
        {
            network.save(&part_name(cadence), parts)?;
            networks.insert(cadence);
        }
        self.history.save(parts)?;
        let conformal_scales = self.predictors.iter().map(|(&cadence, it)| (cadence, it.conformal_scale)).collect();
        save_json(
            "forecaster",
            &SavedForecaster { lanes: self.lanes.clone(), settings: self.settings.clone(), conformal_scales, networks },
            parts,
        )
    }

    pub fn load(parts: &Parts) -> Result<Self> {
        let SavedForecaster { lanes, settings, conformal_scales, networks } = load_json("forecaster", parts)?;
        let shape = shape(&settings, &lanes);
        shape.check()?;
        let predictor = |(cadence, conformal_scale)| {
            let network = networks.contains(&cadence).then(|| Network::load(&part_name(cadence), parts)).transpose()?;
            if network.as_ref().is_some_and(|network| *network.shape() != shape) {
                return Err(Error::other(format!("{}.safetensors does not fit forecaster.json", part_name(cadence))));
            }
            Ok((cadence, Predictor { network, conformal_scale }))
        };
        let predictors = conformal_scales.into_iter().map(predictor).collect::<Result<_>>()?;
        Ok(Self {
            predictors,
            history: NeighbourIndex::load(parts)?,
            associator: Associator::new(&lanes),
            lanes,
            settings,
        })
    }
}

fn part_name(cadence: Cadence) -> String {
    if cadence == Cadence::Minute { "forecaster".into() } else { format!("forecaster-{}-min", cadence.minutes()) }
}

struct Origins<'a> {
    inputs: &'a Inputs<'a>,
    origins: Vec<(usize, NeighbourStats)>,
}

impl Windows for Origins<'_> {
    fn len(&self) -> usize {
        self.origins.len()
    }

    fn fill(&self, index: usize, window: &mut Window) {
        let (at, neighbours) = &self.origins[index];
        self.inputs.fill(*at, neighbours, window);
    }
}

pub fn shape(settings: &ForecasterSettings, lanes: &LaneGraph) -> Shape {
    Shape {
        architecture: settings.architecture,
        steps: STEPS,
        inputs: INPUTS,
        categories: lanes.edges.len() + 1,
        embedding: LANE_EMBEDDING,
        context: CONTEXT,
        hidden: settings.hidden,
        horizon: 1,
        outputs: OUTPUTS,
        head: Head::Evidential,
        dropout: 0.0,
    }
}
