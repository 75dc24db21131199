//! What a vessel does at the same place on trip after trip is its habit, and no incident.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::detect::signals::{Hit, Signal};
use crate::geo::LonLat;

/// Hits nearer in time than this many seconds are one occasion.
const OCCASION: f64 = 3.0 * 3600.0;
/// Only a vessel's latest occasions are kept, which bounds the work for a ferry.
const MOST_MARKS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Mark(Signal, f64, LonLat, f32);

/// Each vessel's hits in order of time, by MMSI.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Habits(BTreeMap<u64, Vec<Mark>>);

impl Habits {
    pub fn add<'a>(&mut self, hits: impl Iterator<Item = (u64, &'a Hit)>) {
        for (mmsi, hit) in hits {
            self.0.entry(mmsi).or_default().push(Mark(hit.signal, hit.start, hit.at, hit.log_score));
        }
        for marks in self.0.values_mut() {
            marks.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
            marks.dedup();
            marks.drain(..marks.len().saturating_sub(MOST_MARKS));
        }
    }

    /// On how many other occasions the vessel did about as much, within `radius` metres.
    pub fn repeats(&self, mmsi: u64, hit: &Hit, radius: f64) -> usize {
        let alike = self.0.get(&mmsi).into_iter().flatten().filter(|&&Mark(signal, time, at, log_score)| {
            signal == hit.signal
                && (time - hit.start).abs() > OCCASION
                && log_score > hit.log_score - 1.5
                && at.distance(hit.at) < radius
        });
        let mut last = f64::NEG_INFINITY;
        alike
            .filter(|mark| {
                mark.1 - last > OCCASION && {
                    last = mark.1;
                    true
                }
            })
            .count()
    }
}
