//! Files of one or more tables whose rows come one by one: sheets, layers and shapefiles.

use super::{Fault, Outcome, Reading};
use crate::ais::columns::{Cell, Sample, Value};
use crate::error::Preview;

/// A row's number from 0, and its values.
pub type Row = (usize, Vec<Value>);

/// Every table with AIS in it is read, and tables of notes are passed over.
pub struct Tables {
    format: &'static str,
    /// What a table is called in this format.
    noun: &'static str,
    any_read: bool,
    unread: Vec<(String, Box<Preview>)>,
}

impl Tables {
    pub fn new(format: &'static str, noun: &'static str) -> Self {
        Self { format, noun, any_read: false, unread: Vec::new() }
    }

    /// `describe` makes a sample of the first rows, and says how many of them lie above the data.
    pub fn read(
        &mut self,
        reading: &mut Reading,
        name: &str,
        mut rows: impl Iterator<Item = Outcome<Row>>,
        describe: impl FnOnce(Vec<Vec<Value>>) -> (Sample, usize),
    ) -> Outcome {
        let mut damage = None;
        let head: Vec<Row> =
            rows.by_ref().take(Sample::ROWS).map_while(|it| it.map_err(|it| damage = Some(it)).ok()).collect();
        let (sample, first_row) = describe(head.iter().map(|(_, values)| values.clone()).collect());
        if sample.rows.is_empty() {
            return damage.map_or(Ok(()), Err);
        }
        let layout = match reading.layout(&sample, self.format) {
            Err(Fault::Ambiguous(preview)) if damage.is_none() => {
                self.unread.push((name.to_owned(), preview));
                return Ok(());
            }
            Err(fault) => return Err(damage.unwrap_or(fault)),
            Ok(layout) => layout,
        };
        self.any_read = true;
        reading.file.unit = "row";
        let mut rows = head.into_iter().skip(first_row).map(Ok).chain(damage.map(Err)).chain(rows).peekable();
        while rows.peek().is_some() {
            let mut batch = reading.batch();
            let taken: Outcome = rows.by_ref().take(super::BATCH_ROWS).try_for_each(|row| {
                let (number, values) = row?;
                batch.line = number + 1;
                if values.iter().any(|value| value.cell() != Cell::Empty) {
                    layout.take_row(&mut batch, |column| values.get(column).map_or(Cell::Empty, Value::cell));
                }
                Ok(())
            });
            reading.file.lines = 0;
            reading.merge(batch).and(taken)?;
        }
        Ok(())
    }

    pub fn conclude(self, reading: &mut Reading) -> Outcome {
        let roles = |preview: &Preview| preview.columns.iter().filter(|column| column.role.is_some()).count();
        if self.any_read {
            let likely = self.unread.iter().filter(|(_, preview)| roles(preview) > 1);
            let warnings = likely.map(|(name, it)| format!("{} \"{name}\" was left out: {}", self.noun, it.cause));
            reading.file.warnings.extend(warnings);
            reading.file.unused_tables.extend(self.unread.into_iter().map(|(name, _)| name));
            return Ok(());
        }
        let likeliest =
            self.unread.into_iter().map(|(_, preview)| preview).max_by_key(|it| (roles(it), it.columns.len()));
        Err(likeliest
            .filter(|it| !it.columns.is_empty())
            .map_or(Fault::Damaged("it has no rows of data".into()), Fault::Ambiguous))
    }
}
