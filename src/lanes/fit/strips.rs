//! An index that hands over the samples along a line, and few others.
//!
//! For each of a dozen directions, the samples that head roughly that way or against it are sorted into strips that run
//! in that direction. A lane then lies in a few strips, as one run of memory in each.

use rayon::prelude::*;

use super::sailing::Sample;
use crate::geo::{Segment, Xy};

const DIRECTIONS: usize = 12;
const DEGREES_APART: f64 = 180.0 / DIRECTIONS as f64;

pub struct StripIndex(Vec<Direction>);

/// A sample in its direction's frame, where x runs along the strips.
pub struct Entry {
    pub at: Xy,
    pub heading: [f32; 2],
    pub sample: u32,
}

struct Direction {
    axis: Xy,
    /// In order of strip, then x.
    entries: Vec<Entry>,
    /// Where each strip begins in `entries`, and where the last ends.
    starts: Vec<u32>,
    lowest: f64,
    width: f64,
}

impl StripIndex {
    /// `widest` is the sine of the greatest angle between a line and a sample that is wanted for it.
    pub fn new(samples: &[Sample], width: f64, widest: f64) -> Self {
        let directions: Vec<_> =
            (0..DIRECTIONS).map(|step| Xy::heading((step as f64 * DEGREES_APART) as f32)).collect();
        let sine = (widest.asin() + (DEGREES_APART / 2.0).to_radians()).sin();
        Self(directions.par_iter().map(|&axis| Direction::new(samples, axis, width, sine)).collect())
    }

    /// A line in the frame of the entries, and runs of them that include all those within `reach` of it.
    pub fn along(&self, line: &Segment, reach: f64) -> (Segment, impl Iterator<Item = &[Entry]>) {
        let course = line.direction.x.atan2(line.direction.y).to_degrees() + 360.0;
        let direction = &self.0[(course / DEGREES_APART).round() as usize % DIRECTIONS];
        let turn = |vector| turned(vector, direction.axis);
        let line = Segment { start: turn(line.start), direction: turn(line.direction), length: line.length };
        let strip = |y: f64| (((y - direction.lowest) / direction.width) as usize).min(direction.starts.len() - 2);
        let (low, high) = (line.start.y.min(line.end().y), line.start.y.max(line.end().y));
        let runs = (strip(low - reach)..=strip(high + reach)).map(move |strip| {
            let floor = direction.lowest + strip as f64 * direction.width;
            let [first, last] = line.x_range_within([floor - reach, floor + direction.width + reach]);
            let run = &direction.entries[direction.starts[strip] as usize..direction.starts[strip + 1] as usize];
            let run = &run[run.partition_point(|entry| entry.at.x < first - reach)..];
            &run[..run.partition_point(|entry| entry.at.x <= last + reach)]
        });
        (line, runs)
    }
}

fn turned(vector: Xy, axis: Xy) -> Xy {
    Xy::new(axis.dot(vector), axis.cross(vector))
}

impl Direction {
    fn new(samples: &[Sample], axis: Xy, width: f64, sine: f64) -> Self {
        let entry = |(sample, Sample { at, heading, .. }): (u32, &Sample)| {
            let Xy { x, y } = turned(*heading, axis);
            (y.abs() <= sine).then(|| Entry { at: turned(*at, axis), heading: [x as f32, y as f32], sample })
        };
        let mut entries: Vec<_> = (0..).zip(samples).filter_map(entry).collect();
        let [lowest, highest] =
            [f64::min, f64::max].map(|pick| entries.iter().map(|e| e.at.y).reduce(pick).unwrap_or(0.0));
        let width = width.max((highest - lowest) / 2e5);
        let strip = |y: f64| ((y - lowest) / width) as usize;
        entries.sort_unstable_by(|a, b| strip(a.at.y).cmp(&strip(b.at.y)).then(a.at.x.total_cmp(&b.at.x)));
        let starts = (0..=strip(highest) + 1).map(|start| entries.partition_point(|e| strip(e.at.y) < start) as u32);
        Self { axis, starts: starts.collect(), entries, lowest, width }
    }
}
