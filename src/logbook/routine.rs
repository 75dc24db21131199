//! How often a vessel stops, turns hard or drops out of hearing in the ordinary course of its days.
//!
//! This tells a tug or a ferry from a ship on passage where the traffic gives no types.

use crate::ais::{HEARD_GAP, UNDER_WAY};
use crate::geo::turn;
use crate::motion::{MotionLog, PASSAGE_KN};

const HOUR: f64 = 3600.0;
/// Seconds after a moment in which a manoeuvre counts, and in which a silence does.
const MANOEUVRE_WITHIN_S: f64 = 900.0;
const SILENCE_WITHIN_S: f64 = 360.0;
/// A manoeuvre loses this share of the speed, or turns through so many degrees.
const LOST_SHARE: f32 = 0.4;
const HARD_TURN_DEG: f64 = 60.0;
/// A silence is so many times as long as the leg before it.
const SILENT_LEGS: f64 = 3.0;
/// Seconds before and after a time that are left out, since an incident disturbs them.
const DISTURBED_S: [f64; 2] = [900.0, 6.0 * HOUR];
/// A ship on passage has this share of either. The guess counts for so many moments.
const PRIOR_SHARE: f64 = 0.02;
const PRIOR_MOMENTS: f64 = 4.0;

/// For each hour under way: its moments, and those that a manoeuvre and a silence followed.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Routine(Vec<(i32, [u8; 3])>);

#[derive(Debug, Clone, Copy)]
pub struct Shares {
    pub manoeuvres: f64,
    pub silences: f64,
}

impl Routine {
    /// Seconds on each side of a time that its shares come from.
    pub const WINDOW_S: f64 = 48.0 * HOUR;

    pub fn of(log: &MotionLog) -> Self {
        let mut hours: Vec<(i32, [u8; 3])> = Vec::new();
        for (i, entry) in
            log.entries.iter().enumerate().filter(|(_, entry)| entry.sog >= 0.5 * (UNDER_WAY + PASSAGE_KN))
        {
            let within = |seconds: f64| {
                (i..log.entries.len()).take_while(move |&later| log.entries[later].time - entry.time <= seconds)
            };
            let manoeuvres = within(MANOEUVRE_WITHIN_S).map(|later| &log.entries[later]).any(|later| {
                later.sog < (1.0 - LOST_SHARE) * entry.sog
                    || turn(entry.cog.into(), later.cog.into()).abs() > HARD_TURN_DEG
            });
            let longest = HEARD_GAP.max(i.checked_sub(1).map_or(0.0, |leg| SILENT_LEGS * log.legs[leg].seconds));
            let falls_silent =
                within(SILENCE_WITHIN_S).any(|leg| log.legs.get(leg).is_none_or(|leg| leg.seconds > longest));
            let (hour, counts) = ((entry.time / HOUR).floor() as i32, [1, manoeuvres.into(), falls_silent.into()]);
            match hours.last_mut().filter(|last| last.0 == hour) {
                Some((_, sums)) => *sums = [0, 1, 2].map(|it| sums[it].saturating_add(counts[it])),
                None => hours.push((hour, counts)),
            }
        }
        Self(hours)
    }

    /// Of its moments under way in the days around a time.
    pub fn shares(&self, time: f64) -> Shares {
        let between = |from: f64, to: f64| {
            let first = self.0.partition_point(|&(hour, _)| f64::from(hour) * HOUR < from);
            self.0[first..].iter().take_while(move |&&(hour, _)| f64::from(hour + 1) * HOUR <= to)
        };
        let hours = between(time - Self::WINDOW_S, time - DISTURBED_S[0])
            .chain(between(time + DISTURBED_S[1], time + Self::WINDOW_S));
        let prior = [1.0, PRIOR_SHARE, PRIOR_SHARE].map(|share| share * PRIOR_MOMENTS);
        let [all, manoeuvres, silences] =
            hours.fold(prior, |sums, (_, counts)| [0, 1, 2].map(|it| sums[it] + f64::from(counts[it])));
        Shares { manoeuvres: manoeuvres / all, silences: silences / all }
    }
}
