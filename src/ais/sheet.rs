//! Short lists that people keep in a spreadsheet, such as known incidents or verdicts, however they were saved.

use std::io::Cursor;
use std::path::Path;

use calamine::Reader;

use crate::error::{Error, Result};

/// The largest file, in bytes: some two hundred thousand exported findings.
const LARGEST_FILE: u64 = 64 << 20;
/// The most bytes that a workbook may unpack to, and the most cells that it may hold.
const LARGEST_WORKBOOK: u128 = 1 << 30;
const MOST_CELLS: usize = 10_000_000;
/// Lines of title that may stand above the header.
const MOST_TITLE_LINES: usize = 20;
/// Columns to the right of these are not read.
const MOST_COLUMNS: usize = 256;

/// The rows under a header. Empty rows and repeats of the header are left out.
pub struct Sheet {
    header: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    /// From 1, as an editor or a spreadsheet counts.
    pub line: u64,
    cells: Vec<String>,
}

impl Row {
    /// Empty where the sheet has no such column.
    pub fn cell(&self, column: Option<usize>) -> &str {
        column.and_then(|column| self.cells.get(column)).map_or("", |cell| cell.trim())
    }

    fn has_open_quote(&self) -> bool {
        self.cells.last().is_some_and(|cell| cell.ends_with(END))
    }
}

impl Sheet {
    /// Reads CSV or an Excel workbook. `None` if no line near the top passes for the header.
    pub fn read(path: &Path, is_header: impl Fn(&Self) -> bool) -> Result<Option<Self>> {
        let found = path.metadata().map_err(|error| Error::file(path, error))?;
        if !found.is_file() || found.len() > LARGEST_FILE {
            return Err(Error::file(
                path,
                format!("a list is a CSV or .xlsx file of at most {} MB", LARGEST_FILE >> 20),
            ));
        }
        let bytes = std::fs::read(path).map_err(|error| Error::file(path, error))?;
        Self::parse(&bytes, is_header).map_err(|cause| Error::file(path, cause))
    }

    pub fn parse(bytes: &[u8], is_header: impl Fn(&Self) -> bool) -> Result<Option<Self>, String> {
        if bytes.starts_with(b"PK\x03\x04") {
            let sheets = super::formats::guarded(|| worksheets(bytes));
            let sheets = sheets.map_err(|cause| format!("it cannot be read as an Excel workbook: {cause}"))?;
            return Ok(sheets.into_iter().find_map(|rows| Self::under_header(rows.into_iter(), &is_header)));
        }
        let text = Self::text(bytes) + "\n" + END;
        let sheet = b",;\t|".iter().find_map(|&delimiter| Self::under_header(records(&text, delimiter), &is_header));
        match sheet.as_ref().and_then(|sheet| sheet.rows.iter().find(|row| row.has_open_quote())) {
            Some(row) => Err(format!("line {}: a quotation mark is never closed", row.line)),
            None => Ok(sheet),
        }
    }

    /// A text file in any of the encodings that spreadsheets save, with plain line ends.
    pub fn text(bytes: &[u8]) -> String {
        let encoding = match bytes {
            [_, 0, ..] => encoding_rs::UTF_16LE,
            [0, _, ..] => encoding_rs::UTF_16BE,
            _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
            _ => encoding_rs::WINDOWS_1252,
        };
        // A byte-order mark overrules the guess.
        encoding.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
    }

    fn under_header(mut rows: impl Iterator<Item = Row>, is_header: impl Fn(&Self) -> bool) -> Option<Self> {
        let as_header = |row: Row| Self { header: row.cells, rows: Vec::new() };
        let header = rows.by_ref().take(MOST_TITLE_LINES + 1).map(as_header).find(is_header)?.header;
        let is_data = |row: &Row| row.cells != header && row.cells.iter().any(|cell| !cell.trim().is_empty());
        let rows = rows.filter(is_data).filter(|row| row.cells != [END]).collect();
        Some(Self { header, rows })
    }

    /// The first column that goes by one of these names, which are in lower case and without punctuation.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        let plain = |cell: &str| cell.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        names.iter().find_map(|name| self.header.iter().position(|cell| plain(cell) == *name))
    }
}

/// A last line that is added to the text. A quoted cell that is never closed swallows it, and so shows itself.
const END: &str = "\u{4}";

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.into_records().flatten().map(|record| Row {
        line: record.position().map_or(0, csv::Position::line),
        cells: record.iter().take(MOST_COLUMNS).map(str::to_owned).collect(),
    })
}

/// Cell by cell, since a stray value in a far corner would make a whole range enormous.
fn worksheets(bytes: &[u8]) -> Result<Vec<Vec<Row>>, Box<dyn std::error::Error>> {
    if zip::ZipArchive::new(Cursor::new(bytes))?.decompressed_size() > Some(LARGEST_WORKBOOK) {
        return Err("it unpacks to more than 1 GB".into());
    }
    let mut book = calamine::Xlsx::new(Cursor::new(bytes))?;
    let (mut sheets, mut held) = (Vec::new(), 0);
    for name in book.sheet_names() {
        let Ok(mut cells) = book.worksheet_cells_reader(&name) else { continue };
        let mut rows: Vec<Row> = Vec::new();
        while let Some(cell) = cells.next_cell()? {
            let (line, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
            if rows.last().is_none_or(|row| row.line != line) {
                rows.push(Row { line, cells: Vec::new() });
            }
            if let Some(row) = rows.last_mut().filter(|row| (row.cells.len()..MOST_COLUMNS).contains(&column)) {
                held += column + 1 - row.cells.len();
                row.cells.resize(column, String::new());
                row.cells.push(calamine::Data::from(cell.get_value().clone()).to_string());
            }
            if held > MOST_CELLS {
                return Err(format!("it has more than {} cells", crate::words::count(MOST_CELLS)).into());
            }
        }
        sheets.push(rows);
    }
    Ok(sheets)
}
