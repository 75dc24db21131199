//! Tables that share out each message, as AIS-catcher's do: one has its key, MMSI and time, and others the rest.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Layout, Sample};
use crate::ais::columns::headers::normal;
use crate::ais::columns::{Cell, Value, meaning};
use crate::ais::gather::Batch;
use crate::ais::{Answers, Dropped, Role};
use crate::error::Preview;

/// Each message's MMSI and time, by its key.
pub type MessageIndex = FxHashMap<u64, (u64, f64)>;

#[derive(Debug, Clone)]
pub enum Link {
    /// The table of messages, whose rows go to make the index.
    Messages,
    /// A table whose rows are completed from it.
    Details(Arc<MessageIndex>),
}

/// The column that numbers the messages. In a table of details a bare `id` is the row's own, if it has another.
pub fn key_column(sample: &Sample) -> Option<usize> {
    let named = |key: &str| {
        let column = sample.names.iter().position(|name| normal(name) == key)?;
        (sample.share(column, |cell| cell.identifier().is_some()) == Some(1.0)).then_some(column)
    };
    ["msgid", "messageid", "aismessageid", "id"].into_iter().find_map(named)
}

impl Sample {
    /// Whether it could be a table of details: it names no vessel.
    pub fn lacks_mmsi(&self) -> bool {
        let names_vessel =
            |name: &String| normal(name) != "id" && meaning(name).is_some_and(|it| it.role == Role::Mmsi);
        !self.names.iter().any(names_vessel)
    }
}

impl Layout {
    /// `None` unless the table has a key, an MMSI and a time, and no position.
    pub fn of_messages(sample: &Sample, answers: &Answers) -> Option<Self> {
        let own_key = sample.names.iter().position(|name| normal(name) == "id");
        let (key, mut layout) = (own_key.or(key_column(sample))?, Self::of_wrapper(sample, answers)?.ok()?);
        layout.link_by(key, Link::Messages);
        (layout.has(Role::Mmsi) && layout.has_time()).then_some(layout)
    }

    /// `None` unless the table's keys are in the index.
    pub fn of_details(
        sample: &Sample,
        answers: &Answers,
        index: &Arc<MessageIndex>,
    ) -> Option<Result<Self, Box<Preview>>> {
        let key = key_column(sample).filter(|_| sample.lacks_mmsi())?;
        let message = |cell: Cell| index.get(&cell.identifier()?).copied();
        sample.mostly(key, |cell| message(cell).is_some()).then_some(())?;
        let (mut joined, width) = (sample.clone(), sample.names.len());
        joined.names.extend(["mmsi", "timestamp"].map(str::to_owned));
        for (number, row) in joined.rows.iter_mut().enumerate() {
            row.resize(width, Value::EMPTY);
            let found =
                message(sample.cell(number, key)).map(|(mmsi, time)| [Cell::Number(mmsi as f64), Cell::Instant(time)]);
            row.extend(found.into_iter().flatten().map(Value::Plain));
        }
        Some(Self::infer(&joined, answers).map(|mut layout| {
            layout.columns.iter_mut().for_each(|columns| columns.retain(|&column| column < width));
            layout.link_by(key, Link::Details(index.clone()));
            layout
        }))
    }

    fn link_by(&mut self, key: usize, link: Link) {
        self.columns.iter_mut().for_each(|columns| columns.retain(|&column| column != key));
        self.columns[Role::MessageKey as usize] = vec![key];
        self.link = Some(link);
    }

    #[inline(never)]
    pub(in crate::ais::columns) fn take_linked<'a>(
        &self,
        link: &Link,
        batch: &mut Batch,
        cell: &dyn Fn(Role) -> Cell<'a>,
    ) {
        let key = cell(Role::MessageKey).identifier();
        let Link::Details(index) = link else {
            let message = cell(Role::Mmsi).identifier().zip(self.time(&cell).map(|(time, _)| time));
            batch.messages.extend(key.zip(message));
            return batch.drop(Dropped::NotAPosition);
        };
        let Some(&(mmsi, time)) = key.and_then(|key| index.get(&key)) else { return batch.drop(Dropped::NoMmsi) };
        self.take_whole(batch, |role| match role {
            Role::Mmsi => Cell::Number(mmsi as f64),
            Role::Time => Cell::Instant(time),
            _ => cell(role),
        });
    }
}
