//! Geometries in well-known text, with or without heights, measures and PostGIS's `SRID=4326;` before them.

use super::crs::System;
use super::feature::printable;
use super::{DEEPEST_COLLECTION, Feature, Shape};
use crate::geo::LonLat;

const KINDS: [&str; 8] = [
    "POINT",
    "LINESTRING",
    "LINEARRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
];
const CURVES: [&str; 5] = ["CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE", "MULTISURFACE"];
pub const CURVE_ADVICE: &str = "convert it to straight lines in a GIS";

/// Whether a text begins as a geometry does.
pub fn is_geometry(text: &str) -> bool {
    let mut scanner = Scanner(text);
    let word = scanner.kind();
    word == "SRID" && scanner.eat('=')
        || KINDS.iter().chain(&CURVES).any(|kind| *kind == word)
            && (scanner.is_empty_geometry() || scanner.opens_numbers(&word))
}

/// Whether a text is geometries, and not a table whose first column is.
pub fn is_document(text: &str) -> bool {
    let mut scanner = Scanner(text);
    if !is_geometry(text) {
        return false;
    } else if scanner.geometry(None, 0).is_err() {
        // The error is then given as that of a geometry.
        return true;
    }
    let rest = scanner.0.trim_start_matches([' ', ',', ';', '\t', '|']);
    rest.is_empty() || rest.starts_with('\n') || is_geometry(rest)
}

/// A feature for each geometry.
pub fn read(text: &str) -> Result<Vec<Feature>, String> {
    let (mut features, mut rest, mut line) = (Vec::new(), text, 1);
    loop {
        let mut scanner = Scanner(
            rest.trim_start_matches(|letter: char| letter.is_whitespace() || ",;\u{feff}\u{1a}".contains(letter)),
        );
        if scanner.0.is_empty() {
            return Ok(features);
        }
        line += rest[..rest.len() - scanner.0.len()].matches('\n').count();
        rest = scanner.0;
        let shapes = scanner.geometry(Some(&System::default()), 0).map_err(|cause| format!("line {line}: {cause}"))?;
        features.push(Feature::new(format!("line {line}"), shapes));
        line += rest[..rest.len() - scanner.0.len()].matches('\n').count();
        rest = scanner.0;
    }
}

/// One geometry, as a table's cell has it.
pub fn shapes(text: &str, system: &System) -> Result<Vec<Shape>, String> {
    let mut scanner = Scanner(text);
    let shapes = scanner.geometry(Some(system), 0)?;
    if scanner.0.trim().is_empty() { Ok(shapes) } else { Err(scanner.expected("the end of the geometry")) }
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl Scanner<'_> {
    fn expected(&self, what: &str) -> String {
        match self.0.trim_start().chars().take(20).collect::<String>() {
            found if found.is_empty() => format!("the WKT is cut short where {what} should be"),
            found => format!("the WKT has \"{}\" where {what} should be", printable(&found)),
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        let Some(rest) = self.0.trim_start().strip_prefix(mark) else { return false };
        self.0 = rest;
        true
    }

    fn take(&mut self, is_part: impl Fn(char) -> bool) -> &str {
        let (text, taken);
        text = self.0.trim_start();
        (taken, self.0) = text.split_at(text.find(|letter| !is_part(letter)).unwrap_or(text.len()));
        taken
    }

    /// A geometry's kind in capitals, without the Z or M that says what follows each position.
    fn kind(&mut self) -> String {
        let word = self.take(|letter| letter.is_ascii_alphabetic()).to_uppercase();
        let before = self.0;
        if !["Z", "M", "ZM"].contains(&self.take(|letter| letter.is_ascii_alphabetic()).to_uppercase().as_str()) {
            self.0 = before;
        }
        word.trim_end_matches(['Z', 'M']).to_owned()
    }

    fn is_empty_geometry(&mut self) -> bool {
        let text = self.0.trim_start();
        let is_empty = text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("EMPTY"));
        if is_empty {
            self.0 = &text[5..];
        }
        is_empty
    }

    /// A notice may begin with "Point (a)".
    fn opens_numbers(&mut self, kind: &str) -> bool {
        self.eat('(') && (kind != "POINT" || self.position(None).is_ok())
    }

    /// Items in brackets, with commas between.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        if self.is_empty_geometry() {
            return Ok(Vec::new());
        } else if !self.eat('(') {
            return Err(self.expected("an opening bracket"));
        }
        let mut items = vec![item(self)?];
        while self.eat(',') {
            items.push(item(self)?);
        }
        if self.eat(')') { Ok(items) } else { Err(self.expected("a comma or a closing bracket")) }
    }

    /// Without a system, the position is only passed over.
    fn position(&mut self, system: Option<&System>) -> Result<LonLat, String> {
        let mut numbers = Vec::new();
        while numbers.len() < 4 {
            let before = self.0;
            let Ok(number) = self.take(|letter| letter.is_ascii_alphanumeric() || "+-.".contains(letter)).parse()
            else {
                self.0 = before;
                break;
            };
            numbers.push(number);
        }
        match numbers[..] {
            [x, y, ..] => system.map_or(Ok(LonLat::default()), |system| system.position([x, y])),
            _ => Err(self.expected("a number")),
        }
    }

    fn geometry(&mut self, system: Option<&System>, depth: usize) -> Result<Vec<Shape>, String> {
        if depth > DEEPEST_COLLECTION {
            return Err(format!("its collections are nested more than {DEEPEST_COLLECTION} deep"));
        }
        let line = |scanner: &mut Self| scanner.list(|scanner| scanner.position(system));
        let polygon = |scanner: &mut Self| scanner.list(line).map(Shape::Polygon);
        let before = self.0;
        let kind = self.kind();
        if self.is_empty_geometry() {
            return Ok(Vec::new());
        }
        match kind.as_str() {
            "SRID" if self.eat('=') => {
                let code = self.take(|letter| letter.is_ascii_digit()).to_owned();
                let stated = if code == "0" { System::default() } else { System::parse(&code)? };
                self.eat(';');
                self.geometry(Some(&stated), depth + 1)
            }
            "POINT" => Ok(line(self)?.into_iter().map(Shape::Point).collect()),
            "LINESTRING" => Ok(vec![Shape::Line(line(self)?)]),
            "LINEARRING" => Ok(vec![Shape::Positions(line(self)?)]),
            "POLYGON" => Ok(vec![polygon(self)?]),
            "MULTIPOINT" => self.list(|scanner| {
                let is_bracketed = scanner.eat('(');
                let at = scanner.position(system)?;
                if is_bracketed && !scanner.eat(')') {
                    Err(scanner.expected("a closing bracket"))
                } else {
                    Ok(Shape::Point(at))
                }
            }),
            "MULTILINESTRING" => self.list(|scanner| line(scanner).map(Shape::Line)),
            "MULTIPOLYGON" => self.list(polygon),
            "GEOMETRYCOLLECTION" => Ok(self.list(|scanner| scanner.geometry(system, depth + 1))?.concat()),
            curve if CURVES.contains(&curve) => Err(format!("a {curve} is not read; {CURVE_ADVICE}")),
            _ => Err(Scanner(before).expected("a geometry")),
        }
    }
}
