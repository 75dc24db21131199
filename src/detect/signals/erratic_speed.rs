//! Did the vessel keep reporting speeds that its positions contradict? A jammed receiver does.

use super::{Hit, Reads, Rules, Spec, saturating};
use crate::ais::{HEARD_GAP, Report};
use crate::detect::Kind;
use crate::geo::KNOT;
use crate::motion::{CRUISE_WINDOW_S, MotionLog};
use crate::words;

pub const ERRATIC_SPEED: Spec = Spec {
    reads: Reads::Reports(hits),
    look_back: SAME_EVENT_S + CRUISE_WINDOW_S,
    look_ahead: SAME_EVENT_S + CRUISE_WINDOW_S,
    once_in_100_hours: -1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 6, ..Rules::DEFAULT },
};

/// Knots by which a reported speed must pass both the cruising speed and the speed made good.
const EXCESS_KN: f32 = 10.0;
/// Wild speeds nearer in time than this many seconds are one event, if there are so many.
const SAME_EVENT_S: f64 = 2.0 * 3600.0;
const MIN_REPORTS: usize = 4;
/// The speed made good is first multiplied by this, since a bending track understates it.
const MADE_GOOD_MARGIN: f32 = 1.5;
/// An event's size is its count of reports plus its hours. This size scores 0, and at this it levels off.
const SCORE_UNIT: f32 = 10.0;
const MAX_SIZE: f32 = 40.0;

fn hits(log: &MotionLog) -> Vec<Hit> {
    let mut wild: Vec<&Report> = Vec::new();
    for voyage in log.voyages {
        let is_wild = |report: &&Report| {
            let cruise = || log.legs.get(log.entry_at(report.time)).map_or(f32::INFINITY, |leg| leg.cruise);
            let made_good = || {
                let [from, to] = [-0.5, 0.5]
                    .map(|side| voyage.at((report.time + side * HEARD_GAP).clamp(voyage.start(), voyage.end())));
                from.zip(to).map_or(0.0, |(from, to)| from.at.distance(to.at) / (to.time - from.time).max(1.0) / KNOT)
                    as f32
            };
            !report.sog_derived()
                && report.sog > 2.0 * EXCESS_KN
                && report.sog > cruise() + EXCESS_KN
                && report.sog > MADE_GOOD_MARGIN * made_good() + EXCESS_KN
        };
        wild.extend(voyage.reports.iter().filter(is_wild));
    }
    wild.dedup_by(|next, kept| next.time - kept.time < 60.0);
    wild.chunk_by(|a, b| b.time - a.time <= SAME_EVENT_S)
        .filter(|reports| reports.len() >= MIN_REPORTS)
        .map(hit)
        .collect()
}

fn hit(reports: &[&Report]) -> Hit {
    let (first, last) = (reports[0], reports[reports.len() - 1]);
    let fastest = reports.iter().map(|report| report.sog).fold(0.0, f32::max);
    let (count, lasted) = (reports.len(), words::duration(last.time - first.time));
    let reason =
        format!("Reported false speeds of up to {fastest:.0} kn {count} times in {lasted}, which its positions deny");
    let log_score = (saturating(count as f32 + (last.time - first.time) as f32 / 3600.0, MAX_SIZE) / SCORE_UNIT).ln();
    Hit::new(Kind::FalsePosition, [first.time, last.time], reports[count / 2].at, log_score, reason)
}
