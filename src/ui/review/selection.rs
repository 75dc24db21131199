//! The one selection that the list, the map and the plots share.

use std::borrow::Cow;
use std::sync::Arc;

use super::details::{Sheet, VoyageDetails};
use super::overlay::clipped;
use super::{ReviewStep, Tool};
use crate::ais::{Cadence, Span, Traffic, Voyage};
use crate::casebook::{CaseEdit, Stretch};
use crate::detect::{Detector, Finding, Kind};
use crate::geo::{Area, LonLat};
use crate::jobs::Worker;
use crate::project::Edit;
use crate::revision::{Revised, Revision};
use crate::ui::widgets::Tone;
use crate::ui::{Cx, Message};

/// Seconds shown on each side of a finding, in the plots and on the map.
const PLOT_MARGIN: f64 = 1800.0;
const MAP_MARGIN: f64 = 480.0;
/// The steps shown on each side at least, and the seconds around a finding from which their length is judged.
const LEAST_STEPS: f64 = 4.0;
const SPARSE_AROUND: f64 = 12.0 * 3600.0;
/// Metres shown around whatever the map is fitted to.
const SURROUND: f64 = 500.0;
/// The water shown beyond a finding, as a share of the track on its other side.
const ROOM_BEYOND: f64 = 0.3;

pub struct Subject {
    pub voyage: usize,
    /// The voyage with the next ones, where the finding lasts into them.
    joined: Option<Arc<Voyage>>,
    pub finding: Option<Finding>,
    /// The track of the finding's second vessel.
    pub partner: Option<Arc<Voyage>>,
    /// The times in which other vessels count as near.
    pub around: [f64; 2],
    /// The spans of all this voyage's listed findings.
    pub flagged: Vec<[f64; 2]>,
    pub details: Option<VoyageDetails>,
    pub worker: Option<Worker<VoyageDetails>>,
    /// The models, lanes and detector that the details were asked of.
    asked: Option<([Revision; 2], Detector)>,
    /// An index into the details' encounters.
    pub encounter: usize,
}

impl Subject {
    pub fn track<'a>(&'a self, traffic: &'a Traffic) -> &'a Voyage {
        self.joined.as_deref().unwrap_or(&traffic.voyages[self.voyage])
    }

    /// Points it into later traffic, and says whether that still has its voyage. The old curves stay until new ones come.
    pub fn move_to(&mut self, before: &Traffic, traffic: &Traffic) -> bool {
        let track = self.track(before);
        let during = self.finding.as_ref().map_or(track.span(), Finding::span);
        let Some(voyage) = traffic.voyage_during(before.vessel_of(track).id(), during) else { return false };
        (self.voyage, self.joined, self.asked, self.worker) = (voyage, None, None, None);
        self.finding.iter_mut().for_each(|finding| finding.voyage = voyage);
        self.partner = self.finding.as_ref().and_then(|it| it.partner_in(traffic)).map(|it| Arc::new(it.into_owned()));
        self.details.iter_mut().for_each(|details| details.encounters.clear());
        true
    }

    pub fn is_asked(&self) -> bool {
        self.asked.is_some()
    }
}

impl ReviewStep {
    pub(super) fn finding(&self) -> Option<&Finding> {
        self.subject.as_ref()?.finding.as_ref()
    }

    pub(super) fn choose_row(&mut self, cx: &mut Cx, traffic: &Traffic, row: usize) {
        let Some(finding) = self.listing.get(row).map(|listed| listed.finding.clone()) else { return };
        self.choose_finding(cx, traffic, finding);
        (self.row, self.place, self.list.reveal) = (Some(row), row, true);
    }

    /// Shows a finding, listed or not.
    pub fn inspect(&mut self, cx: &mut Cx, finding: Finding) {
        let Some(traffic) = self.traffic(cx).filter(|traffic| finding.voyage < traffic.voyages.len()) else { return };
        self.refresh(cx, &traffic);
        match self.listing.row_of(Stretch::of(&finding)) {
            Some(row) => self.choose_row(cx, &traffic, row),
            None => self.choose_finding(cx, &traffic, finding),
        }
    }

    fn choose_finding(&mut self, cx: &mut Cx, traffic: &Traffic, finding: Finding) {
        let (start, end) = (finding.start, finding.end);
        let step =
            Cadence::of(traffic.voyages[finding.voyage].between(start - SPARSE_AROUND, end + SPARSE_AROUND)).seconds();
        let widened = |least: f64| {
            let margin = least.max(0.3 * (end - start)).max(LEAST_STEPS * step);
            [start - margin, end + margin]
        };
        self.choose(traffic, finding.voyage, Some(finding), widened(PLOT_MARGIN));
        // With no playhead, a watch shows the ships where they are now.
        if !self.is_live {
            self.clock.go_to(start);
        }
        self.show_on_map(cx, traffic, widened(MAP_MARGIN));
    }

    /// Chooses the hours around a time, leaving the map where it is, or else shows the whole voyage.
    pub(super) fn choose_voyage(&mut self, cx: &mut Cx, traffic: &Traffic, index: usize, time: Option<f64>) {
        let whole = [traffic.voyages[index].start(), traffic.voyages[index].end()];
        self.choose(
            traffic,
            index,
            None,
            time.map_or(whole, |time| [time - 2.0 * PLOT_MARGIN, time + 2.0 * PLOT_MARGIN]),
        );
        self.clock.go_to(time.unwrap_or(whole[0]));
        if time.is_none() {
            self.show_on_map(cx, traffic, whole);
        }
    }

    fn choose(&mut self, traffic: &Traffic, voyage: usize, finding: Option<Finding>, view: [f64; 2]) {
        let track = traffic.voyage_until(voyage, finding.as_ref().map_or(f64::MIN, |finding| finding.end));
        let partner = finding.as_ref().and_then(|it| it.partner_in(traffic)).map(|it| Arc::new(it.into_owned()));
        // The other ship plays on where this one's track has ended.
        let beyond = partner.iter().map(|other| other.span().shared_with(Span::new(view[0], view[1])));
        let limits = beyond.fold(track.span(), Span::joined);
        self.clock.reset([limits.start, limits.end]);
        let joined = if let Cow::Owned(joined) = track { Some(Arc::new(joined)) } else { None };
        self.clock.set_view(view);
        let (around, flagged) = (self.clock.view(), self.flagged(voyage));
        // A finding about two ships opens on the range between them.
        self.sheet = match (&partner, self.sheet) {
            (Some(_), _) => Sheet::Range,
            (None, Sheet::Range) => Sheet::default(),
            (None, sheet) => sheet,
        };
        self.subject = Some(Subject {
            voyage,
            joined,
            partner,
            finding,
            around,
            flagged,
            details: None,
            worker: None,
            asked: None,
            encounter: 0,
        });
        (self.row, self.tool, self.map_is_steered) = (None, Tool::None, false);
    }

    pub(super) fn choose_nothing(&mut self, traffic: &Traffic) {
        let spans = traffic.voyages.iter().map(|voyage| [voyage.start(), voyage.end()]);
        self.clock.reset(spans.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default());
        (self.subject, self.row, self.tool) = (None, None, Tool::None);
    }

    fn flagged(&self, voyage: usize) -> Vec<[f64; 2]> {
        let own = self.listing.shown.iter().filter(|listed| listed.finding.voyage == voyage);
        own.map(|listed| [listed.finding.start, listed.finding.end]).collect()
    }

    /// Brings the list up to date, and finds the selection in it again. One that a slider has dropped stays on show.
    pub(super) fn refresh(&mut self, cx: &mut Cx, traffic: &Traffic) {
        self.listing.hold_order(self.is_live && self.finding().is_some());
        if self.listing.update(cx.project, traffic) {
            let unflagged = |finding: &mut Finding| !cx.project.casebook().flags().contains(&Stretch::of(finding));
            if let Some(subject) = &mut self.subject {
                subject.finding.take_if(|finding| finding.kind == Kind::Manual && unflagged(finding));
            }
            self.row = self.finding().and_then(|finding| self.listing.row_of(Stretch::of(finding)));
            self.place = self.row.unwrap_or(0);
            let flagged = self.subject.as_ref().map(|subject| self.flagged(subject.voyage));
            if let Some((subject, flagged)) = self.subject.as_mut().zip(flagged) {
                let listed = self.row.and_then(|row| self.listing.get(row)).map(|listed| listed.finding.clone());
                let listed = listed.filter(|finding| finding.voyage == subject.voyage);
                (subject.finding, subject.flagged) = (listed.or(subject.finding.take()), flagged);
            }
        }
    }

    /// Goes to the finding that the last frame's edit concerned.
    pub(super) fn seek(&mut self, cx: &mut Cx, traffic: &Traffic) {
        let Some(stretch) = self.seeking.take_if(|_| cx.project.is_view_current()) else { return };
        if self.listing.row_of(stretch).is_none() {
            self.listing.forget();
            self.refresh(cx, traffic);
        }
        let sought = self.listing.row_of(stretch);
        if let Some(row) = sought.filter(|&row| self.row != Some(row)) {
            self.choose_row(cx, traffic, row);
        }
    }

    /// Asks for the chosen voyage's details whenever the models change, and takes them in.
    pub(super) fn update_details(&mut self, cx: &mut Cx, traffic: &Revised<Traffic>) {
        let Some(subject) = &mut self.subject else { return };
        let wanted =
            Some(([cx.project.revisions().models, cx.project.revisions().lanes], cx.project.settings.detector));
        if subject.asked != wanted {
            let (project, traffic, span) = (cx.project.clone(), traffic.clone(), subject.around);
            let (voyage, joined, partner) = (subject.voyage, subject.joined.clone(), subject.partner.clone());
            subject.asked = wanted;
            subject.worker = Some(cx.spawn(move |progress| {
                VoyageDetails::of(
                    &project,
                    &traffic,
                    (joined.as_deref().unwrap_or(&traffic.voyages[voyage]), partner.as_deref()),
                    span,
                    progress,
                )
            }));
        }
        if let Some(made) = subject.worker.as_ref().and_then(Worker::poll) {
            subject.worker = None;
            match made {
                Ok(details) => subject.details = Some(details),
                Err(error) => cx.say(Tone::Error, format!("This voyage's curves could not be made: {error}")),
            }
        }
    }

    pub(super) fn show_on_map(&mut self, cx: &mut Cx, traffic: &Traffic, span: [f64; 2]) {
        if let Some(subject) = &self.subject {
            let tracks = [subject.track(traffic)].into_iter().chain(subject.partner.as_deref());
            let reports: Vec<_> = tracks.flat_map(|track| clipped(track, span)).collect();
            let places = reports.iter().map(|report| report.at);
            // A track may end at its finding, which would then lie at the map's edge.
            let finding = subject.finding.as_ref().filter(|it| it.span().overlaps(Span::new(span[0], span[1])));
            let beyond = places.clone().filter_map(|at| Some(finding?.at.towards(at, -ROOM_BEYOND)));
            let all: Vec<LonLat> = places.chain(beyond.filter(|at| at.lat.abs() < 90.0)).collect();
            self.fit(cx, all);
        }
    }

    pub(super) fn fit(&mut self, cx: &mut Cx, positions: impl IntoIterator<Item = LonLat>) {
        let corners = positions.into_iter().flat_map(|at| [at.moved([-SURROUND; 2]), at.moved([SURROUND; 2])]);
        if let Some(area) = Area::around(corners) {
            self.map_is_steered = false;
            cx.send(Message::Fit(area));
        }
    }

    /// Takes one end of a stretch that the analyst flags. The second end completes it.
    pub(super) fn flag_at(&mut self, cx: &mut Cx, traffic: &Traffic, time: f64) {
        let Some(voyage) = self.subject.as_ref().map(|subject| subject.track(traffic)) else { return };
        let time = time.round().clamp(voyage.start(), voyage.end());
        let Tool::Flag(Some(from)) = self.tool else {
            self.tool = Tool::Flag(Some(time));
            return;
        };
        let stretch = Stretch { ship: traffic.vessel_of(voyage).id(), start: from.min(time), end: from.max(time) };
        cx.edit(Edit::Casebook(CaseEdit::Flag(stretch)));
        (self.tool, self.seeking) = (Tool::None, Some(stretch));
    }
}
