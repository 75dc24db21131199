//! Findings as CSV that is safe in a spreadsheet.

use serde_json::Value;

use super::ExportBundle;
use super::entry::COLUMNS;
use crate::error::{Error, Result};
use crate::words::inert;

pub fn render(bundle: &ExportBundle) -> Result<Vec<u8>> {
    let findings = (1..).zip(&bundle.entries).map(|(rank, entry)| entry.values(rank));
    rows([COLUMNS.map(Value::from)].into_iter().chain(findings))
}

pub fn rows<const N: usize>(rows: impl IntoIterator<Item = [Value; N]>) -> Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let cells = row.map(|value| match value {
            Value::Null => String::new(),
            Value::String(text) => inert(&text).into_owned(),
            plain => plain.to_string(),
        });
        csv.write_record(cells).map_err(Error::other)?;
    }
    csv.into_inner().map_err(Error::other)
}
