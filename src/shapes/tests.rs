//! Every file here is made up. Those in `tests/fixtures/shapes` are from `scripts/make_shape_fixtures.py`.

use proptest::prelude::*;

use super::crs::System;
use super::*;
use crate::ais::tests::archives::{gzip, zip};
use crate::ais::tests::fuzz::{config, damage, damaged};
use crate::ais::tests::typed::workbook;
use crate::geo::{LonLat, Region};

/// 54°21'N 11°30'W, then two more.
const CABLE: [LonLat; 3] = [LonLat::new(-11.5, 54.35), LonLat::new(-11.25, 54.5), LonLat::new(-10.75, 54.525)];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/shapes/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The features, and the warnings.
fn parse(bytes: impl AsRef<[u8]>) -> Result<(Vec<Feature>, Vec<String>), String> {
    let (file, progress) = (tempfile::NamedTempFile::new().unwrap(), Progress::default());
    std::fs::write(&file, bytes).unwrap();
    let features = read(file.path(), 1, "tests", &progress).map_err(|error| error.to_string())?;
    Ok((features, progress.take_warnings()))
}

fn positions(shape: &Shape) -> Vec<LonLat> {
    match shape {
        Shape::Point(at) => vec![*at],
        Shape::Line(line) | Shape::Positions(line) => line.clone(),
        Shape::Polygon(rings) => rings.concat(),
    }
}

/// Returns its name.
#[track_caller]
fn assert_cable(feature: &Feature) -> Option<String> {
    let [shape] = &feature.shapes[..] else { panic!("{feature:?}") };
    let line = positions(shape);
    assert!(line.len() == 3 && line.iter().zip(CABLE).all(|(at, wanted)| at.distance(wanted) < 2.0), "{feature:?}");
    feature.name().unwrap()
}

/// The cable, named Sund Ø, in each format of text.
const NAMED: [&str; 14] = [
    r#"{"features": [{"properties": {"name": " ", "NAME": "Sund Ø"}, "id": [], "geometry": // by hand
        {"type": "LineString", "bbox": null, "coordinates": [[348.5, 54.35, null], ["348.75", "54.5"], [349.25, 54.525, 0],]}}]}"#,
    r#"<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>All</name><Placemark><name>Sund &#216;</name><MultiGeometry>
        <LineString><coordinates> -11.5,54.35,0 -11.25, 54.5
        -10.75,54.525</coordinates></LineString></MultiGeometry></Placemark></Folder></kml>"#,
    r#"<kml><Placemark><ExtendedData><Data name="Navn"><value><![CDATA[Sund Ø]]></value></Data></ExtendedData><gx:Track>
        <gx:coord>-11.5 54.35 0</gx:coord><gx:coord>-11.25 54.5 0</gx:coord><gx:coord>-10.75 54.525 0</gx:coord></gx:Track></Placemark></kml>"#,
    r#"<?xml version="1.0"?><gpx><wpt lat="1" lon="2"/><rte><name>Sund Ø</name><rtept lat="54.35" lon="-11.5"><name>A</name></rtept>
        <rtept lon="-11.25" lat="54.5"/><rtept lat="54.525" lon="-10.75"/></rte></gpx>"#,
    r#"<gpx><trk><name>Sund Ø</name><trkseg><trkpt lat="1" lon="2"/></trkseg><trkseg><trkpt lat="54.35" lon="-11.5"/>
        <trkpt lat="54.5" lon="-11.25"/><trkpt lat="54.525" lon="-10.75"/></trkseg></trk></gpx>"#,
    r#"<route xmlns="http://www.cirm.org/RTZ/1/1"><routeInfo routeName="Sund Ø"/><waypoints><defaultWaypoint radius="1"/>
        <waypoint id="9"><position lat="54.35" lon="-11.5"/></waypoint><waypoint id="2"><position lat="54.5" lon="-11.25"/></waypoint>
        <waypoint id="3"><position lat="54.525" lon="-10.75"/></waypoint></waypoints></route>"#,
    "Cables\nshape|name\nSRID=4258;LINESTRING Z (-11.5 54.35 1,-11.25 54.5 1,-10.75 54.525 1)|Sund Ø\n",
    "name,WKT\nSund Ø,\"MultiLineString((-11.5 54.35, -11.25 54.5, -10.75 54.525))\"\n",
    "Cable;Point;Latitude;Longitude\nSund Ø;2;54,5;-11,25\nSund Ø;1;54,35;-11,5\nSund Ø;3;54,525;-10,75\n",
    "Name,Lat (WGS 84),Long (WGS 84)\nSund Ø,54°21'N,011°30'W\n,54-30.0N,011-15.0W\n,54° 31' 30\" N,W 10 45\n",
    "name,lat deg,lat min,NS,lon deg,lon min,EW\nSund Ø,54,21,N,11,30,W\nSund Ø,54,30,N,11,15,W\nSund Ø,54,31.5,N,10,45,W\n",
    "name\tLatitude (N)\tLongitude (W)\nSund Ø\t54 21\t11 30\nSund Ø\t54.5\t11.25\nSund Ø\t54°31.5'\t10°45'\n",
    "Area|Position\nSund Ø|54°21'N 11°30'W\nSund Ø|54°30'N 11°15'W\nSund Ø|54°31.5'N 10°45'W\n",
    "name  lat  lon\nSund_Ø  54.35  -11.5\nSund_Ø  54.5  -11.25\nSund_Ø  54.525  -10.75\n",
];

const NOTICES: [&str; 9] = [
    "D. 54-21.0N 011-30.0W\nE. 54-30.0N 011-15.0W\nF. 54-31.5N 010-45.0W",
    "1 N54.35 W11.5\n2 N54.5 W11.25\n3 N54.525 W10.75",
    "CABLE OPERATIONS 12 TO 14 MAR ALONG TRACKLINE JOINING 54-21.0N 011-30.0W, 54-30.0N\n011-15.0W, 54-31.5N 010-45.0W.\nWIDE BERTH OF 2 NM.",
    "Insert submarine cable, joining:\n(a) 54° 21´·00N., 11° 30´·00W.\n(b) 54° 30´·00N., 11° 15´·00W. (shore)\n(c) 54° 31´·50N., 10° 45´·00W.",
    "1 54 21,0 N 11 30,0 W\n2 54 30,0 N 11 15,0 W\nthence\n3 54 31,5 N 10 45,0 W",
    "1. N54°21.0' W011°30.0'\n2. N54°30.0' W011°15.0'\n3. N54°31.5' W010°45.0'",
    "542100N 0113000W - 5430N 01115W - 5431.5N 1045.0W",
    "11.5°W, 54.35°N; 11.25°W, 54.5°N; 10.75°W, 54.525°N",
    "A 54º21'00\"N 11º30'00\"W\nB 54º30'00\"N 11º15'00\"W\nC 54º31'30\"N 10º45'00\"W",
];

#[test]
fn a_cable_is_the_same_in_every_format_and_encoding() {
    for text in NAMED {
        let wide: Vec<u8> = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        let western = encoding_rs::WINDOWS_1252.encode(&text.replace('\n', "\r\n")).0.into_owned();
        let zipped = zip(&[("__MACOSX/._a.kml", b"\0"), ("readme.txt", b"Notes"), ("a.kml", text.as_bytes())]);
        for bytes in [text.into(), wide, western, gzip(text), zipped] {
            let (features, warnings) = parse(bytes).unwrap_or_else(|cause| panic!("{cause}: {text}"));
            assert_eq!((features.len(), warnings), (1, Vec::new()), "{text}");
            assert_eq!(assert_cable(&features[0]).unwrap().replace('_', " "), "Sund Ø");
        }
    }
    assert_cable(&parse(workbook(&["About", "lon,lat\n-11.5,54.35\n-11.25,54.5\n-10.75,54.525"])).unwrap().0[0]);
    assert_cable(&parse("POINT EMPTY\nLINESTRING(-11.5 54.35,\n-11.25 54.5,-10.75 54.525)").unwrap().0[1]);
}

#[test]
fn a_notice_gives_its_positions_however_it_prints_them() {
    for text in NOTICES {
        let (features, warnings) = parse(text).unwrap_or_else(|cause| panic!("{cause}: {text}"));
        assert_eq!(assert_cable(&features[0]), None);
        assert!(warnings[0].contains("read 3 positions in its text as 1 shape"), "{text}");
    }
}

#[test]
fn several_shapes_in_a_notice_or_a_table_are_kept_apart() {
    let counts = |text: &str| -> Vec<(bool, usize)> {
        let shapes = parse(text).unwrap().0.into_iter().flat_map(|feature| feature.shapes);
        shapes.map(|shape| (matches!(shape, Shape::Polygon(_)), positions(&shape).len())).collect()
    };
    let [a, b, c] = ["54-00N 011-00E", "54-00N 012-00E", "55-00N 012-00E"];
    assert_eq!(
        counts(&format!("CABLE WORK IN AREAS BOUND BY:\nA. {a}, {b},\n{c}.\nB. {c}, {b}, {a}.")),
        [(true, 4); 2]
    );
    assert_eq!(counts(&format!("Area\n{a}\n{b}\n{c}\nPipeline\n{a}\n{b}\n{c}")), [(true, 4), (false, 3)]);
    assert_eq!(counts(&format!("1) {a}\n2) {b}\n\n1) {c}\n2) {b}")), [(false, 2); 2]);
    for table in [
        "zone,name,lat,lon\n1,a,54,11\n2,b,55,11\n1,c,54,12\n2,d,55,12",
        "no,lat,lon\n1,54,11\n2,54,12\n1,55,11\n2,55,12",
        "lat,lon\nNorth\n54,11\n54,12\nSouth\n55,11\n55,12",
    ] {
        assert_eq!(counts(table), [(false, 2); 2], "{table}");
    }
    assert_eq!(counts("name,lat,lon\nA,54,11\nB,54,12\nC,55,12"), [(false, 3)]);
}

#[test]
fn what_a_gis_saves_keeps_its_places_holes_and_properties() {
    for name in ["utm.zip", "layers.gpkg.gz", "earth.kmz"] {
        let (features, warnings) = parse(fixture(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"));
        let named = |name: &str| features.iter().find(|feature| feature.name() == Ok(Some(name.into()))).unwrap();
        assert_cable(named("Sund Ø"));
        assert!(named("Sund Ø").property("usually_one_way").is_some() && warnings.is_empty(), "{name}");
        let polygon =
            |shape: &Shape| if let Shape::Polygon(rings) = shape { rings.clone() } else { panic!("{shape:?}") };
        let reserve = Region::new(named("Reserve").shapes.iter().map(polygon).collect(), Vec::new());
        let inside = [-10.95, -10.85, -10.65, -10.45, -10.3].map(|lon| reserve.encloses(LonLat::new(lon, 54.5)));
        assert_eq!(inside, [true, false, true, true, false], "{name}");
        assert_eq!(named("Reserve").property("rule"), Some(&"closed".into()));
    }
}

#[test]
fn a_shapefile_on_disk_is_read_by_any_of_its_parts() {
    let folder = tempfile::tempdir().unwrap();
    ::zip::ZipArchive::new(std::io::Cursor::new(fixture("utm.zip"))).unwrap().extract(&folder).unwrap();
    let read = |name| read(&folder.path().join(name), 1, "tests", &Progress::default());
    assert_cable(&read("cable.shp").unwrap()[0]);
    assert_eq!(read("cable.dbf"), read("cable.shp"));
    std::fs::remove_file(folder.path().join("cable.prj")).unwrap();
    assert!(read("cable.shp").unwrap_err().to_string().contains("not a longitude and a latitude"));
}

/// Each line has what PROJ makes of a point in some system, or `refused`, and one way to name the system.
#[test]
fn systems_are_converted_as_proj_does_or_refused_by_name() {
    let mut text = String::new();
    std::io::Read::read_to_string(&mut flate2::read::GzDecoder::new(&fixture("systems.tsv.gz")[..]), &mut text)
        .unwrap();
    assert!(text.lines().count() > 100);
    for (numbers, definition) in text.lines().map(|line| line.split_once('\t').unwrap()) {
        match numbers.split(' ').map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
            Ok(&[x, y, lon, lat]) => {
                let at = System::parse(definition).and_then(|system| system.position([x, y]));
                assert!(at.as_ref().is_ok_and(|at| at.distance(LonLat::new(lon, lat)) < 3.0), "{at:?} {definition}");
            }
            _ => {
                let name = definition.split('"').nth(1).unwrap_or(definition);
                assert!(System::parse(definition).is_err_and(|cause| cause.contains(name)), "{definition}");
            }
        }
    }
}

#[test]
fn a_bad_file_is_refused_with_its_place_and_cause() {
    let nested = |open: &str| open.repeat(10_000).into_bytes();
    let cases: [(Vec<u8>, &str); 17] = [
        (vec![b' '; (1 << 20) + 1], "is over 1 MB, the limit for tests"),
        (gzip(vec![b' '; 2 << 20]), "is over 1 MB"),
        (gzip(gzip(gzip(gzip("{}")))), "more than 3 deep"),
        (nested("<kml>"), "nested more than 128 deep"),
        (nested("GEOMETRYCOLLECTION("), "nested more than 16 deep"),
        (b"%PDF-1.4 54-21N 011-30W".into(), "is not GeoJSON, KML"),
        (b"54.35,-11.5\n54.5,-11.25".into(), "columns named lat and lon"),
        (b"lat,lon\n54,11\n54,\n55,12".into(), "line 3: \"\" is no longitude"),
        (b"lat,lon\n11 30 W,54 21 N".into(), "line 2: \"54 21 N\" is no longitude"),
        (b"lat,lon,datum\n54,11,ED50".into(), "line 2: its coordinates are in ED50"),
        (b"54-21N 011-30W\n54-61N 011-30W".into(), "line 2: \"54 61 N 011 30 W\" is no position"),
        (b"54-21N 011-30W\n54-22N 011-30 O".into(), "line 2: \"54 22 N 011 30 o\" is not"),
        (b"Datum: ED 50\n54-21N 011-30W".into(), "datum ED50"),
        (b"POINT (1 2)\nCIRCULARSTRING (1 2, 3 4, 5 6)".into(), "line 2: a CIRCULARSTRING is not read"),
        (
            b"<kml><Placemark><Point><coordinates>1;2</coordinates></Point></Placemark></kml>".into(),
            "placemark 1: \"1;2\"",
        ),
        (b"<kml><NetworkLink/></kml>".into(), "links to other files"),
        (zip(&[("in/a.gpx", b"<gpx><rte><rtept lat='1'/></rte></gpx>")]), "in/a.gpx: route 1: a position has no lon"),
    ];
    for (bytes, cause) in cases {
        let error = parse(bytes).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

/// The error, if it is not fit to print.
fn fault_in(read: Result<Contents, String>) -> Option<String> {
    let mut contents = match read {
        Ok(contents) => contents,
        Err(cause) => return cause.contains(char::is_control).then_some(cause),
    };
    let shapes = contents.features.iter_mut().flat_map(|feature| &mut feature.shapes);
    let mut all = Vec::new();
    for shape in shapes {
        sides::settle(shape);
        all.extend(positions(shape));
    }
    all.iter().find(|at| !(at.lon.abs() <= 180.0 && at.lat.abs() <= 90.0)).map(|at| format!("{at:?}"))
}

fn read_bytes(bytes: &[u8]) -> Result<Contents, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    container::read(file.path(), 1, "tests")
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn damaged_text_gives_positions_on_earth_or_a_printable_cause(
        text in prop::sample::select([&NAMED[..], &NOTICES].concat()),
        damage in damage(),
    ) {
        prop_assert_eq!(fault_in(read_bytes(&damaged(text.into(), damage))), None);
    }

    #[test]
    fn so_does_a_damaged_shapefile(part in prop::sample::select(&["shp", "shx", "dbf", "prj"][..]), damage in damage()) {
        let mut archive = ::zip::ZipArchive::new(std::io::Cursor::new(fixture("utm.zip"))).unwrap();
        let mut parts = std::collections::BTreeMap::from(["shp", "shx", "dbf", "prj"].map(|ending| {
            let mut bytes = Vec::new();
            std::io::copy(&mut archive.by_name(&format!("reserve.{ending}")).unwrap(), &mut bytes).unwrap();
            (ending, bytes)
        }));
        parts.insert(part, damaged(parts[part].clone(), damage));
        prop_assert_eq!(fault_in(shapefile::read(&parts)), None);
    }

    #[test]
    fn so_does_damaged_binary_geometry(damage in damage()) {
        // From Shapely: a collection of a point with a height, and a triangle.
        let hex = String::from_utf8(fixture("collection.hex")).unwrap();
        let bytes = wkb::from_hex(hex.trim()).unwrap();
        prop_assert_eq!(wkb::shapes(&bytes, &System::default()).map(|shapes| shapes.len()), Ok(2));
        let shapes = wkb::shapes(&damaged(bytes, damage), &System::default());
        prop_assert_eq!(fault_in(shapes.map(|shapes| vec![Feature::new(String::new(), shapes)].into())), None);
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn so_does_a_damaged_geopackage(changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..20)) {
        let mut bytes = Vec::new();
        std::io::copy(&mut flate2::read::GzDecoder::new(&fixture("layers.gpkg.gz")[..]), &mut bytes).unwrap();
        // Most of a database is empty.
        let used: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] != 0).collect();
        changes.into_iter().for_each(|(at, byte)| bytes[*at.get(&used)] = byte);
        prop_assert_eq!(fault_in(read_bytes(&bytes)), None);
    }
}
