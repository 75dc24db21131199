//! Finds the records in JSON of any shape. A record is an object at the top or in an array, with the objects inside it.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::ais::formats::nmea::holds_sentence;
use crate::ais::formats::records::{Flattener, Items, Record};

/// Walks every value up to the end of the input. The parser refuses nesting deeper than 128.
pub fn walk<'de, F: FnMut(&Record) -> bool>(
    flat: &mut Flattener<F>,
    input: impl serde_json::de::Read<'de>,
) -> serde_json::Result<()> {
    let mut parser = serde_json::Deserializer::new(input);
    while parser.end().is_err() {
        Node { flat, listed: Some(Items::Records) }.deserialize(&mut parser)?;
    }
    Ok(())
}

struct Node<'w, F> {
    flat: &'w mut Flattener<F>,
    /// Set for an item of an array.
    listed: Option<Items>,
}

impl<'de, F: FnMut(&Record) -> bool> DeserializeSeed<'de> for Node<'_, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

/// Some services list vessels in an object, each under its MMSI, its index or a long identifier.
fn is_identifier(key: &[u8]) -> bool {
    /// More digits than a field's name has.
    const MANY: usize = 7;
    let digits = key.iter().filter(|byte| byte.is_ascii_digit()).count();
    digits >= MANY || (digits > 0 && digits == key.len())
}

impl<'de, F: FnMut(&Record) -> bool> Visitor<'de> for Node<'_, F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("JSON")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.visit_str("")
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<(), E> {
        if flag { self.visit_str("true") } else { Ok(()) }
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        if self.listed.is_some() { Ok(()) } else { self.flat.add_number(number).map_err(E::custom) }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        // GeoJSON's own `type` would hide a property of that name.
        if matches!(text, "Feature" | "FeatureCollection" | "Point")
            || (self.listed.is_some() && !holds_sentence(text.as_bytes()))
        {
            return Ok(());
        }
        self.flat.add_text(text.as_bytes()).map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Self { flat, listed } = self;
        if listed.is_none() && flat.key() == b"coordinates" {
            for name in [&b"longitude"[..], b"latitude"] {
                flat.enter(name);
                let found = items.next_element_seed(Node { flat, listed: None })?;
                flat.leave();
                if found.is_none() {
                    return Ok(());
                }
            }
        } else if let kind @ (Items::Records | Items::OtherThings) = listed.unwrap_or_else(|| flat.items()) {
            if flat.key() == b"features" {
                // It names the layer, and no vessel.
                flat.forget(b"name");
            }
            while items.next_element_seed(Node { flat, listed: Some(kind) })?.is_some() {}
            return Ok(());
        }
        while items.next_element::<IgnoredAny>()?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Self { flat, listed } = self;
        let is_keyed = is_identifier(flat.key());
        let mmsi = flat.key().rsplit(|&byte| byte == b':').next().filter(|_| is_keyed);
        let mmsi = mmsi.filter(|it| it.len() == 9 && it.iter().all(u8::is_ascii_digit)).map(<[u8]>::to_vec);
        let mark = listed.or(is_keyed.then_some(Items::Records)).map(|items| flat.begin_record(items));
        mmsi.map_or(Ok(()), |mmsi| flat.add_named(b"mmsi", &mmsi)).map_err(de::Error::custom)?;
        while entries.next_key_seed(Key(flat))?.is_some() {
            entries.next_value_seed(Node { flat, listed: None })?;
            flat.leave();
        }
        mark.map_or(Ok(()), |mark| flat.end_record(mark)).map_err(de::Error::custom)
    }
}

/// Enters the key that it reads.
struct Key<'w, F>(&'w mut Flattener<F>);

impl<'de, F: FnMut(&Record) -> bool> DeserializeSeed<'de> for Key<'_, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_str(self)
    }
}

impl<F: FnMut(&Record) -> bool> Visitor<'_> for Key<'_, F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<(), E> {
        self.0.enter(key.as_bytes());
        Ok(())
    }
}
