//! Web Mercator, the projection of every chart and of online tiles.

use std::f64::consts::TAU;

use crate::geo::{Area, DEGREE, LonLat, wrap_180};

/// The square world ends at this latitude.
const LAST_LATITUDE: f64 = 85.051_128;

/// A place on the square world, which runs from 0 to 1 eastward and southward. Whole turns of `x` are the same place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct World {
    pub x: f64,
    pub y: f64,
}

impl World {
    pub fn of(at: LonLat) -> Self {
        let sine = at.lat.clamp(-LAST_LATITUDE, LAST_LATITUDE).to_radians().sin();
        Self { x: at.lon / 360.0 + 0.5, y: 0.5 - ((1.0 + sine) / (1.0 - sine)).ln() / (2.0 * TAU) }
    }

    pub fn lon_lat(self) -> LonLat {
        LonLat::new(wrap_180(self.x * 360.0 - 180.0), ((0.5 - self.y) * TAU).sinh().atan().to_degrees())
    }

    /// The same place, on the turn of the world nearest to `x`.
    pub fn near(self, x: f64) -> Self {
        Self { x: self.x + (x - self.x).round(), y: self.y }
    }
}

/// A rectangle of pixels laid on the world.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame {
    pub centre: World,
    /// Pixels round the equator.
    pub scale: f64,
    pub size: [f64; 2],
}

impl Frame {
    /// The closest frame that holds an area with a margin, and is at least `least_metres` across.
    pub fn around(area: Area, size: [f64; 2], least_metres: f64) -> Self {
        const MARGIN: f64 = 1.15;
        let [top, bottom] = [area.north, area.south].map(|lat| World::of(LonLat::new(0.0, lat)).y);
        let centre = World { x: World::of(area.centre()).x, y: (top + bottom) / 2.0 };
        let least = least_metres / Self { centre, scale: 1.0, size }.metres_per_pixel();
        let [width, height] = [area.width() / 360.0, bottom - top].map(|span| (span * MARGIN).max(least));
        Self { centre, scale: (size[0] / width).min(size[1] / height), size }
    }

    /// Pixels right of and below the top left corner.
    pub fn pixel(&self, at: World) -> [f64; 2] {
        [
            (at.x - self.centre.x) * self.scale + self.size[0] / 2.0,
            (at.y - self.centre.y) * self.scale + self.size[1] / 2.0,
        ]
    }

    pub fn world(&self, [x, y]: [f64; 2]) -> World {
        World {
            x: self.centre.x + (x - self.size[0] / 2.0) / self.scale,
            y: self.centre.y + (y - self.size[1] / 2.0) / self.scale,
        }
    }

    pub fn project(&self, at: LonLat) -> [f64; 2] {
        self.pixel(World::of(at).near(self.centre.x))
    }

    /// A line of positions, each on the turn of the world nearest to the one before, so that no leg goes the long way.
    pub fn project_line(&self, line: impl IntoIterator<Item = LonLat>) -> impl Iterator<Item = [f64; 2]> {
        line.into_iter().scan(self.centre.x, |x, at| {
            let at = World::of(at).near(*x);
            *x = at.x;
            Some(self.pixel(at))
        })
    }

    /// The top left and bottom right corners, so many pixels outside the frame.
    pub fn corners(&self, margin: f64) -> [World; 2] {
        [self.world([-margin; 2]), self.world(self.size.map(|side| side + margin))]
    }

    /// At the centre.
    pub fn metres_per_pixel(&self) -> f64 {
        360.0 * DEGREE * self.centre.lon_lat().lat.to_radians().cos() / self.scale
    }

    pub fn area(&self) -> Area {
        let [first, last] = self.corners(0.0).map(World::lon_lat);
        let (west, east) = if self.size[0] < self.scale { (first.lon, last.lon) } else { (-180.0, 180.0) };
        Area { west, south: last.lat, east, north: first.lat }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_projection_matches_epsg_3857() {
        // The worked example of IOGP Guidance Note 7-2: 24°22'54.433"N 100°20'W is E -11,169,055.58 m, N 2,800,000.00 m.
        let at = LonLat::new(-100.0 - 20.0 / 60.0, 24.0 + 22.0 / 60.0 + 54.433 / 3600.0);
        let (world, equator) = (World::of(at), TAU * 6_378_137.0);
        assert!(((world.x - 0.5) * equator + 11_169_055.58).abs() < 0.05);
        assert!(((0.5 - world.y) * equator - 2_800_000.0).abs() < 0.05);
        assert!(world.lon_lat().distance(at) < 1e-6);
    }

    #[test]
    fn a_frame_holds_an_area_across_the_antimeridian() {
        let frame = Frame::around(Area { west: 179.0, south: -17.0, east: -178.0, north: -16.0 }, [800.0, 600.0], 1.0);
        let [west, east] = [179.0, -178.0].map(|lon| frame.project(LonLat::new(lon, -16.5))[0]);
        assert!((0.0..100.0).contains(&west) && (700.0..800.0).contains(&east));
        assert!(frame.area().contains(LonLat::new(180.0, -16.5)) && frame.area().width() < 4.0);
    }
}
