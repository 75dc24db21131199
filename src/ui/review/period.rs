//! Which of the project's traffic is under review, and what is new in it.

use eframe::egui::{Align, Layout, Ui};

use super::list::time_field;
use super::listing::Listing;
use crate::ais::{self, Span};
use crate::project::{Edit, Period};
use crate::ui::{Cx, widgets};
use crate::words;

/// The list offers this many batches by name. The Traffic step has them all.
const NAMED_BATCHES: usize = 14;

#[derive(Default)]
pub struct PeriodForm {
    /// The first and the last time, as typed, while the analyst chooses them.
    times: Option<[String; 2]>,
}

impl PeriodForm {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let (period, batches) = (cx.project.period(), cx.project.store().batches());
        let fixed = [
            (Period::Newest, "The newest batch"),
            (Period::LastWeek, "The last week"),
            (Period::Everything, "Everything"),
            (Period::History, "The history"),
            (Period::Casebook, "The casebook"),
        ];
        let named = batches.iter().rev().enumerate().filter_map(|(age, batch)| {
            let option = Period::Batch(batch.number);
            let is_offered = period == option || batches.len() > 1 && age < NAMED_BATCHES;
            is_offered.then(|| (Some(option), format!("Batch {}: {}", batch.number, batch.title())))
        });
        let options = fixed.into_iter().map(|(period, name)| (Some(period), name.to_owned()));
        let options = options.chain([(None, "Between two times".to_owned())]).chain(named);

        let mut chosen = Some(period).filter(|period| self.times.is_none() && !matches!(period, Period::Between(_)));
        if widgets::choice(ui, "Period", &mut chosen, options) {
            self.times = chosen.is_none().then(Default::default);
            chosen.into_iter().for_each(|period| cx.edit(Edit::Period(period)));
        }
        match (chosen, cx.project.viewed()) {
            (None, _) => self.between(ui, cx),
            (Some(Period::Casebook), _) => drop(widgets::hint(ui, "All that you have judged, noted or flagged.")),
            (_, Some(view)) => {
                let span = view.summary.start.zip(view.summary.end);
                widgets::hint(ui, span.map_or("No traffic.".into(), |(start, end)| words::period(start, end)));
            }
            _ => {}
        }
    }

    /// Makes the fields follow a period that was chosen elsewhere.
    pub fn forget_typing(&mut self) {
        self.times = None;
    }

    fn between(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let period = cx.project.period();
        let [from, to] = self.times.get_or_insert_with(|| {
            let Period::Between(span) = period else { return Default::default() };
            let whole = cx.project.store().span().unwrap_or(span);
            [span.start.max(whole.start.min(span.end)), span.end.next_up().min(whole.end.max(span.start) + 60.0)]
                .map(words::time)
        });
        let [start, end] = ui.columns_const(|[left, right]| {
            [
                time_field(left, "First time", from, ais::parse_time),
                time_field(right, "Last time", to, ais::parse_end_time),
            ]
        });
        let is_read = |text: &str, time: Option<f64>| time.is_some() || text.trim().is_empty();
        let span = Span::new(start.unwrap_or(f64::NEG_INFINITY), end.map_or(f64::INFINITY, f64::next_down));
        let is_ready = is_read(from, start) && is_read(to, end) && start.or(end).is_some() && span.seconds() > 0.0;
        let button = ui.add_enabled_ui(is_ready, |ui| widgets::wide_button(ui, "Show this period"));
        if button.inner.clicked() {
            cx.edit(Edit::Period(Period::Between(span)));
        }
    }
}

pub fn new_findings(ui: &mut Ui, cx: &mut Cx, listing: &Listing) {
    if listing.new > 0 {
        ui.horizontal(|ui| {
            widgets::badge(ui, widgets::Tone::Good, &format!("{} new", words::count(listing.new)))
                .on_hover_text("Findings that have come or grown since you last looked");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.link("Mark as seen").clicked() {
                    cx.edit(Edit::MarkSeen);
                }
            });
        });
    }
}

/// Tells the project once its newest findings are on show, so that they are not new the next time.
pub fn note_the_look(cx: &mut Cx) {
    let project = cx.project;
    let newest = project
        .store()
        .batches()
        .last()
        .filter(|_| project.has_unlooked() && !matches!(project.period(), Period::Casebook | Period::Live));
    let is_shown = newest.zip(project.viewed()).is_some_and(|(batch, view)| view.span.covers(batch.span));
    if is_shown && project.fresh_scores(project.settings.detector).is_some() {
        cx.edit(Edit::Look);
    }
}
