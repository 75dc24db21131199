//! The listed findings on the map.

use eframe::egui::{Align2, Pos2, Stroke, vec2};

use super::ReviewStep;
use super::overlay::{MOST_STRETCHES, sketch};
use crate::ais::Traffic;
use crate::casebook::Verdict;
use crate::ui::Cx;
use crate::ui::map::{Canvas, Symbol, colour};
use crate::ui::theme::{self, tokens};

/// The map marks this many of the listed findings that are in view.
const MOST_MARKED: usize = 1000;
/// So many markers have their rank, if it has two digits at most. The rest are dots.
const NUMBERED: usize = 20;

/// A marker as the pointer finds it.
pub struct Mark {
    /// The first row that it stands for, and how many more there are.
    pub row: usize,
    pub more: usize,
    pub centre: Pos2,
}

impl ReviewStep {
    pub(super) fn paint_findings(&self, canvas: &mut Canvas, cx: &Cx, traffic: &Traffic) -> Vec<Mark> {
        let (area, flagged, paper) = (canvas.area(), colour(canvas.palette.flagged), colour(canvas.palette.paper));
        let in_view = self.listing.iter().enumerate().filter(|(_, listed)| area.contains(listed.finding.at));
        let in_view: Vec<_> = in_view.filter(|(row, _)| self.row != Some(*row)).take(MOST_MARKED).collect();
        let markers = canvas.markers(in_view.iter().map(|(_, listed)| listed.finding.at));
        let withdrawn = cx.project.live().filter(|_| cx.is_live()).map(|live| &live.withdrawn);
        let fade = if self.subject.is_some() { 0.4 } else { 1.0 };
        for (marker, _) in markers.iter().take(MOST_STRETCHES) {
            let finding = in_view[marker.first].1.finding;
            canvas
                .track(&sketch(traffic, finding.voyage, finding), Stroke::new(1.5, flagged.gamma_multiply(0.8 * fade)));
        }
        for (order, &(marker, [place, centre])) in markers.iter().enumerate().rev() {
            let (listed, painter) = (in_view[marker.first].1, &canvas.painter);
            let fill = match cx.project.casebook().verdict(listed.finding) {
                None if withdrawn.is_some_and(|ids| ids.contains(&listed.finding.id)) => colour(canvas.palette.outlier),
                None => flagged,
                Some(Verdict::Confirmed) => tokens(canvas.ui).good,
                Some(Verdict::Dismissed) => colour(canvas.palette.outlier),
            };
            let fill = fill.lerp_to_gamma(paper, 0.5 * (1.0 - fade));
            if place != centre {
                painter.line_segment([place, centre], Stroke::new(1.0, fill));
                painter.circle_filled(place, 2.0, fill);
            }
            if order < NUMBERED && listed.rank < 100 {
                painter.circle(centre, 9.0, fill, Stroke::new(1.0, paper));
                painter.text(centre, Align2::CENTER_CENTER, listed.rank, theme::bold(10.0), paper);
                if marker.more > 0 {
                    let count = painter.layout_no_wrap(format!("+{}", marker.more), theme::bold(8.5), fill);
                    let plate =
                        Align2::LEFT_BOTTOM.anchor_size(centre + vec2(5.0, -4.0), count.size() + vec2(4.0, 0.0));
                    painter.rect_filled(plate, 5.0, paper);
                    painter.galley(plate.min + vec2(2.0, 0.0), count, fill);
                }
            } else {
                painter.circle(centre, 3.5, fill, Stroke::new(1.0, paper));
                if marker.more > 0 {
                    painter.circle_stroke(centre, 6.0, Stroke::new(1.0, fill));
                }
            }
        }
        if !in_view.is_empty() {
            canvas.legend(Symbol::Dot(flagged), "Finding, by rank");
        }
        if markers.iter().any(|(marker, _)| marker.more > 0) {
            canvas.legend(Symbol::Ring(flagged), "Several, until you zoom in");
        }
        let mark = |(marker, [_, centre]): (crate::chart::Marker, [Pos2; 2])| Mark {
            row: in_view[marker.first].0,
            more: marker.more,
            centre,
        };
        markers.into_iter().map(mark).collect()
    }
}
