//! One value of a table, and numbers as people and spreadsheets write them.

use std::borrow::Cow;

use crate::ais::limits;
use crate::geo::LonLat;
use crate::words;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell<'a> {
    Empty,
    Text(&'a [u8]),
    Number(f64),
    /// A typed time, in Unix seconds.
    Instant(f64),
    /// A typed time with no zone, in seconds from 1970 on its own clock.
    Clock(f64),
    Binary(&'a [u8]),
}

/// A cell that owns its text.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Text(Vec<u8>),
    Binary(Vec<u8>),
    Plain(Cell<'static>),
}

impl Value {
    pub const EMPTY: Self = Self::Plain(Cell::Empty);

    pub fn cell(&self) -> Cell<'_> {
        match self {
            Self::Text(text) => Cell::text(text),
            Self::Binary(bytes) => Cell::Binary(bytes),
            Self::Plain(cell) => *cell,
        }
    }
}

impl From<Cell<'_>> for Value {
    fn from(cell: Cell) -> Self {
        match cell {
            Cell::Text(text) => Self::Text(text.to_vec()),
            Cell::Binary(bytes) => Self::Binary(bytes.to_vec()),
            Cell::Empty => Self::EMPTY,
            Cell::Number(number) => Self::Plain(Cell::Number(number)),
            Cell::Instant(time) => Self::Plain(Cell::Instant(time)),
            Cell::Clock(time) => Self::Plain(Cell::Clock(time)),
        }
    }
}

/// Ways to write that a value is not known.
const MISSING: [&str; 14] = [
    "unknown",
    "undefined",
    "unknown value",
    "none",
    "null",
    "nan",
    "nat",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "-",
    "\\n",
    "not available",
];

impl<'a> Cell<'a> {
    #[inline]
    pub fn text(text: &'a [u8]) -> Self {
        match text.trim_ascii() {
            [] => Self::Empty,
            text => Self::Text(text),
        }
    }

    #[inline]
    pub fn is_missing(self) -> bool {
        match self {
            Self::Empty => true,
            Self::Text(text) => MISSING.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes())),
            _ => false,
        }
    }

    #[inline]
    pub fn number(self) -> Option<f64> {
        let number = match self {
            Self::Number(number) => number,
            Self::Text(text) => fast_float2::parse(text).ok().or_else(|| written_number(text))?,
            _ => return None,
        };
        number.is_finite().then_some(number)
    }

    /// A whole number that has lost no digits, which `2.19E+08` has.
    #[inline]
    pub fn identifier(self) -> Option<u64> {
        if let Self::Text(text) = self
            && text.len() < 19
            && text.iter().all(u8::is_ascii_digit)
        {
            return Some(text.iter().fold(0, |number, digit| number * 10 + u64::from(digit - b'0')));
        }
        // No identifier has a fraction, so here a lone mark sets off thousands.
        if let Self::Text(&[thousands @ b'1'..=b'9', b',' | b'.', a, b, c]) = self {
            return str::from_utf8(&[thousands, a, b, c]).ok()?.parse().ok();
        }
        let number = self.number().filter(|number| number.fract() == 0.0 && (0.0..9e15).contains(number))? as u64;
        (!self.is_rounded(number as f64)).then_some(number)
    }

    /// Whether this is in exponent notation with fewer digits than the whole number it stands for.
    pub fn is_rounded(self, number: f64) -> bool {
        let Self::Text(text) = self else { return false };
        text.iter().position(|byte| matches!(byte, b'e' | b'E')).is_some_and(|exponent| {
            let digits = text[..exponent].iter().filter(|byte| byte.is_ascii_digit()).count();
            number >= 10_f64.powi(digits.min(100) as i32)
        })
    }

    /// A number, or degrees, minutes and seconds with a hemisphere: `54°21.4'N`.
    #[inline]
    pub fn coordinate(self) -> Option<f64> {
        self.number().or_else(|| match self {
            Self::Text(text) => sexagesimal(&decode(text)),
            _ => None,
        })
    }

    /// A point in well-known text or binary, the latter perhaps in hexadecimal.
    pub fn point(self) -> Option<LonLat> {
        match self {
            Self::Binary(bytes) => binary_point(bytes),
            Self::Text(text) if text.iter().all(u8::is_ascii_hexdigit) => {
                let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
                binary_point(&text.chunks_exact(2).map(byte).collect::<Option<Vec<u8>>>()?)
            }
            Self::Text(text) => {
                let (kind, inside) = str::from_utf8(text).ok()?.split_once('(')?;
                let mut numbers = inside.trim_end_matches(')').split_whitespace().map(|number| number.parse().ok());
                let at = LonLat::new(numbers.next()??, numbers.next()??);
                kind.to_ascii_uppercase().contains("POINT").then_some(at)
            }
            _ => None,
        }
    }

    /// A name or call sign, on one line and without the padding that AIS adds.
    pub fn label(self) -> Option<String> {
        if self.is_missing() {
            return None;
        }
        // Nearly every name is already as it should be.
        if let Self::Text(text @ [b'!'..=b'~', .., b'!'..=b'?' | b'A'..=b'~']) = self
            && text.len() <= limits::NAME
            && text.array_windows().all(|pair| (b' '..=b'~').contains(&pair[0]) && pair != b"  ")
        {
            return String::from_utf8(text.to_vec()).ok();
        }
        let text = shown(self).replace(char::is_control, " ");
        let words: Vec<&str> = text.trim_end_matches(['@', ' ']).split_whitespace().collect();
        (!words.is_empty()).then(|| words.join(" "))
    }
}

/// UTF-8 where it is that, and else the Windows code page of western Europe and the Americas.
pub fn decode(text: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let mended = || text.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect();
    str::from_utf8(text).map_or_else(|_| Cow::Owned(mended()), Cow::Borrowed)
}

/// A cell as messages and previews show it.
pub fn shown(cell: Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) => {
            decode(text).chars().take(limits::NAME).map(|c| if c.is_control() { ' ' } else { c }).collect()
        }
        Cell::Number(number) => number.to_string(),
        Cell::Instant(time) => words::iso_time(time),
        Cell::Clock(time) => words::time_as(time, "%Y-%m-%d %H:%M:%S"),
        Cell::Binary(_) => cell.point().map_or("(binary)".into(), |at| format!("POINT ({} {})", at.lon, at.lat)),
    }
}

/// The ASCII character that a full-width or typographic one stands for.
pub fn plain(c: char) -> char {
    match c {
        '！'..='～' => char::from((c as u32 - 0xFEE0) as u8),
        '−' | '–' => '-',
        '\u{a0}' | '\u{202f}' | '\u{2009}' => ' ',
        _ => c,
    }
}

/// Decimal commas, grouped thousands and accountants' minus signs. A lone mark is always the decimal one: the only
/// AIS values with thousands are identifiers and times, which have several groups.
fn written_number(text: &[u8]) -> Option<f64> {
    if text.len() > 64 || !text.iter().any(|byte| byte.is_ascii_digit() || !byte.is_ascii()) {
        return None;
    }
    let mut buffer = [0; 64];
    let pointed = &mut buffer[..text.len()];
    pointed.iter_mut().zip(text).for_each(|(to, &byte)| *to = if byte == b',' { b'.' } else { byte });
    if let Ok(number) = fast_float2::parse(pointed) {
        return Some(number);
    }

    let text: String = decode(text).chars().map(plain).collect();
    let text = text.trim().trim_end_matches('°');
    let text = ["knots", "kts", "kn", " m"].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text).trim();
    let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let negated = bracketed.or(text.strip_suffix('-')).or(text.strip_prefix('-'));
    let text = negated.unwrap_or(text);
    let decimal = text.rfind(['.', ',']).filter(|&at| !text[..at].contains(&text[at..=at]));
    let (whole, fraction) = decimal.map_or((text, ""), |at| (&text[..at], &text[at + 1..]));
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'']).collect();
    let grouped = groups.iter().skip(1).all(|group| group.len() == 3);
    let number: f64 = format!("{}.{fraction}", groups.concat()).parse().ok().filter(|_| grouped)?;
    Some(if negated.is_some() { -number } else { number })
}

fn sexagesimal(text: &str) -> Option<f64> {
    let text = text.trim().to_uppercase().replace(',', ".");
    let hemispheres = ['N', 'S', 'E', 'W'];
    let marks = [' ', '°', 'º', '\'', '"', '′', '″', '’', '”', ':'];
    let unsigned = text.strip_suffix(hemispheres).or(text.strip_prefix(hemispheres)).or(text.strip_prefix('-'));
    let parts = unsigned.unwrap_or(&text).split(marks).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(|part| part.parse().ok().filter(|&part| part >= 0.0)).collect::<Option<_>>()?;
    let marked = text.contains(hemispheres) || text.contains(['°', 'º']);
    let valid = marked && (1..=3).contains(&parts.len()) && parts.iter().skip(1).all(|&part| part < 60.0);
    let degrees: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per_degree)| part / per_degree).sum();
    (valid && degrees.is_finite()).then_some(if text.contains(['S', 'W', '-']) { -degrees } else { degrees })
}

fn binary_point(bytes: &[u8]) -> Option<LonLat> {
    const HAS_SRID: u32 = 0x2000_0000;
    let (&order, rest) = bytes.split_first()?;
    let (&kind, rest) = rest.split_first_chunk()?;
    let kind = if order == 1 { u32::from_le_bytes(kind) } else { u32::from_be_bytes(kind) };
    let (numbers, _) = rest.get(if kind & HAS_SRID == 0 { 0 } else { 4 }..)?.as_chunks();
    let number = if order == 1 { f64::from_le_bytes } else { f64::from_be_bytes };
    let at = LonLat::new(number(*numbers.first()?), number(*numbers.get(1)?));
    (order <= 1 && (kind & 0xFFFF) % 1000 == 1).then_some(at)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(text: &str) -> Cell<'_> {
        Cell::text(text.as_bytes())
    }

    #[test]
    fn numbers_are_read_as_people_write_them() {
        for text in ["-12.5", " -12,5 ", "−12.5", "(12.5)", "12.5-", "-1.25E+01", "-１２．５", "-12.5 kn"] {
            assert_eq!(cell(text).number(), Some(-12.5), "{text}");
        }
        for text in ["1,234.5", "1.234,5", "1\u{a0}234,5", "1'234.5"] {
            assert_eq!(cell(text).number(), Some(1234.5), "{text}");
        }
        for text in ["about 3", "1.2.3", "12 5", "inf", "NaN", "#DIV/0!", "é"] {
            assert_eq!(cell(text).number(), None, "{text}");
        }
    }

    #[test]
    fn an_identifier_that_a_spreadsheet_rounded_is_refused() {
        for text in ["219000734", "219000734.0", "219,000,734", "219.000.734", "2.19000734E+08"] {
            assert_eq!(cell(text).identifier(), Some(219_000_734), "{text}");
        }
        assert_eq!([cell("2.19E+08").identifier(), cell("2.5").identifier(), cell("-2").identifier()], [None; 3]);
    }

    #[test]
    fn positions_come_in_minutes_and_as_points() {
        assert_eq!(cell("54°30.0'N").coordinate(), Some(54.5));
        assert_eq!(cell("W 011 15 00").coordinate(), Some(-11.25));
        assert_eq!(cell("54°75'N").coordinate(), None);
        let at = Some(LonLat::new(1.0, 2.0));
        assert_eq!(cell("SRID=4326;POINT (1 2)").point(), at);
        // From Shapely: Point(1, 2).wkb_hex, and the same big-endian with an SRID.
        assert_eq!(cell("0101000000000000000000F03F0000000000000040").point(), at);
        assert_eq!(cell("0020000001000010E63FF00000000000004000000000000000").point(), at);
    }
}
