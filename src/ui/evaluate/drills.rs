//! Drills: the share of planted incidents found against the alarm rate.

use eframe::egui::{CollapsingHeader, Ui};
use strum::IntoEnumIterator;

use super::figure::{Axis, Chart, Figure, Look, Scale, Series};
use super::task::Task;
use super::{Page, detector_choice, learned_detectors, percent};
use crate::detect::{Detector, Thresholds};
use crate::evaluate::{self, Drill, Incident, IncidentGroup, RATES, Reading};
use crate::ui::wording::detector_title;
use crate::ui::{Cx, widgets};
use crate::words;

pub struct Drills {
    /// Each with its readings at [`RATES`].
    done: Vec<(Drill, Vec<Reading>)>,
    task: Task<Vec<(Drill, Vec<Reading>)>>,
    /// The reading at the project's own thresholds, kept until they move.
    present: Option<(Detector, Thresholds, Reading)>,
    cases: usize,
    seed: u64,
    detector: Detector,
    /// `None` for the mean of all kinds.
    incident: Option<Incident>,
}

impl Default for Drills {
    fn default() -> Self {
        let (cases, detector) = (Drill::USUAL_CASES, Detector::default());
        Self { done: Vec::new(), task: Task::Idle, present: None, cases, seed: 0, detector, incident: None }
    }
}

impl Drills {
    /// One line for the Review step, which unfolds into the share of each kind.
    pub fn reading(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let detector = cx.project.settings.detector;
        if let Some(reading) = self.present(detector, cx) {
            let summary = format!("Catches {} in drills", percent(reading.mean()));
            CollapsingHeader::new(summary).id_salt("drill").show(ui, |ui| tallies(ui, reading));
        } else if matches!(self.task, Task::Running(_)) {
            widgets::hint(ui, "Running drills…");
        } else if !self.task.is_idle() {
            self.task.explain(ui);
        } else if cx.project.learned_for(detector).is_ok() {
            let tip = "Plants incidents in copies of held-out traffic, and counts those that this setting finds";
            if ui.link("What would this catch?").on_hover_text(tip).clicked() {
                self.start(vec![detector], cx);
            }
        }
    }

    fn of(&self, detector: Detector) -> Option<&(Drill, Vec<Reading>)> {
        self.done.iter().find(|(drill, _)| drill.detector() == detector)
    }

    fn present(&mut self, detector: Detector, cx: &Cx) -> Option<&Reading> {
        let thresholds = &cx.project.settings.thresholds;
        if self.present.as_ref().is_none_or(|kept| (kept.0, &kept.1) != (detector, thresholds)) {
            self.present =
                self.of(detector).map(|(drill, _)| (detector, thresholds.clone(), drill.reading(thresholds)));
        }
        self.present.as_ref().map(|kept| &kept.2)
    }

    fn start(&mut self, detectors: Vec<Detector>, cx: &mut Cx) {
        let (cases, seed) = (self.cases, self.seed);
        self.task.start(cx, move |project, progress| {
            let drills =
                evaluate::drills(project.unseen(&*project.trained_on(progress)?, seed)?, &detectors, cases, progress)?;
            let read = |drill: Drill| {
                let readings = RATES.map(|rate| drill.at(rate)).to_vec();
                (drill, readings)
            };
            Ok(drills.into_iter().map(read).collect())
        });
    }
}

fn tallies(ui: &mut Ui, reading: &Reading) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().interact_size.y = 16.0;
    for incident in Incident::iter() {
        let tally = reading.of(incident);
        let found =
            if tally.planted > 0 { format!("{} of {}", tally.found, tally.planted) } else { "no room here".into() };
        widgets::fact(ui, incident.title(), found).on_hover_text(incident.description());
    }
    widgets::fact(ui, "Alarms with none planted", format!("{:.1} in 100 h", reading.raised));
}

impl Page for Drills {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.task.explain(ui);
        detector_choice(ui, "Detector, on the left", &mut self.detector, &learned_detectors(cx));
        widgets::hint(ui, "Incident, on the right");
        let kinds = Incident::iter().map(|incident| (Some(incident), incident.title()));
        widgets::choice(
            ui,
            "Incident, on the right",
            &mut self.incident,
            [(None, "Mean of all kinds")].into_iter().chain(kinds),
        );
        if let Some(reading) = self.present(self.detector, cx) {
            widgets::section(ui, &format!("{} found at your thresholds", percent(reading.mean())));
            ui.scope(|ui| tallies(ui, reading));
        }
        widgets::folded(ui, "Advanced", |ui| {
            widgets::number(
                ui,
                "Incidents of each kind",
                "More make the curves smoother",
                &mut self.cases,
                1..=Drill::MOST_CASES,
                "",
            );
            if widgets::wide_button(ui, "Plant afresh").clicked() {
                self.seed += 1;
                self.forget();
            }
        });
    }

    fn update(&mut self, open: bool, cx: &mut Cx) {
        self.done.extend(self.task.take().into_iter().flatten());
        if open && self.task.is_idle() {
            let mut missing: Vec<Detector> = learned_detectors(cx);
            if !missing.contains(&self.detector) {
                self.detector = Detector::default();
            }
            missing.retain(|&detector| self.of(detector).is_none());
            // The one on show comes first and alone, since some of the others are slow.
            if missing.contains(&self.detector) {
                missing = vec![self.detector];
            }
            if !missing.is_empty() {
                self.start(missing, cx);
            }
        }
    }

    fn figure(&self, cx: &Cx) -> Result<Figure, String> {
        let (drill, readings) = self.of(self.detector).ok_or_else(|| self.task.status())?;
        let curve = |readings: &[Reading], share: &dyn Fn(&Reading) -> Option<f64>| -> Vec<[f64; 2]> {
            RATES.iter().zip(readings).filter_map(|(&rate, reading)| Some([rate, share(reading)?])).collect()
        };
        let chosen =
            |reading: &Reading| self.incident.map_or_else(|| reading.mean(), |incident| reading.of(incident).share());
        let chart = |title: String, mut series: Vec<Series>| {
            series.retain(|series| !series.points.is_empty());
            let (x, y) = (Axis("Alarm rate, in 100 hours under way", Scale::Log), Axis("Share found", Scale::Share));
            Chart { title, x, y, series, marked: Some(cx.project.settings.thresholds.alarm_rate) }
        };
        let kinds = IncidentGroup::iter().map(|group| {
            Series::new(
                group.to_string(),
                Look::Nth(group as usize),
                curve(readings, &|reading| reading.mean_of(Some(group))),
            )
        });
        let detectors = self.done.iter().map(|(drill, readings)| {
            Series::new(
                detector_title(drill.detector()),
                Look::Nth(drill.detector() as usize),
                curve(readings, &chosen),
            )
        });
        Ok(Figure {
            caption: format!(
                "{} in copies of {}. Real incidents are subtler than planted ones.",
                words::counted(drill.planted(), "planted incident"),
                cx.project.tested_on()
            ),
            charts: vec![
                chart(format!("{}, by group of incidents", detector_title(self.detector)), kinds.collect()),
                chart(
                    format!("{}, by detector", self.incident.map_or("Mean of all kinds", Incident::title)),
                    detectors.collect(),
                ),
            ],
        })
    }

    fn forget(&mut self) {
        (self.done, self.task, self.present) = Default::default();
    }
}
