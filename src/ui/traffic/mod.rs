//! The Traffic step: the batches, what was read, what was left out and why, and what to keep.

mod assign;
mod batches;
mod filters;
mod summary;
mod vessels;

use eframe::egui::{Context, Ui};

use super::map::Canvas;
use super::{Command, Cx, Regions, Step, StepView, widgets};
use crate::error::Error;
use assign::{Assignment, Then};
use batches::BatchList;
use filters::FilterForm;
use vessels::VesselList;

#[derive(Default)]
pub struct TrafficStep {
    batches: BatchList,
    filters: FilterForm,
    vessels: VesselList,
    assignment: Option<Assignment>,
}

impl StepView for TrafficStep {
    fn panel(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let viewed = cx.project.viewed();
        if viewed.is_some() {
            self.batches.show(ui, cx);
            widgets::section(ui, "On the map");
        }
        match viewed.map(|view| summary::show(ui, view)) {
            Some(asked) => {
                let assignment = asked.map(|preview| Assignment::new(preview, &cx.project.settings.read, Then::Reread));
                self.assignment = assignment.or(self.assignment.take());
            }
            None => drop(widgets::hint(
                ui,
                "Set filters before you open a large archive: only what they keep is held in memory.",
            )),
        }
        self.filters.show(ui, cx);
        widgets::section(ui, if viewed.is_some() { "Other traffic" } else { "Traffic" });
        for (label, command) in [("Choose files…", Command::OpenFiles), ("Choose a folder…", Command::OpenFolder)] {
            if widgets::wide_button(ui, label).clicked() {
                cx.run(command);
            }
        }
        assign::offer_to_forget(ui, cx);
    }

    fn regions(&self, cx: &Cx) -> Regions {
        Regions { side: cx.project.traffic().is_some(), ..Regions::default() }
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.vessels.show(ui, cx);
    }

    fn map(&mut self, canvas: &mut Canvas, cx: &mut Cx) {
        if cx.step == Step::Traffic {
            self.vessels.paint(canvas, cx, !self.filters.is_drawing());
            self.filters.paint(canvas, cx);
        }
    }

    fn frame(&mut self, ctx: &Context, cx: &mut Cx) {
        self.batches.confirm_removal(ctx, cx);
        self.assignment = self.assignment.take().and_then(|assignment| assignment.show(ctx, cx));
    }

    fn settle(&mut self, error: &Error, cx: &mut Cx) -> bool {
        let Error::Ambiguous(preview) = error else { return false };
        self.assignment = Some(Assignment::new(preview, &cx.project.settings.read, Then::Retry));
        true
    }
}
