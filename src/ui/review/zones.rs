//! Zones, cables and closed areas: their list, their outlines, and drawing a new one.

use std::sync::Arc;

use eframe::egui::menu::{MenuButton, MenuConfig};
use eframe::egui::{
    Align, Align2, CursorIcon, Key, Layout, PopupCloseBehavior, Pos2, ScrollArea, Shape, Stroke, TextEdit, Ui, vec2,
};
use strum::IntoEnumIterator;

use super::overlay::instruct;
use super::{ReviewStep, Tool};
use crate::ais::ShipClass;
use crate::casebook::{CaseEdit, Zone, ZoneDefaults, ZoneRule};
use crate::detect::Kind;
use crate::geo::LonLat;
use crate::project::Edit;
use crate::ui::map::{Canvas, Symbol, colour};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Cx, Message, capitalised};
use crate::{shapes, words};

/// The map draws about this many corners in all, however finely the zones were surveyed.
const MOST_CORNERS: usize = 20_000;
/// With more zones than this, their names would hide the map.
const MOST_NAMED: usize = 100;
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
            if button.on_hover_text("Mute an anchorage, watch an approach, or close an area").clicked() {
                self.tool = if drawing { Tool::None } else { Tool::Zone(Vec::new()) };
            }
            if widgets::wide_button(import, "Import zones…")
                .on_hover_text(format!("Areas, cables and pipelines from {}", shapes::FORMATS))
                .clicked()
            {
                cx.open_file("Import zones", shapes::EXTENSIONS, |path, progress| {
                    let zones = ZoneDefaults::default().read(path, progress)?;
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
        let (mut rule, mut kinds, mut classes) = (zone.rule, zone.kinds.clone(), zone.classes.clone());
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 5.0;
            let watch = format!("Lists what touches it at {} times the alarm rate", Zone::WATCH_FACTOR);
            let rules = [
                (ZoneRule::Mute, "Hides the findings inside"),
                (ZoneRule::Watch, &watch),
                (ZoneRule::Protect, "A cable or a pipeline: lists ships that slow, stop, anchor or keep crossing here"),
                (ZoneRule::Closed, "Lists ships that enter"),
            ];
            for (option, tip) in rules {
                ui.selectable_value(&mut rule, option, capitalised(option)).on_hover_text(tip);
            }
        });
        let menu = |summary: String| {
            MenuButton::new(summary).config(MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside))
        };
        if rule == ZoneRule::Closed {
            let summary = if classes.is_empty() {
                "To all ships".into()
            } else {
                format!("To {}", words::counted(classes.len(), "ship type"))
            };
            menu(summary).ui(ui, |ui| {
                ShipClass::iter().for_each(|class| drop(widgets::member(ui, &mut classes, class, &capitalised(class))));
            });
        } else if rule != ZoneRule::Protect {
            menu(if kinds.is_empty() { "All kinds".into() } else { words::counted(kinds.len(), "kind") }).ui(
                ui,
                |ui| {
                    ScrollArea::vertical().max_height(420.0).show(ui, |ui| {
                        for kind in Kind::iter().filter(|&kind| kind != Kind::Manual) {
                            widgets::member(ui, &mut kinds, kind, kind.title());
                        }
                    });
                },
            );
        }
        // The width is taken when the drag ends, so that it is one step to undo.
        let mut width = self.zone_width.take_if(|(of, _)| *of == index).map_or(zone.width, |(_, metres)| metres);
        if !zone.region.lines().is_empty() {
            widgets::number(ui, "Width", "From side to side of the corridor", &mut width, Zone::WIDTHS, " m");
            if width != zone.width && ui.input(|input| input.pointer.any_down()) {
                self.zone_width = Some((index, std::mem::replace(&mut width, zone.width)));
            }
        }
        if (rule, &kinds, &classes, width) != (zone.rule, &zone.kinds, &zone.classes, zone.width) {
            set(Some(Zone { rule, kinds, classes, width: width.round(), ..Zone::clone(zone) }));
        }
        if sought {
            self.fit(cx, zone.region.paths().iter().flatten().copied());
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
    let stroke = |rule| Stroke::new(if rule == ZoneRule::Closed { 3.0 } else { 1.5 }, marking);
    let corners: usize = zones.iter().flat_map(|zone| zone.region.paths()).map(Vec::len).sum();
    let mut names = Vec::new();
    for zone in zones {
        for (i, line) in zone.region.paths().iter().enumerate() {
            let (end, width) = (line.last(), if i < zone.region.rings().len() { 0.0 } else { zone.width });
            let stride = (corners / MOST_CORNERS).min(line.len() / 8) + 1;
            let drawn: Vec<LonLat> = line.iter().step_by(stride).chain(end).copied().collect();
            let points = canvas.project_line(drawn.array_windows().flat_map(|&side| bent(side)).chain(end.copied()));
            let wide = end.map_or(0.0, |&at| canvas.project(at).distance(canvas.project(at.moved([0.0, width]))));
            if wide > 3.0 {
                let corridor = Stroke::new(wide, marking.gamma_multiply(0.12));
                canvas.painter.extend(points.array_windows().map(|&leg| Shape::line_segment(leg, corridor)));
            }
            if i == 0 && zones.len() <= MOST_NAMED {
                names.extend(name_place(canvas, &points).map(|top| (top, &zone.name)));
            }
            match zone.rule {
                ZoneRule::Mute => points.array_windows().for_each(|&leg| canvas.dashes(leg, stroke(zone.rule))),
                _ => drop(canvas.painter.line(points, stroke(zone.rule))),
            }
        }
    }
    for (top, name) in names {
        canvas.label(top - vec2(0.0, 4.0), Align2::CENTER_BOTTOM, name, marking);
    }
    for rule in ZoneRule::iter().filter(|&rule| zones.iter().any(|zone| zone.rule == rule)) {
        let symbol = if rule == ZoneRule::Mute { Symbol::Dashes(stroke(rule)) } else { Symbol::Line(stroke(rule)) };
        canvas.legend(symbol, ["Muted zone", "Watched zone", "Cable or pipeline", "Closed area"][rule as usize]);
    }
}

/// Points along a side, a degree apart at most: what is straight in longitude and latitude is curved on the map.
fn bent([from, to]: [LonLat; 2]) -> impl Iterator<Item = LonLat> {
    let (east, north) = (to.lon - from.lon, to.lat - from.lat);
    let steps = east.abs().max(north.abs()).ceil().clamp(1.0, 360.0);
    (0..steps as u32).map(move |step| {
        let share = f64::from(step) / steps;
        LonLat::new(from.lon + share * east, from.lat + share * north)
    })
}

/// The topmost point of an outline that is well within the map, since a cable's ends seldom are.
fn name_place(canvas: &Canvas, points: &[Pos2]) -> Option<Pos2> {
    const STEPS: u8 = 32;
    let room = canvas.rect().shrink(40.0);
    let along = points.array_windows().flat_map(|&[from, to]| {
        let steps = if room.contains(from) && room.contains(to) { 1 } else { STEPS };
        (0..=steps).map(move |step| from.lerp(to, f32::from(step) / f32::from(steps)))
    });
    along.filter(|&point| room.contains(point)).min_by(|a, b| a.y.total_cmp(&b.y))
}
