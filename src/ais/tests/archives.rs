//! Archives, folders, damage among good files, and traffic that is too large to hold.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use super::*;

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn tar(name: &str, bytes: &[u8]) -> Vec<u8> {
    let (mut builder, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_ustar());
    header.set_size(bytes.len() as u64);
    builder.append_data(&mut header, name, bytes).unwrap();
    builder.into_inner().unwrap()
}

fn zstd(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(bytes.as_ref(), 1).unwrap()
}

pub fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

pub fn read_folder(folder: &Path) -> Result<Import> {
    read(&[folder.to_owned()], &ReadOptions::default(), &Progress::default()).inspect(assert_accounted)
}

#[test]
fn archives_are_unpacked_by_their_content() {
    let (plain, lines): (_, Vec<&str>) = (PLAIN.as_bytes(), PLAIN.split_inclusive('\n').collect());
    let halves = [1, 2].map(|row| [lines[0], lines[row]].concat().into_bytes());
    let packed = [
        (gzip(plain), "CSV in gzip"),
        ([gzip(&plain[..50]), gzip(&plain[50..])].concat(), "CSV in gzip"),
        (zstd(plain), "CSV in Zstandard"),
        (gzip(tar("a.csv", plain)), "CSV in tar in gzip"),
        (zip(&[("b", &halves[1]), ("__MACOSX/._b", b"\0\0"), ("days/a", &halves[0])]), "CSV in zip"),
        (zip(&[("inner", &zip(&[("a", &gzip(plain))]))]), "CSV in gzip in zip in zip"),
    ];
    for (bytes, format) in packed {
        let import = import(bytes);
        assert_plain(&import);
        assert_eq!((import.summary.files[0].format.as_str(), &import.summary.warnings[..]), (format, &[][..]));
    }
}

#[test]
fn archives_past_the_limits_are_refused() {
    assert_refused((0..5).fold(PLAIN.into(), |bytes: Vec<u8>, _| gzip(bytes)), &["more than 4 deep"]);
    let bomb = zstd(format!("#{}\n", " ".repeat(500_000))).repeat(400);
    assert_refused(zstd([zstd(PLAIN.replace("54.25", "91")), bomb].concat()), &["200 times its size"]);
    assert_refused(b"BZh91AY&SY", &["cut short"]);
    assert_refused(b"\xFD7zXZ\0", &["xz", "unpack it first"]);
}

#[test]
fn damaged_files_are_named_and_the_good_ones_still_load() {
    let (cut_gzip, cut_zip) = (gzip(fleet(1, 9000)), zip(&[("a.csv", PLAIN.as_bytes())]));
    let folder = folder(&[
        ("cut.gz", &cut_gzip[..cut_gzip.len() / 2]),
        ("cut.parquet", b"PAR1 and no more"),
        ("cut.zip", &cut_zip[..100]),
        ("good/plain.csv", PLAIN.as_bytes()),
        ("good/.hidden", b"?"),
        ("mixed.zip", &zip(&[("notes.txt", b"hello"), ("names.csv", b"mmsi,name,ship type\n219000001,TERNE,70\n")])),
    ]);
    let import = read_folder(folder.path()).unwrap();
    let faulty: Vec<bool> = import.summary.files.iter().map(|file| file.fault.is_some()).collect();
    assert_eq!(faulty, [true, true, true, false, true]);
    for named in
        ["cut.gz was read only in part", "cut.parquet was left out", "cut.zip was left out", "notes.txt was left out"]
    {
        assert_warns(&import, named);
    }
    let [partial, plain] = &import.traffic.voyages[..] else { panic!() };
    assert!((3000..6000).contains(&partial.reports.len()) && partial.reports.iter().all(|report| report.cog == 90.0));
    assert_eq!((plain.reports.len(), import.traffic.vessel_of(plain).label()), (2, "TERNE".into()));
    // From sha256sum.
    assert_eq!(import.summary.files[3].sha256, "acb6fd7f450e5613fb91d6d75205459cd4bfe7803c65e86a9526b7f3e98eeaa4");
}

#[test]
fn one_file_s_dates_settle_those_of_its_kind() {
    let day = |date: &str| format!("mmsi,time,lon,lat\n219000001,{date} 12:00:00,1,2\n").into_bytes();
    let settled =
        read_folder(folder(&[("a", &zip(&[("a", &day("03/01/2024"))])), ("b", &day("03/21/2024"))]).path()).unwrap();
    assert_eq!((settled.summary.rows, settled.summary.start), (2, Some(NOON - 20.0 * 86_400.0)));
    let at_odds = folder(&[("a", &day("03/01/2024")), ("b", &day("03/21/2024")), ("c", &day("21/03/2024"))]);
    assert!(matches!(read_folder(at_odds.path()), Err(Error::Ambiguous(preview)) if preview.path.ends_with("a")));
}

#[test]
fn partitions_hold_exactly_the_traffic_of_one_reading() {
    let folder =
        folder(&[("a", fleet(40, 100).as_bytes()), ("b", fleet(20, 150).as_bytes()), ("c", nmea::log().as_bytes())]);
    let (whole, progress) = (read_folder(folder.path()).unwrap(), Progress::default());
    let partitions = Partitions::read(&[folder.path().into()], &ReadOptions::default(), 500, &progress).unwrap();
    assert!(partitions.is_spilled());
    let mut voyages = Vec::new();
    let summary = partitions.for_each(
        |_| true,
        &progress,
        |traffic, size| {
            assert!(size <= 500);
            voyages.extend(
                traffic.voyages.iter().map(|voyage| (traffic.vessel_of(voyage).clone(), voyage.reports.clone())),
            );
            Ok(())
        },
    );
    assert_eq!(summary, Ok(whole.summary));
    let expected = whole.traffic.voyages.iter().map(|it| (whole.traffic.vessel_of(it).clone(), it.reports.clone()));
    assert_eq!(voyages, expected.collect::<Vec<_>>());
}

#[test]
fn a_cancelled_reading_is_no_damaged_file() {
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(read_bytes("file", &gzip(PLAIN), &ReadOptions::default(), &progress), Err(Error::Cancelled));
    let missing = read(&[PathBuf::from("no such.csv")], &ReadOptions::default(), &Progress::default());
    assert_eq!(missing.unwrap_err().to_string(), "no such.csv: there is no such file or folder");
}
