//! How views ask for changes. The window applies their messages in order, at the end of the frame.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use eframe::egui::{Context, Key};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::widgets::Tone;
use super::{Command, Step};
use crate::ais::ShipId;
use crate::detect::Finding;
use crate::error::Result;
use crate::geo::Area;
use crate::jobs::{Progress, Worker};
use crate::project::{Edit, Project};
use crate::watch::{Feed, LiveShip, SharedHealth};

pub type Work<T = Message> = Box<dyn FnOnce(&Progress) -> Result<T> + Send>;

pub enum Message {
    Run(Command),
    /// Opens a project, or starts one from AIS files and folders.
    Open(Vec<PathBuf>),
    /// Adds AIS files to the project as a batch, and scores them with its models.
    Add(Vec<PathBuf>),
    SaveTo(PathBuf),
    /// Reads the viewed batch again, with the project's present read options, and runs the later steps.
    Reread,
    /// Repeats the reading that failed last, with the answers that the project now has.
    Retry,
    /// Changes the project. Whatever that outdates shows as stale.
    Edit(Edit),
    /// Runs work on a worker, then applies its message. A failure is shown under the title.
    Start(String, Work),
    /// Shows a view's own worker in the status bar for as long as the token lives.
    Watch(Progress, Weak<()>),
    /// Begins a watch on live feeds.
    WatchFeeds(Vec<Feed>),
    /// Saves the project, and then asks for the feeds again.
    SaveToWatch,
    AskPath(PathRequest),
    Fit(Area),
    /// Shows a finding of the viewed traffic in the Review step, whether it is listed or not.
    Inspect(Box<Finding>),
    /// Shows a vessel's page in the Logbook step.
    ShowVessel(ShipId),
    /// A passing word in the corner of the window. A warning or an error stays until it is closed.
    Say(Tone, String),
    /// Says that a file has been written, and offers to open a report.
    Saved(PathBuf),
    /// A heading and a text that is too long for a corner.
    Tell(String, String),
    /// Keeps a value with the user's preferences.
    Remember(String, serde_json::Value),
    All(Vec<Message>),
}

impl Message {
    pub fn start(title: &str, work: impl FnOnce(&Progress) -> Result<Self> + Send + 'static) -> Self {
        Self::Start(title.to_owned(), Box::new(work))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Pick {
    File,
    Files,
    Folder,
    /// A file to write, with the name to suggest.
    Save(String),
}

pub struct PathRequest {
    pub title: String,
    pub pick: Pick,
    /// Empty where any file will do.
    pub extensions: &'static [&'static str],
    /// Given at least one path.
    pub then: Box<dyn FnOnce(Vec<PathBuf>) -> Message + Send>,
}

/// What views are shown of a watch.
pub struct WatchStatus {
    pub health: SharedHealth,
    pub ships: Vec<LiveShip>,
    pub is_replay: bool,
    /// Its feeds have not ended.
    pub is_running: bool,
}

/// What a view reads, and its way to ask for changes.
pub struct Cx<'a> {
    pub ctx: &'a Context,
    pub project: &'a Project,
    /// The step on show.
    pub step: Step,
    /// The progress of the pipeline's running stage, if one runs.
    pub running: Option<&'a Progress>,
    pub watch: Option<&'a WatchStatus>,
    /// No dialog, menu or text field wants the keyboard.
    pub keys_free: bool,
    pub(super) remembered: &'a BTreeMap<String, serde_json::Value>,
    pub(super) outbox: &'a mut Vec<Message>,
}

impl Cx<'_> {
    pub fn send(&mut self, message: Message) {
        self.outbox.push(message);
    }

    pub fn run(&mut self, command: Command) {
        self.send(Message::Run(command));
    }

    pub fn edit(&mut self, edit: Edit) {
        self.send(Message::Edit(edit));
    }

    pub fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.send(Message::Say(tone, text.into()));
    }

    /// Whether what is on view is the present of a watch.
    pub fn is_live(&self) -> bool {
        self.project.viewed().is_some_and(|view| view.period() == crate::project::Period::Live)
    }

    /// Whether a plain key was pressed as a shortcut, and not typed into a field.
    pub fn pressed(&self, key: Key) -> bool {
        self.keys_free && self.ctx.input(|input| input.modifiers.is_none() && input.key_pressed(key))
    }

    /// Runs work whose outcome the view keeps and polls for itself. The status bar shows it once it names a stage.
    pub fn spawn<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Worker<T> {
        let (ctx, token) = (self.ctx.clone(), Arc::new(()));
        let alive = Arc::downgrade(&token);
        let worker = Worker::spawn(work, move || {
            ctx.request_repaint();
            drop(token);
        });
        self.send(Message::Watch(worker.progress().clone(), alive));
        worker
    }

    /// Asks for a file to read, and reads it on a worker.
    pub fn open_file(
        &mut self,
        title: &str,
        extensions: &'static [&'static str],
        read: impl FnOnce(&Path, &Progress) -> Result<Message> + Send + 'static,
    ) {
        self.send(with_path(title, Pick::File, extensions, read));
    }

    /// Asks where to write a file, suggesting `name`, and writes it on a worker.
    pub fn save_file(
        &mut self,
        title: &str,
        name: &str,
        extensions: &'static [&'static str],
        write: impl FnOnce(&Path, &Progress) -> Result<()> + Send + 'static,
    ) {
        self.send(with_path(title, Pick::Save(name.to_owned()), extensions, |path, progress| {
            write(path, progress).map(|()| Message::Saved(path.to_owned()))
        }));
    }

    /// Keeps a value across runs of the program.
    pub fn remember(&mut self, key: &str, value: &impl Serialize) {
        self.outbox.extend(serde_json::to_value(value).map(|value| Message::Remember(key.to_owned(), value)));
    }

    pub fn recall<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(self.remembered.get(key)?).ok()
    }
}

fn with_path(
    title: &str,
    pick: Pick,
    extensions: &'static [&'static str],
    work: impl FnOnce(&Path, &Progress) -> Result<Message> + Send + 'static,
) -> Message {
    let name = title.to_owned();
    let then = Box::new(move |paths: Vec<PathBuf>| Message::start(&name, move |progress| work(&paths[0], progress)));
    Message::AskPath(PathRequest { title: title.to_owned(), pick, extensions, then })
}

/// Starts a worker that wakes the window when it ends.
pub fn spawn<T: Send + 'static>(
    ctx: &Context,
    work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
) -> Worker<T> {
    let ctx = ctx.clone();
    Worker::spawn(work, move || ctx.request_repaint())
}
