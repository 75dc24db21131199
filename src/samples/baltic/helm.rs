//! How a ship really moves: an autopilot that follows legs, with inertia, a limited rate of turn and some yaw.

use rand::RngExt;

use super::schedule::{Mark, Passage, sailed};
use super::{Baltic, Dice, Incident, normal};
use crate::geo::{KNOT, LonLat, turn, wrap_360};

/// Seconds between the states of a motion.
pub const TICK: f64 = 5.0;
/// Seconds in which the helm answers most of an error in course, and the engine one in speed.
const HELM_LAG: f64 = 25.0;
const ENGINE_LAG: f64 = 150.0;
/// Ships slow down within this many metres of Rostock.
const APPROACH: f64 = 5000.0;
const HARBOUR_KNOTS: f64 = 9.0;

#[derive(Clone, Copy)]
pub struct State {
    pub at: LonLat,
    pub course: f64,
    pub knots: f64,
}

/// What the autopilot is told.
struct Order {
    course: f64,
    knots: f64,
}

/// Noise that forgets its past in `seconds`: an Ornstein-Uhlenbeck process.
struct Wander {
    value: f64,
    deviation: f64,
    seconds: f64,
}

impl Wander {
    fn step(&mut self, dice: &mut Dice) -> f64 {
        let share = TICK / self.seconds;
        self.value += normal(dice, self.deviation * (2.0 * share).sqrt()) - share * self.value;
        self.value
    }
}

/// The ship's state at each tick from its departure.
pub fn sail(passage: &Passage, dice: &mut Dice) -> Vec<State> {
    let (marks, small) = (&passage.marks, passage.trade.is_small_craft());
    let degrees_a_second = match passage.incident {
        _ if small => 1.0,
        Some(_) => 0.45,
        None => dice.random_range(0.25..0.45),
    };
    let unsteady = dice.random_range(0.6..1.5) * if small { 4.0 } else { 1.0 };
    let mut yaw = Wander { value: 0.0, deviation: 0.9 * unsteady, seconds: 120.0 };
    let mut surge = Wander { value: 0.0, deviation: 0.012 * unsteady, seconds: 600.0 };
    // Now and then a ship gives way to another, by a few minutes' bend to starboard.
    let gives_way = (passage.incident.is_none() && dice.random_bool(0.12)).then(|| dice.random_range(600.0..6000.0));

    let start = marks[0].at;
    let mut ship = State { at: start, course: start.bearing(marks[1].at), knots: allowed(start, marks[1].knots) };
    let mut motion = vec![ship];
    for (leg, ends) in marks.windows(2).enumerate() {
        let (from, to) = (ends[0].at, ends[1]);
        let bearing = from.bearing(to.at);
        let wheel_over = marks.get(leg + 2).map_or(0.0, |next: &Mark| {
            let radius = to.knots * KNOT / f64::to_radians(degrees_a_second);
            radius * (turn(bearing, to.at.bearing(next.at)).abs().min(120.0) / 2.0).to_radians().tan()
        });
        loop {
            let ([east, north], (sin, cos)) = (ship.at.offset_to(to.at), bearing.to_radians().sin_cos());
            let (to_go, to_starboard) = (east * sin + north * cos, north * sin - east * cos);
            if to_go <= wheel_over {
                break;
            }
            let seconds = motion.len() as f64 * TICK;
            let keep =
                |offset: f64| bearing + ((offset - to_starboard) / 1500.0).atan().to_degrees().clamp(-35.0, 35.0);
            let giving_way = gives_way.is_some_and(|from| (from..from + 300.0).contains(&seconds));
            let mut order =
                Order { course: keep(if giving_way { 250.0 } else { 0.0 }), knots: allowed(ship.at, to.knots) };
            if let Some(incident) = passage.incident
                && let Some([start, end]) = incident.span()
                && (start..end).contains(&seconds)
            {
                misbehave(incident, seconds - start, bearing, keep, &mut order);
            }
            let error = turn(ship.course, order.course + yaw.step(dice));
            ship.course = wrap_360(ship.course + (error / HELM_LAG).clamp(-degrees_a_second, degrees_a_second) * TICK);
            // A hard turn costs way.
            let knots = order.knots * (1.0 + surge.step(dice)) * (1.0 - 0.1 * (error.abs() / 30.0).min(1.0));
            ship.knots += (knots - ship.knots) * TICK / ENGINE_LAG;
            ship.at = sailed(ship.at, ship.course, ship.knots * KNOT * TICK);
            motion.push(ship);
        }
    }
    motion
}

fn allowed(at: LonLat, knots: f64) -> f64 {
    let [east, north] = at.offset_to(Baltic::NODES[4]);
    let share = (east.hypot(north) / APPROACH).min(1.0);
    knots.min(HARBOUR_KNOTS + share * (knots - HARBOUR_KNOTS).max(0.0))
}

/// Changes the order so many seconds into an incident. `keep` gives the course for a distance to starboard of the leg.
fn misbehave(incident: Incident, seconds: f64, bearing: f64, keep: impl Fn(f64) -> f64, order: &mut Order) {
    let minutes = seconds / 60.0;
    match incident {
        Incident::Detour if minutes < 20.0 => order.course = keep(3000.0),
        Incident::Zigzag if minutes < 24.0 => {
            order.course = bearing + 40.0 * (minutes * 45.0).to_radians().cos().signum()
        }
        Incident::Loop if minutes < 15.0 => order.course = bearing + 24.0 * minutes,
        Incident::UTurn if minutes < 19.0 => order.course = bearing + 170.0,
        Incident::Drift if minutes < 34.0 => *order = Order { course: bearing + 2.0 * minutes, knots: 0.8 },
        _ => {}
    }
}
