//! Positions, distances, angles, projection, plane geometry, the shoreline, towns and GeoJSON.

mod approach;
mod area;
mod circle;
pub mod coast;
mod dbscan;
pub mod geojson;
mod grid;
mod plane;
mod rdp;
mod sphere;
mod towns;

pub use approach::closest_approach;
pub use area::Area;
pub use circle::Circle;
pub use coast::{distance_to_shore, is_land};
pub use dbscan::dbscan;
pub use grid::Grid;
pub use plane::{EQUATOR, Segment, Xy};
pub use rdp::{project_track, rdp, simplify};
pub use sphere::*;
pub use towns::{landmark, towns_apart};
