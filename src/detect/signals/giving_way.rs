//! A turn that took the vessel clear of another ship is innocent.

use super::{Hit, Spec, VesselContext};
use crate::words;

/// Seconds by which the alteration may begin before a hit, which may be the turn back, or after its start.
const BEFORE_S: f64 = 2700.0;
const AFTER_S: f64 = 600.0;
/// Seconds of the longest manoeuvre that avoiding one ship explains.
pub const LONGEST_AVOIDANCE_S: f64 = 3600.0;
/// Such a turn counts as so many times commoner.
const COMMONER: f64 = 10.0;

/// Lowers a hit that began with giving way, and names the other ship.
pub fn excuse(context: &VesselContext, spec: &Spec, hit: &mut Hit) {
    let is_turn = spec.rules.giving_way_explains_s.is_some_and(|longest| hit.end - hit.start <= longest);
    let then = hit.start - BEFORE_S..=(hit.start + AFTER_S).min(hit.end);
    let mut all = context.surroundings.giving_way_of(context.log.vessel.id());
    if let Some(gave_way) = is_turn.then(|| all.find(|it| then.contains(&it.time))).flatten() {
        hit.log_score -= (spec.slope * COMMONER.ln()) as f32;
        hit.others = vec![gave_way.other.mmsi];
        hit.reason += &format!(
            ". It seems to have given way to {}, which it would have passed at {}",
            gave_way.other.label(),
            words::distance(gave_way.would_have_passed)
        );
    }
}
