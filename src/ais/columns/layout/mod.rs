//! Which column is which, from names, sample values and the analyst's answers.

mod checks;
mod sample;

pub use sample::{Sample, find_header};
use strum::{EnumCount, IntoEnumIterator};

use super::headers::{Meaning, meaning, normal};
use super::time::Stamp;
use super::{Cell, TimeReader, Value, codes, shown};
use crate::ais::{Answers, Role, Unit};
use crate::error::{Preview, PreviewColumn};

/// How a table names its vessels.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) enum Identity {
    #[default]
    Number,
    /// Within a longer text.
    Embedded,
    /// By a text with no MMSI in it.
    Text,
    /// Not at all, and the analyst gave this one.
    Assumed(u64),
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    /// For each role, the columns that can fill it, the best first. A table uses the best alone, but JSON records
    /// differ in their keys.
    pub(super) columns: [Vec<usize>; Role::COUNT],
    pub(super) units: [Option<Unit>; Role::COUNT],
    pub(super) identity: Identity,
    /// Longitudes run from 0 to 360.
    pub(super) eastward: bool,
    pub times: TimeReader,
    /// Set while the order of the dates is unknown: rows are then only searched for a date that settles it.
    pub probing: bool,
    pub publisher: Option<&'static str>,
    pub warnings: Vec<String>,
    /// Set where the table has vessels' particulars and no positions: what to ask if no other file has any.
    pub no_positions: Option<Box<Preview>>,
}

/// A cause, and the flag that settles it.
type Doubt = (String, String);

impl Layout {
    pub fn infer(sample: &Sample, answers: &Answers) -> Result<Self, Box<Preview>> {
        let meanings: Vec<_> = sample.names.iter().map(|name| meaning(name)).collect();
        let mut layout = Self { publisher: sample.publisher(), ..Self::default() };
        layout.assign_by_name(sample, &meanings);
        let answered = layout.assign_as_answered(sample, answers);
        layout.assign_by_values(sample, answers);
        layout.choose_units(sample, &meanings, answers);
        let checked = answered.and_then(|()| layout.check_complete(sample, &meanings));
        let particulars = [Role::Name, Role::ShipType, Role::Imo].iter().any(|&role| layout.has(role));
        let moves = [Role::Lon, Role::Lat, Role::Point, Role::Sog, Role::Cog].iter().any(|&role| layout.has(role));
        match checked.and_then(|()| layout.check_values(sample, &meanings, answers)) {
            Ok(()) => {}
            Err(doubt) if particulars && !moves && layout.has(Role::Mmsi) => {
                layout.no_positions = Some(layout.preview(sample, doubt));
            }
            Err(doubt) => return Err(layout.preview(sample, doubt)),
        }
        Ok(layout)
    }

    #[inline]
    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns[role as usize].first().copied()
    }

    /// Every column that can fill a role, with its place in the order of preference.
    pub fn candidates(&self) -> impl Iterator<Item = (usize, Role, usize)> {
        Role::iter().flat_map(|role| self.columns[role as usize].iter().enumerate().map(move |(n, &it)| (it, role, n)))
    }

    fn has(&self, role: Role) -> bool {
        self.column(role).is_some()
    }

    fn assign_by_name(&mut self, sample: &Sample, meanings: &[Option<Meaning>]) {
        let mut named: Vec<(usize, Meaning)> =
            meanings.iter().enumerate().filter_map(|(column, meaning)| Some((column, (*meaning)?))).collect();
        named.sort_by_key(|&(column, meaning)| (sample.values(column).next().is_none(), meaning.rank));
        let stamps = |column, test: fn(Stamp) -> bool| sample.mostly(column, |it| Stamp::of(it).is_some_and(test));
        let (mut dates, mut clocks) = (Vec::new(), Vec::new());
        for (column, Meaning { role, .. }) in named {
            let fits = |test: fn(Cell) -> bool| sample.share(column, test).is_none_or(|share| share >= 0.5);
            let vague = |name: &str| normal(&sample.names[column]) == name;
            let role = match role {
                Role::Time | Role::Date if stamps(column, |it| it.date.is_some()) => {
                    dates.push(column);
                    let timed = sample.values(column).filter_map(Stamp::of).any(|it| it.seconds.is_some());
                    timed.then_some(Role::Time)
                }
                Role::Time | Role::Date => {
                    clocks.extend(stamps(column, |it| it.date.is_none()).then_some(column));
                    None
                }
                // A bare `id` is as often the row's own number.
                Role::Mmsi if vague("id") || vague("objectid") => sample.mostly(column, is_mmsi).then_some(role),
                Role::Lon | Role::Lat => fits(|it| it.coordinate().is_some()).then_some(role),
                Role::Point => sample.mostly(column, |it| it.point().is_some()).then_some(role),
                Role::ShipType if vague("type") => {
                    let is_type = |it: Cell| codes::ship_type(it).is_some_and(|code| code > 27);
                    let is_message = |it: Cell| it.number().is_none() || codes::is_ship(it) == Some(true);
                    let station = sample.mostly(column, is_message).then_some(Role::Station);
                    if sample.values(column).any(is_type) { Some(role) } else { station }
                }
                // Message types end at 27, and a serial number is none.
                Role::Station => sample.values(column).all(|it| it.number().is_none_or(|n| n <= 27.0)).then_some(role),
                _ => Some(role),
            };
            if let Some(role) = role {
                self.columns[role as usize].push(column);
            }
        }
        let at_midnight =
            |column| sample.values(column).filter_map(Stamp::of).all(|it| it.seconds.unwrap_or(0.0) == 0.0);
        if let (Some(&date), Some(&clock)) = (dates.first(), clocks.first())
            && self.column(Role::Time).is_none_or(at_midnight)
            && (!self.has(Role::Time) || !at_midnight(clock))
        {
            (self.columns[Role::Date as usize], self.columns[Role::Time as usize]) = (vec![date], vec![clock]);
        }
        // In a short file a serial number stays under 28 too, but it rises by one from row to row.
        if let Some(station) = self.column(Role::Station)
            && sample
                .values(station)
                .zip(sample.values(station).skip(1))
                .all(|(a, b)| a.number().is_some_and(|a| b.number() == Some(a + 1.0)))
            && sample.rows.len() > 1
        {
            self.columns[Role::Station as usize].clear();
        }
    }

    fn assign_as_answered(&mut self, sample: &Sample, answers: &Answers) -> Result<(), Doubt> {
        for (&role, name) in &answers.columns {
            let exact = sample.names.iter().position(|own| own == name);
            let loose = || sample.names.iter().position(|own| !normal(own).is_empty() && normal(own) == normal(name));
            let numbered = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&it| it < sample.names.len());
            self.columns[role as usize].clear();
            if name.is_empty() {
                continue;
            }
            let missing =
                || (format!("it has no column \"{name}\""), format!("name another with --column {role}=NAME"));
            let column = exact.or_else(loose).or_else(numbered).ok_or_else(missing)?;
            self.columns.iter_mut().for_each(|columns| columns.retain(|&own| own != column));
            self.columns[role as usize] = vec![column];
        }
        // A date named alone may have its time of day within it, or in a column that had no partner before.
        if let (None, Some(date)) = (self.column(Role::Time), self.column(Role::Date))
            && sample.values(date).filter_map(Stamp::of).any(|stamp| stamp.seconds.is_some())
        {
            self.columns.swap(Role::Time as usize, Role::Date as usize);
        }
        Ok(())
    }

    /// An MMSI, a time and a point can each be told by its looks, where only one column has them.
    fn assign_by_values(&mut self, sample: &Sample, answers: &Answers) {
        let is_time =
            |cell: Cell| Stamp::of(cell).is_some_and(|it| it.date.is_some() && it.seconds.is_some() && !it.serial);
        let on_side = |cell: Cell, sides: &[u8]| match cell {
            Cell::Text(text) => {
                cell.coordinate().is_some() && cell.number().is_none() && text.iter().any(|it| sides.contains(it))
            }
            _ => false,
        };
        let tests = [
            (Role::Mmsi, &is_mmsi as &dyn Fn(Cell) -> bool),
            (Role::Time, &is_time),
            (Role::Lon, &|cell| on_side(cell, b"EW")),
            (Role::Lat, &|cell| on_side(cell, b"NS")),
            (Role::Point, &|cell| cell.point().is_some()),
        ];
        for (role, test) in tests {
            if self.has(role) || answers.columns.contains_key(&role) || (role == Role::Point && self.has(Role::Lon)) {
                continue;
            }
            let free = |&column: &usize| self.candidates().all(|(taken, ..)| taken != column);
            let other_event = |column: usize| {
                let name = normal(&sample.names[column]);
                ["eta", "creat", "arriv", "depart", "insert", "export", "mother"].iter().any(|word| name.contains(word))
            };
            let columns = (0..sample.names.len()).filter(free).filter(|&column| !other_event(column));
            let found: Vec<usize> = columns.filter(|&it| sample.share(it, test).is_some_and(|it| it >= 0.8)).collect();
            if let [column] = found[..] {
                self.warnings.push(format!("{} was taken as the {} by its values", sample.title(column), noun(role)));
                self.columns[role as usize] = found;
            }
        }
        self.identity = match (self.column(Role::Mmsi), answers.mmsi) {
            (None, Some(mmsi)) => Identity::Assumed(mmsi),
            (Some(it), _)
                if sample.mostly(it, |cell| codes::embedded_mmsi(cell).is_some() && cell.number().is_none()) =>
            {
                Identity::Embedded
            }
            (Some(it), _) if sample.share(it, |cell| cell.number().is_none()).is_some_and(|share| share > 0.5) => {
                self.warnings.push(format!("{} has no MMSIs, so each vessel was given a number", sample.title(it)));
                Identity::Text
            }
            _ => Identity::Number,
        };
    }

    fn choose_units(&mut self, sample: &Sample, meanings: &[Option<Meaning>], answers: &Answers) {
        // AISHub's own form is as AIS sends it, and differs from its human form in having Unix times.
        let numeric = |role| self.column(role).is_some_and(|it| sample.mostly(it, |cell| cell.number().is_some()));
        let large = |it| sample.mostly(it, |cell| cell.number().is_some_and(|number| number.abs() > 181.0));
        let as_sent =
            self.publisher == Some("AISHub") && numeric(Role::Time) && self.column(Role::Lat).is_some_and(large);
        for role in Role::iter() {
            let named = self.column(role).and_then(|it| meanings[it]).filter(|it| it.role == role);
            let sent = match role {
                Role::Lon | Role::Lat if as_sent => Some(Unit::AisMinutes),
                Role::Sog | Role::Cog if as_sent => Some(Unit::Tenths),
                _ => None,
            };
            self.units[role as usize] = answers.units.get(&role).copied().or(named.and_then(|it| it.unit)).or(sent);
        }
    }

    pub fn preview(&self, sample: &Sample, (cause, flag): Doubt) -> Box<Preview> {
        let columns = sample.names.iter().enumerate().map(|(column, name)| {
            let role = Role::iter().find(|&role| self.column(role) == Some(column));
            let values = sample.rows.iter().take(8).map(|row| row.get(column).map_or(Cell::Empty, Value::cell));
            PreviewColumn {
                name: name.clone(),
                role: role.map(|role| role.to_string()),
                unit: role.and_then(|role| self.units[role as usize]).map(|unit| unit.to_string()),
                values: values.map(shown).collect(),
            }
        });
        Box::new(Preview { cause, flag, layout: sample.key(), columns: columns.collect(), ..Preview::default() })
    }

    /// What to ask if no date settles their order.
    pub fn date_question(&self, sample: &Sample) -> Box<Preview> {
        let example = self.column(Role::Date).or(self.column(Role::Time)).map(|it| sample.example(it));
        let cause = format!("no date in it tells day from month, as in \"{}\"", example.unwrap_or_default());
        self.preview(sample, (cause, "say which with --date-order day-first or --date-order month-first".into()))
    }
}

fn is_mmsi(cell: Cell) -> bool {
    cell.identifier().is_some_and(|number| (201_000_000..776_000_000).contains(&number))
}

fn noun(role: Role) -> &'static str {
    match role {
        Role::Mmsi => "MMSI",
        Role::Time | Role::Date => "time",
        Role::Lon => "longitude",
        Role::Lat => "latitude",
        Role::Sog => "speed",
        Role::Cog => "course",
        _ => "position",
    }
}
