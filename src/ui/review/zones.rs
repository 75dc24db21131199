//! Zones that mute or watch: their list, their outlines, and drawing a new one.

use std::sync::Arc;

use eframe::egui::menu::{MenuButton, MenuConfig};
use eframe::egui::{Align, Align2, CursorIcon, Key, Layout, PopupCloseBehavior, Stroke, TextEdit, Ui, vec2};
use strum::IntoEnumIterator;

use super::overlay::instruct;
use super::{ReviewStep, Tool};
use crate::casebook::{CaseEdit, Zone, ZoneRule};
use crate::detect::Kind;
use crate::geo::LonLat;
use crate::project::Edit;
use crate::ui::map::{Canvas, Symbol, colour};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Cx, Message};
use crate::words;

/// The map draws about this many corners in all, however finely the zones were surveyed.
const MOST_CORNERS: usize = 20_000;
/// Zones are listed this many at a time.
const PAGE: usize = 20;

impl ReviewStep {
    pub(super) fn zones(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let zones = cx.project.casebook().zones();
        let listed = PAGE * (self.zone_pages + 1);
        for (index, zone) in zones.iter().enumerate().take(listed) {
            ui.push_id(index, |ui| widgets::card(ui, |ui| self.zone_card(ui, cx, index, zone)));
        }
        self.zone_pages += usize::from(zones.len() > listed && ui.link("Show more zones").clicked());
        if self.listing.shown.muted > 0 {
            widgets::hint(ui, format!("{} muted", words::counted(self.listing.shown.muted, "finding")));
        }
        ui.columns_const(|[draw, import]| {
            let drawing = matches!(self.tool, Tool::Zone(_));
            let button = widgets::wide_button(draw, if drawing { "Stop drawing" } else { "Draw a zone" });
            if button.on_hover_text("Mute an anchorage or a pilot station, or watch a cable corridor").clicked() {
                self.tool = if drawing { Tool::None } else { Tool::Zone(Vec::new()) };
            }
            if widgets::wide_button(import, "Import zones…").on_hover_text("Polygons from GeoJSON").clicked() {
                cx.open_file("Import zones", &["geojson", "json"], |path, _| {
                    let zones = Zone::read_geojson(path, ZoneRule::default())?;
                    let said = Message::Say(Tone::Good, format!("Imported {}", words::counted(zones.len(), "zone")));
                    Ok(Message::All(vec![Message::Edit(Edit::Casebook(CaseEdit::AddZones(zones))), said]))
                });
            }
        });
    }

    fn zone_card(&mut self, ui: &mut Ui, cx: &mut Cx, index: usize, zone: &Arc<Zone>) {
        let mut set = |zone: Option<Zone>| cx.edit(Edit::Casebook(CaseEdit::SetZone(index, zone)));
        let mut sought = false;
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::icon_button(ui, "×", "Remove the zone").clicked() {
                    set(None);
                }
                sought = widgets::icon_button(ui, "→", "Show the zone").clicked();
                // The name is taken when typing ends, so that it is one step to undo.
                let typed = self.zone_name.take_if(|(of, _)| *of == index);
                let mut name = typed.map_or_else(|| zone.name.clone(), |(_, name)| name);
                let field =
                    ui.add(TextEdit::singleline(&mut name).desired_width(f32::INFINITY)).accessible_name("Zone name");
                if field.has_focus() {
                    self.zone_name = Some((index, name));
                } else if name != zone.name {
                    set(Some(Zone { name, ..Zone::clone(zone) }));
                }
            });
        });
        let (mut rule, mut kinds) = (zone.rule, zone.kinds.clone());
        ui.horizontal(|ui| {
            ui.selectable_value(&mut rule, ZoneRule::Mute, "Mute").on_hover_text("Hides the findings inside");
            let tip = format!("Lists what touches it at {} times the alarm rate", Zone::WATCH_FACTOR);
            ui.selectable_value(&mut rule, ZoneRule::Watch, "Watch").on_hover_text(tip);
            let summary = if kinds.is_empty() { "All kinds".into() } else { words::counted(kinds.len(), "kind") };
            let stay_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            MenuButton::new(summary).config(stay_open).ui(ui, |ui| {
                for kind in Kind::iter().filter(|&kind| kind != Kind::Manual) {
                    widgets::member(ui, &mut kinds, kind, kind.title());
                }
            });
        });
        if (rule, &kinds) != (zone.rule, &zone.kinds) {
            set(Some(Zone { rule, kinds, ..Zone::clone(zone) }));
        }
        if sought {
            self.fit(cx, zone.rings.iter().flatten().copied());
        }
    }

    /// Returns whether a zone is being drawn, which takes the pointer.
    pub(super) fn draw_zone(&mut self, canvas: &mut Canvas, cx: &mut Cx) -> bool {
        let Tool::Zone(corners) = &mut self.tool else { return false };
        instruct(canvas, "Click each corner, then the first again or Enter. Esc stops.");
        let stroke = Stroke::new(2.0, colour(canvas.palette.marking));
        let points = canvas.project_line(corners.iter().copied());
        let pointer = canvas.response.hover_pos();
        canvas.painter.line(points.iter().copied().chain(pointer).collect(), stroke);
        for &point in &points {
            canvas.painter.circle(point, 4.0, colour(canvas.palette.paper), stroke);
        }
        let mut closed = cx.pressed(Key::Enter);
        if let Some(pointer) = pointer {
            cx.ctx.set_cursor_icon(CursorIcon::Crosshair);
            // The second click of a double-click lands on the last corner.
            let on_an_end = points.first().into_iter().chain(points.last()).any(|end| end.distance(pointer) < 8.0);
            closed |= canvas.response.clicked() && on_an_end;
            corners.extend((canvas.response.clicked() && !on_an_end).then(|| canvas.unproject(pointer)));
        }
        if cx.pressed(Key::Backspace) {
            corners.pop();
        }
        if closed && corners.len() >= 3 {
            let name = format!("Zone {}", cx.project.casebook().zones().len() + 1);
            let zone = Zone::new(name, ZoneRule::default(), std::mem::take(corners));
            cx.edit(Edit::Casebook(CaseEdit::AddZones(vec![zone])));
            (self.tool, canvas.layers.zones) = (Tool::None, true);
        }
        true
    }
}

pub fn paint_zones(canvas: &mut Canvas, zones: &[Arc<Zone>]) {
    let marking = colour(canvas.palette.marking);
    let stroke = Stroke::new(1.5, marking);
    let corners: usize = zones.iter().flat_map(|zone| &zone.rings).map(Vec::len).sum();
    for zone in zones {
        for (i, ring) in zone.rings.iter().enumerate() {
            let stride = (corners / MOST_CORNERS).min(ring.len() / 8) + 1;
            let line: Vec<LonLat> = ring.iter().step_by(stride).chain(ring.first()).copied().collect();
            let points = canvas.project_line(line);
            let top = points.iter().copied().min_by(|a, b| a.y.total_cmp(&b.y));
            if let Some(top) = top.filter(|_| i == 0 && zones.len() <= 100) {
                canvas.label(top - vec2(0.0, 4.0), Align2::CENTER_BOTTOM, &zone.name, marking);
            }
            match zone.rule {
                ZoneRule::Mute => points.array_windows().for_each(|&leg| canvas.dashes(leg, stroke)),
                ZoneRule::Watch => drop(canvas.painter.line(points, stroke)),
            }
        }
    }
    let keys = [
        (ZoneRule::Mute, Symbol::Dashes(stroke), "Muted zone"),
        (ZoneRule::Watch, Symbol::Line(stroke), "Watched zone"),
    ];
    for (_, symbol, text) in keys.into_iter().filter(|key| zones.iter().any(|zone| zone.rule == key.0)) {
        canvas.legend(symbol, text);
    }
}
