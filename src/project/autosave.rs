//! Unsaved work, kept aside and offered back after a crash.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use super::files::unwritable;
use super::{EXTENSION, Lock, Project, write_bytes};
use crate::error::Result;
use crate::jobs::Progress;

/// One window's spare copy, which holds only what the project's own file lacks. It outlives the process unless [`Autosave::discard`] is called.
#[derive(Debug)]
pub struct Autosave {
    path: PathBuf,
    /// Writing happens on a worker, and must not cross with discarding.
    turn: Mutex<()>,
    _lock: Lock,
}

/// A spare copy whose window is gone.
#[derive(Debug)]
pub struct Abandoned {
    /// The project file that the work belongs to, if it was ever saved.
    pub origin: Option<PathBuf>,
    /// Unix seconds.
    pub written: f64,
    copy: Autosave,
}

impl Autosave {
    /// Where the user's spare copies are kept.
    pub fn default_folder() -> Option<PathBuf> {
        directories::ProjectDirs::from("", "", "wakeline").map(|dirs| dirs.data_local_dir().join("recovery"))
    }

    /// Reserves a name in `folder`. Nothing is written until [`Autosave::write`].
    pub fn new(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos();
        Self::at(folder.join(format!("{now}-{}.{EXTENSION}", std::process::id())))
    }

    fn at(path: PathBuf) -> Result<Self> {
        Ok(Self { _lock: Lock::acquire(&path)?, path, turn: Mutex::new(()) })
    }

    /// Replaces the spare copy. This waits on the disk, so the window calls it on a worker.
    pub fn write(&self, project: &Project, origin: Option<&Path>, progress: &Progress) -> Result<()> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        project.save_spare(&self.path, origin, progress)?;
        let origin = origin.and_then(|origin| std::path::absolute(origin).ok());
        write_bytes(&self.origin_note(), origin.as_deref().and_then(Path::to_str).unwrap_or_default().as_bytes())
    }

    /// Removes the spare copy, once the work is saved or given up. Cancel a running write first, or this waits for it.
    pub fn discard(&self) {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(super::format::journal_of(&self.path));
        let _ = fs::remove_file(self.origin_note());
    }

    fn origin_note(&self) -> PathBuf {
        self.path.with_extension("origin")
    }

    /// The spare copies in `folder` that no running window owns, newest first. Each is held until dropped.
    pub fn abandoned(folder: &Path) -> Vec<Abandoned> {
        let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let copies = paths.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        let mut found: Vec<Abandoned> = copies
            .filter_map(|path| {
                let copy = Self::at(path).ok()?;
                let written = fs::metadata(&copy.path).ok()?.modified().ok()?.duration_since(UNIX_EPOCH).ok()?;
                let origin = fs::read_to_string(copy.origin_note()).ok().filter(|origin| !origin.is_empty());
                Some(Abandoned { origin: origin.map(PathBuf::from), written: written.as_secs_f64(), copy })
            })
            .collect();
        found.sort_by(|a, b| b.written.total_cmp(&a.written));
        found
    }
}

impl Abandoned {
    pub fn open(&self, progress: &Progress) -> Result<Project> {
        Project::open_spare(&self.copy.path, self.origin.as_deref(), progress)
    }

    /// Makes it this window's spare copy, so that the recovered work is never without one.
    pub fn adopt(self) -> Autosave {
        self.copy
    }

    pub fn discard(self) {
        self.copy.discard();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_is_offered_back_only_once_its_window_is_gone() {
        let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
        let mut project = Project::default();
        project.settings.thresholds.alarm_rate = 7.0;
        let origin = folder.path().join("elsewhere/strait.wakeline");
        let autosave = Autosave::new(folder.path()).unwrap();
        autosave.write(&project, Some(&origin), &progress).unwrap();
        assert!(Autosave::abandoned(folder.path()).is_empty());

        drop(autosave);
        let found = Autosave::abandoned(folder.path()).pop().unwrap();
        assert_eq!(found.origin, Some(origin));
        assert_eq!(found.open(&progress).unwrap().settings.thresholds.alarm_rate, 7.0);
        assert!(Autosave::abandoned(folder.path()).is_empty(), "a second window must not be offered it too");

        found.discard();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
