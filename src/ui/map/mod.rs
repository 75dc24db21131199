//! The slippy map: land, traffic and a chart's furniture, around whatever the steps paint on it.

mod buttons;
mod camera;
mod canvas;
mod evidence;
mod layers;
mod legend;
mod margins;
mod online;
mod ruler;
mod snapshot;
mod tiles;
mod towns;
mod traffic;

pub use canvas::{Canvas, Symbol, ahead, colour, palette};
pub use evidence::Evidence;
pub use layers::{Layers, TrafficLayer};

use std::path::PathBuf;

use eframe::egui::{Align2, Button, Color32, CursorIcon, Key, Painter, Pos2, Rect, Sense, Ui, UiBuilder, vec2};

use crate::ais::Traffic;
use crate::chart::{self, Frame, Palette, Picture, TrafficStyle};
use crate::geo::{Area, LonLat};
use crate::lanes::LaneAssignment;
use crate::revision::Revised;
use camera::Camera;
use margins::{Graticule, INSET};
use online::OnlineLayer;
use ruler::Ruler;
use snapshot::Snapshot;
use tiles::TileLayer;
use traffic::TrafficTiles;

/// Online maps are drawn for daylight.
const NIGHT_TINT: Color32 = Color32::from_rgb(70, 78, 88);

/// What is to stand out. The traffic fades behind anything else.
#[derive(Clone, Copy, Default)]
pub enum Emphasis {
    #[default]
    Traffic,
    Findings,
    OneTrack,
}

impl Emphasis {
    fn traffic_opacity(self) -> f32 {
        match self {
            Self::Traffic => 1.0,
            Self::Findings => 0.45,
            Self::OneTrack => 0.2,
        }
    }
}

/// What the map draws by itself.
#[derive(Default)]
pub struct Scene<'a> {
    pub traffic: Option<&'a Revised<Traffic>>,
    /// Colours the traffic by edge.
    pub assignment: Option<&'a Revised<LaneAssignment>>,
    /// Colours it by role instead, with a label for each report as for edges.
    pub roles: Option<&'a Revised<Vec<Vec<u16>>>>,
    pub evidence: Option<Evidence>,
    pub emphasis: Emphasis,
    /// Said in the map's corner, such as a sample's credit.
    pub credit: Option<&'a str>,
}

/// The map's lasting state.
#[derive(Default)]
pub struct MapView {
    pub layers: Layers,
    /// Whether a drag measures distance and bearing.
    pub ruler: bool,
    camera: Camera,
    land: TileLayer<(&'static Palette, f64)>,
    traffic: TrafficTiles,
    evidence: evidence::EvidenceTiles,
    /// The base map, then seamarks.
    online: [Option<OnlineLayer>; 2],
    /// Replaces the user's cache folder.
    tile_cache: Option<PathBuf>,
    measure: Ruler,
    snapshot: Snapshot,
    fitting: Fitting,
    /// The last frame's place and view.
    shown: Option<(Rect, Frame)>,
    /// Where the scale bar and the credits were on the last frame.
    reserved: Vec<Rect>,
    pointer: Option<LonLat>,
}

/// Whether to bring the traffic into view on the next frame.
#[derive(Default, PartialEq)]
enum Fitting {
    #[default]
    IfNew,
    Yes,
    /// A view was asked for since the last frame, and new traffic must not displace it.
    No,
}

impl MapView {
    /// Fills `ui`. `overlay` paints above the traffic and below the legend. New traffic is brought into view.
    pub fn show<R>(&mut self, ui: &mut Ui, scene: &Scene, overlay: impl FnOnce(&mut Canvas) -> R) -> R {
        self.follow_traffic(ui, scene);
        let (response, frame) = self.camera.steer(ui);
        let (rect, response) = (response.rect, response.accessible_name("Map"));
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect).id_salt("map"));
        ui.shrink_clip_rect(rect);
        let (painter, palette) = (ui.painter().with_clip_rect(rect), palette(ui));
        self.paint_layers(ui, &painter, &frame, scene);

        self.ruler &= !ui.input(|input| input.key_pressed(Key::Escape));
        let inert = self.ruler.then(|| ui.interact(rect, ui.scope_id().with("inert"), Sense::hover()));
        let tracks = self.traffic.tracks.as_deref();
        let unexplained =
            scene.assignment.filter(|_| self.layers.unexplained_only).map(|assignment| &assignment.labels[..]);
        let pickable = tracks
            .filter(|_| self.layers.traffic != TrafficLayer::Hidden && !self.ruler)
            .map(|tracks| (tracks, unexplained));
        let mut canvas = Canvas {
            ui,
            response: inert.as_ref().unwrap_or(&response),
            painter,
            palette,
            layers: &mut self.layers,
            frame,
            pickable,
            drag_taken: false,
            reserved: std::mem::take(&mut self.reserved),
            legend: Vec::new(),
        };
        let graticule = canvas.layers.graticule.then(|| Graticule::of(&canvas));
        graticule.iter().for_each(|graticule| graticule.paint_lines(&canvas));
        // An online base map has names of its own.
        if canvas.layers.towns && canvas.layers.base == layers::Base::BuiltIn {
            towns::paint(&canvas);
        }
        let result = overlay(&mut canvas);
        if self.ruler {
            self.measure.show(&mut canvas, &response);
        } else {
            self.measure = Ruler::default();
        }
        let densest = tracks.map(|tracks| tracks.densest(&frame));
        let legend_top = canvas.layers.legend.then(|| legend::show(&mut canvas, densest, scene));
        let floor = legend_top.flatten().unwrap_or(rect.bottom() - INSET);
        graticule.iter().for_each(|graticule| graticule.paint_border(&canvas, floor));
        canvas.reserved.clear();
        paint_credits(&mut canvas, &self.online, scene);
        self.reserved = std::mem::take(&mut canvas.reserved);
        self.pointer = response.hover_pos().map(|point| canvas.unproject(point));
        self.camera.settle_drag(&response, canvas.drag_taken);

        if self.camera.is_panning() {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        }
        if !self.snapshot.is_posing() {
            self.buttons(ui, rect);
            self.troubles(ui, rect);
        }
        let ready = !self.is_drawing();
        self.snapshot.advance(ui.ctx(), rect, ready);
        self.shown = Some((rect, frame));
        result
    }

    fn follow_traffic(&mut self, ui: &Ui, scene: &Scene) {
        let is_new = self.traffic.follow(ui.ctx(), scene.traffic);
        if (self.fitting == Fitting::Yes || is_new && self.fitting == Fitting::IfNew)
            && let Some(waters) = scene.traffic.and_then(|traffic| chart::waters(traffic))
        {
            self.camera.fit(waters);
        }
        self.fitting = Fitting::IfNew;
    }

    fn paint_layers(&mut self, ui: &Ui, painter: &Painter, frame: &Frame, scene: &Scene) {
        let (palette, zoom) = (palette(ui), f64::from(ui.pixels_per_point()));
        painter.rect_filled(painter.clip_rect(), 0.0, colour(palette.sea));
        self.land.paint(painter, frame, 1.0, (palette, zoom), move |tile| Some(chart::draw_land(tile, palette, zoom)));

        let tints = [if ui.visuals().dark_mode { NIGHT_TINT } else { Color32::WHITE }, Color32::WHITE];
        for ((layer, server), tint) in self.online.iter_mut().zip(self.layers.servers()).zip(tints) {
            if layer.as_ref().map(|layer| &layer.server) != server.as_ref() {
                let cache = self.tile_cache.clone().unwrap_or_else(online::cache_folder);
                *layer = server.map(|server| OnlineLayer::new(ui.ctx(), server, cache));
            }
            layer.iter_mut().for_each(|layer| layer.paint(painter, frame, tint));
        }

        match scene.evidence.as_ref().filter(|_| self.layers.evidence) {
            Some(evidence) => evidence.paint(&mut self.evidence, painter, frame, palette, zoom),
            None => self.evidence = TileLayer::default(),
        }
        if self.layers.traffic == TrafficLayer::Hidden {
            self.traffic.hide();
        } else {
            let density = self.layers.traffic == TrafficLayer::Density;
            let unexplained_only = self.layers.unexplained_only && scene.roles.is_none();
            let (style, opacity) =
                (TrafficStyle { palette, density, unexplained_only, zoom }, scene.emphasis.traffic_opacity());
            match scene.roles {
                Some(_) => self.traffic.paint(painter, frame, scene.roles, |labels| labels, style, opacity),
                None => self.traffic.paint(painter, frame, scene.assignment, |lanes| &lanes.labels, style, opacity),
            }
        }
    }

    /// Says which layers could not be drawn.
    fn troubles(&mut self, ui: &mut Ui, map: Rect) {
        let mut place = Align2::CENTER_TOP
            .anchor_size(map.center_top() + vec2(0.0, 56.0), vec2((map.width() - 120.0).clamp(0.0, 420.0), 26.0));
        let warning = crate::ui::theme::tokens(ui).warning;
        let mut say = |ui: &mut Ui, text: String| {
            let response = ui.place(place, Button::new(eframe::egui::RichText::new(text).color(warning)).truncate());
            place = place.translate(vec2(0.0, 30.0));
            response.clicked()
        };
        for slot in &mut self.online {
            if let Some(layer) = slot.as_ref().filter(|layer| layer.is_silent(ui.ctx()))
                && say(ui, format!("No tiles from {}. Click to try again.", layer.server.host()))
            {
                *slot = None;
            }
        }
        if let Some(cause) =
            self.land.failure.as_deref().or(self.traffic.failure()).or(self.evidence.failure.as_deref())
            && say(ui, format!("The map could not be drawn: {cause}"))
        {
            (self.land, self.traffic, self.evidence) = Default::default();
        }
    }

    /// Brings an area into view, on the next frame.
    pub fn fit(&mut self, area: Area) {
        self.camera.fit(area);
        self.fitting = Fitting::No;
    }

    pub fn fit_traffic(&mut self) {
        self.fitting = Fitting::Yes;
    }

    /// Each level doubles the scale.
    pub fn zoom_by(&mut self, levels: f64) {
        self.camera.zoom_by(levels);
    }

    /// What was in view on the last frame.
    pub fn area(&self) -> Option<Area> {
        self.shown.map(|(_, frame)| frame.area())
    }

    /// Where a position was on the screen on the last frame.
    pub fn screen_position(&self, at: LonLat) -> Option<Pos2> {
        let (rect, frame) = self.shown?;
        let [x, y] = frame.project(at);
        Some(rect.min + vec2(x as f32, y as f32))
    }

    pub fn forget_pointer(&mut self) {
        self.pointer = None;
    }

    /// The position under the pointer on the last frame, for the status bar.
    pub fn pointer(&self) -> Option<LonLat> {
        self.pointer
    }

    /// Whether tiles are still being drawn.
    pub fn is_drawing(&self) -> bool {
        self.land.is_drawing() || self.evidence.is_drawing() || self.traffic.is_drawing()
    }

    /// Asks for a picture of the map as it stands, which [`Self::take_picture`] gives a few frames later.
    pub fn request_picture(&mut self) {
        self.snapshot = Snapshot::Wanted(None);
    }

    /// Encode it with [`Picture::png`], on a worker.
    pub fn take_picture(&mut self) -> Option<Picture> {
        self.snapshot.take()
    }
}

/// The credits, and the scale bar above them.
fn paint_credits(canvas: &mut Canvas, online: &[Option<OnlineLayer>], scene: &Scene) {
    let custom = canvas.layers.custom_credit.trim().to_owned();
    let mut credits = vec![(chart::COAST_CREDIT, None)];
    for server in online.iter().flatten().map(|layer| &layer.server) {
        credits.push(match server.credit {
            Some([text, link]) => (text, Some(link)),
            None => (if custom.is_empty() { server.host() } else { &custom }, None),
        });
    }
    credits.extend(scene.credit.map(|credit| (credit, None)));
    let top = margins::credits(canvas, &credits);
    margins::scale_bar(canvas, top - vec2(INSET - 4.0, 10.0));
}

#[cfg(test)]
mod tests;
