//! A box of longitudes and latitudes.

use serde::{Deserialize, Serialize};

use super::{LonLat, wrap_180, wrap_360};

/// It crosses 180° when `west` is greater than `east`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Area {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Area {
    /// The box around some positions, across 180° where that is narrower.
    pub fn around(positions: impl IntoIterator<Item = LonLat>) -> Option<Self> {
        let mut spans = [[f64::INFINITY, f64::NEG_INFINITY]; 3];
        for at in positions {
            for (span, value) in spans.iter_mut().zip([at.lat, at.lon, wrap_360(at.lon)]) {
                *span = [span[0].min(value), span[1].max(value)];
            }
        }
        let [[south, north], plain, shifted] = spans;
        let crosses = shifted[1] - shifted[0] < plain[1] - plain[0] - 1e-6;
        let [west, east] = if crosses { shifted.map(wrap_180) } else { plain };
        (south <= north).then_some(Self { west, south, east, north })
    }

    /// Corners, and points between that show which way round the world it goes.
    pub fn outline(self) -> [LonLat; 5] {
        let within = |share: f64| LonLat::new(super::wrap_180(self.west + share * self.width()), self.south);
        [
            LonLat::new(self.west, self.south),
            within(0.25),
            within(0.5),
            within(0.75),
            LonLat::new(self.east, self.north),
        ]
    }

    pub fn contains(&self, at: LonLat) -> bool {
        let (after_west, before_east) = (at.lon >= self.west, at.lon <= self.east);
        let in_lon = if self.west <= self.east { after_west && before_east } else { after_west || before_east };
        in_lon && (self.south..=self.north).contains(&at.lat)
    }

    /// Degrees of longitude from west to east.
    pub fn width(&self) -> f64 {
        self.east - self.west + if self.west <= self.east { 0.0 } else { 360.0 }
    }

    pub fn centre(&self) -> LonLat {
        LonLat::new(wrap_180(self.west + self.width() / 2.0), (self.south + self.north) / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_takes_the_narrow_way_round() {
        let area = Area::around([LonLat::new(179.0, 1.0), LonLat::new(-178.0, 2.0)]).unwrap();
        assert_eq!((area.west, area.east, area.width()), (179.0, -178.0, 3.0));
        assert!(area.contains(LonLat::new(-179.5, 1.5)) && !area.contains(LonLat::new(0.0, 1.5)));
        assert_eq!(Area::around([]), None);
    }
}
