//! Traffic from live feeds, which comes a few minutes at a time and makes one batch for each day.

use std::sync::Arc;

use super::{Batch, Incoming, Store};
use crate::ais::{Span, Summary};
use crate::geo::Area;

const DAY: f64 = 86_400.0;

/// The UTC day of a time, counted from 1970.
pub fn day_of(time: f64) -> i64 {
    (time / DAY).floor() as i64
}

/// All of such a day.
pub fn span_of_day(day: i64) -> Span {
    Span::new(day as f64 * DAY, ((day + 1) as f64 * DAY).next_down())
}

impl Store {
    /// Adds a part of one day to that day's batch, or begins the batch. One that has become history stays as it is.
    pub fn record(&mut self, incoming: Incoming) {
        let new = &incoming.batch;
        let is_its =
            |old: &&Batch| old.source.is_feed() && !old.in_history && day_of(old.span.start) == day_of(new.span.start);
        let Some(old) = self.batches().iter().rfind(is_its).filter(|_| incoming.repeats < new.reports()) else {
            self.add(incoming, false);
            return;
        };
        let batch = Batch {
            // As wide as either's, which is 48 bits.
            fingerprint: (old.fingerprint.wrapping_mul(31) ^ new.fingerprint) & (u64::MAX >> 16),
            span: old.span.joined(new.span),
            has_shared_mmsi: old.has_shared_mmsi || new.has_shared_mmsi,
            summary: Arc::new(sum(&old.summary, &new.summary)),
            chunks: old.chunks.iter().chain(&*new.chunks).cloned().collect(),
            feed_outages: [&old.feed_outages[..], &new.feed_outages].concat(),
            ..old.clone()
        };
        self.replace(old.number, Incoming { batch, ..incoming });
    }

    pub fn feed_outages(&self, span: Span) -> Vec<Span> {
        self.batches().iter().flat_map(|batch| &batch.feed_outages).copied().filter(|it| it.overlaps(span)).collect()
    }
}

/// The counts of vessels and voyages become the greater of the two, since the same ones go on.
fn sum(old: &Summary, new: &Summary) -> Summary {
    let mut dropped = old.dropped.clone();
    new.dropped.iter().for_each(|(&reason, rows)| *dropped.entry(reason).or_default() += rows);
    Summary {
        rows: old.rows + new.rows,
        positions: old.positions + new.positions,
        kept: old.kept + new.kept,
        senders: old.senders.max(new.senders),
        vessels: old.vessels.max(new.vessels),
        voyages: old.voyages.max(new.voyages),
        dropped,
        start: old.start.into_iter().chain(new.start).reduce(f64::min),
        end: old.end.into_iter().chain(new.end).reduce(f64::max),
        area: Area::around(old.area.into_iter().chain(new.area).flat_map(Area::outline)),
        ..old.clone()
    }
}
