//! Waters where the analyst wants to hear less, or more: areas, and lines such as cables.

use std::collections::BTreeSet;

use crate::ais::ShipClass;
use crate::detect::Kind;
use crate::geo::{LonLat, NAUTICAL_MILE, Segment, Xy, wrap_180};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::Display, strum::EnumIter, strum::EnumString)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub enum ZoneRule {
    /// Hides the findings placed inside.
    #[default]
    Mute,
    /// Lists the findings that touch the zone at [`Zone::WATCH_FACTOR`] times the alarm rate.
    Watch,
    /// A cable or a pipeline: a ship that slows, stops, anchors or keeps crossing there is a finding.
    Protect,
    /// A ship that enters is a finding.
    Closed,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Zone {
    pub name: String,
    pub rule: ZoneRule,
    /// The kinds that are muted or watched. Empty means all.
    pub kinds: BTreeSet<Kind>,
    /// The classes of ship that it is closed to. Empty means all.
    pub classes: BTreeSet<ShipClass>,
    /// Outlines and holes alike, not closed: a position is inside an odd number of them.
    pub rings: Vec<Vec<LonLat>>,
    pub lines: Vec<Vec<LonLat>>,
    /// Metres from side to side of the corridor along each line.
    pub width: f64,
}

impl Zone {
    pub const WATCH_FACTOR: f64 = 10.0;
    /// A quarter of a mile on each side, which the Paris convention of 1884 has ships keep from a cable's buoys.
    pub const USUAL_WIDTH: f64 = 0.5 * NAUTICAL_MILE;
    pub const WIDTHS: std::ops::RangeInclusive<f64> = 1.0..=50_000.0;

    /// An area, for every kind of finding.
    pub fn new(name: impl Into<String>, rule: ZoneRule, outline: Vec<LonLat>) -> Self {
        let (kinds, classes, lines) = Default::default();
        Self { name: name.into(), rule, kinds, classes, rings: vec![outline], lines, width: Self::USUAL_WIDTH }
    }

    /// A protected line.
    pub fn cable(name: impl Into<String>, line: Vec<LonLat>) -> Self {
        Self { rings: Vec::new(), lines: vec![line], ..Self::new(name, ZoneRule::Protect, Vec::new()) }
    }

    /// Whether it makes findings of its own.
    pub fn raises_findings(&self) -> bool {
        matches!(self.rule, ZoneRule::Protect | ZoneRule::Closed)
    }

    pub fn concerns(&self, kind: Kind) -> bool {
        self.kinds.is_empty() || [Some(kind), kind.parent()].iter().flatten().any(|kind| self.kinds.contains(kind))
    }

    pub fn contains(&self, at: LonLat) -> bool {
        self.encloses(at) || self.is_along([at, at])
    }

    /// Whether a position is inside its area.
    pub(super) fn encloses(&self, at: LonLat) -> bool {
        // Counts the sides due north of the position, which needs no special case at 180°.
        let north = |&[a, b]: &[LonLat; 2]| {
            let from = wrap_180(a.lon - at.lon);
            let to = wrap_180(b.lon - at.lon);
            (from > 0.0) != (to > 0.0)
                && (to - from).abs() < 180.0
                && a.lat + (b.lat - a.lat) * from / (from - to) > at.lat
        };
        self.sides().filter(north).count() % 2 == 1
    }

    fn is_along(&self, leg: [LonLat; 2]) -> bool {
        self.line_legs().any(|line| metres_between(leg, line) <= 0.5 * self.width)
    }

    /// Whether a track begins in the zone or enters it.
    pub fn touches(&self, track: &[LonLat]) -> bool {
        let enters =
            |&leg: &[LonLat; 2]| self.is_along(leg) || self.sides().any(|side| metres_between(leg, side) == 0.0);
        track.first().is_some_and(|&first| self.contains(first)) || track.array_windows().any(enters)
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = [LonLat; 2]> {
        self.rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]))
    }

    pub(super) fn line_legs(&self) -> impl Iterator<Item = [LonLat; 2]> {
        self.lines.iter().flat_map(|line| line.array_windows().copied())
    }

    pub fn corners(&self) -> impl Iterator<Item = LonLat> {
        self.rings.iter().chain(&self.lines).flatten().copied()
    }
}

/// The least distance from a short leg to a line of any length, which runs straight in longitude and latitude.
pub(super) fn metres_between([from, to]: [LonLat; 2], [a, b]: [LonLat; 2]) -> f64 {
    let parallel = from.lat.to_radians().cos();
    let step = |from: LonLat, to: LonLat| {
        Xy::new(wrap_180(to.lon - from.lon) * parallel, to.lat - from.lat) * crate::geo::DEGREE
    };
    let start = step(from, a);
    Segment::new(Xy::default(), step(from, to)).distance_to(&Segment::new(start, start + step(a, b)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::casebook::ZoneDefaults;
    use crate::geo::geojson::Layer;

    fn parse(text: &str) -> Result<Vec<Zone>, String> {
        ZoneDefaults::default().zones(&Layer::parse(text)?, "file")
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
    fn a_line_is_a_protected_corridor_of_its_width() {
        let text = r#"{"properties":{"width_m":"2000"},"geometry":{"type":"LineString","coordinates":[[179.9,60],[-179.9,60]]}}"#;
        let zone = parse(text).unwrap().remove(0);
        assert_eq!((zone.rule, zone.width), (ZoneRule::Protect, 2000.0));
        let (middle, end) = (LonLat::new(180.0, 60.0), LonLat::new(-179.9, 60.0));
        let places = [
            middle.moved([0.0, 990.0]),
            middle.moved([0.0, -1010.0]),
            end.moved([990.0, 0.0]),
            end.moved([1010.0, 0.0]),
        ];
        assert_eq!(places.map(|at| zone.contains(at)), [true, false, true, false]);
        assert!(zone.touches(&[middle.moved([0.0, 9000.0]), middle.moved([0.0, -9000.0])]));
    }

    #[test]
    fn bad_zones_name_their_cause() {
        for (text, cause) in [
            ("", "not GeoJSON"),
            (r#"{"type":"Point","coordinates":[0,0]}"#, "no polygons or lines"),
            (r#"{"type":"LineString","coordinates":[[0,0]]}"#, "two positions"),
            (
                r#"{"properties":{"width_m":-5},"geometry":{"type":"LineString","coordinates":[[0,0],[1,1]]}}"#,
                "width_m is -5",
            ),
            (
                r#"{"properties":{"classes":"ships"},"geometry":{"type":"LineString","coordinates":[[0,0],[1,1]]}}"#,
                "class of ship",
            ),
            (r#"{"type":"Polygon","coordinates":[[[500000,6000000],[1,1],[2,0]]]}"#, "EPSG:4326"),
            (r#"{"type":"Polygon","coordinates":[[[0,0],[1,1],[0,0]]]}"#, "three corners"),
        ] {
            assert!(parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
