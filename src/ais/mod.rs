//! Files in, clean voyages out.

mod resample;
mod traffic;

pub use resample::{STEP, Step, resample};
pub use traffic::*;
