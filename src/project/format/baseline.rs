//! What a project's file held when it was last seen, and taking in what others have changed in it since.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::database::Database;
use super::saved::Unpacker;
use super::{Container, EXTENSION, Project};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::user_data::{Conflicts, UserData};
use crate::project::{resolved, write_file};
use crate::store::{Blob, BlobFile, Digest};
use crate::words;

/// The earlier saves that a file remembers: a week of a watch's. Copies that parted longer ago merge with no removals.
const MOST_EARLIER_SAVES: usize = 1000;
/// Hexadecimal digits by which an earlier save is remembered.
const SAVE_NAME_DIGITS: usize = 16;
/// Conflicts beyond this many are only counted.
const MOST_NAMED: usize = 5;

/// One saved state of a project's file.
#[derive(Default)]
pub struct Baseline {
    pub(super) path: PathBuf,
    /// The digest of its manifest, or of the whole of a zip.
    pub(super) stamp: Digest,
    /// The saves that it came from, the latest last.
    pub(super) earlier_saves: Vec<String>,
    /// Its manifest and lists, which say all that a merge needs. A zip has none.
    pub(super) documents: BTreeMap<Digest, Blob>,
}

impl Baseline {
    fn save_name(&self) -> String {
        self.stamp.chars().take(SAVE_NAME_DIGITS).collect()
    }

    /// The earlier saves of a state that is made from this one.
    pub(super) fn lineage(&self) -> Vec<String> {
        let forgotten = self.earlier_saves.len().saturating_sub(MOST_EARLIER_SAVES - 1);
        self.earlier_saves[forgotten..].iter().cloned().chain([self.save_name()]).collect()
    }

    /// The state from which two copies came. If theirs is not known to come from this one, it may only lack what was
    /// added here, so nothing may count as removed.
    fn shared_with(self: &Arc<Self>, theirs: &Project) -> Project {
        let lists = Unpacker::unpack(&self.path, &self.stamp, &|_| self.clone(), &Progress::default());
        let base = lists.unwrap_or_default();
        let is_ancestor = theirs.baseline.as_ref().is_some_and(|later| later.earlier_saves.contains(&self.save_name()));
        if is_ancestor { base } else { Project::new(base.settings) }
    }
}

impl BlobFile for Baseline {
    fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self, digest: &str, name: &str) -> Result<Vec<u8>> {
        let document = self.documents.get(digest).ok_or_else(|| Error::other(format!("{name} was not kept")))?;
        Ok(document.read()?.to_vec())
    }
}

/// As [`Baseline::stamp`], for what is at a path now. `None` if that is no project that can be read.
pub(super) fn stamp_of(path: &Path) -> Result<Option<Digest>> {
    match Container::of(path) {
        Container::Database => match Database::at(path).header() {
            Ok(header) => Ok(Some(header.manifest)),
            Err(error) if error.is_passing() => Err(error),
            Err(_) => Ok(None),
        },
        Container::Zip => Ok(std::fs::read(path).ok().map(|bytes| Blob::digest_of(&bytes))),
        Container::Other => Ok(None),
    }
}

/// Copies a file that is about to be overwritten to `NAME.LABEL-1.wakeline`, or the next number that is free.
pub fn keep_copy(path: &Path, label: &str) -> Result<PathBuf> {
    let mut names = (1..).map(|number| path.with_extension(format!("{label}-{number}.{EXTENSION}")));
    let copy = names.find(|name| !name.exists()).unwrap_or_default();
    write_file(&copy, |draft| {
        let copied = std::fs::File::open(path).and_then(|mut file| std::io::copy(&mut file, draft));
        copied.map(drop).map_err(|error| Error::file(path, error))
    })?;
    Ok(copy)
}

impl Project {
    /// Merges in whatever another program has saved to its file since it was opened, and says so in a warning.
    ///
    /// Where both changed one thing, this project's stands, and the other is kept in a copy of the file.
    pub fn take_in_changes(&mut self, path: &Path, progress: &Progress) -> Result<()> {
        let Some(baseline) = self.baseline.clone().filter(|baseline| baseline.path == resolved(path)) else {
            return Ok(());
        };
        if !path.is_file() || stamp_of(path)?.as_ref() == Some(&baseline.stamp) {
            return Ok(());
        }
        let mut merged = self.clone();
        let theirs = match Self::open_lists(path, &progress.quiet()) {
            Ok(theirs) => theirs,
            Err(error) if error.is_passing() => return Err(error),
            Err(error) => {
                let copy = keep_copy(path, "conflict")?;
                progress
                    .warn(format!("{error}. It has changed since it was opened, and is kept as {}.", copy.display()));
                self.baseline = None;
                return self.leave_out_lost(path, progress);
            }
        };
        let conflicts = merged.merge(&baseline.shared_with(&theirs), &theirs);
        merged.opened = merged.opened.iter().chain(&*theirs.opened).cloned().collect();
        merged.baseline.clone_from(&theirs.baseline);
        merged.take_records(&theirs.records);
        merged.leave_out_lost(path, progress)?;
        if self.learned().is_some() {
            merged.salvage_models(progress)?;
        }
        let mut said =
            format!("{} had been changed by another program. Its changes are merged with yours.", path.display());
        if !conflicts.is_empty() {
            let copy = keep_copy(path, "conflict")?;
            said +=
                &format!(" Both had changed {}. Yours stands, and theirs is in {}.", listed(conflicts), copy.display());
        }
        progress.warn(said);
        *self = merged;
        Ok(())
    }

    /// Takes in the outcome of saving a snapshot of this project, which may have been worked on since.
    pub fn take_saved(&mut self, snapshot: &Self, saved: &Self) {
        if saved != snapshot {
            // What was done here in the meantime is the later word, so a conflict needs no copy.
            self.merge(snapshot, saved);
        }
        // The save may have left out some that the file had lost.
        let own = std::mem::replace(&mut self.records, saved.records.clone());
        self.records.places = own.places.or(self.records.places.take());
        (self.baseline, self.opened) = (saved.baseline.clone(), saved.opened.clone());
    }

    /// Takes in the changes that another copy has made since `base`.
    fn merge(&mut self, base: &Self, theirs: &Self) -> Conflicts {
        let (data, conflicts) = UserData::merge(&base.user_data(), &self.user_data(), &theirs.user_data());
        self.set_user_data(data);
        // What is computed can be made again, so one copy's will do. Findings belong with their models.
        let parts = |project: &Self| project.models.as_ref().map(|models| models.parts.clone());
        if parts(self) == parts(base) && parts(theirs) != parts(base) {
            (self.models, self.findings) = (theirs.models.clone(), theirs.findings.clone());
        } else if parts(self) == parts(theirs) {
            for (&detector, their_findings) in &theirs.findings {
                let has_scored_since = match (self.findings.get(&detector), base.findings.get(&detector)) {
                    (Some(ours), Some(before)) => !ours.is_same_as(before),
                    (ours, _) => ours.is_some(),
                };
                if !has_scored_since {
                    self.findings.insert(detector, their_findings.clone());
                }
            }
        }
        conflicts
    }

    /// Takes into memory the parts that the file at `path` no longer has, and leaves out what cannot be had at all.
    pub(super) fn leave_out_lost(&mut self, path: &Path, progress: &Progress) -> Result<()> {
        let present = match Database::at(path).digests() {
            Err(error) if error.is_passing() => return Err(error),
            digests => digests.unwrap_or_default(),
        };
        let file = resolved(path);
        let is_lost = |blob: &Blob| blob.is_in(&file) && !present.contains(blob.digest()) && blob.detach().is_err();
        for batch in self.store.batches().to_vec() {
            if batch.chunks.iter().any(|chunk| is_lost(&chunk.blob)) {
                let (file, title) = (path.display(), batch.title());
                progress.warn(format!("{file} no longer has the traffic of {title}, which is left out."));
                self.store.remove(batch.number);
            }
        }
        self.findings.retain(|_, findings| !findings.blobs().any(is_lost));
        self.records.leave_out(is_lost);
        self.models.take_if(|models| models.parts.iter().any(is_lost));
        if self.casebook.all().filter_map(|case| case.tracks.as_ref()).any(is_lost) {
            self.casebook = self.casebook.without_tracks(is_lost);
        }
        Ok(())
    }
}

fn listed(mut conflicts: Conflicts) -> String {
    if conflicts.len() > MOST_NAMED {
        let more = format!("{} more", words::count(conflicts.len() - MOST_NAMED));
        conflicts.truncate(MOST_NAMED);
        conflicts.push(more);
    }
    conflicts.join(", ")
}
