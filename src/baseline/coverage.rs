//! When the receivers were hearing anybody at all, so that their outages are not blamed on ships.

use rustc_hash::FxHashMap;

use crate::ais::Traffic;
use crate::geo::LonLat;
use crate::words;

/// Seconds in a slot. Even a ship at anchor reports once in each.
const SLOT: f64 = 180.0;
/// Slots before and after a silence that show how many vessels there were to hear.
const AROUND: i64 = 4;
/// An outage needs this many vessels to vanish together.
const LEAST_VESSELS: u32 = 3;

/// Degrees of longitude and latitude, halved.
type Cell = (i16, i16);

/// How many vessels were heard in each cell and slot of time.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct ReceiverCoverage(FxHashMap<(Cell, i64), u32>);

fn cell(at: LonLat) -> Cell {
    (((at.lon * 2.0).floor() as i16).rem_euclid(720), (at.lat * 2.0).floor() as i16)
}

fn slot(time: f64) -> i64 {
    (time / SLOT).floor() as i64
}

impl ReceiverCoverage {
    pub fn of(traffic: &Traffic) -> Self {
        let mut heard = FxHashMap::default();
        for voyage in &traffic.voyages {
            for reports in voyage.reports.chunk_by(|a, b| slot(a.time) == slot(b.time)) {
                *heard.entry((cell(reports[0].at), slot(reports[0].time))).or_default() += 1;
            }
        }
        Self(heard)
    }

    /// Adds other vessels' traffic.
    pub fn merge(&mut self, other: Self) {
        for (key, vessels) in other.0 {
            *self.0.entry(key).or_default() += vessels;
        }
    }

    /// Vessels heard within about a receiver's range of a cell.
    fn heard(&self, (lon, lat): Cell, slot: i64) -> u32 {
        let cells = (-1..=1).flat_map(|east| (-1..=1).map(move |north| ((lon + east).rem_euclid(720), lat + north)));
        cells.filter_map(|cell| self.0.get(&(cell, slot))).sum()
    }

    /// A notice, if most of this silence was shared by nearly everybody around.
    pub fn outage(&self, at: LonLat, start: f64, end: f64) -> Option<String> {
        let (cell, first, last) = (cell(at), slot(start), slot(end));
        let most = |slots: std::ops::RangeInclusive<i64>| slots.map(|slot| self.heard(cell, slot)).max().unwrap_or(0);
        let vessels = most(first - AROUND..=first).min(most(last..=last + AROUND));
        let dead: Vec<i64> = (first + 1..last).filter(|&slot| 4 * self.heard(cell, slot) < vessels).collect();
        let (&from, &to) = (dead.first()?, dead.last()?);
        (vessels >= LEAST_VESSELS && 2 * dead.len() as i64 >= last - first - 1).then(|| {
            let [from, to] = [from, to + 1].map(|slot| words::time(slot as f64 * SLOT));
            format!(
                "Reception failed from about {from} to {to} UTC: vessels that fell silent together then are not flagged"
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::{Report, Vessel, Voyage};

    const HERE: LonLat = LonLat::new(179.9, 10.0);

    /// Five vessels heard every minute for two hours, the first few of which miss the second half hour.
    fn fleet(silent: usize) -> Traffic {
        let voyages = (0..5).map(|vessel| {
            let minutes = (0..120).filter(|minute| vessel >= silent || !(30..60).contains(minute));
            let at = LonLat::new(if vessel % 2 == 0 { 179.9 } else { -179.9 }, 10.0);
            Voyage {
                vessel,
                reports: minutes.map(|minute| Report::new(f64::from(minute) * 60.0, at, 10.0, 0.0)).collect(),
            }
        });
        Traffic { vessels: vec![Vessel::default(); 5], voyages: voyages.collect() }
    }

    #[test]
    fn everybody_falling_silent_is_an_outage_and_one_vessel_is_not() {
        let outage = |silent| ReceiverCoverage::of(&fleet(silent)).outage(HERE, 1740.0, 3600.0);
        assert!(outage(5).unwrap().contains("1970-01-01 00:30 to 1970-01-01 01:00"));
        assert_eq!([outage(1), outage(2)], [None, None]);
    }

    #[test]
    fn shares_of_the_traffic_merge_into_the_whole() {
        let (whole, mut first) = (fleet(2), fleet(2));
        let second = Traffic { voyages: first.voyages.split_off(2), ..whole.clone() };
        let mut merged = ReceiverCoverage::of(&first);
        merged.merge(ReceiverCoverage::of(&second));
        assert_eq!(merged, ReceiverCoverage::of(&whole));
    }
}
