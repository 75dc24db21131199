//! A first list from the signals that need no lanes and no training, to work on while those are made.

use super::findings::FindingStore;
use super::{Outcome, Project};
use crate::ais::Span;
use crate::detect::{Detector, score_untrained};
use crate::error::Result;
use crate::jobs::Progress;
use crate::revision::Revised;

/// With fewer reports than this, the trained list comes within seconds anyway.
const LEAST_REPORTS: usize = 100_000;

impl Project {
    pub fn wants_first_findings(&self) -> bool {
        self.models.is_none()
            && self.findings.is_empty()
            && self.settings.detector == Detector::Combined
            && self.traffic().is_some_and(|traffic| traffic.report_count() >= LEAST_REPORTS)
    }

    /// Whether the findings are those of [`Self::first_findings`], and no models have come yet.
    pub fn has_first_findings(&self) -> bool {
        self.models.is_none() && self.findings.get(&Detector::Combined).is_some_and(|findings| findings.is_by(0))
    }

    /// Training outdates these findings, and their ids are passed on.
    pub fn first_findings(&self, progress: &Progress) -> Result<Outcome> {
        let traffic = self.store.load(|_| true, Span::ALWAYS, progress)?;
        let mut scores = score_untrained(&traffic, progress)?;
        self.pass_on_ids(&mut scores.findings, &Default::default(), Default::default());
        let mut findings = FindingStore::new(0, &self.store);
        findings.replace(|_| true, Span::ALWAYS, scores.findings)?;
        let span = self.store.span().unwrap_or(Span::NEVER);
        findings.set_notices(span, span, scores.notices)?;
        self.outcome_of(Detector::Combined, Revised::new(findings), progress)
    }
}
