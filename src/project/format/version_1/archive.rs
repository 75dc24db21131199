//! Reading the entries of a version 1 zip.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use serde::de::DeserializeOwned;
use zip::ZipArchive;

use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::format::damaged;

/// No entry that Wakeline wrote unpacks to this many times its stored size, beyond so many bytes.
const MOST_EXPANSION: u64 = 500;
const FREE_EXPANSION: u64 = 1 << 24;

pub struct Archive<'a> {
    zip: ZipArchive<BufReader<File>>,
    pub path: &'a Path,
    size: u64,
    pub progress: &'a Progress,
}

impl<'a> Archive<'a> {
    pub fn open(path: &'a Path, progress: &'a Progress) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::file(path, error))?;
        let size = file.metadata().map_err(|error| Error::file(path, error))?.len();
        let zip = ZipArchive::new(BufReader::new(file))
            .map_err(|_| Error::file(path, "is damaged or cut short; restore it from a copy"))?;
        Ok(Self { zip, path, size, progress })
    }

    /// Reads an entry, and makes of it what the program works with.
    pub fn json<T: DeserializeOwned, R>(
        &mut self,
        name: &str,
        restore: impl FnOnce(T) -> Result<R, String>,
    ) -> Result<R> {
        let saved = serde_json::from_slice(&self.bytes(name)?).map_err(|error| damaged(self.path, name, error))?;
        restore(saved).map_err(|cause| damaged(self.path, name, cause))
    }

    pub fn bytes(&mut self, name: &str) -> Result<Vec<u8>> {
        self.progress.check()?;
        let file_size = self.size;
        let read = self.zip.by_name(name).map_err(|error| error.to_string()).and_then(|entry| {
            let (size, stored) = (entry.size(), entry.compressed_size().min(file_size));
            if size > FREE_EXPANSION + stored * MOST_EXPANSION {
                return Err("it claims an impossible size".into());
            }
            let mut bytes = Vec::with_capacity(stored as usize);
            // One byte more than is due, so that the reader meets the end and compares checksums.
            entry.take(size + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
            if bytes.len() as u64 == size { Ok(bytes) } else { Err("it has the wrong length".into()) }
        });
        read.map_err(|cause| damaged(self.path, name, cause))
    }
}
