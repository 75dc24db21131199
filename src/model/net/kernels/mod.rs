//! The inner loops, each compiled for every instruction set and chosen at run time.

mod cell;
mod loss;
mod matrix;
mod product;
mod vector;

pub use cell::{CellBackward, CellForward, GATES, TAPE};
pub use loss::{Activate, FLOORS, Loss};
pub use matrix::{Matrix, View, ViewMut, padded};
pub use product::Product;
