//! Known incidents: the rank of each one's finding.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::{FontId, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use super::Page;
use super::figure::{Axis, Chart, Figure, Look, Scale, Series};
use super::task::Task;
use crate::detect::Thresholds;
use crate::error::Error;
use crate::evaluate::{KnownIncident, Placing, Ranking, read_incidents};
use crate::revision::Revision;
use crate::ui::theme::{self, BODY, PADDING, RADIUS, SMALL, tokens};
use crate::ui::widgets::{self, Tone};
use crate::ui::wording::detector_title;
use crate::ui::{Cx, Message};
use crate::words;

const ROW: f32 = 40.0;
/// Points for the rank, before the rest of a row.
const RANK_WIDTH: f32 = 116.0;

#[derive(Default)]
pub struct Incidents {
    arriving: Option<Receiver<Vec<KnownIncident>>>,
    known: Arc<Vec<KnownIncident>>,
    /// What the ranking was asked of.
    basis: Option<(Revision, Thresholds)>,
    task: Task<Ranking>,
    ranking: Option<Ranking>,
}

impl Incidents {
    pub fn is_ranked(&self) -> bool {
        self.ranking.is_some()
    }

    pub fn table(&self, ui: &mut Ui, cx: &mut Cx) {
        let Some(ranking) = &self.ranking else { return };
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW, ranking.placings.len(), |ui, rows| {
            for placing in &ranking.placings[rows] {
                if row(ui, placing, ranking.top()).clicked()
                    && let Some((finding, ..)) = &placing.found
                {
                    cx.send(Message::Inspect(Box::new(finding.clone())));
                }
            }
        });
    }
}

fn row(ui: &mut Ui, placing: &Placing, top: usize) -> Response {
    let (tokens, incident) = (tokens(ui), &placing.incident);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
    let title = [incident.title(), incident.mmsi.to_string(), words::time(incident.start)];
    let title = title.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ");
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{title}: {}", placing.words())));
    if response.hovered() && placing.found.is_some() {
        ui.painter().rect_filled(rect, RADIUS, tokens.control);
    }
    let (rank, font, ink) = match &placing.found {
        Some((_, _, place)) => (
            format!("Rank {}", placing.words()),
            theme::bold(BODY),
            if *place <= top { tokens.good } else { tokens.text },
        ),
        None => (words::capitalised(placing.words()), FontId::proportional(SMALL), tokens.weak),
    };
    let (left, width) = (rect.left() + f32::from(PADDING), rect.width() - RANK_WIDTH - 2.0 * f32::from(PADDING));
    widgets::paint_line(ui, pos2(left, rect.top() + 4.0), RANK_WIDTH, &rank, font, ink);
    widgets::paint_line(
        ui,
        pos2(left + RANK_WIDTH, rect.top() + 4.0),
        width,
        &title,
        FontId::proportional(BODY),
        tokens.strong,
    );
    if let Some((finding, ..)) = &placing.found {
        let found = format!("{}: {}", finding.kind.title(), finding.reason);
        widgets::paint_line(
            ui,
            pos2(left + RANK_WIDTH, rect.top() + 21.0),
            width,
            &found,
            FontId::proportional(SMALL),
            tokens.weak,
        );
    }
    response
}

impl Page for Incidents {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx) {
        widgets::hint(ui, "A CSV with the columns mmsi, start and end, and name if you like. Times are UTC.");
        if widgets::wide_button(ui, "Open known incidents…").clicked() {
            let (sender, receiver) = channel();
            self.arriving = Some(receiver);
            cx.open_file("Open known incidents", &["csv", "txt", "xlsx"], move |path, _| {
                // If nobody waits for it, another file has been asked for since.
                let _ = sender.send(read_incidents(path)?);
                Ok(Message::All(Vec::new()))
            });
        }
        self.task.explain(ui);
        if let Some(ranking) = &self.ranking {
            widgets::notice(ui, Tone::Info, format!("{}.", ranking.summary()));
            widgets::hint(ui, "Click an incident to inspect its finding.");
        }
    }

    fn update(&mut self, open: bool, cx: &mut Cx) {
        if let Some(known) = self.arriving.as_ref().and_then(|arriving| arriving.try_recv().ok()) {
            self.known = Arc::new(known);
            self.forget();
        }
        self.ranking = self.task.take().or(self.ranking.take());
        let settings = &cx.project.settings;
        let scores = Revision::of(cx.project.fresh_scores(settings.detector));
        let is_asked = self
            .basis
            .as_ref()
            .is_some_and(|(asked, thresholds)| *asked == scores && *thresholds == settings.thresholds);
        if open && !self.known.is_empty() && (!is_asked || self.ranking.is_none() && self.task.is_idle()) {
            (self.basis, self.ranking) = (Some((scores, settings.thresholds.clone())), None);
            let known = self.known.clone();
            self.task.start(cx, move |project, _| {
                project
                    .ranking(&known, project.settings.detector)
                    .ok_or_else(|| Error::other("the findings are not up to date"))
            });
        }
    }

    fn figure(&self, cx: &Cx) -> Result<Figure, String> {
        self.known.first().ok_or("Open a list of incidents that you know of, to see how high each one ranks.")?;
        let ranking = self.ranking.as_ref().ok_or_else(|| self.task.status())?;
        let share = |found: usize| found as f64 / ranking.placings.len() as f64;
        let ranks: Vec<usize> = ranking.placings.iter().filter_map(Placing::rank).collect();
        let steps =
            ranks.iter().enumerate().flat_map(|(i, &rank)| [[rank as f64, share(i)], [rank as f64, share(i + 1)]]);
        let points = steps.chain([[ranking.findings.max(1) as f64, share(ranks.len())]]);
        let series = vec![Series::new(detector_title(cx.project.settings.detector), Look::Nth(0), points)];
        let (x, y) = (Axis("Findings looked at", Scale::Log), Axis("Share found", Scale::Share));
        let chart = Chart { title: "Known incidents found".into(), x, y, series, marked: Some(ranking.top() as f64) };
        Ok(Figure { caption: format!("{}.", ranking.summary()), charts: vec![chart] })
    }

    fn forget(&mut self) {
        (self.basis, self.task, self.ranking) = Default::default();
    }
}
