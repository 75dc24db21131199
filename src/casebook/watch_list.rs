//! Ships that the analyst wants to hear more of, by MMSI or IMO number.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::ais::{Particular, Sheet, Vessel, parse_mmsi};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::words;

/// The most ships on a list. The world's merchant fleet is about half as many.
const MOST_SHIPS: usize = 200_000;
const IMO_NUMBERS: std::ops::Range<u64> = 1_000_000..10_000_000;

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

impl ShipNumber {
    /// Seven digits are an IMO number, unless the text or its `column` says that they are an MMSI.
    fn parse(text: &str, column: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let digits = lower.trim_start_matches(|letter: char| letter.is_alphabetic() || " :#'".contains(letter));
        let label =
            Some(lower[..lower.len() - digits.len()].trim_matches([' ', ':', '#', '\''])).filter(|it| !it.is_empty());
        match (label.unwrap_or(column), parse_mmsi(digits).filter(|&number| number > 0)) {
            ("imo" | "", Some(number)) if IMO_NUMBERS.contains(&number) && !digits.starts_with('0') => {
                Ok(Self::Imo(number as u32))
            }
            ("mmsi" | "", Some(number)) => Ok(Self::Mmsi(number)),
            _ => Err(format!("\"{}\" is no MMSI or IMO number", text.trim().escape_debug())),
        }
    }
}

/// Each ship with the analyst's note on it, which may be empty.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct WatchList(pub BTreeMap<ShipNumber, String>);

/// The MMSIs that a watch list comes to in some traffic, each with the words that mark its findings.
pub type Watched = FxHashMap<u64, String>;

impl WatchList {
    /// Numbers as they are pasted: with commas, semicolons, spaces or lines between, and perhaps `IMO` before them.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut list = Self::default();
        for (line, text) in (1..).zip(text.lines()) {
            let mut label = String::new();
            for word in
                text.split([',', ';', '\t', ' ', '"', '\u{a0}', '\u{feff}']).filter(|word| !word.trim().is_empty())
            {
                match word.trim_end_matches(':').to_lowercase() {
                    lower if lower == "imo" || lower == "mmsi" => label = lower,
                    _ => {
                        let number = ShipNumber::parse(word, &std::mem::take(&mut label));
                        list.0.insert(number.map_err(|cause| format!("line {line}: {cause}"))?, String::new());
                    }
                }
            }
        }
        list.checked()
    }

    /// A CSV file or a workbook with an mmsi or an imo column, or a file of bare numbers.
    pub fn read(path: &Path, progress: &Progress) -> Result<Self> {
        const COLUMNS: [(&str, &[&str]); 2] =
            [("mmsi", &["mmsi", "mmsinumber", "mmsino"]), ("imo", &["imo", "imonumber", "imono"])];
        let Some(sheet) = Sheet::read(path, |sheet| COLUMNS.iter().any(|(_, names)| sheet.column(names).is_some()))?
        else {
            let bytes = std::fs::read(path).map_err(|error| Error::file(path, error))?;
            let advice = |cause| format!("{cause}; a list has an mmsi or an imo column, or numbers alone");
            return Self::parse(&Sheet::text(&bytes)).map_err(|cause| Error::file(path, advice(cause)));
        };
        let note = sheet.column(&["note", "notes", "reason", "remarks", "name", "vesselname", "shipname"]);
        let (mut list, mut unnumbered) = (Self::default(), Vec::new());
        let columns = COLUMNS.map(|(label, names)| (label, sheet.column(names)));
        for row in &sheet.rows {
            let cells = columns.map(|(label, column)| (label, row.cell(column)));
            // Beside a number, words such as "n/a" only say that the ship has no other.
            let has_digits = |cell: &str| cell.contains(|letter: char| letter.is_ascii_digit()) && cell != "0";
            let has_number = cells.iter().any(|(_, cell)| has_digits(cell));
            let is_given = |cell: &str| has_digits(cell) || !(has_number || super::list::is_blank(cell) || cell == "0");
            for (label, cell) in cells.into_iter().filter(|(_, cell)| is_given(cell)) {
                let number = ShipNumber::parse(cell, label);
                let number = number.map_err(|cause| Error::file(path, format!("line {}: {cause}", row.line)))?;
                list.0.insert(number, row.cell(note).to_owned());
            }
            unnumbered.extend((!has_number && !row.cell(note).is_empty()).then_some(row.line));
        }
        if let Some(first) = unnumbered.first() {
            let rows = words::counted(unnumbered.len(), "row");
            progress.warn(format!("{}: left out {rows} with no MMSI or IMO number, from line {first}", path.display()));
        }
        list.checked().map_err(|cause| Error::file(path, cause))
    }

    fn checked(self) -> Result<Self, String> {
        match self.0.len() {
            0 => Err("there is no MMSI or IMO number in it".into()),
            1..=MOST_SHIPS => Ok(self),
            _ => Err(format!("it has more than {} ships, the most on a watch list", words::count(MOST_SHIPS))),
        }
    }

    /// With another list's ships too. A note is replaced only by another note.
    pub fn with(&self, more: Self) -> Self {
        let mut all = self.clone();
        for (number, note) in more.0 {
            let known = all.0.entry(number).or_default();
            *known = if note.is_empty() { std::mem::take(known) } else { note };
        }
        all
    }

    /// A ship that has changed its IMO number is known by either.
    pub fn among(&self, vessels: &[Vessel]) -> Watched {
        let mark = |vessel: &Vessel| {
            let earlier = vessel
                .changes
                .0
                .iter()
                .filter_map(|it| if let Particular::Imo(imo) = it.particular { Some(imo) } else { None });
            let imos = vessel.imo.into_iter().chain(earlier).map(ShipNumber::Imo);
            let (number, note) =
                [ShipNumber::Mmsi(vessel.mmsi)].into_iter().chain(imos).find_map(|it| self.0.get_key_value(&it))?;
            Some((vessel.mmsi, if note.is_empty() { number.to_string() } else { format!("{number}: {note}") }))
        };
        if self.0.is_empty() { Watched::default() } else { vessels.iter().filter_map(mark).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::ShipNumber::{Imo, Mmsi};
    use super::*;

    fn read(text: &str) -> Result<Vec<(ShipNumber, String)>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        WatchList::read(file.path(), &Progress::default()).map(|list| list.0.into_iter().collect())
    }

    #[test]
    fn numbers_are_read_however_they_are_pasted() {
        let list = WatchList::parse("219000001, IMO 9074729;imo:9176187\r\n9321483\tMMSI 2190064 002190065").unwrap();
        let wanted =
            [Mmsi(2_190_064), Mmsi(2_190_065), Mmsi(219_000_001), Imo(9_074_729), Imo(9_176_187), Imo(9_321_483)];
        assert_eq!(list.0.into_keys().collect::<Vec<_>>(), wanted);
        assert_eq!(WatchList::parse("219000001\nNORD STAR").unwrap_err(), "line 2: \"NORD\" is no MMSI or IMO number");
        assert!(WatchList::parse("IMO 219000001").is_err() && WatchList::parse(" ").is_err());
    }

    #[test]
    fn a_table_gives_both_numbers_and_a_note_and_a_bad_cell_is_named() {
        let list = read("Vessel name;IMO number;MMSI\nALFA;9074729;\nBRAVO;;219000002.0\n").unwrap();
        assert_eq!(list, [(Mmsi(219_000_002), "BRAVO".into()), (Imo(9_074_729), "ALFA".into())]);
        assert_eq!(read("\u{feff}219000002\r\n").unwrap(), [(Mmsi(219_000_002), String::new())]);
        assert!(read("mmsi\n219000001\n2.19E+08x\n").unwrap_err().to_string().contains("line 3"));
    }

    #[test]
    fn a_named_ship_with_no_number_is_reported() {
        let (file, progress) = (tempfile::NamedTempFile::new().unwrap(), Progress::default());
        std::fs::write(&file, "name,mmsi\nALFA,219000001\n,\nBRAVO,\nCHARLIE,0\n").unwrap();
        assert_eq!(WatchList::read(file.path(), &progress).unwrap().0.len(), 1);
        assert!(progress.take_warnings()[0].ends_with("left out 2 rows with no MMSI or IMO number, from line 4"));
    }

    #[test]
    fn a_ship_is_known_by_its_imo_number_under_any_mmsi() {
        let vessel = |mmsi, imo| Vessel { mmsi, imo, ..Vessel::default() };
        let list = WatchList([(Imo(9_074_729), "Sanctioned".into())].into());
        let watched = list.among(&[vessel(1, Some(9_074_729)), vessel(2, Some(9_176_187)), vessel(3, None)]);
        assert_eq!(watched, Watched::from_iter([(1, "IMO 9074729: Sanctioned".into())]));
    }
}
