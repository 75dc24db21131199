//! Lays nested data flat as it streams by: each record becomes a row of values, named by their paths within it.
//!
//! Records in a list inherit what their parent said before it, so a vessel's MMSI reaches the positions under it.

use std::ops::Range;

use crate::ais::columns::{Cell, decode, scope};
use crate::ais::limits;

/// Bytes kept of a key or a text: enough for a name, or for the sentences of one message.
const LONGEST_TEXT: usize = 1024;
/// Lists that hold a track even where their parent has a position of its own.
const TRACKS: [&str; 6] = ["track", "tracks", "positions", "history", "points", "features"];

#[derive(Default)]
pub struct Record {
    /// Keys and text values, end to end.
    text: Vec<u8>,
    fields: Vec<(Range<usize>, Stored)>,
    /// The fields before this one are inherited.
    first_own: usize,
}

enum Stored {
    Text(Range<usize>),
    Number(f64),
}

pub struct Field<'a> {
    pub key: &'a [u8],
    pub is_inherited: bool,
    pub cell: Cell<'a>,
}

impl Record {
    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields.iter().enumerate().map(|(index, (key, stored))| {
            let cell = match stored {
                Stored::Text(text) => Cell::text(&self.text[text.clone()]),
                Stored::Number(number) => Cell::Number(*number),
            };
            Field { key: &self.text[key.clone()], is_inherited: index < self.first_own, cell }
        })
    }

    fn keep(&mut self, text: &[u8]) -> Range<usize> {
        let start = self.text.len();
        self.text.extend_from_slice(&text[..text.len().min(LONGEST_TEXT)]);
        start..self.text.len()
    }

    /// Whether it has a position that is the vessel's, and not inherited.
    fn has_position(&self) -> bool {
        self.fields[self.first_own..].iter().map(|(key, _)| &self.text[key.clone()]).any(|path| {
            let key = path.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
            (key.eq_ignore_ascii_case(b"lat") || key.eq_ignore_ascii_case(b"latitude"))
                && !scope::objects(&decode(path)).into_iter().any(scope::is_other_thing)
        })
    }
}

/// Why the walk cannot go on.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Halt {
    #[error("a record has more than {} values", limits::COLUMNS)]
    TooWide,
    /// The receiver of the records wants no more.
    #[error("stopped")]
    Stopped,
}

/// What the items of a list are.
#[derive(Clone, Copy, PartialEq)]
pub enum Items {
    Records,
    /// Ports and the like, whose values keep the list's name in their paths.
    OtherThings,
    /// What a position lists, such as its ports of call, is not more positions.
    Ignored,
}

/// The state to return to at the end of a record.
pub struct Mark {
    fields: usize,
    text: usize,
    first_own: usize,
    path_start: usize,
    emitted: usize,
    items: Items,
}

/// Calls `emit` with each record, until it returns false.
pub struct Flattener<F> {
    record: Record,
    /// The keys that lead to the present value, with dots between, and where each begins.
    path: Vec<u8>,
    keys: Vec<usize>,
    /// Where in `path` the present record begins.
    path_start: usize,
    emit: F,
    /// Records so far, other things aside.
    emitted: usize,
}

impl<F: FnMut(&Record) -> bool> Flattener<F> {
    pub fn new(emit: F) -> Self {
        Self { record: Record::default(), path: Vec::new(), keys: Vec::new(), path_start: 0, emit, emitted: 0 }
    }

    /// Forgets a record that was left unfinished.
    pub fn reset(&mut self) {
        self.record.text.clear();
        self.record.fields.clear();
        self.path.clear();
        self.keys.clear();
        (self.path_start, self.record.first_own) = (0, 0);
    }

    pub fn enter(&mut self, key: &[u8]) {
        self.keys.push(self.path.len());
        if self.path.len() > self.path_start {
            self.path.push(b'.');
        }
        self.path.extend_from_slice(&key[..key.len().min(limits::NAME)]);
    }

    pub fn leave(&mut self) {
        self.path.truncate(self.keys.pop().unwrap_or(0));
    }

    /// The last key entered within the present record.
    pub fn key(&self) -> &[u8] {
        let key = &self.path[self.keys.last().copied().unwrap_or(0).max(self.path_start)..];
        key.strip_prefix(b".").unwrap_or(key)
    }

    fn add(&mut self, stored: impl FnOnce(&mut Record) -> Stored) -> Result<(), Halt> {
        if self.record.fields.len() >= limits::COLUMNS {
            return Err(Halt::TooWide);
        } else if self.path.len() > self.path_start {
            let field = (self.record.keep(&self.path[self.path_start..]), stored(&mut self.record));
            self.record.fields.push(field);
        }
        Ok(())
    }

    pub fn add_number(&mut self, number: f64) -> Result<(), Halt> {
        self.add(|_| Stored::Number(number))
    }

    pub fn add_text(&mut self, text: &[u8]) -> Result<(), Halt> {
        self.add(|record| Stored::Text(record.keep(text)))
    }

    pub fn add_named(&mut self, key: &[u8], text: &[u8]) -> Result<(), Halt> {
        self.enter(key);
        let added = self.add_text(text);
        self.leave();
        added
    }

    /// Empties the present record's value of this key.
    pub fn forget(&mut self, key: &[u8]) {
        let Record { text, fields, first_own } = &mut self.record;
        let named = fields[*first_own..].iter_mut().filter(|(own, _)| &text[own.clone()] == key);
        named.for_each(|(_, stored)| *stored = Stored::Text(0..0));
    }

    pub fn has_position(&self) -> bool {
        self.record.has_position()
    }

    /// What the items of a list under the last key are.
    pub fn items(&self) -> Items {
        let key = self.key();
        if key.is_empty() || TRACKS.iter().any(|it| it.as_bytes().eq_ignore_ascii_case(key)) {
            Items::Records
        } else if self.record.has_position() {
            Items::Ignored
        } else if scope::is_other_thing(&decode(key)) {
            Items::OtherThings
        } else {
            Items::Records
        }
    }

    pub fn begin_record(&mut self, items: Items) -> Mark {
        let Record { text, fields, first_own } = &self.record;
        let (fields, text, first_own) = (fields.len(), text.len(), *first_own);
        let mark = Mark { fields, text, first_own, path_start: self.path_start, emitted: self.emitted, items };
        self.path_start = self.path.len() - if items == Items::OtherThings { self.key().len() } else { 0 };
        self.record.first_own = fields;
        mark
    }

    /// A record that only lists others is not one itself.
    pub fn end_record(&mut self, mark: Mark) -> Result<(), Halt> {
        if self.record.fields.len() > mark.fields && (self.emitted == mark.emitted || self.record.has_position()) {
            self.emitted += usize::from(mark.items != Items::OtherThings);
            self.emit()?;
        }
        self.record.fields.truncate(mark.fields);
        self.record.text.truncate(mark.text);
        (self.record.first_own, self.path_start) = (mark.first_own, mark.path_start);
        Ok(())
    }

    /// Hands over the record as it stands.
    pub fn emit(&mut self) -> Result<(), Halt> {
        if (self.emit)(&self.record) { Ok(()) } else { Err(Halt::Stopped) }
    }

    /// Removes the present record's values that lie under the last key.
    pub fn remove_entered(&mut self) {
        let path = &self.path[self.path_start..];
        let is_under = |key: &[u8]| key.strip_prefix(path).is_some_and(|rest| rest.starts_with(b"."));
        while self.record.fields.len() > self.record.first_own
            && let Some((key, _)) = self.record.fields.pop_if(|(key, _)| is_under(&self.record.text[key.clone()]))
        {
            self.record.text.truncate(key.start);
        }
    }
}
