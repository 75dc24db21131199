//! What to keep of the files: an area drawn on the map, a period and ship types.

use std::collections::BTreeSet;

use eframe::egui::{Align2, Button, CursorIcon, Key, Rect, Stroke, StrokeKind, Ui, pos2};
use strum::IntoEnumIterator;

use crate::ais::{self, ReadOptions, ShipClass, ShipTypes};
use crate::geo::{Area, LonLat, wrap_180};
use crate::project::Edit;
use crate::ui::map::{Canvas, Symbol};
use crate::ui::theme::tokens;
use crate::ui::widgets::{self, Tone};
use crate::ui::{Cx, Message, capitalised};
use crate::words;

#[derive(Default)]
pub struct FilterForm {
    drawing: bool,
    /// Where the drag that draws the area began.
    corner: Option<LonLat>,
    area: Typed<Area>,
    from: Typed<f64>,
    to: Typed<f64>,
    zone: Typed<String>,
    encoding: Typed<String>,
}

/// A text field for a value that may be left out. What is typed stays while it is not yet a value.
struct Typed<T> {
    text: String,
    /// What the text last stood for.
    value: Option<T>,
}

impl<T> Default for Typed<T> {
    fn default() -> Self {
        Self { text: String::new(), value: None }
    }
}

impl<T: Clone + PartialEq> Typed<T> {
    /// Returns whether the text is a value, or blank.
    fn show(
        &mut self,
        ui: &mut Ui,
        [name, example]: [&str; 2],
        value: &mut Option<T>,
        write: fn(&T) -> String,
        read: fn(&str) -> Result<T, String>,
    ) -> bool {
        if self.value != *value {
            (self.text, self.value) = (value.as_ref().map(write).unwrap_or_default(), value.clone());
        }
        // In a scope, or the notice would renumber later controls and lose the click that brought it up.
        let shown = ui.scope(|ui| {
            let field = widgets::field(ui, name, &mut self.text, example, 170.0);
            let typed = Some(self.text.trim()).filter(|text| !text.is_empty()).map(read).transpose();
            match &typed {
                Ok(typed) if field.changed() => (self.value, *value) = (typed.clone(), typed.clone()),
                Err(cause) if !field.has_focus() => drop(widgets::notice(ui, Tone::Error, capitalised(cause))),
                _ => {}
            }
            typed.is_ok()
        });
        shown.inner
    }
}

impl FilterForm {
    pub fn is_drawing(&self) -> bool {
        self.drawing
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let mut options = cx.project.settings.read.clone();
        let batch = cx.project.viewed().and_then(|view| cx.project.store().batch(view.batch?));
        let is_later = cx.project.viewed().is_some() && batch.is_none_or(|batch| batch.number > 1);
        widgets::section(ui, "Keep only");
        if is_later {
            widgets::hint(ui, "These apply to files that you add, and to a batch that you read again.");
        }
        let write = |area: &Area| format!("{}, {}, {}, {}", area.west, area.south, area.east, area.north);
        let mut valid =
            self.area.show(ui, ["Area", "west, south, east, north"], &mut options.filters.area, write, ais::parse_area);
        ui.horizontal(|ui| {
            self.drawing ^= ui.add(Button::new("Draw on the map").selected(self.drawing)).clicked();
            if options.filters.area.is_some() && ui.button("Clear the area").clicked() {
                options.filters.area = None;
            }
        });
        // Later traffic is by its nature outside the period that was learned from.
        if !is_later {
            let write = |time: &f64| words::time_as(*time, "%Y-%m-%d %H:%M:%S");
            valid &=
                self.from.show(ui, ["From", "2024-03-01 00:00"], &mut options.filters.from, write, ais::parse_time);
            valid &= self.to.show(ui, ["To", "2024-03-31"], &mut options.filters.to, write, ais::parse_end_time);
        }
        ship_types(ui, &mut options.filters.ship_types);
        valid &= widgets::folded(ui, "Time zone and encoding", |ui| self.answers(ui, &mut options)).unwrap_or(true);

        let wanted = if is_later { cx.project.settings.read_added() } else { options.clone() };
        let differs = |read: &ReadOptions| read.filters != wanted.filters || read.answers != wanted.answers;
        if batch.is_some_and(|batch| differs(&batch.options))
            && ui.add_enabled_ui(valid, |ui| widgets::main_button(ui, "Read again with these")).inner.clicked()
        {
            cx.send(Message::Reread);
        }
        if options != cx.project.settings.read {
            cx.edit(Edit::ReadOptions(Box::new(options)));
        }
    }

    fn answers(&mut self, ui: &mut Ui, options: &mut ReadOptions) -> bool {
        widgets::hint(ui, "For files whose times are not UTC, or whose names come out garbled.");
        let answers = &mut options.answers;
        self.zone.show(ui, ["Time zone", "Europe/Oslo"], &mut answers.time_zone, String::clone, ais::parse_time_zone)
            & self.encoding.show(
                ui,
                ["Encoding", "windows-1251"],
                &mut answers.encoding,
                String::clone,
                ais::parse_encoding,
            )
    }

    pub fn paint(&mut self, canvas: &mut Canvas, cx: &mut Cx) {
        let mut area = cx.project.settings.read.filters.area;
        self.drawing &= !cx.pressed(Key::Escape);
        if self.drawing {
            area = self.draw(canvas, cx).or(area);
        } else {
            self.corner = None;
        }
        let Some(area) = area else { return };
        let (accent, centre) = (tokens(canvas.ui).accent, area.centre());
        // By way of its middle, since an area may be wider than half the world.
        let corners = [LonLat::new(area.west, area.north), centre, LonLat::new(area.east, area.south)];
        let rect = Rect::from_points(&canvas.project_line(corners)).intersect(canvas.rect().expand(4.0));
        canvas.painter.rect(rect, 0.0, accent.gamma_multiply(0.08), Stroke::new(1.5, accent), StrokeKind::Middle);
        canvas.legend(Symbol::Line(Stroke::new(1.5, accent)), "Area to keep");
    }

    /// The area as it is being dragged out.
    fn draw(&mut self, canvas: &mut Canvas, cx: &mut Cx) -> Option<Area> {
        let (response, top) = (canvas.response, pos2(canvas.rect().center().x, canvas.rect().top() + 14.0));
        canvas.label(top, Align2::CENTER_TOP, "Drag out the area to keep. Esc cancels.", tokens(canvas.ui).strong);
        response.clone().on_hover_cursor(CursorIcon::Crosshair);
        if response.drag_started() {
            self.corner = cx.ctx.input(|input| input.pointer.press_origin()).map(|point| canvas.unproject(point));
        }
        let corner = self.corner?;
        canvas.take_drag();
        let point = response.interact_pointer_pos()?;
        let other = canvas.unproject(point);
        let (west, east) = if canvas.project(corner).x <= point.x { (corner, other) } else { (other, corner) };
        let places = if (corner.lat - other.lat).abs() < 0.2 { 1e4 } else { 1e2 };
        let [west, south, east, north] =
            [wrap_180(west.lon), corner.lat.min(other.lat), wrap_180(east.lon), corner.lat.max(other.lat)]
                .map(|degrees| (degrees * places).round() / places);
        let area = Area { west, south, east, north };
        let area = (south < north && west != east).then_some(area)?;
        if response.drag_stopped() {
            self.drawing = false;
            cx.edit(Edit::Area(area));
        }
        Some(area)
    }
}

fn ship_types(ui: &mut Ui, types: &mut Vec<ShipTypes>) {
    let mut classes: BTreeSet<ShipClass> =
        ShipClass::iter().filter(|&it| types.contains(&ShipTypes::Class(it))).collect();
    let codes: Vec<ShipTypes> = types.iter().copied().filter(|it| matches!(it, ShipTypes::Codes(..))).collect();
    let mut changed = false;
    widgets::hint(
        ui,
        if types.is_empty() { "Ship types: all, until you tick some" } else { "Ship types: those ticked" },
    );
    ui.columns(2, |columns| {
        for (index, class) in ShipClass::iter().enumerate() {
            changed |= widgets::member(&mut columns[index % 2], &mut classes, class, &capitalised(class)).changed();
        }
    });
    if changed {
        *types = classes.into_iter().map(ShipTypes::Class).chain(codes.iter().copied()).collect();
    }
    // Only the command line sets these.
    for codes in codes {
        if ui.checkbox(&mut true, format!("AIS types {codes}")).changed() {
            types.retain(|&kept| kept != codes);
        }
    }
}
