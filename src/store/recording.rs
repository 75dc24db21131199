//! Traffic from live feeds, which comes a few minutes at a time and makes one batch for each day.

use std::sync::Arc;

use super::batch::FINGERPRINT_BITS;
use super::chunk::REPORTS;
use super::{Batch, Chunk, Incoming, Source, Store};
use crate::ais::{Import, Span, Summary, Traffic};
use crate::error::Result;
use crate::geo::Area;
use crate::jobs::Progress;

const DAY: f64 = 86_400.0;
/// A day is packed again once it has this many times the chunks that it needs.
const CHUNKS_TOO_MANY: usize = 8;
/// Seconds for which a feed must have kept to its time before that time deletes anything. A feed that agrees with the
/// computer may only have been stamped by it, so there the user gets a day to notice a wrong clock.
const PROOF_OF_TIME_S: f64 = 3600.0;
const PROOF_OF_COMPUTERS_TIME_S: f64 = DAY;

/// A finished day's reports in fewer chunks.
#[derive(Clone)]
pub struct Repacked {
    /// Of its batch, which may have grown since.
    fingerprint: u64,
    chunks: Arc<[Chunk]>,
}

/// The UTC day of a time, counted from 1970.
pub fn day_of(time: f64) -> i64 {
    (time / DAY).floor() as i64
}

/// All of such a day.
pub fn span_of_day(day: i64) -> Span {
    Span::new(day as f64 * DAY, ((day + 1) as f64 * DAY).next_down())
}

impl Store {
    /// Makes a batch of what feeds brought within one day, less the reports that are here already, if any is new.
    pub fn prepare_recording(&self, traffic: Traffic, feeds: &str, progress: &Progress) -> Result<Option<Incoming>> {
        let source = Source::Feed(feeds.to_owned());
        let traffic = self.without_repeats(traffic, &source, progress)?;
        let Some(span) = traffic.span() else { return Ok(None) };
        let (kept, vessels) = (traffic.report_count(), traffic.vessels.len());
        let summary = Summary {
            rows: kept,
            positions: kept,
            kept,
            senders: vessels,
            vessels,
            voyages: traffic.voyages.len(),
            start: Some(span.start),
            end: Some(span.end),
            area: Area::around(traffic.voyages.iter().flat_map(|voyage| &voyage.reports).map(|report| report.at)),
            ..Summary::default()
        };
        self.prepare(Import { traffic, summary }, source, &Default::default(), progress).map(Some)
    }

    /// One earlier day that was recorded in many small chunks, which would make each save and each reading slower.
    pub fn repack_a_day(&self, now: f64, progress: &Progress) -> Result<Option<Repacked>> {
        let is_due = |batch: &&Batch| {
            batch.source.is_feed()
                && day_of(batch.span.end) < day_of(now)
                && batch.chunks.len() >= CHUNKS_TOO_MANY * batch.reports().div_ceil(REPORTS)
        };
        let Some(batch) = self.batches().iter().find(is_due) else { return Ok(None) };
        let traffic = self.load(|own| own.number == batch.number, Span::ALWAYS, progress)?;
        Ok(Some(Repacked { fingerprint: batch.fingerprint, chunks: Chunk::cut(&traffic, progress)?.into() }))
    }

    pub fn take_repacked(&mut self, Repacked { fingerprint, chunks }: Repacked) {
        self.change(|batches| {
            if let Some(batch) = batches.iter_mut().find(|batch| batch.fingerprint == fingerprint) {
                batch.chunks = chunks;
            }
        });
    }

    /// The recorded days that are older than `keep_days` by the feed's clock and by the computer's.
    ///
    /// There are none just after the feed's time has leapt, since one wrong stamp can do that.
    pub fn expired_recordings(&self, keep_days: u32, feed_time: f64, computer_time: f64) -> Vec<Batch> {
        let (now, keep) = (feed_time.min(computer_time), DAY * f64::from(keep_days));
        let recorded = self.batches().iter().filter(|batch| batch.source.is_feed());
        let mut spans: Vec<Span> = recorded.clone().map(|batch| batch.span).filter(|span| span.start <= now).collect();
        spans.sort_by(|a, b| b.end.total_cmp(&a.end));
        let mut steady_since = now;
        for span in spans {
            if span.end >= steady_since - keep {
                steady_since = steady_since.min(span.start);
            }
        }
        let is_computers_time = computer_time - feed_time < PROOF_OF_TIME_S;
        if now - steady_since < if is_computers_time { PROOF_OF_COMPUTERS_TIME_S } else { PROOF_OF_TIME_S } {
            return Vec::new();
        }
        recorded.filter(|batch| !batch.in_history && batch.span.end < now - keep).cloned().collect()
    }

    /// Adds a part of one day to that day's batch, or begins the batch. One that has become history stays as it is.
    pub fn record(&mut self, incoming: Incoming) {
        let new = &incoming.batch;
        let is_same_day =
            |old: &&Batch| old.source.is_feed() && !old.in_history && day_of(old.span.start) == day_of(new.span.start);
        let Some(old) = self.batches().iter().rfind(is_same_day) else {
            self.add(incoming, false);
            return;
        };
        let batch = Batch {
            fingerprint: (old.fingerprint.wrapping_mul(31) ^ new.fingerprint) & FINGERPRINT_BITS,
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
        let outages = self.batches().iter().flat_map(|batch| &batch.feed_outages);
        outages.copied().filter(|outage| outage.overlaps(span)).collect()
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
