//! A layer drawn in tiles on a worker, so that a frame costs the same however much is on it.
//!
//! Tiles are drawn at the very scale of the view, so they are never blurred. Until one arrives, those of an earlier
//! scale or look stand in for it, so nothing flickers.

use std::ops::RangeInclusive;
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::{Color32, ColorImage, Context, Painter, Rect, TextureHandle, TextureOptions, pos2};
use rustc_hash::FxHashMap;

use crate::chart::{Frame, Picture};
use crate::geo::Xy;
use crate::jobs::Worker;

/// A tile's side in pixels.
const SIDE: f64 = 384.0;
/// Tiles are kept this many tiles beyond the view.
const KEPT_AROUND: i64 = 2;
const MOST_SHEETS: usize = 6;

/// Column eastward and row southward, from the plane's origin.
type Place = [i64; 2];
/// `None` for one with nothing on it.
type Tile = Option<TextureHandle>;

/// Tiles of one scale and look.
struct Sheet<Look> {
    id: u64,
    scale: f64,
    look: Look,
    tiles: FxHashMap<Place, Tile>,
}

/// The tiles that a worker is drawing.
struct Batch {
    sheet: u64,
    view: View,
    worker: Worker<()>,
    drawn: Receiver<(Place, Tile)>,
}

/// The tiles in view.
#[derive(Clone, PartialEq)]
struct View {
    scale: f64,
    places: [RangeInclusive<i64>; 2],
}

/// `Look` is everything but the frame that decides a tile's pixels.
pub struct TileLayer<Look> {
    /// The present one is last.
    sheets: Vec<Sheet<Look>>,
    batch: Option<Batch>,
    sheets_begun: u64,
    /// Why the layer could not be drawn, if a worker failed.
    pub failure: Option<String>,
}

impl<Look> Default for TileLayer<Look> {
    fn default() -> Self {
        Self { sheets: Vec::new(), batch: None, sheets_begun: 0, failure: None }
    }
}

/// Lays tiles on the screen.
struct Screen<'a> {
    painter: &'a Painter,
    /// In pixels.
    frame: Frame,
    tint: Color32,
}

impl<Look: PartialEq> TileLayer<Look> {
    pub fn is_drawing(&self) -> bool {
        self.batch.is_some()
    }

    /// Paints the painter's clip rectangle, which `frame` measures in points, and has the tiles that it lacks drawn.
    pub fn paint(
        &mut self,
        painter: &Painter,
        frame: &Frame,
        opacity: f32,
        look: Look,
        draw: impl Fn(&Frame) -> Option<Picture> + Send + 'static,
    ) {
        let zoom = f64::from(painter.pixels_per_point());
        let frame = Frame { scale: frame.scale * zoom, size: frame.size.map(|side| side * zoom), ..*frame };
        let view = View::of(&frame);
        self.collect(&view);
        self.turn_to(frame.scale, look);
        let Some((sheet, older)) = self.sheets.split_last_mut() else { return };
        sheet.tiles.retain(|place, _| view.holds(*place, KEPT_AROUND));

        let screen = Screen { painter, frame, tint: Color32::WHITE.gamma_multiply(opacity) };
        let mut missing = Vec::new();
        for place in view.rows() {
            let rect = screen.rect(frame.scale, place);
            match sheet.tiles.get(&place) {
                Some(tile) => screen.paint(tile, rect, rect),
                None => {
                    screen.stand_in(older, rect.intersect(painter.clip_rect()));
                    missing.push(place);
                }
            }
        }
        if missing.is_empty() {
            // The widest sheet stays, to stand in when the view draws back or pans.
            let widest = self.sheets.iter().filter(|old| self.sheets.last().is_some_and(|new| new.look == old.look));
            let widest = widest.min_by(|a, b| a.reach().total_cmp(&b.reach()).reverse()).map(|sheet| sheet.id);
            let present = self.sheets.last().map(|sheet| sheet.id);
            self.sheets.retain(|sheet| [present, widest].contains(&Some(sheet.id)));
        } else if self.batch.is_none() && self.failure.is_none() {
            let from_centre = |place: &Place| (centre(frame.scale, *place) - frame.centre).length();
            missing.sort_by(|a, b| from_centre(a).total_cmp(&from_centre(b)));
            self.batch = Some(Batch::start(painter.ctx(), sheet.id, view, missing, draw));
        }
    }

    /// Takes in what has been drawn, and stops work for a view that has been left.
    fn collect(&mut self, view: &View) {
        let Some(batch) = &self.batch else { return };
        let outcome = batch.worker.poll();
        if let Some(sheet) = self.sheets.iter_mut().find(|sheet| sheet.id == batch.sheet) {
            sheet.tiles.extend(batch.drawn.try_iter());
        }
        if batch.view != *view {
            batch.worker.progress().cancel();
        }
        if let Some(outcome) = outcome {
            self.failure =
                outcome.err().filter(|error| *error != crate::error::Error::Cancelled).map(|e| e.to_string());
            self.batch = None;
        }
    }

    /// Makes the sheet of this scale and look the present one.
    fn turn_to(&mut self, scale: f64, look: Look) {
        let sheet = match self.sheets.iter().position(|sheet| sheet.scale == scale && sheet.look == look) {
            Some(index) => self.sheets.remove(index),
            None => {
                self.sheets_begun += 1;
                self.failure = None;
                Sheet { id: self.sheets_begun, scale, look, tiles: FxHashMap::default() }
            }
        };
        let in_hand = self.batch.as_ref().map(|batch| batch.sheet);
        self.sheets.retain(|old| !old.tiles.is_empty() || Some(old.id) == in_hand);
        let spare = (0..self.sheets.len()).filter(|&index| Some(self.sheets[index].id) != in_hand);
        if let Some(index) =
            spare.min_by_key(|&index| self.sheets[index].tiles.len()).filter(|_| self.sheets.len() >= MOST_SHEETS)
        {
            self.sheets.remove(index);
        }
        self.sheets.push(sheet);
    }
}

impl<Look> Sheet<Look> {
    /// How much of the plane it covers.
    fn reach(&self) -> f64 {
        self.tiles.len() as f64 / self.scale.powi(2)
    }
}

impl View {
    fn of(frame: &Frame) -> Self {
        let [low, high] =
            frame.corners().map(|corner| [corner.x, -corner.y].map(|part| (part * frame.scale / SIDE).floor() as i64));
        Self { scale: frame.scale, places: [low[0]..=high[0], high[1]..=low[1]] }
    }

    fn rows(&self) -> impl Iterator<Item = Place> {
        self.places[1].clone().flat_map(|row| self.places[0].clone().map(move |column| [column, row]))
    }

    fn holds(&self, place: Place, margin: i64) -> bool {
        self.places
            .iter()
            .zip(place)
            .all(|(range, index)| (range.start() - margin..=range.end() + margin).contains(&index))
    }
}

fn centre(scale: f64, [column, row]: Place) -> Xy {
    Xy::new(column as f64 + 0.5, -(row as f64 + 0.5)) * (SIDE / scale)
}

impl Batch {
    fn start(
        ctx: &Context,
        sheet: u64,
        view: View,
        places: Vec<Place>,
        draw: impl Fn(&Frame) -> Option<Picture> + Send + 'static,
    ) -> Self {
        let (scale, (sender, drawn), ctx, waker) = (view.scale, channel(), ctx.clone(), ctx.clone());
        let work = move |progress: &crate::jobs::Progress| {
            places.into_iter().try_for_each(|place| {
                let picture = draw(&Frame { centre: centre(scale, place), scale, size: [SIDE; 2] });
                let image = picture.map(|picture| ColorImage::from_rgba_premultiplied(picture.size, &picture.rgba));
                let tile = image.map(|image| ctx.load_texture("map tile", image, TextureOptions::LINEAR));
                if sender.send((place, tile)).is_ok() {
                    // Tiles that come close together share a frame.
                    ctx.request_repaint_after(std::time::Duration::from_millis(50));
                }
                progress.check()
            })
        };
        Self { sheet, view, worker: Worker::spawn(work, move || waker.request_repaint()), drawn }
    }
}

impl Screen<'_> {
    /// Where a tile lies, on whole pixels.
    fn rect(&self, scale: f64, place: Place) -> Rect {
        let (zoom, origin) = (f64::from(self.painter.pixels_per_point()), self.painter.clip_rect().min);
        let (plane, side) = (self.frame.pixel(Xy::default()), SIDE * self.frame.scale / scale);
        let corner = |step: i64| {
            let [x, y] = [0, 1].map(|axis| {
                let start = (f64::from(origin[axis]) * zoom + plane[axis]).round();
                ((start + ((place[axis] + step) as f64 * side).round()) / zoom) as f32
            });
            pos2(x, y)
        };
        Rect::from_min_max(corner(0), corner(1))
    }

    /// Paints the part of a tile that lies in `window`.
    fn paint(&self, tile: &Tile, rect: Rect, window: Rect) {
        let part = rect.intersect(window);
        if let Some(texture) = tile.as_ref().filter(|_| part.is_positive()) {
            let [min, max] = [part.min, part.max].map(|corner| ((corner - rect.min) / rect.size()).to_pos2());
            self.painter.image(texture.id(), part, Rect::from_min_max(min, max), self.tint);
        }
    }

    /// Fills a window from the sheet that covers most of it, and of equals from the latest.
    fn stand_in<Look>(&self, sheets: &[Sheet<Look>], window: Rect) {
        let percent_covered = |sheet: &&Sheet<Look>| {
            let parts = sheet.tiles.keys().map(|&place| self.rect(sheet.scale, place).intersect(window));
            (100.0 * parts.filter(Rect::is_positive).map(|part| part.area()).sum::<f32>() / window.area()).round()
                as i32
        };
        if let Some(sheet) = sheets.iter().max_by_key(percent_covered) {
            sheet.tiles.iter().for_each(|(&place, tile)| self.paint(tile, self.rect(sheet.scale, place), window));
        }
    }
}
