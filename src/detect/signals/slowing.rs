//! Did the vessel lose much of its speed for a long while, as with a failing engine or a dragged anchor?

use super::weights::{
    Place, episode_window, forecast_weight, manoeuvres_weight, passage_weight, size_consequence, status_weight,
    type_weight,
};
use super::{Hit, Reads, Rules, Spec, VesselContext, saturating};
use crate::detect::Kind;
use crate::motion::{Episode, MotionLog, State};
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
const LONG_LOSS_H: f32 = 1.0;
/// Seconds on each side from which the speeds before and after are taken.
const AROUND_S: f64 = 3600.0;
/// What it counts for if the vessel was not seen to regain its speed, since ships often settle to a lower one.
const NOT_REGAINED_WEIGHT: f32 = 0.3;
/// The least share of its speed that the vessel must have lost, against the speed that it was seen to make.
const MIN_LOSS_SHARE: f32 = 0.2;
/// The share from which a deeper loss is no more unusual.
const DEEP_LOSS_SHARE: f32 = 0.5;
/// Hours from which a loss of speed is as likely the weather's doing.
const WEATHER_H: f32 = 4.0;
/// What each of the first hours lost adds to its consequence, and the hours at which that levels off.
const CONSEQUENCE_PER_HOUR: f32 = 0.3;
const MAX_CONSEQUENCE_H: f32 = 3.0;
/// The exponent of the vessel's steadiness.
const STEADINESS_EXPONENT: f32 = 0.7;

fn hits(context: &VesselContext) -> Vec<Hit> {
    context
        .episodes
        .iter()
        .filter(|episode| episode.state == State::Slowed)
        .filter_map(|slow| hit(context, slow))
        .collect()
}

/// The median speed between two times, if the vessel was heard.
fn knots(log: &MotionLog, from: f64, to: f64) -> Option<f32> {
    let (first, last) = (log.entry_at(from), log.entries.partition_point(|entry| entry.time < to).min(log.legs.len()));
    let heard = log.legs[first.min(last)..last].iter().filter(|leg| leg.heard);
    weighted_median(heard.map(|leg| (leg.knots.into(), leg.seconds)).collect()).map(|knots| knots as f32)
}

fn hit(context: &VesselContext, slow: &Episode) -> Option<Hit> {
    let (log, time) = (context.log, |entry: &usize| context.log.entries[*entry].time);
    let times @ [start, end] = [slow.span.start(), slow.span.end()].map(time);
    let during = knots(log, time(slow.core.start()), time(slow.core.end()))?;
    let faster = |knots: &f32| during < (1.0 - MIN_LOSS_SHARE) * knots;
    // A ship that is gathering way has lost nothing.
    let before = knots(log, start - AROUND_S, start).filter(faster)?;
    let after = knots(log, end, end + AROUND_S).filter(faster);
    let place = Place::of(context, slow);
    let factors = [
        saturating(slow.hours_lost, LONG_LOSS_H).ln()
            - (log.seconds(&slow.core) as f32 / 3600.0 / WEATHER_H).powi(2).ln_1p()
            + ((1.0 - during / before) / DEEP_LOSS_SHARE).min(1.0).ln(),
        passage_weight(log, times) + STEADINESS_EXPONENT * context.steadiness.without(times),
        place.waiting_weight(),
        place.inshore_weight(),
        type_weight(log.vessel)
            + status_weight(log, &slow.core)
            + if after.is_some() { 0.0 } else { NOT_REGAINED_WEIGHT.ln() },
        forecast_weight(context, start),
        manoeuvres_weight(log, slow),
    ];
    let (lasted, regained) =
        (words::duration(log.seconds(&slow.core)), after.map(|knots| format!(", then made {knots:.1} kn again")));
    let reason = format!(
        "Slowed from {before:.1} to about {during:.1} kn for {lasted}{}{}",
        place.words(),
        regained.unwrap_or_default()
    );
    let consequence =
        size_consequence(log.vessel) * (1.0 + CONSEQUENCE_PER_HOUR * saturating(slow.hours_lost, MAX_CONSEQUENCE_H));
    Some(Hit {
        consequence,
        thin: place.is_unknown(),
        ..Hit::new(Kind::Speed, times, place.report.at, factors.iter().sum(), reason)
    })
}
