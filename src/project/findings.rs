//! One detector's findings in all of a project's traffic, kept by the day, so that a change costs only its own days.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::format::{decode_findings, decode_notices, encode_findings, encode_notices};
use crate::ais::Span;
use crate::detect::{DETECTOR_VERSION, Finding, FindingId};
use crate::error::Result;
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

    pub fn blobs(&self) -> impl Iterator<Item = &Blob> {
        self.days.values().map(|day| &day.blob).chain(self.notices.iter().map(|(_, blob)| blob))
    }

    /// The time of each batch that has been added or removed since.
    pub fn changes(&self, store: &Store) -> Vec<Span> {
        let present: BTreeMap<u64, Span> =
            store.batches().iter().map(|batch| (batch.fingerprint, batch.span)).collect();
        let added = present.iter().filter(|(batch, _)| !self.scored.contains_key(batch));
        let removed = self.scored.iter().filter(|(batch, _)| !present.contains_key(batch));
        added.chain(removed).map(|(_, &span)| span).collect()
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
