//! Between the formats and the cleaning: rows are counted, filtered and sorted to their vessels.

mod batch;
mod calendar;
mod collector;
mod spill;

pub use batch::{Batch, Examples, Fix, Sender, Tally};
pub use collector::{Collector, Track};
pub use spill::{Extent, Spill};
