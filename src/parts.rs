//! Learned things as named files inside a project file.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

pub type Parts = std::collections::BTreeMap<String, Vec<u8>>;

/// Writes the part `{name}.json`.
pub fn save_json(name: &str, value: &impl Serialize, parts: &mut Parts) -> Result<()> {
    parts.insert(format!("{name}.json"), serde_json::to_vec(value).map_err(Error::other)?);
    Ok(())
}

pub fn load_json<T: DeserializeOwned>(name: &str, parts: &Parts) -> Result<T> {
    let bytes = parts.get(&format!("{name}.json")).ok_or_else(|| Error::other(format!("{name}.json is missing")))?;
    serde_json::from_slice(bytes).map_err(|cause| Error::other(format!("{name}.json cannot be read: {cause}")))
}

/// Declares a struct's saved form, and writes and reads the struct through it.
///
/// A change to the working struct then stops the build, where a derive would quietly change the file format. A renamed
/// field keeps its saved name with `#[serde(rename)]`, and a new one needs `#[serde(default)]`.
macro_rules! saved_form {
    ($working:ident $(<$kind:ident>)? as $saved:ident { $($(#[$rule:meta])* $field:ident: $type:ty,)* }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        struct $saved $(<$kind>)? { $($(#[$rule])* $field: $type,)* }

        impl $(<$kind: Clone + serde::Serialize>)? serde::Serialize for $working $(<$kind>)? {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                $saved { $($field: Clone::clone(&self.$field),)* }.serialize(serializer)
            }
        }

        impl<'de $(, $kind: serde::Deserialize<'de>)?> serde::Deserialize<'de> for $working $(<$kind>)? {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $saved::deserialize(deserializer).map(|saved| Self { $($field: saved.$field,)* })
            }
        }
    };
}
pub(crate) use saved_form;
