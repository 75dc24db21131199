//! Writing a file so that a crash or a full disk leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

const PARTIAL: &str = ".partial";

/// Writes `path` under a temporary name, syncs it and renames it. On any failure the old file stays as it was.
pub fn write_file(path: &Path, write: impl FnOnce(&mut Draft) -> Result<()>) -> Result<()> {
    let mut draft = Draft::new(path)?;
    let written = write(&mut draft);
    draft.explain(written)?;
    draft.finish()
}

/// [`write_file`] for bytes that are already in memory.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_file(path, |draft| draft.write_all(bytes).map_err(Error::other))
}

/// As [`write_file`], for a library that opens the draft by its name.
///
/// The draft is not locked meanwhile, so the caller holds the file's [`super::Lock`], or another process may sweep it.
pub(super) fn replace_file(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let mut draft = Draft::new(path)?;
    if let Some((temporary, _)) = &draft.rename {
        // On Windows, macOS and network folders this lock would keep the library's own out.
        let _ = temporary.as_file().unlock();
        write(temporary.path())?;
    } else {
        // A device or a pipe gets a copy of a file that was made elsewhere.
        let mut scratch = NamedTempFile::new().map_err(|error| unwritable(path, &error))?;
        write(scratch.path())?;
        let copied = io::copy(&mut scratch, &mut draft).map_err(Error::other);
        draft.explain(copied)?;
    }
    draft.finish()
}

/// Fails for a file that is marked read-only, which the system lets some users write all the same.
pub(super) fn check_writable(path: &Path) -> Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_file() && found.permissions().readonly() => {
            Err(unwritable(path, &ErrorKind::PermissionDenied.into()))
        }
        _ => Ok(()),
    }
}

/// A file being written. Dropped unfinished, it leaves no trace.
pub struct Draft {
    path: PathBuf,
    writer: BufWriter<File>,
    /// The temporary file and its final place. Devices and pipes have none, and are written in place.
    rename: Option<(NamedTempFile, PathBuf)>,
    /// Libraries rewrap what the disk said, so its first complaint is kept here.
    failure: Option<Error>,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        let (file, rename) = Self::create(path).map_err(|error| unwritable(path, &error))?;
        Ok(Self { path: path.to_owned(), writer: BufWriter::with_capacity(1 << 18, file), rename, failure: None })
    }

    fn create(path: &Path) -> io::Result<(File, Option<(NamedTempFile, PathBuf)>)> {
        let old = fs::metadata(path).ok();
        match &old {
            Some(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Some(old) if !old.is_file() => return Ok((File::options().write(true).open(path)?, None)),
            Some(old) if old.permissions().readonly() => return Err(ErrorKind::PermissionDenied.into()),
            _ => {}
        }
        // A link stays a link: the file behind it is what gets replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let prefix = format!(".{}.", short_name(&target));
        remove_abandoned(folder_of(&target), &prefix);
        let temporary = tempfile::Builder::new()
            .prefix(&prefix)
            .suffix(PARTIAL)
            .make_in(folder_of(&target), |name| File::options().write(true).create_new(true).open(name))?;
        // Both are courtesies that some file systems do not offer.
        let _ = temporary.as_file().try_lock();
        let _ = old.map(|old| temporary.as_file().set_permissions(old.permissions()));
        Ok((temporary.as_file().try_clone()?, Some((temporary, target))))
    }

    /// Replaces a writer's error with the disk's own, where the disk was the cause.
    pub fn explain<T>(&self, result: Result<T>) -> Result<T> {
        self.failure.clone().map_or(result, Err)
    }

    /// Puts the file in its place.
    pub fn finish(mut self) -> Result<()> {
        let flushed = self.flush().map_err(Error::other);
        self.explain(flushed)?;
        let Some((temporary, target)) = self.rename else { return Ok(()) };
        temporary.as_file().sync_all().map_err(|error| unwritable(&self.path, &error))?;
        temporary.persist(&target).map_err(|failed| unwritable(&self.path, &failed.error))?;
        // Makes the rename itself last through a power cut, where folders can be synced.
        let _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
        Ok(())
    }

    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        if let Some(error) = result.as_ref().err().filter(|error| error.kind() != ErrorKind::Interrupted) {
            self.failure.get_or_insert_with(|| unwritable(&self.path, error));
        }
        result
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.writer.write(bytes);
        self.watch(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = self.writer.flush();
        self.watch(result)
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file's name, cut short enough that a prefix and a suffix still make a legal one.
pub(super) fn short_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name[..name.floor_char_boundary(200)].to_owned()
}

/// Removes the drafts of this file that a killed process left. A live draft is locked, or too young to be.
fn remove_abandoned(folder: &Path, prefix: &str) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with(prefix) && name.ends_with(PARTIAL) {
            let age = entry.metadata().and_then(|found| found.modified()).ok().and_then(|time| time.elapsed().ok());
            // Network folders lock only a file that is open for writing.
            let is_free = || File::options().write(true).open(entry.path()).is_ok_and(|file| file.try_lock().is_ok());
            if age > Some(Duration::from_secs(5)) && is_free() {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full; free some space or choose another disk",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "the file or its folder is read-only; choose another place"
        }
        ErrorKind::NotFound | ErrorKind::NotADirectory => "its folder does not exist",
        ErrorKind::IsADirectory => "it is a folder; give a file's name",
        _ => &error.to_string(),
    };
    Error::file(path, format!("cannot be written: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(folder: &Path) -> Vec<String> {
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write_bytes(&path, b"old").unwrap();
        let failed =
            write_file(&path, |draft| draft.write_all(b"half").map_err(Error::other).and(Err(Error::Cancelled)));
        assert_eq!(failed, Err(Error::Cancelled));
        assert_eq!((fs::read(&path).unwrap(), names(folder.path())), (b"old".to_vec(), vec!["out.csv".to_owned()]));
    }

    #[test]
    fn a_full_disk_is_named_even_when_the_writer_hides_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write_bytes(&path, b"old").unwrap();
        let failed = write_file(&path, |draft| {
            let _ = draft.watch::<()>(Err(ErrorKind::StorageFull.into()));
            Ok(())
        });
        assert!(failed.unwrap_err().to_string().contains("out.csv: cannot be written: the disk is full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }

    #[test]
    fn impossible_places_are_explained() {
        let folder = tempfile::tempdir().unwrap();
        let guarded = folder.path().join("guarded.csv");
        write_bytes(&guarded, b"old").unwrap();
        let mut permissions = fs::metadata(&guarded).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&guarded, permissions).unwrap();
        let places = [
            (guarded, "read-only"),
            (folder.path().join("no/a.csv"), "does not exist"),
            (folder.path().into(), "a folder"),
        ];
        for (path, cause) in places {
            assert!(write_bytes(&path, b"new").unwrap_err().to_string().contains(cause), "{cause}");
        }
    }

    #[test]
    fn drafts_of_the_dead_are_swept_and_those_of_the_living_are_not() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        let long_ago = std::time::SystemTime::now() - Duration::from_secs(60);
        let living = Draft::new(&path).unwrap();
        living.writer.get_ref().set_modified(long_ago).unwrap();
        File::create(folder.path().join(".a.dead.partial")).unwrap().set_modified(long_ago).unwrap();
        write_bytes(&path, b"new").unwrap();
        living.finish().unwrap();
        assert_eq!(names(folder.path()), ["a"]);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real"), folder.path().join("link"));
        write_bytes(&real, b"old").unwrap();
        std::os::unix::fs::symlink(&real, &link).unwrap();
        write_bytes(&link, b"new").unwrap();
        assert!(link.is_symlink() && fs::read(&real).unwrap() == b"new");
    }
}
