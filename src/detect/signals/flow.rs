//! Is the vessel steaming where, and which way, others do?

use super::lasting::BRISK;
use super::{Calm, Hit, Reads, Rules, Spec, VoyageScene, events};
use crate::ais::Step;
use crate::baseline::{NeighbourStats, Precedent, REACH};
use crate::detect::Kind;
use crate::model::TrackForecast;
use crate::words;

pub const WRONG_WAY: Spec = Spec {
    reads: Reads::Forecasts(|scene| hits(scene, Kind::WrongWay, against)),
    look_back: Calm::LOOK_BACK + MARGIN_S,
    look_ahead: Calm::LOOK_AHEAD + MARGIN_S,
    once_in_100_hours: 0.4,
    slope: 0.7,
    share: 1.0,
    rules: Rules { can_be_habit: true, ..Rules::DEFAULT },
};
/// It has no other signal to bear it out, and innocent cases are common, so it gets a larger share.
pub const OFF_LANE: Spec = Spec {
    reads: Reads::Forecasts(|scene| hits(scene, Kind::OffLane, alone)),
    look_back: Calm::LOOK_BACK + MARGIN_S,
    look_ahead: Calm::LOOK_AHEAD + MARGIN_S,
    once_in_100_hours: 2.6,
    slope: 0.3,
    share: 1.5,
    rules: Rules { can_be_habit: true, precedence: |kind| if kind == Kind::OffLane { 1 } else { 2 }, ..Rules::DEFAULT },
};

/// Seconds for which a vessel must keep it up, so that crossing a lane or a bare patch does not count.
const SUSTAINED: f64 = 900.0;
/// Degrees that it may turn through meanwhile.
const STEADY: f32 = 30.0;
/// How many other vessels are counted, at most.
const CROWD: usize = 40;
/// An event lasts while its log score stays this near its peak.
const SHOULDER: f32 = 0.25;
/// Metres out to which a route is looked for beside a vessel. Further off, these are other waters.
const WIDEST_SEARCH: f32 = 100_000.0;
/// With more vessels than these sailing as it does, a vessel is neither against the flow nor off the routes.
const MOST_SUPPORT: [f32; 2] = [4.0, 3.0];
/// Distances in the neighbour index's units: out to which oncoming vessels are looked for, within which they are
/// "here", and from which the vessel's own stream is to one side.
const ONCOMING_REACH: f32 = 4.0;
const HERE: f32 = 1.5;
const ASIDE: f32 = 0.6;
/// The fewest oncoming vessels, and the least odds, that make a flow.
const LEAST_FLOW: f32 = 1.5;
/// A stream of traffic is as wide as [`HERE`], or this share of its distance.
const STREAM_WIDTH: f32 = 0.1;
/// Units from a stream beyond which a vessel is no further off it.
const FAR_OFF: f32 = 6.0;
/// Vessels between it and the stream that are only a few.
const FEW_STRAYS: f32 = 3.0;
/// Metres across the course, for each along it, within which a passage ahead or astern is on the vessel's own line.
const IN_LINE: f32 = 0.1;
/// Exponents: of how far off the stream is, of the strays between and the vessels close by, and of the vessel's calm.
const CLEAR_WATER: f32 = 0.4;
const COMPANY: f32 = 0.5;
const CALM: f32 = 0.7;
/// Seconds around an event in which a lower peak is part of it.
const MARGIN_S: f64 = 4.0 * SUSTAINED;

type Measure = fn(&VoyageScene, &Step, &NeighbourStats) -> Option<f32>;

fn hits(scene: &VoyageScene, kind: Kind, measure: Measure) -> Vec<Hit> {
    scene.forecasts.iter().flat_map(|forecast| sustained(scene, forecast, kind, measure)).collect()
}

fn reversed(step: &Step) -> Step {
    Step { cog: (step.cog + 180.0) % 360.0, ..*step }
}

fn feature_distances(scene: &VoyageScene, step: &Step, radius: f32) -> Vec<f32> {
    let precedents = scene.history.precedents_within(radius, scene.vessel.mmsi, step, CROWD);
    precedents.into_iter().map(|precedent| precedent.feature_distance).collect()
}

/// How many times as many vessels went the opposite way here.
fn odds_against(scene: &VoyageScene, step: &Step, neighbours: &NeighbourStats) -> Option<f32> {
    let oncoming = feature_distances(scene, &reversed(step), ONCOMING_REACH);
    let near: f32 = oncoming.iter().map(|apart| (-0.5 * apart * apart).exp()).sum();
    // In a narrow channel its own side is near too, so those nearer than the second of its own stream are counted.
    let nearer = oncoming.partition_point(|&apart| apart < neighbours.feature_distance[1].min(HERE)) as f32;
    let odds = (near / (neighbours.support() + 1.0)).max(nearer / 2.0 - 1.0);
    (near > LEAST_FLOW && odds > LEAST_FLOW).then_some(odds)
}

fn against(scene: &VoyageScene, step: &Step, neighbours: &NeighbourStats) -> Option<f32> {
    let is_apart = neighbours.support() <= MOST_SUPPORT[0] || neighbours.feature_distance[1] >= ASIDE;
    is_apart.then(|| odds_against(scene, step, neighbours)).flatten().map(f32::ln)
}

fn widest_search(scene: &VoyageScene) -> f32 {
    (WIDEST_SEARCH / scene.history.scale()).clamp(REACH, 6.0 * REACH)
}

/// Far from anyone, beside water that many use. Where traffic is merely sparse, an empty stretch means little.
fn alone(scene: &VoyageScene, step: &Step, neighbours: &NeighbourStats) -> Option<f32> {
    if neighbours.support() > MOST_SUPPORT[1] {
        return None;
    }
    let nearest = neighbours.feature_distance[..3].iter().product::<f32>().cbrt();
    let radius = if nearest > 0.5 * REACH { widest_search(scene) } else { REACH };
    let precedents = scene.history.precedents_within(radius, scene.vessel.mmsi, step, CROWD);
    // A vessel that is heard further along a route than any other has not left it.
    let is_in_line = |other: &Precedent| {
        let [along, across] = step.residual(0, other.passage.at()).map(|metres| metres.abs() / scene.history.scale());
        along > ONCOMING_REACH && across < 1.0 + IN_LINE * along
    };
    if precedents.iter().take(3).filter(|other| is_in_line(other)).count() >= precedents.len().min(2) {
        return None;
    }
    // A few strays may lie between the vessel and the stream that it is missing.
    let stream = |strays: usize| {
        let edge = precedents[strays].feature_distance;
        let beyond =
            precedents[strays..].iter().map(|other| (other.feature_distance - edge) / HERE.max(STREAM_WIDTH * edge));
        let vessels: f32 = beyond.map(|widths| (-widths * widths).exp()).sum();
        (vessels + 2.0).ln() + CLEAR_WATER * edge.min(FAR_OFF).ln() - COMPANY * (strays as f32 / FEW_STRAYS).ln_1p()
    };
    Some((0..precedents.len()).map(stream).reduce(f32::max)? - COMPANY * neighbours.support().ln_1p())
}

fn sustained(scene: &VoyageScene, forecast: &TrackForecast, kind: Kind, measure: Measure) -> Vec<Hit> {
    let (track, steps) = (&forecast.track, &forecast.track.steps);
    let length = ((SUSTAINED / track.cadence.seconds()) as usize).max(1);
    let mut log_scores = vec![f32::NEG_INFINITY; steps.len()];
    let mut known: Option<(&NeighbourStats, &Step, Option<f32>)> = None;
    for (i, step, ahead) in forecast.seen() {
        let log_score = match known {
            Some((neighbours, then, log_score))
                if *neighbours == ahead.neighbours && step.time - then.time < SUSTAINED / 3.0 =>
            {
                log_score
            }
            _ => known.insert((&ahead.neighbours, step, measure(scene, step, &ahead.neighbours))).2,
        };
        let pace = (step.sog / BRISK).min(1.0).ln();
        log_scores[i] = log_score.map_or(f32::NEG_INFINITY, |log_score| log_score + pace);
    }
    let peaks = log_scores.windows(length + 1).enumerate().filter_map(|(first, window)| {
        let least = window.iter().copied().fold(f32::INFINITY, f32::min);
        let (middle, time) = (first + length / 2, steps[first + length / 2].time);
        (least.is_finite() && track.turning(first..=first + length) < STEADY)
            .then(|| (least + CALM * scene.calm.around(time), time, (middle, least)))
    });
    events(peaks.collect(), MARGIN_S, |log_score, (middle, least)| {
        let held = |i: &usize| log_scores[*i] >= least - SHOULDER;
        let first = (0..=middle).rev().take_while(held).last().unwrap_or(middle);
        let last = (middle..steps.len()).take_while(held).last().unwrap_or(middle);
        let (step, times) = (&steps[middle], [steps[first].time, steps[last].time]);
        // Alone in going this way, where others go the other, is the wrong way.
        let is_against =
            forecast.ahead[middle].as_ref().is_some_and(|ahead| odds_against(scene, step, &ahead.neighbours).is_some());
        let kind = if is_against { Kind::WrongWay } else { kind };
        let (context, thin) = if kind == Kind::WrongWay { against_whom(scene, step) } else { how_far(scene, step) };
        let lasted = words::duration(times[1] - times[0]);
        let reason = format!("Steered {} at {:.0} kn for {lasted}{context}", words::course(step.cog), step.sog);
        Hit { thin, ..Hit::new(kind, times, step.at, log_score, reason) }
    })
}

fn against_whom(scene: &VoyageScene, step: &Step) -> (String, bool) {
    let [oncoming, same] = [reversed(step), *step].map(|step| feature_distances(scene, &step, HERE));
    // Both are counted over the same water.
    let reach = oncoming.get(CROWD - 1).copied().unwrap_or(f32::INFINITY);
    let [oncoming, same] = [oncoming, same].map(|distances| distances.partition_point(|&apart| apart <= reach));
    let many = if oncoming == CROWD { format!("{CROWD} or more vessels") } else { words::counted(oncoming, "vessel") };
    let few = if same == 0 { "none".into() } else { same.to_string() };
    (format!(" where {many} went the opposite way and {few} this way"), oncoming < 3)
}

fn how_far(scene: &VoyageScene, step: &Step) -> (String, bool) {
    let precedents = scene.history.precedents_within(widest_search(scene), scene.vessel.mmsi, step, 1);
    let context = precedents.first().map_or(String::new(), |like| match like.passage.at().distance(step.at) {
        // It is the course or the speed that is unlike, more than the place.
        metres if (metres as f32) < 0.7 * like.feature_distance * scene.history.scale() => {
            let course = words::course(like.passage.cog);
            format!(", where the most similar passage by another vessel was {course} at {:.0} kn", like.passage.sog)
        }
        metres => format!(", {} from the nearest like passage by another vessel", words::distance(metres)),
    });
    (context, precedents.first().is_none_or(|like| like.feature_distance > REACH))
}
