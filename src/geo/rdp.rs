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
