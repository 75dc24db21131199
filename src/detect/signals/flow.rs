//! Is the vessel steaming where, and which way, others do?

use super::scene::Scene;
use super::{Hit, Signal, events, weight};
use crate::ais::{STEP, Step};
use crate::baseline::{NeighbourStats, REACH};
use crate::geo::wrap_360;
use crate::model::TrackForecast;
use crate::words;

/// Steps for which a vessel must keep it up, so that crossing a lane or a bare patch does not count.
const SUSTAINED: usize = 15;
/// How many other vessels are counted, at most.
const CROWD: usize = 40;
/// An event lasts while its height stays this near its peak.
const SHOULDER: f32 = 0.25;

pub fn hits(scene: &Scene) -> Vec<Hit> {
    let mut hits = Vec::new();
    for forecast in &scene.forecasts {
        hits.extend(sustained(scene, forecast, Signal::WrongWay, against));
        hits.extend(sustained(scene, forecast, Signal::OffLane, alone));
    }
    hits
}

fn reversed(step: &Step) -> Step {
    Step { cog: (step.cog + 180.0) % 360.0, ..*step }
}

fn feature_distance(scene: &Scene, step: &Step) -> impl Iterator<Item = f32> {
    scene.history.precedents(scene.vessel.mmsi, step, CROWD).into_iter().map(|precedent| precedent.feature_distance)
}

fn against(scene: &Scene, step: &Step, neighbours: &NeighbourStats) -> Option<f32> {
    if neighbours.support() > 4.0 {
        return None;
    }
    let oncoming: f32 = feature_distance(scene, &reversed(step)).map(|apart| (-0.5 * apart * apart).exp()).sum();
    let odds = oncoming / (neighbours.support() + 1.0);
    (oncoming > 1.5 && odds > 1.5).then(|| odds.ln())
}

/// Far from anyone, beside water that many use. Where traffic is merely sparse, an empty stretch means little.
fn alone(scene: &Scene, step: &Step, neighbours: &NeighbourStats) -> Option<f32> {
    let clear = neighbours.feature_distance[..3].iter().product::<f32>().cbrt();
    if clear < 1.0 || !scene.history.covers(step.at, 3) {
        return None;
    }
    let crowd: f32 = feature_distance(scene, step).map(|apart| (-((apart - clear).max(0.0) / 1.5).powi(2)).exp()).sum();
    Some(weight::CLEAR_WATER * clear.ln() + weight::CROWD_BESIDE * (crowd + 2.0).ln())
}

fn sustained(
    scene: &Scene,
    forecast: &TrackForecast,
    signal: Signal,
    measure: fn(&Scene, &Step, &NeighbourStats) -> Option<f32>,
) -> Vec<Hit> {
    let (track, steps) = (&forecast.track, &forecast.track.steps);
    let mut log_scores = vec![f32::NEG_INFINITY; steps.len()];
    let mut known: Option<(&NeighbourStats, Option<f32>)> = None;
    for (i, step, outlook) in forecast.seen() {
        let log_score = match known {
            Some((neighbours, log_score)) if *neighbours == outlook.neighbours => log_score,
            _ => known.insert((&outlook.neighbours, measure(scene, step, &outlook.neighbours))).1,
        };
        let pace = (step.sog / 10.0).min(1.0).ln();
        log_scores[i] = log_score.map_or(f32::NEG_INFINITY, |log_score| log_score + pace);
    }
    let peaks = log_scores.windows(SUSTAINED + 1).enumerate().filter_map(|(first, window)| {
        let least = window.iter().copied().fold(f32::INFINITY, f32::min);
        let middle = first + SUSTAINED / 2;
        (least.is_finite() && track.turning(first..=first + SUSTAINED) < 30.0)
            .then(|| (least + weight::CALM_FLOW * scene.calm(steps[middle].time), steps[middle].time, (middle, least)))
    });
    events(peaks.collect(), 60.0 * STEP, |log_score, (middle, least)| {
        let held = |i: &usize| log_scores[*i] >= least - SHOULDER;
        let first = (0..=middle).rev().take_while(held).last().unwrap_or(middle);
        let last = (middle..steps.len()).take_while(held).last().unwrap_or(middle);
        let (step, lasted) = (&steps[middle], words::duration((last - first) as f64 * STEP));
        let deed = format!("Steered {:03.0}° at {:.0} kn for {lasted}", wrap_360(step.cog.round().into()), step.sog);
        let (context, thin) = if signal == Signal::WrongWay { against_whom(scene, step) } else { how_far(scene, step) };
        Hit {
            signal,
            start: steps[first].time,
            end: steps[last].time,
            at: step.at,
            log_score,
            reason: format!("{deed}{context}"),
            thin,
        }
    })
}

fn against_whom(scene: &Scene, step: &Step) -> (String, bool) {
    let [oncoming, same] =
        [reversed(step), *step].map(|step| feature_distance(scene, &step).filter(|&apart| apart < 1.5).count());
    let many = if oncoming == CROWD { format!("{CROWD} or more vessels") } else { words::counted(oncoming, "vessel") };
    let few = if same == 0 { "none".into() } else { same.to_string() };
    (format!(" where {many} went the opposite way and {few} this way"), oncoming < 3)
}

fn how_far(scene: &Scene, step: &Step) -> (String, bool) {
    let precedents = scene.history.precedents(scene.vessel.mmsi, step, 3);
    let nearest = precedents.first().map(|precedent| (precedent.passage.at().distance(step.at), precedent));
    let context = match nearest {
        // It is the course or the speed that is unlike, more than the place.
        Some((metres, like)) if (metres as f32) < 0.7 * like.feature_distance * scene.history.scale() => {
            format!(
                ", where the most similar passage by another vessel was {:03.0}° at {:.0} kn",
                wrap_360(like.passage.cog.round().into()),
                like.passage.sog
            )
        }
        Some((metres, _)) => format!(", {} from the nearest like passage by another vessel", words::distance(metres)),
        None => format!(", with no like passage within {}", words::distance((REACH * scene.history.scale()).into())),
    };
    (context, precedents.len() < 3)
}
