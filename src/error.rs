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
    #[error("{0}")]
    Other(String),
}

impl Error {
    pub fn file(path: impl AsRef<Path>, cause: impl ToString) -> Self {
        Self::File { path: path.as_ref().to_owned(), cause: cause.to_string() }
    }

    pub fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }
}
