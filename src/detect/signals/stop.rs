//! Did the vessel stop, drift or run aground, where ships do not wait?

use super::pairs::{ROUTINE_MANOEUVRES, rarity};
use super::stop_motion::{MIN_DRIFT_KN, StopMotion};
use super::weights::{
    OPEN_SEA_M, Place, episode_window, forecast_weight, manoeuvres_weight, passage_weight, reports_status,
    size_consequence, status, status_weight, type_weight,
};
use super::{Hit, Reads, Rules, Spec, VesselContext, saturating};
use crate::detect::Kind;
use crate::motion::{Episode, MotionLog, PASSAGE_KN, State};
use crate::words;

pub const STOP: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: episode_window(State::Stopped),
    look_ahead: episode_window(State::Stopped),
    once_in_100_hours: -2.2,
    slope: 0.5,
    share: 1.0,
    rules: Rules {
        can_be_habit: true,
        precedence: |kind| if kind == Kind::Grounding { 6 } else { 5 },
        ..Rules::DEFAULT
    },
};

/// Hours lost at which a longer stop is hardly more unusual, and at which it is hardly more pressing.
const LONG_STOP_H: f32 = 2.0;
const MAX_CONSEQUENCE_H: f32 = 5.0;
/// What each of its first hours adds to its consequence, and how many times more a grounding matters.
const CONSEQUENCE_PER_HOUR: f32 = 2.0;
const GROUNDING_CONSEQUENCE: f32 = 5.0;
/// A ship that lay for so many hours and then went on was more likely waiting for orders than disabled.
const AWAITING_ORDERS_H: f32 = 200.0;
/// Hours lost from which a ship that is not set anywhere has anchored or berthed.
const SECURED_H: f32 = 3.0;
/// Metres from the charted shore within which a ship can touch bottom, allowing for shoals and the chart's error.
const SHOAL_M: f64 = 2000.0;
/// Seconds for which a ship that has struck stays, at least until the next tide.
const NEXT_TIDE_S: f64 = 6.0 * 3600.0;
/// Knots beyond which a ship is more likely under power than set by wind and current.
const MAX_DRIFT_KN: f32 = 3.0;
/// How surely a merchant ship in open sea came there on passage, where that was not heard.
const OPEN_SEA_PASSAGE_WEIGHT: f32 = 0.5;
/// The exponent of the vessel's steadiness.
const STEADINESS_EXPONENT: f32 = 0.5;
/// The weight of a stop that no report shows, and the slow reports that take it half way to full weight.
const INFERRED_WEIGHT: f32 = 0.25;
const FEW_REPORTS: f32 = 2.0;
/// For a grounding, the exponent of the weights for the vessel's type and the place.
const AGROUND_EXPONENT: f32 = 0.5;
/// The exponent with which a very long stop that ended counts for less.
const AWAITING_EXPONENT: f32 = 0.5;

fn hits(context: &VesselContext) -> Vec<Hit> {
    context.episodes.iter().filter(|episode| episode.state == State::Stopped).map(|stop| hit(context, stop)).collect()
}

/// The likeliest explanation of a stop.
#[derive(Clone, Copy, PartialEq)]
enum Explanation {
    Aground,
    /// It stopped short and lay fast, away from the shore.
    Struck,
    /// It is not under command inshore, or lay fast to the end where nobody moors and never said that it had.
    Stranded,
    BeamOn,
    Unexplained,
    /// It says that it is at anchor, and is being set all the same.
    Dragging,
    /// It lay in one place for hours, without saying that it was at anchor or moored.
    SeemsSecured,
    /// It says that it is at anchor or moored.
    Secured,
}

impl Explanation {
    /// How many times likelier it makes trouble than a stop of which nothing more is known.
    fn odds(self) -> f32 {
        match self {
            Self::Aground => 8.0,
            Self::Struck => 3.0,
            Self::Stranded => 2.0,
            Self::BeamOn => 1.3,
            Self::Unexplained => 1.0,
            Self::Dragging => 0.3,
            Self::SeemsSecured => 0.2,
            Self::Secured => 0.1,
        }
    }

    fn of(log: &MotionLog, stop: &Episode, motion: &StopMotion, place: &Place) -> Self {
        let says = |statuses: &[u8]| reports_status(log, &stop.core, statuses);
        let is_secured = says(&[status::AT_ANCHOR, status::MOORED]);
        let is_misplaced = motion.is_held_fast && place.waited < 1.0;
        // Small craft and ferries pull up short at every berth.
        let struck =
            motion.sudden.is_some_and(|sudden| is_misplaced || motion.is_held_fast && sudden.is_impact) && !is_secured;
        let stayed = is_unresolved(log, stop) || log.seconds(&stop.core) >= NEXT_TIDE_S;
        let says_under_way = log.entries[stop.core.clone()].iter().all(|it| it.status == Some(status::UNDER_ENGINE));
        match () {
            () if says(&[status::AGROUND]) || struck && stayed && place.offshore < SHOAL_M => Self::Aground,
            // In open sea, ships that drift by choice show this status too.
            () if says(&[status::NOT_UNDER_COMMAND]) && place.is_coastal() => Self::Stranded,
            () if says(&[status::NOT_UNDER_COMMAND]) => Self::Unexplained,
            () if is_secured && motion.is_adrift => Self::Dragging,
            () if is_secured => Self::Secured,
            () if struck && place.offshore >= SHOAL_M => Self::Struck,
            () if is_misplaced && says_under_way && is_unresolved(log, stop) && place.offshore < SHOAL_M => {
                Self::Stranded
            }
            () if is_misplaced && (says_under_way || !place.is_unknown()) => Self::Unexplained,
            () if !motion.is_adrift && stop.hours_lost > SECURED_H => Self::SeemsSecured,
            () if motion.is_beam_on => Self::BeamOn,
            () => Self::Unexplained,
        }
    }
}

/// The vessel was never seen to get under way again.
fn is_unresolved(log: &MotionLog, stop: &Episode) -> bool {
    *stop.core.end() + 1 == log.entries.len()
}

fn hit(context: &VesselContext, stop: &Episode) -> Hit {
    let (log, place, motion) = (context.log, Place::of(context, stop), StopMotion::of(context.log, stop));
    let explanation = Explanation::of(log, stop, &motion, &place);
    let times = [stop.span.start(), stop.span.end()].map(|&end| log.entries[end].time);
    let says = |statuses: &[u8]| reports_status(log, &stop.core, statuses);

    let steadiness =
        if says(&[status::AGROUND]) { 0.0 } else { STEADINESS_EXPONENT * context.steadiness.without(times) };
    let type_and_place = type_weight(log.vessel) + status_weight(log, &stop.core) + place.waiting_weight();
    // Any vessel may run aground, anywhere and at any stage of a voyage.
    let circumstances = if explanation == Explanation::Aground {
        AGROUND_EXPONENT * type_and_place
    } else {
        let came =
            if log.is_freighter() && place.offshore >= OPEN_SEA_M { OPEN_SEA_PASSAGE_WEIGHT.ln() } else { f32::MIN };
        // Fishing goes on at any distance from land.
        let remote = place.offshore_weight() / if log.is_freighter() { 1.0 } else { 1.0 + stop.manoeuvres as f32 };
        let waited_hours = if is_unresolved(log, stop) && motion.is_adrift { 0.0 } else { stop.hours_lost };
        type_and_place + passage_weight(log, times).max(came) + place.inshore_weight() + remote
            - AWAITING_EXPONENT * (waited_hours / AWAITING_ORDERS_H).ln_1p()
    };
    let seen =
        (motion.slow_reports as f32 + INFERRED_WEIGHT * FEW_REPORTS) / (motion.slow_reports as f32 + FEW_REPORTS);
    let size = saturating(stop.hours_lost, LONG_STOP_H) * seen * explanation.odds();
    // A watch cannot know yet that a ferry will sail again, but it knows that this one always has.
    let is_going_on = context.is_live && is_unresolved(log, stop);
    let routine = || context.surroundings.routine_of(log.vessel.id(), times[0]).manoeuvres;
    let is_in_doubt = is_going_on && !says(&[status::AGROUND, status::NOT_UNDER_COMMAND]);
    let size = size * if is_in_doubt { rarity(routine(), ROUTINE_MANOEUVRES) as f32 } else { 1.0 };
    let log_score =
        size.ln() + circumstances + steadiness + forecast_weight(context, times[0]) + manoeuvres_weight(log, stop);

    let kind = match () {
        () if explanation == Explanation::Aground => Kind::Grounding,
        () if motion.knots >= PASSAGE_KN => Kind::Loitering,
        () if motion.is_adrift && (motion.knots < MAX_DRIFT_KN || motion.is_beam_on) => Kind::Drift,
        () if motion.is_adrift => Kind::Speed,
        () => Kind::Stop,
    };
    let statuses = [
        (&[status::AGROUND][..], "aground"),
        (&[status::NOT_UNDER_COMMAND], "not under command"),
        (&[status::AT_ANCHOR, status::MOORED], "at anchor or moored"),
    ];
    let said = statuses.iter().find(|it| says(it.0)).map(|it| format!(". It reported itself {}", it.1));
    let reason = format!("{}{}{}", describe(context, stop, &motion, kind), place.words(), said.unwrap_or_default());
    let consequence = size_consequence(log.vessel)
        * (1.0 + CONSEQUENCE_PER_HOUR * saturating(stop.hours_lost, MAX_CONSEQUENCE_H))
        * if kind == Kind::Grounding { GROUNDING_CONSEQUENCE } else { 1.0 };
    Hit { consequence, thin: place.is_unknown(), ..Hit::new(kind, times, place.report.at, log_score, reason) }
}

fn describe(context: &VesselContext, stop: &Episode, motion: &StopMotion, kind: Kind) -> String {
    let log = context.log;
    let (knots, lasted) = (motion.knots, words::duration(log.seconds(&stop.core)));
    let lasted = match is_unresolved(log, stop) {
        true if context.is_live => format!("{lasted} so far"),
        true => format!("the last {lasted} of its track"),
        false => lasted,
    };
    let lay = match kind {
        Kind::Loitering => {
            let ends = [stop.core.start(), stop.core.end()].map(|&end| log.entries[end].at);
            let made_good = words::distance(ends[0].distance(ends[1]).max(motion.set));
            return format!("Made good only {made_good} in {lasted}, though reporting {knots:.0} kn");
        }
        Kind::Drift if motion.is_beam_on => format!("drifted, off its heading, at about {knots:.1} kn for {lasted}"),
        Kind::Drift => format!("drifted at about {knots:.1} kn for {lasted}"),
        Kind::Speed => format!("crept at about {knots:.1} kn for {lasted}"),
        _ if knots >= 2.0 * MIN_DRIFT_KN => format!("made about {knots:.1} kn for {lasted}"),
        _ => format!("lay still for {lasted}"),
    };
    let before = stop.span.start().checked_sub(1).map(|leg| &log.legs[leg]);
    match (motion.sudden, before.filter(|leg| leg.heard && leg.knots >= PASSAGE_KN)) {
        (Some(sudden), _) if knots < MIN_DRIFT_KN => format!("Stopped dead from {:.0} kn and {lay}", sudden.from_knots),
        (_, Some(before)) => format!("Slowed from {:.0} kn and {lay}", before.knots),
        _ => words::capitalised(lay),
    }
}
