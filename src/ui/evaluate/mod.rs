//! The Evaluate step: drills, known incidents, forecast errors, classifier scores, and detectors and tracks side by side.

mod classifiers;
mod comparison;
mod curves;
mod drills;
mod figure;
mod forecasts;
mod incidents;
mod task;

use eframe::egui::{Context, Ui};
use strum::IntoEnumIterator;

use super::map::Canvas;
use super::{Cx, Regions, Step, StepView, widgets};
use crate::detect::Detector;
use crate::project::Revisions;
use crate::ui::wording::detector_title;
use figure::{Camera, Figure};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::EnumIter)]
enum View {
    #[default]
    Drills,
    Incidents,
    Forecasts,
    Classifiers,
    Comparison,
    Curves,
}

impl View {
    /// Its name, and the stem of the files that it saves.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Drills => ("Drills", "drills"),
            Self::Incidents => ("Known incidents", "known-incidents"),
            Self::Forecasts => ("Forecast errors", "forecast-errors"),
            Self::Classifiers => ("Classifiers", "classifiers"),
            Self::Comparison => ("Two detectors on the map", "two-detectors"),
            Self::Curves => ("Uncertainty curves", "uncertainty-curves"),
        }
    }
}

/// One view's controls and results.
trait Page {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx);

    /// Takes in finished work. With `open`, also starts whatever is needed to fill the page.
    fn update(&mut self, open: bool, cx: &mut Cx);

    /// What to plot, or else why there is nothing yet.
    fn figure(&self, cx: &Cx) -> Result<Figure, String>;

    /// Drops what was measured and keeps the analyst's choices, because the models have changed.
    fn forget(&mut self);
}

#[derive(Default)]
pub struct EvaluateStep {
    view: View,
    /// What the results were measured on.
    basis: Revisions,
    drills: drills::Drills,
    incidents: incidents::Incidents,
    forecasts: forecasts::Forecasts,
    classifiers: classifiers::Classifiers,
    comparison: comparison::Comparison,
    curves: curves::Curves,
    camera: Camera,
}

impl EvaluateStep {
    /// What the present thresholds would catch in these waters, for the place beside the alarm rate.
    pub fn reading(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.drills.reading(ui, cx);
    }

    fn page(&mut self, view: View) -> &mut dyn Page {
        match view {
            View::Drills => &mut self.drills,
            View::Incidents => &mut self.incidents,
            View::Forecasts => &mut self.forecasts,
            View::Classifiers => &mut self.classifiers,
            View::Comparison => &mut self.comparison,
            View::Curves => &mut self.curves,
        }
    }

    fn lists_incidents(&self) -> bool {
        self.view == View::Incidents && self.incidents.is_ranked()
    }

    fn plots(&mut self, ui: &mut Ui, cx: &Cx) {
        let figure = match cx.project.learned() {
            Some(_) => self.page(self.view).figure(cx),
            None => Err("Train the models, and this step measures them.".into()),
        };
        match figure {
            Ok(figure) => self.camera.aim(figure.show(ui)),
            Err(reason) => _ = ui.centered_and_justified(|ui| ui.weak(reason)),
        }
    }
}

impl StepView for EvaluateStep {
    fn panel(&mut self, ui: &mut Ui, cx: &mut Cx) {
        if cx.project.learned().is_none() {
            return;
        }
        for view in View::iter() {
            ui.radio_value(&mut self.view, view, view.names().0);
        }
        ui.separator();
        self.page(self.view).controls(ui, cx);
        if let Ok(figure) = self.page(self.view).figure(cx) {
            let name = self.view.names().1;
            ui.separator();
            ui.columns_const(|[left, right]| {
                if widgets::wide_button(left, "Save picture…").clicked() {
                    self.camera.request_screenshot(cx.ctx, name);
                }
                if widgets::wide_button(right, "Save numbers…").clicked() {
                    figure.save_csv(name, cx);
                }
            });
        }
    }

    fn regions(&self, _: &Cx) -> Regions {
        let on_map = matches!(self.view, View::Comparison | View::Curves);
        Regions { centre: !on_map, bottom: self.view == View::Curves || self.lists_incidents(), side: false }
    }

    fn centre(&mut self, ui: &mut Ui, cx: &mut Cx) {
        if self.lists_incidents() { self.incidents.table(ui, cx) } else { self.plots(ui, cx) }
    }

    fn bottom(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.plots(ui, cx);
    }

    fn map(&mut self, canvas: &mut Canvas, cx: &mut Cx) {
        match self.view {
            View::Comparison if cx.step == Step::Evaluate => self.comparison.paint(canvas, cx),
            View::Curves if cx.step == Step::Evaluate => self.curves.paint(canvas, cx),
            _ => {}
        }
    }

    fn frame(&mut self, _: &Context, cx: &mut Cx) {
        let now = cx.project.revisions();
        let before = std::mem::replace(&mut self.basis, now);
        if now.traffic != before.traffic {
            self.curves = Default::default();
        }
        if (now.models, now.traffic) != (before.models, before.traffic) {
            View::iter().for_each(|view| self.page(view).forget());
        }
        let ready = cx.step == Step::Evaluate && cx.running.is_none() && cx.project.learned().is_some();
        let ready = ready && cx.project.is_view_current();
        for view in View::iter() {
            let open = ready && view == self.view;
            self.page(view).update(open, cx);
        }
        self.camera.save_screenshot(cx);
    }
}

fn learned_detectors(cx: &Cx) -> Vec<Detector> {
    cx.project.learned().map(|learned| learned.detectors().into_iter().collect()).unwrap_or_default()
}

/// A named drop-down list of the detectors that are learned.
fn detector_choice(ui: &mut Ui, name: &str, chosen: &mut Detector, among: &[Detector]) -> bool {
    widgets::hint(ui, name);
    widgets::choice(ui, name, chosen, among.iter().map(|&detector| (detector, detector_title(detector))))
}

fn percent(share: Option<f64>) -> String {
    share.map_or("–".into(), |share| format!("{:.0}%", 100.0 * share))
}
