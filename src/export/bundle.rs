//! Everything that is exported, gathered from a project.

use std::path::Path;
use std::sync::Arc;

use super::{Entry, geojson, report, table};
use crate::ais::{FileSummary, Summary, Traffic};
use crate::casebook::Verdict;
use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::LaneGraph;
use crate::project::{Listed, Project, Settings};

/// A report has a map and curves for this many findings, and a row in its table for all.
pub const ILLUSTRATED: usize = 200;

/// The forms in which findings are exported.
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

#[derive(Default)]
pub struct ExportBundle {
    pub detector: Detector,
    /// In order of rank.
    pub entries: Vec<Entry>,
    /// How the entries were chosen from the findings, where they are not all of them.
    pub selection: Option<String>,
    pub notices: Vec<String>,
    pub hours_under_way: f64,
    /// Of the traffic that was scored.
    pub summary: Summary,
    pub settings: Settings,
    /// The files that were learned from, where those are other files.
    pub history: Vec<FileSummary>,
    /// Drawn behind the findings in a report. Any share of the traffic will do.
    pub backdrop: Option<Arc<Traffic>>,
    pub lanes: Option<Arc<LaneGraph>>,
}

impl ExportBundle {
    /// What comes from the project itself, for traffic of which `summary` is the account.
    pub fn about(project: &Project, summary: &Summary) -> Self {
        // A setting changed since training did not shape these findings.
        let learn = project.learned_with().unwrap_or(&project.settings.learn).clone();
        let history = Some(project.learned_from()).filter(|files| *files != summary.files).unwrap_or_default();
        Self {
            detector: project.settings.detector,
            summary: summary.clone(),
            settings: Settings { learn, ..project.settings.clone() },
            history,
            lanes: project.lanes().cloned(),
            ..Self::default()
        }
    }

    /// Some of the findings that a project shows, ready to render in a format. Call it on a worker.
    pub fn of<'a>(
        project: &Project,
        listed: impl IntoIterator<Item = Listed<'a>>,
        format: Format,
        progress: &Progress,
    ) -> Result<Self> {
        let viewed = project.viewed().ok_or_else(|| Error::other("there is no traffic to report on"))?;
        let (notices, hours_under_way) = match project.scores() {
            Some(scores) => (scores.notices.clone(), scores.hours_under_way),
            None => (Vec::new(), viewed.traffic.hours_under_way()),
        };
        let mut bundle = Self { notices, hours_under_way, ..Self::about(project, &viewed.summary) };
        bundle.entries = listed.into_iter().map(|listed| Entry::of(listed, [&viewed.traffic; 2], project)).collect();
        bundle.backdrop = Some(viewed.traffic.shared().clone());
        if format == Format::Html {
            let chosen = bundle.foremost(|_| true);
            progress.stage("Forecasting the flagged tracks", chosen.len() as u64);
            for index in chosen {
                bundle.entries[index].illustrate([&viewed.traffic; 2], project);
                progress.advance(1)?;
            }
        }
        Ok(bundle)
    }

    /// The indices of at most [`ILLUSTRATED`] entries, in order. Confirmed ones are the last to be left out.
    pub(super) fn foremost(&self, eligible: impl Fn(&Entry) -> bool) -> Vec<usize> {
        let mut chosen: Vec<usize> = (0..self.entries.len()).filter(|&index| eligible(&self.entries[index])).collect();
        chosen.sort_by_key(|&index| self.entries[index].verdict != Some(Verdict::Confirmed));
        chosen.truncate(ILLUSTRATED);
        chosen.sort_unstable();
        chosen
    }

    /// The whole file.
    pub fn render(&self, format: Format, progress: &Progress) -> Result<Vec<u8>> {
        match format {
            Format::Csv => table::render(self),
            Format::GeoJson => Ok(geojson::render(self)),
            Format::Html => report::render(self, progress).map(String::into_bytes),
        }
    }
}
