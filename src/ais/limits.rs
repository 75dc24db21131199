//! Limits of size. Each lies far above real AIS files, and input past one is refused by name.

/// Bytes in a line of text, or in a tag or a text of XML.
pub const LINE: usize = 1 << 20;
/// Columns in a table, or values in a JSON or XML record.
pub const COLUMNS: usize = 4096;
/// Elements within elements of XML, as many as the JSON parser allows.
pub const DEPTH: usize = 128;
/// Bytes in a Parquet footer that has to be rewritten.
pub const FOOTER: u32 = 256 << 20;
/// Archives within archives.
pub const NESTING: usize = 4;
/// An archive may unpack to this many times its size, beyond [`FREE_EXPANSION`]. AIS text packs 5 to 30 times.
pub const EXPANSION: u64 = 200;
pub const FREE_EXPANSION: u64 = 64 << 20;
/// Unpacked bytes of a workbook, some of which must be held whole.
pub const WORKBOOK: u64 = 2 << 30;
/// Reports held in memory at once, at 40 bytes each.
pub const REPORTS: usize = 200_000_000;
/// Messages in a table that other tables refer to, at about 50 bytes each.
pub const LINKED_MESSAGES: usize = 50_000_000;
/// Elements in a KML file, whose tracks are held whole.
pub const KML_VALUES: usize = 10_000_000;
/// Unused columns that are named for one file.
pub const UNUSED_NAMED: usize = 200;
/// Different MMSIs. The world has under a million in use.
pub const SENDERS: usize = 2_000_000;
/// Characters kept of a name or call sign. AIS sends 20.
pub const NAME: usize = 100;
