//! Did the vessel steam without making progress: round and round, up and down, or back the way that it came?

use super::giving_way::LONGEST_AVOIDANCE_S;
use super::weights::{
    ON_PASSAGE_KN, Place, episode_window, passage_weight, size_consequence, status_weight, type_weight,
};
use super::{Hit, Reads, Rules, Spec, VesselContext, saturating};
use crate::detect::Kind;
use crate::geo::{KNOT, NAUTICAL_MILE, turn};
use crate::motion::{Episode, State};
use crate::words;

pub const LOITERING: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: episode_window(State::Loitering),
    look_ahead: episode_window(State::Loitering),
    once_in_100_hours: -2.8,
    slope: 0.5,
    share: 0.5,
    rules: Rules {
        can_be_habit: true,
        giving_way_explains_s: Some(LONGEST_AVOIDANCE_S),
        precedence: |_| 4,
        ..Rules::DEFAULT
    },
};

/// Hours lost at which more loitering is hardly more unusual, and at which it is hardly more pressing.
const LONG_LOITER_H: f32 = 1.0;
const MAX_CONSEQUENCE_H: f32 = 6.0;
/// Degrees of net change from which the vessel has turned back, if it turned through little more than that in all.
const TURNED_BACK_DEG: f64 = 100.0;
/// Exponents of the vessel's steadiness, and of its distance offshore against the extent of its loitering.
const STEADINESS_EXPONENT: f32 = 0.7;
const SEA_ROOM_EXPONENT: f32 = 1.5;
/// The exponent of the cruising speed, below that of a ship on passage. Trawlers tow slowly.
const SPEED_EXPONENT: f32 = 2.0;

fn hits(context: &VesselContext) -> Vec<Hit> {
    context
        .episodes
        .iter()
        .filter(|episode| episode.state == State::Loitering)
        .map(|loiter| hit(context, loiter))
        .collect()
}

fn hit(context: &VesselContext, loiter: &Episode) -> Hit {
    let (log, place) = (context.log, Place::of(context, loiter));
    let entries = &log.entries[loiter.span.clone()];
    let (first, last) = (&entries[0], &entries[entries.len() - 1]);
    let times = [first.time, last.time];
    let extent = entries.iter().map(|entry| first.at.distance(entry.at)).fold(0.0, f64::max);
    let factors = [
        saturating(loiter.hours_lost, LONG_LOITER_H).ln(),
        passage_weight(log, times) + STEADINESS_EXPONENT * context.steadiness.without(times),
        place.waiting_weight(),
        place.inshore_weight() + place.offshore_weight(),
        type_weight(log.vessel) + status_weight(log, &loiter.core),
        // A ship that doubles back over more miles than it lies offshore may be rounding a headland.
        SEA_ROOM_EXPONENT * ((place.offshore + NAUTICAL_MILE) / extent.max(1.0)).min(1.0).ln() as f32,
        SPEED_EXPONENT * (log.legs[*loiter.span.start()].cruise / ON_PASSAGE_KN).min(1.0).ln(),
    ];
    let turning: f64 = entries.array_windows().map(|[a, b]| turn(a.cog.into(), b.cog.into()).abs()).sum();
    let net = turn(first.cog.into(), last.cog.into()).abs();
    let run: f64 =
        entries.array_windows().map(|[a, b]| f64::from(a.sog + b.sog) / 2.0 * KNOT * (b.time - a.time)).sum();
    let (kind, action) = if net >= TURNED_BACK_DEG && turning < net + TURNED_BACK_DEG {
        (Kind::Diversion, format!("Turned back from {} to {}", words::course(first.cog), words::course(last.cog)))
    } else {
        let made_good = first.at.distance(last.at);
        let [run, made_good] = [run.max(made_good), made_good].map(words::distance);
        (
            Kind::Loitering,
            format!("Steamed {run} in {} and made good {made_good}", words::duration(last.time - first.time)),
        )
    };
    let reason = format!("{action}{}", place.words());
    let consequence = size_consequence(log.vessel) * (1.0 + saturating(loiter.hours_lost, MAX_CONSEQUENCE_H));
    Hit {
        consequence,
        thin: place.is_unknown(),
        ..Hit::new(kind, times, place.report.at, factors.iter().sum(), reason)
    }
}
