//! Signals, calibration and findings.

mod calibration;
mod combined;
mod finding;
mod learned;
mod listening;
pub mod paper;
#[cfg(test)]
mod tests;
mod thresholds;

pub use calibration::RateCurve;
pub use finding::{Detector, Finding, Kind, Scores};
pub use learned::{LearnSettings, Learned};
pub use listening::Listening;
pub use thresholds::Thresholds;
