//! What a shore station hears of a ship's motion: noisy, rounded and with gaps.

use std::f64::consts::PI;

use rand::RngExt;

use super::navigator::{State, TICK};
use super::schedule::{Passage, Trade};
use super::{Incident, Rng, normal};
use crate::ais::Report;
use crate::geo::{LonLat, wrap_360};

/// Reception is poor west of this longitude.
const FRINGE: f64 = 11.63;

pub fn hear(passage: &Passage, motion: &[State], rng: &mut Rng) -> Vec<Report> {
    let small = passage.trade.is_small_craft();
    let ticks_between = if small { 12 } else { rng.random_range(4..=6) };
    let (leeway, metres_of_noise) = (normal(rng, 1.5), rng.random_range(2.0..5.0));
    let mut reports = Vec::with_capacity(motion.len() / ticks_between + 1);
    let mut lost_until = 0.0;
    for (tick, state) in motion.iter().enumerate().step_by(ticks_between) {
        let seconds = tick as f64 * TICK;
        let fades = if small || state.at.lon < FRINGE { 0.012 } else { 0.0003 };
        if tick > 0 && passage.incident.is_none() && rng.random_bool(fades) {
            lost_until = seconds
                + if state.at.lon < FRINGE { rng.random_range(180.0..780.0) } else { rng.random_range(120.0..300.0) };
        }
        let missed = seconds < lost_until || tick > 0 && rng.random_bool(0.03);
        let Some(at) = claimed_position(passage.incident, seconds, state).filter(|_| !missed) else { continue };
        let at = at.moved([normal(rng, metres_of_noise), normal(rng, metres_of_noise)]);
        // A slow ship's course over the ground is the less sure.
        let course = state.course + normal(rng, 4.0 / state.knots.max(0.5));
        let sog = rounded((state.knots + normal(rng, 0.05)).max(0.0), 10.0);
        let at = LonLat::new(rounded(at.lon, 1e6), rounded(at.lat, 1e6));
        reports.push(Report {
            heading: (!small).then(|| wrap_360((state.course + leeway).round()) as u16),
            status: match passage.trade {
                Trade::Sailing => None,
                Trade::Fishing if state.knots < 5.0 => Some(7),
                _ => Some(0),
            },
            ..Report::new(passage.departure + seconds, at, sog as f32, (rounded(wrap_360(course), 10.0) % 360.0) as f32)
        });
    }
    reports
}

/// Where the ship says that it is, if it says anything.
fn claimed_position(incident: Option<Incident>, seconds: f64, state: &State) -> Option<LonLat> {
    let span = incident.and_then(Incident::span).filter(|&[start, end]| (start..end).contains(&seconds));
    let bulge = span.map_or(0.0, |[start, end]| 2000.0 * (PI * (seconds - start) / (end - start)).sin().powi(2));
    match incident.filter(|_| span.is_some()) {
        Some(Incident::Silence) => None,
        Some(Incident::Jump) => Some(state.at.moved([0.0, -900.0])),
        Some(Incident::DrawnLeft) => Some(state.at.destination(ferry_course() - 90.0, bulge)),
        Some(Incident::DrawnRight) => Some(state.at.destination(ferry_course() + 90.0, bulge)),
        _ => Some(state.at),
    }
}

fn ferry_course() -> f64 {
    super::Baltic::NODES[4].bearing(super::Baltic::NODES[6])
}

fn rounded(value: f64, parts: f64) -> f64 {
    (value * parts).round() / parts
}
