//! Every change to a project, as a value. Both faces make them through [`Project::edit`].

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{Live, Outcome, Period, Preset, Project, Recording, Records, View, WatchSettings};
use crate::ais::{Answers, ReadOptions};
use crate::casebook::CaseEdit;
use crate::detect::{Detector, LearnSettings, Thresholds};
use crate::error::Result;
use crate::geo::Area;
use crate::lanes::{LaneChange, LaneGraph, LaneSettings};
use crate::logbook::Correction;
use crate::revision::Revised;
use crate::store::{Added, Incoming};
use crate::words;

/// Whatever an edit outdates shows as stale. Only a recording may wait on the disk, for the findings of its own day.
pub enum Edit {
    ReadOptions(Box<ReadOptions>),
    Area(Area),
    /// How to read files with one layout of columns, under that layout's key.
    Answers(String, Box<Answers>),
    ForgetAnswers,
    LaneSettings(LaneSettings),
    LearnSettings(Box<LearnSettings>),
    Preset(Preset),
    Thresholds(Thresholds),
    Detector(Detector),

    /// Adds a batch, and turns the view to it.
    AddBatch {
        incoming: Box<Incoming>,
        in_history: bool,
    },
    /// Puts a second reading in the place of the batch with this number.
    ReplaceBatch(u32, Box<Incoming>),
    RemoveBatch(u32),
    SetHistory(u32, bool),
    /// Takes in some minutes of a feed, and lets go of the days that are no longer to be kept.
    Record(Box<Recording>),
    WatchSettings(WatchSettings),
    /// The present state of a watch, or `None` when it has ended.
    Live(Option<Box<Live>>),

    Lanes(LaneChange),
    /// Lanes from elsewhere count as up to date until they are extracted again.
    ImportLanes(Arc<LaneGraph>),
    Casebook(CaseEdit),
    Correct(Correction),

    Period(Period),
    /// The newest findings are on show.
    Look,
    /// Takes away the marks on new findings.
    MarkSeen,
    /// Takes in a stage's result. If its inputs changed meanwhile, it shows as stale.
    Outcome(Box<Outcome>),
    /// Keeps days of the logbook that a worker has measured.
    Records(Records),
    /// Takes in a view, unless the project has moved on from it.
    View(Box<View>),
}

impl Project {
    /// Returns what the analyst should be told of it, as a sentence.
    pub fn edit(&mut self, edit: Edit) -> Result<Option<String>> {
        match edit {
            Edit::ReadOptions(options) => self.settings.read = *options,
            Edit::Area(area) => self.settings.read.filters.area = Some(area),
            Edit::Answers(layout, answers) => drop(self.settings.read.layouts.insert(layout, *answers)),
            Edit::ForgetAnswers => self.settings.read.layouts.clear(),
            Edit::LaneSettings(settings) => self.settings.lanes = settings,
            Edit::LearnSettings(settings) => self.settings.learn = *settings,
            Edit::Preset(preset) => self.settings.adopt(preset),
            Edit::Thresholds(thresholds) => self.settings.thresholds = thresholds,
            Edit::Detector(detector) => self.settings.detector = detector,

            Edit::AddBatch { incoming, in_history } => return Ok(Some(self.add_batch(*incoming, in_history))),
            Edit::ReplaceBatch(number, incoming) => self.store.replace(number, *incoming),
            Edit::RemoveBatch(number) => {
                self.store.remove(number);
                if self.period == Period::Batch(number) {
                    self.period = Period::Newest;
                }
            }
            Edit::SetHistory(number, in_history) => self.store.set_history(number, in_history),

            Edit::Record(recording) => self.record(*recording)?,
            Edit::WatchSettings(settings) => self.settings.watch = settings,
            Edit::Live(live) => {
                self.live = live.map(|live| Revised::new(*live));
                if self.live.is_none() && self.period == Period::Live {
                    self.period = Period::Newest;
                }
            }

            Edit::Lanes(change) => self.lanes.apply(change),
            Edit::ImportLanes(graph) => {
                self.lanes.import(graph);
                self.lanes_origin = None;
            }
            Edit::Casebook(edit) => {
                let traffic = self.traffic().cloned().unwrap_or_default();
                self.casebook.apply(edit, &traffic, now())?;
            }
            Edit::Correct(correction) => self.corrections.apply(correction),

            Edit::Records(records) => self.take_records(&records),
            Edit::Period(period) => self.period = period,
            Edit::Look => self.looked = self.store.last_number(),
            Edit::MarkSeen => (self.seen, self.looked) = (self.store.last_number(), self.store.last_number()),
            Edit::Outcome(outcome) => return Ok(self.take(*outcome)),
            Edit::View(view) => self.take_view(*view),
        }
        Ok(None)
    }

    fn add_batch(&mut self, incoming: Incoming, in_history: bool) -> String {
        let (title, span, reports) = (incoming.batch.title(), incoming.batch.span, incoming.batch.reports());
        let zone = incoming
            .batch
            .options
            .answers
            .time_zone
            .as_ref()
            .map(|zone| format!(" Times that state no zone were read in {zone}."));
        match self.store.add(incoming, in_history) {
            Added::New { number, repeats } => {
                (self.seen, self.period) = (self.looked, Period::Newest);
                let part = if in_history { " to the history" } else { "" };
                let repeats = match repeats {
                    0 => String::new(),
                    _ => format!(" The project had {} of them already, and counts those once.", words::count(repeats)),
                };
                let (reports, period) = (words::counted(reports, "report"), words::period(span.start, span.end));
                format!(
                    "Added {title}{part} as batch {number}: {reports}, {period}.{repeats}{}",
                    zone.unwrap_or_default()
                )
            }
            Added::Same { number, joined_history: true } => {
                format!("The project has {title} already, as batch {number}, which is now part of the history.")
            }
            Added::Same { number, .. } => {
                format!("The project has {title} already, as batch {number}. Nothing was added.")
            }
            Added::Contained => format!("The project has every report of {title} already. Nothing was added."),
        }
    }
}

/// In whole Unix seconds.
pub(super) fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() as f64
}
