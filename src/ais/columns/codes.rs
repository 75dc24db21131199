//! Statuses, ship types and kinds of station, from their codes or their words.

use super::{Cell, shown};

/// The code of the first entry whose words the cell contains.
fn by_words(cell: Cell, table: &[(&str, u8)]) -> Option<u8> {
    let text = shown(cell).to_lowercase().replace(['_', '-'], " ");
    table.iter().find(|(words, _)| text.contains(words)).map(|&(_, code)| code)
}

/// The navigational status, 0 to 14.
#[inline]
pub fn status(cell: Cell) -> Option<u8> {
    const WORDS: [(&str, u8); 15] = [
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

/// The AIS ship type, 1 to 99.
pub fn ship_type(cell: Cell) -> Option<u8> {
    const WORDS: [(&str, u8); 31] = [
        ("tanker", 80),
        ("passenger", 60),
        ("ferry", 60),
        ("cruise", 60),
        ("cargo", 70),
        ("container", 70),
        ("bulk", 70),
        ("carrier", 70),
        ("fishing", 30),
        ("trawler", 30),
        ("towing long", 32),
        ("towing", 31),
        ("dredg", 33),
        ("diving", 34),
        ("military", 35),
        ("sailing", 36),
        ("pleasure", 37),
        ("yacht", 37),
        ("hsc", 40),
        ("high speed", 40),
        ("pilot", 50),
        ("rescue", 51),
        ("sar", 51),
        ("tug", 52),
        ("tender", 53),
        ("pollution", 54),
        ("law enforcement", 55),
        ("medical", 58),
        ("conflict", 59),
        ("wig", 20),
        ("other", 90),
    ];
    if cell.is_missing() {
        return None;
    }
    let Some(code) = cell.identifier() else { return by_words(cell, &WORDS) };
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

/// NOAA lists rescue aircraft among its vessel types.
pub fn is_aircraft(ship_type: Cell) -> bool {
    matches!(ship_type, Cell::Text(b"1021" | b"1021.0") | Cell::Number(1021.0))
}

/// Whether a kind of station or a message type is a ship's, where it tells.
#[inline]
pub fn is_ship(cell: Cell) -> Option<bool> {
    const OTHERS: [(&str, u8); 10] = [
        ("base", 0),
        ("aton", 0),
        ("navigation", 0),
        ("airborne", 0),
        ("aircraft", 0),
        ("transponder", 0),
        ("overboard", 0),
        ("pirb", 0),
        ("sart", 0),
        ("class", 1),
    ];
    match cell {
        Cell::Empty | Cell::Text(b"Position" | b"PositionReport") => None,
        Cell::Text(b"Class A" | b"Class B") => Some(true),
        _ => match cell.identifier() {
            Some(1 | 2 | 3 | 18 | 19 | 27) => Some(true),
            Some(4 | 9 | 11 | 21) => Some(false),
            Some(_) => None,
            None => by_words(cell, &OTHERS).map(|ship| ship == 1),
        },
    }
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
