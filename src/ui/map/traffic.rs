//! The traffic's layer: its index and its tiles, both made on workers.

use std::sync::Arc;

use eframe::egui::{Context, Painter};

use super::tiles::TileLayer;
use crate::ais::Traffic;
use crate::chart::{Frame, Labels, Tracks, TrafficStyle};
use crate::jobs::Worker;
use crate::revision::{Revised, Revision};

#[derive(Default)]
pub struct TrafficTiles {
    source: Revision,
    indexing: Option<Worker<Tracks>>,
    pub tracks: Option<Arc<Tracks>>,
    tiles: TileLayer<(Revision, TrafficStyle)>,
}

impl TrafficTiles {
    /// Starts afresh if the traffic is new, and says whether it is.
    pub fn follow(&mut self, ctx: &Context, traffic: Option<&Revised<Traffic>>) -> bool {
        let source = Revision::of(traffic);
        let is_new = source != self.source;
        if is_new {
            let indexing = traffic.cloned().map(|traffic| {
                let ctx = ctx.clone();
                Worker::spawn(move |progress| Tracks::new(&traffic, progress), move || ctx.request_repaint())
            });
            *self = Self { source, indexing, ..Self::default() };
        }
        if let Some(outcome) = self.indexing.as_ref().and_then(Worker::poll) {
            self.indexing = None;
            match outcome {
                Ok(tracks) => self.tracks = Some(Arc::new(tracks)),
                Err(error) => self.tiles.failure = Some(error.to_string()),
            }
        }
        is_new
    }

    /// `labelled` is what colours the traffic, with the way to its labels.
    pub fn paint<T: Send + Sync + 'static>(
        &mut self,
        painter: &Painter,
        frame: &Frame,
        labelled: Option<&Revised<T>>,
        labels_of: fn(&T) -> &Labels,
        style: TrafficStyle,
        opacity: f32,
    ) {
        let Some(tracks) = self.tracks.clone() else { return };
        let (look, labelled) = ((Revision::of(labelled), style), labelled.cloned());
        let draw = move |tile: &Frame| tracks.draw(tile, labelled.as_deref().map(labels_of), style);
        self.tiles.paint(painter, frame, opacity, look, draw);
    }

    pub fn hide(&mut self) {
        self.tiles = TileLayer::default();
    }

    pub fn is_drawing(&self) -> bool {
        self.indexing.is_some() || self.tiles.is_drawing()
    }

    pub fn failure(&self) -> Option<&str> {
        self.tiles.failure.as_deref()
    }
}
