//! Logbooks as CSV and GeoJSON: a row for each entry and each dealing.

use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::entry::decimals;
use super::geojson::{collection, cut_at_180};
use super::table;
use crate::ais::Span;
use crate::error::Result;
use crate::geo::{LonLat, NAUTICAL_MILE};
use crate::logbook::{Activity, VesselLog};
use crate::words;

const COLUMNS: [&str; 22] = [
    "mmsi",
    "role",
    "activity",
    "start",
    "end",
    "lon",
    "lat",
    "place",
    "other_mmsi",
    "other_name",
    "name",
    "imo",
    "ship",
    "role_from",
    "behaves_as",
    "harbour",
    "from",
    "to",
    "miles",
    "draught_m",
    "destination",
    "heard",
];
/// Vessels whose rows are written together on one thread.
const VESSELS_A_TASK: usize = 256;

struct Row {
    span: Span,
    at: LonLat,
    /// The vessel kept to one spot, or where it went is unknown.
    is_point: bool,
    values: [Value; COLUMNS.len()],
}

/// Entries before the dealings that begin with them, all cut to a span.
fn rows(log: &VesselLog, within: Span) -> Vec<Row> {
    let (calls, identification) = (log.calls(), log.identification);
    let entries = log.entries.iter().map(|entry| (entry.span, entry, None));
    let dealings = log
        .dealings
        .iter()
        .filter_map(|dealing| Some((dealing.span, log.entry_at(dealing.span.start)?, Some(dealing))));
    let mut all: Vec<_> = entries.chain(dealings).filter(|(span, ..)| span.overlaps(within)).collect();
    all.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
    let row = |(whole, entry, dealing): (Span, &crate::logbook::Entry, Option<&crate::logbook::Dealing>)| {
        let (span, at) = (whole.shared_with(within), dealing.map_or(entry.at, |dealing| dealing.at));
        let next_call = calls.partition_point(|call| call.span.end <= whole.start && call.span.start < whole.start);
        let call = calls.get(next_call).filter(|call| call.span.start <= whole.start);
        let [from, to] = match call {
            Some(_) => [None; 2],
            None => [next_call.checked_sub(1), Some(next_call)].map(|index| Some(calls.get(index?)?.harbour)),
        };
        let (earlier, latest) = (log.earlier.iter().map(|(vessel, _)| vessel), &log.vessel);
        let vessel = earlier.into_iter().find(|vessel| vessel.mmsi == entry.mmsi).unwrap_or(latest).as_at(span.end);
        let is_under_way = dealing.is_some() && !entry.activity.is_at_rest();
        let values = [
            json!(entry.mmsi),
            json!(identification.role.to_string()),
            json!(dealing.map_or_else(|| entry.activity.to_string(), |dealing| dealing.kind.to_string())),
            json!(words::iso_time(span.start)),
            json!(words::iso_time(span.end)),
            json!(decimals(at.lon, 6)),
            json!(decimals(at.lat, 6)),
            json!(if is_under_way { words::place(at) } else { entry.place.clone() }),
            json!(dealing.map(|dealing| dealing.other.mmsi)),
            json!(dealing.map(|dealing| &dealing.other_label)),
            json!(vessel.name),
            json!(vessel.imo),
            json!(vessel.ship),
            json!(identification.source.to_string()),
            json!(identification.behaves_as.map(|role| role.to_string())),
            json!(call.map(|call| call.harbour)),
            json!(from),
            json!(to),
            json!(dealing.is_none().then(|| decimals(entry.metres / NAUTICAL_MILE, 1))),
            json!(vessel.draught.map(|metres| decimals(metres.into(), 1))),
            json!(vessel.destination),
            json!(decimals(log.share_heard(), 2)),
        ];
        Row { span, at, is_point: entry.activity.is_at_rest() || entry.activity == Activity::NotHeard, values }
    };
    all.into_iter().map(row).collect()
}

pub fn logbook_csv(logs: &[&VesselLog], within: Span) -> Result<Vec<u8>> {
    let of_some =
        |logs: &[&VesselLog]| table::rows(logs.iter().flat_map(|log| rows(log, within)).map(|row| row.values));
    let pieces = logs.par_chunks(VESSELS_A_TASK).map(of_some).collect::<Result<Vec<_>>>()?;
    Ok([vec![table::rows([COLUMNS.map(Value::from)])?], pieces].concat().concat())
}

pub fn logbook_geojson(logs: &[&VesselLog], within: Span) -> Vec<u8> {
    let features = logs.par_iter().flat_map_iter(|log| {
        rows(log, within).into_iter().map(|Row { span, at, is_point, values }| {
            let track = log.track_during(span).iter().map(|report| report.at);
            let lines = if is_point { cut_at_180([at].into_iter()) } else { cut_at_180(track) };
            let properties: Map<String, Value> = COLUMNS.into_iter().map(String::from).zip(values).collect();
            let geometry = json!({ "type": "MultiLineString", "coordinates": lines });
            json!({ "type": "Feature", "properties": properties, "geometry": geometry }).to_string()
        })
    });
    collection(features.collect())
}
