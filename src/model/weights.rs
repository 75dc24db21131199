//! Named matrices and a description of their model, as one safetensors part.

use std::collections::HashMap;

use safetensors::{Dtype, SafeTensors, tensor::TensorView};
use serde::{Serialize, de::DeserializeOwned};

use crate::error::{Error, Result};
use crate::parts::Parts;

/// The one key of the metadata, which holds JSON. More keys would be written in no fixed order.
const ABOUT: &str = "model";

#[derive(Debug, PartialEq)]
pub struct NamedMatrix {
    pub name: String,
    /// Rows and columns.
    pub size: [usize; 2],
    /// Row after row.
    pub values: Vec<f32>,
}

/// Writes the part `{name}.safetensors`.
pub fn save(
    name: &str,
    about: &impl Serialize,
    matrices: impl IntoIterator<Item = NamedMatrix>,
    parts: &mut Parts,
) -> Result<()> {
    let to_bytes = |values: Vec<f32>| values.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<u8>>();
    let matrices: Vec<_> = matrices.into_iter().map(|it| (it.name, it.size, to_bytes(it.values))).collect();
    let views =
        matrices.iter().map(|(name, size, bytes)| Ok((name, TensorView::new(Dtype::F32, size.to_vec(), bytes)?)));
    let views = views.collect::<Result<Vec<_>, safetensors::SafeTensorError>>().map_err(Error::other)?;
    let metadata = HashMap::from([(ABOUT.to_owned(), serde_json::to_string(about).map_err(Error::other)?)]);
    parts.insert(format!("{name}.safetensors"), safetensors::serialize(views, Some(metadata)).map_err(Error::other)?);
    Ok(())
}

/// A saved part, being read.
pub struct SavedWeights<'a> {
    name: &'a str,
    tensors: SafeTensors<'a>,
}

impl<'a> SavedWeights<'a> {
    pub fn open<About: DeserializeOwned>(name: &'a str, parts: &'a Parts) -> Result<(Self, About)> {
        let bytes = parts.get(&format!("{name}.safetensors")).ok_or_else(|| damaged(name, "it is missing"))?;
        let (_, header) = SafeTensors::read_metadata(bytes).map_err(|cause| damaged(name, cause))?;
        let about = header.metadata().as_ref().and_then(|metadata| metadata.get(ABOUT));
        let about = serde_json::from_str(about.ok_or_else(|| damaged(name, "it does not describe its model"))?);
        let tensors = SafeTensors::deserialize(bytes).map_err(|cause| damaged(name, cause))?;
        Ok((Self { name, tensors }, about.map_err(|cause| damaged(name, cause))?))
    }

    pub fn matrix(&self, key: &str, size: [usize; 2]) -> Result<Vec<f32>> {
        let view = self.tensors.tensor(key).map_err(|cause| damaged(self.name, cause))?;
        if view.dtype() != Dtype::F32 || view.shape() != size {
            return Err(damaged(self.name, format!("{key} is not a {} by {} matrix of f32", size[0], size[1])));
        }
        let values: Vec<f32> = view.data().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        if values.iter().any(|value| !value.is_finite()) {
            return Err(damaged(self.name, format!("{key} holds a value that is not a number")));
        }
        Ok(values)
    }
}

pub fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::other(format!("{name}.safetensors cannot be read: {cause}"))
}
