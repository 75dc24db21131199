//! Signals, calibration and findings.

mod calibration;
mod combined;
mod finding;
mod learned;
pub mod paper;
mod signals;
mod surroundings;
#[cfg(test)]
mod tests;
mod thresholds;

pub use calibration::RateCurve;
pub use finding::{Detector, Finding, Kind, Scores};
pub use learned::{LearnSettings, Learned};
pub use surroundings::Surroundings;
pub use thresholds::Thresholds;
