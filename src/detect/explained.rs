//! What the places and the vessels' roles account for is no finding. It needs no training, so an edit counts at once.

use std::collections::BTreeMap;

use super::{Finding, Kind};
use crate::ais::{ShipClass, ShipId};
use crate::logbook::Role;
use crate::places::{Place, PlaceKind, Places};

/// Seconds for which a ship slows or stops for her pilot, or waits in a lock.
const LONGEST_PAUSE_S: f64 = 5400.0;

/// The findings that are left, or `None` if that is all of them. `roles` are the expert's.
pub fn unexplained(findings: &[Finding], places: &Places, roles: &BTreeMap<ShipId, Role>) -> Option<Vec<Finding>> {
    let is_left: Vec<bool> = findings.iter().map(|finding| !is_explained(finding, places, roles)).collect();
    let left = || findings.iter().zip(&is_left).filter(|(_, is_left)| **is_left).map(|(finding, _)| finding.clone());
    is_left.contains(&false).then(|| left().collect())
}

fn is_explained(finding: &Finding, places: &Places, roles: &BTreeMap<ShipId, Role>) -> bool {
    let role_of = |ship: ShipId| roles.get(&ship).copied().or_else(|| Role::by_mmsi(ship.mmsi));
    let own = role_of(finding.ship_id());
    let partner =
        finding.partner().filter(|_| finding.kind.is_mutual()).and_then(|mmsi| role_of(ShipId { mmsi, ship: 0 }));
    // A buoy drifts, a radio is carried about, and a ship's own boat comes alongside.
    let is_no_ship = |role: Option<Role>| matches!(role, Some(Role::NetBuoy | Role::Handheld));
    let is_own_boat = finding.kind.is_mutual() && [own, partner].contains(&Some(Role::OwnBoat));
    if is_no_ship(own) || is_no_ship(partner) || is_own_boat {
        return true;
    }
    let may_be_merchant = matches!(finding.class, ShipClass::Cargo | ShipClass::Tanker | ShipClass::Unknown);
    let is_merchant = own.map_or(may_be_merchant, |role| role == Role::Merchant);
    let explains =
        |place: &&Place| is_ordinary_at(finding, place) && place.vouches_for(finding.mmsi, is_merchant, finding.start);
    finding.is_placed() && places.around(finding.at).iter().any(explains)
}

fn is_ordinary_at(finding: &Finding, place: &Place) -> bool {
    let is_pause = matches!(finding.kind, Kind::Speed | Kind::Stop) && finding.span().seconds() <= LONGEST_PAUSE_S;
    match place.kind {
        PlaceKind::Berth | PlaceKind::Marina | PlaceKind::BargeMooring => {
            matches!(finding.kind, Kind::Stop | Kind::Grounding | Kind::Meeting)
        }
        PlaceKind::Installation => matches!(finding.kind, Kind::Stop | Kind::Loitering | Kind::Meeting),
        PlaceKind::Anchorage => matches!(finding.kind, Kind::Stop | Kind::Loitering),
        PlaceKind::Lock | PlaceKind::PilotStation => is_pause,
        // Jamming puts many ships at one spot ashore, so only the expert's word makes that water.
        PlaceKind::Waterway => finding.kind == Kind::FalsePosition && place.is_experts(),
        PlaceKind::DataEdge => finding.kind.family() == Kind::Silence,
    }
}
