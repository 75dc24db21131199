//! What a project holds: what the analyst brought or said, which lasts, and what was computed from that.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::findings::FindingStore;
use super::format::Baseline;
use super::{Live, Period, Records, Settings, View};
use crate::ais::{FileSummary, Import, ReadOptions, Span, Traffic};
use crate::casebook::Casebook;
use crate::detect::{Detector, Finding, LearnSettings, Learned, Scores};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::{LaneGraph, LaneSettings, Lanes};
use crate::logbook::Corrections;
use crate::revision::{Revised, Revision};
use crate::store::{Batch, Blob, Source, Store, WeakBlob};

/// Cheap to clone, so that a worker can take a snapshot. Equality is cheap too, and tells whether there is unsaved work.
#[derive(Clone, Default)]
pub struct Project {
    pub settings: Settings,
    pub(super) store: Store,
    pub(super) lanes: Lanes,
    pub(super) casebook: Casebook,
    pub(super) corrections: Corrections,
    /// Findings that take in a batch after this one are marked as new.
    pub(super) seen: u32,

    /// `None` for lanes that were drawn or imported, which no setting can outdate.
    pub(super) lanes_origin: Option<LanesOrigin>,
    pub(super) models: Option<Models>,
    pub(super) findings: BTreeMap<Detector, Revised<FindingStore>>,

    // Looking at a project is not work on it, so the rest is not compared.
    pub(super) period: Period,
    pub(super) records: Records,
    /// The last batch whose findings have been on show. It becomes `seen` at the next opening or batch.
    pub(super) looked: u32,
    pub(super) view: Option<View>,
    pub(super) live: Option<Revised<Live>>,
    /// Every blob that is read from its file. Undo or a worker may still need one that a save removes.
    pub(super) opened: Arc<[WeakBlob]>,
    /// What its file held when it was opened or last saved.
    pub(super) baseline: Option<Arc<Baseline>>,
    /// The file that it was opened from, for messages.
    pub(super) path: PathBuf,
}

impl PartialEq for Project {
    fn eq(&self, other: &Self) -> bool {
        (&self.settings, &self.store, &self.lanes, &self.casebook)
            == (&other.settings, &other.store, &other.lanes, &other.casebook)
            && (&self.lanes_origin, &self.models, &self.findings)
                == (&other.lanes_origin, &other.models, &other.findings)
            && (&self.corrections, self.seen) == (&other.corrections, other.seen)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct LanesOrigin {
    /// As [`Store::history_fingerprint`].
    pub history: u64,
    pub settings: LaneSettings,
}

#[derive(Clone, PartialEq)]
pub(super) struct Models {
    /// `None` until they are loaded from `parts`.
    pub learned: Option<Revised<Learned>>,
    pub parts: Arc<[Blob]>,
    pub history: u64,
    pub settings: LearnSettings,
    /// Counts trainings. Adding a detector is not one, since it leaves the others' findings true.
    pub round: u32,
}

impl Models {
    /// Begins the name of each of the parts.
    pub const FOLDER: &str = "models/";

    pub fn new(learned: Learned, history: u64, settings: LearnSettings, round: u32) -> Result<Self> {
        let parts =
            learned.save()?.into_iter().map(|(name, bytes)| Blob::new(format!("{}{name}", Self::FOLDER), bytes));
        Ok(Self { parts: parts.collect(), learned: Some(Revised::new(learned)), history, settings, round })
    }
}

/// What a view compares, to tell whether what it has worked out still holds.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Revisions {
    /// Of the viewed traffic.
    pub traffic: Revision,
    pub lanes: Revision,
    pub models: Revision,
    /// Of the chosen detector's findings in the viewed traffic.
    pub scores: Revision,
    /// Of the same, as verdicts have moved them.
    pub ranking: Revision,
}

impl Project {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// A project whose history is some files, with that on view.
    pub fn start(settings: Settings, source: Source, progress: &Progress) -> Result<Self> {
        let import = source.read(&settings.read, progress)?;
        Self::of_import(settings, import, source, progress)
    }

    pub fn of_import(settings: Settings, import: Import, source: Source, progress: &Progress) -> Result<Self> {
        let mut project = Self::new(settings);
        let incoming = project.store.prepare(import, source, &project.settings.read, progress)?;
        // The view then shares this, and need not unpack it again.
        let _traffic = incoming.traffic.clone();
        project.store.add(incoming, true);
        // Everything in a first batch is new, so a mark would tell nothing.
        (project.seen, project.looked) = (1, 1);
        project.refresh_view(progress).map(|()| project)
    }

    /// The same settings and models with other traffic alone, on view. It is for measuring, and is never saved.
    pub fn with_only(&self, import: Import, source: Source, progress: &Progress) -> Result<Self> {
        let mut other = Self::of_import(self.settings.clone(), import, source, progress)?;
        (other.lanes, other.models) = (self.lanes.clone(), self.models.clone());
        (other.records.places, other.corrections) = (self.records.places.clone(), self.corrections.clone());
        other.store.set_history(1, false);
        other.refresh_view(progress).map(|()| other)
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn casebook(&self) -> &Casebook {
        &self.casebook
    }

    pub fn corrections(&self) -> &Corrections {
        &self.corrections
    }

    pub fn lanes(&self) -> Option<&Arc<LaneGraph>> {
        self.lanes.graph()
    }

    /// The lanes with what can be undone and redone.
    pub fn lane_edits(&self) -> &Lanes {
        &self.lanes
    }

    pub fn learned(&self) -> Option<&Arc<Learned>> {
        self.models.as_ref()?.learned.as_ref().map(Revised::shared)
    }

    /// The settings that the present models were trained with.
    pub fn learned_with(&self) -> Option<&LearnSettings> {
        self.models.as_ref().map(|models| &models.settings)
    }

    /// The traffic that the lanes and models learn from. It may wait on the disk.
    pub fn history(&self, progress: &Progress) -> Result<Arc<Traffic>> {
        match self.store.history().next() {
            Some(_) => self.store.load(|batch| batch.in_history, Span::ALWAYS, progress),
            None => Err(Error::other("there is nothing to learn from: no batch of traffic is part of the history")),
        }
    }

    /// How to read a batch again. The first alone is held to the period and the answers that were given for it.
    pub fn options_for(&self, batch: &Batch) -> ReadOptions {
        if batch.number == 1 { self.settings.read.clone() } else { self.settings.read_added() }
    }

    /// The files of the history, if that is still what the models were trained on.
    pub fn learned_from(&self) -> Vec<FileSummary> {
        let is_same = self.models.as_ref().map(|models| models.history) == self.store.history_fingerprint();
        self.store.history().filter(|_| is_same).flat_map(|batch| batch.summary.files.clone()).collect()
    }

    /// A finding's reason, with the names that the lanes have now.
    pub fn explain(&self, finding: &Finding) -> String {
        finding.explanation(self.lanes().map(|lanes| &**lanes))
    }

    /// Whether a finding has come, or grown, since the analyst last looked.
    pub fn is_new(&self, finding: &Finding) -> bool {
        finding.batch > self.seen
    }

    pub fn last_seen_batch(&self) -> u32 {
        self.seen
    }

    /// Whether there are batches whose findings have not been on show.
    pub fn has_unlooked(&self) -> bool {
        self.looked < self.store.last_number()
    }

    pub fn revisions(&self) -> Revisions {
        Revisions {
            traffic: Revision::of(self.viewed().map(|view| &view.traffic)),
            lanes: self.lanes.revision(),
            models: Revision::of(self.models.as_ref().and_then(|models| models.learned.as_ref())),
            scores: Revision::of(self.viewed().and_then(|view| view.scores(self.settings.detector))),
            ranking: Revision::of(self.viewed().and_then(|view| view.ranked(self.settings.detector))),
        }
    }

    /// The period that is on the map, and whose findings are listed. It lags behind an edit until it is refreshed.
    pub fn viewed(&self) -> Option<&View> {
        self.view.as_ref()
    }

    /// The viewed traffic, which findings index.
    pub fn traffic(&self) -> Option<&Revised<Traffic>> {
        self.viewed().map(|view| &view.traffic)
    }

    /// The chosen detector's findings in the viewed traffic, stale or not.
    pub fn scores(&self) -> Option<&Arc<Scores>> {
        self.viewed()?.ranked(self.settings.detector).map(Revised::shared)
    }

    /// Whether the view is scored, or the casebook has something to show without that.
    pub fn has_findings(&self) -> bool {
        self.scores().is_some() || self.casebook.cases().next().is_some()
    }

    /// Any detector's findings in the viewed traffic, if they are up to date. Verdicts have not moved them.
    pub fn fresh_scores(&self, detector: Detector) -> Option<&Revised<Scores>> {
        let view = self.viewed().filter(|_| self.is_view_current() && self.is_scored(detector))?;
        view.scores(detector)
    }
}

#[cfg(test)]
impl Project {
    /// A project of traffic that a test has made.
    pub fn of_traffic(settings: Settings, traffic: Traffic) -> Self {
        let import = Import { traffic, ..Import::default() };
        Self::of_import(settings, import, Source::Files(vec!["simulated.csv".into()]), &Progress::default()).unwrap()
    }

    /// Lets a test choose the findings.
    pub fn set_scores(&mut self, scores: Scores) {
        let mut findings = FindingStore::new(self.round(), &self.store);
        findings.replace(|_| true, Span::ALWAYS, scores.findings).unwrap();
        findings.set_notices(Span::ALWAYS, self.store.span().unwrap(), scores.notices).unwrap();
        self.findings.insert(scores.detector, Revised::new(findings));
        self.refresh_view(&Progress::default()).unwrap();
    }
}
