//! Did the vessel stop, drift or run aground, where ships do not wait?

use super::lasting::{
    OPEN_SEA, Place, bound_somewhere, episode_window, not_at_work, on_passage, quiet, reports_status, stakes, status,
    unforeseen,
};
use super::lying::{LEAST_DRIFT, Lying};
use super::{Hit, Reads, Rules, Spec, VesselScene, saturating};
use crate::baseline::{Episode, Logbook, PASSAGE_KNOTS, State};
use crate::detect::Kind;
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
const LONG_STOP: f32 = 2.0;
const LONG_TROUBLE: f32 = 5.0;
/// What each of its first hours adds to its consequence, and how many times more a grounding matters.
const CONSEQUENCE_AN_HOUR: f32 = 2.0;
const GROUNDING_CONSEQUENCE: f32 = 5.0;
/// A ship that lay for so many hours and then went on was more likely waiting for orders than disabled.
const AWAITING_ORDERS: f32 = 200.0;
/// Hours lost from which a ship that is not set anywhere has anchored or berthed.
const SETTLED_IN: f32 = 3.0;
/// Metres from the charted shore within which a ship can touch bottom, allowing for shoals and the chart's error.
const SHOAL: f64 = 2000.0;
/// Seconds for which a ship that has struck stays, at least until the next tide.
const NEXT_TIDE: f64 = 6.0 * 3600.0;
/// Knots beyond which a ship is more likely under power than set by wind and current.
const FASTEST_DRIFT: f32 = 3.0;
/// How surely a merchant ship in open sea came there on passage, where that was not heard.
const CAME_ON_PASSAGE: f32 = 0.5;
/// The exponent of the vessel's calm.
const CALM: f32 = 0.5;
/// What a stop counts for that no report shows, and the reports that take it half way to full weight.
const INFERRED: f32 = 0.25;
const FEW_REPORTS: f32 = 2.0;

fn hits(scene: &VesselScene) -> Vec<Hit> {
    scene.episodes.iter().filter(|episode| episode.state == State::Stopped).map(|stop| hit(scene, stop)).collect()
}

/// The likeliest account of a stop.
#[derive(Clone, Copy, PartialEq)]
enum Account {
    Aground,
    /// It stopped short and lay fast, away from the shore.
    Struck,
    /// It is not under command inshore, or lay fast to the end where nobody moors and never said that it had.
    Stranded,
    BeamOn,
    Unexplained,
    /// It says that it is at anchor, and is being set all the same.
    Dragging,
    SeemsSecured,
    Secured,
}

impl Account {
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

    fn of(log: &Logbook, stop: &Episode, lying: &Lying, place: &Place) -> Self {
        let says = |statuses: &[u8]| reports_status(log, &stop.core, statuses);
        let is_secured = says(&[status::AT_ANCHOR, status::MOORED]);
        let is_misplaced = lying.is_fast && place.waited < 1.0;
        // Small craft and ferries pull up short at every berth.
        let struck =
            lying.sudden.is_some_and(|sudden| is_misplaced || lying.is_fast && sudden.is_impact) && !is_secured;
        let stayed = is_unresolved(log, stop) || log.seconds(&stop.core) >= NEXT_TIDE;
        let says_under_way = log.entries[stop.core.clone()].iter().all(|it| it.status == Some(status::UNDER_ENGINE));
        match () {
            () if says(&[status::AGROUND]) || struck && stayed && place.offshore < SHOAL => Self::Aground,
            // In open sea, ships that drift by choice show this status too.
            () if says(&[status::NOT_UNDER_COMMAND]) && place.is_coastal() => Self::Stranded,
            () if says(&[status::NOT_UNDER_COMMAND]) => Self::Unexplained,
            () if is_secured && lying.is_adrift => Self::Dragging,
            () if is_secured => Self::Secured,
            () if struck && place.offshore >= SHOAL => Self::Struck,
            () if is_misplaced && says_under_way && is_unresolved(log, stop) && place.offshore < SHOAL => {
                Self::Stranded
            }
            () if is_misplaced && (says_under_way || !place.is_unknown()) => Self::Unexplained,
            () if !lying.is_adrift && stop.hours_lost > SETTLED_IN => Self::SeemsSecured,
            () if lying.is_beam_on => Self::BeamOn,
            () => Self::Unexplained,
        }
    }
}

/// The vessel was never seen to get under way again.
fn is_unresolved(log: &Logbook, stop: &Episode) -> bool {
    *stop.core.end() + 1 == log.entries.len()
}

fn hit(scene: &VesselScene, stop: &Episode) -> Hit {
    let (log, place, lying) = (scene.log, Place::of(scene, stop), Lying::of(scene.log, stop));
    let account = Account::of(log, stop, &lying, &place);
    let times = [stop.span.start(), stop.span.end()].map(|&end| log.entries[end].time);
    let says = |statuses: &[u8]| reports_status(log, &stop.core, statuses);

    let calm = if says(&[status::AGROUND]) { 0.0 } else { CALM * scene.calm.without(times) };
    let by_trade_and_custom = bound_somewhere(log.vessel) + not_at_work(log, &stop.core) + place.uncustomary();
    // Any vessel may run aground, anywhere and at any stage of a voyage.
    let circumstances = if account == Account::Aground {
        0.5 * by_trade_and_custom
    } else {
        let came = if log.is_merchant() && place.offshore >= OPEN_SEA { CAME_ON_PASSAGE.ln() } else { f32::MIN };
        // Fishing goes on at any distance from land.
        let remote = place.remote() / if log.is_merchant() { 1.0 } else { 1.0 + stop.manoeuvres as f32 };
        let waited_hours = if is_unresolved(log, stop) && lying.is_adrift { 0.0 } else { stop.hours_lost };
        by_trade_and_custom + on_passage(log, times).max(came) + place.no_harbour() + remote
            - 0.5 * (waited_hours / AWAITING_ORDERS).ln_1p()
    };
    let seen = (lying.slow_reports as f32 + INFERRED * FEW_REPORTS) / (lying.slow_reports as f32 + FEW_REPORTS);
    let size = saturating(stop.hours_lost, LONG_STOP) * seen * account.odds();
    let log_score = size.ln() + circumstances + calm + unforeseen(scene, times[0]) + quiet(log, stop);

    let kind = match () {
        () if account == Account::Aground => Kind::Grounding,
        () if lying.knots >= PASSAGE_KNOTS => Kind::Loitering,
        () if lying.is_adrift && (lying.knots < FASTEST_DRIFT || lying.is_beam_on) => Kind::Drift,
        () if lying.is_adrift => Kind::Speed,
        () => Kind::Stop,
    };
    let statuses = [
        (&[status::AGROUND][..], "aground"),
        (&[status::NOT_UNDER_COMMAND], "not under command"),
        (&[status::AT_ANCHOR, status::MOORED], "at anchor or moored"),
    ];
    let said = statuses.iter().find(|it| says(it.0)).map(|it| format!(". It reported itself {}", it.1));
    let reason = format!("{}{}{}", deed(log, stop, &lying, kind), place.words(), said.unwrap_or_default());
    let consequence = stakes(log.vessel)
        * (1.0 + CONSEQUENCE_AN_HOUR * saturating(stop.hours_lost, LONG_TROUBLE))
        * if kind == Kind::Grounding { GROUNDING_CONSEQUENCE } else { 1.0 };
    Hit { consequence, thin: place.is_unknown(), ..Hit::new(kind, times, place.report.at, log_score, reason) }
}

fn deed(log: &Logbook, stop: &Episode, lying: &Lying, kind: Kind) -> String {
    let (knots, lasted) = (lying.knots, words::duration(log.seconds(&stop.core)));
    let lasted = if is_unresolved(log, stop) { format!("the last {lasted} of its track") } else { lasted };
    let lay = match kind {
        Kind::Loitering => {
            let ends = [stop.core.start(), stop.core.end()].map(|&end| log.entries[end].at);
            let made_good = words::distance(ends[0].distance(ends[1]).max(lying.set));
            return format!("Made good only {made_good} in {lasted}, though reporting {knots:.0} kn");
        }
        Kind::Drift if lying.is_beam_on => format!("drifted, off its heading, at about {knots:.1} kn for {lasted}"),
        Kind::Drift => format!("drifted at about {knots:.1} kn for {lasted}"),
        Kind::Speed => format!("crept at about {knots:.1} kn for {lasted}"),
        _ if knots >= 2.0 * LEAST_DRIFT => format!("made about {knots:.1} kn for {lasted}"),
        _ => format!("lay still for {lasted}"),
    };
    let before = stop.span.start().checked_sub(1).map(|leg| &log.legs[leg]);
    match (lying.sudden, before.filter(|leg| leg.heard && leg.knots >= PASSAGE_KNOTS)) {
        (Some(sudden), _) if knots < LEAST_DRIFT => format!("Stopped dead from {:.0} kn and {lay}", sudden.from_knots),
        (_, Some(before)) => format!("Slowed from {:.0} kn and {lay}", before.knots),
        _ => words::capitalised(lay),
    }
}
