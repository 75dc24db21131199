//! Positions, distances, angles, projection and plane geometry.

mod area;
mod plane;
mod rdp;
mod sphere;

pub use area::Area;
pub use plane::{EQUATOR, Segment, Xy};
pub use rdp::{project_track, rdp, simplify};
pub use sphere::*;
