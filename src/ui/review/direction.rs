//! Arrows and times along a track.

use eframe::egui::{Align2, Color32, Pos2, Shape, Stroke, Vec2};

use super::clock::Clock;
use crate::ais::{UNDER_WAY, Voyage};
use crate::ui::map::{Canvas, ahead, colour};
use crate::words;

/// Moments of the plotted time that are tried for an arrow, and for a time.
const ARROWS_TRIED: u32 = 400;
const TIMES_TRIED: f64 = 40.0;
/// Points between two arrows, and between two times.
const ARROWS_APART: f32 = 70.0;
const TIMES_APART: f32 = 110.0;
/// Over more seconds than a day's, a time needs its date.
const DATED_S: f64 = 86_400.0;

/// Whether a point is in view and clear of those taken. It is then taken too.
fn take(canvas: &Canvas, taken: &mut Vec<Pos2>, point: Pos2, apart: f32) -> bool {
    let is_free = canvas.rect().contains(point) && taken.iter().all(|other| other.distance(point) >= apart);
    taken.extend(is_free.then_some(point));
    is_free
}

pub fn paint_arrows(canvas: &Canvas, voyage: &Voyage, [start, end]: [f64; 2], ink: Color32) {
    let times = (1..ARROWS_TRIED).map(|i| start + (end - start) * f64::from(i) / f64::from(ARROWS_TRIED));
    let mut taken = Vec::new();
    for step in times.filter(|&time| voyage.is_heard_at(time)).filter_map(|time| voyage.at(time)) {
        let (point, ahead) = (canvas.project(step.at), ahead(step.cog));
        if step.sog >= UNDER_WAY && take(canvas, &mut taken, point, ARROWS_APART) {
            let [tip, base] = [point + 6.0 * ahead, point - 4.0 * ahead];
            let corners = vec![tip, base - 4.5 * ahead.rot90(), base + 4.5 * ahead.rot90()];
            canvas.painter.add(Shape::convex_polygon(corners, ink, Stroke::new(1.0, colour(canvas.palette.paper))));
        }
    }
}

pub fn paint_times(canvas: &Canvas, voyage: &Voyage, clock: &Clock, ink: Color32) {
    let ([start, end], mut taken) = (clock.view(), Vec::new());
    for (time, pattern) in
        clock.ticks((end - start) / TIMES_TRIED).into_iter().filter(|&(time, _)| voyage.is_heard_at(time))
    {
        let Some((point, ahead)) = voyage.at(time).map(|it| (canvas.project(it.at), ahead(it.cog))) else { continue };
        if take(canvas, &mut taken, point, TIMES_APART) {
            let abeam = ahead.rot90();
            canvas.painter.line_segment([point, point + 9.0 * abeam], Stroke::new(1.0, ink));
            let (pattern, aside) = if end - start > DATED_S { ("%-d %b %H:%M", 48.0) } else { (pattern, 28.0) };
            let centre = point + abeam * Vec2::new(aside, 17.0);
            canvas.label(centre, Align2::CENTER_CENTER, words::time_as(time, pattern), ink);
        }
    }
}
