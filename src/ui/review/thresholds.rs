//! The choice of detector, and the sliders that choose among its findings. None of them scores anything again.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use eframe::egui::{Align, DragValue, Layout, Ui};
use strum::IntoEnumIterator;

use crate::ais::ShipClass;
use crate::detect::{Detector, Kind, Scores, Thresholds};
use crate::project::Edit;
use crate::ui::wording::{capitalised, detector_summary, detector_title};
use crate::ui::{Command, Cx, widgets};

const RATES: RangeInclusive<f64> = 0.01..=Thresholds::MAX_RATE;

/// A detector's own threshold.
pub struct Own {
    pub name: &'static str,
    tip: &'static str,
    range: RangeInclusive<f64>,
    usual: f64,
}

impl Own {
    pub fn of(detector: Detector) -> Option<Self> {
        let (name, tip, range, usual) = match detector {
            Detector::Combined => return None,
            Detector::Uncertainty | Detector::McDropout => (
                "Ratio Θ",
                "A segment is flagged when its least variance over its greatest is under Θ. The paper uses 0.7 and 0.4.",
                0.0001..=1.0,
                0.4,
            ),
            Detector::Similarity => (
                "Similarity S",
                "A voyage less like any route than this is flagged. The paper uses 0.3 and 0.1.",
                0.0..=1.0,
                0.3,
            ),
            Detector::Turn | Detector::Gap => (
                "Uncertainty u",
                "A verdict with this much uncertainty is rejected, and listed as uncertain. The paper uses 0.4.",
                0.0..=1.0,
                0.4,
            ),
            Detector::Kalman => (
                "Innovation σ",
                "Standard deviations between a report and the filter's expectation.",
                3.0..=300.0,
                10.0,
            ),
        };
        Some(Self { name, tip, range, usual })
    }
}

pub fn detector(ui: &mut Ui, cx: &mut Cx) {
    let known = cx.project.learned().map(|learned| learned.detectors());
    let is_known = |detector| known.as_ref().is_some_and(|known| known.contains(&detector));
    let mut chosen = cx.project.settings.detector;
    let options = Detector::iter().map(|detector| {
        let untrained = if known.is_none() || is_known(detector) { "" } else { " (not trained)" };
        (detector, format!("{}{untrained}", detector_title(detector)))
    });
    widgets::section(ui, "Detector");
    if widgets::choice(ui, "Detector", &mut chosen, options) {
        cx.edit(Edit::Detector(chosen));
        if is_known(chosen) {
            cx.run(Command::Score);
        }
    }
    widgets::hint(ui, detector_summary(chosen));
}

/// The main slider.
pub fn sensitivity(ui: &mut Ui, detector: Detector, thresholds: &mut Thresholds) {
    let own = Own::of(detector);
    if let Some(own) = &own {
        let mut by_own = thresholds.own.contains_key(&detector);
        if widgets::tabs(ui, &mut by_own, [(false, "By alarm rate"), (true, "By its own threshold")]) {
            thresholds.own.remove(&detector);
            thresholds.own.extend(by_own.then_some((detector, own.usual)));
        }
    }
    if let Some((own, value)) = own.zip(thresholds.own.get_mut(&detector)) {
        widgets::slider(ui, own.name, own.tip, value, own.range, "");
        widgets::hint(ui, own.tip);
    } else {
        let tip = "Findings in 100 hours under way, calibrated on vessels that the models did not learn from";
        widgets::slider(ui, "Alarm rate", tip, &mut thresholds.alarm_rate, RATES, " in 100 h");
    }
}

/// Two ways to set the alarm rate by how long a list is wanted.
pub struct ListSize {
    top: usize,
    daily: usize,
}

impl Default for ListSize {
    fn default() -> Self {
        Self { top: 50, daily: 20 }
    }
}

impl ListSize {
    /// `days` is the length of the period.
    pub fn show(&mut self, ui: &mut Ui, scores: &Scores, days: f64, thresholds: &mut Thresholds) {
        let mut wanted = None;
        ui.columns_const(|columns: &mut [Ui; 2]| {
            let ways = [(&mut self.top, "The top", 1.0), (&mut self.daily, "Per day", days)];
            for (ui, (count, name, times)) in columns.iter_mut().zip(ways) {
                ui.horizontal(|ui| {
                    ui.spacing_mut().item_spacing.x = 3.0;
                    let button = ui.button(name).on_hover_text("Sets the alarm rate to list about so many findings");
                    let field = ui.add(DragValue::new(count).range(1..=9999).update_while_editing(false));
                    if field.accessible_name(format!("Findings: {name}")).changed() || button.clicked() {
                        wanted = Some((*count as f64 * times).ceil() as usize);
                    }
                });
            }
        });
        if let Some(count) = wanted {
            thresholds.own.remove(&scores.detector);
            thresholds.alarm_rate = thresholds.rate_for_top(scores, count);
        }
    }
}

/// Kinds and ship types, folded away.
pub fn refinements(ui: &mut Ui, detector: Detector, thresholds: &mut Thresholds) {
    if detector == Detector::Combined {
        widgets::folded(ui, "Kinds of finding", |ui| kinds(ui, thresholds));
    }
    match (thresholds.own.get(&detector).copied(), Own::of(detector)) {
        (None, _) => {
            let (rates, usual) = (&mut thresholds.class_rates, thresholds.alarm_rate);
            widgets::folded(ui, "Alarm rate by ship type", |ui| by_class(ui, "rate", rates, usual, RATES));
        }
        (Some(usual), Some(own)) if matches!(detector, Detector::Uncertainty | Detector::McDropout) => {
            widgets::folded(ui, "Θ by ship type", |ui| {
                by_class(ui, "Θ", &mut thresholds.class_thetas, usual, own.range)
            });
        }
        _ => {}
    }
}

fn kinds(ui: &mut Ui, thresholds: &mut Thresholds) {
    for kind in Kind::COMBINED {
        let mut weight = thresholds.weight(kind);
        ui.horizontal(|ui| {
            if kind.parent().is_some() {
                ui.add_space(ui.spacing().indent);
            }
            let mut on = weight > 0.0;
            if ui.checkbox(&mut on, kind.title()).changed() {
                weight = f64::from(u8::from(on));
            }
            let field = DragValue::new(&mut weight).range(0.1..=10.0).speed(0.02).max_decimals(1).prefix("× ");
            beside(ui, on, field, format!("Weight of {}", kind.title()));
        });
        thresholds.kind_weights.remove(&kind);
        if weight != thresholds.weight(kind) {
            thresholds.kind_weights.insert(kind, weight);
        }
    }
    widgets::hint(ui, "A weight of 2 ranks a kind as if it were twice as rare.");
}

fn by_class(ui: &mut Ui, what: &str, values: &mut BTreeMap<ShipClass, f64>, usual: f64, range: RangeInclusive<f64>) {
    for class in ShipClass::iter() {
        let (mut apart, mut value) = (values.contains_key(&class), values.remove(&class).unwrap_or(usual));
        ui.horizontal(|ui| {
            ui.checkbox(&mut apart, capitalised(class));
            let speed = value / 50.0;
            let field = DragValue::new(&mut value).range(range.clone()).speed(speed);
            beside(ui, apart, field, format!("{} {what}", capitalised(class)));
        });
        values.extend(apart.then_some((class, value)));
    }
    widgets::hint(ui, "A ticked type has a value of its own. The rest follow the slider.");
}

fn beside(ui: &mut Ui, enabled: bool, field: DragValue, name: String) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.add_enabled(enabled, field.clamp_existing_to_range(false)).accessible_name(name);
    });
}
