//! The two classification tasks: their samples, and the rules that label them.
//!
//! No input says where a sample is or which way it points, so what is learned in one sea area holds in another.

use rand::{RngExt, rngs::StdRng};
use serde::{Deserialize, Serialize};

use super::Preparation;
use crate::ais::{Report, Step, UNDER_WAY, Voyage};
use crate::error::{Error, Result};
use crate::geo::{LonLat, NAUTICAL_MILE, turn};

/// A turn sample is this many courses, this many seconds apart.
const COURSES: usize = 60;
const COURSE_STEP_S: f64 = 3.0;
/// A new turn sample begins every so many courses.
const STRIDE: usize = 10;
const GAP_INPUTS: usize = 6;
/// A stretched turn lies within this power of two of the limit.
const STRETCH_OCTAVES: f32 = 0.6;
/// A stretched gap lies within this asinh of the limit: 10 seconds.
const STRETCH_ASINH_S: f32 = 3.0;
/// Speeds are divided by the paper's greatest.
const TOP_SPEED_KN: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Task {
    /// Does the course range over more than so many degrees in three minutes?
    Turn(f64),
    /// Are two reports more than so many seconds apart?
    Gap(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    pub start: f64,
    pub end: f64,
    pub at: LonLat,
    /// What the rule measures, in degrees or seconds.
    pub size: f64,
}

impl Task {
    pub fn name(self) -> &'static str {
        match self {
            Self::Turn(_) => "turn classifier",
            Self::Gap(_) => "on-off classifier",
        }
    }

    pub fn limit(self) -> f64 {
        let (Self::Turn(limit) | Self::Gap(limit)) = self;
        limit
    }

    pub fn check(self) -> Result<()> {
        match self {
            Self::Turn(1.0..=360.0) | Self::Gap(1.0..=21_600.0) => Ok(()),
            Self::Turn(angle) => Err(Error::other(format!("an unusual turn must be from 1° to 360°, not {angle}°"))),
            Self::Gap(gap) => Err(Error::other(format!("an on-off gap must be from 1 s to 21,600 s, not {gap} s"))),
        }
    }

    /// The rule's label.
    pub fn is_anomalous(self, sample: &Sample) -> bool {
        sample.size > self.limit()
    }

    /// The sizes of the network's layers, from its inputs to its two classes.
    pub(super) fn layers(self) -> &'static [usize] {
        match self {
            Self::Turn(_) => &[COURSES, 128, 128, 128, 2],
            Self::Gap(_) => &[GAP_INPUTS, 128, 2],
        }
    }

    /// A voyage's samples under way, in order of time, and a row of inputs for each.
    pub(super) fn samples(self, voyage: &Voyage, preparation: &Preparation) -> (Vec<Sample>, Vec<f32>) {
        let mut inputs = Vec::new();
        let samples = match self {
            Self::Turn(angle) => {
                let runs = preparation.runs(voyage, COURSE_STEP_S);
                let windows = runs.iter().flat_map(|run| run.windows(COURSES).step_by(STRIDE));
                // A vessel at rest reports any course.
                let moving = windows.filter(|steps| steps.iter().all(|step| step.sog >= UNDER_WAY));
                moving.map(|steps| turn_sample(steps, angle, &mut inputs)).collect()
            }
            Self::Gap(gap) => {
                let pairs =
                    voyage.reports.windows(2).filter(|pair| pair.iter().all(|report| preparation.keeps(report)));
                // A vessel at rest may report only every three minutes.
                let moving = pairs.filter(|pair| pair[0].sog.max(pair[1].sog) >= UNDER_WAY);
                moving.map(|pair| gap_sample(&pair[0], &pair[1], gap, &mut inputs)).collect()
            }
        };
        (samples, inputs)
    }

    /// Makes a training sample from a real one by stretching it to a size near the limit, and gives its label.
    pub(super) fn stretch(self, inputs: &mut [f32], rng: &mut StdRng) -> bool {
        match self {
            Self::Turn(_) => {
                if rng.random() {
                    inputs.reverse();
                }
                let size = range(inputs.iter().map(|&input| input.into())) as f32;
                let factor = rng.random_range(-STRETCH_OCTAVES..STRETCH_OCTAVES).exp2() / size.max(0.01);
                let signed = if rng.random() { factor } else { -factor };
                inputs.iter_mut().for_each(|input| *input *= signed);
                size * factor > 1.0
            }
            Self::Gap(_) => {
                inputs[0] = rng.random_range(-STRETCH_ASINH_S..STRETCH_ASINH_S);
                inputs[0] > 0.0
            }
        }
    }
}

/// Courses are unwrapped before their range is taken, so that a turn across north counts in full.
fn turn_sample(steps: &[Step], angle: f64, inputs: &mut Vec<f32>) -> Sample {
    let mut courses = [0.0; COURSES];
    for i in 1..COURSES {
        courses[i] = courses[i - 1] + turn(steps[i - 1].cog.into(), steps[i].cog.into());
    }
    let mean = courses.iter().sum::<f64>() / COURSES as f64;
    inputs.extend(courses.map(|course| ((course - mean) / angle).clamp(-3.0, 3.0) as f32));
    Sample { start: steps[0].time, end: steps[COURSES - 1].time, at: steps[COURSES / 2].at, size: range(courses) }
}

fn gap_sample(before: &Report, after: &Report, gap: f64, inputs: &mut Vec<f32>) -> Sample {
    let seconds = after.time - before.time;
    let [east, north] = before.at.offset_to(after.at).map(|metres| metres / NAUTICAL_MILE);
    let (sin, cos) = f64::from(before.cog).to_radians().sin_cos();
    let row: [f64; GAP_INPUTS] = [
        // Fine near the limit and coarse far from it, since gaps run from seconds to hours.
        (seconds - gap).asinh(),
        (east * sin + north * cos).asinh(),
        (east * cos - north * sin).asinh(),
        turn(before.cog.into(), after.cog.into()) / 180.0,
        f64::from(before.sog) / TOP_SPEED_KN,
        f64::from(after.sog) / TOP_SPEED_KN,
    ];
    inputs.extend(row.map(|input| input as f32));
    Sample { start: before.time, end: after.time, at: before.at, size: seconds }
}

fn range(values: impl IntoIterator<Item = f64>) -> f64 {
    let widen = |(least, most): (f64, f64), value| (least.min(value), most.max(value));
    let (least, most) = values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    most - least
}

#[cfg(test)]
mod tests {
    use super::*;

    fn voyage(at: LonLat, courses: &[f32], seconds: f64) -> Voyage {
        let report = |(i, &cog)| Report::new(f64::from(i) * seconds, at, 12.0, cog);
        Voyage { vessel: 0, reports: (0..).zip(courses).map(report).collect() }
    }

    #[test]
    fn turns_across_north_match_numpys_unwrap() {
        // np.ptp(np.unwrap(courses, period=360))
        let cases: [(&[f32], f64); 4] = [
            (&[350.0, 10.0], 20.0),
            (&[20.0, 355.0, 340.0, 5.0], 40.0),
            (&[100.0, 130.0, 90.0, 95.0], 40.0),
            (&[300.0, 60.0, 180.0, 290.0], 350.0),
        ];
        for (courses, angle) in cases {
            let voyage = voyage(LonLat::default(), courses, 177.0 / (courses.len() - 1) as f64);
            let reported = Voyage {
                reports: voyage.reports.iter().map(|r| Report { time: (r.time / 3.0).round() * 3.0, ..*r }).collect(),
                ..voyage
            };
            let (samples, _) = Task::Turn(30.0).samples(&reported, &Preparation::default());
            assert!(samples.len() == 1 && (samples[0].size - angle).abs() < 1e-3, "{courses:?}: {samples:?}");
        }
    }

    #[test]
    fn inputs_do_not_change_with_place_or_direction() {
        for task in [Task::Turn(30.0), Task::Gap(180.0)] {
            let inputs = |at, courses| task.samples(&voyage(at, courses, 200.0), &Preparation::default()).1;
            let (here, there) =
                (inputs(LonLat::new(12.0, 54.0), &[340.0, 25.0]), inputs(LonLat::new(-120.0, -3.0), &[100.0, 145.0]));
            assert!(!here.is_empty() && here.iter().zip(&there).all(|(a, b)| (a - b).abs() < 1e-5));
        }
    }
}
