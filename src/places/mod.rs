//! What is here: navigable water, the places where vessels wait, and reception.

mod coverage;
mod shore;
mod waiting;

pub use coverage::ReceiverCoverage;
pub use shore::Shore;
pub use waiting::{Wait, WaitingPlaces};
