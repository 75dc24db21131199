//! Did the vessel fall silent where it should have been heard?

use super::scene::Scene;
use super::{Hit, Signal, weight};
use crate::ais::{Report, Step, UNDER_WAY, Voyage};
use crate::baseline::NEIGHBOURS;
use crate::geo::{KNOT, NAUTICAL_MILE, is_land};
use crate::stats::median;
use crate::words;

/// Twice the longest interval that the AIS standard allows between reports, in seconds.
const SHORTEST: f64 = 360.0;
/// A vessel unheard for longer than this has left, and come back.
const LONGEST: f64 = 3.0 * 86_400.0;
/// The vessel's own reception is judged over this many seconds on either side.
const LISTENED: [f64; 3] = [300.0, 900.0, 3600.0];
/// The gap that stands for no reception at all.
const UNHEARD: f64 = 3600.0;

pub fn hits(scene: &Scene) -> Vec<Hit> {
    let voyage = scene.voyage;
    let within = voyage.reports.windows(2).map(|leg| (&leg[0], &leg[1], voyage));
    let between = voyage.reports.last().zip(scene.next).map(|(last, next)| (last, &next.reports[0], next));
    within.chain(between).filter_map(|(last, next, resumed)| hit(scene, last, next, resumed)).collect()
}

fn hit(scene: &Scene, last: &Report, next: &Report, resumed: &Voyage) -> Option<Hit> {
    let gap = next.time - last.time;
    if !(SHORTEST..=LONGEST).contains(&gap) {
        return None;
    }
    let moved = last.at.distance(next.at);
    if lay_at_a_berth(last, next, moved) {
        return None;
    }
    let own = [reception(scene.voyage, last.time, -1.0), reception(resumed, next.time, 1.0)];
    let midway = Report { at: last.at.towards(next.at, 0.5), ..*last };
    let places = [last, &midway].map(|report| place(scene, report));

    if own[0].max(own[1]).max(places[0].0) > (0.5 * gap.min(UNHEARD)).ln() as f32 {
        return None;
    }
    let (mine, theirs) = (0.5 * (own[0] + own[1]), 0.5 * (places[0].0 + places[1].0));
    let pace = (last.sog.max(next.sog) / 10.0).clamp(0.2, 1.0).ln();
    // Short gaps are routine. Well past a quarter of an hour, a vessel is dark however long it lasts.
    let length = -(900.0 / gap as f32).powi(2).ln_1p();
    let log_score = weight::SILENCE_LENGTH * length - weight::OWN_RECEPTION * mine - weight::LOCAL_RECEPTION * theirs
        + weight::CALM_SILENCE * (scene.calm(last.time) + pace);

    let heard = scene.voyage.between(last.time - LISTENED[1], last.time);
    let interval = median(heard.windows(2).map(|leg| leg[1].time - leg[0].time))?;
    let thin = places[0].1 < 1.0;
    let others = if thin {
        String::new()
    } else {
        format!(" and others' longest gaps here are about {}", words::duration(places[0].0.exp().into()))
    };
    let reason = format!(
        "Silent for {} over {}, when it had been heard every {}{others}",
        words::duration(gap),
        words::distance(moved),
        words::duration(interval.max(1.0))
    );
    Some(Hit { signal: Signal::Silence, start: last.time, end: next.time, at: last.at, log_score, reason, thin })
}

/// Switching off at a berth is nobody's business. At sea, going dark and getting nowhere is.
fn lay_at_a_berth(last: &Report, next: &Report, moved: f64) -> bool {
    let stayed = last.sog.min(next.sog) < 3.0 * UNDER_WAY && moved < 0.5 * NAUTICAL_MILE;
    let inshore = |report: &Report| {
        let around = (0..8).map(|point| (45.0 * f64::from(point)).to_radians().sin_cos());
        around.map(|(sin, cos)| report.at.moved([sin, cos].map(|part| 0.5 * NAUTICAL_MILE * part))).any(is_land)
    };
    stayed || (moved < KNOT * (next.time - last.time) && inshore(last) && inshore(next))
}

/// The logarithm of the gap that the vessel's own reception, on one `side` of a time, makes unremarkable.
///
/// A signal that fades out grows ragged first. One that is switched off stops crisply, however seldom it was logged.
fn reception(voyage: &Voyage, time: f64, side: f64) -> f32 {
    let gaps = |seconds: f64| {
        let (start, end, reports) = (time.min(time + side * seconds), time.max(time + side * seconds), &voyage.reports);
        let first = reports.partition_point(|report| report.time <= start).saturating_sub(1);
        let legs = reports[first..].windows(2).take_while(move |leg| leg[0].time < end);
        let beyond = (start < voyage.start() || end > voyage.end()).then_some(UNHEARD);
        legs.map(|leg| (leg[1].time - leg[0].time).min(UNHEARD)).chain(beyond)
    };
    let level = |gap: f64| gap.hypot(30.0).ln() as f32;
    let longest = LISTENED.map(|seconds| level(gaps(seconds).fold(0.0, f64::max)));
    let usual = level(median(gaps(LISTENED[1])).unwrap_or(UNHEARD));
    let ragged = 0.6 * longest[0] + 0.25 * longest[1] + 0.15 * longest[2];
    ragged - 0.3 * (usual - level(0.0))
}

/// The mean logarithm of other vessels' longest gaps from here on, and how many vessels that rests on.
fn place(scene: &Scene, report: &Report) -> (f32, f32) {
    let step = Step { time: report.time, at: report.at, sog: report.sog, cog: report.cog, gap: 0.0 };
    let (mut total, mut sum) = (0.0, 0.0);
    for precedent in scene.history.precedents(scene.vessel.mmsi, &step, 2 * NEIGHBOURS) {
        // Reception changes more slowly from place to place than habits of steering do.
        let weight = 1.0 / (1.0 + (precedent.feature_distance / 4.0).powi(2));
        (total, sum) = (total + weight, sum + weight * precedent.passage.longest_gap.hypot(60.0).ln());
    }
    // Water in which nobody was heard may be water in which nobody can be.
    ((sum + 0.5 * UNHEARD.ln() as f32) / (total + 0.5), total)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    #[test]
    fn a_night_unheard_is_a_berth_inshore_and_not_at_sea() {
        let berthed = |at: LonLat, hours: f64| {
            let [last, next] = [(0.0, at), (3600.0 * hours, at.moved([0.0, 1500.0]))];
            let [last, next] = [last, next].map(|(time, at)| Report::new(time, at, 9.0, 0.0));
            lay_at_a_berth(&last, &next, 1500.0)
        };
        let (hudson, atlantic) = (LonLat::new(-74.02, 40.73), LonLat::new(-73.0, 40.0));
        assert_eq!([berthed(hudson, 10.0), berthed(hudson, 0.15), berthed(atlantic, 10.0)], [true, false, false]);
    }
}
