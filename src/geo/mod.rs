//! Positions, distances, angles, projection and plane geometry.

mod area;
mod dbscan;
mod plane;
mod rdp;
mod sphere;

pub use area::Area;
pub use dbscan::dbscan;
pub use plane::{EQUATOR, Segment, Xy};
pub use rdp::{project_track, rdp, simplify};
pub use sphere::*;
