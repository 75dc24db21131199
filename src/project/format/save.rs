//! Saving writes only the parts that the file lacks, so its cost follows the change.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::database::{Database, journal_of};
use super::saved::Packer;
use super::{Container, Project};
use crate::error::Result;
use crate::jobs::Progress;
use crate::project::files::{check_writable, replace_file};
use crate::project::resolved;
use crate::store::{Blob, BlobFile, Digest};

impl Project {
    /// Makes the file hold this project. Whatever happens, it holds either the old project or the new one.
    pub fn save(&self, path: &Path, progress: &Progress) -> Result<()> {
        let (manifest, parts) = Packer::pack(self)?;
        // What is dropped from the file may be wanted again by undo, or by a worker that began earlier.
        for dropped in
            self.opened.iter().filter_map(|blob| blob.upgrade()).filter(|it| !parts.contains_key(it.digest()))
        {
            // One that cannot be read is no worse off for going.
            let _ = dropped.detach();
        }
        let target = resolved(path);
        // A part that did not come from this file is written even if the file has it, since that copy may be damaged.
        // A list is made anew for each save, and is small enough to check.
        let file: Arc<dyn BlobFile> = Arc::new(Database::at(path));
        let is_sound = |blob: &Blob| {
            blob.is_in(&target) || Packer::is_document(blob) && file.read(blob.digest(), blob.name()).is_ok()
        };
        write(path, &manifest, &parts, is_sound, true, progress)?;
        self.opened.iter().filter_map(|blob| blob.upgrade()).chain(parts.values().cloned()).for_each(|blob| {
            if parts.contains_key(blob.digest()) {
                blob.move_to(file.clone());
            }
        });
        Ok(())
    }

    /// Writes a spare copy, which leaves out what the project's own file holds.
    pub(in crate::project) fn save_spare(&self, path: &Path, origin: Option<&Path>, progress: &Progress) -> Result<()> {
        let (manifest, mut parts) = Packer::pack(self)?;
        if let Some(origin) = origin.map(resolved) {
            parts.retain(|_, blob| !blob.is_in(&origin));
        }
        // A recovered project reads from its spare copy, so nothing is ever taken out of one.
        write(path, &manifest, &parts, |_| true, false, progress)
    }
}

/// `is_sound` says whether a copy of a part that the file has already can be trusted.
fn write(
    path: &Path,
    manifest: &Digest,
    parts: &BTreeMap<Digest, Blob>,
    is_sound: impl Fn(&Blob) -> bool,
    drops_others: bool,
    progress: &Progress,
) -> Result<()> {
    check_writable(path)?;
    let commit = |database: &Database, present: Option<&BTreeSet<Digest>>| {
        let has = |blob: &Blob| present.is_some_and(|present| present.contains(blob.digest())) && is_sound(blob);
        let lacking: Vec<&Blob> = parts.values().filter(|blob| !has(blob)).collect();
        let unwanted = present.into_iter().flatten().filter(|digest| drops_others && !parts.contains_key(*digest));
        progress.stage("Saving", lacking.len() as u64);
        progress.check()?;
        let with_bytes =
            lacking.into_iter().map(|blob| progress.advance(1).and_then(|()| Ok((blob.clone(), blob.read()?))));
        database.commit(with_bytes, &unwanted.collect::<Vec<_>>(), manifest, present.is_none())
    };
    let database = Database::at(path);
    let is_database = Container::of(path) == Container::Database;
    match is_database.then(|| database.manifest().and_then(|_| database.digests())) {
        Some(Ok(present)) => commit(&database, Some(&present)),
        _ => replace_file(path, |draft| {
            let database = Database::draft(draft, path);
            database.create().and_then(|()| commit(&database, None))?;
            // A journal that a crash left beside the old file would be played into the new one.
            let _ = std::fs::remove_file(journal_of(path));
            Ok(())
        }),
    }
}
