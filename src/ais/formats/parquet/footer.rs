//! Polars refuses a whole file for one logical type that it does not know, such as GEOMETRY or VARIANT. This takes
//! those types out of the footer, which leaves their columns as plain bytes.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};

use polars_parquet_format::thrift::Result;
use polars_parquet_format::thrift::protocol::{TCompactInputProtocol, TInputProtocol, TType};

use crate::ais::formats::container::Watched;
use crate::ais::limits;

/// Field numbers in `parquet.thrift`.
const SCHEMA: i16 = 2;
const LOGICAL_TYPE: i16 = 10;
const LAST_KNOWN_TYPE: i16 = 15;
const GEOMETRY: i16 = 17;
const CRS: i16 = 1;

pub struct Footer {
    /// A Parquet file with this footer and no data.
    pub file: Vec<u8>,
    /// What a GEOMETRY column gave as its CRS.
    pub crs: Option<String>,
}

/// `None` if the footer cannot be read, or has no unknown type.
pub fn without_unknown_types(mut reader: impl Read + Seek) -> Option<Footer> {
    let mut length = [0; 4];
    reader.seek(SeekFrom::End(-8)).and_then(|_| reader.read_exact(&mut length)).ok()?;
    let length = Some(u32::from_le_bytes(length)).filter(|&length| length <= limits::FOOTER)?;
    reader.seek(SeekFrom::End(-8 - i64::from(length))).ok()?;
    let mut bytes = Vec::new();
    reader.take(length.into()).read_to_end(&mut bytes).ok()?;

    let (position, mut unknown, mut crs) = (Cell::new(0), Vec::new(), None);
    let count = |bytes: u64| -> io::Result<()> {
        position.set(position.get() + bytes as usize);
        Ok(())
    };
    // The protocol's budget counts what its values would take in memory, which is more than on disk.
    let mut thrift = TCompactInputProtocol::new(Watched(&bytes[..], count), 64 * bytes.len());
    // Only the version comes before the schema, and nothing after it need be read.
    thrift.read_struct_begin().ok()?;
    while let Some(field) = Some(thrift.read_field_begin().ok()?).filter(|field| field.id != Some(SCHEMA)) {
        thrift.skip(field.field_type).ok()?;
    }
    for _ in 0..thrift.read_list_begin().ok()?.size {
        let element = each_field(&mut thrift, &position, |thrift, id, start| {
            if id == LOGICAL_TYPE && !is_known_type(thrift, &position, &mut crs)? {
                unknown.push(start..position.get());
            }
            Ok(id == LOGICAL_TYPE)
        });
        element.ok()?;
    }
    // The type is its element's last field, so no later field's number is counted from it.
    unknown.last()?;
    unknown.into_iter().rev().for_each(|range| drop(bytes.drain(range)));
    Some(Footer { file: [b"PAR1", &bytes[..], &(bytes.len() as u32).to_le_bytes(), b"PAR1"].concat(), crs })
}

fn is_known_type<P: TInputProtocol>(thrift: &mut P, position: &Cell<usize>, crs: &mut Option<String>) -> Result<bool> {
    let mut is_known = true;
    each_field(thrift, position, |thrift, kind, _| {
        is_known &= kind <= LAST_KNOWN_TYPE;
        if kind == GEOMETRY {
            each_field(thrift, position, |thrift, id, _| {
                if id == CRS {
                    crs.get_or_insert(thrift.read_string()?);
                }
                Ok(id == CRS)
            })?;
        }
        Ok(kind == GEOMETRY)
    })?;
    Ok(is_known)
}

/// Offers each field of a structure with its number and place, and skips those that `read` says it did not read.
fn each_field<P: TInputProtocol>(
    thrift: &mut P,
    position: &Cell<usize>,
    mut read: impl FnMut(&mut P, i16, usize) -> Result<bool>,
) -> Result<()> {
    thrift.read_struct_begin()?;
    loop {
        let (start, field) = (position.get(), thrift.read_field_begin()?);
        if field.field_type == TType::Stop {
            return thrift.read_struct_end();
        } else if !read(thrift, field.id.unwrap_or(0), start)? {
            thrift.skip(field.field_type)?;
        }
    }
}
