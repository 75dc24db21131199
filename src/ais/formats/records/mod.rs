//! Nested records, from JSON or XML, read as the rows of a table whose columns are their keys.

mod flatten;

pub use flatten::{Flattener, Halt, Items, Mark, Record};
use rustc_hash::FxHashMap;
use strum::EnumCount;

use super::nmea::{self, Log};
use super::{Fault, Outcome, Reading, text};
use crate::ais::columns::{Cell, Crs, Layout, Sample, Value, decode, meaning, scope};
use crate::ais::gather::Batch;
use crate::ais::{Answers, Dropped, Role, limits};
use crate::error::Preview;

/// Something for each key: first those of a record itself, then those that it inherits.
type ByKey<T> = [FxHashMap<Vec<u8>, T>; 2];

fn column_name(key: &[u8], is_inherited: bool) -> String {
    let key = decode(key).replace(char::is_control, " ");
    if is_inherited { format!("{}.{key}", scope::PARENT) } else { key }
}

/// The NMEA sentences among a record's values.
fn sentences(record: &Record) -> impl Iterator<Item = &[u8]> {
    record.fields().filter_map(|field| match field.cell {
        Cell::Text(text) if !field.is_inherited && nmea::holds_sentence(text) => Some(text),
        _ => None,
    })
}

/// Lays the first records out as a table.
#[derive(Default)]
pub struct Sampler {
    pub sample: Sample,
    columns: ByKey<usize>,
    /// Any NMEA sentences in them, a line each.
    log: Vec<u8>,
}

impl Sampler {
    /// Returns whether more are wanted.
    pub fn add(&mut self, record: &Record) -> bool {
        let mut row = Vec::new();
        for field in record.fields() {
            let (columns, names) = (&mut self.columns[usize::from(field.is_inherited)], &mut self.sample.names);
            if names.len() < limits::COLUMNS && !columns.contains_key(field.key) {
                columns.insert(field.key.to_vec(), names.len());
                names.push(column_name(field.key, field.is_inherited));
            }
            if let Some(&column) = columns.get(field.key).filter(|_| field.cell != Cell::Empty) {
                row.resize(row.len().max(column + 1), Value::EMPTY);
                row[column] = field.cell.into();
            }
            if let (true, Cell::Text(name)) = (field.key.ends_with(b"crs.properties.name"), field.cell) {
                self.sample.crs.get_or_insert_with(|| Crs::parse(&decode(name)));
            }
        }
        sentences(record).for_each(|text| self.log.extend([text, b"\n"].concat()));
        self.sample.rows.push(row);
        self.sample.rows.len() < Sample::ROWS
    }

    pub fn is_empty(&self) -> bool {
        self.sample.rows.is_empty()
    }

    pub fn into_reader(self, reading: &mut Reading, format: &str) -> Outcome<RecordReader> {
        if self.is_empty() {
            return Err(Fault::Damaged(format!("it is not AIS: the {format} has no records")));
        }
        let answers = if self.log.is_empty() { Answers::default() } else { reading.answers(&self.sample.key()) };
        let Some(mut layout) = self.wrapper_layout(&answers).transpose().map_err(Fault::Ambiguous)? else {
            return Ok(self.reader(reading.layout_of(&self.sample, format, true)?, None));
        };
        let log = Log::begin(reading, &self.log, layout.has_time())?;
        reading.file.format = format!("NMEA in {format}");
        reading.file.warnings.append(&mut layout.warnings);
        Ok(self.reader(layout, Some(log)))
    }

    /// `None` unless the records only wrap NMEA sentences.
    pub fn wrapper_layout(&self, answers: &Answers) -> Option<Result<Layout, Box<Preview>>> {
        if self.log.is_empty() { None } else { Layout::of_wrapper(&self.sample, answers) }
    }

    pub fn reader(&self, mut layout: Layout, log: Option<Log>) -> RecordReader {
        layout.expect_any_particular();
        let mut roles = vec![None; self.sample.names.len()];
        // A name may also be what tells the vessels apart, and that comes first.
        layout.candidates().for_each(|(column, role, rank)| _ = roles[column].get_or_insert((role, rank)));
        let used = layout.candidates().map(|(column, role, _)| (self.sample.names[column].clone(), role)).collect();
        let by_key = |columns: &FxHashMap<Vec<u8>, usize>| {
            columns.iter().map(|(key, &column)| (key.clone(), roles[column])).collect()
        };
        RecordReader { layout, roles: self.columns.each_ref().map(by_key), used, log }
    }
}

#[derive(Clone)]
pub struct RecordReader {
    pub layout: Layout,
    /// Each key's role, and its place in the order of preference.
    roles: ByKey<Option<(Role, usize)>>,
    /// The sample's columns that have a role.
    used: Vec<(String, Role)>,
    /// Set where the records wrap NMEA sentences, which must be taken in order.
    log: Option<Log>,
}

impl RecordReader {
    pub fn needs_order(&self) -> bool {
        self.log.is_some()
    }

    /// Goes on with the messages that an earlier reader of the same records had begun.
    pub fn take_over_from(&mut self, earlier: &mut Self) {
        if let (Some(own), Some(begun)) = (&mut self.log, &mut earlier.log) {
            std::mem::swap(own, begun);
        }
    }

    pub fn take(&mut self, record: &Record, batch: &mut Batch) {
        let mut cells = [(usize::MAX, Cell::Empty); Role::COUNT];
        for field in record.fields().filter(|field| field.cell != Cell::Empty) {
            if let Some((role, rank)) = self.role(field.key, field.is_inherited, batch) {
                // One object's MMSI of 0 does not hide another's.
                let rank = if role == Role::Mmsi && field.cell.number() == Some(0.0) { usize::MAX } else { rank };
                if rank <= cells[role as usize].0 {
                    cells[role as usize] = (rank, field.cell);
                }
            }
        }
        let cell = |role: Role| cells[role as usize].1;
        let Some(log) = &mut self.log else { return self.layout.take(batch, cell) };
        let (time, mut lines) = (self.layout.time(&cell), sentences(record).flat_map(text::lines).peekable());
        if lines.peek().is_none() {
            batch.drop(Dropped::NotAPosition);
        }
        lines.for_each(|line| log.timed_line(line, time.map(|(time, _)| time), batch));
    }

    fn role(&mut self, key: &[u8], is_inherited: bool, batch: &mut Batch) -> Option<(Role, usize)> {
        if let Some(&role) = self.roles[usize::from(is_inherited)].get(key) {
            return role;
        }
        let name = column_name(key, is_inherited);
        let role = self.late_role(&name).filter(|_| !is_inherited);
        if role.is_none() && self.log.is_none() && batch.unused_keys.len() < limits::UNUSED_NAMED {
            batch.unused_keys.push(name);
        }
        let roles = &mut self.roles[usize::from(is_inherited)];
        if roles.len() < 2 * limits::COLUMNS {
            roles.insert(key.to_vec(), role);
        }
        role
    }

    /// Rare messages, such as those with a vessel's name, bring keys that the sample did not have.
    fn late_role(&self, name: &str) -> Option<(Role, usize)> {
        let (key, objects) = (scope::split(name).1, scope::objects(name));
        if objects.iter().any(|object| scope::is_other_thing(object)) {
            return None;
        }
        // Another kind of message in the same place: `Message.ExtendedReport.Sog` beside `Message.Report.Sog`.
        let is_sibling = |own: &str| {
            let own_objects = scope::objects(own);
            scope::split(own).1 == key
                && own_objects.len() == objects.len()
                && scope::distance(&own_objects, &objects) <= 2
        };
        let sibling = self.used.iter().find(|(own, _)| is_sibling(own)).map(|&(_, role)| (role, limits::COLUMNS));
        let is_safe = |role| {
            (role >= Role::Sog && role < Role::Station || role == Role::OldPosition)
                && self.layout.column(role).is_none()
        };
        let named = || meaning(name).filter(|it| is_safe(it.role) && it.unit.is_none() && !it.unclear);
        sibling.or_else(|| named().map(|it| (it.role, it.rank)))
    }

    /// Takes every record that `walk` gives to its argument, which returns whether to go on.
    pub fn read_stream(
        mut self,
        reading: &mut Reading,
        walk: impl FnOnce(&mut dyn FnMut(&Record) -> bool) -> Outcome,
    ) -> Outcome {
        reading.file.unit = "record";
        let (mut batch, mut merged) = (reading.batch(), Ok(()));
        let walked = walk(&mut |record| {
            batch.line += 1;
            self.take(record, &mut batch);
            if batch.line == super::BATCH_ROWS {
                let full = std::mem::replace(&mut batch, reading.batch());
                merged = reading.merge(full);
            }
            merged.is_ok()
        });
        merged?;
        reading.merge(batch)?;
        walked.and(self.finish(reading))
    }

    pub fn finish(self, reading: &mut Reading) -> Outcome {
        self.log.map_or(Ok(()), |log| log.finish(reading))
    }
}
