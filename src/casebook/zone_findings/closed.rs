//! Did a ship enter an area that is closed to it?

use super::cable::{AT_ANCHOR, is_by_the_shore};
use super::visits::Visit;
use crate::ais::{Report, UNDER_WAY, Vessel};
use crate::casebook::{Zone, ZoneRule};
use crate::detect::{Detector, Finding, Kind};
use crate::geo::{distance_to_shore, is_land};
use crate::words;

/// The rate of the briefest entry into a closed area. One of an hour has half of it.
const ENTRY_RATE: f64 = 0.03;
/// Metres by which the fixes of a ship at its berth may wander, or the ship be warped along the quay.
const BERTH_M: f64 = 200.0;
const MOORED: u8 = 5;

pub fn entry(vessel: &Vessel, visit: &Visit) -> Option<Finding> {
    let Zone { name, rule, classes, .. } = visit.zone;
    if *rule != ZoneRule::Closed || !classes.is_empty() && !classes.contains(&vessel.class()) {
        return None;
    }
    if lies_at_a_berth(visit.reports) {
        return None;
    }
    let span = visit.span();
    let to_whom = if classes.is_empty() { String::new() } else { format!(" to {} vessels", vessel.class()) };
    let mut finding = Finding::new(Detector::Combined, Kind::ClosedArea, (vessel, 0), span, visit.middle());
    finding.reason =
        format!("Was in {name} for about {}, which is closed{to_whom}", words::duration(span.seconds().max(1.0)));
    finding.set_rate(ENTRY_RATE / (1.0 + span.seconds() / 3600.0));
    Some(finding)
}

/// Whether it never moved, and was moored or in harbour. A ship that lies at anchor off the shore has no berth.
fn lies_at_a_berth(reports: &[Report]) -> bool {
    let middle = &reports[reports.len() / 2];
    if !reports.iter().all(|report| report.at.is_within(BERTH_M, middle.at)) {
        return false;
    }
    // Two fixes of a ship under way can be as close together.
    if 2 * reports.iter().filter(|report| report.sog >= UNDER_WAY).count() >= reports.len() {
        return false;
    }
    match middle.status {
        Some(MOORED) => true,
        Some(AT_ANCHOR) => is_land(middle.at) || distance_to_shore(middle.at, BERTH_M) < BERTH_M,
        _ => is_by_the_shore(middle),
    }
}
