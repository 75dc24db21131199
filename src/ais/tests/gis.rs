//! Files as other programs save them, from `scripts/make_format_fixtures.py`, and their projections.

use std::io::{Cursor, Read};

use super::archives::{folder, read_folder, tar, zip};
use super::*;
use crate::ais::columns::Crs;

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/formats/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn geopackage() -> Vec<u8> {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(&fixture("layers.gpkg.gz")[..]).read_to_end(&mut bytes).unwrap();
    bytes
}

/// Each part's name and bytes.
pub fn shapefile() -> Vec<(String, Vec<u8>)> {
    let mut archive = ::zip::ZipArchive::new(Cursor::new(fixture("shapefile-utm.zip"))).unwrap();
    let part = |ending| {
        let (name, mut bytes) = (format!("points.{ending}"), Vec::new());
        archive.by_name(&name).unwrap().read_to_end(&mut bytes).unwrap();
        (name, bytes)
    };
    ["dbf", "shp", "shx", "prj", "cpg"].map(part).into()
}

pub fn borrowed(parts: &[(String, Vec<u8>)]) -> Vec<(&str, &[u8])> {
    parts.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])).collect()
}

#[test]
fn what_other_programs_save_gives_the_same_reports() {
    let cases = [
        ("geopandas.parquet", "Parquet", None),
        ("geopandas-utm.parquet", "Parquet", Some("EPSG:32629")),
        ("pandas.parquet", "Parquet", None),
        ("duckdb.parquet", "Parquet", None),
        ("geometry-type.parquet", "Parquet", Some("EPSG:3857")),
        ("shapefile-utm.zip", "Shapefile in zip", Some("UTM_Zone_29N")),
        ("layers.gpkg.gz", "GeoPackage in gzip", Some("Pseudo-Mercator")),
        ("bzip2.zip", "CSV in zip", None),
        ("pax.tar.bz2", "CSV in tar in bzip2", None),
    ];
    for (name, format, crs) in cases {
        let import =
            read_with(fixture(name), &ReadOptions::default()).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_plain(&import);
        assert_eq!(
            (import.summary.files[0].format.as_str(), import.traffic.vessels[0].label()),
            (format, "LÆSØ".into())
        );
        assert_eq!(crs.inspect(|crs| assert_warns(&import, crs)).iter().len(), import.summary.warnings.len(), "{name}");
    }
}

#[test]
fn a_shapefile_on_disk_is_one_file_by_any_of_its_names() {
    let folder = folder(&borrowed(&shapefile()));
    let named = |name| read(&[folder.path().join(name)], &ReadOptions::default(), &Progress::default()).unwrap();
    for import in [read_folder(folder.path()).unwrap(), named("points.shp"), named("points.dbf")] {
        assert_plain(&import);
        assert_eq!((import.summary.files.len(), import.summary.rows), (1, 2));
    }
    assert_plain(&read_folder(super::archives::folder(&[("a.gpkg", &geopackage())]).path()).unwrap());
}

#[test]
fn a_deleted_record_keeps_the_others_with_their_shapes() {
    let mut parts = shapefile();
    let first_record = usize::from(u16::from_le_bytes([parts[0].1[8], parts[0].1[9]]));
    parts[0].1[first_record] = b'*';
    let reports = &import(zip(&borrowed(&parts))).traffic.voyages[0].reports;
    assert!(matches!(reports[..], [report] if report.time == NOON + 60.0 && (report.at.lon + 11.505).abs() < 1e-6));
}

#[test]
fn what_a_gis_file_lacks_is_named() {
    assert_refused(fixture("shapefile-irish-grid.zip"), &["Irish_Transverse_Mercator", "WGS 84"]);
    assert_refused(zip(&borrowed(&shapefile()[1..])), &["points.shp", ".dbf file"]);
    assert_refused(zip(&borrowed(&shapefile()[..3])), &["may be projected"]);
    assert_refused(zip(&[("Zone10.gdb/a00000001.gdbtable", b"?")]), &["geodatabase"]);
    assert_refused(&geopackage()[..5000], &["database is cut short or damaged"]);
}

#[test]
fn a_tar_entry_may_have_its_size_in_an_extended_header() {
    let mut builder = ::tar::Builder::new(Vec::new());
    builder.append_pax_extensions([("size", PLAIN.len().to_string().as_bytes())]).unwrap();
    let mut header = ::tar::Header::new_ustar();
    header.set_size(0);
    builder.append_data(&mut header, "a.csv", PLAIN.as_bytes()).unwrap();
    let extended = builder.into_inner().unwrap();
    assert_plain(&import(extended));
    assert_warns(&import(&tar("a.csv", PLAIN.as_bytes())[..1024]), "cut short");
}

#[test]
fn projections_match_proj() {
    // Eastings and northings from pyproj 3.7.
    let cases = [
        ("urn:ogc:def:crs:EPSG::32633", [416_593.684, 8_716_846.540], [11.25, 78.5]),
        ("EPSG:32760", [872_744.844, 8_117_113.385], [-179.5, -17.0]),
        ("PROJCS[\"GDA2020 / MGA zone 56\"]", [337_909.675, 6_264_187.457], [151.25, -33.75]),
        ("EPSG:3857", [-13_747_957.113, 6_148_547.161], [-123.5, 48.25]),
    ];
    for (name, [x, y], [lon, lat]) in cases {
        let at = Crs::parse(name).projection.unwrap().inverse(x, y);
        assert!(at.distance(LonLat::new(lon, lat)) < 0.01, "{name}: {at:?}");
    }
    // Another datum lies some hundred metres off.
    let others =
        ["EPSG:27700", "PROJCS[\"ED50 / UTM zone 31N\"]", "PROJCS[\"NAD_1983_UTM_Zone_17N\",UNIT[\"Foot_US\"]]"];
    assert_eq!(others.map(|name| Crs::parse(name).projection), [None; 3]);
}
