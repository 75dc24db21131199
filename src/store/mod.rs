//! The project's traffic, with the account of where it came from.

mod dataset;

pub use dataset::{Dataset, Source};
