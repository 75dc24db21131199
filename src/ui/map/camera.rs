//! Where the map looks, and the gestures that move it.

use eframe::egui::{DragPanButtons, PointerButton, Response, Ui, Vec2};
use walkers::{Map, MapMemory, Position};

use crate::chart::Frame;
use crate::geo::{Area, DEGREE, EQUATOR, LonLat, Xy};

/// The world is this many points wide at zoom 0, and doubles with each level.
const WORLD: f64 = 256.0;
const CLOSEST: f64 = 18.0;
/// Fitting an area never shows fewer metres than this.
const LEAST_FIT: f64 = 1500.0;
/// Points of scrolling that double the scale: about three notches of a wheel.
const SCROLL_A_LEVEL: f64 = 110.0;

pub struct Camera {
    /// Not wrapped at 180°.
    centre: Xy,
    zoom: f64,
    /// Kept in view as panels open and close, until the analyst touches the map.
    wanted: Option<Area>,
    /// The primary button's drag pans, since no overlay took it.
    panning: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { centre: Xy::of(LonLat::new(0.0, 30.0)), zoom: 0.0, wanted: None, panning: false }
    }
}

impl Camera {
    pub fn fit(&mut self, area: Area) {
        self.wanted = Some(area);
    }

    #[cfg(test)]
    pub fn centre_on(&mut self, at: LonLat) {
        (self.centre, self.wanted) = (Xy::of(at).beside(self.centre), None);
    }

    pub fn zoom_by(&mut self, levels: f64) {
        (self.zoom, self.wanted) = (self.zoom + levels, None);
    }

    fn scale(&self) -> f64 {
        WORLD * self.zoom.exp2() / EQUATOR
    }

    /// Takes the rest of `ui` for the map and applies this frame's gestures.
    pub fn steer(&mut self, ui: &mut Ui) -> (Response, Frame) {
        let size = ui.available_size().max(Vec2::splat(1.0));
        let size = [size.x, size.y].map(f64::from);
        if let Some(area) = self.wanted {
            let frame = Frame::around(area, size, LEAST_FIT);
            (self.centre, self.zoom) = (frame.centre.beside(self.centre), (frame.scale * EQUATOR / WORLD).log2());
        }
        // The world always fills the map.
        let farthest = (size[0].max(size[1]) / WORLD).log2().clamp(0.0, CLOSEST);
        self.zoom = self.zoom.clamp(farthest, CLOSEST);

        let response = self.gestures(ui, farthest);
        self.wheel(&response, farthest);
        if response.changed() || response.is_pointer_button_down_on() {
            self.wanted = None;
        }
        let room = (EQUATOR - size[1] / self.scale()).max(0.0) / 2.0;
        self.centre.y = self.centre.y.clamp(-room, room);
        (response, Frame { centre: self.centre, scale: self.scale(), size })
    }

    /// Walkers starts afresh each frame, which leaves out its inertia: a chart stays where it is put.
    fn gestures(&mut self, ui: &mut Ui, farthest: f64) -> Response {
        let before = walkers::lon_lat(self.centre.x / DEGREE, self.centre.lon_lat().lat);
        let mut memory = MapMemory::default();
        memory.center_at(before);
        // The zoom is within walkers' range.
        let _ = memory.set_zoom(self.zoom);
        let primary = if self.panning { DragPanButtons::PRIMARY } else { DragPanButtons::empty() };
        let map = Map::new(None, &mut memory, before).panning(false);
        let response = ui.add(map.drag_pan_buttons(primary | DragPanButtons::MIDDLE | DragPanButtons::SECONDARY));

        let zoom = memory.zoom().clamp(farthest, CLOSEST);
        let after: Option<Position> = memory.detached().filter(|&after| after != before && zoom == memory.zoom());
        if let Some(after) = after {
            self.centre = Xy::of(LonLat::new(after.x(), after.y()));
        }
        self.zoom = zoom;
        response
    }

    /// Zooms about the pointer. Walkers' own wheel goes further the slower the frames come.
    fn wheel(&mut self, response: &Response, farthest: f64) {
        let Some(pointer) = response.hover_pos() else { return };
        let scrolled = response.ctx.input(|input| input.smooth_scroll_delta.y);
        if scrolled != 0.0 {
            let (before, aside) = (self.scale(), pointer - response.rect.center());
            self.zoom_by(f64::from(scrolled) / SCROLL_A_LEVEL);
            self.zoom = self.zoom.clamp(farthest, CLOSEST);
            self.centre =
                self.centre + Xy::new(aside.x.into(), (-aside.y).into()) * (1.0 / before - 1.0 / self.scale());
        }
    }

    /// Called after the overlays, which have the first claim on a drag.
    pub fn settle_drag(&mut self, response: &Response, taken: bool) {
        let panning = response.dragged_by(PointerButton::Primary) && !taken;
        if panning && response.drag_started() {
            let moved = response.total_drag_delta().unwrap_or_default();
            self.centre = self.centre + Xy::new(-f64::from(moved.x), moved.y.into()) * (1.0 / self.scale());
            response.ctx.request_repaint();
        }
        self.panning = panning && (self.panning || response.drag_started());
    }

    pub fn is_panning(&self) -> bool {
        self.panning
    }
}
