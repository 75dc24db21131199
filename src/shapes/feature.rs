//! A shape with its properties, whatever format it came in.

use serde_json::{Map, Value};

use crate::ais::{self, Cell, Role};
use crate::geo::{LonLat, Polygon};

/// A shapefile cuts the name of a property to so many letters.
const DBASE_NAME: usize = 10;

#[derive(Debug, Clone, PartialEq)]
pub struct Feature {
    /// Where it is in its file, such as `feature 3` or `line 12`.
    pub place: String,
    pub(super) properties: Map<String, Value>,
    pub shapes: Vec<Shape>,
}

/// One part of a geometry.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Point(LonLat),
    Line(Vec<LonLat>),
    /// The outline, then any holes. Each may or may not end where it began.
    Polygon(Polygon),
    /// Positions in order, from a file that does not say whether they are a line or the corners of an area.
    Positions(Vec<LonLat>),
}

impl Feature {
    pub(super) fn new(place: String, shapes: Vec<Shape>) -> Self {
        Self { place, properties: Map::new(), shapes }
    }

    /// Sets a property, unless it has a value already.
    pub(super) fn set(&mut self, name: &str, value: impl Into<Value>) {
        let known = self.properties.entry(name.trim()).or_insert(Value::Null);
        if !is_filled(known) {
            *known = value.into();
        }
    }

    /// A property under a name in any case, perhaps with spaces for underscores, or cut short by a shapefile.
    pub fn property(&self, name: &str) -> Option<&Value> {
        let folded = |letter: u8| if letter == b' ' { b'_' } else { letter.to_ascii_lowercase() };
        let is_its = |key: &str| {
            let name = if key.len() == DBASE_NAME { name.get(..DBASE_NAME).unwrap_or(name) } else { name };
            key.trim().bytes().map(folded).eq(name.bytes())
        };
        self.properties.iter().find(|(key, value)| is_its(key) && is_filled(value)).map(|(_, value)| value)
    }

    /// Its `name`, or the same in another language, or its title.
    pub fn name(&self) -> Result<Option<String>, String> {
        let other = || {
            let is_name = |key: &str| ais::meaning(key).is_some_and(|meaning| meaning.role == Role::Name);
            let translated = self.properties.iter().find(|(key, value)| is_filled(value) && is_name(key));
            let titled = || ["title", "objnam", "label"].into_iter().find_map(|key| self.property(key));
            translated.map(|(_, value)| value).or_else(titled).filter(|value| value.is_string())
        };
        match self.property("name").or_else(other) {
            None => Ok(None),
            Some(Value::String(name)) => Ok(Some(name.trim().to_owned())),
            Some(Value::Number(number)) => Ok(Some(number.to_string())),
            Some(value) => Err(format!("its name is {}, but must be text", shown(value))),
        }
    }

    /// Says which feature an error or a warning is about.
    pub fn locate(&self, cause: impl AsRef<str>) -> String {
        format!("{}: {}", self.place, cause.as_ref())
    }
}

/// A GIS writes an empty field as null or as blank text.
fn is_filled(value: &Value) -> bool {
    !value.is_null() && value.as_str().is_none_or(|text| !text.trim().is_empty())
}

/// A property's value as a message quotes it.
pub fn shown(value: &Value) -> String {
    printable(&value.to_string())
}

/// Text from a file as a message quotes it: short, and on one line.
pub(super) fn printable(text: &str) -> String {
    ais::shown(Cell::text(text.as_bytes()))
}

/// A table's cell as a property.
pub(super) fn property_of(cell: Cell) -> Value {
    match cell {
        Cell::Text(text) => ais::decode(text).into(),
        Cell::Number(number) if number == f64::from(number as i32) => (number as i32).into(),
        Cell::Number(number) => number.into(),
        _ => Value::Null,
    }
}
