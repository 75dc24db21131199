//! Did the vessel steer, or change speed, as the forecaster expected?

use super::lasting::OPEN_SEA;
use super::{Calm, Expectations, Hit, Reads, Rules, Spec, VesselScene, VoyageScene, events};
use crate::ais::{Cadence, STEP, Step};
use crate::baseline::{IMPOSSIBLE_KNOTS, Output, State, TURNING_STEPS, Track};
use crate::detect::Kind;
use crate::geo::{KNOT, LonLat, distance_to_shore, is_land, turn, wrap_360};
use crate::model::{StepForecast, TrackForecast};
use crate::stats::median;
use crate::words;

/// Turning and diversion see many of the same events.
pub const COURSE: Spec = Spec {
    reads: Reads::Forecasts(|scene| hits(scene, Kind::Course, &[Output::Course(1), Output::Course(2)])),
    look_back: LOOK_BACK_S,
    look_ahead: Calm::LOOK_AHEAD,
    once_in_100_hours: 1.2,
    slope: 0.45,
    share: 0.4,
    rules: Rules { can_be_habit: true, ..Rules::DEFAULT },
};
pub const SPEED: Spec = Spec {
    reads: Reads::Forecasts(|scene| hits(scene, Kind::Speed, &[Output::Speed(1), Output::Speed(2)])),
    look_back: LOOK_BACK_S,
    look_ahead: Calm::LOOK_AHEAD,
    once_in_100_hours: 1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { can_be_habit: true, reweigh: for_waiting_place, ..Rules::DEFAULT },
};
pub const TURNING: Spec = Spec {
    reads: Reads::Forecasts(|scene| hits(scene, Kind::Turning, &[Output::Turning])),
    look_back: LOOK_BACK_S,
    look_ahead: Calm::LOOK_AHEAD,
    once_in_100_hours: 2.0,
    slope: 0.5,
    share: 1.7,
    rules: Rules { can_be_habit: true, ..Rules::DEFAULT },
};

// The exponents with which evidence multiplies into the score.
/// Other vessels have sailed like this here.
const SUPPORT: f32 = 0.6;
/// The forecaster already allowed for wandering.
const RESTLESS: f32 = 0.5;
/// The forecaster's epistemic uncertainty before the event.
const EPISTEMIC: f32 = 0.3;
/// Other vessels manoeuvre here.
const LOCAL_CUSTOM: f32 = 0.5;
/// The share of its speed that the vessel lost.
const WAY_LOST: f32 = 0.7;
/// How far the turning took it off its line.
const EXCURSION: f32 = 0.6;
/// Others steer the course that it turned onto.
const ROUTE_JOINED: f32 = 0.3;

/// A reported speed from this many knots is believed only within so many of the speed that the vessel was making.
const SUSPECT_KNOTS: f32 = 26.0;
const SUSPECT_EXCESS: f32 = 10.0;
/// An event is followed for at most this many steps, and ends after this many without a change.
const LONGEST: usize = 55;
const SETTLING: usize = 8;
/// With fewer vessels than this anywhere near, history is silent. Open sea then counts as so many that sailed on.
const WELL_SAILED: usize = 12;
const OPEN_SEA_SUPPORT: f32 = 3.0;
/// Where more vessels than this have stopped, a change of speed counts for less.
const FEW_WAITING: f32 = 2.0;
/// An event starts at most the longest horizon after the forecast that it belies.
const LOOK_BACK_S: f64 = TURNING_STEPS as f64 * STEP + Calm::LOOK_BACK.max(Expectations::LOOK_BACK);

struct Surprise<'a> {
    track: &'a Track,
    from: usize,
    outlook: &'a StepForecast,
    output: Output,
    outcome: f32,
}

fn hits(scene: &VoyageScene, kind: Kind, outputs: &[Output]) -> Vec<Hit> {
    let mut peaks = Vec::new();
    // Between sparser reports a manoeuvre cannot be seen, only what came of it.
    let is_dense =
        |forecast: &&TrackForecast| forecast.track.cadence == Cadence::Minute && scene.voyage.shows_manoeuvres();
    for forecast in scene.forecasts.iter().filter(is_dense) {
        for (from, step, outlook) in forecast.seen() {
            for &output in outputs {
                let Some(outcome) = output.outcome(&forecast.track, from) else { continue };
                let surprise = Surprise { track: &forecast.track, from, outlook, output, outcome };
                if let Some(size) = surprise.size().filter(|_| surprise.has_true_speeds()) {
                    let before = settled(step, outlook) + scene.calm.otherwise(step.time);
                    peaks.push((size.ln() + before + surprise.log_severity(forecast), step.time, surprise));
                }
            }
        }
    }
    events(peaks, 20.0 * STEP, move |log_score, surprise| {
        let hit = surprise.hit(kind, log_score);
        Hit { log_score: log_score + if hit.thin { sea_room(scene, hit.at) } else { 0.0 }, ..hit }
    })
}

fn for_waiting_place(scene: &VesselScene, hit: &Hit) -> f32 {
    let waited = scene.waiting.others(scene.log.vessel, State::Stopped, hit.at, [hit.start, hit.end]);
    -(waited / FEW_WAITING).max(1.0).ln()
}

/// Where history is silent, open sea stands in for the vessels that would have shown that nobody manoeuvres there.
fn sea_room(scene: &VoyageScene, at: LonLat) -> f32 {
    if scene.history.covers(at, WELL_SAILED) || is_land(at) {
        return 0.0;
    }
    SUPPORT * (OPEN_SEA_SUPPORT * (distance_to_shore(at, OPEN_SEA) / OPEN_SEA) as f32).ln_1p()
}

/// The logarithm of how sure one could be, beforehand, that this vessel would simply carry on.
fn settled(step: &Step, outlook: &StepForecast) -> f32 {
    let restless = outlook.interval(Output::Turning)[1].max(0.0) / 60.0;

    let others = outlook.neighbours.usual(Output::Turning) / 60.0
        + outlook.neighbours.usual(Output::Speed(2)) / (0.15 * step.sog);
    SUPPORT * outlook.neighbours.support().ln_1p()
        - RESTLESS * restless.ln_1p()
        - EPISTEMIC * outlook.epistemic_score.ln_1p()
        - LOCAL_CUSTOM * others.ln_1p()
        + (step.sog / 8.0).min(1.0).ln()
}

impl Surprise<'_> {
    /// The miss, against the forecast's own interval widened by what no watch officer would remark on.
    fn size(&self) -> Option<f32> {
        let (expected, [low, high]) = (self.outlook.expected(self.output), self.outlook.interval(self.output));
        let (miss, allowed) = if self.outcome > expected {
            (self.outcome - expected, high - expected)
        } else {
            (expected - self.outcome, expected - low)
        };
        let noise_floor = match self.output {
            Output::Speed(_) => 0.5 + 0.05 * self.track.steps[self.from].sog,
            Output::Turning if self.outcome < expected => return None,
            Output::Turning => 20.0,
            _ => 6.0,
        };
        (miss > noise_floor && miss > allowed).then(|| miss / (allowed + noise_floor))
    }

    /// The logarithm of a weight for what came of the surprise.
    fn log_severity(&self, forecast: &TrackForecast) -> f32 {
        let (track, from) = (self.track, &self.track.steps[self.from]);
        let ahead = |minutes: usize| self.from + minutes.min(track.observed_after[self.from] as usize);
        let span = self.from..=ahead(self.output.steps());
        // A compass that flickers while the ship holds her line is no manoeuvre.
        let real =
            || if self.acted() { 2.0 * (track.borne_out(span.clone()) / 0.7).clamp(0.01, 1.0).ln() } else { 0.0 };
        match self.output {
            // Losing way matters more than gaining it.
            Output::Speed(_) => {
                WAY_LOST * ((from.sog + 1.0) / (track.speeds(self.from..=ahead(20))[0] + 1.0)).ln()
                    - if self.outcome > 0.0 { 0.3 } else { 0.0 }
            }
            Output::Turning => real() + EXCURSION * (track.excursion(span.clone()) / 500.0).ln_1p(),
            _ => {
                // One turn onto a course that others steer there is a choice of route.
                let joined = forecast.ahead[ahead(20)].as_ref().map_or(0.0, |outlook| outlook.neighbours.support());
                let once = track.wasted_turning(self.from..=ahead(20)) < 0.5 * self.outcome.abs();
                real() - if once { 0.2 + ROUTE_JOINED * joined.ln_1p() } else { 0.0 }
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
        let notable = 0.2 * (from..=horizon).map(change).fold(0.0, f32::max).min(60.0);
        if !self.acted() {
            return (from, horizon);
        }
        let first = (from + 1..=horizon).find(|&i| change(i) >= notable).unwrap_or(horizon) - 1;
        let mut last = first + 1;
        for i in first + 2..=(first + LONGEST).min(from + observed) {
            let lying_slow = track.steps[i].sog < 0.5 * track.steps[from].sog;
            if lying_slow || (value(i) - value(i - 2)).abs() >= 0.7 * notable {
                last = i;
            } else if i - last > SETTLING && (i > horizon || self.output != Output::Turning) {
                break;
            }
        }
        (first, last)
    }

    /// Whether the vessel did something, as against failing to do what others do here.
    fn acted(&self) -> bool {
        self.outcome.abs() > 0.5 * self.outlook.expected(self.output).abs()
    }

    /// Whether the positions bear out the highest speed reported around the event. If not, the fault is the receiver's.
    fn has_true_speeds(&self) -> bool {
        let steps = &self.track.steps;
        let around = self.from.saturating_sub(1)..=(self.from + LONGEST).min(steps.len() - 1);
        let run = |pair: &[Step]| (pair[0].at.distance(pair[1].at) / STEP / KNOT) as f32;
        let made_good = || median(steps[around.clone()].windows(2).map(run)).unwrap_or(0.0);
        let fastest = self.track.speeds(around.clone())[1];
        fastest < SUSPECT_KNOTS
            || fastest < IMPOSSIBLE_KNOTS
                && fastest
                    < made_good().max(self.track.speeds(self.from.saturating_sub(30)..=self.from)[0]) + SUSPECT_EXCESS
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
        Hit { thin: self.outlook.neighbours.support() < 0.5, ..hit }
    }

    fn speed_reason(&self, first: usize, last: usize) -> String {
        let (sog, [slowest, fastest]) = (self.track.steps[self.from].sog, self.track.speeds(first..=last));
        let [low, high] = self.outlook.interval(self.output).map(|change| (sog + change).max(0.0));
        let slow = self.track.steps[first..=last].iter().filter(|step| step.sog < 0.5 * sog).count();
        let deed = match (self.acted(), self.outcome < 0.0) {
            (false, _) => format!("Kept on at {sog:.1} kn"),
            (true, false) => format!("Sped up from {sog:.1} to {fastest:.1} kn"),
            (true, true) if slow < 3 => format!("Slowed from {sog:.1} to {slowest:.1} kn"),
            (true, true) => format!("Slowed from {sog:.1} to {slowest:.1} kn, under half speed for {slow} min,"),
        };
        format!("{deed} where {low:.1} to {high:.1} kn was expected")
    }

    fn course_reason(&self, first: usize, last: usize) -> String {
        let (from, steered) = (&self.track.steps[self.from], &self.track.steered);
        let course = |change: f32| wrap_360(f64::from(from.cog + change).round());
        let [low, high] = self.outlook.interval(self.output).map(course);
        let changes = steered[first..=last].iter().map(|course| course - steered[self.from]);
        let widest = changes.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let side = if widest > 0.0 { "starboard" } else { "port" };
        let back = turn(from.cog.into(), self.track.steps[last].cog.into()).abs() < 0.3 * f64::from(widest.abs());
        let deed = match (self.acted(), back && widest.abs() < 300.0) {
            (false, _) => format!("Held {:03.0}°", course(0.0)),
            (true, true) => format!("Swung {:.0}° to {side} of {:03.0}° and back", widest.abs(), course(0.0)),
            (true, false) => format!("Turned {:.0}° to {side} from {:03.0}°", widest.abs(), course(0.0)),
        };
        format!("{deed} at {:.0} kn where a course of {low:03.0}° to {high:03.0}° was expected", from.sog)
    }

    fn turning_reason(&self, first: usize, last: usize) -> String {
        let last_counted = last.max(self.from + self.output.steps().min(self.track.observed_after[self.from] as usize));
        let track = self.track;
        format!(
            "Turned through {:.0}° in {} for a net change of {:.0}°, where under {:.0}° of extra turning was expected",
            track.turning(first..=last_counted),
            words::duration((last_counted - first) as f64 * STEP),
            turn(track.steered[first].into(), track.steered[last_counted].into()).abs(),
            (self.outlook.interval(self.output)[1].max(1.0) / 5.0).ceil() * 5.0,
        )
    }
}
