//! The project as a whole: its list of findings, its stages, its growth and its file.

mod file;
mod growth;
mod list;
mod logbook;
mod sequences;
mod sharing;
mod stages;

use std::sync::LazyLock;

use super::*;
use crate::ais::{Import, Traffic};
use crate::casebook::{CaseEdit, Verdict};
use crate::detect::Finding;
use crate::jobs::Progress;
use crate::samples::Baltic;
use crate::store::Source;

static TRAINED: LazyLock<Project> = LazyLock::new(|| {
    let mut project = Project::of_traffic(Settings::default(), Baltic::TINY.simulate().traffic);
    let forecaster = &mut project.settings.learn.forecaster;
    (forecaster.hidden, forecaster.max_epochs, forecaster.windows_per_epoch) = (8, 1, 2000);
    project.settings.thresholds.alarm_rate = 20.0;
    project.update(&Progress::default()).unwrap();
    project
});

/// Simulated traffic, so many days after the history.
fn later(days: u32, voyages: usize) -> Traffic {
    let mut traffic = Baltic { seed: days.into(), voyages, ..Baltic::TINY }.simulate().traffic;
    let reports = traffic.voyages.iter_mut().flat_map(|voyage| &mut voyage.reports);
    reports.for_each(|report| report.time += 86_400.0 * f64::from(days));
    traffic
}

impl Project {
    fn add(&mut self, traffic: Traffic, in_history: bool) {
        let (import, source) = (Import { traffic, ..Import::default() }, Source::Files(vec!["simulated.csv".into()]));
        let incoming = self.store.prepare(import, source, &Default::default(), &Progress::default()).unwrap();
        self.edit(Edit::AddBatch { incoming: Box::new(incoming), in_history }).unwrap();
    }

    /// Brings everything up to date, and lists a period.
    fn review(&mut self, period: Period) -> Vec<Finding> {
        self.update(&Progress::default()).and_then(|()| self.show(period, &Progress::default())).unwrap();
        self.shown().iter().map(|listed| Finding { voyage: 0, ..listed.finding.clone() }).collect()
    }

    fn judge(&mut self, finding: &Finding, verdict: Verdict) {
        self.edit(Edit::Casebook(CaseEdit::Judge(Box::new(finding.clone()), Some(verdict)))).unwrap();
    }
}
