//! Waters where the analyst wants to hear less, or more: areas, and lines such as cables.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::ais::ShipClass;
use crate::detect::Kind;
use crate::geo::{LonLat, NAUTICAL_MILE, Region};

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
    /// Shared by every copy of the zone, so that its index is built once.
    pub region: Arc<Region>,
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
        Self::of(name.into(), rule, Region::new(vec![vec![outline]], Vec::new()))
    }

    /// A protected line.
    pub fn cable(name: impl Into<String>, line: Vec<LonLat>) -> Self {
        Self::of(name.into(), ZoneRule::Protect, Region::new(Vec::new(), vec![line]))
    }

    fn of(name: String, rule: ZoneRule, region: Region) -> Self {
        let (kinds, classes) = Default::default();
        Self { name, rule, kinds, classes, region: Arc::new(region), width: Self::USUAL_WIDTH }
    }

    /// Whether it makes findings of its own.
    pub fn raises_findings(&self) -> bool {
        matches!(self.rule, ZoneRule::Protect | ZoneRule::Closed)
    }

    pub fn concerns(&self, kind: Kind) -> bool {
        self.kinds.is_empty() || [Some(kind), kind.parent()].iter().flatten().any(|kind| self.kinds.contains(kind))
    }

    /// Metres that it reaches to each side of its lines, if it has any.
    pub fn reach(&self) -> f64 {
        if self.region.lines().is_empty() { 0.0 } else { 0.5 * self.width }
    }

    pub fn contains(&self, at: LonLat) -> bool {
        self.region.encloses(at) || self.region.contact([at, at], self.reach()).is_along_line
    }

    /// Whether a track begins in the zone or enters it.
    pub fn touches(&self, track: &[LonLat]) -> bool {
        let enters = |&leg: &[LonLat; 2]| {
            let contact = self.region.contact(leg, self.reach());
            contact.is_along_line || contact.meets_side
        };
        track.first().is_some_and(|&first| self.contains(first)) || track.array_windows().any(enters)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::casebook::ZoneDefaults;
    use crate::jobs::Progress;

    /// The zones, and the warnings.
    fn read(text: &str, rule: Option<ZoneRule>) -> Result<(Vec<Zone>, Vec<String>), String> {
        let (file, progress) = (tempfile::NamedTempFile::new().unwrap(), Progress::default());
        std::fs::write(&file, text).unwrap();
        let zones = ZoneDefaults { rule, ..ZoneDefaults::default() }.read(file.path(), &progress);
        Ok((zones.map_err(|error| error.to_string())?, progress.take_warnings()))
    }

    fn parse(text: &str) -> Result<Vec<Zone>, String> {
        read(text, None).map(|(zones, _)| zones)
    }

    #[test]
    fn long_sides_are_read_as_they_were_meant_and_doubtful_ones_are_warned_of() {
        let round =
            |lat: i32, step| (-180..=180).step_by(step).map(|lon| format!("{lon} {lat}")).collect::<Vec<_>>().join(",");
        let places = [(0.5, 47.0), (179.5, 47.0), (-160.0, 47.0), (0.5, 75.0), (0.5, -75.0)];
        for (ring, inside, is_doubtful) in [
            ("-180 45, 180 45, 180 50, -180 50".to_owned(), "xxx..", false),
            ("-200 45, 200 45, 200 50, -200 50".into(), "xxx..", false),
            ("-100 40, 100 40, 100 50, -100 50".into(), "x....", true),
            ("-100 40, -100 50, 100 50, 100 40".into(), "x....", true),
            ("-100 40, 100 40, 0 60".into(), "x....", true),
            ("-170 40, 170 40, 170 50, -170 50".into(), "x.x..", true),
            ("170 40, -170 40, -170 50, 170 50".into(), ".x...", true),
            ("179 40, -179 40, -179 50, 179 50".into(), ".x...", false),
            ("179 40, 179 50, -179 50, -179 40".into(), ".x...", true),
            ("170 40, 210 40, 210 50, 170 50".into(), ".xx..", false),
            ("359 40, 1 40, 1 50, 359 50".into(), "x....", false),
            ("170 40, 180 40, -180 40, -150 40, -150 50, -180 50, 180 50, 170 50".into(), ".xx..", false),
            ("175 40, 180 40, -180 40, -180 50, 175 50".into(), ".x...", false),
            (round(60, 10) + ", 180 90, -180 90", "...x.", false),
            (round(-60, 10) + ", 180 -90, -180 -90", "....x", false),
            ("-180 60, 180 60, 180 90, -180 90".into(), "...x.", false),
            (round(60, 10), "...x.", false),
            (round(45, 10) + ", 180 50, -180 50", "xxx..", false),
            ("0 -60, 120 -60, -120 -60".into(), "....x", true),
        ] {
            let first = ring.split(',').next().unwrap();
            let (zones, warnings) = read(&format!("POLYGON (({ring}, {first}))"), None).unwrap();
            let found = places.map(|(lon, lat)| if zones[0].contains(LonLat::new(lon, lat)) { 'x' } else { '.' });
            assert_eq!((String::from_iter(found), warnings.len()), (inside.into(), is_doubtful.into()), "{ring}");
        }
    }

    #[test]
    fn bare_positions_are_an_area_if_they_close_or_the_rule_is_for_one() {
        let open = "lat,lon\n54,11\n54,12\n55,12\n";
        let closed = format!("{open}54,11\n");
        for (text, rule, is_area, warnings) in [
            (open, None, false, 1),
            (open, Some(ZoneRule::Closed), true, 0),
            (&closed, None, true, 0),
            (&closed, Some(ZoneRule::Protect), false, 0),
        ] {
            let (zones, said) = read(text, rule).unwrap();
            assert_eq!((zones[0].contains(LonLat::new(11.8, 54.2)), said.len()), (is_area, warnings), "{text}");
        }
    }

    #[test]
    fn a_property_of_the_wrong_type_is_refused_by_name() {
        for key in ["name", "rule", "width_m", "classes", "kinds"] {
            for value in ["[30]", "true", r#"{"a":"closed"}"#, r#"[["fishing"]]"#] {
                let line = r#"{"type":"LineString","coordinates":[[0,0],[1,1]]}"#;
                let error = parse(&format!(r#"{{"properties":{{"{key}":{value}}},"geometry":{line}}}"#)).unwrap_err();
                assert!(error.contains("feature 1") && error.contains(key), "{error}");
            }
        }
        assert!(parse("wkt;width_m\nLINESTRING (0 0, 1 1);1,000").unwrap_err().contains("thousands or a fraction"));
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
