//! The vessels of the logbook, to search and to choose from.

use eframe::egui::{ScrollArea, TextEdit, Ui};
use strum::IntoEnumIterator;

use crate::ais::ShipId;
use crate::logbook::{Logbook, Role, VesselLog};
use crate::revision::{Revised, Revision};
use crate::ui::widgets;
use crate::words;

const ROW: f32 = 22.0;
/// Points that are left under the list, and its least height.
const BELOW: f32 = 46.0;
const LEAST_HEIGHT: f32 = 120.0;

#[derive(Clone, Copy, PartialEq, Default)]
enum Filter {
    #[default]
    All,
    Role(Role),
    UnlikeType,
}

#[derive(Default)]
pub struct VesselList {
    search: String,
    filter: Filter,
    /// Places in the logbook with this revision.
    listed: Vec<usize>,
    logbook: Revision,
    is_scroll_due: bool,
}

/// Each vessel's place in the logbook, with its name, numbers and harbours. Those with no name come last.
pub fn by_name(logbook: &Logbook) -> Vec<(usize, String)> {
    let text = |log: &VesselLog| {
        let harbours = log.calls().into_iter().map(|call| call.harbour.to_owned());
        let facts =
            log.facts().into_iter().filter(|(name, _)| !["Period", "Heard"].contains(name)).map(|(_, value)| value);
        Vec::from_iter([log.vessel.label()].into_iter().chain(facts).chain(harbours)).join(" ").to_lowercase()
    };
    let mut all: Vec<(usize, String)> = logbook.vessels.iter().map(text).enumerate().collect();
    let is_unnamed = |place: usize| logbook.vessels[place].vessel.name.is_none();
    all.sort_by(|a, b| (is_unnamed(a.0), &a.1).cmp(&(is_unnamed(b.0), &b.1)));
    all
}

impl VesselList {
    pub fn scroll_to_chosen(&mut self) {
        self.is_scroll_due = true;
    }

    /// Returns the vessel that was clicked.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        logbook: &Revised<Logbook>,
        by_name: &[(usize, String)],
        chosen: Option<ShipId>,
    ) -> Option<ShipId> {
        let search = TextEdit::singleline(&mut self.search)
            .hint_text("Name, number, flag or harbour")
            .desired_width(f32::INFINITY);
        let mut has_changed = ui.add(search).accessible_name("Find in the logbook").changed();
        let roles = Role::iter().map(|role| (Filter::Role(role), role.title()));
        let filters = [(Filter::All, "Every role")]
            .into_iter()
            .chain(roles)
            .chain([(Filter::UnlikeType, "Unlike their declared type")]);
        has_changed |= widgets::choice(ui, "Roles listed", &mut self.filter, filters);
        if has_changed || self.logbook != logbook.revision() {
            self.list(logbook, by_name);
        }
        widgets::hint(ui, words::counted(self.listed.len(), "vessel"));

        ui.spacing_mut().item_spacing.y = 0.0;
        let height = (ui.ctx().content_rect().bottom() - ui.cursor().top() - BELOW).max(LEAST_HEIGHT);
        let mut scroll = ScrollArea::vertical()
            .id_salt("logbook vessels")
            .auto_shrink([false, true])
            .min_scrolled_height(height)
            .max_height(height);
        if self.is_scroll_due && chosen.is_some() {
            self.is_scroll_due = false;
            if let Some(row) = self.listed.iter().position(|&place| Some(logbook.vessels[place].vessel.id()) == chosen)
            {
                scroll = scroll.vertical_scroll_offset(row.saturating_sub(3) as f32 * ROW);
            }
        }
        let mut clicked = None;
        scroll.show_rows(ui, ROW, self.listed.len(), |ui, rows| {
            for log in self.listed.iter().take(rows.end).skip(rows.start).map(|&place| &logbook.vessels[place]) {
                let mark = if log.identification.behaves_as.is_some() { "! " } else { "" };
                let role = format!("{mark}{}", log.identification.role.to_string().replace('-', " "));
                if widgets::list_row(ui, chosen == Some(log.vessel.id()), &log.vessel.label(), &role).clicked() {
                    clicked = Some(log.vessel.id());
                }
            }
        });
        clicked
    }

    fn list(&mut self, logbook: &Revised<Logbook>, by_name: &[(usize, String)]) {
        let search = self.search.to_lowercase();
        let is_listed = |(place, text): &&(usize, String)| {
            let identification = logbook.vessels[*place].identification;
            let passes = match self.filter {
                Filter::All => true,
                Filter::Role(role) => identification.role == role,
                Filter::UnlikeType => identification.behaves_as.is_some(),
            };
            passes && search.split_whitespace().all(|word| text.contains(word))
        };
        self.listed = by_name.iter().filter(is_listed).map(|&(place, _)| place).collect();
        self.logbook = logbook.revision();
    }
}
