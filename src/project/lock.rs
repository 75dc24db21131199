//! Keeps two copies of the program from overwriting each other's project.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::files::{folder_of, short_name};
use crate::error::{Error, Result};

/// The sole right to change a project file. The system releases it when the process ends, however that happens.
#[derive(Debug)]
pub struct Lock {
    project: PathBuf,
    /// `None` where no lock can be made, as in a read-only folder. Saving there gives its own message.
    held: Option<(File, PathBuf)>,
}

impl Lock {
    /// Fails only when another process holds the project. The file itself need not exist yet.
    pub fn acquire(path: &Path) -> Result<Self> {
        let project = resolved(path);
        // Saving replaces the project file, so the lock is on a file beside it.
        let beside = folder_of(&project).join(format!(".{}.lock", short_name(&project)));
        // A holder removes the file as it leaves, and a lock on a removed file guards nothing: hence the retries.
        for _ in 0..8 {
            // Windows locks no file that is open only to append.
            let writable = File::options().read(true).write(true).create(true).truncate(false).open(&beside);
            let opened = writable.or_else(|_| File::open(&beside));
            let Ok(file) = opened else { break };
            match file.try_lock() {
                Ok(()) if is_at(&file, &beside) => return Ok(Self { project, held: Some((file, beside)) }),
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    let cause = "is open in another copy of Wakeline; close it there, or save under another name";
                    return Err(Error::file(path, cause));
                }
                // Some network file systems have no locks, which must not keep a project from opening.
                Err(TryLockError::Error(_)) => {
                    let _ = fs::remove_file(&beside);
                    break;
                }
            }
        }
        Ok(Self { project, held: None })
    }

    /// Whether this is already the lock for `path`, under whatever name.
    pub fn guards(&self, path: &Path) -> bool {
        self.project == resolved(path)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((file, beside)) = &self.held {
            let _ = fs::remove_file(beside);
            let _ = file.unlock();
        }
    }
}

/// One spelling for all the names of a file, whether or not it exists.
pub fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path)
        .or_else(|_| fs::canonicalize(folder_of(path)).map(|folder| folder.join(path.file_name().unwrap_or_default())))
        .unwrap_or_else(|_| path.to_owned())
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::metadata(path)), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_holder_is_refused_under_any_name_until_the_first_leaves() {
        let folder = tempfile::tempdir().unwrap();
        let (path, alias) = (folder.path().join("a.wakeline"), folder.path().join("./a.wakeline"));
        let first = Lock::acquire(&path).unwrap();
        assert!(first.guards(&alias));
        assert!(Lock::acquire(&alias).unwrap_err().to_string().contains("open in another copy"));
        drop(first);
        drop(Lock::acquire(&alias).unwrap());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
