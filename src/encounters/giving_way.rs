//! An alteration of course that took a ship clear of another.

use std::sync::Arc;

use super::estimate::{Estimate, closest_point};
use super::search::{Block, MOST_NEIGHBOURS, SLOT_S};
use crate::ais::{ShipId, Vessel};
use crate::geo::{Grid, NAUTICAL_MILE, Xy};

/// Slots over which the course is compared, before the alteration and through it.
pub const ALTERING_SLOTS: i64 = 2;
/// Degrees of the least alteration. The course before it must have changed by under half as much.
const LEAST_TURN_DEG: f64 = 8.0;
const LEAST_KN: f64 = 4.0;
/// Ships give way within so many metres of the other, and so many seconds of the closest point.
pub const LOOKOUT_M: f64 = 6.0 * NAUTICAL_MILE;
const WARNING_S: f64 = 1500.0;
/// There was a risk if they would have passed within so many of the larger one's lengths, held between these metres.
const RISK_LENGTHS: f64 = 4.0;
const RISK_M: [f64; 2] = [150.0, 0.5 * NAUTICAL_MILE];
/// The alteration must open the closest point by this share of that distance.
const LEAST_GAIN: f64 = 0.5;

#[derive(Debug, Clone, PartialEq)]
pub struct GivingWay {
    pub ship: ShipId,
    pub other: Arc<Vessel>,
    /// When the alteration began, to within a few minutes.
    pub time: f64,
    /// Metres at which they would have passed.
    pub would_have_passed: f64,
}

fn degrees(from: &Estimate, to: &Estimate) -> f64 {
    from.velocity.cross(to.velocity).atan2(from.velocity.dot(to.velocity)).abs().to_degrees()
}

pub(super) fn in_slot(block: &Block, slot: i64, grid: &Grid, found: &mut Vec<GivingWay>) {
    let [earlier, now, later] = [-ALTERING_SLOTS, 0, ALTERING_SLOTS].map(|offset| block.estimates(slot + offset));
    for one in 0..now.len() {
        let Some(((before, own), after)) = earlier[one].zip(now[one]).zip(later[one]) else { continue };
        if own.knots().min(after.knots()) < LEAST_KN
            || degrees(&own, &after) < LEAST_TURN_DEG.max(2.0 * degrees(&before, &own))
        {
            continue;
        }
        let avoided = grid.near(own.at, LOOKOUT_M).take(MOST_NEIGHBOURS).filter_map(|other| {
            let theirs = now[other].filter(|_| block.vessels[other].mmsi != block.vessels[one].mmsi)?;
            let apart = Some(Xy::between(own.at, theirs.at)).filter(|apart| apart.length() <= LOOKOUT_M)?;
            let (seconds, held) = closest_point(apart, theirs.velocity - own.velocity, WARNING_S);
            let (_, altered) = closest_point(apart, theirs.velocity - after.velocity, WARNING_S);
            let risk =
                (RISK_LENGTHS * block.hulls[one].length.max(block.hulls[other].length)).clamp(RISK_M[0], RISK_M[1]);
            let is_avoided = seconds > 0.0 && held < risk && altered >= held + LEAST_GAIN * risk;
            (is_avoided && theirs.knots() >= 0.5 * LEAST_KN).then_some((held, other))
        });
        found.extend(avoided.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map(|(held, other)| GivingWay {
            ship: block.vessels[one].id(),
            other: block.vessels[other].clone(),
            time: slot as f64 * SLOT_S,
            would_have_passed: held,
        }));
    }
}
