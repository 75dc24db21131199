//! Opening reads the lists of what a project holds. Its traffic and findings stay in the file until they are needed.

use std::path::Path;
use std::sync::Arc;

use super::baseline::stamp_of;
use super::database::Database;
use super::saved::Unpacker;
use super::{Baseline, Container, Project, damaged, version_1};
use crate::ais::Span;
use crate::detect::Learned;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::parts::Parts;
use crate::project::state::Models;
use crate::project::{Period, resolved};
use crate::revision::Revised;
use crate::store::{Blob, BlobFile};

/// How often work on a project begins again because another program has saved it meanwhile.
const MOST_ATTEMPTS: usize = 20;

/// Runs work that opens a project and reads from it, again if another program's save takes a part away meanwhile.
///
/// Parts never change, so work that ends has seen one whole state, and it has kept no writer waiting.
pub fn read_whole<T>(mut work: impl FnMut() -> Result<T>) -> Result<T> {
    for _ in 1..MOST_ATTEMPTS {
        match work() {
            Err(Error::Changed(_)) => {}
            outcome => return outcome,
        }
    }
    work()
}

impl Project {
    /// Reads a project with its models, and with the period on view that it was saved with.
    ///
    /// Damaged models or findings can be made again, so they are left out with a warning.
    pub fn open(path: &Path, progress: &Progress) -> Result<Self> {
        read_whole(|| Self::open_lists(path, progress)?.made_ready(progress))
    }

    /// Reads a project with its models and no view, which is enough to add to it or to score other files.
    pub fn open_models(path: &Path, progress: &Progress) -> Result<Self> {
        let mut project = Self::open_lists(path, progress)?;
        project.load_models(progress)?;
        project.salvage_places(progress).map(|()| project)
    }

    /// As [`Project::open_models`], but damaged models are left out with a warning.
    pub fn open_to_train(path: &Path, progress: &Progress) -> Result<Self> {
        let mut project = Self::open_lists(path, progress)?;
        project.salvage_models(progress)?;
        project.salvage_places(progress)?;
        project.drop_damaged_findings(progress).map(|()| project)
    }

    /// Reads only the settings, the lanes, the casebook and the lists of the rest.
    pub fn open_lists(path: &Path, progress: &Progress) -> Result<Self> {
        progress.stage("Opening the project", 0);
        let found = std::fs::metadata(path).map_err(|error| Error::file(path, error))?;
        let project = match Container::of(path) {
            Container::Database => read_whole(|| {
                let manifest = Database::at(path).header()?.manifest;
                let database = Database::holding(path, &manifest);
                Unpacker::unpack(path, &manifest, &|_| database.clone(), progress)
            }),
            Container::Zip => {
                let stamp = stamp_of(path)?.unwrap_or_default();
                let baseline = Some(Arc::new(Baseline { path: resolved(path), stamp, ..Baseline::default() }));
                version_1::open(path, progress).map(|project| Self { baseline, ..project })
            }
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

    /// Reads a spare copy, taking from the project's own file whatever it leaves out, and whatever is newer there.
    pub(in crate::project) fn open_spare(path: &Path, origin: Option<&Path>, progress: &Progress) -> Result<Self> {
        let Some(origin) = origin.filter(|_| Container::of(path) == Container::Database) else {
            return Self::open(path, progress);
        };
        let (spare, own_file) = (Arc::new(Database::at(path)), Arc::new(Database::at(origin)));
        let spared = spare.digests()?;
        let file_of = |digest: &str| -> Arc<dyn BlobFile> {
            if spared.contains(digest) { spare.clone() } else { own_file.clone() }
        };
        let mut project = Unpacker::unpack_spare(path, &spare.header()?.manifest, origin, &file_of, progress)?;
        project.path = path.to_owned();
        project.take_in_changes(origin, progress)?;
        project.leave_out_lost(origin, progress)?;
        project.made_ready(progress)
    }

    pub(super) fn salvage_models(&mut self, progress: &Progress) -> Result<()> {
        if salvage(self.load_models(progress), "train again to replace the models", progress)?.is_none() {
            self.models = None;
        }
        Ok(())
    }

    /// A project that has not been scored yet learns its places when it is.
    pub(in crate::project) fn salvage_places(&mut self, progress: &Progress) -> Result<()> {
        if self.models.is_some() || self.records.places.is_some() {
            salvage(self.load_places(progress), "no places are learned from that traffic", progress)?;
        }
        Ok(())
    }

    fn made_ready(mut self, progress: &Progress) -> Result<Self> {
        self.salvage_models(progress)?;
        self.salvage_places(progress)?;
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
        let part = |blob: &Blob| Ok((blob.name().trim_start_matches(Models::FOLDER).to_owned(), blob.read()?.to_vec()));
        let parts = models.parts.iter().map(part).collect::<Result<Parts>>()?;
        let learned = Learned::load(&parts).map_err(|error| damaged(&self.path, "models", error))?;
        let Some(first_batch) = self.store.batches().first().filter(|_| !learned.is_calibrated()) else {
            self.models = Some(Models { learned: Some(Revised::new(learned)), ..models });
            return Ok(());
        };
        // The history may have changed since training. Any vessel that the networks did not learn from will do.
        let traffic = match self.store.history().next() {
            Some(_) => self.ordinary_history(progress)?,
            None => self.store.load(|batch| batch.number == first_batch.number, Span::ALWAYS, progress)?,
        };
        let learned = learned.recalibrated(&traffic, &models.settings, progress)?;
        self.models = Some(Models::new(learned, models.history, models.settings, models.round)?);
        Ok(())
    }
}

/// Turns a failure into a warning that says what to do about it.
pub(super) fn salvage<T>(outcome: Result<T>, remedy: &str, progress: &Progress) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.is_passing() => Err(error),
        Err(error) => {
            progress.warn(format!("{error}. The rest was opened; {remedy}."));
            Ok(None)
        }
        Ok(value) => Ok(Some(value)),
    }
}
