//! Quantities as a mariner writes them, shared by reasons, reports and both faces.

use std::borrow::Cow;

use chrono::DateTime;

use crate::geo::{LonLat, NAUTICAL_MILE, landmark, wrap_360};

/// What begins a formula in a spreadsheet.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// `1,234,567`
pub fn count(n: usize) -> String {
    let digits = n.to_string();
    let mut text = String::new();
    for (i, digit) in digits.chars().enumerate() {
        if i > 0 && (digits.len() - i).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 vessel`, `2,000 vessels`
pub fn counted(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(n), if n == 1 { "" } else { "s" })
}

/// `10 s`, `24 min`, `3 h 05 min`, `4 days`
pub fn duration(seconds: f64) -> String {
    let minutes = (seconds / 60.0).round() as i64;
    match seconds {
        s if s < 89.5 => format!("{s:.0} s"),
        _ if minutes < 120 => format!("{minutes} min"),
        _ if minutes < 48 * 60 => format!("{} h {:02} min", minutes / 60, minutes % 60),
        s => format!("{:.0} days", s / 86_400.0),
    }
}

/// `+5 min` and `+20 h`, without the sign.
pub fn lead_time(seconds: f64) -> String {
    if seconds >= 3600.0 && seconds % 3600.0 == 0.0 {
        format!("{} h", seconds / 3600.0)
    } else {
        format!("{:.0} min", seconds / 60.0)
    }
}

/// `350 m`, `1.6 NM`, `1,200 NM`
pub fn distance(metres: f64) -> String {
    if metres < 0.5 * NAUTICAL_MILE {
        format!("{:.0} m", if metres < 100.0 { metres } else { (metres / 10.0).round() * 10.0 })
    } else if metres < 99.95 * NAUTICAL_MILE {
        format!("{:.1} NM", metres / NAUTICAL_MILE)
    } else {
        format!("{} NM", count((metres / NAUTICAL_MILE).round() as usize))
    }
}

/// `045°`
pub fn course(degrees: f32) -> String {
    format!("{:03.0}°", wrap_360(degrees.round().into()).abs())
}

pub fn capitalised(text: impl ToString) -> String {
    let text = text.to_string();
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `54°21.4'N 011°58.2'E`
pub fn position(at: LonLat) -> String {
    let part = |degrees: f64, width: usize, signs: [char; 2]| {
        let tenths = (degrees.abs() * 600.0).round() as u32;
        let minutes = f64::from(tenths % 600) / 10.0;
        format!("{:0width$}°{minutes:04.1}'{}", tenths / 600, signs[usize::from(degrees < 0.0)])
    };
    format!("{} {}", part(at.lat, 2, ['N', 'S']), part(at.lon, 3, ['E', 'W']))
}

/// `14 NM west of Ouessant`, `near Suez`, or from far off `310 NM north-west of Brest, France`
pub fn place(at: LonLat) -> String {
    const POINTS: [&str; 8] =
        ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
    /// From so many nautical miles the town's country is not obvious.
    const FAR_NM: usize = 100;
    let Some(town) = (at.lon + at.lat).is_finite().then(|| landmark(at)).flatten() else { return String::new() };
    let point = POINTS[(wrap_360(town.at.bearing(at)) / 45.0).round() as usize % POINTS.len()];
    match (town.at.distance(at) / NAUTICAL_MILE).round() as usize {
        0 => format!("near {}", town.name),
        miles @ ..FAR_NM => format!("{miles} NM {point} of {}", town.name),
        miles => format!("{} NM {point} of {}, {}", count(miles), town.name, town.country),
    }
}

/// Unix seconds in a `strftime` pattern, in UTC.
pub fn time_as(time: f64, pattern: &str) -> String {
    DateTime::from_timestamp_millis((time * 1000.0).round() as i64)
        .map_or_else(String::new, |time| time.format(pattern).to_string())
}

/// `2020-12-01 14:05`
pub fn time(time: f64) -> String {
    time_as(time, "%Y-%m-%d %H:%M")
}

/// `2024-03-21 00:00 to 23:59`, or with both dates.
pub fn period(start: f64, end: f64) -> String {
    let same_day = time_as(start, "%F") == time_as(end, "%F");
    format!("{} to {}", time(start), if same_day { time_as(end, "%H:%M") } else { time(end) })
}

/// `2020-12-01T14:05:09Z`, with milliseconds only where there are some.
pub fn iso_time(time: f64) -> String {
    time_as(time, "%Y-%m-%dT%H:%M:%S%.fZ")
}

/// Text as a CSV cell that no spreadsheet takes for a formula. The `csv` writer still does the quoting.
///
/// An apostrophe goes before whatever would begin one: at the start, and wherever a spreadsheet that expects semicolons
/// or tabs would begin another cell.
pub fn inert(text: &str) -> Cow<'_, str> {
    if !text.contains(FORMULA_SIGNS) {
        return text.into();
    }
    let (mut safe, mut at_start) = (String::new(), true);
    for character in text.chars() {
        if at_start && FORMULA_SIGNS.contains(&character) {
            safe.push('\'');
        }
        safe.push(character);
        at_start = is_cell_start(at_start, character);
    }
    safe.into()
}

/// Text as it was before [`inert`].
pub fn without_inert_marks(text: &str) -> String {
    let (mut plain, mut at_start) = (String::new(), true);
    for (at, character) in text.char_indices() {
        let is_mark = at_start && character == '\'' && text[at + 1..].starts_with(FORMULA_SIGNS);
        if !is_mark {
            plain.push(character);
        }
        at_start = is_cell_start(at_start, character);
    }
    plain
}

/// Whether a spreadsheet may take what follows a character for the start of a cell.
fn is_cell_start(was_start: bool, character: char) -> bool {
    matches!(character, ';' | '\t' | '\r' | '\n') || was_start && (character.is_whitespace() || character == '"')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_read_as_on_a_bridge() {
        assert_eq!(counted(1_234_567, "report"), "1,234,567 reports");
        assert_eq!([10.0, 1440.0, 11_100.0].map(duration), ["10 s", "24 min", "3 h 05 min"]);
        assert_eq!([347.0, 2963.0].map(distance), ["350 m", "1.6 NM"]);
        assert_eq!(position(LonLat::new(-11.97, 54.99999)), "55°00.0'N 011°58.2'W");
        assert_eq!([0.0, 1.5].map(iso_time), ["1970-01-01T00:00:00Z", "1970-01-01T00:00:01.500Z"]);
    }

    #[test]
    fn a_place_is_given_from_a_village_nearby_and_from_a_larger_town_far_off() {
        // Ouessant is at 48.460 N, 5.086 W, where a minute of longitude is 0.663 NM.
        assert_eq!(place(LonLat::new(-5.086 - 14.0 / 0.663 / 60.0, 48.46)), "14 NM west of Ouessant");
        assert_eq!(place(LonLat::new(-5.087, 48.461)), "near Ouessant");
        assert_eq!(place(LonLat::new(-10.0, 47.8)), "194 NM south-west of Isles of Scilly, United Kingdom");
        assert!(place(LonLat::new(180.0, -16.0)).contains(" NM ") && place(LonLat::new(f64::NAN, 0.0)).is_empty());
    }
}
