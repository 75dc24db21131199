//! The default forecaster: an evidential LSTM asked for residuals over dead reckoning, and told what others did here.

mod forecast;
mod inputs;
mod sample;

use serde::{Deserialize, Serialize};

pub use forecast::{StepForecast, TrackForecast};

use self::inputs::{CONTEXT, INPUTS, Inputs, STEPS};
use self::sample::Sampler;
use super::net::{self, Head, Network, Nig, Shape, TrainSettings, Window, Windows};
use super::{Role, Split};
use crate::ais::{Step, Traffic, Vessel, Voyage};
use crate::baseline::{NEIGHBOURS, NeighbourIndex, NeighbourStats, OUTPUTS, Track};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::{Associator, LaneGraph};
use crate::parts::{Parts, load_json, save_json};
use crate::stats::quantile;
use crate::words;

const TRAINING_WINDOWS: usize = 300_000;
const VALIDATION_WINDOWS: usize = 30_000;
const LEAST_HOURS: f64 = 10.0;
const LEAST_VESSELS: usize = 3;
/// A small history is not gone through more often than this.
const MOST_PASSES: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ForecasterSettings {
    pub hidden: usize,
    pub max_epochs: usize,
    /// The most windows drawn for one epoch.
    pub windows_per_epoch: usize,
    /// Off, the forecaster is told nothing of the lanes: an ablation.
    pub use_lanes: bool,
    /// Off, the epistemic uncertainty before an event does not weigh on its score: an ablation.
    pub use_epistemic: bool,
    /// Off, every forecast of a quantity has the same interval: an ablation.
    pub use_intervals: bool,
}

impl Default for ForecasterSettings {
    fn default() -> Self {
        Self {
            hidden: 48,
            max_epochs: 20,
            windows_per_epoch: 100_000,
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
struct Fitted {
    lanes: LaneGraph,
    settings: ForecasterSettings,
    /// What each output's 90% interval must be widened by to hold 90% of the held-out vessels' outcomes.
    #[serde(rename = "stretch")]
    conformal_scale: [f32; OUTPUTS],
}

pub struct Forecaster {
    network: Network,
    history: NeighbourIndex,
    associator: Associator,
    fitted: Fitted,
}

impl Forecaster {
    pub fn train(
        traffic: &Traffic,
        lanes: &LaneGraph,
        split: &Split,
        (settings, seed): (&ForecasterSettings, u64),
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        check_enough(traffic)?;
        let shape = shape(settings.hidden, lanes);
        shape.check()?;
        let (history, associator) = (NeighbourIndex::of(traffic, progress)?, Associator::new(lanes));
        let sampler =
            Sampler { traffic, history: &history, associator: settings.use_lanes.then_some(&associator), shape, seed };
        let voyages =
            |role| traffic.voyages.iter().filter(|v| split.role(traffic.vessel_of(v).mmsi) == role).collect::<Vec<_>>();
        progress.stage("Choosing what to learn from", traffic.voyages.len() as u64);
        let training = sampler.draw(&voyages(Role::Training), TRAINING_WINDOWS, true, progress)?;
        let validation = sampler.draw(&voyages(Role::Validation), VALIDATION_WINDOWS, false, progress)?;

        let warm = previous.filter(|old| old.network.shape().hidden == settings.hidden).map(|old| old.moved_to(lanes));
        let schedule = TrainSettings {
            learning_rate: 0.006,

            max_epochs: if warm.is_some() { settings.max_epochs.div_ceil(4) } else { settings.max_epochs },
            windows_per_epoch: settings
                .windows_per_epoch
                .min(training.len() * MOST_PASSES / settings.max_epochs.max(1))
                .max(1),
            patience: 6,
            seed,
            ..TrainSettings::default()
        };
        let network = net::train("forecaster", shape, &schedule, &training, &validation, warm.as_ref(), progress)?;
        let fitted = Fitted {
            lanes: lanes.clone(),
            settings: settings.clone(),
            conformal_scale: conformal_scale(&network, &validation, settings),
        };
        Ok(Self { network, history, associator, fitted })
    }

    /// The network, with each of the new lanes taking the embedding of the old lane that ran there.
    fn moved_to(&self, lanes: &LaneGraph) -> Network {
        let old = (0..lanes.edges.len()).map(|edge| {
            let [from, to] = lanes.ends(edge);
            self.associator.nearest(from.towards(to, 0.5), from.bearing(to) as f32).map(|fix| fix.edge + 1)
        });
        self.network.with_categories(&[Some(0)].into_iter().chain(old).collect::<Vec<_>>())
    }

    pub fn lanes(&self) -> &LaneGraph {
        &self.fitted.lanes
    }

    pub fn history(&self) -> &NeighbourIndex {
        &self.history
    }

    /// Forecasts from each `wanted` step of a voyage, on the calling thread.
    pub fn read(&self, vessel: &Vessel, voyage: &Voyage, wanted: fn(&Step) -> bool) -> Vec<TrackForecast> {
        Track::all_of(voyage).map(|track| self.read_track(vessel, track, wanted)).collect()
    }

    fn read_track(&self, vessel: &Vessel, track: Track, wanted: fn(&Step) -> bool) -> TrackForecast {
        let inputs = Inputs::new(&track, vessel.class(), self.fitted.settings.use_lanes.then_some(&self.associator));
        let mut anchors: Vec<(usize, NeighbourStats)> = Vec::new();
        let mut asked: Option<(&Step, NeighbourStats)> = None;
        for (i, step) in track.steps.iter().enumerate().filter(|(_, step)| wanted(step)) {
            // The search costs more than the forecast, and its answer holds while the vessel has hardly moved or changed.
            let neighbours = match asked {
                Some((then, neighbours)) if self.alike(then, step) => neighbours,
                _ => {
                    asked
                        .insert((
                            step,
                            NeighbourStats::of(step, &self.history.precedents(vessel.mmsi, step, NEIGHBOURS)),
                        ))
                        .1
                }
            };
            anchors.push((i, neighbours));
        }
        let anchors = Anchors { inputs: &inputs, anchors };
        let (beliefs, settings) = (self.network.predict(&anchors), &self.fitted.settings);
        let mut ahead: Vec<Option<StepForecast>> = track.steps.iter().map(|_| None).collect();
        for (&(i, neighbours), &beliefs) in anchors.anchors.iter().zip(beliefs.as_chunks::<OUTPUTS>().0) {
            let spreads =
                std::array::from_fn(|output| settings.spread(&beliefs[output]) * self.fitted.conformal_scale[output]);
            let outlook = StepForecast { neighbours, epistemic_score: 0.0, beliefs, spreads };
            let epistemic_score =
                if settings.use_epistemic { outlook.measure_epistemic_score(&track.steps[i]) } else { 0.0 };
            ahead[i] = Some(StepForecast { epistemic_score, ..outlook });
        }
        let lanes = (0..track.steps.len()).map(|i| inputs.lane(i)).collect();
        TrackForecast { track, lanes, ahead }
    }

    fn alike(&self, then: &Step, now: &Step) -> bool {
        let [east, north] = then.at.offset_to(now.at);
        let same_way = now.sog < 0.5 || crate::geo::turn(then.cog.into(), now.cog.into()).abs() < 5.0;
        same_way && (now.sog - then.sog).abs() < 1.0 && (east.hypot(north) as f32) < 0.5 * self.history.scale()
    }

    pub fn save(&self, parts: &mut Parts) -> Result<()> {
        self.network.save("forecaster", parts)?;
        self.history.save(parts)?;
        save_json("forecaster", &self.fitted, parts)
    }

    pub fn load(parts: &Parts) -> Result<Self> {
        let (network, fitted) = (Network::load("forecaster", parts)?, load_json::<Fitted>("forecaster", parts)?);
        if *network.shape() != shape(network.shape().hidden, &fitted.lanes) {
            return Err(Error::other("forecaster.safetensors does not fit forecaster.json"));
        }
        Ok(Self { network, history: NeighbourIndex::load(parts)?, associator: Associator::new(&fitted.lanes), fitted })
    }
}

struct Anchors<'a> {
    inputs: &'a Inputs<'a>,
    anchors: Vec<(usize, NeighbourStats)>,
}

impl Windows for Anchors<'_> {
    fn len(&self) -> usize {
        self.anchors.len()
    }

    fn fill(&self, index: usize, window: &mut Window) {
        let (at, neighbours) = &self.anchors[index];
        self.inputs.fill(*at, neighbours, window);
    }
}

pub fn shape(hidden: usize, lanes: &LaneGraph) -> Shape {
    Shape {
        steps: STEPS,
        inputs: INPUTS,
        categories: lanes.edges.len() + 1,
        embedding: 4,
        context: CONTEXT,
        hidden,
        horizon: 1,
        outputs: OUTPUTS,
        head: Head::Evidential,
        dropout: 0.0,
    }
}

fn check_enough(traffic: &Traffic) -> Result<()> {
    let sailing = traffic.voyages.iter().filter(|voyage| voyage.hours_under_way() >= 0.25);
    let vessels = sailing.map(|voyage| traffic.vessel_of(voyage).mmsi).collect::<std::collections::BTreeSet<_>>().len();
    let hours = traffic.hours_under_way();
    if vessels >= LEAST_VESSELS && hours >= LEAST_HOURS {
        return Ok(());
    }
    Err(Error::other(format!(
        "too little traffic to learn from: {} under way for {hours:.1} hours in all, where at least {LEAST_VESSELS} \
         vessels and {LEAST_HOURS} hours are needed, with reports at most 10 minutes apart",
        words::counted(vessels, "vessel")
    )))
}

/// Split-conformal calibration of the 90% intervals.
fn conformal_scale(network: &Network, validation: &Vec<Window>, settings: &ForecasterSettings) -> [f32; OUTPUTS] {
    let beliefs = network.predict(validation);
    std::array::from_fn(|output| {
        let pairs =
            validation.iter().zip(beliefs.as_chunks::<OUTPUTS>().0).map(|(w, b)| (w.targets[output], b[output]));
        let misses = pairs.map(|(target, belief)| (target - belief.gamma).abs() / settings.spread(&belief));
        quantile(&mut misses.filter(|miss| miss.is_finite()).collect::<Vec<_>>(), 0.9).unwrap_or(1.0)
    })
}
