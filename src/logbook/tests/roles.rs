//! What a vessel is.

use super::*;
use crate::ais::Vessel;
use crate::logbook::role::RoleEvidence;

#[test]
fn the_mmsi_comes_before_the_type_and_the_type_before_the_size_and_the_motion() {
    let fishing = RoleEvidence([0.0, 0.0, 0.0, 30.0, 0.0, 0.0]);
    let cases = [
        (982_321_234, "", Some(70), 180.0, Role::OwnBoat, RoleSource::Mmsi),
        (823_212_345, "", None, 0.0, Role::Handheld, RoleSource::Mmsi),
        (412_000_001, "90021-7 86%", Some(30), 10.0, Role::NetBuoy, RoleSource::Name),
        (232_000_001, "", Some(52), 120.0, Role::Tug, RoleSource::Type),
        (232_000_001, "", Some(50), 15.0, Role::Pilot, RoleSource::Type),
        (232_000_001, "", Some(70), 24.0, Role::Service, RoleSource::Type),
        (232_000_001, "", Some(99), 190.0, Role::Merchant, RoleSource::Size),
        (232_000_001, "", None, 40.0, Role::Fishing, RoleSource::Motion),
    ];
    for (mmsi, name, ship_type, length, role, source) in cases {
        let vessel = Vessel { mmsi, name: Some(name.into()), ship_type, length: Some(length), ..Vessel::default() };
        let found = Identification::of(&vessel, None, fishing, 1.0);
        assert_eq!((found.role, found.source), (role, source), "{vessel:?}");
    }
}

#[test]
fn too_little_evidence_is_no_role_and_only_plain_evidence_contradicts_a_type() {
    let fishing = |evidence| RoleEvidence([0.0, 0.0, 0.0, evidence, 0.0, 0.0]);
    let untyped = |evidence| Identification::of(&Vessel::default(), None, evidence, 9.0);
    // With six classes, evidence 14 gives α/S = 15/20, and evidence 5 an uncertainty of 6/11.
    assert_eq!(untyped(fishing(14.0)).words(), "Fishing vessel, by its motion, 75% likely");
    assert_eq!([fishing(5.0), RoleEvidence([50.0; 6])].map(|evidence| untyped(evidence).role), [Role::Unknown; 2]);

    let yacht = Vessel { ship_type: Some(37), ..Vessel::default() };
    let marked = |evidence, hours| Identification::of(&yacht, None, fishing(evidence), hours).behaves_as;
    assert_eq!([marked(200.0, 9.0), marked(200.0, 2.0), marked(30.0, 9.0)], [Some(Role::Fishing), None, None]);
}

#[test]
fn the_shipped_weights_know_a_merchant_ship_in_any_ocean_at_any_rate_and_not_from_a_moment() {
    let role = |ship: Ship, interval| {
        let mut traffic = heard(&[ship], interval);
        (traffic.vessels[0].ship_type, traffic.vessels[0].length) = (None, None);
        written(&traffic).vessels[0].identification.role
    };
    for at in [MID_ATLANTIC, LonLat::new(80.0, -20.0)] {
        for interval in [30.0, 600.0, HOUR] {
            assert_eq!(role(Ship::at(at, 0.0).sail(23.0, 13.0, 90.0), interval), Role::Merchant, "every {interval} s");
        }
    }
    assert_eq!(role(Ship::at(MID_ATLANTIC, 0.0).sail(0.1, 13.0, 90.0), 30.0), Role::Unknown);
}
