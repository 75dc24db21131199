//! What the signals are given to read.

use super::Steadiness;
use crate::ais::{Cadence, STEP, Vessel, Voyage};
use crate::baseline::{NeighbourIndex, Output};
use crate::detect::Surroundings;
use crate::encounters::UsualPasses;
use crate::model::{MEMORY_STEPS, TrackForecast};
use crate::motion::{Episode, MotionLog};
use crate::places::WaitingPlaces;

/// Steps ahead that a kept forecast speaks of.
const VALID_STEPS: f64 = 15.0;
/// Steps before an event in which it may already have been foreseen.
const LEAD_UP_STEPS: f64 = 30.0;

pub struct VoyageContext<'a> {
    pub vessel: &'a Vessel,
    pub voyage: &'a Voyage,
    pub history: &'a NeighbourIndex,
    pub steadiness: &'a Steadiness,
    /// With steps of a minute where the vessel was heard that often, and longer ones elsewhere.
    pub forecasts: &'a [TrackForecast],
}

pub struct VesselContext<'a> {
    pub log: &'a MotionLog<'a>,
    pub episodes: &'a [Episode],
    pub history: &'a NeighbourIndex,
    pub waiting: &'a WaitingPlaces,
    pub passes: &'a UsualPasses,
    /// The voyages of every ship that uses its MMSI, its own among them.
    pub under_same_mmsi: &'a [Voyage],
    /// The end of the traffic is the present.
    pub is_live: bool,
    pub surroundings: &'a Surroundings,
    pub steadiness: &'a Steadiness,
    pub expectations: &'a Expectations,
}

impl VesselContext<'_> {
    pub fn mmsi(&self) -> u64 {
        self.log.vessel.mmsi
    }
}

/// The little of each forecast that is kept for the signals that read a whole vessel.
#[derive(Debug, Clone, Copy)]
pub struct Expectation {
    time: f64,
    pub cadence: Cadence,
    /// The share of its speed that the vessel might lose over the next 15 steps, within the 90% interval.
    pub slowing: f32,
    /// The degrees by which its course might change to port and to starboard, likewise.
    pub altering: [f32; 2],
    /// The epistemic uncertainty of the next position, in metres.
    pub epistemic: f32,
}

/// In order of time.
#[derive(Debug, Default)]
pub struct Expectations(Vec<Expectation>);

impl Expectations {
    /// Seconds before a time that the forecasts leading to it depend on.
    pub const LOOK_BACK_S: f64 = (VALID_STEPS + LEAD_UP_STEPS + MEMORY_STEPS as f64) * STEP;

    /// From the forecasts of one voyage.
    pub fn of(forecasts: &[TrackForecast]) -> Self {
        let each = forecasts.iter().flat_map(|forecast| {
            forecast.seen().map(|(_, step, ahead)| Expectation {
                time: step.time,
                cadence: forecast.track.cadence,
                slowing: (-ahead.interval(Output::Speed(2))[0] / step.sog).clamp(0.0, 1.0),
                altering: ahead.interval(Output::Course(2)),
                epistemic: ahead.position_epistemic(),
            })
        });
        let mut all: Vec<Expectation> = each.collect();
        all.sort_by(|a, b| a.time.total_cmp(&b.time));
        Self(all)
    }

    /// Adds those of the vessel's next voyage.
    pub fn extend(&mut self, next: Self) {
        self.0.extend(next.0);
    }

    pub fn between(&self, start: f64, end: f64) -> &[Expectation] {
        let [first, last] = [start, end].map(|time| self.0.partition_point(|known| known.time < time));
        &self.0[first..last.max(first)]
    }

    /// The forecasts of the [`LEAD_UP_STEPS`] before a time.
    pub fn leading_to(&self, time: f64) -> &[Expectation] {
        self.before(time).map_or(&[], |last| self.between(last.time - LEAD_UP_STEPS * last.cadence.seconds(), time))
    }

    /// The last forecast made before a time, if it reaches that far.
    pub fn before(&self, time: f64) -> Option<&Expectation> {
        self.between(f64::MIN, time).last().filter(|last| time - last.time <= VALID_STEPS * last.cadence.seconds())
    }
}
