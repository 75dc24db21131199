//! The default forecaster: residuals over dead reckoning.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ForecasterSettings {
    pub hidden: usize,
    pub max_epochs: usize,
    /// The most windows drawn for one epoch.
    pub windows_per_epoch: usize,
    /// Off, the forecaster is told nothing of the lanes: an ablation.
    pub use_lanes: bool,
}

impl Default for ForecasterSettings {
    fn default() -> Self {
        Self { hidden: 48, max_epochs: 16, windows_per_epoch: 120_000, use_lanes: true }
    }
}
