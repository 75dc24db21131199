//! Logbooks of simulated ships.

mod activities;
mod dealings;
mod places;
mod roles;

use super::*;
use crate::ais::{Report, Traffic};
use crate::detect::tests::ship::{HOUR, MID_ATLANTIC, Ship, heard};
use crate::geo::{KNOT, LonLat};
use crate::jobs::Progress;

fn written(traffic: &Traffic) -> Logbook {
    Logbook::of_traffic(traffic, Classifier::shipped().unwrap(), &Progress::default()).unwrap()
}

fn activities(log: &VesselLog) -> Vec<Activity> {
    log.entries.iter().map(|entry| entry.activity).collect()
}

impl Ship {
    fn lying_at(at: LonLat, hour: f64) -> Self {
        Self(vec![Report::new(hour * HOUR, at, 0.0, 90.0)])
    }

    fn now(&self) -> Report {
        self.0[self.0.len() - 1]
    }

    fn make_for(self, goal: LonLat, knots: f32) -> Self {
        let hours = self.now().at.distance(goal) / (f64::from(knots) * KNOT) / HOUR;
        self.steer(hours, |last| (knots, last.at.bearing(goal)))
    }

    fn lie_fast(self, hours: f64) -> Self {
        self.steer(hours, |last| (0.0, last.cog.into()))
    }

    /// Round a circle of 140 m, once in six hours.
    fn swing(self, hours: f64) -> Self {
        self.steer(hours, |last| (0.08, f64::from(last.cog) + 0.5))
    }
}
