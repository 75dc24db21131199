//! A review desk whose findings are known in advance.

use super::{Window, trained_project};
use crate::ais::{Span, Traffic};
use crate::casebook::Verdict;
use crate::detect::{Detector, Finding, Kind, Scores};
use crate::project::Project;
use crate::ui::Command;

/// Ten minutes in the middle of a voyage.
pub fn finding_in(traffic: &Traffic, index: usize, kind: Kind, rate: f64) -> Finding {
    let voyage = &traffic.voyages[index];
    let (start, vessel) = (((voyage.start() + voyage.end()) / 120.0).round() * 60.0, traffic.vessel_of(voyage));
    let (span, at) = (Span::new(start, start + 600.0), voyage.at(start + 300.0).unwrap().at);
    Finding {
        rate,
        value: 0.5,
        reason: format!("Reason at rate {rate}"),
        contributions: vec![(kind, 3.0), (Kind::Turning, 1.0)],
        epistemic: Some(2.5),
        ..Finding::new(Detector::Combined, kind, (vessel, index), span, at)
    }
}

/// Six findings of six vessels, at rates from 1 to 6. Odd ranks are silences, and even ones unexpected courses.
pub fn project() -> (Project, Vec<Finding>) {
    let mut project = trained_project();
    let traffic = project.traffic().unwrap().clone();
    let mut long: Vec<usize> =
        (0..traffic.voyages.len()).filter(|&i| traffic.voyages[i].hours_under_way() > 1.2).collect();
    long.dedup_by_key(|&mut i| traffic.voyages[i].vessel);
    let spread = long.iter().step_by(long.len() / 6).zip(1..=6_u8);
    let kind = |rank: u8| if rank % 2 == 1 { Kind::Silence } else { Kind::Course };
    let findings: Vec<Finding> = spread.map(|(&i, rank)| finding_in(&traffic, i, kind(rank), rank.into())).collect();
    let notices = vec!["No vessel was heard for 20 min".into()];
    project.set_scores(Scores { findings: findings.clone(), notices, hours_under_way: 100.0, ..Scores::default() });
    (project, findings)
}

pub fn reviewing(project: Project) -> Window {
    let mut window = Window::with(project);
    window.command(Command::ShowReview);
    window
}

pub fn open() -> (Window, Vec<Finding>) {
    let (project, findings) = project();
    (reviewing(project), findings)
}

impl Window {
    /// The ranks of the rows on show, from the top.
    pub fn ranks(&self) -> Vec<usize> {
        let rank = |text: String| text.strip_prefix("Finding ")?.split_once(':')?.0.parse().ok();
        self.texts().into_iter().filter_map(rank).collect()
    }

    pub fn verdict(&self, finding: &Finding) -> Option<Verdict> {
        self.project().casebook().verdict(finding)
    }

    pub fn name_of(&self, finding: &Finding) -> String {
        let traffic = self.project().traffic().unwrap();
        traffic.vessel_of(&traffic.voyages[finding.voyage]).label()
    }

    /// The first text that begins so.
    #[track_caller]
    pub fn text(&self, beginning: &str) -> String {
        self.expect(beginning);
        self.texts().into_iter().find(|text| text.starts_with(beginning)).unwrap()
    }
}
