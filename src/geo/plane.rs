//! The Mercator plane, in which a steady course is a straight line and angles are true.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

use super::{DEGREE, EARTH_RADIUS, LonLat, wrap_180};

/// The width of the world in the plane.
pub const EQUATOR: f64 = TAU * EARTH_RADIUS;
/// The poles lie at infinity, so the plane stops short of them.
const LAST_LATITUDE: f64 = 89.5;

impl LonLat {
    /// To six decimals, about a decimetre, so that it reads well and survives other programs' files.
    pub fn rounded(self) -> Self {
        Self::new((self.lon * 1e6).round() / 1e6, (self.lat * 1e6).round() / 1e6)
    }
}

/// A point or a vector: x east and y north, in metres at the equator.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Xy {
    pub x: f64,
    pub y: f64,
}

impl Xy {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// A position in the plane, and the metres on the ground in one unit of the plane there.
    pub fn with_scale(at: LonLat) -> (Self, f64) {
        let sin = at.lat.clamp(-LAST_LATITUDE, LAST_LATITUDE).to_radians().sin();
        let y = 0.5 * EARTH_RADIUS * ((1.0 + sin) / (1.0 - sin)).ln();
        (Self::new(at.lon * DEGREE, y), (1.0 - sin * sin).sqrt())
    }

    pub fn of(at: LonLat) -> Self {
        Self::with_scale(at).0
    }

    /// Metres east and north from one position to a nearby one.
    pub fn between(from: LonLat, to: LonLat) -> Self {
        let [east, north] = from.offset_to(to);
        Self::new(east, north)
    }

    pub fn lon_lat(self) -> LonLat {
        LonLat::new(wrap_180(self.x / DEGREE), (self.y / EARTH_RADIUS).sinh().atan().to_degrees())
    }

    /// Metres on the ground in one unit of the plane here.
    pub fn scale(self) -> f64 {
        1.0 / (self.y / EARTH_RADIUS).cosh()
    }

    /// The copy of this point, east or west round the world, that is nearest to another.
    pub fn beside(self, other: Self) -> Self {
        let apart = other.x - self.x;
        if apart.abs() <= EQUATOR / 2.0 {
            self
        } else {
            Self::new(self.x + (apart / EQUATOR).round() * EQUATOR, self.y)
        }
    }

    /// The unit vector of a reported course, in its single precision.
    pub fn heading(course: f32) -> Self {
        let (east, north) = course.to_radians().sin_cos();
        Self::new(east.into(), north.into())
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Positive when `other` points to port of this vector.
    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }
}

impl Add for Xy {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Xy {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Xy {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// A straight piece of line. One of no length points north.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    pub start: Xy,
    /// A unit vector.
    pub direction: Xy,
    pub length: f64,
}

impl Segment {
    pub fn new(start: Xy, end: Xy) -> Self {
        let length = (end - start).length();
        Self { start, direction: if length > 0.0 { (end - start) * (1.0 / length) } else { Xy::new(0.0, 1.0) }, length }
    }

    /// The rhumb line between two positions, the short way round.
    pub fn between(from: LonLat, to: LonLat) -> Self {
        let start = Xy::of(from);
        Self::new(start, Xy::of(to).beside(start))
    }

    pub fn at(&self, along: f64) -> Xy {
        self.start + self.direction * along
    }

    pub fn middle(&self) -> Xy {
        self.at(self.length / 2.0)
    }

    pub fn end(&self) -> Xy {
        self.at(self.length)
    }

    /// How far a point lies along the line from the start, and to starboard of it.
    pub fn locate(&self, point: Xy) -> [f64; 2] {
        let from_start = point - self.start;
        [from_start.dot(self.direction), from_start.cross(self.direction)]
    }

    pub fn squared_distance(&self, point: Xy) -> f64 {
        let [along, across] = self.locate(point);
        let beyond = (-along).max(along - self.length).max(0.0);
        beyond * beyond + across * across
    }

    pub fn crosses(&self, other: &Self) -> bool {
        let parts = |line: &Self, ends: &Self| (line.locate(ends.start)[1] > 0.0) != (line.locate(ends.end())[1] > 0.0);
        parts(self, other) && parts(other, self)
    }

    /// The least distance between a point of each.
    pub fn distance_to(&self, other: &Self) -> f64 {
        let from_ends =
            |line: &Self, ends: &Self| line.squared_distance(ends.start).min(line.squared_distance(ends.end()));
        if self.crosses(other) { 0.0 } else { from_ends(self, other).min(from_ends(other, self)).sqrt() }
    }

    /// Where this line and another, both extended, cross. `None` if they are nearly parallel.
    pub fn meets(&self, other: &Self) -> Option<Xy> {
        let sine = self.direction.cross(other.direction);
        (sine.abs() > 0.02).then(|| self.at((other.start - self.start).cross(other.direction) / sine))
    }

    /// The least and greatest x of the part that lies between two values of y, or of the end nearest to them.
    pub fn x_range_within(&self, band: [f64; 2]) -> [f64; 2] {
        let level = self.direction.y.abs() < 1e-12;
        let along = |y: f64| ((y - self.start.y) / self.direction.y).clamp(0.0, self.length);
        let [a, b] = if level { [0.0, self.length] } else { band.map(along) }.map(|along| self.at(along).x);
        [a.min(b), a.max(b)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plane_is_mercators() {
        // ln(tan(45° + 60°/2)) = ln(2 + √3)
        let (point, scale) = Xy::with_scale(LonLat::new(-90.0, 60.0));
        assert!((point.y / EARTH_RADIUS - (2.0 + 3f64.sqrt()).ln()).abs() < 1e-12);
        assert!((point.x + EQUATOR / 4.0).abs() < 1e-6);
        assert!((scale - 0.5).abs() < 1e-12 && (point.scale() - 0.5).abs() < 1e-12);
        assert!(point.lon_lat().distance(LonLat::new(-90.0, 60.0)) < 1e-6);
    }

    #[test]
    fn a_segment_takes_the_short_way_across_180() {
        let segment = Segment::between(LonLat::new(179.5, 0.0), LonLat::new(-179.5, 0.0));
        assert!((segment.length - DEGREE).abs() < 1e-6);
        let [along, starboard] = segment.locate(Xy::of(LonLat::new(-179.75, -0.01)).beside(segment.start));
        assert!((along - 0.75 * DEGREE).abs() < 1e-6 && (starboard - 0.01 * DEGREE).abs() < 0.01);
    }
}
