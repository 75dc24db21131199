//! Did a ship slow, stop or anchor over a cable, or keep crossing it?

use super::visits::Visit;
use crate::ais::{Report, ShipClass, Span, UNDER_WAY, Vessel, Voyage};
use crate::casebook::ZoneRule;
use crate::detect::{Detector, Finding, Kind};
use crate::geo::{distance_to_shore, is_land, turn};
use crate::motion::{MotionLog, State};
use crate::places::WaitingPlaces;
use crate::stats::{median, quantile};
use crate::words;

/// An anchor on the bottom takes a third or more of a ship's speed. Weather seldom takes this share.
const SLOWED_PACE: f32 = 0.8;
/// Its usual speed is also judged from so many seconds on each side, since an anchor may be dragged for a day.
const USUAL_WITHIN_S: f64 = 12.0 * 3600.0;
const USUAL_SHARE: f64 = 0.8;
/// An anchor takes the speed within minutes, where an engine is eased down over half an hour. A loss is sudden from the
/// first of these shares to the second, in so many seconds on each side. One that is not loses so much of its score.
const SUDDEN_LOSS: [f32; 2] = [0.1, 0.25];
const SUDDEN_S: f64 = 360.0;
const GRADUAL_SCORE: f64 = 1.2;
/// Seconds between two visits to one zone that are one event, as long as the ship stays at sea.
const SAME_EVENT_S: f64 = 2.0 * 3600.0;
/// A ship that comes within these metres of the shore between two crossings is a ferry on its way back.
const CALLING_M: f64 = 800.0;
/// Crossings from which a ship keeps crossing, each at least so many seconds after the last.
const MANY_CROSSINGS: usize = 3;
const NEXT_CROSSING_S: f64 = 300.0;
/// Degrees by which it must have altered course meanwhile. Otherwise its reports came out of order.
const RECROSSING_DEG: f64 = 20.0;
/// Scores: of the least slowing, what a full stop adds, of lying at anchor, and of [`MANY_CROSSINGS`].
const SLOWED_SCORE: f64 = 2.6;
const STOPPED_SCORE: f64 = 1.6;
const ANCHORED_SCORE: f64 = 4.4;
const CROSSING_SCORE: f64 = 3.0;
/// Ten times as many of these seconds there add half a score.
const STAY_S: f64 = 1800.0;
/// The exponent of how many other vessels have done the same there. It is less for a ship that had its speed within so
/// many seconds on both sides: those that slow for a port or a pilot have it on one side only.
const WAITED_EXPONENT: f64 = 2.0;
const WAITED_EXPONENT_ON_PASSAGE: f64 = 1.0;
const ON_PASSAGE_WITHIN_S: f64 = 3.0 * 3600.0;
/// Scores off for a craft that changes speed all day and has a light anchor, and for one by the shore.
const LIGHT_CRAFT_SCORE: f64 = 1.2;
const INSHORE_SCORE: f64 = 1.5;
pub const AT_ANCHOR: u8 = 1;

pub fn risks(vessel: &Vessel, voyages: &[Voyage], visits: &[Visit], waiting: &WaitingPlaces) -> Vec<Finding> {
    let mut visits: Vec<&Visit> = visits.iter().filter(|visit| visit.zone.rule == ZoneRule::Protect).collect();
    if visits.is_empty() {
        return Vec::new();
    }
    visits.sort_by_key(|visit| std::ptr::from_ref(visit.zone));
    let log = MotionLog::new(vessel, voyages);
    let is_same_event = |a: &&Visit, b: &&Visit| {
        let between = || &log.entries[log.entry_at(a.span().end)..=log.entry_at(b.span().start)];
        std::ptr::eq(a.zone, b.zone)
            && (0.0..=SAME_EVENT_S).contains(&(b.span().start - a.span().end))
            && !between().iter().any(is_by_the_shore)
    };
    visits.chunk_by(is_same_event).filter_map(|visits| risk(&log, visits, waiting)).collect()
}

pub fn is_by_the_shore(report: &Report) -> bool {
    is_land(report.at) || distance_to_shore(report.at, CALLING_M) < CALLING_M
}

/// Knots at which it sails when nothing holds it back.
fn usual_knots(log: &MotionLog, span: Span) -> f32 {
    let around = span.widened(USUAL_WITHIN_S);
    let legs = log.legs_in(&(log.entry_at(around.start)..=log.entry_at(around.end)));
    let mut knots: Vec<f32> =
        legs.iter().filter(|leg| leg.heard && leg.knots >= UNDER_WAY).map(|leg| leg.knots).collect();
    let cruise = log.legs.get(log.entry_at(span.start)).map_or(0.0, |leg| leg.cruise);
    quantile(&mut knots, USUAL_SHARE).unwrap_or(0.0).max(cruise)
}

/// From 0 to 1, how suddenly it came down to the speed that it had in a span. 0 if it was not heard going faster.
fn suddenness(log: &MotionLog, span: Span, knots: f32) -> f64 {
    let before = &log.entries[log.entry_at(span.start - USUAL_WITHIN_S)..=log.entry_at(0.5 * (span.start + span.end))];
    let Some(last_fast) = before.iter().rfind(|entry| SLOWED_PACE * entry.sog > knots) else { return 0.0 };
    let from = log.entries[log.entry_at(last_fast.time - SUDDEN_S)].sog.max(last_fast.sog);
    let to = log.entries[(log.entry_at(last_fast.time + SUDDEN_S) + 1).min(log.entries.len() - 1)].sog;
    ((1.0 - to / from - SUDDEN_LOSS[0]) / (SUDDEN_LOSS[1] - SUDDEN_LOSS[0])).clamp(0.0, 1.0).into()
}

/// Whether it was well over a speed both before a span and after it.
fn was_faster_on_both_sides(log: &MotionLog, span: Span, knots: f32) -> bool {
    let around = span.widened(ON_PASSAGE_WITHIN_S);
    [[around.start, span.start], [span.end, around.end]].into_iter().all(|[from, to]| {
        let legs = log.legs_in(&(log.entry_at(from)..=log.entry_at(to)));
        legs.iter().any(|leg| leg.heard && SLOWED_PACE * leg.knots > knots)
    })
}

fn risk(log: &MotionLog, visits: &[&Visit], waiting: &WaitingPlaces) -> Option<Finding> {
    let span = Span::around(visits.iter().map(|visit| visit.span()))?;
    let knots = |visit: &Visit| median(visit.reports.iter().map(|report| report.sog)).unwrap_or(0.0);
    let slowest = visits.iter().copied().min_by(|a, b| knots(a).total_cmp(&knots(b)))?;
    let (name, at, knots, usual) = (&slowest.zone.name, slowest.middle(), knots(slowest), usual_knots(log, span));
    let mut crossings: Vec<f64> = visits.iter().flat_map(|visit| visit.crossings.iter().copied()).collect();
    crossings.dedup_by(|later, earlier| *later - *earlier < NEXT_CROSSING_S);
    let anchored = slowest.reports.iter().filter(|it| it.status == Some(AT_ANCHOR) && it.sog < UNDER_WAY).count();
    let lasted = words::duration(slowest.span().seconds().max(1.0));

    let slowed = || {
        SLOWED_SCORE + STOPPED_SCORE * f64::from(1.0 - knots / (SLOWED_PACE * usual))
            - GRADUAL_SCORE * (1.0 - suddenness(log, slowest.span(), knots))
    };
    let entries = &log.entries[log.entry_at(span.start)..=log.entry_at(span.end)];
    let has_turned = || entries.iter().any(|it| turn(entries[0].cog.into(), it.cog.into()).abs() >= RECROSSING_DEG);
    let (score, state, reason) = if 3 * anchored > slowest.reports.len() {
        (ANCHORED_SCORE, State::Stopped, format!("Lay at anchor over {name} for {lasted}"))
    } else if knots < 0.5 * UNDER_WAY {
        (SLOWED_SCORE + STOPPED_SCORE, State::Stopped, format!("Stopped over {name} for {lasted}"))
    } else if crossings.len() >= MANY_CROSSINGS && has_turned() {
        let score = CROSSING_SCORE + (crossings.len() as f64 / MANY_CROSSINGS as f64).log10();
        let within = words::duration(span.seconds());
        let reason = format!("Crossed {name} {} times in {within}, at down to {knots:.1} kn", crossings.len());
        (score.max(slowed()), State::Loitering, reason)
    } else if knots < SLOWED_PACE * usual {
        let verb = if slowest.crossings.is_empty() { "Sailed along" } else { "Crossed" };
        (slowed(), State::Slowed, format!("{verb} {name} at {knots:.1} kn, against its usual {usual:.1} kn"))
    } else {
        return None;
    };
    let waited = waiting.others(log.vessel, state, at, [span.start, span.end]);
    let is_light = matches!(log.vessel.class(), ShipClass::Passenger | ShipClass::Pleasure | ShipClass::Service);
    let is_on_passage = state == State::Slowed && was_faster_on_both_sides(log, span, knots);
    let exponent = if is_on_passage { WAITED_EXPONENT_ON_PASSAGE } else { WAITED_EXPONENT };
    let score = score + 0.5 * (1.0 + slowest.span().seconds() / STAY_S).log10()
        - exponent * f64::from(1.0 + waited).log10()
        - if is_light { LIGHT_CRAFT_SCORE } else { 0.0 }
        - if is_by_the_shore(&slowest.reports[slowest.reports.len() / 2]) { INSHORE_SCORE } else { 0.0 };
    let mut finding = Finding::new(Detector::Combined, Kind::Cable, (log.vessel, 0), span, at);
    finding.reason = reason + if waited >= 1.0 { ", where other vessels have done so too" } else { "" };
    finding.contributions = vec![(Kind::Cable, score as f32)];
    finding.set_score(score);
    Some(finding)
}
