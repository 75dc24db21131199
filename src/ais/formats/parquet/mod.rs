//! Parquet and GeoParquet, a slice of a row group at a time, and only the columns that are needed.

mod footer;

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use polars::prelude::*;
use rayon::prelude::*;

use super::source::Store;
use super::{Fault, Outcome, Reading};
use crate::ais::columns::{Cell, Crs, Sample, Value, meaning};
use crate::ais::gather::Batch;
use crate::ais::limits;

/// Rows decoded at once by one thread.
const SLICE: usize = 1 << 18;

thread_local! {
    static GUARDED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs a library's decoder, which may panic on a damaged file, and gives the cause of either kind of failure.
pub fn guarded<T, E: ToString>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !GUARDED.get() {
                report(panic)
            }
        }));
    });
    let was_guarded = GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    GUARDED.set(was_guarded);
    outcome.map_err(|_| "its parts contradict each other".to_owned())?.map_err(first_line)
}

/// A library's message may quote any amount of a damaged file.
pub fn first_line(cause: impl ToString) -> String {
    cause.to_string().lines().next().unwrap_or_default().chars().filter(|c| !c.is_control()).take(200).collect()
}

fn decoded<T>(decode: impl FnOnce() -> PolarsResult<T>) -> Outcome<T> {
    guarded(decode).map_err(|cause| Fault::Damaged(format!("the Parquet is cut short or damaged ({cause})")))
}

/// The file's index, and the CRS of its geometry.
fn metadata(store: &Store) -> Outcome<(Arc<FileMetadata>, Option<Crs>)> {
    let (metadata, typed_crs) = match decoded(|| ParquetReader::new(store.reader()).get_metadata().cloned()) {
        Ok(metadata) => (metadata, None),
        Err(fault) => {
            let footer = guarded(|| footer::without_unknown_types(store.reader()).ok_or("")).map_err(|_| fault)?;
            (decoded(|| ParquetReader::new(Cursor::new(&footer.file)).get_metadata().cloned())?, footer.crs)
        }
    };
    let noted = |key: &str| metadata.key_value_metadata.iter().flatten().find(|it| it.key == key)?.value.clone();
    let geo_crs = noted("geo").and_then(|geo| {
        let geo: serde_json::Value = serde_json::from_str(&geo).ok()?;
        let crs = geo["columns"][geo["primary_column"].as_str()?].get("crs").filter(|crs| !crs.is_null())?;
        Some(crs.as_str().map_or_else(|| crs.to_string(), str::to_owned))
    });
    let typed_crs = typed_crs.map(|crs| crs.strip_prefix("projjson:").and_then(noted).unwrap_or(crs));
    let crs = geo_crs.or(typed_crs).map(|crs| Crs::parse(&crs));
    Ok((metadata, crs))
}

/// Decodes one column as if the file had no other, by Parquet's own types. Those that Arrow and pandas note beside
/// them add nothing here, and polars fails on many.
fn column(store: &Store, file: &FileMetadata, name: &str, rows: (usize, usize)) -> Outcome<Vec<(String, Values)>> {
    decoded(|| {
        let mut reader = ParquetReader::new(store.reader()).read_parallel(ParallelStrategy::None);
        reader.set_metadata(Arc::new(file.pruned(&[name.into()], &[])?));
        Values::of_frame(&reader.with_slice(Some(rows)).finish()?)
    })
}

/// `weight` is the progress that reading it all should make.
pub fn read(reading: &mut Reading, store: &Store, name: &str, weight: u64) -> Outcome {
    let (metadata, crs) = metadata(store)?;
    let roots: Vec<&str> = metadata.schema().fields().iter().map(|field| field.name()).collect();
    if roots.len() > limits::COLUMNS {
        return Err(Fault::Damaged(format!("it has more than {} columns, the most that can be read", limits::COLUMNS)));
    }
    // Polars visits every row group before the one asked for, so each is shown to it as a file of its own.
    let bare = FileMetadata { row_groups: Vec::new(), key_value_metadata: None, ..(*metadata).clone() };
    let groups = |range: std::ops::Range<usize>| {
        let row_groups = metadata.row_groups[range].to_vec();
        let num_rows = row_groups.iter().fold(0_usize, |rows, group| rows.saturating_add(group.num_rows()));
        FileMetadata { row_groups, num_rows, ..bare.clone() }
    };
    let rows_before = metadata
        .row_groups
        .iter()
        .scan(0_usize, |rows, group| Some(std::mem::replace(rows, rows.saturating_add(group.num_rows()))));
    let head = groups(0..rows_before.take_while(|&rows| rows < Sample::ROWS).count());
    let (mut sample, mut origins, mut undecoded) = (Sample { crs, ..Sample::default() }, Vec::new(), Vec::new());
    for &root in &roots {
        let columns = column(store, &head, root, (0, Sample::ROWS)).map_err(|fault| undecoded.push((root, fault)));
        for (leaf, (name, values)) in columns.into_iter().flatten().enumerate() {
            let cells = values.cells();
            sample.rows.resize(sample.rows.len().max(cells.len()), vec![Value::EMPTY; origins.len()]);
            sample.rows.iter_mut().enumerate().for_each(|(row, values)| values.push(cells.get(row).into()));
            sample.names.push(name);
            origins.push((root, leaf));
        }
    }
    // A column that would not have been used does no harm.
    undecoded.retain(|(root, _)| meaning(root).is_some() || origins.is_empty());
    // A partitioned folder keeps some columns in its path: `mmsi=219000734/part-0.parquet`.
    let constants: Vec<(&str, &str)> =
        name.split(['/', '\\']).rev().skip(1).filter_map(|it| it.split_once('=')).collect();
    for (key, value) in &constants {
        sample.names.push((*key).to_owned());
        sample.rows.iter_mut().for_each(|row| row.push(Value::Text(value.as_bytes().to_vec())));
    }
    let layout = reading.layout(&sample, "Parquet").map_err(|fault| undecoded.pop().map_or(fault, |it| it.1))?;
    let passed_over =
        undecoded.iter().map(|(root, _)| format!("column {root:?} could not be decoded, and was passed over"));
    reading.file.warnings.extend(passed_over);
    reading.file.unit = "row";

    let mut needed = vec![false; origins.len() + constants.len()];
    layout.candidates().filter(|&(.., rank)| rank == 0).for_each(|(column, ..)| needed[column] = true);
    let (filters, progress) = (&reading.options.filters, reading.progress);
    let parse = |(group, rows): (Arc<FileMetadata>, (usize, usize))| {
        let columns = origins.iter().zip(&needed).map(|(&(root, leaf), &needed)| match needed {
            true => column(store, &group, root, rows).map(|leaves| leaves.into_iter().nth(leaf)),
            false => Ok(None),
        });
        let columns = columns.collect::<Outcome<Vec<_>>>()?;
        let stored =
            columns.iter().map(|column| column.as_ref().map_or(Cells::Same(Cell::Empty), |(_, it)| it.cells()));
        let cells: Vec<Cells> =
            stored.chain(constants.iter().map(|(_, it)| Cells::Same(Cell::text(it.as_bytes())))).collect();
        let mut batch = Batch::new(filters);
        for row in 0..cells.iter().map(Cells::len).max().unwrap_or(0) {
            batch.line += 1;
            layout.take_row(&mut batch, |column| cells[column].get(row));
        }
        progress.advance((weight as f64 * rows.1 as f64 / metadata.num_rows.max(1) as f64) as u64)?;
        match batch.line == rows.1 {
            true => Ok(batch),
            false => Err(Fault::Damaged("the Parquet has fewer rows than its index says".into())),
        }
    };
    let slices = (0..metadata.row_groups.len()).flat_map(|group| {
        let alone = Arc::new(groups(group..group + 1));
        let num_rows = alone.num_rows;
        (0..num_rows).step_by(SLICE).map(move |start| Ok((alone.clone(), (start, SLICE.min(num_rows - start)))))
    });
    let round = rayon::current_num_threads().min(8);
    reading.pipeline(round, slices, |slices| slices.into_par_iter().map(parse).collect())
}

/// A decoded column.
enum Values {
    /// NaN where missing, and what kind of cell each makes.
    Numbers(Vec<f64>, fn(f64) -> Cell<'static>),
    Text(StringChunked),
    Binary(BinaryChunked),
}

/// A column's cells, by row.
enum Cells<'a> {
    Numbers(&'a [f64], fn(f64) -> Cell<'static>),
    Listed(Vec<Cell<'a>>),
    Same(Cell<'a>),
}

impl Values {
    /// Each named column, with those inside structures laid flat.
    fn of_frame(frame: &DataFrame) -> PolarsResult<Vec<(String, Self)>> {
        let mut flat = Vec::new();
        frame.columns().iter().try_for_each(|column| Self::flatten(column.as_materialized_series(), "", &mut flat))?;
        Ok(flat)
    }

    fn flatten(series: &Series, scope: &str, flat: &mut Vec<(String, Self)>) -> PolarsResult<()> {
        let numbers = |series: &Series, scale: f64, shift: f64, kind: fn(f64) -> Cell<'static>| {
            let floats = series.cast(&DataType::Float64)?;
            let mut numbers = Vec::with_capacity(series.len());
            for chunk in floats.f64()?.downcast_iter() {
                numbers.extend(chunk.iter().map(|number| number.map_or(f64::NAN, |number| number / scale + shift)));
            }
            PolarsResult::Ok(Self::Numbers(numbers, kind))
        };
        let name = format!("{scope}{}", series.name().replace(char::is_control, " "));
        let physical = || series.to_physical_repr();
        let values = match series.dtype() {
            DataType::Struct(_) => {
                let fields = series.struct_()?.fields_as_series();
                return fields.iter().try_for_each(|it| Self::flatten(it, &format!("{name}."), flat));
            }
            DataType::Datetime(unit, zone) => {
                let per_second = match unit {
                    TimeUnit::Nanoseconds => 1e9,
                    TimeUnit::Microseconds => 1e6,
                    TimeUnit::Milliseconds => 1e3,
                };
                numbers(&physical(), per_second, 0.0, if zone.is_some() { Cell::Instant } else { Cell::Clock })?
            }
            // As a spreadsheet has them: days since 1900, and a share of a day.
            DataType::Date => numbers(&physical(), 1.0, 25_569.0, Cell::Number)?,
            DataType::Time => numbers(&physical(), 86_400e9, 0.0, Cell::Number)?,
            DataType::Binary if series.binary()?.iter().flatten().all(is_uuid) => {
                let hexadecimal = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
                Self::Text(series.binary()?.iter().map(|bytes| bytes.map(hexadecimal)).collect())
            }
            DataType::Binary => Self::Binary(series.binary()?.clone()),
            kind if kind.is_string() || kind.is_categorical() || kind.is_enum() => {
                Self::Text(series.cast(&DataType::String)?.str()?.clone())
            }
            kind if kind.is_primitive_numeric() || kind.is_decimal() => numbers(series, 1.0, 0.0, Cell::Number)?,
            _ => return Ok(()),
        };
        flat.push((name, values));
        Ok(())
    }

    fn cells<'a>(&'a self) -> Cells<'a> {
        // Older writers store text as plain bytes. A point in binary begins with 0 or 1, which no text does.
        let bytes =
            |bytes: &'a [u8]| if matches!(bytes, [0 | 1, ..]) { Cell::Binary(bytes) } else { Cell::text(bytes) };
        match self {
            Self::Numbers(numbers, kind) => Cells::Numbers(numbers, *kind),
            Self::Text(text) => Cells::Listed(text.iter().map(|it| Cell::text(it.unwrap_or("").as_bytes())).collect()),
            Self::Binary(binary) => Cells::Listed(binary.iter().map(|it| it.map_or(Cell::Empty, bytes)).collect()),
        }
    }
}

fn is_uuid(bytes: &[u8]) -> bool {
    bytes.len() == 16 && !bytes.iter().all(|byte| (b' '..=b'~').contains(byte))
}

impl<'a> Cells<'a> {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers, _) => numbers.len(),
            Self::Listed(cells) => cells.len(),
            Self::Same(_) => 0,
        }
    }

    #[inline]
    fn get(&self, row: usize) -> Cell<'a> {
        match self {
            Self::Numbers(numbers, kind) => {
                numbers.get(row).filter(|it| !it.is_nan()).map_or(Cell::Empty, |&it| kind(it))
            }
            Self::Listed(cells) => cells.get(row).copied().unwrap_or(Cell::Empty),
            Self::Same(cell) => *cell,
        }
    }
}
