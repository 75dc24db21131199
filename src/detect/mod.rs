//! Signals, calibration and findings.

mod calibration;
mod expert;
mod explained;
mod finding;
mod identity;
mod learned;
mod notices;
mod ordinary;
pub mod paper;
mod ranking;
mod signals;
mod surroundings;
#[cfg(test)]
pub mod tests;
mod thresholds;
mod untrained;
mod window;

pub use calibration::RateCurve;
pub use expert::apply_lanes;
pub use explained::unexplained;
pub use finding::{Detector, Finding, Kind, Moved, OffRoute, Scores};
pub use identity::FindingId;
pub use learned::{DETECTOR_VERSION, LearnSettings, Learned};
pub use notices::SummedNotice;
pub use surroundings::Surroundings;
pub use thresholds::Thresholds;
pub use untrained::score_untrained;
pub use window::Window;
