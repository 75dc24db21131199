//! What an overlay paints on, and takes the pointer from.

use eframe::egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Response, Shape, Stroke, Ui, Vec2, pos2, vec2};

use super::Layers;
use crate::ais::{HEARD_GAP, Report};
use crate::chart::{Frame, Palette, Rgb};
use crate::geo::{Area, LonLat};

pub fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// The chart's colours in the present theme.
pub fn palette(ui: &Ui) -> &'static Palette {
    Palette::of(ui.visuals().dark_mode)
}

/// A report of the scene's traffic.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pick {
    pub voyage: usize,
    pub report: usize,
}

/// How the legend shows something.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Symbol {
    Line(Stroke),
    Dashes(Stroke),
    Dot(Color32),
    Ring(Color32),
    Patch(Color32),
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
    pub(super) drag_taken: bool,
    pub(super) legend: Vec<(Symbol, String)>,
}

impl Canvas<'_> {
    pub fn rect(&self) -> Rect {
        self.response.rect
    }

    pub fn area(&self) -> Area {
        self.frame.area()
    }

    pub fn project(&self, at: LonLat) -> Pos2 {
        todo!()
    }

    /// A line whose legs go the short way round the world.
    pub fn project_line(&self, line: impl IntoIterator<Item = LonLat>) -> Vec<Pos2> {
        todo!()
    }

    pub fn unproject(&self, point: Pos2) -> LonLat {
        todo!()
    }

    /// At the centre of the map.
    pub fn metres_per_point(&self) -> f32 {
        self.frame.metres_per_pixel() as f32
    }

    /// The position under the pointer, while it hovers over the map or drags on it.
    pub fn pointer(&self) -> Option<LonLat> {
        todo!()
    }

    /// Keeps the primary button from panning. Call it on every frame of a drag that is yours, from `drag_started` on.
    pub fn take_drag(&mut self) {
        self.drag_taken = true;
    }

    /// The track that passes nearest to a point, within a few points of it.
    pub fn pick(&self, point: Pos2) -> Option<Pick> {
        todo!()
    }

    /// Paints a track with a casing, thinned to the scale and clipped to the view. Gaps are dashed.
    pub fn track(&self, reports: &[Report], stroke: Stroke) {
        todo!()
    }

    /// Paints dashes along the part of a leg that is in view.
    pub fn dashes(&self, leg: [Pos2; 2], stroke: Stroke) {
        todo!()
    }

    /// Paints a hull `length` points long.
    pub fn ship(&self, at: LonLat, heading: f32, length: f32, fill: Color32) {
        todo!()
    }

    /// Paints lettering on a plate that keeps it legible over traffic.
    pub fn label(&self, point: Pos2, anchor: Align2, text: impl ToString, ink: Color32) -> Rect {
        todo!()
    }

    /// Adds a line to this frame's legend.
    pub fn legend(&mut self, symbol: Symbol, text: impl Into<String>) {
        self.legend.push((symbol, text.into()));
    }
}
