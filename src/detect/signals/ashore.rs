//! Did the positions lie on land?
//!
//! The built-in shoreline lacks rivers, canals and docks, so it matters how the vessel came there and who else has.

use super::leap::is_leap;
use super::scene::step_of;
use super::{Hit, Reads, Rules, Spec, VesselScene, saturating};
use crate::baseline::CRUISE_WINDOW_S;
use crate::detect::Kind;
use crate::geo::{LonLat, NAUTICAL_MILE, distance_to_shore, is_land};
use crate::words;

pub const ASHORE: Spec = Spec {
    reads: Reads::Vessel(hits),
    // A leap is judged against the cruising speed.
    look_back: CRUISE_WINDOW_S,
    look_ahead: CRUISE_WINDOW_S,
    once_in_100_hours: -1.0,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 7, ..Rules::DEFAULT },
};

/// Metres inland beyond the shoreline's own error, and beyond which it is no more certain.
const INLAND: f64 = NAUTICAL_MILE;
const FAR_INLAND: f64 = 50.0 * NAUTICAL_MILE;
/// Metres that the vessel must move before the shoreline is asked again.
const ASKED_EVERY: f64 = 1000.0;
/// Positions looked at in one passage over land.
const SAMPLES: usize = 12;
/// What it counts for if the vessel leapt there.
const LEAPT_THERE: f32 = 3.0;
/// If it sailed there it may be on a river: in waters of which nothing is known, and beside well-known ones.
const SAILED_THERE: [f32; 2] = [0.05, 0.4];

fn hits(scene: &VesselScene) -> Vec<Hit> {
    let mut known: Option<(LonLat, bool)> = None;
    let ashore = scene.log.entries.iter().enumerate().filter(|(_, entry)| {
        let near = known.filter(|(at, _)| at.distance(entry.at) < ASKED_EVERY);
        known.insert(near.unwrap_or_else(|| (entry.at, is_land(entry.at)))).1
    });
    let ashore: Vec<usize> = ashore.map(|(i, _)| i).collect();
    ashore.chunk_by(|a, b| a + 1 == *b).filter(|run| run.len() > 1).filter_map(|run| hit(scene, run)).collect()
}

fn hit(scene: &VesselScene, run: &[usize]) -> Option<Hit> {
    let (log, first, last) = (scene.log, run[0], run[run.len() - 1]);
    let leapt =
        first.checked_sub(1).into_iter().chain((last < log.legs.len()).then_some(last)).any(|leg| is_leap(log, leg));
    let samples = run.iter().step_by(run.len().div_ceil(SAMPLES)).map(|&i| &log.entries[i]);
    // Where other vessels sailed there is water, though many may be thrown to the same false place.
    let unsailed = samples.filter(|entry| leapt || scene.history.passing(scene.mmsi(), &step_of(entry), INLAND) == 0);
    let inland = unsailed.map(|entry| (distance_to_shore(entry.at, FAR_INLAND), entry.at));
    let (metres, at) = inland.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|deepest| deepest.0 >= INLAND)?;
    let is_known = scene.history.covers(log.entries[first].at, 10) && first > 0;
    let factors = [
        0.5 * saturating((metres / INLAND) as f32, 10.0).ln(),
        if leapt { LEAPT_THERE } else { SAILED_THERE[usize::from(is_known)] }.ln(),
    ];
    let (over, lasted) =
        (if metres < FAR_INLAND { "up to" } else { "over" }, words::duration(log.seconds(&(first..=last))));
    let how = if leapt {
        ", with a leap that no ship could make"
    } else {
        ", where no other vessel has sailed and the chart shows no water"
    };
    let reason = format!("Positions lay {over} {} inland for {lasted}{how}", words::distance(metres));
    let hit =
        Hit::new(Kind::FalsePosition, [first, last].map(|end| log.entries[end].time), at, factors.iter().sum(), reason);
    Some(Hit { thin: !leapt && !is_known, ..hit })
}
