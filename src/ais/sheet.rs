//! Short lists that people keep in a spreadsheet, such as known incidents or verdicts, however they were saved.

use std::io::Cursor;
use std::path::Path;

use calamine::Reader;

use super::columns::{Cell, DateEvidence, TimeReader, decode, name_words, parse_time, plain, shown};
use super::formats::guarded;
use super::formats::shared::{Kind, kind};
use crate::error::{Error, Result};
use crate::words;

/// The largest file, in bytes: some two hundred thousand exported findings.
const LARGEST_FILE: u64 = 64 << 20;
/// The most bytes that a workbook may unpack to.
const LARGEST_WORKBOOK: u128 = 1 << 30;
/// The most cells in a file, empty ones included.
const MOST_CELLS: usize = 10_000_000;
/// Lines of title that may stand above the header.
const MOST_TITLE_LINES: usize = 20;
/// Of two that fit a text as well, the later is taken, since numbers and prose have commas too.
const DELIMITERS: [u8; 4] = *b",|;\t";
/// Rows at the top from which the delimiter is chosen.
const SAMPLE_ROWS: usize = 200;
/// How a last row of sums begins. In capitals, these could be a ship's name.
const TOTALS: [&str; 5] = ["Total", "Total:", "Totals", "Grand Total", "Sum"];
/// A last line that is added to the text. A quoted cell that is never closed swallows it, and so shows itself.
const END: &str = "\u{4}";

/// The rows under a header. Empty rows, repeats of the header and a last row of sums are left out.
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

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.trim())
    }

    fn has_open_quote(&self) -> bool {
        self.cells.last().is_some_and(|cell| cell.ends_with(END))
    }

    fn is_blank(&self) -> bool {
        let is_code_fence = matches!(&self.cells[..], [only] if only.starts_with("```"));
        self.cells().all(str::is_empty) || self.cells == [END] || is_code_fence
    }
}

impl Sheet {
    /// Reads CSV or an Excel workbook. `None` if no line near the top passes for the header.
    pub fn read(path: &Path, is_header: impl Fn(&Self) -> bool) -> Result<Option<Self>> {
        Self::parse(&Self::load(path)?, is_header).map_err(|cause| Error::file(path, cause))
    }

    /// A file's bytes, if it is not too large for a list.
    pub fn load(path: &Path) -> Result<Vec<u8>> {
        let found = path.metadata().map_err(|error| Error::file(path, error))?;
        if !found.is_file() || found.len() > LARGEST_FILE {
            return Err(Error::file(
                path,
                format!("a list is a text file or an Excel workbook of at most {} MB", LARGEST_FILE >> 20),
            ));
        }
        std::fs::read(path).map_err(|error| Error::file(path, error))
    }

    pub fn parse(bytes: &[u8], is_header: impl Fn(&Self) -> bool) -> Result<Option<Self>, String> {
        if kind(bytes) != Kind::Text {
            return Ok(Self::tables(bytes)?.into_iter().find_map(|rows| Self::under_header(rows, &is_header)));
        }
        let text = plain_text(bytes)? + "\n" + END;
        let has_header = |&delimiter: &u8| {
            let top = records(&text, delimiter, true).take(MOST_TITLE_LINES + 1).collect();
            Self::under_header(top, &is_header).is_some()
        };
        let Some(delimiter) = DELIMITERS.into_iter().find(has_header) else { return Ok(None) };
        let rows = limited(records(&text, delimiter, true))?;
        match rows.last().filter(|row| row.has_open_quote()) {
            Some(row) => Err(format!("line {}: a quotation mark is never closed", row.line)),
            None => Ok(Self::under_header(rows, is_header)),
        }
    }

    /// The rows of each worksheet, or of a text with the delimiter that fits it best, for a list that may have no header.
    pub fn tables(bytes: &[u8]) -> Result<Vec<Vec<Row>>, String> {
        let unread =
            |cause| format!("it cannot be read as an Excel workbook: {}", shown(Cell::text(String::as_bytes(&cause))));
        match kind(bytes) {
            Kind::Zip => return guarded(|| worksheets(bytes)).map_err(unread),
            Kind::OldWorkbook => return guarded(|| old_worksheets(bytes)).map_err(unread),
            Kind::Text => {}
            _ => return Err(NO_TEXT.into()),
        }
        let text = plain_text(bytes)? + "\n" + END;
        let delimiter = DELIMITERS.into_iter().max_by_key(|&delimiter| fit(&text, delimiter)).unwrap_or(b',');
        let rows = limited(records(&text, delimiter, true))?;
        // A quotation mark that is never closed is only a mark, as of seconds or inches.
        let has_stray_quote = rows.last().is_some_and(Row::has_open_quote);
        Ok(vec![if has_stray_quote { limited(records(&text, delimiter, false))? } else { rows }])
    }

    /// A text file in any of the encodings that spreadsheets save, with plain line ends.
    pub fn text(bytes: &[u8]) -> String {
        let text = match (encoding_rs::Encoding::for_bom(bytes), bytes) {
            (Some((encoding, _)), _) => encoding.decode(bytes).0,
            (None, [_, 0, ..]) => encoding_rs::UTF_16LE.decode(bytes).0,
            (None, [0, _, ..]) => encoding_rs::UTF_16BE.decode(bytes).0,
            (None, _) => decode(bytes),
        };
        // Files that were joined have a byte-order mark within them, and DOS ended a file with a mark of its own.
        text.trim_end_matches(['\u{1a}', '\0']).replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', "")
    }

    /// Whether what [`Self::text`] gave was never text, and so must not be quoted in a message.
    pub fn is_binary(text: &str) -> bool {
        let start: Vec<char> = text.chars().take(4096).collect();
        let odd =
            start.iter().filter(|&&letter| letter.is_control() && !letter.is_whitespace() || letter == '\u{fffd}');
        text.starts_with("%PDF") || 20 * odd.count() > start.len()
    }

    /// `is_header` is shown each row near the top as the header of a sheet with no rows.
    pub fn under_header(rows: Vec<Row>, is_header: impl Fn(&Self) -> bool) -> Option<Self> {
        let passes = |row: &Row| is_header(&Self { header: row.cells.clone(), rows: Vec::new() });
        let header = rows.iter().take(MOST_TITLE_LINES + 1).position(passes)?;
        Some(Self::from_row(rows, header + 1))
    }

    /// The rows from this index on, under the one before it if there is one.
    pub fn from_row(mut above: Vec<Row>, first: usize) -> Self {
        let mut rows = above.split_off(first);
        let header = above.pop().map(|row| row.cells).unwrap_or_default();
        rows.retain(|row| row.cells != header);
        rows.pop_if(|last| last.cells().find(|cell| !cell.is_empty()).is_some_and(|cell| TOTALS.contains(&cell)));
        Self { header, rows }
    }

    pub fn header(&self) -> impl Iterator<Item = &str> {
        self.header.iter().map(|name| name.trim())
    }

    /// Rewrites dates such as 01/02/2024 with the year first, if some date in these columns shows which is the day.
    pub fn settle_dates(&mut self, columns: &[Option<usize>]) {
        let mut evidence = DateEvidence::default();
        for row in &self.rows {
            columns.iter().for_each(|&column| evidence.see(Cell::text(row.cell(column).as_bytes())));
        }
        let reader = TimeReader { order: evidence.order, ..TimeReader::default() };
        for row in &mut self.rows {
            for &column in columns.iter().flatten() {
                let Some(cell) = row.cells.get_mut(column).filter(|cell| parse_time(cell).is_err()) else { continue };
                let Some((time, _)) = reader.read(Cell::text(cell.as_bytes()), Cell::Empty) else { continue };
                let has_clock = cell.contains(':') || time % 86_400.0 != 0.0;
                *cell = if has_clock { words::iso_time(time) } else { words::time_as(time, "%F") };
            }
        }
    }

    /// The first column that goes by one of these names, which are in lower case and without punctuation.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        let own: Vec<String> =
            self.header().map(|name| name_words(&name.chars().map(plain).collect::<String>()).concat()).collect();
        names.iter().find_map(|name| own.iter().position(|own| own == name))
    }
}

const NO_TEXT: &str = "it is neither text nor an Excel workbook; save it as CSV or .xlsx";

fn plain_text(bytes: &[u8]) -> Result<String, String> {
    Some(Sheet::text(bytes)).filter(|text| !Sheet::is_binary(text)).ok_or_else(|| NO_TEXT.into())
}

/// The rows that are not blank.
fn records(text: &str, delimiter: u8, has_quotes: bool) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).quoting(has_quotes).has_headers(false).flexible(true);
    let rows = builder.from_reader(text.as_bytes()).into_records().flatten().map(move |record| {
        // The library places a record before any empty lines above it.
        let first_line = |start: &csv::Position| {
            start.line()
                + text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count() as u64
        };
        Row {
            line: record.position().map_or(0, first_line),
            cells: record.iter().take(MOST_CELLS + 1).map(str::to_owned).collect(),
        }
    });
    rows.filter(|row| !row.is_blank())
}

/// How many rows at the top a delimiter cuts into the same number of cells.
fn fit(text: &str, delimiter: u8) -> usize {
    let widths = records(text, delimiter, true).take(SAMPLE_ROWS).map(|row| row.cells.len());
    let mut widths: Vec<usize> = widths.filter(|&width| width > 1).collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).map(<[usize]>::len).max().unwrap_or(0)
}

fn too_many_cells() -> String {
    format!("it has more than {} cells", words::count(MOST_CELLS))
}

fn limited(rows: impl Iterator<Item = Row>) -> Result<Vec<Row>, String> {
    let (mut all, mut held) = (Vec::new(), 0);
    for row in rows {
        held += row.cells.len();
        if held > MOST_CELLS {
            return Err(too_many_cells());
        }
        all.push(row);
    }
    Ok(all)
}

/// Cell by cell, since a stray value in a far corner would make a whole range enormous.
fn worksheets(bytes: &[u8]) -> Result<Vec<Vec<Row>>, Box<dyn std::error::Error>> {
    if zip::ZipArchive::new(Cursor::new(bytes))?.decompressed_size() > Some(LARGEST_WORKBOOK) {
        return Err("it unpacks to more than 1 GB".into());
    }
    let mut book =
        calamine::Xlsx::new(Cursor::new(bytes)).map_err(|cause| format!("save it as CSV or .xlsx ({cause})"))?;
    let (mut sheets, mut held) = (Vec::new(), 0);
    for name in book.sheet_names() {
        let Ok(mut cells) = book.worksheet_cells_reader(&name) else { continue };
        let mut rows: Vec<Row> = Vec::new();
        while let Some(cell) = cells.next_cell()? {
            let (line, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
            if rows.last().is_none_or(|row| row.line != line) {
                rows.push(Row { line, cells: Vec::new() });
            }
            if let Some(row) = rows.last_mut().filter(|row| row.cells.len() <= column) {
                held += column + 1 - row.cells.len();
                if held > MOST_CELLS {
                    return Err(too_many_cells().into());
                }
                row.cells.resize(column, String::new());
                row.cells.push(calamine::Data::from(cell.get_value().clone()).to_string());
            }
        }
        rows.retain(|row| !row.is_blank());
        sheets.push(rows);
    }
    Ok(sheets)
}

fn old_worksheets(bytes: &[u8]) -> Result<Vec<Vec<Row>>, Box<dyn std::error::Error>> {
    let mut sheets = Vec::new();
    for (_, range) in calamine::Xls::new(Cursor::new(bytes))?.worksheets() {
        let first_line = range.start().map_or(1, |(row, _)| u64::from(row) + 1);
        let rows = (first_line..)
            .zip(range.rows())
            .map(|(line, cells)| Row { line, cells: cells.iter().map(ToString::to_string).collect() });
        sheets.push(limited(rows.filter(|row| !row.is_blank()))?);
    }
    Ok(sheets)
}
