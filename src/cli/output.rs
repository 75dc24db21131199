//! Where a command's result goes.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Terminal;
use crate::error::{Error, Result};
use crate::project::{Draft, resolved, write_file};

#[derive(Debug, Clone, clap::Args)]
pub struct Output {
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    pub force: bool,
}

impl Output {
    /// `None` for standard output.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Fails now, before any long work, if the result could not or should not be written.
    pub fn check(&self, inputs: &[PathBuf]) -> Result<()> {
        self.path().map_or(Ok(()), |path| check(path, self.force, inputs))
    }

    /// Writes the result whole, or not at all.
    pub fn write(&self, terminal: &Terminal, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match self.path() {
            Some(path) => vacant(path, self.force).and_then(|()| write_file(path, |draft| write(draft))),
            None => terminal.stdout(write),
        }
    }
}

/// As [`Output::check`], for any file that a command writes.
pub fn check(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<()> {
    if path.is_file() && inputs.iter().any(|input| resolved(input) == resolved(path)) {
        return Err(Error::file(path, "is also an input; choose another name for the output"));
    }
    vacant(path, force)?;
    // Opening a pipe would wait for its reader, and closing it would end that reader.
    if is_stream(path) { Ok(()) } else { Draft::new(path).map(drop) }
}

/// Whether the path is a pipe or a device, such as `/dev/null`.
pub fn is_stream(path: &Path) -> bool {
    path.exists() && !path.is_file() && !path.is_dir()
}

/// Checked again just before writing, since the file may have appeared during the work.
pub fn vacant(path: &Path, force: bool) -> Result<()> {
    if path.is_file() && !force { Err(Error::file(path, "already exists; add --force to replace it")) } else { Ok(()) }
}
