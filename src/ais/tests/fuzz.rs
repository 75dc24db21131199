//! Whatever the bytes, reading ends without a panic, accounts for every row and keeps only sound reports.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::archives::{gzip, tar, zip};
use super::{NOON, PLAIN, exports, feeds, fleet, gis, import, nmea, read_with, typed, xml};
use crate::ais::columns::Crs;
use crate::ais::{ReadOptions, parse_time, parse_time_zone, write_parquet};

static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let record = r#"{"geometry":{"coordinates":[1.5,54.25]},"mmsi":219000001,"time":"21/03/2024 12:00:00","name":"A"}"#;
    let mut parquet = Vec::new();
    write_parquet(&import(fleet(2, 9)).traffic, &mut parquet, &Default::default()).unwrap();
    vec![
        fleet(2, 9).into(),
        PLAIN.replace(',', ";").replace("2024-03-21T", "03/21/2024 ").into(),
        nmea::log().into(),
        format!("{record}\n").repeat(4).into(),
        format!("{{\"features\":[{record},{record}]}}").into(),
        gzip(fleet(2, 9)),
        tar("a", PLAIN.as_bytes()),
        zip(&[("a", PLAIN.as_bytes())]),
        typed::workbook(&[PLAIN]),
        parquet,
        xml::gpx().into(),
        exports::KML_TRACK.into(),
        exports::signal_k().join("\n").into(),
        exports::linked_tables(),
        PLAIN.replace("cog\n", "cog,rot,draft,eta,second\n").replace("4\n", "4,-127,61,03-22T04:30Z,62\n").into(),
        gis::fixture("geometry-type.parquet"),
        gis::fixture("pax.tar.bz2"),
        format!("[{{'t': 1711022400, 'x': NaN, /* c */ 'port': {{'lat': 1}}, 'nmea': ['{}'],}}]", nmea::CLASS_A).into(),
        format!("$GPZDA,120031,21,03,2024\n\\g:1-2-7\\{0}\n$GPRMC,120032,A,,,,,,,210324\n{0}", nmea::CLASS_A).into(),
        b"ship_id,year,month,day,hour,min,lat,ns,lon,ew\n-1,2024,3,21,12,0,5415.0,N,1130.0,W\n".into(),
    ]
});

pub fn config(cases: u32) -> Config {
    // More cases, for a longer hunt, come from PROPTEST_CASES.
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases };
    Config { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() }
}

/// Bytes that mean something to some reader, or any byte at all.
fn piece() -> impl Strategy<Value = Vec<u8>> {
    let telling = [
        "",
        "\"",
        "\"\"",
        ",",
        ";",
        "\n",
        "\r",
        " ",
        "\\",
        "!",
        "*",
        "{",
        "[",
        "-",
        ":",
        "e999",
        "99999999999999999999",
        "é",
        "°",
    ];
    prop_oneof![select(telling.to_vec()).prop_map(Vec::from), any::<u8>().prop_map(|byte| vec![byte])]
}

pub type Damage = (Vec<(Index, usize, Vec<u8>)>, Option<Index>);

/// Places where some bytes give way to a piece, and perhaps where the rest is cut off.
pub fn damage() -> impl Strategy<Value = Damage> {
    (prop::collection::vec((any::<Index>(), 0..3_usize, piece()), 1..8), prop::option::weighted(0.2, any::<Index>()))
}

pub fn damaged(mut bytes: Vec<u8>, (edits, keep): Damage) -> Vec<u8> {
    for (at, removed, piece) in edits {
        let at = at.index(bytes.len() - removed);
        bytes.splice(at..at + removed, piece);
    }
    bytes.truncate(keep.map_or(usize::MAX, |keep| keep.index(bytes.len())));
    bytes
}

/// The error, if it fails to name the file.
fn unnamed_error(bytes: Vec<u8>) -> Option<String> {
    read_with(bytes, &ReadOptions::default()).err().map(|error| error.to_string()).filter(|it| !it.starts_with("file"))
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_damaged_feed_gives_only_sound_reports(file in any::<Index>(), damage in damage(), piece in 1..300_usize) {
        for (_, message) in feeds::fed(&damaged(file.get(&FILES).clone(), damage), piece).messages {
            prop_assert!(message.time().abs() < 1e10 && message.mmsi() > 0);
            if let crate::ais::FeedMessage::Position(_, report) = message {
                prop_assert!(report.at.lon.abs() <= 180.0 && report.at.lat.abs() <= 90.0);
            }
        }
    }

    #[test]
    fn damaged_shapefiles_are_read_or_refused(part in 0..4_usize, damage in damage()) {
        let mut parts = gis::shapefile();
        parts[part].1 = damaged(parts[part].1.clone(), damage);
        prop_assert_eq!(unnamed_error(zip(&gis::borrowed(&parts))), None);
    }

    /// Bytes are overwritten in place, since a shift would spoil every page and footer at once.
    #[test]
    fn damaged_databases_and_footers_are_read_or_refused(
        is_database in any::<bool>(),
        edits in prop::collection::vec(any::<(Index, u8)>(), 1..6),
    ) {
        let mut bytes = if is_database { gis::geopackage() } else { gis::fixture("geometry-type.parquet") };
        let used: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] != 0).collect();
        edits.into_iter().for_each(|(at, byte)| bytes[*at.get(&used)] = byte);
        prop_assert_eq!(unnamed_error(bytes), None);
    }

    #[test]
    fn any_crs_gives_a_position_on_the_globe_or_none(
        pieces in prop::collection::vec(select(vec!["EPSG:", "326", "31", "99", "\"", "WGS 84", "UTM zone ", "S", "é", "{"]), 0..7),
        [x, y] in prop::array::uniform2(-3e7..3e7_f64),
    ) {
        let at = Crs::parse(&pieces.concat()).projection.map(|it| it.inverse(x, y));
        prop_assert!(at.is_none_or(|at| at.lon.is_nan() || (at.lon.abs() <= 180.0 && at.lat.abs() <= 90.0)));
    }
}

proptest! {
    #![proptest_config(config(1600))]

    #[test]
    fn damaged_files_are_read_or_refused(file in any::<Index>(), damage in damage()) {
        prop_assert_eq!(unnamed_error(damaged(file.get(&FILES).clone(), damage)), None);
    }

    #[test]
    fn any_payload_with_a_good_checksum_is_one_row(
        sentences in prop::collection::vec(
            (1..4_u8, 1..4_u8, select(b"12345BCHK".to_vec()), prop::collection::vec(0..64_u8, 0..80)),
            1..20,
        ),
    ) {
        let mut log = format!("{NOON} {}\n", nmea::CLASS_A);
        for (count, index, kind, bits) in &sentences {
            let payload: String = bits.iter().map(|bits| char::from(bits + if *bits < 40 { 48 } else { 56 })).collect();
            log += &format!("{NOON} {}\n", nmea::summed(&format!("!AIVDM,{count},{index},1,A,{}{payload},0", char::from(*kind))));
        }
        prop_assert_eq!(import(log).summary.rows, sentences.len() + 1);
    }

    #[test]
    fn any_text_is_a_time_of_this_era_or_none(
        pieces in prop::collection::vec(select(vec!["2024", "03", "1", "99", "120000", "-", "/", ".", ":", " ", "T", "+", "Z", "pm", "Mar"]), 0..14),
    ) {
        let text = pieces.concat();
        prop_assert!(parse_time(&text).ok().is_none_or(|time| (-1e5..4.2e9).contains(&time)));
        prop_assert!(parse_time_zone(&text).ok().is_none_or(|zone| zone == text));
    }
}
