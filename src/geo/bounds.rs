//! Boxes on the plane of longitude and latitude, and an R-tree of them that knows that the plane repeats every 360°.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree};

use super::{DEGREE, LonLat, wrap_180};

/// The same positions, with longitudes that run on past 180° so that each step is the short way round.
pub fn unwrapped(line: impl IntoIterator<Item = LonLat>) -> impl Iterator<Item = LonLat> {
    line.into_iter().scan(None, |last: &mut Option<f64>, at| {
        let lon = match *last {
            Some(last) if (last - at.lon).abs() > 180.0 => at.lon + 360.0 * ((last - at.lon) / 360.0).round(),
            Some(_) => at.lon,
            None => wrap_180(at.lon),
        };
        *last = Some(lon);
        Some(LonLat::new(lon, at.lat))
    })
}

/// Unlike an [`super::Area`], its longitudes may lie beyond ±180°, and its west is never greater than its east.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds(AABB<[f64; 2]>);

impl Bounds {
    /// Around positions as they are, which must be [`unwrapped`] if they cross 180°.
    pub fn around(positions: impl IntoIterator<Item = LonLat>) -> Self {
        let mut all = AABB::new_empty();
        for at in positions {
            all.merge(&AABB::from_point([at.lon, at.lat]));
        }
        Self(all)
    }

    /// With at least so many metres more on every side.
    pub fn widened(self, metres: f64) -> Self {
        if metres == 0.0 {
            return self;
        }
        let ([west, south], [east, north]) = (self.0.lower(), self.0.upper());
        let lat = metres / DEGREE;
        let narrowest_parallel = (south.abs().max(north.abs()) + lat).min(90.0).to_radians().cos();
        let lon = (lat / narrowest_parallel).min(180.0);
        Self(AABB::from_corners([west - lon, south - lat], [east + lon, north + lat]))
    }

    pub fn shifted(self, lon: f64) -> Self {
        let [lower, upper] = [self.0.lower(), self.0.upper()].map(|[x, y]| [x + lon, y]);
        Self(AABB::from_corners(lower, upper))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0.intersects(&other.0)
    }
}

#[derive(Debug)]
pub struct BoundsTree<T>(RTree<GeomWithData<Rectangle<[f64; 2]>, T>>);

impl<T> BoundsTree<T> {
    pub fn new(items: impl IntoIterator<Item = (Bounds, T)>) -> Self {
        let boxed = items.into_iter().map(|(bounds, item)| GeomWithData::new(Rectangle::from_aabb(bounds.0), item));
        Self(RTree::bulk_load(boxed.collect()))
    }

    /// Around all its items, if it has any.
    pub fn bounds(&self) -> Option<Bounds> {
        (self.0.size() > 0).then(|| Bounds(self.0.root().envelope()))
    }

    /// Each item that a box meets, with the degrees, in whole turns, by which the box must be shifted to meet it.
    pub fn meeting(&self, sought: Bounds) -> impl Iterator<Item = (&T, f64)> {
        let turns = self.bounds().into_iter().flat_map(move |all| {
            let first = ((all.0.lower()[0] - sought.0.upper()[0]) / 360.0).ceil() as i32;
            let last = ((all.0.upper()[0] - sought.0.lower()[0]) / 360.0).floor() as i32;
            first..=last
        });
        turns.flat_map(move |turn| {
            let shift = 360.0 * f64::from(turn);
            self.0.locate_in_envelope_intersecting(sought.shifted(shift).0).map(move |found| (&found.data, shift))
        })
    }
}
