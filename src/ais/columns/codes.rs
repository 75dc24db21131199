//! Statuses, ship types and kinds of station, from their codes or their words.

use rustc_hash::FxHashMap;

use super::headers::words;
use super::{Cell, shown};
use crate::ais::{FixedBy, Role};

/// The code of the first entry whose words the cell contains.
fn by_words<T: Copy>(cell: Cell, table: &[(&str, T)]) -> Option<T> {
    let text = shown(cell).to_lowercase().replace(['_', '-'], " ");
    table.iter().find(|(words, _)| text.contains(words)).map(|&(_, code)| code)
}

/// The navigational status, 0 to 14.
#[inline]
pub fn status(cell: Cell) -> Option<u8> {
    const WORDS: [(&str, u8); 16] = [
        ("engine", 0),
        ("anchor", 1),
        ("command", 2),
        ("restricted", 3),
        ("constrained", 4),
        ("moored", 5),
        ("aground", 6),
        ("fishing", 7),
        ("sailing", 8),
        ("hsc", 9),
        ("wig", 10),
        ("astern", 11),
        ("pushing", 12),
        ("reserved", 13),
        ("sart", 14),
        ("motoring", 0),
    ];
    match cell {
        // Most rows of the largest files say one of these.
        Cell::Text(b"Under way using engine" | b"under way using engine") => Some(0),
        Cell::Text(b"Moored" | b"moored") => Some(5),
        Cell::Text(b"Engaged in fishing" | b"engaged in fishing") => Some(7),
        _ if cell.is_missing() => None,
        _ => match cell.number() {
            Some(code) => (0.0..15.0).contains(&code).then_some(code as u8),
            None => by_words(cell, &WORDS),
        },
    }
}

/// From a report's second of the minute, or from words.
#[inline]
pub fn fixed_by(cell: Cell) -> FixedBy {
    const WORDS: [(&str, FixedBy); 3] =
        [("manual", FixedBy::Hand), ("reckon", FixedBy::DeadReckoning), ("inoperative", FixedBy::Inoperative)];
    match cell {
        Cell::Empty => FixedBy::Receiver,
        _ => cell
            .number()
            .map_or_else(|| by_words(cell, &WORDS).unwrap_or_default(), |second| FixedBy::from_second(second as u32)),
    }
}

/// The code of the first line of `ship_types.txt` with a phrase that begins at some word of the cell.
fn type_by_words(cell: Cell) -> Option<u8> {
    let text = format!(" {} ", words(&shown(cell)).join(" "));
    let has = |phrase: &str| {
        let is_whole = phrase.len() <= 4 && phrase.is_ascii();
        let bounded = |(at, _)| text[..at].ends_with(' ') && (!is_whole || text[at + phrase.len()..].starts_with(' '));
        text.match_indices(phrase).any(|found: (usize, &str)| !phrase.is_ascii() || bounded(found))
    };
    let mut lines = include_str!("ship_types.txt").lines().filter_map(|line| line.split_once(": "));
    lines.find(|(_, phrases)| phrases.split(", ").any(has))?.0.parse().ok()
}

/// The AIS ship type, 1 to 99.
pub fn ship_type(cell: Cell) -> Option<u8> {
    if cell.is_missing() {
        return None;
    }
    let Some(code) = cell.identifier() else { return type_by_words(cell) };
    match code {
        1..=99 => Some(code as u8),
        // NOAA's own codes.
        1001 | 1002 => Some(30),
        1003 | 1004 | 1016 => Some(70),
        1012..=1015 => Some(60),
        1017 | 1024 => Some(80),
        1019 => Some(37),
        1023 | 1025 => Some(52),
        1005..=1022 => Some(90),
        _ => None,
    }
}

/// Remembers the ship types of the texts met so far, since a file has few and their words are slow to search.
#[derive(Default)]
pub struct ShipTypeCache(FxHashMap<Vec<u8>, Option<u8>>);

impl ShipTypeCache {
    #[inline]
    pub fn code(&mut self, cell: Cell) -> Option<u8> {
        let Cell::Text(text) = cell else { return ship_type(cell) };
        self.0.get(text).copied().unwrap_or_else(|| *self.0.entry(text.to_vec()).or_insert(ship_type(cell)))
    }
}

/// NOAA lists rescue aircraft among its vessel types.
pub fn is_aircraft(ship_type: Cell) -> bool {
    matches!(ship_type, Cell::Text(b"1021" | b"1021.0") | Cell::Number(1021.0))
}

/// What a kind of station or a message type says of a row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MessageKind {
    Unstated,
    Ship,
    /// Message 27.
    LongRange,
    OtherStation,
    /// Any position beside it is copied from an earlier message.
    NoPosition,
}

impl MessageKind {
    #[inline]
    pub fn is_ship(self) -> Option<bool> {
        match self {
            Self::Ship | Self::LongRange => Some(true),
            Self::OtherStation => Some(false),
            Self::Unstated | Self::NoPosition => None,
        }
    }
}

#[inline]
pub fn message_kind(cell: Cell) -> MessageKind {
    use MessageKind::*;
    const WORDS: [(&str, MessageKind); 15] = [
        ("base", OtherStation),
        ("aton", OtherStation),
        ("navigation", OtherStation),
        ("airborne", OtherStation),
        ("aircraft", OtherStation),
        ("transponder", OtherStation),
        ("overboard", OtherStation),
        ("pirb", OtherStation),
        ("sart", OtherStation),
        ("static", NoPosition),
        ("binary", NoPosition),
        ("safety", NoPosition),
        ("longrange", LongRange),
        ("long range", LongRange),
        ("class", Ship),
    ];
    match cell {
        Cell::Empty | Cell::Text(b"Position" | b"PositionReport") => Unstated,
        Cell::Text(b"Class A" | b"Class B") => Ship,
        _ => match cell.identifier() {
            Some(1 | 2 | 3 | 18 | 19) => Ship,
            Some(27) => LongRange,
            Some(4 | 9 | 11 | 17 | 21) => OtherStation,
            Some(5..=26) => NoPosition,
            Some(_) => Unstated,
            None => by_words(cell, &WORDS).unwrap_or(Unstated),
        },
    }
}

/// Whether an MMSI is that of a base station, an aircraft, an aid to navigation or a distress beacon.
#[inline]
pub fn is_other_station(mmsi: u64) -> bool {
    matches!(mmsi, 2_010_000..=7_759_999 | 111_201_000..=111_775_999 | 992_010_000..=997_759_999)
        || matches!(mmsi / 1_000_000, 970 | 972 | 974)
}

/// 1 for north or east and -1 for south or west, on the axis of this role.
pub fn hemisphere(cell: Cell, role: Role) -> Option<f64> {
    let Cell::Text(text) = cell else { return None };
    let sides: [&[&str]; 2] = match role {
        Role::NorthSouth => [
            &["n", "ne", "nw", "north", "nord", "norte", "北", "北纬", "北緯", "북", "북위"],
            &["s", "se", "sw", "south", "sud", "sur", "syd", "南", "南纬", "南緯", "남", "남위"],
        ],
        _ => [
            &["e", "ne", "se", "east", "est", "este", "ost", "东", "東", "东经", "東経", "동", "동경"],
            &["w", "nw", "sw", "west", "ouest", "oeste", "vest", "西", "西经", "西経", "서", "서경"],
        ],
    };
    let side = sides.iter().position(|words| words.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes())))?;
    Some([1.0, -1.0][side])
}

/// Whether a flag is raised.
pub fn is_set(cell: Cell) -> bool {
    matches!(cell, Cell::Text(text) if text.eq_ignore_ascii_case(b"true")) || cell.number() == Some(1.0)
}

/// `9307839` or `IMO9307839`.
pub fn imo(cell: Cell) -> Option<u32> {
    let cell = match cell {
        Cell::Text([b'I' | b'i', b'M' | b'm', b'O' | b'o', number @ ..]) => Cell::text(number),
        _ if cell.is_missing() => return None,
        _ => cell,
    };
    cell.identifier().filter(|number| (1_000_000..10_000_000).contains(number)).map(|number| number as u32)
}

/// The MMSI within a longer name, such as `205285000-2012-10-25` or `vessels-v2/230992610/location`.
pub fn embedded_mmsi(cell: Cell) -> Option<u64> {
    let Cell::Text(text) = cell else { return None };
    let number = text
        .split(|byte| b"-/_: ".contains(byte))
        .find(|part| part.len() == 9 && part.iter().all(u8::is_ascii_digit))?;
    Cell::Text(number).identifier()
}

/// A lasting 15-digit number for a vessel that a file names only by some text. FNV-1a.
pub fn number_for(name: &[u8]) -> u64 {
    let hash = name
        .iter()
        .fold(0xCBF2_9CE4_8422_2325_u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3));
    100_000_000_000_000 + hash % 900_000_000_000_000
}
