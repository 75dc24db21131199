//! Geometries in well-known binary, in ISO's form and in PostGIS's.

use super::crs::System;
use super::wkt::CURVE_ADVICE;
use super::{DEEPEST_COLLECTION, Shape};
use crate::geo::LonLat;

/// PostGIS's flags. ISO adds 1000 to the type for a height, 2000 for a measure and 3000 for both.
const HAS_HEIGHT: u32 = 0x8000_0000;
const HAS_MEASURE: u32 = 0x4000_0000;
const HAS_SRID: u32 = 0x2000_0000;

pub fn shapes(bytes: &[u8], system: &System) -> Result<Vec<Shape>, String> {
    Cursor { rest: bytes, is_little_endian: true, system: system.clone() }.geometry(0)
}

/// The bytes of a geometry that is written in hexadecimal, as a database exports it.
pub fn from_hex(text: &str) -> Option<Vec<u8>> {
    /// The length of a point, which is the shortest geometry.
    const SHORTEST: usize = 42;
    if text.len() < SHORTEST || !(text.starts_with("00") || text.starts_with("01")) {
        return None;
    }
    text.as_bytes().chunks(2).map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok()).collect()
}

struct Cursor<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
    system: System,
}

impl Cursor<'_> {
    /// With the most significant byte first.
    fn take<const N: usize>(&mut self) -> Result<[u8; N], String> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or("its geometry is cut short")?;
        self.rest = rest;
        if self.is_little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// A count, and so many items. A false count runs out of bytes before it takes any memory.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        (0..u32::from_be_bytes(self.take()?)).map(|_| item(self)).collect()
    }

    fn coordinates(&mut self, unused: u32) -> Result<[f64; 2], String> {
        let coordinates = [self.take()?, self.take()?].map(f64::from_be_bytes);
        (0..unused).try_for_each(|_| self.take::<8>().map(drop))?;
        Ok(coordinates)
    }

    fn line(&mut self, unused: u32) -> Result<Vec<LonLat>, String> {
        self.list(|cursor| cursor.coordinates(unused).and_then(|coordinates| cursor.system.position(coordinates)))
    }

    fn geometry(&mut self, depth: usize) -> Result<Vec<Shape>, String> {
        if depth > DEEPEST_COLLECTION {
            return Err(format!("its collections are nested more than {DEEPEST_COLLECTION} deep"));
        }
        self.is_little_endian = self.take()? == [1];
        let code = u32::from_be_bytes(self.take()?);
        if code & HAS_SRID != 0 {
            self.system = System::parse(&u32::from_be_bytes(self.take()?).to_string())?;
        }
        let iso = code & !(HAS_HEIGHT | HAS_MEASURE | HAS_SRID);
        let unused = (code & (HAS_HEIGHT | HAS_MEASURE)).count_ones() + (iso / 1000).count_ones();
        match iso % 1000 {
            _ if iso >= 4000 => Err("its geometry is damaged".into()),
            1 => match self.coordinates(unused)? {
                // An empty point.
                [x, _] if x.is_nan() => Ok(Vec::new()),
                coordinates => Ok(vec![Shape::Point(self.system.position(coordinates)?)]),
            },
            2 => Ok(vec![Shape::Line(self.line(unused)?)]),
            3 => Ok(vec![Shape::Polygon(self.list(|cursor| cursor.line(unused))?)]),
            // The collections. Those of curves and surfaces often hold only straight ones.
            4..=7 | 11 | 12 => Ok(self.list(|cursor| cursor.geometry(depth + 1))?.concat()),
            9 => Ok(vec![Shape::Line(self.joined(depth)?)]),
            10 => {
                let rings = self.list(|cursor| cursor.geometry(depth + 1))?;
                Ok(vec![Shape::Polygon(rings.into_iter().map(positions).collect())])
            }
            _ => Err(format!("its geometry has arcs or is a surface, which are not read; {CURVE_ADVICE}")),
        }
    }

    /// The pieces of a compound curve, as one line.
    fn joined(&mut self, depth: usize) -> Result<Vec<LonLat>, String> {
        let mut line = positions(self.list(|cursor| cursor.geometry(depth + 1))?.concat());
        line.dedup();
        Ok(line)
    }
}

fn positions(lines: Vec<Shape>) -> Vec<LonLat> {
    lines.into_iter().flat_map(|shape| if let Shape::Line(line) = shape { line } else { Vec::new() }).collect()
}
