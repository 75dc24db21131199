//! Did the track end where the vessel should still have been heard, while others were?

use super::silence::{
    MAX_SILENCE_S, MIN_SILENCE_S, interval_before, lay_at_a_berth, others_reception, reception, sparseness,
};
use super::weights::{OPEN_SEA_M, reports_status, size_consequence, status, type_weight};
use super::{Hit, Reads, Rules, Spec, VesselContext};
use crate::ais::{Report, UNDER_WAY, Voyage};
use crate::detect::Kind;
use crate::geo::{NAUTICAL_MILE, distance_to_shore, is_land};
use crate::motion::{State, velocity};
use crate::words;

pub const TRACK_END: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: AFTER_A_STOP_S + State::Stopped.window(),
    look_ahead: MAX_SILENCE_S,
    once_in_100_hours: -8.2,
    slope: 0.3,
    share: 1.6,
    rules: Rules { precedence: |_| 0, ..Rules::DEFAULT },
};

/// Seconds of dead reckoning beyond the last report, at which other vessels should still have been heard.
const AHEAD_S: [f64; 2] = [0.0, 900.0];
/// Seconds of track before its end that the finding shows.
const SHOWN_S: f64 = 300.0;
/// Exponents of the vessel's own reception, of others' ahead, and of its steadiness.
const OWN_RECEPTION_EXPONENT: f32 = 0.7;
const LOCAL_RECEPTION_EXPONENT: f32 = 0.8;
const STEADINESS_EXPONENT: f32 = 0.3;
/// Seconds within which a vessel that falls silent was about to run ashore.
const IMMINENT_S: f64 = 120.0;
/// A vessel that stopped less than so many seconds before its track ends may have ended because of it.
const AFTER_A_STOP_S: f64 = 12.0 * 3600.0;
/// The weight of an end after a longer stop.
const LONG_ADRIFT_WEIGHT: f32 = 0.37;
/// How many times more an end matters after a short stop, or while heading for the shore.
const FEARED_LOST_CONSEQUENCE: f32 = 8.0;
/// The exponent of the weight for the vessel's type.
const TYPE_EXPONENT: f32 = 0.3;
/// How likely it is that a vessel cannot be heard where none has been: under way, and lying stopped.
const UNCOVERED_PRIOR: [f32; 2] = [0.8, 0.3];
/// Within these metres of the shore a vessel may have switched off for its berth, and the end counts for a share.
const INSHORE_M: f64 = NAUTICAL_MILE;
const INSHORE_WEIGHT: f32 = 0.5;
/// Seconds before its end at which a vessel that runs ashore was still in open water.
const APPROACH_S: f64 = 900.0;
/// Knots from which the vessel was steaming when last heard, and not drifting.
const MAKING_WAY_KN: f32 = 2.0 * UNDER_WAY;

fn hits(context: &VesselContext) -> Vec<Hit> {
    let voyages = context.log.voyages;
    voyages.iter().enumerate().filter_map(|(i, voyage)| hit(context, voyage, voyages.get(i + 1))).collect()
}

fn reckoned(last: &Report, seconds: f64) -> Report {
    let way = velocity(last) * seconds;
    Report { at: last.at.moved([way.x, way.y]), ..*last }
}

fn hit(context: &VesselContext, voyage: &Voyage, next: Option<&Voyage>) -> Option<Hit> {
    let (log, index) = (context.log, voyage.reports.len() - 1);
    let (last, unit) = (&voyage.reports[index], sparseness(voyage, index));
    let interval = interval_before(voyage, last.time, unit)?;
    let waited = Some(context.surroundings.coverage.listened_after(last.at, last.time, interval))
        .filter(|&seconds| seconds >= MIN_SILENCE_S * unit)?;
    let (entry, offshore) = (log.entry_at(last.time), distance_to_shore(last.at, OPEN_SEA_M));
    let is_under_way = last.sog >= MAKING_WAY_KN;
    let is_secured = reports_status(log, &(entry..=entry), &[status::AT_ANCHOR, status::MOORED]);
    // Vessels switch off at berths and at anchor.
    let berthed =
        next.map(|next| &next.reports[0]).is_some_and(|next| lay_at_a_berth(last, next, last.at.distance(next.at)));
    if berthed || !is_under_way && (is_secured || offshore < OPEN_SEA_M) {
        return None;
    }
    let own = reception(voyage, last.time, -1.0, unit);
    // A vessel that lies stopped cannot have sailed out of range.
    let uncovered_prior = if is_under_way { UNCOVERED_PRIOR[0] } else { UNCOVERED_PRIOR[1] };
    let others =
        AHEAD_S.map(|seconds| others_reception(context, &reckoned(last, seconds * unit), unit, own, uncovered_prior));
    let stop = context
        .episodes
        .iter()
        .rfind(|stop| stop.state == State::Stopped && *stop.core.start() < entry && *stop.span.end() >= entry);
    let stopped =
        stop.map(|stop| last.time - log.entries[*stop.core.start()].time).filter(|&seconds| seconds < AFTER_A_STOP_S);
    // In a river or a harbour, a ship is often heading for the bank.
    let came_from = reckoned(last, -APPROACH_S).at;
    let runs_ashore = is_under_way
        && !is_land(last.at)
        && is_land(reckoned(last, IMMINENT_S).at)
        && others[1].1 < 1.0
        && !is_land(came_from)
        && distance_to_shore(came_from, INSHORE_M) >= INSHORE_M;
    let may_have_berthed = !runs_ashore && (offshore < INSHORE_M || is_land(last.at));
    let factors = [
        if may_have_berthed { INSHORE_WEIGHT.ln() } else { 0.0 },
        -OWN_RECEPTION_EXPONENT * own,
        -LOCAL_RECEPTION_EXPONENT * others[0].0.max(others[1].0),
        STEADINESS_EXPONENT * context.steadiness.around(last.time) + TYPE_EXPONENT * type_weight(log.vessel),
        -(MIN_SILENCE_S * unit / waited).powi(2).ln_1p() as f32,
        if is_under_way || stopped.is_some() { 0.0 } else { LONG_ADRIFT_WEIGHT.ln() },
    ];
    let state = match stopped {
        _ if runs_ashore => {
            format!("at {:.0} kn, heading for the shore {} away", last.sog, words::distance(offshore.max(100.0)))
        }
        _ if is_under_way => format!("at {:.0} kn on {}", last.sog, words::course(last.cog)),
        Some(seconds) => format!("{} after it stopped in open sea", words::duration(seconds)),
        None => "adrift in open sea".into(),
    };
    let thin = others[1].1 < 1.0;
    let last_word = if context.is_live { "It is still silent" } else { "It was not heard again" };
    let again = next.map_or(last_word.into(), |next| {
        let (first, after) = (&next.reports[0], words::duration(next.start() - last.time));
        format!("It was next heard {after} later, {} away", words::distance(last.at.distance(first.at)))
    });
    let reason =
        format!("The track ended {state}, when it had been heard every {}. {again}", words::duration(interval));
    let for_good = next.is_none_or(|next| next.start() - last.time > MAX_SILENCE_S);
    let consequence = size_consequence(log.vessel)
        * if for_good && (stopped.is_some() || runs_ashore) { FEARED_LOST_CONSEQUENCE } else { 1.0 };
    let times = [(last.time - SHOWN_S.max(interval)).max(voyage.start()), last.time];
    Some(Hit { consequence, thin, ..Hit::new(Kind::TrackEnd, times, last.at, factors.iter().sum(), reason) })
}
