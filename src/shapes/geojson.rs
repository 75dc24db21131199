//! GeoJSON (RFC 7946), as one document or with a feature on each line.
//!
//! The `geojson` crate parses each geometry. The wrapping is read loosely, because hand-written files often leave out
//! `type` or `properties`, and one feature at a time, so that an error can name its feature.

use geojson::{GeometryValue, Position};
use serde::Deserialize;
use serde_json::Value;

use super::crs::System;
use super::feature::printable;
use super::{Feature, Shape, shown};
use crate::ais::shared::Lenient;

/// Takes collections of features, lists of them, single features and bare geometries.
pub fn read(text: &str) -> Result<Vec<Feature>, String> {
    let (mut lenient, mut strict) = (Lenient::default(), Vec::new());
    // RFC 8142 puts a record separator before each feature.
    text.split('\u{1e}')
        .filter(|piece| !piece.is_empty())
        .chain([""])
        .for_each(|piece| lenient.rewrite(piece.as_bytes(), &mut strict));
    let mut features = Vec::new();
    for root in serde_json::Deserializer::from_slice(&strict).into_iter::<Value>() {
        let mut root = root.map_err(|error| format!("is not GeoJSON: {error}"))?;
        let system = system(&root)?.unwrap_or_default();
        let is_single =
            root["type"].as_str().map_or(root.get("geometry").is_some(), |kind| kind != "FeatureCollection");
        let is_collection = root.get("features").is_some();
        let items = match root.get_mut("features").map(Value::take).unwrap_or(root) {
            Value::Array(items) if is_collection || items.first().is_none_or(Value::is_object) => items,
            single if is_single => vec![single],
            _ => return Err("is not GeoJSON: it has no list of features".into()),
        };
        for item in items {
            let mut feature = Feature::new(format!("feature {}", features.len() + 1), Vec::new());
            fill(&mut feature, item, &system).map_err(|cause| feature.locate(cause))?;
            features.push(feature);
        }
    }
    Ok(features)
}

/// The `crs` of the specification of 2008, which GIS programs still write for anything but WGS 84.
fn system(object: &Value) -> Result<Option<System>, String> {
    let crs = &object["crs"];
    let name = [crs, &crs["properties"]["name"], &crs["properties"]["code"]]
        .into_iter()
        .find(|name| name.is_string() || name.is_number());
    match name {
        Some(Value::String(name)) => System::parse(name).map(Some),
        Some(code) => System::parse(&code.to_string()).map(Some),
        None if crs.is_null() => Ok(None),
        None => Err(format!("its crs {} names no system; save it in WGS 84 (EPSG:4326)", shown(crs))),
    }
}

fn fill(feature: &mut Feature, mut item: Value, outer: &System) -> Result<(), String> {
    match item.get_mut("properties").map(Value::take).unwrap_or_default() {
        Value::Object(properties) => feature.properties = properties,
        Value::Null => {}
        // As PHP writes an empty object.
        Value::Array(list) if list.is_empty() => {}
        other => return Err(format!("its properties are {}, but must be an object", shown(&other))),
    }
    let own = system(&item["geometry"])?.or(system(&item)?);
    let mut geometry = item.get_mut("geometry").map(Value::take).unwrap_or(item);
    if geometry.is_null() {
        return Ok(());
    }
    tidy_positions(&mut geometry);
    let kind = printable(geometry["type"].as_str().ok_or("it has no geometry type")?);
    let geometry = GeometryValue::deserialize(&geometry).map_err(|error| {
        format!(
            "it is not a valid {kind}, in which each position is a pair of numbers: {}",
            printable(&error.to_string())
        )
    })?;
    feature.shapes = shapes(&geometry, own.as_ref().unwrap_or(outer))?;
    Ok(())
}

/// Some programs write an unknown altitude as null, or numbers in quotes. The `geojson` crate refuses both.
fn tidy_positions(value: &mut Value) {
    match value {
        Value::Array(position) if position.first().is_some_and(|first| first.is_number() || first.is_string()) => {
            position.truncate(2);
            for coordinate in position {
                if let Some(number) = coordinate.as_str().and_then(|text| text.trim().parse::<f64>().ok()) {
                    *coordinate = number.into();
                }
            }
        }
        Value::Array(list) => list.iter_mut().for_each(tidy_positions),
        Value::Object(geometry) => {
            let parts = geometry.iter_mut().filter(|(key, _)| ["coordinates", "geometries"].contains(&key.as_str()));
            parts.for_each(|(_, part)| tidy_positions(part));
        }
        _ => {}
    }
}

fn shapes(geometry: &GeometryValue, system: &System) -> Result<Vec<Shape>, String> {
    let position = |position: &Position| match *position.as_slice() {
        [x, y, ..] => system.position([x, y]),
        _ => Err("a position is not a pair of numbers".into()),
    };
    let positions = |line: &Vec<Position>| line.iter().map(position).collect::<Result<Vec<_>, _>>();
    let point = |at| position(at).map(Shape::Point);
    let line = |line| positions(line).map(Shape::Line);
    let polygon = |rings: &Vec<_>| rings.iter().map(positions).collect::<Result<_, _>>().map(Shape::Polygon);
    match geometry {
        GeometryValue::Point { coordinates } => Ok(vec![point(coordinates)?]),
        GeometryValue::MultiPoint { coordinates } => coordinates.iter().map(point).collect(),
        GeometryValue::LineString { coordinates } => Ok(vec![line(coordinates)?]),
        GeometryValue::MultiLineString { coordinates } => coordinates.iter().map(line).collect(),
        GeometryValue::Polygon { coordinates } => Ok(vec![polygon(coordinates)?]),
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().map(polygon).collect(),
        GeometryValue::GeometryCollection { geometries } => {
            let parts = geometries.iter().map(|part| shapes(&part.value, system)).collect::<Result<Vec<_>, _>>()?;
            Ok(parts.concat())
        }
    }
}
