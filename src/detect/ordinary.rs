//! What the combined detector knows of these waters. It needs no training, and can be made again from the history.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ranking::{Basis, Combined, Evidence, Sources};
use super::surroundings::Observations;
use super::{Surroundings, Window};
use crate::ais::{Span, Traffic};
use crate::encounters::{Encounters, UsualPasses};
use crate::error::Result;
use crate::jobs::Progress;
use crate::motion::MotionLog;
use crate::places::{ReceiverCoverage, Wait, WaitingPlaces};

#[derive(Default, Serialize, Deserialize)]
pub struct Ordinary {
    pub waiting: WaitingPlaces,
    passes: UsualPasses,
    pub combined: Combined,
}

/// What a history shows before any signal has read it.
pub struct Survey<'a> {
    history: &'a Traffic,
    uncalibrated: Ordinary,
    surroundings: Surroundings,
}

impl Ordinary {
    pub fn sources<'a>(&'a self, basis: Basis<'a>, surroundings: &'a Surroundings, window: Window) -> Sources<'a> {
        Sources { basis, waiting: &self.waiting, passes: &self.passes, surroundings, window }
    }
}

impl<'a> Survey<'a> {
    pub(super) fn of(
        history: &'a Traffic,
        observe: fn(&MotionLog) -> Observations,
        progress: &Progress,
    ) -> Result<Self> {
        let encounters = Encounters::of(history, Span::ALWAYS, Span::ALWAYS, progress)?;
        let stage = (progress, "Reading each vessel's record");
        let (coverage, vessels) = rayon::join(
            || ReceiverCoverage::of(history),
            || MotionLog::read_each(history, stage, |log| (Wait::all_of(&log), observe(&log))),
        );
        let (waits, observations): (Vec<_>, _) = vessels?.into_iter().unzip();
        let uncalibrated = Ordinary {
            waiting: WaitingPlaces::of(waits.concat(), history, progress)?,
            passes: UsualPasses::of(&encounters.passes),
            combined: Combined::default(),
        };
        let surroundings = Surroundings::new(Arc::new(coverage), observations);
        Ok(Self { history, uncalibrated, surroundings: surroundings.with_encounters(encounters, f64::INFINITY) })
    }

    /// Runs the signals over the history and sets their scales, advancing `progress` by one for each report.
    /// `is_held_out` says which MMSIs no network has been trained on.
    pub fn calibrate(
        self,
        basis: Basis,
        is_held_out: impl Fn(u64) -> bool,
        progress: &Progress,
    ) -> Result<(Ordinary, Evidence)> {
        let sources = self.uncalibrated.sources(basis, &self.surroundings, Window::WHOLE);
        let evidence = Evidence::gather(sources, self.history, progress)?;
        let combined = Combined::calibrate(evidence.clone(), basis.history(), self.history, is_held_out);
        Ok((Ordinary { combined, ..self.uncalibrated }, evidence))
    }
}
