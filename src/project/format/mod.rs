//! The project file: a zip of JSON, GeoJSON, safetensors and Parquet. `docs/project-file.md` lists its entries.

mod archive;
mod version_1;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::archive::{Packer, Unpacker};
use super::state::{LanesOrigin, ModelsOrigin, Shared};
use super::{Project, Set, Settings, write_file};
use crate::ais::Traffic;
use crate::casebook::Review;
use crate::detect::{Detector, Learned, Scores};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes;
use crate::parts::Parts;
use crate::store::Dataset;

pub const EXTENSION: &str = "wakeline";
/// Raised whenever an older program would misread a file, or lose part of it by saving it again.
const VERSION: u32 = 2;
const MANIFEST: &str = "wakeline.json";

/// The part of the manifest that every version shares.
#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    written_by: String,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    #[serde(flatten)]
    header: Header,
    settings: Settings,
    traffic: Vec<Set>,
    viewing: Set,
    has_lanes: bool,
    lanes_origin: Option<LanesOrigin>,
    models_origin: Option<ModelsOrigin>,
    model_files: Vec<String>,
    scores: Vec<ScoresEntry>,
}

#[derive(Serialize, Deserialize)]
struct ScoresEntry {
    traffic: Set,
    detector: Detector,
    round: u32,
}

impl ScoresEntry {
    fn name(&self) -> String {
        format!("scores/{}-{}.json", self.traffic, self.detector)
    }
}

impl Project {
    /// Whether a path is meant as a project, by its name or by how it begins.
    pub fn is_project(path: &Path) -> bool {
        // The manifest is the first entry, and a zip entry's name follows its 30-byte header.
        let mut head = [0; 30 + MANIFEST.len()];
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
            || path.is_file()
                && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
                && head.starts_with(b"PK")
                && head.ends_with(MANIFEST.as_bytes())
    }

    /// Writes the whole project. Whatever happens, `path` holds either the old project or the new one.
    pub fn save(&self, path: &Path, progress: &Progress) -> Result<()> {
        progress.stage("Saving", 0);
        let models = self.learned().map(|learned| learned.save()).transpose()?.unwrap_or_default();
        let manifest = self.manifest(&models);
        write_file(path, |draft| {
            let mut packer = Packer::new(draft, progress);
            packer.checked_json(MANIFEST, &manifest)?;
            packer.checked_json("review.json", &self.review)?;
            if let Some(graph) = self.lanes() {
                packer.checked_json("lanes.json", &**graph)?;
                packer.add("lanes.geojson", lanes::to_geojson(graph, None).as_bytes())?;
            }
            for (name, bytes) in &models {
                packer.add(&format!("models/{name}"), bytes)?;
            }
            for (entry, (scores, _)) in manifest.scores.iter().zip(self.scores.values()) {
                packer.add(&entry.name(), &serde_json::to_vec(&*scores.0).map_err(Error::other)?)?;
            }
            for (set, dataset) in &self.datasets {
                packer.checked_json(&format!("traffic/{set}.json"), &*dataset.0)?;
                packer.add(&format!("traffic/{set}.parquet"), dataset.0.stored()?)?;
            }
            packer.finish()
        })
    }

    fn manifest(&self, models: &Parts) -> Manifest {
        let scores = self.scores.iter();
        Manifest {
            header: Header { version: VERSION, written_by: format!("Wakeline {}", env!("CARGO_PKG_VERSION")) },
            settings: self.settings.clone(),
            traffic: self.datasets.keys().copied().collect(),
            viewing: self.viewing,
            has_lanes: self.lanes.is_some(),
            lanes_origin: self.lanes_origin.clone(),
            models_origin: self.models.as_ref().map(|models| models.1.clone()),
            model_files: models.keys().cloned().collect(),
            scores: scores
                .map(|(&(traffic, detector), &(_, round))| ScoresEntry { traffic, detector, round })
                .collect(),
        }
    }

    /// Reads a project. Damaged models or scores can be made again, so they are left out with a warning.
    pub fn open(path: &Path, progress: &Progress) -> Result<Self> {
        let (mut archive, manifest) = Unpacker::open(path, progress)?;
        let mut project = archive.basics(&manifest)?;
        for &set in &manifest.traffic {
            project.datasets.insert(set, Shared::new(archive.dataset(set)?));
        }
        project.view(manifest.viewing);
        let salvage = |error: Error, remedy: &str| match error {
            Error::Cancelled => Err(error),
            _ => {
                progress.warn(format!("{error}. The rest was opened; {remedy}."));
                Ok(())
            }
        };
        match archive.models(&manifest) {
            Ok(models) => project.models = models,
            Err(error) => return salvage(error, "train again to replace the models").map(|()| project),
        }
        let is_outdated = project.learned().is_some_and(|learned| !learned.is_calibrated());
        for entry in &manifest.scores {
            match archive.scores(entry, &project) {
                Ok(scores) => {
                    // An earlier detector's findings are shown, as stale.
                    let round =
                        entry.round.wrapping_sub(u32::from(is_outdated && entry.detector == Detector::Combined));
                    project.scores.insert((entry.traffic, entry.detector), (Shared::new(scores), round));
                }
                Err(error) => salvage(error, "score again to replace these findings")?,
            }
        }
        let history = project.history().cloned();
        project.calibrated(|| Ok(history), progress)
    }

    /// Brings models that an earlier detector calibrated up to date, from the history that they learned from.
    fn calibrated(
        mut self,
        history: impl FnOnce() -> Result<Option<Arc<Dataset>>>,
        progress: &Progress,
    ) -> Result<Self> {
        if let Some((learned, origin)) = self.models.as_mut().filter(|(learned, _)| !learned.0.is_calibrated())
            && let Some(history) = history()?.filter(|history| history.id == origin.traffic)
        {
            *learned = Shared::new(Learned::clone(&learned.0).calibrated(&history.traffic, progress)?);
        }
        Ok(self)
    }

    /// Reads all but the traffic and its scores, which is enough to score other files. Never save the result.
    pub fn open_models(path: &Path, progress: &Progress) -> Result<Self> {
        let (mut archive, manifest) = Unpacker::open(path, progress)?;
        let project = Self { models: archive.models(&manifest)?, ..archive.basics(&manifest)? };
        let history = || {
            manifest.traffic.contains(&Set::History).then(|| archive.dataset(Set::History).map(Arc::new)).transpose()
        };
        project.calibrated(history, progress)
    }
}

impl Unpacker<'_> {
    fn basics(&mut self, manifest: &Manifest) -> Result<Project> {
        Ok(Project {
            settings: manifest.settings.clone(),
            review: self.json::<Review>("review.json")?,
            lanes: manifest.has_lanes.then(|| self.json("lanes.json")).transpose()?,
            lanes_origin: manifest.lanes_origin.clone(),
            ..Project::default()
        })
    }

    fn dataset(&mut self, set: Set) -> Result<Dataset> {
        let mut dataset: Dataset = self.json(&format!("traffic/{set}.json"))?;
        let name = format!("traffic/{set}.parquet");
        let bytes = self.bytes(&name)?;
        dataset.traffic = Arc::new(Traffic::from_parquet(&bytes).map_err(|error| self.damaged(&name, error))?);
        dataset.parquet = bytes.into();
        Ok(dataset)
    }

    fn models(&mut self, manifest: &Manifest) -> Result<Option<(Shared<Learned>, ModelsOrigin)>> {
        let Some(origin) = &manifest.models_origin else { return Ok(None) };
        let parts = manifest.model_files.iter().map(|name| Ok((name.clone(), self.bytes(&format!("models/{name}"))?)));
        let mut parts = parts.collect::<Result<BTreeMap<_, _>>>()?;
        if manifest.header.version == 1 {
            version_1::upgrade_models(&mut parts).map_err(|error| self.damaged("models", error))?;
        }
        let learned = Learned::load(&parts).map_err(|error| self.damaged("models", error))?;
        Ok(Some((Shared::new(learned), origin.clone())))
    }

    fn scores(&mut self, entry: &ScoresEntry, project: &Project) -> Result<Scores> {
        let scores: Scores = self.json(&entry.name())?;
        let voyages = project.dataset(entry.traffic).map_or(0, |dataset| dataset.traffic.voyages.len());
        if scores.detector != entry.detector
            || scores.findings.iter().any(|found| found.voyage >= voyages || found.start > found.end)
        {
            return Err(self.damaged(&entry.name(), "it does not match the traffic"));
        }
        Ok(scores)
    }
}
