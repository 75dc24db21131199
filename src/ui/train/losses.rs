//! The loss curves, live while a model trains.

use eframe::egui::{Align, Layout, RichText, Ui};
use egui_plot::{AxisHints, Line, Plot, Points};

use crate::jobs::Loss;
use crate::ui::theme::{self, tokens};
use crate::ui::widgets;
use crate::ui::wording::capitalised;

/// Plots the `chosen` model, or else the one that trained last.
pub fn plot(ui: &mut Ui, losses: &[Loss], chosen: &mut Option<String>) {
    let tokens = tokens(ui);
    let known = chosen.clone().filter(|model| losses.iter().any(|loss| loss.model == *model));
    let mut model = known.or_else(|| losses.last().map(|loss| loss.model.clone())).unwrap_or_default();
    ui.horizontal(|ui| {
        ui.label(RichText::new("Loss").font(theme::bold(13.0)).color(tokens.strong));
        let runs = losses.chunk_by(|a, b| a.model == b.model);
        let models: Vec<_> = runs.map(|run| (run[0].model.clone(), capitalised(&run[0].model))).collect();
        if models.len() > 1
            && ui.allocate_ui([220.0, 22.0].into(), |ui| widgets::choice(ui, "Model", &mut model, models)).inner
        {
            *chosen = Some(model.clone());
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            match losses.iter().rfind(|loss| loss.model == model) {
                None => drop(widgets::hint(ui, "The curves grow here as the models train")),
                Some(last) => {
                    ui.colored_label(tokens.series[1], format!("● Held-out vessels {:.3}", last.validation));
                    ui.colored_label(tokens.series[0], format!("● Training {:.3}", last.training));
                    ui.weak(format!("Epoch {}", last.epoch));
                }
            }
        });
    });
    let whole = |mark: egui_plot::GridMark, _: &_| {
        if mark.value.fract() == 0.0 { mark.value.to_string() } else { String::new() }
    };
    let plot = Plot::new("loss").allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    let plot = plot
        .custom_x_axes(vec![AxisHints::new_x().formatter(whole).label_spacing(20.0..=30.0)])
        .y_axis_min_width(36.0)
        .grid_spacing(24.0..=300.0)
        .include_x(1)
        .include_x(5);
    plot.allow_axis_zoom_drag(false).show_crosshair(false).grid_color(tokens.line).show(ui, |plot| {
        let own = || losses.iter().filter(|loss| loss.model == model);
        let training = own().map(|loss| [loss.epoch as f64, loss.training.into()]).collect();
        let held_out = own().map(|loss| [loss.epoch as f64, loss.validation.into()]).collect();
        let curves: [(_, Vec<[f64; 2]>); 2] = [("Training", training), ("Held out", held_out)];
        for ((name, mut points), colour) in curves.into_iter().zip(tokens.series) {
            points.retain(|point| point[1].is_finite());
            plot.line(Line::new(name, points.clone()).color(colour).width(2.0));
            plot.points(Points::new(name, points).color(colour).radius(2.5));
        }
    });
}
