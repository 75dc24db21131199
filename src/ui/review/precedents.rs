//! What the analyst's verdicts do to other findings: the offer of a new order or of a zone, and which verdicts moved one.

use eframe::egui::{Frame, Margin, Panel, Ui};

use super::ReviewStep;
use crate::ais::Traffic;
use crate::casebook::{CaseEdit, Verdict, Zone};
use crate::detect::{Finding, FindingId};
use crate::project::{Edit, Project};
use crate::revision::Revision;
use crate::ui::{Command, Cx, widgets};
use crate::words;

/// The Why page names this many verdicts. The export has all that count.
const MOST_NAMED: usize = 6;

/// The zone on offer for a finding. It is kept between frames, since finding it indexes the whole casebook.
#[derive(Default)]
pub struct ZoneOffer {
    made_from: Option<(FindingId, [Revision; 4])>,
    zone: Option<Zone>,
}

impl ZoneOffer {
    fn of(&mut self, project: &Project, finding: &Finding) -> Option<&Zone> {
        let (casebook, revisions) = (project.casebook(), project.revisions());
        let inputs = [casebook.listing_revision(), casebook.verdicts_revision(), revisions.models, revisions.scores];
        let made_from = Some((finding.id, inputs));
        if self.made_from != made_from {
            *self = Self { made_from, zone: project.precedents().zone_for(finding) };
        }
        self.zone.as_ref()
    }
}

impl ReviewStep {
    /// It lies under the rows, so that its coming moves none of them.
    pub(super) fn offer_new_order(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let Some(change) = self.listing.offer.words() else { return };
        let frame = Frame::new().inner_margin(Margin::symmetric(0, 4));
        Panel::bottom("new order").frame(frame).show_separator_line(false).show(ui, |ui| {
            let command = Command::Reorder;
            if widgets::main_button(ui, &format!("{change} · Reorder (R)")).on_hover_text(command.tip()).clicked() {
                cx.run(command);
            }
        });
    }

    pub(super) fn precedents(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic, finding: &Finding) {
        let casebook = cx.project.casebook();
        if casebook.verdict(finding) == Some(Verdict::Dismissed)
            && let Some(zone) = self.zone_offer.of(cx.project, finding).cloned()
        {
            let tip = "Draws a zone round the dismissed findings, which hides those of their kind";
            if widgets::wide_button(ui, "Often dismissed here: mute this place").on_hover_text(tip).clicked() {
                cx.edit(Edit::Casebook(CaseEdit::AddZones(vec![zone])));
            }
        }
        let Some(moved) = &finding.moved else { return };
        for id in moved.dismissed.iter().chain(&moved.confirmed).take(MOST_NAMED) {
            let Some(case) = casebook.cases().find(|case| case.finding.id == *id) else { continue };
            let verdict = case.verdict.map_or("No longer judged".into(), words::capitalised);
            let when = words::time_as(case.finding.start, "%-d %b %Y %H:%M");
            if widgets::list_row(ui, false, &format!("{verdict}: MMSI {}", case.finding.mmsi), &when).clicked() {
                self.go_to(cx, traffic, case.finding.clone());
            }
        }
    }
}
