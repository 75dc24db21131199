//! Two vessels that lie or move alongside each other. It is far closer, and may be far briefer, than a meeting at sea.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Role;
use super::activity::swings;
use super::spells::{Motion, Spell};
use crate::ais::{Span, Step, UNDER_WAY, Vessel, Voyage};
use crate::geo::{Grid, LonLat, Xy};

/// Seconds between the times at which vessels are placed. A pilot boat is alongside for about two minutes.
const SLOT_S: f64 = 120.0;
const SLOTS_AN_HOUR: i64 = 30;
/// A vessel that is heard less often than this many seconds is placed once in this many slots, and only at rest.
const SELDOM_S: f32 = 700.0;
const SELDOM_SLOTS: i64 = 10;
/// Seconds between two reports that still place a vessel at rest.
const LONGEST_GAP_S: f32 = 3.0 * 3600.0;
/// Antennas are alongside within this share of the longer vessel's length and these metres, at rest and on a towline.
const LENGTH_SHARE: f64 = 0.55;
const SLACK_M: [f64; 2] = [40.0, 110.0];
/// Metres of a vessel that states no length: a merchant ship or one of no type, and any other.
const ASSUMED_LENGTH_M: [f64; 2] = [220.0, 35.0];
const LONGEST_M: f64 = 400.0;
/// Metres from which a vessel may have others alongside at its berth.
const SHIP_LENGTH_M: f64 = 90.0;
/// Knots by which their velocities may differ.
const RELATIVE_KN: f64 = 2.0;
/// Seconds for which they may be apart, and still be in one contact.
const LONGEST_BREAK_S: f64 = 1500.0;
/// The most vessels that one is compared with, and the most alongside it. More are a marina or a regatta.
const MOST_NEIGHBOURS: usize = 60;
const MOST_ALONGSIDE: usize = 5;

/// `V` is how the two vessels are known.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Contact<V> {
    /// In order.
    pub vessels: [V; 2],
    pub start: f64,
    pub end: f64,
    /// Where it began.
    pub at: LonLat,
    /// The times that they were compared, those at which they were under way, and the sums over them.
    pub samples: u32,
    pub under_way: u32,
    pub knots: f32,
    pub metres: f32,
}

impl<V> Contact<V> {
    pub fn span(&self) -> Span {
        Span::new(self.start, self.end)
    }

    pub fn between<W>(self, vessels: [W; 2]) -> Contact<W> {
        let Self { start, end, at, samples, under_way, knots, metres, .. } = self;
        Contact { vessels, start, end, at, samples, under_way, knots, metres }
    }
}

/// Makes one of each run of the same two vessels.
pub fn join<V: Ord + Copy>(contacts: &mut Vec<Contact<V>>) {
    contacts.sort_by(|a, b| a.vessels.cmp(&b.vessels).then(a.start.total_cmp(&b.start)));
    let mut joined: Vec<Contact<V>> = Vec::new();
    for contact in contacts.drain(..) {
        match joined.last_mut() {
            Some(run) if run.vessels == contact.vessels && contact.start - run.end <= LONGEST_BREAK_S => {
                run.end = contact.end;
                run.samples += contact.samples;
                run.under_way += contact.under_way;
                run.knots += contact.knots;
                run.metres += contact.metres;
            }
            _ => joined.push(contact),
        }
    }
    *contacts = joined;
}

/// A vessel with its day.
pub struct Subject<'a> {
    pub vessel: &'a Vessel,
    pub voyages: &'a [Voyage],
    pub spells: &'a [Spell],
}

#[derive(Clone, Copy)]
struct Placed {
    subject: usize,
    step: Step,
    length: f64,
    /// It lies fast, as at a berth.
    is_fast: bool,
}

impl Subject<'_> {
    fn length(&self) -> f64 {
        let may_be_ship = Role::by_type(self.vessel).is_none_or(|role| role == Role::Merchant);
        self.vessel.length.map_or(ASSUMED_LENGTH_M[usize::from(!may_be_ship)], f64::from).min(LONGEST_M)
    }

    fn is_ship(&self) -> bool {
        Role::by_type(self.vessel) == Some(Role::Merchant)
            || self.vessel.length.is_some_and(|metres| f64::from(metres) >= SHIP_LENGTH_M)
    }

    fn step_at(&self, slot: i64) -> Option<Step> {
        let time = slot as f64 * SLOT_S;
        let step = self.voyages.get(self.voyages.partition_point(|voyage| voyage.end() < time))?.at(time)?;
        let is_placed =
            step.gap <= SELDOM_S || step.gap <= LONGEST_GAP_S && step.sog < UNDER_WAY && slot % SELDOM_SLOTS == 0;
        is_placed.then_some(step)
    }
}

/// By the vessels' places among the subjects.
pub fn contacts(subjects: &[Subject], day: Span) -> Vec<Contact<usize>> {
    let hours = (day.start / 3600.0).floor() as i64..=(day.end / 3600.0).floor() as i64;
    let mut contacts: Vec<_> = hours.into_par_iter().flat_map_iter(|hour| in_hour(subjects, hour)).collect();
    join(&mut contacts);
    contacts
}

fn in_hour(subjects: &[Subject], hour: i64) -> Vec<Contact<usize>> {
    let first_slot = hour * SLOTS_AN_HOUR;
    let mut by_slot = vec![Vec::new(); SLOTS_AN_HOUR as usize];
    for (index, subject) in subjects.iter().enumerate() {
        for spell in subject.spells {
            let is_fast = matches!(&spell.motion, Motion::Stay(stay) if !swings(stay, true));
            let slots = ((spell.start / SLOT_S).ceil() as i64).max(first_slot)
                ..((spell.end / SLOT_S).ceil() as i64).min(first_slot + SLOTS_AN_HOUR);
            // Most vessels are boats that lie all day in a marina, and nothing comes alongside those.
            if slots.is_empty() || is_fast && spell.seconds() > 2.0 * f64::from(LONGEST_GAP_S) && !subject.is_ship() {
                continue;
            }
            for slot in slots {
                let placed = subject.step_at(slot).map(|step| Placed {
                    subject: index,
                    step,
                    length: subject.length(),
                    is_fast,
                });
                by_slot[(slot - first_slot) as usize].extend(placed);
            }
        }
    }
    let mut contacts = Vec::new();
    for placed in by_slot {
        in_slot(subjects, &placed, &mut contacts);
    }
    join(&mut contacts);
    contacts
}

fn in_slot(subjects: &[Subject], placed: &[Placed], contacts: &mut Vec<Contact<usize>>) {
    let widest = LENGTH_SHARE * LONGEST_M + SLACK_M[1];
    let grid = Grid::new(2.0 * widest, placed.iter().map(|one| one.step.at).enumerate());
    let velocity = |step: &Step| Xy::heading(step.cog) * f64::from(step.sog);
    for own in placed {
        let near = grid.near(own.step.at, widest).take(MOST_NEIGHBOURS).map(|other| &placed[other]);
        let later = near.filter(|other| subjects[other.subject].vessel.mmsi > subjects[own.subject].vessel.mmsi);
        let alongside = later.filter_map(|other| {
            // Two that lie fast side by side are at neighbouring berths, unless a ship is being served.
            let is_served = subjects[own.subject].is_ship() != subjects[other.subject].is_ship();
            if own.is_fast && other.is_fast && !is_served {
                return None;
            }
            let (metres, knots) = (Xy::between(own.step.at, other.step.at).length(), own.step.sog.min(other.step.sog));
            let is_under_way = knots >= 0.5 * UNDER_WAY;
            let reach = LENGTH_SHARE * own.length.max(other.length) + SLACK_M[usize::from(is_under_way)];
            let is_alongside = metres <= reach && (velocity(&own.step) - velocity(&other.step)).length() <= RELATIVE_KN;
            is_alongside.then(|| Contact {
                vessels: [own.subject, other.subject],
                start: own.step.time,
                end: own.step.time,
                at: own.step.at.rounded(),
                samples: 1,
                under_way: is_under_way.into(),
                knots: knots.round(),
                metres: metres.round() as f32,
            })
        });
        contacts.extend(alongside.take(MOST_ALONGSIDE));
    }
}
