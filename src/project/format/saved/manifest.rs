//! `manifest.json`, from which every other part is reached.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::batch::SavedBatch;
use super::casebook::SavedCasebook;
use super::finding::SavedFindings;
use super::logbook::{SavedCorrections, SavedRecords};
use super::{Packed, Packer, SavedLanes, SavedSpan, Unpacker, span_of, word};
use crate::detect::LearnSettings;
use crate::error::Result;
use crate::jobs::Progress;
use crate::lanes::{self, LaneSettings};
use crate::project::format::Baseline;
use crate::project::format::open::salvage;
use crate::project::state::{LanesOrigin, Models};
use crate::project::{Period, Project, Settings, resolved};
use crate::revision::Revised;
use crate::store::{Blob, BlobFile, Digest, Store};

const MANIFEST: &str = "manifest.json";
const BATCHES: &str = "batches.json";
const LANES: &str = "lanes.json";
const CASEBOOK: &str = "casebook.json";
const FINDINGS: &str = "findings.json";
const CORRECTIONS: &str = "corrections.json";
const LOGBOOK: &str = "logbook.json";

/// Settings are saved under the names that `wakeline settings` lists, which never change either.
#[derive(Serialize, Deserialize)]
struct Manifest {
    settings: Settings,
    period: SavedPeriod,
    last_batch: u32,
    /// The last batch whose findings have been on show.
    looked_at_batch: u32,
    batches: Digest,
    casebook: Digest,
    lanes: Option<Digest>,
    /// For a GIS. It is not read back.
    lanes_geojson: Option<Digest>,
    lanes_origin: Option<SavedLanesOrigin>,
    models: Option<SavedModels>,
    /// By detector.
    findings: BTreeMap<String, Digest>,
    corrections: Option<Digest>,
    logbook: Option<Digest>,
    /// As [`Baseline::earlier_saves`].
    #[serde(default)]
    earlier_saves: Vec<String>,
    /// In a spare copy, the manifest that the project's own file had. The copy holds that one's lists too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    baseline: Option<Digest>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SavedPeriod {
    Newest,
    LastWeek,
    Everything,
    History,
    Casebook,
    Batch(u32),
    Between(SavedSpan),
}

#[derive(Serialize, Deserialize)]
struct SavedLanesOrigin {
    history: u64,
    settings: LaneSettings,
}

#[derive(Serialize, Deserialize)]
struct SavedModels {
    history: u64,
    settings: LearnSettings,
    round: u32,
    /// By name.
    parts: BTreeMap<String, Digest>,
}

impl Packer {
    /// For a file in a folder.
    pub fn pack(project: &Project, folder: Option<&Path>) -> Result<Packed> {
        Self { folder: folder.map(Path::to_owned), ..Self::default() }.packed(project, None)
    }

    /// With the state of the project's own file, so that recovery can tell what has changed there since.
    pub fn pack_spare(project: &Project) -> Result<Packed> {
        let Some(baseline) = &project.baseline else { return Self::pack(project, None) };
        Self { parts: baseline.documents.clone(), folder: None }.packed(project, Some(baseline.stamp.clone()))
    }

    fn packed(self, project: &Project, baseline: Option<Digest>) -> Result<Packed> {
        let mut packer = self;
        let batches: Vec<_> = project.store.batches().iter().map(|batch| SavedBatch::of(batch, &mut packer)).collect();
        let casebook = SavedCasebook::of(&project.casebook, &mut packer);
        let mut findings = BTreeMap::new();
        for (detector, store) in &project.findings {
            let saved = SavedFindings::of(store, &mut packer);
            findings.insert(detector.to_string(), packer.document(FINDINGS, &saved)?);
        }
        let geojson =
            project.lanes().map(|graph| Blob::new("lanes.geojson", lanes::to_geojson(graph, None).into_bytes()));
        let records = SavedRecords::of(project, &mut packer);
        let manifest = Manifest {
            settings: project.settings.clone(),
            period: match project.period {
                Period::Newest | Period::Live => SavedPeriod::Newest,
                Period::LastWeek => SavedPeriod::LastWeek,
                Period::Everything => SavedPeriod::Everything,
                Period::History => SavedPeriod::History,
                Period::Casebook => SavedPeriod::Casebook,
                Period::Batch(number) => SavedPeriod::Batch(number),
                Period::Between(span) => SavedPeriod::Between([span.start.max(f64::MIN), span.end.min(f64::MAX)]),
            },
            last_batch: project.store.last_number(),
            looked_at_batch: project.looked,
            batches: packer.document(BATCHES, &batches)?,
            casebook: packer.document(CASEBOOK, &casebook)?,
            lanes: project.lanes().map(|graph| packer.document(LANES, &SavedLanes::of(graph))).transpose()?,
            lanes_geojson: geojson.map(|blob| packer.part(&blob)),
            lanes_origin: project
                .lanes_origin
                .as_ref()
                .map(|it| SavedLanesOrigin { history: it.history, settings: it.settings }),
            models: project.models.as_ref().map(|models| SavedModels {
                history: models.history,
                settings: models.settings.clone(),
                round: models.round,
                parts: models.parts.iter().map(|blob| (blob.name().to_owned(), packer.part(blob))).collect(),
            }),
            findings,
            corrections: Some(packer.document(CORRECTIONS, &SavedCorrections::of(project.corrections.present()))?),
            logbook: Some(packer.document(LOGBOOK, &records)?),
            earlier_saves: project.baseline.as_ref().map(|baseline| baseline.lineage()).unwrap_or_default(),
            baseline,
        };
        let digest = packer.document(MANIFEST, &manifest)?;
        Ok(Packed { manifest: digest, earlier_saves: manifest.earlier_saves, parts: packer.parts })
    }
}

impl<'a> Unpacker<'a> {
    /// A spare copy, whose baseline is the state that the project's own file at `origin` had.
    pub fn unpack_spare(
        path: &'a Path,
        manifest: &str,
        origin: &'a Path,
        file_of: &'a dyn Fn(&str) -> Arc<dyn BlobFile>,
        progress: &Progress,
    ) -> Result<Project> {
        let stamp = Self::new(path, file_of).document(MANIFEST, manifest, |saved: Manifest, _| Ok(saved.baseline))?;
        let stamp = stamp.unwrap_or_default();
        // Only the stamp is known of a zip, and nothing of the origin of a copy from before format version 4.
        let baseline = match Self::unpack(origin, &stamp, file_of, &progress.quiet()) {
            Ok(project) => project.baseline,
            Err(_) => Some(Arc::new(Baseline { path: resolved(origin), stamp, ..Baseline::default() })),
        };
        Ok(Project { baseline, ..Self::unpack(path, manifest, file_of, progress)? })
    }

    fn new(path: &'a Path, file_of: &'a dyn Fn(&str) -> Arc<dyn BlobFile>) -> Self {
        Self { path, file_of, opened: BTreeMap::new(), documents: BTreeMap::new() }
    }

    pub fn unpack(
        path: &'a Path,
        stamp: &str,
        file_of: &'a dyn Fn(&str) -> Arc<dyn BlobFile>,
        progress: &Progress,
    ) -> Result<Project> {
        let mut unpacker = Self::new(path, file_of);
        let manifest: Manifest = unpacker.document(MANIFEST, stamp, |manifest, _| Ok(manifest))?;
        let batches = unpacker.document(BATCHES, &manifest.batches, |saved: Vec<SavedBatch>, unpacker| {
            saved.into_iter().map(|batch| batch.restore(unpacker)).collect()
        })?;
        let mut project = Project::new(manifest.settings);
        project.store = Store::new(batches, manifest.last_batch);
        project.casebook = unpacker.document(CASEBOOK, &manifest.casebook, SavedCasebook::restore)?;
        if let Some(lanes) = &manifest.lanes {
            project.lanes.import(unpacker.document(LANES, lanes, |saved: SavedLanes, _| saved.restore())?.into());
        }
        project.lanes_origin =
            manifest.lanes_origin.map(|it| LanesOrigin { history: it.history, settings: it.settings });
        project.models = manifest.models.map(|SavedModels { history, settings, round, parts }| {
            let parts = parts.into_iter().map(|(name, digest)| unpacker.part(name, digest)).collect();
            Models { learned: None, parts, history, settings, round }
        });
        for (detector, digest) in &manifest.findings {
            let read = unpacker.document(FINDINGS, digest, |saved: SavedFindings, unpacker| {
                Ok((word(detector)?, Revised::new(saved.restore(unpacker))))
            });
            project.findings.extend(salvage(read, "scoring again replaces these findings", progress)?);
        }
        if let Some(digest) = &manifest.corrections {
            project.corrections =
                unpacker.document(CORRECTIONS, digest, |saved: SavedCorrections, _| saved.restore())?;
        }
        if let Some(digest) = &manifest.logbook {
            let read = unpacker.document(LOGBOOK, digest, |saved: SavedRecords, unpacker| Ok(saved.restore(unpacker)));
            // What is damaged there is made again when it is needed, so there is nothing to tell.
            project.records = salvage(read, "", &progress.quiet())?.unwrap_or_default();
        }
        project.period = match manifest.period {
            SavedPeriod::Newest => Period::Newest,
            SavedPeriod::LastWeek => Period::LastWeek,
            SavedPeriod::Everything => Period::Everything,
            SavedPeriod::History => Period::History,
            SavedPeriod::Casebook => Period::Casebook,
            SavedPeriod::Batch(number) => Period::Batch(number),
            SavedPeriod::Between(span) => Period::Between(span_of(span)),
        };
        (project.seen, project.looked) = (manifest.looked_at_batch, manifest.looked_at_batch);
        project.opened = unpacker.opened.values().map(Blob::downgrade).collect();
        project.baseline = Some(Arc::new(Baseline {
            path: resolved(path),
            stamp: stamp.to_owned(),
            earlier_saves: manifest.earlier_saves,
            documents: unpacker.documents,
        }));
        Ok(project)
    }
}
