//! `batches.json`: each batch's account, and the parts that hold its reports.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Packer, SavedSpan, Unpacker, paths, span_of, word};
use crate::ais::{Dropped, FileSummary, ReadOptions, Summary};
use crate::geo::Area;
use crate::project::files::folder_of;
use crate::project::resolved;
use crate::store::{Batch, Chunk, Digest, Source};

#[derive(Serialize, Deserialize)]
pub struct SavedBatch {
    number: u32,
    in_history: bool,
    fingerprint: u64,
    span: SavedSpan,
    has_shared_mmsi: bool,
    source: SavedSource,
    options: ReadOptions,
    summary: SavedSummary,
    chunks: Vec<SavedChunk>,
    #[serde(default)]
    feed_outages: Vec<SavedSpan>,
}

#[derive(Serialize, Deserialize)]
struct SavedChunk {
    span: SavedSpan,
    reports: u32,
    part: Digest,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SavedSource {
    Files(Vec<String>),
    Sample(String),
    Feed(String),
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedSummary {
    rows: usize,
    positions: usize,
    senders: usize,
    kept: usize,
    vessels: usize,
    voyages: usize,
    /// Under the names that `wakeline inspect --json` gives the reasons.
    dropped: BTreeMap<Dropped, usize>,
    derived_sog: usize,
    derived_cog: usize,
    coarse: usize,
    estimated: usize,
    shared_mmsis: usize,
    start: Option<f64>,
    end: Option<f64>,
    area: Option<Area>,
    files: Vec<SavedFile>,
    warnings: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedFile {
    name: String,
    bytes: u64,
    sha256: String,
    format: String,
    rows: usize,
    fault: Option<String>,
    unused_columns: Vec<String>,
    unused_tables: Vec<String>,
}

impl SavedBatch {
    pub fn of(batch: &Batch, packer: &mut Packer) -> Self {
        let folder = packer.folder.clone();
        let chunk = |chunk: &Chunk| SavedChunk {
            span: [chunk.span.start, chunk.span.end],
            reports: chunk.reports as u32,
            part: packer.part(&chunk.blob),
        };
        Self {
            number: batch.number,
            in_history: batch.in_history,
            fingerprint: batch.fingerprint,
            span: [batch.span.start, batch.span.end],
            has_shared_mmsi: batch.has_shared_mmsi,
            source: match &batch.source {
                Source::Files(files) => {
                    SavedSource::Files(files.iter().map(|path| paths::shortened(path, folder.as_deref())).collect())
                }
                Source::Sample(sample) => SavedSource::Sample(sample.to_string()),
                Source::Feed(names) => SavedSource::Feed(names.clone()),
            },
            options: batch.options.clone(),
            summary: SavedSummary::of(&batch.summary),
            chunks: batch.chunks.iter().map(chunk).collect(),
            feed_outages: batch.feed_outages.iter().map(|span| [span.start, span.end]).collect(),
        }
    }

    pub fn restore(self, unpacker: &mut Unpacker) -> Result<Batch, String> {
        let source = self.source.restore(unpacker.path)?;
        let chunk = |SavedChunk { span, reports, part }| Chunk {
            span: span_of(span),
            reports: reports as usize,
            blob: unpacker.part(Chunk::name(span_of(span)), part),
        };
        Ok(Batch {
            feed_outages: self.feed_outages.into_iter().map(span_of).collect(),
            number: self.number,
            in_history: self.in_history,
            fingerprint: self.fingerprint,
            span: span_of(self.span),
            has_shared_mmsi: self.has_shared_mmsi,
            source,
            options: self.options,
            summary: Arc::new(self.summary.restore()),
            chunks: self.chunks.into_iter().map(chunk).collect(),
        })
    }
}

impl SavedSource {
    pub fn restore(self, project_file: &Path) -> Result<Source, String> {
        match self {
            Self::Files(files) => {
                let project_file = resolved(project_file);
                Ok(Source::Files(files.iter().map(|text| paths::restored(text, folder_of(&project_file))).collect()))
            }
            Self::Sample(name) => word(&name).map(Source::Sample),
            Self::Feed(names) => Ok(Source::Feed(names)),
        }
    }
}

impl SavedSummary {
    fn of(summary: &Summary) -> Self {
        let Summary {
            rows,
            positions,
            senders,
            kept,
            vessels,
            voyages,
            dropped,
            derived_sog,
            derived_cog,
            coarse,
            estimated,
            shared_mmsis,
            start,
            end,
            area,
            files,
            warnings,
        } = summary.clone();
        // Only reading again needs the folders, and the batch's source has them.
        let folders = paths::folders_of(summary.files.iter().map(|file| file.name.as_str()));
        let without_folder = |text: String| match folders.iter().find(|folder| text.contains(*folder)) {
            Some(folder) => text.replace(folder, ""),
            None => text,
        };
        let file =
            |FileSummary { name, bytes, sha256, format, rows, fault, unused_columns, unused_tables, .. }| SavedFile {
                name: name.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned(),
                bytes,
                sha256,
                format,
                rows,
                fault: fault.map(without_folder),
                unused_columns,
                unused_tables,
            };
        let warnings = warnings.into_iter().map(without_folder).collect();
        let files = files.into_iter().map(file).collect();
        Self {
            rows,
            positions,
            senders,
            kept,
            vessels,
            voyages,
            dropped,
            derived_sog,
            derived_cog,
            coarse,
            estimated,
            shared_mmsis,
            start,
            end,
            area,
            files,
            warnings,
        }
    }

    pub fn restore(self) -> Summary {
        let file = |SavedFile { name, bytes, sha256, format, rows, fault, unused_columns, unused_tables }| {
            FileSummary { name, bytes, sha256, format, rows, fault, unused_columns, unused_tables, preview: None }
        };
        Summary {
            rows: self.rows,
            positions: self.positions,
            senders: self.senders,
            kept: self.kept,
            vessels: self.vessels,
            voyages: self.voyages,
            dropped: self.dropped,
            derived_sog: self.derived_sog,
            derived_cog: self.derived_cog,
            coarse: self.coarse,
            estimated: self.estimated,
            shared_mmsis: self.shared_mmsis,
            start: self.start,
            end: self.end,
            area: self.area,
            files: self.files.into_iter().map(file).collect(),
            warnings: self.warnings,
        }
    }
}
