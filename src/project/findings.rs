//! One detector's findings in all of a project's traffic, kept by the day, so that a change costs only its own days.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::Project;
use super::format::{decode_findings, decode_notices, encode_findings, encode_notices};
use crate::ais::Span;
use crate::detect::{DETECTOR_VERSION, Finding, FindingId};
use crate::error::Result;
use crate::revision::Revised;
use crate::store::{Blob, Store};

#[derive(Clone)]
pub(super) struct FindingStore {
    /// The [`super::state::Models::round`] and the [`DETECTOR_VERSION`] that made them.
    pub round: u32,
    pub detector_version: u32,
    /// The time of each batch that has been scored, by its fingerprint.
    pub scored: BTreeMap<u64, Span>,
    /// By [`FindingId::day`].
    pub days: BTreeMap<i32, Arc<Day>>,
    /// With the time that was being scored when they were raised.
    pub notices: Vec<(Span, Blob)>,
}

pub(super) struct Day {
    /// From the first start to the last end.
    pub span: Span,
    pub blob: Blob,
    findings: OnceLock<Vec<Finding>>,
}

impl Day {
    pub const NAME: &str = "findings/day.json.zst";

    pub fn stored(span: Span, blob: Blob) -> Arc<Self> {
        Arc::new(Self { span, blob, findings: OnceLock::new() })
    }

    fn of(mut findings: Vec<Finding>) -> Result<Option<Arc<Self>>> {
        let Some(span) = Span::around(findings.iter().map(Finding::span)) else { return Ok(None) };
        findings.sort_by_key(|finding| finding.id);
        let blob = Blob::new(Self::NAME, encode_findings(&findings)?);
        Ok(Some(Arc::new(Self { span, blob, findings: findings.into() })))
    }

    /// May wait on the disk.
    fn findings(&self) -> Result<&[Finding]> {
        if self.findings.get().is_none() {
            let _ = self.findings.set(decode_findings(&self.blob.read()?)?);
        }
        Ok(self.findings.get().map_or(&[], Vec::as_slice))
    }
}

impl Project {
    /// The findings of a removed batch name its ships, so they leave the file with it, scored again or not.
    pub(super) fn without_findings_of_removed_batches(&self) -> Self {
        let is_orphan = |finding: &Finding| finding.batch != 0 && self.store.batch(finding.batch).is_none();
        let present: BTreeSet<u64> = self.store.batches().iter().map(|batch| batch.fingerprint).collect();
        let mut project = self.clone();
        for (detector, stored) in &self.findings {
            let gone = stored.scored.iter().filter(|(fingerprint, _)| !present.contains(fingerprint));
            let Some(span) = Span::around(gone.map(|(_, &span)| span)) else { continue };
            let mut findings = FindingStore::clone(stored);
            findings
                .notices
                .retain(|(raised, _)| self.store.batches().iter().any(|batch| batch.span.overlaps(*raised)));
            match findings.replace(is_orphan, span, Vec::new()) {
                Ok(()) => project.findings.insert(*detector, Revised::new(findings)),
                Err(_) => project.findings.remove(detector),
            };
        }
        project
    }
}

impl FindingStore {
    pub const NOTICES: &str = "findings/notices.json";

    /// With no findings yet, for all of a store's batches.
    pub fn new(round: u32, store: &Store) -> Self {
        let scored = store.batches().iter().map(|batch| (batch.fingerprint, batch.span)).collect();
        Self { round, detector_version: DETECTOR_VERSION, scored, days: BTreeMap::new(), notices: Vec::new() }
    }

    pub fn is_by(&self, round: u32) -> bool {
        (self.round, self.detector_version) == (round, DETECTOR_VERSION)
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        (self.round, self.detector_version, &self.scored) == (other.round, other.detector_version, &other.scored)
            && self.blobs().eq(other.blobs())
    }

    /// Lets go of the unpacked findings of the days that ended before a time. They are read again when they are needed.
    pub fn forget_unpacked(&mut self, before: f64) {
        for day in self.days.values_mut().filter(|day| day.span.end < before && day.findings.get().is_some()) {
            *day = Day::stored(day.span, day.blob.clone());
        }
    }

    pub fn blobs(&self) -> impl Iterator<Item = &Blob> {
        self.days.values().map(|day| &day.blob).chain(self.notices.iter().map(|(_, blob)| blob))
    }

    /// The fingerprint and the time of each batch that has been added or removed since.
    pub fn changes(&self, store: &Store) -> impl Iterator<Item = (u64, Span)> + use<> {
        let mut changes = self.scored.clone();
        for batch in store.batches() {
            if changes.remove(&batch.fingerprint).is_none() {
                changes.insert(batch.fingerprint, batch.span);
            }
        }
        changes.into_iter()
    }

    /// Notes the changes that overlap a span as scored, and returns their times for the caller to score.
    pub fn take_changes(&mut self, store: &Store, within: Span) -> Vec<Span> {
        let mut spans = Vec::new();
        for (fingerprint, span) in self.changes(store).filter(|(_, span)| span.overlaps(within)) {
            if self.scored.remove(&fingerprint).is_none() {
                self.scored.insert(fingerprint, span);
            }
            spans.push(span);
        }
        spans
    }

    /// The same findings as a start for scoring by the models of a round. If others made them, every batch is unscored.
    pub fn carried_into(&self, round: u32, store: &Store) -> Self {
        let mut carried = Self { round, detector_version: DETECTOR_VERSION, ..self.clone() };
        if !self.is_by(round) {
            for batch in store.batches() {
                carried.scored.remove(&batch.fingerprint);
            }
        }
        carried
    }

    /// Those that overlap a span. It may wait on the disk.
    pub fn during(&self, span: Span) -> Result<Vec<&Finding>> {
        let days: Vec<_> = self.days.values().filter(|day| day.span.overlaps(span)).collect();
        let days = days.into_par_iter().map(|day| day.findings()).collect::<Result<Vec<_>>>()?;
        Ok(days.into_iter().flatten().filter(|finding| finding.span().overlaps(span)).collect())
    }

    /// May wait on the disk.
    pub fn named(&self, id: FindingId) -> Result<Option<&Finding>> {
        let day = self.days.get(&id.day).map(|day| day.findings()).transpose()?.unwrap_or_default();
        Ok(day.iter().find(|finding| finding.id == id))
    }

    /// Takes out the outdated findings among those that overlap a span, and puts new ones in.
    pub fn replace(&mut self, is_outdated: impl Fn(&Finding) -> bool, span: Span, new: Vec<Finding>) -> Result<()> {
        let mut changed = BTreeMap::<i32, Vec<Finding>>::new();
        new.into_iter().for_each(|finding| changed.entry(finding.id.day).or_default().push(finding));
        let goes = |finding: &Finding| finding.span().overlaps(span) && is_outdated(finding);
        for (&number, day) in &self.days {
            if changed.contains_key(&number) || day.span.overlaps(span) && day.findings()?.iter().any(goes) {
                changed.entry(number).or_default().extend(day.findings()?.iter().filter(|old| !goes(old)).cloned());
            }
        }
        let days = changed.into_par_iter().map(|(number, findings)| Ok((number, Day::of(findings)?)));
        for (number, day) in days.collect::<Result<Vec<_>>>()? {
            match day {
                Some(day) => self.days.insert(number, day),
                None => self.days.remove(&number),
            };
        }
        Ok(())
    }

    /// Drops the notices raised within `outdated`, and adds new ones for a span.
    pub fn set_notices(&mut self, outdated: Span, span: Span, notices: Vec<String>) -> Result<()> {
        self.notices.retain(|(old, _)| !outdated.covers(*old));
        if !notices.is_empty() {
            self.notices.push((span, Blob::new(Self::NOTICES, encode_notices(&notices)?)));
        }
        Ok(())
    }

    /// May wait on the disk.
    pub fn notices_during(&self, span: Span) -> Result<Vec<String>> {
        let (mut all, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        for (_, blob) in self.notices.iter().filter(|(raised, _)| raised.overlaps(span)) {
            all.extend(decode_notices(&blob.read()?)?.into_iter().filter(|notice| seen.insert(notice.clone())));
        }
        Ok(all)
    }
}
