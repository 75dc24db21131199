//! Each vessel's last day, in less detail the older it is.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::ais::{FeedMessage, Report, Span, Statements, Traffic, Vessel, by_slot, voyages_from};

/// Seconds of a vessel's past that the signals are given.
pub const MEMORY_S: f64 = 24.0 * 3600.0;
/// Reports older than so many seconds are kept so many seconds apart. Forecasts read minutes, and logbooks three.
const THINNING_S: [(f64, f64); 4] = [(0.0, 10.0), (1800.0, 30.0), (7200.0, 60.0), (4.0 * 3600.0, 180.0)];
/// A vessel's reports are thinned after every so many.
const THIN_EVERY: usize = 64;
/// Seconds of track behind a ship on the map, and for which a ship that is not heard stays on it.
const TRAIL_S: f64 = 1800.0;
const TRAIL_STEP_S: f64 = 120.0;

#[derive(Default)]
struct Track {
    vessel: Vessel,
    said: Statements,
    /// In order of time, and not cleaned.
    reports: Vec<Report>,
    added: usize,
    last_heard: f64,
}

/// A ship as the map shows it.
#[derive(Debug, Clone)]
pub struct LiveShip {
    pub mmsi: u64,
    pub label: String,
    /// Never empty. The last is the latest.
    pub trail: Vec<Report>,
}

#[derive(Default)]
pub struct Fleet(BTreeMap<u64, Track>);

/// Keeps the first report of each slot of time, and each one beside a gap, so that silences keep their ends.
fn thin(reports: &mut Vec<Report>, now: f64) {
    let spacing = |time: f64| THINNING_S.iter().rfind(|(age, _)| now - time >= *age).unwrap_or(&THINNING_S[0]).1;
    let is_kept = |i: usize| {
        let (time, seconds) = (reports[i].time, spacing(reports[i].time));
        let is_first = i == 0 || (reports[i - 1].time / seconds).floor() < (time / seconds).floor();
        now - time <= MEMORY_S && (is_first || reports.get(i + 1).is_none_or(|next| next.time - time > 2.0 * seconds))
    };
    let mut kept = Vec::with_capacity(reports.len().min(THIN_EVERY));
    kept.extend((0..reports.len()).filter(|&i| is_kept(i)).map(|i| reports[i]));
    kept.shrink_to(kept.len() + THIN_EVERY);
    kept.reserve_exact(THIN_EVERY);
    *reports = kept;
}

impl Fleet {
    /// Traffic as [`Self::hear`] would have kept it, which is much less of a dense record.
    pub fn thinned(mut traffic: Traffic, now: f64) -> Traffic {
        traffic.voyages.iter_mut().for_each(|voyage| thin(&mut voyage.reports, now));
        traffic.voyages.retain(|voyage| !voyage.reports.is_empty());
        traffic
    }

    /// Begins with what was recorded before.
    pub fn of(earlier: Traffic) -> Self {
        let mut fleet = Self::default();
        for voyage in earlier.voyages {
            let vessel = &earlier.vessels[voyage.vessel];
            let track = fleet.0.entry(vessel.mmsi).or_default();
            track.said.add(vessel, voyage.span());
            (track.vessel, track.last_heard) = (vessel.clone(), track.last_heard.max(voyage.end()));
            track.reports.extend(voyage.reports);
        }
        fleet.0.values_mut().for_each(|track| track.reports.sort_by(|a, b| a.time.total_cmp(&b.time)));
        fleet
    }

    pub fn hear(&mut self, message: FeedMessage) {
        let (mmsi, time) = (message.mmsi(), message.time());
        let track = self.0.entry(mmsi).or_default();
        (track.vessel.mmsi, track.last_heard) = (mmsi, track.last_heard.max(time));
        match message {
            FeedMessage::Particulars(told, _) => {
                track.said.add(&told, Span::new(time, time));
                track.vessel = told.or(std::mem::take(&mut track.vessel));
            }
            FeedMessage::Position(_, report) => {
                let place = track.reports.partition_point(|earlier| earlier.time <= time);
                track.reports.insert(place, report);
                track.added += 1;
                if track.added.is_multiple_of(THIN_EVERY) {
                    thin(&mut track.reports, track.last_heard);
                }
            }
        }
    }

    /// Lets go of the vessels that have not been heard for a day, or for an hour if they were hardly heard at all.
    pub fn forget(&mut self, now: f64) {
        self.0.retain(|_, track| now - track.last_heard <= if track.reports.len() > 1 { MEMORY_S } else { 3600.0 });
    }

    /// The wanted vessels' traffic, cleaned. `is_wanted` is given an MMSI and the time of its last report.
    pub fn traffic(&self, is_wanted: impl Fn(u64, f64) -> bool) -> Traffic {
        let wanted = |track: &&Track| track.reports.last().is_some_and(|last| is_wanted(track.vessel.mmsi, last.time));
        let tracks: Vec<&Track> = self.0.values().filter(wanted).collect();
        let ships = tracks.par_iter().flat_map_iter(|track| {
            let first = track.reports.partition_point(|report| report.time < track.last_heard - MEMORY_S);
            let vessel = |ship| Vessel { ship, changes: track.said.changes(), ..track.vessel.clone() };
            (0..).map(vessel).zip(voyages_from(track.reports[first..].to_vec()))
        });
        Traffic::of_ships(ships.collect::<Vec<_>>())
    }

    pub fn ships(&self, now: f64) -> Vec<LiveShip> {
        let ship = |track: &Track| {
            let recent = &track.reports[track.reports.partition_point(|report| report.time < now - TRAIL_S)..];
            let trail: Vec<Report> =
                by_slot(recent, TRAIL_STEP_S).filter_map(|(_, slot)| slot.last().copied()).collect();
            (!trail.is_empty()).then(|| LiveShip { mmsi: track.vessel.mmsi, label: track.vessel.label(), trail })
        };
        self.0.values().filter_map(ship).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    #[test]
    fn a_vessel_heard_every_two_seconds_takes_as_much_room_on_the_tenth_day_as_on_the_second_and_keeps_its_silence() {
        let (mut fleet, mut held) = (Fleet::default(), Vec::new());
        let silence = 820_002..823_000;
        for second in (0..864_000).step_by(2).filter(|second| !silence.contains(second)) {
            fleet.hear(FeedMessage::Position(1, Report::new(second.into(), LonLat::new(11.0, 54.0), 0.0, 0.0)));
            held.extend((second % 86_400 == 86_398).then(|| fleet.0[&1].reports.capacity()));
        }
        assert!(held.iter().all(|&reports| reports < 1000), "{held:?}");
        let gaps =
            fleet.0[&1].reports.array_windows().filter(|[a, b]| b.time - a.time > 360.0).map(|[a, b]| [a.time, b.time]);
        assert_eq!(gaps.collect::<Vec<_>>(), [[820_000.0, 823_000.0]]);
    }
}
