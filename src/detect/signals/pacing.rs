//! Is the vessel sailing up and down, as in a survey, a search or a long wait?
//!
//! The legs last longer than any forecast, and each turn on its own is a small thing.

use std::ops::RangeInclusive;

use super::scene::Scene;
use super::{Hit, Signal};
use crate::ais::{STEP, ShipClass, UNDER_WAY};
use crate::baseline::Track;
use crate::geo::turn;
use crate::model::TrackForecast;
use crate::words;

/// A leg holds its course within `STRAIGHT` degrees for at least this many steps, and a turn takes at most `LONGEST_TURN`.
const SHORTEST_LEG: usize = 20;
const STRAIGHT: f32 = 15.0;
const LONGEST_TURN: usize = 45;
const FEWEST_LEGS: usize = 4;

type Leg = RangeInclusive<usize>;

pub fn hits(scene: &Scene) -> Vec<Hit> {
    if scene.vessel.class() == ShipClass::Fishing {
        return Vec::new();
    }
    let per_reading = scene.forecasts.iter().flat_map(|forecast| {
        let legs = legs(&forecast.track);
        let patterns = legs.chunk_by(|a, b| turns_back(&forecast.track, a, b)).filter(|legs| legs.len() >= FEWEST_LEGS);
        patterns.map(|legs| hit(forecast, legs)).collect::<Vec<_>>()
    });
    per_reading.collect()
}

fn legs(track: &Track) -> Vec<Leg> {
    let (mut legs, mut first) = (Vec::new(), 0);
    while first < track.steps.len() {
        let held =
            |&i: &usize| track.steps[i].sog >= UNDER_WAY && (track.steered[i] - track.steered[first]).abs() < STRAIGHT;
        let last = (first..track.steps.len()).take_while(held).last().unwrap_or(first);
        if last - first >= SHORTEST_LEG {
            legs.push(first..=last);
            first = last;
        }
        first += 1;
    }
    legs
}

/// A ferry also comes back the way that it went, but stops first.
fn turns_back(track: &Track, from: &Leg, to: &Leg) -> bool {
    let course = |leg: &Leg| track.steps[*leg.start()].at.bearing(track.steps[*leg.end()].at);
    to.start() - from.end() <= LONGEST_TURN
        && turn(course(from), course(to)).abs() > 160.0
        && track.speeds(*from.end()..=*to.start())[0] >= UNDER_WAY
}

/// The finding marks the turn that completes the pattern, and its reason gives the whole.
fn hit(forecast: &TrackForecast, legs: &[Leg]) -> Hit {
    let (steps, whole) = (&forecast.track.steps, *legs[0].start()..=*legs[legs.len() - 1].end());
    let count = whole.clone().count() as f32;
    let sog = steps[whole.clone()].iter().map(|step| step.sog).sum::<f32>() / count;
    let support =
        forecast.ahead[whole].iter().flatten().map(|outlook| outlook.neighbours.support()).sum::<f32>() / count;
    let (before, after) = (&legs[FEWEST_LEGS - 2], &legs[FEWEST_LEGS - 1]);
    let reason = format!(
        "Sailed up and down on {} legs of about {} at {sog:.0} kn, for {}",
        legs.len(),
        words::distance(steps[*before.start()].at.distance(steps[*before.end()].at)),
        words::duration(f64::from(count) * STEP)
    );
    // Trawlers tow slowly, and where others do.
    let log_score = (legs.len() as f32).ln() + 2.0 * (sog / 8.0).min(1.0).ln() - support.ln_1p();
    let (start, end) = (&steps[*before.end()], &steps[*after.start()]);
    Hit { signal: Signal::Pacing, start: start.time, end: end.time, at: start.at, log_score, reason, thin: false }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::baseline::sailed;

    #[test]
    fn turning_back_counts_unless_the_vessel_stops_to_do_it() {
        let shuttle = |turning_speed: f32| {
            let track = sailed((0..200).map(|i| {
                let (leg, minute) = ((i / 50) as f32, (i % 50) as f32);
                (if minute > 40.0 { turning_speed } else { 8.0 }, 180.0 * leg + 18.0 * (minute - 40.0).max(0.0))
            }));
            legs(&track).windows(2).filter(|pair| turns_back(&track, &pair[0], &pair[1])).count()
        };
        assert_eq!([shuttle(6.0), shuttle(0.5)], [3, 0]);
    }
}
