//! Markers for ranked findings that do not cover one another.

use crate::geo::Xy;

/// So many of the first keep a marker of their own, moved aside if need be.
const DISTINCT: usize = 5;
/// Pixels between the centres of two markers, with room for a count beside each.
const APART_PX: f64 = 27.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Marker {
    /// The index of the first finding that it stands for, and how many more there are.
    pub first: usize,
    pub more: usize,
    /// The pixel of that finding, and the pixel at which to draw it.
    pub place: [f64; 2],
    pub centre: [f64; 2],
}

/// `places` are pixels, in order of rank. So are the markers.
pub fn markers(places: impl IntoIterator<Item = [f64; 2]>) -> Vec<Marker> {
    let mut markers: Vec<Marker> = Vec::new();
    let touches = |marker: &Marker, [x, y]: [f64; 2]| {
        (marker.centre[0] - x).powi(2) + (marker.centre[1] - y).powi(2) < APART_PX * APART_PX
    };
    for (first, place) in places.into_iter().enumerate() {
        match markers.iter().position(|marker| touches(marker, place)) {
            Some(near) if first >= DISTINCT => markers[near].more += 1,
            _ => {
                // Six markers fit round one, and twelve round those.
                let ring = |ring: u8| {
                    let bearings =
                        (0..(6 * ring).max(1)).map(move |step| 60.0 * f32::from(step) / f32::from(ring.max(1)));
                    bearings.map(move |bearing| Xy::heading(bearing) * (1.05 * APART_PX * f64::from(ring)))
                };
                let mut spots = (0..4).flat_map(ring).map(|by| [place[0] + by.x, place[1] - by.y]);
                let centre = spots.find(|&spot| !markers.iter().any(|marker| touches(marker, spot))).unwrap_or(place);
                markers.push(Marker { first, more: 0, place, centre });
            }
        }
    }
    markers
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn none_overlap_none_is_lost_and_the_first_few_stay_distinct() {
        for (seed, width) in (0..40).zip([0.001, 20.0, 100.0, 900.0].into_iter().cycle()) {
            let mut rng = StdRng::seed_from_u64(seed);
            let all = markers((0..200).map(|_| [rng.random_range(0.0..width), rng.random_range(0.0..width)]));
            assert_eq!(all.iter().map(|it| 1 + it.more).sum::<usize>(), 200);
            assert!(all.iter().map(|it| it.first).take(DISTINCT).eq(0..DISTINCT));
            for (i, [x, y]) in all.iter().map(|it| it.centre).enumerate() {
                assert!(all[..i].iter().all(|it| (it.centre[0] - x).hypot(it.centre[1] - y) >= APART_PX - 1e-6));
            }
        }
    }
}
