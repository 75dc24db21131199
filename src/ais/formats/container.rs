//! Archives and compression, unpacked as a stream down to the files within.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;
use tempfile::{NamedTempFile, TempPath};
use zip::ZipArchive;

use super::shapefile::{self, Parts};
use super::source::{Source, Store, is_hidden};
use super::text::peek;
use super::{Fault, Outcome, Reading, geopackage, parquet, text, workbook};
use crate::ais::limits;
use crate::jobs::Progress;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Gzip,
    Bzip2,
    Zstandard,
    Tar,
    Zip,
    Parquet,
    OldWorkbook,
    /// Whether it keeps a write-ahead log.
    Database(bool),
    Shapes,
    Project,
    Unsupported(&'static str),
    Text,
}

/// Bytes enough to tell any kind.
const MAGIC: usize = 512;
const PROJECT: &str = "it is a Wakeline project, not a file of AIS reports";

pub fn kind(head: &[u8]) -> Kind {
    match head {
        [0x1F, 0x8B, ..] => Kind::Gzip,
        // Parallel compressors begin with a frame that is to be skipped.
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Kind::Zstandard,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Kind::Zip,
        [b'P', b'A', b'R', b'1', ..] => Kind::Parquet,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Kind::OldWorkbook,
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Kind::Bzip2,
        [0, 0, 0x27, 0x0A, ..] => Kind::Shapes,
        _ if head.starts_with(b"SQLite format 3\0") && head.get(68..72) == Some(b"WAKE") => Kind::Project,
        _ if head.starts_with(b"SQLite format 3\0") => Kind::Database(head.get(18) == Some(&2)),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => Kind::Unsupported("xz"),
        [b'7', b'z', 0xBC, 0xAF, ..] => Kind::Unsupported("7z"),
        [b'R', b'a', b'r', b'!', ..] => Kind::Unsupported("RAR"),
        _ if head.get(257..262) == Some(b"ustar") => Kind::Tar,
        _ => Kind::Text,
    }
}

/// Where in a source the reading is.
#[derive(Clone)]
struct Place<'a> {
    name: String,
    /// The archives around it, the innermost first.
    within: Vec<&'static str>,
    /// Bytes that the source may still unpack to.
    allowance: &'a Cell<u64>,
}

impl<'a> Place<'a> {
    fn enter(&self, archive: &'static str, entry: Option<&str>) -> Outcome<Self> {
        if self.within.len() >= limits::NESTING {
            return Err(Fault::Damaged(format!("it has archives more than {} deep", limits::NESTING)));
        }
        let name =
            entry.map_or(self.name.clone(), |entry| format!("{}/{entry}", self.name).replace(char::is_control, " "));
        Ok(Self { name, within: [&[archive], &self.within[..]].concat(), allowance: self.allowance })
    }

    /// Holds what is unpacked to the limit of expansion.
    fn limited<R: Read>(&self, reader: R, progress: &Progress) -> impl Read + use<'a, R> {
        let (allowance, progress) = (self.allowance, progress.clone());
        Watched(reader, move |bytes| {
            progress.check().map_err(io::Error::other)?;
            let left = allowance.get().checked_sub(bytes);
            allowance.set(left.unwrap_or(0));
            let cause = || format!("it unpacks to over {} times its size, which no AIS file does", limits::EXPANSION);
            left.map(drop).ok_or_else(|| io::Error::new(io::ErrorKind::FileTooLarge, cause()))
        })
    }
}

/// A reader that tells of each read, and fails if its listener does.
pub struct Watched<R, F>(pub R, pub F);

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1(length as u64).map(|()| length)
    }
}

impl<R: Seek, F> Seek for Watched<R, F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Reads all that a source holds.
pub fn read(reading: &mut Reading, name: &str, store: &Store, source: &Source) -> Outcome {
    let allowance = Cell::new(limits::FREE_EXPANSION + source.size.saturating_mul(limits::EXPANSION));
    let place = Place { name: name.to_owned(), within: Vec::new(), allowance: &allowance };
    let (kind, is_table) =
        (kind(&peek(store.rewound()?, MAGIC).0), matches!(shapefile::part_of(name), Some((_, "dbf"))));
    match (source.path(), kind) {
        (Some(path), _) if kind == Kind::Shapes || (kind == Kind::Text && is_table) => {
            reading.file(name, &[], |it| shapefile::read(it, &Parts::around(path)))?;
        }
        (Some(path), Kind::Database(false)) => reading.file(name, &[], |it| geopackage::read(it, path))?,
        // SQLite would write beside a database that keeps a log, even to read it.
        (Some(path), Kind::Database(true)) => database(reading, &place, &mut store.rewound()?, Some(path))?,
        _ => return stored(reading, &place, store, source.size),
    }
    Ok(reading.progress.advance(source.size)?)
}

/// Reads a copy of a database, with any log that lies beside the original.
fn database(reading: &mut Reading, place: &Place, reader: &mut dyn Read, original: Option<&Path>) -> Outcome {
    let folder = tempfile::tempdir()?;
    let copy = folder.path().join("copy");
    io::copy(reader, &mut std::fs::File::create(&copy)?)?;
    if let Some(log) = original.map(|path| format!("{}-wal", path.display())).filter(|log| Path::new(log).is_file()) {
        io::copy(&mut std::fs::File::open(log)?, &mut std::fs::File::create(folder.path().join("copy-wal"))?)?;
    }
    reading.file(&place.name, &place.within, |it| geopackage::read(it, &copy))
}

/// `weight` is the progress that reading it all should make.
fn stored(reading: &mut Reading, place: &Place, store: &Store, weight: u64) -> Outcome {
    let progress = reading.progress;
    let (head, _) = peek(store.rewound()?, MAGIC);
    let counted = |bytes| progress.advance(if weight > 0 { bytes } else { 0 }).map_err(io::Error::other);
    let reader = Watched(store.rewound()?, counted);
    match kind(&head) {
        Kind::Parquet => reading.file(&place.name, &place.within, |it| parquet::read(it, store, &place.name, weight)),
        Kind::OldWorkbook => reading.file(&place.name, &place.within, |it| workbook::read_xls(it, reader)),
        Kind::Zip => zip(reading, place, reader),
        _ => streamed(reading, place, &mut { reader }),
    }
}

fn streamed(reading: &mut Reading, place: &Place, reader: &mut dyn Read) -> Outcome {
    let (head, mut reader) = peek(reader, MAGIC);
    let progress = reading.progress;
    match kind(&head) {
        Kind::Gzip => {
            streamed(reading, &place.enter("gzip", None)?, &mut place.limited(MultiGzDecoder::new(reader), progress))
        }
        Kind::Bzip2 => {
            streamed(reading, &place.enter("bzip2", None)?, &mut place.limited(MultiBzDecoder::new(reader), progress))
        }
        Kind::Database(_) => database(reading, place, &mut reader, None),
        Kind::Shapes => Err(Fault::Damaged("it is part of a shapefile; open it with its other parts beside it".into())),
        Kind::Zstandard => {
            let mut decoder = zstd::Decoder::with_buffer(BufReader::with_capacity(1 << 17, reader))?;
            decoder.window_log_max(31)?;
            streamed(reading, &place.enter("Zstandard", None)?, &mut place.limited(decoder, progress))
        }
        Kind::Tar => tar(reading, place, &mut reader),
        // These keep their index at the end.
        Kind::Zip | Kind::Parquet | Kind::OldWorkbook => {
            let mut copy = tempfile::tempfile()?;
            io::copy(&mut reader, &mut copy)?;
            stored(reading, place, &Store::File(copy), 0)
        }
        Kind::Project => Err(Fault::Damaged(PROJECT.into())),
        Kind::Unsupported(packing) => Err(Fault::Damaged(format!("it is packed with {packing}; unpack it first"))),
        Kind::Text => reading.file(&place.name, &place.within, |reading| text::read(reading, &mut reader)),
    }
}

fn zip(reading: &mut Reading, place: &Place, reader: impl Read + Seek) -> Outcome {
    let damaged = |cause| Fault::Damaged(format!("the zip archive is cut short or damaged ({cause})"));
    let mut archive = ZipArchive::new(reader).map_err(damaged)?;
    let has = |name| archive.index_for_name(name).is_some();
    if has("wakeline.json") {
        return Err(Fault::Damaged(PROJECT.into()));
    } else if has("xl/workbook.xml") {
        // Sizes in the index may lie, and the workbook's reader would believe them.
        let mut unpacked = 0;
        for index in 0..archive.len() {
            let entry = place.limited(archive.by_index(index).map_err(damaged)?, reading.progress);
            unpacked += io::copy(&mut entry.take(limits::WORKBOOK), &mut io::sink())?;
            if unpacked >= limits::WORKBOOK {
                return Err(Fault::Damaged(format!("the workbook unpacks to over {} GB", limits::WORKBOOK >> 30)));
            }
        }
        return reading.file(&place.name, &place.within, |it| workbook::read_xlsx(it, archive.into_inner()));
    } else if has("xl/workbook.bin") || (has("mimetype") && has("content.xml")) {
        return Err(Fault::Damaged("this kind of workbook is not read; save it as .xlsx or .csv".into()));
    }
    let mut entries = Entries::new(place, "zip");
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().into_owned();
        if name.contains(".gdb/") {
            return Err(Fault::Damaged(super::source::GEODATABASE.into()));
        } else if !name.ends_with('/') {
            let entry =
                archive.by_index(index).map_err(|cause| Fault::Damaged(format!("it cannot be unpacked ({cause})")));
            entries.read(reading, &name, entry.map(|entry| place.limited(entry, reading.progress)))?;
        }
        if place.allowance.get() == 0 {
            break;
        }
    }
    entries.finish(reading)
}

fn tar(reading: &mut Reading, place: &Place, reader: &mut dyn Read) -> Outcome {
    // The library holds a long name or an extended header whole, so what it reads between two files is limited.
    let (header_bytes, last_read) = (Cell::new(Some(0)), Cell::new(0));
    let mut archive = tar::Archive::new(Watched(reader, |bytes| {
        last_read.set(bytes);
        header_bytes.set(header_bytes.get().map(|sum| sum + bytes));
        let is_too_long = header_bytes.get() > Some(limits::LINE as u64);
        if is_too_long { Err(io::Error::other("a tar header is too long")) } else { Ok(()) }
    }));
    let mut entries = Entries::new(place, "tar");
    for entry in archive.entries()? {
        let mut entry = entry.map_err(|cause| io::Error::new(cause.kind(), super::parquet::first_line(cause)))?;
        header_bytes.set(None);
        if entry.header().entry_type().is_file() {
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            entries.read(reading, &name, Ok(&mut entry))?;
        }
        // A sparse file is skipped by the library, since reading it would fill in its holes.
        if !entry.header().entry_type().is_gnu_sparse() {
            io::copy(&mut entry, &mut io::sink())?;
            header_bytes.set(Some(0));
        }
    }
    entries.finish(reading)?;
    // The library takes the end of the input for the end of the archive, which has blocks of zeros there.
    if last_read.get() == 0 {
        return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
    }
    // On to the end, where any compression around it keeps its checksum.
    header_bytes.set(None);
    Ok(io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop)?)
}

/// The files of one archive. The parts of shapefiles are set aside until all have come.
struct Entries<'a> {
    place: &'a Place<'a>,
    archive: &'static str,
    shapefiles: BTreeMap<String, Vec<(&'static str, TempPath)>>,
}

impl<'a> Entries<'a> {
    fn new(place: &'a Place<'a>, archive: &'static str) -> Self {
        Self { place, archive, shapefiles: BTreeMap::new() }
    }

    fn read(&mut self, reading: &mut Reading, name: &str, entry: Outcome<impl Read>) -> Outcome {
        if name.split('/').any(is_hidden) {
            return Ok(());
        }
        let inner = self.place.enter(self.archive, Some(name))?;
        let outcome = entry.and_then(|mut entry| match shapefile::part_of(name) {
            Some((stem, ending)) => {
                let mut copy = NamedTempFile::new()?;
                io::copy(&mut entry, &mut copy)?;
                self.shapefiles.entry(stem.to_owned()).or_default().push((ending, copy.into_temp_path()));
                Ok(())
            }
            None => streamed(reading, &inner, &mut entry),
        });
        Ok(reading.record(&inner.name, outcome)?)
    }

    fn finish(self, reading: &mut Reading) -> Outcome {
        for (stem, copies) in &self.shapefiles {
            let parts = Parts(copies.iter().map(|(ending, copy)| (*ending, copy.to_path_buf())).collect());
            let Some(main) = ["shp", "dbf"].into_iter().find(|ending| parts.0.contains_key(ending)) else { continue };
            let inner = self.place.enter(self.archive, Some(&format!("{stem}.{main}")))?;
            reading.file(&inner.name, &inner.within, |it| shapefile::read(it, &parts))?;
        }
        Ok(())
    }
}
