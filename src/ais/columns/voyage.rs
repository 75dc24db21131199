//! A table's draughts, ETAs and rates of turn, which publishers write in several ways without saying which.

use chrono::{DateTime, Datelike, Timelike};

use super::{Cell, Layout, Sample, TimeReader};
use crate::ais::{Eta, RateOfTurn, Role, Unit};

/// Metres: the deepest draught that AIS can state.
const DEEPEST: f64 = 25.5;

impl Layout {
    /// The unit of a draught or a rate of turn that its values show, or that its publisher is known to use.
    pub(super) fn customary_unit(&self, sample: &Sample, role: Role) -> Option<Unit> {
        let numbers =
            || self.column(role).into_iter().flat_map(|column| sample.values(column)).filter_map(Cell::number);
        if numbers().any(|number| number.fract() != 0.0) {
            return None;
        }
        let is_as_sent = matches!(self.publisher, Some("BarentsWatch" | "Digitraffic"));
        if role == Role::Draught {
            // A few whole numbers that are too deep are garbled metres.
            let too_deep = numbers().filter(|&number| number > DEEPEST).count();
            (is_as_sent || 4 * too_deep > numbers().filter(|&number| number > 0.0).count()).then_some(Unit::Tenths)
        } else {
            let is_as_sent = is_as_sent || matches!(self.publisher, Some("Brest" | "AISHub" | "aisstream"));
            let has_marks =
                numbers().any(|number| number.abs() >= 127.0) && numbers().all(|number| number.abs() <= 128.0);
            (is_as_sent || has_marks).then_some(Unit::AisIndicator)
        }
    }

    pub(super) fn draught(&self, cell: Cell) -> Option<f32> {
        let written = cell.number()?;
        // Where the first rows had no draught, nothing is known of the unit.
        let is_tenths = self.units[Role::Draught as usize].is_none() && written > DEEPEST && written.fract() == 0.0;
        let metres = written / if is_tenths { 10.0 } else { self.divisor(Role::Draught) };
        (0.05..=DEEPEST).contains(&metres).then(|| ((metres * 100.0).round() / 100.0) as f32)
    }

    #[inline]
    pub(super) fn rate_of_turn(&self, cell: Cell) -> RateOfTurn {
        match cell {
            Cell::Empty => RateOfTurn::UNKNOWN,
            // Most rows of the largest files say this.
            Cell::Text(b"0.0" | b"0") => RateOfTurn(0),
            // gpsd's words.
            Cell::Text(b"fastright") => RateOfTurn(127),
            Cell::Text(b"fastleft") => RateOfTurn(-127),
            _ => cell.number().map_or(
                RateOfTurn::UNKNOWN,
                match self.units[Role::RateOfTurn as usize] {
                    Some(Unit::AisIndicator) => RateOfTurn::from_indicator,
                    _ => RateOfTurn::from_degrees_a_minute,
                },
            ),
        }
    }

    pub(super) fn eta<'a>(&self, cell: &impl Fn(Role) -> Cell<'a>) -> Option<Eta> {
        let parts = Role::ETA_PARTS.map(|role| cell(role).identifier().and_then(|part| u8::try_from(part).ok()));
        if let [Some(month), Some(day), hour, minute] = parts {
            return Eta::new([month, day, hour.unwrap_or(24), minute.unwrap_or(60)]);
        }
        let whole = cell(Role::Eta);
        // An ETA is UTC wherever the file's own times were taken.
        let dated = || {
            let (time, _) = TimeReader { zone: None, ..self.times }.read(whole, Cell::Empty)?;
            let time = DateTime::from_timestamp(time as i64, 0)?;
            Some([time.month(), time.day(), time.hour(), time.minute()].map(|part| part as u8))
        };
        yearless(whole).or_else(dated).and_then(Eta::new)
    }
}

/// Month, day, hour and minute from `03-22T04:00Z`, `03/22 04:00`, `03220400`, or AIS's 20 bits as one number.
fn yearless(cell: Cell) -> Option<[u8; 4]> {
    const DECEMBER: u64 = 12;
    let is_padded = matches!(cell, Cell::Text([b'0', _, _, _, _, _, _, _]));
    match (cell.identifier(), cell) {
        (Some(bits @ 0x1_0000..0xD_0000), _) if !is_padded => {
            Some([bits >> 16, bits >> 11 & 31, bits >> 6 & 31, bits & 63].map(|part| part as u8))
        }
        (Some(digits), _) if (1..=DECEMBER).contains(&(digits / 1_000_000)) => {
            Some([1_000_000, 10_000, 100, 1].map(|place| (digits / place % 100) as u8))
        }
        (None, Cell::Text([a, b, b'-' | b'/', c, d, clock @ ..])) => {
            let number = |pair: [u8; 2]| Cell::Text(&pair).identifier().map(|number| number as u8);
            let (hour, minute) = match *clock {
                [] => (24, 60),
                [b'T' | b' ', e, f, b':', g, h, ..] => (number([e, f])?, number([g, h])?),
                _ => return None,
            };
            Some([number([*a, *b])?, number([*c, *d])?, hour, minute])
        }
        _ => None,
    }
}
