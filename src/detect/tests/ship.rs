//! Scripts for the ship simulator, heard at any rate.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::ais::{Report, Vessel, Voyage};
use crate::geo::{KNOT, LonLat, wrap_360};
use crate::lanes::LaneGraph;
use crate::model::ForecasterSettings;
use crate::samples::ship::{Handling, Motion, Response};

pub const HOUR: f64 = 3600.0;
/// Seconds between reports, from a shore station and in a vendor's export.
pub const RATES: [f64; 2] = [30.0, HOUR];
pub const MID_ATLANTIC: LonLat = LonLat::new(-42.0, 30.0);
const TICK: f64 = 30.0;
/// Comes round at 20° a minute, and changes speed by a knot a minute.
const MERCHANT: Handling =
    Handling { helm: Response::at_rate(20.0 / 60.0), engine: Response::at_rate(1.0 / 60.0), turn_loss: 0.0 };
const INSTANT: Handling = Handling { helm: Response::with_lag(0.0), engine: Response::with_lag(0.0), turn_loss: 0.0 };

/// The true state at every tick.
#[derive(Clone)]
pub struct Ship(pub Vec<Report>);

impl Ship {
    /// Bound east at 12 kn.
    pub fn at(at: LonLat, hour: f64) -> Self {
        Self(vec![Report { status: Some(0), ..Report::new(hour * HOUR, at, 12.0, 90.0) }])
    }

    /// After a day on passage in open sea.
    pub fn on_passage() -> Self {
        Self::at(MID_ATLANTIC, 0.0).sail(24.0, 12.0, 90.0)
    }

    pub fn sail(self, hours: f64, knots: f32, course: f64) -> Self {
        self.obey(hours, MERCHANT, |_| (knots, course))
    }

    /// `next` gives each tick's speed and course from the last, and they take effect at once.
    pub fn steer(self, hours: f64, next: impl Fn(&Report) -> (f32, f64)) -> Self {
        self.obey(hours, INSTANT, next)
    }

    fn obey(mut self, hours: f64, handling: Handling, order: impl Fn(&Report) -> (f32, f64)) -> Self {
        for _ in 0..(hours * HOUR / TICK).round() as usize {
            let last = self.0[self.0.len() - 1];
            let (mut ship, (knots, course)) = (Motion::new(last.cog.into(), last.sog.into()), order(&last));
            ship.obey(ship.order_for(course, knots.into()), handling, TICK);
            self.0.push(Report {
                time: last.time + TICK,
                at: last.at.moved(ship.velocity(KNOT).map(|part| part * TICK)),
                sog: ship.speed as f32,
                cog: wrap_360(ship.course) as f32 % 360.0,
                ..last
            });
        }
        self
    }

    pub fn resume(self) -> Self {
        self.sail(24.0, 12.0, 90.0)
    }

    /// Changes what is reported between two hours. `change` is given the state at the first too.
    pub fn showing(mut self, [from, to]: [f64; 2], change: impl Fn(&Report, &Report) -> Report) -> Self {
        let first = *self.0.iter().find(|report| report.time >= from * HOUR).unwrap();
        self.0
            .iter_mut()
            .filter(|report| (from * HOUR..to * HOUR).contains(&report.time))
            .for_each(|report| *report = change(&first, report));
        self
    }

    pub fn unheard(mut self, [from, to]: [f64; 2]) -> Self {
        self.0.retain(|report| !(from * HOUR..to * HOUR).contains(&report.time));
        self
    }
}

/// Ships with the MMSIs 1 and up, each heard once in so many seconds, with a little noise.
pub fn heard(ships: &[Ship], interval: f64) -> Traffic {
    let (mut traffic, mut rng) = (Traffic::default(), StdRng::seed_from_u64(1));
    for (vessel, ship) in ships.iter().enumerate() {
        let noisy = |report: &Report| Report {
            at: report.at.moved([rng.random_range(-3.0..3.0), rng.random_range(-3.0..3.0)]),
            sog: (report.sog + rng.random_range(-0.1..0.1)).max(0.0),
            cog: (report.cog + rng.random_range(359.0..361.0)) % 360.0,
            ..*report
        };
        let reports: Vec<Report> = ship.0.iter().filter(|report| report.time % interval == 0.0).map(noisy).collect();
        let voyages = reports.chunk_by(|a, b| b.time - a.time <= (6.0 * HOUR).max(6.0 * interval));
        traffic.voyages.extend(voyages.map(|reports| Voyage { vessel, reports: reports.to_vec() }));
        traffic.vessels.push(Vessel {
            mmsi: vessel as u64 + 1,
            ship_type: Some(70),
            length: Some(180.0),
            ..Vessel::default()
        });
    }
    traffic
}

/// Ordinary ships that follow one another along the same two days' passage, a little apart.
pub fn followers(count: u32) -> Vec<Ship> {
    let ship = |i| Ship::at(MID_ATLANTIC.moved([0.0, 150.0 * f64::from(i)]), 2.0 * f64::from(i)).sail(48.0, 12.0, 90.0);
    (1..=count).map(ship).collect()
}

pub fn learned_from(traffic: &Traffic) -> Learned {
    let forecaster = ForecasterSettings { hidden: 8, max_epochs: 2, windows_per_epoch: 3000, ..Default::default() };
    let settings = LearnSettings { forecaster, ..LearnSettings::default() };
    Learned::learn(traffic, &LaneGraph::default(), &settings, None, &Progress::default()).unwrap()
}

/// What is listed at the default alarm rate, with nothing but these ships to learn from.
pub fn findings(ships: &[Ship], interval: f64) -> Vec<Finding> {
    let traffic = heard(ships, interval);
    listed(&learned_from(&traffic), &traffic, Thresholds::default().alarm_rate)
}
