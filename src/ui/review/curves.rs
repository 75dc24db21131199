//! One plot of the stack under the timeline.

use eframe::egui::{Align2, FontId, Rect, Role, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2, WidgetInfo, pos2};
use egui_plot::{Axis, Line, LineStyle, Plot, PlotBounds, Span};

use super::details::Strip;
use crate::ais::STEP;
use crate::ui::theme::{self, SMALL, tokens};

/// More points than this are thinned to the highest and lowest of each run.
const MOST_POINTS: usize = 2000;

/// Draws a strip in `rect`, over the times of `view`, with its name and its value at `time` from `left` on.
pub fn plot(ui: &mut Ui, strip: &Strip, left: f32, rect: Rect, view: [f64; 2], time: Option<f64>) {
    let tokens = tokens(ui);
    let [curve, forecast] = [&strip.curve, &strip.forecast].map(|curve| thinned(within(curve, view)));
    let values = curve.iter().chain(&forecast).map(|point| point[1]).chain(strip.normal.into_iter().flatten());
    let [low, high] = values.fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)]);
    let half = 0.58 * (high - low).max(strip.least_span);
    let [bottom, top] = if low.is_nan() { [0.0, 1.0] } else { [(low + high) / 2.0 - half, (low + high) / 2.0 + half] };

    ui.painter().rect(rect, 3, tokens.well, Stroke::new(1.0, tokens.line), StrokeKind::Inside);
    let plot = Plot::new(format!("{} at {}", strip.name, rect.top()))
        .min_size(Vec2::ZERO)
        .width(rect.width())
        .height(rect.height());
    let plot = plot.show_axes(false).show_grid(false).show_background(false).show_x(false).show_y(false);
    // The timeline takes the pointer for all the plots at once.
    let plot =
        plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false).sense(Sense::hover());
    let shown = plot.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)), |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max([view[0], bottom], [view[1], top]));
        if let Some([low, high]) = strip.normal {
            plot.span(
                Span::new("", low..=high).axis(Axis::Y).fill(tokens.good.gamma_multiply(0.11)).border(Stroke::NONE),
            );
        }
        let lines =
            [(forecast, tokens.forecast, LineStyle::dashed_dense()), (curve, tokens.series[0], LineStyle::Solid)];
        for (points, colour, style) in lines {
            for run in points.split(|point| point[1].is_nan()).filter(|run| !run.is_empty()) {
                plot.line(Line::new("", run.to_vec()).color(colour).width(1.6).style(style).allow_band(false));
            }
        }
    });
    shown.response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{} plot", strip.name)));

    let (painter, tiny) = (ui.painter(), FontId::proportional(9.5));
    if !low.is_nan() && rect.height() > 30.0 {
        let y = |value| shown.transform.position_from_point_y(value).clamp(rect.top() + 7.0, rect.bottom() - 7.0);
        let apart = y(low) - y(high) > 11.0;
        for value in [high].into_iter().chain(apart.then_some(low)) {
            let beside = pos2(rect.left() - 4.0, y(value));
            painter.text(beside, Align2::RIGHT_CENTER, strip.say(value), tiny.clone(), tokens.weak);
        }
    }
    let middle = [left, rect.center().y].into();
    painter.text(middle, Align2::LEFT_BOTTOM, &strip.name, theme::bold(SMALL), tokens.text);
    if let Some(value) = time.and_then(|time| value_at(&strip.curve, time)) {
        let ink = if strip.normal.is_some_and(|[_, high]| value > high) { tokens.alarm } else { tokens.series[0] };
        painter.text(middle, Align2::LEFT_TOP, strip.say(value), FontId::proportional(SMALL), ink);
    }
}

/// The points in view, and one more on each side so that the line runs to the edge.
fn within(curve: &[[f64; 2]], [start, end]: [f64; 2]) -> &[[f64; 2]] {
    let first = curve.partition_point(|point| point[0] < start).saturating_sub(1);
    &curve[first..(curve.partition_point(|point| point[0] <= end) + 1).min(curve.len())]
}

fn thinned(curve: &[[f64; 2]]) -> Vec<[f64; 2]> {
    if curve.len() <= MOST_POINTS {
        return curve.to_vec();
    }
    let extremes = |run: &[[f64; 2]]| {
        [f64::min, f64::max].map(|pick| [run[0][0], run.iter().map(|point| point[1]).fold(f64::NAN, pick)])
    };
    curve.chunks(2 * curve.len() / MOST_POINTS).flat_map(extremes).collect()
}

fn value_at(curve: &[[f64; 2]], time: f64) -> Option<f64> {
    let next = curve.partition_point(|point| point[0] <= time + STEP / 2.0);
    let inside = next < curve.len() || curve.last()?[0] >= time;
    Some(curve[next.checked_sub(1)?][1]).filter(|value| inside && !value.is_nan())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_lone_spike() {
        let curve: Vec<[f64; 2]> = (0..50_000).map(|i| [f64::from(i), f64::from(u8::from(i == 31_337))]).collect();
        let thin = thinned(&curve);
        assert!(thin.len() <= MOST_POINTS && thin.iter().any(|point| point[1] == 1.0));
    }
}
