//! Findings and tracks as CSV, GeoJSON and reports.
