//! The vessels that were read, with their particulars. The chosen one is drawn on the map.

use eframe::egui::{FontId, Role, ScrollArea, Sense, Stroke, TextEdit, Ui, WidgetInfo, vec2};

use crate::ais::{Traffic, Vessel, Voyage};
use crate::geo::Area;
use crate::revision::{Revised, Revision};
use crate::ui::map::{Canvas, colour};
use crate::ui::theme::{BODY, RADIUS, SMALL, tokens};
use crate::ui::{Cx, Message, widgets};
use crate::words;

const ROW: f32 = 38.0;

#[derive(Default)]
pub struct VesselList {
    /// What the indices below refer to.
    traffic: Revision,
    search: String,
    /// In order of name, each with the text that a search looks in.
    all: Vec<(usize, String)>,
    listed: Vec<usize>,
    chosen: Option<usize>,
    scroll_to_chosen: bool,
}

/// `219000734 · Passenger · Denmark · 54 × 15 m`
fn particulars(vessel: &Vessel) -> String {
    let size = vessel.length.map(|length| match vessel.width {
        Some(width) => format!("{length:.0} × {width:.0} m"),
        None => format!("{length:.0} m"),
    });
    let mmsi = vessel.name.is_some().then(|| vessel.mmsi.to_string());
    let parts = [mmsi, Some(vessel.type_name().to_owned()), vessel.flag().map(str::to_owned), size];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

fn voyages(traffic: &Traffic, vessel: usize) -> &[Voyage] {
    let start = |vessel| traffic.voyages.partition_point(|voyage| voyage.vessel < vessel);
    &traffic.voyages[start(vessel)..start(vessel + 1)]
}

impl VesselList {
    fn follow(&mut self, traffic: &Revised<Traffic>) {
        if self.traffic != traffic.revision() {
            let text = |vessel: &Vessel| format!("{} {}", vessel.label(), particulars(vessel)).to_lowercase();
            let mut all: Vec<(usize, String)> = traffic.vessels.iter().map(text).enumerate().collect();
            all.sort_by(|a, b| {
                let unnamed = |vessel: usize| traffic.vessels[vessel].name.is_none();
                (unnamed(a.0), &a.1).cmp(&(unnamed(b.0), &b.1))
            });
            *self = Self { traffic: traffic.revision(), all, ..Self::default() };
            self.list();
        }
    }

    fn list(&mut self) {
        let search = self.search.to_lowercase();
        let found = self.all.iter().filter(|(_, text)| search.split_whitespace().all(|word| text.contains(word)));
        self.listed = found.map(|&(vessel, _)| vessel).collect();
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let Some(traffic) = cx.project.traffic() else { return };
        self.follow(traffic);
        widgets::title(ui, words::counted(self.listed.len(), "vessel"));
        let search =
            TextEdit::singleline(&mut self.search).hint_text("Name, MMSI, type or flag").desired_width(f32::INFINITY);
        if ui.add(search).accessible_name("Find vessels").changed() {
            self.list();
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut scroll = ScrollArea::vertical().id_salt("vessels").auto_shrink(false);
        if std::mem::take(&mut self.scroll_to_chosen)
            && let Some(row) = self.listed.iter().position(|&vessel| Some(vessel) == self.chosen)
        {
            scroll = scroll.vertical_scroll_offset(row.saturating_sub(3) as f32 * ROW);
        }
        scroll.show_rows(ui, ROW, self.listed.len(), |ui, rows| {
            for &vessel in self.listed.iter().take(rows.end).skip(rows.start) {
                if row(ui, &traffic.vessels[vessel], self.chosen == Some(vessel)) {
                    self.chosen = Some(vessel).filter(|&vessel| self.chosen != Some(vessel));
                    let reports = self.chosen.iter().flat_map(|&it| voyages(traffic, it)).flat_map(|it| &it.reports);
                    if let Some(area) = Area::around(reports.map(|report| report.at)) {
                        cx.send(Message::Fit(area));
                    }
                }
            }
        });
    }

    pub fn paint(&mut self, canvas: &mut Canvas, cx: &Cx, may_pick: bool) {
        let Some(traffic) = cx.project.traffic() else { return };
        self.follow(traffic);
        if let Some(point) = canvas.response.interact_pointer_pos().filter(|_| may_pick && canvas.response.clicked()) {
            self.chosen = canvas
                .pick(point)
                .filter(|_| !cx.is_live())
                .and_then(|pick| traffic.voyages.get(pick.voyage))
                .map(|it| it.vessel);
            self.scroll_to_chosen = true;
        }
        for voyage in self.chosen.iter().flat_map(|&vessel| voyages(traffic, vessel)) {
            canvas.track(&voyage.reports, Stroke::new(2.0, colour(canvas.palette.chosen)));
        }
    }
}

/// Returns whether it was clicked.
fn row(ui: &mut Ui, vessel: &Vessel, chosen: bool) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
    let (name, particulars, tokens) = (vessel.label(), particulars(vessel), tokens(ui));
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, chosen, format!("{name}, {particulars}")));
    if chosen || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, RADIUS, if chosen { tokens.accent_wash } else { tokens.control });
    }
    let (corner, width) = (rect.min + vec2(6.0, 3.0), rect.width() - 12.0);
    widgets::paint_line(ui, corner, width, &name, FontId::proportional(BODY), tokens.strong);
    widgets::paint_line(ui, corner + vec2(0.0, 17.0), width, &particulars, FontId::proportional(SMALL), tokens.weak);
    response.clicked()
}
