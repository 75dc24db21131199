//! What a vessel does at the same place on trip after trip is its habit, and no incident.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::geo::LonLat;
use crate::parts::saved_form;

/// Hits nearer in time than this many seconds are one occasion.
const SAME_OCCASION_S: f64 = 3.0 * 3600.0;
/// Only a vessel's latest occasions are kept, which bounds the work for a ferry.
const MAX_OCCASIONS: usize = 500;
/// An occasion whose log score is lower by more than this, a factor of 4.5, is too small to count as the same.
const SCORE_TOLERANCE: f32 = 1.5;

/// A vessel did something of a kind `K`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Occasion<K> {
    pub kind: K,
    pub time: f64,
    pub at: LonLat,
    pub log_score: f32,
}

saved_form!(Occasion<K> as SavedOccasion {
    kind: K,
    time: f64,
    at: LonLat,
    log_score: f32,
});

/// Each vessel's occasions in order of time, by MMSI.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(bound(serialize = "K: Clone + Serialize"))]
pub struct Habits<K>(BTreeMap<u64, Vec<Occasion<K>>>);

impl<K> Default for Habits<K> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord + Copy> Habits<K> {
    /// A copy of some vessels' own.
    pub fn of(&self, mmsis: impl Iterator<Item = u64>) -> Self {
        Self(mmsis.filter_map(|mmsi| Some((mmsi, self.0.get(&mmsi)?.clone()))).collect())
    }

    pub fn add(&mut self, occasions: impl Iterator<Item = (u64, Occasion<K>)>) {
        for (mmsi, occasion) in occasions {
            self.0.entry(mmsi).or_default().push(occasion);
        }
        for own in self.0.values_mut() {
            own.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.kind.cmp(&b.kind)));
            own.dedup();
            own.drain(..own.len().saturating_sub(MAX_OCCASIONS));
        }
    }

    /// On how many other occasions the vessel did about as much, within `radius` metres.
    pub fn repeats(&self, mmsi: u64, occasion: &Occasion<K>, radius: f64) -> usize {
        let alike = self.0.get(&mmsi).into_iter().flatten().filter(|other| {
            other.kind == occasion.kind
                && (other.time - occasion.time).abs() > SAME_OCCASION_S
                && other.log_score > occasion.log_score - SCORE_TOLERANCE
                && other.at.is_within(radius, occasion.at)
        });
        let apart = |(count, last): (usize, f64), other: &Occasion<K>| {
            if other.time - last > SAME_OCCASION_S { (count + 1, other.time) } else { (count, last) }
        };
        alike.fold((0, f64::NEG_INFINITY), apart).0
    }
}
