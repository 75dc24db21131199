//! Where traffic came from.

use std::path::PathBuf;

use crate::ais::{self, Import, ReadOptions};
use crate::error::Result;
use crate::jobs::Progress;
use crate::samples::Sample;

#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    Files(Vec<PathBuf>),
    Sample(Sample),
}

impl Source {
    pub fn read(&self, options: &ReadOptions, progress: &Progress) -> Result<Import> {
        match self {
            Self::Files(paths) => ais::read(paths, options, progress),
            Self::Sample(sample) => {
                progress.stage("Opening the sample", 0);
                ais::read_bytes(sample.file_name(), &sample.bytes(), options, progress)
            }
        }
    }

    /// The same, as it can be found from any folder.
    pub(super) fn absolute(self) -> Self {
        match self {
            Self::Files(paths) => {
                Self::Files(paths.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path)).collect())
            }
            sample => sample,
        }
    }

    pub fn sample(&self) -> Option<Sample> {
        match *self {
            Self::Sample(sample) => Some(sample),
            Self::Files(_) => None,
        }
    }

    /// `ushant.parquet`, `a.csv and 2 more`, or the sample's title.
    pub fn title(&self) -> String {
        let name = |path: &PathBuf| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        match self {
            Self::Sample(sample) => sample.title().to_owned(),
            Self::Files(paths) => match paths.as_slice() {
                [] => "Traffic".to_owned(),
                [only] => name(only),
                [first, rest @ ..] => format!("{} and {} more", name(first), rest.len()),
            },
        }
    }
}
