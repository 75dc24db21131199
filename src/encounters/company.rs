//! Two ships that lie or move together.

use super::Pair;
use super::search::{Block, MOST_NEIGHBOURS};
use crate::ais::{Span, Step, Voyage};
use crate::geo::{Grid, LonLat, Xy};

/// Ships are compared once in this many slots, which is ten minutes.
const EVERY_SLOTS: i64 = 5;
/// Metres within which two are together, as in Global Fishing Watch's rule.
const TOGETHER_M: f64 = 500.0;
/// Knots by which their velocities may differ.
const RELATIVE_KN: f64 = 2.0;
/// With more ships than this together, it is a harbour, an anchorage or a fleet.
const MOST_TOGETHER: usize = 4;
/// Seconds between reports that still place a ship under way, and one that makes under so many knots.
const LONGEST_GAP_S: [f32; 2] = [1200.0, 3.0 * 3600.0];
const SLOW_KN: f32 = 4.0;
/// Seconds for which they may be apart or unheard, and still be in one company.
const LONGEST_BREAK_S: f64 = 1800.0;
/// Seconds of the briefest company that is kept.
const BRIEFEST_S: f64 = 1200.0;
/// They came from apart, or parted, if they were so many metres apart at one of these seconds before or after.
const APART_M: f64 = 1500.0;
pub const APART_S: [f64; 2] = [1200.0, 3000.0];
/// The statuses "at anchor" and "moored".
const SECURED: [u8; 2] = [1, 5];

#[derive(Debug, Clone, PartialEq)]
pub struct Company {
    pub ships: Pair,
    pub span: Span,
    /// Where it began.
    pub at: LonLat,
    /// Whether they were seen well apart before it, and after it.
    pub apart: [bool; 2],
    /// How often they were compared, and sums over those times. Whole numbers add up alike in any grouping.
    samples: u32,
    metres: u64,
    tenths_of_knots: u64,
    secured: u32,
}

impl Company {
    /// The mean metres between their positions.
    pub fn range(&self) -> f64 {
        self.metres as f64 / f64::from(self.samples)
    }

    /// Their mean speed.
    pub fn knots(&self) -> f64 {
        0.1 * self.tenths_of_knots as f64 / f64::from(self.samples)
    }

    /// The share of the time in which either said that it was at anchor or moored.
    pub fn secured_share(&self) -> f64 {
        f64::from(self.secured) / f64::from(self.samples)
    }

    /// Whether it is long enough to keep, or may yet become so with what follows a time.
    pub(super) fn may_matter(&self, searched_until: f64) -> bool {
        self.span.seconds() >= BRIEFEST_S || self.span.end + LONGEST_BREAK_S >= searched_until
    }
}

/// Makes one of each run of the same two ships.
pub(super) fn join(companies: &mut Vec<Company>) {
    let ids = |company: &Company| [company.ships[0].id(), company.ships[1].id()];
    companies.sort_by(|a, b| ids(a).cmp(&ids(b)).then(a.span.start.total_cmp(&b.span.start)));
    companies.dedup_by(|later, run| {
        let goes_on = ids(later) == ids(run) && later.span.start - run.span.end <= LONGEST_BREAK_S;
        if goes_on {
            (run.span.end, run.apart[1]) = (later.span.end, later.apart[1]);
            run.samples += later.samples;
            run.metres += later.metres;
            run.tenths_of_knots += later.tenths_of_knots;
            run.secured += later.secured;
        }
        goes_on
    });
}

fn placed(voyage: &Voyage, time: f64) -> Option<Step> {
    let is_placed = |step: &Step| step.gap <= LONGEST_GAP_S[usize::from(step.sog < SLOW_KN)];
    voyage.at(time).filter(|step| is_placed(step) && (step.gap <= LONGEST_GAP_S[0] || voyage.is_heard_at(time)))
}

pub(super) fn in_block(block: &Block) -> Vec<Company> {
    let mut companies = Vec::new();
    for steps in block.at_each(block.slots.clone().filter(|slot| slot % EVERY_SLOTS == 0), placed) {
        let heard = || steps.iter().enumerate().filter_map(|(ship, step)| Some((ship, (*step)?)));
        let grid = Grid::new(2.0 * TOGETHER_M, heard().map(|(ship, step)| (ship, step.at)));
        let knots = |step: &Step| Xy::heading(step.cog) * f64::from(step.sog);
        for (one, own) in heard() {
            let near = grid.near(own.at, TOGETHER_M).take(MOST_NEIGHBOURS).filter_map(|it| Some((it, steps[it]?)));
            let together = near.filter(|(_, theirs)| {
                Xy::between(own.at, theirs.at).length() <= TOGETHER_M
                    && (knots(&own) - knots(theirs)).length() <= RELATIVE_KN
            });
            let together: Vec<_> = together.take(MOST_TOGETHER + 1).collect();
            for (other, theirs) in together.iter().filter(|it| together.len() <= MOST_TOGETHER && it.0 > one) {
                companies.extend(block.pair(one, *other).map(|pair| sample(block, pair, [&own, theirs])));
            }
        }
    }
    join(&mut companies);
    companies
}

fn sample(block: &Block, pair: [usize; 2], [own, theirs]: [&Step; 2]) -> Company {
    let (time, voyages) = (own.time, pair.map(|ship| block.voyages[ship]));
    let were_apart = |side: f64| {
        let range = |time| Some(voyages[0].at(time)?.at.distance(voyages[1].at(time)?.at));
        APART_S.iter().any(|seconds| range(time + side * seconds).is_some_and(|metres| metres >= APART_M))
    };
    let is_secured = |voyage: &&Voyage| {
        let last = &voyage.reports[voyage.reports.partition_point(|report| report.time <= time).saturating_sub(1)];
        last.status.is_some_and(|status| SECURED.contains(&status))
    };
    Company {
        ships: pair.map(|ship| block.vessels[ship].clone()),
        span: Span::new(time, time),
        at: own.at.towards(theirs.at, 0.5),
        apart: [-1.0, 1.0].map(were_apart),
        samples: 1,
        metres: own.at.distance(theirs.at).round() as u64,
        tenths_of_knots: (5.0 * (own.sog + theirs.sog)).round() as u64,
        secured: voyages.iter().any(is_secured).into(),
    }
}
