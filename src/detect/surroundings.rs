//! What all the vessels of a time show together, which no share of them can: outages and interference.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use strum::IntoEnumIterator;

use super::signals::{FalsePosition, Interference, Reads, Signal};
use crate::ais::Traffic;
use crate::baseline::{Logbook, ReceiverCoverage};
use crate::error::Result;
use crate::jobs::Progress;

/// The events of interference, and the indices of each vessel's.
type Events = (Vec<Interference>, BTreeMap<u64, Vec<usize>>);

#[derive(Debug, Default)]
pub struct Surroundings {
    pub(super) coverage: Arc<ReceiverCoverage>,
    false_positions: Vec<FalsePosition>,
    interference: OnceLock<Events>,
}

impl Surroundings {
    pub fn of(traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let (coverage, found) = rayon::join(
            || ReceiverCoverage::of(traffic),
            || Self::default().with_false_positions_of(traffic, progress),
        );
        Ok(Self { coverage: Arc::new(coverage), ..found? })
    }

    /// The same reception, with the interference among other vessels.
    pub fn with_false_positions_of(&self, traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let vessels: Vec<_> = traffic.by_vessel().collect();
        progress.stage("Looking for outages and interference", vessels.len() as u64);
        let each = vessels
            .par_iter()
            .map(|&(vessel, voyages)| progress.advance(1).map(|()| false_positions(&Logbook::new(vessel, voyages))));
        let false_positions = each.collect::<Result<Vec<_>>>()?.concat();
        Ok(Self { coverage: self.coverage.clone(), false_positions, ..Self::default() })
    }

    /// Adds those of other vessels' traffic.
    pub fn merge(&mut self, other: Self) {
        Arc::make_mut(&mut self.coverage).merge(Arc::unwrap_or_clone(other.coverage));
        self.false_positions.extend(other.false_positions);
        self.interference = OnceLock::new();
    }

    /// The events in which a vessel was caught.
    pub(super) fn interference_of(&self, mmsi: u64) -> impl Iterator<Item = &Interference> {
        let (events, by_vessel) = self.interference.get_or_init(|| {
            let (events, mut by_vessel) =
                (Interference::among(self.false_positions.clone()), BTreeMap::<u64, Vec<usize>>::new());
            for (i, event) in events.iter().enumerate() {
                event.0.iter().for_each(|member| by_vessel.entry(member.mmsi).or_default().push(i));
            }
            by_vessel.values_mut().for_each(Vec::dedup);
            (events, by_vessel)
        });
        by_vessel.get(&mmsi).into_iter().flatten().map(|&i| &events[i])
    }
}

fn false_positions(log: &Logbook) -> Vec<FalsePosition> {
    let found = Signal::iter().map(Signal::spec).flat_map(|spec| {
        let hits = if let Reads::Reports(read) = spec.reads { read(log) } else { Vec::new() };
        hits.into_iter().map(|hit| {
            let strength = hit.log_score - spec.once_in_100_hours as f32;
            FalsePosition { mmsi: log.vessel.mmsi, start: hit.start, end: hit.end, at: hit.at, strength }
        })
    });
    found.filter(|one| one.strength > 0.0).collect()
}
