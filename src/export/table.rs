//! Findings as CSV that is safe in a spreadsheet.

use std::borrow::Cow;

use serde_json::Value;

use super::Handover;
use super::entry::COLUMNS;
use crate::error::{Error, Result};

pub fn render(handover: &Handover) -> Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(COLUMNS).map_err(Error::other)?;
    for (rank, entry) in (1..).zip(&handover.entries) {
        let cells = entry.values(rank, handover.detector).map(|value| match value {
            Value::Null => String::new(),
            Value::String(text) => inert(&text).into_owned(),
            plain => plain.to_string(),
        });
        csv.write_record(cells).map_err(Error::other)?;
    }
    csv.into_inner().map_err(Error::other)
}

/// Text as a CSV cell that no spreadsheet takes for a formula. The `csv` writer still does the quoting.
///
/// An apostrophe goes before whatever would begin one: at the start, and wherever a spreadsheet that expects semicolons
/// or tabs would begin another cell.
pub fn inert(text: &str) -> Cow<'_, str> {
    const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    if !text.contains(SIGNS) {
        return text.into();
    }
    let (mut safe, mut cell_begins) = (String::new(), true);
    for character in text.chars() {
        if cell_begins && SIGNS.contains(&character) {
            safe.push('\'');
        }
        safe.push(character);
        cell_begins = matches!(character, ';' | '\t' | '\r' | '\n')
            || cell_begins && (character.is_whitespace() || character == '"');
    }
    safe.into()
}
