//! Reads the GeoJSON (RFC 7946) that lanes and zones are drawn in.
//!
//! The `geojson` crate parses each geometry. The wrapping is read loosely, because hand-written files often leave out
//! `type` or `properties`, and one feature at a time, so that an error can name its feature.

use std::io::Read;
use std::path::Path;

use geojson::{GeometryValue, JsonObject, Position};
use serde::Deserialize;
use serde_json::Value;

use super::{LonLat, wrap_180};
use crate::error::{Error, Result};

/// How the names of WGS 84, ETRS89 and NAD83 end. They agree to about two metres.
const WGS_84_NAMES: [&str; 4] = ["CRS84", ":4326", ":4258", ":4269"];

/// The contents of one file.
pub struct Layer {
    pub features: Vec<Feature>,
    /// The coordinate system that the file names, if that is not WGS 84.
    pub foreign_crs: Option<String>,
}

pub struct Feature {
    /// Its place in the file, from 1.
    pub number: usize,
    properties: JsonObject,
    geometry: Value,
}

/// One part of a geometry.
#[derive(Debug, PartialEq)]
pub enum Shape {
    Point(LonLat),
    Line(Vec<LonLat>),
    /// The outline, then any holes.
    Polygon(Vec<Vec<LonLat>>),
}

impl Layer {
    /// Refuses a file of more than so many megabytes. `contents` names what it should hold, for that error.
    pub fn read(path: &Path, most_megabytes: u64, contents: &str) -> Result<Self> {
        let (mut bytes, limit) = (Vec::new(), most_megabytes << 20);
        let read = std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
        if read.map_err(|error| Error::file(path, error))? as u64 > limit {
            let cause = format!("is over {most_megabytes} MB, the limit for {contents}; simplify its shapes");
            return Err(Error::file(path, cause));
        }
        // A byte order mark overrules the encoding given here.
        Self::parse(&encoding_rs::UTF_8.decode(&bytes).0).map_err(|cause| Error::file(path, cause))
    }

    /// Takes a collection of features, one feature or a bare geometry.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut root: Value = serde_json::from_str(text).map_err(|error| format!("is not GeoJSON: {error}"))?;
        let crs = root["crs"]["properties"]["name"].as_str();
        let foreign_crs = crs.filter(|crs| !WGS_84_NAMES.iter().any(|name| crs.ends_with(name))).map(str::to_owned);
        let single = root["type"].as_str().map_or(root.get("geometry").is_some(), |kind| kind != "FeatureCollection");
        let features = match root.get_mut("features") {
            Some(Value::Array(features)) => std::mem::take(features),
            _ if single => vec![root],
            _ => return Err("is not GeoJSON: it has no list of features".into()),
        };
        Ok(Self { features: (1..).zip(features).map(Feature::new).collect(), foreign_crs })
    }
}

impl Feature {
    fn new((number, mut value): (usize, Value)) -> Self {
        let properties = value.get_mut("properties").and_then(Value::as_object_mut).map(std::mem::take);
        let mut geometry = value.get_mut("geometry").map(Value::take).unwrap_or(value);
        geometry.get_mut("coordinates").into_iter().for_each(drop_altitudes);
        Self { number, properties: properties.unwrap_or_default(), geometry }
    }

    /// A property under a name in any case. A GIS writes an empty field as null or as blank text, which count as none.
    pub fn property(&self, name: &str) -> Option<&Value> {
        let filled = |value: &&Value| !value.is_null() && value.as_str().is_none_or(|text| !text.trim().is_empty());
        self.properties.iter().filter(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value).find(filled)
    }

    /// The type of its geometry, such as `MultiPolygon`.
    pub fn geometry_type(&self) -> Option<&str> {
        self.geometry["type"].as_str()
    }

    /// The parts of its geometry. A null geometry has none.
    pub fn shapes(&self) -> Result<Vec<Shape>, String> {
        if self.geometry.is_null() {
            return Ok(Vec::new());
        }
        let kind = self.geometry_type().ok_or("it has no geometry type")?;
        let geometry = GeometryValue::deserialize(&self.geometry).map_err(|error| {
            format!("it is not a valid {kind}, in which each position is a pair of numbers: {error}")
        })?;
        shapes(&geometry)
    }

    /// Says which feature an error is in.
    pub fn locate(&self, cause: String) -> String {
        format!("feature {}: {cause}", self.number)
    }
}

/// Some programs write an unknown altitude as null, which the `geojson` crate refuses.
fn drop_altitudes(coordinates: &mut Value) {
    match coordinates {
        Value::Array(position) if position.first().is_some_and(Value::is_number) => position.truncate(2),
        Value::Array(list) => list.iter_mut().for_each(drop_altitudes),
        _ => {}
    }
}

fn shapes(geometry: &GeometryValue) -> Result<Vec<Shape>, String> {
    let positions = |line: &Vec<Position>| line.iter().map(lon_lat).collect::<Result<Vec<_>, _>>();
    let point = |position| lon_lat(position).map(Shape::Point);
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
            let parts = geometries.iter().map(|part| shapes(&part.value)).collect::<Result<Vec<_>, _>>()?;
            Ok(parts.into_iter().flatten().collect())
        }
    }
}

/// Longitudes may run on past 180°, as they do in a shape that crosses it.
fn lon_lat(position: &Position) -> Result<LonLat, String> {
    match *position.as_slice() {
        [lon, lat, ..] if lon.abs() <= 360.0 && lat.abs() <= 90.0 => Ok(LonLat::new(wrap_180(lon), lat)),
        [lon, lat, ..] => {
            Err(format!("{lon}, {lat} is not a longitude and a latitude in degrees; save it in WGS 84 (EPSG:4326)"))
        }
        _ => Err("a position is not a pair of numbers".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loosely_written_file_is_read_in_utf_16() {
        let text = r#"{"features": [{"properties": {"name": " ", "NAME": "Sund"}, "id": [], "geometry":
            {"type": "LineString", "bbox": null, "coordinates": [[181, 54, null], [12, 55, 0]]}}]}"#;
        let file = tempfile::NamedTempFile::new().unwrap();
        let bytes: Vec<_> = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        std::fs::write(&file, bytes).unwrap();
        let feature = Layer::read(file.path(), 1, "lanes").unwrap().features.remove(0);
        assert_eq!(feature.property("name"), Some(&"Sund".into()));
        assert_eq!(feature.shapes(), Ok(vec![Shape::Line(vec![LonLat::new(-179.0, 54.0), LonLat::new(12.0, 55.0)])]));
    }

    #[test]
    fn a_file_over_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, vec![b' '; (1 << 20) + 1]).unwrap();
        let error = Layer::read(file.path(), 1, "lanes").err().unwrap().to_string();
        assert!(error.contains("is over 1 MB, the limit for lanes"), "{error}");
    }
}
