//! The Train step: which models to learn, their settings, and the loss as they learn.

mod advanced;
mod losses;

use eframe::egui::{Align, Checkbox, Layout, RichText, Ui};
use strum::IntoEnumIterator;

use super::widgets::{self, Tone};
use super::wording::{detector_summary, detector_title};
use super::{Command, Cx, Regions, StepView};
use crate::detect::{Detector, LearnSettings};
use crate::project::{Edit, Preset};

#[derive(Default)]
pub struct TrainStep {
    /// The model whose loss is plotted, where the analyst has chosen one.
    plotted: Option<String>,
}

impl StepView for TrainStep {
    fn panel(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let project = cx.project;
        state(ui, cx);
        preset(ui, cx);
        let mut settings = project.settings.learn.clone();
        detectors(ui, cx, &mut settings);
        ui.add_space(4.0);
        widgets::folded(ui, "Advanced", |ui| advanced::settings(ui, &mut settings));
        if let Err(error) = settings.paper.check() {
            widgets::notice(ui, Tone::Error, super::wording::capitalised(error));
        }
        if settings != project.settings.learn {
            cx.edit(Edit::LearnSettings(Box::new(settings)));
        }
    }

    fn regions(&self, _: &Cx) -> Regions {
        Regions { bottom: true, ..Regions::default() }
    }

    fn bottom(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let live = cx.running.map(|progress| progress.losses()).unwrap_or_default();
        let kept = cx.project.learned().map_or(&[][..], |learned| learned.losses());
        losses::plot(ui, if live.is_empty() { kept } else { &live }, &mut self.plotted);
    }
}

fn state(ui: &mut Ui, cx: &mut Cx) {
    widgets::hint(ui, "The models learn what is normal here. Some vessels are held out to calibrate the alarm rate.");
    if let Some(progress) = cx.running {
        let stage = progress.status().stage;
        widgets::notice(ui, Tone::Info, if stage.is_empty() { "Starting".into() } else { stage });
        if widgets::wide_button(ui, "Cancel").clicked() {
            progress.cancel();
        }
    } else if let Some(learned) = cx.project.learned().filter(|_| cx.project.next_stage().is_none()) {
        widgets::notice(ui, Tone::Good, "The models are up to date.");
        if cx.project.has_newer_lanes() {
            widgets::hint(
                ui,
                "Your lane edits count in the findings already. Training again fits the forecasts to them too.",
            );
        }
        if widgets::wide_button(ui, Command::Train.label()).on_hover_text(Command::Train.tip()).clicked() {
            cx.run(Command::Train);
        }
        if let Some(caveat) = learned.caveat() {
            widgets::notice(ui, Tone::Warning, format!("{caveat}."));
        }
        if !learned.has_network() && cx.project.settings.learn.forecaster.use_network {
            widgets::notice(
                ui,
                Tone::Info,
                "This is too little traffic to train a network, so forecasts are dead reckoning.",
            );
        }
        if widgets::main_button(ui, "Review the findings").clicked() {
            cx.run(Command::ShowReview);
        }
    }
}

fn preset(ui: &mut Ui, cx: &mut Cx) {
    widgets::section(ui, "Method");
    let mut preset = if cx.project.settings.learn.paper_forecaster { Preset::Paper } else { Preset::Default };
    if widgets::tabs(ui, &mut preset, [(Preset::Default, "Wakeline's"), (Preset::Paper, "The paper's")]) {
        cx.edit(Edit::Preset(preset));
    }
    let about = match preset {
        Preset::Default => "Lanes that find their own scale, and a forecast of each departure from dead reckoning.",
        Preset::Paper => "The lanes, RNN-EDL and detectors of Singh et al., as published. Slower to train.",
    };
    widgets::hint(ui, about);
}

fn detectors(ui: &mut Ui, cx: &Cx, settings: &mut LearnSettings) {
    widgets::section(ui, "Detectors");
    let known = cx.project.learned().map(|learned| learned.detectors()).unwrap_or_default();
    for detector in Detector::iter() {
        ui.horizontal(|ui| {
            let always = matches!(detector, Detector::Combined | Detector::Uncertainty);
            let tick = if always || detector == cx.project.settings.detector {
                ui.add_enabled(false, Checkbox::new(&mut true, detector_title(detector)))
            } else {
                widgets::member(ui, &mut settings.with, detector, detector_title(detector))
            };
            tick.on_hover_text(detector_summary(detector)).on_disabled_hover_text(detector_summary(detector));
            if known.contains(&detector) {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.label(RichText::new("trained").small().color(Tone::Good.colour(ui)));
                });
            }
        });
    }
}
