//! The analyst's choice of what the map shows.

use eframe::egui::Ui;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layers {
    pub tracks: bool,
    pub density: bool,
    /// Leaves out the traffic that a lane explains.
    pub unexplained_only: bool,
    pub lanes: bool,
    pub findings: bool,
    pub zones: bool,
    pub graticule: bool,
    pub legend: bool,
}

impl Default for Layers {
    fn default() -> Self {
        Self {
            tracks: true,
            density: false,
            unexplained_only: false,
            lanes: true,
            findings: true,
            zones: true,
            graticule: true,
            legend: true,
        }
    }
}

impl Layers {
    /// The switches, for a menu. The map has them in its own corner too.
    pub fn switches(&mut self, ui: &mut Ui) {}
}
