//! Reading, from bytes to traffic. Every file here is made up.

pub mod archives;
mod columns;
mod exports;
mod feeds;
pub mod fuzz;
mod gis;
mod json;
mod motion;
mod nmea;
pub mod sentence;
mod strays;
mod tables;
pub mod typed;
mod voyage;
mod xml;

use super::*;
use crate::error::{Error, Result};
use crate::geo::LonLat;
use crate::jobs::Progress;

/// 2024-03-21 12:00:00 UTC
const NOON: f64 = 1_711_022_400.0;

/// Two reports of one ship, which most tests spell in their own way.
const PLAIN: &str = "mmsi,timestamp,lon,lat,sog,cog\n\
    219000001,2024-03-21T12:00:00Z,-11.5,54.25,12.3,271.4\n\
    219000001,2024-03-21T12:01:00Z,-11.505,54.25,12.5,270\n";

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Import> {
    let import = read_bytes("file", bytes.as_ref(), options, &Progress::default())?;
    assert_accounted(&import);
    Ok(import)
}

#[track_caller]
fn assert_accounted(Import { traffic, summary }: &Import) {
    assert_eq!(summary.rows, summary.kept + summary.dropped.values().sum::<usize>(), "{summary:#?}");
    assert_eq!(summary.rows, summary.files.iter().map(|file| file.rows).sum::<usize>());
    assert_eq!(summary.kept, traffic.report_count());
    for voyage in &traffic.voyages {
        assert!(!voyage.reports.is_empty() && voyage.reports.is_sorted_by(|a, b| a.time < b.time));
        for report in &voyage.reports {
            assert!(report.at.lon.abs() <= 180.0 && report.at.lat.abs() <= 90.0, "{report:?}");
            assert!((0.0..102.25).contains(&report.sog) && (0.0..360.0).contains(&report.cog), "{report:?}");
        }
    }
}

fn answering(answers: Answers) -> ReadOptions {
    ReadOptions { answers, ..ReadOptions::default() }
}

#[track_caller]
fn import(bytes: impl AsRef<[u8]>) -> Import {
    let bytes = bytes.as_ref();
    read_with(bytes, &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)))
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, causes: &[&str]) -> Error {
    let error = read_with(bytes, &ReadOptions::default()).unwrap_err();
    assert!(causes.iter().all(|cause| error.to_string().contains(cause)), "{causes:?} is not in: {error}");
    error
}

/// Checks that these are the reports of [`PLAIN`].
#[track_caller]
fn assert_plain(import: &Import) {
    let [voyage] = &import.traffic.voyages[..] else { panic!("{import:#?}") };
    assert_eq!(import.traffic.vessel_of(voyage).mmsi, 219_000_001);
    let rounded = |value: f64| (value * 1e4).round() / 1e4;
    let values = |it: &Report| [it.time - NOON, it.at.lon, it.at.lat, it.sog.into(), it.cog.into()].map(rounded);
    let read: Vec<[f64; 5]> = voyage.reports.iter().map(values).collect();
    assert_eq!(read, [[0.0, -11.5, 54.25, 12.3, 271.4], [60.0, -11.505, 54.25, 12.5, 270.0]], "{:#?}", import.summary);
}

fn dropped(import: &Import) -> Vec<(Dropped, usize)> {
    import.summary.dropped.clone().into_iter().collect()
}

#[track_caller]
fn assert_warns(import: &Import, text: &str) {
    assert!(import.summary.warnings.iter().any(|warning| warning.contains(text)), "{:#?}", import.summary.warnings);
}

/// Ships that steam east, reporting by turns: enough rows for several blocks.
fn fleet(ships: u32, minutes: u32) -> String {
    let rows = (0..minutes).flat_map(|minute| {
        (0..ships).map(move |ship| {
            let (time, lon, lat) =
                (NOON as u32 + 60 * minute, f64::from(minute) / 200.0, 50.0 + f64::from(ship) / 10.0);
            format!("{},{time},{lon},{lat},11.5,90,{},\"SHIP, {ship}\"\n", 219_000_000 + ship, 70 + ship % 2 * 10)
        })
    });
    format!("mmsi,time,lon,lat,sog,cog,ship_type,name\n{}", rows.collect::<String>())
}
