//! The controls that every step is built from, so that they all look and behave alike.

mod controls;
mod text;

pub use controls::*;
pub use text::*;
