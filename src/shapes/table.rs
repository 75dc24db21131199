//! Shapes in CSV or a workbook: a geometry in each row, or a corner in each row. Other columns are properties.

use std::collections::{BTreeMap, BTreeSet};

use super::crs::System;
use super::feature::printable;
use super::{Contents, Feature, Shape, notice, wkb, wkt};
use crate::ais::{Cell, Role, Sheet, SheetRow, meaning, name_words, plain};
use crate::geo::LonLat;

/// The names that columns go by, in lower case and without punctuation. This one says which shape a corner is of.
const SHAPE: [&str; 16] = [
    "shapeid",
    "zone",
    "zoneid",
    "zonename",
    "area",
    "areaid",
    "areaname",
    "cable",
    "cablename",
    "pipeline",
    "route",
    "routename",
    "lane",
    "polygon",
    "name",
    "id",
];
const ORDER: &[&str] =
    &["order", "seq", "sequence", "vertexindex", "vertex", "corner", "point", "pointno", "no", "nr", "wp"];
const CRS: &[&str] = &["crs", "epsg", "srid", "datum"];
/// Rows that are searched for a column of geometries.
const SAMPLE_ROWS: usize = 20;

/// `None` if it is no such table.
pub fn read(bytes: &[u8]) -> Result<Option<Contents>, String> {
    let mut all: Option<Contents> = None;
    for rows in Sheet::tables(bytes)? {
        let contents = if let Some((row, column)) = first_geometry(&rows) {
            // The first rows under the header may have no geometry.
            let header = rows[..row].iter().rposition(|above| !is_missing(above.cell(Some(column))));
            geometries(&Sheet::from_row(rows, header.map_or(row, |header| header + 1)), column)?.into()
        } else {
            let Some(sheet) = Sheet::under_header(rows, |sheet| Columns::of(sheet).is_some()) else { continue };
            let Some(columns) = Columns::of(&sheet) else { continue };
            corners(&sheet, &columns)?
        };
        let all = all.get_or_insert_default();
        all.features.extend(contents.features);
        all.warnings.extend(contents.warnings);
    }
    Ok(all)
}

/// The row and the column.
fn first_geometry(rows: &[SheetRow]) -> Option<(usize, usize)> {
    let is_geometry = |cell: &str| wkt::is_geometry(cell) || wkb::from_hex(cell).is_some();
    let first = rows
        .iter()
        .take(SAMPLE_ROWS)
        .enumerate()
        .find_map(|(index, row)| Some((index, row.cells().position(is_geometry)?)));
    let (row, column) = first?;
    // A column of points may stand beside the columns of a list of corners.
    let is_point = rows[row].cell(Some(column)).get(..5).is_some_and(|word| word.eq_ignore_ascii_case("point"));
    let has_latitudes = rows[..row].iter().flat_map(SheetRow::cells).any(|name| role(name) == Some(Role::Lat));
    first.filter(|_| !(is_point && has_latitudes))
}

fn geometries(sheet: &Sheet, column: usize) -> Result<Vec<Feature>, String> {
    let (mut features, crs) = (Vec::new(), sheet.column(CRS));
    for row in &sheet.rows {
        let mut feature = Feature::new(format!("line {}", row.line), Vec::new());
        let cell = row.cell(Some(column));
        let shapes = system(row, crs).and_then(|system| match wkb::from_hex(cell) {
            Some(bytes) => wkb::shapes(&bytes, &system),
            None if is_missing(cell) => Ok(Vec::new()),
            None => wkt::shapes(cell, &system),
        });
        feature.shapes = shapes.map_err(|cause| feature.locate(cause))?;
        take_properties(&mut feature, sheet, row, &[column]);
        features.push(feature);
    }
    Ok(features)
}

fn is_missing(cell: &str) -> bool {
    Cell::text(cell.as_bytes()).is_missing()
}

fn system(row: &SheetRow, column: Option<usize>) -> Result<System, String> {
    match row.cell(column) {
        // In German and the Nordic languages, "Datum" is the date.
        cell if is_missing(cell) || cell.len() > 5 && cell.starts_with(|letter: char| letter.is_ascii_digit()) => {
            Ok(System::default())
        }
        cell => System::parse(cell),
    }
}

fn take_properties(feature: &mut Feature, sheet: &Sheet, row: &SheetRow, but: &[usize]) {
    for (column, (name, cell)) in sheet.header().zip(row.cells()).enumerate() {
        // "Unknown" is a class of ship.
        if but.contains(&column) || is_missing(cell) && !cell.eq_ignore_ascii_case("unknown") {
            continue;
        }
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        // Three digits after a comma may be thousands.
        let has_decimal_comma =
            cell.split_once(',').is_some_and(|(whole, part)| is_digits(whole) && is_digits(part) && part.len() != 3);
        feature.set(name, if has_decimal_comma { cell.replace(',', ".") } else { cell.to_owned() });
    }
}

fn role(name: &str) -> Option<Role> {
    meaning(name).map(|meaning| meaning.role)
}

/// Where a row has its position.
enum Columns {
    Apart {
        lon: Axis,
        lat: Axis,
    },
    /// In one cell, with its hemispheres.
    Together(usize),
}

/// The columns of one coordinate: its degrees, and any of minutes, seconds and hemisphere.
struct Axis {
    columns: Vec<usize>,
    hemispheres: [char; 2],
    /// A hemisphere in the header, as in `Longitude (W)`.
    stated: Option<char>,
}

impl Columns {
    fn of(sheet: &Sheet) -> Option<Self> {
        let apart = Axis::of(sheet, Role::Lon, ['E', 'W']).zip(Axis::of(sheet, Role::Lat, ['N', 'S']));
        let together = || {
            sheet
                .column(&["position", "positionwgs84", "coordinates", "latlon", "latlong"])
                .filter(|_| sheet.header().count() > 1)
        };
        apart.map(|(lon, lat)| Self::Apart { lon, lat }).or_else(|| together().map(Self::Together))
    }

    fn all(&self) -> Vec<usize> {
        match self {
            Self::Apart { lon, lat } => [&lon.columns[..], &lat.columns].concat(),
            Self::Together(column) => vec![*column],
        }
    }

    fn position(&self, row: &SheetRow, system: &System) -> Result<LonLat, String> {
        match self {
            Self::Apart { lon, lat } => system.position([lon.value(row, "longitude")?, lat.value(row, "latitude")?]),
            Self::Together(column) => notice::position(row.cell(Some(*column))).ok_or_else(|| {
                format!(
                    "\"{}\" is no position with its hemispheres, as in 54°21.4'N 011°58.2'E",
                    printable(row.cell(Some(*column)))
                )
            }),
        }
    }
}

impl Axis {
    fn of(sheet: &Sheet, axis: Role, hemispheres: [char; 2]) -> Option<Self> {
        let names: Vec<&str> = sheet.header().collect();
        let hemisphere = |word: &String| {
            let is_one = ["n", "s", "e", "w", "north", "south", "east", "west"].contains(&word.as_str());
            word.to_uppercase().chars().next().filter(|letter| is_one && hemispheres.contains(letter))
        };
        let is_its = |name: &&str| {
            let rest: Vec<String> = name_words(name).into_iter().filter(|word| hemisphere(word).is_none()).collect();
            role(name) == Some(axis) || role(&rest.join(" ")) == Some(axis)
        };
        // `Latitude ETRS89` will do, unless there are several, as `lat_start` and `lat_end` are.
        let begins_so = |column: &usize| {
            name_words(names[*column]).first().is_some_and(|word| word.len() > 2 && role(word) == Some(axis))
        };
        let longer: Vec<usize> = (0..names.len()).filter(begins_so).collect();
        let first = names.iter().position(is_its).or(if let [only] = longer[..] { Some(only) } else { None })?;
        let is_part = |name: &&&str| {
            name_words(name).iter().any(|word| ["min", "minutes", "sec", "seconds"].contains(&word.as_str()))
        };
        let parts = names[first + 1..].iter().take(2).take_while(is_part).count();
        let is_letter = |cell: &str| hemisphere(&cell.to_lowercase()).is_some();
        let holds_letters =
            |column: &usize| sheet.rows.iter().take(SAMPLE_ROWS).any(|row| is_letter(row.cell(Some(*column))));
        let is_beside = |column: usize| column == first + parts + 1 || column + 1 == first;
        let is_named = |column: usize| matches!(role(names[column]), Some(Role::NorthSouth | Role::EastWest));
        // A column of corners that are lettered from A also has an E.
        let holds_only_letters = |column: &usize| {
            sheet
                .rows
                .iter()
                .take(SAMPLE_ROWS)
                .all(|row| row.cell(Some(*column)).len() != 1 || is_letter(row.cell(Some(*column))))
        };
        let letters = (0..names.len())
            .filter(|&column| is_beside(column) || is_named(column))
            .filter(holds_letters)
            .find(holds_only_letters);
        let stated: Vec<char> = name_words(names[first]).iter().filter_map(hemisphere).collect();
        let stated = if let [only] = stated[..] { Some(only) } else { None };
        Some(Self { columns: (first..=first + parts).chain(letters).collect(), hemispheres, stated })
    }

    fn value(&self, row: &SheetRow, noun: &str) -> Result<f64, String> {
        let text = self.columns.iter().map(|&column| row.cell(Some(column))).collect::<Vec<_>>().join(" ");
        let text = text.trim();
        let [positive, negative] = self.hemispheres;
        let value = match (Cell::text(text.as_bytes()).number(), text.strip_prefix(['-', '−'])) {
            (Some(number), _) if self.stated == Some(negative) => Some(-number.abs()),
            (Some(number), _) => Some(number),
            (None, Some(unsigned)) => notice::coordinate(&format!("{unsigned} {negative}"), self.hemispheres),
            (None, None) => notice::coordinate(text, self.hemispheres).or_else(|| {
                // Without a hemisphere or a sign, degrees and minutes are as often south or west as not.
                let side = self
                    .stated
                    .or(text.contains(['°', 'º']).then_some(positive))
                    .or((self.columns.len() > 1).then_some(positive))?;
                notice::coordinate(&format!("{text} {side}"), self.hemispheres)
            }),
        };
        value.ok_or_else(|| format!("\"{}\" is no {noun}", printable(text)))
    }
}

struct Corner<'a> {
    row: &'a SheetRow,
    at: LonLat,
}

fn corners(sheet: &Sheet, columns: &Columns) -> Result<Contents, String> {
    let (used, crs) = (columns.all(), sheet.column(CRS));
    let (mut blocks, mut block, mut contents) = (Vec::new(), Vec::new(), Contents::default());
    for row in &sheet.rows {
        let has_digits = |&column: &usize| row.cell(Some(column)).contains(char::is_numeric);
        if used.iter().any(has_digits) {
            let at = system(row, crs).and_then(|system| columns.position(row, &system));
            let corner = Corner { row, at: at.map_err(|cause| format!("line {}: {cause}", row.line))? };
            block.push(corner);
        } else if is_heading(row) {
            blocks.push(std::mem::take(&mut block));
        } else {
            contents.warnings.push(format!("line {} was left out, since it has no position", row.line));
        }
    }
    let order = sheet.column(ORDER);
    for block in blocks.into_iter().chain([block]) {
        let key = shape_column(sheet, &block);
        for (label, group) in grouped(block, key) {
            for shape in in_order(group, order) {
                let positions: Vec<LonLat> = shape.iter().map(|corner| corner.at).collect();
                let geometry = if let [at] = positions[..] { Shape::Point(at) } else { Shape::Positions(positions) };
                let mut feature = Feature::new(format!("line {}", shape[0].row.line), vec![geometry]);
                // A name that changes from row to row is a corner's, and not the shape's.
                let varies = |column: &usize| {
                    let mut filled =
                        shape.iter().map(|corner| corner.row.cell(Some(*column))).filter(|cell| !is_missing(cell));
                    filled.next().is_some_and(|first| filled.any(|cell| folded(cell) != folded(first)))
                };
                let names = sheet
                    .header()
                    .enumerate()
                    .filter(|(_, name)| role(name) == Some(Role::Name))
                    .map(|(column, _)| column);
                let unused: Vec<usize> = names.filter(varies).chain(used.iter().copied()).collect();
                shape.iter().for_each(|corner| take_properties(&mut feature, sheet, corner.row, &unused));
                if feature.name()?.is_none() && label.contains(char::is_alphabetic) {
                    feature.set("name", label);
                }
                contents.features.push(feature);
            }
        }
    }
    Ok(contents)
}

/// A label without the case, accents and punctuation by which one typing of it differs from another.
fn folded(label: &str) -> String {
    let mut folded = String::new();
    for word in name_words(&label.chars().map(plain).collect::<String>()) {
        // 1.1 is not 11.
        if folded.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            folded.push('.');
        }
        folded += &word;
    }
    folded
}

/// One cell of words. A number or a letter alone is a corner's label.
fn is_heading(row: &SheetRow) -> bool {
    let filled: Vec<&str> = row.cells().filter(|cell| !cell.is_empty()).collect();
    matches!(filled[..], [only] if only.chars().filter(|letter| letter.is_alphabetic()).count() > 2)
}

/// The first column by whose values corners fall into shapes. One that names each corner does not.
fn shape_column(sheet: &Sheet, corners: &[Corner]) -> Option<usize> {
    let translated = sheet.header().position(|name| role(name) == Some(Role::Name));
    SHAPE.iter().filter_map(|name| sheet.column(&[name])).chain(translated).find(|&column| {
        let labels = corners.iter().map(|corner| corner.row.cell(Some(column)));
        let begins_with_one = labels.clone().next().is_some_and(|label| !label.is_empty());
        let different: BTreeSet<String> = labels.filter(|label| !label.is_empty()).map(folded).collect();
        begins_with_one && 2 * different.len() <= corners.len()
    })
}

/// In the order of their first corners. An empty cell goes with the one above it, as in a merged cell.
fn grouped<'a>(corners: Vec<Corner<'a>>, key: Option<usize>) -> Vec<(&'a str, Vec<Corner<'a>>)> {
    let (mut groups, mut places, mut label) = (Vec::<(&str, Vec<Corner>)>::new(), BTreeMap::new(), "");
    for corner in corners {
        if !corner.row.cell(key).is_empty() {
            label = corner.row.cell(key);
        }
        let place = *places.entry(folded(label)).or_insert(groups.len());
        if place == groups.len() {
            groups.push((label, Vec::new()));
        }
        groups[place].1.push(corner);
    }
    groups
}

/// Sorted by their numbers if each has its own. A shape ends where it closes, or where the numbers begin again.
fn in_order(mut corners: Vec<Corner>, order: Option<usize>) -> Vec<Vec<Corner>> {
    let number = |corner: &Corner| Cell::text(corner.row.cell(order).as_bytes()).identifier();
    let numbers: Option<BTreeSet<u64>> = corners.iter().map(number).collect();
    if numbers.is_some_and(|numbers| numbers.len() == corners.len()) {
        corners.sort_by_key(number);
    }
    let (mut shapes, mut shape) = (Vec::new(), Vec::<Corner>::new());
    for corner in corners {
        if let [first, .., last] = &shape[..] {
            let label = first.row.cell(order);
            let begins_again = !label.is_empty()
                && corner.row.cell(order) == label
                && corner.at != first.at
                && last.row.cell(order) != label;
            if begins_again || shape.len() > 3 && first.at == last.at && corner.at != last.at {
                shapes.push(std::mem::take(&mut shape));
            }
        }
        shape.push(corner);
    }
    shapes.push(shape);
    shapes
}
