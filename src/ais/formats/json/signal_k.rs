//! Signal K's deltas, which list values by their paths in SI units. Each moment of one becomes a flat record.

use serde::Deserialize;
use serde::de::Error as _;
use serde_json::Value;

use crate::ais::formats::records::{Flattener, Halt, Items, Record};

/// A column's name, the path that fills it, and where in that path's value to look. Path "" is the vessel itself.
const COLUMNS: [(&str, &str, &str); 20] = [
    ("longitude", "navigation.position", "/longitude"),
    ("latitude", "navigation.position", "/latitude"),
    ("sog (m/s)", "navigation.speedOverGround", ""),
    ("cog (rad)", "navigation.courseOverGroundTrue", ""),
    ("heading (rad)", "navigation.headingTrue", ""),
    ("status", "navigation.state", ""),
    ("name", "", "/name"),
    ("name", "name", ""),
    ("callsign", "", "/communication/callsignVhf"),
    ("callsign", "communication.callsignVhf", ""),
    ("imo", "", "/registrations/imo"),
    ("imo", "registrations.imo", ""),
    ("ship_type", "design.aisShipType", "/id"),
    ("length", "design.length", "/overall"),
    ("beam", "design.beam", ""),
    ("draught (m)", "design.draft", "/maximum"),
    ("draught (m)", "design.draft", "/current"),
    ("destination", "navigation.destination.commonName", ""),
    ("eta", "navigation.destination.eta", ""),
    (RATE_OF_TURN, "navigation.rateOfTurn", ""),
];
/// Signal K has radians a second.
const RATE_OF_TURN: &str = "rot (deg/min)";

#[derive(Deserialize)]
struct Delta {
    /// `vessels.urn:mrn:imo:mmsi:219000001`
    #[serde(default)]
    context: String,
    #[serde(default)]
    updates: Vec<Update>,
}

#[derive(Deserialize)]
struct Update {
    timestamp: Option<String>,
    #[serde(default)]
    values: Vec<PathValue>,
}

#[derive(Deserialize)]
struct PathValue {
    path: String,
    #[serde(default)]
    value: Value,
}

/// The time and the rest of a line of the server's log: `1711015207120;I;{...}`.
pub fn split_log_line(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let (time, rest) = line.split_at(line.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let json = rest.strip_prefix(b";").filter(|_| !time.is_empty())?.splitn(2, |&byte| byte == b';').nth(1)?;
    json.starts_with(b"{").then_some((time, json))
}

#[inline]
pub fn is_delta(json: &[u8]) -> bool {
    let first_key = json.get(1..).unwrap_or_default().trim_ascii_start();
    let has = |key: &[u8]| memchr::memmem::find(json, key).is_some();
    (first_key.starts_with(b"\"context\"") || first_key.starts_with(b"\"updates\""))
        && has(b"\"updates\"")
        && has(b"\"path\"")
}

/// `logged` is the time of an update that has none.
pub fn walk<F: FnMut(&Record) -> bool>(flat: &mut Flattener<F>, logged: &[u8], json: &[u8]) -> serde_json::Result<()> {
    let delta: Delta = serde_json::from_slice(json)?;
    let mmsi = delta.context.rsplit_once("mmsi:").map_or("", |(_, mmsi)| mmsi);
    for moment in delta.updates.chunk_by(|a, b| a.timestamp == b.timestamp) {
        let logged = Some(logged).filter(|time| time.iter().all(u8::is_ascii_digit)).unwrap_or_default();
        let time = moment[0].timestamp.as_ref().map_or(logged, String::as_bytes);
        record(flat, mmsi, time, moment).map_err(serde_json::Error::custom)?;
    }
    Ok(())
}

/// Every column is given, if only as empty, so that the first records show the whole layout.
fn record<F: FnMut(&Record) -> bool>(
    flat: &mut Flattener<F>,
    mmsi: &str,
    time: &[u8],
    moment: &[Update],
) -> Result<(), Halt> {
    let find = |path: &str, within: &str| {
        let values = moment.iter().flat_map(|update| &update.values);
        values.filter(|given| given.path == path).find_map(|given| given.value.pointer(within))
    };
    let mark = flat.begin_record(Items::Records);
    flat.add_named(b"mmsi", mmsi.as_bytes())?;
    flat.add_named(b"timestamp", time)?;
    for (name, path, within) in COLUMNS {
        let text = match find(path, within) {
            Some(Value::Number(rate)) if name == RATE_OF_TURN => {
                rate.as_f64().map(|rate| (60.0 * rate.to_degrees()).to_string()).unwrap_or_default()
            }
            Some(Value::Number(number)) => number.to_string(),
            Some(Value::String(text)) => text.clone(),
            _ => String::new(),
        };
        flat.add_named(name.as_bytes(), text.as_bytes())?;
    }
    flat.end_record(mark)
}
