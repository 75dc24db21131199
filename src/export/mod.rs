//! Findings, logbooks and tracks as CSV, GeoJSON and reports.

mod bundle;
mod entry;
mod geojson;
mod logbook;
mod points;
mod report;
mod table;

pub use bundle::{ExportBundle, Format, ILLUSTRATED};
pub use entry::Entry;
pub use logbook::{logbook_csv, logbook_geojson};
pub use points::PointsCsv;
pub use report::history;

#[cfg(test)]
mod tests;
