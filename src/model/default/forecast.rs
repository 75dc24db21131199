//! The network's forecasts along one track, in metres, degrees and knots.

use super::evidence::{Surprise, place_factor};
use crate::ais::{Cadence, STEP, Step};
use crate::baseline::{MAX_SCALED, NeighbourStats, OUTPUTS, Output, POSITION_STEPS, TURNING_STEPS, Track};
use crate::geo::wrap_360;
use crate::model::net::Nig;
use crate::model::{Ellipse, Forecast, Outlook, Point};

/// The epistemic uncertainties of course, and of speed as a share of it, that each add 1 to the epistemic score.
const COURSE_UNIT_DEG: f32 = 5.0;
const SPEED_UNIT_SHARE: f32 = 0.05;

const NEXT_STEP: [Output; 4] = [Output::Along(0), Output::Across(0), Output::Course(0), Output::Speed(0)];

pub struct TrackForecast {
    pub track: Track,
    pub lanes: Vec<Option<usize>>,
    /// One for each step that was forecast from.
    pub(super) ahead: Vec<Option<StepForecast>>,
    /// For each step, how many steps back lies the one whose forecast stands for it.
    pub(super) lags: Vec<u8>,
}

/// Most of a passage is steady steaming, where a forecast is like the last. It is made once in so many steps there.
pub const STEADY_STRIDE: usize = 5;

/// The lags of a track of minutes that leave out the forecasts after which nothing happens. The strides are fixed to
/// the clock, so that a part of a voyage gets the forecasts of the whole.
pub(super) fn steady_lags(track: &Track) -> Vec<u8> {
    let mut lags = vec![0; track.steps.len()];
    for (i, step) in track.steps.iter().enumerate() {
        let is_on_stride = ((step.time / STEP) as i64).rem_euclid(STEADY_STRIDE as i64) == 0;
        if is_on_stride && track.is_steady(i, STEADY_STRIDE + TURNING_STEPS) {
            lags[i..i + STEADY_STRIDE].iter_mut().zip(0..).for_each(|(slot, lag)| *slot = lag);
        }
    }
    lags
}

/// The future as seen from one step.
pub struct StepForecast {
    pub neighbours: NeighbourStats,
    /// About how many other vessels have sailed like this here. `None` in the ablation without epistemic uncertainty.
    pub evidence: Option<f32>,
    pub(super) surprise: Surprise,
    /// The network's own epistemic uncertainty of the next 15 steps' course and speed, in units of 5° and of 5% of the speed.
    pub epistemic_score: f32,
    pub(super) cadence: Cadence,
    pub(super) beliefs: [Nig; OUTPUTS],
    /// Half the width of each 90% interval, on the network's scale.
    pub(super) spreads: [f32; OUTPUTS],
}

/// Half the width of a belief's central 90%, by a series for Student's t that is within 3% from 2 degrees of freedom.
/// It is the Cornish-Fisher expansion about the normal quantile, 1.645.
pub(super) fn spread(belief: &Nig) -> f32 {
    let freedom = 2.0 * belief.alpha;
    belief.scale() * (1.645 + 1.524 / freedom + 1.42 / freedom.powi(2) + 0.98 / freedom.powi(3))
}

impl StepForecast {
    pub(super) fn measure_epistemic_score(&self, from: &Step) -> f32 {
        self.deviation(Output::Course(2), Nig::epistemic) / COURSE_UNIT_DEG
            + self.deviation(Output::Speed(2), Nig::epistemic) / (SPEED_UNIT_SHARE * from.sog.max(1.0))
    }

    pub fn expected(&self, output: Output) -> f32 {
        self.per_step(output) * output.unscale(self.beliefs[output.index()].gamma)
    }

    /// The interval that holds 90% of outcomes.
    pub fn interval(&self, output: Output) -> [f32; 2] {
        let (middle, spread) = (self.beliefs[output.index()].gamma, self.spreads[output.index()]);
        [middle - spread, middle + spread].map(|end| self.per_step(output) * output.unscale(end))
    }

    /// The epistemic standard deviation, in the output's own unit.
    pub fn epistemic(&self, output: Output) -> f32 {
        self.deviation(output, Nig::epistemic) * self.unfamiliarity()
    }

    fn unfamiliarity(&self) -> f32 {
        self.evidence.map_or(1.0, |vessels| place_factor(vessels) * self.surprise.factor())
    }

    /// How far an outcome was from this forecast of it, in half-widths of the 90% interval.
    pub(super) fn error(&self, output: Output, track: &Track, from: usize) -> Option<f32> {
        let (outcome, index) = (output.scale(output.outcome(track, from)?), output.index());
        Some((outcome - self.beliefs[index].gamma).abs() / self.spreads[index]).filter(|error| error.is_finite())
    }

    /// The evidence within a fixed distance, which can be weighed against the opposite way's.
    pub fn close_evidence(&self) -> Option<f32> {
        self.evidence.map(|_| self.neighbours.support())
    }

    /// The epistemic standard deviation of the next position, in metres.
    pub fn position_epistemic(&self) -> f32 {
        self.epistemic(Output::Along(0)).hypot(self.epistemic(Output::Across(0)))
    }

    /// The network gives distances for each minute of a step.
    fn per_step(&self, output: Output) -> f32 {
        if matches!(output, Output::Along(_) | Output::Across(_)) { self.cadence.minutes() as f32 } else { 1.0 }
    }

    fn deviation(&self, output: Output, variance: fn(&Nig) -> f32) -> f32 {
        let belief = &self.beliefs[output.index()];
        self.per_step(output)
            * variance(belief).sqrt()
            * output.unit()
            * belief.gamma.clamp(-MAX_SCALED, MAX_SCALED).cosh()
    }

    fn next_step(&self, from: &Step) -> Forecast {
        let (sin, cos) = from.cog.to_radians().sin_cos();
        let by_feature = |variance| {
            let [along, across, cog, sog] = NEXT_STEP.map(|output| self.deviation(output, variance));
            [(along * sin).hypot(across * cos), (along * cos).hypot(across * sin), cog.min(180.0), sog]
        };
        Forecast {
            time: from.time + self.cadence.seconds(),
            at: from
                .reckon(self.cadence.minutes(), [self.expected(Output::Along(0)), self.expected(Output::Across(0))]),
            cog: wrap_360(f64::from(from.cog + self.expected(Output::Course(0)))) as f32 % 360.0,
            sog: (from.sog + self.expected(Output::Speed(0))).max(0.0),
            epistemic: by_feature(Nig::epistemic).map(|deviation| deviation * self.unfamiliarity()),
            aleatoric: by_feature(Nig::aleatoric),
            evidence: self.evidence,
        }
    }

    fn ellipse(&self, from: &Step, horizon: usize) -> Ellipse {
        let (minutes, axes) =
            (POSITION_STEPS[horizon] * self.cadence.minutes(), [Output::Along(horizon), Output::Across(horizon)]);
        let intervals = axes.map(|axis| self.interval(axis));
        let [along, across] = intervals.map(|[low, high]| f64::from(high - low) / 2.0);
        Ellipse {
            time: from.time + 60.0 * minutes as f64,
            at: from.reckon(minutes, axes.map(|axis| self.expected(axis))),
            course: from.cog.into(),
            centre: from.reckon(minutes, intervals.map(|[low, high]| (low + high) / 2.0)),
            along,
            across,
        }
    }
}

impl TrackForecast {
    /// Each step that was forecast from, with its index.
    pub fn seen(&self) -> impl Iterator<Item = (usize, &Step, &StepForecast)> {
        let pairs = self.track.steps.iter().zip(&self.ahead).enumerate();
        pairs.filter_map(|(i, (step, prediction))| Some((i, step, prediction.as_ref()?)))
    }

    /// The forecast that stands for a step, with the step that it was made from.
    pub fn standing_at(&self, i: usize) -> Option<(&Step, &StepForecast)> {
        let from = i - usize::from(self.lags[i]);
        Some((&self.track.steps[from], self.ahead[from].as_ref()?))
    }

    pub fn points(&self) -> Vec<Point> {
        let steps = &self.track.steps;
        let forecast = |i: usize| Some(self.ahead[i.checked_sub(1)?].as_ref()?.next_step(&steps[i - 1]));
        (0..steps.len()).map(|i| Point { step: steps[i], lane: self.lanes[i], forecast: forecast(i) }).collect()
    }

    pub fn outlooks(&self) -> impl Iterator<Item = Outlook> {
        self.seen().map(|(_, from, prediction)| Outlook {
            from: *from,
            ahead: (0..POSITION_STEPS.len()).map(|horizon| prediction.ellipse(from, horizon)).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_step_of_the_half_hour_before_a_turn_or_a_loss_of_speed_gets_its_own_forecast() {
        let forecast_at = |after: (f32, f32)| {
            let motion = (0..200).map(|minute| if minute < 100 { (12.0, 90.0) } else { after });
            let lags = steady_lags(&crate::baseline::sailed(motion));
            (50..120).filter(|&i| lags[i] == 0).collect::<Vec<_>>()
        };
        assert!(forecast_at((11.5, 94.0)).into_iter().eq((50..120).step_by(5)));
        let wanted: Vec<usize> = [50, 55, 60].into_iter().chain(65..=100).chain([105, 110, 115]).collect();
        assert_eq!([forecast_at((12.0, 110.0)), forecast_at((9.0, 90.0))], [wanted.clone(), wanted]);
    }

    #[test]
    fn spreads_match_scipys_t_quantiles() {
        // scipy.stats.t.ppf(0.95, 2α)
        for (alpha, wanted) in [(1.0, 2.919_986), (2.5, 2.015_048), (15.0, 1.697_261)] {
            let belief = Nig { gamma: 0.0, nu: 1.0, alpha, beta: 2.0 };
            assert!((spread(&belief) / belief.scale() / wanted - 1.0).abs() < 0.03);
        }
    }
}
