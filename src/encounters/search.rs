//! Finding the ships that were near one another: an hour at a time, with a grid for every two minutes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::estimate::{Estimate, RECKONED_S};
use super::giving_way::{ALTERING_SLOTS, LOOKOUT_M};
use super::{Company, GivingWay, Hull, Pass, company, conduct, giving_way, is_in_order, pass};
use crate::ais::{Span, Traffic, Vessel, Voyage};
use crate::error::Result;
use crate::geo::{Grid, NAUTICAL_MILE, Xy};
use crate::jobs::Progress;

/// Seconds between the times at which all ships are placed.
pub const SLOT_S: f64 = 120.0;
const SLOTS_AN_HOUR: i64 = 30;
/// Metres along a cell's side: about the radius in which a ship looks for a pass.
const CELL_M: f64 = 3000.0;
/// A ship with no other within these metres at the half hour meets none in that hour, short of 40 kn.
const LONELY_M: f64 = LOOKOUT_M + 45.0 * NAUTICAL_MILE;
/// The most ships that one is compared with. Only false positions put more in one place.
pub const MOST_NEIGHBOURS: usize = 2000;
/// More ships than fit in the processor's cache are put in order along bands of so many degrees of latitude, so that
/// neighbours at sea are neighbours in memory.
const CACHED_SHIPS: usize = 1000;
const BAND_DEG: f64 = 0.25;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Encounters {
    /// In order of slot.
    pub passes: Vec<Pass>,
    pub giving_way: Vec<GivingWay>,
    pub companies: Vec<Company>,
}

/// The ships of one hour that have another near them.
pub(super) struct Block<'a> {
    pub slots: Range<i64>,
    pub voyages: Vec<&'a Voyage>,
    pub vessels: Vec<&'a Arc<Vessel>>,
    pub hulls: Vec<Hull>,
    /// By slot and then by ship, from [`ALTERING_SLOTS`] before the first to as many after the last.
    estimates: Vec<Vec<Option<Estimate>>>,
}

impl Block<'_> {
    pub fn estimates(&self, slot: i64) -> &[Option<Estimate>] {
        &self.estimates[(slot - self.slots.start + ALTERING_SLOTS) as usize]
    }

    /// Something of every ship at the start of each slot. It goes ship by ship, so that each one's reports are fetched
    /// from memory once.
    pub fn at_each<T>(&self, slots: impl Iterator<Item = i64>, of: impl Fn(&Voyage, f64) -> T) -> Vec<Vec<T>> {
        let times: Vec<f64> = slots.map(|slot| slot as f64 * SLOT_S).collect();
        let mut all: Vec<Vec<T>> = times.iter().map(|_| Vec::with_capacity(self.voyages.len())).collect();
        for voyage in &self.voyages {
            all.iter_mut().zip(&times).for_each(|(ships, &time)| ships.push(of(voyage, time)));
        }
        all
    }

    /// Two ships in the order of a pair. `None` if they share an MMSI, which is a finding of its own.
    pub fn pair(&self, one: usize, other: usize) -> Option<[usize; 2]> {
        let (first, second) = (self.vessels[one], self.vessels[other]);
        (first.mmsi != second.mmsi).then(|| if is_in_order(first, second) { [one, other] } else { [other, one] })
    }

    fn search(mut self, brief: Span) -> Encounters {
        let mut found = Encounters { companies: company::in_block(&self), ..Encounters::default() };
        self.slots = self.slots.start.max(slots_of(brief).start)..self.slots.end.min(slots_of(brief).end);
        if !self.slots.is_empty() {
            let slots = self.slots.start - ALTERING_SLOTS..self.slots.end + ALTERING_SLOTS;
            self.estimates = self.at_each(slots, Estimate::of);
        }
        for slot in self.slots.clone() {
            let placed = self.estimates(slot).iter().enumerate().filter_map(|(ship, it)| Some((ship, it.as_ref()?.at)));
            let grid = Grid::new(CELL_M, placed);
            pass::in_slot(&self, slot, &grid, &mut found.passes);
            giving_way::in_slot(&self, slot, &grid, &mut found.giving_way);
        }
        found
    }
}

/// The slots that begin in a span.
fn slots_of(span: Span) -> Range<i64> {
    (span.start / SLOT_S).ceil() as i64..((span.end / SLOT_S).floor() as i64).saturating_add(1)
}

impl Encounters {
    /// Seconds on each side of a time whose reports decide what is found then.
    pub const MARGIN_S: f64 = company::APART_S[1].max(conduct::RUN_UP_S).max(conduct::AFTERMATH_S) + 5.0 * SLOT_S;

    /// Those of the slots that begin in a span. Passes and giving way, which are `brief`, are sought only in that too.
    pub fn of(traffic: &Traffic, span: Span, brief: Span, progress: &Progress) -> Result<Self> {
        let mut hours = BTreeMap::<i64, Vec<&Voyage>>::new();
        for voyage in &traffic.voyages {
            let slots = slots_of(Span::new(voyage.start(), voyage.end() + RECKONED_S).shared_with(span));
            if !slots.is_empty() {
                (slots.start.div_euclid(SLOTS_AN_HOUR)..=(slots.end - 1).div_euclid(SLOTS_AN_HOUR))
                    .for_each(|hour| hours.entry(hour).or_default().push(voyage));
            }
        }
        progress.stage("Looking for ships that met", hours.values().map(|voyages| voyages.len() as u64).sum());
        let (vessels, wanted): (Vec<Arc<Vessel>>, _) =
            (traffic.vessels.iter().cloned().map(Arc::new).collect(), slots_of(span));
        let each = hours.into_par_iter().map(|(hour, all)| {
            progress.advance(all.len() as u64)?;
            let voyages = in_company(all, (hour as f64 + 0.5) * 3600.0);
            let block = Block {
                slots: (hour * SLOTS_AN_HOUR).max(wanted.start)..((hour + 1) * SLOTS_AN_HOUR).min(wanted.end),
                vessels: voyages.iter().map(|voyage| &vessels[voyage.vessel]).collect(),
                hulls: voyages.iter().map(|voyage| Hull::of(&vessels[voyage.vessel])).collect(),
                voyages,
                estimates: Vec::new(),
            };
            Ok(if block.voyages.is_empty() { Self::default() } else { block.search(brief) })
        });
        let mut found = Self::default();
        each.collect::<Result<Vec<Self>>>()?.into_iter().for_each(|hour| found.append(hour));
        company::join(&mut found.companies);
        Ok(found)
    }

    fn append(&mut self, mut later: Self) {
        self.passes.append(&mut later.passes);
        self.giving_way.append(&mut later.giving_way);
        self.companies.append(&mut later.companies);
    }

    /// Adds those of the next span, which ends at a time, and drops the companies that have proved too brief.
    pub fn extend(&mut self, later: Self, until: f64) {
        self.append(later);
        company::join(&mut self.companies);
        self.companies.retain(|company| company.may_matter(until));
    }
}

/// Leaves out the ships that are alone at a time, which on the high seas is nearly all.
fn in_company(voyages: Vec<&Voyage>, time: f64) -> Vec<&Voyage> {
    let place = |voyage: &&Voyage| voyage.at(time.clamp(voyage.start(), voyage.end())).map(|step| step.at);
    let places: Vec<_> = voyages.iter().map(|voyage| place(voyage).unwrap_or(voyage.reports[0].at)).collect();
    let grid = Grid::new(LONELY_M, places.iter().copied().enumerate());
    let has_neighbour = |&one: &usize| {
        let is_near = |other: usize| other != one && Xy::between(places[one], places[other]).length() <= LONELY_M;
        grid.near(places[one], LONELY_M).any(is_near)
    };
    let mut ships: Vec<usize> = (0..voyages.len()).filter(has_neighbour).collect();
    if ships.len() > CACHED_SHIPS {
        ships.sort_by_cached_key(|&ship| {
            ((places[ship].lat / BAND_DEG).floor() as i32, (places[ship].lon * 1e4) as i32)
        });
    }
    ships.into_iter().map(|ship| voyages[ship]).collect()
}
