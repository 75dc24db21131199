//! Every vessel's reports, gathered across blocks and files.

use rustc_hash::FxHashMap;

use super::calendar::Calendar;
use super::spill::Extent;
use super::{Batch, Spill, Tally};
use crate::ais::{Dropped, Filters, Report, Span, Statements, Summary, Vessel, limits};
use crate::error::{Error, Result};
use crate::words;

/// All that was read under one MMSI, in the order read.
#[derive(Debug, Default)]
pub struct Track {
    pub vessel: Vessel,
    /// Its earlier reports, on disk.
    pub spilled: Vec<Extent>,
    pub reports: Vec<Report>,
    said: Statements,
    sent_position: bool,
    /// Known to be of a type that the filters leave out.
    unwanted: bool,
}

impl Track {
    pub fn len(&self) -> usize {
        self.reports.len() + self.spilled.iter().map(|extent| extent.reports).sum::<usize>()
    }

    fn discard(&mut self, dropped: &mut Tally) {
        dropped.add(Dropped::OtherShipType, self.len());
        (self.reports, self.spilled, self.unwanted) = (Vec::new(), Vec::new(), true);
    }

    /// The first word on each particular stands.
    fn learn(&mut self, told: Vessel) {
        self.vessel = std::mem::take(&mut self.vessel).or(told);
    }
}

pub struct Collector<'a> {
    filters: &'a Filters,
    /// With more reports than this in memory, they go to disk.
    spill_at: Option<usize>,
    slots: FxHashMap<u64, usize>,
    tracks: Vec<Track>,
    held: usize,
    spill: Option<Spill>,
    dropped: Tally,
    calendar: Calendar,
    pub summary: Summary,
}

impl<'a> Collector<'a> {
    pub fn new(filters: &'a Filters, spill_at: Option<usize>) -> Self {
        let (slots, tracks, dropped, calendar, summary) = Default::default();
        Self { filters, spill_at, slots, tracks, held: 0, spill: None, dropped, calendar, summary }
    }

    /// Forgets all that was read.
    pub fn clear(&mut self) {
        *self = Self::new(self.filters, self.spill_at);
    }

    pub fn merge(&mut self, batch: Batch) -> Result<()> {
        self.summary.rows += batch.rows();
        self.summary.positions += batch.positions;
        batch.dropped.add_to(&mut self.summary);
        let slots: Vec<usize> = batch.senders.into_iter().map(|(vessel, sent)| self.introduce(vessel, sent)).collect();
        for told in batch.told.into_iter().filter(|told| told.span.seconds() >= 0.0) {
            self.tracks[slots[told.sender]].said.hear(told.particulars, told.span);
        }
        for (sender, report) in batch.reports {
            let track = &mut self.tracks[slots[sender as usize]];
            if track.unwanted {
                self.dropped.add(Dropped::OtherShipType, 1);
            } else if track.reports.last().is_some_and(|last| last.time == report.time && last.at == report.at) {
                // Cleaning would find these too, but they are up to two rows in five and need never be held.
                self.dropped.add(Dropped::Repeat, 1);
            } else {
                track.reports.push(report);
                self.calendar.count(report.time);
                self.held += 1;
            }
        }
        if self.tracks.len() > limits::SENDERS {
            let limit = words::count(limits::SENDERS);
            return Err(Error::other(format!("the files have more than {limit} MMSIs, the most that can be read")));
        }
        if self.held > limits::REPORTS {
            let limit = words::count(limits::REPORTS);
            let advice = "keep fewer by filtering on area, time or ship type";
            return Err(Error::other(format!("more than {limit} reports would be held in memory; {advice}")));
        }
        if self.spill_at.is_some_and(|most| self.held > most) { self.spill() } else { Ok(()) }
    }

    pub fn end_file(&mut self) {
        self.calendar.end_file();
    }

    /// Warns of any stray dates in the files, and returns the time that is free of them.
    pub fn rule_out_strays(&mut self) -> Span {
        let Some(strays) = self.calendar.strays(self.filters) else { return Span::ALWAYS };
        self.summary.warnings.insert(0, strays.warning);
        self.tracks.iter_mut().for_each(|track| track.said.keep_to(strays.kept));
        strays.kept
    }

    fn introduce(&mut self, vessel: Vessel, sent_position: bool) -> usize {
        let slot = *self.slots.entry(vessel.mmsi).or_insert(self.tracks.len());
        if slot == self.tracks.len() {
            self.tracks.push(Track { vessel: Vessel { mmsi: vessel.mmsi, ..Vessel::default() }, ..Track::default() });
        }
        let track = &mut self.tracks[slot];
        track.sent_position |= sent_position;
        track.learn(vessel);
        if !track.unwanted && track.vessel.ship_type.is_some() && !self.filters.keeps_type_of(&track.vessel) {
            self.held -= track.reports.len();
            track.discard(&mut self.dropped);
        }
        slot
    }

    fn spill(&mut self) -> Result<()> {
        let spill = match &mut self.spill {
            Some(spill) => spill,
            none => none.insert(Spill::new()?),
        };
        for track in self.tracks.iter_mut().filter(|track| !track.reports.is_empty()) {
            track.spilled.push(spill.write(&std::mem::take(&mut track.reports))?);
        }
        self.held = 0;
        Ok(())
    }

    /// The tracks that have reports, in order of MMSI.
    pub fn finish(mut self) -> Result<(Vec<Track>, Option<Spill>, Summary)> {
        if self.spill.is_some() {
            self.spill()?;
        }
        if self.tracks.iter().any(|track| track.vessel.ship_type.is_some()) {
            let unwanted = self.tracks.iter_mut().filter(|track| !self.filters.keeps_type_of(&track.vessel));
            unwanted.for_each(|track| track.discard(&mut self.dropped));
        } else if !self.filters.ship_types.is_empty() {
            self.summary.warnings.push("The files give no ship types, so that filter was skipped.".into());
        }
        self.dropped.add_to(&mut self.summary);
        self.summary.senders = self.tracks.iter().filter(|track| track.sent_position).count();
        self.tracks.retain(|track| track.len() > 0);
        for track in &mut self.tracks {
            track.vessel.changes = std::mem::take(&mut track.said).changes();
            // Its identity is the earliest in time, whatever the order of the rows.
            let mut earliest = track.vessel.as_at(f64::NEG_INFINITY);
            let changes = std::mem::take(&mut earliest.changes);
            track.vessel = earliest.with_changes(changes);
        }
        self.tracks.sort_unstable_by_key(|track| track.vessel.mmsi);
        Ok((self.tracks, self.spill, self.summary))
    }
}
