//! Did the vessel turn off its route, and hold the new course?

use super::weights::{ON_PASSAGE_KN, OPEN_SEA_M, size_consequence, status_weight, type_weight};
use super::{Expectations, Hit, Reads, Rules, Spec, Steadiness, VesselContext, events, saturating};
use crate::ais::{Report, Step};
use crate::baseline::NEIGHBOURS;
use crate::detect::Kind;
use crate::geo::{KNOT, Xy, distance_to_shore, is_land, turn, wrap_360};
use crate::motion::{CRUISE_WINDOW_S, MotionLog, PASSAGE_KN};
use crate::words;

pub const DIVERSION: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: WINDOW_S,
    look_ahead: WINDOW_S,
    once_in_100_hours: -1.7,
    slope: 0.6,
    share: 1.0,
    rules: Rules {
        can_be_habit: true,
        // It is one turn, however long the new course is held.
        giving_way_explains_s: Some(f64::INFINITY),
        is_slow: true,
        precedence: |_| 3,
        is_commonplace: true,
        ..Rules::DEFAULT
    },
};

/// Seconds for which each course must be held. Giving way takes less than the first, and the last suits hourly reports.
const HELD_S: [f64; 3] = [900.0, 3600.0, 14_400.0];
/// The turn itself may take this share of that time.
const TURNING_SHARE: f64 = 0.5;
/// Degrees of the least alteration that counts, and within which a course is held.
const MIN_TURN_DEG: f64 = 25.0;
const HELD_WITHIN_DEG: f64 = 12.0;
/// Hours within which a vessel that turns again has held no course.
const DETOUR_H: f32 = 0.4;
/// Seconds after which the new course is the vessel's route.
const NEW_ROUTE_S: f64 = 12.0 * 3600.0;
/// Degrees by which another vessel's course may differ and still be on the same route.
const SAME_ROUTE_DEG: f32 = 12.0;
/// Degrees of an ordinary turn at a waypoint.
const USUAL_TURN_DEG: f32 = 30.0;
/// Degrees at which the score of a turn levels off.
const MAX_TURN_DEG: f32 = 90.0;
/// Degrees of turn that a forecast's interval usually allows.
const USUAL_ALLOWANCE_DEG: f32 = 10.0;
/// What a turn counts for if land lay ahead and no other vessel carried on.
const LAND_AHEAD_WEIGHT: f32 = 0.3;
/// The exponents of the turn's size, of the vessels that carried on, of the turn that the forecast allowed, and of the
/// vessel's steadiness.
const TURN_EXPONENT: f32 = 1.5;
const CARRIED_ON_EXPONENT: f32 = 0.5;
const FORECAST_EXPONENT: f32 = 0.5;
const STEADINESS_EXPONENT: f32 = 0.7;
/// What each of the first hours square off its course adds to the consequence, and the hours at which that levels off.
const CONSEQUENCE_PER_HOUR: f32 = 0.3;
const MAX_CONSEQUENCE_H: f32 = 4.0;
/// Seconds on each side of a diversion that its score depends on.
const WINDOW_S: f64 = NEW_ROUTE_S.max(CRUISE_WINDOW_S).max(Steadiness::LOOK_AHEAD_S).max(Expectations::LOOK_BACK_S);
/// Under this share of its cruising speed in the turn, the vessel has stopped rather than turned.
const MIN_PACE: f32 = 0.4;
/// Other vessels are counted at these multiples of the held run before and after the turn, within this share of that
/// run.
const SAMPLED_AT: [f64; 2] = [-0.5, 1.5];
const SEARCH_SHARE: f64 = 0.2;
/// Before any vessel is seen to carry on inshore, so many of so many are taken to have.
const PRIOR_CARRIED_ON: f32 = 0.1;
const PRIOR_VESSELS: f32 = 2.0;
/// The forecast is taken from so many seconds before the turn, when it could not yet have seen it begin.
const FORECAST_LEAD_S: f64 = 120.0;
/// The exponent of the hours for which each course was held, and the hours at which that levels off.
const HELD_EXPONENT: f32 = 0.5;
const LONG_HELD_H: f32 = 1.0;
/// Fewer vessels on a course than this are as good as none. That many on the new course halve the score.
const NONE_FOLLOW: f32 = 0.5;
/// The exponent of the speed, below that of a ship on passage.
const SPEED_EXPONENT: f32 = 2.0;

#[derive(Clone, Copy)]
struct Turn {
    /// The last entry on the old course and the first on the new.
    ends: [usize; 2],
    courses: [f64; 2],
    held: f64,
}

impl Turn {
    fn degrees(&self) -> f64 {
        turn(self.courses[0], self.courses[1])
    }
}

fn hits(context: &VesselContext) -> Vec<Hit> {
    let log = context.log;
    let turns = HELD_S.into_iter().flat_map(|held| turns(log, held));
    let hits = turns.filter_map(|turn| hit(context, turn)).map(|hit| (hit.log_score, hit.start, hit));
    events(hits.collect(), HELD_S[0], |_, hit| hit)
}

fn bearing(way: Xy) -> f64 {
    wrap_360(way.x.atan2(way.y).to_degrees())
}

fn holds(log: &MotionLog, leg: usize, course: f64) -> bool {
    let leg = &log.legs[leg];
    leg.heard && leg.knots >= PASSAGE_KN && turn(course, bearing(leg.sailed)).abs() <= HELD_WITHIN_DEG
}

/// The greatest turn of each run of places where two held courses meet.
fn turns(log: &MotionLog, held: f64) -> Vec<Turn> {
    let mut made = vec![Xy::default()];
    log.legs.iter().for_each(|leg| made.push(made[made.len() - 1] + leg.sailed));
    let reach =
        |from: usize, seconds: f64| log.entries.partition_point(|entry| entry.time < log.entries[from].time + seconds);
    let at = |old: usize| {
        let (first, new) = (log.entry_at(log.entries[old].time - held), reach(old, TURNING_SHARE * held));
        let last = Some(new)
            .filter(|&new| new < log.entries.len())
            .map(|new| reach(new, held))
            .filter(|&last| last < log.entries.len())?;
        let found = Turn {
            ends: [old, new],
            courses: [bearing(made[old] - made[first]), bearing(made[last] - made[new])],
            held,
        };
        let is_turn = found.degrees().abs() >= MIN_TURN_DEG
            && old >= first + 2
            && last >= new + 2
            && log.seconds(&(first..=old)) >= held;
        let is_held = || {
            (first..old).all(|leg| holds(log, leg, found.courses[0]))
                && (new..last).all(|leg| holds(log, leg, found.courses[1]))
        };
        let keeps_way = || log.legs[old..new].iter().all(|leg| leg.pace() > MIN_PACE && leg.seconds <= held);
        (is_turn && keeps_way() && is_held()).then_some(found)
    };
    let all: Vec<Turn> = (0..log.legs.len()).filter_map(at).collect();
    let runs = all.chunk_by(|a, b| b.ends[0] < a.ends[1] && a.degrees() * b.degrees() > 0.0);
    runs.filter_map(|run| run.iter().max_by(|a, b| a.degrees().abs().total_cmp(&b.degrees().abs())).copied()).collect()
}

/// About how many other vessels steered a course near a report's position.
fn following(context: &VesselContext, report: &Report, course: f64, metres: f64) -> f32 {
    let step = Step::of(&Report { cog: course as f32, ..*report });
    let radius = metres.max(context.history.scale().into());
    let weights = context.history.neighbours(context.mmsi(), &step, NEIGHBOURS).into_iter().map(|other| {
        let (apart, aside) = (other.passage.at().distance(step.at) / radius, turn(course, other.passage.cog.into()));
        (-0.5 * ((apart as f32).powi(2) + (aside as f32 / SAME_ROUTE_DEG).powi(2))).exp()
    });
    weights.sum()
}

fn hit(context: &VesselContext, found: Turn) -> Option<Hit> {
    let (log, [old, new]) = (context.log, found.courses);
    let within = |leg: usize| (log.entries[leg].time - log.entries[found.ends[0]].time).abs() < NEW_ROUTE_S;
    let began = (found.ends[0]..found.ends[1]).find(|&leg| !holds(log, leg, old)).unwrap_or(found.ends[0]);
    let first = (0..began).rev().take_while(|&leg| within(leg) && holds(log, leg, old)).last().unwrap_or(began);
    let last = (found.ends[1]..log.legs.len())
        .take_while(|&leg| within(leg) && holds(log, leg, new))
        .last()
        .map_or(found.ends[1], |leg| leg + 1);
    let (turning, hours) = (&log.entries[began], |span| log.seconds(&span) as f32 / 3600.0);
    let (hours_before, hours_after) = (hours(first..=began), hours(found.ends[1]..=last));

    // One that turns again so soon is making a detour, which is the forecaster's to see.
    if hours_after < DETOUR_H && log.legs.get(last).is_some_and(|leg| leg.heard) {
        return None;
    }

    let run = f64::from(turning.sog) * KNOT * found.held;
    let [before, after] = [(SAMPLED_AT[0], old), (SAMPLED_AT[1], new)].map(|(when, course)| {
        let entry = log.entry_at(turning.time + when * found.held).clamp(first, last);
        following(context, &log.entries[entry], course, SEARCH_SHARE * run)
    });
    let ahead = |share: f64| {
        let way = Xy::heading(old as f32) * (share * run);
        turning.at.moved([way.x, way.y])
    };
    let straight_on =
        following(context, &Report { at: ahead(SAMPLED_AT[1]), ..*turning }, old, SEARCH_SHARE * run).min(before);
    // Inshore a ship turns for the land, unless others are known to carry on.
    let room = (distance_to_shore(turning.at, OPEN_SEA_M) / OPEN_SEA_M) as f32;
    let room = room + (1.0 - room) * (straight_on + PRIOR_CARRIED_ON) / (straight_on + PRIOR_VESSELS);
    let land_ahead = (1..=6).any(|part| is_land(ahead(0.5 * f64::from(part))));
    let degrees = found.degrees();
    let allowed = context
        .expectations
        .before(turning.time - FORECAST_LEAD_S)
        .map_or(USUAL_ALLOWANCE_DEG, |expected| expected.altering[usize::from(degrees > 0.0)].abs());
    let times = [turning.time, log.entries[last].time];
    let factors = [
        TURN_EXPONENT * (saturating(degrees.abs() as f32, MAX_TURN_DEG) / USUAL_TURN_DEG).ln(),
        HELD_EXPONENT * (saturating(hours_before, LONG_HELD_H) * saturating(hours_after, LONG_HELD_H)).ln()
            + STEADINESS_EXPONENT * context.steadiness.apart_from(turning.time),
        CARRIED_ON_EXPONENT * straight_on.ln_1p() - (after / NONE_FOLLOW).ln_1p(),
        room.ln() + if land_ahead && straight_on < 1.0 { LAND_AHEAD_WEIGHT.ln() } else { 0.0 },
        type_weight(log.vessel)
            + status_weight(log, &(began..=last))
            + SPEED_EXPONENT * (turning.sog / ON_PASSAGE_KN).min(1.0).ln(),
        -FORECAST_EXPONENT * (allowed / USUAL_ALLOWANCE_DEG).ln_1p(),
    ];
    let side = if degrees > 0.0 { "starboard" } else { "port" };
    let others = match (straight_on >= 2.0, after < NONE_FOLLOW) {
        (true, true) => ", where other vessels carry on and none goes that way",
        (true, false) => ", where other vessels carry on",
        _ => "",
    };
    let reason = format!(
        "Turned {:.0}° to {side} from {} and held {} for {}{}{others}",
        turn(old.round(), new.round()).abs(),
        words::course(old as f32),
        words::course(new as f32),
        if within(last) { "" } else { "over " },
        words::duration(log.seconds(&(found.ends[1]..=last)))
    );
    let consequence = size_consequence(log.vessel)
        * (1.0
            + CONSEQUENCE_PER_HOUR
                * saturating(hours_after, MAX_CONSEQUENCE_H)
                * (1.0 - degrees.to_radians().cos() as f32));
    let hit = Hit::new(Kind::Diversion, times, turning.at, factors.iter().sum(), reason);
    Some(Hit { consequence, thin: before < NONE_FOLLOW && room < 0.5, ..hit })
}
