//! Did the track end where the vessel should still have been heard, while others were?

use super::lasting::{OPEN_SEA, bound_somewhere, reports_status, stakes, status};
use super::silence::{LONGEST, SHORTEST, interval_before, lay_at_a_berth, others_reception, reception, sparseness};
use super::{Hit, Reads, Rules, Spec, VesselScene};
use crate::ais::{Report, UNDER_WAY, Voyage};
use crate::baseline::{State, velocity};
use crate::detect::Kind;
use crate::geo::{NAUTICAL_MILE, distance_to_shore, is_land};
use crate::words;

pub const TRACK_END: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: AFTER_A_STOP + State::Stopped.window(),
    look_ahead: LONGEST,
    once_in_100_hours: -8.2,
    slope: 0.3,
    share: 1.6,
    rules: Rules { precedence: |_| 0, ..Rules::DEFAULT },
};

/// Seconds of dead reckoning beyond the last report, at which other vessels should still have been heard.
const AHEAD: [f64; 2] = [0.0, 900.0];
/// Seconds of track before its end that the finding shows.
const SHOWN: f64 = 300.0;
/// Exponents of the vessel's own reception, of others' ahead, and of its calm.
const OWN_RECEPTION: f32 = 0.7;
const LOCAL_RECEPTION: f32 = 0.8;
const CALM: f32 = 0.3;
/// Seconds within which a vessel that falls silent was about to run ashore.
const IMMINENT: f64 = 120.0;
/// A vessel that stopped less than so many seconds before its track ends may have ended because of it.
const AFTER_A_STOP: f64 = 12.0 * 3600.0;
/// What the end counts for after a longer stop, and how many times more it matters after a short one or at the shore.
const LONG_ADRIFT: f32 = 0.37;
const FEARED_LOST: f32 = 8.0;
/// The exponent of how far a vessel's type is expected to keep going.
const TRADE: f32 = 0.3;
/// How likely it is that a vessel cannot be heard where none has been: under way, and lying stopped.
const DOUBT: [f32; 2] = [0.8, 0.3];
/// Within these metres of the shore a vessel may have switched off for its berth, and the end counts for a share.
const INSHORE: f64 = NAUTICAL_MILE;
const MAY_HAVE_BERTHED: f32 = 0.5;
/// Seconds before its end at which a vessel that runs ashore was still in open water.
const APPROACH: f64 = 900.0;

fn hits(scene: &VesselScene) -> Vec<Hit> {
    let voyages = scene.log.voyages;
    voyages.iter().enumerate().filter_map(|(i, voyage)| hit(scene, voyage, voyages.get(i + 1))).collect()
}

fn reckoned(last: &Report, seconds: f64) -> Report {
    let way = velocity(last) * seconds;
    Report { at: last.at.moved([way.x, way.y]), ..*last }
}

fn hit(scene: &VesselScene, voyage: &Voyage, next: Option<&Voyage>) -> Option<Hit> {
    let (log, index) = (scene.log, voyage.reports.len() - 1);
    let (last, unit) = (&voyage.reports[index], sparseness(voyage, index));
    let interval = interval_before(voyage, last.time, unit)?;
    let waited = Some(scene.surroundings.coverage.listened_after(last.at, last.time, interval))
        .filter(|&seconds| seconds >= SHORTEST * unit)?;
    let (entry, offshore) = (log.entry_at(last.time), distance_to_shore(last.at, OPEN_SEA));
    let is_under_way = last.sog >= 2.0 * UNDER_WAY;
    let is_secured = reports_status(log, &(entry..=entry), &[status::AT_ANCHOR, status::MOORED]);
    // Vessels switch off at berths and at anchor.
    let berthed =
        next.map(|next| &next.reports[0]).is_some_and(|next| lay_at_a_berth(last, next, last.at.distance(next.at)));
    if berthed || !is_under_way && (is_secured || offshore < OPEN_SEA) {
        return None;
    }
    let own = reception(voyage, last.time, -1.0, unit);
    // A vessel that lies stopped cannot have sailed out of range.
    let doubt = if is_under_way { DOUBT[0] } else { DOUBT[1] };
    let others = AHEAD.map(|seconds| others_reception(scene, &reckoned(last, seconds * unit), unit, own, doubt));
    let stop = scene
        .episodes
        .iter()
        .rfind(|stop| stop.state == State::Stopped && *stop.core.start() < entry && *stop.span.end() >= entry);
    let stopped =
        stop.map(|stop| last.time - log.entries[*stop.core.start()].time).filter(|&seconds| seconds < AFTER_A_STOP);
    // In a river or a harbour, a ship is often heading for the bank.
    let came_from = reckoned(last, -APPROACH).at;
    let runs_ashore = is_under_way
        && !is_land(last.at)
        && is_land(reckoned(last, IMMINENT).at)
        && others[1].1 < 1.0
        && !is_land(came_from)
        && distance_to_shore(came_from, INSHORE) >= INSHORE;
    let may_have_berthed = !runs_ashore && (offshore < INSHORE || is_land(last.at));
    let factors = [
        if may_have_berthed { MAY_HAVE_BERTHED.ln() } else { 0.0 },
        -OWN_RECEPTION * own,
        -LOCAL_RECEPTION * others[0].0.max(others[1].0),
        CALM * scene.calm.around(last.time) + TRADE * bound_somewhere(log.vessel),
        -(SHORTEST * unit / waited).powi(2).ln_1p() as f32,
        if is_under_way || stopped.is_some() { 0.0 } else { LONG_ADRIFT.ln() },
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
    let again = next.map_or("It was not heard again".into(), |next| {
        let (first, after) = (&next.reports[0], words::duration(next.start() - last.time));
        format!("It was next heard {after} later, {} away", words::distance(last.at.distance(first.at)))
    });
    let reason =
        format!("The track ended {state}, when it had been heard every {}. {again}", words::duration(interval));
    let for_good = next.is_none_or(|next| next.start() - last.time > LONGEST);
    let consequence =
        stakes(log.vessel) * if for_good && (stopped.is_some() || runs_ashore) { FEARED_LOST } else { 1.0 };
    let times = [(last.time - SHOWN.max(interval)).max(voyage.start()), last.time];
    Some(Hit { consequence, thin, ..Hit::new(Kind::TrackEnd, times, last.at, factors.iter().sum(), reason) })
}
