//! A vessel's day as the numbers from which its role is inferred. None of them says where it is.

use super::activity::{shore_distance, swings};
use super::contacts::Contact;
use super::spells::{Motion, Spell, is_bridged, metres_sailed};
use crate::ais::{Report, UNDER_WAY, by_slot, is_heard};
use crate::geo::{Xy, turn};
use crate::stats::{median, quantile};

const HOUR: f64 = 3600.0;
/// Hours under way in a day below which its motion tells nothing.
const LEAST_HOURS: f64 = 0.4;
/// Seconds between the positions whose distance from the shore is taken.
const SHORE_SAMPLE_S: f64 = 1800.0;

/// The bounds between the bins of each histogram.
const KNOTS: [f64; 13] = [3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.5, 12.0, 14.0, 17.0, 21.0, 27.0];
const TURN_DEG: [f64; 6] = [1.5, 4.0, 9.0, 20.0, 50.0, 110.0];
const SPEED_CHANGE_KN: [f64; 6] = [0.05, 0.15, 0.35, 0.8, 2.0, 5.0];
const STRAIGHTNESS: [f64; 5] = [0.25, 0.55, 0.8, 0.93, 0.985];
const SHORE_M: [f64; 5] = [1.0, 250.0, 1000.0, 4000.0, 20_000.0];
const STAY_S: [f64; 4] = [600.0, 1800.0, 2.0 * HOUR, 8.0 * HOUR];
const SOLAR_HOURS: [f64; 5] = [5.0, 8.0, 12.0, 16.0, 20.0];
/// Metres within which a vessel has come back to a spot.
const SAME_SPOT_M: f64 = 200.0;

/// The square root of each bin's share, which spreads out the small shares.
fn histogram(bounds: &[f64], weighted: impl Iterator<Item = (f64, f64)>) -> Vec<f32> {
    let mut bins = vec![0.0; bounds.len() + 1];
    for (value, weight) in weighted {
        bins[bounds.partition_point(|&bound| bound <= value)] += weight;
    }
    let total: f64 = bins.iter().sum();
    bins.into_iter().map(|bin| (bin / total.max(1e-9)).sqrt() as f32).collect()
}

/// `None` if it was hardly under way.
pub fn statistics(samples: &[Report], spells: &[Spell], contacts: &[&Contact<usize>]) -> Option<Vec<f32>> {
    let heard = (1..samples.len())
        .filter(|&next| is_bridged(&samples[next - 1], &samples[next]) || is_heard(samples, next - 1));
    let heard: Vec<[&Report; 2]> = heard.map(|next| [&samples[next - 1], &samples[next]]).collect();
    let sailed: Vec<[&Report; 2]> =
        heard.iter().copied().filter(|[from, to]| from.sog.max(to.sog) >= UNDER_WAY).collect();
    let seconds = |[from, to]: &[&Report; 2]| to.time - from.time;
    let hours = sailed.iter().map(seconds).sum::<f64>() / HOUR;
    let moving: Vec<Report> = samples.iter().copied().filter(|report| report.sog >= UNDER_WAY).collect();
    if hours < LEAST_HOURS || moving.len() < 3 {
        return None;
    }
    let heard_hours = heard.iter().map(seconds).sum::<f64>() / HOUR;
    let mut values = vec![hours.ln() as f32, heard_hours.ln() as f32, (hours / heard_hours) as f32];
    // Turns and changes of speed are from one report to the next, so the classifier must know how far apart those are.
    values.push(median(sailed.iter().map(seconds))?.ln() as f32);
    values.extend(of_speed_and_course(&moving, &sailed)?);
    values.extend(of_track(samples, &moving));
    values.extend(of_stays(spells, hours));
    values.extend(of_contacts(contacts, hours));
    Some(values)
}

fn of_speed_and_course(moving: &[Report], sailed: &[[&Report; 2]]) -> Option<Vec<f32>> {
    let mut knots: Vec<f32> = moving.iter().map(|report| report.sog).collect();
    let mut values = histogram(&KNOTS, knots.iter().map(|&knots| (knots.into(), 1.0)));
    for share in [0.1, 0.5, 0.9, 1.0] {
        values.push(quantile(&mut knots, share)?.min(50.0).ln());
    }
    let steady = || sailed.iter().filter(|[from, to]| from.sog.min(to.sog) >= UNDER_WAY);
    values.extend(histogram(&TURN_DEG, steady().map(|[from, to]| (turn(from.cog.into(), to.cog.into()).abs(), 1.0))));
    values.extend(histogram(&SPEED_CHANGE_KN, steady().map(|[from, to]| ((to.sog - from.sog).abs().into(), 1.0))));
    // Waves throw a small boat's course about its track, and a large ship's hardly at all.
    let yaw = steady()
        .map(|[from, to]| turn(from.at.bearing(to.at), from.cog.into()) + turn(from.at.bearing(to.at), to.cog.into()));
    values.push(median(yaw.map(f64::abs)).unwrap_or(0.0).ln_1p() as f32);
    let leeways: Vec<f64> =
        moving.iter().filter_map(|report| Some(turn(report.heading?.into(), report.cog.into()).abs())).collect();
    values.extend([leeways.len() as f32 / moving.len() as f32, median(leeways).unwrap_or(0.0).ln_1p() as f32]);
    Some(values)
}

fn of_track(samples: &[Report], moving: &[Report]) -> Vec<f32> {
    let made_good = |reports: &[Report]| Xy::between(reports[0].at, reports[reports.len() - 1].at).length();
    let mut values = Vec::new();
    for window in [HOUR, 4.0 * HOUR] {
        let pieces = by_slot(moving, window).map(|(_, reports)| reports).filter(|reports| reports.len() > 2);
        let straightness =
            pieces.map(|reports| (made_good(reports) / metres_sailed(reports).max(1.0), reports.len() as f64));
        values.extend(histogram(&STRAIGHTNESS, straightness));
    }
    let spots: Vec<&Report> = by_slot(moving, SHORE_SAMPLE_S).map(|(_, reports)| &reports[0]).collect();
    let offshore: Vec<f64> =
        spots.iter().map(|spot| shore_distance(spot.at, 1.1 * SHORE_M[SHORE_M.len() - 1])).collect();
    values.extend(histogram(&SHORE_M, offshore.iter().map(|&metres| (metres, 1.0))));
    // Its speed in open water and near the shore, which tells a trawler from a tow.
    for is_open in [false, true] {
        let knots = spots.iter().zip(&offshore).filter(|&(_, &metres)| (metres >= SHORE_M[2]) == is_open);
        values.push(median(knots.map(|(spot, _)| spot.sog.min(50.0))).map_or(0.0, f32::ln));
    }
    let solar_hour = |report: &Report| (report.time / HOUR + report.at.lon / 15.0).rem_euclid(24.0);
    values.extend(histogram(&SOLAR_HOURS, moving.iter().map(|report| (solar_hour(report), 1.0))));

    let sailed = metres_sailed(samples).max(1.0);
    let reach = samples.iter().map(|report| Xy::between(samples[0].at, report.at).length()).fold(1.0, f64::max);
    // A ferry sails the same water again and again.
    let is_retraced = |spot: &&&Report| {
        let is_near = |other: &Report| Xy::between(spot.at, other.at).length() < 2.0 * SAME_SPOT_M;
        moving.iter().any(|other| (other.time - spot.time).abs() > SHORE_SAMPLE_S && is_near(other))
    };
    let retraced = spots.iter().filter(is_retraced).count() as f64 / spots.len() as f64;
    values.extend(
        [sailed.ln(), reach.ln(), reach / sailed, made_good(samples) / reach, retraced].map(|value| value as f32),
    );
    values
}

fn of_stays(spells: &[Spell], hours_under_way: f64) -> Vec<f32> {
    let stays: Vec<&Spell> = spells.iter().filter(|spell| matches!(spell.motion, Motion::Stay(_))).collect();
    let mut values = histogram(&STAY_S, stays.iter().map(|stay| (stay.seconds(), 1.0)));
    let has_been_there =
        |index: &usize| stays[..*index].iter().any(|earlier| earlier.at.is_within(SAME_SPOT_M, stays[*index].at));
    let returns = (0..stays.len()).filter(has_been_there).count() as f64;
    let hours_of = |test: &dyn Fn(&Spell) -> bool| {
        spells.iter().filter(|spell| test(spell)).map(Spell::seconds).sum::<f64>() / HOUR
    };
    let swinging = hours_of(&|spell| matches!(&spell.motion, Motion::Stay(stay) if swings(stay, true)));
    let creeping =
        hours_of(&|spell| matches!(spell.motion, Motion::Way(way) if way.pace == super::spells::Pace::Creeping));
    let offshore = hours_of(&|spell| {
        matches!(spell.motion, Motion::Stay(_)) && shore_distance(spell.at, SHORE_M[2]) >= SHORE_M[2]
    });
    let count = stays.len() as f64;
    let counts = [count, count / hours_under_way, returns, swinging, creeping, offshore];
    values.extend(counts.map(|count| count.ln_1p() as f32));
    // The circle that it swings in, and how gently it comes to rest, go with its size.
    let measures =
        stays.iter().filter_map(|spell| if let Motion::Stay(stay) = spell.motion { Some(stay) } else { None });
    let longer = measures.clone().filter(|stay| stay.step.is_some());
    values.push(longer.map(|stay| stay.scatter).fold(0.0, f32::max).ln_1p());
    values.push(median(measures.map(|stay| stay.approach_knots.min(50.0))).unwrap_or(0.0).ln_1p());
    values
}

fn of_contacts(contacts: &[&Contact<usize>], hours_under_way: f64) -> Vec<f32> {
    let under_way = || contacts.iter().filter(|contact| contact.under_way > 1);
    let samples: u32 = under_way().map(|contact| contact.under_way).sum();
    let range = median(under_way().map(|contact| contact.metres / contact.samples as f32)).unwrap_or(0.0);
    [under_way().count() as f64, f64::from(samples) / hours_under_way, range.into()]
        .map(|value| value.ln_1p() as f32)
        .into()
}
