//! The evidential classifiers' accuracy against the uncertainty threshold.

use eframe::egui::{Grid, RichText, Ui};

use super::Page;
use super::figure::{Axis, Chart, Figure, Look, Scale, Series};
use super::task::Task;
use crate::detect::Detector;
use crate::evaluate::{self, ClassifierScores, Confusion};
use crate::project::Edit;
use crate::ui::theme::SMALL;
use crate::ui::wording::detector_title;
use crate::ui::{Command, Cx, widgets};
use crate::words;

const BOTH: [Detector; 2] = [Detector::Turn, Detector::Gap];

pub struct Classifiers {
    scores: Option<Vec<ClassifierScores>>,
    task: Task<Vec<ClassifierScores>>,
    threshold: f64,
}

impl Default for Classifiers {
    fn default() -> Self {
        Self { scores: None, task: Task::Idle, threshold: ClassifierScores::USUAL_THRESHOLD }
    }
}

impl Page for Classifiers {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.task.explain(ui);
        let missing = BOTH.iter().any(|&detector| cx.project.learned_for(detector).is_err());
        if missing && cx.running.is_none() && widgets::main_button(ui, "Train the classifiers").clicked() {
            let mut settings = cx.project.settings.learn.clone();
            settings.with.extend(BOTH);
            cx.edit(Edit::LearnSettings(Box::new(settings)));
            cx.run(Command::Update);
        }
        let Some(all) = self.scores.as_ref().filter(|all| !all.is_empty()) else { return };
        let tip = "A verdict is accepted only if its uncertainty u is under this. The paper uses 0.4";
        widgets::slider(ui, "Uncertainty threshold", tip, &mut self.threshold, 0.0..=1.0, "");
        for scores in all {
            let counts = scores.at(self.threshold);
            widgets::section(ui, detector_title(scores.detector));
            matrix(ui, scores.detector, counts);
            for (name, share) in [("Accuracy", counts.accuracy()), ("False detections", counts.false_detection_rate())]
            {
                widgets::fact(ui, name, share.map_or("–".into(), |share| format!("{:.1}%", 100.0 * share)));
            }
        }
    }

    fn update(&mut self, open: bool, cx: &mut Cx) {
        self.scores = self.task.take().or(self.scores.take());
        if open && self.scores.is_none() && self.task.is_idle() {
            self.task.start(cx, |project, progress| {
                evaluate::classifiers(project.unseen(&*project.trained_on(progress)?, 0)?, progress)
            });
        }
    }

    fn figure(&self, cx: &Cx) -> Result<Figure, String> {
        let all = self.scores.as_ref().ok_or_else(|| self.task.status())?;
        all.first().ok_or("The paper's classifiers for unusual turns and on-off switching are trained on request.")?;
        let chart = |scores: &ClassifierScores| {
            let curve = |share: fn(&Confusion) -> Option<f64>| {
                (1..=100).map(|step| f64::from(step) / 100.0).filter_map(move |u| Some([u, share(&scores.at(u))?]))
            };
            Chart {
                title: format!("{}: {}", detector_title(scores.detector), words::counted(scores.samples(), "sample")),
                x: Axis("Uncertainty threshold", Scale::Linear),
                y: Axis("Share of samples", Scale::Share),
                series: vec![
                    Series::new("Accuracy, all samples", Look::Nth(0), curve(Confusion::accuracy)),
                    Series::new("Accuracy, anomalous samples", Look::Dashed(1), curve(Confusion::anomalous_accuracy)),
                    Series::new("False detections", Look::Nth(2), curve(Confusion::false_detection_rate)),
                ],
                marked: Some(self.threshold),
            }
        };
        let source = cx.project.tested_on();
        let caption =
            format!("Balanced samples from {source}. Labels come from rules, and a rejected verdict counts as wrong.");
        Ok(Figure { caption, charts: all.iter().map(chart).collect() })
    }

    fn forget(&mut self) {
        (self.scores, self.task) = Default::default();
    }
}

fn matrix(ui: &mut Ui, detector: Detector, counts: Confusion) {
    let head = ["Called", "normal", "anomalous", "unsure"].map(String::from);
    let row =
        |label: &str, [a, b, c]: [usize; 3]| [label.to_owned(), words::count(a), words::count(b), words::count(c)];
    Grid::new(detector).striped(true).min_col_width(30.0).min_row_height(16.0).spacing([10.0, 2.0]).show(ui, |ui| {
        for cells in [head, row("Normal", counts.normal), row("Anomalous", counts.anomalous)] {
            cells.into_iter().for_each(|cell| _ = ui.label(RichText::new(cell).size(SMALL)));
            ui.end_row();
        }
    });
}
