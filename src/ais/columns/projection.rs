//! Coordinate reference systems: UTM and Web Mercator are converted to degrees, and other projections are named.

use crate::geo::{LonLat, wrap_180};

/// The WGS 84 ellipsoid's equatorial radius in metres, and its flattening.
const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// Datums that lie within two metres of WGS 84, in spellings that `utm_codes.txt` lacks.
const DATUMS: [&str; 8] = ["wgs84", "wgs1984", "etrs", "nad83", "nad1983", "gda", "sirgas", "euref"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Projection {
    Utm { zone: u32, south: bool },
    WebMercator,
}

/// What a file says its coordinates are in.
#[derive(Debug, Clone, PartialEq)]
pub struct Crs {
    pub name: String,
    /// `None` for degrees, and for a projection that is not converted.
    pub projection: Option<Projection>,
}

/// Each datum's name, and its runs of EPSG codes.
fn utm_datums() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("utm_codes.txt").lines().skip(1).filter_map(|line| line.split_once(": "))
}

impl Crs {
    /// From an EPSG code or URN, well-known text, or PROJJSON.
    pub fn parse(text: &str) -> Self {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if let Ok(json @ serde_json::Value::Object(_)) = serde_json::from_str(text) {
            let code = json["id"]["code"].as_u64().filter(|_| json["id"]["authority"] == "EPSG");
            let named = Self::named(json["name"].as_str().unwrap_or_default(), text);
            return code
                .map(Self::coded)
                .filter(|it| it.projection.is_some() || named.name.is_empty())
                .unwrap_or(named);
        }
        match (text.split('"').nth(1), text.rsplit([':', '/', '=']).next().and_then(|code| code.parse().ok())) {
            (Some(name), _) => Self::named(name, text),
            (None, Some(code)) => Self::coded(code),
            (None, None) => Self::named(text, text),
        }
    }

    fn coded(epsg: u64) -> Self {
        let in_run = |run: &str| {
            let (codes, first_zone) = run.split_once(' ')?;
            let (first, last) = codes.split_once('-')?;
            let (first, last): (u64, u64) = (first.parse().ok()?, last.parse().ok()?);
            let zone = first_zone.trim_end_matches(['N', 'S']).parse::<u32>().ok()?;
            let utm = || Projection::Utm { zone: zone + (epsg - first) as u32, south: first_zone.ends_with('S') };
            (first..=last).contains(&epsg).then(utm)
        };
        let projection = match epsg {
            3857 | 3785 | 900_913 | 102_100 => Some(Projection::WebMercator),
            _ => utm_datums().flat_map(|(_, runs)| runs.split(", ")).find_map(in_run),
        };
        Self { name: format!("EPSG:{epsg}"), projection }
    }

    fn named(name: &str, definition: &str) -> Self {
        let folded = |text: &str| text.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
        let plain = folded(name);
        let utm = || {
            let (rest, australian) = match plain.split_once("utmzone") {
                Some((_, rest)) => (rest, false),
                None => (plain.split_once("mgazone")?.1, true),
            };
            let side = rest.trim_start_matches(|c: char| c.is_ascii_digit());
            let zone = rest[..rest.len() - side.len()].parse().ok().filter(|zone| (1..=60).contains(zone))?;
            let is_near = DATUMS.iter().any(|datum| plain.contains(datum))
                || utm_datums().any(|(datum, _)| plain.starts_with(&folded(datum)));
            let is_known = is_near && (australian || matches!(side, "n" | "s"));
            is_known.then_some(Projection::Utm { zone, south: australian || side == "s" })
        };
        let is_web = plain.contains("webmercator") || plain.contains("pseudomercator");
        let projection = if is_web { Some(Projection::WebMercator) } else { utm() };
        let name = name.chars().filter(|c| !c.is_control()).take(crate::ais::limits::NAME).collect();
        Self { name, projection: projection.filter(|_| !definition.to_lowercase().contains("foot")) }
    }
}

impl Projection {
    /// The position at an easting and a northing in metres. NaN far outside the projection's area.
    pub fn inverse(self, x: f64, y: f64) -> LonLat {
        match self {
            Self::WebMercator if x.abs() <= 4.0 * RADIUS => {
                LonLat::new(wrap_180((x / RADIUS).to_degrees()), (y / RADIUS).sinh().atan().to_degrees())
            }
            Self::Utm { zone, south } if x.abs() <= RADIUS && y.abs() <= 2.0 * RADIUS => {
                const SCALE: f64 = 0.9996;
                let (x, y) = (x - 500_000.0, if south { y - 10_000_000.0 } else { y });
                let at = inverse_transverse_mercator(x / SCALE, y / SCALE);
                LonLat::new(wrap_180(at.lon + f64::from(6 * zone) - 183.0), at.lat)
            }
            _ => LonLat::new(f64::NAN, f64::NAN),
        }
    }
}

/// Krüger's series to the third order, good to a millimetre. Longitude is from the central meridian.
fn inverse_transverse_mercator(x: f64, y: f64) -> LonLat {
    let n = FLATTENING / (2.0 - FLATTENING);
    let (n2, n3) = (n * n, n * n * n);
    let rectifying_radius = RADIUS / (1.0 + n) * (1.0 + n2 / 4.0 + n2 * n2 / 64.0);
    let beta = [n / 2.0 - 2.0 * n2 / 3.0 + 37.0 * n3 / 96.0, n2 / 48.0 + n3 / 15.0, 17.0 * n3 / 480.0];
    let delta = [2.0 * n - 2.0 * n2 / 3.0 - 2.0 * n3, 7.0 * n2 / 3.0 - 8.0 * n3 / 5.0, 56.0 * n3 / 15.0];
    let series = |terms: [f64; 3], term: &dyn Fn(f64) -> f64| -> f64 {
        terms.iter().zip([2.0, 4.0, 6.0]).map(|(factor, order)| factor * term(order)).sum()
    };
    let (xi, eta) = (y / rectifying_radius, x / rectifying_radius);
    let (xi, eta) = (
        xi - series(beta, &|k| (k * xi).sin() * (k * eta).cosh()),
        eta - series(beta, &|k| (k * xi).cos() * (k * eta).sinh()),
    );
    let conformal = (xi.sin() / eta.cosh()).asin();
    let lat = conformal + series(delta, &|k| (k * conformal).sin());
    LonLat::new(eta.sinh().atan2(xi.cos()).to_degrees(), lat.to_degrees())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utm_is_known_by_its_code_or_name_on_a_near_datum_only() {
        let utm = |zone, south| Some(Projection::Utm { zone, south });
        let cases = [
            ("urn:ogc:def:crs:EPSG::31983", utm(23, true)),
            ("EPSG:31972", utm(18, false)),
            ("EPSG:6339", utm(10, false)),
            ("EPSG:32760", utm(60, true)),
            ("JGD2011 / UTM zone 54N", utm(54, false)),
            ("EPSG:23031", None),
            ("ED50 / UTM zone 31N", None),
        ];
        for (text, projection) in cases {
            assert_eq!(Crs::parse(text).projection, projection, "{text}");
        }
    }
}
