//! Whatever the bytes, reading ends without a panic, accounts for every row and keeps only sound reports.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::archives::{gzip, tar, zip};
use super::{NOON, PLAIN, fleet, import, nmea, read_with, typed};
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
    ]
});

fn config(cases: u32) -> Config {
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

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn damaged_files_are_read_or_refused(
        file in any::<Index>(),
        edits in prop::collection::vec((any::<Index>(), 0..3_usize, piece()), 1..8),
        keep in prop::option::weighted(0.2, any::<Index>()),
    ) {
        let mut bytes = file.get(&FILES).clone();
        for (at, removed, piece) in edits {
            let at = at.index(bytes.len() - removed);
            bytes.splice(at..at + removed, piece);
        }
        bytes.truncate(keep.map_or(usize::MAX, |keep| keep.index(bytes.len())));
        if let Err(error) = read_with(bytes, &ReadOptions::default()) {
            prop_assert!(error.to_string().starts_with("file"), "{error}");
        }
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
