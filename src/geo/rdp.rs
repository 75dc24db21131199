//! Line simplification, after Douglas and Peucker, Cartographica 10(2), 1973.

use super::{LonLat, Segment, Xy};

/// The indices of a track's waypoints: its ends, and enough between them that no position lies more than `tolerance`
/// metres from the rhumb lines that join them.
pub fn rdp(track: impl IntoIterator<Item = LonLat>, tolerance: f64) -> Vec<usize> {
    let (points, scales) = project_track(track);
    simplify(&points, |index| tolerance / scales[index])
}

/// A track in the plane, unbroken where it crosses 180°, and the plane's scale at each point.
pub fn project_track(track: impl IntoIterator<Item = LonLat>) -> (Vec<Xy>, Vec<f64>) {
    let mut last = None;
    let unbroken = |at| {
        let (point, scale) = Xy::with_scale(at);
        (*last.insert(last.map_or(point, |last| point.beside(last))), scale)
    };
    track.into_iter().map(unbroken).unzip()
}

/// The indices that are kept, given the tolerance at each index in units of the plane.
pub fn simplify(points: &[Xy], tolerance: impl Fn(usize) -> f64) -> Vec<usize> {
    if points.len() < 3 {
        return (0..points.len()).collect();
    }
    let (mut kept, mut ends, mut first) = (vec![0], vec![points.len() - 1], 0);
    while let Some(&last) = ends.last() {
        let chord = Segment::new(points[first], points[last]);
        let (mut farthest, mut greatest) = (first, 0.0);
        for (index, &point) in (first + 1..).zip(&points[first + 1..last]) {
            let squared = chord.squared_distance(point);
            if squared > greatest {
                (farthest, greatest) = (index, squared);
            }
        }
        if greatest > tolerance(farthest).powi(2) {
            ends.push(farthest);
        } else {
            kept.push(last);
            first = last;
            ends.pop();
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::DEGREE;

    #[test]
    fn waypoints_match_shapely() {
        // shapely.simplify(line, 1000, preserve_topology=False) on the same curve in metres.
        let expected = [
            0, 26, 38, 46, 68, 77, 94, 104, 115, 123, 133, 149, 162, 169, 176, 182, 187, 206, 215, 220, 225, 230, 235,
            239, 253, 265, 269, 273, 277, 281, 285, 289, 293, 299,
        ];
        let curve =
            |i: f64| [200.0 * i + 3000.0 * (i / 9.0).sin(), 4000.0 * (i / 23.0).sin() + 900.0 * (i * i / 700.0).cos()];
        for origin in [LonLat::new(0.0, 0.0), LonLat::new(179.8, 60.0)] {
            let (origin, scale) = Xy::with_scale(origin);
            let track =
                (0..300).map(|i| curve(i.into())).map(|[x, y]| (origin + Xy::new(x, y) * (1.0 / scale)).lon_lat());
            assert_eq!(rdp(track, 1000.0), expected);
        }
    }

    #[test]
    fn short_still_and_returning_tracks_keep_their_ends() {
        let north = |metres: &[f64]| rdp(metres.iter().map(|metres| LonLat::new(0.0, metres / DEGREE)), 100.0);
        assert_eq!([north(&[]), north(&[5.0]), north(&[5.0; 9])], [vec![], vec![0], vec![0, 8]]);
        assert_eq!(north(&[0.0, 500.0, 900.0, 400.0, 0.0]), [0, 2, 4]);
    }
}
