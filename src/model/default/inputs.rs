//! The network's inputs at one step. Nothing here looks at a later step.
//!
//! The factors only bring each input to about ±1. Changing one makes every saved network wrong.

use crate::ais::ShipClass;
use crate::baseline::{NEIGHBOUR_FEATURES, NeighbourStats, Output, Track, asinh};
use crate::geo::turn;
use crate::lanes::{Associator, LaneFix};
use crate::model::net::Window;

/// Steps of history that the encoder reads.
pub const STEPS: usize = 8;
/// The most steps before a forecast that it depends on, through its context.
pub const MEMORY_STEPS: usize = 120;
/// Numbers at each of those steps.
pub const INPUTS: usize = 8;
/// Numbers about the whole window: the vessel's own past, and its neighbours.
pub const CONTEXT: usize = 27 + NEIGHBOUR_FEATURES;
/// The sizes up to which an input is linear. Beyond them it is logarithmic.
const LANE_OFFSET_UNIT_M: f32 = 500.0;
const LANE_ANGLE_UNIT_DEG: f32 = 4.0;
const STRAY_UNIT_M: f32 = 20.0;
const SPEED_RANGE_UNIT_KN: f32 = 0.5;
const TURNING_UNIT_DEG: f32 = 10.0;
/// The speed that is given as 0, and the greatest that is told apart.
const USUAL_SPEED_KN: f32 = 10.0;
const MAX_SPEED_KN: f32 = 40.0;
/// A lane's end is near within ten minutes' run, which is about this many metres for each knot.
const LANE_END_M_PER_KN: f32 = 300.0;

/// A track with each step's inputs worked out once, since windows overlap.
pub struct Inputs<'a> {
    track: &'a Track,
    class: ShipClass,
    lanes: Vec<Option<LaneFix>>,
    rows: Vec<[f32; INPUTS]>,
    /// Running totals of how far positions have strayed from the reported velocity, along and across.
    strayed: Vec<[f32; 2]>,
}

impl<'a> Inputs<'a> {
    pub fn new(track: &'a Track, class: ShipClass, associator: Option<&Associator>) -> Self {
        let steps = &track.steps;
        let lanes: Vec<_> = steps.iter().map(|step| associator?.nearest(step.at, step.cog)).collect();
        let (mut rows, mut strayed, mut total) =
            (Vec::with_capacity(steps.len()), Vec::with_capacity(steps.len()), [0.0; 2]);
        for (i, step) in steps.iter().enumerate() {
            let last = &steps[i.saturating_sub(1)];
            let [along, across] = track.residual(i.saturating_sub(1), i);
            let (sped, turned) = (step.sog - last.sog, turn(last.cog.into(), step.cog.into()) as f32);
            let metres_a_knot = (crate::geo::KNOT * crate::ais::STEP) as f32;
            total[0] += along - 0.5 * sped * metres_a_knot;
            total[1] += across - 0.5 * turned.to_radians().sin() * step.sog * metres_a_knot;
            strayed.push(total);
            rows.push([
                Output::Along(0).scale(along),
                Output::Across(0).scale(across),
                Output::Speed(0).scale(sped),
                Output::Course(0).scale(turned),
                step.sog.min(MAX_SPEED_KN) / USUAL_SPEED_KN - 1.0,
                f32::from(i > 0),
                lanes[i].map_or(0.0, |lane| 0.5 * asinh(lane.offset / LANE_OFFSET_UNIT_M)),
                lanes[i].map_or(0.0, |lane| 0.5 * asinh(lane.angle / LANE_ANGLE_UNIT_DEG)),
            ]);
        }
        Self { track, class, lanes, rows, strayed }
    }

    pub fn lane(&self, at: usize) -> Option<usize> {
        self.lanes[at].map(|lane| lane.edge)
    }

    pub fn fill(&self, at: usize, neighbours: &NeighbourStats, window: &mut Window) {
        for (slot, back) in (0..STEPS).rev().enumerate() {
            if let Some(i) = at.checked_sub(back) {
                window.inputs[slot * INPUTS..][..INPUTS].copy_from_slice(&self.rows[i]);
                window.categories[slot] = self.lane(i).map_or(0, |edge| edge as u32 + 1);
            }
        }
        let features = self.own_past(at).into_iter().chain(neighbours.features(&self.track.steps[at]));
        window.context.iter_mut().zip(features).for_each(|(slot, value)| *slot = value);
    }

    fn own_past(&self, at: usize) -> [f32; CONTEXT - NEIGHBOUR_FEATURES] {
        let (track, last) = (self.track, |minutes: usize| at.saturating_sub(minutes)..=at);
        let mean = |minutes, value: &dyn Fn(usize) -> f32| {
            last(minutes).map(value).sum::<f32>() / (minutes.min(at) + 1) as f32
        };
        // Where the last few positions say the vessel should be: one late report does not move this.
        let strayed = |minutes, axis: usize| {
            asinh(mean(minutes, &|i| self.strayed[i][axis] - self.strayed[at][axis]) / STRAY_UNIT_M)
        };
        let noise = |column: usize| mean(30, &|i| self.rows[i][column].abs());
        let speed_range = |minutes| {
            let [low, high] = track.speeds(last(minutes));
            0.5 * asinh((high - low) / SPEED_RANGE_UNIT_KN)
        };
        let turning = |minutes| 0.5 * asinh(track.turning(last(minutes)) / TURNING_UNIT_DEG);
        let ([sog_5, cog_5], [sog_20, cog_20]) = (track.mean_change(at, last(5)), track.mean_change(at, last(20)));
        let class = |classes: &[ShipClass]| f32::from(classes.contains(&self.class));
        [
            0.5 * (track.steps[at].sog + 0.5).ln(),
            0.3 * (at.min(MEMORY_STEPS) as f32 + 1.0).ln(),
            strayed(3, 0),
            strayed(3, 1),
            strayed(10, 0),
            strayed(10, 1),
            self.rows[at][0],
            self.rows[at][1],
            noise(0),
            noise(1),
            noise(2),
            noise(3),
            Output::Speed(1).scale(sog_5),
            Output::Course(1).scale(cog_5),
            Output::Speed(2).scale(sog_20),
            Output::Course(2).scale(cog_20),
            turning(10),
            turning(30),
            turning(MEMORY_STEPS),
            speed_range(10),
            speed_range(30),
            speed_range(MEMORY_STEPS),
            f32::from(self.lanes[at].is_some()),
            self.lanes[at].map_or(0.0, |lane| {
                (-lane.to_end.max(0.0) / (LANE_END_M_PER_KN * track.steps[at].sog + LANE_END_M_PER_KN)).exp()
            }),
            class(&[ShipClass::Cargo, ShipClass::Tanker]),
            class(&[ShipClass::Passenger]),
            class(&[ShipClass::Fishing, ShipClass::Service, ShipClass::Pleasure]),
        ]
    }
}
