//! Where traffic came from.

use std::path::PathBuf;

use crate::ais::{self, Import, ReadOptions};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::samples::Sample;

#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    Files(Vec<PathBuf>),
    Sample(Sample),
    /// A day of live feeds, by their names.
    Feed(String),
}

impl Source {
    pub fn read(&self, options: &ReadOptions, progress: &Progress) -> Result<Import> {
        match self {
            Self::Files(paths) => ais::read(paths, options, progress),
            Self::Feed(_) => Err(Error::other("traffic that was recorded from a feed cannot be read again")),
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

    pub fn is_feed(&self) -> bool {
        matches!(self, Self::Feed(_))
    }

    pub fn sample(&self) -> Option<Sample> {
        match *self {
            Self::Sample(sample) => Some(sample),
            Self::Files(_) | Self::Feed(_) => None,
        }
    }

    /// `ushant.parquet`, `a.csv and 2 more`, or the sample's title.
    pub fn title(&self) -> String {
        let name = |path: &PathBuf| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        match self {
            Self::Sample(sample) => sample.title().to_owned(),
            Self::Feed(names) => format!("Feed from {names}"),
            Self::Files(paths) => match paths.as_slice() {
                [] => "Traffic".to_owned(),
                [only] => name(only),
                [first, rest @ ..] => format!("{} and {} more", name(first), rest.len()),
            },
        }
    }
}
