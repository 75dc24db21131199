//! What a column's name says: its role, and perhaps a unit, a time zone or an order of dates.

use super::cell::plain;
use super::time::Zone;
use crate::ais::{DateOrder, Role, Unit};

/// Names without case, accents or punctuation, the surest first.
const NAMES: [(Role, &str); 22] = [
    (
        Role::Mmsi,
        "mmsi mmsinumber mmsinr mmsino userid ssvid maritimemobileserviceidentity vesselid shipid segid topic \
         trackid trajid trajectoryid objectid vessel ship id",
    ),
    (
        Role::Time,
        "timestamp basedatetime datetime msgtime timestampexternal time dateandtime epoch unixtime unixtimestamp ts t \
         utc dt tstamp reporttime messagetime timeoffix fixtime recordedat observedat lastseen receivedat received \
         rxtime tid tidspunkt zeit zeitstempel uhrzeit heure horodatage dateheure hora fechahora tijd aika",
    ),
    (Role::Date, "date day dato datum fecha"),
    (Role::Lon, "longitude lon lng long longitud laengde langengrad lengdegrad laengdegrad lengtegraad x"),
    (Role::Lat, "latitude lat latitud breitengrad breddegrad breedtegraad y"),
    (Role::Point, "geometry geom wkt wkb point thegeom position location"),
    (Role::Sog, "sog speedoverground speed groundspeed spd velocity fart geschwindigkeit vitesse velocidad snelheid"),
    (Role::Cog, "cog courseoverground course crs kurs route rumbo koers"),
    (Role::Heading, "heading trueheading hdg head"),
    (Role::Status, "navigationalstatus navigationstatus navstatus navstat status"),
    (Role::Name, "vesselname shipname name navn nom nombre schiffsname"),
    (Role::CallSign, "callsign"),
    (Role::Imo, "imo imonumber imonr imono"),
    (Role::ShipType, "shiptype vesseltype shipandcargotype typeofshipandcargo typeofship shiptypecode type"),
    (Role::Length, "length loa lengthoverall"),
    (Role::Width, "width beam breadth"),
    (Role::ToBow, "tobow dimensiontobow dimbow dimensiona dima sizea a"),
    (Role::ToStern, "tostern dimensiontostern dimstern dimensionb dimb sizeb b"),
    (Role::ToPort, "toport dimensiontoport dimport dimensionc dimc sizec c"),
    (Role::ToStarboard, "tostarboard dimensiontostarboard dimstarboard dimensiond dimd sized d"),
    (Role::Station, "typeofmobile mobiletype messageid messagetype msgtype messagenr msgid"),
    (Role::Derived, "derived"),
];

/// Words that may come before a name without changing it.
const FILLERS: [&str; 14] = [
    "vessel",
    "ship",
    "ais",
    "source",
    "position",
    "pos",
    "gps",
    "last",
    "current",
    "reported",
    "utc",
    "local",
    "properties",
    "decimal",
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Meaning {
    pub role: Role,
    /// Lower for a surer name.
    pub rank: usize,
    pub unit: Option<Unit>,
    pub zone: Option<Zone>,
    pub order: Option<DateOrder>,
    /// The name gives a unit or a zone that is not understood.
    pub unclear: bool,
}

/// Lower-case words without accents, split at punctuation and between a small letter and a capital.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in text.chars() {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        previous = c;
        match c.to_lowercase().next().unwrap_or(c) {
            'ä' | 'á' | 'à' | 'å' => spaced.push('a'),
            'é' | 'è' | 'ê' => spaced.push('e'),
            'ö' | 'ó' | 'ø' => spaced.push('o'),
            'æ' => spaced.push_str("ae"),
            c => spaced.push(if c.is_alphanumeric() { c } else { ' ' }),
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// A name without case, accents or punctuation.
pub fn normal(name: &str) -> String {
    words(&name.chars().map(plain).collect::<String>()).concat()
}

pub fn meaning(name: &str) -> Option<Meaning> {
    let name: String = name.chars().take(100).map(plain).collect();
    let (main, bracketed) = name.split_once(['(', '[']).unwrap_or((&name, ""));
    let words = words(main);
    let fillers = words.iter().take_while(|word| FILLERS.contains(&word.as_str())).count();
    let spans = (0..=fillers).flat_map(|start| (start + 1..=words.len()).rev().map(move |end| (start, end)));
    let mut readings = spans.filter_map(|(start, end)| {
        let known = words[start..end].concat();
        let (role, rank) =
            NAMES.iter().find_map(|(role, names)| Some((*role, names.split(' ').position(|name| name == known)?)))?;
        let rank = 2 * rank + usize::from(start > 0);
        let mut meaning = Meaning { role, rank, unit: None, zone: None, order: None, unclear: false };
        // Unknown words after a name make it another name, as in `speed_limit`. In brackets they only describe it.
        meaning.qualify(&words[end..].concat(), main).then_some(())?;
        let understood = meaning.qualify(&normal(bracketed), bracketed.trim_end_matches([')', ']', ' ']));
        meaning.unclear |= !understood && (role == Role::Sog || role == Role::Time);
        if words[..start].iter().any(|word| word == "local") && role == Role::Time {
            (meaning.unclear, meaning.rank) = (true, rank + 100);
        }
        Some(meaning)
    });
    // `vessel_length` is a length before it is a vessel.
    readings.next()
}

impl Meaning {
    /// Takes in what follows the name, given in normal form and as written. False if that means nothing here.
    fn qualify(&mut self, text: &str, written: &str) -> bool {
        if text.is_empty() {
            return true;
        }
        if matches!(self.role, Role::Time | Role::Date) {
            return self.qualify_time(text, written);
        }
        let unit = unit(self.role, text).filter(|unit| self.role.units().contains(unit));
        self.unit = unit.or(self.unit);
        unit.is_some()
    }

    fn qualify_time(&mut self, text: &str, written: &str) -> bool {
        const PLAIN: [&str; 14] = [
            "utc",
            "gmt",
            "z",
            "s",
            "sec",
            "seconds",
            "ms",
            "millis",
            "milliseconds",
            "us",
            "ns",
            "iso",
            "iso8601",
            "posutc",
        ];
        let upper = written.to_ascii_uppercase();
        let offset = ["UTC+", "UTC-", "GMT+", "GMT-"].iter().find_map(|mark| upper.find(mark));
        if let Some(at) = offset {
            self.zone = Zone::parse(&written[at..]);
            self.unclear |= self.zone.is_none();
        } else if PLAIN.contains(&text) || ["unix", "epoch", "yyyy", "hhmm"].iter().any(|word| text.starts_with(word)) {
        } else if text.starts_with("ddmm") || text.starts_with("mmdd") {
            self.order = Some(if text.starts_with('d') { DateOrder::DayFirst } else { DateOrder::MonthFirst });
        } else if matches!(text, "local" | "lt" | "localtime") {
            (self.unclear, self.rank) = (true, self.rank + 100);
        } else if let Some(zone) = Zone::parse(if written.contains('/') { written } else { text })
            .filter(|_| written.contains('/') || text.len() <= 4)
        {
            (self.zone, self.rank) = (Some(zone), self.rank + 50);
        } else {
            return false;
        }
        true
    }
}

fn unit(role: Role, text: &str) -> Option<Unit> {
    let text = text.strip_prefix("in").unwrap_or(text);
    let tenths = ["tenthsofa", "tenthsof", "tenths", "tenth", "x10", "01", "110", "10th", "deci", "10"];
    let in_tenths = |mark: &&str| {
        let rest = text.strip_prefix(mark).or(text.strip_suffix(mark));
        rest.is_some_and(|rest| rest.is_empty() || matches!(whole_unit(role, rest), Some(Unit::Knots | Unit::Degrees)))
    };
    whole_unit(role, text).or_else(|| tenths.iter().any(in_tenths).then_some(Unit::Tenths))
}

fn whole_unit(role: Role, text: &str) -> Option<Unit> {
    Some(match text {
        "kn" | "kt" | "kts" | "knot" | "knots" | "knop" | "knoten" | "noeuds" | "nudos" | "nmh" => Unit::Knots,
        "ms" | "mps" | "msec" | "ms1" | "metrespersecond" | "meterspersecond" => Unit::MetresPerSecond,
        "kmh" | "kph" | "kmph" | "kmhr" => Unit::KilometresPerHour,
        "mph" => Unit::MilesPerHour,
        "deg" | "degree" | "degrees" | "dd" | "decimal" | "decimaldegrees" | "wgs84" | "true" | "degtrue" => {
            Unit::Degrees
        }
        "rad" | "radians" => Unit::Radians,
        "e6" | "1e6" | "microdeg" | "microdegrees" => Unit::Microdegrees,
        "e7" | "1e7" => Unit::E7,
        "110000min" | "110000minute" | "110000minutes" => Unit::AisMinutes,
        "m" | "metres" | "meters" if role != Role::Sog => Unit::Metres,
        "ft" | "feet" => Unit::Feet,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_roles_and_units() {
        let cases = [
            ("# Timestamp", Role::Time, None),
            ("Base Date Time", Role::Time, None),
            ("date_time_utc", Role::Time, None),
            ("SOG (1/10 knot)", Role::Sog, Some(Unit::Tenths)),
            ("Speed, tenths of a knot", Role::Sog, Some(Unit::Tenths)),
            ("speed_kn_x10", Role::Sog, Some(Unit::Tenths)),
            ("Speed（m/s）", Role::Sog, Some(Unit::MetresPerSecond)),
            ("COG [0.1°]", Role::Cog, Some(Unit::Tenths)),
            ("latitudeE7", Role::Lat, Some(Unit::E7)),
            ("Längengrad", Role::Lon, None),
            ("vessel_length_ft", Role::Length, Some(Unit::Feet)),
            ("sourceMMSI", Role::Mmsi, None),
        ];
        for (name, role, unit) in cases {
            assert_eq!(meaning(name).map(|it| (it.role, it.unit, it.unclear)), Some((role, unit, false)), "{name}");
        }
        for name in ["speed_limit", "Longitude_1", "Mother_ship_MMSI", "ETA", "Cargo type", "UTC_year", ""] {
            assert_eq!(meaning(name), None, "{name}");
        }
    }

    #[test]
    fn a_unit_or_zone_that_is_not_understood_is_not_ignored() {
        for name in ["Speed (furlongs)", "SOG (0.1 m/s)", "Time (local)", "local_time", "Time (ship's)"] {
            assert!(meaning(name).unwrap().unclear, "{name}");
        }
        assert_eq!(meaning("Time (UTC+2)").unwrap().zone, Some(Zone::Fixed(7200)));
        assert_eq!(meaning("Date (MM/DD/YYYY)").unwrap().order, Some(DateOrder::MonthFirst));
    }
}
