//! What a vessel can and cannot have done between two reports.

use crate::ais::{Report, UNDER_WAY};
use crate::geo::{DEGREE, KNOT, turn};

/// Knots allowed to a vessel that reports no speed: the fastest ferries make about 50.
const FASTEST: f64 = 60.0;
/// The longest that networks were seen to hold a report back, with room to spare, in seconds.
const LONGEST_DELAY: f64 = 1800.0;

pub fn distance(a: &Report, b: &Report) -> f64 {
    if (a.at.lon - b.at.lon).abs() > 1.0 {
        return a.at.distance(b.at);
    }
    let [east, north] = a.at.offset_to(b.at);
    (east * east + north * north).sqrt()
}

/// Whether the leg is longer, by more than `slack` metres, than the vessel could have sailed.
pub fn is_impossible(a: &Report, b: &Report, slack: f64) -> bool {
    let seconds = (b.time - a.time).abs();
    let reported = f64::from(a.sog.max(b.sog));
    // Given a few minutes, a vessel may have done anything between its reports.
    let knots = if reported.is_nan() { FASTEST } else { 1.5 * reported + (5.0 + seconds / 20.0).min(FASTEST) };
    let reach = slack + knots * KNOT * seconds;
    // This bound needs no cosine, and settles nearly every leg.
    ((a.at.lon - b.at.lon).abs() + (a.at.lat - b.at.lat).abs()) * DEGREE > reach
        && distance(a, b) > reach + a.rounding_m() + b.rounding_m()
}

/// Metres a second, east and north.
fn velocity(report: &Report) -> Option<[f64; 2]> {
    let (speed, (east, north)) = (f64::from(report.sog) * KNOT, f64::from(report.cog).to_radians().sin_cos());
    (speed * east).is_finite().then_some([speed * east, speed * north])
}

/// Metres east and north from where dead reckoning puts the vessel at `b`'s time to where `b` says it is.
fn residual(a: &Report, b: &Report) -> [f64; 2] {
    let (from, to) = (velocity(a), velocity(b));
    let (from, to) = (from.or(to).unwrap_or_default(), to.or(from).unwrap_or_default());
    let moved = a.at.offset_to(b.at);
    [0, 1].map(|axis| moved[axis] - (from[axis] + to[axis]) / 2.0 * (b.time - a.time))
}

/// Metres by which dead reckoning from `a` misses `b`.
pub fn miss(a: &Report, b: &Report) -> f64 {
    let [east, north] = residual(a, b);
    east.hypot(north)
}

/// Where a wrong time would explain the miss: metres that `b` lies ahead on the track, negative if behind.
pub fn along_track(a: &Report, b: &Report) -> Option<f64> {
    let ([east, north], knots) = (residual(a, b), a.sog.max(b.sog));
    let (sin, cos) = f64::from(a.cog).to_radians().sin_cos();
    let (ahead, aside) = (east * sin + north * cos, east * cos - north * sin);
    let turned = turn(a.cog.into(), b.cog.into()).abs() > 20.0;
    let within_reach = knots >= UNDER_WAY && east.hypot(north) <= f64::from(knots) * KNOT * LONGEST_DELAY;
    (within_reach && (turned || aside.abs() < 0.5 * ahead.abs())).then_some(ahead)
}
