//! The slippy map: land, traffic and a chart's furniture, under whatever the steps paint on it.

mod canvas;
mod layers;

pub use canvas::{Canvas, Pick, Symbol, colour, palette};
pub use layers::Layers;

use std::sync::Arc;

use eframe::egui::Ui;

use crate::ais::Traffic;
use crate::geo::{Area, LonLat};

/// What the map draws by itself. A change is noticed by comparing pointers, so pass the same `Arc`s while nothing changes.
#[derive(Default)]
pub struct Scene<'a> {
    pub traffic: Option<&'a Arc<Traffic>>,
    /// Colours the traffic by edge.
    pub survey: Option<&'a Arc<crate::lanes::Survey>>,
    /// Fades the traffic, so that what is painted over it stands out.
    pub subdued: bool,
    /// Said in the map's corner, such as a sample's credit.
    pub credit: Option<&'a str>,
}

/// The map's lasting state.
#[derive(Default)]
pub struct MapView {
    pub layers: Layers,
    /// Whether a drag measures distance and bearing.
    pub ruler: bool,
}

impl MapView {
    /// Fills `ui`. `overlay` paints above the traffic and below the legend. New traffic is brought into view.
    pub fn show<R>(&mut self, ui: &mut Ui, scene: &Scene, overlay: impl FnOnce(&mut Canvas) -> R) -> R {
        todo!()
    }

    /// Brings an area into view, on the next frame.
    pub fn fit(&mut self, area: Area) {}

    pub fn fit_traffic(&mut self) {}

    pub fn centre_on(&mut self, at: LonLat) {}

    /// Each level doubles the scale.
    pub fn zoom_by(&mut self, levels: f64) {}

    /// What was in view on the last frame.
    pub fn area(&self) -> Option<Area> {
        None
    }

    /// Where a position was on the screen on the last frame.
    pub fn screen_position(&self, at: LonLat) -> Option<eframe::egui::Pos2> {
        None
    }

    /// The position under the pointer on the last frame, for the status bar.
    pub fn pointer(&self) -> Option<LonLat> {
        None
    }

    /// Whether tiles are still being drawn.
    pub fn is_drawing(&self) -> bool {
        false
    }

    /// Asks for a picture of the map as it stands, which [`Self::take_picture`] gives a few frames later.
    pub fn request_picture(&mut self) {}

    /// Encode it with `Picture::png`, on a worker.
    pub fn take_picture(&mut self) -> Option<crate::chart::Picture> {
        None
    }
}
