//! Every vessel's logbook, put together from the records of its days, the places and the expert's corrections.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::contacts::{self, Contact};
use super::day::{DayRecord, days_of};
use super::role::RoleEvidence;
use super::spells::{Spell, is_bridged};
use super::vessel_log::entries;
use super::{Classifier, Dealing, Identification, Role, VesselLog, dealing, uses};
use crate::ais::{Report, ShipId, Span, Statements, Traffic, Vessel, has_right_check_digit};
use crate::error::Result;
use crate::geo::KNOT;
use crate::jobs::Progress;
use crate::places::{Place, Places};

/// A gap over midnight of up to this many of a vessel's usual intervals is no break.
const MISSED_REPORTS: f64 = 3.0;
/// Two MMSIs with one IMO number are one ship if they overlap by at most these seconds, and she could have sailed
/// from the one's last position to the other's first at these knots, give or take these metres.
const HANDOVER_S: f64 = 600.0;
const TOP_KNOTS: f64 = 30.0;
const SLACK_M: f64 = 2000.0;

/// In order of each vessel's latest MMSI.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Logbook {
    pub vessels: Vec<VesselLog>,
    /// The place in `vessels` of each ship, under any of its MMSIs.
    index: BTreeMap<ShipId, usize>,
}

/// One ship's days so far, under one MMSI.
#[derive(Clone, Default)]
struct Days {
    vessel: Vessel,
    said: Statements,
    spells: Vec<Spell>,
    track: Vec<Report>,
    interval: f64,
    seconds_heard: f64,
    seconds_under_way: f64,
    evidence: RoleEvidence,
}

impl Days {
    fn span(&self) -> Span {
        Span::new(self.spells[0].start, self.spells[self.spells.len() - 1].end)
    }

    fn push(&mut self, spell: Spell) {
        let last = self.spells.last_mut().filter(|last| last.end == spell.start);
        match last.and_then(|last| Some((last.joined(&spell)?, last))) {
            Some((joined, last)) => *last = joined,
            None => self.spells.push(spell),
        }
    }

    fn may_go_on_as(&self, next: &Self) -> bool {
        let (Some(last), Some(first)) = (self.track.last(), next.track.first()) else { return false };
        let seconds = first.time - last.time;
        seconds >= -HANDOVER_S
            && next.span().end > last.time
            && last.at.distance(first.at) <= SLACK_M + seconds.abs() * TOP_KNOTS * KNOT
    }
}

/// Takes in the days in order.
#[derive(Clone, Default)]
pub struct LogbookBuilder {
    ships: BTreeMap<ShipId, Days>,
    contacts: Vec<Contact<ShipId>>,
}

impl LogbookBuilder {
    /// Of a vessel that is not wanted, only as much is kept as tells what it was doing alongside one that is.
    pub fn add(&mut self, DayRecord { tracks, measures }: DayRecord, is_wanted: impl Fn(&Vessel) -> bool) {
        let wanted: Vec<bool> = tracks.vessels.iter().map(is_wanted).collect();
        let mut is_kept = wanted.clone();
        for contact in measures.contacts.into_iter().filter(|contact| contact.vessels.iter().any(|&one| wanted[one])) {
            contact.vessels.into_iter().for_each(|one| is_kept[one] = true);
            self.contacts.push(contact.between(contact.vessels.map(|one| tracks.vessels[one].id())));
        }
        let each = tracks.vessels.into_iter().zip(tracks.voyages).zip(measures.vessels).zip(is_kept);
        for (((vessel, voyage), day), is_kept) in each {
            let days = self.ships.entry(vessel.id()).or_default();
            days.evidence.add(day.evidence);
            days.seconds_under_way += f64::from(day.seconds_under_way);
            if !is_kept {
                continue;
            }
            let (first, interval) = (voyage.reports[0], f64::from(day.interval));
            if let Some((last, spell)) = days.track.last().zip(days.spells.last_mut()) {
                let is_usual = first.time - last.time <= MISSED_REPORTS * interval.max(days.interval);
                days.seconds_heard += if is_usual { first.time - last.time } else { 0.0 };
                if is_usual || is_bridged(last, &first) {
                    spell.end = first.time;
                }
            }
            days.said.add(&vessel, voyage.span());
            days.vessel = vessel.or(std::mem::take(&mut days.vessel));
            day.spells.into_iter().for_each(|spell| days.push(spell));
            days.track.extend(voyage.reports);
            days.interval = interval;
            days.seconds_heard += f64::from(day.seconds_heard);
        }
    }

    pub fn learn_places(self, roles: &BTreeMap<ShipId, Role>) -> Vec<Place> {
        uses::places_in(&self.finish(&Places::default(), roles))
    }

    pub fn finish(mut self, places: &Places, roles: &BTreeMap<ShipId, Role>) -> Logbook {
        let ships = one_for_each_hull(self.ships.into_values().filter(|days| !days.spells.is_empty()).collect());
        let mut vessels: Vec<VesselLog> = ships.into_par_iter().map(|ship| log_of(ship, places, roles)).collect();
        vessels.sort_by_key(|log| log.vessel.id());
        let index = vessels.iter().enumerate().flat_map(|(place, log)| log.ids().map(move |id| (id, place))).collect();
        let mut logbook = Logbook { vessels, index };
        contacts::join(&mut self.contacts);
        logbook.add_dealings(&self.contacts);
        logbook
    }
}

/// Groups the MMSIs that one ship used in turn, the earliest first.
fn one_for_each_hull(mut all: Vec<Days>) -> Vec<Vec<Days>> {
    all.sort_by(|a, b| a.vessel.imo.cmp(&b.vessel.imo).then(a.span().start.total_cmp(&b.span().start)));
    let mut ships: Vec<Vec<Days>> = Vec::new();
    for days in all {
        let is_same_hull = |ship: &&mut Vec<Days>| {
            let last = &ship[ship.len() - 1];
            last.vessel.imo == days.vessel.imo && days.vessel.imo.is_some_and(is_issued) && last.may_go_on_as(&days)
        };
        match ships.last_mut().filter(is_same_hull) {
            Some(ship) => ship.push(days),
            None => ships.push(vec![days]),
        }
    }
    ships
}

/// Whether its check digit is right, and it is not the example that installers type in.
fn is_issued(imo: u32) -> bool {
    has_right_check_digit(imo) && imo != 1_234_567
}

fn log_of(mut ship: Vec<Days>, places: &Places, roles: &BTreeMap<ShipId, Role>) -> VesselLog {
    let (mut spells, mut track) = (Vec::<(u64, Spell)>::new(), Vec::<Report>::new());
    let (mut evidence, mut seconds_heard, mut seconds_under_way) = (RoleEvidence::default(), 0.0, 0.0);
    for days in &mut ship {
        let until = track.last().map_or(f64::NEG_INFINITY, |last| last.time);
        let later = days.spells.iter().filter(|spell| spell.end > until);
        spells.extend(later.map(|&spell| (days.vessel.mmsi, Spell { start: spell.start.max(until), ..spell })));
        track.extend(days.track.iter().filter(|report| report.time > until));
        evidence.add(days.evidence);
        (seconds_heard, seconds_under_way) =
            (seconds_heard + days.seconds_heard, seconds_under_way + days.seconds_under_way);
        days.vessel.changes = days.said.changes();
    }
    let experts = ship.iter().rev().find_map(|days| roles.get(&days.vessel.id())).copied();
    let mut earlier: Vec<(Vessel, Span)> =
        ship.iter().map(|days| (days.vessel.as_at(days.span().end), days.span())).collect();
    let vessel = earlier.pop().map(|(vessel, _)| vessel).unwrap_or_default();
    let identification = Identification::of(&vessel, experts, evidence, seconds_under_way / 3600.0);
    let entries = entries(&spells, &track, identification, places);
    VesselLog { vessel, earlier, identification, entries, dealings: Vec::new(), track, seconds_heard }
}

impl Logbook {
    /// Of traffic that is in no project, with the places that it shows itself.
    pub fn of_traffic(traffic: &Traffic, classifier: &Classifier, progress: &Progress) -> Result<Self> {
        let (days, mut builder) = (days_of(traffic), LogbookBuilder::default());
        progress.stage("Writing the logbook", days.len() as u64);
        for day in days {
            builder.add(DayRecord::of(traffic, day, classifier, progress)?, |_| true);
            progress.advance(1)?;
        }
        let learned = builder.clone().learn_places(&BTreeMap::new());
        progress.check()?;
        Ok(builder.finish(&Places::new(&learned, &Default::default()), &BTreeMap::new()))
    }

    /// Under any of its MMSIs.
    pub fn of_ship(&self, ship: ShipId) -> Option<&VesselLog> {
        self.index.get(&ship).map(|&place| &self.vessels[place])
    }

    fn add_dealings(&mut self, contacts: &[Contact<ShipId>]) {
        let classify = |contact: &Contact<ShipId>| {
            let places = [*self.index.get(&contact.vessels[0])?, *self.index.get(&contact.vessels[1])?];
            let (kind, server) = dealing::classify(contact, places.map(|place| &self.vessels[place]))?;
            let side = |own: usize| {
                let (other, other_label) = (contact.vessels[1 - own], self.vessels[places[1 - own]].vessel.label());
                let is_serving = own == server;
                (places[own], Dealing { kind, span: contact.span(), at: contact.at, other, other_label, is_serving })
            };
            (places[0] != places[1]).then(|| [0, 1].map(side))
        };
        let sides: Vec<_> = contacts.par_iter().filter_map(classify).flatten_iter().collect();
        for (place, dealing) in sides {
            self.vessels[place].dealings.push(dealing);
        }
        for log in &mut self.vessels {
            log.dealings.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        }
    }
}
