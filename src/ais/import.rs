//! Reading files into traffic.

use std::path::PathBuf;

use super::formats::Source;
use super::{Partitions, ReadOptions, Summary, Traffic};
use crate::error::{Error, Result};
use crate::jobs::Progress;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Import {
    pub traffic: Traffic,
    pub summary: Summary,
}

/// Reads and cleans files, folders and archives. Fails, with the cause, if no report is kept.
/// The summary's warnings also go to `progress`.
pub fn read(paths: &[PathBuf], options: &ReadOptions, progress: &Progress) -> Result<Import> {
    usable(survey(paths, options, progress)?, progress)
}

/// As [`read`], for a file in memory, in any format or archive.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions, progress: &Progress) -> Result<Import> {
    let sources = [Source::in_memory(name, bytes)];
    usable(Partitions::gather(&sources, options, None, progress)?.into_import(progress)?, progress)
}

/// As [`read`], but where no report is kept it gives the account of the rows together with the cause.
pub fn survey(paths: &[PathBuf], options: &ReadOptions, progress: &Progress) -> Result<(Import, Option<Error>)> {
    Partitions::gather(&Source::find(paths, progress)?, options, None, progress)?.into_import(progress)
}

pub fn usable((import, failure): (Import, Option<Error>), progress: &Progress) -> Result<Import> {
    failure.map_or(Ok(()), Err)?;
    import.summary.warnings.iter().for_each(|warning| progress.warn(warning));
    Ok(import)
}
