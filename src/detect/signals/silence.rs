//! Did the vessel fall silent where it should have been heard?

use super::weights::{ON_PASSAGE_KN, OPEN_SEA_M, type_weight};
use super::{Hit, Reads, Rules, Spec, Steadiness, VesselContext, saturating};
use crate::ais::{Report, Step, UNDER_WAY, Voyage, usual_interval};
use crate::baseline::{NEIGHBOURS, NeighbourIndex};
use crate::detect::Kind;
use crate::geo::{KNOT, NAUTICAL_MILE, distance_to_shore, is_land};
use crate::stats::median;
use crate::words;

pub const SILENCE: Spec = Spec {
    reads: Reads::Vessel(hits),
    // A silence shows only when it ends, so the report before it must be in the window too.
    look_back: MAX_SILENCE_S + Steadiness::LOOK_BACK_S,
    look_ahead: Steadiness::LOOK_AHEAD_S,
    once_in_100_hours: -6.0,
    slope: 0.25,
    share: 1.3,
    rules: Rules { is_excused_by_outage: true, ..Rules::DEFAULT },
};

/// The times here suit a vessel heard at least once in this many seconds. They grow in step with longer intervals.
const DENSE_INTERVAL_S: f64 = 120.0;
/// Twice the longest interval that the AIS standard allows between reports, in seconds.
pub const MIN_SILENCE_S: f64 = 360.0;
/// A vessel unheard for more seconds than this has left, and come back.
pub const MAX_SILENCE_S: f64 = 3.0 * 86_400.0;
/// Seconds of silence from which a longer one is hardly more unusual.
const DARK_S: f64 = 900.0;
/// The vessel's own reception is judged over so many seconds on either side, with these weights.
const RECEPTION_WINDOWS: [(f64, f32); 3] = [(300.0, 0.6), (900.0, 0.25), (3600.0, 0.15)];
/// Seconds of the gap that stands for no reception at all.
const NO_RECEPTION_GAP_S: f64 = 3600.0;
/// Gaps shorter than this many seconds are all equally good reception.
const GOOD_GAP_S: f64 = 30.0;
/// The exponents of the length, of the vessel's own reception, of others' there, and of its steadiness and speed.
const LENGTH_EXPONENT: f32 = 0.7;
const OWN_RECEPTION_EXPONENT: f32 = 0.7;
const LOCAL_RECEPTION_EXPONENT: f32 = 0.35;
const STEADINESS_EXPONENT: f32 = 0.3;
/// The exponent of the weight for its type.
const TYPE_EXPONENT: f32 = 0.15;
/// How likely it is that a vessel cannot be heard where none has been.
const UNCOVERED_PRIOR: f32 = 0.5;
/// Metres from the shore within which a vessel may be making for a berth.
const HARBOUR_M: f64 = 2.0 * NAUTICAL_MILE;
/// Seconds of silence that double its consequence.
const LONG_SILENCE_S: f64 = 1800.0;
/// What each of the first hours of passage lost unseen adds to that, and the hours at which it levels off.
const CONSEQUENCE_PER_HOUR: f32 = 0.3;
const MAX_CONSEQUENCE_H: f32 = 12.0;
/// Where gaps of this share of the silence are usual, for the vessel or the place, it is no event.
const ORDINARY_GAP_SHARE: f64 = 0.5;
/// The least weight for a slow vessel's silence.
const MIN_SPEED_WEIGHT: f32 = 0.2;
/// Passage lost unseen counts from this share of the silence and so many seconds, more than a bend in the route costs.
const MIN_LOST_SHARE: f64 = 0.25;
const MIN_LOST_S: f64 = 1800.0;
/// A vessel that was this slow, and is next heard this near, lay at a berth meanwhile.
const BERTHING_KN: f32 = 3.0 * UNDER_WAY;
const SAME_BERTH_M: f64 = 0.5 * NAUTICAL_MILE;
/// The exponent with which the vessel's usual gap is taken out of its longest, since a thinned log is not poor
/// reception.
const USUAL_GAP_EXPONENT: f32 = 0.3;
/// The feature distance at which another vessel counts for half. Reception changes more slowly from place to place than
/// steering does.
const RECEPTION_RADIUS: f32 = 4.0;
/// What the guess for water without history counts for, beside the vessels that were heard.
const PRIOR_VESSELS: f32 = 0.5;

fn hits(context: &VesselContext) -> Vec<Hit> {
    let voyages = context.log.voyages;
    let gaps = voyages.iter().enumerate().flat_map(|(i, voyage)| {
        let within = voyage.reports.windows(2).enumerate().map(move |(last, leg)| (voyage, last, &leg[1], voyage));
        within.chain(voyages.get(i + 1).map(|next| (voyage, voyage.reports.len() - 1, &next.reports[0], next)))
    });
    gaps.filter_map(|(voyage, last, next, resumed)| hit(context, voyage, last, next, resumed)).collect()
}

/// How many times longer than [`DENSE_INTERVAL_S`] the vessel's usual interval was at a report, or 1.
pub fn sparseness(voyage: &Voyage, report: usize) -> f64 {
    (usual_interval(&voyage.reports, report) / DENSE_INTERVAL_S).max(1.0)
}

fn hit(context: &VesselContext, voyage: &Voyage, index: usize, next: &Report, resumed: &Voyage) -> Option<Hit> {
    let last = &voyage.reports[index];
    let gap = next.time - last.time;
    let unit =
        Some(gap).filter(|gap| (MIN_SILENCE_S..=MAX_SILENCE_S).contains(gap)).map(|_| sparseness(voyage, index))?;
    let moved = last.at.distance(next.at);
    if gap < MIN_SILENCE_S * unit || lay_at_a_berth(last, next, moved) {
        return None;
    }
    let own = [reception(voyage, last.time, -1.0, unit), reception(resumed, next.time, 1.0, unit)];
    let ordinary = (ORDINARY_GAP_SHARE * (gap / unit).min(NO_RECEPTION_GAP_S)).ln() as f32;
    if own[0].max(own[1]) > ordinary {
        return None;
    }
    let midway = Report { at: last.at.towards(next.at, 0.5), ..*last };
    let mine = 0.5 * (own[0] + own[1]);
    let places = [last, &midway].map(|report| others_reception(context, report, unit, mine, UNCOVERED_PRIOR));
    if places[0].0 > ordinary {
        return None;
    }
    let pace = (last.sog.max(next.sog) / ON_PASSAGE_KN).clamp(MIN_SPEED_WEIGHT, 1.0).ln();
    let factors = [
        -LENGTH_EXPONENT * (DARK_S * unit / gap).powi(2).ln_1p() as f32,
        -OWN_RECEPTION_EXPONENT * mine,
        -LOCAL_RECEPTION_EXPONENT * 0.5 * (places[0].0 + places[1].0),
        STEADINESS_EXPONENT * (context.steadiness.around(last.time) + pace)
            + TYPE_EXPONENT * type_weight(context.log.vessel),
    ];

    // What it did unseen matters more than for how long it was unseen.
    let expected = f64::from(last.sog.min(next.sog)) * KNOT * gap;
    let is_offshore = || {
        [last, &midway, next]
            .iter()
            .all(|report| !is_land(report.at) && distance_to_shore(report.at, OPEN_SEA_M) >= OPEN_SEA_M)
    };
    let lost = Some(gap * (1.0 - moved / expected.max(1.0)))
        .filter(|&lost| lost > (MIN_LOST_SHARE * gap).max(MIN_LOST_S) && is_offshore());
    let consequence = 1.0
        + (gap / unit / LONG_SILENCE_S).min(1.0) as f32
        + lost
            .filter(|_| context.log.is_freighter())
            .map_or(0.0, |seconds| CONSEQUENCE_PER_HOUR * saturating(seconds as f32 / 3600.0, MAX_CONSEQUENCE_H));

    let thin = places[0].1 < 1.0;
    let others =
        format!(" and others' longest gaps here are about {}", words::duration(unit * f64::from(places[0].0.exp())));
    let reason = format!(
        "Silent for {} over {}, when it had been heard every {}{}{}",
        words::duration(gap),
        words::distance(moved),
        words::duration(interval_before(voyage, last.time, unit)?),
        if thin { "" } else { &others },
        lost.map_or(String::new(), |seconds| format!(
            ". It lost about {} of passage meanwhile",
            words::duration(seconds)
        )),
    );
    Some(Hit {
        consequence,
        thin,
        ..Hit::new(Kind::Silence, [last.time, next.time], last.at, factors.iter().sum(), reason)
    })
}

/// The median seconds between the vessel's reports before a time.
pub fn interval_before(voyage: &Voyage, time: f64, unit: f64) -> Option<f64> {
    let heard = voyage.between(time - RECEPTION_WINDOWS[1].0 * unit, time);
    median(heard.windows(2).map(|leg| (leg[1].time - leg[0].time).max(1.0)))
}

/// Switching off at a berth is nobody's business. At sea, going dark and making no progress is.
pub fn lay_at_a_berth(last: &Report, next: &Report, moved: f64) -> bool {
    let stayed = last.sog.min(next.sog) < BERTHING_KN && moved < SAME_BERTH_M;
    // In a longer silence it may have gone further in.
    let reach = (KNOT * (next.time - last.time)).clamp(SAME_BERTH_M, HARBOUR_M);
    let inshore = |report: &Report| is_land(report.at) || distance_to_shore(report.at, reach) < reach;
    stayed || (moved < KNOT * (next.time - last.time) && inshore(last) && inshore(next))
}

/// The logarithm of the gap, in `unit`s of seconds, that the vessel's own reception on one `side` of a time makes
/// unremarkable.
///
/// A signal that fades out has long gaps first. One that is switched off stops at once, however seldom it was logged.
pub fn reception(voyage: &Voyage, time: f64, side: f64, unit: f64) -> f32 {
    let gaps = |seconds: f64| {
        let far = time + side * seconds * unit;
        let (start, end, reports) = (time.min(far), time.max(far), &voyage.reports);
        let first = reports.partition_point(|report| report.time <= start).saturating_sub(1);
        let legs = reports[first..].windows(2).take_while(move |leg| leg[0].time < end);
        let beyond = (start < voyage.start() || end > voyage.end()).then_some(NO_RECEPTION_GAP_S);
        legs.map(|leg| ((leg[1].time - leg[0].time) / unit).min(NO_RECEPTION_GAP_S)).chain(beyond)
    };
    let level = |gap: f64| gap.hypot(GOOD_GAP_S).ln() as f32;
    let longest: f32 =
        RECEPTION_WINDOWS.iter().map(|&(seconds, weight)| weight * level(gaps(seconds).fold(0.0, f64::max))).sum();
    let usual = level(median(gaps(RECEPTION_WINDOWS[1].0)).unwrap_or(NO_RECEPTION_GAP_S));
    longest - USUAL_GAP_EXPONENT * (usual - level(0.0))
}

/// The mean logarithm of other vessels' longest gaps from a report on, and how many vessels that rests on.
///
/// Water in which nobody was heard may be water in which nobody can be, so with no other vessel it lies the share
/// `uncovered_prior` of the way from the vessel's `own` reception to none.
pub fn others_reception(
    context: &VesselContext,
    report: &Report,
    unit: f64,
    own: f32,
    uncovered_prior: f32,
) -> (f32, f32) {
    reception_at(context.history, [context.mmsi(); 2], report, unit, [own, uncovered_prior])
}

/// The same, leaving out any two vessels.
pub fn reception_at(
    history: &NeighbourIndex,
    [mmsi, partner]: [u64; 2],
    report: &Report,
    unit: f64,
    [own, uncovered_prior]: [f32; 2],
) -> (f32, f32) {
    let (mut total, mut sum) = (0.0, 0.0);
    let neighbours = history.neighbours(mmsi, &Step::of(report), 2 * NEIGHBOURS);
    for neighbour in neighbours.iter().filter(|it| history.mmsi_of(it.passage) != Some(partner)) {
        let weight = 1.0 / (1.0 + (neighbour.feature_distance / RECEPTION_RADIUS).powi(2));
        let gap = (f64::from(neighbour.passage.longest_gap) / unit).min(NO_RECEPTION_GAP_S).hypot(2.0 * GOOD_GAP_S);
        (total, sum) = (total + weight, sum + weight * gap.ln() as f32);
    }
    let unknown = own + uncovered_prior * (NO_RECEPTION_GAP_S.ln() as f32 - own);
    ((sum + PRIOR_VESSELS * unknown) / (total + PRIOR_VESSELS), total)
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
