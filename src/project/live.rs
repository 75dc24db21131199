//! What a watch on a live feed does to the project: it records traffic and findings, and shows the present.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::findings::FindingStore;
use super::{Project, Records, Shown, edit};
use crate::ais::{Span, Traffic};
use crate::detect::{Detector, Finding, FindingId, Scores, Window};
use crate::error::Result;
use crate::jobs::Progress;
use crate::revision::Revised;
use crate::store::{Incoming, Repacked, Store, day_of, span_of_day};

/// Seconds for which a watch keeps a day's findings unpacked. It changes none that ended longer ago.
const UNPACKED_S: f64 = 3.0 * 86_400.0;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct WatchSettings {
    /// Days for which recorded traffic is kept. `None` keeps it all.
    pub keep_days: Option<u32>,
}

/// A few minutes of a feed, ready to go into the project.
#[derive(Clone)]
pub struct Recording {
    /// One for each day that it touches.
    pub traffic: Vec<Incoming>,
    pub repacked: Option<Repacked>,
    /// With the logbook of a day that has ended.
    pub records: Records,
    /// Findings as they now stand, and the ids of any that were withdrawn.
    pub findings: Vec<Finding>,
    pub withdrawn: Vec<FindingId>,
    /// The feed's present time.
    pub now: f64,
}

/// The present state of a watch. It is not saved.
#[derive(Debug, Default)]
pub struct Live {
    pub traffic: Arc<Traffic>,
    /// Those that it has raised, pointing into that traffic.
    pub findings: Vec<Finding>,
    pub open: FxHashSet<FindingId>,
    pub withdrawn: FxHashSet<FindingId>,
    pub notices: Vec<String>,
    /// It is earlier traffic played again, and must not pass for the present.
    pub is_replay: bool,
}

impl Project {
    pub fn live(&self) -> Option<&Live> {
        self.live.as_deref()
    }

    /// The findings in traffic that ends at the present: as the lanes and zones leave them, and as they are listed.
    pub fn score_live(&self, traffic: &Traffic, now: f64, outages: &[Span], progress: &Progress) -> Result<Shown> {
        let window = Window::live(now);
        let scores = self.learned_for(Detector::Combined)?.score_window(
            traffic,
            Detector::Combined,
            (window, outages),
            progress,
        )?;
        let scores = self.with_rules(&scores, traffic, window.for_passes()).unwrap_or(scores);
        let scores = Arc::new(self.with_verdicts(&scores).unwrap_or(scores));
        let watched = Arc::new(self.casebook.watch_list().among(&traffic.vessels));
        Ok(Shown::new(scores, (traffic, Span::NEVER), &self.settings.thresholds, (&self.casebook, watched)))
    }

    /// Takes the traffic and the findings of another copy of the project.
    pub fn take_records_of(&mut self, other: &Self) {
        (self.store, self.findings) = (other.store.clone(), other.findings.clone());
        self.take_records(&other.records);
    }

    /// The combined detector's findings that overlap a span. It may wait on the disk.
    pub fn stored_findings(&self, span: Span) -> Result<Vec<Finding>> {
        let stored = self.findings.get(&Detector::Combined).map(|findings| findings.during(span)).transpose()?;
        Ok(stored.into_iter().flatten().cloned().collect())
    }

    /// The batches still count as unscored. Scoring them with hindsight passes these findings' ids on.
    pub(super) fn record(
        &mut self,
        Recording { traffic, repacked, records, findings, withdrawn, now }: Recording,
    ) -> Result<()> {
        if let Some(repacked) = repacked {
            self.store.take_repacked(repacked);
        }
        for incoming in traffic {
            self.store.record(incoming);
        }
        self.take_records(&records);
        let mut stored = match self.findings.get(&Detector::Combined) {
            Some(stored) => FindingStore::clone(stored),
            None => FindingStore::new(self.round(), &Store::default()),
        };
        let findings: Vec<Finding> = findings
            .into_iter()
            .filter(|finding| !finding.kind.is_by_rule())
            .map(|finding| Finding { batch: self.latest_batch(finding.span()), ..finding })
            .collect();
        let replaced: FxHashSet<FindingId> = findings.iter().map(|finding| finding.id).chain(withdrawn).collect();
        let days = Span::around(replaced.iter().map(|id| span_of_day(id.day.into()).widened(86_400.0)));
        stored.replace(|old| replaced.contains(&old.id), days.unwrap_or(Span::NEVER), findings)?;

        stored.forget_unpacked(now - UNPACKED_S);

        let expired = self.settings.watch.keep_days.map(|days| self.store.expired_recordings(days, now, edit::now()));
        for batch in expired.unwrap_or_default() {
            self.store.remove(batch.number);
            // Where other batches cover the same time, scoring again sorts out whose findings are whose.
            if !self.store.batches().iter().any(|other| other.span.overlaps(batch.span)) {
                stored.replace(|old| old.end <= batch.span.end, batch.span, Vec::new())?;
                stored.scored.retain(|_, span| !batch.span.covers(*span));
            }
        }
        self.findings.insert(Detector::Combined, Revised::new(stored));
        Ok(())
    }

    /// Frees the memory of what a watch has recorded, once the file has it, so that a watch can run for years.
    pub(super) fn release_recordings(&self) {
        let recorded = || self.store.batches().iter().filter(|batch| batch.source.is_feed());
        recorded().flat_map(|batch| &*batch.chunks).for_each(|chunk| chunk.blob.release());
        let days: FxHashSet<i64> = recorded().map(|batch| day_of(batch.span.start)).collect();
        let logbook = days.iter().filter_map(|day| self.records.days.get(day)?.parts.as_ref());
        logbook.flatten().for_each(|blob| blob.release());
        let findings = self.findings.values().flat_map(|findings| &findings.days);
        findings.filter(|&(&day, _)| days.contains(&day.into())).for_each(|(_, day)| day.blob.release());
    }
}

impl Live {
    pub(super) fn scores(&self) -> Scores {
        let (findings, notices) = (self.findings.clone(), self.notices.clone());
        let mut scores =
            Scores { detector: Detector::Combined, findings, notices, hours_under_way: self.traffic.hours_under_way() };
        scores.rank();
        scores
    }
}
