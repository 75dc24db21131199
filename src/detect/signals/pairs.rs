//! What the signals about two ships share.

use super::{Hit, VesselContext};
use crate::ais::{ShipClass, Vessel};
use crate::encounters::{Pair, Pass};
use crate::geo::{LonLat, distance_to_shore, is_land};

/// Metres from the shore within which ships lie at berths, allowing for the chart's error.
const BERTH_M: f64 = 600.0;
/// A stop or a swerve tells half as much of a ship that ordinarily manoeuvres after this share of its moments.
pub const ROUTINE_MANOEUVRES: f64 = 0.1;
/// So many other contacts halve the weight of a boat's.
const FEW_CONTACTS: f64 = 2.0;

/// A pilot boat, a tug, a tender or a patrol, whose work is to come close to other ships. So is a ship's own boat.
pub fn attends_ships(vessel: &Vessel) -> bool {
    vessel.class() == ShipClass::Service || vessel.mmsi / 10_000_000 == 98
}

/// The logarithm of a weight that is low if either ship comes alongside others again and again. That tells a tug or a
/// pilot boat where the traffic gives no types. A merchant ship's contacts are the tugs' doing, and do not count.
pub fn attendance_weight(context: &VesselContext, pass: &Pass) -> f64 {
    let boats = pass.ships.iter().filter(|ship| !matches!(ship.class(), ShipClass::Cargo | ShipClass::Tanker));
    let contacts =
        boats.map(|boat| context.passes.contacts_of(boat.mmsi, pass, context.surroundings.passes_of(boat.id())));
    rarity(contacts.max().unwrap_or(0) as f64, FEW_CONTACTS).ln()
}

pub fn is_by_the_shore(at: LonLat) -> bool {
    is_land(at) || distance_to_shore(at, BERTH_M) < BERTH_M
}

/// 1 for what a vessel never does, and a half where the share of its moments is `halving`.
pub fn rarity(share: f64, halving: f64) -> f64 {
    1.0 / (1.0 + (share / halving).powi(2))
}

/// `ALFA and BRAVO`
pub fn names(ships: &Pair) -> String {
    format!("{} and {}", ships[0].label(), ships[1].label())
}

/// Both ships get the same hit, so that it explains what each did. It becomes a finding for the first alone.
pub fn shared(context: &VesselContext, ships: &Pair, hit: Hit) -> Hit {
    let is_second = context.log.vessel.id() != ships[0].id();
    Hit { others: vec![ships[usize::from(!is_second)].mmsi], is_anothers: is_second, ..hit }
}
