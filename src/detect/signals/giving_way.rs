//! A turn that took the vessel clear of another ship is innocent.

use super::{Hit, Spec, VesselContext};
use crate::detect::Kind;
use crate::words;

/// Seconds by which the alteration may begin before a hit, which may be the turn back, or after its start.
const BEFORE_S: f64 = 2700.0;
const AFTER_S: f64 = 600.0;
/// Seconds of the longest manoeuvre that avoiding one ship explains.
const LONGEST_S: f64 = 3600.0;
/// Such a turn counts as so many times commoner.
const COMMONER: f64 = 10.0;

/// Lowers a hit that began with giving way, and names the other ship.
pub fn excuse(context: &VesselContext, spec: &Spec, hit: &mut Hit) {
    // A diversion is one turn, however long the new course is held.
    let is_turn =
        spec.rules.is_excused_by_giving_way && (hit.kind == Kind::Diversion || hit.end - hit.start <= LONGEST_S);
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
