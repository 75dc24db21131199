//! Nested values are named by their path, as in `currentVoyage.port.name`. The part before the last dot is the scope.

use super::headers::words;

/// Things other than the vessel, whose positions, names and times a record may also carry.
const OTHER_THINGS: &str = "port ports lastport nextport portcalls harbour harbor berth berths anchorage anchorages \
    terminal destination destinations dest origin departure arrival eta waypoint waypoints station stations receiver \
    receivers antenna satellite device crs bbox bounds owner operator manager builder flag country engine cargo wind \
    weather wave waves zone zones area region previous prev next predicted link links";
/// Objects that only wrap their parent's position or attributes.
const WRAPPERS: [&str; 10] = [
    "TrackPointExtension",
    "geometry",
    "properties",
    "attributes",
    "position",
    "location",
    "point",
    "coordinates",
    "geo",
    "extensions",
];
/// The scope of what a record inherits from the object that lists it.
pub const PARENT: &str = "parent";

/// The scope and the last key. A dot before a space or a digit is punctuation, as in `Nav. status` or `SOG (0.1 kn)`.
pub fn split(name: &str) -> (&str, &str) {
    let is_key = |key: &str| key.starts_with(|c: char| !c.is_whitespace() && !c.is_ascii_digit());
    let (scope, key) =
        name.rsplit_once('.').filter(|(scope, key)| is_key(key) && !scope.contains(['(', '['])).unwrap_or(("", name));
    // The parts of an ETA are the vessel's own: `Eta.Month` is one key.
    let (outer, object) = scope.rsplit_once('.').unwrap_or(("", scope));
    let is_part = || ["month", "day", "hour", "minute"].iter().any(|part| part.eq_ignore_ascii_case(key));
    if object.eq_ignore_ascii_case("eta") && is_part() {
        (outer, &name[scope.len() - object.len()..])
    } else {
        (scope, key)
    }
}

/// The objects around a value, the outermost first.
pub fn objects(name: &str) -> Vec<&str> {
    let is_own = |object: &&str| !object.is_empty() && !WRAPPERS.iter().any(|it| it.eq_ignore_ascii_case(object));
    split(name).0.split('.').filter(is_own).collect()
}

/// Whether an object of this name describes something other than the vessel.
pub fn is_other_thing(object: &str) -> bool {
    let words = words(object);
    // A `BaseStationReport` is a message with its own sender.
    words.last().is_some_and(|last| last != "report")
        && words.iter().any(|word| OTHER_THINGS.split(' ').any(|other| other == word))
}

/// Steps from the object of one value to that of another.
pub fn distance(a: &[&str], b: &[&str]) -> usize {
    a.len() + b.len() - 2 * a.iter().zip(b).take_while(|(a, b)| a == b).count()
}
