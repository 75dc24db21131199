//! Did the vessel lose much of its speed for a long while, as with a failing engine or a dragged anchor?

use super::lasting::{Place, bound_somewhere, episode_window, not_at_work, on_passage, quiet, stakes, unforeseen};
use super::{Hit, Reads, Rules, Spec, VesselScene, saturating};
use crate::baseline::{Episode, Logbook, State};
use crate::detect::Kind;
use crate::stats::weighted_median;
use crate::words;

pub const SLOWING: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: episode_window(State::Slowed),
    look_ahead: episode_window(State::Slowed),
    once_in_100_hours: -4.3,
    slope: 0.5,
    share: 1.0,
    rules: Rules { can_be_habit: true, precedence: |_| 4, ..Rules::DEFAULT },
};

/// Hours lost at which a longer loss of speed is hardly more unusual.
const LONG_LOSS: f32 = 1.0;
/// Seconds on each side from which the speeds before and after are taken.
const AROUND: f64 = 3600.0;
/// What it counts for if the vessel was not seen to regain its speed, since ships often settle to a lower one.
const NOT_REGAINED: f32 = 0.3;
/// The least share of its speed that the vessel must have lost, against the speed that it was seen to make.
const LEAST_LOSS: f32 = 0.2;
/// The share from which a deeper loss is no more unusual.
const DEEP_LOSS: f32 = 0.5;
/// Hours from which a loss of speed is as likely the weather's doing.
const WEATHER_HOURS: f32 = 4.0;
/// What each of the first hours lost adds to its consequence, and the hours at which that levels off.
const CONSEQUENCE_AN_HOUR: f32 = 0.3;
const LONG_TROUBLE: f32 = 3.0;
/// The exponent of the vessel's calm.
const CALM: f32 = 0.7;

fn hits(scene: &VesselScene) -> Vec<Hit> {
    scene.episodes.iter().filter(|episode| episode.state == State::Slowed).filter_map(|slow| hit(scene, slow)).collect()
}

/// The median speed between two times, if the vessel was heard.
fn knots(log: &Logbook, from: f64, to: f64) -> Option<f32> {
    let (first, last) = (log.entry_at(from), log.entries.partition_point(|entry| entry.time < to).min(log.legs.len()));
    let heard = log.legs[first.min(last)..last].iter().filter(|leg| leg.heard);
    weighted_median(heard.map(|leg| (leg.knots.into(), leg.seconds)).collect()).map(|knots| knots as f32)
}

fn hit(scene: &VesselScene, slow: &Episode) -> Option<Hit> {
    let (log, time) = (scene.log, |entry: &usize| scene.log.entries[*entry].time);
    let times @ [start, end] = [slow.span.start(), slow.span.end()].map(time);
    let during = knots(log, time(slow.core.start()), time(slow.core.end()))?;
    let faster = |knots: &f32| during < (1.0 - LEAST_LOSS) * knots;
    // A ship that is gathering way has lost nothing.
    let before = knots(log, start - AROUND, start).filter(faster)?;
    let after = knots(log, end, end + AROUND).filter(faster);
    let place = Place::of(scene, slow);
    let factors = [
        saturating(slow.hours_lost, LONG_LOSS).ln()
            - (log.seconds(&slow.core) as f32 / 3600.0 / WEATHER_HOURS).powi(2).ln_1p()
            + ((1.0 - during / before) / DEEP_LOSS).min(1.0).ln(),
        on_passage(log, times) + CALM * scene.calm.without(times),
        place.uncustomary(),
        place.no_harbour(),
        bound_somewhere(log.vessel)
            + not_at_work(log, &slow.core)
            + if after.is_some() { 0.0 } else { NOT_REGAINED.ln() },
        unforeseen(scene, start),
        quiet(log, slow),
    ];
    let (lasted, regained) =
        (words::duration(log.seconds(&slow.core)), after.map(|knots| format!(", then made {knots:.1} kn again")));
    let reason = format!(
        "Slowed from {before:.1} to about {during:.1} kn for {lasted}{}{}",
        place.words(),
        regained.unwrap_or_default()
    );
    let consequence = stakes(log.vessel) * (1.0 + CONSEQUENCE_AN_HOUR * saturating(slow.hours_lost, LONG_TROUBLE));
    Some(Hit {
        consequence,
        thin: place.is_unknown(),
        ..Hit::new(Kind::Speed, times, place.report.at, factors.iter().sum(), reason)
    })
}
