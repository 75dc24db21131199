//! The kinds of place with their counts, and the form of the chosen one.

use eframe::egui::{TextEdit, Ui};
use strum::IntoEnumIterator;

use super::place_layer::PlaceEditor;
use crate::places::{Place, PlaceKind, Places};
use crate::ui::{Cx, widgets};
use crate::words;

/// Characters of a name, beyond which it would not fit on a chart.
const LONGEST_NAME: usize = 120;

impl PlaceEditor {
    pub(super) fn panel(&mut self, ui: &mut Ui, cx: &mut Cx, places: &Places) {
        if self.chosen.is_some() {
            widgets::card(ui, |ui| self.form(ui, cx));
        } else {
            widgets::hint(
                ui,
                "Learned from the history. Click one on the map to name, move or delete it. Your changes count at once, with no training.",
            );
        }
        let kinds = PlaceKind::iter().map(|kind| (Some(kind), kind.title()));
        widgets::choice(ui, "Add a place", &mut self.adding, [(None, "Add a place…")].into_iter().chain(kinds));
        if self.adding.is_some() {
            widgets::hint(ui, "Click the map where it is. Esc stops.");
        }
        widgets::section(ui, "On the map");
        for kind in PlaceKind::iter() {
            let count = places.all().iter().filter(|place| place.kind == kind).count();
            let mut is_shown = !self.hidden.contains(&kind);
            if ui.checkbox(&mut is_shown, format!("{} ({})", kind.title(), words::count(count))).changed() {
                match is_shown {
                    true => self.hidden.remove(&kind),
                    false => self.hidden.insert(kind),
                };
            }
        }
    }

    fn form(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let Some((old, place)) = &mut self.chosen else { return };
        let usual = Place { name: String::new(), ..place.clone() }.label();
        let name = TextEdit::singleline(&mut place.name)
            .hint_text(usual)
            .char_limit(LONGEST_NAME)
            .desired_width(f32::INFINITY);
        let is_typing = ui.add(name).accessible_name("Place name").has_focus();
        widgets::choice(ui, "Kind of place", &mut place.kind, PlaceKind::iter().map(|kind| (kind, kind.title())));
        widgets::number(ui, "Radius", "", &mut place.radius, Place::RADII, " m");
        let origin = match old.vessels {
            0 => "Yours.".to_owned(),
            vessels => format!("Learned from {}.", words::counted(vessels, "vessel")),
        };
        widgets::hint(
            ui,
            format!("{origin} At {}. Drag it to move it, or its rim to resize it.", words::position(place.at)),
        );
        if widgets::wide_button(ui, "Delete this place").clicked() {
            return self.delete(cx);
        }
        // A change is taken when typing or dragging ends, so that it is one step to undo.
        let is_busy = is_typing
            || self.is_dragging()
            || ui.ctx().text_edit_focused()
            || ui.input(|input| input.pointer.any_down());
        if !is_busy {
            self.commit(cx);
        }
    }
}
