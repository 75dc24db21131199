//! `manifest.json`, from which every other part is reached.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::batch::SavedBatch;
use super::casebook::SavedCasebook;
use super::finding::SavedFindings;
use super::{Packer, SavedLanes, SavedSpan, Unpacker, span_of, word};
use crate::detect::LearnSettings;
use crate::error::Result;
use crate::jobs::Progress;
use crate::lanes::{self, LaneSettings};
use crate::project::format::open::salvage;
use crate::project::state::{LanesOrigin, Models};
use crate::project::{Period, Project, Settings};
use crate::revision::Revised;
use crate::store::{Blob, BlobFile, Digest, Store};

const MANIFEST: &str = "manifest.json";
const BATCHES: &str = "batches.json";
const LANES: &str = "lanes.json";
const CASEBOOK: &str = "casebook.json";
const FINDINGS: &str = "findings.json";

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
    /// The manifest's digest, and every part by its own.
    pub fn pack(project: &Project) -> Result<(Digest, BTreeMap<Digest, Blob>)> {
        let mut packer = Self::default();
        let batches: Vec<_> = project.store.batches().iter().map(|batch| SavedBatch::of(batch, &mut packer)).collect();
        let casebook = SavedCasebook::of(&project.casebook, &mut packer);
        let mut findings = BTreeMap::new();
        for (detector, store) in &project.findings {
            let saved = SavedFindings::of(store, &mut packer);
            findings.insert(detector.to_string(), packer.document(FINDINGS, &saved)?);
        }
        let geojson =
            project.lanes().map(|graph| Blob::new("lanes.geojson", lanes::to_geojson(graph, None).into_bytes()));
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
        };
        Ok((packer.document(MANIFEST, &manifest)?, packer.0))
    }
}

impl<'a> Unpacker<'a> {
    pub fn unpack(
        path: &'a Path,
        manifest: &str,
        file_of: &'a dyn Fn(&str) -> Arc<dyn BlobFile>,
        progress: &Progress,
    ) -> Result<Project> {
        let mut unpacker = Self { path, file_of, opened: BTreeMap::new() };
        let manifest: Manifest = unpacker.document(MANIFEST, manifest, |manifest, _| Ok(manifest))?;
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
        Ok(project)
    }
}
