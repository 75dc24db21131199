//! The left panel: how well the lanes fit, and what steers extraction.

use eframe::egui::{Checkbox, RichText, Ui};

use super::LanesStep;
use crate::lanes::{self, LaneMethod, LaneSettings, PaperLanes};
use crate::project::{Edit, write_file};
use crate::ui::map::Layers;
use crate::ui::widgets::{self, Tone};
use crate::ui::{Command, Cx, Message, theme};
use crate::words;

const EXTENSIONS: &[&str] = &["geojson", "json"];

/// The panel's switches.
#[derive(Default)]
pub struct Choices {
    pub unexplained: bool,
    /// The map's own switch for that, as last seen.
    unexplained_on_map: bool,
    lanes_hidden: bool,
    pub waypoints: bool,
    pub ellipses: bool,
    discard_edits: bool,
    /// The slider's value until it is let go.
    detail: Option<f64>,
}

impl Choices {
    /// Keeps the panel's switch and the map's the same, whichever was changed.
    pub fn exchange(&mut self, layers: &mut Layers) {
        if self.unexplained != self.unexplained_on_map {
            layers.unexplained_only = self.unexplained;
        }
        (self.unexplained, self.unexplained_on_map) = (layers.unexplained_only, layers.unexplained_only);
        self.lanes_hidden = !layers.lanes;
    }
}

impl LanesStep {
    pub(super) fn controls(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.summary(ui);
        widgets::section(ui, "Extraction");
        let mut settings = cx.project.settings.lanes;
        let methods = [(LaneMethod::Fitted, "Fitted to the traffic"), (LaneMethod::Paper, "The paper's method")];
        let mut extract = widgets::choice(ui, "Method", &mut settings.method, methods);
        if settings.method == LaneMethod::Fitted {
            extract |= self.detail(ui, &mut settings.detail);
        }
        if self.graph.has_edits() {
            let mut keep = !self.choices.discard_edits;
            ui.checkbox(&mut keep, "Keep my edits").on_hover_text("What you drew, moved, named and deleted stays so");
            self.choices.discard_edits = !keep;
        }
        extract |= widgets::wide_button(ui, Command::ExtractLanes.label()).clicked();
        widgets::folded(ui, "Advanced", |ui| match settings.method {
            LaneMethod::Fitted => reach(ui, &mut settings.reach, self.graph.association.reach()),
            LaneMethod::Paper => paper(ui, &mut settings.paper),
        });
        if settings != cx.project.settings.lanes {
            cx.edit(Edit::LaneSettings(settings));
        }
        if extract {
            if std::mem::take(&mut self.choices.discard_edits) && self.graph.has_edits() {
                self.commit("Discard edits", self.graph.as_extracted(), cx);
            }
            cx.run(Command::ExtractLanes);
        }
        widgets::section(ui, "Layers");
        ui.checkbox(&mut self.choices.unexplained, "Unexplained traffic alone (U)");
        ui.checkbox(&mut self.choices.waypoints, "Waypoints").on_hover_text("Where ships turn, by the paper's RDP");
        let clustered = self.graph.nodes.iter().any(|node| node.spread.is_some());
        ui.add_enabled(clustered, Checkbox::new(&mut self.choices.ellipses, "Node ellipses"))
            .on_hover_text("The gate within which a waypoint belongs to a node")
            .on_disabled_hover_text("Only the paper's nodes have them");
        self.files(ui, cx);
    }

    fn summary(&self, ui: &mut Ui) {
        if self.choices.lanes_hidden {
            widgets::notice(ui, Tone::Info, "The lane graph is hidden. Turn it on in the map's layers to edit it.");
        }
        let Some(assignment) = self.assignment() else { return };
        widgets::card(ui, |ui| {
            ui.horizontal(|ui| {
                let share = format!("{:.1}% explained", 100.0 * assignment.explained);
                ui.label(RichText::new(share).font(theme::bold(17.0)).color(theme::tokens(ui).strong))
                    .on_hover_text("The share of the distance sailed under way that is on a lane");
                let change =
                    self.derived.explained_before.map_or(0.0, |before| 100.0 * (assignment.explained - before));
                if change.abs() >= 0.05 {
                    widgets::badge(ui, if change > 0.0 { Tone::Good } else { Tone::Warning }, &format!("{change:+.1}"));
                }
            });
            let (lanes, nodes) =
                (words::counted(self.graph.edges.len(), "lane"), words::counted(self.graph.nodes.len(), "node"));
            widgets::hint(ui, format!("{lanes}, {nodes}"));
        });
    }

    /// Returns whether the slider was let go at a new value.
    fn detail(&mut self, ui: &mut Ui, detail: &mut f64) -> bool {
        let mut percent = (100.0 * self.choices.detail.unwrap_or(*detail)).round() as u32;
        if widgets::slider(
            ui,
            "Detail",
            "More detail explains more traffic, with more lanes",
            &mut percent,
            0..=100,
            "%",
        ) {
            self.choices.detail = Some(f64::from(percent) / 100.0);
        }
        let held = ui.input(|input| input.pointer.any_down()) || ui.ctx().text_edit_focused();
        self.choices.detail.take_if(|_| !held).is_some_and(|chosen| std::mem::replace(detail, chosen) != chosen)
    }

    fn files(&self, ui: &mut Ui, cx: &mut Cx) {
        widgets::section(ui, "Files");
        ui.columns_const(|[left, right]| {
            if widgets::wide_button(left, "Import lanes…")
                .on_hover_text(format!("From {}", crate::shapes::FORMATS))
                .clicked()
                && let Some(traffic) = cx.project.traffic().cloned()
            {
                let settings = cx.project.settings.lanes;
                cx.open_file("Import lanes", crate::shapes::EXTENSIONS, move |path, progress| {
                    let graph = lanes::read_lanes(path, &traffic, &settings, progress)?;
                    let said =
                        Message::Say(Tone::Good, format!("Imported {}", words::counted(graph.edges.len(), "lane")));
                    Ok(Message::All(vec![Message::Edit(Edit::ImportLanes(graph.into())), said]))
                });
            }
            let export =
                right.add_enabled_ui(!self.graph.edges.is_empty(), |ui| widgets::wide_button(ui, "Export lanes…"));
            if export.inner.clicked()
                && let Some(traffic) = cx.project.traffic().cloned()
            {
                let graph = self.graph.clone();
                cx.save_file("Export lanes", "lanes.geojson", EXTENSIONS, move |path, progress| {
                    let text = lanes::to_geojson(&graph, Some(&lanes::assign(&traffic, &graph, progress)?));
                    write_file(path, |out| {
                        std::io::Write::write_all(out, text.as_bytes())
                            .map_err(|error| crate::error::Error::file(path, error))
                    })
                });
            }
        });
    }
}

fn reach(ui: &mut Ui, reach: &mut Option<f64>, present: f64) {
    let mut automatic = reach.is_none();
    ui.checkbox(&mut automatic, "Find the scale from the traffic");
    *reach = (!automatic).then(|| reach.unwrap_or(present));
    if let Some(metres) = reach {
        widgets::number(
            ui,
            "Scale",
            "Half the width of a usual lane. Extracted lanes are from an eighth to twelve times as wide",
            metres,
            LaneSettings::METRES,
            " m",
        );
    }
}

fn paper(ui: &mut Ui, paper: &mut PaperLanes) {
    let metres =
        |ui: &mut Ui, name, tip, value: &mut f64| widgets::number(ui, name, tip, value, LaneSettings::METRES, " m");
    metres(ui, "Waypoint tolerance", "ε of the RDP in Algorithm 1. Paper: 1,000 m", &mut paper.waypoint_tolerance);
    metres(ui, "Cluster radius", "ε of DBSCAN. Paper: 1,500 m", &mut paper.cluster_radius);
    widgets::number(ui, "Cluster points", "n_min of DBSCAN. Paper: 20", &mut paper.cluster_points, 1..=10_000, "");
    widgets::number(ui, "Gate", "M_th, a squared Mahalanobis distance. Paper: 9.2", &mut paper.gate, 0.1..=1000.0, "");
    widgets::number(ui, "Edge share", "e_th, of a node's departures. Paper: 0.3", &mut paper.edge_share, 0.0..=1.0, "");
    metres(ui, "Greatest distance", "d_max from a report to its edge. Paper: 7,000 m", &mut paper.max_distance);
    metres(ui, "Leg tolerance", "ε of the RDP in Algorithm 2. Paper: 500 m", &mut paper.leg_tolerance);
    widgets::number(
        ui,
        "Greatest speed",
        "Faster reports are left out. Paper: 30 kn",
        &mut paper.max_speed,
        1.0..=200.0,
        " kn",
    );
    ui.checkbox(&mut paper.under_engine_only, "Only under way using engine");
    ui.checkbox(&mut paper.merchant_only, "Only ship types 60 to 89");
    if ui
        .add_enabled(*paper != PaperLanes::default(), eframe::egui::Button::new("Restore the paper's values"))
        .clicked()
    {
        *paper = PaperLanes::default();
    }
}
