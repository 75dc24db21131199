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

pub struct Camera {
    /// Not wrapped at 180°.
    centre: Xy,
    zoom: f64,
    /// To be fitted once the map's size is known.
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

    pub fn centre_on(&mut self, at: LonLat) {
        (self.centre, self.wanted) = (Xy::of(at).beside(self.centre), None);
    }

    pub fn zoom_by(&mut self, levels: f64) {
        self.zoom += levels;
    }

    fn scale(&self) -> f64 {
        WORLD * self.zoom.exp2() / EQUATOR
    }

    /// Takes the rest of `ui` for the map and applies this frame's gestures.
    pub fn steer(&mut self, ui: &mut Ui) -> (Response, Frame) {
        let size = ui.available_size().max(Vec2::splat(1.0));
        let size = [size.x, size.y].map(f64::from);
        if let Some(area) = self.wanted.take() {
            let frame = Frame::around(area, size, LEAST_FIT);
            (self.centre, self.zoom) = (frame.centre.beside(self.centre), (frame.scale * EQUATOR / WORLD).log2());
        }
        // The world always fills the map.
        let farthest = (size[0].max(size[1]) / WORLD).log2().clamp(0.0, CLOSEST);
        self.zoom = self.zoom.clamp(farthest, CLOSEST);

        let response = self.gestures(ui, farthest);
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
        let map = Map::new(None, &mut memory, before).zoom_with_ctrl(false).zoom_speed(2.5);
        let response = ui.add(map.drag_pan_buttons(primary | DragPanButtons::MIDDLE | DragPanButtons::SECONDARY));

        let zoom = memory.zoom().clamp(farthest, CLOSEST);
        let after: Option<Position> = memory.detached().filter(|&after| after != before && zoom == memory.zoom());
        if let Some(after) = after {
            self.centre = Xy::of(LonLat::new(after.x(), after.y()));
        }
        self.zoom = zoom;
        response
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
