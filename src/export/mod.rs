//! Findings and tracks as CSV, GeoJSON and reports.

mod bundle;
mod entry;
mod geojson;
mod points;
mod report;
mod table;

pub use bundle::{ExportBundle, Format, ILLUSTRATED};
pub use entry::Entry;
pub use points::PointsCsv;

#[cfg(test)]
mod tests;
