//! Did the vessel turn off its route, and hold the new course?

use super::lasting::{BRISK, OPEN_SEA, bound_somewhere, not_at_work, stakes};
use super::scene::step_of;
use super::{Calm, Expectations, Hit, Reads, Rules, Spec, VesselScene, events, saturating};
use crate::ais::Report;
use crate::baseline::{CRUISE_WINDOW_S, Logbook, NEIGHBOURS, PASSAGE_KNOTS};
use crate::detect::Kind;
use crate::geo::{KNOT, Xy, distance_to_shore, is_land, turn, wrap_360};
use crate::words;

pub const DIVERSION: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: WINDOW_S,
    look_ahead: WINDOW_S,
    once_in_100_hours: -1.7,
    slope: 0.6,
    share: 1.0,
    rules: Rules { can_be_habit: true, precedence: |_| 3, is_commonplace: true, ..Rules::DEFAULT },
};

/// Seconds for which each course must be held. Giving way takes less than the first, and the last suits hourly reports.
const HELD: [f64; 3] = [900.0, 3600.0, 14_400.0];
/// The turn itself may take this share of that time.
const TURNING_SHARE: f64 = 0.5;
/// Degrees of the least alteration that counts, and within which a course is held.
const LEAST_TURN: f64 = 25.0;
const STRAIGHT: f64 = 12.0;
/// Hours within which a vessel that turns again has held no course.
const DETOUR_HOURS: f32 = 0.4;
/// Seconds after which the new course is the vessel's route.
const LONGEST: f64 = 12.0 * 3600.0;
/// Degrees by which another vessel's course may differ and still be on the same route.
const SAME_ROUTE: f32 = 12.0;
/// Degrees: of an ordinary turn at a waypoint, at which a greater turn levels off, and that a forecast usually allows.
const USUAL_TURN: f32 = 30.0;
const RIGHT_ANGLE: f32 = 90.0;
const USUAL_ALLOWANCE: f32 = 10.0;
/// What a turn counts for if land lay ahead and no other vessel carried on.
const LAND_AHEAD: f32 = 0.3;
/// Exponents: of the turn, of the vessels that carried on, of what the forecaster allowed, and of the vessel's calm.
const ANGLE: f32 = 1.5;
const CARRIED_ON: f32 = 0.5;
const FORESIGHT: f32 = 0.5;
const CALM: f32 = 0.7;
/// What each of the first hours square off its course adds to the consequence, and the hours at which that levels off.
const CONSEQUENCE_AN_HOUR: f32 = 0.3;
const LONG_TROUBLE: f32 = 4.0;
/// Seconds on each side of a diversion that its score depends on.
const WINDOW_S: f64 = LONGEST.max(CRUISE_WINDOW_S).max(Calm::LOOK_AHEAD).max(Expectations::LOOK_BACK);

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

fn hits(scene: &VesselScene) -> Vec<Hit> {
    let log = scene.log;
    let turns = HELD.into_iter().flat_map(|held| turns(log, held));
    let hits = turns.filter_map(|turn| hit(scene, turn)).map(|hit| (hit.log_score, hit.start, hit));
    events(hits.collect(), HELD[0], |_, hit| hit)
}

fn bearing(way: Xy) -> f64 {
    wrap_360(way.x.atan2(way.y).to_degrees())
}

fn holds(log: &Logbook, leg: usize, course: f64) -> bool {
    let leg = &log.legs[leg];
    leg.heard && leg.knots >= PASSAGE_KNOTS && turn(course, bearing(leg.sailed)).abs() <= STRAIGHT
}

/// The greatest turn of each run of places where two held courses meet.
fn turns(log: &Logbook, held: f64) -> Vec<Turn> {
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
        let is_turn = found.degrees().abs() >= LEAST_TURN
            && old >= first + 2
            && last >= new + 2
            && log.seconds(&(first..=old)) >= held;
        let is_held = || {
            (first..old).all(|leg| holds(log, leg, found.courses[0]))
                && (new..last).all(|leg| holds(log, leg, found.courses[1]))
        };
        let keeps_way = || log.legs[old..new].iter().all(|leg| leg.pace() > 0.4 && leg.seconds <= held);
        (is_turn && keeps_way() && is_held()).then_some(found)
    };
    let all: Vec<Turn> = (0..log.legs.len()).filter_map(at).collect();
    let runs = all.chunk_by(|a, b| b.ends[0] < a.ends[1] && a.degrees() * b.degrees() > 0.0);
    runs.filter_map(|run| run.iter().max_by(|a, b| a.degrees().abs().total_cmp(&b.degrees().abs())).copied()).collect()
}

/// About how many other vessels steered a course near a report's position.
fn following(scene: &VesselScene, report: &Report, course: f64, metres: f64) -> f32 {
    let step = step_of(&Report { cog: course as f32, ..*report });
    let radius = metres.max(scene.history.scale().into());
    let weights = scene.history.precedents(scene.mmsi(), &step, NEIGHBOURS).into_iter().map(|other| {
        let (apart, aside) = (other.passage.at().distance(step.at) / radius, turn(course, other.passage.cog.into()));
        (-0.5 * ((apart as f32).powi(2) + (aside as f32 / SAME_ROUTE).powi(2))).exp()
    });
    weights.sum()
}

fn hit(scene: &VesselScene, found: Turn) -> Option<Hit> {
    let (log, [old, new]) = (scene.log, found.courses);
    let within = |leg: usize| (log.entries[leg].time - log.entries[found.ends[0]].time).abs() < LONGEST;
    let began = (found.ends[0]..found.ends[1]).find(|&leg| !holds(log, leg, old)).unwrap_or(found.ends[0]);
    let first = (0..began).rev().take_while(|&leg| within(leg) && holds(log, leg, old)).last().unwrap_or(began);
    let last = (found.ends[1]..log.legs.len())
        .take_while(|&leg| within(leg) && holds(log, leg, new))
        .last()
        .map_or(found.ends[1], |leg| leg + 1);
    let (turning, hours) = (&log.entries[began], |span| log.seconds(&span) as f32 / 3600.0);
    let (hours_before, hours_after) = (hours(first..=began), hours(found.ends[1]..=last));

    // One that turns again so soon is making a detour, which is the forecaster's to see.
    if hours_after < DETOUR_HOURS && log.legs.get(last).is_some_and(|leg| leg.heard) {
        return None;
    }

    let run = f64::from(turning.sog) * KNOT * found.held;
    let [before, after] = [(-0.5, old), (1.5, new)].map(|(when, course)| {
        let entry = log.entry_at(turning.time + when * found.held).clamp(first, last);
        following(scene, &log.entries[entry], course, 0.2 * run)
    });
    let ahead = |share: f64| {
        let way = Xy::heading(old as f32) * (share * run);
        turning.at.moved([way.x, way.y])
    };
    let straight_on = following(scene, &Report { at: ahead(1.5), ..*turning }, old, 0.2 * run).min(before);
    // Inshore a ship turns for the land, unless others are known to carry on.
    let room = (distance_to_shore(turning.at, OPEN_SEA) / OPEN_SEA) as f32;
    let room = room + (1.0 - room) * (straight_on + 0.1) / (straight_on + 2.0);
    let land_ahead = (1..=6).any(|part| is_land(ahead(0.5 * f64::from(part))));
    let degrees = found.degrees();
    let allowed = scene
        .expectations
        .before(turning.time - 120.0)
        .map_or(USUAL_ALLOWANCE, |expected| expected.altering[usize::from(degrees > 0.0)].abs());
    let times = [turning.time, log.entries[last].time];
    let factors = [
        ANGLE * (saturating(degrees.abs() as f32, RIGHT_ANGLE) / USUAL_TURN).ln(),
        0.5 * (saturating(hours_before, 1.0) * saturating(hours_after, 1.0)).ln()
            + CALM * scene.calm.otherwise(turning.time),
        CARRIED_ON * straight_on.ln_1p() - (2.0 * after).ln_1p(),
        room.ln() + if land_ahead && straight_on < 1.0 { LAND_AHEAD.ln() } else { 0.0 },
        bound_somewhere(log.vessel) + not_at_work(log, &(began..=last)) + 2.0 * (turning.sog / BRISK).min(1.0).ln(),
        -FORESIGHT * (allowed / USUAL_ALLOWANCE).ln_1p(),
    ];
    let side = if degrees > 0.0 { "starboard" } else { "port" };
    let others = match (straight_on >= 2.0, after < 0.5) {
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
    let consequence = stakes(log.vessel)
        * (1.0
            + CONSEQUENCE_AN_HOUR * saturating(hours_after, LONG_TROUBLE) * (1.0 - degrees.to_radians().cos() as f32));
    let hit = Hit::new(Kind::Diversion, times, turning.at, factors.iter().sum(), reason);
    Some(Hit { consequence, thin: before < 0.5 && room < 0.5, ..hit })
}
