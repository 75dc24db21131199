//! Format version 1: a zip with two sets of traffic. It is migrated in memory, and the file is only read.

mod archive;
mod review;

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use self::archive::Archive;
use self::review::{OldReview, OldScores};
use super::open::salvage;
use super::saved::{SavedLanes, SavedSource, SavedSummary, word};
use super::{damaged, too_new};
use crate::ais::{Import, ReadOptions, ShipId, Span, Traffic, Vessel};
use crate::detect::{Detector, Finding, LearnSettings};
use crate::error::Result;
use crate::jobs::Progress;
use crate::lanes::LaneSettings;
use crate::parts::{Parts, load_json, save_json};
use crate::project::findings::FindingStore;
use crate::project::state::{LanesOrigin, Models};
use crate::project::{Period, Project, Settings};
use crate::revision::Revised;
use crate::store::{Added, Blob};

const MANIFEST: &str = "wakeline.json";
/// The set that was learned from. The other, `later`, was only scored.
const HISTORY: &str = "history";

#[derive(Deserialize)]
struct Header {
    version: u32,
    written_by: String,
}

#[derive(Deserialize)]
struct Manifest {
    settings: Settings,
    traffic: Vec<String>,
    viewing: String,
    has_lanes: bool,
    lanes_origin: Option<Origin<LaneSettings>>,
    models_origin: Option<Origin<LearnSettings>>,
    model_files: Vec<String>,
    scores: Vec<ScoresEntry>,
}

#[derive(Deserialize)]
struct Origin<S> {
    traffic: u64,
    settings: S,
    #[serde(default)]
    round: u32,
}

#[derive(Deserialize)]
struct ScoresEntry {
    traffic: String,
    detector: String,
}

#[derive(Deserialize)]
struct Dataset {
    source: SavedSource,
    options: ReadOptions,
    summary: SavedSummary,
    id: u64,
}

/// A set of traffic as it has become a batch.
struct Migrated {
    number: u32,
    /// The vessel of each of its voyages, as version 1 numbered them.
    ships: Vec<Vessel>,
}

/// The manifest is the first entry, and a zip entry's name follows its 30-byte header.
pub fn is_project(head: &[u8]) -> bool {
    head.starts_with(b"PK") && head.get(30..).is_some_and(|name| name.starts_with(MANIFEST.as_bytes()))
}

pub fn open(path: &Path, progress: &Progress) -> Result<Project> {
    let mut archive = Archive::open(path, progress)?;
    match archive.json(MANIFEST, Ok::<Header, _>)? {
        Header { version: 1, .. } => {}
        Header { version, written_by } if version > super::VERSION => return Err(too_new(path, &written_by, version)),
        Header { version, .. } => return Err(damaged(path, MANIFEST, format!("format {version} is no zip"))),
    }
    let manifest: Manifest = archive.json(MANIFEST, Ok)?;
    let mut project = Project::new(manifest.settings.clone());
    let mut sets = BTreeMap::new();
    for set in &manifest.traffic {
        sets.insert(set.as_str(), add_set(&mut project, &mut archive, set)?);
    }
    if manifest.has_lanes {
        project.lanes.import(archive.json("lanes.json", SavedLanes::restore)?.into());
    }
    project.lanes_origin =
        manifest.lanes_origin.as_ref().map(|it| LanesOrigin { history: it.traffic, settings: it.settings });
    project.models = salvage(models(&mut archive, &manifest), "train again to replace the models", progress)?.flatten();
    for entry in &manifest.scores {
        salvage(
            add_scores(&mut project, &mut archive, entry, &sets),
            "scoring again replaces these findings",
            progress,
        )?;
    }

    let review: OldReview = archive.json("review.json", Ok)?;
    let traffic = project.store.load(|_| true, Span::ALWAYS, progress)?;
    let scored = project.findings.values().map(|findings| findings.during(Span::ALWAYS)).collect::<Result<Vec<_>>>()?;
    project.casebook =
        review.restore(&scored.concat(), &traffic).map_err(|cause| damaged(path, "review.json", cause))?;
    project.period = if manifest.viewing == HISTORY { Period::Everything } else { Period::Newest };
    (project.seen, project.looked) = (project.store.last_number(), project.store.last_number());
    Ok(project)
}

fn add_set(project: &mut Project, archive: &mut Archive, set: &str) -> Result<Migrated> {
    let path = archive.path;
    let restore = |saved: Dataset| Ok((saved.source.restore(path)?, saved.options, saved.summary.restore(), saved.id));
    let (source, options, summary, id) = archive.json(&format!("traffic/{set}.json"), restore)?;
    let name = format!("traffic/{set}.parquet");
    let old = Traffic::from_parquet(&archive.bytes(&name)?).map_err(|error| damaged(archive.path, &name, error))?;
    let mut incoming =
        project.store.prepare(Import { traffic: old.rejoined(), summary }, source, &options, archive.progress)?;
    // The lanes and the models name their history by this.
    incoming.batch.fingerprint = id;
    // Even a set that the other contains stays a batch.
    incoming.repeats = 0;
    let new = incoming.traffic.clone();
    let ships = old.voyages.iter().map(|voyage| {
        let (vessel, first) = (old.vessel_of(voyage), voyage.reports[0]);
        let mut sharing = new.voyages[new.voyages_under(vessel.mmsi)].iter();
        let same = sharing.find(|it| it.between(first.time, first.time).iter().any(|report| report.at == first.at));
        let ShipId { ship, .. } = same.map_or(vessel, |voyage| new.vessel_of(voyage)).id();
        Vessel { ship, ..vessel.clone() }
    });
    let number = match project.store.add(incoming, set == HISTORY) {
        Added::New { number, .. } | Added::Same { number, .. } => number,
        Added::Contained => 0,
    };
    Ok(Migrated { number, ships: ships.collect() })
}

/// They are shown as stale, since the detectors have changed, and pass their ids on when the traffic is scored again.
fn add_scores(
    project: &mut Project,
    archive: &mut Archive,
    entry: &ScoresEntry,
    sets: &BTreeMap<&str, Migrated>,
) -> Result<()> {
    let restore = |scores: OldScores| {
        let (detector, set): (Detector, _) =
            (word(&entry.detector)?, sets.get(entry.traffic.as_str()).ok_or("its traffic is missing")?);
        Ok((detector, set.number, scores.findings(detector, &set.ships, set.number)?, scores.notices))
    };
    let (detector, number, new, notices) =
        archive.json(&format!("scores/{}-{}.json", entry.traffic, entry.detector), restore)?;
    let mut findings = project.findings.get(&detector).map_or_else(
        || FindingStore { detector_version: 1, ..FindingStore::new(project.round(), &project.store) },
        |findings| FindingStore::clone(findings),
    );
    let ids: std::collections::BTreeSet<_> = new.iter().map(|finding| finding.id).collect();
    findings.replace(|old: &Finding| ids.contains(&old.id), Span::ALWAYS, new)?;
    if let Some(batch) = project.store.batch(number) {
        findings.set_notices(batch.span, batch.span, notices)?;
    }
    project.findings.insert(detector, Revised::new(findings));
    Ok(())
}

fn models(archive: &mut Archive, manifest: &Manifest) -> Result<Option<Models>> {
    let Some(origin) = &manifest.models_origin else { return Ok(None) };
    let parts = manifest.model_files.iter().map(|name| Ok((name.clone(), archive.bytes(&format!("models/{name}"))?)));
    let mut parts = parts.collect::<Result<Parts>>()?;
    upgrade_models(&mut parts).map_err(|error| damaged(archive.path, "models", error))?;
    let parts = parts.into_iter().map(|(name, bytes)| Blob::new(format!("{}{name}", Models::FOLDER), bytes)).collect();
    Ok(Some(Models {
        learned: None,
        parts,
        history: origin.traffic,
        settings: origin.settings.clone(),
        round: origin.round,
    }))
}

/// Version 1 forecast only on steps of a minute. Its combined detector is left behind, to be calibrated afresh.
fn upgrade_models(parts: &mut Parts) -> Result<()> {
    let mut forecaster: Map<String, Value> = load_json("forecaster", parts)?;
    let scales = json!({ "minute": forecaster.remove("stretch") });
    forecaster.extend([("conformal_scales".into(), scales), ("networks".into(), json!(["minute"]))]);
    save_json("forecaster", &forecaster, parts)?;

    let mut calibration: Map<String, Value> = load_json("calibration", parts)?;
    let ranges = json!({ "minute": calibration.remove("normal_range") });
    calibration.insert("normal_ranges".into(), ranges);
    save_json("calibration", &calibration, parts)
}
