//! Saving writes only the parts that the file lacks, so its cost follows the change.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::baseline::stamp_of;
use super::database::{Commit, Database, journal_of};
use super::saved::{Packed, Packer};
use super::{Baseline, Container, Project, VERSION, read_whole};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::files::{check_writable, folder_of, replace_file};
use crate::project::resolved;
use crate::store::{Blob, BlobFile, Digest};

/// How long a save waits for another program to let go of the file.
const PATIENCE: Duration = Duration::from_secs(60);

/// Which file is written.
#[derive(Clone, Copy)]
enum Target<'a> {
    /// The project's own, with the stamp that it must still have, if it has been seen.
    Project(Option<&'a Digest>),
    /// A spare copy. A recovered project reads from it, so nothing is ever taken out of one.
    Spare,
}

impl Project {
    /// Makes the file hold this project. Whatever happens, it holds either the old project or the new one.
    ///
    /// What others have saved there since it was opened is [merged in](Self::take_in_changes) first.
    pub fn save(&mut self, path: &Path, progress: &Progress) -> Result<()> {
        let began = Instant::now();
        loop {
            match self.save_unless_busy(path, progress) {
                Err(Error::Busy(_)) if began.elapsed() < PATIENCE => progress.check()?,
                outcome => return outcome,
            }
        }
    }

    /// The same, but it fails with [`Error::Busy`] after a moment.
    pub fn save_unless_busy(&mut self, path: &Path, progress: &Progress) -> Result<()> {
        check_writable(path)?;
        read_whole(|| {
            self.take_in_changes(path, progress)?;
            self.save_over_baseline(path, progress)
        })
    }

    fn save_over_baseline(&mut self, path: &Path, progress: &Progress) -> Result<()> {
        let target = resolved(path);
        let packed = Packer::pack(&self.without_findings_of_removed_batches(), Some(folder_of(&target)))?;
        let opened = self.opened.iter().filter_map(|blob| blob.upgrade());
        let (kept, dropped): (Vec<Blob>, Vec<Blob>) = opened.partition(|blob| packed.parts.contains_key(blob.digest()));
        // What is dropped from the file may be wanted again by undo, or by a worker that began earlier.
        for blob in dropped {
            // One that cannot be read is no worse off for going.
            let _ = blob.detach();
        }
        // A part that did not come from this file is written even if the file has it, since that copy may be damaged.
        // A list is made anew for each save, and is small enough to check.
        let present = Database::at(path);
        let is_sound = |blob: &Blob| {
            blob.is_in(&target) || Packer::is_document(blob) && present.read(blob.digest(), blob.name()).is_ok()
        };
        let seen = self.baseline.as_ref().filter(|baseline| baseline.path == target && path.is_file());
        write(path, &packed, is_sound, Target::Project(seen.map(|baseline| &baseline.stamp)), progress)?;

        let Packed { manifest, earlier_saves, parts } = packed;
        let twins: Vec<Blob> = kept.into_iter().filter(|blob| !blob.is_clone_of(&parts[blob.digest()])).collect();
        let (documents, contents): (Vec<Blob>, Vec<Blob>) = parts.into_values().partition(Packer::is_document);
        let file = Database::holding(path, &manifest);
        for blob in contents.iter().chain(&twins) {
            blob.move_to(file.clone());
        }
        self.opened = contents.iter().chain(&twins).map(Blob::downgrade).collect();
        let documents = documents.into_iter().map(|blob| (blob.digest().clone(), blob)).collect();
        self.baseline = Some(Arc::new(Baseline { path: target, stamp: manifest, earlier_saves, documents }));
        self.release_recordings();
        Ok(())
    }

    /// Writes a spare copy, which leaves out what the project's own file holds.
    pub(in crate::project) fn save_spare(&self, path: &Path, origin: Option<&Path>, progress: &Progress) -> Result<()> {
        let mut packed = Packer::pack_spare(self)?;
        if let Some(origin) = origin.map(resolved) {
            packed.parts.retain(|_, blob| !blob.is_in(&origin));
        }
        check_writable(path)?;
        write(path, &packed, |_| true, Target::Spare, progress)
    }
}

/// `is_sound` says whether a copy of a part that the file has already can be trusted.
fn write(
    path: &Path,
    Packed { manifest, parts, .. }: &Packed,
    is_sound: impl Fn(&Blob) -> bool,
    target: Target,
    progress: &Progress,
) -> Result<()> {
    let commit = |database: &Database, replaces: Option<&Digest>, present: &BTreeSet<Digest>| {
        let lacking: Vec<&Blob> =
            parts.values().filter(|blob| !(present.contains(blob.digest()) && is_sound(blob))).collect();
        let removed = match target {
            Target::Project(_) => present.iter().filter(|digest| !parts.contains_key(*digest)).collect(),
            Target::Spare => Vec::new(),
        };
        progress.stage("Saving", lacking.len() as u64);
        progress.check()?;
        let added = lacking.into_iter().map(|blob| progress.advance(1).and_then(|()| Ok((blob.clone(), blob.read()?))));
        database.commit(Commit { added, removed, manifest, replaces })
    };
    let expected = match target {
        Target::Project(stamp) => stamp,
        Target::Spare => None,
    };
    let database = Database::at(path);
    if Container::of(path) == Container::Database {
        match database.header().and_then(|header| Ok((header, database.digests()?))) {
            // A project of an earlier version is written anew, since its free space may hold what was removed.
            Ok((header, present)) if header.version == VERSION || matches!(target, Target::Spare) => {
                return commit(&database, Some(expected.unwrap_or(&header.manifest)), &present);
            }
            Err(error) if error.is_passing() => return Err(error),
            _ => {}
        }
    }
    replace_file(path, |draft| {
        let database = Database::draft(draft, path);
        database.create().and_then(|()| commit(&database, None, &BTreeSet::new()))?;
        if expected.is_some() && stamp_of(path)?.as_ref() != expected {
            return Err(Error::Changed(path.to_owned()));
        }
        // A journal that a crash left beside the old file would be played into the new one.
        let _ = std::fs::remove_file(journal_of(path));
        Ok(())
    })
}
