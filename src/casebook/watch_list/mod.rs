//! Ships that the analyst wants to hear more of, by MMSI or IMO number.

mod file;
mod numbers;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;

use self::file::Reading;
use self::numbers::{Label, refusal, scan};
use crate::ais::{Particular, Sheet, Vessel};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::words;

/// The most ships on a list. The world's merchant fleet is about half as many.
const MOST_SHIPS: usize = 200_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShipNumber {
    Mmsi(u64),
    Imo(u32),
}

impl fmt::Display for ShipNumber {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Mmsi(mmsi) => write!(out, "MMSI {mmsi:09}"),
            Self::Imo(imo) => write!(out, "IMO {imo}"),
        }
    }
}

/// Each ship with the analyst's note on it, which may be empty.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct WatchList(pub BTreeMap<ShipNumber, String>);

/// The MMSIs that a watch list comes to in some traffic, each with the words that mark its findings.
pub type Watched = FxHashMap<u64, String>;

impl WatchList {
    /// Numbers as they are pasted, with any marks between them and perhaps `IMO` before them. Anything else is refused.
    pub fn parse(text: &str) -> Result<Self, String> {
        let list = Self::pasted(text)?;
        list.check().map(|()| list)
    }

    fn pasted(text: &str) -> Result<Self, String> {
        let mut list = Self::default();
        for (line, text) in (1..).zip(text.lines()) {
            let found = scan(text, Some(Label::Either));
            let fault = found.faults.into_iter().next().map(|(_, cause)| cause);
            if let Some(cause) = fault.or(found.other.as_deref().map(refusal)) {
                return Err(format!("line {line}: {cause}"));
            }
            list.0.extend(found.numbers.into_iter().map(|(_, number)| (number, String::new())));
            if list.0.len() > MOST_SHIPS {
                break;
            }
        }
        Ok(list)
    }

    /// Takes the good rows of a file, and warns of the others.
    pub fn read(path: &Path, progress: &Progress) -> Result<Self> {
        let reading = Reading::of(&Sheet::load(path)?).map_err(|cause| Error::file(path, cause))?;
        for warning in reading.warnings() {
            progress.warn(format!("{}: {warning}", path.display()));
        }
        Ok(reading.list)
    }

    fn check(&self) -> Result<(), String> {
        match self.0.len() {
            0 => Err("there is no MMSI or IMO number in it".into()),
            1..=MOST_SHIPS => Ok(()),
            _ => Err(format!("it has more than {} ships, the most on a watch list", words::count(MOST_SHIPS))),
        }
    }

    /// A note is replaced only by another note.
    fn add(&mut self, number: ShipNumber, note: &str) {
        let known = self.0.entry(number).or_default();
        if !note.is_empty() {
            note.clone_into(known);
        }
    }

    /// With another list's ships too, however many that makes.
    pub fn with(&self, more: Self) -> Self {
        let mut all = self.clone();
        more.0.into_iter().for_each(|(number, note)| all.add(number, &note));
        all
    }

    /// As [`Self::with`], unless the list would grow past its limit.
    pub fn extended(&self, more: Self) -> Result<Self> {
        let all = self.with(more);
        if all.0.len() > MOST_SHIPS.max(self.0.len()) {
            let [count, most] = [all.0.len(), MOST_SHIPS].map(words::count);
            return Err(Error::other(format!("the watch list would have {count} ships, and it holds {most} at most")));
        }
        Ok(all)
    }

    /// A ship that has changed its IMO number is known by either.
    pub fn among(&self, vessels: &[Vessel]) -> Watched {
        let mark = |vessel: &Vessel| {
            let earlier = vessel
                .changes
                .0
                .iter()
                .filter_map(|change| if let Particular::Imo(imo) = change.particular { Some(imo) } else { None });
            let imos = vessel.imo.into_iter().chain(earlier).map(ShipNumber::Imo);
            let (number, note) = [ShipNumber::Mmsi(vessel.mmsi)]
                .into_iter()
                .chain(imos)
                .find_map(|number| self.0.get_key_value(&number))?;
            Some((vessel.mmsi, if note.is_empty() { number.to_string() } else { format!("{number}: {note}") }))
        };
        if self.0.is_empty() { Watched::default() } else { vessels.iter().filter_map(mark).collect() }
    }
}
