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
#[allow(unused_imports, reason = "for scoring a period of a longer record")]
pub use signals::{look_ahead, look_back};
pub use surroundings::Surroundings;
pub use thresholds::Thresholds;
