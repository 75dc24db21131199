//! The ship simulator: how a ship answers its helm and engine. The Baltic sample, the drills and the tests steer it.

use crate::geo::{east_north, turn};

/// A turn costs [`Handling::turn_loss`] in full while the ship is this many degrees or more off its ordered course.
const HARD_TURN_DEGREES: f64 = 30.0;

/// How a quantity follows its order: a first-order lag with a limited rate.
#[derive(Debug, Clone, Copy)]
pub struct Response {
    /// Seconds in which the error falls by a factor of e.
    pub lag: f64,
    /// The most change in a second.
    pub max_rate: f64,
}

impl Response {
    pub const fn with_lag(lag: f64) -> Self {
        Self { lag, max_rate: f64::INFINITY }
    }

    pub const fn at_rate(max_rate: f64) -> Self {
        Self { lag: 0.0, max_rate }
    }

    fn follow(self, value: f64, ordered: f64, seconds: f64) -> f64 {
        let wanted = if self.lag > seconds { value + (ordered - value) * seconds / self.lag } else { ordered };
        wanted.clamp(value - self.max_rate * seconds, value + self.max_rate * seconds)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Handling {
    pub helm: Response,
    /// A change of set takes hold in the same way.
    pub engine: Response,
    /// The share of its speed that a hard turn costs.
    pub turn_loss: f64,
}

/// What a ship is doing, or is ordered to do. Its caller chooses north and the unit of speed, and keeps its position.
#[derive(Debug, Clone, Copy)]
pub struct Motion {
    /// Degrees clockwise, counted on past 360 so that a round turn can be ordered.
    pub course: f64,
    pub speed: f64,
    /// Current and leeway, in metres a second east and north.
    pub set: [f64; 2],
}

impl Motion {
    pub const fn new(course: f64, speed: f64) -> Self {
        Self { course, speed, set: [0.0; 2] }
    }

    /// The order to come round to a course by the shorter way.
    pub fn order_for(&self, course: f64, speed: f64) -> Self {
        Self::new(self.course + turn(self.course, course), speed)
    }

    /// Follows an order for one step of the simulation.
    pub fn obey(&mut self, order: Self, handling: Handling, seconds: f64) {
        let loss = handling.turn_loss * ((order.course - self.course).abs() / HARD_TURN_DEGREES).min(1.0);
        self.course = handling.helm.follow(self.course, order.course, seconds);
        self.speed = handling.engine.follow(self.speed, order.speed * (1.0 - loss), seconds);
        self.set = [0, 1].map(|axis| handling.engine.follow(self.set[axis], order.set[axis], seconds));
    }

    /// Metres a second over the ground, east and north, where a speed of 1 is `unit` metres a second.
    pub fn velocity(&self, unit: f64) -> [f64; 2] {
        let [east, north] = east_north(self.course, self.speed * unit);
        [east + self.set[0], north + self.set[1]]
    }
}

/// Line-of-sight guidance: the degrees to starboard of a track's course, up to `most`, that head a ship lying so many
/// metres to starboard of it for the point `ahead` metres further on.
pub fn angle_to_regain_track(to_starboard: f64, ahead: f64, most: f64) -> f64 {
    (-to_starboard / ahead).atan().to_degrees().clamp(-most, most)
}

#[cfg(test)]
mod tests {
    use super::*;

    const HANDLING: Handling =
        Handling { helm: Response::at_rate(0.5), engine: Response::with_lag(200.0), turn_loss: 0.0 };

    fn after(seconds: u32, mut ship: Motion, order: Motion) -> Motion {
        (0..seconds).for_each(|_| ship.obey(order, HANDLING, 1.0));
        ship
    }

    #[test]
    fn a_ship_turns_at_its_rate_and_loses_way_by_its_lag() {
        let ship = Motion::new(350.0, 12.0);
        assert_eq!(after(20, ship, ship.order_for(20.0, 12.0)).course, 360.0, "the shorter way is to starboard");
        assert_eq!(after(900, ship, Motion::new(-10.0, 12.0)).course, -10.0, "a round turn to port, and no further");
        let coasting = after(200, ship, Motion::new(350.0, 0.0));
        assert!((coasting.speed - 12.0 / std::f64::consts::E).abs() < 0.02, "{coasting:?}");
    }

    #[test]
    fn a_stopped_ship_goes_with_the_set() {
        let adrift = after(4000, Motion::new(90.0, 12.0), Motion { set: [0.0, -0.5], ..Motion::new(90.0, 0.0) });
        let [east, north] = adrift.velocity(1.0);
        assert!(east.abs() < 1e-3 && (north + 0.5).abs() < 1e-3);
    }
}
