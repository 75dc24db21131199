//! Findings from the quick signals, which need no lanes and no training.

use super::Scores;
use super::ordinary::Survey;
use super::ranking::Basis;
use super::surroundings::Observations;
use crate::ais::Traffic;
use crate::baseline::NeighbourIndex;
use crate::error::Result;
use crate::jobs::Progress;

/// The traffic is its own history.
pub fn score_untrained(traffic: &Traffic, progress: &Progress) -> Result<Scores> {
    // Much of the indexing is on one thread, so it goes beside the survey.
    let (survey, history) = rayon::join(
        || Survey::of(traffic, Observations::quick, progress),
        || NeighbourIndex::of_places(traffic, &progress.quiet()),
    );
    let (survey, history) = (survey?, &history?);
    progress.stage("Looking for the first findings", traffic.report_count() as u64);
    let (ordinary, evidence) = survey.calibrate(Basis::Untrained(history), |_| true, progress)?;
    Ok(ordinary.combined.score(evidence, history, traffic, |_| f32::NAN))
}
