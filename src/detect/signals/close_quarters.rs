//! Did two ships under way pass far closer than ships do in that place?

use super::pairs::{attendance_weight, attends_ships, names, rarity, shared};
use super::{Hit, Reads, Rules, Spec, VesselContext};
use crate::ais::{ShipClass, Vessel};
use crate::detect::Kind;
use crate::encounters::{Encounters, OPEN_WATER_ROOM, Pass};
use crate::logbook::Routine;
use crate::words;

pub const CLOSE_QUARTERS: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: Routine::WINDOW_S,
    look_ahead: Routine::WINDOW_S + Encounters::MARGIN_S,
    once_in_100_hours: 0.2,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 4, is_commonplace: true, is_momentary: true, ..Rules::DEFAULT },
};

/// The exponents of the room against the usual, of the relative speed and of the ships' size.
const ROOM_EXPONENT: f64 = 1.5;
const SPEED_EXPONENT: f64 = 0.7;
const SIZE_EXPONENT: f64 = 0.7;
/// Knots of relative speed, and metres of size, from which a pass is fully dangerous.
const DANGEROUS_KN: f64 = 10.0;
const SHIP_SIZED_M: f64 = 50.0;
/// A pass counts if it left under this share of the usual room. Ships that meet in a channel leave about the usual.
const CLOSE_SHARE: f64 = 0.7;
/// Room under this many lengths is all the same: they nearly touched.
const LEAST_ROOM: f64 = 0.3;
/// The weight for a boat whose work is to come close, and for two that fish or sail for pleasure together.
const ATTENDANT_WEIGHT: f64 = 0.05;
const SAME_FLEET_WEIGHT: f64 = 0.2;
/// A steady ship that alters by this many degrees at the last moment doubles the weight.
const SWERVE_DEG: f32 = 30.0;
/// The weight that is left where neither was steady, as when boats mill about.
const UNSTEADY_WEIGHT: f32 = 0.1;
/// A pass counts for half if a boat in it manoeuvres after this share of its moments, as a harbour craft does.
const HARBOUR_CRAFT_MANOEUVRES: f64 = 0.2;
/// Passes from which the reason says what is usual here.
const KNOWN_PASSES: usize = 5;
/// Metres of water that are told where the positions show less, since they are no better than that.
const LEAST_TOLD_M: f64 = 20.0;
const CONSEQUENCE: f32 = 2.0;
/// Seconds on each side of the closest point that the finding shows.
const SHOWN_S: f64 = 180.0;

/// Whether a pass is close enough to be worth keeping for this signal.
pub fn is_candidate(pass: &Pass) -> bool {
    pass.are_both_under_way() && pass.room() < OPEN_WATER_ROOM
}

fn hits(context: &VesselContext) -> Vec<Hit> {
    let passes = context.surroundings.passes_of(context.log.vessel.id()).filter(|pass| is_candidate(pass));
    passes.filter_map(|pass| Some(shared(context, &pass.ships, hit(context, pass)?))).collect()
}

fn are_of_one_fleet(one: &Vessel, other: &Vessel) -> bool {
    one.class() == other.class() && matches!(one.class(), ShipClass::Fishing | ShipClass::Pleasure)
}

fn hit(context: &VesselContext, pass: &Pass) -> Option<Hit> {
    let (usual, known) = Some(context.passes.room(pass)).filter(|(usual, _)| CLOSE_SHARE * usual > pass.room())?;
    let swerves = pass.conduct.map(|ship| ship.steadiness * (ship.swerve / SWERVE_DEG).min(1.0));
    let steadiness = 0.5 * (pass.conduct[0].steadiness + pass.conduct[1].steadiness);
    let factors = [
        ROOM_EXPONENT * (usual / pass.room().max(LEAST_ROOM)).ln(),
        pass.sureness().ln(),
        attendance_weight(context, pass),
        context
            .surroundings
            .routines_in(pass)
            .iter()
            .map(|it| rarity(it.manoeuvres, HARBOUR_CRAFT_MANOEUVRES).ln())
            .sum(),
        SPEED_EXPONENT * (pass.relative_knots() / DANGEROUS_KN).min(1.0).ln(),
        SIZE_EXPONENT * (pass.size() / SHIP_SIZED_M).min(1.0).ln(),
        if pass.ships.iter().any(|ship| attends_ships(ship)) { ATTENDANT_WEIGHT.ln() } else { 0.0 },
        if are_of_one_fleet(&pass.ships[0], &pass.ships[1]) { SAME_FLEET_WEIGHT.ln() } else { 0.0 },
        f64::from(swerves[0].max(swerves[1]).ln_1p() + (UNSTEADY_WEIGHT + steadiness).ln()),
    ];
    let swerved = (0..2).find(|&ship| swerves[ship] > 0.5).map(|ship| {
        format!(". {} altered by {:.0}° at the last moment", pass.ships[ship].label(), pass.conduct[ship].swerve)
    });
    let reason = format!(
        "{} passed with about {} of water between them, at a relative speed of {:.0} kn, where ships of their size {} {}{}",
        names(&pass.ships),
        words::distance(pass.clearance.max(LEAST_TOLD_M)),
        pass.relative_knots(),
        if known >= KNOWN_PASSES { "seldom leave under" } else { "have room to leave" },
        words::distance(usual * pass.size()),
        swerved.unwrap_or_default()
    );
    let times = [pass.time - SHOWN_S, pass.time + SHOWN_S].map(f64::round);
    let hit = Hit::new(Kind::CloseQuarters, times, pass.at, factors.iter().sum::<f64>() as f32, reason);
    Some(Hit { consequence: CONSEQUENCE, ..hit })
}
