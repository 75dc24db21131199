//! What to keep of the traffic, and how to read files that do not say.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumCount, EnumIter, EnumString, IntoEnumIterator};

use super::{ShipClass, Vessel};
use crate::error::Preview;
use crate::geo::{Area, KNOT};

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ReadOptions {
    pub filters: Filters,
    /// For every file whose layout has no answers of its own.
    pub answers: Answers,
    /// Answers by [`Answers::key`].
    pub layouts: BTreeMap<String, Answers>,
}

impl ReadOptions {
    pub(super) fn kept_answers(&self, layout: &str, file: &Path) -> Option<&Answers> {
        self.layouts.get(&file_key(layout, file)).or(self.layouts.get(layout))
    }

    pub fn answers_for(&self, layout: &str, file: &Path) -> Answers {
        let mut answers = self.kept_answers(layout, file).unwrap_or(&self.answers).clone();
        answers.time_zone = answers.time_zone.or(self.answers.time_zone.clone());
        answers
    }
}

/// Applied while reading, so that memory follows what is kept.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Filters {
    pub area: Option<Area>,
    /// The first time kept.
    pub from: Option<f64>,
    /// The first time no longer kept.
    pub to: Option<f64>,
    /// Empty keeps every type.
    pub ship_types: Vec<ShipTypes>,
}

impl Filters {
    pub(super) fn keeps_type_of(&self, vessel: &Vessel) -> bool {
        self.ship_types.is_empty() || self.ship_types.iter().any(|types| types.contains(vessel))
    }
}

/// A class of ship, or a range of AIS ship types: `cargo`, `30`, `60-89`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum ShipTypes {
    Class(ShipClass),
    Codes(u8, u8),
}

impl ShipTypes {
    fn contains(self, vessel: &Vessel) -> bool {
        match self {
            Self::Class(class) => vessel.class() == class,
            Self::Codes(first, last) => (first..=last).contains(&vessel.ship_type.unwrap_or(0)),
        }
    }
}

impl FromStr for ShipTypes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_lowercase();
        let (first, last) = text.split_once('-').unwrap_or((&text, &text));
        match (text.parse(), first.parse(), last.parse()) {
            (Ok(class), ..) => Ok(Self::Class(class)),
            (_, Ok(first), Ok(last)) if first <= last && last <= 99 => Ok(Self::Codes(first, last)),
            _ => Err(format!("expected AIS types from 0 to 99, as in 30 or 60-89, or one of {}", names::<ShipClass>())),
        }
    }
}

impl fmt::Display for ShipTypes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Class(class) => class.fmt(out),
            Self::Codes(first, last) if first == last => first.fmt(out),
            Self::Codes(first, last) => write!(out, "{first}-{last}"),
        }
    }
}

/// Every spelling of a choice, for messages.
pub fn names<T: IntoEnumIterator + ToString>() -> String {
    T::iter().map(|choice| choice.to_string()).collect::<Vec<_>>().join(", ")
}

/// One of several shares of the vessels, written `K/N`. Every MMSI is in exactly one of the N.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    /// From 1 to `of`.
    number: u32,
    of: u32,
}

impl Part {
    pub fn count(self) -> usize {
        self.of as usize
    }

    pub fn contains(self, mmsi: u64) -> bool {
        // MMSIs end in 0 far more often than not, so they are mixed first.
        (mmsi.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) % u64::from(self.of) + 1 == u64::from(self.number)
    }
}

impl FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('/').map(|(number, of)| (number.parse(), of.parse())) {
            Some((Ok(number), Ok(of))) if (1..=of).contains(&number) => Ok(Self { number, of }),
            _ => Err("expected K/N with K from 1 to N, as in 3/8".into()),
        }
    }
}

/// What the analyst has said about a file. Whatever is left unsaid is read from the file itself.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Answers {
    /// A column's name, or its number from 1. An empty name means that no column has this role.
    pub columns: BTreeMap<Role, String>,
    pub units: BTreeMap<Role, Unit>,
    pub date_order: Option<DateOrder>,
    /// The zone of times that state none: `Europe/Oslo` or `+02:00`.
    pub time_zone: Option<String>,
    /// The encoding of text that is not Unicode: `windows-1251`.
    pub encoding: Option<String>,
    /// When an NMEA log without times began.
    pub log_start: Option<f64>,
    /// The vessel of a file that names none.
    pub mmsi: Option<u64>,
}

impl Answers {
    /// Most answers hold for every file of a layout, but an MMSI or a start holds for one file alone.
    pub fn key(&self, preview: &Preview) -> String {
        let is_particular = self.mmsi.is_some() || self.log_start.is_some();
        if is_particular { file_key(&preview.layout, &preview.path) } else { preview.layout.clone() }
    }
}

fn file_key(layout: &str, file: &Path) -> String {
    format!("{layout} {}", file.display())
}

/// What a column means.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Display, EnumIter, EnumString, EnumCount,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Role {
    Mmsi,
    /// Date and time, or the time of day beside a [`Self::Date`].
    Time,
    Date,
    Lon,
    Lat,
    /// Both coordinates, as a WKT or WKB point.
    Point,
    Sog,
    Cog,
    Heading,
    RateOfTurn,
    Status,
    Name,
    CallSign,
    Imo,
    ShipType,
    Length,
    Width,
    ToBow,
    ToStern,
    ToPort,
    ToStarboard,
    Draught,
    Destination,
    Eta,
    EtaMonth,
    EtaDay,
    EtaHour,
    EtaMinute,
    /// How the position was fixed: in words, or as AIS's second of the minute with its marks 61 to 63.
    FixedBy,
    /// Metres to which the position was rounded.
    Precision,
    /// The kind of station or message, which tells ships from buoys and shore stations.
    Station,
    /// Says `sog`, `cog` or both where `wakeline convert` derived them, so that they are not taken as reported.
    Derived,
    /// Message 27's flag for a position that is more than five seconds old.
    OldPosition,
    /// The latitude's hemisphere.
    NorthSouth,
    /// The longitude's hemisphere.
    EastWest,
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    /// The number that ties a row to its message in another table, which has the MMSI and the time.
    MessageKey,
}

impl Role {
    pub(super) const TIME_PARTS: [Self; 6] =
        [Self::Year, Self::Month, Self::Day, Self::Hour, Self::Minute, Self::Second];
    /// What describes the vessel, and not one fix.
    pub(super) const PARTICULARS: [Self; 13] = {
        use Role::*;
        [Name, CallSign, Imo, ShipType, Length, Width, ToBow, ToStern, ToPort, ToStarboard, Draught, Destination, Eta]
    };
    pub(super) const ETA_PARTS: [Self; 4] = [Self::EtaMonth, Self::EtaDay, Self::EtaHour, Self::EtaMinute];

    pub fn title(self) -> &'static str {
        match self {
            Self::Mmsi => "MMSI",
            Self::Time => "Time",
            Self::Date => "Date",
            Self::Lon => "Longitude",
            Self::Lat => "Latitude",
            Self::Point => "Point (WKT)",
            Self::Sog => "Speed",
            Self::Cog => "Course",
            Self::Heading => "Heading",
            Self::RateOfTurn => "Rate of turn",
            Self::Status => "Status",
            Self::Name => "Name",
            Self::CallSign => "Call sign",
            Self::Imo => "IMO number",
            Self::ShipType => "Ship type",
            Self::Length => "Length",
            Self::Width => "Width",
            Self::ToBow => "To bow",
            Self::ToStern => "To stern",
            Self::ToPort => "To port",
            Self::ToStarboard => "To starboard",
            Self::Draught => "Draught",
            Self::Destination => "Destination",
            Self::Eta => "ETA",
            Self::EtaMonth => "ETA month",
            Self::EtaDay => "ETA day",
            Self::EtaHour => "ETA hour",
            Self::EtaMinute => "ETA minute",
            Self::FixedBy => "How it was fixed",
            Self::Precision => "Precision (m)",
            Self::Station => "Message type",
            Self::Derived => "Derived values",
            Self::OldPosition => "Old position",
            Self::NorthSouth => "North or south",
            Self::EastWest => "East or west",
            Self::Year => "Year",
            Self::Month => "Month",
            Self::Day => "Day",
            Self::Hour => "Hour",
            Self::Minute => "Minute",
            Self::Second => "Second",
            Self::MessageKey => "Message key",
        }
    }

    /// The units that it may come in, the usual one first.
    pub fn units(self) -> &'static [Unit] {
        use Unit::*;
        match self {
            Self::Lon | Self::Lat => &[Degrees, AisMinutes, Microdegrees, E7, Radians, DegreesMinutes],
            Self::Point => &[LonLat, LatLon],
            Self::Sog => &[Knots, Tenths, MetresPerSecond, KilometresPerHour, MilesPerHour],
            Self::Cog | Self::Heading => &[Degrees, Tenths, Radians],
            Self::Length | Self::Width => &[Metres, Feet],
            Self::Draught => &[Metres, Tenths, Feet],
            Self::RateOfTurn => &[DegreesAMinute, AisIndicator],
            _ => &[],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Display, EnumIter, EnumString)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Unit {
    Degrees,
    Radians,
    /// Ten-thousandths of a minute of arc, as AIS sends positions.
    AisMinutes,
    Microdegrees,
    /// Ten-millionths of a degree.
    E7,
    /// Degrees and minutes run together, as in 5421.4 for 54°21.4'.
    DegreesMinutes,
    /// The order of a point's coordinates.
    LonLat,
    LatLon,
    Knots,
    /// Tenths of a knot, a degree or a metre.
    Tenths,
    #[serde(rename = "m/s")]
    #[strum(serialize = "m/s")]
    MetresPerSecond,
    #[serde(rename = "km/h")]
    #[strum(serialize = "km/h")]
    KilometresPerHour,
    #[serde(rename = "mph")]
    #[strum(serialize = "mph")]
    MilesPerHour,
    Metres,
    Feet,
    #[serde(rename = "deg/min")]
    #[strum(serialize = "deg/min")]
    DegreesAMinute,
    /// A rate of turn as AIS sends it, from -127 to 127.
    AisIndicator,
}

impl Unit {
    pub fn title(self) -> &'static str {
        match self {
            Self::Degrees => "Degrees",
            Self::Radians => "Radians",
            Self::AisMinutes => "1/10,000 minute",
            Self::Microdegrees => "Degrees × 1e6",
            Self::E7 => "Degrees × 1e7",
            Self::DegreesMinutes => "ddmm.mm",
            Self::LonLat => "Longitude first",
            Self::LatLon => "Latitude first",
            Self::Knots => "Knots",
            Self::Tenths => "Tenths",
            Self::MetresPerSecond => "m/s",
            Self::KilometresPerHour => "km/h",
            Self::MilesPerHour => "mph",
            Self::Metres => "Metres",
            Self::Feet => "Feet",
            Self::DegreesAMinute => "Degrees a minute",
            Self::AisIndicator => "As AIS sends it",
        }
    }

    /// How many of it make a degree, a knot or a metre. 1 where it is no multiple of those.
    pub(super) fn divisor(self) -> f64 {
        match self {
            Self::Degrees | Self::Knots | Self::Metres | Self::DegreesMinutes | Self::LonLat | Self::LatLon => 1.0,
            Self::DegreesAMinute | Self::AisIndicator => 1.0,
            Self::Radians => 1_f64.to_radians(),
            Self::AisMinutes => 600_000.0,
            Self::Microdegrees => 1e6,
            Self::E7 => 1e7,
            Self::Tenths => 10.0,
            Self::MetresPerSecond => KNOT,
            Self::KilometresPerHour => 1.852,
            Self::MilesPerHour => 1.852 / 1.609_344,
            Self::Feet => 1.0 / 0.3048,
        }
    }
}

/// How to read a date such as 01/02/2024.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, Display, EnumIter, EnumString)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[expect(clippy::enum_variant_names, reason = "they are the command line's words")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    /// Only two-digit years need this said.
    YearFirst,
}

pub fn parse_encoding(text: &str) -> Result<String, String> {
    let known = encoding_rs::Encoding::for_label_no_replacement(text.as_bytes());
    known.map(|_| text.to_owned()).ok_or_else(|| "expected a name such as windows-1251 or shift_jis".into())
}

/// `11.5,54.2,12.5,54.5`
pub fn parse_area(text: &str) -> Result<Area, String> {
    let sides: Result<Vec<f64>, _> = text.split(',').map(|side| side.trim().parse()).collect();
    let Ok(&[west, south, east, north]) = sides.as_deref() else {
        return Err("expected west, south, east and north, as in 11.5,54.2,12.5,54.5".into());
    };
    let area = Area { west, south, east, north };
    if !(area.west.abs() <= 180.0 && area.east.abs() <= 180.0) {
        Err("west and east must be from -180 to 180".into())
    } else if !(area.south.abs() <= 90.0 && area.north.abs() <= 90.0) {
        Err("south and north must be from -90 to 90".into())
    } else if area.south >= area.north || area.west == area.east {
        Err("the area is empty: south must be less than north, and west must differ from east".into())
    } else {
        Ok(area)
    }
}
