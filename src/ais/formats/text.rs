//! Text of any kind: its encoding, its format, and its lines in blocks.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, Cursor, Read};

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1253,
};
use encoding_rs_io::DecodeReaderBytesBuilder;
use memchr::{memchr2, memrchr2};

use super::{Fault, Outcome, Reading, delimited, json, nmea, xml};
use crate::ais::columns::{decode, meaning};
use crate::ais::limits;

/// Bytes in a block: enough that a block's own list of vessels costs little beside its rows.
const BLOCK: usize = if cfg!(test) { 1 << 16 } else { 4 << 20 };

/// Blocks to parse at once.
pub fn round() -> usize {
    (2 * rayon::current_num_threads()).min(16)
}

/// The first bytes of a stream, and the whole stream again. An error waits until the reading gets to it.
pub fn peek<R: Read>(mut reader: R, length: usize) -> (Vec<u8>, impl Read + use<R>) {
    struct Rest<R>(R, Option<io::Error>);
    impl<R: Read> Read for Rest<R> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            match &self.1 {
                Some(error) => Err(io::Error::new(error.kind(), error.to_string())),
                None => self.0.read(buffer),
            }
        }
    }
    let mut head = Vec::new();
    let error = (&mut reader).take(length as u64).read_to_end(&mut head).err();
    (head.clone(), Cursor::new(head).chain(Rest(reader, error)))
}

pub fn read(reading: &mut Reading, reader: &mut dyn Read) -> Outcome {
    let (top, mut reader) = peek(reader, 4096);
    let start = &top[..top.len().min(256)];
    let marked = Encoding::for_bom(start);
    reader.read_exact(&mut [0; 3][..marked.map_or(0, |(_, length)| length)])?;
    let zeros = |parity: usize| 3 * start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let wide =
        [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(high, _)| zeros(high) > start.len() && zeros(1 - high) == 0);
    let answered = reading.options.answers.encoding.as_ref().and_then(|name| Encoding::for_label(name.as_bytes()));
    let stated = marked.map(|(encoding, _)| encoding).or(wide.map(|(_, encoding)| encoding)).or(answered);
    let guessed = || {
        let encoding = encoding_of_header(&top)?;
        reading
            .file
            .warnings
            .push(format!("its header shows it to be in {}; --encoding names another", encoding.name()));
        Some(encoding)
    };
    match stated.or_else(|| declared_encoding(start)).or_else(guessed) {
        Some(encoding) if encoding != UTF_8 => {
            decoded(reading, &mut DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(reader))
        }
        _ => decoded(reading, &mut reader),
    }
}

/// As in `<?xml version="1.0" encoding="ISO-8859-1"?>`. What can be read this way is not UTF-16, whatever it says.
pub fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = decode(start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?);
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
}

/// The legacy encoding in which the most names at the top of a table mean something, if it is not the western one.
fn encoding_of_header(top: &[u8]) -> Option<&'static Encoding> {
    // The last character may be cut.
    str::from_utf8(top).err()?.error_len()?;
    let known = |text: &str| {
        let names = text.split([',', ';', '\t', '|', '\n', '\r']).filter(|name| !name.is_ascii());
        names.filter(|name| meaning(name).is_some()).count()
    };
    let western = known(&decode(top));
    let tried = [WINDOWS_1250, WINDOWS_1253, WINDOWS_1251, BIG5, SHIFT_JIS, EUC_KR, GBK];
    let scored = tried.map(|encoding| (encoding, known(&encoding.decode_without_bom_handling(top).0)));
    scored.into_iter().max_by_key(|it| it.1).filter(|it| it.1 >= western + 2).map(|it| it.0)
}

/// A stream as UTF-8, passed piece by piece through `rewrite`, which is given an empty piece at the end.
pub struct Recoded<'a, R, F> {
    reader: R,
    rewrite: F,
    /// Set once some of it was not UTF-8.
    legacy: &'a Cell<bool>,
    /// The start of a character whose end has not come.
    carried: Vec<u8>,
    ready: Cursor<Vec<u8>>,
    ended: bool,
}

impl<'a, R: Read, F: FnMut(&[u8], &mut Vec<u8>)> Recoded<'a, R, F> {
    pub fn new(reader: R, legacy: &'a Cell<bool>, rewrite: F) -> Self {
        Self { reader, rewrite, legacy, carried: Vec::new(), ready: Cursor::default(), ended: false }
    }
}

impl<R: Read, F: FnMut(&[u8], &mut Vec<u8>)> Read for Recoded<'_, R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const PIECE: usize = 1 << 14;
        while self.ready.position() == self.ready.get_ref().len() as u64 && !self.ended {
            let (mut piece, mut out) = ([0; PIECE], Vec::with_capacity(PIECE));
            let length = self.reader.read(&mut piece)?;
            self.ended = length == 0;
            self.carried.extend_from_slice(&piece[..length]);
            let cut = self.carried.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
            let whole = self.carried.len() - if self.ended { 0 } else { cut };
            let text = decode(&self.carried[..whole]);
            self.legacy.set(self.legacy.get() || matches!(text, Cow::Owned(_)));
            if !text.is_empty() {
                (self.rewrite)(text.as_bytes(), &mut out);
            }
            if self.ended {
                (self.rewrite)(&[], &mut out);
            }
            self.carried.drain(..whole);
            self.ready = Cursor::new(out);
        }
        self.ready.read(buffer)
    }
}

fn decoded(reading: &mut Reading, reader: &mut dyn Read) -> Outcome {
    let whole_lines = |text: &[u8]| memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1);
    // Where the first rows are long, enough is taken to tell whether one is too long.
    let (first, reader) = peek(reader, limits::LINE + 1);
    let length = if first.len() - whole_lines(&first) > limits::LINE / 2 { 2 * limits::LINE } else { limits::LINE };
    let (whole, mut reader) = peek(reader, length + 1);
    let is_all = whole.len() <= length;
    if whole.trim_ascii().is_empty() && is_all {
        io::copy(&mut reader, &mut io::sink())?;
        return Err(Fault::Damaged("it is empty".into()));
    }
    let start = &whole[..whole.len().min(4096)];
    if 20 * start.iter().filter(|&&byte| byte < 9 || (14..27).contains(&byte)).count() > start.len() {
        return Err(Fault::Damaged("it is not AIS: it is neither text nor Parquet, a workbook or an archive".into()));
    }
    let head = if is_all { &whole[..] } else { &whole[..whole_lines(&whole)] };
    let early_long_line = || lines(&whole).take(3).any(|line| line.len() > limits::LINE);
    if json::is_lines(head) {
        json::read_lines(reading, head, &mut reader)
    } else if json::is_document(&whole) {
        json::read_document(reading, &whole, &mut reader)
    } else if xml::is_xml(&whole) {
        xml::read(reading, &whole, &mut reader)
    } else if lines(head).filter(|line| line.len() <= limits::LINE).count() < 2 && early_long_line() {
        Err(too_long())
    } else if nmea::is_log(head) {
        nmea::read(reading, head, &mut reader)
    } else {
        delimited::read(reading, head, &mut reader)
    }
}

pub fn too_long() -> Fault {
    Fault::Damaged(format!("it has a line of more than {} MB, the longest that can be read", limits::LINE >> 20))
}

/// The first line and what follows it. Lines end in LF, CRLF or CR.
#[inline]
pub fn split_line(text: &[u8]) -> (&[u8], &[u8]) {
    let end = memchr2(b'\n', b'\r', text).unwrap_or(text.len());
    (&text[..end], after_line_end(&text[end..]))
}

#[inline]
pub fn after_line_end(text: &[u8]) -> &[u8] {
    match text {
        [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
        [] => text,
    }
}

pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let line;
        (line, text) = (!text.is_empty()).then(|| split_line(text))?;
        Some(line)
    })
}

/// A stream as blocks of whole lines.
pub(super) struct Blocks<R> {
    reader: R,
    /// The start of the next block.
    carried: Vec<u8>,
    failure: Option<Fault>,
    ended: bool,
}

impl<R: Read> Blocks<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, carried: Vec::new(), failure: None, ended: false }
    }
}

impl<R: Read> Iterator for Blocks<R> {
    type Item = Outcome<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return self.failure.take().map(Err);
        }
        let mut block = Vec::with_capacity(self.carried.len() + BLOCK);
        block.append(&mut self.carried);
        match (&mut self.reader).take(BLOCK as u64).read_to_end(&mut block) {
            Ok(BLOCK) => {
                self.carried = block.split_off(cut(&block));
                self.failure = (self.carried.len() > limits::LINE).then(too_long);
                self.ended = self.failure.is_some();
            }
            Ok(_) => self.ended = true,
            Err(error) => {
                // The line that the damage cut is no longer what it was.
                block.truncate(memrchr2(b'\n', b'\r', &block).map_or(0, |end| end + 1));
                (self.failure, self.ended) = (Some(error.into()), true);
            }
        }
        Some(Ok(block))
    }
}

/// Where to end a block: after a line, and where possible one that leaves no quoted field open.
fn cut(block: &[u8]) -> usize {
    let start_of = |end: usize| memrchr2(b'\n', b'\r', &block[..end]).map_or(0, |at| at + 1);
    // A final CR may be half of a CRLF.
    let last = start_of(block.len() - usize::from(block.ends_with(b"\r")));
    let mut end = last;
    for _ in 0..8 {
        let start = start_of(block[..end].trim_ascii_end().len());
        if memchr::memchr_iter(b'"', &block[start..end]).count().is_multiple_of(2) {
            return if end > 0 { end } else { last };
        }
        end = start;
    }
    last
}
