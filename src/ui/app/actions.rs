//! What each command does, when it can be given, and the keys and drops that give it.

use std::path::PathBuf;

use eframe::egui::{Context, Event, Key, KeyboardShortcut, Modifiers, Theme, ThemePreference};
use strum::IntoEnumIterator;

use super::document::Leaving;
use super::work::ALL_STAGES;
use super::{App, Dialog};
use crate::chart::Picture;
use crate::project::{EXTENSION, Freshness, Stage, write_bytes};
use crate::samples::Sample;
use crate::store::Source;
use crate::ui::message::{PathRequest, Pick};
use crate::ui::{Command, Message, Step, file_stem};

impl App {
    pub(super) fn can(&mut self, ctx: &Context, command: Command) -> bool {
        use Command::*;
        let has_traffic = self.project.traffic().is_some();
        match command {
            Save | SaveAs => has_traffic && self.document.progress().is_none(),
            Close | ExtractLanes | FitTraffic | Search => has_traffic,
            ShowLanes | ShowTrain | ShowReview | ShowEvaluate | ShowLogbook => has_traffic,
            ExportPicture => has_traffic && !self.view(ctx, |steps, _, cx| steps.get(cx.step).regions(cx).centre),
            AddFiles | ImportVerdicts => has_traffic,
            Score => self.project.learned().is_some() && self.project.freshness(Stage::Score) != Freshness::Fresh,
            Update => self.project.next_stage().is_some(),
            WatchFeed | Replay | ReplayFaster => self.can_watch(),
            StopWatch => self.watching.is_some(),
            Train => self.project.lanes().is_some(),
            Undo | Redo => self.undo_label(ctx, command).is_some(),
            ExportReport | ExportCsv | ExportGeoJson => self.project.has_findings(),
            _ if command.is_for_review() => self.step == Step::Review && self.steps.review.can(command),
            _ => true,
        }
    }

    /// What Undo or Redo would do.
    pub(super) fn undo_label(&mut self, ctx: &Context, command: Command) -> Option<String> {
        self.view(ctx, |steps, _, cx| match command {
            Command::Undo => steps.get(cx.step).undo_label(cx),
            Command::Redo => steps.get(cx.step).redo_label(cx),
            _ => None,
        })
    }

    pub(super) fn run(&mut self, ctx: &Context, command: Command) {
        use Command::*;
        if !self.can(ctx, command) {
            return;
        }
        match command {
            OpenFiles => self.ask("Open AIS files", Pick::Files, &[], Message::Open),
            OpenFolder => self.ask("Open a folder of AIS files", Pick::Folder, &[], Message::Open),
            OpenProject => self.ask("Open a project", Pick::File, &[EXTENSION], Message::Open),
            AddFiles => self.ask("Add AIS files", Pick::Files, &[], Message::Add),
            OpenRealSample => self.leave(ctx, Leaving::Read(Source::Sample(Sample::NewYork))),
            OpenSimulatedSample => self.leave(ctx, Leaving::Read(Source::Sample(Sample::Baltic))),
            Save | SaveAs => self.save(ctx, command == SaveAs, None),
            ExportPicture => self.map.request_picture(),
            Close => self.leave(ctx, Leaving::Close),
            Quit => self.leave(ctx, Leaving::Quit),
            Undo => self.view(ctx, |steps, _, cx| steps.get(cx.step).undo(cx)),
            Redo => self.view(ctx, |steps, _, cx| steps.get(cx.step).redo(cx)),
            Update => self.pipeline.plan(ALL_STAGES),
            ExtractLanes => self.pipeline.force(ctx, &self.project, Stage::Lanes),
            Train => {
                self.pipeline.force(ctx, &self.project, Stage::Learn);
                self.pipeline.plan(&[Stage::Score]);
            }
            Score => self.pipeline.plan(&[Stage::Score]),
            WatchFeed => self.ask_for_feeds(ctx),
            Replay => self.replay(ctx, 300),
            ReplayFaster => self.replay(ctx, 1800),
            ReplaySample => {
                self.leave(ctx, Leaving::Read(Source::Sample(Sample::Baltic)));
                self.replays_when_ready = true;
            }
            StopWatch => self.stop_watch(),
            ShowTraffic => self.show(Step::Traffic),
            ShowLanes => self.show(Step::Lanes),
            ShowTrain => self.show(Step::Train),
            ShowReview => self.show(Step::Review),
            ShowEvaluate => self.show(Step::Evaluate),
            ShowLogbook => self.show(Step::Logbook),
            FitTraffic => self.map.fit_traffic(),
            SwitchTheme => {
                self.preferences.night = Some(ctx.theme() == Theme::Light);
                self.apply_theme(ctx);
            }
            ResetLayout => self.reset_layout(ctx),
            Shortcuts => self.dialogs.push_back(Dialog::Shortcuts),
            About => self.dialogs.push_back(Dialog::About),
            Search | Confirm | Dismiss | ClearVerdict | Note | Reorder | Next | Previous | Flag | Play
            | ExportReport | ExportCsv | ExportGeoJson | ImportVerdicts => {
                self.show(Step::Review);
                self.view(ctx, |steps, _, cx| steps.review.run(command, cx));
            }
        }
    }

    pub(super) fn show(&mut self, step: Step) {
        (self.step, self.following, self.preparing) = (step, false, true);
    }

    fn ask(&mut self, title: &str, pick: Pick, extensions: &'static [&'static str], then: fn(Vec<PathBuf>) -> Message) {
        self.send(Message::AskPath(PathRequest { title: title.into(), pick, extensions, then: Box::new(then) }));
    }

    pub(super) fn apply_theme(&self, ctx: &Context) {
        ctx.options_mut(|options| options.fallback_theme = Theme::Light);
        ctx.set_theme(
            self.preferences.night.map_or(ThemePreference::System, |night| Theme::from_dark_mode(night).into()),
        );
    }

    pub(super) fn export_picture(&mut self, ctx: &Context, picture: Picture) {
        let name = format!("{}.png", file_stem(&self.name().unwrap_or_default()));
        let write = |path: &_, _: &_| write_bytes(path, &picture.png()?);
        self.view(ctx, |_, _, cx| cx.save_file("Export a picture of the map", &name, &["png"], write));
    }

    /// Turns shortcuts and dropped files into messages.
    pub(super) fn take_input(&mut self, ctx: &Context) {
        let dropped: Vec<_> = ctx.input(|input| input.raw.dropped_files.iter().map(|f| f.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.send(Message::Open(dropped));
        }
        self.following &= !ctx.input(|input| input.pointer.any_pressed());
        let mut events = ctx.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| {
            let Event::Key { key, modifiers, pressed: true, .. } = *event else { return true };
            let Some(command) = self.command_for(ctx, key, modifiers) else { return true };
            // Whatever follows in this frame was typed into the field that these open.
            self.keys_free &= !matches!(command, Command::Note | Command::Search);
            self.outbox.push(Message::Run(command));
            false
        });
        ctx.input_mut(|input| input.events = events);
    }

    fn command_for(&self, ctx: &Context, key: Key, modifiers: Modifiers) -> Option<Command> {
        let is =
            |shortcut: KeyboardShortcut| shortcut.logical_key == key && modifiers.matches_exact(shortcut.modifiers);
        let unfocused = ctx.memory(|memory| memory.focused().is_none());
        let command = match key {
            Key::ArrowDown if unfocused && modifiers.is_none() => Command::Next,
            Key::ArrowUp if unfocused && modifiers.is_none() => Command::Previous,
            Key::Y if modifiers.command_only() => Command::Redo,
            // Space presses the control that has the focus.
            Key::Space if !unfocused => return None,
            _ => Command::iter().find(|command| command.shortcut().is_some_and(is))?,
        };
        let for_text = !modifiers.command || matches!(command, Command::Undo | Command::Redo);
        let elsewhere = command.is_for_review() && self.step != Step::Review;
        (!elsewhere && (self.keys_free || !for_text)).then_some(command)
    }
}
