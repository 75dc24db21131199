//! Did the vessel steam and get nowhere: round and round, up and down, or back the way that it came?

use super::lasting::{BRISK, Place, bound_somewhere, episode_window, not_at_work, on_passage, stakes};
use super::{Hit, Reads, Rules, Spec, VesselScene, saturating};
use crate::baseline::{Episode, State};
use crate::detect::Kind;
use crate::geo::{KNOT, NAUTICAL_MILE, turn};
use crate::words;

pub const LOITERING: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: episode_window(State::Loitering),
    look_ahead: episode_window(State::Loitering),
    once_in_100_hours: -2.8,
    slope: 0.5,
    share: 0.5,
    rules: Rules { can_be_habit: true, precedence: |_| 4, ..Rules::DEFAULT },
};

/// Hours lost at which more loitering is hardly more unusual, and at which it is hardly more pressing.
const LONG_LOITER: f32 = 1.0;
const LONG_TROUBLE: f32 = 6.0;
/// Degrees of net change from which the vessel has turned back, if it turned through little more than that in all.
const TURNED_BACK: f64 = 100.0;
/// Exponents of the vessel's calm, and of its distance offshore against the extent of its loitering.
const CALM: f32 = 0.7;
const SEA_ROOM: f32 = 1.5;

fn hits(scene: &VesselScene) -> Vec<Hit> {
    scene.episodes.iter().filter(|episode| episode.state == State::Loitering).map(|loiter| hit(scene, loiter)).collect()
}

fn hit(scene: &VesselScene, loiter: &Episode) -> Hit {
    let (log, place) = (scene.log, Place::of(scene, loiter));
    let entries = &log.entries[loiter.span.clone()];
    let (first, last) = (&entries[0], &entries[entries.len() - 1]);
    let times = [first.time, last.time];
    let extent = entries.iter().map(|entry| first.at.distance(entry.at)).fold(0.0, f64::max);
    let factors = [
        saturating(loiter.hours_lost, LONG_LOITER).ln(),
        on_passage(log, times) + CALM * scene.calm.without(times),
        place.uncustomary(),
        place.no_harbour() + place.remote(),
        bound_somewhere(log.vessel) + not_at_work(log, &loiter.core),
        // A ship that doubles back over more miles than it lies offshore may be rounding a headland.
        SEA_ROOM * ((place.offshore + NAUTICAL_MILE) / extent.max(1.0)).min(1.0).ln() as f32,
        // Trawlers tow slowly.
        2.0 * (log.legs[*loiter.span.start()].cruise / BRISK).min(1.0).ln(),
    ];
    let turning: f64 = entries.array_windows().map(|[a, b]| turn(a.cog.into(), b.cog.into()).abs()).sum();
    let net = turn(first.cog.into(), last.cog.into()).abs();
    let run: f64 =
        entries.array_windows().map(|[a, b]| f64::from(a.sog + b.sog) / 2.0 * KNOT * (b.time - a.time)).sum();
    let (kind, deed) = if net >= TURNED_BACK && turning < net + TURNED_BACK {
        (Kind::Diversion, format!("Turned back from {} to {}", words::course(first.cog), words::course(last.cog)))
    } else {
        let made_good = first.at.distance(last.at);
        let [run, made_good] = [run.max(made_good), made_good].map(words::distance);
        (
            Kind::Loitering,
            format!("Steamed {run} in {} and made good {made_good}", words::duration(last.time - first.time)),
        )
    };
    let reason = format!("{deed}{}", place.words());
    let consequence = stakes(log.vessel) * (1.0 + saturating(loiter.hours_lost, LONG_TROUBLE));
    Hit {
        consequence,
        thin: place.is_unknown(),
        ..Hit::new(kind, times, place.report.at, factors.iter().sum(), reason)
    }
}
