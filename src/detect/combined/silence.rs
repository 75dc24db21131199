//! Did the vessel fall silent where it should have been heard?

use super::scene::Scene;
use super::signal::{Hit, Signal};
use crate::ais::{Report, Step, UNDER_WAY, Voyage};
use crate::geo::NAUTICAL_MILE;
use crate::stats::median;
use crate::words;

/// Twice the longest interval that the AIS standard allows between reports, in seconds.
const SHORTEST: f64 = 360.0;
/// A vessel unheard for longer than this has left, and come back.
const LONGEST: f64 = 3.0 * 86_400.0;
/// The vessel's own reception is judged over this many seconds on either side.
const LISTENED: f64 = 1200.0;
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
    // Switching off at a berth is nobody's business.
    let moved = last.at.distance(next.at);
    if last.sog.min(next.sog) < UNDER_WAY && moved < 0.5 * NAUTICAL_MILE {
        return None;
    }
    let own = [reception(scene.voyage, last.time - LISTENED), reception(resumed, next.time)];
    if own[0].max(own[1]) > gap.min(UNHEARD).ln() - 1.0 {
        return None;
    }
    let places = [last, next].map(|report| place(scene, report));
    let theirs = 0.5 * places[0].0 + (1.0 - 0.5) * places[1].0;
    let mine = 0.6 * own[0].max(own[1]) as f32 + (1.0 - 0.6) * own[0].min(own[1]) as f32;
    // After an hour, a longer silence says more about where the vessel went than about its transmitter.
    let length = 1.0 * gap.min(UNHEARD).ln() as f32;
    let height = length - 0.5 * mine - 0.5 * theirs + 0.3 * scene.calm(last.time);

    let heard = scene.voyage.between(last.time - LISTENED, last.time);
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
    Some(Hit { signal: Signal::Silence, start: last.time, end: next.time, at: last.at, height, reason, thin })
}

/// The mean, over the time from `start`, of the logarithm of the gap that the vessel was then in.
fn reception(voyage: &Voyage, start: f64) -> f64 {
    let (end, reports) = (start + LISTENED, &voyage.reports);
    let first = reports.partition_point(|report| report.time <= start).saturating_sub(1);
    let legs = reports[first..].windows(2).take_while(|leg| leg[0].time < end);
    let (heard, sum) = legs.fold((0.0, 0.0), |(heard, sum), leg| {
        let inside = leg[1].time.min(end) - leg[0].time.max(start);
        (heard + inside, sum + inside * (leg[1].time - leg[0].time).clamp(10.0, UNHEARD).ln())
    });
    (sum + (LISTENED - heard) * UNHEARD.ln()) / LISTENED
}

/// The mean logarithm of other vessels' longest gaps from here on, and how many vessels that rests on.
fn place(scene: &Scene, report: &Report) -> (f32, f32) {
    let step = Step { time: report.time, at: report.at, sog: report.sog, cog: report.cog, gap: 0.0 };
    let (mut total, mut sum) = (0.0, 0.0);
    for precedent in scene.history.precedents(scene.vessel.mmsi, &step) {
        // Reception changes more slowly from place to place than habits of steering do.
        let weight = 1.0 / (1.0 + (precedent.unlikeness / 4.0).powi(2));
        (total, sum) = (total + weight, sum + weight * precedent.passage.longest_gap.max(30.0).ln());
    }
    // Water in which nobody was heard may be water in which nobody can be.
    ((sum + 0.5 * UNHEARD.ln() as f32) / (total + 0.5), total)
}
