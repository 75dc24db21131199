//! A vessel's other findings in the whole of the project, whatever period is on show.

use eframe::egui::Ui;

use super::ReviewStep;
use super::inspector::Page;
use crate::ais::{ShipId, Traffic};
use crate::casebook::{Stretch, Verdict};
use crate::detect::{Finding, Thresholds};
use crate::error::Result;
use crate::jobs::Worker;
use crate::project::{Edit, Period};
use crate::revision::Revision;
use crate::ui::{Cx, Message, widgets};
use crate::words;

/// The page lists this many, the latest first.
const MOST_LISTED: usize = 50;
/// Seconds shown on each side of a finding from another period.
const AROUND: f64 = 12.0 * 3600.0;

#[derive(Default)]
pub struct VesselFindings {
    /// The ship, the revisions of the scores and of the casebook's list, and the thresholds.
    asked: Option<(ShipId, [Revision; 2], Thresholds)>,
    worker: Option<Worker<Vec<Finding>>>,
    found: Option<Result<Vec<Finding>>>,
}

impl VesselFindings {
    fn follow(&mut self, cx: &mut Cx, ship: ShipId) {
        let project = cx.project;
        let revisions = [project.revisions().ranking, project.casebook().listing_revision()];
        let wanted = Some((ship, revisions, project.settings.thresholds.clone()));
        if self.asked != wanted {
            let project = project.clone();
            *self = Self {
                asked: wanted,
                worker: Some(cx.spawn(move |progress| project.findings_of(ship, &progress.quiet()))),
                found: None,
            };
        }
        if let Some(found) = self.worker.as_ref().and_then(Worker::poll) {
            (self.worker, self.found) = (None, Some(found));
        }
    }
}

impl ReviewStep {
    pub(super) fn other_findings(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic, ship: ShipId) {
        if ui.link("Open its logbook").on_hover_text("Where it called, what it did and whom it met").clicked() {
            cx.send(Message::ShowVessel(ship));
        }
        self.vessel_findings.follow(cx, ship);
        let all = match &self.vessel_findings.found {
            Some(Ok(all)) => all,
            Some(Err(error)) => return drop(widgets::hint(ui, format!("Its other findings cannot be read: {error}."))),
            None => return drop(widgets::hint(ui, "Looking for its other findings…")),
        };
        let own = self.finding().map(|finding| finding.id);
        let others: Vec<&Finding> = all.iter().filter(|finding| Some(finding.id) != own).collect();
        let what = if own.is_some() { "other finding" } else { "finding" };
        let count = if others.is_empty() { format!("No {what}s") } else { words::counted(others.len(), what) };
        widgets::hint(ui, format!("{count} in this project"));
        let mut chosen = None;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for finding in others.into_iter().take(MOST_LISTED) {
                let mark = match cx.project.casebook().verdict(finding) {
                    Some(Verdict::Confirmed) => "✓ ",
                    Some(Verdict::Dismissed) => "✗ ",
                    None => "",
                };
                let when = words::time_as(finding.start, "%-d %b %Y %H:%M");
                let row = widgets::list_row(ui, false, &format!("{mark}{}", finding.kind.title()), &when);
                let about = format!("{}\n{}", cx.project.explain(finding), cx.project.casebook().note(finding));
                if row.on_hover_text(about.trim_end()).clicked() {
                    chosen = Some(finding.clone());
                }
            }
        });
        ui.separator();
        if let Some(finding) = chosen {
            self.go_to(cx, traffic, finding);
        }
    }

    /// Turns to the finding's own time, if the period on show does not have it.
    pub(super) fn go_to(&mut self, cx: &mut Cx, traffic: &Traffic, finding: Finding) {
        let is_in_period = cx.project.viewed().is_some_and(|view| view.span.overlaps(finding.span()));
        match traffic.voyage_during(finding.ship_id(), finding.span()).filter(|_| is_in_period) {
            Some(voyage) => self.inspect(cx, Finding { voyage, ..finding }),
            None => {
                self.seeking = Some(Stretch::of(&finding));
                self.period.forget_typing();
                cx.edit(Edit::Period(Period::Between(finding.span().widened(AROUND))));
            }
        }
    }

    /// What the analyst has said of this vessel before, with a link to its page.
    pub(super) fn earlier_verdicts(&mut self, ui: &mut Ui, cx: &Cx, finding: &Finding) {
        let (casebook, own) = (cx.project.casebook(), cx.project.casebook().case(finding).map(|case| case.finding.id));
        let others = casebook
            .cases_under(finding.mmsi)
            .iter()
            .filter(|it| it.finding.ship == finding.ship && Some(it.finding.id) != own);
        let counts = [Verdict::Confirmed, Verdict::Dismissed].into_iter().filter_map(|verdict| {
            let count = others.clone().filter(|case| case.verdict == Some(verdict)).count();
            (count > 0).then(|| format!("{count} {verdict}"))
        });
        let counts = counts.collect::<Vec<_>>().join(", ");
        if !counts.is_empty() && ui.link(format!("This vessel's other findings: {counts}")).clicked() {
            self.page = Page::Vessel;
        }
    }
}
