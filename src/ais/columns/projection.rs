//! Coordinate reference systems: UTM and Web Mercator are converted to degrees, and other projections are named.

use crate::geo::{LonLat, wrap_180};

/// The WGS 84 ellipsoid's equatorial radius in metres, and its flattening.
const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// Datums that lie within two metres of WGS 84.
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
        let utm = |south| Some(Projection::Utm { zone: (epsg % 100) as u32, south });
        let projection = match epsg {
            // WGS 84, ETRS89 and NAD83.
            32601..=32660 | 25828..=25838 | 26901..=26923 => utm(false),
            // WGS 84, GDA94 and GDA2020.
            32701..=32760 | 28348..=28358 | 7846..=7859 => utm(true),
            3857 | 3785 | 900_913 | 102_100 => Some(Projection::WebMercator),
            _ => None,
        };
        Self { name: format!("EPSG:{epsg}"), projection }
    }

    fn named(name: &str, definition: &str) -> Self {
        let plain = name.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
        let utm = || {
            let (rest, australian) = match plain.split_once("utmzone") {
                Some((_, rest)) => (rest, false),
                None => (plain.split_once("mgazone")?.1, true),
            };
            let side = rest.trim_start_matches(|c: char| c.is_ascii_digit());
            let zone = rest[..rest.len() - side.len()].parse().ok().filter(|zone| (1..=60).contains(zone))?;
            let is_known =
                DATUMS.iter().any(|datum| plain.contains(datum)) && (australian || matches!(side, "n" | "s"));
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
