//! The project's traffic, as batches that never change once added, and are read only as far as a period needs.

mod batch;
mod batches;
mod blob;
mod chunk;
mod recording;
mod ships;
mod source;
#[cfg(test)]
mod tests;

pub use batch::{Batch, Incoming};
pub use batches::{Added, Store};
pub use blob::{Blob, BlobFile, Digest, WeakBlob};
pub use chunk::Chunk;
pub use recording::{Repacked, day_of, span_of_day};
pub use source::Source;
