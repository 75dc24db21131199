//! The review desk: the ranked list, the inspector, the plots, playback, zones and exports.

mod activity;
mod clock;
mod curves;
mod details;
mod direction;
mod encounters;
mod export;
mod folding;
mod inspector;
mod list;
mod listing;
mod live;
mod markers;
mod overlay;
mod panel;
mod period;
mod precedents;
mod row;
mod selection;
mod ships;
mod thresholds;
mod timeline;
mod verdicts;
mod vessel_findings;
mod watch_list;
mod zones;

use std::ops::Range;

use eframe::egui::{Context, Frame, Key, Margin, Panel, Ui};
use serde::{Deserialize, Serialize};

use self::activity::Activity;
use self::clock::Clock;
use self::details::Sheet;
use self::listing::Listing;
use self::selection::Subject;
use super::map::Canvas;
use super::widgets::Tone;
use super::{Command, Cx, Regions, Step, StepView};
use crate::ais::Traffic;
use crate::casebook::{CaseEdit, Stretch, Verdict};
use crate::export::Format;
use crate::geo::{Area, LonLat};
use crate::project::Edit;
use crate::revision::Revised;

/// The key under which [`Choices`] are remembered.
const CHOICES: &str = "review";

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Choices {
    forecast: bool,
    colour_by_uncertainty: bool,
    link_zoom: bool,
}

impl Default for Choices {
    fn default() -> Self {
        Self { forecast: false, colour_by_uncertainty: false, link_zoom: true }
    }
}

/// What a click does, other than choose.
#[derive(Default)]
enum Tool {
    #[default]
    None,
    /// With the stretch's first end, once that is given.
    Flag(Option<f64>),
    /// With the corners so far.
    Zone(Vec<LonLat>),
}

#[derive(Default)]
pub struct ReviewStep {
    /// What every index here points into.
    traffic: Option<Revised<Traffic>>,
    is_live: bool,
    listing: Listing,
    list: list::ListView,
    subject: Option<Subject>,
    /// The chosen finding's row, if it is listed.
    row: Option<usize>,
    /// The row chosen last, from which Next goes on after a look at another track.
    place: usize,
    /// A finding to choose, once the edit or the period that lists it is there.
    seeking: Option<Stretch>,
    clock: Clock,
    /// The time under the pointer, on the plots or the track: as found in this frame, and as shown from the last.
    pointed: Option<f64>,
    hovered: Option<f64>,
    tool: Tool,
    page: inspector::Page,
    sheet: Sheet,
    choices: Choices,
    activity: Activity,
    /// The time at which a drag across the plot of vessels began.
    period_from: Option<f64>,
    list_size: thresholds::ListSize,
    fleet: ships::Fleet,
    map_area: Option<Area>,
    /// The analyst moved the map last, and not a choice made here.
    map_is_steered: bool,
    zone_name: Option<(usize, String)>,
    zone_width: Option<(usize, f64)>,
    watch_list: watch_list::WatchListForm,
    zone_pages: usize,
    zone_offer: precedents::ZoneOffer,
    export: Option<export::ExportDialog>,
    period: period::PeriodForm,
    vessel_findings: vessel_findings::VesselFindings,
}

impl ReviewStep {
    pub fn playhead(&self) -> Option<f64> {
        self.clock.time
    }

    pub fn has_chosen_track(&self) -> bool {
        self.subject.is_some()
    }

    pub fn can(&self, command: Command) -> bool {
        match command {
            Command::Confirm | Command::Dismiss | Command::ClearVerdict | Command::Note => self.finding().is_some(),
            Command::Next | Command::Previous => self.listing.len() > 0,
            Command::Flag => self.subject.is_some(),
            Command::Reorder => self.listing.offer.words().is_some(),
            _ => true,
        }
    }

    pub fn run(&mut self, command: Command, cx: &mut Cx) {
        let Some(traffic) = self.traffic(cx) else { return };
        self.refresh(cx, &traffic);
        match command {
            Command::Confirm => self.judge(cx, Some(Verdict::Confirmed)),
            Command::Dismiss => self.judge(cx, Some(Verdict::Dismissed)),
            Command::ClearVerdict => self.judge(cx, None),
            Command::Note => cx.ctx.memory_mut(|memory| memory.request_focus(inspector::note_id())),
            Command::Search => cx.ctx.memory_mut(|memory| memory.request_focus(list::search_id())),
            Command::Next => self.choose_row(cx, &traffic, self.row.map_or(self.place, |row| row + 1)),
            Command::Previous => {
                self.choose_row(cx, &traffic, self.row.map_or(self.place, |row| row.saturating_sub(1)))
            }
            Command::Flag => self.tool = if let Tool::Flag(_) = self.tool { Tool::None } else { Tool::Flag(None) },
            Command::Reorder => {
                self.listing.offer.words().into_iter().for_each(|words| cx.say(Tone::Info, words));
                self.listing.forget();
                self.refresh(cx, &traffic);
                self.list.reveal = true;
            }
            Command::Play => self.clock.toggle(),
            Command::ExportReport => self.begin_export(cx, Format::Html),
            Command::ExportCsv => self.begin_export(cx, Format::Csv),
            Command::ExportGeoJson => self.begin_export(cx, Format::GeoJson),
            Command::ImportVerdicts => verdicts::import(cx),
            _ => {}
        }
    }

    fn judge(&self, cx: &mut Cx, verdict: Option<Verdict>) {
        if let Some(finding) = self.finding().cloned() {
            cx.edit(Edit::Casebook(CaseEdit::Judge(Box::new(finding), verdict)));
        }
    }

    /// The viewed traffic. When that has changed, whatever pointed into the old one is dropped.
    fn traffic(&mut self, cx: &Cx) -> Option<Revised<Traffic>> {
        let traffic = cx.project.traffic()?;
        if self.traffic.as_ref() != Some(traffic) && self.is_live && cx.is_live() {
            self.follow_live(traffic);
        } else if self.traffic.as_ref() != Some(traffic) {
            let choices = cx.recall(CHOICES).unwrap_or_default();
            let activity = if cx.is_live() { Activity::default() } else { Activity::of(traffic) };
            let Self { listing, list, seeking, page, period, .. } = std::mem::take(self);
            let (traffic_now, listing) = (Some(traffic.clone()), listing.emptied());
            *self = Self {
                traffic: traffic_now,
                is_live: cx.is_live(),
                listing,
                list,
                seeking,
                page,
                period,
                choices,
                activity,
                ..Self::default()
            };
            self.choose_nothing(traffic);
        }
        self.traffic.clone()
    }
}

impl StepView for ReviewStep {
    fn frame(&mut self, ctx: &Context, cx: &mut Cx) {
        let Some(traffic) = self.traffic(cx).filter(|_| cx.step == Step::Review) else { return };
        self.refresh(cx, &traffic);
        self.seek(cx, &traffic);
        self.update_details(cx, &traffic);
        period::note_the_look(cx);
        self.hovered = self.pointed.take();
        self.clock.tick(ctx.input(|input| input.stable_dt.min(0.25)));
        if self.clock.playing {
            ctx.request_repaint_after_secs(1.0 / 60.0);
        }
        if cx.pressed(Key::Escape) && matches!(std::mem::take(&mut self.tool), Tool::None) {
            self.choose_nothing(&traffic);
        }
        self.export_dialog(ctx, cx);
    }

    fn panel(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.controls(ui, cx, |_, _| ());
    }

    fn regions(&self, _: &Cx) -> Regions {
        Regions { side: true, bottom: true, centre: false }
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let Some(traffic) = self.traffic(cx) else { return };
        let height = if self.subject.is_some() { (0.52 * ui.available_height()).min(420.0) } else { 48.0 };
        let frame = Frame::new().inner_margin(Margin { top: 8, ..Margin::ZERO });
        Panel::bottom("inspector").frame(frame).exact_size(height).show(ui, |ui| self.inspector(ui, cx, &traffic));
        self.list(ui, cx, &traffic);
    }

    fn bottom(&mut self, ui: &mut Ui, cx: &mut Cx) {
        if let Some(traffic) = self.traffic(cx) {
            self.timeline(ui, cx, &traffic);
        }
    }

    fn map(&mut self, canvas: &mut Canvas, cx: &mut Cx) {
        let Some(traffic) = self.traffic(cx) else { return };
        // A lane is often drawn along the track of a finding.
        if cx.step == Step::Lanes && canvas.layers.findings {
            self.paint_track(canvas, &traffic);
        }
        if cx.step != Step::Review {
            return;
        }
        if canvas.layers.zones {
            zones::paint_zones(canvas, cx.project.casebook().zones());
        }
        self.overlay(canvas, cx, &traffic);
        let awaits_details = self.subject.as_ref().is_some_and(|subject| !subject.is_asked());
        if self.pointed != self.hovered || awaits_details {
            cx.ctx.request_repaint();
        }
    }

    fn undo_label(&self, cx: &Cx) -> Option<String> {
        cx.project.casebook().next_undo().map(|(label, _)| label.to_owned())
    }

    fn redo_label(&self, cx: &Cx) -> Option<String> {
        cx.project.casebook().next_redo().map(|(label, _)| label.to_owned())
    }

    fn undo(&mut self, cx: &mut Cx) {
        self.seeking = cx.project.casebook().next_undo().and_then(|(_, about)| about);
        cx.edit(Edit::Casebook(CaseEdit::Undo));
    }

    fn redo(&mut self, cx: &mut Cx) {
        self.seeking = cx.project.casebook().next_redo().and_then(|(_, about)| about);
        cx.edit(Edit::Casebook(CaseEdit::Redo));
    }

    fn shortcuts(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("↓ and ↑", "Next and previous finding"),
            ("Esc", "Leave a tool, or choose nothing"),
            ("Click a track", "Inspect that voyage"),
            ("Scroll the plots", "Zoom in time"),
            ("Drag the plots", "Pan in time, or with nothing chosen, choose the period"),
            ("Double-click them", "Show the whole voyage"),
            ("Drag the ruler", "Move the playhead"),
            ("Backspace", "Take back a zone's last corner"),
        ]
    }
}

/// The indices of a vessel's voyages.
fn voyages_of(traffic: &Traffic, vessel: usize) -> Range<usize> {
    let first = traffic.voyages.partition_point(|voyage| voyage.vessel < vessel);
    first..traffic.voyages.partition_point(|voyage| voyage.vessel <= vessel)
}
