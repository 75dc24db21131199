//! The window's state, and the one place where it changes.

mod actions;
mod autosaver;
mod dialogs;
mod document;
mod feed_form;
mod help;
mod layout;
mod pipeline;
mod preferences;
mod status_bar;
mod toasts;
mod top_bar;
mod viewer;
mod watching;
mod welcome;
mod work;

pub use autosaver::Home;
pub use preferences::Preferences;

use std::collections::VecDeque;
use std::sync::Weak;

use eframe::egui::{Context, Popup, Ui, ViewportCommand};

use self::autosaver::Autosaver;
use self::dialogs::Dialog;
use self::document::{Document, Leaving};
use self::pipeline::{Pipeline, Reading};
use self::toasts::Toasts;
use self::viewer::Viewer;
use super::evaluate::EvaluateStep;
use super::logbook::LogbookStep;
use super::map::MapView;
use super::message::spawn;
use super::path_dialog::PathDialog;
use super::review::ReviewStep;
use super::traffic::TrafficStep;
use super::train::TrainStep;
use super::widgets::Tone;
use super::{Cx, Message, Start, Step, StepView, theme};
use crate::error::Error;
use crate::jobs::{Progress, Worker};
use crate::project::{Edit, Project, Settings};
use crate::store::Source;
use crate::ui::lanes::LanesStep;

#[derive(Default)]
pub struct Steps {
    pub traffic: TrafficStep,
    pub lanes: LanesStep,
    pub train: TrainStep,
    pub review: ReviewStep,
    pub evaluate: EvaluateStep,
    pub logbook: LogbookStep,
}

impl Steps {
    fn all(&mut self) -> [&mut dyn StepView; 6] {
        [&mut self.traffic, &mut self.lanes, &mut self.train, &mut self.review, &mut self.evaluate, &mut self.logbook]
    }

    fn get(&mut self, step: Step) -> &mut dyn StepView {
        self.all()[step as usize]
    }
}

pub struct App {
    pub project: Project,
    pub step: Step,
    pub steps: Steps,
    pub map: MapView,
    pub preferences: Preferences,
    /// What each new project starts with.
    first_settings: Settings,
    document: Document,
    autosaver: Autosaver,
    pipeline: Pipeline,
    viewer: Viewer,
    watching: Option<watching::Watching>,
    /// Parts of a feed's journal that the project holds, and its file does not yet.
    recorded: Vec<crate::watch::Segment>,
    /// The same, where the file was busy. They go with the next recording.
    postponed: Vec<crate::watch::Segment>,
    /// A sample is being opened to be replayed.
    replays_when_ready: bool,
    /// Work outside the pipeline, with its title.
    jobs: Vec<(String, Worker<Message>)>,
    watched: Vec<(Progress, Weak<()>)>,
    outbox: Vec<Message>,
    /// The first is on show.
    dialogs: VecDeque<Dialog>,
    path_dialog: Option<Box<PathDialog>>,
    feed_form: Option<feed_form::FeedForm>,
    toasts: Toasts,
    /// The reading that failed last, which an answer from the analyst may settle.
    unsettled: Option<Box<Reading>>,
    after_saving: Option<Leaving>,
    /// The step on show follows the pipeline, until the analyst takes over.
    following: bool,
    /// The Traffic step shows in place of the welcome page, to set filters before opening anything.
    preparing: bool,
    quitting: bool,
    keys_free: bool,
    /// A text field had the focus as the last frame ended. Escape takes it away before a frame begins.
    was_typing: bool,
    title: String,
}

impl App {
    pub fn new(ctx: &Context, start: Start, home: Home, preferences: Preferences) -> Self {
        theme::install(ctx);
        let (autosaver, abandoned) = Autosaver::new(home, preferences.clone());
        let mut app = Self {
            project: Project::new(start.settings.clone()),
            first_settings: start.settings,
            step: Step::default(),
            steps: Steps::default(),
            map: MapView::default(),
            preferences,
            document: Document::default(),
            autosaver,
            pipeline: Pipeline::default(),
            viewer: Viewer::default(),
            watching: None,
            recorded: Vec::new(),
            postponed: Vec::new(),
            replays_when_ready: false,
            jobs: Vec::new(),
            watched: Vec::new(),
            outbox: vec![Message::Open(start.paths)],
            dialogs: VecDeque::new(),
            path_dialog: None,
            feed_form: None,
            toasts: Toasts::default(),
            unsettled: None,
            after_saving: None,
            following: false,
            preparing: false,
            quitting: false,
            keys_free: true,
            was_typing: false,
            title: String::new(),
        };
        app.map.layers = app.preferences.layers.clone();
        app.apply_theme(ctx);
        match abandoned {
            Ok(abandoned) => app.dialogs.extend(abandoned.into_iter().map(Dialog::Recover)),
            Err(error) => app.warn_of_autosave(ctx, &error),
        }
        if let Some(sample) = start.sample {
            app.leave(ctx, Leaving::Read(Source::Sample(sample)));
        }
        app
    }

    pub fn send(&mut self, message: Message) {
        self.outbox.push(message);
    }

    /// Lends the steps and the map to a view, with the context that it reads and writes.
    fn view<R>(&mut self, ctx: &Context, show: impl FnOnce(&mut Steps, &mut MapView, &mut Cx) -> R) -> R {
        let mut cx = Cx {
            ctx,
            project: &self.project,
            step: self.step,
            running: self.pipeline.progress(),
            watch: self.watching.as_ref().map(|watching| &watching.status),
            keys_free: self.keys_free,
            remembered: &self.preferences.remembered,
            outbox: &mut self.outbox,
        };
        show(&mut self.steps, &mut self.map, &mut cx)
    }

    fn apply(&mut self, ctx: &Context, message: Message) {
        match message {
            Message::Run(command) => self.run(ctx, command),
            Message::Open(paths) => self.open(ctx, paths),
            Message::Add(paths) => self.add_files(ctx, paths),
            Message::SaveTo(path) => {
                let then = self.after_saving.take();
                self.save_to(ctx, path, then);
            }
            Message::Reread => self.reread(ctx),
            Message::Retry => self.retry(ctx),
            Message::Edit(edit) => self.edit(ctx, edit, Tone::Info),
            Message::Start(title, work) => self.jobs.push((title, spawn(ctx, work))),
            Message::Watch(progress, alive) => self.watched.push((progress, alive)),
            Message::WatchFeeds(feeds) => self.start_watch(ctx, feeds),
            Message::SaveToWatch => self.save(ctx, false, Some(Leaving::ToWatch)),
            Message::AskPath(request) => {
                let folder = self.preferences.folder.clone().or_else(|| std::env::current_dir().ok());
                let use_system = !self.preferences.own_file_dialog;
                self.path_dialog = Some(PathDialog::new(ctx, request, folder.unwrap_or_default(), use_system));
            }
            Message::Fit(area) => self.map.fit(area),
            Message::Inspect(finding) => {
                self.show(Step::Review);
                self.view(ctx, |steps, _, cx| steps.review.inspect(cx, *finding));
            }
            Message::ShowVessel(ship) => {
                self.show(Step::Logbook);
                self.steps.logbook.choose(ship);
            }
            Message::Saved(path) => self.toasts.add_saved(ctx, &path),
            Message::Say(tone, text) => self.toasts.add(ctx, tone, text),
            Message::Tell(heading, text) => self.dialogs.push_back(Dialog::Notice(heading, text)),
            Message::Remember(key, value) => drop(self.preferences.remembered.insert(key, value)),
            Message::All(messages) => {
                for message in messages {
                    self.apply(ctx, message);
                    // What a message asks for in turn comes before the next one.
                    self.apply_outbox(ctx);
                }
            }
        }
    }

    /// Whatever the project has to say of the edit is said in this tone.
    fn edit(&mut self, ctx: &Context, edit: Edit, tone: Tone) {
        match self.project.edit(edit) {
            Ok(said) => said.into_iter().for_each(|text| self.toasts.add(ctx, tone, text)),
            Err(error) => self.fail("The change was not made", &error),
        }
    }

    fn apply_outbox(&mut self, ctx: &Context) {
        if !self.outbox.is_empty() {
            let messages = std::mem::take(&mut self.outbox);
            self.apply(ctx, Message::All(messages));
            ctx.request_repaint();
        }
        self.advance(ctx);
    }

    fn fail(&mut self, heading: &str, error: &Error) {
        if *error != Error::Cancelled {
            self.dialogs.push_back(Dialog::Failure(heading.to_owned(), error.clone()));
        }
    }

    fn warn_of_autosave(&mut self, ctx: &Context, error: &Error) {
        self.toasts.add(ctx, Tone::Warning, format!("Autosave is not working, so save often. {error}"));
    }

    fn keep(&mut self, ctx: &Context) {
        self.preferences.layers.clone_from(&self.map.layers);
        self.autosaver.store(ctx, &self.preferences);
        let unsaved = self.is_unsaved();
        if let Some(error) = self.autosaver.spare(ctx, unsaved.then_some(&self.project), self.document.path()) {
            self.warn_of_autosave(ctx, &error);
        }
        let mark = if unsaved { "*" } else { "" };
        let title = self.name().map_or("Wakeline".into(), |name| format!("{name}{mark} – Wakeline"));
        if self.title != title {
            self.title.clone_from(&title);
            ctx.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

impl eframe::App for App {
    /// Runs while the window is hidden too, so that the pipeline goes on and closing still asks.
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        if ctx.input(|input| input.viewport().close_requested()) && !self.quitting && self.is_unsaved() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            self.leave(ctx, Leaving::Quit);
        }
        self.poll(ctx);
        self.apply_outbox(ctx);
        self.keep(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        let ctx = &ui.ctx().clone();
        let modal = ctx.memory(|memory| memory.top_modal_layer().is_some());
        self.keys_free = !modal && !self.was_typing && !ctx.text_edit_focused() && !Popup::is_any_open(ctx);
        if !modal {
            self.take_input(ctx);
        }
        self.view(ctx, |steps, _, cx| steps.all().into_iter().for_each(|step| step.frame(ctx, cx)));
        self.lay_out(ui);
        self.show_dialogs(ctx);
        self.was_typing = ctx.text_edit_focused();
        self.apply_outbox(ctx);
        self.keep(ctx);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        let unsaved = (self.is_unsaved() && !self.quitting).then(|| (&self.project, self.document.path()));
        self.autosaver.finish(&self.preferences, unsaved);
    }
}
