//! Where a ship was between its reports, and how far out that may be.

use crate::ais::{Report, Voyage};
use crate::geo::{KNOT, LonLat, Xy};
use crate::motion::{IMPOSSIBLE_KN, velocity};

/// Seconds between two reports beyond which a ship's place is too uncertain to speak of a close pass.
const LONGEST_GAP_S: f64 = 1200.0;
/// Seconds for which a ship is reckoned on after its last report. It may be struck before it sends the next.
pub const RECKONED_S: f64 = 180.0;
/// Dead reckoning is out by about this share of the distance run.
const RECKONING_ERROR: f64 = 0.1;
/// The same where speeds are derived from positions, which makes the two reckonings agree whatever the ship did.
const DERIVED_ERROR: f64 = 0.4;
/// Knots under which the course over the ground does not say where the bow points.
const STEERAGE_KN: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub at: LonLat,
    /// Metres a second.
    pub velocity: Xy,
    heading: Option<u16>,
    /// Metres by which the gap between its reports may put it out.
    pub error: f64,
}

impl Estimate {
    /// It is reckoned forward from the report before and back from the one after. Where they disagree it has manoeuvred.
    pub fn of(voyage: &Voyage, time: f64) -> Option<Self> {
        let next = voyage.reports.partition_point(|report| report.time <= time);
        let is_sound = |report: &&Report| report.sog < IMPOSSIBLE_KN;
        let before = Some(&voyage.reports[next.checked_sub(1)?]).filter(is_sound)?;
        let after = voyage.reports.get(next).filter(is_sound).filter(|after| after.time - before.time <= LONGEST_GAP_S);
        let (since, entry) = (time - before.time, velocity(before));
        let moved = |by: Xy| before.at.moved([by.x, by.y]);
        let Some(after) = after else {
            let error = RECKONING_ERROR * entry.length() * since;
            return (since <= RECKONED_S).then(|| Self {
                at: moved(entry * since),
                velocity: entry,
                heading: before.heading,
                error,
            });
        };
        let (until, exit) = (after.time - time, velocity(after));
        let (forward, back) = (entry * since, Xy::between(before.at, after.at) - exit * until);
        let share = since / (since + until);
        let velocity = entry * (1.0 - share) + exit * share;
        let reckoned = if before.sog_derived() { DERIVED_ERROR } else { RECKONING_ERROR } * velocity.length() * since;
        Some(Self {
            at: moved(forward * (1.0 - share) + back * share),
            velocity,
            heading: if share < 0.5 { before.heading } else { after.heading },
            error: (1.0 - share) * (2.0 * share * (forward - back).length() + 0.5 * reckoned),
        })
    }

    pub fn knots(&self) -> f64 {
        self.velocity.length() / KNOT
    }

    /// The unit vector along which the bow points, if that is known.
    pub fn bow(&self) -> Option<Xy> {
        let along_course = || (self.knots() >= STEERAGE_KN).then(|| self.velocity * (1.0 / self.velocity.length()));
        self.heading.map(|heading| Xy::heading(heading.into())).or_else(along_course)
    }

    /// Metres a second at which the range to another is falling.
    pub fn closing(&self, other: &Self) -> f64 {
        let apart = Xy::between(self.at, other.at);
        -apart.dot(other.velocity - self.velocity) / apart.length().max(1.0)
    }
}

/// The seconds to the closest point of approach, and the metres then, of a ship with this offset and relative velocity.
pub fn closest_point(apart: Xy, relative: Xy, within_seconds: f64) -> (f64, f64) {
    let seconds = (-apart.dot(relative) / relative.dot(relative).max(1e-9)).clamp(0.0, within_seconds);
    (seconds, (apart + relative * seconds).length())
}

/// The metres between two ships at each report of either between two times. They are NaN where one was unheard.
pub fn ranges(one: &Voyage, other: &Voyage, [start, end]: [f64; 2]) -> Vec<[f64; 2]> {
    let reports = one.between(start, end).iter().chain(other.between(start, end));
    let mut times: Vec<f64> = reports.map(|report| report.time).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let place = |voyage: &Voyage, time| voyage.at(time).filter(|_| voyage.is_heard_at(time)).map(|step| step.at);
    let range = |time| Some(place(one, time)?.distance(place(other, time)?));
    // The least range falls between two reports.
    let with_middles =
        times.array_windows().flat_map(|&[from, to]| [from, 0.5 * (from + to)]).chain(times.last().copied());
    with_middles.map(|time| [time, range(time).unwrap_or(f64::NAN)]).collect()
}
