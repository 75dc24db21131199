//! Episodes: the spans in which a vessel made little of its passage, each whole from its start to its end.

use std::ops::RangeInclusive;

use super::log::{CRUISE_WINDOW_S, Leg, MotionLog, PASSAGE_KN, displacement};
use crate::ais::Report;
use crate::geo::{KNOT, NAUTICAL_MILE, Xy, distance_to_shore, is_land, turn};

/// Shares of the cruising speed. Under the first a vessel has stopped or is drifting; under the second it has lost
/// more speed than weather or a current takes; at the third it is back on passage.
const STOPPED_PACE: f32 = 0.4;
const SLOWED_PACE: f32 = 0.76;
const RECOVERED_PACE: f32 = 0.9;
/// The shortest stop and the shortest loss of speed, in seconds. Anything briefer is the forecaster's to see.
const MIN_STOP_S: f64 = 480.0;
const MIN_SLOWING_S: f64 = 1200.0;
/// Seconds over which a ship may be losing or gathering way at either end of a stop.
const MAX_RAMP_S: f64 = 5400.0;
/// Two spells are one episode if the break is under this share of their lengths together, and under so many seconds.
const BREAK_SHARE: f64 = 0.25;
const MAX_BREAK_S: f64 = 6.0 * 3600.0;
/// Metres that a vessel may move in that break, however near the shore it is.
const MAX_SHIFT_M: f64 = 2.0 * NAUTICAL_MILE;
/// Seconds over which a vessel must make little progress to be loitering: a few turns, a search pattern, a day's wait.
const LOITERING_WINDOWS_S: [f64; 3] = [1800.0, 7200.0, 28_800.0];
/// It does so when it makes good less than this share of the distance run. A right-angled turn makes 0.71.
const LOITERING_SHARE: f64 = 0.6;
/// Degrees off the course of arrival or departure at which the loitering has begun.
const OFF_COURSE_DEG: f64 = 25.0;
/// A loss of speed is an episode of its own only where stops account for under this share of the hours lost.
const MAX_STOPPED_SHARE: f32 = 0.3;
/// The distance run counts speeds up to this multiple of the cruising speed, so that false speeds are no loitering.
const MAX_PACE: f32 = 1.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    Stopped,
    Slowed,
    /// Under way, and making little progress.
    Loitering,
}

impl State {
    /// Seconds on each side of such an episode that decide where it starts and ends.
    pub const fn window(self) -> f64 {
        let scale =
            if matches!(self, Self::Loitering) { LOITERING_WINDOWS_S[LOITERING_WINDOWS_S.len() - 1] } else { 0.0 };
        CRUISE_WINDOW_S + MAX_BREAK_S + scale
    }
}

#[derive(Debug, Clone)]
pub struct Episode {
    pub state: State,
    /// Entries of the motion log, from where the vessel began to lose way until it had regained it.
    pub span: RangeInclusive<usize>,
    /// The part in which the state held.
    pub core: RangeInclusive<usize>,
    /// Hours of passage at cruising speed that it cost.
    pub hours_lost: f32,
    /// How often the vessel used its engine or its helm while it was slow.
    pub manoeuvres: u32,
}

impl MotionLog<'_> {
    pub fn episodes(&self) -> Vec<Episode> {
        let stops = self.slow_spells(State::Stopped, STOPPED_PACE, MIN_STOP_S);
        let mut slowings = self.slow_spells(State::Slowed, SLOWED_PACE, MIN_SLOWING_S);
        // Every stop is a loss of speed too.
        slowings.retain(|slow| {
            let first = stops.partition_point(|stop| stop.core.end() < slow.span.start());
            let within = stops[first..].iter().take_while(|stop| stop.core.start() <= slow.span.end());
            within.map(|stop| stop.hours_lost).sum::<f32>() < MAX_STOPPED_SHARE * slow.hours_lost
        });
        [stops, slowings, self.loitering()].concat()
    }

    fn slow_spells(&self, state: State, limit: f32, shortest: f64) -> Vec<Episode> {
        let is_slow =
            |knots: f32, leg: &Leg| knots < limit * leg.cruise && (state != State::Stopped || knots < PASSAGE_KN);
        let slow = (0..self.legs.len()).filter(|&i| {
            let (leg, ends) = (&self.legs[i], [self.entries[i].sog, self.entries[i + 1].sog]);
            // A gap may hide a call in port, so it counts only between two slow reports that account for it.
            let kept_on = state == State::Stopped || leg.knots > RECOVERED_PACE * ends[0].min(ends[1]);
            let throughout = is_slow(leg.knots, leg)
                && (leg.heard || kept_on && ends.iter().all(|&sog| is_slow(sog, leg)) && self.is_one_place(i, i + 1));
            // Seldom heard, a stop may show in one report and in no whole leg.
            let glimpsed = leg.heard && leg.pace() < SLOWED_PACE && is_slow(ends[0].min(ends[1]), leg);
            throughout || glimpsed
        });
        let cores = self.joined(slow.map(|i| i..=i + 1)).into_iter().filter(|core| self.seconds(core) >= shortest);
        let episode = |core: RangeInclusive<usize>| {
            let span = self.with_ramps(&core);
            let lost = |leg: &Leg| leg.hours() * (1.0 - leg.pace()).max(0.0);
            Episode {
                state,
                hours_lost: self.legs_in(&span).iter().map(lost).sum(),
                manoeuvres: self.manoeuvres(&core),
                span,
                core,
            }
        };
        cores.filter(|core| self.positions_agree(core)).map(episode).collect()
    }

    /// From the positions, since a rolling ship's reported course is noise.
    fn manoeuvres(&self, core: &RangeInclusive<usize>) -> u32 {
        /// Knots by which wind and tide do not change a ship's velocity from one span to the next.
        const UNDER_POWER_KN: f64 = 2.0;
        /// The least and the most seconds in such a span.
        const SPAN_S: [f64; 2] = [900.0, 5400.0];
        /// Seconds that one manoeuvre takes, as do stopping and getting under way.
        const MANOEUVRE_S: f64 = 1800.0;
        let [start, end] = [core.start(), core.end()].map(|&end| self.entries[end].time);
        let velocity = |from: &Report, to: &Report| {
            let seconds = Some(to.time - from.time).filter(|seconds| (SPAN_S[0]..=SPAN_S[1]).contains(seconds))?;
            Some(displacement(from, to) * (1.0 / seconds))
        };
        let (mut count, mut next) = (0, start + MANOEUVRE_S);
        let (mut earlier, mut later) = (self.entry_at(start - SPAN_S[0]), *core.start());
        let advance = |entry: &mut usize, time: f64| {
            *entry += self.entries[*entry + 1..].iter().take_while(|next| next.time <= time).count();
        };
        for now in &self.entries[core.clone()] {
            advance(&mut earlier, now.time - SPAN_S[0]);
            advance(&mut later, now.time + SPAN_S[0] - 1.0);
            let (before, after) = (&self.entries[earlier], &self.entries[(later + 1).min(*core.end())]);
            let change = || Some((velocity(now, after)? - velocity(before, now)?).length());
            if before.time >= next && after.time < end - MANOEUVRE_S && change() > Some(UNDER_POWER_KN * KNOT) {
                (count, next) = (count + 1, now.time + MANOEUVRE_S);
            }
        }
        count
    }

    /// A speed log stuck at nothing is no stop.
    fn positions_agree(&self, core: &RangeInclusive<usize>) -> bool {
        let moved = displacement(&self.entries[*core.start()], &self.entries[*core.end()]).length();
        let cruised: f64 = self.legs_in(core).iter().map(|leg| f64::from(leg.cruise) * KNOT * leg.seconds).sum();
        moved < f64::from(RECOVERED_PACE) * cruised
    }

    /// Spans in order of their starts, with those that overlap or nearly meet made one.
    fn joined(&self, spans: impl Iterator<Item = RangeInclusive<usize>>) -> Vec<RangeInclusive<usize>> {
        let join = |spans: &mut dyn Iterator<Item = RangeInclusive<usize>>, share: f64| {
            let mut joined: Vec<RangeInclusive<usize>> = Vec::new();
            for mut span in spans {
                while let Some(last) = joined.pop_if(|last| {
                    let pause = self.entries[*span.start()].time - self.entries[*last.end()].time;
                    let is_brief = pause <= (share * (self.seconds(last) + self.seconds(&span))).min(MAX_BREAK_S);
                    pause <= 0.0 || is_brief && self.is_one_place(*last.end(), *span.start())
                }) {
                    span = *last.start().min(span.start())..=*last.end().max(span.end());
                }
                joined.push(span);
            }
            joined
        };
        let touching = join(&mut { spans }, 0.0);
        join(&mut touching.into_iter(), BREAK_SHARE)
    }

    /// Offshore, a drifting ship may steam back some miles. Inshore, as far takes it from anchorage to fairway.
    fn is_one_place(&self, from: usize, to: usize) -> bool {
        let (from, to) = (self.entries[from].at, self.entries[to].at);
        let apart = from.distance(to);
        apart < MAX_SHIFT_M || [from, to].into_iter().all(|end| !is_land(end) && distance_to_shore(end, apart) >= apart)
    }

    /// Out to where the speed was nearly the highest that the vessel made on that side.
    fn with_ramps(&self, core: &RangeInclusive<usize>) -> RangeInclusive<usize> {
        let ramp = |legs: &mut dyn Iterator<Item = usize>, from: usize| {
            let is_near = |&leg: &usize| {
                self.legs[leg].heard && (self.entries[leg].time - self.entries[from].time).abs() < MAX_RAMP_S
            };
            let paces: Vec<f32> = legs.take_while(is_near).map(|leg| self.legs[leg].pace()).collect();
            let recovered = RECOVERED_PACE * paces.iter().copied().fold(0.0, f32::max).min(1.0);
            paces.iter().take_while(|&&pace| pace < recovered).count()
        };
        let (first, last) = (*core.start(), *core.end());
        first - ramp(&mut (0..first).rev(), first)..=last + ramp(&mut (last..self.legs.len()), last)
    }

    fn loitering(&self) -> Vec<Episode> {
        // Running totals of the way made and the distance run, and of the legs that were not heard under way.
        let mut totals = vec![(Xy::default(), 0.0, 0_u32)];
        for (i, leg) in self.legs.iter().enumerate() {
            let reported = 0.5 * (self.entries[i].sog + self.entries[i + 1].sog);
            let (made, run, broken) = totals[i];
            let under_way = leg.heard && reported >= (STOPPED_PACE * leg.cruise).min(PASSAGE_KN);
            let metres = f64::from(reported.min(MAX_PACE * leg.cruise)) * KNOT * leg.seconds;
            totals.push((made + leg.sailed, run + metres, broken + u32::from(!under_way)));
        }
        let mut windows = Vec::new();
        for scale in LOITERING_WINDOWS_S {
            let mut last = 0;
            for first in 0..self.legs.len() {
                let reach = self.entries[first].time + scale;
                last = (last.max(first + 2)..self.entries.len())
                    .find(|&i| self.entries[i].time >= reach)
                    .unwrap_or(usize::MAX);
                let Some((to, from)) = totals.get(last).zip(totals.get(first)) else { break };
                if to.2 == from.2 && (to.0 - from.0).length() < LOITERING_SHARE * (to.1 - from.1) {
                    windows.push(first..=last);
                }
            }
        }
        windows.sort_by_key(|window| *window.start());
        let episode = |window: RangeInclusive<usize>| {
            let core = self.off_course(&window)?;
            let (from, to) = (totals[*window.start()], totals[*window.end()]);
            let moved = displacement(&self.entries[*window.start()], &self.entries[*window.end()]).length();
            // A faulty compass is no loitering.
            (moved < f64::from(RECOVERED_PACE) * (to.1 - from.1)).then_some(())?;
            let wasted = ((to.1 - from.1) - (to.0 - from.0).length()) / KNOT / 3600.0;
            let hours_lost = wasted as f32 / self.legs[*window.start()].cruise;
            Some(Episode { state: State::Loitering, span: core.clone(), core, hours_lost, manoeuvres: 0 })
        };
        self.joined(windows.into_iter()).into_iter().filter_map(episode).collect()
    }

    /// A window without the straight runs into and out of it.
    fn off_course(&self, window: &RangeInclusive<usize>) -> Option<RangeInclusive<usize>> {
        let differs = |from: usize| {
            move |&i: &usize| turn(self.entries[from].cog.into(), self.entries[i].cog.into()).abs() > OFF_COURSE_DEG
        };
        let first = window.clone().find(differs(*window.start()))? - 1;
        let last = window.clone().rev().find(differs(*window.end()))? + 1;
        Some(first.min(last - 1)..=last.max(first + 1))
    }
}
