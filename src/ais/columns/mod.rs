//! What columns mean and what their values say. Every format but NMEA is read through this one layer.

mod cell;
mod codes;
mod headers;
mod layout;
mod motion;
mod projection;
mod row;
pub mod scope;
mod time;
mod voyage;

pub use cell::{Cell, Value, decode, plain, shown};
pub use codes::{ShipTypeCache, is_other_station};
pub use headers::{meaning, words as name_words};
pub use layout::{Layout, MessageIndex, Sample, find_header, is_header_or_report, key_column};
pub use motion::{BlockSample, TrackSample, Verdict};
pub use projection::{Crs, Projection};
pub use time::{DateEvidence, TimeReader, Zone, parse_end_time, parse_time, parse_time_zone, unix_time};

/// An MMSI however a spreadsheet writes it, unless it has lost digits.
pub fn parse_mmsi(text: &str) -> Option<u64> {
    Cell::text(text.trim_start_matches('\'').as_bytes()).identifier()
}
