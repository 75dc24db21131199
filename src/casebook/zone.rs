//! Waters where the analyst wants to hear less, or more.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::detect::Kind;
use crate::error::{Error, Result};
use crate::geo::geojson::{Feature, Layer, Shape};
use crate::geo::{LonLat, wrap_180};

/// The largest GeoJSON file of zones, in megabytes. It is parsed in memory, at many times its size.
const LARGEST_FILE_MB: u64 = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, strum::Display, strum::EnumString)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub enum ZoneRule {
    /// Hides the findings placed inside.
    #[default]
    Mute,
    /// Lists the findings that touch the zone at [`Zone::WATCH_FACTOR`] times the alarm rate.
    Watch,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    pub name: String,
    pub rule: ZoneRule,
    /// The kinds that the rule applies to. Empty means all.
    pub kinds: BTreeSet<Kind>,
    /// Outlines and holes alike, not closed: a position is inside an odd number of them.
    pub rings: Vec<Vec<LonLat>>,
}

impl Zone {
    pub const WATCH_FACTOR: f64 = 10.0;

    /// A zone for every kind of finding.
    pub fn new(name: impl Into<String>, rule: ZoneRule, outline: Vec<LonLat>) -> Self {
        Self { name: name.into(), rule, kinds: BTreeSet::new(), rings: vec![outline] }
    }

    pub fn concerns(&self, kind: Kind) -> bool {
        self.kinds.is_empty() || [Some(kind), kind.parent()].iter().flatten().any(|kind| self.kinds.contains(kind))
    }

    pub fn contains(&self, at: LonLat) -> bool {
        // Counts the sides due north of the position, which needs no special case at 180°.
        let north = |&(a, b): &(LonLat, LonLat)| {
            let from = wrap_180(a.lon - at.lon);
            let to = wrap_180(b.lon - at.lon);
            (from > 0.0) != (to > 0.0)
                && (to - from).abs() < 180.0
                && a.lat + (b.lat - a.lat) * from / (from - to) > at.lat
        };
        self.sides().filter(north).count() % 2 == 1
    }

    /// Whether a track begins in the zone or crosses its boundary.
    pub fn touches(&self, track: &[LonLat]) -> bool {
        let crosses = |leg: &[LonLat]| {
            let local = |at: LonLat| [wrap_180(at.lon - leg[0].lon), at.lat - leg[0].lat];
            let left =
                |a: [f64; 2], b: [f64; 2], c: [f64; 2]| (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
            let (p, q) = ([0.0; 2], local(leg[1]));
            self.sides().map(|(a, b)| (local(a), local(b))).any(|(a, b)| {
                (a[0] - b[0]).abs() < 180.0 && left(p, q, a) != left(p, q, b) && left(a, b, p) != left(a, b, q)
            })
        };
        track.first().is_some_and(|&first| self.contains(first)) || track.windows(2).any(crosses)
    }

    fn sides(&self) -> impl Iterator<Item = (LonLat, LonLat)> {
        self.rings.iter().flat_map(|ring| ring.iter().copied().zip(ring.iter().copied().cycle().skip(1)))
    }

    /// One zone for each feature that has polygons. The properties `name`, `rule` and `kinds` are used where present.
    pub fn read_geojson(path: &Path, rule: ZoneRule) -> Result<Vec<Self>> {
        let layer = Layer::read(path, LARGEST_FILE_MB, "zones")?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Self::from_layer(&layer, &name, rule).map_err(|cause| Error::file(path, cause))
    }

    fn from_layer(Layer { features, .. }: &Layer, name: &str, rule: ZoneRule) -> Result<Vec<Self>, String> {
        let mut zones = Vec::new();
        for feature in features {
            let unnamed = if features.len() == 1 { name.to_owned() } else { format!("{name} {}", feature.number) };
            zones.extend(Self::from_feature(feature, unnamed, rule).map_err(|cause| feature.locate(cause))?);
        }
        if zones.is_empty() {
            return Err("holds no polygons; a zone is an area, so buffer lines and points first".into());
        }
        Ok(zones)
    }

    fn from_feature(feature: &Feature, unnamed: String, rule: ZoneRule) -> Result<Option<Self>, String> {
        if !matches!(feature.geometry_type(), Some("Polygon" | "MultiPolygon" | "GeometryCollection")) {
            return Ok(None);
        }
        let polygons = feature.shapes()?.into_iter().filter_map(|shape| match shape {
            Shape::Polygon(rings) => Some(rings),
            Shape::Point(_) | Shape::Line(_) => None,
        });
        let rings = polygons.flatten().map(open_ring).collect::<Result<Vec<_>, _>>()?;
        let text = |key: &str| feature.property(key).and_then(Value::as_str).map(str::trim);
        let rule = text("rule")
            .map_or(Ok(rule), |rule| rule.parse().or(Err(format!("rule \"{rule}\" is not mute or watch"))))?;
        let listed = feature.property("kinds").and_then(Value::as_array).into_iter().flatten();
        let kinds = (listed.filter_map(Value::as_str))
            .chain(text("kinds").into_iter().flat_map(|kinds| kinds.split(',')))
            .map(|kind| kind.trim().parse().or(Err(format!("\"{kind}\" is not a kind of finding"))))
            .collect::<Result<_, _>>()?;
        let name = text("name").map_or(unnamed, str::to_owned);
        Ok((!rings.is_empty()).then_some(Self { name, rule, kinds, rings }))
    }
}

/// A ring without the corner that closes it.
fn open_ring(mut corners: Vec<LonLat>) -> Result<Vec<LonLat>, String> {
    if corners.first() == corners.last() {
        corners.pop();
    }
    if corners.len() < 3 { Err("an outline needs at least three corners".into()) } else { Ok(corners) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<Zone>, String> {
        Zone::from_layer(&Layer::parse(text)?, "file", ZoneRule::Mute)
    }

    #[test]
    fn a_zone_with_a_hole_spans_the_antimeridian() {
        let text = r#"{"type":"Feature","properties":{"Name":"Cable","rule":"Watch","kinds":"speed, silence"},
            "geometry":{"type":"Polygon","coordinates":[[[179,0],[-179,0],[-179,2],[179,2],[179,0]],
            [[179.5,0.5],[179.8,0.5],[179.8,1],[179.5,1]]]}}"#;
        let zone = parse(text).unwrap().remove(0);
        assert_eq!((zone.name.as_str(), zone.rule), ("Cable", ZoneRule::Watch));
        assert!(zone.concerns(Kind::Silence) && !zone.concerns(Kind::Course));
        let places = [(-179.5, 1.0), (179.2, 1.0), (179.6, 0.7), (0.0, 1.0), (178.0, 1.0), (179.2, -1.0)];
        assert_eq!(
            places.map(|(lon, lat)| zone.contains(LonLat::new(lon, lat))),
            [true, true, false, false, false, false]
        );
        assert!(zone.touches(&[LonLat::new(178.0, 1.5), LonLat::new(-178.0, 1.5)]));
        assert!(!zone.touches(&[LonLat::new(178.0, 3.0), LonLat::new(-178.0, 3.0)]));
        assert!(!zone.touches(&[LonLat::new(0.0, -1.0), LonLat::new(0.0, 3.0)]));
    }

    #[test]
    fn bad_zones_name_their_cause() {
        for (text, cause) in [
            ("", "not GeoJSON"),
            (r#"{"type":"LineString","coordinates":[[0,0],[1,1]]}"#, "no polygons"),
            (r#"{"type":"Polygon","coordinates":[[[500000,6000000],[1,1],[2,0]]]}"#, "EPSG:4326"),
            (r#"{"type":"Polygon","coordinates":[[[0,0],[1,1],[0,0]]]}"#, "three corners"),
        ] {
            assert!(parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
