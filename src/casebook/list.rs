//! Reading the verdicts and notes that someone has written into an exported list.

use std::path::Path;

use super::Verdict;
use crate::ais::{Cell, Sheet, SheetRow, Span, parse_mmsi, parse_time, plain, shown};
use crate::detect::{Detector, FindingId, Kind};
use crate::error::{Error, Result};
use crate::geo::LonLat;
use crate::words;

/// A row that has a verdict or a note. Whatever a spreadsheet has spoiled in it is `None`.
#[derive(Debug, Clone, PartialEq)]
pub struct ListedVerdict {
    pub line: u64,
    pub verdict: Option<Verdict>,
    /// As the cell has it, perhaps with the apostrophes that keep it from being a formula.
    pub note: String,
    pub judged: Option<f64>,
    pub id: Option<FindingId>,
    pub mmsi: Option<u64>,
    pub span: Option<Span>,
    pub at: Option<LonLat>,
    pub kind: Option<Kind>,
    pub detector: Option<Detector>,
}

impl ListedVerdict {
    /// `20240321-K7QM2X9D, MMSI 219000001, 2024-03-21 12:00`
    pub fn title(&self) -> String {
        let parts = [
            self.id.map(|id| id.to_string()),
            self.mmsi.map(|mmsi| format!("MMSI {mmsi}")),
            self.span.map(|span| words::time(span.start)),
        ];
        Some(parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
            .filter(|title| !title.is_empty())
            .unwrap_or_else(|| "the row".into())
    }
}

/// Fails on a word that is no verdict, so that a list is taken whole or not at all.
pub fn read_verdicts(path: &Path) -> Result<Vec<ListedVerdict>> {
    let is_header = |sheet: &Sheet| {
        let has = |name| sheet.column(&[name]).is_some();
        (has("verdict") || has("note")) && (has("id") || has("mmsi") && has("start"))
    };
    let mut sheet = Sheet::read(path, is_header)?.ok_or_else(|| {
        Error::file(
            path,
            "is not a list of findings: it needs a verdict or a note column, and an id or an mmsi and a start",
        )
    })?;
    let [verdict, note, judged, id, mmsi, start, end, lon, lat, kind, detector] =
        ["verdict", "note", "judged", "id", "mmsi", "start", "end", "lon", "lat", "kind", "detector"]
            .map(|name| sheet.column(&[name]));
    sheet.settle_dates(&[judged, start, end]);
    let read = |row: &SheetRow| {
        let time = |column| parse_time(row.cell(column)).ok();
        let degrees = |column| Cell::text(row.cell(column).as_bytes()).coordinate();
        Ok(ListedVerdict {
            line: row.line,
            verdict: parse_verdict(row.cell(verdict))
                .map_err(|cause| Error::file(path, format!("line {}: {cause}", row.line)))?,
            note: row.cell(note).to_owned(),
            judged: time(judged),
            id: row.cell(id).parse().ok(),
            mmsi: parse_mmsi(row.cell(mmsi)),
            span: time(start).map(|start| Span::new(start, time(end).unwrap_or(start).max(start))),
            at: degrees(lon).zip(degrees(lat)).map(|(lon, lat)| LonLat::new(lon, lat)),
            kind: row.cell(kind).parse().ok(),
            detector: row.cell(detector).parse().ok(),
        })
    };
    let says_something = |row: &&SheetRow| !(is_blank(row.cell(verdict)) && is_blank(row.cell(note)));
    let rows = sheet.rows.iter().filter(says_something).map(read);
    rows.map(|row| {
        row.map(|row| ListedVerdict { note: if is_blank(&row.note) { String::new() } else { row.note }, ..row })
    })
    .collect()
}

/// With what R, pandas and databases write for an empty cell.
fn is_blank(cell: &str) -> bool {
    ["", "NA", "NaN", "nan", "NULL", "null", "None", "\\N"].contains(&cell)
}

fn parse_verdict(cell: &str) -> Result<Option<Verdict>, String> {
    let word = cell.chars().map(plain).collect::<String>().to_lowercase();
    match word.trim_end_matches(['.', '!']) {
        _ if is_blank(cell) => Ok(None),
        "confirmed" | "confirm" | "c" | "yes" | "y" => Ok(Some(Verdict::Confirmed)),
        "dismissed" | "dismiss" | "d" | "no" | "n" => Ok(Some(Verdict::Dismissed)),
        _ => Err(format!(
            "\"{}\" is no verdict; write confirmed or dismissed, or leave it empty",
            shown(Cell::text(cell.as_bytes()))
        )),
    }
}
