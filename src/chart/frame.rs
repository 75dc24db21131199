//! A rectangle of pixels laid on the Mercator plane.

use crate::geo::{Area, EQUATOR, LonLat, Xy};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame {
    /// It may lie on any turn of the world, so that panning across 180° needs no jump.
    pub centre: Xy,
    /// Pixels in one unit of the plane.
    pub scale: f64,
    pub size: [f64; 2],
}

impl Frame {
    /// The closest frame that holds an area with a margin, and is at least `least_metres` across.
    pub fn around(area: Area, size: [f64; 2], least_metres: f64) -> Self {
        const MARGIN: f64 = 1.15;
        let [top, bottom] = [area.north, area.south].map(|lat| Xy::of(LonLat::new(0.0, lat)).y);
        let centre = Xy::new(Xy::of(area.centre()).x, (top + bottom) / 2.0);
        let spans = [area.width() / 360.0 * EQUATOR, top - bottom];
        let [width, height] = spans.map(|span| (span * MARGIN).max(least_metres / centre.scale()));
        Self { centre, scale: (size[0] / width).min(size[1] / height), size }
    }

    /// Pixels right of and below the top left corner.
    pub fn pixel(&self, point: Xy) -> [f64; 2] {
        let from_centre = (point - self.centre) * self.scale;
        [self.size[0] / 2.0 + from_centre.x, self.size[1] / 2.0 - from_centre.y]
    }

    pub fn point(&self, [x, y]: [f64; 2]) -> Xy {
        self.centre + Xy::new(x - self.size[0] / 2.0, self.size[1] / 2.0 - y) * (1.0 / self.scale)
    }

    pub fn project(&self, at: LonLat) -> [f64; 2] {
        self.pixel(Xy::of(at).beside(self.centre))
    }

    /// A line of positions, each on the turn of the world nearest to the one before, so that no leg goes the long way.
    pub fn project_line(&self, line: impl IntoIterator<Item = LonLat>) -> impl Iterator<Item = [f64; 2]> {
        line.into_iter().scan(self.centre, |last, at| {
            *last = Xy::of(at).beside(*last);
            Some(self.pixel(*last))
        })
    }

    /// The same, with so many more pixels on every side.
    pub fn grown(&self, margin: f64) -> Self {
        Self { size: self.size.map(|side| side + 2.0 * margin), ..*self }
    }

    /// South-west, then north-east.
    pub fn corners(&self) -> [Xy; 2] {
        [self.point([0.0, self.size[1]]), self.point([self.size[0], 0.0])]
    }

    pub fn pixels(&self) -> [usize; 2] {
        self.size.map(|side| side as usize)
    }

    /// At the centre.
    pub fn metres_per_pixel(&self) -> f64 {
        self.centre.scale() / self.scale
    }

    pub fn area(&self) -> Area {
        let [first, last] = self.corners().map(Xy::lon_lat);
        let (west, east) = if self.size[0] < EQUATOR * self.scale { (first.lon, last.lon) } else { (-180.0, 180.0) };
        Area { west, south: first.lat, east, north: last.lat }
    }
}

/// The part of a leg inside a rectangle of some size and a margin round it, by Liang and Barsky's method.
pub fn clip([from, to]: [[f64; 2]; 2], size: [f64; 2], margin: f64) -> Option<[[f64; 2]; 2]> {
    let inside = |point: [f64; 2]| (0..2).all(|axis| (-margin..=size[axis] + margin).contains(&point[axis]));
    if inside(from) && inside(to) {
        return Some([from, to]);
    }
    let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
    for axis in 0..2 {
        let (low, high) = (-margin, size[axis] + margin);
        if from[axis].max(to[axis]) < low || from[axis].min(to[axis]) > high {
            return None;
        }
        if from[axis] != to[axis] {
            let [a, b] = [low, high].map(|limit| (limit - from[axis]) / (to[axis] - from[axis]));
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
    }
    let at =
        |share: f64| if share < 1.0 { [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])) } else { to };
    (enters <= leaves).then(|| [at(enters), at(leaves)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_holds_an_area_across_the_antimeridian() {
        let frame = Frame::around(Area { west: 179.0, south: -17.0, east: -178.0, north: -16.0 }, [800.0, 600.0], 1.0);
        let [west, east] = [179.0, -178.0].map(|lon| frame.project(LonLat::new(lon, -16.5))[0]);
        assert!((0.0..100.0).contains(&west) && (700.0..800.0).contains(&east));
        assert!(frame.area().contains(LonLat::new(180.0, -16.5)) && frame.area().width() < 4.0);
    }

    #[test]
    fn legs_are_cut_at_the_edge() {
        let cut = |leg| clip(leg, [10.0, 10.0], 0.0);
        assert_eq!(cut([[-10.0, 0.0], [30.0, 20.0]]), Some([[0.0, 5.0], [10.0, 10.0]]));
        assert_eq!(cut([[5.0, -5.0], [5.0, 5.0]]), Some([[5.0, 0.0], [5.0, 5.0]]));
        assert_eq!(cut([[-5.0, 4.0], [4.0, -5.0]]), None);
    }
}
