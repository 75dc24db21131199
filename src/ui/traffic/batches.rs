//! The project's batches of traffic: their periods, which are its history, and removing one.

use eframe::egui::{Align, Context, Layout, Ui};

use crate::project::{Edit, Period};
use crate::store::Batch;
use crate::ui::{Command, Cx, widgets};
use crate::words;

/// Batches are listed this many at a time, the newest first.
const PAGE: usize = 5;

#[derive(Default)]
pub struct BatchList {
    more_pages: usize,
    /// The number of the batch whose removal waits for a yes.
    removing: Option<u32>,
}

impl BatchList {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let command = Command::AddFiles;
        if widgets::wide_button(ui, command.label()).on_hover_text(command.tip()).clicked() {
            cx.run(command);
        }
        // Each page doubles the list, so that a year of days is a few clicks away.
        let (batches, listed) = (cx.project.store().batches(), PAGE << self.more_pages);
        for batch in batches.iter().rev().take(listed) {
            ui.push_id(batch.number, |ui| widgets::card(ui, |ui| self.batch(ui, cx, batch)));
        }
        if batches.len() > listed && ui.link(format!("Show earlier batches ({})", batches.len() - listed)).clicked() {
            self.more_pages += 1;
        }
    }

    fn batch(&mut self, ui: &mut Ui, cx: &mut Cx, batch: &Batch) {
        let (number, title) = (batch.number, batch.title());
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::icon_button(ui, "×", &format!("Remove batch {number}")).clicked() {
                    self.removing = Some(number);
                }
                let is_viewed = cx.project.viewed().is_some_and(|view| view.batch == Some(number));
                let name = widgets::list_row(ui, is_viewed, &format!("{number}. {title}"), "");
                if name.on_hover_text(format!("Show {title} alone")).clicked() {
                    cx.edit(Edit::Period(Period::Batch(number)));
                }
            });
        });
        widgets::hint(ui, words::period(batch.span.start, batch.span.end));
        ui.horizontal(|ui| {
            let mut in_history = batch.in_history;
            let tick = ui.checkbox(&mut in_history, "History").accessible_name(format!("Batch {number} is history"));
            if tick.on_hover_text("The lanes and models learn from the history").changed() {
                cx.edit(Edit::SetHistory(number, in_history));
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                widgets::hint(ui, words::counted(batch.reports(), "report"));
            });
        });
    }

    pub fn confirm_removal(&mut self, ctx: &Context, cx: &mut Cx) {
        let Some(batch) = self.removing.take().and_then(|number| cx.project.store().batch(number)) else { return };
        let (mut agreed, mut cancelled) = (false, false);
        let escaped = widgets::dialog(ctx, &format!("Remove batch {}?", batch.number), 440.0, |ui| {
            ui.label(format!(
                "The {} of {} leave the project, and Undo does not bring them back. Findings that you have judged \
                 stay in the casebook, with their tracks.",
                words::counted(batch.reports(), "report"),
                batch.title()
            ));
            widgets::dialog_buttons(ui, |ui| {
                agreed = widgets::default_button(ui, "Remove").clicked();
                cancelled = ui.button("Cancel").clicked();
            });
        });
        if agreed {
            cx.edit(Edit::RemoveBatch(batch.number));
            cx.run(Command::Score);
        } else if !cancelled && !escaped {
            self.removing = Some(batch.number);
        }
    }
}
