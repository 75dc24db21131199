//! Findings from the quick signals, which need no lanes and no training.

use super::combined::{Combined, Evidence, Sources};
use super::{Scores, Surroundings, Window};
use crate::ais::{Span, Traffic};
use crate::baseline::{NeighbourIndex, WaitingPlaces};
use crate::encounters::{Encounters, UsualPasses};
use crate::error::Result;
use crate::jobs::Progress;

/// The traffic is its own history.
pub fn score_untrained(traffic: &Traffic, progress: &Progress) -> Result<Scores> {
    let rest = || -> Result<_> {
        let encounters = Encounters::of(traffic, Span::ALWAYS, Span::ALWAYS, progress)?;
        let (waiting, passes) = (WaitingPlaces::of(traffic, progress)?, UsualPasses::of(&encounters.passes));
        let surroundings =
            Surroundings::for_quick_signals(traffic, progress)?.with_encounters(encounters, f64::INFINITY);
        Ok((waiting, passes, surroundings))
    };
    // Much of the indexing is on one thread, so it goes beside the rest.
    let (rest, history) = rayon::join(rest, || NeighbourIndex::of_places(traffic, &progress.quiet()));
    let ((waiting, passes, surroundings), history) = (&rest?, &history?);
    progress.stage("Looking for the first findings", traffic.report_count() as u64);
    let sources = Sources { forecaster: None, history, waiting, passes, surroundings, window: Window::WHOLE };
    let evidence = Evidence::gather(sources, traffic, progress)?;
    let combined = Combined::calibrate(evidence.clone(), history, traffic, |_| true);
    Ok(combined.score(evidence, history, traffic, |_| f32::NAN))
}
