//! Tells a file's format by its content, and unpacks what is zipped or compressed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use super::feature::printable;
use super::{Contents, FORMATS, geojson, geopackage, notice, shapefile, table, wkt, xml};
use crate::ais::Sheet;
use crate::ais::shared::{Kind, Parts, declared_encoding, is_hidden, kind, part_of};

/// Archives within archives, as a KMZ in a zip is.
const DEEPEST_ARCHIVE: usize = 3;
/// In an archive, files with these endings hold shapes.
const SHAPE_ENDINGS: [&str; 9] = ["geojson", "geojsonl", "kml", "kmz", "gpkg", "gpx", "rtz", "wkt", "zip"];
/// These are read only if the archive has nothing else, since beside shapes they are notes.
const TABLE_ENDINGS: [&str; 6] = ["json", "csv", "tsv", "txt", "xlsx", "xls"];

/// Holds a file, with all that it unpacks to, to a limit of size.
struct Reader {
    bytes_left: u64,
    refusal: String,
}

pub fn read(path: &Path, most_megabytes: u64, purpose: &str) -> Result<Contents, String> {
    let refusal = format!("is over {most_megabytes} MB, the limit for {purpose}; simplify its shapes");
    let mut reader = Reader { bytes_left: most_megabytes << 20, refusal };
    if path.is_dir() {
        return Err("is a folder; give a file in it, such as the .shp of a shapefile".into());
    }
    let parts = Parts::around(path);
    if path.is_file() && part_of(&path.to_string_lossy()).is_some() && parts.0.contains_key("shp") {
        let loaded = parts.0.iter().map(|(&ending, part)| Ok((ending, reader.load(part)?)));
        return shapefile::read(&loaded.collect::<Result<_, String>>()?);
    }
    let bytes = reader.load(path)?;
    // A GIS that has a GeoPackage open keeps its latest changes in a log beside it.
    let log = format!("{}-wal", path.display());
    if kind(&bytes) == Kind::Database(true) && Path::new(&log).is_file() {
        return geopackage::read(&bytes, &reader.load(Path::new(&log))?);
    }
    reader.contents(&bytes, 0)
}

impl Reader {
    fn load(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        self.take(File::open(path).map_err(|error| error.to_string())?)
    }

    fn take(&mut self, source: impl Read) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let read = source.take(self.bytes_left + 1).read_to_end(&mut bytes);
        let length = read.map_err(|error| format!("is damaged or cannot be read ({error})"))?;
        self.bytes_left = self.bytes_left.checked_sub(length as u64).ok_or_else(|| self.refusal.clone())?;
        Ok(bytes)
    }

    fn contents(&mut self, bytes: &[u8], depth: usize) -> Result<Contents, String> {
        let kind = kind(bytes);
        if matches!(kind, Kind::Zip | Kind::Gzip) {
            if depth == DEEPEST_ARCHIVE {
                return Err(format!("has archives more than {DEEPEST_ARCHIVE} deep"));
            }
            // It is what it unpacks to that counts.
            self.bytes_left += bytes.len() as u64;
        }
        match kind {
            Kind::Text => text(bytes),
            Kind::Zip => self.zip(bytes, depth),
            Kind::Gzip => {
                let unpacked = self.take(flate2::read::MultiGzDecoder::new(bytes))?;
                self.contents(&unpacked, depth + 1)
            }
            Kind::Database(_) => geopackage::read(bytes, &[]),
            Kind::Shapes => shapefile::read(&[("shp", bytes.to_vec())].into()),
            Kind::OldWorkbook => table::read(bytes)?.ok_or_else(no_shapes),
            Kind::Project | Kind::Parquet => Err(no_shapes()),
            Kind::Bzip2 | Kind::Zstandard | Kind::Tar | Kind::Unsupported(_) => {
                Err("is packed, and not with zip or gzip; unpack it first".into())
            }
        }
    }

    fn zip(&mut self, bytes: &[u8], depth: usize) -> Result<Contents, String> {
        let damaged = |cause| format!("the zip archive is cut short or damaged ({cause})");
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if archive.index_for_name("xl/workbook.xml").is_some() {
            return table::read(bytes)?.ok_or_else(no_shapes);
        }
        let named =
            (0..archive.len()).filter_map(|index| Some((archive.name_for_index(index)?.ok()?.into_owned(), index)));
        let names: BTreeMap<String, usize> = named.filter(|(name, _)| !name.split('/').any(is_hidden)).collect();
        let ends_in = |name: &str, endings: &[&str]| {
            name.rsplit_once('.').is_some_and(|(_, own)| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
        };
        let has_shapes = names.keys().any(|name| ends_in(name, &SHAPE_ENDINGS) || ends_in(name, &["shp"]));
        let endings: &[&str] = if has_shapes { &SHAPE_ENDINGS } else { &TABLE_ENDINGS };

        let (mut members, mut shapefiles) = (Vec::new(), BTreeMap::<&str, BTreeMap<_, _>>::new());
        for (name, &index) in &names {
            if let Some((stem, ending)) = part_of(name) {
                let part = self.take(archive.by_index(index).map_err(damaged)?)?;
                shapefiles.entry(stem).or_default().insert(ending, part);
            } else if ends_in(name, endings) {
                let member = self.take(archive.by_index(index).map_err(damaged)?)?;
                let read = self.contents(&member, depth + 1);
                members.push((name.clone(), read.map_err(|cause| format!("{}: {cause}", printable(name)))?));
            }
        }
        for (stem, parts) in shapefiles.into_iter().filter(|(_, parts)| parts.contains_key("shp")) {
            let read = shapefile::read(&parts).map_err(|cause| format!("{}.shp: {cause}", printable(stem)))?;
            members.push((format!("{stem}.shp"), read));
        }
        if members.is_empty() {
            return Err(no_shapes());
        }
        let mut all = Contents::default();
        members.into_iter().for_each(|(name, member)| all.add(&printable(&name), member));
        Ok(all)
    }
}

impl Contents {
    /// Takes in one file of an archive, or one layer of a database.
    pub(super) fn add(&mut self, name: &str, mut part: Self) {
        part.features.iter_mut().for_each(|feature| feature.place = format!("{name}, {}", feature.place));
        self.features.append(&mut part.features);
        self.warnings.extend(part.warnings.iter().map(|warning| format!("{name}: {warning}")));
    }
}

fn text(bytes: &[u8]) -> Result<Contents, String> {
    let text = declared_encoding(bytes).filter(|_| str::from_utf8(bytes).is_err());
    let text = text.map_or_else(|| Sheet::text(bytes), |encoding| encoding.decode(bytes).0.into_owned());
    let start = text.trim_start_matches(|letter: char| letter.is_whitespace() || "\u{feff}\u{1e}".contains(letter));
    // Text that is copied from a chat or a wiki may be fenced as code.
    let fenced = start.strip_prefix("```").and_then(|rest| rest.split_once('\n')?.1.trim().strip_suffix("```"));
    let start = fenced.unwrap_or(start);
    if Sheet::is_binary(start) {
        Err(no_shapes())
    } else if start.starts_with(['{', '[', '/']) {
        geojson::read(start).map(Contents::from)
    } else if start.starts_with('<') {
        xml::read(start)
    } else if wkt::is_document(start) {
        wkt::read(fenced.unwrap_or(&text)).map(Contents::from)
    } else if let Some(contents) = table::read(bytes)? {
        Ok(contents)
    } else {
        notice_or_spaced_table(&text)
    }
}

fn notice_or_spaced_table(text: &str) -> Result<Contents, String> {
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split_whitespace().collect()).collect();
    let widths: BTreeSet<usize> = rows.iter().map(Vec::len).filter(|&width| width > 0).collect();
    // Rows that are wider than the header have spaces within their positions.
    if widths.len() == 1 {
        let tabbed: String = rows.iter().map(|row| row.join("\t") + "\n").collect();
        if let Some(contents) = table::read(tabbed.as_bytes())? {
            return Ok(contents);
        }
    }
    let advice = "a table needs columns named lat and lon, or positions with hemispheres, as in 54°21.4'N 011°58.2'E";
    notice::read(text)?.ok_or_else(|| format!("{}; {advice}", no_shapes()))
}

fn no_shapes() -> String {
    format!("is not {FORMATS}")
}
