//! Keeps the spare copy of unsaved work, and the preferences, up to date on disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use eframe::egui::Context;

use super::preferences::Preferences;
use crate::error::{Error, Result};
use crate::jobs::Worker;
use crate::project::{Abandoned, Autosave, Project};
use crate::ui::message::spawn;

/// The least seconds between two spare copies. A large project waits longer, so that a tenth of the time goes on it.
const PAUSE: f64 = 2.0;

/// Where the window keeps its own files. Without a home folder it keeps none.
#[derive(Clone, Default)]
pub struct Home {
    pub preferences: Option<PathBuf>,
    pub recovery: Option<PathBuf>,
}

impl Home {
    pub fn of_user() -> Self {
        let folders = directories::ProjectDirs::from("", "", "wakeline");
        let preferences = folders.map(|folders| folders.config_dir().join("preferences.json"));
        Self { preferences, recovery: Autosave::default_folder() }
    }
}

pub struct Autosaver {
    home: Home,
    autosave: Option<Arc<Autosave>>,
    /// What the spare copy holds, or will once `sparing` ends.
    spared: Option<Project>,
    /// With the time that it began.
    sparing: Option<(Worker<()>, f64)>,
    not_before: f64,
    has_warned: bool,
    stored: Preferences,
    storing: Option<Worker<()>>,
}

impl Autosaver {
    /// Touches the disk, so it is made before the first frame.
    pub fn new(home: Home, stored: Preferences) -> (Self, Result<Vec<Abandoned>>) {
        let abandoned = home.recovery.as_deref().map(Autosave::abandoned).unwrap_or_default();
        let (autosave, abandoned) = match home.recovery.as_deref().map(Autosave::new).transpose() {
            Ok(autosave) => (autosave.map(Arc::new), Ok(abandoned)),
            Err(error) => (None, Err(error)),
        };
        let autosaver = Self {
            home,
            autosave,
            spared: None,
            sparing: None,
            not_before: 0.0,
            has_warned: false,
            stored,
            storing: None,
        };
        (autosaver, abandoned)
    }

    #[cfg(test)]
    pub fn holds(&self, project: &Project) -> bool {
        self.spared.as_ref() == Some(project)
    }

    pub fn is_busy(&self) -> bool {
        self.sparing.is_some() || self.storing.is_some()
    }

    /// Makes the spare copy match `unsaved`, in due course. Returns the first of a run of failures.
    pub fn spare(&mut self, ctx: &Context, unsaved: Option<&Project>, origin: Option<&Path>) -> Option<Error> {
        let now = ctx.input(|input| input.time);
        let mut failure = None;
        if let Some((worker, began)) = &self.sparing {
            failure = worker.poll()?.err();
            self.not_before = now + PAUSE.max(9.0 * (now - began));
            self.sparing = None;
            if std::mem::replace(&mut self.has_warned, failure.is_some()) {
                failure = None;
            }
        }
        if let Some(autosave) = self.autosave.clone().filter(|_| self.spared.as_ref() != unsaved) {
            if unsaved.is_some() && now < self.not_before {
                ctx.request_repaint_after_secs((self.not_before - now) as f32);
                return failure;
            }
            self.spared = unsaved.cloned();
            let (project, origin) = (self.spared.clone(), origin.map(Path::to_owned));
            let worker = spawn(ctx, move |progress| match project {
                Some(project) => autosave.write(&project, origin.as_deref(), progress),
                None => {
                    autosave.discard();
                    Ok(())
                }
            });
            self.sparing = Some((worker, now));
        }
        failure
    }

    /// Takes over a recovered copy, so that the work is never without one.
    pub fn adopt(&mut self, copy: Abandoned, project: &Project) {
        let (old, writing) = (self.autosave.replace(Arc::new(copy.adopt())), self.sparing.take());
        self.spared = Some(project.clone());
        std::thread::spawn(move || discard(old, writing.map(|(worker, _)| worker)));
    }

    pub fn store(&mut self, ctx: &Context, preferences: &Preferences) {
        // Preferences that cannot be written are not worth interrupting the work for.
        self.storing.take_if(|worker| worker.poll().is_some());
        let settled = self.storing.is_none() && !ctx.input(|input| input.pointer.any_down());
        if let Some(path) = self.home.preferences.clone().filter(|_| settled && self.stored != *preferences) {
            self.stored = preferences.clone();
            let preferences = preferences.clone();
            self.storing = Some(spawn(ctx, move |_| preferences.save(&path)));
        }
    }

    /// Waits on the disk, so it is called after the last frame. `unsaved` is work that nobody agreed to give up.
    pub fn finish(&mut self, preferences: &Preferences, unsaved: Option<(&Project, Option<&Path>)>) {
        self.storing.take().into_iter().for_each(wait_for);
        let _ = self.home.preferences.as_ref().map(|path| preferences.save(path));
        let (autosave, writing) = (self.autosave.take(), self.sparing.take().map(|(worker, _)| worker));
        match (unsaved, autosave) {
            (Some((project, origin)), Some(autosave)) => {
                writing.into_iter().for_each(wait_for);
                let _ = autosave.write(project, origin, &Default::default());
            }
            (_, autosave) => discard(autosave, writing),
        }
    }
}

fn wait_for(worker: Worker<()>) {
    worker.progress().cancel();
    while worker.poll().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn discard(autosave: Option<Arc<Autosave>>, writing: Option<Worker<()>>) {
    writing.into_iter().for_each(wait_for);
    autosave.inspect(|autosave| autosave.discard());
}
