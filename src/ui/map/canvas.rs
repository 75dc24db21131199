//! What an overlay paints on, and takes the pointer from.

use eframe::egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Response, Shape, Stroke, Ui, Vec2, vec2};

use super::Layers;
use crate::ais::Report;
use crate::chart::{self, Frame, Labels, Palette, Pick, Rgb, Tracks};
use crate::geo::{Area, LonLat};
use crate::ui::theme::SMALL;

/// Points from a track within which the pointer picks it.
const PICK_REACH: f64 = 7.0;

pub fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// The unit vector on the screen along a course.
pub fn ahead(course: f32) -> Vec2 {
    Vec2::angled((course - 90.0).to_radians())
}

/// The chart's colours in the present theme.
pub fn palette(ui: &Ui) -> &'static Palette {
    Palette::of(ui.visuals().dark_mode)
}

/// How the legend shows something.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Symbol {
    Line(Stroke),
    Dashes(Stroke),
    Dot(Color32),
    Ring(Color32),
    Patch(Color32),
    /// Colours from the least to the most.
    Ramp([crate::chart::Rgb; 5]),
}

pub struct Canvas<'a> {
    /// Covers the map, for widgets on it.
    pub ui: &'a mut Ui,
    /// The map's own. It senses clicks and drags, and none while the ruler is out.
    pub response: &'a Response,
    /// Clipped to the map.
    pub painter: Painter,
    pub palette: &'static Palette,
    pub layers: &'a mut Layers,
    pub(super) frame: Frame,
    /// The traffic on show, with its labels if only the unexplained part is.
    pub(super) pickable: Option<(&'a Tracks, Option<&'a Labels>)>,
    pub(super) drag_taken: bool,
    /// The places of the scale bar and the credits, which other lettering keeps off.
    pub(super) reserved: Vec<Rect>,
    pub(super) legend: Vec<(Symbol, String)>,
}

impl Canvas<'_> {
    pub fn rect(&self) -> Rect {
        self.response.rect
    }

    pub fn area(&self) -> Area {
        self.frame.area()
    }

    pub(super) fn point(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.rect().min + vec2(x as f32, y as f32)
    }

    /// Markers for places in order of rank, grouped where they would collide, each with its place and its centre.
    pub fn markers(&self, places: impl Iterator<Item = LonLat>) -> Vec<(chart::Marker, [Pos2; 2])> {
        let markers = chart::markers(places.map(|at| self.frame.project(at))).into_iter();
        markers.map(|marker| (marker, [marker.place, marker.centre].map(|pixel| self.point(pixel)))).collect()
    }

    fn pixel(&self, point: Pos2) -> [f64; 2] {
        [point.x - self.rect().left(), point.y - self.rect().top()].map(f64::from)
    }

    pub fn project(&self, at: LonLat) -> Pos2 {
        self.point(self.frame.project(at))
    }

    /// A line whose legs go the short way round the world.
    pub fn project_line(&self, line: impl IntoIterator<Item = LonLat>) -> Vec<Pos2> {
        self.frame.project_line(line).map(|pixel| self.point(pixel)).collect()
    }

    pub fn unproject(&self, point: Pos2) -> LonLat {
        self.frame.point(self.pixel(point)).lon_lat()
    }

    pub fn metres_per_point_at(&self, point: crate::geo::Xy) -> f64 {
        point.scale() / self.frame.scale
    }

    /// Keeps the primary button from panning. Call it on every frame of a drag that is yours, from `drag_started` on.
    pub fn take_drag(&mut self) {
        self.drag_taken = true;
    }

    /// The track that passes nearest to a point, within a few points of it.
    pub fn pick(&self, point: Pos2) -> Option<Pick> {
        let (tracks, unexplained) = self.pickable?;
        tracks.pick(&self.frame, self.pixel(point), PICK_REACH, unexplained)
    }

    /// Paints a track with a casing, thinned to the scale and clipped to the view. Gaps are dashed.
    pub fn track(&self, reports: &[Report], stroke: Stroke) {
        let (lines, gaps) = chart::strokes(&self.frame, reports);
        let lines: Vec<Vec<Pos2>> =
            lines.iter().map(|line| line.iter().map(|&pixel| self.point(pixel)).collect()).collect();
        let casing = Stroke::new(
            stroke.width + 2.0,
            colour(self.palette.paper).gamma_multiply(0.7 * f32::from(stroke.color.a()) / 255.0),
        );
        self.painter.extend(lines.iter().map(|line| Shape::line(line.clone(), casing)));
        self.painter.extend(lines.into_iter().map(|line| Shape::line(line, stroke)));
        for gap in gaps {
            self.dashes(gap.map(|pixel| self.point(pixel)), Stroke::new((0.7 * stroke.width).max(1.0), stroke.color));
        }
    }

    /// Paints dashes along the part of a leg that is in view.
    pub fn dashes(&self, leg: [Pos2; 2], stroke: Stroke) {
        if let Some(leg) = chart::clip(leg.map(|point| self.pixel(point)), self.frame.size, 0.0) {
            self.painter.extend(Shape::dashed_line(&leg.map(|pixel| self.point(pixel)), stroke, 5.0, 4.0));
        }
    }

    /// Paints a hull `length` points long.
    pub fn ship(&self, at: LonLat, heading: f32, length: f32, fill: Color32) {
        let centre = self.project(at);
        if self.rect().expand(length).contains(centre) {
            let ahead = ahead(heading) * length;
            let hull = [(0.55, 0.0), (0.1, -0.22), (-0.45, -0.22), (-0.45, 0.22), (0.1, 0.22)];
            let hull = hull.map(|(forward, across)| centre + ahead * forward + ahead.rot90() * across);
            self.painter.add(Shape::convex_polygon(hull.to_vec(), fill, Stroke::new(1.0, colour(self.palette.paper))));
        }
    }

    /// Paints lettering on a plate that keeps it legible over traffic, unless the scale bar or a credit is there.
    pub fn label(&self, point: Pos2, anchor: Align2, text: impl ToString, ink: Color32) -> Rect {
        let galley = self.painter.layout_no_wrap(text.to_string(), FontId::proportional(SMALL), ink);
        let plate = anchor.anchor_size(point, galley.size() + vec2(8.0, 3.0));
        if self.is_free(plate) {
            self.painter.rect_filled(plate, 3.0, colour(self.palette.paper).gamma_multiply(0.85));
            self.painter.galley(plate.center() - galley.size() / 2.0, galley, ink);
        }
        plate
    }

    pub(super) fn is_free(&self, place: Rect) -> bool {
        !self.reserved.iter().any(|reserved| reserved.intersects(place))
    }

    /// Adds a line to this frame's legend.
    pub fn legend(&mut self, symbol: Symbol, text: impl Into<String>) {
        let text = text.into();
        if self.legend.iter().all(|(_, listed)| *listed != text) {
            self.legend.push((symbol, text));
        }
    }
}
