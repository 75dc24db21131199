//! The paper's detectors, its baselines and a Kalman filter. `docs/paper.md` maps them to the paper.

mod classified;
mod event;
mod kalman;
mod models;
mod settings;
mod similarity;
#[cfg(test)]
mod tests;
mod uncertainty;

pub use classified::is_accepted_as_normal;
pub use models::PaperModels;
pub use settings::PaperSettings;
pub use uncertainty::{SegmentSettings, Uncertainty, UncertaintyRatio};
