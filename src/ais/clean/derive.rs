//! Speed and course from positions, where a report has none.

use super::legs::distance;
use crate::ais::{HEARD_GAP, Report};
use crate::geo::KNOT;

/// The least seconds to measure over, so that times in whole seconds err by no more than a few per cent.
const BASELINE: f64 = 30.0;
/// Rounded positions need this many seconds for each metre of their grid, in which a ship at 10 knots crosses five cells.
const BASELINE_S_PER_M: f64 = 1.0;
/// A vessel that moved fewer metres than this shows only the noise of its fixes, and keeps its last course.
const STILL: f64 = 10.0;
/// The highest speed that AIS can state, in knots.
const TOP_SPEED: f64 = 102.2;

/// Looks back wherever there is a past, so that a forecast made at a report knows nothing later.
pub fn fill_motion(voyage: &mut [Report]) {
    let mut last_course = None;
    for index in 0..voyage.len() {
        let report = voyage[index];
        if report.sog.is_nan() || report.cog.is_nan() {
            let (from, to) = baseline(voyage, index);
            let metres = distance(from, to);
            let knots = if to.time > from.time { metres / (to.time - from.time) / KNOT } else { 0.0 };
            let course = (metres >= STILL).then(|| from.at.bearing(to.at) as f32);
            let course = course.or(last_course).or(report.heading.map(f32::from)).unwrap_or(0.0);
            let report = &mut voyage[index];
            report.quality = report.quality.with_derived(report.sog.is_nan(), report.cog.is_nan());
            if report.sog_derived() {
                report.sog = (knots.min(TOP_SPEED) * 100.0).round() as f32 / 100.0;
            }
            if report.cog_derived() {
                report.cog = (course * 10.0).round() / 10.0 % 360.0;
            }
        }
        last_course = Some(voyage[index].cog);
    }
}

fn baseline(voyage: &[Report], index: usize) -> (&Report, &Report) {
    let here = &voyage[index];
    let least = BASELINE.max(BASELINE_S_PER_M * here.quality.precision().metres());
    let before = voyage[..index].iter().rev().take(1000).find(|report| here.time - report.time >= least);
    let after = || voyage[index..].iter().take(1000).find(|report| report.time - here.time >= least);
    match before {
        Some(before) if here.time - before.time <= HEARD_GAP.max(2.0 * least) => (before, here),
        _ => match (before, after()) {
            (Some(before), Some(after)) if here.time - before.time <= after.time - here.time => (before, here),
            (_, Some(after)) => (here, after),
            (Some(before), None) => (before, here),
            (None, None) => (&voyage[0], &voyage[voyage.len() - 1]),
        },
    }
}
