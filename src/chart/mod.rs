//! The coastline, and charts drawn as pictures.

mod coast;
mod mercator;
mod palette;
mod picture;

pub use coast::is_land;
pub use mercator::{Frame, World};
pub use palette::{Palette, Rgb};
pub use picture::{Picture, icon};
