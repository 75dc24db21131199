//! The one reader of points, lines and areas, for zones, cables and lanes.
//!
//! `container` tells a file's format, and each format's reader gives [`Feature`]s whose positions `crs` has turned into
//! degrees. Then `sides` settles which way round the Earth each long side goes.

mod container;
mod crs;
mod feature;
mod geojson;
mod geopackage;
mod kml;
mod notice;
mod routes;
mod shapefile;
mod sides;
mod table;
#[cfg(test)]
mod tests;
mod wkb;
mod wkt;
mod xml;

use std::path::Path;

pub use feature::{Feature, Shape, shown};

use crate::error::{Error, Result};
use crate::jobs::Progress;

pub const FORMATS: &str = "GeoJSON, KML, a shapefile, a GeoPackage, GPX, RTZ, WKT or a table of positions";
/// For file dialogs. The reader itself goes by a file's content.
pub const EXTENSIONS: &[&str] = &[
    "geojson", "json", "geojsonl", "kml", "kmz", "shp", "gpkg", "gpx", "rtz", "rtzp", "wkt", "csv", "tsv", "txt",
    "xlsx", "xls", "zip", "gz",
];
/// Geometry collections within collections. No GIS writes more than two or three.
const DEEPEST_COLLECTION: usize = 16;
/// Warnings on one file that are given in full.
const MOST_WARNINGS: usize = 5;

/// What has been read of a file, and what its user should be told of it.
#[derive(Debug, Default)]
struct Contents {
    features: Vec<Feature>,
    warnings: Vec<String>,
}

impl From<Vec<Feature>> for Contents {
    fn from(features: Vec<Feature>) -> Self {
        Self { features, warnings: Vec::new() }
    }
}

/// The features of a file, in degrees of WGS 84 and with every side going the short way round.
///
/// Refuses a file of more than so many megabytes, packed or unpacked. `purpose` names what it is read as, for that error.
pub fn read(path: &Path, most_megabytes: u64, purpose: &str, progress: &Progress) -> Result<Vec<Feature>> {
    let Contents { mut features, mut warnings } =
        container::read(path, most_megabytes, purpose).map_err(|cause| Error::file(path, cause))?;
    progress.check()?;
    for feature in &mut features {
        let doubts: Vec<String> = feature.shapes.iter_mut().filter_map(sides::settle).collect();
        warnings.extend(doubts.first().map(|doubt| feature.locate(doubt)));
    }
    if warnings.len() > MOST_WARNINGS + 1 {
        let more = warnings.drain(MOST_WARNINGS..).len();
        warnings.push(format!("and {} more warnings", crate::words::count(more)));
    }
    for warning in warnings {
        progress.warn(format!("{}: {warning}", path.display()));
    }
    Ok(features)
}
