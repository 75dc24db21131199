//! One vessel's reports, cut into stays and stretches under way. This measures, and `activity` says what they were.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::ais::{Report, Span, by_slot, is_heard};
use crate::geo::{KNOT, LonLat, Xy, turn};
use crate::stats::{median, quantile};

/// Knots under which a vessel may be at rest, since one that swings to its anchor shows a knot or so, and under which
/// it surely is.
const SLOW_KN: f32 = 1.5;
const STILL_KN: f32 = 0.6;
/// Knots from which it is neither trawling nor manoeuvring.
const STEAMING_KN: f32 = 6.0;
/// Seconds of the briefest stay, which is a ferry's call.
const BRIEFEST_STAY_S: f64 = 150.0;
/// Metres across the circle in which the largest ship swings to her anchor.
pub const SWINGING_M: f64 = 900.0;
/// Seconds over which positions are averaged, which takes out the noise of fixes and leaves the swing.
const BLOCK_S: f64 = 1800.0;
/// Metres from block to block beyond which a vessel is drifting: an eighth of a knot.
const DRIFTING_STEP_M: f32 = 120.0;
/// Seconds under which a change of pace is passed over: within a stretch, and at its ends, where a vessel berths.
const BRIEFEST_PACE_S: [f64; 2] = [1200.0, 300.0];
/// Seconds over which a track's straightness is judged.
const STRAIGHT_S: f64 = 3600.0;
/// Degrees between heading and course from which a vessel is not going where it points.
const SIDEWAYS_DEG: f64 = 50.0;
/// Seconds unheard that are no break in what a vessel was doing: under way, and lying in one spot.
const BRIDGED_S: [f64; 2] = [1800.0, 6.0 * 3600.0];
/// The navigational statuses.
const AT_ANCHOR: u8 = 1;
const MOORED: u8 = 5;
const FISHING: u8 = 7;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Spell {
    pub start: f64,
    pub end: f64,
    /// Where it was half way through, or for a stay its median position.
    pub at: LonLat,
    pub motion: Motion,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Motion {
    Stay(Stay),
    Way(Way),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stay {
    /// The median metres between its mean positions in one half hour and the next. A short stay has none.
    pub step: Option<f32>,
    /// Metres from its median position within which it lay nine tenths of the time.
    pub scatter: f32,
    /// Degrees through which its head swung, where it gave headings.
    pub swing: Option<f32>,
    pub says_anchored: bool,
    pub says_moored: bool,
    /// Its knots a few minutes before it came to rest.
    pub approach_knots: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pace {
    Creeping,
    Slow,
    Steaming,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Way {
    pub pace: Pace,
    pub metres: f32,
    /// The share of those that it made good, hour by hour.
    pub straightness: f32,
    pub is_sideways: bool,
    pub says_fishing: bool,
}

impl Spell {
    pub fn span(&self) -> Span {
        Span::new(self.start, self.end)
    }

    pub fn seconds(&self) -> f64 {
        self.end - self.start
    }

    /// The two as one, if the next only goes on with this, as after midnight. The longer one's measures stand.
    pub fn joined(&self, next: &Self) -> Option<Self> {
        let longer = if self.seconds() >= next.seconds() { self } else { next };
        let motion = match (self.motion, next.motion, longer.motion) {
            (Motion::Stay(first), Motion::Stay(_), Motion::Stay(stay)) if self.at.is_within(SWINGING_M, next.at) => {
                Motion::Stay(Stay { approach_knots: first.approach_knots, ..stay })
            }
            (Motion::Way(first), Motion::Way(second), Motion::Way(way)) if first.pace == second.pace => {
                Motion::Way(Way { metres: first.metres + second.metres, ..way })
            }
            _ => return None,
        };
        Some(Self { start: self.start, end: next.end, at: longer.at, motion })
    }
}

/// Whether a gap between two reports is short enough to take what the vessel was doing as going on.
pub fn is_bridged(from: &Report, to: &Report) -> bool {
    let has_stayed = from.sog.max(to.sog) < SLOW_KN && from.at.is_within(0.5 * SWINGING_M, to.at);
    to.time - from.time <= BRIDGED_S[usize::from(has_stayed)]
}

/// In order of time, from reports a few minutes apart or more. The vessel was not heard between two that do not meet.
pub fn spells(samples: &[Report]) -> Vec<Spell> {
    let (mut spells, mut first) = (Vec::new(), 0);
    for last in 0..samples.len() {
        if samples.get(last + 1).is_some_and(|next| is_bridged(&samples[last], next) || is_heard(samples, last)) {
            continue;
        }
        let (run, mut from) = (&samples[first..=last], 0);
        for (range, stay) in stays(run) {
            spells.extend(ways(&run[from..=*range.start()]));
            spells.push(stay);
            from = *range.end();
        }
        spells.extend(ways(&run[from..]));
        if let [only] = run {
            spells.push(if only.sog < SLOW_KN { stay(run, 0..=0) } else { way(run, pace(only.sog)) });
        }
        first = last + 1;
    }
    spells
}

fn knots_between(from: &Report, to: &Report) -> f32 {
    (Xy::between(from.at, to.at).length() / (to.time - from.time) / KNOT) as f32
}

/// Its reported speed, or less if its positions on both sides show that to be noise.
fn knots_at(run: &[Report], index: usize) -> f32 {
    match run.get(index.wrapping_sub(1)..index + 2) {
        Some([before, own, after]) if own.sog >= STILL_KN => {
            let moved = knots_between(before, own).max(knots_between(own, after));
            if moved < STILL_KN && after.time - before.time < BLOCK_S { moved } else { own.sog }
        }
        _ => run[index].sog,
    }
}

fn stays(run: &[Report]) -> Vec<(RangeInclusive<usize>, Spell)> {
    let knots: Vec<f32> = (0..run.len()).map(|index| knots_at(run, index)).collect();
    let (mut stays, mut first) = (Vec::new(), 0);
    while first < run.len() {
        if knots[first] >= STILL_KN {
            first += 1;
            continue;
        }
        let is_near = |index: &usize| {
            knots[*index] < SLOW_KN && Xy::between(run[first].at, run[*index].at).length() <= SWINGING_M
        };
        let last =
            (first..run.len()).take_while(is_near).filter(|&index| knots[index] < STILL_KN).last().unwrap_or(first);
        if run[last].time - run[first].time >= BRIEFEST_STAY_S {
            let spell = stay(run, first..=last);
            let has_stayed = match spell.motion {
                Motion::Stay(Stay { step: Some(step), .. }) => step < DRIFTING_STEP_M,
                _ => Xy::between(run[first].at, run[last].at).length() < 2.0 * f64::from(DRIFTING_STEP_M),
            };
            stays.extend(has_stayed.then_some((first..=last, spell)));
        }
        first = last + 1;
    }
    stays
}

fn median_position(reports: &[Report]) -> LonLat {
    let offsets: Vec<Xy> = reports.iter().map(|report| Xy::between(reports[0].at, report.at)).collect();
    let [east, north] = [median(offsets.iter().map(|offset| offset.x)), median(offsets.iter().map(|offset| offset.y))];
    reports[0].at.moved([east.unwrap_or(0.0), north.unwrap_or(0.0)])
}

fn is_mostly(reports: &[Report], test: impl Fn(&Report) -> bool) -> bool {
    2 * reports.iter().filter(|report| test(report)).count() > reports.len()
}

fn stay(run: &[Report], range: RangeInclusive<usize>) -> Spell {
    /// Blocks that it takes to show a step, and seconds before a stay at which its approach is read.
    const LEAST_BLOCKS: usize = 3;
    const APPROACH_S: f64 = 400.0;
    let (before, reports) = (&run[..*range.start()], &run[range]);
    let (start, at) = (reports[0].time, median_position(reports));
    let blocks: Vec<(i64, LonLat)> =
        by_slot(reports, BLOCK_S).map(|(slot, block)| (slot, median_position(block))).collect();
    // A vessel that is heard seldom drifts further between two reports, but swings no further.
    let steps =
        blocks.array_windows().map(|[from, to]| Xy::between(from.1, to.1).length() as f32 / (to.0 - from.0) as f32);
    let mut distances: Vec<f32> = reports.iter().map(|report| Xy::between(at, report.at).length() as f32).collect();
    let approach = before.iter().rev().take_while(|report| start - report.time <= APPROACH_S);
    let stay = Stay {
        step: median(steps).filter(|_| blocks.len() >= LEAST_BLOCKS).map(|metres| (10.0 * metres).round() / 10.0),
        scatter: quantile(&mut distances, 0.9).unwrap_or(0.0).round(),
        swing: swing(reports),
        says_anchored: is_mostly(reports, |report| report.status == Some(AT_ANCHOR)),
        says_moored: is_mostly(reports, |report| report.status == Some(MOORED)),
        approach_knots: approach.map(|report| report.sog).fold(0.0, f32::max),
    };
    Spell { start, end: reports[reports.len() - 1].time, at: at.rounded(), motion: Motion::Stay(stay) }
}

/// Leaves out a tenth of the headings on each side, which are those of turning on arrival and departure.
fn swing(reports: &[Report]) -> Option<f32> {
    let headings: Vec<f64> = reports.iter().filter_map(|report| report.heading.map(f64::from)).collect();
    let middle =
        *headings.get(headings.len() / 2).filter(|_| headings.len() > 2 && 2 * headings.len() > reports.len())?;
    let mut turns: Vec<f64> = headings.into_iter().map(|heading| turn(middle, heading)).collect();
    Some((quantile(&mut turns, 0.9)? - quantile(&mut turns, 0.1)?) as f32)
}

fn pace(knots: f32) -> Pace {
    match knots {
        ..SLOW_KN => Pace::Creeping,
        ..STEAMING_KN => Pace::Slow,
        _ => Pace::Steaming,
    }
}

/// The stretches at one pace between two stays.
fn ways(run: &[Report]) -> Vec<Spell> {
    let paces: Vec<Pace> = run.array_windows().map(|[from, to]| pace(0.5 * (from.sog + to.sog))).collect();
    let (mut stretches, mut first) = (Vec::<(Pace, usize, usize)>::new(), 0);
    for same in paces.chunk_by(|a, b| a == b) {
        let last = first + same.len();
        let is_brief = |from: usize, to: usize| {
            run[to].time - run[from].time < BRIEFEST_PACE_S[usize::from(from == 0 || to == paces.len())]
        };
        match stretches.last_mut() {
            Some(open) if open.0 == same[0] || is_brief(first, last) => open.2 = last,
            Some(open) if is_brief(open.1, open.2) => (open.0, open.2) = (same[0], last),
            _ => stretches.push((same[0], first, last)),
        }
        first = last;
    }
    let spell = |(_, first, last): (Pace, usize, usize)| {
        let reports = &run[first..=last];
        way(reports, pace(median(reports.array_windows().map(|[from, to]| 0.5 * (from.sog + to.sog))).unwrap_or(0.0)))
    };
    stretches.into_iter().map(spell).collect()
}

pub fn metres_sailed(reports: &[Report]) -> f64 {
    reports.array_windows().map(|[from, to]| Xy::between(from.at, to.at).length()).sum()
}

fn way(reports: &[Report], pace: Pace) -> Spell {
    let (metres, mut made_good, mut from) = (metres_sailed(reports), 0.0, 0);
    for to in 1..reports.len() {
        // One leg alone is always straight.
        if reports[to].time - reports[from].time >= STRAIGHT_S && to - from > 2 || to + 1 == reports.len() {
            made_good += Xy::between(reports[from].at, reports[to].at).length();
            from = to;
        }
    }
    let is_sideways = |report: &Report| {
        report.heading.is_some_and(|heading| turn(heading.into(), report.cog.into()).abs() >= SIDEWAYS_DEG)
    };
    let way = Way {
        pace,
        metres: metres.round() as f32,
        straightness: if metres > 0.0 { (100.0 * made_good / metres).round() as f32 / 100.0 } else { 1.0 },
        is_sideways: is_mostly(reports, is_sideways),
        says_fishing: is_mostly(reports, |report| report.status == Some(FISHING)),
    };
    let (start, end) = (reports[0].time, reports[reports.len() - 1].time);
    Spell { start, end, at: reports[reports.len() / 2].at.rounded(), motion: Motion::Way(way) }
}
