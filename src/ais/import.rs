//! Reading files into traffic.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{ReadOptions, Summary, Traffic, Vessel};
use crate::error::Result;
use crate::jobs::Progress;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Import {
    pub traffic: Traffic,
    pub summary: Summary,
}

/// Reads and cleans files, folders and archives. Fails, with the cause, if no report is kept.
/// The summary's warnings also go to `progress`.
pub fn read(_paths: &[PathBuf], _options: &ReadOptions, _progress: &Progress) -> Result<Import> {
    todo!()
}

/// As [`read`], for a file in memory, in any format or archive.
pub fn read_bytes(_name: &str, _bytes: &[u8], _options: &ReadOptions, _progress: &Progress) -> Result<Import> {
    todo!()
}

/// `mmsi,timestamp,lon,lat,sog,cog` and then what else is known.
pub fn write_csv(_traffic: &Traffic, _out: &mut dyn Write, _progress: &Progress) -> std::io::Result<()> {
    todo!()
}

/// The columns of [`write_csv`].
pub fn write_parquet(_traffic: &Traffic, _out: &mut dyn Write, _progress: &Progress) -> std::io::Result<()> {
    todo!()
}

/// A time as a person types it, in Unix seconds: `2024-03-01`, `2024-03-01 14:00`, `2024-03-01T14:00:00+01:00`.
pub fn parse_time(_text: &str) -> Result<f64, String> {
    todo!()
}

impl Traffic {
    /// Parquet from which [`Self::from_parquet`] gives back exactly this traffic.
    pub fn to_parquet(&self) -> Result<Vec<u8>> {
        todo!()
    }

    pub fn from_parquet(_bytes: &[u8]) -> Result<Self> {
        todo!()
    }
}

impl Vessel {
    /// The flag state, from the MMSI.
    pub fn flag(&self) -> Option<&'static str> {
        todo!()
    }

    /// `Tanker`, `Tug`, `Unknown type`
    pub fn type_name(&self) -> &'static str {
        todo!()
    }
}

/// `At anchor`, for an AIS navigational status.
pub fn status_name(_status: u8) -> &'static str {
    todo!()
}

/// As [`parse_time`], for the end of a period: a date alone includes that day.
pub fn parse_end_time(_text: &str) -> Result<f64, String> {
    todo!()
}

pub fn check_time_zone(_text: &str) -> Result<(), String> {
    todo!()
}
