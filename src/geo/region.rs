//! Polygons and lines with an index of their edges, so that a question about one place costs little however many
//! corners they have.
//!
//! An edge is straight in longitude and latitude, and goes the short way round. A ring that circles the Earth is closed
//! through the nearer pole.

use std::ops::Range;

use super::{Bounds, BoundsTree, DEGREE, LonLat, Segment, Xy, unwrapped, wrap_180};

/// Edges that share a box in the index. Testing so many takes about as long as one more level of the tree.
const RUN_EDGES: usize = 16;
/// Metres within which a leg may have crossed a side, for all that rounding can tell.
const GRAZING_M: f64 = 1.0;

/// Rings, as a rule an outline and its holes. A position is in the polygon if it is inside an odd number of them.
pub type Polygon = Vec<Vec<LonLat>>;

/// All that is in any of its polygons, and its lines.
#[derive(Debug)]
pub struct Region {
    /// The rings, each ending where it began, and then the lines. Longitudes are [`unwrapped`].
    paths: Vec<Vec<LonLat>>,
    rings: Vec<Ring>,
    /// The rings that circle the North Pole.
    arctic: Vec<usize>,
    runs: BoundsTree<Run>,
}

#[derive(Debug, PartialEq)]
struct Ring {
    polygon: usize,
    circles_a_pole: bool,
}

/// Consecutive corners of one path.
#[derive(Debug)]
struct Run {
    path: usize,
    corners: Range<usize>,
}

/// How one leg of a track lies to a region's edges.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Contact {
    /// It meets the side of a polygon, so it may have entered or left.
    pub meets_side: bool,
    /// It comes within reach of a line.
    pub is_along_line: bool,
    pub crosses_line: bool,
}

impl PartialEq for Region {
    fn eq(&self, other: &Self) -> bool {
        self.rings == other.rings && self.paths == other.paths
    }
}

impl Region {
    /// A ring does not repeat its first corner.
    pub fn new(polygons: Vec<Polygon>, lines: Vec<Vec<LonLat>>) -> Self {
        let (mut paths, mut rings, mut arctic) = (Vec::new(), Vec::new(), Vec::new());
        for (polygon, outlines) in polygons.into_iter().enumerate() {
            for corners in outlines.into_iter().filter(|corners| !corners.is_empty()) {
                let mut path: Vec<LonLat> = unwrapped(corners).collect();
                let degrees_round = 360.0 * ((path[path.len() - 1].lon - path[0].lon) / 360.0).round();
                path.push(LonLat::new(path[0].lon + degrees_round, path[0].lat));
                let circles_a_pole = degrees_round != 0.0;
                if circles_a_pole && area_to_equator(&path) / degrees_round >= 0.0 {
                    arctic.push(rings.len());
                }
                rings.push(Ring { polygon, circles_a_pole });
                paths.push(path);
            }
        }
        paths.extend(lines.into_iter().map(|line| unwrapped(line).collect()));
        let runs = paths.iter().enumerate().flat_map(|(path, all)| {
            (0..all.len().saturating_sub(1)).step_by(RUN_EDGES).map(move |first| {
                let corners = first..all.len().min(first + RUN_EDGES + 1);
                (Bounds::around(all[corners.clone()].iter().copied()), Run { path, corners })
            })
        });
        Self { runs: BoundsTree::new(runs), paths, rings, arctic }
    }

    /// Its rings, which end where they began, and then its lines.
    pub fn paths(&self) -> &[Vec<LonLat>] {
        &self.paths
    }

    /// Each ring as it was given, without the corner that closes it.
    pub fn rings(&self) -> impl ExactSizeIterator<Item = &[LonLat]> {
        self.paths[..self.rings.len()].iter().map(|path| &path[..path.len() - 1])
    }

    /// How many of the rings each polygon has.
    pub fn ring_counts(&self) -> Vec<usize> {
        self.rings.chunk_by(|a, b| a.polygon == b.polygon).map(<[Ring]>::len).collect()
    }

    pub fn lines(&self) -> &[Vec<LonLat>] {
        &self.paths[self.rings.len()..]
    }

    /// `None` if it is empty.
    pub fn bounds(&self) -> Option<Bounds> {
        if self.rings.iter().any(|ring| ring.circles_a_pole) {
            return Some(Bounds::around([LonLat::new(-180.0, -90.0), LonLat::new(180.0, 90.0)]));
        }
        self.runs.bounds()
    }

    /// Whether a position is in one of its polygons.
    pub fn encloses(&self, at: LonLat) -> bool {
        !self.rings.is_empty() && !self.polygons_around(at).is_empty()
    }

    /// The polygons that a position is in, by their places in the list that was given.
    pub fn polygons_around(&self, at: LonLat) -> Vec<usize> {
        // Each side due north is a way out of its ring, and so is the pole for a ring that is closed through it.
        let mut exits: Vec<(usize, i32)> = self.arctic.iter().map(|&ring| (ring, 0)).collect();
        for (run, shift) in self.runs.meeting(Bounds::around([at, LonLat::new(at.lon, 90.0)])) {
            let Some(ring) = self.rings.get(run.path) else { continue };
            // A ring more than 360° wide overlaps itself, so each turn of it counts alone.
            let turn = if ring.circles_a_pole { 0 } else { shift as i32 };
            let lon = at.lon + shift;
            for [a, b] in self.edges(run) {
                if (a.lon > lon) != (b.lon > lon) && a.lat + (b.lat - a.lat) * (lon - a.lon) / (b.lon - a.lon) > at.lat
                {
                    exits.push((run.path, turn));
                }
            }
        }
        exits.sort_unstable();
        let mut rings: Vec<usize> = odd_ones(&exits).map(|(ring, _)| ring).collect();
        rings.dedup();
        odd_ones(&rings.iter().map(|&ring| self.rings[ring].polygon).collect::<Vec<_>>()).collect()
    }

    /// False only if no edge comes within so many metres of a box.
    pub fn may_have_edge_near(&self, bounds: Bounds, reach: f64) -> bool {
        self.runs.meeting(bounds.widened(reach.max(GRAZING_M))).next().is_some()
    }

    /// Its lines reach so many metres to each side.
    pub fn contact(&self, leg: [LonLat; 2], reach: f64) -> Contact {
        let reach = if self.lines().is_empty() { 0.0 } else { reach };
        let near = Bounds::around(unwrapped(leg)).widened(reach.max(GRAZING_M));
        let mut contact = Contact::default();
        for (run, shift) in self.runs.meeting(near) {
            let near = near.shifted(shift);
            for edge in self.edges(run).filter(|&edge| Bounds::around(edge).meets(near)) {
                let metres = metres_between(leg, edge);
                if run.path < self.rings.len() {
                    contact.meets_side |= metres < GRAZING_M;
                } else {
                    contact.is_along_line |= metres <= reach;
                    contact.crosses_line |= metres == 0.0;
                }
            }
        }
        contact
    }

    fn edges(&self, run: &Run) -> impl Iterator<Item = [LonLat; 2]> {
        self.paths[run.path][run.corners.clone()].array_windows().copied()
    }
}

/// Square degrees between a line and the equator, positive where it runs east in the north. For a closed ring this is its
/// own area, positive if it runs clockwise.
pub fn area_to_equator(line: &[LonLat]) -> f64 {
    line.array_windows().map(|[a, b]| (b.lon - a.lon) * (a.lat + b.lat) / 2.0).sum()
}

/// The values that a sorted list has an odd number of times.
fn odd_ones<T: Copy + PartialEq>(sorted: &[T]) -> impl Iterator<Item = T> {
    sorted.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0])
}

/// The least distance from a short leg to an edge of any length.
fn metres_between([from, to]: [LonLat; 2], [a, b]: [LonLat; 2]) -> f64 {
    let parallel = from.lat.to_radians().cos();
    let step = |east: f64, north: f64| Xy::new(east * parallel, north) * DEGREE;
    let leg = Segment::new(Xy::default(), step(wrap_180(to.lon - from.lon), to.lat - from.lat));
    let middle = step(wrap_180((a.lon + b.lon) / 2.0 - from.lon), (a.lat + b.lat) / 2.0 - from.lat);
    let half = step(b.lon - a.lon, b.lat - a.lat) * 0.5;
    leg.distance_to(&Segment::new(middle - half, middle + half))
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn ring(corners: &[(f64, f64)]) -> Vec<LonLat> {
        corners.iter().map(|&(lon, lat)| LonLat::new(lon, lat)).collect()
    }

    fn square(west: f64, south: f64, side: f64) -> Vec<LonLat> {
        ring(&[(west, south), (west + side, south), (west + side, south + side), (west, south + side)])
    }

    fn parallel(lat: f64) -> Vec<LonLat> {
        (0..36).map(|step| LonLat::new(wrap_180(25.0 + 10.0 * f64::from(step)), lat)).collect()
    }

    #[test]
    fn overlapping_polygons_add_up_and_a_hole_is_only_its_own_polygon_s() {
        let holed = vec![square(0.0, 0.0, 10.0), square(4.0, 4.0, 4.0)];
        let region = Region::new(vec![holed, vec![square(6.0, 6.0, 10.0)]], Vec::new());
        let around = |degrees| region.polygons_around(LonLat::new(degrees, degrees));
        assert_eq!([1.0, 5.0, 7.0, 9.0, 17.0].map(around), [vec![0], vec![], vec![1], vec![0, 1], vec![]]);
    }

    #[test]
    fn a_ring_round_the_earth_holds_the_nearer_pole_whichever_way_it_runs() {
        for (sign, is_reversed) in [(1.0, false), (1.0, true), (-1.0, false), (-1.0, true)] {
            let mut outline = parallel(60.0 * sign);
            if is_reversed {
                outline.reverse();
            }
            let cap = Region::new(vec![vec![outline.clone()]], Vec::new());
            let belt = Region::new(vec![vec![outline, parallel(70.0 * sign)]], Vec::new());
            for lon in [-180.0, -0.5, 15.0, 25.0, 179.9] {
                let inside = |region: &Region| {
                    [-65.0, 55.0, 65.0, 80.0].map(|lat| region.encloses(LonLat::new(lon, lat * sign)))
                };
                assert_eq!((inside(&cap), inside(&belt)), ([false, false, true, true], [false, false, true, false]));
            }
        }
    }

    #[test]
    fn the_index_agrees_with_a_scan_of_every_edge_across_180() {
        let mut random = StdRng::seed_from_u64(1);
        let centre = LonLat::new(179.9, 62.0);
        let star: Vec<_> =
            (0..360).map(|bearing| centre.destination(bearing.into(), random.random_range(2e4..6e4))).collect();
        let (area, line) = (Region::new(vec![vec![star.clone()]], Vec::new()), Region::new(Vec::new(), vec![star]));
        let mut counts = [0; 2];
        for _ in 0..2000 {
            let from = centre.destination(random.random_range(0.0..360.0), random.random_range(0.0..8e4));
            let leg = [from, from.destination(random.random_range(0.0..360.0), 300.0)];
            let edges = |region: &Region| region.paths[0].array_windows().copied().collect::<Vec<[LonLat; 2]>>();
            let is_along = edges(&line).into_iter().any(|edge| metres_between(leg, edge) <= 400.0);
            assert_eq!(line.contact(leg, 400.0).is_along_line, is_along);
            // The winding number, which shares nothing with counting sides.
            let turned: f64 = edges(&area).iter().map(|&[a, b]| wrap_180(from.bearing(b) - from.bearing(a))).sum();
            if !area.contact([from, from], 0.0).meets_side && !line.contact([from, from], 100.0).is_along_line {
                assert_eq!(area.encloses(from), turned.abs() > 180.0, "{from:?}");
            }
            counts = [counts[0] + usize::from(is_along), counts[1] + usize::from(area.encloses(from))];
        }
        assert!(counts.iter().all(|count| (200..1800).contains(count)), "{counts:?}");
    }
}
