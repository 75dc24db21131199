//! Findings and tracks as CSV, GeoJSON and reports.

mod entry;
mod geojson;
mod handover;
mod points;
mod report;
mod table;

pub use entry::Entry;
pub use handover::{Format, Handover, ILLUSTRATED};
pub use points::PointsCsv;

#[cfg(test)]
mod tests;
