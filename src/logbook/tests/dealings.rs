//! What vessels do alongside each other.

use super::*;
use crate::geo::Xy;

/// Comes up at 10 kn from the host's north, keeps 40 m off between two hours, and goes back.
pub fn companion(host: &Ship, [from, to]: [f64; 2]) -> Ship {
    let beside = |report: &Report| {
        let seconds_off = (from * HOUR - report.time).max(report.time - to * HOUR).max(0.0);
        let at = report.at.moved([0.0, 40.0 + 10.0 * KNOT * seconds_off]);
        let northward = if seconds_off == 0.0 { 0.0 } else { 10.0_f64.copysign(report.time - from * HOUR) };
        let along = Xy::heading(report.cog) * f64::from(report.sog);
        let (east, north) = (along.x, along.y + northward);
        Report {
            at,
            sog: east.hypot(north) as f32,
            cog: east.atan2(north).to_degrees().rem_euclid(360.0) as f32,
            ..*report
        }
    };
    Ship(host.0.iter().map(beside).collect())
}

/// The host's dealings with a vessel of a type and a length that is alongside her for some hours.
fn dealings(host: &Ship, ship_type: u8, length: f32, hours: f64) -> Vec<DealingKind> {
    let mut traffic = heard(&[host.clone(), companion(host, [2.0, 2.0 + hours])], 30.0);
    (traffic.vessels[1].ship_type, traffic.vessels[1].length) = (Some(ship_type), Some(length));
    let [host, other] = &written(&traffic).vessels[..] else { panic!("two vessels") };
    assert_eq!(host.dealings.len(), other.dealings.len());
    for (own, others) in host.dealings.iter().zip(&other.dealings) {
        assert!((own.kind, own.span, own.other.mmsi, others.other.mmsi) == (others.kind, others.span, 2, 1));
        assert!(own.kind == DealingKind::Meeting || others.is_serving && !own.is_serving);
        assert!((own.span.seconds() - hours * HOUR).abs() <= 300.0, "{own:?}");
    }
    host.dealings.iter().map(|dealing| dealing.kind).collect()
}

#[test]
fn a_contact_is_named_by_what_the_two_are_and_by_how_long_it_lasts() {
    let under_way = Ship::at(MID_ATLANTIC, 0.0).sail(10.0, 8.0, 90.0);
    let anchored = Ship::lying_at(MID_ATLANTIC, 0.0).swing(10.0);
    assert_eq!(dealings(&under_way, 50, 18.0, 0.05), [DealingKind::Pilot]);
    assert_eq!(dealings(&under_way, 52, 30.0, 0.7), [DealingKind::TugAssist]);
    assert_eq!(dealings(&under_way, 31, 60.0, 6.0), [DealingKind::Towing]);
    assert_eq!(dealings(&anchored, 53, 15.0, 0.3), [DealingKind::Launch]);
    assert_eq!(dealings(&anchored, 80, 85.0, 4.0), [DealingKind::Bunker]);
    assert_eq!(dealings(&anchored, 80, 175.0, 4.0), [DealingKind::Meeting]);
    // A yacht that keeps pace for a moment has no business with her.
    assert_eq!(dealings(&under_way, 37, 12.0, 0.05), []);
}

#[test]
fn ships_that_pass_close_or_overtake_have_no_dealings() {
    let east = Ship::at(MID_ATLANTIC, 0.0).sail(2.0, 12.0, 90.0);
    let west = Ship::lying_at(east.now().at.moved([0.0, 60.0]), 0.0).steer(2.0, |_| (12.0, 270.0));
    let faster = Ship::lying_at(MID_ATLANTIC.moved([-5000.0, -60.0]), 0.0).steer(2.0, |_| (16.0, 90.0));
    assert!(written(&heard(&[east, west, faster], 30.0)).vessels.iter().all(|log| log.dealings.is_empty()));
}
