//! Distance and bearing between two places.

use eframe::egui::{Align2, CursorIcon, PointerButton, Response, Role, Stroke, WidgetInfo, vec2};

use super::{Canvas, colour};
use crate::geo::{LonLat, NAUTICAL_MILE, Segment, wrap_360};

#[derive(Default)]
pub struct Ruler {
    ends: Option<[LonLat; 2]>,
    /// The far end follows the pointer.
    open: bool,
}

impl Ruler {
    /// Measures by a drag, or by two clicks.
    pub fn show(&mut self, canvas: &mut Canvas, response: &Response) {
        canvas.take_drag();
        let at = |point| canvas.unproject(point);
        if let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()).map(at) {
            canvas.ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
            let pressed = canvas.ui.input(|input| input.pointer.press_origin()).map_or(pointer, at);
            if response.drag_started_by(PointerButton::Primary) || response.clicked() && !self.open {
                *self = Self { ends: Some([pressed, pointer]), open: true };
            } else if let Some([_, end]) = self.ends.as_mut().filter(|_| self.open) {
                *end = pointer;
                self.open = !response.clicked() && !response.drag_stopped_by(PointerButton::Primary);
            }
        }
        let ink = colour(canvas.palette.marking);
        let Some(ends) = self.ends else {
            let top = canvas.rect().center_top() + vec2(0.0, 28.0);
            canvas.label(top, Align2::CENTER_TOP, "Drag, or click twice, to measure. Esc puts the ruler away.", ink);
            return;
        };
        let line = canvas.project_line(ends);
        canvas.painter.line(line.clone(), Stroke::new(4.0, colour(canvas.palette.paper)));
        canvas.painter.line(line.clone(), Stroke::new(1.8, ink));
        for &end in &line {
            canvas.painter.circle(end, 3.5, colour(canvas.palette.paper), Stroke::new(1.8, ink));
        }
        let (reading, beside) =
            (reading(ends), canvas.rect().shrink2(vec2(70.0, 30.0)).clamp(line[1]) - vec2(0.0, 10.0));
        let plate = canvas.label(beside, Align2::CENTER_BOTTOM, &reading, ink);
        let named = canvas.ui.interact(plate, canvas.ui.scope_id().with("ruler"), eframe::egui::Sense::hover());
        named.widget_info(|| WidgetInfo::labeled(Role::Label, true, &reading));
    }
}

/// Along the rhumb line, which is the straight line drawn.
fn reading([from, to]: [LonLat; 2]) -> String {
    const PARTS: u32 = 64;
    let line = Segment::between(from, to);
    let part = line.length / f64::from(PARTS);
    let miles = (0..PARTS).map(|i| part * line.at((f64::from(i) + 0.5) * part).scale()).sum::<f64>() / NAUTICAL_MILE;
    let bearing = wrap_360(line.direction.x.atan2(line.direction.y).to_degrees().round()).abs();
    format!("{miles:.*} NM · {bearing:03.0}°T", if miles < 10.0 { 2 } else { 1 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readings_follow_the_rhumb_line() {
        // Parallel sailing: 90° of longitude at 60° is 45 degrees of arc, where the great circle is 41.4.
        assert_eq!(reading([LonLat::new(135.0, 60.0), LonLat::new(-135.0, 60.0)]), "2701.8 NM · 090°T");
        assert_eq!(reading([LonLat::new(12.0, 54.1), LonLat::new(12.0, 54.0)]), "6.00 NM · 180°T");
    }
}
