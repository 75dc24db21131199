//! The saved types of format version 2 and later. They are apart from the working types, so that renaming those breaks no file.
//!
//! A field may be added with a default. Any other change needs a new version and a migration.

mod batch;
mod casebook;
mod finding;
mod lanes;
mod logbook;
mod manifest;
mod paths;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub(super) use self::batch::{SavedSource, SavedSummary};
pub(super) use self::casebook::SavedZone;
pub use self::finding::{SavedFinding, decode_findings, decode_notices, encode_findings, encode_notices};
pub(super) use self::lanes::SavedLanes;
use super::damaged;
use crate::ais::Span;
use crate::error::{Error, Result};
use crate::geo::LonLat;
use crate::store::{Blob, BlobFile, Digest};

/// A project as it is written.
pub struct Packed {
    pub manifest: Digest,
    /// As the manifest lists them.
    pub earlier_saves: Vec<String>,
    pub parts: BTreeMap<Digest, Blob>,
}

/// Gathers the parts that a project is made of.
#[derive(Default)]
pub struct Packer {
    parts: BTreeMap<Digest, Blob>,
    /// The folder of the project's file, from which the paths of its sources are written. A spare copy has none.
    folder: Option<PathBuf>,
}

impl Packer {
    fn part(&mut self, blob: &Blob) -> Digest {
        self.parts.entry(blob.digest().clone()).or_insert_with(|| blob.clone());
        blob.digest().clone()
    }

    /// JSON has no NaN, so a value is read back here: better a failed save than a file that will not open.
    fn document<T: Serialize + DeserializeOwned>(&mut self, name: &str, value: &T) -> Result<Digest> {
        let bytes = serde_json::to_vec(value).and_then(|bytes| serde_json::from_slice::<T>(&bytes).map(|_| bytes));
        let bytes =
            bytes.map_err(|error| Error::other(format!("{name} holds a value that cannot be saved: {error}")))?;
        Ok(self.part(&Blob::new(name, bytes)))
    }

    /// Whether it is one of the lists, which are made anew for each save and were all read when the file was opened.
    pub fn is_document(blob: &Blob) -> bool {
        !blob.name().contains('/')
    }
}

/// Finds the parts of a project in the files that hold them.
pub struct Unpacker<'a> {
    path: &'a Path,
    file_of: &'a dyn Fn(&str) -> Arc<dyn BlobFile>,
    opened: BTreeMap<(Digest, String), Blob>,
    /// The lists that have been read.
    documents: BTreeMap<Digest, Blob>,
}

impl Unpacker<'_> {
    fn part(&mut self, name: impl Into<String>, digest: Digest) -> Blob {
        let (name, file) = (name.into(), (self.file_of)(&digest));
        self.opened.entry((digest.clone(), name.clone())).or_insert_with(|| Blob::in_file(name, digest, file)).clone()
    }

    /// Reads a list, and makes of it what the program works with.
    fn document<T: DeserializeOwned, R>(
        &mut self,
        name: &str,
        digest: &str,
        restore: impl FnOnce(T, &mut Self) -> Result<R, String>,
    ) -> Result<R> {
        let (path, bytes) = (self.path, (self.file_of)(digest).read(digest, name)?);
        let saved = serde_json::from_slice(&bytes).map_err(|error| damaged(path, name, error))?;
        self.documents.insert(digest.to_owned(), Blob::new(name, bytes));
        restore(saved, self).map_err(|cause| damaged(path, name, cause))
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SavedPosition {
    lon: f64,
    lat: f64,
}

impl From<LonLat> for SavedPosition {
    fn from(LonLat { lon, lat }: LonLat) -> Self {
        Self { lon, lat }
    }
}

impl From<SavedPosition> for LonLat {
    fn from(SavedPosition { lon, lat }: SavedPosition) -> Self {
        Self { lon, lat }
    }
}

/// Unix seconds, first and last.
type SavedSpan = [f64; 2];

fn span_of([start, end]: SavedSpan) -> Span {
    Span::new(start, end)
}

/// Reads one of the words that the command line and the exports use, such as a kind of finding.
pub fn word<T: std::str::FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("\"{}\" is not known to this Wakeline", text.escape_debug()))
}
