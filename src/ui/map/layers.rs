//! The analyst's choice of what the map shows.

use eframe::egui::{Id, TextEdit, Ui};
use serde::{Deserialize, Serialize};

use super::online::Server;
use crate::ui::widgets::{self, Tone};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TrafficLayer {
    Tracks,
    Density,
    Hidden,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Base {
    BuiltIn,
    OpenStreetMap,
    Custom,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layers {
    pub traffic: TrafficLayer,
    /// Leaves out the traffic that a lane explains. It is forgotten, lest the next day's map seem to lack traffic.
    #[serde(skip)]
    pub unexplained_only: bool,
    pub lanes: bool,
    /// Where the model knows little.
    pub evidence: bool,
    pub findings: bool,
    pub zones: bool,
    pub places: bool,
    pub towns: bool,
    pub graticule: bool,
    pub legend: bool,
    pub base: Base,
    pub seamarks: bool,
    pub custom_address: String,
    pub custom_credit: String,
}

impl Default for Layers {
    fn default() -> Self {
        Self {
            traffic: TrafficLayer::Tracks,
            unexplained_only: false,
            lanes: true,
            evidence: false,
            findings: true,
            zones: true,
            places: true,
            towns: true,
            graticule: true,
            legend: true,
            base: Base::BuiltIn,
            seamarks: false,
            custom_address: String::new(),
            custom_credit: String::new(),
        }
    }
}

impl Layers {
    /// The servers to ask for the base map and for seamarks.
    pub(super) fn servers(&self) -> [Option<Server>; 2] {
        let base = match self.base {
            Base::BuiltIn => None,
            Base::OpenStreetMap => Some(Server::open_street_map()),
            Base::Custom => Server::custom(&self.custom_address).ok(),
        };
        [base, self.seamarks.then(Server::open_sea_map)]
    }

    /// The switches, for a menu. The map has them in its own corner too.
    pub fn switches(&mut self, ui: &mut Ui) {
        ui.set_width(236.0);
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.traffic, TrafficLayer::Tracks, "Tracks");
            ui.radio_value(&mut self.traffic, TrafficLayer::Density, "Density");
            ui.radio_value(&mut self.traffic, TrafficLayer::Hidden, "Neither");
        });
        ui.checkbox(&mut self.unexplained_only, "Only traffic on no lane");
        ui.separator();
        ui.checkbox(&mut self.lanes, "Lane graph");
        ui.checkbox(&mut self.evidence, "Where the model knows little");
        ui.checkbox(&mut self.findings, "Flagged stretches");
        ui.checkbox(&mut self.zones, "Zone outlines");
        ui.checkbox(&mut self.places, "Berths and anchorages");
        ui.checkbox(&mut self.towns, "Towns");
        ui.checkbox(&mut self.graticule, "Graticule");
        ui.checkbox(&mut self.legend, "Legend");
        ui.separator();
        ui.radio_value(&mut self.base, Base::BuiltIn, "Built-in shorelines (offline)");
        ui.radio_value(&mut self.base, Base::OpenStreetMap, "OpenStreetMap");
        ui.radio_value(&mut self.base, Base::Custom, "Another tile server");
        if self.base == Base::Custom {
            self.custom_server(ui);
        }
        ui.checkbox(&mut self.seamarks, "OpenSeaMap seamarks");
        widgets::hint(ui, "An online layer tells its server which waters you look at.");
    }

    fn custom_server(&mut self, ui: &mut Ui) {
        // An address is used only once it is entered, so that no half-typed host is contacted.
        let id = Id::unique("tile address being typed");
        let mut typed = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| self.custom_address.clone());
        let field = TextEdit::singleline(&mut typed).hint_text("https://host/{z}/{x}/{y}.png");
        if ui.add(field).accessible_name("Tile address").lost_focus()
            && ui.input(|input| input.key_pressed(eframe::egui::Key::Enter))
        {
            typed.trim().clone_into(&mut self.custom_address);
        }
        if typed.trim() != self.custom_address {
            widgets::hint(ui, "Press Enter to use this address.");
        } else if let Some(cause) = Server::custom(&typed).err().filter(|_| !typed.is_empty()) {
            widgets::notice(ui, Tone::Warning, cause);
        }
        ui.data_mut(|data| data.insert_temp(id, typed));
        let credit = TextEdit::singleline(&mut self.custom_credit).hint_text("The credit that its terms ask for");
        ui.add(credit).accessible_name("Tile credit");
    }
}
