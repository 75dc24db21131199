//! Progress, cancellation and background workers.

mod progress;
mod worker;

pub use progress::{Loss, Progress, Status};
pub use worker::Worker;
