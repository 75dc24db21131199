//! Which legs of a voyage are in which zones.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::ais::{Report, Span, Voyage, is_heard};
use crate::casebook::{Zone, ZoneIndex};
use crate::geo::{Bounds, LonLat, unwrapped};

/// Legs that are tested together, since most stretches of a voyage are near no edge.
const STRETCH_LEGS: usize = 32;
/// Seconds for which a ship may leave a zone, as when it weaves along the side, and still be on one visit.
const LONGEST_BREAK_S: f64 = 180.0;

/// One stay in a zone.
pub struct Visit<'a> {
    pub zone: &'a Zone,
    /// From the start of its first leg there to the end of its last.
    pub reports: &'a [Report],
    /// When it crossed one of the zone's lines.
    pub crossings: Vec<f64>,
}

impl Visit<'_> {
    pub fn span(&self) -> Span {
        Span::new(self.reports[0].time, self.reports[self.reports.len() - 1].time)
    }

    pub fn middle(&self) -> LonLat {
        self.reports[(self.reports.len() - 1) / 2].at.towards(self.reports[self.reports.len() / 2].at, 0.5)
    }
}

/// A leg that is in a zone, by the index of its first report.
struct LegInside {
    leg: usize,
    crosses_line: bool,
}

/// A voyage's stays in the zones that are in the index.
pub fn visits<'a>(voyage: &'a Voyage, zones: &'a [Arc<Zone>], index: &ZoneIndex) -> Vec<Visit<'a>> {
    let reports = &voyage.reports;
    let mut by_zone = BTreeMap::<usize, Vec<LegInside>>::new();
    for first in (0..reports.len() - 1).step_by(STRETCH_LEGS) {
        let legs = first..(first + STRETCH_LEGS).min(reports.len() - 1);
        let bounds = Bounds::around(unwrapped(reports[first..=legs.end].iter().map(|report| report.at)));
        for number in index.meeting(bounds) {
            let (region, reach) = (&zones[number].region, zones[number].reach());
            let is_near_an_edge = region.may_have_edge_near(bounds, reach);
            let mut is_enclosed = region.encloses(reports[first].at);
            if !is_near_an_edge && !is_enclosed {
                continue;
            }
            for leg in legs.clone() {
                let ends = [reports[leg].at, reports[leg + 1].at];
                let contact = if is_near_an_edge { region.contact(ends, reach) } else { Default::default() };
                if (is_enclosed || contact.meets_side || contact.is_along_line) && is_heard(reports, leg) {
                    by_zone.entry(number).or_default().push(LegInside { leg, crosses_line: contact.crosses_line });
                }
                if contact.meets_side {
                    is_enclosed = region.encloses(ends[1]);
                }
            }
        }
    }
    let goes_on = |a: &LegInside, b: &LegInside| reports[b.leg].time - reports[a.leg + 1].time <= LONGEST_BREAK_S;
    let visits = by_zone.iter().flat_map(|(&number, legs)| {
        legs.chunk_by(goes_on).map(move |stay| Visit {
            zone: &zones[number],
            reports: &reports[stay[0].leg..=stay[stay.len() - 1].leg + 1],
            crossings: stay
                .iter()
                .filter(|inside| inside.crosses_line)
                .map(|inside| reports[inside.leg].time)
                .collect(),
        })
    });
    visits.collect()
}
