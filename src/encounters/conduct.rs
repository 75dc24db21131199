//! What one ship did just before a pass, and just after it.

use crate::ais::{Report, Voyage};
use crate::geo::turn;
use crate::motion::STEADY_PACE;

/// The approach is the last report this many seconds or more before the pass, so before any impact.
const APPROACH_S: f64 = 30.0;
/// Seconds before that over which its steadiness is judged, in steps of so many.
pub const RUN_UP_S: f64 = 1200.0;
const STEP_S: f64 = 120.0;
/// Degrees in a step beyond which it was manoeuvring.
const STEADY_TURN_DEG: f64 = 25.0;
/// Steps added to those heard, so that a few steady minutes prove little.
const PRIOR_STEPS: f32 = 1.0;
/// Seconds after the pass in which an impact shows, and in which a ship stops or turns back.
const SOON_S: f64 = 180.0;
pub const AFTERMATH_S: f64 = 900.0;
/// Knots under which a course says nothing.
const STEERAGE_KN: f32 = 2.0;
/// A ship has vanished if it is unheard for this many seconds, and so many times its longest gap before.
const VANISHED_S: f64 = 600.0;
const VANISHED_GAPS: f64 = 4.0;
/// Reports in the run-up that show how well it was heard.
const LEAST_REPORTS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conduct {
    pub approach: Report,
    /// The share of the run-up in which it held its course, at about the speed of its approach.
    pub steadiness: f32,
    /// Degrees by which it altered from two minutes before the pass to a minute after.
    pub swerve: f32,
    /// Its least and its greatest knots soon after.
    pub soon: [f32; 2],
    /// Its least knots, and its greatest change of course, in the aftermath.
    pub slowest: f32,
    pub turned: f32,
    /// Seconds from the pass to its nearest report.
    pub unseen: f64,
    /// Seconds from the pass to its last report in the aftermath.
    pub heard_for: f64,
    /// It was then unheard for far longer than it had been before.
    pub vanished: bool,
    /// The report after that, if the voyage has one.
    pub resumed: Option<Report>,
}

impl Conduct {
    /// The voyage must have begun by the time of the pass.
    pub fn of(voyage: &Voyage, time: f64) -> Self {
        let reports = &voyage.reports;
        let last_by = |time: f64| reports.partition_point(|report| report.time <= time).saturating_sub(1);
        let approach = reports[last_by(time - APPROACH_S)];
        let altered = |from: &Report, to: &Report| {
            if from.sog.min(to.sog) < STEERAGE_KN { 0.0 } else { turn(from.cog.into(), to.cog.into()).abs() as f32 }
        };

        let steps = (0..(RUN_UP_S / STEP_S) as u32).map(|step| approach.time - f64::from(step) * STEP_S);
        let steps = steps.filter_map(|time| Some((voyage.at(time - STEP_S)?, voyage.at(time)?)));
        let (heard, steady) = steps.fold((PRIOR_STEPS, 0.0), |(heard, steady), (from, to)| {
            let is_steady = STEADY_PACE * from.sog.max(approach.sog) <= from.sog.min(approach.sog)
                && turn(from.cog.into(), to.cog.into()).abs() < STEADY_TURN_DEG;
            (heard + 1.0, steady + f32::from(u8::from(is_steady)))
        });

        let after = voyage.between(time, time + AFTERMATH_S);
        // A ship that is seldom heard has its next report instead.
        let soon = &after[..after.partition_point(|report| report.time <= time + SOON_S).max(1).min(after.len())];
        let speeds = |reports: &[Report]| {
            let all = reports.iter().map(|report| report.sog);
            [all.clone().fold(approach.sog, f32::min), all.fold(approach.sog, f32::max)]
        };

        let last = last_by(time + AFTERMATH_S);
        let run_up = voyage.between(time - RUN_UP_S, time);
        let longest_gap = run_up.array_windows().map(|[a, b]| b.time - a.time).reduce(f64::max);
        let unheard = reports.get(last + 1).map_or(f64::INFINITY, |next| next.time - reports[last].time);
        let heard_for = reports[last].time - time;
        Self {
            approach,
            steadiness: steady / heard,
            swerve: altered(&reports[last_by(time - STEP_S)], &reports[last_by(time + 0.5 * STEP_S)]),
            soon: speeds(soon),
            slowest: speeds(after)[0],
            turned: after.iter().map(|report| altered(&approach, report)).fold(0.0, f32::max),
            unseen: reports[last_by(time)..]
                .iter()
                .take(2)
                .map(|it| (it.time - time).abs())
                .fold(f64::INFINITY, f64::min),
            heard_for,
            resumed: reports.get(last + 1).copied(),
            vanished: heard_for < AFTERMATH_S - 0.5 * VANISHED_S
                && run_up.len() >= LEAST_REPORTS
                && longest_gap.is_some_and(|gap| unheard >= VANISHED_S.max(VANISHED_GAPS * gap)),
        }
    }
}
