//! Files in, clean voyages out.

mod import;
mod options;
mod resample;
mod summary;
mod traffic;

pub use import::*;
pub use options::*;
pub use resample::{STEP, Step, resample};
pub use summary::{Dropped, FileSummary, Summary};
pub use traffic::*;
