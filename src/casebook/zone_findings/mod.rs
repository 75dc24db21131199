//! The findings that zones raise: risks to cables and pipelines, and entries into closed areas.
//!
//! They need the tracks and no model, so they follow a change of zone at once.

mod cable;
mod closed;
#[cfg(test)]
mod tests;
mod visits;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::visits::{Visit, visits};
use super::{Zone, ZoneIndex};
use crate::ais::{ShipId, Span, Traffic};
use crate::detect::{Finding, Kind};
use crate::places::WaitingPlaces;

/// A finding of the models' is part of a zone's if it lasts at most so many times as long, and these seconds more.
const LONGEST_RATIO: f64 = 3.0;
const LONGEST_EXTRA_S: f64 = 2.0 * 3600.0;
/// What the models found counts as so many times as rare over a cable.
const CABLE_FACTOR: f64 = 3.0;

/// The findings with those of the zones that overlap a span, not in order of rank. `None` if no zone raises any.
pub fn apply_zones(
    findings: &[Finding],
    (traffic, span): (&Traffic, Span),
    zones: &[Arc<Zone>],
    waiting: &WaitingPlaces,
) -> Option<Vec<Finding>> {
    let index = ZoneIndex::of(zones, Zone::raises_findings);
    if index.is_empty() {
        return None;
    }
    let vessels: Vec<_> = traffic.by_vessel().collect();
    let raised = vessels.par_iter().flat_map_iter(|&(vessel, voyages)| {
        let visits: Vec<Visit> = voyages.iter().flat_map(|voyage| visits(voyage, zones, &index)).collect();
        let closed = visits.iter().filter_map(|visit| closed::entry(vessel, visit));
        closed.chain(cable::risks(vessel, voyages, &visits, waiting)).collect::<Vec<_>>()
    });
    let placed = raised.filter(|finding| finding.span().overlaps(span)).filter_map(|finding| {
        Some(Finding { voyage: traffic.voyage_during(finding.ship_id(), finding.span())?, ..finding })
    });
    let mut all: Vec<Finding> = placed.collect();

    let mut cables = FxHashMap::<ShipId, Vec<usize>>::default();
    for (index, cable) in all.iter().enumerate().filter(|(_, finding)| finding.kind == Kind::Cable) {
        cables.entry(cable.ship_id()).or_default().push(index);
    }
    for finding in findings {
        let mut is_taken_in = false;
        let is_of_motion =
            matches!(finding.kind.family(), Kind::Speed | Kind::Turning) && finding.kind != Kind::Grounding;
        for &index in cables.get(&finding.ship_id()).filter(|_| is_of_motion).into_iter().flatten() {
            let cable = &mut all[index];
            if cable.span().overlaps(finding.span()) {
                cable.set_rate(cable.rate.min(finding.rate / CABLE_FACTOR));
                cable.contributions.extend(finding.contributions.first());
                is_taken_in |= finding.span().seconds() <= LONGEST_RATIO * cable.span().seconds() + LONGEST_EXTRA_S;
            }
        }
        all.extend((!is_taken_in).then(|| finding.clone()));
    }
    Some(all)
}
