//! Traffic with the account of where it came from.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::ais::{self, Import, ReadOptions, Summary, Traffic};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::samples::Sample;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    Files(#[serde(serialize_with = "lossy")] Vec<PathBuf>),
    Sample(Sample),
}

/// A name that is not Unicode must not keep a project from being saved.
fn lossy<S: serde::Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// Never changed once made, and shared between a project's clones.
#[derive(Serialize, Deserialize)]
pub struct Dataset {
    pub source: Source,
    /// How it was read, which may no longer be what the settings say.
    pub options: ReadOptions,
    pub summary: Summary,
    /// Equal for equal traffic, whatever files it came from.
    pub id: u64,
    #[serde(skip)]
    pub traffic: Arc<Traffic>,
    /// The stored form, kept so that saving again costs little more than a copy.
    #[serde(skip)]
    pub parquet: OnceLock<Vec<u8>>,
}

impl Dataset {
    pub fn read(source: Source, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let (import, source) = match source {
            Source::Files(paths) => {
                let import = ais::read(&paths, options, progress)?;
                let absolute = paths.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path));
                (import, Source::Files(absolute.collect()))
            }
            Source::Sample(sample) => {
                progress.stage("Opening the sample", 0);
                (ais::read_bytes(sample.file_name(), &sample.bytes(), options, progress)?, source)
            }
        };
        Ok(Self::new(import, source, options.clone()))
    }

    pub fn new(Import { traffic, summary }: Import, source: Source, options: ReadOptions) -> Self {
        // 48 bits, which every JSON reader keeps exactly.
        let id = traffic.fingerprint() >> 16;
        Self { source, options, summary, id, traffic: Arc::new(traffic), parquet: OnceLock::new() }
    }

    pub fn sample(&self) -> Option<Sample> {
        match self.source {
            Source::Sample(sample) => Some(sample),
            Source::Files(_) => None,
        }
    }

    /// `ushant.parquet`, `a.csv and 2 more`, or the sample's title.
    pub fn title(&self) -> String {
        let name = |path: &PathBuf| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        match &self.source {
            Source::Sample(sample) => sample.title().to_owned(),
            Source::Files(paths) => match paths.as_slice() {
                [] => "Traffic".to_owned(),
                [only] => name(only),
                [first, rest @ ..] => format!("{} and {} more", name(first), rest.len()),
            },
        }
    }

    pub fn stored(&self) -> Result<&[u8]> {
        if self.parquet.get().is_none() {
            let _ = self.parquet.set(self.traffic.to_parquet()?);
        }
        self.parquet.get().map(Vec::as_slice).ok_or_else(|| Error::other("the traffic could not be stored"))
    }
}
