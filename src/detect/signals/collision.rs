//! Did two ships reach the same place at speed, and did something happen to them there?
//!
//! Positions alone cannot tell a collision from a close shave, so the evidence is in what follows: a ship loses way,
//! is pushed, turns back, or is never heard again. Boats that come alongside on purpose slow down first.

use super::pairs::{ROUTINE_MANOEUVRES, attendance_weight, attends_ships, is_by_the_shore, names, rarity, shared};
use super::silence::reception_at;
use super::{Hit, Reads, Rules, Spec, VesselContext};
use crate::ais::UNDER_WAY;
use crate::detect::Kind;
use crate::encounters::{Encounters, Hull, Pass};
use crate::logbook::{Routine, Shares};
use crate::motion::State;
use crate::words;

pub const COLLISION: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: Routine::WINDOW_S,
    look_ahead: Routine::WINDOW_S + Encounters::MARGIN_S,
    once_in_100_hours: -3.5,
    slope: 0.45,
    share: 1.0,
    rules: Rules { precedence: |_| 9, is_commonplace: true, ..Rules::DEFAULT },
};

/// Hulls that were apart by more than this many times the error did not touch.
const WIDEST_ERRORS: f64 = 3.0;
/// Metres of error beyond which ships meet by chance more often.
const SMALL_ERROR_M: f64 = 50.0;
/// The exponents of the clearance, of the error, of how well it was seen, of the upset and of the speed of the impact.
const CLEARANCE_EXPONENT: f64 = 1.5;
const ERROR_EXPONENT: f64 = 0.7;
const SURENESS_EXPONENT: f64 = 1.5;
const UPSET_EXPONENT: f64 = 2.0;
const IMPACT_EXPONENT: f64 = 2.0;
/// Knots from which a meeting of hulls is no berthing.
const IMPACT_KN: f64 = 3.0;
/// The upset that is allowed for where none shows.
const UNSEEN_UPSET: f64 = 0.03;
/// A ship is fully upset by losing these shares of its speed: soon after, and in the whole aftermath.
const SUDDEN_LOSS: f32 = 0.3;
const LATER_LOSS: f32 = 0.6;
/// Degrees of turn that are ordinary, and the further degrees that count for half an upset.
const ORDINARY_TURN_DEG: f32 = 30.0;
const TURNING_BACK_DEG: f32 = 90.0;
/// Knots by which a blow sets a still ship moving, which counts for so much.
const PUSHED_KN: f32 = 1.0;
const PUSHED_UPSET: f32 = 0.6;
/// The other must be heard for this many seconds more, or the receiver may have failed. Then it counts for so much.
const WITNESSED_S: f64 = 240.0;
const UNWITNESSED_UPSET: f32 = 0.15;
/// Metres of length from which a ship cannot stop at will. A shorter one's stop counts for less, down to this share.
const UNWIELDY_M: f64 = 60.0;
const NIMBLE_WEIGHT: f64 = 0.5;
/// A silence tells half as much of a ship that ordinarily has one after this share of its moments.
const ROUTINE_SILENCES: f64 = 0.05;
/// A silence tells half as much if it begins so many seconds late, or where others have gaps of so many seconds.
const LATE_S: f64 = 240.0;
const PATCHY_S: f64 = 600.0;
/// It has this weight by the shore, where ships switch off, or if the ship is under way again within so many seconds.
const EXPLAINED_WEIGHT: f32 = 0.2;
const SAILED_ON_S: f64 = 3.0 * 3600.0;
/// The logarithm of the gap, in seconds, that is assumed where few others have been heard.
const GOOD_RECEPTION: f32 = 4.5;
/// Weights for a boat whose work is to come alongside, and for a ship that lay still by the shore.
const ATTENDANT_WEIGHT: f64 = 0.15;
const BERTH_WEIGHT: f64 = 0.05;
/// The exponent of how often ships have come alongside here.
const CONTACTS_EXPONENT: f64 = 1.0;
/// A collision may cost lives.
const CONSEQUENCE: f32 = 20.0;
/// Seconds before and after the impact that the finding shows.
const SHOWN_S: [f64; 2] = [120.0, 300.0];

/// Whether a pass is close enough to be worth keeping for this signal.
pub fn is_candidate(pass: &Pass) -> bool {
    pass.clearance <= WIDEST_ERRORS * pass.error
}

fn hits(context: &VesselContext) -> Vec<Hit> {
    let passes = context.surroundings.passes_of(context.log.vessel.id()).filter(|pass| is_candidate(pass));
    passes.map(|pass| shared(context, &pass.ships, hit(context, pass))).collect()
}

/// From 0 to 1, how plainly something happened to a ship, and what it was.
fn upset(context: &VesselContext, pass: &Pass, ship: usize, routine: Shares) -> (f64, String) {
    let (vessel, own, other) = (&pass.ships[ship], &pass.conduct[ship], &pass.conduct[1 - ship]);
    let (knots, mmsis) = (own.approach.sog, [vessel.mmsi, pass.ships[1 - ship].mmsi]);
    let share = |value: f32, full: f32| (value / full).clamp(0.0, 1.0);
    let nimbleness = (Hull::of(vessel).length / UNWIELDY_M).clamp(NIMBLE_WEIGHT, 1.0) as f32
        * rarity(routine.manoeuvres, ROUTINE_MANOEUVRES) as f32;
    let lost = if knots < UNDER_WAY {
        0.0
    } else {
        0.5 * share(1.0 - own.soon[0] / knots, SUDDEN_LOSS) + 0.5 * share(1.0 - own.slowest / knots, LATER_LOSS)
    };
    let turned = 0.5 * share(own.turned - ORDINARY_TURN_DEG, TURNING_BACK_DEG);
    let waited = context.waiting.others_than((vessel, mmsis[1]), State::Stopped, pass.at, [pass.time; 2]);
    let moved = (lost + turned).min(1.0) * own.steadiness * nimbleness / (1.0 + waited);
    // No blow sets a ship moving faster than it came. That is its own engine.
    let is_pushed =
        knots < 0.5 * UNDER_WAY && (PUSHED_KN..=pass.relative_knots() as f32).contains(&(own.soon[1] - knots));
    let pushed = if is_pushed { PUSHED_UPSET } else { 0.0 };
    let is_witnessed = other.heard_for >= own.heard_for + WITNESSED_S;
    let vanished = || {
        let (others_gap, _) = reception_at(context.history, mmsis, &own.approach, 1.0, [GOOD_RECEPTION, 0.0]);
        let weight = rarity(routine.silences, ROUTINE_SILENCES)
            * rarity(own.heard_for.max(0.0), LATE_S)
            * rarity(others_gap.exp().into(), PATCHY_S);
        let sails_on = own.resumed.is_some_and(|it| it.sog >= UNDER_WAY && it.time - pass.time < SAILED_ON_S);
        let is_explained = sails_on || is_by_the_shore(pass.at);
        weight as f32
            * if is_explained { EXPLAINED_WEIGHT } else { 1.0 }
            * if is_witnessed { 1.0 } else { UNWITNESSED_UPSET }
    };
    let most = moved.max(pushed * nimbleness).max(if own.vanished { vanished() } else { 0.0 });
    let what = match () {
        () if own.vanished && is_witnessed => "fell silent".to_owned(),
        () if pushed > 0.0 => format!("was set moving at {:.1} kn", own.soon[1]),
        () if lost > turned && knots - own.slowest >= 1.0 => format!("slowed from {knots:.0} to {:.0} kn", own.slowest),
        () if turned > 0.0 => format!("turned through {:.0}°", own.turned),
        () if knots < UNDER_WAY => "lay still".to_owned(),
        () => format!("went on at {knots:.0} kn"),
    };
    (most.into(), format!("{} {what}", vessel.label()))
}

fn hit(context: &VesselContext, pass: &Pass) -> Hit {
    let routines = context.surroundings.routines_in(pass);
    let [first, second] = [0, 1].map(|ship| upset(context, pass, ship, routines[ship]));
    let is_at_a_berth = !pass.are_both_under_way() && is_by_the_shore(pass.at);
    let factors = [
        -CLEARANCE_EXPONENT * (pass.clearance / pass.error).powi(2).ln_1p(),
        -ERROR_EXPONENT * (pass.error / SMALL_ERROR_M).max(1.0).ln(),
        UPSET_EXPONENT * (UNSEEN_UPSET + first.0 + second.0).ln(),
        SURENESS_EXPONENT * pass.sureness().ln(),
        attendance_weight(context, pass),
        IMPACT_EXPONENT * (pass.relative_knots() / IMPACT_KN).min(1.0).ln(),
        pass.ships.iter().filter(|ship| attends_ships(ship)).count() as f64 * ATTENDANT_WEIGHT.ln(),
        if is_at_a_berth { BERTH_WEIGHT.ln() } else { 0.0 },
        -CONTACTS_EXPONENT * (context.passes.contacts(pass) as f64).ln_1p(),
    ];
    let reason = format!(
        "{} came within {} at a relative speed of {:.0} kn, near enough to touch. Then {}, and {}",
        names(&pass.ships),
        words::distance(pass.range),
        pass.relative_knots(),
        first.1,
        second.1
    );
    let times = [pass.time - SHOWN_S[0], pass.time + SHOWN_S[1]].map(f64::round);
    let hit = Hit::new(Kind::Collision, times, pass.at, factors.iter().sum::<f64>() as f32, reason);
    Hit { consequence: CONSEQUENCE, ..hit }
}
