//! Excel workbooks. Every sheet with AIS on it is read, and sheets of notes are passed over.

use std::io::{Read, Seek};

use calamine::{Data, ExcelDateTime, Reader, Xls, Xlsx};
use chrono::NaiveDate;

use super::{Fault, Outcome, Reading, guarded};
use crate::ais::columns::{Cell, Sample, Value, find_header};
use crate::ais::limits;
use crate::error::Preview;

/// A row's number from 0, and its values.
type Row = (usize, Vec<Value>);

fn decoded<T, E: ToString>(decode: impl FnOnce() -> Result<T, E>) -> Outcome<T> {
    guarded(decode).map_err(|cause| Fault::Damaged(format!("the workbook cannot be read ({cause})")))
}

pub fn read_xlsx(reading: &mut Reading, reader: impl Read + Seek) -> Outcome {
    let mut book = decoded(|| Xlsx::new(reader))?;
    let mut sheets = Sheets::default();
    for name in worksheets(&book) {
        let mut cells = decoded(|| book.worksheet_cells_reader(&name))?;
        let (mut pending, mut ended) = (None, false);
        let mut next_row = || {
            let mut row: Option<Row> = None;
            while !ended {
                let Some(cell) = pending.take().map_or_else(|| decoded(|| cells.next_cell()), |it| Ok(Some(it)))?
                else {
                    ended = true;
                    break;
                };
                let (number, column) = (cell.get_position().0 as usize, cell.get_position().1 as usize);
                let (current, values) = row.get_or_insert((number, Vec::new()));
                if *current != number {
                    pending = Some(cell);
                    break;
                } else if column < limits::COLUMNS {
                    values.resize(values.len().max(column + 1), Value::EMPTY);
                    values[column] = value(&cell.get_value().clone().into());
                }
            }
            Ok(row)
        };
        sheets.read(reading, &name, std::iter::from_fn(|| next_row().transpose()))?;
    }
    sheets.conclude(reading)
}

pub fn read_xls(reading: &mut Reading, reader: impl Read + Seek) -> Outcome {
    let mut book = decoded(|| Xls::new(reader))?;
    let mut sheets = Sheets::default();
    for name in worksheets(&book) {
        let range = decoded(|| book.worksheet_range(&name))?;
        let first = range.start().map_or(0, |(row, _)| row as usize);
        sheets.read(
            reading,
            &name,
            (first..).zip(range.rows()).map(|(at, row)| Ok((at, row.iter().map(value).collect()))),
        )?;
    }
    sheets.conclude(reading)
}

fn worksheets<S: Read + Seek>(book: &impl Reader<S>) -> Vec<String> {
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    sheets.map(|sheet| sheet.name.clone()).collect()
}

fn value(data: &Data) -> Value {
    match data {
        Data::Int(number) => Value::Plain(Cell::Number(*number as f64)),
        Data::Float(number) => Value::Plain(Cell::Number(*number)),
        Data::String(text) | Data::DateTimeIso(text) => Cell::text(text.as_bytes()).into(),
        Data::DateTime(time) => Value::Plain(clock(time).map_or(Cell::Number(time.as_f64()), Cell::Clock)),
        Data::Error(error) => Value::Text(error.to_string().into_bytes()),
        Data::Bool(_) | Data::DurationIso(_) | Data::Empty => Value::EMPTY,
    }
}

/// `None` for a time of day alone, and for what lies beyond any calendar.
fn clock(time: &ExcelDateTime) -> Option<f64> {
    let (year, month, day, ..) = (1.0..100_000.0).contains(&time.as_f64()).then(|| time.to_ymd_hms_milli())?;
    let midnight = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?.to_epoch_days();
    Some(f64::from(midnight) * 86_400.0 + (time.as_f64().fract() * 86_400e3).round() / 1e3)
}

#[derive(Default)]
struct Sheets {
    any_read: bool,
    unread: Vec<(String, Box<Preview>)>,
}

impl Sheets {
    fn read(&mut self, reading: &mut Reading, name: &str, mut rows: impl Iterator<Item = Outcome<Row>>) -> Outcome {
        const BATCH: usize = 20_000;
        let head = rows.by_ref().take(Sample::ROWS).collect::<Outcome<Vec<Row>>>()?;
        let (sample, first_row) = find_header(head.iter().map(|(_, values)| values.clone()).collect());
        if sample.rows.is_empty() {
            return Ok(());
        }
        let layout = match reading.layout(&sample, "Excel") {
            Err(Fault::Ambiguous(preview)) => {
                self.unread.push((name.to_owned(), preview));
                return Ok(());
            }
            layout => layout?,
        };
        self.any_read = true;
        reading.file.unit = "row";
        let mut rows = head.into_iter().skip(first_row).map(Ok).chain(rows).peekable();
        while rows.peek().is_some() {
            let mut batch = reading.batch();
            for row in rows.by_ref().take(BATCH) {
                let (number, values) = row?;
                batch.line = number + 1;
                if values.iter().any(|value| value.cell() != Cell::Empty) {
                    layout.take_row(&mut batch, |column| values.get(column).map_or(Cell::Empty, Value::cell));
                }
            }
            reading.file.lines = 0;
            reading.merge(batch)?;
        }
        Ok(())
    }

    fn conclude(self, reading: &mut Reading) -> Outcome {
        let roles = |preview: &Preview| preview.columns.iter().filter(|column| column.role.is_some()).count();
        if self.any_read {
            let likely = self.unread.iter().filter(|(_, preview)| roles(preview) > 1);
            reading
                .file
                .warnings
                .extend(likely.map(|(name, it)| format!("sheet \"{name}\" was left out: {}", it.cause)));
            return Ok(());
        }
        let likeliest =
            self.unread.into_iter().map(|(_, preview)| preview).max_by_key(|it| (roles(it), it.columns.len()));
        Err(likeliest
            .filter(|it| !it.columns.is_empty())
            .map_or(Fault::Damaged("it has no rows of data".into()), Fault::Ambiguous))
    }
}
