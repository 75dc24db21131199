//! Positions, distances, angles, projection, plane geometry and the shoreline.

mod approach;
mod area;
pub mod coast;
mod dbscan;
mod plane;
mod rdp;
mod sphere;

pub use approach::closest_approach;
pub use area::Area;
pub use coast::is_land;
pub use dbscan::dbscan;
pub use plane::{EQUATOR, Segment, Xy};
pub use rdp::{project_track, rdp, simplify};
pub use sphere::*;
