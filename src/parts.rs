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
