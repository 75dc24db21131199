//! The default detector, end to end, on simulated traffic.

mod backends;
mod baltic;
mod expert;
mod kinds;
mod pairs;
mod rounding;
pub mod ship;
mod windows;

use super::*;
use crate::ais::Traffic;
use crate::jobs::Progress;

fn score(learned: &Learned, traffic: &Traffic) -> Scores {
    let progress = Progress::default();
    learned.score(traffic, Detector::Combined, &Surroundings::of(traffic, &progress).unwrap(), &progress).unwrap()
}

fn listed(learned: &Learned, traffic: &Traffic, alarm_rate: f64) -> Vec<Finding> {
    let scores = score(learned, traffic);
    let chosen = Thresholds { alarm_rate, ..Thresholds::default() }.select(&scores);
    chosen.iter().map(|&i| scores.findings[i].clone()).collect()
}
