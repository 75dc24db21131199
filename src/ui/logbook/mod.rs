//! The Logbook step: every vessel with its role, a page for the chosen one, and the places, which the expert corrects.

mod colours;
mod list;
mod page;
mod place_layer;
mod place_panel;
mod timeline;

use std::sync::Arc;

use eframe::egui::{Context, Stroke, Ui};

use self::colours::{ROLES_IN_COLOUR, activity_colour, role_label};
use self::list::VesselList;
use self::place_layer::PlaceEditor;
use super::map::{Canvas, Symbol, TrafficLayer, colour};
use super::slot::Slot;
use super::{Cx, Message, Regions, Step, StepView, widgets};
use crate::ais::{ShipId, Span};
use crate::detect::Finding;
use crate::error::Result;
use crate::geo::{Area, LonLat};
use crate::jobs::Progress;
use crate::logbook::{Correction, Logbook, VesselLog};
use crate::places::Places;
use crate::project::{Edit, Project, Records};
use crate::revision::{Revised, Revision};

/// Metres of chart that are shown on each side of a single spot.
const AROUND_M: f64 = 700.0;

#[derive(Clone, Copy, PartialEq, Default)]
enum Tab {
    #[default]
    Vessels,
    Places,
}

/// The logbook of the period on view, and what the step draws from it.
struct Written {
    logbook: Revised<Logbook>,
    /// The vessels in order of name, each with the text that a search looks in.
    by_name: Vec<(usize, String)>,
    /// The traffic that the labels are for, and each of its reports' colour.
    traffic: Revision,
    labels: Revised<Vec<Vec<u16>>>,
    /// The days that had to be measured, until the project is given them.
    records: Option<Records>,
}

/// A stretch of the chosen vessel's time that is shown on the map.
#[derive(Clone, Copy, PartialEq)]
struct Moment {
    span: Span,
    at: LonLat,
}

#[derive(Default)]
pub struct LogbookStep {
    tab: Tab,
    written: Slot<([Revision; 2], [Revision; 2]), Written>,
    places: Slot<[Revision; 2], Arc<Places>>,
    findings: Slot<(ShipId, [Revision; 3]), (ShipId, Vec<Finding>)>,
    list: VesselList,
    is_plain: bool,
    chosen: Option<ShipId>,
    /// The map has yet to turn to the chosen vessel.
    is_unfitted: bool,
    moment: Option<Moment>,
    section: page::Section,
    editor: PlaceEditor,
}

impl Written {
    fn of(project: &Project, progress: &Progress) -> Result<Self> {
        let view = project.viewed().map(|view| (view.traffic.clone(), view.span));
        let (traffic, period) = view.unwrap_or((Revised::default(), Span::NEVER));
        let span = traffic.span().map_or(Span::NEVER, |span| span.shared_with(period));
        let (records, mut project) = (project.updated_records(span, progress)?, project.clone());
        project.edit(Edit::Records(records.clone()))?;
        let logbook = project.logbook(span, None, progress)?;
        let label = |voyage| {
            logbook.of_ship(traffic.vessel_of(voyage).id()).map_or(u16::MAX, |log| role_label(log.identification.role))
        };
        let labels: Vec<Vec<u16>> =
            traffic.voyages.iter().map(|voyage| vec![label(voyage); voyage.reports.len()]).collect();
        Ok(Self {
            by_name: list::by_name(&logbook),
            logbook: Revised::new(logbook),
            traffic: traffic.revision(),
            labels: Revised::new(labels),
            records: Some(records),
        })
    }
}

impl LogbookStep {
    pub fn choose(&mut self, ship: ShipId) {
        (self.tab, self.chosen, self.moment, self.is_unfitted) = (Tab::Vessels, Some(ship), None, true);
        self.list.scroll_to_chosen();
    }

    pub fn has_chosen_vessel(&self) -> bool {
        self.tab == Tab::Vessels && self.log().is_some()
    }

    /// A label for each report of the viewed traffic, if it is to be coloured by role.
    pub fn role_colours(&self, cx: &Cx) -> Option<&Revised<Vec<Vec<u16>>>> {
        let written =
            self.written.value.as_ref().filter(|written| written.traffic == cx.project.revisions().traffic)?;
        (cx.step == Step::Logbook && !self.is_plain && !cx.is_live()).then_some(&written.labels)
    }

    fn logbook(&self) -> Option<&Revised<Logbook>> {
        self.written.value.as_ref().map(|written| &written.logbook)
    }

    fn log(&self) -> Option<&VesselLog> {
        self.logbook()?.of_ship(self.chosen?)
    }

    fn findings(&self) -> &[Finding] {
        self.findings.value.as_ref().filter(|(ship, _)| Some(*ship) == self.chosen).map_or(&[], |(_, all)| all)
    }

    /// Shows a stretch of the chosen vessel's time on the map.
    fn show_moment(&mut self, cx: &mut Cx, log: &VesselLog, moment: Moment) {
        self.moment = Some(moment);
        let margin = [-AROUND_M, AROUND_M].map(|metres| moment.at.moved([metres; 2]));
        let track = log.track_during(moment.span).iter().map(|report| report.at);
        Area::around(track.chain(margin)).into_iter().for_each(|area| cx.send(Message::Fit(area)));
    }

    fn paint_vessel(&self, canvas: &mut Canvas, log: &VesselLog) {
        let (ink, paper) = (colour(canvas.palette.chosen), colour(canvas.palette.paper));
        canvas.track(&log.track, Stroke::new(1.5, ink));
        for entry in log.entries.iter().filter(|entry| entry.activity.is_at_rest()) {
            let fill = activity_colour(entry.activity, canvas.palette);
            canvas.painter.circle(canvas.project(entry.at), 5.0, fill, Stroke::new(1.5, paper));
            canvas.legend(Symbol::Dot(fill), entry.activity.title());
        }
        canvas.legend(Symbol::Line(Stroke::new(1.5, ink)), log.vessel.label());
        if let Some(Moment { span, at }) = self.moment {
            let stroke = Stroke::new(3.5, colour(canvas.palette.marking));
            canvas.track(log.track_during(span), stroke);
            canvas.painter.circle_stroke(canvas.project(at), 10.0, Stroke { width: 2.0, ..stroke });
            canvas.legend(Symbol::Line(stroke), "The chosen entry");
        }
    }

    fn pick_vessel(&mut self, canvas: &Canvas, cx: &Cx) {
        let Some(point) = canvas.response.interact_pointer_pos().filter(|_| canvas.response.clicked()) else { return };
        let traffic = cx.project.traffic().filter(|_| !cx.is_live());
        let picked = traffic
            .zip(canvas.pick(point))
            .and_then(|(traffic, pick)| Some(traffic.vessel_of(traffic.voyages.get(pick.voyage)?).id()));
        if picked != self.chosen {
            (self.chosen, self.moment) = (picked, None);
            self.list.scroll_to_chosen();
        }
    }
}

impl StepView for LogbookStep {
    fn frame(&mut self, _ctx: &Context, cx: &mut Cx) {
        if cx.project.traffic().is_none() {
            return;
        }
        let (project, revisions) = (cx.project.clone(), cx.project.revisions());
        self.places.follow(project.places_revision(), cx, {
            let project = project.clone();
            move |_| Ok(Arc::new(project.places()))
        });
        if cx.step != Step::Logbook {
            return;
        }
        // A watch replaces its traffic every few seconds, and records it every few minutes.
        let traffic = if cx.is_live() { Revision::default() } else { revisions.traffic };
        let (key, snapshot) = (([project.store().revision(), traffic], project.places_revision()), project.clone());
        self.written.follow(key, cx, move |progress| Written::of(&snapshot, progress));
        if let Some(records) = self.written.value.as_mut().and_then(|written| written.records.take()) {
            cx.edit(Edit::Records(records));
        }
        let (Some(logbook), Some(ship)) = (self.logbook().cloned(), self.chosen) else { return };
        if let Some(log) = logbook.of_ship(ship).filter(|_| self.is_unfitted) {
            self.is_unfitted = false;
            self.show_moment(cx, log, Moment { span: log.span(), at: log.entries[0].at });
            self.moment = None;
        }
        let key = (ship, [logbook.revision(), revisions.ranking, project.casebook().listing_revision()]);
        self.findings.follow(key, cx, move |progress| {
            let found = logbook.of_ship(ship).map(|log| project.findings_in(log, &progress.quiet()));
            Ok((ship, found.transpose()?.unwrap_or_default()))
        });
    }

    fn panel(&mut self, ui: &mut Ui, cx: &mut Cx) {
        widgets::tabs(ui, &mut self.tab, [(Tab::Vessels, "Vessels"), (Tab::Places, "Places")]);
        match (self.tab, &self.written.value, self.places.value.clone()) {
            (Tab::Places, _, Some(places)) => self.editor.panel(ui, cx, &places),
            (Tab::Vessels, Some(written), _) => {
                let mut is_by_role = !self.is_plain;
                ui.checkbox(&mut is_by_role, "Colour the traffic by role");
                self.is_plain = !is_by_role;
                let chosen = self.log().map(|log| log.vessel.id());
                if let Some(ship) = self.list.show(ui, &written.logbook, &written.by_name, chosen) {
                    (self.chosen, self.moment, self.is_unfitted) =
                        (Some(ship).filter(|_| chosen != Some(ship)), None, true);
                }
            }
            _ => drop(widgets::hint(ui, "Writing the logbook…")),
        }
    }

    fn regions(&self, _cx: &Cx) -> Regions {
        Regions { side: self.has_chosen_vessel(), bottom: self.has_chosen_vessel(), centre: false }
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx) {
        if let Some((logbook, ship)) = self.logbook().cloned().zip(self.chosen) {
            self.page(ui, cx, &logbook, ship);
        }
    }

    fn bottom(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let Some((logbook, ship)) = self.logbook().cloned().zip(self.chosen) else { return };
        let Some(log) = logbook.of_ship(ship) else { return };
        if let Some(moment) = timeline::show(ui, log, self.findings(), self.moment) {
            self.show_moment(cx, log, moment);
        }
    }

    fn map(&mut self, canvas: &mut Canvas, cx: &mut Cx) {
        let places = self.places.value.clone().unwrap_or_default();
        if cx.step != Step::Logbook {
            if cx.step == Step::Review && canvas.layers.places {
                place_layer::paint_backdrop(canvas, &places);
            }
            return;
        }
        if self.role_colours(cx).is_some()
            && canvas.layers.traffic == TrafficLayer::Tracks
            && !self.has_chosen_vessel()
            && self.tab == Tab::Vessels
        {
            let line = |rgb| Symbol::Line(Stroke::new(1.5, colour(rgb)));
            for role in ROLES_IN_COLOUR {
                canvas.legend(line(canvas.palette.lane(role_label(role).into())), role.title());
            }
            canvas.legend(line(canvas.palette.outlier), "Other, or unknown");
        }
        if self.tab == Tab::Places {
            return self.editor.map(canvas, cx, &places);
        }
        if canvas.layers.places {
            place_layer::paint_backdrop(canvas, &places);
        }
        self.pick_vessel(canvas, cx);
        if let Some(log) = self.log() {
            self.paint_vessel(canvas, log);
        }
    }

    fn undo_label(&self, cx: &Cx) -> Option<String> {
        cx.project.corrections().undo_label().map(str::to_owned)
    }

    fn redo_label(&self, cx: &Cx) -> Option<String> {
        cx.project.corrections().redo_label().map(str::to_owned)
    }

    fn undo(&mut self, cx: &mut Cx) {
        self.editor.deselect();
        cx.edit(Edit::Correct(Correction::Undo));
    }

    fn redo(&mut self, cx: &mut Cx) {
        self.editor.deselect();
        cx.edit(Edit::Correct(Correction::Redo));
    }

    fn shortcuts(&self) -> &'static [(&'static str, &'static str)] {
        &[("Drag a place", "Move the chosen one, or by its rim resize it"), ("Delete", "Delete the chosen place")]
    }
}
