//! Findings and tracks as CSV, GeoJSON and reports.

use std::io::{self, Write};
use std::path::Path;

use crate::ais::{Report, Traffic, Vessel};
use crate::detect::{Detector, Finding};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::model::Point;

/// The forms in which findings are handed on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumIter)]
pub enum Format {
    Csv,
    GeoJson,
    Html,
}

impl Format {
    pub fn extension(self) -> &'static str {
        ["csv", "geojson", "html"][self as usize]
    }

    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("csv") => Ok(Self::Csv),
            Some("geojson" | "json") => Ok(Self::GeoJson),
            Some("html" | "htm") => Ok(Self::Html),
            _ => Err(Error::file(path, "findings can be written as .csv, .geojson or .html")),
        }
    }
}

/// A finding with all that is written about it, so that it can outlive its share of the traffic.
#[derive(Debug, Clone)]
pub struct Entry {
    pub finding: Finding,
    pub vessel: Vessel,
    /// `confirmed` or `dismissed`, or empty.
    pub verdict: String,
    pub note: String,
    /// The watched zone that it lies in, or empty.
    pub zone: String,
    /// The reports of the event. After [`Self::illustrate`], those around it too.
    track: Vec<Report>,
    points: Vec<Point>,
}

impl Entry {
    pub fn new(finding: &Finding, traffic: &Traffic) -> Self {
        todo!()
    }

    /// Adds what a report draws. Only the first [`ILLUSTRATED`] entries need it.
    pub fn illustrate(&mut self, traffic: &Traffic, learned: &crate::detect::Learned, detector: Detector) {
        todo!()
    }
}

/// A report has a map and curves for this many findings, and a row in its table for all.
pub const ILLUSTRATED: usize = 300;

/// Everything that is handed on.
pub struct Handover {
    pub title: String,
    pub detector: Detector,
    /// In order of rank.
    pub entries: Vec<Entry>,
    pub notices: Vec<String>,
    /// Labelled lines for the report's summary: vessels, hours under way, the alarm rate, the list's filter.
    pub facts: Vec<(String, String)>,
    /// Each input file's name and SHA-256.
    pub inputs: Vec<(String, String)>,
    pub settings: serde_json::Value,
    /// Drawn behind the findings in a report. Any share of the traffic will do.
    pub backdrop: Option<std::sync::Arc<Traffic>>,
    /// Gives a report its lanes and the normal range of its curves.
    pub learned: Option<std::sync::Arc<crate::detect::Learned>>,
}

impl Handover {
    /// The whole file. Write it with `project::write_file`.
    pub fn render(&self, format: Format, progress: &Progress) -> Result<Vec<u8>> {
        todo!()
    }
}

/// Writes the `--points` table, a share of the traffic at a time.
pub struct PointsCsv<W: Write>(W);

impl<W: Write> PointsCsv<W> {
    /// Writes the header.
    pub fn new(out: W) -> io::Result<Self> {
        todo!()
    }

    /// Forecasts every voyage, on all cores, and writes a row for each step.
    pub fn add(
        &mut self,
        traffic: &Traffic,
        learned: &crate::detect::Learned,
        detector: Detector,
        progress: &Progress,
    ) -> Result<()> {
        todo!()
    }

    pub fn finish(self) -> io::Result<W> {
        todo!()
    }
}

/// Text as a CSV cell that no spreadsheet takes for a formula. The `csv` writer still does the quoting.
pub fn inert(text: &str) -> std::borrow::Cow<'_, str> {
    todo!()
}
