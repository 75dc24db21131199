//! Excel workbooks. Every sheet with AIS on it is read, and sheets of notes are passed over.

use std::io::{Read, Seek};

use calamine::{Data, ExcelDateTime, Reader, Xls, Xlsx};
use chrono::NaiveDate;

use super::tables::{Row, Tables};
use super::{Fault, Outcome, Reading, guarded};
use crate::ais::columns::{Cell, Value, find_header};
use crate::ais::limits;

fn decoded<T, E: ToString>(decode: impl FnOnce() -> Result<T, E>) -> Outcome<T> {
    guarded(decode).map_err(|cause| Fault::Damaged(format!("the workbook cannot be read ({cause})")))
}

pub fn read_xlsx(reading: &mut Reading, reader: impl Read + Seek) -> Outcome {
    let mut book = decoded(|| Xlsx::new(reader))?;
    let mut sheets = Tables::new("Excel", "sheet");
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
        sheets.read(reading, &name, std::iter::from_fn(|| next_row().transpose()), find_header)?;
    }
    sheets.conclude(reading)
}

pub fn read_xls(reading: &mut Reading, reader: impl Read + Seek) -> Outcome {
    let mut book = decoded(|| Xls::new(reader))?;
    let mut sheets = Tables::new("Excel", "sheet");
    for name in worksheets(&book) {
        let range = decoded(|| book.worksheet_range(&name))?;
        let first = range.start().map_or(0, |(row, _)| row as usize);
        sheets.read(
            reading,
            &name,
            (first..).zip(range.rows()).map(|(at, row)| Ok((at, row.iter().map(value).collect()))),
            find_header,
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
    let (year, month, day, hour, ..) = (1.0..100_000.0).contains(&time.as_f64()).then(|| time.to_ymd_hms_milli())?;
    let midnight = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?.to_epoch_days();
    let seconds = (time.as_f64().fract() * 86_400e3).round() / 1e3;
    // A hair before midnight, the library has rounded up to the next day already.
    let is_next_day = hour == 0 && seconds > 43_200.0;
    Some(f64::from(midnight) * 86_400.0 + seconds - if is_next_day { 86_400.0 } else { 0.0 })
}
