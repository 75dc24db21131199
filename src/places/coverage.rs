//! When the receivers were hearing anybody at all, so that their outages are not blamed on ships.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::ais::{Span, Traffic, by_slot, slot_of};
use crate::geo::LonLat;
use crate::words;

/// Seconds in a slot, for traffic heard every few minutes, hourly, and a few times a day. A ship reports once in each.
const SLOTS_S: [f64; 3] = [180.0, 3600.0, 6.0 * 3600.0];
/// Slots before and after a silence that show how many vessels there were to hear.
const CONTEXT_SLOTS: i64 = 4;
/// An outage needs this many vessels to vanish together, and leaves under one in so many of them heard.
const MIN_VESSELS: u32 = 3;
const OUTAGE_DROP: u32 = 4;
/// Traffic with no report from anybody for this many of the middle slots has ended, if only for a time.
const ENDED_SLOTS: i64 = 6;
/// Slots that are stored together, since a ship stays in one cell for many.
const BLOCK_SLOTS: usize = 16;

/// Half a degree of longitude by half a degree of latitude. Three across are about what a receiver hears.
type Cell = (i16, i16);

#[derive(Debug, Clone, PartialEq, Default)]
pub struct ReceiverCoverage {
    /// For each length of slot, how many vessels were heard in each cell and slot, by blocks of slots.
    heard: [FxHashMap<(Cell, i32), [u16; BLOCK_SLOTS]>; SLOTS_S.len()],
    /// The time of the last report in each of the middle slots.
    latest: BTreeMap<i64, f64>,
    /// When a source of a live feed is known to have been down. One that still is has no end.
    pub feed_outages: Vec<Span>,
}

fn cell(at: LonLat) -> Cell {
    (((at.lon * 2.0).floor() as i16).rem_euclid(720), (at.lat * 2.0).floor() as i16)
}

fn slot(time: f64, size: usize) -> i64 {
    slot_of(time, SLOTS_S[size])
}

/// A slot's block, and its place there.
fn block(slot: i64) -> (i32, usize) {
    (slot.div_euclid(BLOCK_SLOTS as i64) as i32, slot.rem_euclid(BLOCK_SLOTS as i64) as usize)
}

/// The slots that suit a vessel heard once in so many seconds.
fn size_for(interval: f64) -> usize {
    SLOTS_S.iter().position(|&seconds| interval <= 2.0 * seconds).unwrap_or(SLOTS_S.len() - 1)
}

impl ReceiverCoverage {
    pub fn of(traffic: &Traffic) -> Self {
        let mut coverage = Self::default();
        for (size, voyage) in
            (0..SLOTS_S.len()).flat_map(|size| traffic.voyages.iter().map(move |voyage| (size, voyage)))
        {
            for (slot, reports) in by_slot(&voyage.reports, SLOTS_S[size]) {
                let (block, place) = block(slot);
                let vessels = &mut coverage.heard[size].entry((cell(reports[0].at), block)).or_default()[place];
                *vessels = vessels.saturating_add(1);
                if size == 1 {
                    coverage.note(reports[reports.len() - 1].time);
                }
            }
        }
        coverage
    }

    fn note(&mut self, time: f64) {
        self.latest.entry(slot(time, 1)).and_modify(|latest| *latest = latest.max(time)).or_insert(time);
    }

    /// Adds other vessels' traffic.
    pub fn merge(&mut self, other: Self) {
        for (own, other) in self.heard.iter_mut().zip(other.heard) {
            for (key, more) in other {
                let vessels = own.entry(key).or_default();
                *vessels = std::array::from_fn(|place| vessels[place].saturating_add(more[place]));
            }
        }
        other.latest.into_values().for_each(|time| self.note(time));
    }

    /// Vessels heard within about a receiver's range of a cell.
    fn heard(&self, size: usize, (lon, lat): Cell, slot: i64) -> u32 {
        let cells = (-1..=1).flat_map(|east| (-1..=1).map(move |north| ((lon + east).rem_euclid(720), lat + north)));
        let (block, place) = block(slot);
        cells.filter_map(|cell| self.heard[size].get(&(cell, block))).map(|vessels| u32::from(vessels[place])).sum()
    }

    fn most_heard(&self, size: usize, cell: Cell, slots: std::ops::RangeInclusive<i64>) -> u32 {
        slots.map(|slot| self.heard(size, cell, slot)).max().unwrap_or(0)
    }

    /// The outage that began about when a vessel, heard once in `interval`, was last heard.
    fn feed_outage_at(&self, time: f64, interval: f64) -> Option<Span> {
        let just_before =
            |outage: &Span| Span::new(outage.start - (2.0 * interval).max(SLOTS_S[0]), outage.start + SLOTS_S[0]);
        self.feed_outages.iter().copied().find(|outage| just_before(outage).contains(time))
    }

    /// A notice, if most of a silence was shared by nearly everybody around. The vessel was heard once in `interval`.
    pub fn outage(&self, at: LonLat, [start, end]: [f64; 2], interval: f64) -> Option<String> {
        let is_most = |outage: &Span| 2.0 * outage.shared_with(Span::new(start, end)).seconds() >= end - start;
        if let Some(outage) = self.feed_outage_at(start, interval).filter(is_most) {
            let [from, to] = [outage.start, outage.end.min(end)].map(words::time);
            return Some(format!(
                "The feed was down from {from} to {to} UTC: vessels that fell silent with it are not flagged"
            ));
        }
        let size = size_for(interval);
        let (cell, first, last) = (cell(at), slot(start, size), slot(end, size));
        let vessels = self.most_heard(size, cell, first - CONTEXT_SLOTS..=first).min(self.most_heard(
            size,
            cell,
            last..=last + CONTEXT_SLOTS,
        ));
        if vessels < MIN_VESSELS {
            return None;
        }
        let dead: Vec<i64> =
            (first + 1..last).filter(|&slot| OUTAGE_DROP * self.heard(size, cell, slot) < vessels).collect();
        let (&from, &to) = (dead.first()?, dead.last()?);
        (2 * dead.len() as i64 >= last - first - 1).then(|| {
            let [from, to] = [from, to + 1].map(|slot| words::time(slot as f64 * SLOTS_S[size]));
            format!(
                "Reception failed from about {from} to {to} UTC: vessels that fell silent together then are not flagged"
            )
        })
    }

    /// Whether any vessel was heard around a place for most of a span. `sparseness` is as many slots of the shortest.
    pub fn was_anybody_heard(&self, at: LonLat, span: Span, sparseness: f64) -> bool {
        let size = size_for(sparseness * SLOTS_S[0]);
        let slots = slot(span.start, size) + 1..slot(span.end, size);
        2 * slots.clone().filter(|&slot| self.heard(size, cell(at), slot) > 0).count() > slots.count()
    }

    /// For about how many seconds the receivers went on working after a time, up to a day. 0 if all around fell silent.
    pub fn listened_after(&self, at: LonLat, time: f64, interval: f64) -> f64 {
        let size = size_for(interval);
        let (cell, now) = (cell(at), slot(time, size));
        let [before, after] = [now - CONTEXT_SLOTS..=now, now + 2..=now + 1 + CONTEXT_SLOTS]
            .map(|slots| self.most_heard(size, cell, slots));
        if before >= MIN_VESSELS && OUTAGE_DROP * after < before {
            return 0.0;
        }
        let later = self.latest.range(slot(time, 1)..=slot(time + 86_400.0, 1)).map(|(_, &latest)| latest);
        let longest_pause = (ENDED_SLOTS as f64 * SLOTS_S[1]).max(2.0 * interval);
        let resumed = self.feed_outage_at(time, interval).map_or(time, |outage| outage.end.max(time));
        let reached = later.fold(
            time,
            |reached, latest| if latest - reached <= longest_pause { reached.max(latest) } else { reached },
        );
        (reached - resumed).max(0.0)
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
        let outage = |silent| ReceiverCoverage::of(&fleet(silent)).outage(HERE, [1740.0, 3600.0], 60.0);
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
