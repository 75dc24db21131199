//! Sails a real voyage again in the ship simulator, under other orders.
//!
//! The simulation's north is the real course and its unit of speed the real speed, so that the ship can rejoin the
//! real voyage. Its reported speed and course always agree with its positions.

use super::sites::Site;
use crate::ais::{Report, Voyage};
use crate::geo::{KNOT, LonLat, wrap_180, wrap_360};
use crate::samples::ship::{Handling, Motion, angle_to_regain_track};

/// Seconds in one step of the simulation.
const TICK: f64 = 2.0;
/// A ship on its way back steers for the point of the track this many seconds ahead, by at most so many degrees.
const LOOK_AHEAD_S: f64 = 150.0;
const MAX_CORRECTION_DEGREES: f64 = 30.0;
/// It is back within these metres of the track and degrees of its course, at this share of the real speed.
const REJOINED_M: f64 = 5.0;
const REJOINED_DEGREES: f64 = 1.0;
const REJOINED_SPEED: f64 = 0.97;
/// Metres a second below which the real speed is too small to be the unit.
const MIN_REAL_SPEED: f64 = 0.5;

/// One order, which stands for so many seconds after the ship has come round to its course.
#[derive(Debug, Clone, Copy)]
pub struct Order {
    pub motion: Motion,
    pub seconds: f64,
}

impl Order {
    /// Degrees to starboard of the real course, and a share of the real speed.
    pub fn new(course: f64, speed: f64, minutes: f64) -> Self {
        Self { motion: Motion::new(course, speed), seconds: 60.0 * minutes }
    }
}

/// The voyage's reports with `orders` carried out from the site's start, and when the ship rejoins its track.
///
/// `None` if the orders take it past the end of what was heard of the real voyage.
pub fn sail(voyage: &Voyage, site: &Site, orders: &[Order], handling: Handling) -> Option<(Vec<Report>, f64)> {
    let start = site.start;
    let course = f64::from(voyage.at(start)?.cog).to_radians();
    let starboard = [course.cos(), -course.sin()];
    // When the real ship was abreast of this one, and the metres that this one lies to starboard of its track.
    let (mut ship, mut abreast, mut aside) = (Motion::new(0.0, 1.0), start, 0.0_f64);
    let mut reports = voyage.between(voyage.start(), start).to_vec();
    let (mut orders, mut held, mut time) = (orders, 0.0, start);
    let mut heard = report_times(voyage, site).peekable();
    while !(orders.is_empty() && has_rejoined(ship, aside)) {
        let real =
            voyage.at(abreast).filter(|real| f64::from(real.gap) <= site.longest_gap && time - start < site.context());
        // A voyage may well leave the receiver's range while the ship is still working its way back.
        let Some(real) = real else { return orders.is_empty().then_some((reports, time)) };
        let way = (f64::from(real.sog) * KNOT).max(MIN_REAL_SPEED);
        let rejoin = || Motion::new(angle_to_regain_track(aside, LOOK_AHEAD_S * way, MAX_CORRECTION_DEGREES), 1.0);
        let order = orders.first().map_or_else(rejoin, |order| order.motion);
        ship.obey(order, handling, TICK);
        let [sideways, ahead] = ship.velocity(way);

        let (sin, cos) = f64::from(real.cog).to_radians().sin_cos();
        let velocity = [ahead * sin + sideways * starboard[0], ahead * cos + sideways * starboard[1]];
        let at = real.at.moved(starboard.map(|part| part * aside));
        while let Some(when) = heard.next_if(|&when| when < time + TICK) {
            let last = *reports.last()?;
            reports.push(report(last, when, at.moved(velocity.map(|part| part * (when - time))), velocity));
        }
        (abreast, aside, time) = (abreast + ahead / way * TICK, aside + sideways * TICK, time + TICK);
        held += if ship.course == order.course { TICK } else { 0.0 };
        if let Some((_, rest)) = orders.split_first().filter(|(order, _)| held > order.seconds) {
            (orders, held) = (rest, 0.0);
            ship.course = if rest.is_empty() { wrap_180(ship.course) } else { ship.course };
        }
    }
    let later = voyage.between(abreast + TICK, voyage.end());
    reports.extend(later.iter().map(|report| Report { time: report.time + (time - abreast).round(), ..*report }));
    Some((reports, time))
}

fn has_rejoined(ship: Motion, aside: f64) -> bool {
    aside.abs() < REJOINED_M && ship.course.abs() < REJOINED_DEGREES && ship.speed > REJOINED_SPEED
}

/// Times after the site's start at the intervals at which the vessel was heard just then, over and over.
pub fn report_times(voyage: &Voyage, site: &Site) -> impl Iterator<Item = f64> {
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
