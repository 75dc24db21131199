//! Which lane a report belongs to.

use rustc_hash::FxHashMap;

use super::{Association, LaneGraph};
use crate::geo::{EQUATOR, LonLat, Segment, Xy, project_track, simplify};

/// The sine of the widest angle at which a course is along a lane: 20°.
pub(super) const ALIGNED_SINE: f64 = 0.342;
/// A vessel is still placed against a lane this many of the graph's reaches outside it, so the forecaster sees it approach.
const APPROACH_REACHES: f64 = 2.0;

/// Where a vessel is against a lane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LaneFix {
    pub edge: usize,
    /// Metres from the lane's line, positive to starboard of the direction sailed.
    pub offset: f32,
    /// The lane's course in the direction sailed, less the vessel's: -90 to 90 degrees.
    pub angle: f32,
    /// Metres along the lane to the node ahead, negative once past it.
    pub to_end: f32,
    /// It sails from the edge's `from` towards its `to`.
    pub forward: bool,
    /// It is near enough, and under the default rule aligned enough, to count as on the lane.
    pub on_lane: bool,
}

/// A lane that a vessel is inside and follows.
#[derive(Debug, Clone, Copy)]
pub struct Followed {
    pub edge: usize,
    pub forward: bool,
    /// It is between the lane's ends, and not in the rounding beyond one.
    pub is_abreast: bool,
    /// From 0 on the lane's line and course, to 2 at its side and at the widest angle.
    pub misfit: f64,
}

/// A graph indexed for finding lanes near a position.
#[derive(Debug, Clone)]
pub struct Associator {
    rule: Association,
    segments: Vec<Segment>,
    /// Half of each edge's width, in metres.
    reaches: Vec<f64>,
    /// Cells in one unit of the plane. A whole number of them goes round the world.
    density: f64,
    columns: i64,
    /// The edges within the search radius of some part of each cell, in rising order.
    cells: FxHashMap<[i64; 2], Vec<u32>>,
}

impl Associator {
    pub fn new(graph: &LaneGraph) -> Self {
        let segments: Vec<_> = (0..graph.edges.len()).map(|edge| graph.segment(edge)).collect();
        let reaches: Vec<_> = (0..graph.edges.len()).map(|edge| graph.width(edge) / 2.0).collect();
        let radius = |reach: f64| match graph.association {
            Association::Aligned { reach: usual } => reach + APPROACH_REACHES * usual,
            Association::Paper { max_distance, .. } => max_distance,
        };
        let margin = |(segment, &reach): (&Segment, &f64)| {
            let radius = radius(reach);
            let poleward = segment.start.y.abs().max(segment.end().y.abs());
            let first_guess = radius / Xy::new(0.0, poleward).scale();
            (radius / Xy::new(0.0, poleward + 2.0 * first_guess).scale()).min(EQUATOR / 8.0)
        };
        let margins: Vec<f64> = segments.iter().zip(&reaches).map(margin).collect();
        // Cells grow with the graph, which bounds the index at a few hundred thousand entries.
        let area: f64 = segments.iter().zip(&margins).map(|(s, margin)| (s.length + 2.0 * margin) * 2.0 * margin).sum();
        let length: f64 = segments.iter().map(|segment| segment.length).sum();
        let size = (radius(graph.association.reach()) / 2.0).max((area / 1e5).sqrt()).max(length / 5e4).max(1.0);
        let columns = (EQUATOR / size).ceil() as i64;
        let mut index = Self {
            rule: graph.association,
            segments,
            reaches,
            density: columns as f64 / EQUATOR,
            columns,
            cells: <_>::default(),
        };
        for (edge, margin) in margins.into_iter().enumerate() {
            let segment = index.segments[edge];
            let (south, north) = (segment.start.y.min(segment.end().y), segment.start.y.max(segment.end().y));
            for row in index.cell(south - margin)..=index.cell(north + margin) {
                let band = [row as f64 / index.density - margin, (row + 1) as f64 / index.density + margin];
                let [west, east] = segment.x_range_within(band);
                for column in index.cell(west - margin)..=index.cell(east + margin) {
                    index.cells.entry([column.rem_euclid(columns), row]).or_default().push(edge as u32);
                }
            }
        }
        index
    }

    fn cell(&self, coordinate: f64) -> i64 {
        (coordinate * self.density).floor() as i64
    }

    fn candidates(&self, point: Xy) -> &[u32] {
        self.cells.get(&[self.cell(point.x).rem_euclid(self.columns), self.cell(point.y)]).map_or(&[], Vec::as_slice)
    }

    /// The lane that best fits one position and course, even if the vessel is some way off it or crossing it. Under
    /// the paper's rule that is the nearest edge.
    pub fn nearest(&self, at: LonLat, cog: f32) -> Option<LaneFix> {
        let ((point, scale), heading) = (Xy::with_scale(at), Xy::heading(cog));
        let (edge, on_lane) = match self.rule {
            Association::Aligned { reach } => self.best_aligned(point, scale, heading, reach)?,
            Association::Paper { max_distance, .. } => (self.closest(point, max_distance / scale)?, true),
        };
        let segment = &self.segments[edge];
        let [along, starboard] = segment.locate(point.beside(segment.middle()));
        let forward = segment.direction.dot(heading) >= 0.0;
        let (sign, to_end) = if forward { (1.0, segment.length - along) } else { (-1.0, along) };
        let angle = ((sign * segment.direction.cross(heading)) as f32).clamp(-1.0, 1.0).asin().to_degrees();
        let (offset, to_end) = ((sign * starboard * scale) as f32, (to_end * scale) as f32);
        Some(LaneFix { edge, offset, angle, to_end, forward, on_lane })
    }

    fn closest(&self, point: Xy, within: f64) -> Option<usize> {
        let (mut closest, mut least) = (None, (within * within).next_up());
        for &edge in self.candidates(point) {
            let segment = &self.segments[edge as usize];
            let squared = segment.squared_distance(point.beside(segment.middle()));
            if squared < least {
                (closest, least) = (Some(edge as usize), squared);
            }
        }
        closest
    }

    fn best_aligned(&self, point: Xy, scale: f64, heading: Xy, usual_reach: f64) -> Option<(usize, bool)> {
        let (mut best, mut least) = (None, f64::INFINITY);
        for &edge in self.candidates(point) {
            let (segment, reach) = (&self.segments[edge as usize], self.reaches[edge as usize]);
            let squared = segment.squared_distance(point.beside(segment.middle())) * scale * scale;
            let far = squared / (reach * reach);
            let misalignment = (segment.direction.cross(heading) * (1.0 / ALIGNED_SINE)).powi(2);
            let on_lane = far <= 1.0 && misalignment <= 1.0;
            // Any lane that the vessel is on comes before any that it is not.
            let cost = far + misalignment + if on_lane { 0.0 } else { 2.0 };
            if cost < least && squared <= (reach + APPROACH_REACHES * usual_reach).powi(2) {
                (best, least) = (Some((edge as usize, on_lane)), cost);
            }
        }
        best
    }

    /// Every lane that a position is inside, and whose line is within an angle of the course, given by its sine.
    pub fn followed(&self, at: LonLat, cog: f32, sine: f64) -> impl Iterator<Item = Followed> {
        let ((point, scale), heading) = (Xy::with_scale(at), Xy::heading(cog));
        self.candidates(point).iter().filter_map(move |&edge| {
            let (edge, segment) = (edge as usize, &self.segments[edge as usize]);
            let point = point.beside(segment.middle());
            let far = segment.squared_distance(point) * (scale / self.reaches[edge]).powi(2);
            let misalignment = (segment.direction.cross(heading) / sine).powi(2);
            (far <= 1.0 && misalignment <= 1.0).then(|| Followed {
                edge,
                forward: segment.direction.dot(heading) >= 0.0,
                is_abreast: (0.0..=segment.length).contains(&segment.locate(point)[0]),
                misfit: far + misalignment,
            })
        })
    }

    /// The lane of each position and course in a track, by the graph's own rule. `None` is the outlier edge. The
    /// paper's rule looks at later reports.
    pub fn track(&self, track: &[(LonLat, f32)]) -> Vec<Option<usize>> {
        match self.rule {
            Association::Aligned { reach } => {
                let lane = |&(at, cog): &(LonLat, f32)| {
                    let (point, scale) = Xy::with_scale(at);
                    let (edge, on_lane) = self.best_aligned(point, scale, Xy::heading(cog), reach)?;
                    on_lane.then_some(edge)
                };
                track.iter().map(lane).collect()
            }
            Association::Paper { max_distance, leg_tolerance } => self.gta(track, max_distance, leg_tolerance),
        }
    }

    /// Algorithm 2, with the least angle between lines in place of the least difference in slope. The outlier edge has
    /// no direction, so a leg keeps it only if none of its reports took another.
    fn gta(&self, track: &[(LonLat, f32)], max_distance: f64, leg_tolerance: f64) -> Vec<Option<usize>> {
        let (points, scales) = project_track(track.iter().map(|&(at, _)| at));
        let nearest: Vec<_> =
            points.iter().zip(&scales).map(|(&point, scale)| self.closest(point, max_distance / scale)).collect();
        let mut edges = nearest.clone();
        for leg in simplify(&points, |index| leg_tolerance / scales[index]).windows(2) {
            let direction = Segment::new(points[leg[0]], points[leg[1]]).direction;
            let misalignment = |edge: &usize| self.segments[*edge].direction.cross(direction).abs();
            let taken = nearest[leg[0]..=leg[1]].chunk_by(|a, b| a == b).filter_map(|run| run[0]);
            edges[leg[0]..=leg[1]].fill(taken.min_by(|a, b| misalignment(a).total_cmp(&misalignment(b))));
        }
        edges
    }
}
