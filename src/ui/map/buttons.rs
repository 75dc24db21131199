//! The buttons in the map's corner.

use eframe::egui::{Button, Popup, PopupCloseBehavior, Rect, RectAlign, Response, Stroke, Ui, Vec2, vec2};

use super::MapView;
use super::margins::INSET;
use crate::ui::theme::tokens;

const SIDE: f32 = 28.0;

/// Lines of points, measured from the button's centre.
type Icon = &'static [&'static [(f32, f32)]];
const PLUS: Icon = &[&[(-5.5, 0.0), (5.5, 0.0)], &[(0.0, -5.5), (0.0, 5.5)]];
const MINUS: Icon = &[&[(-5.5, 0.0), (5.5, 0.0)]];
const CORNERS: Icon = &[
    &[(-6.0, -2.0), (-6.0, -6.0), (-2.0, -6.0)],
    &[(6.0, -2.0), (6.0, -6.0), (2.0, -6.0)],
    &[(-6.0, 2.0), (-6.0, 6.0), (-2.0, 6.0)],
    &[(6.0, 2.0), (6.0, 6.0), (2.0, 6.0)],
];
/// A navigator's dividers.
const DIVIDERS: Icon =
    &[&[(-5.5, 7.5), (0.0, -5.0)], &[(5.5, 7.5), (0.0, -5.0), (0.0, -8.0)], &[(-5.0, 1.5), (5.0, 1.5)]];
const SHEETS: Icon = &[
    &[(0.0, -6.5), (7.0, -2.5), (0.0, 1.5)],
    &[(0.0, -6.5), (-7.0, -2.5), (0.0, 1.5)],
    &[(-7.0, 2.0), (0.0, 6.0), (7.0, 2.0)],
];

impl MapView {
    pub(super) fn buttons(&mut self, ui: &mut Ui, map: Rect) {
        let mut rect = Rect::from_min_size(map.right_top() + vec2(-INSET - SIDE, INSET), Vec2::splat(SIDE));
        let mut next = |name: &str, icon: Icon, lit: bool, gap: f32| {
            let response = button(ui, rect, name, icon, lit);
            rect = rect.translate(vec2(0.0, SIDE + gap));
            response
        };
        let layers = next("Map layers", SHEETS, false, 3.0);
        if next("Measure distance and bearing", DIVIDERS, self.ruler, 10.0).clicked() {
            self.ruler = !self.ruler;
        }
        for (name, icon, levels) in [("Zoom the map in", PLUS, 1.0), ("Zoom the map out", MINUS, -1.0)] {
            if next(name, icon, false, 3.0).clicked() {
                self.zoom_by(levels);
            }
        }
        if next("Fit the map to the traffic", CORNERS, false, 0.0).clicked() {
            self.fit_traffic();
        }
        let popup = Popup::from_toggle_button_response(&layers).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let frame = eframe::egui::Frame::popup(ui.style()).inner_margin(10);
        popup
            .align(RectAlign::LEFT_START)
            .gap(6.0)
            .frame(frame)
            .accessible_name("Layer switches")
            .show(|ui| self.layers.switches(ui));
    }
}

fn button(ui: &mut Ui, rect: Rect, name: &str, icon: Icon, lit: bool) -> Response {
    let tokens = tokens(ui);
    let fill = match lit {
        true => tokens.accent,
        false if ui.rect_contains_pointer(rect) => tokens.control,
        false => tokens.well,
    };
    let response =
        ui.place(rect, Button::new("").fill(fill).min_size(rect.size())).accessible_name(name).on_hover_text(name);
    let stroke = Stroke::new(1.4, if lit { tokens.on_accent } else { tokens.text });
    for line in icon {
        ui.painter().line(line.iter().map(|&(x, y)| rect.center() + vec2(x, y)).collect(), stroke);
    }
    response
}
