//! Cleaned traffic in a temporary file. It goes in by vessel and comes out by time, which finding encounters needs.

use std::collections::BTreeMap;

use super::gather::{Extent, Spill};
use super::{Span, Traffic, Vessel, Voyage};
use crate::error::Result;

/// Reports are read in blocks of this many.
const BLOCK: usize = 32;
const HOUR: f64 = 3600.0;

struct SpilledVoyage {
    vessel: usize,
    span: Span,
    extent: Extent,
    /// The time of each block's first report.
    blocks: Vec<f64>,
}

pub struct SpilledTraffic {
    spill: Spill,
    vessels: Vec<Vessel>,
    voyages: Vec<SpilledVoyage>,
}

impl SpilledTraffic {
    pub fn new() -> Result<Self> {
        Ok(Self { spill: Spill::new()?, vessels: Vec::new(), voyages: Vec::new() })
    }

    pub fn vessels(&self) -> &[Vessel] {
        &self.vessels
    }

    /// Its vessels must come after all that are here already.
    pub fn add(&mut self, traffic: &Traffic) -> Result<()> {
        for voyage in &traffic.voyages {
            self.voyages.push(SpilledVoyage {
                vessel: self.vessels.len() + voyage.vessel,
                span: voyage.span(),
                extent: self.spill.write(&voyage.reports)?,
                blocks: voyage.reports.iter().step_by(BLOCK).map(|report| report.time).collect(),
            });
        }
        self.vessels.extend_from_slice(&traffic.vessels);
        Ok(())
    }

    /// All time, cut on whole hours into spans of about so many reports, each with its count.
    pub fn spans(&self, reports: usize) -> Vec<(Span, usize)> {
        let mut by_hour = BTreeMap::<i64, usize>::new();
        for voyage in &self.voyages {
            for (block, time) in voyage.blocks.iter().enumerate() {
                *by_hour.entry((time / HOUR).floor() as i64).or_default() +=
                    (voyage.extent.reports - block * BLOCK).min(BLOCK);
            }
        }
        let (mut spans, mut start, mut held) = (Vec::new(), f64::NEG_INFINITY, 0);
        for (hour, count) in by_hour {
            if held > 0 && held + count > reports {
                spans.push((Span::new(start, (hour as f64 * HOUR).next_down()), held));
                (start, held) = (hour as f64 * HOUR, 0);
            }
            held += count;
        }
        spans.push((Span::new(start, f64::INFINITY), held));
        spans
    }

    /// Every voyage's reports in a span, and at least a block more on each side.
    pub fn load(&self, span: Span) -> Result<Traffic> {
        self.read(self.voyages.iter().filter(|voyage| voyage.span.overlaps(span)).map(|voyage| (voyage, span)))
    }

    /// The same for some MMSIs, each with a span of its own.
    pub fn load_vessels(&self, wanted: &BTreeMap<u64, Span>) -> Result<Traffic> {
        self.read(wanted.iter().flat_map(|(&mmsi, &span)| {
            let first = self.voyages.partition_point(|voyage| self.vessels[voyage.vessel].mmsi < mmsi);
            let own = self.voyages[first..].iter().take_while(move |voyage| self.vessels[voyage.vessel].mmsi == mmsi);
            own.filter(move |voyage| voyage.span.overlaps(span)).map(move |voyage| (voyage, span))
        }))
    }

    fn read<'a>(&self, voyages: impl Iterator<Item = (&'a SpilledVoyage, Span)>) -> Result<Traffic> {
        let (mut traffic, mut last_vessel) = (Traffic::default(), None);
        for (voyage, span) in voyages {
            let first = voyage.blocks.partition_point(|&time| time <= span.start).saturating_sub(2);
            let end = voyage.blocks.partition_point(|&time| time <= span.end) + 1;
            let mut reports = Vec::new();
            self.spill
                .read(voyage.extent.part(first * BLOCK..(end * BLOCK).min(voyage.extent.reports)), &mut reports)?;
            if last_vessel.replace(voyage.vessel) != Some(voyage.vessel) {
                traffic.vessels.push(self.vessels[voyage.vessel].clone());
            }
            traffic.voyages.push(Voyage { vessel: traffic.vessels.len() - 1, reports });
        }
        Ok(traffic)
    }
}
