//! Files in, clean voyages out.
//!
//! `formats` turns bytes into rows, `columns` says what their values mean, `gather` counts, filters and sorts them to
//! their vessels, and `clean` makes voyages of each vessel's reports.

mod cadence;
mod clean;
mod columns;
mod feed;
mod formats;
mod gather;
mod import;
mod join;
mod limits;
mod options;
mod particulars;
mod partitions;
mod quality;
mod resample;
mod sheet;
mod slots;
mod span;
mod spilled;
mod statements;
mod stored;
mod summary;
#[cfg(test)]
pub mod tests;
mod traffic;
mod turning;
mod write;

pub use cadence::{Cadence, heard_runs, is_heard, usual_interval};
pub use columns::{Cell, Crs, Projection, Value, decode, meaning, name_words, plain, shown};
pub use columns::{parse_end_time, parse_mmsi, parse_time, parse_time_zone};
pub use feed::{Decoded, FeedDecoder, FeedMessage, PARTICULARS_S, import_messages, voyages_from};
pub use formats::shared;
pub use import::*;
pub use join::Joiner;
pub use limits::REPORTS as MOST_REPORTS_HELD;
pub use options::*;
pub use particulars::{Antenna, Eta, has_right_check_digit, status_name};
pub use partitions::Partitions;
pub use quality::{FixedBy, Precision, Quality};
pub use resample::{STEP, Step, resample};
pub use sheet::{Row as SheetRow, Sheet};
pub use slots::{by_slot, slot_of};
pub use span::Span;
pub use spilled::SpilledTraffic;
pub use statements::{Particular, Statement, Statements};
pub use summary::{Dropped, FileSummary, Summary};
pub use traffic::*;
pub use turning::RateOfTurn;
pub use write::{write_csv, write_parquet};
