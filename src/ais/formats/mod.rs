//! One reader for each format. Formats are told by their content, and only a shapefile's parts by their names.

mod container;
mod delimited;
mod geopackage;
mod json;
mod kml;
mod linking;
mod live;
mod nmea;
mod parquet;
mod reading;
mod recheck;
mod records;
mod shapefile;
mod source;
mod tables;
mod text;
mod workbook;
mod xml;

use std::io;

pub use json::{is_framing, is_line as is_json_line};
pub use live::{LiveLines, Taken};
pub use nmea::{Log as NmeaLog, ends_sentence, holds_sentence};
pub use parquet::guarded;
use reading::Reading;
pub use reading::read_all;
pub use source::Source;

use crate::error::{Error, Preview};

/// The parts of these readers that also serve files of shapes and lists.
pub mod shared {
    pub use super::container::{Kind, kind};
    pub use super::geopackage::value as stored_value;
    pub use super::json::Lenient;
    pub use super::shapefile::{Attributes, Parts, code_page, part_of};
    pub use super::source::is_hidden;
    pub use super::text::declared_encoding;
    pub use super::{Fault, guarded};
}

/// Rows in a batch, where they come one by one.
const BATCH_ROWS: usize = 20_000;

/// Why the reading of one file stopped.
#[derive(Debug)]
pub enum Fault {
    /// This file is at fault, and the others are still read.
    Damaged(String),
    Ambiguous(Box<Preview>),
    /// A search for the order of its dates has found it, and the file can now be read.
    DatesSettled,
    /// The whole import stops.
    Fatal(Error),
}

type Outcome<T = ()> = Result<T, Fault>;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Damaged(match error.kind() {
            io::ErrorKind::UnexpectedEof => "it is cut short".into(),
            io::ErrorKind::FileTooLarge => error.to_string(),
            _ => format!("it is damaged or cannot be read ({error})"),
        })
    }
}
