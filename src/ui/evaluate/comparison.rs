//! Two detectors' flagged stretches on one map.

use std::sync::Arc;

use eframe::egui::{Stroke, Ui};
use rustc_hash::FxHashMap;

use super::figure::{Figure, Look};
use super::task::Task;
use super::{Page, detector_choice, learned_detectors};
use crate::detect::{Detector, Finding, Scores, Thresholds};
use crate::error::{Error, Result};
use crate::project::{Edit, Outcome, write_bytes};
use crate::revision::Revised;
use crate::ui::map::{Canvas, Symbol};
use crate::ui::wording::detector_title;
use crate::ui::{Command, Cx, widgets};
use crate::words;

/// The most stretches of each detector that are drawn at once, strongest first.
const MOST_DRAWN: usize = 400;

pub struct Comparison {
    detectors: [Detector; 2],
    task: Task<Outcome>,
    flagged: Option<Arc<Flagged>>,
}

impl Default for Comparison {
    fn default() -> Self {
        Self { detectors: [Detector::Combined, Detector::Uncertainty], task: Task::Idle, flagged: None }
    }
}

struct Flagged {
    scores: [Revised<Scores>; 2],
    thresholds: Thresholds,
    /// Each detector's findings that pass, and whether the other flags part of the same stretch.
    passed: [Vec<(usize, bool)>; 2],
}

impl Flagged {
    fn new(scores: [Revised<Scores>; 2], thresholds: Thresholds) -> Self {
        let chosen = scores.each_ref().map(|scores| thresholds.select(scores));
        let passed = [0, 1].map(|side| {
            let mut others = FxHashMap::<usize, Vec<&Finding>>::default();
            for other in chosen[1 - side].iter().map(|&i| &scores[1 - side].findings[i]) {
                others.entry(other.voyage).or_default().push(other);
            }
            let shared = |own: &Finding| {
                others
                    .get(&own.voyage)
                    .into_iter()
                    .flatten()
                    .any(|other| other.start <= own.end && other.end >= own.start)
            };
            chosen[side].iter().map(|&i| (i, shared(&scores[side].findings[i]))).collect()
        });
        Self { scores, thresholds, passed }
    }

    fn findings(&self, side: usize) -> impl Iterator<Item = (&Finding, bool)> {
        self.passed[side].iter().map(move |&(i, shared)| (&self.scores[side].findings[i], shared))
    }

    fn csv(&self) -> Result<Vec<u8>> {
        let mut table = csv::Writer::from_writer(Vec::new());
        table
            .write_record(["detector", "kind", "mmsi", "start", "end", "lon", "lat", "score", "flagged_by_both"])
            .map_err(Error::other)?;
        for (side, scores) in self.scores.iter().enumerate() {
            for (found, shared) in self.findings(side) {
                let (start, end) = (words::iso_time(found.start), words::iso_time(found.end));
                let row = (
                    scores.detector,
                    found.kind,
                    found.mmsi,
                    start,
                    end,
                    found.at.lon,
                    found.at.lat,
                    found.score(),
                    shared,
                );
                table.serialize(row).map_err(Error::other)?;
            }
        }
        table.into_inner().map_err(Error::other)
    }
}

impl Comparison {
    pub fn paint(&self, canvas: &mut Canvas, cx: &Cx) {
        let (Some(flagged), Some(traffic)) = (&self.flagged, cx.project.traffic()) else { return };
        // The first is wide and lies under the second, so both show where they agree.
        for (side, width) in [(0, 6.0), (1, 2.5)] {
            let (stroke, view) = (Stroke::new(width, Look::Nth(side).colour(canvas.ui)), canvas.rect().expand(200.0));
            let seen = flagged.findings(side).map(|(found, _)| (found, canvas.project(found.at)));
            for (found, middle) in seen.filter(|&(_, middle)| view.contains(middle)).take(MOST_DRAWN) {
                let Some(voyage) = traffic.voyages.get(found.voyage) else { continue };
                canvas.track(voyage.between(found.start, found.end), stroke);
                canvas.painter.circle_filled(middle, 1.5 + width / 2.0, stroke.color);
            }
            canvas.legend(Symbol::Line(stroke), detector_title(flagged.scores[side].detector));
        }
    }
}

impl Page for Comparison {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.task.explain(ui);
        let learned = learned_detectors(cx);
        for (name, detector) in ["First detector", "Second detector"].into_iter().zip(&mut self.detectors) {
            detector_choice(ui, name, detector, &learned);
        }
        let mut rate = cx.project.settings.thresholds.alarm_rate;
        let tip = "The same setting as in Review. A detector with a threshold of its own keeps to that";
        if widgets::slider(ui, "Alarm rate", tip, &mut rate, 0.01..=Thresholds::MAX_RATE, " in 100 h") {
            cx.edit(Edit::Thresholds(Thresholds { alarm_rate: rate, ..cx.project.settings.thresholds.clone() }));
        }
        let Some(flagged) = self.flagged.clone() else { return };
        for (side, scores) in flagged.scores.iter().enumerate() {
            widgets::section(ui, detector_title(scores.detector));
            widgets::fact(ui, "Stretches flagged", words::count(flagged.passed[side].len()));
            widgets::fact(
                ui,
                "Flagged by the other too",
                words::count(flagged.findings(side).filter(|found| found.1).count()),
            );
        }
        if flagged.passed.iter().any(|passed| passed.len() > MOST_DRAWN) {
            widgets::hint(ui, format!("The map draws each detector's strongest {MOST_DRAWN} in view."));
        }
        ui.separator();
        ui.columns_const(|[left, right]| {
            if widgets::wide_button(left, "Save picture…").clicked() {
                cx.run(Command::ExportPicture);
            }
            if widgets::wide_button(right, "Save numbers…").clicked() {
                cx.save_file("Save the flagged stretches", "two-detectors.csv", &["csv"], move |path, _| {
                    write_bytes(path, &flagged.csv()?)
                });
            }
        });
    }

    fn update(&mut self, open: bool, cx: &mut Cx) {
        if let Some(outcome) = self.task.take() {
            // The project has the scores from the next frame on.
            return cx.edit(Edit::Outcome(Box::new(outcome)));
        }
        if !open {
            return;
        }
        let (project, usual) = (cx.project, Self::default().detectors);
        self.detectors = [0, 1]
            .map(|side| Some(self.detectors[side]).filter(|&d| project.learned_for(d).is_ok()).unwrap_or(usual[side]));
        match self.detectors.map(|detector| project.fresh_scores(detector).ok_or(detector)) {
            [Ok(one), Ok(two)] => {
                let same = |old: &Arc<Flagged>| {
                    old.scores.each_ref() == [one, two] && old.thresholds == project.settings.thresholds
                };
                if !self.flagged.as_ref().is_some_and(same) {
                    self.flagged =
                        Some(Arc::new(Flagged::new([one.clone(), two.clone()], project.settings.thresholds.clone())));
                }
            }
            [Err(detector), _] | [_, Err(detector)] => {
                self.flagged = None;
                if self.task.is_idle() {
                    self.task.start(cx, move |project, progress| project.score(detector, progress));
                }
            }
        }
    }

    fn figure(&self, _: &Cx) -> Result<Figure, String> {
        Err("The map is this view's plot.".into())
    }

    fn forget(&mut self) {
        (self.flagged, self.task) = Default::default();
    }
}
