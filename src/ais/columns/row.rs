//! From one row's cells to a report and a vessel's particulars.

use super::layout::Identity;
use super::{Cell, Layout, codes, shown};
use crate::ais::gather::{Batch, Fix};
use crate::ais::{Dropped, Role, Unit, Vessel};
use crate::geo::LonLat;

impl Layout {
    #[inline]
    pub(super) fn divisor(&self, role: Role) -> f64 {
        self.units[role as usize].map_or(1.0, Unit::divisor)
    }

    /// [`Self::take`] for a table, whose cells go by column.
    #[inline]
    pub fn take_row<'a>(&self, batch: &mut Batch, cell: impl Fn(usize) -> Cell<'a>) {
        self.take(batch, |role| self.column(role).map_or(Cell::Empty, &cell));
    }

    /// Adds a row to the batch, or counts why not. Cells are asked for only as they are needed.
    #[inline]
    pub fn take<'a>(&self, batch: &mut Batch, cell: impl Fn(Role) -> Cell<'a>) {
        if self.probing {
            return batch.dates.see(cell(if self.column(Role::Date).is_some() { Role::Date } else { Role::Time }));
        }
        let id = cell(Role::Mmsi);
        let mmsi = match (self.identity, id) {
            (Identity::Assumed(mmsi), _) => Some(mmsi),
            (Identity::Embedded, _) => codes::embedded_mmsi(id),
            (Identity::Text, Cell::Text(name)) if !id.is_missing() => Some(codes::number_for(name)),
            _ => id.identifier(),
        };
        let sender = mmsi.map(|mmsi| batch.sender(mmsi));
        if let Some(sender) = sender {
            self.describe(batch, sender, &cell);
        }

        if sender.is_none() && !id.is_missing() {
            return batch.unreadable(|| fault("MMSI", id));
        }
        let at = match self.position(&cell) {
            Ok(at) => at,
            Err(value) if value.is_missing() => return batch.drop(Dropped::NotAPosition),
            Err(value) => return batch.unreadable(|| fault("coordinate", value)),
        };
        let ship =
            if codes::is_aircraft(cell(Role::ShipType)) { Some(false) } else { codes::is_ship(cell(Role::Station)) };
        let Some(sender) = batch.admit(sender, at, ship) else { return };

        let (time, date) = (cell(Role::Time), cell(Role::Date));
        let Some((time, twice)) = self.times.read(time, date) else {
            let written = || format!("\"{}\" is no date and time", [shown(date), shown(time)].join(" ").trim());
            return if time.is_missing() { batch.drop(Dropped::NoTime) } else { batch.unreadable(written) };
        };
        batch.repeated_hours += usize::from(twice);
        let derived = |word: &[u8]| matches!(cell(Role::Derived), Cell::Text(it) if it.windows(3).any(|it| it == word));
        let mut number = |role, noun| {
            let cell = cell(role);
            let number = cell.number().map(|number| number / self.divisor(role));
            if number.is_none() && !cell.is_missing() {
                batch.odd_value(|| fault(noun, cell));
            }
            number
        };
        let (sog, cog) = (number(Role::Sog, "speed"), number(Role::Cog, "course"));
        let heading = number(Role::Heading, "heading");
        let (sog, cog) = if self.publisher == Some("NOAA") {
            // NOAA stored these unsigned fields as signed ones.
            let unsigned =
                |value: f64, span: f64| if value < 0.0 { ((value + span) * 1e3).round() / 1e3 } else { value };
            (sog.map(|sog| unsigned(sog, 102.4)), cog.map(|cog| unsigned(cog, 409.6)))
        } else {
            (sog, cog)
        };
        let (sog, cog) = (sog.filter(|_| !derived(b"sog")), cog.filter(|_| !derived(b"cog")));
        batch.push(sender, Fix { time, at, sog, cog, heading, status: codes::status(cell(Role::Status)) });
    }

    /// The position, or the cell that is none.
    #[inline]
    fn position<'a>(&self, cell: &impl Fn(Role) -> Cell<'a>) -> Result<LonLat, Cell<'a>> {
        if self.column(Role::Lon).is_none() || self.column(Role::Lat).is_none() {
            return cell(Role::Point).point().ok_or(cell(Role::Point));
        }
        let degrees = |role| cell(role).coordinate().map(|it| it / self.divisor(role)).ok_or_else(|| cell(role));
        let (lon, lat) = (degrees(Role::Lon)?, degrees(Role::Lat)?);
        Ok(LonLat::new(if self.eastward && lon > 180.0 { lon - 360.0 } else { lon }, lat))
    }

    #[inline]
    fn describe<'a>(&self, batch: &mut Batch, sender: usize, cell: &impl Fn(Role) -> Cell<'a>) {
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
        let Vessel { name, call_sign, imo, ship_type, length, width, .. } = batch.vessel(sender);
        if name.is_none() {
            let id = || (self.identity == Identity::Text).then(|| cell(Role::Mmsi).label())?;
            *name = label(cell(Role::Name)).or_else(id);
        }
        if call_sign.is_none() {
            *call_sign = label(cell(Role::CallSign));
        }
        *imo = imo.or_else(|| codes::imo(cell(Role::Imo)));
        *ship_type = ship_type.or_else(|| codes::ship_type(cell(Role::ShipType)));
        *length = length.or_else(|| size(Role::Length, Role::ToBow, Role::ToStern));
        *width = width.or_else(|| size(Role::Width, Role::ToPort, Role::ToStarboard));
        batch.legacy_text |= legacy;
    }
}

fn fault(noun: &str, cell: Cell) -> String {
    format!("\"{}\" is no {noun}", shown(cell))
}
