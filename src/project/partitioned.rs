//! Scoring files of any size, a partition of vessels at a time, with the findings of a single pass.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Project, Shown};
use crate::ais::{Part, Partitions, ReadOptions, Span, Summary, Traffic, Vessel, Voyage};
use crate::detect::Surroundings;
use crate::error::Result;
use crate::jobs::Progress;

/// What to score.
pub struct PartitionedScoring<'a> {
    pub paths: &'a [PathBuf],
    pub options: ReadOptions,
    /// The share of the vessels to score. The others are still read, to tell an outage from a silence.
    pub part: Option<Part>,
    /// The most reports in memory at once.
    pub partition: usize,
}

/// What holds for the traffic as a whole.
pub struct ScoringSummary {
    pub summary: Summary,
    pub notices: Vec<String>,
    pub hours_under_way: f64,
}

impl Project {
    /// The same account of the viewed traffic.
    pub fn scored(&self) -> Option<ScoringSummary> {
        let (notices, hours_under_way) =
            self.scores().map(|scores| (scores.notices.clone(), scores.hours_under_way)).unwrap_or_default();
        Some(ScoringSummary { summary: Summary::clone(&self.viewed()?.summary), notices, hours_under_way })
    }
}

impl PartitionedScoring<'_> {
    pub const USUAL_PARTITION: usize = 3_000_000;

    /// Hands each partition to `visit`, in order of MMSI, with the findings that the project would show in it.
    pub fn run(
        &self,
        project: &Project,
        progress: &Progress,
        mut visit: impl FnMut(&Arc<Traffic>, &Shown, &Progress) -> Result<()>,
    ) -> Result<ScoringSummary> {
        let detector = project.settings.detector;
        let learned = project.learned_for(detector)?;
        let (mut notices, mut hours_under_way) = (BTreeSet::new(), 0.0);
        let mut score = |traffic: Traffic, surroundings: &Surroundings, progress: &Progress| {
            let scores = learned.score(&traffic, detector, surroundings, progress)?;
            notices.extend(scores.notices.iter().cloned());
            hours_under_way += scores.hours_under_way;
            let scores = project.with_lanes(&scores, &traffic, Span::ALWAYS).unwrap_or(scores);
            let scores = project.with_verdicts(&scores).unwrap_or(scores);
            let shown =
                Shown::new(Arc::new(scores), (&traffic, Span::ALWAYS), &project.settings.thresholds, &project.casebook);
            visit(&Arc::new(traffic), &shown, progress)
        };

        let partitions = Partitions::read(self.paths, &self.options, self.partition, progress)?;
        let summary = if partitions.is_spilled() || self.part.is_some() {
            let (surroundings, sample) = listen(&partitions, progress)?;
            learned.check_waters(&sample, detector, progress)?;
            let parts = self.part.map_or(1, Part::count);
            progress.stage("Scoring", (partitions.report_count() / parts) as u64);
            let wanted = |mmsi| self.part.is_none_or(|part| part.contains(mmsi));
            partitions.for_each(wanted, progress, |traffic, size| {
                score(traffic, &surroundings, &progress.quiet())?;
                progress.advance(size as u64)
            })?
        } else {
            let (import, failure) = partitions.into_import(progress)?;
            failure.map_or(Ok(()), Err)?;
            import.summary.warnings.iter().for_each(|warning| progress.warn(warning));
            learned.check_waters(&import.traffic, detector, progress)?;
            let surroundings = Surroundings::of(&import.traffic, progress)?;
            score(import.traffic, &surroundings, progress)?;
            import.summary
        };
        Ok(ScoringSummary { summary, notices: notices.into_iter().collect(), hours_under_way })
    }
}

/// A first pass over every vessel: their outages and interference, and a few thousand positions that show where.
fn listen(partitions: &Partitions, progress: &Progress) -> Result<(Surroundings, Traffic)> {
    let (mut surroundings, mut sample) = (Surroundings::default(), Vec::new());
    progress.stage("Cleaning", partitions.report_count() as u64);
    let summary = partitions.for_each(
        |_| true,
        progress,
        |traffic, size| {
            surroundings.merge(Surroundings::of(&traffic, &progress.quiet())?);
            let reports = traffic.voyages.iter().flat_map(|voyage| &voyage.reports);
            let few = reports.step_by(partitions.report_count() / 2000 + 1);
            sample.extend(few.map(|&report| Voyage { vessel: 0, reports: vec![report] }));
            progress.advance(size as u64)
        },
    )?;
    partitions.check(&summary)?;
    summary.warnings.iter().for_each(|warning| progress.warn(warning));
    Ok((surroundings, Traffic { vessels: vec![Vessel::default()], voyages: sample }))
}
