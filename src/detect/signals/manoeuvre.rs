//! Did the vessel steer, or change speed, as the forecaster expected?

use super::giving_way::LONGEST_AVOIDANCE_S;
use super::weights::OPEN_SEA_M;
use super::{Expectations, Hit, Reads, Rules, Spec, Steadiness, VesselContext, VoyageContext, events};
use crate::ais::{Cadence, STEP, Step};
use crate::baseline::{Output, TURNING_STEPS, Track};
use crate::detect::Kind;
use crate::geo::{KNOT, LonLat, distance_to_shore, is_land, turn, wrap_360};
use crate::model::{StepForecast, TrackForecast};
use crate::motion::{IMPOSSIBLE_KN, State};
use crate::stats::median;
use crate::words;

/// Turning and diversion see many of the same events.
pub const COURSE: Spec = Spec {
    reads: Reads::Forecasts(|context| hits(context, Kind::Course, &[Output::Course(1), Output::Course(2)])),
    look_back: LOOK_BACK_S,
    look_ahead: Steadiness::LOOK_AHEAD_S,
    once_in_100_hours: 1.2,
    slope: 0.45,
    share: 0.4,
    rules: Rules { can_be_habit: true, giving_way_explains_s: Some(LONGEST_AVOIDANCE_S), ..Rules::DEFAULT },
};
pub const SPEED: Spec = Spec {
    reads: Reads::Forecasts(|context| hits(context, Kind::Speed, &[Output::Speed(1), Output::Speed(2)])),
    look_back: LOOK_BACK_S,
    look_ahead: Steadiness::LOOK_AHEAD_S,
    once_in_100_hours: 1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { can_be_habit: true, reweigh: for_waiting_place, ..Rules::DEFAULT },
};
pub const TURNING: Spec = Spec {
    reads: Reads::Forecasts(|context| hits(context, Kind::Turning, &[Output::Turning])),
    look_back: LOOK_BACK_S,
    look_ahead: Steadiness::LOOK_AHEAD_S,
    once_in_100_hours: 2.0,
    slope: 0.5,
    share: 1.7,
    rules: Rules { can_be_habit: true, giving_way_explains_s: Some(LONGEST_AVOIDANCE_S), ..Rules::DEFAULT },
};

/// The exponent of how many other vessels have sailed like this here.
const SUPPORT_EXPONENT: f32 = 0.6;
/// Of the turning that the forecast already allowed.
const ALLOWED_TURNING_EXPONENT: f32 = 0.5;
/// Of the forecaster's epistemic uncertainty before the event.
const EPISTEMIC_EXPONENT: f32 = 0.3;
/// Of how much other vessels manoeuvre here.
const LOCAL_MANOEUVRES_EXPONENT: f32 = 0.5;
/// Of the ratio by which the speed fell.
const SPEED_LOST_EXPONENT: f32 = 0.7;
/// Of how far the turning took the vessel off its line.
const EXCURSION_EXPONENT: f32 = 0.6;
/// Of how many others steer the course that it turned onto.
const ROUTE_JOINED_EXPONENT: f32 = 0.3;

/// A reported speed from this many knots is believed only within so many of the speed that the vessel was making.
const SUSPECT_KN: f32 = 26.0;
const SUSPECT_EXCESS_KN: f32 = 10.0;
/// An event is followed for at most this many steps, and ends after this many without a change.
const MAX_EVENT_STEPS: usize = 55;
const SETTLING_STEPS: usize = 8;
/// With fewer vessels than this anywhere near, history says little. Open sea then counts as so many that sailed on.
const WELL_SAILED_VESSELS: usize = 12;
const OPEN_SEA_SUPPORT: f32 = 3.0;
/// Where more vessels than this have stopped, a change of speed counts for less.
const FEW_WAITING: f32 = 2.0;
/// An event starts at most the longest horizon after the forecast that it belies.
const LOOK_BACK_S: f64 = TURNING_STEPS as f64 * STEP + Steadiness::LOOK_BACK_S.max(Expectations::LOOK_BACK_S);
/// Seconds around an event in which a lower peak is part of it.
const SAME_EVENT_S: f64 = 20.0 * STEP;
/// The turning and the share of its speed that halve a weight, before its exponent, if they were to be expected.
const TURNING_UNIT_DEG: f32 = 60.0;
const SPEED_UNIT_SHARE: f32 = 0.15;
/// Below this speed a manoeuvre counts for less, in proportion.
const FULL_WEIGHT_KN: f32 = 8.0;
/// Misses that no watch officer would remark on: of speed, in knots plus a share of it, of turning, and of course.
const NOISE_FLOOR_KN: f32 = 0.5;
const NOISE_FLOOR_SPEED_SHARE: f32 = 0.05;
const NOISE_FLOOR_TURNING_DEG: f32 = 20.0;
const NOISE_FLOOR_COURSE_DEG: f32 = 6.0;
/// A turn has full weight if the positions confirm this share of it. Then the least weight, and its exponent.
const CONFIRMED_SHARE: f32 = 0.7;
const MIN_CONFIRMED: f32 = 0.01;
const CONFIRMED_EXPONENT: f32 = 2.0;
/// Steps after a forecast in which what came of the surprise is looked for.
const OUTCOME_STEPS: usize = 20;
/// What the log score loses if the vessel gained speed, and if it made one turn and no more.
const SPEEDING_UP_PENALTY: f32 = 0.3;
const SINGLE_TURN_PENALTY: f32 = 0.2;
/// Metres off its line that double the weight, before its exponent.
const EXCURSION_UNIT_M: f32 = 500.0;
/// An event starts when the change reaches this share of its greatest, counted up to so many degrees or knots.
const ONSET_SHARE: f32 = 0.2;
const MAX_ONSET_CHANGE: f32 = 60.0;
/// It goes on while two steps bring this share of that change.
const STILL_CHANGING_SHARE: f32 = 0.7;
/// Steps before an event that show the speed that the vessel was making.
const EARLIER_STEPS: usize = 30;
/// With fewer vessels than this sailing alike, history is thin.
const THIN_SUPPORT: f32 = 0.5;
/// A vessel swung back if it ended within this share of its widest turn, unless that was all the way round.
const SWUNG_BACK_SHARE: f64 = 0.3;
const ROUND_TURN_DEG: f32 = 300.0;

struct Surprise<'a> {
    track: &'a Track,
    from: usize,
    prediction: &'a StepForecast,
    output: Output,
    outcome: f32,
}

fn hits(context: &VoyageContext, kind: Kind, outputs: &[Output]) -> Vec<Hit> {
    let mut peaks = Vec::new();
    // Between sparser reports a manoeuvre cannot be seen, only what came of it.
    let is_dense =
        |forecast: &&TrackForecast| forecast.track.cadence == Cadence::Minute && context.voyage.shows_manoeuvres();
    for forecast in context.forecasts.iter().filter(is_dense) {
        for (from, step, prediction) in forecast.seen() {
            for &output in outputs {
                let Some(outcome) = output.outcome(&forecast.track, from) else { continue };
                let surprise = Surprise { track: &forecast.track, from, prediction, output, outcome };
                if let Some(size) = surprise.size().filter(|_| surprise.has_true_speeds()) {
                    let before = log_predictability(step, prediction) + context.steadiness.apart_from(step.time);
                    peaks.push((size.ln() + before + surprise.log_severity(forecast), step.time, surprise));
                }
            }
        }
    }
    events(peaks, SAME_EVENT_S, move |log_score, surprise| {
        let hit = surprise.hit(kind, log_score);
        Hit { log_score: log_score + if hit.thin { sea_room(context, hit.at) } else { 0.0 }, ..hit }
    })
}

fn for_waiting_place(context: &VesselContext, hit: &Hit) -> f32 {
    let waited = context.waiting.others(context.log.vessel, State::Stopped, hit.at, [hit.start, hit.end]);
    -(waited / FEW_WAITING).max(1.0).ln()
}

/// Where history says little, open sea stands in for the vessels that would have shown that nobody manoeuvres there.
fn sea_room(context: &VoyageContext, at: LonLat) -> f32 {
    if context.history.covers(at, WELL_SAILED_VESSELS) || is_land(at) {
        return 0.0;
    }
    SUPPORT_EXPONENT * (OPEN_SEA_SUPPORT * (distance_to_shore(at, OPEN_SEA_M) / OPEN_SEA_M) as f32).ln_1p()
}

/// The logarithm of how sure one could be, beforehand, that this vessel would simply carry on.
fn log_predictability(step: &Step, prediction: &StepForecast) -> f32 {
    let allowed_turning = prediction.interval(Output::Turning)[1].max(0.0) / TURNING_UNIT_DEG;
    let others = prediction.neighbours.usual(Output::Turning) / TURNING_UNIT_DEG
        + prediction.neighbours.usual(Output::Speed(2)) / (SPEED_UNIT_SHARE * step.sog);
    SUPPORT_EXPONENT * prediction.neighbours.support().ln_1p()
        - ALLOWED_TURNING_EXPONENT * allowed_turning.ln_1p()
        - EPISTEMIC_EXPONENT * prediction.epistemic_score.ln_1p()
        - LOCAL_MANOEUVRES_EXPONENT * others.ln_1p()
        + (step.sog / FULL_WEIGHT_KN).min(1.0).ln()
}

impl Surprise<'_> {
    /// The miss, against the forecast's own interval widened by what no watch officer would remark on.
    fn size(&self) -> Option<f32> {
        let (expected, [low, high]) = (self.prediction.expected(self.output), self.prediction.interval(self.output));
        let (miss, allowed) = if self.outcome > expected {
            (self.outcome - expected, high - expected)
        } else {
            (expected - self.outcome, expected - low)
        };
        let noise_floor = match self.output {
            Output::Speed(_) => NOISE_FLOOR_KN + NOISE_FLOOR_SPEED_SHARE * self.track.steps[self.from].sog,
            Output::Turning if self.outcome < expected => return None,
            Output::Turning => NOISE_FLOOR_TURNING_DEG,
            _ => NOISE_FLOOR_COURSE_DEG,
        };
        (miss > noise_floor && miss > allowed).then(|| miss / (allowed + noise_floor))
    }

    /// The logarithm of a weight for what came of the surprise.
    fn log_severity(&self, forecast: &TrackForecast) -> f32 {
        let (track, from) = (self.track, &self.track.steps[self.from]);
        let ahead = |minutes: usize| self.from + minutes.min(track.observed_after[self.from] as usize);
        let span = self.from..=ahead(self.output.steps());
        // A compass that flickers while the ship holds her line is no manoeuvre.
        let confirmed = || {
            if self.acted() {
                CONFIRMED_EXPONENT
                    * (track.confirmed_share(span.clone()) / CONFIRMED_SHARE).clamp(MIN_CONFIRMED, 1.0).ln()
            } else {
                0.0
            }
        };
        match self.output {
            // Losing way matters more than gaining it.
            Output::Speed(_) => {
                SPEED_LOST_EXPONENT
                    * ((from.sog + 1.0) / (track.speeds(self.from..=ahead(OUTCOME_STEPS))[0] + 1.0)).ln()
                    - if self.outcome > 0.0 { SPEEDING_UP_PENALTY } else { 0.0 }
            }
            Output::Turning => {
                confirmed() + EXCURSION_EXPONENT * (track.excursion(span.clone()) / EXCURSION_UNIT_M).ln_1p()
            }
            _ => {
                // One turn onto a course that others steer there is a choice of route.
                let joined = forecast
                    .standing_at(ahead(OUTCOME_STEPS))
                    .map_or(0.0, |(_, prediction)| prediction.neighbours.support());
                let once = track.excess_turning(self.from..=ahead(OUTCOME_STEPS)) < 0.5 * self.outcome.abs();
                confirmed() - if once { SINGLE_TURN_PENALTY + ROUTE_JOINED_EXPONENT * joined.ln_1p() } else { 0.0 }
            }
        }
    }

    /// The steps from where the change began to where the vessel was steady again.
    fn span(&self) -> (usize, usize) {
        let (track, from) = (self.track, self.from);
        let observed = track.observed_after[from] as usize;
        let horizon = from + self.output.steps().min(observed);
        let value =
            |i: usize| if matches!(self.output, Output::Speed(_)) { track.steps[i].sog } else { track.steered[i] };
        let change = |i: usize| (value(i) - value(from)).abs();
        let notable = ONSET_SHARE * (from..=horizon).map(change).fold(0.0, f32::max).min(MAX_ONSET_CHANGE);
        if !self.acted() {
            return (from, horizon);
        }
        let first = (from + 1..=horizon).find(|&i| change(i) >= notable).unwrap_or(horizon) - 1;
        let mut last = first + 1;
        for i in first + 2..=(first + MAX_EVENT_STEPS).min(from + observed) {
            let lying_slow = track.steps[i].sog < 0.5 * track.steps[from].sog;
            if lying_slow || (value(i) - value(i - 2)).abs() >= STILL_CHANGING_SHARE * notable {
                last = i;
            } else if i - last > SETTLING_STEPS && (i > horizon || self.output != Output::Turning) {
                break;
            }
        }
        (first, last)
    }

    /// Whether the vessel did something, as against failing to do what others do here.
    fn acted(&self) -> bool {
        self.outcome.abs() > 0.5 * self.prediction.expected(self.output).abs()
    }

    /// Whether the positions bear out the highest speed reported around the event. If not, the fault is the receiver's.
    fn has_true_speeds(&self) -> bool {
        let steps = &self.track.steps;
        let around = self.from.saturating_sub(1)..=(self.from + MAX_EVENT_STEPS).min(steps.len() - 1);
        let run = |pair: &[Step]| (pair[0].at.distance(pair[1].at) / STEP / KNOT) as f32;
        let made_good = || median(steps[around.clone()].windows(2).map(run)).unwrap_or(0.0);
        let fastest = self.track.speeds(around.clone())[1];
        fastest < SUSPECT_KN
            || fastest < IMPOSSIBLE_KN
                && fastest
                    < made_good().max(self.track.speeds(self.from.saturating_sub(EARLIER_STEPS)..=self.from)[0])
                        + SUSPECT_EXCESS_KN
    }

    fn hit(&self, kind: Kind, log_score: f32) -> Hit {
        let ((first, last), steps) = (self.span(), &self.track.steps);
        let reason = match kind {
            Kind::Speed => self.speed_reason(first, last),
            Kind::Course => self.course_reason(first, last),
            _ => self.turning_reason(first, last),
        };
        let hit =
            Hit::new(kind, [steps[first].time, steps[last].time], steps[(first + last) / 2].at, log_score, reason);
        Hit { thin: self.prediction.neighbours.support() < THIN_SUPPORT, ..hit }
    }

    fn speed_reason(&self, first: usize, last: usize) -> String {
        let (sog, [slowest, fastest]) = (self.track.steps[self.from].sog, self.track.speeds(first..=last));
        let [low, high] = self.prediction.interval(self.output).map(|change| (sog + change).max(0.0));
        let slow = self.track.steps[first..=last].iter().filter(|step| step.sog < 0.5 * sog).count();
        let action = match (self.acted(), self.outcome < 0.0) {
            (false, _) => format!("Kept on at {sog:.1} kn"),
            (true, false) => format!("Sped up from {sog:.1} to {fastest:.1} kn"),
            (true, true) if slow < 3 => format!("Slowed from {sog:.1} to {slowest:.1} kn"),
            (true, true) => format!("Slowed from {sog:.1} to {slowest:.1} kn, under half speed for {slow} min,"),
        };
        format!("{action} where {low:.1} to {high:.1} kn was expected")
    }

    fn course_reason(&self, first: usize, last: usize) -> String {
        let (from, steered) = (&self.track.steps[self.from], &self.track.steered);
        let course = |change: f32| wrap_360(f64::from(from.cog + change).round());
        let [low, high] = self.prediction.interval(self.output).map(course);
        let changes = steered[first..=last].iter().map(|course| course - steered[self.from]);
        let widest = changes.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let side = if widest > 0.0 { "starboard" } else { "port" };
        let back =
            turn(from.cog.into(), self.track.steps[last].cog.into()).abs() < SWUNG_BACK_SHARE * f64::from(widest.abs());
        let action = match (self.acted(), back && widest.abs() < ROUND_TURN_DEG) {
            (false, _) => format!("Held {:03.0}°", course(0.0)),
            (true, true) => format!("Swung {:.0}° to {side} of {:03.0}° and back", widest.abs(), course(0.0)),
            (true, false) => format!("Turned {:.0}° to {side} from {:03.0}°", widest.abs(), course(0.0)),
        };
        format!("{action} at {:.0} kn where a course of {low:03.0}° to {high:03.0}° was expected", from.sog)
    }

    fn turning_reason(&self, first: usize, last: usize) -> String {
        let last_counted = last.max(self.from + self.output.steps().min(self.track.observed_after[self.from] as usize));
        let track = self.track;
        format!(
            "Turned through {:.0}° in {} for a net change of {:.0}°, where under {:.0}° of extra turning was expected",
            track.turning(first..=last_counted),
            words::duration((last_counted - first) as f64 * STEP),
            turn(track.steered[first].into(), track.steered[last_counted].into()).abs(),
            (self.prediction.interval(self.output)[1].max(1.0) / 5.0).ceil() * 5.0,
        )
    }
}
