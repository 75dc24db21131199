//! Did the vessel steer, or change speed, as the forecaster expected?

use super::scene::Scene;
use super::{Hit, Signal, events, weight};
use crate::ais::{STEP, Step};
use crate::baseline::{Output, Track};
use crate::geo::{turn, wrap_360};
use crate::model::{StepForecast, TrackForecast};
use crate::words;

/// An event is followed for at most this many steps, and ends after this many without a change.
const LONGEST: usize = 55;
const SETTLING: usize = 8;

struct Surprise<'a> {
    track: &'a Track,
    from: usize,
    outlook: &'a StepForecast,
    output: Output,
    outcome: f32,
}

pub fn hits(scene: &Scene) -> Vec<Hit> {
    let signals = [
        (Signal::Course, &[Output::Course(1), Output::Course(2)][..]),
        (Signal::Speed, &[Output::Speed(1), Output::Speed(2)]),
        (Signal::Turning, &[Output::Turning]),
    ];
    let per_signal = signals.into_iter().flat_map(|(signal, outputs)| {
        let mut peaks = Vec::new();
        for forecast in &scene.forecasts {
            for (from, step, outlook) in forecast.seen() {
                for &output in outputs {
                    let Some(outcome) = output.outcome(&forecast.track, from) else { continue };
                    let surprise = Surprise { track: &forecast.track, from, outlook, output, outcome };
                    if let Some(size) = surprise.size() {
                        let before = settled(step, outlook) + scene.calm_otherwise(step.time);
                        let log_score = size.ln() + before + surprise.log_severity(forecast);
                        peaks.push((log_score, step.time, surprise));
                    }
                }
            }
        }
        events(peaks, 20.0 * STEP, move |log_score, surprise| surprise.hit(signal, log_score))
    });
    per_signal.collect()
}

/// The logarithm of how sure one could be, beforehand, that this vessel would simply carry on.
fn settled(step: &Step, outlook: &StepForecast) -> f32 {
    let restless = outlook.interval(Output::Turning)[1].max(0.0) / 60.0;

    let others = outlook.neighbours.usual(Output::Turning) / 60.0
        + outlook.neighbours.usual(Output::Speed(2)) / (0.15 * step.sog);
    weight::SUPPORT * outlook.neighbours.support().ln_1p()
        - weight::RESTLESS * restless.ln_1p()
        - weight::DOUBT * outlook.epistemic_score.ln_1p()
        - weight::LOCAL_CUSTOM * others.ln_1p()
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
        let span = self.from..=ahead(self.output.minutes());
        // A compass that flickers while the ship holds her line is no manoeuvre.
        let real =
            || if self.acted() { 2.0 * (track.borne_out(span.clone()) / 0.7).clamp(0.01, 1.0).ln() } else { 0.0 };
        match self.output {
            // Losing way matters more than gaining it.
            Output::Speed(_) => {
                weight::WAY_LOST * ((from.sog + 1.0) / (track.speeds(self.from..=ahead(20))[0] + 1.0)).ln()
                    - if self.outcome > 0.0 { 0.3 } else { 0.0 }
            }
            Output::Turning => real() + weight::EXCURSION * (track.excursion(span.clone()) / 500.0).ln_1p(),
            _ => {
                // One turn onto a course that others steer there is a choice of route.
                let joined = forecast.ahead[ahead(20)].as_ref().map_or(0.0, |outlook| outlook.neighbours.support());
                let once = track.wasted_turning(self.from..=ahead(20)) < 0.5 * self.outcome.abs();
                real() - if once { 0.2 + weight::ROUTE_JOINED * joined.ln_1p() } else { 0.0 }
            }
        }
    }

    /// The steps from where the change began to where the vessel was steady again.
    fn span(&self) -> (usize, usize) {
        let (track, from) = (self.track, self.from);
        let observed = track.observed_after[from] as usize;
        let horizon = from + self.output.minutes().min(observed);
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

    fn hit(&self, signal: Signal, log_score: f32) -> Hit {
        let ((first, last), steps) = (self.span(), &self.track.steps);
        let reason = match signal {
            Signal::Speed => self.speed_reason(first, last),
            Signal::Course => self.course_reason(first, last),
            _ => self.turning_reason(first, last),
        };
        let thin = self.outlook.neighbours.support() < 0.5;
        Hit {
            signal,
            start: steps[first].time,
            end: steps[last].time,
            at: steps[(first + last) / 2].at,
            log_score,
            reason,
            thin,
        }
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
        let last_counted =
            last.max(self.from + self.output.minutes().min(self.track.observed_after[self.from] as usize));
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
