//! Several tracks' uncertainty curves, overlaid as in the paper's figures.

use eframe::egui::{Label, RichText, Stroke, TextEdit, Ui};
use strum::IntoEnumIterator;

use super::figure::{Axis, Chart, Figure, Look, Scale, Series};
use super::task::Task;
use super::{Page, detector_choice, learned_detectors};
use crate::ais::{Cadence, STEP, Traffic, UNDER_WAY};
use crate::detect::Detector;
use crate::geo::Area;
use crate::model::{Feature, Point};
use crate::samples::{Sample, Showcase};
use crate::ui::map::{Canvas, Symbol};
use crate::ui::{Cx, Message, widgets};
use crate::words;

/// As many as there are colours to tell apart.
const MOST_TRACKS: usize = 7;
/// Seconds of a track that are plotted.
const SPAN: f64 = 2.0 * 3600.0;

pub struct Curves {
    tracks: Vec<Track>,
    task: Task<(Key, Vec<Point>)>,
    /// The first tracks are chosen for the analyst, once.
    suggested: bool,
    search: String,
    aleatoric: bool,
    detector: Detector,
}

impl Default for Curves {
    fn default() -> Self {
        let detector = Detector::Uncertainty;
        Self {
            tracks: Vec::new(),
            task: Task::Idle,
            suggested: false,
            search: String::new(),
            aleatoric: false,
            detector,
        }
    }
}

/// A voyage's index, and the time from which it is plotted.
type Key = (usize, f64);

struct Track {
    key: Key,
    name: String,
    look: Look,
    points: Option<Vec<Point>>,
}

impl Curves {
    pub fn paint(&mut self, canvas: &mut Canvas, cx: &Cx) {
        let Some(traffic) = cx.project.traffic() else { return };
        let clicked = canvas.response.interact_pointer_pos().filter(|_| canvas.response.clicked());
        if let Some(pick) = clicked.filter(|_| !cx.is_live()).and_then(|point| canvas.pick(point))
            && let Some(report) = traffic.voyages.get(pick.voyage).and_then(|voyage| voyage.reports.get(pick.report))
        {
            self.add(traffic, pick.voyage, report.time - SPAN / 2.0);
            cx.ctx.request_repaint();
        }
        for Track { key: (voyage, start), name, look, .. } in &self.tracks {
            let stroke = Stroke::new(2.5, look.colour(canvas.ui));
            canvas.track(traffic.voyages[*voyage].between(*start, start + SPAN), stroke);
            canvas.legend(Symbol::Line(stroke), name);
        }
    }

    /// Adds a voyage from about `start`, dropping the oldest track if there is no colour left.
    fn add(&mut self, traffic: &Traffic, index: usize, start: f64) {
        let voyage = &traffic.voyages[index];
        let key = (index, start.min(voyage.end() - SPAN).max(voyage.start()));
        if self.tracks.iter().all(|track| track.key != key) {
            self.tracks.drain(..(self.tracks.len() + 1).saturating_sub(MOST_TRACKS));
            let look = (0..MOST_TRACKS).map(Look::Nth).find(|look| self.tracks.iter().all(|track| track.look != *look));
            let name = format!("{}, {}", traffic.vessel_of(voyage).label(), words::time_as(key.1, "%d %b %H:%M"));
            self.tracks.push(Track { key, name, look: look.unwrap_or(Look::Reference), points: None });
        }
    }

    /// Adds the vessel's first passage.
    fn add_vessel(&mut self, traffic: &Traffic, vessel: usize) {
        let own = || traffic.voyages.iter().enumerate().filter(|(_, voyage)| voyage.vessel == vessel);
        let sails =
            own().find_map(|(i, voyage)| Some((i, voyage.reports.iter().find(|report| report.sog >= UNDER_WAY)?.time)));
        if let Some((voyage, start)) = sails.or_else(|| own().map(|(i, voyage)| (i, voyage.start())).next()) {
            self.add(traffic, voyage, start);
        }
    }

    /// The paper's showcase in the simulated sample, and elsewhere the top findings.
    fn suggest(&mut self, traffic: &Traffic, cx: &mut Cx) {
        if cx.project.viewed().and_then(|viewed| viewed.sample) == Some(Sample::Baltic) {
            let Showcase { normal, left, right } = Showcase::FERRIES;
            let ferries =
                [normal, left, right].map(|mmsi| traffic.vessels.iter().position(|vessel| vessel.mmsi == mmsi));
            ferries.into_iter().flatten().for_each(|vessel| self.add_vessel(traffic, vessel));
        } else {
            cx.project
                .shown()
                .iter()
                .take(3)
                .for_each(|top| self.add(traffic, top.finding.voyage, top.finding.start - SPAN / 2.0));
        }
        self.fit(traffic, cx);
    }

    fn fit(&self, traffic: &Traffic, cx: &mut Cx) {
        let reports =
            self.tracks.iter().flat_map(|track| traffic.voyages[track.key.0].between(track.key.1, track.key.1 + SPAN));
        if let Some(area) = Area::around(reports.map(|report| report.at)) {
            cx.send(Message::Fit(area));
        }
    }

    fn search(&mut self, ui: &mut Ui, traffic: &Traffic, cx: &mut Cx) {
        let field =
            TextEdit::singleline(&mut self.search).hint_text("Add by name or MMSI").desired_width(f32::INFINITY);
        ui.add(field).accessible_name("Add by name or MMSI");
        let wanted = self.search.trim().to_lowercase();
        if wanted.is_empty() {
            widgets::hint(ui, "Or click a track on the map.");
            return;
        }
        let matches = traffic.vessels.iter().enumerate().filter(|(_, vessel)| {
            vessel.label().to_lowercase().contains(&wanted) || vessel.mmsi.to_string().starts_with(&wanted)
        });
        let matches: Vec<_> = matches.take(5).collect();
        if matches.is_empty() {
            widgets::hint(ui, "No vessel matches.");
        }
        for (i, vessel) in matches {
            if ui.link(format!("Add {}", vessel.label())).clicked() {
                self.add_vessel(traffic, i);
                self.search.clear();
                self.fit(traffic, cx);
            }
        }
    }
}

impl Page for Curves {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let Some(traffic) = cx.project.traffic() else { return };
        self.task.explain(ui);
        widgets::tabs(ui, &mut self.aleatoric, [(false, "Epistemic"), (true, "Aleatoric")]);
        let forecasters = [Detector::Uncertainty, Detector::McDropout];
        if learned_detectors(cx).contains(&Detector::McDropout)
            && detector_choice(ui, "The forecaster behind", &mut self.detector, &forecasters)
        {
            self.forget();
        }
        widgets::section(ui, "Tracks");
        self.tracks.retain(|track| {
            let row = ui.horizontal(|ui| {
                let removed = widgets::icon_button(ui, "×", &format!("Remove {}", track.name)).clicked();
                ui.label(RichText::new("●").color(track.look.colour(ui)));
                ui.add(Label::new(&track.name).truncate());
                removed
            });
            !row.inner
        });
        self.search(ui, traffic, cx);
    }

    fn update(&mut self, open: bool, cx: &mut Cx) {
        if let Some((key, points)) = self.task.take()
            && let Some(track) = self.tracks.iter_mut().find(|track| track.key == key)
        {
            track.points = Some(points);
        }
        let Some(traffic) = cx.project.traffic().filter(|_| open).cloned() else { return };
        if !std::mem::replace(&mut self.suggested, true) {
            self.suggest(&traffic, cx);
        }
        if let Some(track) = self.tracks.iter().find(|track| track.points.is_none()).filter(|_| self.task.is_idle()) {
            let (key @ (voyage, start), detector) = (track.key, self.detector);
            self.task.start(cx, move |project, _| {
                let mut points = project.points(&traffic, &traffic.voyages[voyage], detector, Cadence::Minute);
                points.retain(|point| (start..=start + SPAN).contains(&point.step.time));
                Ok((key, points))
            });
        }
    }

    fn figure(&self, _: &Cx) -> Result<Figure, String> {
        self.tracks.first().ok_or("Click tracks on the map to overlay their uncertainty.")?;
        let chart = |feature: Feature| {
            let series = self.tracks.iter().map(|track| {
                let runs =
                    track.points.as_deref().unwrap_or_default().chunk_by(|a, b| b.step.time - a.step.time <= STEP);
                let value = |point: &Point| {
                    let spread = point
                        .forecast
                        .map(|forecast| if self.aleatoric { forecast.aleatoric } else { forecast.epistemic });
                    [
                        (point.step.time - track.key.1) / 60.0,
                        spread.map_or(f64::NAN, |spread| spread[feature as usize].into()),
                    ]
                };
                Series::new(&track.name, track.look, runs.flat_map(|run| run.iter().map(value).chain([[f64::NAN; 2]])))
            });
            let title = ["Longitude", "Latitude", "Course", "Speed"][feature as usize].into();
            let (x, y) = (Axis("Minutes", Scale::Linear), Axis(feature.unit(), Scale::Log));
            Chart { title, x, y, series: series.collect(), marked: None }
        };
        let kind = if self.aleatoric { "Aleatoric" } else { "Epistemic" };
        let caption = format!("{kind} uncertainty of the forecast a minute ahead, as a standard deviation.");
        Ok(Figure { caption, charts: Feature::iter().map(chart).collect() })
    }

    fn forget(&mut self) {
        self.task = Task::Idle;
        self.tracks.iter_mut().for_each(|track| track.points = None);
    }
}
