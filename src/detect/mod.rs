//! Signals, calibration and findings.

mod calibration;
mod combined;
mod finding;
mod identity;
mod learned;
pub mod paper;
mod signals;
mod surroundings;
#[cfg(test)]
mod tests;
mod thresholds;
mod window;

pub use calibration::RateCurve;
pub use finding::{Detector, Finding, Kind, Scores};
pub use identity::FindingId;
pub use learned::{DETECTOR_VERSION, LearnSettings, Learned};
pub use surroundings::Surroundings;
pub use thresholds::Thresholds;
pub use window::Window;
