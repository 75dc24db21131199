//! The files to read: found in folders, opened and fingerprinted.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use polars::io::mmap::MmapBytesReader;
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use super::shapefile::{self, Parts};
use crate::error::{Error, Result};
use crate::jobs::Progress;

/// NOAA's files from before 2015 are these.
pub const GEODATABASE: &str = "it is an Esri geodatabase, which is not read; save its points as a GeoPackage in QGIS";

pub struct Source<'a> {
    pub name: PathBuf,
    pub size: u64,
    origin: Origin<'a>,
}

enum Origin<'a> {
    Disk,
    /// A copy of what a pipe gave, since a file may have to be read twice.
    Piped(NamedTempFile),
    Memory(&'a [u8]),
}

/// Bytes that can be read in any order.
pub enum Store<'a> {
    File(File),
    Memory(&'a [u8]),
}

impl Store<'_> {
    /// Readers of one file share its position, so only one may be reading at a time.
    pub fn reader(&self) -> Box<dyn MmapBytesReader + '_> {
        match self {
            Self::File(file) => Box::new(BufReader::with_capacity(1 << 16, file)),
            Self::Memory(bytes) => Box::new(Cursor::new(*bytes)),
        }
    }

    pub fn rewound(&self) -> io::Result<Box<dyn MmapBytesReader + '_>> {
        let mut reader = self.reader();
        reader.rewind()?;
        Ok(reader)
    }
}

/// Names that tools give their own bookkeeping: `.DS_Store`, `_SUCCESS`, `__MACOSX`, Excel's `~$` locks.
pub fn is_hidden(name: &str) -> bool {
    let bookkeeping =
        ["_SUCCESS", "_metadata", "_common_metadata", "_committed", "_started", "_temporary", "__MACOSX", "~$"];
    (name.starts_with('.') && name != "." && name != "..") || bookkeeping.iter().any(|mark| name.starts_with(mark))
}

impl<'a> Source<'a> {
    pub fn in_memory(name: &str, bytes: &'a [u8]) -> Self {
        Self { name: name.into(), size: bytes.len() as u64, origin: Origin::Memory(bytes) }
    }

    /// The files named and those within the folders named, each once.
    pub fn find(paths: &[PathBuf], progress: &Progress) -> Result<Vec<Self>> {
        let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
        for path in paths {
            let kind = fs::metadata(path).map_err(|cause| Error::file(path, plain(&cause)))?;
            if kind.is_file() || kind.is_dir() {
                Self::walk(path, &mut found, &mut seen, progress)?;
            } else {
                found.push(Self::piped(path).map_err(|cause| Error::file(path, plain(&cause)))?);
            }
        }
        found.retain(|source| !source.is_read_with_another(&seen));
        match paths {
            _ if !found.is_empty() => Ok(found),
            [folder, ..] => Err(Error::file(folder, "the folder has no files")),
            [] => Err(Error::other("no files were given")),
        }
    }

    /// Whether it is a lesser part of a shapefile or a database that is among these files.
    fn is_read_with_another(&self, files: &BTreeSet<PathBuf>) -> bool {
        let name = self.name.to_string_lossy();
        let journal = ["-wal", "-shm"].iter().find_map(|ending| name.strip_suffix(ending)).map(PathBuf::from);
        let shapes = || {
            let (stem, _) = shapefile::part_of(&name).filter(|&(_, ending)| ending != "shp")?;
            Parts::around(Path::new(&format!("{stem}.shp"))).0.remove("shp")
        };
        journal.or_else(shapes).and_then(|main| main.canonicalize().ok()).is_some_and(|main| files.contains(&main))
    }

    /// Where it lies, if it is a file on disk.
    pub fn path(&self) -> Option<&Path> {
        matches!(self.origin, Origin::Disk).then_some(&self.name)
    }

    fn walk(path: &Path, found: &mut Vec<Self>, seen: &mut BTreeSet<PathBuf>, progress: &Progress) -> Result<()> {
        progress.check()?;
        if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            return Ok(());
        }
        let kind = fs::metadata(path).ok();
        if let Some(entries) = fs::read_dir(path).ok().filter(|_| !is_geodatabase(path)) {
            let entries = entries.flatten().filter(|entry| !is_hidden(&entry.file_name().to_string_lossy()));
            let inside: BTreeSet<PathBuf> = entries.map(|entry| entry.path()).collect();
            return inside.iter().try_for_each(|path| Self::walk(path, found, seen, progress));
        }
        // What cannot be opened is listed too, and named when it fails. A pipe in a folder would wait for ever.
        if kind.as_ref().is_none_or(|kind| kind.is_file() || kind.is_dir()) {
            found.push(Self { name: path.to_owned(), size: kind.map_or(0, |kind| kind.len()), origin: Origin::Disk });
        }
        Ok(())
    }

    fn piped(path: &Path) -> io::Result<Self> {
        #[cfg(unix)]
        if !std::os::unix::fs::FileTypeExt::is_fifo(&fs::metadata(path)?.file_type()) {
            return Err(io::Error::other("it is a device, not a file or a pipe"));
        }
        let mut copy = NamedTempFile::new()?;
        let size = io::copy(&mut File::open(path)?, &mut copy)?;
        Ok(Self { name: path.to_owned(), size, origin: Origin::Piped(copy) })
    }

    pub fn open(&self) -> Result<Store<'a>, String> {
        let file = match &self.origin {
            Origin::Memory(bytes) => return Ok(Store::Memory(bytes)),
            Origin::Piped(copy) => copy.reopen(),
            Origin::Disk if is_geodatabase(&self.name) => return Err(GEODATABASE.into()),
            Origin::Disk => File::open(&self.name),
        };
        file.map(Store::File).map_err(|cause| plain(&cause))
    }

    /// `None` if it cannot be read, or once `stop` is set.
    pub fn sha256(&self, stop: &AtomicBool, progress: &Progress) -> Option<String> {
        let store = self.open().ok()?;
        let (mut reader, mut hash, mut buffer) = (store.reader(), Sha256::new(), vec![0; 1 << 18]);
        while !stop.load(Relaxed) && progress.check().is_ok() {
            match reader.read(&mut buffer).ok()? {
                0 => return Some(format!("{:x}", hash.finalize())),
                length => hash.update(&buffer[..length]),
            }
        }
        None
    }
}

fn is_geodatabase(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "gdb") && path.is_dir()
}

fn plain(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        io::ErrorKind::PermissionDenied => "permission to read it was denied".into(),
        _ => cause.to_string(),
    }
}
