//! Positions and angles on a spherical Earth. Everything here holds across 180°.

use serde::{Deserialize, Serialize};

/// The IUGG mean radius, in metres.
pub const EARTH_RADIUS: f64 = 6_371_008.8;
/// Metres in a degree of latitude.
pub const DEGREE: f64 = EARTH_RADIUS * std::f64::consts::PI / 180.0;
pub const NAUTICAL_MILE: f64 = 1852.0;
/// Metres a second in a knot.
pub const KNOT: f64 = NAUTICAL_MILE / 3600.0;

/// An angle in degrees, brought into -180..180.
pub fn wrap_180(degrees: f64) -> f64 {
    if (-180.0..180.0).contains(&degrees) { degrees } else { wrap_360(degrees + 180.0) - 180.0 }
}

/// An angle in degrees, brought into 0..360.
pub fn wrap_360(degrees: f64) -> f64 {
    if (0.0..360.0).contains(&degrees) {
        return degrees;
    }
    let wrapped = degrees.rem_euclid(360.0);
    // A tiny negative angle rounds up to the modulus itself.
    if wrapped == 360.0 { 0.0 } else { wrapped }
}

/// The shortest turn from one course to another, positive to starboard.
pub fn turn(from: f64, to: f64) -> f64 {
    wrap_180(to - from)
}

/// The parts east and north of a length along a bearing.
pub fn east_north(bearing: f64, length: f64) -> [f64; 2] {
    let (sin, cos) = bearing.to_radians().sin_cos();
    [length * sin, length * cos]
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct LonLat {
    pub lon: f64,
    pub lat: f64,
}

impl LonLat {
    pub const fn new(lon: f64, lat: f64) -> Self {
        Self { lon, lat }
    }

    /// Great-circle distance in metres, by the haversine formula.
    pub fn distance(self, to: Self) -> f64 {
        let hav = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let h =
            hav(to.lat - self.lat) + self.lat.to_radians().cos() * to.lat.to_radians().cos() * hav(to.lon - self.lon);
        2.0 * EARTH_RADIUS * h.sqrt().min(1.0).asin()
    }

    /// Whether the distance is under so many metres. The latitudes alone often settle it.
    pub fn is_within(self, metres: f64, of: Self) -> bool {
        (of.lat - self.lat).abs() * DEGREE < metres && self.distance(of) < metres
    }

    /// Metres east and north to a nearby position, by mid-latitude sailing.
    pub fn offset_to(self, to: Self) -> [f64; 2] {
        let parallel = ((self.lat + to.lat) / 2.0).to_radians().cos();
        [wrap_180(to.lon - self.lon) * DEGREE * parallel, (to.lat - self.lat) * DEGREE]
    }

    /// The position so many metres east and north: the inverse of [`Self::offset_to`].
    pub fn moved(self, [east, north]: [f64; 2]) -> Self {
        let lat = (self.lat + north / DEGREE).clamp(-90.0, 90.0);
        let parallel = ((self.lat + lat) / 2.0).to_radians().cos().max(1e-9);
        Self::new(wrap_180(self.lon + east / (DEGREE * parallel)), lat)
    }

    /// The nearby position so many metres along a bearing.
    pub fn destination(self, bearing: f64, metres: f64) -> Self {
        self.moved(east_north(bearing, metres))
    }

    /// The rhumb-line course to a nearby position.
    pub fn bearing(self, to: Self) -> f64 {
        let [east, north] = self.offset_to(to);
        wrap_360(east.atan2(north).to_degrees())
    }

    /// The position a share of the way to another, the short way round.
    pub fn towards(self, to: Self, share: f64) -> Self {
        Self::new(wrap_180(self.lon + share * wrap_180(to.lon - self.lon)), self.lat + share * (to.lat - self.lat))
    }

    /// Earth-centred metres, in which near neighbours are near at any latitude.
    pub fn cartesian(self) -> [f64; 3] {
        let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
            (self.lon.to_radians().sin_cos(), self.lat.to_radians().sin_cos());
        [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * EARTH_RADIUS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_matches_scikit_learn() {
        // haversine_distances for Ezeiza and Charles de Gaulle gives 11099.54 km on a 6371 km sphere.
        let metres = LonLat::new(-58.5166646, -34.83333).distance(LonLat::new(2.53844117956, 49.0083899664));
        assert!((metres / EARTH_RADIUS * 6371.0 - 11_099.54).abs() < 0.01);
    }

    #[test]
    fn sailing_crosses_the_antimeridian() {
        let (west, east) = (LonLat::new(179.99, 60.0), LonLat::new(-179.99, 60.0));
        assert!((west.offset_to(east)[0] - 1111.95).abs() < 0.01);
        assert!(west.moved(west.offset_to(east)).distance(east) < 1e-6);
        assert!((west.bearing(east) - 90.0).abs() < 1e-9);
        assert!(west.towards(east, 0.5).lon.abs() > 179.999);
    }

    #[test]
    fn turns_take_the_short_way_across_north() {
        assert_eq!([turn(350.0, 10.0), turn(10.0, 350.0), wrap_360(-1e-20)], [20.0, -20.0, 0.0]);
    }
}
