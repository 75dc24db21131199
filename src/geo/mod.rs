//! Positions, distances, angles, projection and plane geometry.

mod area;
mod sphere;

pub use area::Area;
pub use sphere::*;
