//! Writing and reading the entries of the project's zip.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{Header, MANIFEST, Manifest, VERSION};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::Draft;

/// No entry that Wakeline writes unpacks to this many times its stored size.
const MOST_EXPANSION: u64 = 500;

pub struct Packer<'a> {
    zip: ZipWriter<ErrorDeferringWriter<'a>>,
    progress: &'a Progress,
}

impl<'a> Packer<'a> {
    pub fn new(draft: &'a mut Draft, progress: &'a Progress) -> Self {
        Self { zip: ZipWriter::new(ErrorDeferringWriter { draft, at: 0, end: 0 }), progress }
    }

    pub fn finish(self) -> Result<()> {
        self.zip.finish().map(drop).map_err(Error::other)
    }

    /// JSON has no NaN, so a value is read back here: better a failed save than a file that will not open.
    pub fn checked_json<T: Serialize + DeserializeOwned>(&mut self, name: &str, value: &T) -> Result<()> {
        let bytes =
            serde_json::to_vec_pretty(value).and_then(|bytes| serde_json::from_slice::<T>(&bytes).map(|_| bytes));
        self.add(
            name,
            &bytes.map_err(|error| Error::other(format!("{name} holds a value that cannot be saved: {error}")))?,
        )
    }

    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let options = match name.ends_with("json") {
            true => {
                SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated).compression_level(Some(2))
            }
            false => SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored),
        };
        self.zip.start_file(name, options.large_file(bytes.len() >= 1 << 31)).map_err(Error::other)?;
        bytes
            .chunks(1 << 22)
            .try_for_each(|chunk| self.progress.check().and(self.zip.write_all(chunk).map_err(Error::other)))
    }
}

/// Keeps the disk's errors from the zip writer, which would print them as it is dropped. The draft still reports them.
struct ErrorDeferringWriter<'a> {
    draft: &'a mut Draft,
    at: u64,
    end: u64,
}

impl Write for ErrorDeferringWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _ = self.draft.write_all(bytes);
        self.at += bytes.len() as u64;
        self.end = self.end.max(self.at);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for ErrorDeferringWriter<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.at = match to {
            SeekFrom::Start(place) => place,
            SeekFrom::End(by) => self.end.saturating_add_signed(by),
            SeekFrom::Current(by) => self.at.saturating_add_signed(by),
        };
        let _ = self.draft.seek(SeekFrom::Start(self.at));
        Ok(self.at)
    }
}

pub struct Unpacker<'a> {
    zip: ZipArchive<BufReader<File>>,
    path: &'a Path,
    size: u64,
    progress: &'a Progress,
}

impl<'a> Unpacker<'a> {
    pub fn open(path: &'a Path, progress: &'a Progress) -> Result<(Self, Manifest)> {
        progress.stage("Opening the project", 0);
        let found = std::fs::metadata(path).map_err(|error| Error::file(path, error))?;
        if !found.is_file() || found.len() == 0 {
            return Err(Error::file(
                path,
                format!(
                    "is {}, not a Wakeline project",
                    if found.is_file() { "empty" } else { "a folder or a device" }
                ),
            ));
        }
        let mut file = BufReader::new(File::open(path).map_err(|error| Error::file(path, error))?);
        let foreign = || Error::file(path, "is not a Wakeline project; `wakeline learn` makes one from AIS files");
        let mut magic = [0; 2];
        if file.read_exact(&mut magic).is_err() || magic != *b"PK" {
            return Err(foreign());
        }
        let zip =
            ZipArchive::new(file).map_err(|_| Error::file(path, "is damaged or cut short; restore it from a copy"))?;
        if zip.index_for_name(MANIFEST).is_none() {
            return Err(foreign());
        }
        let mut archive = Self { zip, path, size: found.len(), progress };
        let Header { version, written_by } = archive.json(MANIFEST)?;
        if version > VERSION {
            let this = env!("CARGO_PKG_VERSION");
            let cause = format!(
                "was saved by {written_by} in format {version}, and Wakeline {this} reads up to format {VERSION}; update Wakeline to open it"
            );
            return Err(Error::file(path, cause));
        }
        let manifest = archive.json(MANIFEST)?;
        Ok((archive, manifest))
    }

    pub fn json<T: DeserializeOwned>(&mut self, name: &str) -> Result<T> {
        serde_json::from_slice(&self.bytes(name)?).map_err(|error| self.damaged(name, error))
    }

    pub fn bytes(&mut self, name: &str) -> Result<Vec<u8>> {
        self.progress.check()?;
        let file_size = self.size;
        let read = self.zip.by_name(name).map_err(|error| error.to_string()).and_then(|entry| {
            let (size, stored) = (entry.size(), entry.compressed_size().min(file_size));
            if size > (1 << 24) + stored * MOST_EXPANSION {
                return Err("it claims an impossible size".into());
            }
            let mut bytes = Vec::with_capacity(stored as usize);
            // One byte more than is due, so that the reader meets the end and compares checksums.
            entry.take(size + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
            if bytes.len() as u64 == size { Ok(bytes) } else { Err("it has the wrong length".into()) }
        });
        read.map_err(|cause| self.damaged(name, cause))
    }

    pub fn damaged(&self, entry: &str, cause: impl std::fmt::Display) -> Error {
        Error::file(self.path, format!("is damaged in {entry} ({cause})"))
    }
}
