//! What the map's colours and lines mean.

use eframe::egui::{Align2, FontId, Label, Painter, Rect, RichText, Shape, Stroke, Vec2, vec2};

use super::margins::INSET;
use super::{Canvas, Scene, Symbol, TrafficLayer, colour};
use crate::ui::theme::{RADIUS, SMALL};
use crate::words;

const ROW: f32 = 17.0;
const SWATCH: f32 = 30.0;
const PADDING: Vec2 = vec2(9.0, 6.0);

enum Swatch {
    Symbol(Symbol),
    LaneColours,
    Density,
}

/// `densest` is the end of the density scale, if there is traffic. Returns the legend's top.
pub fn show(canvas: &mut Canvas, densest: Option<f64>, scene: &Scene) -> Option<f32> {
    let (has_lanes, has_evidence) = (scene.assignment.is_some(), scene.evidence.is_some());
    let (palette, ink) = (canvas.palette, colour(canvas.palette.ink));
    let line = |rgb| Swatch::Symbol(Symbol::Line(Stroke::new(1.5, colour(rgb))));
    let unexplained_only = has_lanes && canvas.layers.unexplained_only;
    let mut rows: Vec<(Swatch, String)> = match (densest, canvas.layers.traffic) {
        (None, _) | (_, TrafficLayer::Hidden) => Vec::new(),
        (Some(densest), TrafficLayer::Density) => {
            let which = if unexplained_only { " on no lane" } else { "" };
            vec![(Swatch::Density, format!("Tracks{which} across a mile, up to {}", rounded(densest)))]
        }
        // The step that colours by role names the colours.
        _ if scene.roles.is_some() => Vec::new(),
        _ if unexplained_only => vec![(line(palette.ink), "Traffic on no lane, alone".into())],
        _ if has_lanes => {
            vec![(Swatch::LaneColours, "Traffic, by lane".into()), (line(palette.outlier), "On no lane".into())]
        }
        _ => vec![(line(palette.track), "Vessel tracks".into())],
    };
    if has_evidence && canvas.layers.evidence {
        let wash = colour(palette.unknown).gamma_multiply(crate::chart::UNKNOWN_OPACITY);
        rows.push((Swatch::Symbol(Symbol::Patch(wash)), "The model knows little here".into()));
    }
    rows.extend(canvas.legend.drain(..).map(|(symbol, text)| (Swatch::Symbol(symbol), text)));

    let font = FontId::proportional(SMALL);
    let widths = rows.iter().map(|(_, text)| canvas.painter.layout_no_wrap(text.clone(), font.clone(), ink).size().x);
    let widest = widths.reduce(f32::max)?;
    let size = vec2(SWATCH + 8.0 + widest, ROW * rows.len() as f32) + 2.0 * PADDING;
    let plate = Align2::LEFT_BOTTOM.anchor_size(canvas.rect().left_bottom() + vec2(INSET, -INSET), size);
    // It gives way to the pointer, so that nothing under it is out of reach.
    if canvas.ui.rect_contains_pointer(plate) {
        return Some(plate.top());
    }
    let edge = Stroke::new(1.0, ink.gamma_multiply(0.15));
    canvas.painter.rect(plate, RADIUS, colour(palette.paper), edge, eframe::egui::StrokeKind::Inside);
    for (index, (swatch, text)) in rows.into_iter().enumerate() {
        let rect = Rect::from_min_size(plate.min + PADDING + vec2(0.0, ROW * index as f32), vec2(SWATCH, ROW));
        match swatch {
            Swatch::Symbol(symbol) => paint_symbol(&canvas.painter, rect, symbol),
            Swatch::LaneColours => stripes(&canvas.painter, rect.shrink2(vec2(0.0, 7.0)), &palette.lanes),
            Swatch::Density => {
                let ramp: [_; 15] = std::array::from_fn(|step| palette.density_at(step as f32 / 14.0));
                stripes(&canvas.painter, rect.shrink2(vec2(0.0, 4.0)), &ramp);
            }
        }
        let width = canvas.painter.layout_no_wrap(text.clone(), font.clone(), ink).size().x;
        let beside = Rect::from_min_size(rect.right_top() + vec2(8.0, 0.0), vec2(width, ROW));
        canvas.ui.place(beside, Label::new(RichText::new(text).font(font.clone()).color(ink)).extend());
    }
    Some(plate.top())
}

/// To two figures.
fn rounded(tracks: f64) -> String {
    let unit = 10_f64.powf(tracks.log10().floor() - 1.0);
    if tracks < 10.0 { format!("{tracks:.1}") } else { words::count(((tracks / unit).round() * unit) as usize) }
}

fn stripes(painter: &Painter, rect: Rect, colours: &[crate::chart::Rgb]) {
    let size = vec2(rect.width() / colours.len() as f32, rect.height());
    for (index, &rgb) in colours.iter().enumerate() {
        painter.rect_filled(Rect::from_min_size(rect.min + vec2(size.x * index as f32, 0.0), size), 0.0, colour(rgb));
    }
}

fn paint_symbol(painter: &Painter, rect: Rect, symbol: Symbol) {
    let across = [rect.left_center(), rect.right_center()];
    painter.add(match symbol {
        Symbol::Ramp(colours) => return stripes(painter, rect.shrink2(vec2(0.0, 6.0)), &colours),
        Symbol::Line(stroke) => Shape::line_segment(across, stroke),
        Symbol::Dashes(stroke) => Shape::dashed_line(&across, stroke, 5.0, 4.0).into(),
        Symbol::Dot(fill) => Shape::circle_filled(rect.center(), 4.0, fill),
        Symbol::Ring(ink) => Shape::circle_stroke(rect.center(), 4.5, Stroke::new(1.6, ink)),
        Symbol::Patch(fill) => Shape::rect_filled(rect.shrink2(vec2(5.0, 3.5)), 2.0, fill),
    });
}
