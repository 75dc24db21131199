//! Is the vessel steaming where, and which way, others do? These are raised where the forecaster lacks evidence.

use super::weights::ON_PASSAGE_KN;
use super::{Hit, Reads, Rules, Spec, Steadiness, VoyageContext, events};
use crate::ais::Step;
use crate::baseline::{Neighbour, NeighbourStats, SEARCH_RADIUS};
use crate::detect::Kind;
use crate::model::{StepForecast, TrackForecast};
use crate::words;

pub const WRONG_WAY: Spec = Spec {
    reads: Reads::Forecasts(|context| hits(context, Kind::WrongWay, wrong_way_score)),
    look_back: Steadiness::LOOK_BACK_S + MARGIN_S,
    look_ahead: Steadiness::LOOK_AHEAD_S + MARGIN_S,
    once_in_100_hours: 0.4,
    slope: 0.7,
    share: 1.0,
    rules: Rules { can_be_habit: true, is_about_route: true, ..Rules::DEFAULT },
};
/// No other signal corroborates it, and innocent cases are common, so it gets a larger share.
pub const OFF_LANE: Spec = Spec {
    reads: Reads::Forecasts(|context| hits(context, Kind::OffLane, off_lane_score)),
    look_back: Steadiness::LOOK_BACK_S + MARGIN_S,
    look_ahead: Steadiness::LOOK_AHEAD_S + MARGIN_S,
    once_in_100_hours: 2.6,
    slope: 0.3,
    share: 1.5,
    rules: Rules {
        can_be_habit: true,
        is_about_route: true,
        precedence: |kind| if kind == Kind::OffLane { 1 } else { 2 },
        ..Rules::DEFAULT
    },
};

/// Seconds for which a vessel must keep it up, so that crossing a lane or a bare patch does not count.
const SUSTAINED_S: f64 = 900.0;
/// Degrees that it may turn through meanwhile.
const MAX_TURNING_DEG: f32 = 30.0;
/// How many other vessels are counted, at most.
const MAX_COUNTED: usize = 40;
/// An event lasts while its log score stays this near its peak.
const PEAK_TOLERANCE: f32 = 0.25;
/// Metres out to which a route is looked for beside a vessel. Further off, these are other waters.
const WIDEST_SEARCH_M: f32 = 100_000.0;
/// With more vessels than these sailing as it does, a vessel is neither against the flow nor off the routes.
const MAX_EVIDENCE: [f32; 2] = [4.0, 3.0];
/// Feature distances, in the neighbour index's units: out to which oncoming vessels are looked for,
const ONCOMING_RADIUS: f32 = 4.0;
/// within which they count as in the same water,
const SAME_WATER_RADIUS: f32 = 1.5;
/// and from which the vessel's own stream lies to one side of it.
const ASIDE_DISTANCE: f32 = 0.6;
/// The fewest oncoming vessels, and the least odds, that make a flow.
const MIN_FLOW: f32 = 1.5;
/// A stream of traffic is as wide as [`SAME_WATER_RADIUS`], or this share of its distance.
const STREAM_WIDTH_SHARE: f32 = 0.1;
/// The feature distance from a stream beyond which the score rises no further.
const MAX_STREAM_DISTANCE: f32 = 6.0;
/// So many lone vessels between it and the stream halve the weight, before its exponent.
const FEW_STRAYS: f32 = 3.0;
/// Metres across the course, for each along it, within which a passage ahead or astern is on the vessel's own line.
const IN_LINE_SLOPE: f32 = 0.1;
/// The exponents of the distance to the stream, of the other vessels between or close by, and of the vessel's
/// steadiness.
const DISTANCE_EXPONENT: f32 = 0.4;
const NEIGHBOURS_EXPONENT: f32 = 0.5;
const STEADINESS_EXPONENT: f32 = 0.7;
/// Seconds around an event in which a lower peak is part of it.
const MARGIN_S: f64 = 4.0 * SUSTAINED_S;
/// Nor is it looked for beyond so many times the usual radius, which bounds the work in a harbour.
const WIDEST_SEARCH_RADII: f32 = 6.0;
/// The nearest vessels that show whether this one is near a route, or on the line of one.
const NEAREST_VESSELS: usize = 3;
/// Added to the vessels in a stream, so that the first few change the score little.
const PRIOR_STREAM_VESSELS: f32 = 2.0;
/// Seconds for which a score is reused while the neighbours stay the same, since searching is slow.
const REUSE_S: f64 = SUSTAINED_S / 3.0;
/// With fewer oncoming vessels than this, history is thin.
const FEW_ONCOMING: usize = 3;
/// The share of a feature distance that must be metres for the reason to speak of a distance.
const MOSTLY_DISTANCE: f32 = 0.7;

type Measure = fn(&VoyageContext, &Step, &StepForecast) -> Option<f32>;

fn hits(context: &VoyageContext, kind: Kind, measure: Measure) -> Vec<Hit> {
    context.forecasts.iter().flat_map(|forecast| sustained(context, forecast, kind, measure)).collect()
}

fn reversed(step: &Step) -> Step {
    Step { cog: (step.cog + 180.0) % 360.0, ..*step }
}

fn feature_distances(context: &VoyageContext, step: &Step, radius: f32) -> Vec<f32> {
    let nearest_vessels = context.history.neighbours_within(radius, context.vessel.mmsi, step, MAX_COUNTED);
    nearest_vessels.into_iter().map(|neighbour| neighbour.feature_distance).collect()
}

/// How many times as many vessels went the opposite way here.
fn odds_against(context: &VoyageContext, step: &Step, ahead: &StepForecast) -> Option<f32> {
    let (evidence, neighbours) = (ahead.close_evidence()?, &ahead.neighbours);
    let oncoming = feature_distances(context, &reversed(step), ONCOMING_RADIUS);
    let near: f32 = oncoming.iter().map(|apart| (-0.5 * apart * apart).exp()).sum();
    // In a narrow channel its own side is near too, so those nearer than the second of its own stream are counted.
    let nearer =
        oncoming.partition_point(|&apart| apart < neighbours.feature_distance[1].min(SAME_WATER_RADIUS)) as f32;
    let odds = (near / (evidence + 1.0)).max(nearer / 2.0 - 1.0);
    (near > MIN_FLOW && odds > MIN_FLOW).then_some(odds)
}

fn wrong_way_score(context: &VoyageContext, step: &Step, ahead: &StepForecast) -> Option<f32> {
    let is_apart = ahead.close_evidence()? <= MAX_EVIDENCE[0] || ahead.neighbours.feature_distance[1] >= ASIDE_DISTANCE;
    is_apart.then(|| odds_against(context, step, ahead)).flatten().map(f32::ln)
}

fn widest_search(context: &VoyageContext) -> f32 {
    (WIDEST_SEARCH_M / context.history.scale()).clamp(SEARCH_RADIUS, WIDEST_SEARCH_RADII * SEARCH_RADIUS)
}

/// Far from anyone, beside water that many use. Where traffic is merely sparse, an empty stretch means little.
fn off_lane_score(context: &VoyageContext, step: &Step, ahead: &StepForecast) -> Option<f32> {
    let (evidence, neighbours) = (ahead.close_evidence()?, &ahead.neighbours);
    if evidence > MAX_EVIDENCE[1] {
        return None;
    }
    let nearest = neighbours.feature_distance[..NEAREST_VESSELS].iter().product::<f32>().cbrt();
    let radius = if nearest > 0.5 * SEARCH_RADIUS { widest_search(context) } else { SEARCH_RADIUS };
    let nearest_vessels = context.history.neighbours_within(radius, context.vessel.mmsi, step, MAX_COUNTED);
    // A vessel that is heard further along a route than any other has not left it.
    let is_in_line = |other: &Neighbour| {
        let [along, across] = step.residual(0, other.passage.at()).map(|metres| metres.abs() / context.history.scale());
        along > ONCOMING_RADIUS && across < 1.0 + IN_LINE_SLOPE * along
    };
    if nearest_vessels.iter().take(NEAREST_VESSELS).filter(|other| is_in_line(other)).count()
        >= nearest_vessels.len().min(2)
    {
        return None;
    }
    // A few strays may lie between the vessel and the stream that it is missing.
    let stream = |strays: usize| {
        let edge = nearest_vessels[strays].feature_distance;
        let beyond = nearest_vessels[strays..]
            .iter()
            .map(|other| (other.feature_distance - edge) / SAME_WATER_RADIUS.max(STREAM_WIDTH_SHARE * edge));
        let vessels: f32 = beyond.map(|widths| (-widths * widths).exp()).sum();
        (vessels + PRIOR_STREAM_VESSELS).ln() + DISTANCE_EXPONENT * edge.min(MAX_STREAM_DISTANCE).ln()
            - NEIGHBOURS_EXPONENT * (strays as f32 / FEW_STRAYS).ln_1p()
    };
    Some((0..nearest_vessels.len()).map(stream).reduce(f32::max)? - NEIGHBOURS_EXPONENT * evidence.ln_1p())
}

fn sustained(context: &VoyageContext, forecast: &TrackForecast, kind: Kind, measure: Measure) -> Vec<Hit> {
    let (track, steps) = (&forecast.track, &forecast.track.steps);
    let length = ((SUSTAINED_S / track.cadence.seconds()) as usize).max(1);
    let mut log_scores = vec![f32::NEG_INFINITY; steps.len()];
    let mut known: Option<(&NeighbourStats, &Step, Option<f32>)> = None;
    for (i, (step, ahead)) in (0..steps.len()).filter_map(|i| Some((i, forecast.standing_at(i)?))) {
        let log_score = match known {
            Some((neighbours, then, log_score))
                if *neighbours == ahead.neighbours && step.time - then.time < REUSE_S =>
            {
                log_score
            }
            _ => known.insert((&ahead.neighbours, step, measure(context, step, ahead))).2,
        };
        let pace = (step.sog / ON_PASSAGE_KN).min(1.0).ln();
        log_scores[i] = log_score.map_or(f32::NEG_INFINITY, |log_score| log_score + pace);
    }
    let peaks = log_scores.windows(length + 1).enumerate().filter_map(|(first, window)| {
        let least = window.iter().copied().fold(f32::INFINITY, f32::min);
        let (middle, time) = (first + length / 2, steps[first + length / 2].time);
        (least.is_finite() && track.turning(first..=first + length) < MAX_TURNING_DEG)
            .then(|| (least + STEADINESS_EXPONENT * context.steadiness.around(time), time, (middle, least)))
    });
    events(peaks.collect(), MARGIN_S, |log_score, (middle, least)| {
        let held = |i: &usize| log_scores[*i] >= least - PEAK_TOLERANCE;
        let first = (0..=middle).rev().take_while(held).last().unwrap_or(middle);
        let last = (middle..steps.len()).take_while(held).last().unwrap_or(middle);
        let (step, times) = (&steps[middle], [steps[first].time, steps[last].time]);
        // Alone in going this way, where others go the other, is the wrong way.
        let is_against =
            forecast.standing_at(middle).is_some_and(|(from, ahead)| odds_against(context, from, ahead).is_some());
        let kind = if is_against { Kind::WrongWay } else { kind };
        let (context, thin) =
            if kind == Kind::WrongWay { describe_flow(context, step) } else { describe_nearest(context, step) };
        let lasted = words::duration(times[1] - times[0]);
        let reason = format!("Steered {} at {:.0} kn for {lasted}{context}", words::course(step.cog), step.sog);
        Hit { thin, ..Hit::new(kind, times, step.at, log_score, reason) }
    })
}

fn describe_flow(context: &VoyageContext, step: &Step) -> (String, bool) {
    let [oncoming, same] = [reversed(step), *step].map(|step| feature_distances(context, &step, SAME_WATER_RADIUS));
    // Both are counted over the same water.
    let reach = oncoming.get(MAX_COUNTED - 1).copied().unwrap_or(f32::INFINITY);
    let [oncoming, same] = [oncoming, same].map(|distances| distances.partition_point(|&apart| apart <= reach));
    let many = if oncoming == MAX_COUNTED {
        format!("{MAX_COUNTED} or more vessels")
    } else {
        words::counted(oncoming, "vessel")
    };
    let few = if same == 0 { "none".into() } else { same.to_string() };
    (format!(" where {many} went the opposite way and {few} this way"), oncoming < FEW_ONCOMING)
}

fn describe_nearest(context: &VoyageContext, step: &Step) -> (String, bool) {
    let nearest_vessels = context.history.neighbours_within(widest_search(context), context.vessel.mmsi, step, 1);
    let context = nearest_vessels.first().map_or(String::new(), |like| match like.passage.at().distance(step.at) {
        // It is the course or the speed that is unlike, more than the place.
        metres if (metres as f32) < MOSTLY_DISTANCE * like.feature_distance * context.history.scale() => {
            let course = words::course(like.passage.cog);
            format!(", where the most similar passage by another vessel was {course} at {:.0} kn", like.passage.sog)
        }
        metres => format!(", {} from the nearest like passage by another vessel", words::distance(metres)),
    });
    (context, nearest_vessels.first().is_none_or(|like| like.feature_distance > SEARCH_RADIUS))
}
