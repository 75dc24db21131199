//! Signals, calibration and findings.

mod calibration;
mod finding;
mod thresholds;

pub use calibration::RateCurve;
pub use finding::{Detector, Finding, Kind, Scores};
pub use thresholds::Thresholds;
