//! Did the positions lie on land?
//!
//! The built-in shoreline lacks rivers, canals and docks, so it matters how the vessel came there and who else has.

use super::leap::is_leap;
use super::{Hit, Reads, Rules, Spec, VesselContext, saturating};
use crate::ais::Step;
use crate::detect::Kind;
use crate::geo::{LonLat, NAUTICAL_MILE, distance_to_shore, is_land};
use crate::motion::CRUISE_WINDOW_S;
use crate::words;

pub const ASHORE: Spec = Spec {
    reads: Reads::Vessel(hits),
    // A leap is judged against the cruising speed.
    look_back: CRUISE_WINDOW_S,
    look_ahead: CRUISE_WINDOW_S,
    once_in_100_hours: -1.0,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 7, is_slow: true, ..Rules::DEFAULT },
};

/// Metres inland that are beyond the shoreline's own error, and beyond which more depth adds nothing.
const MIN_INLAND_M: f64 = NAUTICAL_MILE;
const FAR_INLAND_M: f64 = 50.0 * NAUTICAL_MILE;
/// Metres that the vessel must move before the shoreline is looked up again, which is slow.
const LOOKUP_SPACING_M: f64 = 1000.0;
/// Positions looked at in one passage over land.
const SAMPLES: usize = 12;
/// The weight if the position leapt onto the land, which no river explains.
const LEAPT_WEIGHT: f32 = 3.0;
/// The weight if it sailed there, perhaps up a river: in unknown waters, and beside well-known ones.
const SAILED_WEIGHTS: [f32; 2] = [0.05, 0.4];
/// With so many vessels near in the history, a navigable river would have shown in it.
const WELL_KNOWN_VESSELS: usize = 10;
/// The exponent of the distance inland, as a multiple of the least, and the multiple at which it levels off.
const DEPTH_EXPONENT: f32 = 0.5;
const MAX_DEPTH_RATIO: f32 = 10.0;

fn hits(context: &VesselContext) -> Vec<Hit> {
    let mut known: Option<(LonLat, bool)> = None;
    let ashore = context.log.entries.iter().enumerate().filter(|(_, entry)| {
        let near = known.filter(|(at, _)| at.is_within(LOOKUP_SPACING_M, entry.at));
        known.insert(near.unwrap_or_else(|| (entry.at, is_land(entry.at)))).1
    });
    let ashore: Vec<usize> = ashore.map(|(i, _)| i).collect();
    ashore.chunk_by(|a, b| a + 1 == *b).filter(|run| run.len() > 1).filter_map(|run| hit(context, run)).collect()
}

fn hit(context: &VesselContext, run: &[usize]) -> Option<Hit> {
    let (log, first, last) = (context.log, run[0], run[run.len() - 1]);
    let leapt =
        first.checked_sub(1).into_iter().chain((last < log.legs.len()).then_some(last)).any(|leg| is_leap(log, leg));
    let samples = run.iter().step_by(run.len().div_ceil(SAMPLES)).map(|&i| &log.entries[i]);
    // Where other vessels sailed there is water, though many may be thrown to the same false place.
    let unsailed =
        samples.filter(|entry| leapt || context.history.passing(context.mmsi(), &Step::of(entry), MIN_INLAND_M) == 0);
    let inland = unsailed.map(|entry| (distance_to_shore(entry.at, FAR_INLAND_M), entry.at));
    let (metres, at) = inland.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|deepest| deepest.0 >= MIN_INLAND_M)?;
    let is_known = context.history.covers(log.entries[first].at, WELL_KNOWN_VESSELS) && first > 0;
    let factors = [
        DEPTH_EXPONENT * saturating((metres / MIN_INLAND_M) as f32, MAX_DEPTH_RATIO).ln(),
        if leapt { LEAPT_WEIGHT } else { SAILED_WEIGHTS[usize::from(is_known)] }.ln(),
    ];
    let (over, lasted) =
        (if metres < FAR_INLAND_M { "up to" } else { "over" }, words::duration(log.seconds(&(first..=last))));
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
