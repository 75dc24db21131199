//! The layer that shows where the model knows little.

use std::sync::Arc;

use eframe::egui::Painter;

use super::tiles::TileLayer;
use crate::chart::{self, Frame, Palette};
use crate::detect::Learned;
use crate::lanes::ExpertLanes;
use crate::model::unknown_share;
use crate::project::Project;
use crate::revision::Revision;

/// What the model's evidence comes from.
#[derive(Clone)]
pub struct Evidence {
    learned: Arc<Learned>,
    lanes: Option<Arc<ExpertLanes>>,
    revisions: [Revision; 2],
}

pub type EvidenceTiles = TileLayer<([Revision; 2], &'static Palette, f64)>;

impl Evidence {
    pub fn of(project: &Project) -> Option<Self> {
        let (learned, lanes, revisions) =
            (project.learned()?.clone(), project.lane_edits().expert().cloned(), project.revisions());
        Some(Self { learned, lanes, revisions: [revisions.models, revisions.lanes] })
    }

    pub fn paint(
        &self,
        tiles: &mut EvidenceTiles,
        painter: &Painter,
        frame: &Frame,
        palette: &'static Palette,
        zoom: f64,
    ) {
        let Self { learned, lanes, revisions } = self.clone();
        tiles.paint(painter, frame, 1.0, (revisions, palette, zoom), move |tile| {
            Some(chart::draw_unknown(tile, palette, zoom, |at| unknown_share(learned.history(), lanes.as_deref(), at)))
        });
    }
}
