//! Scoring files of any size, a partition of vessels at a time, with the findings of a single pass.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::{Project, Shown};
use crate::ais::{Part, Partitions, ReadOptions, Span, SpilledTraffic, Summary, Traffic, Vessel, Voyage};
use crate::casebook::Watched;
use crate::detect::{Detector, Surroundings, Window};
use crate::encounters::Encounters;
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

/// Some vessels' traffic, with its findings.
pub struct Partition<'a> {
    pub traffic: &'a Arc<Traffic>,
    pub shown: &'a Shown,
    /// Traffic that has the other vessels of those findings.
    pub others: &'a Traffic,
}

/// Seconds of another vessel's track that are loaded on each side of a finding, which is as much as a report draws.
const OTHERS_MARGIN_S: f64 = 2.0 * 3600.0;

impl PartitionedScoring<'_> {
    pub const USUAL_PARTITION: usize = 3_000_000;

    /// Hands each partition to `visit`, in order of MMSI, with the findings that the project would show in it.
    pub fn run(
        &self,
        project: &Project,
        progress: &Progress,
        mut visit: impl FnMut(Partition, &Progress) -> Result<()>,
    ) -> Result<ScoringSummary> {
        let detector = project.settings.detector;
        let learned = project.learned_for(detector)?;
        let (mut notices, mut hours_under_way) = (BTreeSet::new(), 0.0);
        let mut score = |traffic: Traffic, around: &Around, progress: &Progress| {
            let scores = learned.score(&traffic, detector, &around.surroundings, progress)?;
            notices.extend(scores.notices.iter().cloned());
            hours_under_way += scores.hours_under_way;
            let scores = project.with_rules(&scores, &traffic, Span::ALWAYS).unwrap_or(scores);
            let scores = Arc::new(project.with_verdicts(&scores).unwrap_or(scores));
            let said = (&project.casebook, around.watched.clone());
            let shown = &Shown::new(scores, (&traffic, Span::ALWAYS), &project.settings.thresholds, said);
            let others = around.spilled.as_ref().map(|spilled| spilled.load_vessels(&partners(shown))).transpose()?;
            let traffic = &Arc::new(traffic);
            visit(Partition { traffic, shown, others: others.as_ref().unwrap_or(traffic) }, progress)
        };

        let partitions = Partitions::read(self.paths, &self.options, self.partition, progress)?;
        let summary = if partitions.is_spilled() || self.part.is_some() {
            let (around, sample) = self.survey(project, &partitions, progress)?;
            learned.check_waters(&sample, detector, progress)?;
            let parts = self.part.map_or(1, Part::count);
            progress.stage("Scoring", (partitions.report_count() / parts) as u64);
            let wanted = |mmsi| self.part.is_none_or(|part| part.contains(mmsi));
            partitions.for_each(wanted, progress, |traffic, size| {
                score(traffic, &around, &progress.quiet())?;
                progress.advance(size as u64)
            })?
        } else {
            let (import, failure) = partitions.into_import(progress)?;
            failure.map_or(Ok(()), Err)?;
            import.summary.warnings.iter().for_each(|warning| progress.warn(warning));
            learned.check_waters(&import.traffic, detector, progress)?;
            let surroundings = Surroundings::of(&import.traffic, progress)?;
            let watched = Arc::new(project.casebook.watch_list().among(&import.traffic.vessels));
            score(import.traffic, &Around { surroundings, watched, spilled: None }, progress)?;
            import.summary
        };
        Ok(ScoringSummary { summary, notices: notices.into_iter().collect(), hours_under_way })
    }

    /// A first pass over every vessel, and a second over the time. Also gives a few thousand positions that show where.
    fn survey(&self, project: &Project, partitions: &Partitions, progress: &Progress) -> Result<(Around, Traffic)> {
        let (mut surroundings, mut spilled, mut sample) = (Surroundings::default(), SpilledTraffic::new()?, Vec::new());
        progress.stage("Cleaning", partitions.report_count() as u64);
        let summary = partitions.for_each(
            |_| true,
            progress,
            |traffic, size| {
                surroundings.merge(Surroundings::of_each_vessel(&traffic, Window::WHOLE, &progress.quiet())?);
                spilled.add(&traffic)?;
                let reports = traffic.voyages.iter().flat_map(|voyage| &voyage.reports);
                let few = reports.step_by(partitions.report_count() / 2000 + 1);
                sample.extend(few.map(|&report| Voyage { vessel: 0, reports: vec![report] }));
                progress.advance(size as u64)
            },
        )?;
        partitions.check(&summary)?;
        summary.warnings.iter().for_each(|warning| progress.warn(warning));

        if project.settings.detector == Detector::Combined {
            progress.stage("Looking for ships that met", summary.kept as u64);
            for (span, reports) in spilled.spans(self.partition) {
                let traffic = spilled.load(span.widened(Encounters::MARGIN_S))?;
                surroundings =
                    surroundings.with_encounters(Encounters::of(&traffic, span, span, &progress.quiet())?, span.end);
                progress.advance(reports as u64)?;
            }
        }
        let watched = Arc::new(project.casebook.watch_list().among(spilled.vessels()));
        Ok((
            Around { surroundings, watched, spilled: Some(spilled) },
            Traffic { vessels: vec![Vessel::default()], voyages: sample },
        ))
    }
}

/// What a partition needs to know of the vessels outside it.
struct Around {
    surroundings: Surroundings,
    watched: Arc<Watched>,
    /// `None` where there is only one partition.
    spilled: Option<SpilledTraffic>,
}

/// The second vessel of each finding that has one, with the time for which its track is wanted.
fn partners(shown: &Shown) -> BTreeMap<u64, Span> {
    let mut wanted = BTreeMap::new();
    for (mmsi, finding) in shown.iter().filter_map(|listed| Some((listed.finding.partner()?, listed.finding))) {
        let span = wanted.entry(mmsi).or_insert(Span::NEVER);
        *span = span.joined(finding.span().widened(OTHERS_MARGIN_S));
    }
    wanted
}
