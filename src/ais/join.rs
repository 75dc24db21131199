//! Cutting cleaned traffic by time or by ship, and joining the pieces again.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::cadence::voyage_runs;
use super::{Report, ShipId, Span, Statements, Traffic, Vessel, Voyage};

/// Gathers pieces of traffic into one, in which a voyage goes on from piece to piece and no moment is heard twice.
#[derive(Default)]
pub struct Joiner(BTreeMap<ShipId, (Vessel, Statements, Vec<Report>)>);

impl Joiner {
    /// Of two reports for one moment the one added first stands. Of two words on a particular, the last does.
    pub fn add(&mut self, piece: &Traffic, span: Span) {
        for (vessel, voyages) in piece.by_vessel() {
            for reports in voyages.iter().map(|voyage| voyage.between(span.start, span.end)) {
                if let Some((first, last)) = reports.first().zip(reports.last()) {
                    let (known, said, all) = self.0.entry(vessel.id()).or_default();
                    said.add(vessel, Span::new(first.time, last.time));
                    *known = vessel.clone().or(std::mem::take(known));
                    all.extend_from_slice(reports);
                }
            }
        }
    }

    pub fn finish(self) -> Traffic {
        let each = self.0.into_par_iter().map(|(_, (vessel, said, mut reports))| {
            reports.sort_by(|a, b| a.time.total_cmp(&b.time));
            reports.dedup_by_key(|report| report.time);
            (vessel.with_changes(said.changes()), voyage_runs(&reports).map(<[_]>::to_vec).collect::<Vec<_>>())
        });
        Traffic::of_ships(each.collect::<Vec<_>>())
    }
}

impl Traffic {
    /// From each ship's voyages, in order of [`ShipId`]. A ship that has none is left out.
    pub fn of_ships(ships: impl IntoIterator<Item = (Vessel, Vec<Vec<Report>>)>) -> Self {
        let mut traffic = Self::default();
        for (vessel, voyages) in ships.into_iter().filter(|(_, voyages)| !voyages.is_empty()) {
            let index = traffic.vessels.len();
            traffic.vessels.push(vessel);
            traffic.voyages.extend(voyages.into_iter().map(|reports| Voyage { vessel: index, reports }));
        }
        traffic
    }

    /// A copy of what the wanted vessels did in a span.
    pub fn excerpt(&self, span: Span, wanted: impl Fn(&Vessel) -> bool) -> Self {
        Self::of_ships(self.by_vessel().filter(|(vessel, _)| wanted(vessel)).map(|(vessel, voyages)| {
            let parts = voyages.iter().map(|voyage| voyage.between(span.start, span.end));
            let vessel = vessel.clone().with_changes(vessel.changes.during(span));
            (vessel, parts.filter(|reports| !reports.is_empty()).map(<[_]>::to_vec).collect())
        }))
    }

    /// The same reports, with the voyages cut as reading cuts them.
    pub fn rejoined(&self) -> Self {
        let mut joiner = Joiner::default();
        joiner.add(self, Span::ALWAYS);
        joiner.finish()
    }
}
