//! What is running, with its time left and Cancel, and where the pointer is.

use eframe::egui::{Align, Button, Label, Layout, ProgressBar, RichText, TextStyle, Ui};

use super::App;
use crate::jobs::Progress;
use crate::ui::theme::tokens;
use crate::words;

/// Seconds between repaints while work runs. Drawing oftener would take processor time from it.
const PULSE: f32 = 0.2;

impl App {
    pub(super) fn status_bar(&mut self, ui: &mut Ui) {
        ui.style_mut().override_text_style = Some(TextStyle::Small);
        ui.visuals_mut().extreme_bg_color = tokens(ui).control_hovered;
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().button_padding.y = 1.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(at) = self.map.pointer() {
                ui.label(RichText::new(words::position(at)).monospace());
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                if !self.show_work(ui) {
                    ui.add(Label::new(RichText::new(self.summary()).color(tokens(ui).weak)).truncate());
                }
            });
        });
    }

    /// Returns whether there was any to show.
    fn show_work(&mut self, ui: &mut Ui) -> bool {
        let jobs = self.jobs.iter().map(|(title, worker)| (worker.progress(), title.as_str()));
        let watched = self.watched.iter().map(|(progress, _)| (progress, ""));
        let own = [(self.document.progress(), "Working"), (self.viewer.progress(), "")];
        let others =
            own.into_iter().filter_map(|(progress, title)| Some((progress?, title))).chain(jobs).chain(watched);
        let others: Vec<_> = others.collect();
        let any = self.pipeline.is_busy() || !others.is_empty();
        if any {
            ui.ctx().request_repaint_after_secs(PULSE);
        }
        let mut shown = self.pipeline.is_busy();
        if self.pipeline.progress().is_some_and(|progress| work(ui, progress, "Starting")) {
            self.pipeline.cancel();
        }
        let named = |(progress, title): &(&Progress, &str)| !title.is_empty() || !progress.status().stage.is_empty();
        for (progress, title) in others.into_iter().filter(named).take(2) {
            shown = true;
            if work(ui, progress, title) {
                progress.cancel();
            }
        }
        shown
    }

    fn summary(&self) -> String {
        let Some(viewed) = self.project.viewed() else { return "Ready. Wakeline works offline.".into() };
        let (vessels, reports) = (viewed.summary.vessels, viewed.summary.kept);
        format!("{}  ·  {}  ·  {}", viewed.title, words::counted(vessels, "vessel"), words::counted(reports, "report"))
    }
}

/// Returns whether Cancel was pressed. The button comes first, so that changing words never move it.
fn work(ui: &mut Ui, progress: &Progress, title: &str) -> bool {
    let status = progress.status();
    let cancelled = ui.add(Button::new("Cancel")).accessible_name("Cancel the work").clicked();
    if let Some(share) = status.share {
        ui.add(ProgressBar::new(share).desired_width(140.0).desired_height(6.0).fill(tokens(ui).accent));
    }
    ui.label(if status.stage.is_empty() { title } else { &status.stage });
    if let Some(left) = status.seconds_left {
        ui.label(RichText::new(format!("{} left", words::duration(left.max(1.0)))).color(tokens(ui).weak));
    }
    ui.add_space(12.0);
    cancelled
}
