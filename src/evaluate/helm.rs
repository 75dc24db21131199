//! Sails a real voyage again under other orders, at a ship's rates of turn and acceleration.
//!
//! The ship's state is kept relative to the voyage it really made, so that it can rejoin it, and its reported speed and
//! course always agree with its positions.

use super::sites::Site;
use crate::ais::{Report, Voyage};
use crate::geo::{KNOT, LonLat, wrap_180, wrap_360};

/// Seconds in one step of the simulation.
const TICK: f64 = 2.0;

/// One order, which stands for so many seconds after the ship has come round to its heading.
#[derive(Debug, Clone, Copy)]
pub struct Order {
    /// Degrees to starboard of the real course, counted on past 360 for a round turn.
    pub heading: f64,
    /// A share of the real speed.
    pub speed: f64,
    pub seconds: f64,
    /// Metres a second of current and leeway, ahead and to starboard.
    pub set: [f64; 2],
}

impl Order {
    pub fn new(heading: f64, speed: f64, minutes: f64) -> Self {
        Self { heading, speed, seconds: 60.0 * minutes, set: [0.0; 2] }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Handling {
    /// Degrees a second.
    pub turn_rate: f64,
    /// Seconds in which a difference from the ordered speed falls by a factor of e.
    pub inertia: f64,
}

#[derive(Debug, Clone, Copy)]
struct State {
    /// When the real ship was abreast of here.
    abreast: f64,
    /// Metres to starboard of the real track.
    aside: f64,
    heading: f64,
    speed: f64,
    set: [f64; 2],
}

/// The voyage's reports with `orders` carried out from the site's start, and the time at which the ship is back on its track.
///
/// `None` if the orders take it past the end of what was heard of the real voyage.
pub fn sail(voyage: &Voyage, site: &Site, orders: &[Order], handling: Handling) -> Option<(Vec<Report>, f64)> {
    let start = site.start;
    let course = f64::from(voyage.at(start)?.cog).to_radians();
    let starboard = [course.cos(), -course.sin()];
    let mut state = State { abreast: start, aside: 0.0, heading: 0.0, speed: 1.0, set: [0.0; 2] };
    let mut reports = voyage.between(voyage.start(), start).to_vec();
    let (mut orders, mut held, mut time) = (orders, 0.0, start);
    let mut heard = cadence(voyage, site).peekable();
    while !(orders.is_empty() && state.is_back()) {
        let real = voyage
            .at(state.abreast)
            .filter(|real| f64::from(real.gap) <= site.longest_gap && time - start < site.context());
        // A voyage may well leave the receiver's range while the ship is still working its way back.
        let Some(real) = real else { return orders.is_empty().then_some((reports, time)) };
        let way = (f64::from(real.sog) * KNOT).max(0.5);
        let order = orders.first().copied().unwrap_or_else(|| state.homing(way));
        let [pace, sideways] = state.obey(order, handling, way);

        let (sin, cos) = f64::from(real.cog).to_radians().sin_cos();
        let velocity = [pace * way * sin + sideways * starboard[0], pace * way * cos + sideways * starboard[1]];
        let at = real.at.moved(starboard.map(|part| part * state.aside));
        while let Some(when) = heard.next_if(|&when| when < time + TICK) {
            let last = *reports.last()?;
            reports.push(report(last, when, at.moved(velocity.map(|part| part * (when - time))), velocity));
        }
        (state.abreast, state.aside, time) = (state.abreast + pace * TICK, state.aside + sideways * TICK, time + TICK);
        held += if state.heading == order.heading { TICK } else { 0.0 };
        if let Some((_, rest)) = orders.split_first().filter(|_| held > order.seconds) {
            (orders, held) = (rest, 0.0);
            state.heading = if rest.is_empty() { wrap_180(state.heading) } else { state.heading };
        }
    }
    let later = voyage.between(state.abreast + TICK, voyage.end());
    reports.extend(later.iter().map(|report| Report { time: report.time + (time - state.abreast).round(), ..*report }));
    Some((reports, time))
}

impl State {
    fn is_back(&self) -> bool {
        self.aside.abs() < 5.0 && self.heading.abs() < 1.0 && self.speed > 0.97
    }

    /// Steers for a point on the track a few minutes ahead.
    fn homing(&self, way: f64) -> Order {
        Order::new((-self.aside / (150.0 * way)).atan().to_degrees().clamp(-30.0, 30.0), 1.0, 0.0)
    }

    /// Answers the helm for one tick. Returns the pace along the real track, and metres a second to starboard.
    fn obey(&mut self, order: Order, handling: Handling, way: f64) -> [f64; 2] {
        let most = handling.turn_rate * TICK;
        self.heading = order.heading.clamp(self.heading - most, self.heading + most);
        self.speed += (order.speed - self.speed) * TICK / handling.inertia;
        self.set = [0, 1].map(|axis| self.set[axis] + (order.set[axis] - self.set[axis]) * TICK / handling.inertia);
        let (sin, cos) = self.heading.to_radians().sin_cos();
        [self.speed * cos + self.set[0] / way, self.speed * way * sin + self.set[1]]
    }
}

/// Times after the site's start at the intervals at which the vessel was heard just then, over and over.
pub fn cadence(voyage: &Voyage, site: &Site) -> impl Iterator<Item = f64> {
    let start = site.start;
    let intervals = voyage.between(start, start + site.steady).windows(2).map(|pair| pair[1].time - pair[0].time);
    intervals.cycle().scan(start, |time, interval| {
        *time += interval;
        Some(*time)
    })
}

/// Speed and course are rounded to tenths, as AIS sends them.
fn report(last: Report, time: f64, at: LonLat, [east, north]: [f64; 2]) -> Report {
    let tenths = |value: f64| (10.0 * value).round() / 10.0;
    let (sog, cog) = (tenths(east.hypot(north) / KNOT), wrap_360(tenths(east.atan2(north).to_degrees())));
    Report { time, at, sog: sog as f32, cog: cog as f32 % 360.0, heading: None, ..last }
}
