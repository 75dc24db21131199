//! Did the vessel's name, call sign, IMO number or size change during a voyage?

use super::pairs::attends_ships;
use super::{Hit, Reads, Rules, Spec, VesselContext};
use crate::ais::{Particular, Statement, UNDER_WAY, VOYAGE_GAP, Vessel, Voyage};
use crate::detect::Kind;

pub const IDENTITY_CHANGE: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: VOYAGE_GAP,
    look_ahead: SAME_CHANGE_S,
    once_in_100_hours: -2.0,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 7, ..Rules::DEFAULT },
};

/// Particulars are sent every six minutes. One that is heard for fewer seconds than this was garbled.
const HELD_S: f64 = 300.0;
/// Changes within this many seconds are one.
const SAME_CHANGE_S: f64 = 1800.0;
/// A text with no more than this share of its letters changed was garbled or corrected.
const GARBLED_SHARE: f32 = 0.25;
/// A size must change by this share, and by these metres of length. Crews correct it by less.
const RESIZED_SHARE: f32 = 0.2;
const RESIZED_M: f32 = 10.0;
/// Ships are sold and renamed in port, so a change at rest has this weight.
const AT_REST_WEIGHT: f32 = 0.2;
const CONSEQUENCE: f32 = 3.0;

struct Change<'a> {
    voyage: &'a Voyage,
    time: f64,
    weight: f32,
    words: String,
}

fn hits(context: &VesselContext) -> Vec<Hit> {
    let (vessel, voyages) = (context.log.vessel, context.log.voyages);
    // Two ships under one MMSI have two sets of particulars, and that is another finding.
    if context.under_same_mmsi.len() > voyages.len() {
        return Vec::new();
    }
    let held: Vec<&Statement> = vessel.changes.of_identity().filter(|given| given.span.seconds() >= HELD_S).collect();
    let changes = held.iter().enumerate().filter_map(|(i, new)| {
        let old = held[..i].iter().rfind(|old| old.particular.answers_the_same_as(&new.particular))?;
        let time = new.span.start;
        let voyage = voyages.iter().find(|voyage| voyage.span().contains(time) && voyage.start() < time)?;
        let (weight, words) = compare(vessel, &old.particular, &new.particular)?;
        (old.span.start < time && old.span.end >= voyage.start()).then_some(Change { voyage, time, weight, words })
    });
    changes.collect::<Vec<_>>().chunk_by(|a, b| b.time - a.time <= SAME_CHANGE_S).filter_map(hit).collect()
}

fn hit(changes: &[Change]) -> Option<Hit> {
    let (first, last) = (changes.first()?, changes.last()?);
    let step = first.voyage.at(first.time)?;
    let weight: f32 = changes.iter().map(|change| change.weight).sum();
    let (state, weight) =
        if step.sog >= UNDER_WAY { ("under way", weight) } else { ("at rest", AT_REST_WEIGHT * weight) };
    let what: Vec<&str> = changes.iter().map(|change| change.words.as_str()).collect();
    let reason = format!("While {state}, it changed its {}", what.join(", and its "));
    let times = [(first.time - HELD_S).max(first.voyage.start()), (last.time + HELD_S).min(last.voyage.end())];
    Some(Hit { consequence: CONSEQUENCE, ..Hit::new(Kind::IdentityChange, times, step.at, weight.ln(), reason) })
}

/// How much a change tells, and its words. `None` if it is no real change.
fn compare(vessel: &Vessel, old: &Particular, new: &Particular) -> Option<(f32, String)> {
    // A tug gives the size of its tow.
    let is_resized = |old: f32, new: f32, least: f32| {
        !attends_ships(vessel) && (old - new).abs() >= least.max(RESIZED_SHARE * old.max(new))
    };
    Some(match (old, new) {
        (Particular::Name(old), Particular::Name(new)) if differ(old, new) => {
            (1.0, format!("name from {old} to {new}"))
        }
        (Particular::CallSign(old), Particular::CallSign(new)) if differ(old, new) => {
            (0.7, format!("call sign from {old} to {new}"))
        }
        // A hull keeps its number for life.
        (Particular::Imo(old), Particular::Imo(new)) => (1.5, format!("IMO number from {old} to {new}")),
        (&Particular::Length(old), &Particular::Length(new)) if is_resized(old, new, RESIZED_M) => {
            (0.5, format!("length from {old:.0} to {new:.0} m"))
        }
        (&Particular::Width(old), &Particular::Width(new)) if is_resized(old, new, 0.5 * RESIZED_M) => {
            (0.2, format!("beam from {old:.0} to {new:.0} m"))
        }
        _ => return None,
    })
}

/// Whether two texts are more than one cut short, prefixed, punctuated otherwise or garbled.
fn differ(old: &str, new: &str) -> bool {
    let [old, new] = [old, new].map(|text| text.to_uppercase().replace(|letter: char| !letter.is_alphanumeric(), ""));
    let longest = old.chars().count().max(new.chars().count());
    !old.contains(&new)
        && !new.contains(&old)
        && strsim::levenshtein(&old, &new) as f32 > GARBLED_SHARE * longest as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_way_to_write_a_name_is_no_change() {
        let same = [
            ("MV NORD STAR", "Nord-Star"),
            ("ATLANTIC CONVEYOR TWO", "ATLANTIC CONVEYOR TW"),
            ("NET 12 85%", "NET 12 80%"),
        ];
        assert!(same.iter().all(|(old, new)| !differ(old, new)));
        assert!(differ("NORD STAR", "SOUTH STAR") && differ("OXAB2", "9HA4471"));
    }
}
