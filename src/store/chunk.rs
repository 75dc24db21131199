//! A batch is kept in slices of time, so that a day can be read without its year.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Blob;
use crate::ais::{Span, Traffic, by_slot};
use crate::error::Result;
use crate::jobs::Progress;
use crate::words;

/// A chunk closes once it has this many reports, about 2 MB: quick to read, and large enough to pack well.
pub(super) const REPORTS: usize = 100_000;
/// Chunks begin on whole multiples of this many seconds.
const GRAIN: f64 = 600.0;

/// Every report of one batch in a span, as Parquet.
#[derive(Debug, Clone, PartialEq)]
pub struct Chunk {
    /// From its first report to its last.
    pub span: Span,
    pub reports: usize,
    pub blob: Blob,
}

impl Chunk {
    /// In order of time.
    pub(super) fn cut(traffic: &Traffic, progress: &Progress) -> Result<Vec<Self>> {
        progress.stage("Storing the traffic", traffic.report_count() as u64);
        let each = spans(traffic).into_par_iter().map(|span| {
            let piece = traffic.excerpt(span, |_| true);
            let (span, reports) = (piece.span().unwrap_or(span), piece.report_count());
            let blob = Blob::new(Self::name(span), piece.to_parquet()?);
            progress.advance(reports as u64).map(|()| Self { span, reports, blob })
        });
        each.collect()
    }

    pub fn name(span: Span) -> String {
        format!("traffic/{}.parquet", words::time_as(span.start, "%Y-%m-%dT%H%M"))
    }

    pub(super) fn load(&self) -> Result<Traffic> {
        Traffic::from_parquet(&self.blob.read()?)
    }
}

fn spans(traffic: &Traffic) -> Vec<Span> {
    let mut counts = FxHashMap::<i64, usize>::default();
    for (grain, reports) in traffic.voyages.iter().flat_map(|voyage| by_slot(&voyage.reports, GRAIN)) {
        *counts.entry(grain).or_default() += reports.len();
    }
    let (mut starts, mut held) = (Vec::new(), REPORTS);
    for (grain, count) in BTreeMap::from_iter(counts) {
        if held >= REPORTS {
            starts.push(grain as f64 * GRAIN);
            held = 0;
        }
        held += count;
    }
    let ends = starts.iter().skip(1).map(|next| next.next_down()).chain([f64::INFINITY]);
    let mut spans: Vec<Span> = starts.iter().zip(ends).map(|(&start, end)| Span::new(start, end)).collect();
    spans.first_mut().into_iter().for_each(|first| first.start = f64::NEG_INFINITY);
    spans
}
