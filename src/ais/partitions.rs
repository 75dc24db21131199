//! Traffic as it was read, cleaned one group of vessels at a time, so that it need not fit in memory.

use std::path::PathBuf;

use rayon::prelude::*;

use super::clean::clean;
use super::formats::{self, Source};
use super::gather::{Collector, Spill, Tally, Track};
use super::{
    Dropped, FixedBy, Import, Precision, Quality, ReadOptions, Report, Span, Summary, Traffic, Vessel, Voyage,
};
use crate::error::{Error, Result};
use crate::geo::Area;
use crate::jobs::Progress;
use crate::words;

pub struct Partitions {
    /// In order of MMSI.
    tracks: Vec<Track>,
    spill: Option<Spill>,
    /// Of the reading alone.
    summary: Summary,
    /// The most reports in a partition, unless one vessel has more.
    size: usize,
    /// Reports outside this time have stray dates.
    dated: Span,
    /// Why there may be nothing to show.
    failure: Option<Error>,
}

impl Partitions {
    /// Reads the files, holding about `size` reports in memory at most. The rest wait in a temporary file.
    pub fn read(paths: &[PathBuf], options: &ReadOptions, size: usize, progress: &Progress) -> Result<Self> {
        Self::gather(&Source::find(paths, progress)?, options, Some(size), progress)
    }

    pub(super) fn gather(
        sources: &[Source],
        options: &ReadOptions,
        size: Option<usize>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut collector = Collector::new(&options.filters, size);
        let failure = formats::read_all(sources, options, &mut collector, progress)?;
        let dated = collector.rule_out_strays();
        Ok(Self { dated, ..Self::of(collector, size, failure)? })
    }

    pub(super) fn of(collector: Collector, size: Option<usize>, failure: Option<Error>) -> Result<Self> {
        let (tracks, spill, summary) = collector.finish()?;
        Ok(Self { tracks, spill, summary, size: size.unwrap_or(usize::MAX), dated: Span::ALWAYS, failure })
    }

    /// Whether the traffic was too large to stay in memory.
    pub fn is_spilled(&self) -> bool {
        self.spill.is_some()
    }

    /// The reports that were read, before cleaning.
    pub fn report_count(&self) -> usize {
        self.tracks.iter().map(Track::len).sum()
    }

    /// Cleans each partition of the wanted vessels in turn, in order of MMSI, and hands it over with its size as read.
    pub fn for_each(
        &self,
        wanted: impl Fn(u64) -> bool,
        progress: &Progress,
        mut visit: impl FnMut(Traffic, usize) -> Result<()>,
    ) -> Result<Summary> {
        let mut summary = self.summary.clone();
        let mut tracks = self.tracks.iter().filter(|track| wanted(track.vessel.mmsi)).peekable();
        while let Some(first) = tracks.next() {
            let (mut group, mut size) = (vec![first], first.len());
            while let Some(track) = tracks.next_if(|track| size + track.len() <= self.size) {
                size += track.len();
                group.push(track);
            }
            let loaded = group.par_iter().map(|track| {
                progress.check()?;
                self.load(track, track.reports.clone())
            });
            visit(assemble(loaded, group.iter().copied(), &mut summary)?, size)?;
        }
        Ok(conclude(summary))
    }

    /// Cleans all the traffic at once, whether or not any report is kept.
    pub fn into_import(mut self, progress: &Progress) -> Result<(Import, Option<Error>)> {
        progress.stage("Cleaning", self.report_count() as u64);
        let held: Vec<Vec<Report>> = self.tracks.iter_mut().map(|track| std::mem::take(&mut track.reports)).collect();
        let loaded = self.tracks.par_iter().zip(held).map(|(track, held)| {
            progress.advance((track.len() + held.len()) as u64)?;
            self.load(track, held)
        });
        let mut summary = self.summary.clone();
        let traffic = assemble(loaded, self.tracks.iter(), &mut summary)?;
        let summary = conclude(summary);
        let failure = self.check(&summary).err();
        Ok((Import { traffic, summary }, failure))
    }

    /// Fails, with the cause, if cleaning kept no report.
    pub fn check(&self, summary: &Summary) -> Result<()> {
        if summary.kept > 0 {
            return Ok(());
        }
        let filtered = [Dropped::OutsideArea, Dropped::OutsideTime, Dropped::OtherShipType];
        let is_filtered = filtered.iter().any(|reason| summary.dropped.contains_key(reason));
        if let Some(failure) = self.failure.clone().filter(|_| !is_filtered) {
            return Err(failure);
        }
        let reasons =
            summary.dropped.iter().map(|(reason, &rows)| format!("{}: {}", reason.label(), words::count(rows)));
        let reasons = reasons.collect::<Vec<_>>().join("; ").to_lowercase().replace("mmsi", "MMSI");
        let cause = format!("no report was kept of {} ({reasons})", words::counted(summary.rows, "row"));
        Err(match &summary.files[..] {
            [file] => Error::file(&file.name, cause),
            _ => Error::other(cause),
        })
    }

    fn load(&self, track: &Track, mut reports: Vec<Report>) -> Result<Cleaned> {
        if let Some(spill) = &self.spill {
            reports.reserve_exact(track.len());
            track.spilled.iter().try_for_each(|&extent| spill.read(extent, &mut reports))?;
        }
        let mut dropped = Tally::default();
        if self.dated != Span::ALWAYS {
            let before = reports.len();
            reports.retain(|report| self.dated.contains(report.time));
            dropped.add(Dropped::StrayDate, before - reports.len());
        }
        let ships = if reports.is_empty() { Vec::new() } else { clean(reports, &mut dropped) };
        let kept = || ships.iter().flatten().flatten();
        let mut marked = [0; 4];
        for report in kept().filter(|report| report.quality != Quality::default()) {
            let (is_coarse, is_estimated) =
                (report.quality.precision() != Precision::Full, report.quality.fixed_by() != FixedBy::Receiver);
            let marks = [report.sog_derived(), report.cog_derived(), is_coarse, is_estimated];
            marked.iter_mut().zip(marks).for_each(|(count, mark)| *count += usize::from(mark));
        }
        let area = Area::around(kept().map(|report| report.at));
        Ok(Cleaned { ships, dropped, marked, area })
    }
}

/// What became of one MMSI's reports.
struct Cleaned {
    ships: Vec<Vec<Vec<Report>>>,
    dropped: Tally,
    /// Reports with a derived speed, a derived course, a coarse position and an estimated one.
    marked: [usize; 4],
    area: Option<Area>,
}

fn assemble<'a>(
    cleaned: impl ParallelIterator<Item = Result<Cleaned>>,
    tracks: impl Iterator<Item = &'a Track>,
    summary: &mut Summary,
) -> Result<Traffic> {
    let mut traffic = Traffic::default();
    for (cleaned, track) in cleaned.collect::<Result<Vec<_>>>()?.into_iter().zip(tracks) {
        cleaned.dropped.add_to(summary);
        summary.derived_sog += cleaned.marked[0];
        summary.derived_cog += cleaned.marked[1];
        summary.coarse += cleaned.marked[2];
        summary.estimated += cleaned.marked[3];
        summary.shared_mmsis += usize::from(cleaned.ships.len() > 1);
        summary.area = Area::around(summary.area.into_iter().chain(cleaned.area).flat_map(Area::outline));
        for (ship, voyages) in (0..).zip(cleaned.ships) {
            let vessel = traffic.vessels.len();
            traffic.vessels.push(Vessel { ship, ..track.vessel.clone() });
            traffic.voyages.extend(voyages.into_iter().map(|reports| Voyage { vessel, reports }));
        }
    }
    summary.kept += traffic.report_count();
    summary.vessels += traffic.vessels.len();
    summary.voyages += traffic.voyages.len();
    summary.start = traffic.voyages.iter().map(Voyage::start).chain(summary.start).reduce(f64::min);
    summary.end = traffic.voyages.iter().map(Voyage::end).chain(summary.end).reduce(f64::max);
    Ok(traffic)
}

fn conclude(mut summary: Summary) -> Summary {
    let no_fix = summary.dropped.get(&Dropped::NoFix).copied().unwrap_or(0);
    if 4 * no_fix > summary.rows && no_fix > 10 {
        let share = 100 * no_fix / summary.rows;
        summary.warnings.push(format!("{share}% of the rows have no fix; check that all positions are in degrees."));
    }
    if 2 * summary.coarse > summary.kept {
        summary
            .warnings
            .push("Most positions are rounded, and no finding is raised that the rounding could explain.".into());
    }
    // A few unknown values are ordinary, and the summary counts them anyway.
    let missing = [("speed", summary.derived_sog), ("course", summary.derived_cog)];
    let missing: Vec<&str> = missing.iter().filter(|(_, derived)| 2 * derived > summary.kept).map(|it| it.0).collect();
    if !missing.is_empty() {
        summary
            .warnings
            .push(format!("Most reports give no {}, so it was derived from positions.", missing.join(" or ")));
    }
    summary
}
