//! Which column is which, from names, sample values and the analyst's answers.

mod checks;
mod corrections;
mod identity;
mod links;
mod nesting;
mod positions;
mod sample;
mod times;

pub(super) use identity::Identity;
pub(super) use links::Link;
pub use links::{MessageIndex, key_column};
pub use sample::{Sample, find_header, is_header_or_report};
use strum::{EnumCount, IntoEnumIterator};

use super::codes::MessageKind;
use super::headers::{Meaning, meaning, normal};
use super::projection::Projection;
use super::time::Stamp;
use super::{Cell, TimeReader, Value, codes, scope, shown};
use crate::ais::{Answers, Precision, Role, Unit};
use crate::error::{Preview, PreviewColumn};

#[derive(Debug, Clone, Default)]
pub struct Layout {
    /// For each role, the columns that can fill it, the best first. A table uses the best alone, but JSON records
    /// differ in their keys.
    pub(super) columns: ByRole<Vec<usize>>,
    pub(super) units: ByRole<Option<Unit>>,
    pub(super) identity: Identity,
    /// Longitudes run from 0 to 360.
    pub(super) eastward: bool,
    /// What is written as the longitude is the latitude.
    pub(super) swapped: bool,
    pub(super) projection: Option<Projection>,
    /// Set where a message is spread over the rows of several tables.
    pub(super) link: Option<Link>,
    /// The grid that its positions were rounded to.
    pub(super) precision: Precision,
    /// The roles that describe a vessel and may have a value, which spares looking for the others in every row.
    pub(super) described_by: Vec<Role>,
    /// The roles whose column or unit the analyst gave, which no correction overrules.
    given: Given,
    /// Doubts about a unit, which the movement of the positions may yet settle.
    open_units: Vec<(Role, Doubt)>,
    is_live: bool,
    pub times: TimeReader,
    /// Set while the order of the dates is unknown: rows are then only searched for a date that settles it.
    pub probing: bool,
    pub publisher: Option<&'static str>,
    pub warnings: Vec<String>,
    /// Set where the table has vessels' particulars and no positions: what to ask if no other file has any.
    pub no_positions: Option<Box<Preview>>,
}

/// An array with a place for each role. A bare one of this length has no default.
#[derive(Debug, Clone)]
pub(super) struct ByRole<T>([T; Role::COUNT]);

impl<T: Default> Default for ByRole<T> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| T::default()))
    }
}

impl<T> std::ops::Deref for ByRole<T> {
    type Target = [T; Role::COUNT];

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> std::ops::DerefMut for ByRole<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Given {
    units: [bool; 3],
    axes: bool,
}

/// A cause, and the flag that settles it.
type Doubt = (String, String);

impl Layout {
    pub fn infer(sample: &Sample, answers: &Answers) -> Result<Self, Box<Preview>> {
        Self::infer_as(sample, answers, false)
    }

    /// For a feed, whose rows need no time and must have positions, and which cannot be searched for a telling date.
    pub fn infer_live(sample: &Sample, answers: &Answers) -> Result<Self, Box<Preview>> {
        let mut layout = Self::infer_as(sample, answers, true)?;
        if layout.probing {
            return Err(layout.date_question(sample));
        } else if !layout.has_time() {
            layout.warnings.push("it gives no times, so each report has the time of its arrival".into());
        }
        layout.no_positions.take().map_or(Ok(layout), Err)
    }

    fn infer_as(sample: &Sample, answers: &Answers, is_live: bool) -> Result<Self, Box<Preview>> {
        let (mut layout, meanings, mut doubts) = Self::assign(sample, answers);
        layout.is_live = is_live;
        layout.assign_identity(sample, answers);
        layout.assign_fixed_by(sample, answers);
        layout.described_by = super::row::DESCRIPTION.into_iter().filter(|&role| layout.has(role)).collect();
        layout.choose_units(sample, &meanings, answers);
        if doubts.is_empty() {
            doubts.extend(layout.check_complete(sample, &meanings));
        }
        // Nothing more need be said of a table that is not AIS at all.
        if layout.missing().len() < 3 {
            doubts.extend(layout.choose_coordinates(sample, answers));
            doubts.extend(layout.check_values(sample, &meanings, answers));
            doubts.extend(layout.choose_times(sample, &meanings, answers));
        }
        if doubts.is_empty() {
            return Ok(layout);
        }
        if layout.probing && sample.rows.len() < Sample::ROWS / 2 && layout.date_evidence(sample).in_doubt {
            doubts.push(layout.date_doubt(sample));
        }
        let question = layout.question(sample, doubts);
        let particulars = [Role::Name, Role::ShipType, Role::Imo].iter().any(|&role| layout.has(role));
        let moves = [Role::Lon, Role::Lat, Role::Point, Role::Sog, Role::Cog].iter().any(|&role| layout.has(role));
        if particulars && !moves && layout.has(Role::Mmsi) {
            Ok(Self { no_positions: Some(question), probing: false, ..layout })
        } else {
            Err(question)
        }
    }

    /// For records that wrap NMEA sentences: a layout that gives only their time. `None` if they give positions too.
    pub fn of_wrapper(sample: &Sample, answers: &Answers) -> Option<Result<Self, Box<Preview>>> {
        let (mut layout, meanings, mut doubts) = Self::assign(sample, answers);
        if layout.has(Role::Lat) || layout.has(Role::Point) {
            return None;
        }
        doubts.extend(layout.choose_times(sample, &meanings, answers));
        if layout.probing {
            doubts.push(layout.date_doubt(sample));
        }
        Some(if doubts.is_empty() { Ok(layout) } else { Err(layout.question(sample, doubts)) })
    }

    fn assign(sample: &Sample, answers: &Answers) -> (Self, Vec<Option<Meaning>>, Vec<Doubt>) {
        let meanings: Vec<_> = sample.names.iter().map(|name| meaning(name)).collect();
        let mut layout = Self { publisher: sample.publisher(), ..Self::default() };
        layout.assign_by_name(sample, &meanings);
        layout.keep_to_own_objects(sample);
        layout.assign_split_time(sample, &meanings);
        let doubts = layout.assign_as_answered(sample, answers);
        layout.assign_by_values(sample, answers);
        layout.assign_by_hint(sample, answers);
        layout.assign_hemispheres(sample, answers);
        (layout, meanings, doubts)
    }

    #[inline]
    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns[role as usize].first().copied()
    }

    /// Every column that can fill a role, with its place in the order of preference.
    pub fn candidates(&self) -> impl Iterator<Item = (usize, Role, usize)> {
        Role::iter().flat_map(|role| self.columns[role as usize].iter().enumerate().map(move |(n, &it)| (it, role, n)))
    }

    #[inline]
    pub(super) fn has(&self, role: Role) -> bool {
        !self.columns[role as usize].is_empty()
    }

    /// The columns without a role that belong to the vessel.
    fn free_columns(&self, sample: &Sample) -> Vec<usize> {
        let taken: Vec<usize> = self.candidates().map(|(column, ..)| column).collect();
        (0..sample.names.len()).filter(|it| !taken.contains(it) && !sample.is_of_other_thing(*it)).collect()
    }

    fn assign_by_name(&mut self, sample: &Sample, meanings: &[Option<Meaning>]) {
        let mut named: Vec<(usize, Meaning)> =
            meanings.iter().enumerate().filter_map(|(column, meaning)| Some((column, (*meaning)?))).collect();
        named.sort_by_key(|&(column, meaning)| (sample.values(column).next().is_none(), meaning.rank));
        for (column, Meaning { role, .. }) in named {
            let fits = |test: fn(Cell) -> bool| sample.share(column, test).is_none_or(|share| share >= 0.5);
            let key = normal(scope::split(&sample.names[column]).1);
            let role = match role {
                Role::Time | Role::Date => {
                    let is_dated = sample.mostly(column, |it| Stamp::of(it).is_some_and(|it| it.date.is_some()));
                    let is_timed = sample.values(column).filter_map(Stamp::of).any(|it| it.seconds.is_some());
                    (is_dated && is_timed).then_some(Role::Time)
                }
                // These count only together, and only where no column has the whole time.
                _ if Role::TIME_PARTS.contains(&role) => None,
                // A bare `id` is as often the row's own number.
                Role::Mmsi if key == "id" || key == "objectid" => sample.mostly(column, is_mmsi).then_some(role),
                // In several languages one word is both a coordinate and a ship's dimension.
                Role::Lon | Role::Lat if positions::is_dimension(&key, sample, column) => {
                    Some(if role == Role::Lon { Role::Length } else { Role::Width })
                }
                Role::Lon | Role::Lat => fits(|it| it.coordinate().is_some()).then_some(role),
                Role::Point => sample.mostly(column, |it| it.point().is_some()).then_some(role),
                Role::ShipType if key == "type" => {
                    let is_type = |it: Cell| codes::ship_type(it).is_some_and(|code| code > 27);
                    let is_message =
                        |it: Cell| it.number().is_none() || codes::message_kind(it).is_ship() == Some(true);
                    let station = sample.mostly(column, is_message).then_some(Role::Station);
                    if sample.values(column).any(is_type) { Some(role) } else { station }
                }
                Role::Station => holds_message_types(sample, column).then_some(role),
                Role::NorthSouth | Role::EastWest => None,
                _ => Some(role),
            };
            if let Some(role) = role {
                self.columns[role as usize].push(column);
            }
        }
    }

    fn assign_as_answered(&mut self, sample: &Sample, answers: &Answers) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        for (&role, name) in &answers.columns {
            let same = |own: &str| !normal(own).is_empty() && normal(own) == normal(name);
            let exact = sample.names.iter().position(|own| own == name);
            let loose = || sample.names.iter().position(|own| same(own));
            let nested = || sample.names.iter().position(|own| same(scope::split(own).1));
            let numbered = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&it| it < sample.names.len());
            self.columns[role as usize].clear();
            match exact.or_else(loose).or_else(nested).or_else(numbered) {
                _ if name.is_empty() => {}
                Some(column) => {
                    self.columns.iter_mut().for_each(|columns| columns.retain(|&own| own != column));
                    self.columns[role as usize] = vec![column];
                }
                None => doubts
                    .push((format!("it has no column \"{name}\""), format!("name another with --column {role}=NAME"))),
            }
        }
        self.reconcile_time_columns(sample, answers);
        doubts
    }

    /// An MMSI, a time and a point can each be told by its looks, where only one column has them.
    fn assign_by_values(&mut self, sample: &Sample, answers: &Answers) {
        let on_side = |cell: Cell, sides: &[u8]| match cell {
            Cell::Text(text) => {
                cell.coordinate().is_some() && cell.number().is_none() && text.iter().any(|it| sides.contains(it))
            }
            _ => false,
        };
        let tests = [
            (Role::Mmsi, &is_mmsi as &dyn Fn(Cell) -> bool),
            (Role::Time, &times::is_time),
            (Role::Lon, &|cell| on_side(cell, b"EW")),
            (Role::Lat, &|cell| on_side(cell, b"NS")),
            (Role::Point, &|cell| cell.point().is_some()),
        ];
        for (role, test) in tests {
            let has_other_form =
                (role == Role::Point && self.has(Role::Lon)) || (role == Role::Time && self.has_time());
            if self.has(role) || answers.columns.contains_key(&role) || has_other_form {
                continue;
            }
            let mut found = self.free_columns(sample);
            found.retain(|&it| !sample.names_other_event(it) && sample.share(it, test).is_some_and(|it| it >= 0.8));
            if role == Role::Time {
                times::narrow(&mut found, sample);
            }
            if let [column] = found[..] {
                self.warnings.push(format!("{} was taken as the {} by its values", sample.title(column), noun(role)));
                self.columns[role as usize] = found;
            }
        }
    }

    /// A vendor's own name for an IMO number or a status has that word in it, and the values bear it out.
    fn assign_by_hint(&mut self, sample: &Sample, answers: &Answers) {
        let is_imo: fn(Cell) -> bool = |cell| codes::imo(cell).is_some() || cell.number() == Some(0.0);
        let is_status: fn(Cell) -> bool = |cell| cell.number().is_none() && codes::status(cell).is_some();
        for (role, word, test) in [(Role::Imo, "imo", is_imo), (Role::Status, "stat", is_status)] {
            let mut found = self.free_columns(sample);
            found.retain(|&column| {
                let name = normal(&sample.names[column]);
                // Companies have IMO numbers too.
                let is_own = !["owner", "company", "manager", "operator"].iter().any(|other| name.contains(other));
                name.contains(word) && is_own && !sample.names_other_event(column) && sample.mostly(column, test)
            });
            if found.len() == 1 && !self.has(role) && !answers.columns.contains_key(&role) {
                self.columns[role as usize] = found;
            }
        }
    }

    /// The columns that are not read. A table uses only the best for each role, and records any that they have.
    pub fn unused(&self, sample: &Sample, are_records: bool) -> Vec<String> {
        let used: Vec<usize> =
            self.candidates().filter(|&(.., rank)| are_records || rank == 0).map(|(column, ..)| column).collect();
        let name = |column: usize| match sample.names[column].as_str() {
            "" => sample.values(column).next().map(|_| (column + 1).to_string()),
            name => Some(name.to_owned()),
        };
        (0..sample.names.len()).filter(|column| !used.contains(column)).filter_map(name).collect()
    }

    /// What the analyst needs to see of a table that was read, to give its other columns a meaning.
    pub fn preview(&self, sample: &Sample) -> Preview {
        Preview {
            cause: "some of its columns were not used".into(),
            flag: String::new(),
            ..*self.question(sample, Vec::new())
        }
    }

    /// AIS's time stamp is a second of the minute, and beyond 60 says how the position was fixed.
    fn assign_fixed_by(&mut self, sample: &Sample, answers: &Answers) {
        const NAMES: [&str; 6] = ["timestamp", "second", "utcsecond", "utcseconds", "utcsec", "timestampsecond"];
        let mut stamps = self.free_columns(sample);
        stamps.retain(|&column| {
            NAMES.contains(&normal(scope::split(&sample.names[column]).1).as_str())
                && sample.share(column, |cell| cell.identifier().is_some_and(|second| second < 64)) == Some(1.0)
        });
        // A base station's clock has a second too, in fewer rows.
        stamps.sort_by_key(|&column| std::cmp::Reverse(sample.values(column).count()));
        if !answers.columns.contains_key(&Role::FixedBy) {
            self.columns[Role::FixedBy as usize].extend(stamps);
        }
    }

    /// For records, any of which may bring a key that the sample did not have.
    pub fn expect_any_particular(&mut self) {
        self.described_by = super::row::DESCRIPTION.into();
    }

    fn choose_units(&mut self, sample: &Sample, meanings: &[Option<Meaning>], answers: &Answers) {
        let mostly = |role, test: fn(f64) -> bool| {
            self.column(role).is_some_and(|it| sample.mostly(it, |cell| cell.number().is_some_and(test)))
        };
        // AISHub's own form is as AIS sends it, and differs from its human form in having Unix times.
        let as_sent = self.publisher == Some("AISHub")
            && mostly(Role::Time, |_| true)
            && mostly(Role::Lat, |number| number.abs() > 181.0);
        let speeds = || self.column(Role::Sog).into_iter().flat_map(|it| sample.values(it)).filter_map(Cell::number);
        let in_tenths = self.publisher == Some("MarineTraffic") && speeds().all(|speed| speed.fract() == 0.0);
        for role in Role::iter() {
            let named = self.column(role).and_then(|it| meanings[it]).filter(|it| it.role == role);
            let published = match role {
                Role::Lon | Role::Lat if as_sent => Some(Unit::AisMinutes),
                Role::Sog | Role::Cog | Role::Draught if as_sent => Some(Unit::Tenths),
                Role::Sog if in_tenths => Some(Unit::Tenths),
                Role::Draught | Role::RateOfTurn => self.customary_unit(sample, role),
                _ => None,
            };
            let given = answers.units.get(&role).copied();
            self.units[role as usize] = given.or(named.and_then(|it| it.unit)).or(published);
        }
        self.given = Given {
            units: super::motion::MOTION.map(|role| answers.units.contains_key(&role)),
            axes: [Role::Lon, Role::Lat].iter().any(|role| answers.columns.contains_key(role))
                || answers.units.contains_key(&Role::Point),
        };
    }

    /// One question for these doubts and for any unit that is still open.
    fn question(&self, sample: &Sample, mut doubts: Vec<Doubt>) -> Box<Preview> {
        doubts.extend(self.open_units.iter().map(|(_, doubt)| doubt.clone()));
        let (causes, flags): (Vec<String>, Vec<String>) = doubts.into_iter().unzip();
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
        let (cause, flag) = (causes.join("; also, "), flags.join("; "));
        Box::new(Preview { cause, flag, layout: sample.key(), columns: columns.collect(), ..Preview::default() })
    }

    /// What to ask if no date settles their order.
    pub fn date_question(&self, sample: &Sample) -> Box<Preview> {
        self.question(sample, vec![self.date_doubt(sample)])
    }
}

/// Message types end at 27 and most are reports, whereas serial numbers rise by one from row to row.
fn holds_message_types(sample: &Sample, column: usize) -> bool {
    let numbers: Vec<f64> = sample.values(column).filter_map(Cell::number).collect();
    let is_serial = numbers.len() > 1 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let reports = numbers.iter().filter(|&&it| codes::message_kind(Cell::Number(it)) != MessageKind::NoPosition);
    !is_serial && numbers.iter().all(|&number| number <= 27.0) && 10 * reports.count() >= numbers.len()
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
        Role::Heading => "heading",
        _ => "position",
    }
}

fn unit_flag(role: Role) -> String {
    let units: Vec<String> = role.units().iter().map(Unit::to_string).collect();
    format!("give the {}'s unit with --unit {role}=UNIT, one of {}", noun(role), units.join(", "))
}
