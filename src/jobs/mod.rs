//! Progress, cancellation and background workers.

mod progress;
mod worker;

pub use progress::{Loss, Progress};
pub use worker::Worker;
