//! An unbroken run of steps, and the measures of its motion.

use std::ops::RangeInclusive;

use crate::ais::{Cadence, STEP, Step, UNDER_WAY, Voyage, resample};
use crate::geo::{KNOT, LonLat, turn};

/// Swings of course smaller than this many degrees are yaw, not steering.
const YAW_DEG: f32 = 8.0;
/// Below this speed a turn counts for less, by the square of the speed.
const STEERAGE_KN: f32 = 2.0 * UNDER_WAY;
/// A ship that holds its speed varies by less than this share of it in a seaway.
const STEADY_SPEED_SHARE: f32 = 0.1;

pub struct Track {
    pub cadence: Cadence,
    pub steps: Vec<Step>,
    /// The course, unwrapped. Turns at a crawl count for little, because course is mostly noise there.
    pub steered: Vec<f32>,
    /// How many observed steps follow each step without a break.
    pub observed_after: Vec<u32>,
}

impl Step {
    /// Whether the vessel was being heard often enough for this step to be more than a guess.
    pub fn observed(&self, cadence: Cadence) -> bool {
        f64::from(self.gap) <= cadence.longest_gap()
    }

    /// The position so many metres beyond and to starboard of dead reckoning, `minutes` later.
    pub fn reckon(&self, minutes: usize, [along, across]: [f32; 2]) -> LonLat {
        let (sin, cos) = f64::from(self.cog).to_radians().sin_cos();
        let (along, across) = (self.run(minutes) + f64::from(along), f64::from(across));
        self.at.moved([along * sin + across * cos, along * cos - across * sin])
    }

    /// The inverse of [`Self::reckon`].
    pub fn residual(&self, minutes: usize, reached: LonLat) -> [f32; 2] {
        let (sin, cos) = f64::from(self.cog).to_radians().sin_cos();
        let [east, north] = self.at.offset_to(reached);
        [(east * sin + north * cos - self.run(minutes)) as f32, (east * cos - north * sin) as f32]
    }

    fn run(&self, minutes: usize) -> f64 {
        f64::from(self.sog) * KNOT * STEP * minutes as f64
    }
}

impl Track {
    pub fn all_of(voyage: &Voyage, cadence: Cadence) -> impl Iterator<Item = Self> {
        resample(voyage, cadence.seconds()).into_iter().map(move |steps| Self::new(steps, cadence))
    }

    pub fn new(steps: Vec<Step>, cadence: Cadence) -> Self {
        let mut steered = vec![0.0; steps.len()];
        for (i, pair) in steps.windows(2).enumerate() {
            let steerage = (pair[0].sog.min(pair[1].sog) / STEERAGE_KN).min(1.0).powi(2);
            steered[i + 1] = steered[i] + steerage * turn(pair[0].cog.into(), pair[1].cog.into()) as f32;
        }
        let mut observed_after = vec![0; steps.len()];
        for i in (1..steps.len()).rev() {
            observed_after[i - 1] = if steps[i].observed(cadence) { observed_after[i] + 1 } else { 0 };
        }
        Self { cadence, steps, steered, observed_after }
    }

    /// How far one step lies beyond and to starboard of dead reckoning from an earlier one, in metres for each minute
    /// of a step, which puts every cadence on about one scale.
    pub fn residual(&self, from: usize, to: usize) -> [f32; 2] {
        let minutes = self.cadence.minutes();
        self.steps[from].residual((to - from) * minutes, self.steps[to].at).map(|metres| metres / minutes as f32)
    }

    /// All the degrees turned, to either side, without yaw.
    pub fn turning(&self, span: RangeInclusive<usize>) -> f32 {
        // A backlash filter: the pointer moves only when the course leaves a dead band around it.
        let (mut pointer, mut travel) = (self.steered[*span.start()], 0.0);
        for &course in &self.steered[span] {
            let dragged = pointer.clamp(course - YAW_DEG / 2.0, course + YAW_DEG / 2.0);
            travel += (dragged - pointer).abs();
            pointer = dragged;
        }
        travel
    }

    /// The degrees turned beyond the net change of course. That counts only up to 90°, so turning back is excess too.
    pub fn excess_turning(&self, span: RangeInclusive<usize>) -> f32 {
        let net = turn(self.steered[*span.start()].into(), self.steered[*span.end()].into()).abs() as f32;
        (self.turning(span) - net.min(90.0)).max(0.0)
    }

    /// How far, from 0 to 1, the positions confirm the reported departures from the first course.
    pub fn confirmed_share(&self, span: RangeInclusive<usize>) -> f32 {
        let start = Step { sog: 0.0, ..self.steps[*span.start()] };
        let (mut agreed, mut claimed) = (1.0, 1.0);
        for pair in self.steps[span].windows(2) {
            let from = Step { at: pair[0].at, ..start };
            let aside = |to: LonLat| from.residual(1, to)[1];
            let reported =
                0.5 * (aside(pair[0].reckon(1, [0.0; 2])) + aside(Step { at: from.at, ..pair[1] }.reckon(1, [0.0; 2])));
            (agreed, claimed) = (agreed + reported * aside(pair[1].at), claimed + reported * reported);
        }
        (agreed / claimed).clamp(0.0, 1.0)
    }

    /// The furthest that the track lies from the straight line between its ends, in metres.
    pub fn excursion(&self, span: RangeInclusive<usize>) -> f32 {
        let (first, last) = (self.steps[*span.start()], self.steps[*span.end()]);
        let line = Step { cog: first.at.bearing(last.at) as f32, ..first };
        self.steps[span].iter().map(|step| line.residual(0, step.at)[1].abs()).fold(0.0, f32::max)
    }

    /// Whether the vessel was heard throughout so many steps after one, and held its course and speed.
    pub fn is_steady(&self, from: usize, steps: usize) -> bool {
        self.observed_after[from] as usize >= steps && {
            let ([slowest, fastest], courses) = (self.speeds(from..=from + steps), &self.steered[from..=from + steps]);
            let [port, starboard] = [f32::min, f32::max].map(|pick| courses.iter().copied().fold(courses[0], pick));
            starboard - port < YAW_DEG && fastest - slowest < STEADY_SPEED_SHARE * fastest
        }
    }

    /// The least and the greatest speed.
    pub fn speeds(&self, span: RangeInclusive<usize>) -> [f32; 2] {
        self.steps[span].iter().fold([f32::INFINITY, 0.0], |[low, high], step| [low.min(step.sog), high.max(step.sog)])
    }

    /// The mean speed and course over a span, less those at step `from`.
    pub fn mean_change(&self, from: usize, span: RangeInclusive<usize>) -> [f32; 2] {
        let count = span.clone().count() as f32;
        let sums = span.fold([0.0; 2], |[sog, cog], i| {
            [sog + self.steps[i].sog - self.steps[from].sog, cog + self.steered[i] - self.steered[from]]
        });
        sums.map(|sum| sum / count)
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// A track that sails the given speed and course at each minute.
    pub fn sailed(motion: impl IntoIterator<Item = (f32, f32)>) -> Track {
        let mut at = LonLat::new(179.9, 55.0);
        let steps = motion.into_iter().enumerate().map(|(i, (sog, cog))| {
            let step = Step { time: i as f64 * STEP, at, sog, cog: cog.rem_euclid(360.0), gap: 10.0 };
            at = step.reckon(1, [0.0; 2]);
            step
        });
        Track::new(steps.collect(), Cadence::Minute)
    }

    #[test]
    fn a_circle_is_wasted_and_neither_a_waypoint_nor_yaw_is() {
        let wasted = |course: fn(f32) -> f32| sailed((0..=30).map(|i| (12.0, course(i as f32)))).excess_turning(0..=30);
        assert_eq!(wasted(|i| 350.0 + 12.0 * i), 360.0 - YAW_DEG / 2.0);
        assert_eq!(wasted(|i| 340.0 + (6.0 * i).min(60.0)), 0.0);
        assert_eq!(wasted(|i| 3.0 * (i * 2.0).sin()), 0.0);
    }

    #[test]
    fn a_residual_undoes_reckoning() {
        let step = sailed([(20.0, 80.0)]).steps[0];
        let [along, across] = step.residual(30, step.reckon(30, [-400.0, 900.0]));
        assert!((along + 400.0).abs() < 0.01 && (across - 900.0).abs() < 0.01);
        assert!(step.reckon(0, [0.0, 100.0]).lat < step.at.lat, "starboard of east is south");
    }
}
