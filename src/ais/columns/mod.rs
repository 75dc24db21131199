//! What columns mean and what their values say. Every table and JSON format is read through this one layer.

mod cell;
mod codes;
mod headers;
mod layout;
mod row;
mod time;

pub use cell::{Cell, Value, decode, shown};
pub use headers::meaning;
pub use layout::{Layout, Sample, find_header};
pub use time::{DateEvidence, TimeReader, Zone, parse_end_time, parse_time, parse_time_zone, unix_time};
