//! The names of ports and coastal towns.

use eframe::egui::{Align2, FontId, Stroke, vec2};

use super::{Canvas, colour};
use crate::chart::town_names;
use crate::ui::theme::SMALL;

pub fn paint(canvas: &Canvas) {
    let (ink, paper) = (colour(canvas.palette.ink).gamma_multiply(0.9), colour(canvas.palette.paper));
    for (name, pixel) in town_names(&canvas.frame) {
        let point = canvas.point(pixel);
        let galley = canvas.painter.layout_no_wrap(name.into(), FontId::proportional(SMALL), ink);
        let place = Align2::LEFT_CENTER.anchor_size(point + vec2(5.0, 0.0), galley.size());
        if !canvas.is_free(place) {
            continue;
        }
        let corner = place.min;
        canvas.painter.circle(point, 2.2, ink, Stroke::new(1.0, paper));
        // A halo keeps it legible over the shore and the traffic.
        for side in [-1.0, 0.0, 1.0].into_iter().flat_map(|x| [-1.0, 0.0, 1.0].map(|y| vec2(x, y))) {
            canvas.painter.galley_with_override_text_color(corner + side, galley.clone(), paper.gamma_multiply(0.8));
        }
        canvas.painter.galley(corner, galley, ink);
    }
}
