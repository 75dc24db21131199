//! Did the positions go round and round a true circle? Spoofers draw them; wind and current never let a ship.

use super::{Hit, Reads, Rules, Spec, saturating};
use crate::ais::{HEARD_GAP, Report};
use crate::detect::Kind;
use crate::geo::{Circle, KNOT, Xy};
use crate::motion::{MotionLog, displacement};
use crate::stats::median;
use crate::words;

pub const CIRCLING: Spec = Spec {
    reads: Reads::Reports(hits),
    look_back: MIN_ENTRIES as f64 * HEARD_GAP,
    look_ahead: MIN_ENTRIES as f64 * HEARD_GAP,
    once_in_100_hours: -1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 7, ..Rules::DEFAULT },
};

/// Entries that must lie on one circle. Any three do, and each further one is a test.
const MIN_ENTRIES: usize = 8;
/// How far they may lie from it, as a share of its radius.
const RADIUS_TOLERANCE: f64 = 0.025;
/// Metres of the least radius. Smaller circles are lost in the rounding of positions.
const MIN_RADIUS_M: f64 = 60.0;
/// A ship at anchor swings through a true circle too, but at under this many knots.
const SWINGING_KN: f32 = 2.0;
/// A ship may well take one round turn, or two.
const MIN_LAPS: f64 = 2.5;
/// Entries that end further apart than this share of the distance run are too straight to be worth a fit.
const MAX_CHORD_SHARE: f64 = 0.7;
/// A ferry seen at its three berths is on a circle too, so the entries must fall in several sectors of it.
const SECTOR_DEG: f64 = 30.0;
const MIN_SECTORS: usize = 5;
/// Laps at which the score levels off.
const MAX_LAPS: f32 = 10.0;
/// A circle is drawn on purpose, where other false positions may be faults.
const CONSEQUENCE: f32 = 2.0;

fn hits(log: &MotionLog) -> Vec<Hit> {
    let (mut hits, mut first) = (Vec::new(), 0);
    while let Some(window) = log.entries.get(first..first + MIN_ENTRIES) {
        let Some(circle) =
            circle_of(window).filter(|_| log.legs[first..first + MIN_ENTRIES - 1].iter().all(|leg| leg.heard))
        else {
            first += 1;
            continue;
        };
        let on_it =
            |entry: &&Report| circle.miss(displacement(&window[0], entry)) < 2.0 * RADIUS_TOLERANCE * circle.radius;
        let count = MIN_ENTRIES + log.entries[first + MIN_ENTRIES..].iter().take_while(on_it).count();
        hits.extend(hit(&log.entries[first..first + count], circle));
        first += count;
    }
    hits
}

fn reported_run(entries: &[Report]) -> f64 {
    entries.array_windows().map(|[from, to]| f64::from(from.sog + to.sog) / 2.0 * KNOT * (to.time - from.time)).sum()
}

/// In metres from the first entry.
fn circle_of(entries: &[Report]) -> Option<Circle> {
    let across = displacement(&entries[0], &entries[entries.len() - 1]).length();
    if across > MAX_CHORD_SHARE * reported_run(entries)
        || entries.iter().all(|entry| entry.sog < SWINGING_KN && !entry.sog_derived())
    {
        return None;
    }
    let points: Vec<Xy> = entries.iter().map(|entry| displacement(&entries[0], entry)).collect();
    let circle = Circle::fit(&points).filter(|circle| circle.radius >= MIN_RADIUS_M)?;
    let mut sectors: Vec<i32> = points
        .iter()
        .map(|&point| point - circle.centre)
        .map(|way| (way.x.atan2(way.y).to_degrees() / SECTOR_DEG).floor() as i32)
        .collect();
    sectors.sort_unstable();
    sectors.dedup();
    (sectors.len() >= MIN_SECTORS && points.iter().all(|&point| circle.miss(point) < RADIUS_TOLERANCE * circle.radius))
        .then_some(circle)
}

fn hit(entries: &[Report], circle: Circle) -> Option<Hit> {
    let (first, last) = (&entries[0], &entries[entries.len() - 1]);
    let laps = reported_run(entries) / (std::f64::consts::TAU * circle.radius);
    let knots =
        median(entries.iter().map(|entry| entry.sog)).filter(|&knots| knots >= SWINGING_KN && laps >= MIN_LAPS)?;
    let (across, lasted) = (words::distance(2.0 * circle.radius), words::duration(last.time - first.time));
    let reason =
        format!("Positions went round a true circle {across} across for {lasted}, at a reported {knots:.0} kn");
    let at = first.at.moved([circle.centre.x, circle.centre.y]);
    let hit =
        Hit::new(Kind::FalsePosition, [first.time, last.time], at, saturating(laps as f32, MAX_LAPS).ln(), reason);
    Some(Hit { consequence: CONSEQUENCE, ..hit })
}
