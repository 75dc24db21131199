//! Charts drawn as pictures.

mod frame;
mod furniture;
mod icon;
mod land;
mod markers;
mod palette;
mod picture;
mod raster;
mod towns;
mod tracks;
mod traffic;
mod unknown;

pub use frame::{Frame, clip};
pub use furniture::{GridLine, graticule, scale_bar};
pub use icon::icon;
pub use land::{COAST_CREDIT, draw_land};
pub use markers::{Marker, markers};
pub use palette::{Palette, Rgb};
pub use picture::Picture;
pub use towns::town_names;
pub use tracks::{Labels, Pick, Tracks, strokes, waters};
pub use traffic::TrafficStyle;
pub use unknown::{UNKNOWN_OPACITY, draw_unknown};
