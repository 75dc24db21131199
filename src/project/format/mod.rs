//! The project file: an SQLite database of parts that never change, and a manifest that lists them.
//! `docs/project-file.md` describes it.

mod baseline;
mod database;
mod open;
mod save;
mod saved;
mod version_1;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(super) use self::baseline::Baseline;
pub use self::baseline::keep_copy;
pub(super) use self::database::journal_of;
pub use self::open::read_whole;
pub use self::saved::SavedFinding;
pub(super) use self::saved::{decode_findings, decode_notices, encode_findings, encode_notices};
use super::Project;
use crate::error::Error;

pub const EXTENSION: &str = "wakeline";
/// Raised whenever an older program would misread a file, or lose part of it by saving it again.
const VERSION: u32 = 4;

/// What a file is, by how it begins.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Container {
    Database,
    /// Format version 1.
    Zip,
    Other,
}

impl Container {
    fn of(path: &Path) -> Self {
        let mut head = Vec::new();
        // Opening a pipe would wait for its writer.
        let _ = path.is_file().then(|| File::open(path).and_then(|file| file.take(100).read_to_end(&mut head)));
        match () {
            () if database::is_project(&head) => Self::Database,
            () if version_1::is_project(&head) => Self::Zip,
            () => Self::Other,
        }
    }
}

impl Project {
    /// Whether a path is meant as a project, by its name or by how it begins.
    pub fn is_project(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION)) || Self::is_at(path)
    }

    /// Whether the file begins as a project does, whatever its name.
    pub fn is_at(path: &Path) -> bool {
        Container::of(path) != Container::Other
    }
}

fn damaged(path: &Path, part: &str, cause: impl std::fmt::Display) -> Error {
    Error::file(path, format!("is damaged in {part} ({cause})"))
}

fn too_new(path: &Path, written_by: &str, version: u32) -> Error {
    let this = env!("CARGO_PKG_VERSION");
    Error::file(
        path,
        format!(
            "was saved by {written_by} in format {version}, and Wakeline {this} reads up to format {VERSION}; update Wakeline to open it"
        ),
    )
}
