//! The time in a log whose sentences have none: from GPS sentences, from base stations, or from a start that is given.
//! Between those, it is kept by the second of the minute that each position carries.

use std::collections::BTreeSet;

use super::message::Message;
use crate::words;

/// Seconds within which two base stations' reports agree, allowing for the time between them.
const AGREEMENT: f64 = 120.0;
/// Seconds by which a GPS receiver that has lost count of weeks is behind.
const WEEK_ROLLOVER: f64 = 1024.0 * 7.0 * DAY;
const DAY: f64 = 86_400.0;
/// Seconds that may pass between two messages before the clock would slip a minute. Fixes may be the other 20 old.
const LONGEST_LEAD: f64 = 40.0;
/// Base stations, or groups of them, that are told apart.
const MOST_STATIONS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The analyst, whom nothing overrules.
    Given,
    Gps,
    BaseStations,
}

#[derive(Clone)]
pub struct Clock {
    pub origin: Origin,
    pub now: Option<f64>,
    /// Seconds by which a fix may be later than `now`.
    lead: f64,
    last_gps: Option<f64>,
    /// Base stations whose time has fitted, and those whose time is wrong.
    trusted: BTreeSet<u64>,
    pub wrong: BTreeSet<u64>,
    /// A station's time that did not fit, and is believed if the next report agrees with it.
    doubted: Option<(u64, f64)>,
    /// The time given to the last fix, and the seconds by which that was later than the first sound station's time.
    last_fix: Option<f64>,
    pub ahead_of_first_station: Option<f64>,
}

impl Clock {
    pub fn new(origin: Origin, now: Option<f64>, wrong: BTreeSet<u64>) -> Self {
        Self {
            origin,
            now,
            lead: LONGEST_LEAD,
            last_gps: None,
            trusted: BTreeSet::new(),
            wrong,
            doubted: None,
            last_fix: None,
            ahead_of_first_station: None,
        }
    }

    pub fn hear_gps(&mut self, time: f64) {
        /// Seconds by which a transponder's clock may be ahead.
        const LEAST_LEAD: f64 = 5.0;
        if self.origin == Origin::Gps && self.last_gps != Some(time) {
            let interval = self.last_gps.map_or(LONGEST_LEAD, |last| (time - last).abs());
            (self.now, self.last_gps) = (Some(time), Some(time));
            self.lead = (interval + LEAST_LEAD).min(LONGEST_LEAD);
        }
    }

    pub fn hear(&mut self, message: Message) -> Option<f64> {
        if let Some(time) = message.station_time().filter(|_| self.origin == Origin::BaseStations) {
            self.hear_station(message.mmsi(), time);
        }
        let now = self.now?;
        let Some(second) = message.second() else { return Some(now) };
        let age = 60.0 - self.lead;
        let time = now + (f64::from(second) - now + age).rem_euclid(60.0) - age;
        self.last_fix = Some(time);
        // One transponder's wrong second must not carry the clock into the next minute.
        self.now = Some(now.max(if time - now > 15.0 { now + 5.0 } else { time }));
        Some(time)
    }

    fn hear_station(&mut self, station: u64, time: f64) {
        if self.wrong.contains(&station) {
            return;
        }
        self.ahead_of_first_station.get_or_insert(self.last_fix.unwrap_or(time) - time);
        let fits = |other: f64| (time - other).abs() <= AGREEMENT;
        // After a break in the log the time leaps ahead. A newcomer's word alone is not taken for a longer leap.
        let is_break = self.now.is_some_and(|now| (0.0..DAY).contains(&(time - now)));
        let is_seconded =
            |(first, said)| fits(said) && (first != station || is_break || self.trusted.contains(&station));
        if self.now.is_none_or(fits) || self.doubted.is_some_and(is_seconded) {
            (self.now, self.doubted) = (Some(time), None);
            self.trusted.extend((self.trusted.len() < MOST_STATIONS).then_some(station));
        } else {
            self.doubted = Some((station, time));
        }
    }
}

/// Base stations whose times agree.
#[derive(Clone)]
struct Group {
    stations: BTreeSet<u64>,
    first: f64,
    latest: f64,
    /// The numbers of its first and last report.
    heard: (usize, usize),
}

/// Sorts the base stations at the start of a log by the time that they keep.
#[derive(Clone, Default)]
pub struct StationSurvey {
    groups: Vec<Group>,
    reports: usize,
}

impl StationSurvey {
    pub fn hear(&mut self, station: u64, time: f64) {
        self.reports += 1;
        let heard = (self.reports, self.reports);
        let mut own = Group { stations: [station].into(), first: time, latest: time, heard };
        let agrees = |it: &mut Group| it.stations.contains(&station) || (it.latest - time).abs() <= AGREEMENT;
        for mut group in self.groups.extract_if(.., agrees) {
            group.stations.append(&mut own.stations);
            own = Group {
                first: own.first.min(group.first),
                heard: (own.heard.0.min(group.heard.0), heard.1),
                latest: time,
                ..group
            };
        }
        self.groups.extend((self.groups.len() < MOST_STATIONS).then_some(own));
    }

    /// The earliest time that any other station gave.
    pub fn first_time(&self, wrong: &BTreeSet<u64>) -> Option<f64> {
        self.groups.iter().filter(|it| it.stations.is_disjoint(wrong)).min_by_key(|it| it.heard.0).map(|it| it.first)
    }

    /// The stations whose time is wrong, or why that cannot be told.
    pub fn wrong_stations(&self) -> Result<BTreeSet<u64>, String> {
        // More stations outweigh fewer, and a clock that runs outweighs one that stands.
        let weight = |it: &Group| (it.stations.len(), it.latest > it.first);
        let is_rolled_over =
            |it: &Group| self.groups.iter().any(|later| (later.first - it.first - WEEK_ROLLOVER).abs() < DAY);
        let Some(best) = self.groups.iter().max_by_key(|it| (!is_rolled_over(it), weight(it))) else {
            return Ok(BTreeSet::new());
        };
        // Groups heard one after the other, a while apart, may be the two sides of a break in the log.
        let follows = |a: &Group, b: &Group| a.heard.1 < b.heard.0 && (0.0..DAY).contains(&(b.first - a.latest));
        let rivals = self.groups.iter().filter(|it| it.heard != best.heard && !follows(it, best) && !follows(best, it));
        match rivals.clone().find(|it| weight(it) == weight(best) && !is_rolled_over(it)) {
            Some(rival) => {
                let says =
                    |it: &Group| format!("{:09} says {}", it.stations.first().unwrap_or(&0), words::time(it.first));
                Err(format!(
                    "the log has no times, and its base stations disagree: {}, but {}",
                    says(best),
                    says(rival)
                ))
            }
            None => Ok(rivals.flat_map(|it| it.stations.iter().copied()).collect()),
        }
    }
}
