//! Opening reads the lists of what a project holds. Its traffic and findings stay in the file until they are needed.

use std::path::Path;
use std::sync::Arc;

use super::database::Database;
use super::saved::Unpacker;
use super::{Container, Project, damaged, version_1};
use crate::ais::Span;
use crate::detect::Learned;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::parts::Parts;
use crate::project::Period;
use crate::project::state::Models;
use crate::store::BlobFile;

impl Project {
    /// Reads a project with its models, and with the period on view that it was saved with.
    ///
    /// Damaged models or findings can be made again, so they are left out with a warning.
    pub fn open(path: &Path, progress: &Progress) -> Result<Self> {
        Self::open_lists(path, progress)?.made_ready(progress)
    }

    /// Reads a project with its models and no view, which is enough to add to it or to score other files.
    pub fn open_models(path: &Path, progress: &Progress) -> Result<Self> {
        let mut project = Self::open_lists(path, progress)?;
        project.load_models(progress).map(|()| project)
    }

    /// As [`Project::open_models`], but damaged models are left out with a warning.
    pub fn open_to_train(path: &Path, progress: &Progress) -> Result<Self> {
        let mut project = Self::open_lists(path, progress)?;
        project.salvage_models(progress)?;
        project.drop_damaged_findings(progress).map(|()| project)
    }

    /// Reads only the settings, the lanes, the casebook and the lists of the rest.
    pub fn open_lists(path: &Path, progress: &Progress) -> Result<Self> {
        progress.stage("Opening the project", 0);
        let found = std::fs::metadata(path).map_err(|error| Error::file(path, error))?;
        let project = match Container::of(path) {
            Container::Database => {
                let database = Arc::new(Database::at(path));
                Unpacker::unpack(path, &database.manifest()?, &|_| database.clone(), progress)
            }
            Container::Zip => version_1::open(path, progress),
            Container::Other if !found.is_file() => {
                Err(Error::file(path, "is a folder or a device, not a Wakeline project"))
            }
            Container::Other if found.len() == 0 => Err(Error::file(path, "is empty, not a Wakeline project")),
            Container::Other => {
                std::fs::File::open(path).map_err(|error| Error::file(path, error))?;
                Err(Error::file(path, "is not a Wakeline project; `wakeline learn` makes one from AIS files"))
            }
        };
        Ok(Self { path: path.to_owned(), ..project? })
    }

    /// Reads a spare copy, taking from the project's own file whatever it leaves out.
    pub(in crate::project) fn open_spare(path: &Path, origin: Option<&Path>, progress: &Progress) -> Result<Self> {
        let Some(origin) = origin.filter(|_| Container::of(path) == Container::Database) else {
            return Self::open(path, progress);
        };
        let (spare, origin) = (Arc::new(Database::at(path)), Arc::new(Database::at(origin)));
        let (own, others) = (spare.digests()?, origin.digests().unwrap_or_default());
        let file =
            |digest: &str| -> Arc<dyn BlobFile> { if own.contains(digest) { spare.clone() } else { origin.clone() } };
        let mut project = Unpacker::unpack(path, &spare.manifest()?, &file, progress)?;
        let is_lost = |digest: &String| !own.contains(digest) && !others.contains(digest);
        for batch in project.store.batches().to_vec() {
            if batch.chunks.iter().any(|chunk| is_lost(chunk.blob.digest())) {
                progress.warn(format!(
                    "{} no longer has the traffic of {}, which is left out.",
                    origin.path().display(),
                    batch.title()
                ));
                project.store.remove(batch.number);
            }
        }
        project.findings.retain(|_, findings| !findings.blobs().any(|blob| is_lost(blob.digest())));
        project.casebook = project.casebook.without_tracks(|blob| is_lost(blob.digest()));
        Self { path: path.to_owned(), ..project }.made_ready(progress)
    }

    fn salvage_models(&mut self, progress: &Progress) -> Result<()> {
        if salvage(self.load_models(progress), "train again to replace the models", progress)?.is_none() {
            self.models = None;
        }
        Ok(())
    }

    fn made_ready(mut self, progress: &Progress) -> Result<Self> {
        self.salvage_models(progress)?;
        if salvage(
            self.drop_damaged_findings(progress).and_then(|()| self.refresh_view(progress)),
            "the casebook is on view",
            progress,
        )?
        .is_none()
        {
            self.show(Period::Casebook, progress)?;
        }
        Ok(self)
    }

    /// Checks the findings that the period needs. It may wait on the disk.
    pub fn drop_damaged_findings(&mut self, progress: &Progress) -> Result<()> {
        let span: Span = self.period_span();
        for (detector, findings) in self.findings.clone() {
            let read = findings.during(span).and_then(|_| findings.notices_during(span));
            if salvage(read, "scoring again replaces these findings", progress)?.is_none() {
                self.findings.remove(&detector);
            }
        }
        Ok(())
    }

    /// Unpacks the models, if that is not done. Those that an earlier detector calibrated are calibrated again.
    pub fn load_models(&mut self, progress: &Progress) -> Result<()> {
        let Some(models) = self.models.clone().filter(|models| models.learned.is_none()) else { return Ok(()) };
        let part = |blob: &crate::store::Blob| {
            Ok((blob.name().trim_start_matches(Models::FOLDER).to_owned(), blob.read()?.to_vec()))
        };
        let parts = models.parts.iter().map(part).collect::<Result<Parts>>()?;
        let learned = Learned::load(&parts).map_err(|error| damaged(&self.path, "models", error))?;
        self.models = Some(match learned.is_calibrated() || self.store.history_fingerprint() != Some(models.history) {
            true => Models { learned: Some(crate::revision::Revised::new(learned)), ..models },
            false => {
                let learned = learned.recalibrated(&*self.ordinary_history(progress)?, &models.settings, progress)?;
                Models::new(learned, models.history, models.settings, models.round)?
            }
        });
        Ok(())
    }
}

/// Turns a failure into a warning that says what to do about it.
pub(super) fn salvage<T>(outcome: Result<T>, remedy: &str, progress: &Progress) -> Result<Option<T>> {
    match outcome {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        Err(error) => {
            progress.warn(format!("{error}. The rest was opened; {remedy}."));
            Ok(None)
        }
        Ok(value) => Ok(Some(value)),
    }
}
