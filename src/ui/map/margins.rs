//! What stands round a chart's edge: the graticule's border and figures, the scale bar and the credits.

use eframe::egui::{Align2, FontId, Hyperlink, Pos2, Rect, RichText, Stroke, StrokeKind, Vec2, pos2, vec2};

use super::{Canvas, colour};
use crate::chart::{self, GridLine};

/// The width of the graduated border, in points.
const BORDER: f32 = 4.0;
/// Points between the map's edge and what floats on it.
pub const INSET: f32 = 12.0;
const FIGURES: f32 = 10.5;
/// The least points between the graticule's lines.
const SPACING: f64 = 130.0;

pub struct Graticule([Vec<GridLine>; 2]);

impl Graticule {
    pub fn of(canvas: &Canvas) -> Self {
        Self(chart::graticule(&canvas.frame, SPACING))
    }

    /// The labelled lines in view, each as its axis, its place on that axis and its label.
    fn labelled(&self, rect: Rect) -> impl Iterator<Item = (usize, f32, &str)> {
        (0..2).flat_map(move |axis| {
            let lines =
                self.0[axis].iter().filter(move |line| (0.0..f64::from(rect.size()[axis])).contains(&line.pixel));
            lines.filter_map(move |line| Some((axis, rect.min[axis] + line.pixel as f32, line.label.as_deref()?)))
        })
    }

    pub fn paint_lines(&self, canvas: &Canvas) {
        let (rect, stroke) = (canvas.rect(), Stroke::new(1.0, colour(canvas.palette.ink).gamma_multiply(0.09)));
        for (axis, place, _) in self.labelled(rect) {
            if axis == 0 {
                canvas.painter.vline(place, rect.y_range(), stroke)
            } else {
                canvas.painter.hline(rect.x_range(), place, stroke)
            };
        }
    }

    /// Latitudes are written down to `floor`.
    pub fn paint_border(&self, canvas: &Canvas, floor: f32) {
        let (rect, painter) = (canvas.rect(), &canvas.painter);
        let (ink, paper) = (colour(canvas.palette.ink), colour(canvas.palette.paper));
        let dark = paper.lerp_to_gamma(ink, 0.45);
        painter.rect_stroke(rect, 0.0, Stroke::new(BORDER, paper), StrokeKind::Inside);
        for (axis, lines) in self.0.iter().enumerate() {
            for pair in lines.windows(2).filter(|pair| pair[0].dark) {
                for side in [rect.min[1 - axis], rect.max[1 - axis] - BORDER] {
                    let [from, to] = [(&pair[0], side), (&pair[1], side + BORDER)].map(|(line, across)| {
                        let along = rect.min[axis] + line.pixel as f32;
                        if axis == 0 { pos2(along, across) } else { pos2(across, along) }
                    });
                    painter.rect_filled(Rect::from_two_pos(from, to), 0.0, dark);
                }
            }
        }
        painter.rect_stroke(rect.shrink(BORDER - 1.0), 0.0, Stroke::new(1.0, dark), StrokeKind::Inside);
        for (axis, place, label) in self.labelled(rect) {
            // Clear of the corners, where the two sets of figures and the buttons meet.
            if place > rect.min[axis] + 36.0 && place < [rect.right() - 110.0, floor][axis] {
                let (point, anchor) = if axis == 0 {
                    (pos2(place + 4.0, rect.top() + BORDER + 2.0), Align2::LEFT_TOP)
                } else {
                    (pos2(rect.left() + BORDER + 4.0, place - 1.0), Align2::LEFT_BOTTOM)
                };
                painter.text(point, anchor, label, FontId::proportional(FIGURES), ink.gamma_multiply(0.7));
            }
        }
    }
}

/// Paints the bar with its right foot at a point.
pub fn scale_bar(canvas: &mut Canvas, foot: Pos2) {
    let (length, label) = chart::scale_bar(&canvas.frame, 150.0);
    let (ink, paper) = (colour(canvas.palette.ink), colour(canvas.palette.paper));
    let bar = Align2::RIGHT_BOTTOM.anchor_size(foot, vec2(length as f32, 5.0));
    let parts: u8 = if label.contains('2') { 4 } else { 5 };
    let part = vec2(bar.width() / f32::from(parts), bar.height());
    for index in 0..parts {
        let block = Rect::from_min_size(bar.min + vec2(f32::from(index) * part.x, 0.0), part);
        canvas.painter.rect_filled(block, 0.0, if index % 2 == 0 { ink } else { paper });
    }
    canvas.painter.rect_stroke(bar, 0.0, Stroke::new(1.0, ink), StrokeKind::Inside);
    let plate = canvas.label(bar.left_center() - vec2(4.0, 0.0), Align2::RIGHT_CENTER, label, ink);
    canvas.reserved.push(plate.union(bar));
}

/// Stacks credits, each with a link or none, up from the bottom right corner. Returns the top right of the stack.
pub fn credits(canvas: &mut Canvas, credits: &[(&str, Option<&str>)]) -> Pos2 {
    let mut foot = canvas.rect().right_bottom() - Vec2::splat(BORDER);
    let (ink, font) = (colour(canvas.palette.ink).gamma_multiply(0.8), FontId::proportional(FIGURES));
    for &(text, link) in credits {
        let size = canvas.painter.layout_no_wrap(text.into(), font.clone(), ink).size();
        let plate = Align2::RIGHT_BOTTOM.anchor_size(foot, size + vec2(12.0, 2.0));
        canvas.painter.rect_filled(plate, 0.0, colour(canvas.palette.paper).gamma_multiply(0.7));
        let text = RichText::new(text).font(font.clone());
        match link {
            Some(link) => canvas.ui.place(plate, Hyperlink::from_label_and_url(text, link)),
            None => canvas.ui.place(plate, eframe::egui::Label::new(text.color(ink)).extend()),
        };
        canvas.reserved.push(plate);
        foot = plate.right_top();
    }
    foot
}
