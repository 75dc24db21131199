//! Did the positions stand still, or only creep, while the vessel reported that it was steaming?

use super::{Hit, Reads, Rules, Spec, saturating};
use crate::ais::{HEARD_GAP, Report, is_heard};
use crate::detect::Kind;
use crate::geo::{NAUTICAL_MILE, turn};
use crate::motion::{IMPOSSIBLE_KN, MotionLog, PASSAGE_KN, displacement, velocity};
use crate::words;

pub const FROZEN: Spec = Spec {
    reads: Reads::Reports(hits),
    // One leg on each side shows where it starts and ends.
    look_back: HEARD_GAP,
    look_ahead: HEARD_GAP,
    once_in_100_hours: -1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 7, ..Rules::DEFAULT },
};

/// Seconds that a leg must span, so that a receiver's jitter is small beside it.
const MIN_LEG_S: f64 = 60.0;
/// Positions that cover less than this share of the reported run are creeping, and less than the second are frozen.
const CREEPING_SHARE: f64 = 0.35;
const FROZEN_SHARE: f64 = 0.02;
/// The fewest legs in a row, if they are frozen and if they creep. One may be a report that was sent on twice.
const MIN_LEGS: [usize; 2] = [2, 3];
/// Degrees between two reported courses beyond which the vessel may really have been turning on the spot.
const MAX_TURN_DEG: f64 = 30.0;
/// Metres that the reported speed must have covered, well beyond any error of position.
const MIN_RUN_M: f64 = 0.5 * NAUTICAL_MILE;
/// Knots from which a vessel says that it is steaming. A drifting one stays under this.
const STEAMING_KN: f32 = 0.8 * PASSAGE_KN;
/// An event's size is its miles times its legs, which level off at these. The last is the size that scores 0.
const MAX_MILES: f32 = 10.0;
const MAX_LEGS: f32 = 10.0;
const SCORE_UNIT: f32 = 5.0;

fn hits(log: &MotionLog) -> Vec<Hit> {
    let mut hits = Vec::new();
    for voyage in log.voyages {
        let mut reports = voyage.reports.clone();
        reports.dedup_by(|next, kept| next.time - kept.time < MIN_LEG_S);
        let stuck: Vec<usize> = (0..reports.len() - 1)
            .filter(|&leg| is_stuck(&reports[leg], &reports[leg + 1]) && is_heard(&reports, leg))
            .collect();
        hits.extend(
            stuck.chunk_by(|a, b| a + 1 == *b).filter_map(|legs| hit(&reports[legs[0]..=legs[legs.len() - 1] + 1])),
        );
    }
    hits
}

fn reported_run(from: &Report, to: &Report) -> f64 {
    (velocity(from) + velocity(to)).length() / 2.0 * (to.time - from.time)
}

fn is_stuck(from: &Report, to: &Report) -> bool {
    let steams = |report: &Report| !report.sog_derived() && (STEAMING_KN..IMPOSSIBLE_KN).contains(&report.sog);
    steams(from)
        && steams(to)
        && turn(from.cog.into(), to.cog.into()).abs() < MAX_TURN_DEG
        && displacement(from, to).length() < CREEPING_SHARE * reported_run(from, to)
}

fn hit(reports: &[Report]) -> Option<Hit> {
    let (first, last, legs) = (&reports[0], &reports[reports.len() - 1], reports.len() - 1);
    let run: f64 = reports.array_windows().map(|[from, to]| reported_run(from, to)).sum();
    let moved = first.at.distance(last.at);
    let is_frozen = moved < FROZEN_SHARE * run;
    if run < MIN_RUN_M || legs < MIN_LEGS[usize::from(!is_frozen)] {
        return None;
    }
    let (lasted, action) = (
        words::duration(last.time - first.time),
        if is_frozen { "froze".into() } else { format!("crept {}", words::distance(moved)) },
    );
    let reason = format!(
        "Positions {action} for {lasted}, while the reported speed would have covered {}",
        words::distance(run)
    );
    let log_score =
        (saturating((run / NAUTICAL_MILE) as f32, MAX_MILES) * saturating(legs as f32, MAX_LEGS) / SCORE_UNIT).ln();
    Some(Hit::new(Kind::FalsePosition, [first.time, last.time], first.at, log_score, reason))
}
