//! Finds the records in JSON of any shape, as it streams by, and flattens each to keys and values.
//!
//! A record is an object at the top or in an array, with the objects inside it. Records in an array inherit what
//! their parent said before it, so a vessel's MMSI reaches the positions listed under it.

use std::fmt;
use std::ops::Range;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::ais::columns::Cell;
use crate::ais::limits;

#[derive(Default)]
pub struct Record {
    /// Keys and text values, end to end.
    text: Vec<u8>,
    fields: Vec<(Range<usize>, Field)>,
}

enum Field {
    Text(Range<usize>),
    Number(f64),
}

impl Record {
    pub fn fields(&self) -> impl Iterator<Item = (&[u8], Cell<'_>)> {
        self.fields.iter().map(|(key, field)| {
            let cell = match field {
                Field::Text(text) => Cell::text(&self.text[text.clone()]),
                Field::Number(number) => Cell::Number(*number),
            };
            (&self.text[key.clone()], cell)
        })
    }

    fn keep(&mut self, text: &[u8]) -> Range<usize> {
        let start = self.text.len();
        self.text.extend_from_slice(&text[..text.len().min(4 * limits::NAME)]);
        start..self.text.len()
    }

    pub fn add_text(&mut self, key: &[u8], text: &[u8]) {
        let field = (self.keep(key), Field::Text(self.keep(text)));
        self.fields.push(field);
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.fields.clear();
    }

    fn has_position(&self) -> bool {
        self.fields().any(|(key, _)| key.eq_ignore_ascii_case(b"lat") || key.eq_ignore_ascii_case(b"latitude"))
    }
}

/// Calls `emit` with each record, until it returns false.
pub struct Walker<F> {
    pub record: Record,
    emit: F,
    emitted: usize,
}

impl<F: FnMut(&Record) -> bool> Walker<F> {
    pub fn new(emit: F) -> Self {
        Self { record: Record::default(), emit, emitted: 0 }
    }

    /// Walks every value up to the end of the input. The parser refuses nesting deeper than 128.
    pub fn walk<'de>(&mut self, input: impl serde_json::de::Read<'de>) -> serde_json::Result<()> {
        let mut parser = serde_json::Deserializer::new(input);
        while parser.end().is_err() {
            Node { walker: self, key: 0..0, is_record: true }.deserialize(&mut parser)?;
        }
        Ok(())
    }
}

struct Node<'w, F> {
    walker: &'w mut Walker<F>,
    key: Range<usize>,
    is_record: bool,
}

impl<F> Node<'_, F> {
    fn add<E: de::Error>(self, field: impl FnOnce(&mut Record) -> Field) -> Result<(), E> {
        if self.walker.record.fields.len() >= limits::COLUMNS {
            return Err(E::custom(format!("a record has more than {} values", limits::COLUMNS)));
        } else if !self.key.is_empty() {
            let field = field(&mut self.walker.record);
            self.walker.record.fields.push((self.key, field));
        }
        Ok(())
    }
}

impl<'de, F: FnMut(&Record) -> bool> DeserializeSeed<'de> for Node<'_, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de, F: FnMut(&Record) -> bool> Visitor<'de> for Node<'_, F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("JSON")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.add(|_| Field::Text(0..0))
    }

    fn visit_bool<E: de::Error>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.add(|_| Field::Number(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        // GeoJSON's own `type` would hide a property of that name.
        if matches!(text, "Feature" | "FeatureCollection" | "Point") {
            return Ok(());
        }
        self.add(|record| Field::Text(record.keep(text.as_bytes())))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Self { walker, key, .. } = self;
        if &walker.record.text[key] == b"coordinates" {
            for name in [&b"longitude"[..], b"latitude"] {
                let key = walker.record.keep(name);
                if items.next_element_seed(Node { walker, key, is_record: false })?.is_none() {
                    return Ok(());
                }
            }
        } else if !walker.record.has_position() {
            while items.next_element_seed(Node { walker, key: 0..0, is_record: true })?.is_some() {}
            return Ok(());
        }
        // What a position lists, such as its ports of call, is not more positions.
        while items.next_element::<IgnoredAny>()?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Self { walker, key, is_record } = self;
        let (fields, text, emitted) = (walker.record.fields.len(), walker.record.text.len(), walker.emitted);
        // Some services list vessels in an object, each under its MMSI or its index.
        let name = &walker.record.text[key.clone()];
        let is_listed = !name.is_empty() && name.iter().all(u8::is_ascii_digit);
        if is_listed && name.len() == 9 {
            let field = (walker.record.keep(b"mmsi"), Field::Text(key));
            walker.record.fields.push(field);
        }
        while let Some(key) = entries.next_key_seed(Key(&mut walker.record))? {
            let (start, held) = (key.start, walker.record.fields.len());
            entries.next_value_seed(Node { walker, key, is_record: false })?;
            if walker.record.fields.len() == held {
                walker.record.text.truncate(start);
            }
        }
        if is_record || is_listed {
            if walker.record.fields.len() > fields && (walker.emitted == emitted || walker.record.has_position()) {
                walker.emitted += 1;
                if !(walker.emit)(&walker.record) {
                    return Err(de::Error::custom("stopped"));
                }
            }
            walker.record.fields.truncate(fields);
            walker.record.text.truncate(text);
        }
        Ok(())
    }
}

struct Key<'r>(&'r mut Record);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = Range<usize>;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = Range<usize>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<Self::Value, E> {
        Ok(self.0.keep(key.as_bytes()))
    }
}
