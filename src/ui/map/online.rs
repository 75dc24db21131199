//! Tiles from a server, within OpenStreetMap's policy: <https://operations.osmfoundation.org/policies/tiles/>.
//!
//! The program names itself, keeps a cache that honours the server's headers, and asks only for what is in view.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::egui::{Color32, Context, Painter, Rect, vec2};
use rustc_hash::FxHashMap;
use walkers::sources::{Attribution, TileSource};
use walkers::{HeaderValue, HttpOptions, HttpTiles, Tile, TileId, TilePiece, Tiles};

use crate::chart::Frame;
use crate::geo::{EQUATOR, Xy};
use crate::jobs::Worker;

const USER_AGENT: &str = concat!("Wakeline/", env!("CARGO_PKG_VERSION"), " (desktop AIS workstation)");
/// Seconds without a tile after which the map says so.
const PATIENCE: f64 = 6.0;
/// How long a tile may be awaited, with none arriving, before it is asked for again. This doubles with each try.
const FIRST_PAUSE: Duration = Duration::from_secs(15);
/// Some servers have no tiles for open water, and are then asked no more often than this.
const LONGEST_PAUSE: Duration = Duration::from_secs(960);
/// Walkers remembers 256 tiles, and would ask again and again for a view of more.
const MOST_TILES: f64 = 150.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Server {
    address: String,
    /// Its text and link.
    pub credit: Option<[&'static str; 2]>,
}

impl Server {
    pub fn open_street_map() -> Self {
        let credit = Some(["© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"]);
        Self { address: "https://tile.openstreetmap.org/{z}/{x}/{y}.png".into(), credit }
    }

    pub fn open_sea_map() -> Self {
        let credit = Some(["© OpenSeaMap contributors", "https://www.openseamap.org"]);
        Self { address: "https://tiles.openseamap.org/seamark/{z}/{x}/{y}.png".into(), credit }
    }

    pub fn custom(address: &str) -> Result<Self, &'static str> {
        if !address.starts_with("https://") && !address.starts_with("http://") {
            Err("The address must begin with https:// or http://.")
        } else if !["{z}", "{x}", "{y}"].iter().all(|part| address.contains(part)) {
            Err("The address must hold {z}, {x} and {y}.")
        } else {
            // These servers' credits are owed however their address was given.
            let known = [Self::open_street_map(), Self::open_sea_map()];
            let mut server = Self { address: address.into(), credit: None };
            server.credit =
                known.iter().find(|known| server.host().ends_with(known.host())).and_then(|known| known.credit);
            Ok(server)
        }
    }

    /// Without any user name or password, since it is shown.
    pub fn host(&self) -> &str {
        self.address.split('/').nth(2).and_then(|authority| authority.rsplit('@').next()).unwrap_or_default()
    }
}

impl TileSource for Server {
    fn tile_url(&self, TileId { x, y, zoom }: TileId) -> String {
        self.address.replace("{z}", &zoom.to_string()).replace("{x}", &x.to_string()).replace("{y}", &y.to_string())
    }

    fn attribution(&self) -> Attribution {
        let [text, url] = self.credit.unwrap_or_default();
        Attribution { text, url, logo_light: None, logo_dark: None }
    }

    fn max_zoom(&self) -> u8 {
        18
    }
}

pub fn cache_folder() -> PathBuf {
    let folders = directories::ProjectDirs::from("", "", "wakeline");
    folders
        .map_or_else(|| std::env::temp_dir().join("wakeline"), |folders| folders.cache_dir().to_owned())
        .join("tiles")
}

/// One server's layer. It connects on its first frame.
///
/// Walkers sets no time limit on a request and never repeats one that failed, so a retry takes a new client.
pub struct OnlineLayer {
    pub server: Server,
    cache: PathBuf,
    /// Setting up a client reads the system's certificates.
    connecting: Worker<HttpTiles>,
    tiles: Option<HttpTiles>,
    /// What the last frame showed, which outlasts a change of client.
    shown: FxHashMap<TileId, TilePiece>,
    /// Since when no tile has been on show.
    blank_since: Option<f64>,
    /// When to ask again for the tiles that are missing.
    pub(super) retry_at: Option<Instant>,
    pause: Duration,
}

fn connect(ctx: &Context, server: Server, cache: PathBuf) -> Worker<HttpTiles> {
    let (owner, waker) = (ctx.clone(), ctx.clone());
    let connect = move |_: &_| {
        let user_agent = Some(HeaderValue::from_static(USER_AGENT));
        let options = HttpOptions { cache: Some(cache), user_agent, ..HttpOptions::default() };
        Ok(HttpTiles::with_options(server, options, owner))
    };
    Worker::spawn(connect, move || waker.request_repaint())
}

/// Whether it is the tile itself, and not a part of a coarser one that stands in.
fn is_whole(piece: &TilePiece) -> bool {
    piece.uv.width() == 1.0
}

impl OnlineLayer {
    pub fn new(ctx: &Context, server: Server, cache: PathBuf) -> Self {
        let (connecting, shown) = (connect(ctx, server.clone(), cache.clone()), FxHashMap::default());
        Self { server, cache, connecting, tiles: None, shown, blank_since: None, retry_at: None, pause: FIRST_PAUSE }
    }

    /// Whether nothing from the server has been on show for a while.
    pub fn is_silent(&self, ctx: &Context) -> bool {
        self.blank_since.is_some_and(|since| ctx.time() - since > PATIENCE)
    }

    /// Walkers' own drawing stops at 180°, so the tiles are laid here.
    pub fn paint(&mut self, painter: &Painter, frame: &Frame, tint: Color32) {
        self.tiles = self.tiles.take().or_else(|| self.connecting.poll()?.ok());
        let ctx = painter.ctx();
        let least_side = (frame.size[0] * frame.size[1] / MOST_TILES).sqrt().max(181.0);
        let zoom = (frame.scale * EQUATOR / least_side).log2().floor().clamp(0.0, 18.0) as u8;
        let (count, side) = (1_i64 << zoom, EQUATOR / f64::from(1 << zoom));
        let index = |units: f64| ((units + EQUATOR / 2.0) / side).floor() as i64;
        let [low, high] = frame.corners();
        let (mut earlier, mut is_missing, mut has_arrived) = (std::mem::take(&mut self.shown), false, false);
        for row in index(-high.y).max(0)..=index(-low.y).min(count - 1) {
            for column in index(low.x)..=index(high.x) {
                let id = TileId { x: column.rem_euclid(count) as u32, y: row as u32, zoom };
                let mut piece = self.shown.remove(&id).or_else(|| earlier.remove(&id));
                if !piece.as_ref().is_some_and(is_whole) {
                    piece = self.tiles.as_mut().and_then(|tiles| tiles.at(id)).or(piece);
                    *(if piece.as_ref().is_some_and(is_whole) { &mut has_arrived } else { &mut is_missing }) = true;
                }
                let Some(piece) = piece else { continue };
                let [min, max] = [0, 1].map(|step| {
                    let [x, y] = frame.pixel(Xy::new(
                        (column + step) as f64 * side - EQUATOR / 2.0,
                        EQUATOR / 2.0 - (row + step) as f64 * side,
                    ));
                    painter.clip_rect().min + vec2(x as f32, y as f32)
                });
                let Tile::Raster(texture) = &piece.tile;
                painter.image(texture.id(), Rect::from_min_max(min, max), piece.uv, tint);
                self.shown.insert(id, piece);
            }
        }
        self.blank_since = self.shown.is_empty().then(|| self.blank_since.unwrap_or(ctx.time()));
        let is_busy = self.tiles.as_ref().is_some_and(|tiles| tiles.stats().in_progress > 0);
        if is_missing && (is_busy || self.retry_at.is_none() || (self.shown.is_empty() && !self.is_silent(ctx))) {
            // A failed download wakes nobody, and others may be queued behind it.
            ctx.request_repaint_after(Duration::from_millis(500));
        }
        self.retry(ctx, is_missing, has_arrived);
    }

    fn retry(&mut self, ctx: &Context, is_missing: bool, has_arrived: bool) {
        if !is_missing {
            (self.retry_at, self.pause) = (None, FIRST_PAUSE);
        } else if self.tiles.is_some() {
            let now = Instant::now();
            let due = *self.retry_at.insert(self.retry_at.filter(|_| !has_arrived).unwrap_or(now + self.pause));
            ctx.request_repaint_after(due.saturating_duration_since(now));
            if due <= now {
                self.disconnect();
                self.connecting = connect(ctx, self.server.clone(), self.cache.clone());
                (self.retry_at, self.pause) = (None, (2 * self.pause).min(LONGEST_PAUSE));
            }
        }
    }

    /// Ends the requests under way. Closing waits for look-ups, which no frame may do.
    fn disconnect(&mut self) {
        if let Some(tiles) = self.tiles.take() {
            std::thread::spawn(move || drop(tiles));
        }
    }
}

impl Drop for OnlineLayer {
    fn drop(&mut self) {
        self.disconnect();
    }
}
