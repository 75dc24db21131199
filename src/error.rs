//! The one error type. Its text is what the analyst reads, in the window and in the terminal.

use std::path::{Path, PathBuf};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("cancelled")]
    Cancelled,
    /// Something is wrong with a file. The cause names the place in it, where there is one.
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    /// A file can be read in more than one way, and only the analyst knows which is right.
    #[error("{}: {}; {}", .0.path.display(), .0.cause, .0.flag)]
    Ambiguous(Box<Preview>),
    /// Another program has locked a project's file. Trying again later may work.
    #[error("{}: is in use by another program; try again when that has ended", .0.display())]
    Busy(PathBuf),
    /// Another program has saved a project since it was opened here.
    #[error("{}: has been changed by another program; save it or open it again to take in the changes", .0.display())]
    Changed(PathBuf),
    #[error("{0}")]
    Other(String),
}

/// What the analyst needs to see of an ambiguous file to say how it is read.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Preview {
    pub path: PathBuf,
    pub cause: String,
    /// How to settle it on the command line.
    pub flag: String,
    /// Files with the same columns share this key, so that one answer serves them all.
    pub layout: String,
    /// Empty for a log of NMEA sentences.
    pub columns: Vec<PreviewColumn>,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct PreviewColumn {
    pub name: String,
    /// The best guess at its meaning and unit, as the command line spells them.
    pub role: Option<String>,
    pub unit: Option<String>,
    pub values: Vec<String>,
}

impl Error {
    pub fn file(path: impl AsRef<Path>, cause: impl ToString) -> Self {
        Self::File { path: path.as_ref().to_owned(), cause: cause.to_string() }
    }

    /// Whether it says nothing about the file's contents, so that nothing may be given up as damaged.
    pub fn is_passing(&self) -> bool {
        matches!(self, Self::Cancelled | Self::Busy(_) | Self::Changed(_))
    }

    pub fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }
}
