//! How much of its day a vessel spends manoeuvring. This quiets a trawler or a whale watcher, whatever type it reports.

use crate::ais::{STEP, UNDER_WAY};
use crate::baseline::Track;

/// Steps in a block, which is judged restless or not as a whole.
const BLOCK: usize = 10;
/// A block is restless if the vessel turns through more degrees, or its least speed is under this share of its greatest.
const RESTLESS_TURNING: f32 = 45.0;
const RESTLESS_SPEED: f32 = 0.65;
/// The share of restless blocks that halves the weight. A vessel starts with two blocks at this share.
const USUAL_SHARE: f32 = 0.1;
/// Seconds on each side of an event from which the vessel's day is judged.
const HALF_DAY: f64 = 12.0 * 3600.0;
/// Blocks so many seconds before and after an event begins may be part of it.
const EVENT_SPAN: [f64; 2] = [600.0, 3600.0];

/// The time of each block under way, with the count of restless blocks up to and including it.
pub struct Calm(Vec<(f64, u32)>);

impl Calm {
    /// Seconds before and after an event that its weight depends on.
    pub const LOOK_BACK: f64 = HALF_DAY + EVENT_SPAN[0] + BLOCK as f64 * STEP;
    pub const LOOK_AHEAD: f64 = HALF_DAY + EVENT_SPAN[1] + BLOCK as f64 * STEP;

    /// From tracks with steps of a minute, in order of time.
    pub fn of(tracks: impl Iterator<Item = Track>) -> Self {
        let (mut blocks, mut restless) = (Vec::new(), 0);
        for track in tracks {
            for first in (0..track.steps.len().saturating_sub(BLOCK)).step_by(BLOCK) {
                let span = first..=first + BLOCK;
                let [slowest, fastest] = track.speeds(span.clone());
                if fastest >= UNDER_WAY && track.observed_after[first] as usize >= BLOCK {
                    restless += u32::from(track.turning(span) > RESTLESS_TURNING || slowest < RESTLESS_SPEED * fastest);
                    blocks.push((track.steps[first].time + 0.5 * BLOCK as f64 * STEP, restless));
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
    pub fn otherwise(&self, time: f64) -> f32 {
        self.without([time - EVENT_SPAN[0], time + EVENT_SPAN[1]])
    }

    /// The same, leaving out a span of time.
    pub fn without(&self, [start, end]: [f64; 2]) -> f32 {
        let up_to = |time: f64| {
            let count = self.0.partition_point(|block| block.0 < time);
            [count as f32, count.checked_sub(1).map_or(0, |last| self.0[last].1) as f32]
        };
        let [a, b, c, d] = [start - HALF_DAY, start, end, end + HALF_DAY].map(up_to);
        let [all, restless] = [0, 1].map(|part| b[part] - a[part] + d[part] - c[part]);
        -((restless + 2.0 * USUAL_SHARE) / (all + 2.0) / USUAL_SHARE).ln_1p()
    }
}
