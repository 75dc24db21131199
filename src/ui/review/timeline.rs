//! The panel under the map: playback, a ruler of time, and the plots that share it.

use eframe::egui::{
    Align, Align2, Button, CursorIcon, FontId, Layout, Rangef, Rect, Response, RichText, Role, Sense, Shape, Stroke,
    Ui, WidgetInfo, pos2, vec2,
};

use super::details::Sheet;
use super::{ReviewStep, Tool, curves};
use crate::ais::{Span, Traffic};
use crate::project::{Edit, Period};
use crate::ui::theme::tokens;
use crate::ui::{Command, Cx, widgets};
use crate::words;

/// Points left of the plots, for their names and scales.
const GUTTER: f32 = 120.0;
const RULER: f32 = 22.0;
/// More findings than this would only paint over one another.
const MOST_MARKS: usize = 1000;

/// Turns times into screen positions and back.
#[derive(Clone, Copy)]
struct TimeAxis {
    view: [f64; 2],
    across: Rangef,
}

impl TimeAxis {
    fn seconds_per_point(self) -> f64 {
        (self.view[1] - self.view[0]) / f64::from(self.across.span().max(1.0))
    }

    fn x(self, time: f64) -> f32 {
        self.across.min + ((time - self.view[0]) / self.seconds_per_point()) as f32
    }

    fn time(self, x: f32) -> f64 {
        self.view[0] + f64::from(self.across.clamp(x) - self.across.min) * self.seconds_per_point()
    }

    fn band(self, [start, end]: [f64; 2], down: Rangef) -> Rect {
        Rect::from_x_y_ranges(self.x(start.min(end))..=self.x(start.max(end)), down).expand2(vec2(1.0, 0.0))
    }
}

fn can_show(cx: &Cx, sheet: Sheet) -> bool {
    matches!(sheet, Sheet::Motion | Sheet::Range) || cx.project.learned().is_some()
}

impl ReviewStep {
    pub(super) fn timeline(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic) {
        ui.horizontal(|ui| self.transport(ui, cx));
        let (all, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        let (ruler, stack) = all.with_min_x(all.left() + GUTTER).split_top_bottom_at_y(all.top() + RULER);
        let axis = TimeAxis { view: self.clock.view(), across: ruler.x_range() };
        self.plots(ui, cx, all.left(), stack);
        self.paint_ruler(ui, axis, ruler, stack);

        let scrubbed = ui.interact(ruler, ui.scope_id().with("ruler"), Sense::CLICK | Sense::DRAG);
        scrubbed.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Timeline"));
        if let Some(pointer) = scrubbed.interact_pointer_pos() {
            self.clock.go_to(axis.time(pointer.x));
        }
        let plots = ui.interact(stack, ui.scope_id().with("plots"), Sense::CLICK | Sense::DRAG);
        let [from, to] = axis.view;
        plots.widget_info(|| {
            WidgetInfo::labeled(Role::Canvas, true, format!("Plots from {} to {}", words::time(from), words::time(to)))
        });
        self.steer(cx, traffic, axis, &plots, scrubbed.on_hover_cursor(CursorIcon::ResizeHorizontal).hovered());
    }

    fn transport(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let play = Button::new(if self.clock.playing { "■" } else { "▶" }).min_size(vec2(30.0, 22.0));
        if ui.add(play).accessible_name(Command::Play.label()).on_hover_text("Play or pause (Space)").clicked() {
            cx.run(Command::Play);
        }
        ui.allocate_ui(vec2(88.0, 22.0), |ui| {
            let paces = [(10, "10 s/s"), (60, "1 min/s"), (300, "5 min/s"), (1800, "30 min/s")];
            widgets::choice(ui, "Playback speed", &mut self.clock.pace, paces);
        });
        if self.is_live && self.clock.time.is_some() && ui.button("Back to now").clicked() {
            (self.clock.time, self.clock.playing) = (None, false);
        }
        if let Some(time) = self.hovered.or(self.clock.time) {
            ui.label(RichText::new(words::time_as(time, "%Y-%m-%d %H:%M UTC")).monospace());
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if self.subject.is_none() {
                let drag = "Drag across the plot to choose a period";
                widgets::hint(ui, if self.is_live { "Choose a finding or a ship to see its curves" } else { drag });
                return;
            }
            ui.spacing_mut().item_spacing.x = 2.0;
            let sheets = [
                (Sheet::Motion, "Motion", "Speed, course and offset to starboard of the lane. The forecast is dashed."),
                (
                    Sheet::Aleatoric,
                    "Aleatoric",
                    "The noise that the model expects here. The green band is the normal range.",
                ),
                (
                    Sheet::Epistemic,
                    "Epistemic",
                    "How little the model knows of this situation. The green band is the normal range.",
                ),
            ];
            let shown = self.shown_sheet(cx);
            let has_partner = self.subject.as_ref().is_some_and(|subject| subject.partner.is_some());
            let range =
                has_partner.then_some((Sheet::Range, "Range", "The distance between the two ships, and their speeds"));
            for (sheet, name, tip) in sheets.into_iter().chain(range) {
                let button = Button::selectable(sheet == shown, name);
                let response = ui.add_enabled(can_show(cx, sheet), button).on_hover_text(tip);
                if response.on_disabled_hover_text("Uncertainty shows once the models are trained").clicked() {
                    self.sheet = sheet;
                }
            }
        });
    }

    /// The analyst's choice, or the motion while there is no uncertainty to plot.
    fn shown_sheet(&self, cx: &Cx) -> Sheet {
        if can_show(cx, self.sheet) { self.sheet } else { Sheet::Motion }
    }

    fn plots(&self, ui: &mut Ui, cx: &Cx, left: f32, stack: Rect) {
        let vessels = self.subject.is_none().then(|| self.activity.strip(self.clock.view()));
        let strips = match self.subject.as_ref().map(|subject| &subject.details) {
            None => vessels.as_slice(),
            Some(details) => details.as_ref().map_or(&[][..], |details| &details.sheets[self.shown_sheet(cx) as usize]),
        };
        let height = stack.height() / strips.len() as f32;
        for (i, strip) in strips.iter().enumerate() {
            let top = stack.top() + i as f32 * height;
            let rect = Rect::from_x_y_ranges(stack.x_range(), top + 4.0..=top + height.max(5.0));
            curves::plot(ui, strip, left, rect, self.clock.view(), self.hovered.or(self.clock.time));
        }
        let excuse = match &self.subject {
            Some(subject) if subject.worker.is_some() && (subject.details.is_none() || !cx.is_live()) => "Forecasting…",
            _ if strips.iter().any(|strip| strip.curve.iter().any(|point| !point[1].is_nan())) => return,
            _ => "This voyage is too short to forecast",
        };
        ui.painter().text(stack.center(), Align2::CENTER_CENTER, excuse, FontId::proportional(12.0), tokens(ui).weak);
    }

    fn paint_ruler(&self, ui: &Ui, axis: TimeAxis, ruler: Rect, stack: Rect) {
        let (tokens, whole) = (tokens(ui), ruler.union(stack));
        let painter = ui.painter_at(whole);
        painter.rect_filled(ruler, 3, tokens.control.gamma_multiply(0.6));
        for (time, pattern) in self.clock.ticks(64.0 * axis.seconds_per_point()) {
            painter.vline(axis.x(time), whole.y_range(), Stroke::new(1.0, tokens.weak.gamma_multiply(0.2)));
            let corner = pos2(axis.x(time) + 4.0, ruler.top() + 3.0);
            let label = painter.layout_no_wrap(words::time_as(time, pattern), FontId::proportional(10.5), tokens.weak);
            if corner.x + label.size().x <= ruler.right() {
                painter.galley(corner, label, tokens.weak);
            }
        }
        let marks = Rangef::new(ruler.bottom() - 4.0, ruler.bottom());
        let of_subject = self.subject.iter().flat_map(|subject| subject.flagged.iter().copied());
        let of_all = self.listing.iter().map(|listed| [listed.finding.start, listed.finding.end]);
        for span in of_subject.chain(of_all.take(if self.subject.is_none() { MOST_MARKS } else { 0 })) {
            painter.rect_filled(axis.band(span, marks), 0, tokens.alarm);
        }
        if let Some(finding) = self.finding() {
            let shade = axis.band([finding.start, finding.end], stack.y_range());
            painter.rect_filled(shade, 0, tokens.alarm.gamma_multiply(0.15));
        }
        let dragged_from = if let Tool::Flag(from) = self.tool { from } else { self.period_from };
        if let Some((from, to)) = dragged_from.zip(self.hovered) {
            painter.rect_filled(axis.band([from, to], stack.y_range()), 0, tokens.accent.gamma_multiply(0.25));
        }
        if let Some(time) = self.hovered {
            painter.vline(axis.x(time), whole.y_range(), Stroke::new(1.0, tokens.weak));
        }
        if let Some(x) = self.clock.time.map(|time| axis.x(time)) {
            painter.vline(x, whole.y_range(), Stroke::new(1.0, tokens.strong));
            let head = vec![pos2(x - 5.0, ruler.top()), pos2(x + 5.0, ruler.top()), pos2(x, ruler.top() + 7.0)];
            painter.add(Shape::convex_polygon(head, tokens.strong, Stroke::NONE));
        }
    }

    fn drag_period(&mut self, cx: &mut Cx, axis: TimeAxis, plots: &Response, time: f64) {
        if plots.drag_started() {
            self.period_from = cx.ctx.input(|input| input.pointer.press_origin()).map(|origin| axis.time(origin.x));
        }
        if let Some(from) = self.period_from.take_if(|_| plots.drag_stopped()) {
            let [start, end] = [(from.min(time) / 60.0).floor(), (from.max(time) / 60.0).floor() + 1.0];
            self.period.forget_typing();
            cx.edit(Edit::Period(Period::Between(Span::new(60.0 * start, (60.0 * end).next_down()))));
        }
    }

    /// Scrolling zooms, dragging pans or flags, and a click moves the playhead.
    fn steer(&mut self, cx: &mut Cx, traffic: &Traffic, axis: TimeAxis, plots: &Response, on_ruler: bool) {
        let pointer = cx.ctx.pointer_latest_pos().filter(|_| plots.hovered() || plots.dragged() || on_ruler);
        let Some(time) = plots.interact_pointer_pos().or(pointer).map(|pointer| axis.time(pointer.x)) else {
            self.period_from = None;
            return;
        };
        self.pointed = Some(time);
        if let Tool::Flag(_) = self.tool {
            cx.ctx.set_cursor_icon(CursorIcon::Crosshair);
            if let Some(origin) = cx.ctx.input(|input| input.pointer.press_origin()).filter(|_| plots.drag_started()) {
                self.tool = Tool::Flag(Some(axis.time(origin.x)));
            } else if plots.clicked() || plots.drag_stopped() {
                self.flag_at(cx, traffic, time);
            }
        } else if plots.double_clicked() {
            self.clock.zoom(1e-9, time);
        } else if plots.clicked() {
            self.clock.go_to(time);
        } else if self.subject.is_none() && !self.is_live {
            self.drag_period(cx, axis, plots, time);
        } else {
            self.clock.pan(-f64::from(plots.drag_delta().x) * axis.seconds_per_point());
        }
        let (scroll, pinch) = cx.ctx.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        self.clock.pan(-f64::from(scroll.x) * axis.seconds_per_point());
        self.clock.zoom(f64::from(pinch * (scroll.y / 200.0).exp()), time);
        let moved = self.clock.view().iter().zip(axis.view).any(|(now, before)| (now - before).abs() > 0.01);
        if moved && self.choices.link_zoom {
            self.show_on_map(cx, traffic, self.clock.view());
        }
    }
}
