//! Telling the reports that earlier watches have recorded, so that a log which is read again raises nothing twice.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::ais::{FeedMessage, Span};
use crate::jobs::Progress;
use crate::store::Store;

/// Seconds of recorded traffic that are loaded at a time.
const SLOT_S: f64 = 600.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Novelty {
    New,
    Repeat,
    /// It is of a time that was recorded, and was not looked up.
    Unknown,
}

pub struct Repeats {
    /// Nothing later than this was recorded before the watch began.
    pub until: f64,
    /// The MMSI and the time of each recorded report, for the slots of time about the present.
    slots: BTreeMap<i64, FxHashSet<(u64, u64)>>,
}

impl Repeats {
    pub fn until(until: f64) -> Self {
        Self { until, slots: BTreeMap::new() }
    }

    /// `now` is the feed's time. A late message is not looked up, since each could cost a reading from the disk.
    pub fn novelty(&mut self, message: &FeedMessage, now: f64, store: impl FnOnce() -> Store) -> Novelty {
        let (mmsi, time) = (message.mmsi(), message.time());
        if time > self.until {
            self.slots.retain(|_, _| now <= self.until + SLOT_S);
            return Novelty::New;
        }
        if time < now - SLOT_S || matches!(message, FeedMessage::Particulars(..)) {
            return Novelty::Unknown;
        }
        let slot = (time / SLOT_S).floor() as i64;
        self.slots.retain(|&other, _| (other - slot).abs() <= 1);
        let recorded = self.slots.entry(slot).or_insert_with(|| {
            let span = Span::new(slot as f64 * SLOT_S, (slot + 1) as f64 * SLOT_S);
            // What cannot be read now is scored again, which costs only time.
            let traffic = store().load(|batch| batch.source.is_feed(), span, &Progress::default()).unwrap_or_default();
            let mut recorded = FxHashSet::default();
            for voyage in &traffic.voyages {
                let mmsi = traffic.vessel_of(voyage).mmsi;
                recorded.extend(voyage.reports.iter().map(|report| (mmsi, report.time.to_bits())));
            }
            recorded
        });
        if recorded.contains(&(mmsi, time.to_bits())) { Novelty::Repeat } else { Novelty::New }
    }
}
