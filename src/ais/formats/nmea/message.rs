//! The fields of AIS messages (ITU-R M.1371), read straight from their six-bit armour.

use chrono::NaiveDate;

use crate::ais::gather::Fix;
use crate::ais::{Antenna, Eta, FixedBy, Precision, RateOfTurn, Vessel};
use crate::geo::LonLat;

/// A whole message, still armoured.
#[derive(Clone, Copy)]
pub struct Message<'a>(&'a [u8]);

/// Whether a payload has only the 64 characters of the armour.
pub fn is_armoured(payload: &[u8]) -> bool {
    payload.iter().fold(true, |all, byte| all & matches!(byte, 48..=87 | 96..=119))
}

impl<'a> Message<'a> {
    /// Fails if the payload is too short for the fields of its type.
    pub fn new(payload: &'a [u8]) -> Result<Self, &'static str> {
        let message = Self(payload);
        let bits = match message.kind() {
            1..=3 => 137,
            18 | 19 => 133,
            27 => 94,
            5 => 270,
            24 => 160,
            _ => 6,
        };
        if 6 * payload.len() >= bits { Ok(message) } else { Err("the message is too short for its type") }
    }

    /// Up to 30 bits. Those past the end read as 0.
    #[inline(always)]
    fn unsigned(self, start: usize, width: usize) -> u32 {
        let (first, last) = (start / 6, (start + width - 1) / 6);
        let six_bits =
            |at| self.0.get(at).map_or(0, |&byte: &u8| byte.wrapping_sub(if byte < 96 { 48 } else { 56 }) & 63);
        let bits = (first..last + 1).fold(0_u64, |bits, at| bits << 6 | u64::from(six_bits(at)));
        (bits >> (6 * (last + 1) - start - width)) as u32 & ((1 << width) - 1)
    }

    #[inline(always)]
    fn signed(self, start: usize, width: usize) -> f64 {
        f64::from((self.unsigned(start, width) << (32 - width)) as i32 >> (32 - width))
    }

    fn text(self, start: usize, characters: usize) -> Option<String> {
        let codes =
            (0..characters).map(|index| self.unsigned(start + 6 * index, 6) as u8).take_while(|&code| code != 0);
        let text: String = codes.map(|code| char::from(if code < 32 { code + 64 } else { code })).collect();
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }

    #[inline]
    pub fn kind(self) -> u32 {
        self.unsigned(0, 6)
    }

    #[inline]
    pub fn mmsi(self) -> u64 {
        self.unsigned(8, 30).into()
    }

    /// A ship's position, with its time still to be set.
    #[inline]
    pub fn fix(self) -> Option<Fix> {
        let status = |code: u32| (code < 15).then_some(code as u8);
        match self.kind() {
            1..=3 => Some(self.precise_fix::<50>(status(self.unsigned(38, 4)), RateOfTurn(self.unsigned(42, 8) as i8))),
            18 | 19 => Some(self.precise_fix::<46>(None, RateOfTurn::UNKNOWN)),
            27 => Some(Fix {
                time: 0.0,
                at: LonLat::new(self.signed(44, 18) / 600.0, self.signed(62, 17) / 600.0),
                sog: Some(f64::from(self.unsigned(79, 6))).filter(|&knots| knots < 63.0),
                cog: Some(self.unsigned(85, 9).into()),
                heading: None,
                status: status(self.unsigned(40, 4)),
                rate_of_turn: RateOfTurn::UNKNOWN,
                fixed_by: FixedBy::Receiver,
                precision: Precision::TenthOfMinute,
            }),
            _ => None,
        }
    }

    /// Classes A and B have the same fields from the speed on. With its place a constant, each is a few shifts.
    #[inline]
    fn precise_fix<const SOG: usize>(self, status: Option<u8>, rate_of_turn: RateOfTurn) -> Fix {
        Fix {
            time: 0.0,
            at: LonLat::new(self.signed(SOG + 11, 28) / 600_000.0, self.signed(SOG + 39, 27) / 600_000.0),
            sog: Some(f64::from(self.unsigned(SOG, 10)) / 10.0),
            cog: Some(f64::from(self.unsigned(SOG + 66, 12)) / 10.0),
            heading: Some(self.unsigned(SOG + 78, 9).into()),
            status,
            rate_of_turn,
            fixed_by: FixedBy::from_second(self.unsigned(SOG + 87, 6)),
            precision: Precision::Full,
        }
    }

    /// Whether a long-range report says that its position is over five seconds old. It may be up to six hours.
    #[inline]
    pub fn is_old(self) -> bool {
        self.kind() == 27 && self.unsigned(94, 1) == 1
    }

    /// The second of the minute at which a position was fixed.
    pub fn second(self) -> Option<u32> {
        let start = match self.kind() {
            1..=3 => 137,
            18 | 19 => 133,
            _ => return None,
        };
        Some(self.unsigned(start, 6)).filter(|&second| second < 60 && 6 * self.0.len() >= start + 6)
    }

    /// The time that a base station gives.
    pub fn station_time(self) -> Option<f64> {
        let field = |start, width| self.unsigned(start, width);
        let year = Some(field(38, 14)).filter(|year| self.kind() == 4 && (2000..2100).contains(year))?;
        let date = NaiveDate::from_ymd_opt(year as i32, field(52, 4), field(56, 5))?;
        Some(date.and_hms_opt(field(61, 5), field(66, 6), field(72, 6))?.and_utc().timestamp() as f64)
    }

    pub fn has_particulars(self) -> bool {
        matches!(self.kind(), 5 | 19 | 24)
    }

    /// What the message says of its sender.
    pub fn particulars(self) -> Vessel {
        // Where the name, call sign, type and size begin.
        let (name, call_sign, kind, size) = match (self.kind(), self.unsigned(38, 2)) {
            (5, _) => (Some(112), Some(70), Some(232), Some(240)),
            (19, _) if 6 * self.0.len() >= 301 => (Some(143), None, Some(263), Some(271)),
            (24, 0) => (Some(40), None, None, None),
            // A ship's boat gives its mother ship's MMSI in place of a size.
            (24, 1) => (None, Some(90), Some(40), (self.mmsi() / 10_000_000 != 98).then_some(132)),
            _ => return Vessel::default(),
        };
        let span = |start, width| {
            Some((self.unsigned(start, width) + self.unsigned(start + width, width)) as f32).filter(|&it| it > 0.0)
        };
        let imo = (self.kind() == 5).then(|| self.unsigned(40, 30)).filter(|imo| (1_000_000..10_000_000).contains(imo));
        let antenna = |at| [(0, 9), (9, 9), (18, 6), (24, 6)].map(|(on, width)| self.unsigned(at + on, width) as u16);
        // A message that was cut short within its destination would seem to change it.
        let has_voyage = self.kind() == 5 && 6 * self.0.len() >= 420;
        let eta = || [(274, 4), (278, 5), (283, 5), (288, 6)].map(|(at, width)| self.unsigned(at, width) as u8);
        Vessel {
            name: name.and_then(|at| self.text(at, 20)),
            call_sign: call_sign.and_then(|at| self.text(at, 7)),
            imo,
            ship_type: kind.map(|at| self.unsigned(at, 8) as u8).filter(|it| (1..100).contains(it)),
            length: size.and_then(|at| span(at, 9)),
            width: size.and_then(|at| span(at + 18, 6)),
            draught: has_voyage.then(|| self.unsigned(294, 8) as f32 / 10.0).filter(|&metres| metres > 0.0),
            destination: has_voyage.then(|| self.text(302, 20)).flatten(),
            eta: has_voyage.then(eta).and_then(Eta::new),
            antenna: size.map(antenna).and_then(Antenna::new),
            ..Vessel::default()
        }
    }
}
