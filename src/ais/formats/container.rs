//! Archives and compression, unpacked as a stream down to the files within.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::source::{Store, is_hidden};
use super::text::peek;
use super::{Fault, Outcome, Reading, parquet, text, workbook};
use crate::ais::limits;
use crate::jobs::Progress;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Gzip,
    Zstandard,
    Tar,
    Zip,
    Parquet,
    OldWorkbook,
    Unsupported(&'static str),
    Text,
}

/// Bytes enough to tell any kind.
const MAGIC: usize = 512;

fn kind(head: &[u8]) -> Kind {
    match head {
        [0x1F, 0x8B, ..] => Kind::Gzip,
        // Parallel compressors begin with a frame that is to be skipped.
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Kind::Zstandard,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Kind::Zip,
        [b'P', b'A', b'R', b'1', ..] => Kind::Parquet,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Kind::OldWorkbook,
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Kind::Unsupported("bzip2"),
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
struct Watched<R, F>(R, F);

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
pub fn read(reading: &mut Reading, name: &str, store: &Store, size: u64) -> Outcome {
    let allowance = Cell::new(limits::FREE_EXPANSION + size.saturating_mul(limits::EXPANSION));
    stored(reading, &Place { name: name.to_owned(), within: Vec::new(), allowance: &allowance }, store, size)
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
        Kind::Unsupported(packing) => Err(Fault::Damaged(format!("it is packed with {packing}; unpack it first"))),
        Kind::Text => reading.file(&place.name, &place.within, |reading| text::read(reading, &mut reader)),
    }
}

fn zip(reading: &mut Reading, place: &Place, reader: impl Read + Seek) -> Outcome {
    let damaged = |cause| Fault::Damaged(format!("the zip archive is cut short or damaged ({cause})"));
    let mut archive = ZipArchive::new(reader).map_err(damaged)?;
    let has = |name| archive.index_for_name(name).is_some();
    if has("manifest.json") && place.name.ends_with(".wakeline") {
        return Err(Fault::Damaged("it is a Wakeline project, not a file of AIS reports".into()));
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
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().into_owned();
        if name.ends_with('/') || name.split('/').any(is_hidden) {
            continue;
        }
        let inner = place.enter("zip", Some(&name))?;
        let outcome = match archive.by_index(index) {
            Ok(entry) => streamed(reading, &inner, &mut place.limited(entry, reading.progress)),
            Err(cause) => Err(Fault::Damaged(format!("it cannot be unpacked ({cause})"))),
        };
        reading.record(&inner.name, outcome)?;
        if place.allowance.get() == 0 {
            break;
        }
    }
    Ok(())
}

fn tar(reading: &mut Reading, place: &Place, reader: &mut dyn Read) -> Outcome {
    const BLOCK: u64 = 512;
    loop {
        let mut header = [0; BLOCK as usize];
        reader.read_exact(&mut header)?;
        if header.iter().all(|&byte| byte == 0) {
            // On to the end, where any compression around it keeps its checksum.
            return Ok(io::copy(reader, &mut io::sink()).map(drop)?);
        }
        let field = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_matches(['\0', ' ']).to_owned();
        let size = match header[124..136] {
            [0x80, 0, 0, 0, a, b, c, d, e, f, g, h] => Some(u64::from_be_bytes([a, b, c, d, e, f, g, h])),
            _ => u64::from_str_radix(&field(&header[124..136]), 8).ok(),
        };
        let size = size.ok_or_else(|| Fault::Damaged("the tar archive is damaged".into()))?;
        let (name, mut entry) = (field(&header[..100]), (&mut *reader).take(size));
        if matches!(header[156], 0 | b'0') && !name.split('/').any(is_hidden) {
            let inner = place.enter("tar", Some(&name))?;
            let outcome = streamed(reading, &inner, &mut entry);
            reading.record(&inner.name, outcome)?;
        }
        entry.set_limit(entry.limit().saturating_add((BLOCK - size % BLOCK) % BLOCK));
        io::copy(&mut entry, &mut io::sink())?;
    }
}
