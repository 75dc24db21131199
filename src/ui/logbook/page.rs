//! A vessel's page: who it is, and its entries, calls, dealings, findings and changes.

use eframe::egui::{Color32, FontId, Rect, Role as WidgetRole, ScrollArea, Sense, Ui, WidgetInfo, vec2};
use strum::IntoEnumIterator;

use super::colours::activity_colour;
use super::{LogbookStep, Moment};
use crate::ais::{ShipId, Span};
use crate::detect::Finding;
use crate::export;
use crate::logbook::{Correction, Logbook, Role, RoleSource, VesselLog};
use crate::project::{Edit, write_bytes};
use crate::revision::Revised;
use crate::ui::map::{colour, palette};
use crate::ui::theme::{BODY, RADIUS, SMALL, tokens};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Cx, Message, file_stem};
use crate::words;

const ROW: f32 = 38.0;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Section {
    #[default]
    Entries,
    Calls,
    Dealings,
    Findings,
    Particulars,
}

/// One line of a section.
struct Line {
    moment: Moment,
    title: String,
    detail: String,
    colour: Color32,
}

fn when(span: Span) -> String {
    format!("{} · {}", words::time_as(span.start, "%-d %b %H:%M"), words::duration(span.seconds()))
}

impl LogbookStep {
    pub(super) fn page(&mut self, ui: &mut Ui, cx: &mut Cx, logbook: &Revised<Logbook>, ship: ShipId) {
        let Some(log) = logbook.of_ship(ship) else { return };
        widgets::title(ui, log.vessel.label());
        let heard = format!("MMSI {:09} · heard {:.0}% of the time", log.vessel.mmsi, 100.0 * log.share_heard());
        widgets::hint(ui, heard);
        role_choice(ui, cx, log);
        if let Some(words) = log.identification.mismatch_words() {
            widgets::notice(ui, Tone::Warning, words);
        }
        exports(ui, cx, logbook, log);
        ui.scope(|ui| {
            ui.spacing_mut().button_padding.x = 5.0;
            let sections = [
                (Section::Entries, "Entries"),
                (Section::Calls, "Calls"),
                (Section::Dealings, "Dealings"),
                (Section::Findings, "Findings"),
                (Section::Particulars, "Particulars"),
            ];
            widgets::tabs(ui, &mut self.section, sections);
        });
        let Some(index) = self.lines(ui, log) else { return };
        match self.section {
            Section::Findings => inspect(cx, &self.findings()[index]),
            _ => self.show_moment(cx, log, self.line(ui, log, &log.calls(), index).moment),
        }
    }

    /// Returns the line that was clicked.
    fn lines(&self, ui: &mut Ui, log: &VesselLog) -> Option<usize> {
        let calls = log.calls();
        let (count, none) = match self.section {
            Section::Entries => (log.entries.len(), ""),
            Section::Calls => (calls.len(), "It lay at no berth in a harbour in this period."),
            Section::Dealings => (log.dealings.len(), "No vessel was seen alongside it in this period."),
            Section::Findings => (self.findings().len(), "It has no findings in this period."),
            Section::Particulars => {
                ScrollArea::vertical().id_salt("particulars").auto_shrink(false).show(ui, |ui| particulars(ui, log));
                return None;
            }
        };
        if count == 0 {
            widgets::hint(ui, none);
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut clicked = None;
        let scroll = ScrollArea::vertical().id_salt((self.section as u8, log.vessel.id())).auto_shrink(false);
        scroll.show_rows(ui, ROW, count, |ui, rows| {
            for index in rows {
                let line = self.line(ui, log, &calls, index);
                if row(ui, &line, self.moment == Some(line.moment)) {
                    clicked = Some(index);
                }
            }
        });
        clicked
    }

    fn line(&self, ui: &Ui, log: &VesselLog, calls: &[crate::logbook::Call], index: usize) -> Line {
        let (palette, plain) = (palette(ui), tokens(ui).weak);
        let (span, at, title, more, colour) = match self.section {
            Section::Entries | Section::Particulars => {
                let entry = &log.entries[index];
                let sailed =
                    if entry.metres >= 100.0 { format!(", {}", words::distance(entry.metres)) } else { String::new() };
                let title = format!("{}{sailed}", entry.activity.title());
                (entry.span, entry.at, title, entry.place.clone(), activity_colour(entry.activity, palette))
            }
            Section::Calls => {
                let call = &calls[index];
                let from = index
                    .checked_sub(1)
                    .map(|last| format!("{} from {}", words::distance(call.metres_to_it), calls[last].harbour));
                (call.span, call.at, call.harbour.into(), from.unwrap_or_else(|| "its first call heard".into()), plain)
            }
            Section::Dealings => {
                let dealing = &log.dealings[index];
                (dealing.span, dealing.at, dealing.words(), words::place(dealing.at), plain)
            }
            Section::Findings => {
                let finding = &self.findings()[index];
                (
                    finding.span(),
                    finding.at,
                    finding.kind.title().into(),
                    finding.reason.clone(),
                    colour(palette.flagged),
                )
            }
        };
        Line { moment: Moment { span, at }, title, detail: format!("{} · {more}", when(span)), colour }
    }
}

/// Turns to a finding in the Review step.
fn inspect(cx: &mut Cx, finding: &Finding) {
    match cx.project.traffic().and_then(|traffic| traffic.voyage_during(finding.ship_id(), finding.span())) {
        Some(voyage) => cx.send(Message::Inspect(Box::new(Finding { voyage, ..finding.clone() }))),
        None => cx.say(Tone::Info, "That finding is outside the period under review."),
    }
}

fn role_choice(ui: &mut Ui, cx: &mut Cx, log: &VesselLog) {
    let identification = log.identification;
    let before = (identification.source == RoleSource::Expert).then_some(identification.role);
    let worked_out = if before.is_some() { "Work it out again".into() } else { identification.words() };
    let roles = Role::iter().filter(|&role| role != Role::Unknown).map(|role| (Some(role), role.title().to_owned()));
    let mut role = before;
    if widgets::choice(ui, "Role", &mut role, [(None, worked_out)].into_iter().chain(roles)) {
        cx.edit(Edit::Correct(Correction::Role(log.vessel.id(), role)));
    }
}

fn exports(ui: &mut Ui, cx: &mut Cx, logbook: &Revised<Logbook>, log: &VesselLog) {
    let (ship, name) = (log.vessel.id(), file_stem(&log.vessel.label()));
    ui.columns_const(|[table, history]| {
        if widgets::wide_button(table, "Export as CSV…").clicked() {
            let logbook = logbook.clone();
            cx.save_file("Export the logbook", &format!("{name}.csv"), &["csv"], move |path, _| {
                write_bytes(path, &export::logbook_csv(&Vec::from_iter(logbook.of_ship(ship)), Span::ALWAYS)?)
            });
        }
        if widgets::wide_button(history, "Printable history…").clicked() {
            let (logbook, project) = (logbook.clone(), cx.project.clone());
            cx.save_file("Export the history", &format!("{name}.html"), &["html"], move |path, progress| {
                let page =
                    logbook.of_ship(ship).map(|log| project.finding_words(log, progress).map(|words| (log, words)));
                write_bytes(path, export::history(&Vec::from_iter(page.transpose()?), project.sample())?.as_bytes())
            });
        }
    });
}

fn particulars(ui: &mut Ui, log: &VesselLog) {
    for (name, value) in log.facts() {
        widgets::fact(ui, name, value);
    }
    let changes = log.changes();
    if !changes.is_empty() {
        widgets::section(ui, "What it said of itself, and from when");
    }
    for (time, what) in changes {
        widgets::fact(ui, &words::time_as(time, "%-d %b %H:%M"), what);
    }
}

/// Returns whether it was clicked.
fn row(ui: &mut Ui, line: &Line, is_chosen: bool) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
    let tokens = tokens(ui);
    response.widget_info(|| {
        WidgetInfo::selected(WidgetRole::Button, true, is_chosen, format!("{}, {}", line.title, line.detail))
    });
    if is_chosen || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, RADIUS, if is_chosen { tokens.accent_wash } else { tokens.control });
    }
    ui.painter().rect_filled(Rect::from_min_size(rect.min + vec2(3.0, 5.0), vec2(4.0, ROW - 10.0)), 2.0, line.colour);
    let (corner, width) = (rect.min + vec2(13.0, 3.0), rect.width() - 19.0);
    widgets::paint_line(ui, corner, width, &line.title, FontId::proportional(BODY), tokens.strong);
    widgets::paint_line(ui, corner + vec2(0.0, 17.0), width, &line.detail, FontId::proportional(SMALL), tokens.weak);
    response.on_hover_text(&line.detail).clicked()
}
