//! Gives a simulated ship its orders along a passage: legs, wheel-over points, giving way, and the incidents.

use rand::RngExt;

use super::schedule::{Mark, Passage};
use super::{Baltic, Incident, Rng, normal};
use crate::geo::{KNOT, LonLat, turn, wrap_360};
use crate::samples::ship::{Handling, Motion, Response, angle_to_regain_track};

/// Seconds between the states of a motion.
pub const TICK: f64 = 5.0;
/// Seconds in which the helm answers most of an error in course, and the engine one in speed.
const HELM_LAG: f64 = 25.0;
const ENGINE_LAG: f64 = 150.0;
/// The share of its speed that a hard turn costs.
const TURN_LOSS: f64 = 0.1;
/// A ship that is off its leg steers for a point this many metres ahead, by at most so many degrees.
const LOOK_AHEAD_M: f64 = 1500.0;
const MAX_CORRECTION_DEGREES: f64 = 35.0;
/// The share of passages on which a ship gives way, by keeping so many metres to starboard for so many seconds.
const GIVE_WAY_SHARE: f64 = 0.12;
const GIVE_WAY_M: f64 = 250.0;
const GIVE_WAY_S: f64 = 300.0;
/// Ships slow down within this many metres of Rostock.
pub const APPROACH: f64 = 5000.0;
const HARBOUR_KNOTS: f64 = 9.0;

#[derive(Clone, Copy)]
pub struct State {
    pub at: LonLat,
    pub course: f64,
    pub knots: f64,
}

/// Noise that forgets its past in `seconds`: an Ornstein-Uhlenbeck process.
struct Noise {
    value: f64,
    deviation: f64,
    seconds: f64,
}

impl Noise {
    fn step(&mut self, rng: &mut Rng) -> f64 {
        let share = TICK / self.seconds;
        self.value += normal(rng, self.deviation * (2.0 * share).sqrt()) - share * self.value;
        self.value
    }
}

/// The ship's state at each tick from its departure.
pub fn sail(passage: &Passage, rng: &mut Rng) -> Vec<State> {
    let (marks, small) = (&passage.marks, passage.trade.is_small_craft());
    let degrees_a_second = match passage.incident {
        _ if small => 1.0,
        Some(_) => 0.45,
        None => rng.random_range(0.25..0.45),
    };
    let unsteady = rng.random_range(0.6..1.5) * if small { 4.0 } else { 1.0 };
    let mut yaw = Noise { value: 0.0, deviation: 0.9 * unsteady, seconds: 120.0 };
    let mut surge = Noise { value: 0.0, deviation: 0.012 * unsteady, seconds: 600.0 };
    let gives_way =
        (passage.incident.is_none() && rng.random_bool(GIVE_WAY_SHARE)).then(|| rng.random_range(600.0..6000.0));

    let handling = Handling {
        helm: Response { lag: HELM_LAG, max_rate: degrees_a_second },
        engine: Response::with_lag(ENGINE_LAG),
        turn_loss: TURN_LOSS,
    };

    let mut at = marks[0].at;
    let mut ship = Motion::new(at.bearing(marks[1].at), speed_limited(at, marks[1].knots));
    let state = |at, ship: Motion| State { at, course: wrap_360(ship.course), knots: ship.speed };
    let mut states = vec![state(at, ship)];
    for (leg, ends) in marks.windows(2).enumerate() {
        let (from, to) = (ends[0].at, ends[1]);
        let bearing = from.bearing(to.at);
        let wheel_over = marks.get(leg + 2).map_or(0.0, |next: &Mark| {
            let radius = to.knots * KNOT / f64::to_radians(degrees_a_second);
            radius * (turn(bearing, to.at.bearing(next.at)).abs().min(120.0) / 2.0).to_radians().tan()
        });
        loop {
            let ([east, north], (sin, cos)) = (at.offset_to(to.at), bearing.to_radians().sin_cos());
            let (to_go, to_starboard) = (east * sin + north * cos, north * sin - east * cos);
            if to_go <= wheel_over {
                break;
            }
            let seconds = states.len() as f64 * TICK;
            let keep = |offset: f64| {
                bearing + angle_to_regain_track(to_starboard - offset, LOOK_AHEAD_M, MAX_CORRECTION_DEGREES)
            };
            let giving_way = gives_way.is_some_and(|from| (from..from + GIVE_WAY_S).contains(&seconds));
            let mut order = Motion::new(keep(if giving_way { GIVE_WAY_M } else { 0.0 }), speed_limited(at, to.knots));
            if let Some(incident) = passage.incident
                && let Some([start, end]) = incident.span()
                && (start..end).contains(&seconds)
            {
                act_out(incident, seconds - start, bearing, keep, &mut order);
            }
            let order = ship.order_for(order.course + yaw.step(rng), order.speed * (1.0 + surge.step(rng)));
            ship.obey(order, handling, TICK);
            at = at.moved(ship.velocity(KNOT).map(|part| part * TICK));
            states.push(state(at, ship));
        }
    }
    states
}

fn speed_limited(at: LonLat, knots: f64) -> f64 {
    let [east, north] = at.offset_to(Baltic::NODES[4]);
    let share = (east.hypot(north) / APPROACH).min(1.0);
    knots.min(HARBOUR_KNOTS + share * (knots - HARBOUR_KNOTS).max(0.0))
}

/// Changes the order so many seconds into an incident. `keep` gives the course for a distance to starboard of the leg.
fn act_out(incident: Incident, seconds: f64, bearing: f64, keep: impl Fn(f64) -> f64, order: &mut Motion) {
    let minutes = seconds / 60.0;
    match incident {
        Incident::Detour if minutes < 20.0 => order.course = keep(3000.0),
        Incident::Zigzag if minutes < 24.0 => {
            order.course = bearing + 40.0 * (minutes * 45.0).to_radians().cos().signum()
        }
        Incident::Loop if minutes < 15.0 => order.course = bearing + 24.0 * minutes,
        Incident::UTurn if minutes < 19.0 => order.course = bearing + 170.0,
        Incident::Drift if minutes < 34.0 => *order = Motion::new(bearing + 2.0 * minutes, 0.8),
        _ => {}
    }
}
