//! Opening, saving and leaving a project, without losing work.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{Context, ViewportCommand};

use super::pipeline::{Purpose, Reading};
use super::{App, Dialog, Steps};
use crate::error::{Error, Result};
use crate::jobs::{Progress, Worker};
use crate::project::{Abandoned, EXTENSION, Freshness, Lock, Project, Settings, Stage};
use crate::store::Source;
use crate::ui::message::{PathRequest, Pick, Work, spawn};
use crate::ui::widgets::Tone;
use crate::ui::{Message, Step};
use crate::watch::Segment;

/// Something that replaces the open project, and so waits until unsaved work is settled.
pub enum Leaving {
    Read(Source),
    Open(PathBuf),
    Recover(Abandoned),
    /// Takes in a successor that has been read.
    Arrive(Arrival),
    /// Stays, and asks for the feeds to watch, now that there is a file to record them in.
    ToWatch,
    Close,
    Quit,
}

type Arrival = Box<dyn FnOnce(&mut App) + Send>;

/// A project file, and the right to write it.
#[derive(Clone)]
pub struct Held {
    pub path: PathBuf,
    lock: Arc<Lock>,
}

impl Held {
    fn acquire(path: PathBuf, present: Option<Self>) -> Result<Self> {
        let lock = match present.filter(|present| present.lock.guards(&path)) {
            Some(present) => present.lock,
            None => Arc::new(Lock::acquire(&path)?),
        };
        Ok(Self { path, lock })
    }
}

pub enum Done {
    Opened {
        project: Box<Project>,
        file: Result<Option<Held>>,
        recovered: Option<Abandoned>,
    },
    Saved {
        saving: Box<Saving>,
        file: Held,
        then: Option<Leaving>,
    },
    SavedRecordings(Box<Saving>),
    /// Another program has the file, so these parts of a feed's journal wait for the next save.
    Postponed(Vec<Segment>),
}

/// A snapshot of the project before a save and after it. They differ if the file had changes to merge.
pub struct Saving {
    before: Project,
    after: Project,
}

impl Saving {
    fn of(before: Project, save: impl FnOnce(&mut Project) -> Result<()>) -> Result<Box<Self>> {
        let mut after = before.clone();
        save(&mut after)?;
        Ok(Box::new(Self { before, after }))
    }
}

#[derive(Default)]
pub struct Document {
    pub file: Option<Held>,
    /// The project as its file has it.
    saved: Option<Project>,
    /// The project as it was when the analyst agreed to leave it.
    left: Option<Project>,
    /// With the heading for its failure.
    working: Option<(Worker<Done>, &'static str)>,
}

impl Document {
    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.working.as_ref().map(|(worker, _)| worker.progress())
    }
}

/// By its name alone, since a frame may not wait on the disk.
fn is_project(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

impl App {
    pub fn is_unsaved(&self) -> bool {
        self.project.traffic().is_some() && self.document.saved.as_ref() != Some(&self.project)
    }

    /// The project's file name, or else its traffic's.
    pub(super) fn name(&self) -> Option<String> {
        let stem = self.document.path().and_then(Path::file_stem).map(|stem| stem.to_string_lossy().into_owned());
        stem.or_else(|| self.project.store().batches().first().map(|batch| batch.title()))
    }

    pub(super) fn open(&mut self, ctx: &Context, paths: Vec<PathBuf>) {
        match paths.as_slice() {
            [] => {}
            [path] if is_project(path) => self.leave(ctx, Leaving::Open(path.clone())),
            _ if paths.iter().any(|path| is_project(path)) => {
                self.fail(
                    "These files cannot be opened together",
                    &Error::other("open one project, or AIS files alone"),
                );
            }
            _ if self.project.traffic().is_some() => self.dialogs.push_back(Dialog::AddOrStart(paths)),
            _ => self.leave(ctx, Leaving::Read(Source::Files(paths))),
        }
    }

    pub(super) fn leave(&mut self, ctx: &Context, leaving: Leaving) {
        if self.is_unsaved() && !matches!(leaving, Leaving::ToWatch) {
            self.dialogs.retain(|dialog| !matches!(dialog, Dialog::Unsaved(_)));
            self.dialogs.push_front(Dialog::Unsaved(leaving));
        } else {
            self.leave_now(ctx, leaving);
        }
    }

    /// The open project stays until its successor has been read, so a failure loses nothing.
    pub(super) fn leave_now(&mut self, ctx: &Context, leaving: Leaving) {
        self.document.left = Some(self.project.clone());
        let present = self.document.file.clone();
        let mut open = |work: Work<Done>| {
            self.document.working = Some((spawn(ctx, work), "The project could not be opened"));
        };
        match leaving {
            Leaving::Open(path) => open(Box::new(move |progress| {
                let file = Held::acquire(path.clone(), present).map(Some);
                Ok(Done::Opened { project: Box::new(Project::open(&path, progress)?), file, recovered: None })
            })),
            Leaving::Recover(copy) => open(Box::new(move |progress| {
                let project = Box::new(copy.open(progress)?);
                let file = copy.origin.clone().map(|path| Held::acquire(path, present)).transpose();
                Ok(Done::Opened { project, file, recovered: Some(copy) })
            })),
            Leaving::Read(source) => {
                // Filters set on an empty project are meant for the files that follow.
                let settings =
                    if self.project.traffic().is_none() { &self.project.settings } else { &self.first_settings };
                self.read(ctx, Reading { source, purpose: Purpose::NewProject, settings: settings.clone() });
            }
            Leaving::Arrive(take) => take(self),
            Leaving::ToWatch => self.ask_for_feeds(ctx),
            Leaving::Close => self.begin(Project::new(self.first_settings.clone())),
            Leaving::Quit => {
                self.quitting = true;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    /// Asks again if the analyst went on working while the successor was read.
    pub(super) fn arrive(&mut self, ctx: &Context, take: impl FnOnce(&mut Self) + Send + 'static) {
        let worked = |left: Project| {
            (left.casebook(), left.lane_edits(), left.store())
                != (self.project.casebook(), self.project.lane_edits(), self.project.store())
        };
        if self.document.left.take().is_some_and(worked) {
            self.leave(ctx, Leaving::Arrive(Box::new(take)));
        } else {
            take(self);
        }
    }

    pub(super) fn add_files(&mut self, ctx: &Context, paths: Vec<PathBuf>) {
        if paths.iter().any(|path| is_project(path)) {
            return self.fail("A project cannot be added", &Error::other("add AIS files, or open the project"));
        }
        let settings = Settings { read: self.project.settings.read_added(), ..Settings::default() };
        self.read(ctx, Reading { source: Source::Files(paths), purpose: Purpose::Add, settings });
    }

    /// Replaces the project, and all that belonged to the old one.
    pub(super) fn begin(&mut self, project: Project) {
        self.pipeline.cancel();
        self.step = if project.scores().is_some() { Step::Review } else { Step::Traffic };
        (self.project, self.document, self.steps) = (project, Document::default(), Steps::default());
        (self.preparing, self.unsettled) = (false, None);
        // Work on the old project must not reach the new one.
        (self.watching, self.recorded, self.postponed) = (None, Vec::new(), Vec::new());
        self.jobs.clear();
        self.outbox.clear();
    }

    /// Saves, asking where if that is not known, and then leaves if asked to.
    pub(super) fn save(&mut self, ctx: &Context, ask: bool, then: Option<Leaving>) {
        match self.document.path().filter(|_| !ask) {
            Some(path) => self.save_to(ctx, path.to_owned(), then),
            None => {
                let name = crate::ui::file_stem(&self.name().unwrap_or_default());
                self.after_saving = then;
                self.outbox.push(Message::AskPath(PathRequest {
                    title: "Save the project".into(),
                    pick: Pick::Save(format!("{name}.{EXTENSION}")),
                    extensions: &[EXTENSION],
                    then: Box::new(|mut paths| Message::SaveTo(paths.remove(0))),
                }));
            }
        }
    }

    pub(super) fn save_to(&mut self, ctx: &Context, path: PathBuf, then: Option<Leaving>) {
        let (project, present) = (self.project.clone(), self.document.file.clone());
        let worker = spawn(ctx, move |progress| {
            let file = Held::acquire(path, present)?;
            let saving = Saving::of(project, |project| project.save(&file.path, progress))?;
            Ok(Done::Saved { saving, file, then })
        });
        self.document.working = Some((worker, "The project was not saved"));
    }

    /// Saves to the project's own file without a word, and then removes these parts of a feed's journal.
    pub(super) fn save_recordings(&mut self, ctx: &Context, segments: Vec<Segment>) {
        let (project, Some(file)) = (self.project.clone(), self.document.file.clone()) else { return };
        let worker = spawn(ctx, move |progress| {
            match Saving::of(project, |project| project.save_unless_busy(&file.path, progress)) {
                Err(Error::Busy(_)) => Ok(Done::Postponed(segments)),
                saving => {
                    let saving = saving?;
                    segments.into_iter().for_each(Segment::remove);
                    Ok(Done::SavedRecordings(saving))
                }
            }
        });
        self.document.working = Some((worker, "The feed was not saved, and waits in its journal"));
    }

    pub(super) fn poll_document(&mut self, ctx: &Context) {
        let Some((worker, heading)) = &self.document.working else { return };
        let (Some(done), heading) = (worker.poll(), *heading) else { return };
        worker.progress().take_warnings().into_iter().for_each(|text| self.toasts.add(ctx, Tone::Warning, text));
        self.document.working = None;
        match done {
            Ok(Done::Opened { project, file, recovered }) => {
                self.arrive(ctx, |app| app.take_project(*project, file, recovered))
            }
            Ok(Done::Saved { saving, file, then }) => {
                self.toasts.add(ctx, Tone::Good, format!("Saved {}", file.path.display()));
                self.take_saving(*saving);
                self.hold(Some(file));
                // Work done while it saved is asked about in turn.
                then.into_iter().for_each(|leaving| self.leave(ctx, leaving));
            }
            Ok(Done::SavedRecordings(saving)) => self.take_saving(*saving),
            Ok(Done::Postponed(segments)) => self.postponed.extend(segments),
            Err(error) => self.fail(heading, &error),
        }
    }

    fn take_saving(&mut self, Saving { before, after }: Saving) {
        self.project.take_saved(&before, &after);
        if after.store() != before.store() && self.project.learned_for(self.project.settings.detector).is_ok() {
            self.pipeline.plan(&[Stage::Score]);
        }
        self.document.saved = Some(after);
    }

    fn take_project(&mut self, project: Project, file: Result<Option<Held>>, recovered: Option<Abandoned>) {
        self.begin(project.clone());
        match recovered {
            Some(copy) => self.autosaver.adopt(copy, &project),
            None => self.document.saved = Some(project),
        }
        match file {
            Ok(file) => self.hold(file),
            Err(error) => self.fail("Opened as a copy", &error),
        }
        self.look_for_journal();
        // Findings from an earlier release are made again.
        let is_unscored = self.project.freshness(Stage::Score) != Freshness::Fresh;
        if is_unscored && self.project.learned_for(self.project.settings.detector).is_ok() {
            self.pipeline.plan(&[Stage::Score]);
            self.step = Step::Review;
        }
    }

    fn hold(&mut self, file: Option<Held>) {
        file.iter().for_each(|file| self.preferences.add_recent(&file.path));
        self.document.file = file;
    }
}
