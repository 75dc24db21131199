//! The Review step's controls.

use eframe::egui::Ui;

use super::{CHOICES, ReviewStep, thresholds};
use crate::project::Set;
use crate::ui::widgets::{self, Tone};
use crate::ui::{Command, Cx};
use crate::words;

const MOST_NOTICES: usize = 50;

impl ReviewStep {
    /// `reading` says, under the slider, what its setting would catch.
    pub fn controls(&mut self, ui: &mut Ui, cx: &mut Cx, reading: impl FnOnce(&mut Ui, &mut Cx)) {
        let project = cx.project;
        which_traffic(ui, cx);
        thresholds::detector(ui, cx);
        let (detector, mut thresholds) = (project.settings.detector, project.settings.thresholds.clone());
        thresholds::sensitivity(ui, detector, &mut thresholds);
        if let Some(scores) = project.scores() {
            let (found, hours) = (self.listing.shown.len(), scores.hours_under_way.round() as usize);
            widgets::hint(
                ui,
                format!("{} in {} under way.", words::counted(found, "finding"), words::counted(hours, "hour")),
            );
            reading(ui, cx);
        }
        thresholds::refinements(ui, detector, &mut thresholds);
        if thresholds != project.settings.thresholds {
            cx.edit(|project| project.settings.thresholds = thresholds);
        }
        notices(ui, project.scores().map_or(&[], |scores| &scores.notices));

        widgets::section(ui, "Chosen track");
        let tip = "Where the model expected the vessel over the next 30 minutes, from the playhead or the pointer";
        let mut changed = ui.checkbox(&mut self.choices.forecast, "Show the forecast").on_hover_text(tip).changed();
        changed |= ui.checkbox(&mut self.choices.link_zoom, "Zoom map and plots together").changed();
        if changed {
            cx.remember(CHOICES, &self.choices);
        }

        widgets::section(ui, "Zones");
        self.zones(ui, cx);

        widgets::section(ui, "Hand on");
        ui.add_enabled_ui(project.scores().is_some(), |ui| {
            let command = Command::ExportReport;
            let button = if project.next_stage().is_none() { widgets::main_button } else { widgets::wide_button };
            if button(ui, command.label()).on_hover_text(command.tip()).clicked() {
                cx.run(command);
            }
            let others =
                [(Command::ExportCsv, "CSV"), (Command::ExportGeoJson, "GeoJSON"), (Command::ExportPicture, "Picture")];
            ui.columns(others.len(), |columns| {
                for (ui, (command, name)) in columns.iter_mut().zip(others) {
                    if widgets::wide_button(ui, name).on_hover_text(command.tip()).clicked() {
                        cx.run(command);
                    }
                }
            });
        });
    }
}

/// The traffic that was learned from, or files scored since.
fn which_traffic(ui: &mut Ui, cx: &mut Cx) {
    let project = cx.project;
    if let (Some(history), Some(later)) = (project.history(), project.dataset(Set::Later)) {
        let mut viewed = project.viewing();
        let sets =
            [(Set::Later, format!("New: {}", later.title())), (Set::History, format!("History: {}", history.title()))];
        if widgets::choice(ui, "Traffic to review", &mut viewed, sets) {
            cx.edit(move |project| project.view(viewed));
            cx.run(Command::Score);
        }
        if ui.link("Close the new traffic").on_hover_text("Verdicts and notes are kept").clicked() {
            cx.edit(|project| project.close_later());
            cx.run(Command::Score);
        }
    }
    let command = Command::ScoreFiles;
    if project.learned().is_some() && widgets::wide_button(ui, command.label()).on_hover_text(command.tip()).clicked() {
        cx.run(command);
    }
}

fn notices(ui: &mut Ui, notices: &[String]) {
    if !notices.is_empty() {
        widgets::folded(ui, &words::counted(notices.len(), "notice"), |ui| {
            for notice in notices.iter().take(MOST_NOTICES) {
                widgets::notice(ui, Tone::Info, notice);
            }
            if notices.len() > MOST_NOTICES {
                widgets::hint(ui, "The report has the rest.");
            }
        });
    }
}
