//! Traffic indexed for drawing: short pieces of track in an R-tree, whose points know at what scale they matter.

use rstar::{AABB, RTree, RTreeObject};

use super::{Frame, clip};
use crate::ais::{Report, Traffic, heard_runs, is_heard};
use crate::error::Result;
use crate::geo::{Area, EQUATOR, Segment, Xy, project_track};
use crate::jobs::Progress;

/// Legs in a piece.
const PIECE: usize = 128;
/// Pixels by which a drawn line may stray from the reports.
const TOLERANCE: f64 = 0.3;
/// The share of reports, at each extreme, that the traffic's waters may leave out.
const STRAYS: f64 = 0.002;

/// For each voyage, each report's edge, or `u16::MAX` where no lane explains it.
pub type Labels = [Vec<u16>];

type Pixel = [f64; 2];

/// A report of the traffic.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pick {
    pub voyage: usize,
    pub report: usize,
}

pub struct Tracks {
    pieces: RTree<Piece>,
    /// The pixels a unit of one overview, and how many tracks pass through a busy pixel of it.
    pub(super) crowding: (f64, f32),
}

/// Reports with no gap among them.
pub(super) struct Piece {
    first: Pick,
    origin: Xy,
    offsets: Box<[[f32; 2]]>,
    /// For each point, the [`grade`] of the tolerance at which Douglas and Peucker's method would drop it.
    grades: Box<[u8]>,
    bounds: AABB<[f64; 2]>,
}

impl RTreeObject for Piece {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        self.bounds
    }
}

/// A distance on a logarithmic scale.
fn grade(units: f64) -> u8 {
    (4.0 * (units.log2() + 4.0)) as u8
}

impl Piece {
    fn new(first: Pick, reports: &[Report]) -> Self {
        let (points, _) = project_track(reports.iter().map(|report| report.at));
        let mut grades = vec![u8::MAX; points.len()];
        let mut spans = vec![(0, points.len() - 1)];
        while let Some((start, end)) = spans.pop() {
            let chord = Segment::new(points[start], points[end]);
            let distances = (start + 1..end).map(|index| (chord.squared_distance(points[index]), index));
            if let Some((squared, farthest)) = distances.reduce(|most, next| if next.0 > most.0 { next } else { most })
            {
                let grade = grade(squared.sqrt()).min(grades[start]).min(grades[end]);
                if grade == 0 {
                    grades[start + 1..end].fill(0);
                } else {
                    grades[farthest] = grade;
                    spans.extend([(start, farthest), (farthest, end)]);
                }
            }
        }
        let (origin, corners) = (points[0], points.iter().map(|point| [point.x, point.y]).collect::<Vec<_>>());
        let offsets = points.iter().map(|&point| point - origin).map(|offset| [offset.x as f32, offset.y as f32]);
        Self { first, origin, offsets: offsets.collect(), grades: grades.into(), bounds: AABB::from_points(&corners) }
    }

    fn point(&self, index: usize) -> Xy {
        self.origin + Xy::new(self.offsets[index][0].into(), self.offsets[index][1].into())
    }

    /// Visits the legs that matter at a frame's scale, each with its indices, its pixels and its label.
    pub fn legs(
        &self,
        frame: &Frame,
        labels: Option<&Labels>,
        mut visit: impl FnMut([usize; 2], [[f64; 2]; 2], Option<u16>),
    ) {
        let count = self.offsets.len();
        let labels = labels.and_then(|labels| labels.get(self.first.voyage)?.get(self.first.report..)?.get(..count));
        let label = |index: usize| labels.map(|labels| labels[index]);
        let (mut from, mut pen) = (0, frame.pixel(self.origin));
        let ([west, south], [east, north]) = (self.bounds.lower(), self.bounds.upper());
        if (east - west).max(north - south) * frame.scale < 1.0 {
            // A lone report, or a ship at rest, still leaves a dot.
            return visit([0, count - 1], [[pen[0] - 0.75, pen[1]], [pen[0] + 0.75, pen[1]]], label(0));
        }
        let least = grade(TOLERANCE / frame.scale);
        for to in 1..count {
            if self.grades[to] >= least || label(to) != label(from) {
                let next = frame.pixel(self.point(to));
                visit([from, to], [pen, next], label(from));
                (from, pen) = (to, next);
            }
        }
    }
}

impl Tracks {
    /// Works on the calling thread, so that the map need not queue behind training.
    pub fn new(traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let mut pieces = Vec::new();
        for (voyage, reports) in traffic.voyages.iter().map(|voyage| &voyage.reports).enumerate() {
            progress.check()?;
            let mut before = 0;
            for run in heard_runs(reports) {
                for start in (0..run.len().max(2) - 1).step_by(PIECE) {
                    let first = Pick { voyage, report: before + start };
                    pieces.push(Piece::new(first, &run[start..run.len().min(start + PIECE + 1)]));
                }
                before += run.len();
            }
        }
        let mut tracks = Self { pieces: RTree::bulk_load(pieces), crowding: (1.0, 1.0) };
        if let Some(waters) = waters(traffic) {
            tracks.crowding = tracks.measure_crowding(waters);
        }
        Ok(tracks)
    }

    /// The pieces near a frame, each with the frame moved to that piece's turn of the world.
    pub(super) fn near(&self, frame: &Frame, margin: f64) -> impl Iterator<Item = (&Piece, Frame)> {
        let home = frame.centre.beside(Xy::default());
        [0.0, -EQUATOR, EQUATOR].into_iter().flat_map(move |turn| {
            let frame = Frame { centre: home + Xy::new(turn, 0.0), ..*frame };
            let [low, high] = frame.grown(margin).corners().map(|corner| [corner.x, corner.y]);
            self.pieces.locate_in_envelope_intersecting(AABB::from_corners(low, high)).map(move |piece| (piece, frame))
        })
    }

    /// The nearest report of the track that passes nearest to a pixel, within `reach` pixels. Given labels, only
    /// unexplained traffic counts.
    pub fn pick(&self, frame: &Frame, pixel: [f64; 2], reach: f64, unexplained: Option<&Labels>) -> Option<Pick> {
        let around = Frame { centre: frame.point(pixel), scale: frame.scale, size: [0.0; 2] };
        let (mut least, mut nearest) = (reach * reach, None);
        for (piece, frame) in self.near(&around, reach) {
            piece.legs(&frame, unexplained, |[from, to], leg, label| {
                let shown = label.is_none_or(|label| label == u16::MAX);
                let Some([a, b]) = clip(leg, [0.0; 2], reach).filter(|_| shown) else { return };
                let squared = Segment::new(Xy::new(a[0], a[1]), Xy::new(b[0], b[1])).squared_distance(Xy::default());
                if squared < least {
                    (least, nearest) = (squared, Some((piece, frame.centre, from..=to)));
                }
            });
            // In a crowd, any track under the pointer will do.
            if least < 0.25 {
                break;
            }
        }
        let (piece, target, indices) = nearest?;
        let distance = |index: &usize| (piece.point(*index) - target).length();
        let index = indices.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(Pick { report: piece.first.report + index, ..piece.first })
    }
}

/// Where the traffic is, but for a few strays. It looks at a sample, so it is quick at any size.
pub fn waters(traffic: &Traffic) -> Option<Area> {
    let reports = traffic.voyages.iter().flat_map(|voyage| &voyage.reports);
    let sample: Vec<_> = reports.step_by(traffic.report_count() / 5000 + 1).map(|report| report.at).collect();
    let centre = Xy::of(Area::around(sample.iter().copied())?.centre());
    let (mut xs, mut ys): (Vec<_>, Vec<_>) =
        sample.iter().map(|&at| Xy::of(at).beside(centre)).map(|p| (p.x, p.y)).unzip();
    let mut corner = |share| {
        Some(Xy::new(crate::stats::quantile(&mut xs, share)?, crate::stats::quantile(&mut ys, share)?).lon_lat())
    };
    let (low, high) = (corner(STRAYS)?, corner(1.0 - STRAYS)?);
    Some(Area { west: low.lon, south: low.lat, east: high.lon, north: high.lat })
}

/// One track in a frame, thinned and clipped: the lines along which it was heard, and the leaps across its gaps.
pub fn strokes(frame: &Frame, reports: &[Report]) -> (Vec<Vec<Pixel>>, Vec<[Pixel; 2]>) {
    const MARGIN: f64 = 20.0;
    let (mut lines, mut gaps) = (Vec::<Vec<[f64; 2]>>::new(), Vec::new());
    // Anchored at the report nearest to the view's meridian, in case the track goes far round the world.
    let pixels: Vec<[f64; 2]> = frame.project_line(reports.iter().map(|report| report.at)).collect();
    let turns = |pixel: &[f64; 2]| (pixel[0] - frame.size[0] / 2.0) / (EQUATOR * frame.scale);
    let nearest = pixels.iter().map(turns).min_by(|a, b| (a - a.round()).abs().total_cmp(&(b - b.round()).abs()));
    let shift = nearest.unwrap_or(0.0).round() * EQUATOR * frame.scale;
    let mut pixels = pixels.into_iter().map(|[x, y]| [x - shift, y]);
    let Some(mut pen) = pixels.next() else { return (lines, gaps) };
    for (index, pixel) in (1..).zip(pixels) {
        let after_gap = !is_heard(reports, index - 1);
        let goes_on = index + 1 < reports.len() && is_heard(reports, index);
        if !after_gap && goes_on && (pixel[0] - pen[0]).abs() + (pixel[1] - pen[1]).abs() < 2.5 {
            continue;
        }
        match (clip([pen, pixel], frame.size, MARGIN), lines.last_mut()) {
            (None, _) => {}
            (Some(leg), _) if after_gap => gaps.push(leg),
            (Some([from, to]), _) if from == to => {}
            (Some([from, to]), Some(line)) if line.last() == Some(&from) => line.push(to),
            (Some(leg), _) => lines.push(leg.to_vec()),
        }
        pen = pixel;
    }
    (lines, gaps)
}
