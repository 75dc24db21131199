//! A watch list as it is published: a table with any header or none, bare numbers, or JSON or XML.

use super::numbers::{Label, MMSI_DIGITS, is_of_a_company, refusal, scan};
use super::{MOST_SHIPS, ShipNumber, WatchList};
use crate::ais::shared::{Kind, kind};
use crate::ais::{Cell, Role, Sheet, SheetRow, meaning, name_words};
use crate::words;

/// The names of a column of notes, the best first.
const NOTES: [&str; 11] = [
    "note",
    "notes",
    "reason",
    "remarks",
    "name",
    "vesselname",
    "shipname",
    "caption",
    "currentname",
    "name6",
    "comment",
];
/// Letters that are kept of a note.
const LONGEST_NOTE: usize = 500;
/// Words in the longest name of a column. Anything longer is a sentence about the list.
const LONGEST_HEADER: usize = 10;
/// What a list of sanctions calls its ships, and its other subjects. OFAC leaves a company's type empty, as `-0-`.
const SHIP_TYPES: [&str; 2] = ["vessel", "ship"];
const OTHER_TYPES: [&str; 10] = [
    "person",
    "individual",
    "entity",
    "legalentity",
    "company",
    "organization",
    "organisation",
    "aircraft",
    "airplane",
    "-0-",
];
/// Faults that are named in a warning. The others are counted.
const MOST_NAMED: usize = 10;

/// The ships in a file, and what was left out of it.
#[derive(Default)]
pub struct Reading {
    pub list: WatchList,
    /// Each with its line.
    faults: Vec<(u64, String)>,
    unnumbered: Vec<u64>,
    other_subjects: usize,
    remarks: Vec<String>,
}

impl Reading {
    pub fn of(bytes: &[u8]) -> Result<Self, String> {
        let mut reading = Self::default();
        let text = if kind(bytes) == Kind::Text { Sheet::text(bytes) } else { String::new() };
        let has_header =
            text.lines().find(|line| !line.trim().is_empty()).is_none_or(|line| !line.contains(char::is_numeric));
        if let Some(list) = (!has_header).then(|| WatchList::pasted(&text).ok()).flatten() {
            reading.list = list;
        } else if text.trim_start().starts_with(['{', '[', '<']) && !Sheet::is_binary(&text) {
            let found = scan(&text, None);
            reading.list.0.extend(found.numbers.into_iter().map(|(_, number)| (number, String::new())));
            reading.faults.extend(found.faults.into_iter().map(|(line, cause)| (line + 1, cause)));
        } else {
            Sheet::tables(bytes)?.into_iter().for_each(|rows| reading.table(rows));
        }
        match reading.faults.first() {
            Some((line, cause)) if reading.list.0.is_empty() => {
                Err(format!("line {line}: {cause}, and no other line has one"))
            }
            _ => reading.list.check().map(|()| reading),
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.remarks.clone();
        if !self.faults.is_empty() {
            let named = self.faults.iter().map(|(line, cause)| format!("line {line}: {cause}"));
            warnings.push(format!(
                "left out {}: {}",
                words::counted(self.faults.len(), "value"),
                first_few(named, "; ")
            ));
        }
        if !self.unnumbered.is_empty() {
            let (rows, lines) = (
                words::counted(self.unnumbered.len(), "row"),
                self.unnumbered.iter().map(|line| format!("line {line}")),
            );
            warnings.push(format!("left out {rows} with no MMSI or IMO number: {}", first_few(lines, ", ")));
        }
        if self.other_subjects > 0 {
            warnings.push(format!(
                "left out {} of people, companies or aircraft",
                words::counted(self.other_subjects, "row")
            ));
        }
        let is_odd =
            |number: &&ShipNumber| matches!(number, ShipNumber::Mmsi(mmsi) if mmsi.to_string().len() != MMSI_DIGITS);
        let odd: Vec<String> = self.list.0.keys().filter(is_odd).map(ToString::to_string).collect();
        if !odd.is_empty() {
            warnings.push(format!(
                "took {} though a ship's has nine digits: {}",
                words::counted(odd.len(), "MMSI"),
                first_few(odd.into_iter(), ", ")
            ));
        }
        warnings
    }

    fn table(&mut self, rows: Vec<SheetRow>) {
        let first = header_row(&rows).map_or(0, |header| header + 1);
        let sheet = Sheet::from_row(rows, first);
        let mut columns: Vec<Option<Label>> = sheet.header().map(column_label).collect();
        if columns.iter().all(Option::is_none) {
            columns = columns_by_content(&sheet);
            let is_guess = sheet.rows.iter().any(|row| row.cells().count() > 1);
            for column in (0..columns.len()).filter(|&column| is_guess && columns[column].is_some()) {
                self.remarks
                    .push(format!("no header names MMSIs or IMO numbers, so column {} was read as those", column + 1));
            }
        }
        let of_companies: Vec<bool> = sheet.header().map(names_a_company_number).collect();
        let subject = subject_column(&sheet);
        let translated =
            || sheet.header().position(|name| meaning(name).is_some_and(|meaning| meaning.role == Role::Name));
        let note_column = sheet.column(&NOTES).or_else(translated);
        for row in &sheet.rows {
            if is_among(row.cell(subject), &OTHER_TYPES) {
                self.other_subjects += 1;
                continue;
            }
            let (numbers, faults) = numbers_in(row, &columns, &of_companies);
            if numbers.is_empty() && faults.is_empty() && row.cells().any(|cell| !is_missing(cell)) {
                self.unnumbered.push(row.line);
            }
            self.faults.extend(faults.into_iter().map(|cause| (row.line, cause)));
            let note = match note_column {
                None if first == 0 => row.cells().find(|cell| is_a_name(cell)).unwrap_or_default(),
                _ => Some(row.cell(note_column)).filter(|cell| !is_missing(cell)).unwrap_or_default(),
            };
            let note: String = note.chars().take(LONGEST_NOTE).collect();
            for number in numbers {
                self.list.add(number, &note);
                if self.list.0.len() > MOST_SHIPS {
                    return;
                }
            }
        }
    }
}

fn first_few(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let more = items.len().saturating_sub(MOST_NAMED);
    let rest = (more > 0).then(|| format!("and {} more", words::count(more)));
    items.take(MOST_NAMED).chain(rest).collect::<Vec<_>>().join(separator)
}

fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn is_missing(cell: &str) -> bool {
    Cell::text(cell.as_bytes()).is_missing() || cell.chars().all(|letter| "0.-–—?".contains(letter))
}

fn is_a_name(cell: &str) -> bool {
    let has_words = || scan(cell, Some(Label::Either)).other.is_some_and(|word| word.contains(char::is_alphabetic));
    !is_missing(cell) && !is_among(cell, &SHIP_TYPES) && has_words()
}

/// The ships' numbers in a row, and the causes for which others were left out.
fn numbers_in(row: &SheetRow, columns: &[Option<Label>], of_companies: &[bool]) -> (Vec<ShipNumber>, Vec<String>) {
    let (mut own, mut mentioned, mut faults, mut words) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (column, cell) in row.cells().enumerate() {
        if is_missing(cell) || of_companies.get(column) == Some(&true) {
            continue;
        }
        let label = columns.get(column).copied().flatten();
        let found = scan(cell, label);
        if label.is_some() && found.numbers.is_empty() && found.faults.is_empty() {
            if cell.contains(char::is_numeric) { &mut faults } else { &mut words }.push(refusal(cell));
        }
        faults.extend(found.faults.into_iter().map(|(_, cause)| cause));
        if label.is_some() { &mut own } else { &mut mentioned }
            .extend(found.numbers.into_iter().map(|(_, number)| number));
    }
    // A ship has one IMO number for life, so another in its remarks is another ship's.
    let is_imo = |number: &ShipNumber| matches!(number, ShipNumber::Imo(_));
    let has_imo = own.iter().any(is_imo);
    own.extend(mentioned.into_iter().filter(|number| !(has_imo && is_imo(number))));
    // Beside a number, words such as "not issued" only say that the ship has no other.
    if own.is_empty() {
        faults.append(&mut words);
    }
    (own, faults)
}

/// What a column holds, if its name says.
fn column_label(name: &str) -> Option<Label> {
    let words = name_words(name);
    if words.len() > LONGEST_HEADER || names_a_company_number(name) {
        return None;
    }
    let label = |word: &String| match Label::of(word.trim_end_matches(char::is_numeric)) {
        None if word.contains("mmsi") => Some(Label::Mmsi),
        None if ["vesselimo", "shipimo", "lrimo", "imolr", "lrno"].iter().any(|start| word.starts_with(start)) => {
            Some(Label::Imo)
        }
        // OpenSanctions has all of a subject's numbers in one column.
        None if word == "identifiers" => Some(Label::Either),
        label => label,
    };
    let spelled_out = || match words.concat().as_str() {
        "maritimemobileserviceidentity" | "ssvid" => Some(Label::Mmsi),
        initials => Label::of(initials),
    };
    // These columns are about the number, and hold none.
    let is_about = words
        .iter()
        .any(|word| ["date", "type", "class", "count", "status", "source", "flag"].contains(&word.as_str()));
    words.iter().filter_map(label).reduce(Label::or_other).or_else(spelled_out).filter(|_| !is_about)
}

fn names_a_company_number(name: &str) -> bool {
    let words = name_words(name);
    words.iter().any(|word| is_of_a_company(word)) && words.iter().any(|word| Label::of(word) == Some(Label::Imo))
}

/// Of the rows above the first ship's number, the one that is most like a header. A title can name IMO numbers too.
fn header_row(rows: &[SheetRow]) -> Option<usize> {
    let has_a_number = |row: &SheetRow| {
        row.cells().any(|cell| scan(cell, Some(Label::Either)).numbers.iter().any(|(_, number)| is_usual(*number)))
    };
    let first_ship = rows.iter().position(has_a_number).unwrap_or(rows.len());
    let filled = |index: usize| rows[index].cells().filter(|cell| !cell.is_empty()).count();
    let labelled = (0..first_ship).filter(|&index| rows[index].cells().any(|cell| column_label(cell).is_some()));
    // Of rows as full, the first is the header, unless each is a line of title.
    let best = labelled.reduce(|best, next| if filled(next) > filled(best) || filled(best) == 1 { next } else { best });
    let has_no_digits = |index: &usize| !rows[*index].cells().any(|cell| cell.starts_with(char::is_numeric));
    best.or_else(|| first_ship.checked_sub(1).filter(has_no_digits))
}

/// Whether a number is so like a ship's that it needs no label. A ship's MMSI begins with 2 to 7.
fn is_usual(number: ShipNumber) -> bool {
    match number {
        ShipNumber::Mmsi(mmsi) => (200_000_000..800_000_000).contains(&mmsi),
        ShipNumber::Imo(_) => true,
    }
}

/// The columns in which at least half of the cells with digits hold a ship's number that no word labels.
fn columns_by_content(sheet: &Sheet) -> Vec<Option<Label>> {
    let mut counts = Vec::<[usize; 2]>::new();
    for (column, cell) in sheet.rows.iter().flat_map(|row| row.cells().enumerate()) {
        if cell.contains(char::is_numeric) && !is_missing(cell) && scan(cell, None).numbers.is_empty() {
            counts.resize(counts.len().max(column + 1), [0; 2]);
            counts[column][0] += 1;
            counts[column][1] +=
                usize::from(scan(cell, Some(Label::Either)).numbers.iter().any(|(_, number)| is_usual(*number)));
        }
    }
    counts.into_iter().map(|[cells, ships]| (ships > 0 && 2 * ships >= cells).then_some(Label::Either)).collect()
}

/// The column that tells ships from people and companies, in a list that has them all.
fn subject_column(sheet: &Sheet) -> Option<usize> {
    sheet.rows.iter().find_map(|row| row.cells().position(|cell| is_among(cell, &SHIP_TYPES)))
}
