//! Shapefiles: the geometry in `.shp`, the properties in `.dbf`, and the CRS and encoding beside them.

use std::collections::BTreeMap;
use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape as Record, ShapeReader};

use super::crs::System;
use super::feature::{printable, property_of};
use super::{Contents, Feature, Shape};
use crate::ais::Sheet;
use crate::ais::shared::{Attributes, Fault, code_page, guarded};
use crate::geo::{LonLat, Polygon, Region};

/// `parts` has each file's bytes by its ending.
pub fn read(parts: &BTreeMap<&str, Vec<u8>>) -> Result<Contents, String> {
    let text =
        |ending| parts.get(ending).map(|bytes| Sheet::text(bytes).trim().to_owned()).filter(|text| !text.is_empty());
    let system = text("prj").map(|text| System::parse(&text)).transpose()?.unwrap_or_default();
    let records = guarded(|| match parts.get("shx") {
        Some(index) => ShapeReader::with_shx(Cursor::new(&parts["shp"]), Cursor::new(index))?.read(),
        None => ShapeReader::new(Cursor::new(&parts["shp"]))?.read(),
    });
    let records = records.map_err(|cause| format!("the shapefile is cut short or damaged ({})", printable(&cause)))?;
    let encoding = text("cpg").and_then(|name| code_page(&name));
    let mut table =
        parts.get("dbf").map(|bytes| Attributes::open(&bytes[..], encoding)).transpose().map_err(in_table)?;
    if let Some(table) = table.as_ref().filter(|table| table.records != records.len()) {
        return Err(format!("it has {} shapes, but its .dbf file has {} rows", records.len(), table.records));
    }

    let mut contents = Contents::default();
    for (number, record) in (1..).zip(&records) {
        let mut feature = Feature::new(format!("feature {number}"), Vec::new());
        if let Some(table) = &mut table {
            let Some(values) = table.next_record().map_err(in_table)? else { continue };
            for (field, value) in table.fields.iter().zip(values) {
                feature.set(&field.name, property_of(value.cell()));
            }
        }
        feature.shapes = shapes(record, &system).map_err(|cause| feature.locate(cause))?;
        contents.features.push(feature);
    }
    if table.is_none() {
        contents
            .warnings
            .push("its .dbf file is not beside it, so its shapes have no names or other properties".into());
    }
    Ok(contents)
}

fn in_table(fault: Fault) -> String {
    if let Fault::Damaged(cause) = fault {
        format!("its .dbf file: {cause}")
    } else {
        "its .dbf file cannot be read".into()
    }
}

fn shapes(record: &Record, system: &System) -> Result<Vec<Shape>, String> {
    match record {
        Record::NullShape => Ok(Vec::new()),
        Record::Point(at) => points(&[*at], system),
        Record::PointM(at) => points(&[*at], system),
        Record::PointZ(at) => points(&[*at], system),
        Record::Multipoint(all) => points(all.points(), system),
        Record::MultipointM(all) => points(all.points(), system),
        Record::MultipointZ(all) => points(all.points(), system),
        Record::Polyline(line) => lines(line.parts(), system),
        Record::PolylineM(line) => lines(line.parts(), system),
        Record::PolylineZ(line) => lines(line.parts(), system),
        Record::Polygon(area) => polygons(area.rings(), system),
        Record::PolygonM(area) => polygons(area.rings(), system),
        Record::PolygonZ(area) => polygons(area.rings(), system),
        Record::Multipatch(_) => Err("a multipatch is not read; save its footprint as a polygon".into()),
    }
}

fn positions(points: &[impl HasXY], system: &System) -> Result<Vec<LonLat>, String> {
    points.iter().map(|point| system.position([point.x(), point.y()])).collect()
}

fn points(all: &[impl HasXY], system: &System) -> Result<Vec<Shape>, String> {
    Ok(positions(all, system)?.into_iter().map(Shape::Point).collect())
}

fn lines(parts: &[Vec<impl HasXY>], system: &System) -> Result<Vec<Shape>, String> {
    parts.iter().map(|part| positions(part, system).map(Shape::Line)).collect()
}

/// A shapefile lists its rings in any order, and does not say which outline a hole is in.
fn polygons(rings: &[PolygonRing<impl HasXY>], system: &System) -> Result<Vec<Shape>, String> {
    let (mut polygons, mut holes) = (Vec::<Polygon>::new(), Vec::new());
    for ring in rings.iter().filter(|ring| !ring.is_empty()) {
        // Its outlines run clockwise, against RFC 7946's.
        let corners: Vec<LonLat> = positions(ring.points(), system)?.into_iter().rev().collect();
        match ring {
            PolygonRing::Outer(_) => polygons.push(vec![corners]),
            PolygonRing::Inner(_) => holes.push((polygons.len().checked_sub(1), corners)),
        }
    }
    let outlines = (polygons.len() > 1 && !holes.is_empty()).then(|| Region::new(polygons.clone(), Vec::new()));
    let only = (polygons.len() == 1).then_some(0);
    for (preceding, hole) in holes {
        let around = outlines.as_ref().map(|outlines| outlines.polygons_around(hole[0])).unwrap_or_default();
        let owner = preceding.filter(|index| around.contains(index)).or(around.last().copied()).or(preceding).or(only);
        match owner {
            Some(index) => polygons[index].push(hole),
            // Some programs wind every ring the wrong way.
            None => polygons.push(vec![hole]),
        }
    }
    Ok(polygons.into_iter().map(Shape::Polygon).collect())
}
