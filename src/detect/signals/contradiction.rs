//! Do the positions go where the reported speed and course lead?
//!
//! The difference between the two wanders slowly when both are true. A step in its running median is a finding;
//! single late or wild reports do not move a median.

use super::{Hit, Reads, Rules, Signal, Spec, Steadiness, VesselContext, events, saturating};
use crate::ais::{HEARD_GAP, Report, UNDER_WAY};
use crate::detect::Kind;
use crate::geo::{KNOT, LonLat, turn};
use crate::motion::MotionLog;
use crate::stats::{median, quantile};
use crate::words;

pub const SIDEWAYS: Spec = Spec {
    reads: Reads::Reports(|log| hits(log, ACROSS)),
    look_back: Steadiness::LOOK_BACK_S,
    look_ahead: Steadiness::LOOK_AHEAD_S,
    once_in_100_hours: -1.1,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 5, reweigh: for_steadiness, ..Rules::DEFAULT },
};
/// Late reports look just like this. So it has a small share, and many vessels at once are not taken for interference.
pub const LENGTHWAYS: Spec = Spec {
    reads: Reads::Vessel(|context| hits(context.log, ALONG)),
    look_back: Steadiness::LOOK_BACK_S,
    look_ahead: Steadiness::LOOK_AHEAD_S,
    once_in_100_hours: -0.5,
    slope: 0.5,
    share: 0.25,
    rules: Rules { reweigh: for_steadiness, is_slow: true, ..Rules::DEFAULT },
};

const ALONG: usize = 0;
const ACROSS: usize = 1;
/// Along the track, reports run late for minutes on end, so only a lasting step counts. Across it, the spans find sharp
/// jumps, quick drags and slow ones.
const SPANS: [&[Span]; 2] =
    [&[Span::level(2400.0)], &[Span { seconds: 420.0, is_detrended: true }, Span::level(420.0), Span::level(900.0)]];
/// Metres of displacement that a poor fix or an antenna's place on a turning hull can explain.
const NOISE_FLOOR_M: f64 = 150.0;
/// Multiples of the noise at which the score levels off, by axis. Along the track a larger step is only a later report.
const MAX_NOISE_RATIOS: [f32; 2] = [2.0, 10.0];
/// Reports can arrive this many seconds late.
const MAX_DELAY_S: f64 = 1200.0;
/// Metres along the track between two reports, beyond the distance run, that count as a leap.
const LEAP_M: f64 = 500.0;
/// The displaced stretch is followed for this many seconds, to see whether the positions come back.
const FOLLOWED_S: f64 = 3600.0;
/// The exponent of the vessel's steadiness. Manoeuvres between reports look like contradictions.
const STEADINESS_EXPONENT: f32 = 0.5;
/// A span is tried every minute, and a minute less often for each so many seconds of its length.
const SPAN_PER_STRIDE_S: f64 = 600.0;
/// Below this speed, a vessel has no course to be off.
const MOVING_KN: f64 = 1.0;
/// The vessel's noise is a multiple of a low quantile of its steps, so that a long incident in a short voyage is not
/// taken for noise.
const NOISE_QUANTILE: f64 = 0.3;
const NOISE_PER_QUANTILE: f64 = 3.0;
/// A step counts from so many times that noise.
const MIN_SIGNAL_TO_NOISE: f64 = 3.0;
/// The share of its run that a vessel may stray unseen over a leg of [`HEARD_GAP`]. It grows with the square of the
/// time, up to that of turning straight back.
const UNSEEN_SHARE: f64 = 0.15;
const MAX_UNSEEN_SHARE: f64 = 2.0;
/// The share of a change of velocity that averaging the two ends of a leg may miss.
const VELOCITY_CHANGE_SHARE: f64 = 0.3;
/// For its median to hold, each side of a step needs a report in every so many seconds, and at least so many.
const MAX_SPACING_S: f64 = 240.0;
const MIN_MINUTES: f64 = 3.0;
/// Seconds by which any report may be late, as allowed for along the track and across it.
const USUAL_DELAY_S: [f64; 2] = [300.0, 60.0];
/// The error of a reported course, about 2°, through which a late report shows sideways.
const COURSE_ERROR_RAD: f64 = 0.03;
/// The shares of a step at which it is taken to begin and to be complete.
const STEP_BEGUN: f64 = 0.2;
const STEP_DONE: f64 = 0.8;

/// What is compared on either side of a step.
#[derive(Clone, Copy)]
struct Span {
    seconds: f64,
    /// The steady wander that a compass error gives is taken out, which leaves only what is sudden.
    is_detrended: bool,
}

impl Span {
    const fn level(seconds: f64) -> Self {
        Self { seconds, is_detrended: false }
    }
}

/// One minute's reports.
struct Minute {
    time: f64,
    at: LonLat,
    sog: f64,
    cog: f64,
    /// Position less integrated velocity, in metres east and north.
    offset: [f64; 2],
    /// A running total of the metres that unseen manoeuvres between reports could explain.
    allowance: f64,
    /// A running count of leaps along the track.
    leaps: u32,
}

/// A step in the offset, on one axis of the course at a minute.
#[derive(Clone, Copy)]
struct Shift {
    minute: usize,
    /// The offset before it, in metres on that axis.
    before: f64,
    size: f64,
}

/// Unit vectors along and across a course. Medians are taken on these axes: those of east and north can come from
/// different reports, which turns lateness along the track into a step across it.
#[derive(Clone, Copy)]
struct Axes([[f64; 2]; 2]);

impl Axes {
    fn of(course: f64) -> Self {
        let (sin, cos) = course.to_radians().sin_cos();
        Self([[sin, cos], [cos, -sin]])
    }

    fn part(self, axis: usize, [east, north]: [f64; 2]) -> f64 {
        east * self.0[axis][0] + north * self.0[axis][1]
    }

    fn median(self, axis: usize, offsets: impl Iterator<Item = [f64; 2]>) -> f64 {
        median(offsets.map(|offset| self.part(axis, offset))).unwrap_or(0.0)
    }
}

fn hits(log: &MotionLog, axis: usize) -> Vec<Hit> {
    log.voyages.iter().flat_map(|voyage| hits_in(&minutes(voyage.between(log.searched_from, f64::MAX)), axis)).collect()
}

fn for_steadiness(context: &VesselContext, hit: &Hit) -> f32 {
    STEADINESS_EXPONENT * context.steadiness.apart_from(hit.start)
}

fn hits_in(minutes: &[Minute], axis: usize) -> Vec<Hit> {
    let mut peaks = Vec::new();
    for &span in SPANS[axis] {
        let stride = (span.seconds / SPAN_PER_STRIDE_S).ceil() as usize;
        let shifts: Vec<Shift> =
            (0..minutes.len()).step_by(stride).filter_map(|i| shift(minutes, i, span, axis)).collect();
        let moving = shifts.iter().filter(|shift| minutes[shift.minute].sog >= MOVING_KN);
        let noise = NOISE_PER_QUANTILE
            * quantile(&mut moving.map(|shift| shift.size.abs()).collect::<Vec<_>>(), NOISE_QUANTILE).unwrap_or(0.0);
        for shift in shifts.into_iter().filter(|shift| shift.size.abs() > NOISE_FLOOR_M) {
            let excess = shift.size.abs() - explained(minutes, shift.minute, span, axis);
            if excess > NOISE_FLOOR_M && excess > MIN_SIGNAL_TO_NOISE * noise {
                peaks.push((
                    saturating((excess / (noise + NOISE_FLOOR_M)) as f32, MAX_NOISE_RATIOS[axis]).ln(),
                    minutes[shift.minute].time,
                    shift,
                ));
            }
        }
    }
    events(peaks, MAX_DELAY_S, |log_score, shift| hit(minutes, shift, axis, log_score))
}

fn minutes(reports: &[Report]) -> Vec<Minute> {
    let velocity = |report: &Report| {
        let ((sin, cos), speed) = (f64::from(report.cog).to_radians().sin_cos(), f64::from(report.sog) * KNOT);
        [speed * sin, speed * cos]
    };
    let (mut offset, mut allowance, mut leaps) = ([0.0; 2], 0.0, 0);
    let mut totals = Vec::with_capacity(reports.len());
    // Speed and course derived from the positions cannot contradict them, and a rounded position always does.
    let is_stated = |report: &&Report| !report.sog_derived() && !report.cog_derived();
    let mut stated =
        reports.iter().filter(is_stated).filter(|report| !Signal::Sideways.is_blurred_by(report)).peekable();
    while let Some(report) = stated.next() {
        totals.push((report, offset, allowance, leaps));
        let Some(next) = stated.peek() else { break };
        let (seconds, moved, from, to) =
            (next.time - report.time, report.at.offset_to(next.at), velocity(report), velocity(next));
        let strayed = [0, 1].map(|axis| moved[axis] - 0.5 * (from[axis] + to[axis]) * seconds);
        offset = [0, 1].map(|axis| offset[axis] + strayed[axis]);
        let [along, across] = [ALONG, ACROSS].map(|axis| Axes::of(next.cog.into()).part(axis, strayed).abs());
        leaps += u32::from(along > LEAP_M.max(across));
        let unseen = (UNSEEN_SHARE * (seconds / HEARD_GAP).powi(2)).min(MAX_UNSEEN_SHARE)
            * f64::from(report.sog.max(next.sog).max(UNDER_WAY))
            * KNOT;
        allowance += seconds * (VELOCITY_CHANGE_SHARE * (to[0] - from[0]).hypot(to[1] - from[1]) + unseen);
    }
    let grouped = totals.chunk_by(|a, b| (a.0.time / 60.0).floor() == (b.0.time / 60.0).floor());
    let summed = grouped.map(|group| {
        let (report, _, allowance, leaps) = group[group.len() / 2];
        let axes = Axes::of(report.cog.into());
        // The axes are their own inverse.
        let medians = [ALONG, ACROSS].map(|axis| axes.median(axis, group.iter().map(|total| total.1)));
        let offset = [0, 1].map(|axis| axes.part(axis, medians));
        Minute {
            time: report.time,
            at: report.at,
            sog: report.sog.into(),
            cog: report.cog.into(),
            offset,
            allowance,
            leaps,
        }
    });
    summed.collect()
}

/// The minutes of a span before one, and from it on.
fn sides(minutes: &[Minute], i: usize, span: Span) -> [&[Minute]; 2] {
    let (last, now) = (minutes[i.saturating_sub(1)].time, minutes[i].time);
    let before = minutes[..i].iter().rev().take_while(|minute| minute.time > last - span.seconds).count();
    let after = minutes[i..].iter().take_while(|minute| minute.time < now + span.seconds).count();
    [&minutes[i - before..i], &minutes[i..i + after]]
}

fn shift(minutes: &[Minute], i: usize, span: Span, axis: usize) -> Option<Shift> {
    let (now, [before, after]) = (&minutes[i], sides(minutes, i, span));
    if before.len().min(after.len()) < (span.seconds / MAX_SPACING_S).max(MIN_MINUTES) as usize {
        return None;
    }
    // A false position leaps out and back. More leaps than that are a late receiver taking turns with a punctual one.
    let earlier = minutes[..=i].iter().rev().take_while(|minute| minute.time >= now.time - MAX_DELAY_S).last()?;
    let later = minutes[i..].iter().take_while(|minute| minute.time < now.time + MAX_DELAY_S).last()?;
    if later.leaps - earlier.leaps > 2 {
        return None;
    }
    let axes = Axes::of(now.cog);
    let level = |side: &[Minute]| axes.median(axis, side.iter().map(|minute| minute.offset));
    let wander = || {
        let legs = before.array_windows().chain(after.array_windows());
        let rates = legs.map(|[a, b]| [0, 1].map(|it| (b.offset[it] - a.offset[it]) / (b.time - a.time)));
        axes.median(axis, rates) * (after[after.len() / 2].time - before[before.len() / 2].time)
    };
    let start = level(before);
    let size = level(after) - start - if span.is_detrended { wander() } else { 0.0 };
    Some(Shift { minute: i, before: start, size })
}

/// The metres of a step that unseen manoeuvres and late reports could account for.
fn explained(minutes: &[Minute], i: usize, span: Span, axis: usize) -> f64 {
    let (now, [before, after]) = (&minutes[i], sides(minutes, i, span));
    let unseen = after[after.len() / 2].allowance - before[before.len() / 2].allowance;
    let usual_lag = USUAL_DELAY_S[axis] * now.sog * KNOT;
    if axis == ALONG {
        return unseen + usual_lag;
    }
    // A late report lies back along the track, which is sideways too if the track has bent.
    let axes = Axes::of(now.cog);
    let start = axes.median(ALONG, before.iter().map(|minute| minute.offset));
    let lag = before.iter().chain(after).map(|it| (axes.part(ALONG, it.offset) - start).abs()).fold(0.0, f64::max);
    let recent = minutes[..i].iter().rev().take_while(|minute| minute.time > now.time - MAX_DELAY_S).chain(after);
    let bend = recent.map(|minute| turn(now.cog, minute.cog).abs()).fold(0.0, f64::max);
    unseen + (bend.min(90.0).to_radians().sin() + COURSE_ERROR_RAD) * (lag + usual_lag)
}

fn hit(minutes: &[Minute], shift: Shift, axis: usize, log_score: f32) -> Hit {
    let (now, size) = (&minutes[shift.minute], shift.size);
    let level = |i: usize| (Axes::of(now.cog).part(axis, minutes[i].offset) - shift.before) / size;
    let near = |i: &usize| (minutes[*i].time - now.time).abs() <= FOLLOWED_S;
    // Medians show a step for minutes on each side of it, so its ends are looked for in the positions themselves.
    let done = (shift.minute..minutes.len()).take_while(near).find(|&i| level(i) > STEP_DONE).unwrap_or(shift.minute);
    let left = (0..done).rev().take_while(near).find(|&i| level(i) < STEP_BEGUN).unwrap_or(shift.minute - 1);
    let reached = (left + 1..done).find(|&i| level(i) > STEP_DONE).unwrap_or(done);
    // The highest step may be the way out or the way back, so the other is looked for on both sides.
    let back = (reached..minutes.len()).take_while(near).find(|&i| level(i) < STEP_BEGUN);
    let out = (0..left).rev().take_while(near).find(|&i| level(i) > STEP_DONE);
    let (first, last, base) = match (back, out) {
        (Some(back), _) => (left, back, 0.0),
        (None, Some(out)) => (out, reached, 1.0),
        (None, None) => (left, reached, 0.0),
    };
    // The step between the medians is the least that can be said, if the ends were not found.
    let offsets = (first..=last).map(|i| (level(i) - base) * size).chain([if base == 0.0 { size } else { -size }]);
    let furthest = offsets.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(size);
    let side = [["astern", "ahead"], ["to port", "to starboard"]][axis][usize::from(furthest > 0.0)];
    let lasted = words::duration(minutes[last].time - minutes[first].time);
    let (distance, lead) = (words::distance(furthest.abs()), "of where the reported speed and course lead");
    let reason = match back.or(out) {
        Some(_) => format!("Positions lay up to {distance} {side} {lead}, and came back after {lasted}"),
        None => format!("Positions moved {distance} {side} {lead}, within {lasted}"),
    };
    Hit::new(
        Kind::Contradiction,
        [minutes[first].time, minutes[last].time],
        minutes[(first + last) / 2].at,
        log_score,
        reason,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a step is seen half way through two hours of steaming north, with positions moved by the minute.
    fn sees_step(moved: impl Fn(u32) -> [f64; 2]) -> bool {
        let report = |minute: u32| {
            let time = 60.0 * f64::from(minute);
            Report::new(time, LonLat::new(3.0, 55.0).moved([0.0, 12.0 * KNOT * time]).moved(moved(minute)), 12.0, 0.0)
        };
        let (minutes, span) = (minutes(&(0..120).map(report).collect::<Vec<_>>()), Span::level(2400.0));
        [ALONG, ACROSS].into_iter().any(|axis| {
            shift(&minutes, 60, span, axis)
                .is_some_and(|shift| shift.size.abs() > explained(&minutes, 60, span, axis) + NOISE_FLOOR_M)
        })
    }

    #[test]
    fn reports_that_are_up_to_a_minute_late_are_no_step_to_the_side_on_any_course() {
        use rand::{RngExt, SeedableRng, rngs::StdRng};
        let mut rng = StdRng::seed_from_u64(1);
        for course in (0..360_u16).step_by(15).map(f32::from) {
            let (mut sent, mut reports) = (0.0, Vec::new());
            while sent < 4.0 * 3600.0 {
                let at = LonLat::new(3.0, 0.0).destination(course.into(), 14.0 * KNOT * sent);
                reports.push(Report::new(sent + rng.random_range(0.0..60.0), at, 14.0, course));
                sent += rng.random_range(20.0..100.0);
            }
            reports.sort_by(|a, b| a.time.total_cmp(&b.time));
            let (minutes, mut widest) = (minutes(&reports), 0.0_f64);
            for &span in SPANS[ACROSS] {
                let shifts = (0..minutes.len()).filter_map(|i| shift(&minutes, i, span, ACROSS));
                widest = shifts.fold(widest, |widest, shift| widest.max(shift.size.abs()));
            }
            assert!(widest < 1.0, "{widest} m on {course}°");
        }
    }

    #[test]
    fn a_small_jump_is_seen_through_a_compass_error() {
        let hits = |jump: f64| {
            let report = |minute: u32| {
                let (time, aside) = (60.0 * f64::from(minute), if (60..80).contains(&minute) { jump } else { 0.0 });
                Report::new(time, LonLat::new(3.0, 55.0).moved([aside, 20.0 * KNOT * time]), 20.0, 2.0)
            };
            hits_in(&minutes(&(0..140).map(report).collect::<Vec<_>>()), ACROSS).len()
        };
        assert_eq!([hits(0.0), hits(600.0)], [0, 1]);
    }

    #[test]
    fn a_late_receiver_taking_turns_is_no_contradiction_but_a_flickering_spoof_is() {
        let by = |offset: [f64; 2], flickers: bool| {
            move |minute| if minute >= 60 && !(flickers && minute % 5 == 3) { offset } else { [0.0; 2] }
        };
        assert!(sees_step(by([0.0, -4000.0], false)) && sees_step(by([4000.0, 0.0], true)));
        assert!(!sees_step(by([0.0, -4000.0], true)));
    }
}
