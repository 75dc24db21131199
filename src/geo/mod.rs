//! Positions, distances, angles, projection, plane geometry, regions, the shoreline and towns.

mod approach;
mod area;
mod bounds;
mod circle;
pub mod coast;
mod dbscan;
mod grid;
mod plane;
mod rdp;
mod region;
mod sphere;
mod towns;

pub use approach::closest_approach;
pub use area::Area;
pub use bounds::{Bounds, BoundsTree, unwrapped};
pub use circle::Circle;
pub use coast::{distance_to_shore, is_land};
pub use dbscan::dbscan;
pub use grid::Grid;
pub use plane::{EQUATOR, Segment, Xy};
pub use rdp::{project_track, rdp, simplify};
pub use region::{Polygon, Region, area_to_equator};
pub use sphere::*;
pub use towns::{landmark, towns_apart};
