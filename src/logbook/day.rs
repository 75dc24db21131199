//! What is measured of one UTC day. It needs no other day, no places and no edits, so a project keeps it.

use std::io::Read;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::classifier::Classifier;
use super::contacts::{Contact, Subject, contacts};
use super::role::RoleEvidence;
use super::spells::{Spell, spells};
use super::statistics::statistics;
use crate::ais::{Report, Span, Traffic, UNDER_WAY, Vessel, Voyage, by_slot, is_heard};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::stats::median;
use crate::store::{day_of, span_of_day};

/// Seconds between the reports that are read. Vessels at rest report as seldom, so the rest would only add noise.
const SAMPLE_S: f64 = 180.0;
/// Seconds between the positions that are kept of a vessel under way, and of one at rest.
const TRACK_S: [f64; 2] = [300.0, 3600.0];
/// The most bytes that a day may unpack to. A nation's takes a fiftieth of that.
const LARGEST_DAY: u64 = 1 << 30;

#[derive(Debug, Clone, PartialEq)]
pub struct DayRecord {
    /// Each vessel's particulars, and enough of its track to draw.
    pub tracks: Traffic,
    pub measures: DayMeasures,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DayMeasures {
    /// In the order of the tracks' vessels.
    pub vessels: Vec<VesselDay>,
    pub contacts: Vec<Contact<usize>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct VesselDay {
    /// Never empty.
    pub spells: Vec<Spell>,
    /// The median seconds between its reports, or 0 if it has one.
    pub interval: f32,
    pub seconds_heard: f32,
    pub seconds_under_way: f32,
    pub evidence: RoleEvidence,
}

/// One vessel's day before it is classified.
pub(super) struct Observed<'a> {
    pub vessel: &'a Vessel,
    samples: Vec<Report>,
    spells: Vec<Spell>,
    pub statistics: Option<Vec<f32>>,
}

/// The days on which there are reports, in order.
pub fn days_of(traffic: &Traffic) -> Vec<i64> {
    let slots = traffic.voyages.iter().flat_map(|voyage| by_slot(&voyage.reports, 86_400.0));
    let days: std::collections::BTreeSet<i64> = slots.map(|(_, reports)| day_of(reports[0].time)).collect();
    days.into_iter().collect()
}

/// The report of median speed in each few minutes, and the reports on each side of any gap.
fn samples(voyages: &[Voyage], day: Span) -> Vec<Report> {
    let mut samples: Vec<Report> = Vec::new();
    let within = voyages.iter().map(|voyage| voyage.between(day.start, day.end));
    for reports in within.flat_map(|reports| reports.chunk_by(|from, to| to.time - from.time <= 2.0 * SAMPLE_S)) {
        let middles = by_slot(reports, SAMPLE_S).map(|(_, slot)| {
            let sog = if slot.len() > 2 { median(slot.iter().map(|report| report.sog)) } else { None };
            Report { sog: sog.unwrap_or(slot[slot.len() / 2].sog), ..slot[slot.len() / 2] }
        });
        samples.extend(reports.first().copied().into_iter().chain(middles).chain(reports.last().copied()));
    }
    samples.dedup_by_key(|report| report.time);
    samples
}

pub(super) fn observe(traffic: &Traffic, day: Span) -> (Vec<Observed<'_>>, Vec<Contact<usize>>) {
    let vessels: Vec<(&Vessel, &[Voyage])> = traffic.by_vessel().collect();
    let each = vessels.into_par_iter().filter_map(|(vessel, voyages)| {
        let samples = Some(samples(voyages, day)).filter(|samples| !samples.is_empty())?;
        Some((Observed { vessel, spells: spells(&samples), samples, statistics: None }, voyages))
    });
    let (mut observed, voyages): (Vec<Observed>, Vec<&[Voyage]>) = each.unzip();
    let subjects =
        observed.iter().zip(voyages).map(|(own, voyages)| Subject { vessel: own.vessel, voyages, spells: &own.spells });
    let contacts = contacts(&subjects.collect::<Vec<_>>(), day);
    let mut by_vessel = vec![Vec::new(); observed.len()];
    for contact in &contacts {
        contact.vessels.into_iter().for_each(|vessel| by_vessel[vessel].push(contact));
    }
    observed.par_iter_mut().zip(by_vessel).for_each(|(own, contacts)| {
        own.statistics = statistics(&own.samples, &own.spells, &contacts);
    });
    (observed, contacts)
}

impl DayRecord {
    /// Raised whenever a day would be measured otherwise, so that projects measure theirs again.
    pub const VERSION: u32 = 1;

    pub fn of(traffic: &Traffic, day: i64, classifier: &Classifier, progress: &Progress) -> Result<Self> {
        progress.check()?;
        let (observed, contacts) = observe(traffic, span_of_day(day));
        progress.check()?;
        let evidence = classifier.evidence(observed.iter().map(|own| own.statistics.as_ref()));
        let each = observed.into_par_iter().zip(evidence).map(|(own, evidence)| {
            let legs = own.samples.array_windows().map(|[from, to]| (to.time - from.time, to.sog));
            let heard = || legs.clone().enumerate().filter(|&(leg, _)| is_heard(&own.samples, leg)).map(|(_, leg)| leg);
            let track = (own.vessel.clone(), vec![track(&own.samples, &own.spells)]);
            let day = VesselDay {
                interval: median(legs.clone().map(|(seconds, _)| seconds)).unwrap_or(0.0).round() as f32,
                seconds_heard: heard().map(|(seconds, _)| seconds).sum::<f64>().round() as f32,
                seconds_under_way: heard()
                    .filter(|&(_, knots)| knots >= UNDER_WAY)
                    .map(|leg| leg.0)
                    .sum::<f64>()
                    .round() as f32,
                spells: own.spells,
                evidence,
            };
            (track, day)
        });
        let (tracks, vessels): (Vec<_>, Vec<_>) = each.unzip();
        Ok(Self { tracks: Traffic::of_ships(tracks), measures: DayMeasures { vessels, contacts } })
    }

    /// The tracks as Parquet, and the measures as compressed JSON.
    pub fn to_bytes(&self) -> Result<[Vec<u8>; 2]> {
        let json = serde_json::to_vec(&self.measures).map_err(Error::other)?;
        Ok([self.tracks.to_parquet()?, zstd::bulk::compress(&json, 1).map_err(Error::other)?])
    }

    pub fn from_bytes([tracks, measures]: [&[u8]; 2]) -> Result<Self> {
        let mut json = Vec::new();
        let unpacked =
            zstd::Decoder::with_buffer(measures).and_then(|stream| stream.take(LARGEST_DAY).read_to_end(&mut json));
        unpacked.map_err(Error::other)?;
        let (tracks, measures): (_, DayMeasures) =
            (Traffic::from_parquet(tracks)?, serde_json::from_slice(&json).map_err(Error::other)?);
        let count = tracks.vessels.len();
        let is_sound = measures.vessels.len() == count
            && tracks.voyages.len() == count
            && measures.vessels.iter().all(|vessel| !vessel.spells.is_empty())
            && measures.contacts.iter().flat_map(|contact| contact.vessels).all(|vessel| vessel < count);
        if is_sound {
            Ok(Self { tracks, measures })
        } else {
            Err(Error::other("a day of the logbook is not as it was written"))
        }
    }
}

/// The samples at the ends of each spell, and a few between.
fn track(samples: &[Report], spells: &[Spell]) -> Vec<Report> {
    let mut track: Vec<Report> = Vec::new();
    for sample in samples {
        let spell = &spells[spells.partition_point(|spell| spell.end < sample.time).min(spells.len() - 1)];
        let seconds = TRACK_S[usize::from(matches!(spell.motion, super::spells::Motion::Stay(_)))];
        let is_due = track.last().is_none_or(|last| (sample.time / seconds).floor() > (last.time / seconds).floor());
        if is_due || sample.time == spell.start || sample.time == spell.end {
            track.push(*sample);
        }
    }
    track
}
