//! Shapefiles of points: the geometry in `.shp`, the attributes in `.dbf`, and the CRS and encoding beside them.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use shapefile::{Shape, ShapeReader, ShapeType};

use super::tables::Tables;
use super::{Fault, Outcome, Reading, guarded};
use crate::ais::columns::{Cell, Crs, Sample, Value, decode};
use crate::ais::limits;

/// The endings of a shapefile's parts. Those after the first five are indexes and notes, which are not needed.
const ENDINGS: [&str; 11] = ["shp", "dbf", "shx", "prj", "cpg", "qix", "sbn", "sbx", "qpj", "qmd", "shp.xml"];

/// The name without its ending, and the ending, if this is named as a part of a shapefile.
pub fn part_of(name: &str) -> Option<(&str, &'static str)> {
    ENDINGS.into_iter().find_map(|ending| {
        let (stem, own) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
        Some((stem.strip_suffix('.')?, ending)).filter(|_| own.eq_ignore_ascii_case(ending))
    })
}

/// Where each part lies, by its ending.
#[derive(Default)]
pub struct Parts(pub BTreeMap<&'static str, PathBuf>);

impl Parts {
    /// The parts beside this one.
    pub fn around(path: &Path) -> Self {
        let found = ENDINGS[..5].iter().filter_map(|&ending| {
            let mut spellings =
                [ending.to_owned(), ending.to_uppercase()].into_iter().map(|it| path.with_extension(it));
            Some((ending, spellings.find(|path| path.is_file())?))
        });
        Self(found.collect())
    }

    fn open(&self, ending: &str) -> io::Result<Option<BufReader<File>>> {
        self.0.get(ending).map(|path| File::open(path).map(BufReader::new)).transpose()
    }

    fn text(&self, ending: &str) -> Option<String> {
        let path = self.0.get(ending).filter(|it| it.metadata().is_ok_and(|it| it.len() <= limits::LINE as u64))?;
        Some(decode(&fs::read(path).ok()?).trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}').to_owned())
    }
}

fn decoded<T, E: ToString>(decode: impl FnOnce() -> Result<T, E>) -> Outcome<T> {
    guarded(decode).map_err(|cause| Fault::Damaged(format!("the shapefile is cut short or damaged ({cause})")))
}

pub fn read(reading: &mut Reading, parts: &Parts) -> Outcome {
    let lacking = || Fault::Damaged("its .dbf file, which has the vessels and times, is not beside it".into());
    let answered = reading.options.answers.encoding.clone();
    let encoding = answered.or_else(|| parts.text("cpg")).and_then(|name| code_page(&name));
    let mut attributes = Attributes::open(parts.open("dbf")?.ok_or_else(lacking)?, encoding)?;
    let mut shapes = match (parts.open("shp")?, parts.open("shx")?) {
        (Some(shapes), Some(index)) => Some(decoded(|| ShapeReader::with_shx(shapes, index))?),
        (Some(shapes), None) => Some(decoded(|| ShapeReader::new(shapes))?),
        (None, _) => None,
    };
    if let Some(kind) = shapes.as_ref().map(|it| it.header().shape_type)
        && !matches!(kind, ShapeType::Point | ShapeType::PointM | ShapeType::PointZ | ShapeType::NullShape)
    {
        return Err(Fault::Damaged(format!("its shapes are of the type {kind}, and only points are read")));
    }
    let mut names: Vec<String> = attributes.fields.iter().map(|field| field.name.clone()).collect();
    names.extend(shapes.is_some().then(|| "geometry".into()));
    let mut shapes = shapes.as_mut().map(ShapeReader::iter_shapes);
    let rows = (0..attributes.records).map(|number| {
        let values = attributes.next_record()?;
        let Some(shapes) = &mut shapes else { return Ok((number, values.unwrap_or_default())) };
        let fewer = || Fault::Damaged("it has fewer shapes than its .dbf file has rows".into());
        let point = match decoded(|| shapes.next().transpose())?.ok_or_else(fewer)? {
            Shape::Point(at) => well_known_point(at.x, at.y),
            Shape::PointM(at) => well_known_point(at.x, at.y),
            Shape::PointZ(at) => well_known_point(at.x, at.y),
            _ => Value::EMPTY,
        };
        Ok((number, values.map(|values| values.into_iter().chain([point]).collect()).unwrap_or_default()))
    });
    let mut tables = Tables::new(if parts.0.contains_key("shp") { "Shapefile" } else { "dBASE" }, "table");
    let crs = parts.text("prj").map(|text| Crs::parse(&text));
    tables.read(reading, "", rows, |rows| (Sample { names, rows, crs }, 0))?;
    tables.conclude(reading)
}

fn well_known_point(x: f64, y: f64) -> Value {
    const LITTLE_ENDIAN_POINT: [u8; 5] = [1, 1, 0, 0, 0];
    Value::Binary([&LITTLE_ENDIAN_POINT[..], &x.to_le_bytes(), &y.to_le_bytes()].concat())
}

/// A `.cpg` file has an encoding's name, or the number of a Windows code page.
pub fn code_page(name: &str) -> Option<&'static Encoding> {
    let label = match name.trim_start_matches(|c: char| !c.is_ascii_digit()) {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "950" => "big5".into(),
        number => format!("windows-{number}"),
    };
    Encoding::for_label_no_replacement(name.as_bytes()).or(Encoding::for_label(label.as_bytes()))
}

pub struct Field {
    pub name: String,
    kind: u8,
    length: usize,
}

/// A dBASE table. The `dbase` crate rounds `F` fields to 32 bits, which changes an MMSI, so the text is taken as it is.
pub struct Attributes<R> {
    reader: R,
    encoding: Option<&'static Encoding>,
    pub fields: Vec<Field>,
    pub records: usize,
    record: Vec<u8>,
}

impl<R: Read> Attributes<R> {
    pub fn open(mut reader: R, encoding: Option<&'static Encoding>) -> Outcome<Self> {
        /// Bytes in the header's start, and in each field's description.
        const ENTRY: usize = 32;
        let mut start = [0; ENTRY];
        reader.read_exact(&mut start)?;
        let records = u32::from_le_bytes([start[4], start[5], start[6], start[7]]) as usize;
        let [header, record] = [8, 10].map(|at| usize::from(u16::from_le_bytes([start[at], start[at + 1]])));
        let mut entries = vec![0; header.saturating_sub(ENTRY)];
        reader.read_exact(&mut entries)?;
        let entries = entries.as_chunks::<ENTRY>().0.iter().take_while(|entry| entry[0] != b'\r');
        let field = |entry: &[u8; ENTRY]| {
            let name = entry[..11].split(|&byte| byte == 0).next().unwrap_or_default();
            let name = encoding.map_or_else(|| decode(name), |it| it.decode_without_bom_handling(name).0);
            Field { name: name.replace(char::is_control, " "), kind: entry[11], length: entry[16].into() }
        };
        let fields: Vec<Field> = entries.map(field).collect();
        // Each record begins with a byte that marks it as deleted or not.
        if fields.is_empty() || 1 + fields.iter().map(|field| field.length).sum::<usize>() > record {
            return Err(Fault::Damaged("the .dbf file is damaged: its fields do not fit its records".into()));
        }
        Ok(Self { reader, encoding, fields, records, record: vec![0; record] })
    }

    /// `None` for one that is deleted.
    pub fn next_record(&mut self) -> Outcome<Option<Vec<Value>>> {
        self.reader.read_exact(&mut self.record)?;
        let mut rest = &self.record[1..];
        let values = self.fields.iter().map(|field| {
            let bytes;
            (bytes, rest) = rest.split_at(field.length);
            let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
            match (field.kind, self.encoding.filter(|_| !text.is_ascii())) {
                (b'C', Some(encoding)) => Cell::text(encoding.decode_without_bom_handling(text).0.as_bytes()).into(),
                // Asterisks stand for no number.
                (b'C' | b'N' | b'F' | b'D', _) if !text.iter().all(|&byte| byte == b'*') => Cell::text(text).into(),
                _ => Value::EMPTY,
            }
        });
        Ok((self.record[0] != b'*').then(|| values.collect()))
    }
}
