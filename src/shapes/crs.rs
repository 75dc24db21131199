//! Coordinates into degrees of WGS 84.
//!
//! A shape has no track beside it to show that it is misplaced, so unlike traffic it is refused if its datum is another,
//! even in degrees: ED50 lies 100 m off, and Tokyo 450 m.

use super::feature::printable;
use crate::ais::{Crs, Projection};
use crate::geo::LonLat;

/// Parts of the names of WGS 84 and of the datums within about two metres of it, without case or punctuation.
const NEAR_DATUMS: &str = "wgs84 wgs1984 crs84 crs83 worldgeodeticsystem1984 etrs etrf europeanterrestrial euref itrf \
    nad83 nad1983 northamerican1983 northamericandatum1983 gda sirgas sweref nzgd2000 jgd2000 jgd2011 rgf93 rgf1993 \
    cgcs2000 chinageodeticcoordinatesystem2000 korea2000 kgd2002 twd97 twd1997 hartebeesthoek dgn95 dgn1995 rdn2008 \
    regcan95 isn93 isn2004 isn2016 gr96 greenland1996 turef";
/// EPSG's codes for degrees on those datums.
const DEGREE_CODES: [u32; 26] = [
    3824, 4081, 4148, 4152, 4167, 4171, 4258, 4269, 4283, 4326, 4490, 4612, 4617, 4619, 4674, 4737, 4747, 4755, 4759,
    4937, 4979, 5252, 5324, 6318, 6668, 7844,
];
const ADVICE: &str = "save it in WGS 84 (EPSG:4326)";

/// What a file's coordinates are in. The default is degrees.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct System {
    /// With its name.
    projection: Option<(Projection, String)>,
}

impl System {
    /// From an EPSG code or URN, a name, or well-known text.
    pub fn parse(text: &str) -> Result<Self, String> {
        let Crs { name, projection } = Crs::parse(text);
        let (plain, code) = (folded(&name), name.strip_prefix("EPSG:").and_then(|code| code.parse().ok()));
        let is_degrees = match code {
            Some(code) => DEGREE_CODES.contains(&code),
            None if text.contains('[') => is_geographic(text) && has_near_datum(text),
            None => {
                is_near(&plain)
                    && !["utm", "zone", "mercator"].iter().any(|word| plain.contains(word))
                    && !name.contains(" / ")
            }
        };
        // A name can stay the same when its parameters are changed.
        let has_parameters = text.contains("PARAMETER") && projection != Some(Projection::WebMercator);
        let is_on_near_datum = projection.is_some() || has_near_datum(text);
        let projection = if has_parameters { defined_utm(text).filter(|_| is_on_near_datum) } else { projection };
        if projection.is_none() && !is_degrees {
            return Err(format!("its coordinates are in {}, which is not read; {ADVICE}", printable(&name)));
        }
        Ok(Self { projection: projection.map(|projection| (projection, name)) })
    }

    /// Longitudes may run on past 180°, as they do in a shape that crosses it.
    pub fn position(&self, [x, y]: [f64; 2]) -> Result<LonLat, String> {
        let are_degrees = x.abs() <= 360.0 && y.abs() <= 90.0;
        match &self.projection {
            None if are_degrees => Ok(LonLat::new(x, y)),
            None => Err(format!("{x:?}, {y:?} is not a longitude and a latitude in degrees; {ADVICE}")),
            Some((_, name)) if are_degrees => {
                Err(format!("it names {name}, but {x}, {y} looks like degrees; {ADVICE}"))
            }
            Some((projection, name)) => Some(projection.inverse(x, y))
                .filter(|at| (at.lon + at.lat).is_finite())
                .ok_or_else(|| format!("{x:?}, {y:?} is no position in {name}")),
        }
    }
}

fn folded(text: &str) -> String {
    text.to_lowercase().replace(|letter: char| !letter.is_ascii_alphanumeric(), "")
}

fn is_near(folded_name: &str) -> bool {
    NEAR_DATUMS.split_whitespace().any(|datum| folded_name.contains(datum))
}

fn is_geographic(definition: &str) -> bool {
    !["PROJCS", "PROJCRS", "GEOCCS", "Cartesian"].iter().any(|keyword| definition.contains(keyword))
}

/// By the names of the geographic system and of its datum. The rest may mention WGS 84 only to say how far off it is.
fn has_near_datum(definition: &str) -> bool {
    let name_of = |keyword: &str| definition.split_once(keyword)?.1.split('"').nth(1);
    ["GEOGCS", "GEOGCRS", "GEODCRS", "DATUM"].into_iter().filter_map(name_of).take(2).any(|name| is_near(&folded(name)))
}

/// A transverse Mercator with UTM's parameters, whatever it is called, as Sweden's and Finland's grids are.
fn defined_utm(definition: &str) -> Option<Projection> {
    let parameter = |names: &[&str]| {
        definition.split("PARAMETER").skip(1).find_map(|rest| {
            let (name, rest) = rest.split_once(',')?;
            let value = rest.split([',', ']']).next()?.trim().parse::<f64>().ok();
            value.filter(|_| names.contains(&folded(name).as_str()))
        })
    };
    let zone = (parameter(&["centralmeridian", "longitudeofnaturalorigin"])? + 183.0) / 6.0;
    let (northing, plain) = (parameter(&["falsenorthing"])?, folded(definition));
    let is_utm = plain.contains("transversemercator")
        && !plain.contains("foot")
        && parameter(&["scalefactor", "scalefactoratnaturalorigin"])? == 0.9996
        && parameter(&["falseeasting"])? == 500_000.0
        && parameter(&["latitudeoforigin", "latitudeofnaturalorigin"]).unwrap_or(0.0) == 0.0
        && [0.0, 10_000_000.0].contains(&northing)
        && zone.fract() == 0.0
        && (1.0..=60.0).contains(&zone);
    is_utm.then_some(Projection::Utm { zone: zone as u32, south: northing > 0.0 })
}
