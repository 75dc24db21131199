//! The ranked list, with its search and filters. Only the rows in view are drawn.

use eframe::egui::{Align, Button, Id, Key, Layout, Rect, ScrollArea, TextEdit, Ui, vec2};
use strum::IntoEnumIterator;

use super::listing::{Filter, Order};
use super::{ReviewStep, row};
use crate::ais::{self, ShipClass, Traffic};
use crate::casebook::Verdict;
use crate::detect::{FindingId, Kind};
use crate::project::Period;
use crate::ui::theme::tokens;
use crate::ui::{Cx, capitalised, widgets};
use crate::words;

pub fn search_id() -> Id {
    Id::unique("search")
}

#[derive(Default)]
pub struct ListView {
    filtering: bool,
    /// The filter's first and last time, as typed.
    times: [String; 2],
    /// Brings the chosen row into view on the next frame.
    pub reveal: bool,
    /// The chosen finding, its line and the scrolling, on the last frame.
    anchor: Option<(FindingId, usize, f32)>,
}

impl ReviewStep {
    pub(super) fn list(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic) {
        self.list_header(ui);
        let search = TextEdit::singleline(&mut self.listing.filter.search).id(search_id()).margin(vec2(6.0, 4.0));
        let search = ui.add(search.hint_text("Find a vessel by name or MMSI").desired_width(f32::INFINITY));
        let entered = search.accessible_name("Search").lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if self.list.filtering {
            widgets::card(ui, |ui| self.filters(ui));
        }
        self.refresh(cx, traffic);
        if !self.listing.filter.search.trim().is_empty() {
            self.vessels_found(ui, cx, traffic, entered);
        }
        if self.listing.len() == 0 {
            widgets::hint(ui, self.why_empty(cx));
        }
        self.offer_new_order(ui, cx);
        self.rows(ui, cx, traffic);
    }

    fn list_header(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let (listed, all) = (self.listing.len(), words::counted(self.listing.shown.len(), "finding"));
            let filtered = listed != self.listing.shown.len();
            let all = if self.listing.shown.is_empty() { "No findings".into() } else { all };
            widgets::title(ui, if filtered { format!("{} of {all}", words::count(listed)) } else { all });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let set = self.listing.filter.count();
                let text = if set > 0 { format!("Filter · {set}") } else { "Sort, filter".into() };
                let button = ui.add(Button::new(text).selected(self.list.filtering || set > 0));
                self.list.filtering ^= button.accessible_name("Sort and filter").clicked();
            });
        });
    }

    fn filters(&mut self, ui: &mut Ui) {
        let (listing, view) = (&mut self.listing, self.map_area);
        let sorted = (listing.order, listing.reversed);
        ui.spacing_mut().item_spacing.y = 4.0;
        ui.columns_const(|[left, right]| {
            let filter = &mut listing.filter;
            widgets::choice(left, "Sort by", &mut listing.order, Order::iter().map(|by| (by, format!("Sort: {by}"))));
            let kinds = Kind::iter().map(|kind| (Some(kind), kind.title()));
            widgets::choice(right, "Kind", &mut filter.kind, [(None, "Every kind")].into_iter().chain(kinds));
            left.checkbox(&mut listing.reversed, "Reversed");
            let classes = ShipClass::iter().map(|class| (Some(class), capitalised(class)));
            let classes = [(None, "Every ship type".into())].into_iter().chain(classes);
            widgets::choice(right, "Ship type", &mut filter.class, classes);
            let mut in_area = filter.area.is_some();
            let tip = "Keeps the area that the map shows now, wherever the map goes next";
            if left.checkbox(&mut in_area, "In this map view").on_hover_text(tip).changed() {
                filter.area = view.filter(|_| in_area);
            }
            let verdicts = [
                (None, "Every verdict"),
                (Some(None), "Unjudged"),
                (Some(Some(Verdict::Confirmed)), "Confirmed"),
                (Some(Some(Verdict::Dismissed)), "Dismissed"),
            ];
            widgets::choice(right, "Verdict", &mut filter.verdict, verdicts);
            let [from, to] = &mut self.list.times;
            filter.from = time_field(left, "From", from, ais::parse_time);
            filter.to = time_field(right, "Until", to, ais::parse_end_time);
        });
        self.list.anchor.take_if(|_| sorted != (listing.order, listing.reversed));
        ui.checkbox(&mut listing.is_folded, "Fold each vessel's findings together");
        if listing.new > 0 || listing.filter.new_only {
            ui.checkbox(&mut listing.filter.new_only, "New since the last look");
        }
        if listing.filter.count() > 0 && ui.link("Clear the filters").clicked() {
            (listing.filter, self.list.times) = (Filter::default(), Default::default());
        }
    }

    fn why_empty(&self, cx: &Cx) -> &'static str {
        match cx.project.scores() {
            _ if cx.project.period() == Period::Casebook && self.listing.shown.is_empty() => {
                "The casebook is empty. Each finding that you judge is kept here."
            }
            _ if cx.is_live() && self.listing.shown.is_empty() => "Findings appear here as they open.",
            None if cx.running.is_some() => "Findings appear here once the traffic is scored.",
            None => "This traffic is not scored yet.",
            Some(_) if self.listing.shown.is_empty() => {
                "Nothing is flagged at this setting. Move the slider to see more."
            }
            Some(_) => "No finding matches.",
        }
    }

    fn vessels_found(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic, entered: bool) {
        let found = &self.listing.vessels;
        let mut chosen = found.first().copied().filter(|_| entered);
        widgets::hint(ui, format!("{} found", words::counted(found.len(), "vessel")));
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let list = ScrollArea::vertical().id_salt("vessels").max_height(88.0).min_scrolled_height(0.0);
            list.show_rows(ui, 22.0, found.len(), |ui, rows| {
                for &index in &found[rows] {
                    let (vessel, shown) = (&traffic.vessels[index], self.subject.as_ref());
                    let selected = shown.is_some_and(|subject| traffic.voyages[subject.voyage].vessel == index);
                    let detail = if vessel.name.is_some() { vessel.mmsi.to_string() } else { String::new() };
                    if widgets::list_row(ui, selected, &vessel.label(), &detail).clicked() {
                        chosen = Some(index);
                    }
                }
            });
        });
        ui.separator();
        if let Some(voyage) = chosen.and_then(|vessel| super::voyages_of(traffic, vessel).next()) {
            self.choose_voyage(cx, traffic, voyage, None);
        }
    }

    fn rows(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic) {
        ui.spacing_mut().item_spacing.y = 0.0;
        let (reveal, mut clicked) = (std::mem::take(&mut self.list.reveal), None);
        let lines = self.listing.folds.lines(self.listing.len(), self.row);
        let chosen = self.finding().zip(self.row).map(|(finding, row)| (finding.id, lines.line_of_chosen(row)));
        let mut list = ScrollArea::vertical().id_salt("findings").auto_shrink(false).min_scrolled_height(0.0);
        // When the list is ranked anew, the others move round the chosen row.
        if let Some(((id, line), (was, old_line, offset))) = chosen.zip(self.list.anchor)
            && id == was
            && line != old_line
        {
            list = list.vertical_scroll_offset((offset + (line as f32 - old_line as f32) * row::HEIGHT).max(0.0));
        }
        let shown = list.animated(false).show_rows(ui, row::HEIGHT, lines.count(), |ui, in_view| {
            if let Some((_, line)) = chosen.filter(|_| reveal) {
                let top = ui.max_rect().top() + (line as f32 - in_view.start as f32) * row::HEIGHT;
                ui.scroll_to_rect(Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + row::HEIGHT), None);
            }
            for (index, folded) in in_view.map(|line| lines.row(line)) {
                let Some(listed) = self.listing.get(index) else { continue };
                if row::show(ui, cx, traffic, (listed, folded), self.row == Some(index)).clicked() {
                    clicked = Some(index);
                }
            }
        });
        self.list.anchor = chosen.map(|(id, line)| (id, line, shown.state.clamped_offset().y));
        if let Some(row) = clicked {
            self.choose_row(cx, traffic, row);
        }
    }
}

/// What is typed counts once it reads as a time. Until then it shows in the colour of an error.
pub fn time_field(ui: &mut Ui, name: &str, text: &mut String, parse: fn(&str) -> Result<f64, String>) -> Option<f64> {
    let problem = parse(text).err().filter(|_| !text.trim().is_empty());
    let field = TextEdit::singleline(text).hint_text(format!("{name} (UTC)")).desired_width(f32::INFINITY);
    let field = ui.add(field.text_color_opt(problem.is_some().then_some(tokens(ui).alarm))).accessible_name(name);
    field.on_hover_text(problem.unwrap_or_else(|| "Such as 2024-03-01 or 2024-03-01 14:00".into()));
    parse(text).ok()
}
