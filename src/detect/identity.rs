//! A finding's lasting name.

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, NaiveDate};
use sha2::{Digest, Sha256};

use super::{Detector, Kind};
use crate::ais::{ShipId, Span};

/// Crockford's base 32, which leaves out the letters that are mistaken for digits.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
/// Letters of five bits each. Among 10,000 findings in a day, two share a name once in sixty years.
const LETTERS: u32 = 8;
const DAY: f64 = 86_400.0;

/// Such as `20240321-K7QM2X9D`, which no spreadsheet takes for a number or a date.
///
/// It is made from the finding as first raised, and passes to the same event when the traffic is scored again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct FindingId {
    /// The UTC day on which it began, counted from 1970. The project keeps its findings by this.
    pub day: i32,
    code: u64,
}

impl FindingId {
    pub fn of(detector: Detector, kind: Kind, ship: ShipId, span: Span) -> Self {
        let hash =
            Sha256::digest(format!("{detector} {kind} {} {} {:.0} {:.0}", ship.mmsi, ship.ship, span.start, span.end));
        let code = hash.iter().take(8).fold(0, |code, &byte| code << 8 | u64::from(byte));
        Self { day: (span.start / DAY).floor() as i32, code: code >> (64 - 5 * LETTERS) }
    }

    /// Another of the same day, for when this one is taken.
    pub fn next(self) -> Self {
        Self { code: (self.code + 1) % (1 << (5 * LETTERS)), ..self }
    }
}

impl fmt::Display for FindingId {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let date = DateTime::from_timestamp(i64::from(self.day) * DAY as i64, 0).unwrap_or_default();
        let letter = |place: u32| char::from(ALPHABET[(self.code >> (5 * place)) as usize % 32]);
        write!(out, "{}-{}", date.format("%Y%m%d"), (0..LETTERS).rev().map(letter).collect::<String>())
    }
}

impl FromStr for FindingId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (date, letters) = text.split_once('-').filter(|(_, letters)| letters.len() == LETTERS as usize)?;
            let day = NaiveDate::parse_from_str(date, "%Y%m%d").ok()?.to_epoch_days();
            let value = |letter: u8| ALPHABET.iter().position(|&known| known == letter.to_ascii_uppercase());
            Some(Self {
                day,
                code: letters.bytes().try_fold(0, |code, letter| Some(code << 5 | value(letter)? as u64))?,
            })
        };
        parse().ok_or_else(|| format!("\"{}\" is not a finding's id", text.escape_debug()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The code is from `printf 'combined stop 219000001 0 1711022400 1711026000' | sha256sum`.
    #[test]
    fn an_id_is_the_day_and_a_hash_and_reads_back_in_any_case() {
        let ship = ShipId { mmsi: 219_000_001, ship: 0 };
        let id = FindingId::of(Detector::Combined, Kind::Stop, ship, Span::new(1_711_022_400.0, 1_711_026_000.0));
        assert_eq!(id.code, 0xf027729ce6);
        assert!(id.to_string().starts_with("20240321-"));
        assert_eq!(id.to_string().to_lowercase().parse(), Ok(id));
        assert!(
            ["", "20240321", "20241321-00000000", "20240321-0000000U"]
                .iter()
                .all(|text| text.parse::<FindingId>().is_err())
        );
    }
}
