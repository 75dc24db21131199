//! The questions that the window asks, and the failures that it reports.

use std::path::PathBuf;

use eframe::egui::{Context, Label, ScrollArea, Ui};

use super::document::Leaving;
use super::{App, help};
use crate::error::Error;
use crate::project::Abandoned;
use crate::store::Source;
use crate::ui::path_dialog::Outcome;
use crate::ui::widgets;
use crate::words;

pub enum Dialog {
    /// A heading and its cause.
    Failure(String, Error),
    Unsaved(Leaving),
    Recover(Abandoned),
    /// A heading and its text.
    Notice(String, String),
    /// Files were opened while a project is open.
    AddOrStart(Vec<PathBuf>),
    Shortcuts,
    About,
}

/// Which of a dialog's buttons was pressed.
#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Main,
    Other,
    /// The last button, or Escape.
    Neither,
}

impl App {
    pub(super) fn show_dialogs(&mut self, ctx: &Context) {
        if let Some(dialog) = self.path_dialog.take() {
            match dialog.show(ctx) {
                Outcome::Waiting(dialog) => self.path_dialog = Some(dialog),
                Outcome::Chosen(message, folder) => {
                    self.preferences.set_folder(&folder);
                    self.send(message);
                }
                Outcome::Cancelled => {
                    self.after_saving = None;
                    ctx.request_repaint();
                }
            }
        } else if let Some(form) = &mut self.feed_form {
            let (is_saved, mut answer) = (self.document.path().is_some(), None);
            if widgets::dialog(ctx, "Watch a live feed", 440.0, |ui| answer = form.show(ui, is_saved))
                || answer.is_some()
            {
                self.feed_form = None;
                self.outbox.extend(answer);
            }
        } else if let Some(dialog) = self.dialogs.pop_front() {
            match self.ask_about(ctx, &dialog) {
                Some(answer) => self.answer(ctx, dialog, answer),
                None => self.dialogs.push_front(dialog),
            }
        }
    }

    fn ask_about(&mut self, ctx: &Context, dialog: &Dialog) -> Option<Answer> {
        let say = |text: String| move |ui: &mut Ui| drop(ui.add(Label::new(text).selectable(true)));
        match dialog {
            Dialog::Failure(heading, error) => {
                let cause = if matches!(error, Error::Other(_)) { sentence(error) } else { error.to_string() };
                question(ctx, heading, 480.0, say(cause), &["OK"])
            }
            Dialog::Unsaved(_) => {
                let text = format!("“{}” has work that is not saved.", self.name().unwrap_or_default());
                question(ctx, "Save your work?", 420.0, say(text), &["Save", "Don't save", "Cancel"])
            }
            Dialog::Recover(copy) => {
                let of = copy.origin.as_ref().map_or("a new project".into(), |path| path.display().to_string());
                let when = words::time(copy.written);
                let text =
                    format!("Wakeline stopped before your work on {of} was saved. It kept a copy at {when} UTC.");
                question(ctx, "Recover unsaved work?", 460.0, say(text), &["Recover", "Discard", "Later"])
            }
            Dialog::Notice(heading, text) => question(ctx, heading, 620.0, say(text.clone()), &["OK"]),
            Dialog::AddOrStart(paths) => {
                let text = format!(
                    "Added to this project, {} is scored at once by its lanes and models, and all that you have \
                     judged stays. A new project learns its own.",
                    Source::Files(paths.clone()).title()
                );
                let buttons = ["Add to this project", "Start a new project", "Cancel"];
                question(ctx, "Add, or start anew?", 460.0, say(text), &buttons)
            }
            Dialog::Shortcuts => {
                question(ctx, "Shortcuts", 980.0, |ui| help::shortcuts(ui, &mut self.steps), &["Close"])
            }
            Dialog::About => question(ctx, "About", 520.0, help::about, &["Close"]),
        }
    }

    fn answer(&mut self, ctx: &Context, dialog: Dialog, answer: Answer) {
        ctx.request_repaint();
        match (dialog, answer) {
            (Dialog::Unsaved(leaving), Answer::Main) => self.save(ctx, false, Some(leaving)),
            (Dialog::Unsaved(leaving), Answer::Other) => self.leave_now(ctx, leaving),
            (Dialog::Recover(copy), Answer::Main) => {
                // A window holds one project. Any other copies are offered again at the next start.
                self.dialogs.retain(|dialog| !matches!(dialog, Dialog::Recover(_)));
                self.leave(ctx, Leaving::Recover(copy));
            }
            (Dialog::Recover(copy), Answer::Other) => {
                self.send(crate::ui::Message::start("Discarding", |_| {
                    copy.discard();
                    Ok(crate::ui::Message::All(Vec::new()))
                }));
            }
            (Dialog::AddOrStart(paths), Answer::Main) => self.add_files(ctx, paths),
            (Dialog::AddOrStart(paths), Answer::Other) => self.leave(ctx, Leaving::Read(Source::Files(paths))),
            _ => {}
        }
    }
}

fn sentence(error: &Error) -> String {
    format!("{}.", crate::ui::capitalised(error.to_string().trim_end_matches('.')))
}

/// `buttons` name the [`Answer`]s, in order. Enter presses the first.
fn question(ctx: &Context, heading: &str, width: f32, body: impl FnOnce(&mut Ui), buttons: &[&str]) -> Option<Answer> {
    let mut answer = None;
    let escaped = widgets::dialog(ctx, heading, width, |ui| {
        let most = ctx.content_rect().height() - 180.0;
        ScrollArea::vertical().max_height(most).min_scrolled_height(most).show(ui, body);
        widgets::dialog_buttons(ui, |ui| {
            for (&text, meaning) in buttons.iter().zip([Answer::Main, Answer::Other, Answer::Neither]) {
                let button = if meaning == Answer::Main { widgets::default_button(ui, text) } else { ui.button(text) };
                answer = answer.or(button.clicked().then_some(meaning));
            }
        });
        answer = answer.or(widgets::entered(ui).then_some(Answer::Main));
    });
    answer.or(escaped.then_some(Answer::Neither))
}
