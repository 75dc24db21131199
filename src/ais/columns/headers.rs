//! What a column's name says: its role, and perhaps a unit, a time zone or an order of dates.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::cell::plain;
use super::scope;
use super::time::Zone;
use crate::ais::{DateOrder, Role, Unit};

/// Each name's role, and its place among that role's names.
static NAMES: LazyLock<FxHashMap<&str, (Role, usize)>> = LazyLock::new(|| {
    let (mut names, mut counts) = (FxHashMap::default(), FxHashMap::default());
    for (role, listed) in include_str!("names.txt").lines().filter_map(|line| line.split_once(": ")) {
        let Ok(role) = role.parse::<Role>() else { continue };
        for name in listed.split_whitespace() {
            let rank = counts.entry(role as usize).and_modify(|count| *count += 1).or_insert(0);
            names.insert(name, (role, *rank));
        }
    }
    names
});

/// Added to the rank of a time in a named zone, and twice to that of a local one, so that UTC comes first.
const NOT_UTC: usize = 1000;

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
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in text.chars() {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        previous = c;
        match c.to_lowercase().next().unwrap_or(c) {
            'ä' | 'á' | 'à' | 'å' | 'â' | 'ã' | 'ą' => spaced.push('a'),
            'é' | 'è' | 'ê' | 'ë' | 'ę' => spaced.push('e'),
            'í' | 'ì' | 'î' | 'ı' => spaced.push('i'),
            'ö' | 'ó' | 'ø' | 'ò' | 'ô' | 'õ' => spaced.push('o'),
            'ü' | 'ú' | 'ù' => spaced.push('u'),
            'ç' | 'ć' => spaced.push('c'),
            'ñ' | 'ń' => spaced.push('n'),
            'ł' => spaced.push('l'),
            'ś' => spaced.push('s'),
            'æ' => spaced.push_str("ae"),
            'œ' => spaced.push_str("oe"),
            'ώ' => spaced.push('ω'),
            'ό' => spaced.push('ο'),
            'ή' => spaced.push('η'),
            'ά' => spaced.push('α'),
            'ύ' => spaced.push('υ'),
            'ί' => spaced.push('ι'),
            'ς' => spaced.push('σ'),
            c => spaced.push(if c.is_alphanumeric() { c } else { ' ' }),
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// A name without case, accents or punctuation.
pub fn normal(name: &str) -> String {
    words(&name.chars().map(plain).collect::<String>()).concat()
}

/// A nested value's path means what its last key does, unless it has a meaning as a whole, as `ship.type` has.
pub fn meaning(name: &str) -> Option<Meaning> {
    let (scope, key) = scope::split(name);
    let nested = Some(key).filter(|_| !scope.is_empty()).and_then(plain_meaning);
    match (plain_meaning(name), nested) {
        (Some(whole), Some(key)) if whole.role == key.role && !whole.unclear && key.rank < whole.rank => Some(key),
        (whole, key) => whole.or(key),
    }
}

fn plain_meaning(name: &str) -> Option<Meaning> {
    let name: String = name.chars().take(100).map(plain).collect();
    let (main, bracketed) = name.split_once(['(', '[', '【']).unwrap_or((&name, ""));
    let words = words(main);
    let fillers = words.iter().take_while(|word| FILLERS.contains(&word.as_str())).count();
    let spans = (0..=fillers).flat_map(|start| (start + 1..=words.len()).rev().map(move |end| (start, end)));
    let mut readings = spans.filter_map(|(start, end)| {
        let known = words[start..end].concat();
        let (role, rank) = *NAMES.get(known.as_str())?;
        let rank = 2 * rank + usize::from(start > 0);
        let mut meaning = Meaning { role, rank, unit: None, zone: None, order: None, unclear: false };
        // Unknown words after a name make it another name, as in `speed_limit`. In brackets they only describe it.
        let rest = words[end..].concat();
        let is_repeated =
            NAMES.get(rest.as_str()).is_some_and(|it| it.0 == role) && known.is_ascii() != rest.is_ascii();
        (is_repeated || meaning.qualify(&rest, main)).then_some(())?;
        let understood = NAMES.get(normal(bracketed).as_str()).is_some_and(|it| it.0 == role && role == Role::Sog)
            || meaning.qualify(&normal(bracketed), bracketed.trim_end_matches([')', ']', ' ']));
        meaning.unclear |= !understood && (role == Role::Sog || role == Role::Time);
        if words[..start].iter().any(|word| word == "local") && role == Role::Time {
            (meaning.unclear, meaning.rank) = (true, rank + 2 * NOT_UTC);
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
        if Role::TIME_PARTS.contains(&self.role) || self.role == Role::Eta {
            return text == "utc";
        }
        if self.role == Role::Precision {
            return text == "m";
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
            (self.unclear, self.rank) = (true, self.rank + 2 * NOT_UTC);
        } else if let Some(zone) = Zone::parse(if written.contains('/') { written } else { text })
            .filter(|_| written.contains('/') || text.len() <= 4)
        {
            (self.zone, self.rank) = (Some(zone), self.rank + NOT_UTC);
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
        rest.is_some_and(|rest| {
            rest.is_empty() || matches!(whole_unit(role, rest), Some(Unit::Knots | Unit::Degrees | Unit::Metres))
        })
    };
    whole_unit(role, text).or_else(|| tenths.iter().any(in_tenths).then_some(Unit::Tenths))
}

fn whole_unit(role: Role, text: &str) -> Option<Unit> {
    Some(match text {
        "kn" | "kt" | "kts" | "knot" | "knots" | "knop" | "knoten" | "noeuds" | "nudos" | "nmh" | "nd" | "nds"
        | "nodi" | "nos" | "knob" | "knopen" | "solmua" | "wezly" | "уз" | "узлы" | "节" | "節" | "ノット" | "노트" => {
            Unit::Knots
        }
        "ms" | "mps" | "msec" | "ms1" | "metrespersecond" | "meterspersecond" => Unit::MetresPerSecond,
        "kmh" | "kph" | "kmph" | "kmhr" => Unit::KilometresPerHour,
        "mph" => Unit::MilesPerHour,
        "deg" | "degree" | "degrees" | "dd" | "decimal" | "decimaldegrees" | "wgs84" | "true" | "degtrue" | "grad"
        | "degres" | "grados" | "gradi" | "度" | "도" => Unit::Degrees,
        "rad" | "radians" => Unit::Radians,
        "e6" | "1e6" | "microdeg" | "microdegrees" => Unit::Microdegrees,
        "e7" | "1e7" => Unit::E7,
        "110000min" | "110000minute" | "110000minutes" => Unit::AisMinutes,
        "m" | "metres" | "meters" if role != Role::Sog => Unit::Metres,
        "dm" | "decimetres" | "decimeters" if role == Role::Draught => Unit::Tenths,
        "degmin" | "min" | "degpermin" | "degreesperminute" => Unit::DegreesAMinute,
        "raw" | "indicator" => Unit::AisIndicator,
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
        for name in ["speed_limit", "Longitude_1", "Mother_ship_MMSI", "ETD", "Cargo type", ""] {
            assert_eq!(meaning(name), None, "{name}");
        }
    }

    #[test]
    fn every_listed_name_is_in_normal_form_and_has_one_role() {
        for line in include_str!("names.txt").lines().filter(|line| !line.starts_with('#')) {
            let (role, names) = line.split_once(": ").unwrap();
            for name in names.split(' ') {
                assert_eq!(meaning(name).map(|it| it.role.to_string()).as_deref(), Some(role), "{name}");
            }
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
