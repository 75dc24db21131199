//! How much of its day a vessel spends manoeuvring. It lowers a trawler's scores, whatever type the trawler reports.

use crate::ais::{STEP, UNDER_WAY};
use crate::baseline::Track;

/// Steps in a block. A vessel is judged to be manoeuvring or not for a block at a time.
const BLOCK_STEPS: usize = 10;
/// It is manoeuvring if it turns through more degrees, or its least speed is under this share of its greatest.
const MANOEUVRE_DEG: f32 = 45.0;
const MANOEUVRE_SPEED_SHARE: f32 = 0.65;
/// The share of blocks spent manoeuvring that halves the weight.
const USUAL_SHARE: f32 = 0.1;
/// Seconds on each side of an event from which the vessel's day is judged.
const HALF_DAY_S: f64 = 12.0 * 3600.0;
/// Blocks so many seconds before and after an event begins may be part of it.
const EVENT_SPAN_S: [f64; 2] = [600.0, 3600.0];
/// A vessel starts with so many blocks at the usual share, so that a short track is not judged on one block.
const PRIOR_BLOCKS: f32 = 2.0;

/// The time of each block under way, with the count of manoeuvring blocks up to and including it.
pub struct Steadiness(Vec<(f64, u32)>);

impl Steadiness {
    /// Seconds before and after an event that its weight depends on.
    pub const LOOK_BACK_S: f64 = HALF_DAY_S + EVENT_SPAN_S[0] + BLOCK_STEPS as f64 * STEP;
    pub const LOOK_AHEAD_S: f64 = HALF_DAY_S + EVENT_SPAN_S[1] + BLOCK_STEPS as f64 * STEP;

    /// From tracks with steps of a minute, in order of time.
    pub fn of(tracks: impl Iterator<Item = Track>) -> Self {
        let (mut blocks, mut manoeuvring) = (Vec::new(), 0);
        for track in tracks {
            for first in (0..track.steps.len().saturating_sub(BLOCK_STEPS)).step_by(BLOCK_STEPS) {
                let span = first..=first + BLOCK_STEPS;
                let [slowest, fastest] = track.speeds(span.clone());
                if fastest >= UNDER_WAY && track.observed_after[first] as usize >= BLOCK_STEPS {
                    manoeuvring +=
                        u32::from(track.turning(span) > MANOEUVRE_DEG || slowest < MANOEUVRE_SPEED_SHARE * fastest);
                    blocks.push((track.steps[first].time + 0.5 * BLOCK_STEPS as f64 * STEP, manoeuvring));
                }
            }
        }
        Self(blocks)
    }

    /// The logarithm of a weight that falls from 1 as the vessel spends more of the day around a time manoeuvring.
    pub fn around(&self, time: f64) -> f32 {
        self.without([time; 2])
    }

    /// The same, leaving out the manoeuvre that begins at this time.
    pub fn apart_from(&self, time: f64) -> f32 {
        self.without([time - EVENT_SPAN_S[0], time + EVENT_SPAN_S[1]])
    }

    /// The same, leaving out a span of time.
    pub fn without(&self, [start, end]: [f64; 2]) -> f32 {
        let up_to = |time: f64| {
            let count = self.0.partition_point(|block| block.0 < time);
            [count as f32, count.checked_sub(1).map_or(0, |last| self.0[last].1) as f32]
        };
        let [a, b, c, d] = [start - HALF_DAY_S, start, end, end + HALF_DAY_S].map(up_to);
        let [all, manoeuvring] = [0, 1].map(|part| b[part] - a[part] + d[part] - c[part]);
        let share = (manoeuvring + PRIOR_BLOCKS * USUAL_SHARE) / (all + PRIOR_BLOCKS);
        -(share / USUAL_SHARE).ln_1p()
    }
}
