//! From one row's cells to a report and a vessel's particulars.

use std::hash::Hasher;

use super::codes::MessageKind;
use super::layout::Identity;
use super::time::{Date, Stamp};
use super::{Cell, Layout, Sample, codes, shown};
use crate::ais::gather::{Batch, Fix, Sender};
use crate::ais::{Antenna, Dropped, Precision, Role, Unit, Vessel};
use crate::geo::LonLat;

/// Message 27's marks for a speed and a course that are not available.
const LONG_RANGE_UNKNOWN: (f64, f64) = (63.0, 511.0);

/// The cells that a vessel's particulars are read from, but for its type.
pub(super) const DESCRIPTION: [Role; 16] = [
    Role::Name,
    Role::CallSign,
    Role::Imo,
    Role::Length,
    Role::Width,
    Role::ToBow,
    Role::ToStern,
    Role::ToPort,
    Role::ToStarboard,
    Role::Draught,
    Role::Destination,
    Role::Eta,
    Role::EtaMonth,
    Role::EtaDay,
    Role::EtaHour,
    Role::EtaMinute,
];

impl Layout {
    #[inline]
    pub(super) fn divisor(&self, role: Role) -> f64 {
        self.units[role as usize].map_or(1.0, Unit::divisor)
    }

    /// A sample row's cells, by role.
    pub(super) fn cells<'a>(&self, sample: &'a Sample, row: usize) -> impl Fn(Role) -> Cell<'a> {
        move |role| {
            let mut cells = self.columns[role as usize].iter().map(|&column| sample.cell(row, column));
            cells.find(|&cell| cell != Cell::Empty).unwrap_or(Cell::Empty)
        }
    }

    /// [`Self::take`] for a table, whose cells go by column.
    #[inline]
    pub fn take_row<'a>(&self, batch: &mut Batch, cell: impl Fn(usize) -> Cell<'a>) {
        self.take(batch, |role| self.column(role).map_or(Cell::Empty, &cell));
    }

    /// Adds a row to the batch, or counts why not. Cells are asked for only as they are needed.
    #[inline]
    pub fn take<'a>(&self, batch: &mut Batch, cell: impl Fn(Role) -> Cell<'a>) {
        match &self.link {
            None => self.take_whole(batch, cell),
            Some(link) => self.take_linked(link, batch, &cell),
        }
    }

    #[inline]
    pub(super) fn take_whole<'a>(&self, batch: &mut Batch, cell: impl Fn(Role) -> Cell<'a>) {
        if self.probing {
            return batch.dates.see(cell(if self.has(Role::Date) { Role::Date } else { Role::Time }));
        }
        let id = cell(Role::Mmsi);
        let mmsi = self.mmsi(id);
        let sender = mmsi.map(|mmsi| batch.sender(mmsi));
        let told = sender.map(|sender| self.describe(batch, sender, &cell));
        let arrival = batch.arrival;
        let is_untimed = || cell(Role::Time).is_missing() && cell(Role::Hour).is_missing();
        let time = || self.time(&cell).or_else(|| arrival.filter(|_| is_untimed()).map(|arrival| (arrival, false)));
        let particulars_alone = |batch: &mut Batch| {
            told.zip(time()).into_iter().for_each(|(told, (time, _))| batch.told_at(told, time));
            batch.drop(Dropped::NotAPosition)
        };

        let kind = codes::message_kind(cell(Role::Station));
        if sender.is_none() && !id.is_missing() {
            return batch.unreadable(|| fault("MMSI", id));
        } else if kind == MessageKind::NoPosition {
            return particulars_alone(batch);
        }
        let at = match self.position(&cell) {
            Ok(at) => at,
            Err(value) if value.is_missing() => return particulars_alone(batch),
            Err(value) => return batch.unreadable(|| fault("coordinate", value)),
        };
        let said = match kind.is_ship() {
            Some(false) => Sender::OtherStation,
            _ if codes::is_aircraft(cell(Role::ShipType)) => Sender::OtherStation,
            _ if self.identity == Identity::OwnNumber => Sender::OwnNumber,
            Some(true) => Sender::Ship,
            None => Sender::Unstated,
        };
        if let Some((sender, mmsi)) = sender.zip(mmsi).filter(|_| said != Sender::OtherStation) {
            batch.motion.see(sender, mmsi, at, || {
                let motion = self.motion(kind, &cell, |_, _| {});
                let marks: [&[f64]; 3] = [&[1023.0], &[360.0, 511.0, 3600.0], &[511.0, 5110.0]];
                let known = |index: usize| motion[index].filter(|it| *it >= 0.0 && !marks[index].contains(it));
                Some((self.time(&cell)?.0, [0, 1, 2].map(|index| known(index).unwrap_or(f64::NAN))))
            });
        }
        let Some(sender) = batch.admit(sender, at, said) else { return };
        if kind == MessageKind::LongRange && codes::is_set(cell(Role::OldPosition)) {
            return batch.drop(Dropped::OldPosition);
        }

        let Some((time, twice)) = self.time(&cell).or_else(time) else {
            let parts = [Role::Date].into_iter().chain(Role::TIME_PARTS).chain([Role::Time]).map(&cell);
            let written: Vec<String> = parts.filter(|&it| it != Cell::Empty).map(shown).collect();
            return match is_untimed() {
                true => batch.drop(Dropped::NoTime),
                false => batch.unreadable(|| format!("\"{}\" is no date and time", written.join(" "))),
            };
        };
        told.into_iter().for_each(|told| batch.told_at(told, time));
        batch.repeated_hours += usize::from(twice);
        let [sog, cog, heading] = self.motion(kind, &cell, |noun, cell| batch.odd_value(|| fault(noun, cell)));
        let converted = |value: Option<f64>, role| value.map(|value| value / self.divisor(role));
        let (sog, cog) = (converted(sog, Role::Sog), converted(cog, Role::Cog));
        let (heading, status) = (converted(heading, Role::Heading), codes::status(cell(Role::Status)));
        let (rate_of_turn, fixed_by) =
            (self.rate_of_turn(cell(Role::RateOfTurn)), codes::fixed_by(cell(Role::FixedBy)));
        let precision = match cell(Role::Precision).number() {
            Some(metres) => Precision::from_metres(metres),
            None if self.precision != Precision::Full && self.precision.holds(at) => self.precision,
            None if kind == MessageKind::LongRange => Precision::TenthOfMinute,
            None => Precision::Full,
        };
        batch.push(sender, Fix { time, at, sog, cog, heading, status, rate_of_turn, fixed_by, precision });
    }

    #[inline]
    fn mmsi(&self, id: Cell) -> Option<u64> {
        match (self.identity, id) {
            (Identity::Mmsi, _) => id.identifier(),
            (Identity::Assumed(mmsi), _) => Some(mmsi),
            (Identity::Embedded, _) => codes::embedded_mmsi(id),
            _ if id.is_missing() => None,
            (Identity::Text, Cell::Text(name)) => Some(codes::number_for(name)),
            // A number that cannot stand as an MMSI is treated as a name. One with many digits is kept as written.
            _ => id.identifier().filter(|&number| number > 0).or_else(|| {
                let exact = id.number().filter(|number| number.abs() < 1e15).map(Cell::Number);
                Some(codes::number_for(shown(exact.unwrap_or(id)).as_bytes()))
            }),
        }
    }

    /// Speed, course and heading in the file's own units. `odd` is told of each that is no number.
    #[inline(always)]
    fn motion<'a>(
        &self,
        kind: MessageKind,
        cell: &impl Fn(Role) -> Cell<'a>,
        mut odd: impl FnMut(&str, Cell),
    ) -> [Option<f64>; 3] {
        let mut number = |role, noun| {
            let cell = cell(role);
            let number = cell.number();
            if number.is_none() && !cell.is_missing() {
                odd(noun, cell);
            }
            number
        };
        let (mut sog, mut cog) = (number(Role::Sog, "speed"), number(Role::Cog, "course"));
        if self.publisher == Some("NOAA") {
            // NOAA stored these unsigned fields as signed ones.
            let unsigned =
                |value: f64, span: f64| if value < 0.0 { ((value + span) * 1e3).round() / 1e3 } else { value };
            (sog, cog) = (sog.map(|sog| unsigned(sog, 102.4)), cog.map(|cog| unsigned(cog, 409.6)));
        }
        // Where no column gives the message type, exactly 63 knots is far more often the mark than a speed.
        let may_be_long_range = kind != MessageKind::Ship || cog == Some(LONG_RANGE_UNKNOWN.1);
        let is_mark =
            |sog: f64| sog == 102.3 || (may_be_long_range && sog / self.divisor(Role::Sog) == LONG_RANGE_UNKNOWN.0);
        let derived = |word: &[u8]| matches!(cell(Role::Derived), Cell::Text(it) if it.windows(3).any(|it| it == word));
        let sog = sog.filter(|&sog| !is_mark(sog) && !derived(b"sog"));
        [sog, cog.filter(|_| !derived(b"cog")), number(Role::Heading, "heading")]
    }

    /// The time of day, and the date too where one column has both.
    #[inline(always)]
    pub(super) fn clock<'a>(&self, cell: &impl Fn(Role) -> Cell<'a>) -> Option<Stamp> {
        if self.has(Role::Hour) {
            Stamp::from_parts([Role::Hour, Role::Minute, Role::Second].map(cell))
        } else if self.times.compact_clock {
            Stamp::from_compact_clock(cell(Role::Time))
        } else {
            Stamp::of(cell(Role::Time))
        }
    }

    /// Unix seconds, and whether the local clock showed that time twice.
    #[inline(always)]
    pub fn time<'a>(&self, cell: &impl Fn(Role) -> Cell<'a>) -> Option<(f64, bool)> {
        let clock = self.clock(cell)?;
        let date = match cell(Role::Date) {
            _ if self.has(Role::Year) => Date::from_parts([Role::Year, Role::Month, Role::Day].map(cell)),
            Cell::Empty => clock.date,
            date => Stamp::of(date)?.date,
        };
        self.times.combine(date?, clock)
    }

    /// The first and the second coordinate, in degrees unless they are projected, or the cell that is neither.
    #[inline]
    pub(super) fn coordinates_as_written<'a>(&self, cell: &impl Fn(Role) -> Cell<'a>) -> Result<[f64; 2], Cell<'a>> {
        if !self.has(Role::Lon) || !self.has(Role::Lat) {
            return cell(Role::Point).point().map(|at| [at.lon, at.lat]).ok_or(cell(Role::Point));
        }
        let degrees = |role, side| {
            let written = cell(role).coordinate().ok_or_else(|| cell(role))?;
            let degrees = match self.units[role as usize] {
                None => written,
                Some(Unit::DegreesMinutes) => (written / 100.0).trunc() + written % 100.0 / 60.0,
                Some(unit) => written / unit.divisor(),
            };
            Ok(if self.has(side) && codes::hemisphere(cell(side), side) == Some(-1.0) {
                -degrees.abs()
            } else {
                degrees
            })
        };
        Ok([degrees(Role::Lon, Role::EastWest)?, degrees(Role::Lat, Role::NorthSouth)?])
    }

    /// The position, or the cell that is none.
    #[inline]
    fn position<'a>(&self, cell: &impl Fn(Role) -> Cell<'a>) -> Result<LonLat, Cell<'a>> {
        let [x, y] = self.coordinates_as_written(cell)?;
        let (x, y) = if self.swapped { (y, x) } else { (x, y) };
        Ok(match self.projection {
            Some(_) if x == 0.0 && y == 0.0 => LonLat::default(),
            Some(projection) => projection.inverse(x, y),
            None => LonLat::new(if self.eastward && x > 180.0 && x <= 360.0 { x - 360.0 } else { x }, y),
        })
    }

    /// Returns the number of what the row tells, for [`Batch::told_at`].
    #[inline]
    fn describe<'a>(&self, batch: &mut Batch, sender: usize, cell: &impl Fn(Role) -> Cell<'a>) -> usize {
        if batch.vessel(sender).ship_type.is_none() {
            batch.vessel(sender).ship_type = batch.ship_types.code(cell(Role::ShipType));
        }
        let mut hasher = rustc_hash::FxHasher::default();
        for &role in &self.described_by {
            match cell(role) {
                Cell::Text(text) | Cell::Binary(text) => hasher.write(text),
                Cell::Number(number) | Cell::Instant(number) | Cell::Clock(number) => {
                    hasher.write_u64(number.to_bits())
                }
                Cell::Empty => hasher.write_u8(1),
            }
        }
        let mut legacy = false;
        let mut label = |cell: Cell| {
            legacy |= matches!(cell, Cell::Text(text) if !text.is_ascii() && str::from_utf8(text).is_err());
            cell.label()
        };
        let size = |whole, one, other| {
            let sides = || Some(cell(one).number()? + cell(other).number()?);
            let metres = cell(whole).number().map(|size| size / self.divisor(whole)).or_else(sides);
            metres.filter(|metres| (0.5..=1022.0).contains(metres)).map(|metres| metres as f32)
        };
        let antenna = || {
            let sides = [Role::ToBow, Role::ToStern, Role::ToPort, Role::ToStarboard];
            let [a, b, c, d] = sides.map(|side| cell(side).number().filter(|&metres| metres >= 0.0));
            Antenna::new([a?, b?, c?, d?].map(|metres| (metres + 0.5) as u16))
        };
        let told = batch.tell(sender, hasher.finish(), || Vessel {
            name: label(cell(Role::Name)),
            call_sign: label(cell(Role::CallSign)),
            imo: codes::imo(cell(Role::Imo)),
            length: size(Role::Length, Role::ToBow, Role::ToStern),
            width: size(Role::Width, Role::ToPort, Role::ToStarboard),
            draught: self.draught(cell(Role::Draught)),
            destination: label(cell(Role::Destination)),
            eta: self.eta(cell),
            antenna: antenna(),
            ..Vessel::default()
        });
        let Vessel { mmsi, name, .. } = batch.vessel(sender);
        let is_renumbered = || self.identity == Identity::OwnNumber && cell(Role::Mmsi).identifier() != Some(*mmsi);
        if name.is_none() && (self.identity == Identity::Text || is_renumbered()) {
            *name = cell(Role::Mmsi).label();
        }
        batch.legacy_text |= legacy;
        told
    }
}

fn fault(noun: &str, cell: Cell) -> String {
    format!("\"{}\" is no {noun}", shown(cell))
}
