//! Parquet and workbooks, and what Wakeline itself writes.

use polars::prelude::*;

use super::archives::{folder, read_folder, zip};
use super::{NOON, PLAIN, assert_plain, assert_refused, assert_warns, fleet, import, nmea};
use crate::ais::{Traffic, write_csv, write_parquet};
use crate::jobs::Progress;

/// Each row in a row group of its own.
fn parquet(columns: Vec<Series>) -> Vec<u8> {
    let frame = DataFrame::new_infer_height(columns.into_iter().map(Column::from).collect()).unwrap();
    let mut bytes = Vec::new();
    let mut writer = ParquetWriter::new(&mut bytes).batched(frame.schema()).unwrap();
    (0..frame.height()).for_each(|row| writer.write_batch(&frame.slice(row as i64, 1)).unwrap());
    writer.finish().unwrap();
    drop(writer);
    bytes
}

#[test]
fn parquet_columns_may_be_of_any_type() {
    let (lon, lat) = (Series::new("x".into(), [-11.5, -11.505]), Series::new("y".into(), [54.25_f32; 2]));
    let point = |lon: f64| [&[1, 1, 0, 0, 0][..], &lon.to_le_bytes(), &54.25_f64.to_le_bytes()].concat();
    let positions = [
        vec![Series::new("geometry".into(), [point(-11.5), point(-11.505)])],
        vec![StructChunked::from_series("geometry".into(), 2, [&lon, &lat].into_iter()).unwrap().into_series()],
        vec![lon, lat],
    ];
    let counts = |name: &str, per_second: i64, from: f64| {
        Int64Chunked::new(name.into(), &[0, 60].map(|it| (from as i64 + it) * per_second))
    };
    let date = Int32Chunked::new("date".into(), &[(NOON / 86_400.0) as i32; 2]).into_date().into_series();
    let times = [
        vec![counts("time", 1_000_000_000, NOON).into_datetime(TimeUnit::Nanoseconds, None).into_series()],
        vec![date, counts("time", 1_000_000_000, 43_200.0).into_time().into_series()],
        vec![counts("time", 1000, NOON).into_series()],
    ];
    let motion = vec![Series::new("sog".into(), [12.3_f32, 12.5]), Series::new("cog".into(), ["271.4", "270"])];
    for (position, time) in positions.into_iter().zip(times) {
        let unnamed = [position, time, motion.clone()].concat();
        let partitioned = folder(&[("mmsi=219000001/part-0.parquet", &parquet(unnamed.clone())), ("_SUCCESS", b"")]);
        assert_plain(&read_folder(partitioned.path()).unwrap());
        let named = parquet([unnamed, vec![Series::new("mmsi".into(), [219_000_001_u32; 2])]].concat());
        assert_plain(&import(zip(&[("a", &named)])));
        assert_refused(&named[..named.len() - 9], &["cut short or damaged"]);
    }
}

/// A workbook with these sheets, given as CSV. `d` before a number makes it a date.
pub fn workbook(sheets: &[&str]) -> Vec<u8> {
    const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |(column, text): (u8, &str), row: usize| {
        let (place, date) = (format!("{}{row}", char::from(column)), text.strip_prefix('d'));
        match (text.parse::<f64>(), date.and_then(|date| date.parse::<f64>().ok())) {
            (Ok(number), _) => format!(r#"<c r="{place}"><v>{number}</v></c>"#),
            (_, Some(days)) => format!(r#"<c r="{place}" s="1"><v>{days}</v></c>"#),
            _ => format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let (mut parts, mut listed, mut links) = (Vec::new(), String::new(), String::new());
    for (sheet, csv) in (1..).zip(sheets) {
        let rows = (1..).zip(csv.lines()).map(|(row, line)| {
            format!(
                r#"<row r="{row}">{}</row>"#,
                (b'B'..).zip(line.split(',')).map(|it| cell(it, row)).collect::<String>()
            )
        });
        parts.push((
            format!("xl/worksheets/{sheet}.xml"),
            format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows.collect::<String>()),
        ));
        listed += &format!(r#"<sheet name="Sheet {sheet}" sheetId="{sheet}" r:id="s{sheet}"/>"#);
        links +=
            &format!(r#"<Relationship Id="s{sheet}" Type="{RELATION}/worksheet" Target="worksheets/{sheet}.xml"/>"#);
    }
    let root = format!(r#"<Relationship Id="r" Type="{RELATION}/officeDocument" Target="xl/workbook.xml"/>"#);
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml".into(), format!(r#"<workbook xmlns:r="{RELATION}"><sheets>{listed}</sheets></workbook>"#)),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        (
            "xl/styles.xml".into(),
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#.into(),
        ),
    ]);
    zip(&parts.iter().map(|(name, xml)| (name.as_str(), xml.as_bytes())).collect::<Vec<_>>())
}

#[test]
fn every_sheet_with_reports_is_read() {
    let dated = PLAIN.replace("2024-03-21T12:00:00Z", "d45372.5").replace("2024-03-21T12:01:00Z", "d45372.500694444");
    let lines: Vec<&str> = dated.lines().collect();
    let (first, second) = (["Title", lines[0], lines[1]].join("\n"), [lines[0], lines[2]].join("\n"));
    let import = import(workbook(&["Notes\nExported in March", &first, "", &second, &PLAIN.replace("lat", "depth")]));
    assert_plain(&import);
    assert_warns(&import, "sheet \"Sheet 5\" was left out: no column was found for the latitude");
    assert_refused(workbook(&["Notes\nmore", &PLAIN.replace("lat", "depth")]), &["--column lat=NAME"]);
}

fn varied() -> Traffic {
    let text = fleet(3, 5).replace("11.5,90,80", "102.3,360,80").replace("SHIP, 0", "A \"\"B\"\"; C");
    read_folder(folder(&[("a", text.as_bytes()), ("b", nmea::log().as_bytes())]).path()).unwrap().traffic
}

#[test]
fn what_is_written_reads_back_the_same() {
    let traffic = varied();
    assert!(traffic.voyages.iter().any(|voyage| voyage.reports.len() > 1 && voyage.reports[1].sog_derived()));
    for write in [write_csv, write_parquet] {
        let mut bytes = Vec::new();
        write(&traffic, &mut bytes, &Progress::default()).unwrap();
        assert_eq!(import(bytes).traffic, traffic);
    }
}

#[test]
fn a_name_is_never_written_as_a_formula() {
    let mut csv = Vec::new();
    write_csv(&import(fleet(1, 1).replace("SHIP", "=1+1")).traffic, &mut csv, &Progress::default()).unwrap();
    assert!(String::from_utf8(csv).unwrap().contains(",\"'=1+1, 0\","));
}

#[test]
fn stored_traffic_comes_back_exactly_or_is_called_damaged() {
    let mut traffic = varied();
    traffic.voyages[0].reports[0].time += 1e-5;
    for traffic in [Traffic::default(), traffic] {
        let bytes = traffic.to_parquet().unwrap();
        assert_eq!(Traffic::from_parquet(&bytes), Ok(traffic));
        assert!(Traffic::from_parquet(&bytes[..bytes.len() / 2]).unwrap_err().to_string().contains("damaged"));
    }
}
