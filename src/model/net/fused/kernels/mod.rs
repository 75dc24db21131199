//! The inner loops, each compiled for every instruction set and chosen at run time.

mod cell;
mod loss;
mod matrix;
mod product;
mod vector;

pub use cell::{CellBackward, CellForward, TAPE};
pub use loss::{Activate, Loss};
pub use matrix::{Matrix, View, ViewMut, padded};
pub use product::Product;

/// The vectors that the kernels use on this processor, in words.
pub fn instructions() -> String {
    struct Lanes;
    impl pulp::WithSimd for Lanes {
        type Output = usize;

        fn with_simd<S: pulp::Simd>(self, _: S) -> usize {
            S::F32_LANES
        }
    }
    match pulp::Arch::new().dispatch(Lanes) {
        1 => "no vector instructions".into(),
        lanes => format!("{}-bit vectors", 32 * lanes),
    }
}
