//! The Review step's controls.

use std::sync::Arc;

use eframe::egui::Ui;

use super::{CHOICES, ReviewStep, live, period, thresholds};
use crate::casebook::Case;
use crate::detect::SummedNotice;
use crate::project::{Edit, Period};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Command, Cx};
use crate::words;

const MOST_NOTICES: usize = 50;

impl ReviewStep {
    /// `reading` says, under the slider, what its setting would catch.
    pub fn controls(&mut self, ui: &mut Ui, cx: &mut Cx, reading: impl FnOnce(&mut Ui, &mut Cx)) {
        let project = cx.project;
        cx.watch.into_iter().for_each(|watch| live::status(ui, cx, watch));
        if !cx.is_live() {
            self.period.show(ui, cx);
            period::new_findings(ui, cx, &self.listing);
            ui.columns_const(|columns: &mut [Ui; 2]| {
                for (ui, command) in columns.iter_mut().zip([Command::AddFiles, Command::ImportVerdicts]) {
                    if widgets::wide_button(ui, command.label()).on_hover_text(command.tip()).clicked() {
                        cx.run(command);
                    }
                }
            });
            thresholds::detector(ui, cx);
        }
        let (detector, mut thresholds) = (project.settings.detector, project.settings.thresholds.clone());
        thresholds::sensitivity(ui, detector, &mut thresholds);
        if let Some(scores) = project.scores().filter(|_| !matches!(project.period(), Period::Casebook | Period::Live))
        {
            let days = project.viewed().map_or(0.0, |view| view.summary.seconds() / 86_400.0);
            self.list_size.show(ui, scores, days, &mut thresholds);
            let (found, hours) = (self.listing.shown.len(), scores.hours_under_way.round() as usize);
            widgets::hint(
                ui,
                format!("{} in {} under way.", words::counted(found, "finding"), words::counted(hours, "hour")),
            );
            reading(ui, cx);
        }
        thresholds::refinements(ui, detector, &mut thresholds);
        if thresholds != project.settings.thresholds {
            cx.edit(Edit::Thresholds(thresholds));
        }
        if project.has_first_findings() {
            widgets::notice(ui, Tone::Info, "These first findings need no training. The models will refine the list.");
        }
        notices(ui, project.scores().map_or(&[], |scores| &scores.notices));
        trackless(ui, &self.listing.shown.trackless);
        exports(ui, cx);

        widgets::section(ui, "Chosen track");
        let tip = "Where the model expected the vessel over the next 30 minutes, from the playhead or the pointer";
        let mut changed = ui.checkbox(&mut self.choices.forecast, "Show the forecast").on_hover_text(tip).changed();
        let tip = "The model's epistemic uncertainty along the track, against its usual level";
        changed |=
            ui.checkbox(&mut self.choices.colour_by_uncertainty, "Colour by uncertainty").on_hover_text(tip).changed();
        changed |= ui.checkbox(&mut self.choices.link_zoom, "Zoom map and plots together").changed();
        if changed {
            cx.remember(CHOICES, &self.choices);
        }

        widgets::section(ui, "Zones");
        self.zones(ui, cx);
        widgets::folded(ui, "Watch list", |ui| self.watch_list.show(ui, cx));
    }
}

fn exports(ui: &mut Ui, cx: &mut Cx) {
    widgets::section(ui, "Export");
    ui.add_enabled_ui(cx.project.has_findings(), |ui| {
        let command = Command::ExportReport;
        let button = if cx.project.next_stage().is_none() { widgets::main_button } else { widgets::wide_button };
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

/// Verdicts from a release 1 project whose traffic had been closed.
fn trackless(ui: &mut Ui, cases: &[Arc<Case>]) {
    if !cases.is_empty() {
        widgets::folded(ui, &format!("{} with no track", words::counted(cases.len(), "case")), |ui| {
            widgets::hint(ui, "Exports list these. Add their traffic to see them again.");
            for case in cases.iter().take(MOST_NOTICES) {
                let (finding, verdict) = (&case.finding, case.verdict.map_or("not judged".into(), |it| it.to_string()));
                let text = format!("MMSI {}, {}: {verdict}. {}", finding.mmsi, words::time(finding.start), case.note);
                widgets::notice(ui, Tone::Info, text);
            }
        });
    }
}

fn notices(ui: &mut Ui, notices: &[String]) {
    let summed = SummedNotice::all_of(notices);
    if !summed.is_empty() {
        widgets::folded(ui, &words::counted(summed.len(), "notice"), |ui| {
            for (i, notice) in summed.iter().enumerate() {
                widgets::notice(ui, Tone::Info, &notice.summary);
                if !notice.times.is_empty() {
                    ui.push_id(i, |ui| widgets::folded(ui, "When", |ui| times(ui, &notice.times)));
                }
            }
        });
    }
}

fn times(ui: &mut Ui, times: &[&str]) {
    times.iter().take(MOST_NOTICES).for_each(|time| drop(widgets::hint(ui, words::capitalised(time))));
    if times.len() > MOST_NOTICES {
        widgets::hint(ui, "The report has the rest.");
    }
}
