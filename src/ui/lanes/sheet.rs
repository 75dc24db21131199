//! The graph as it lies on the screen, and what is under a point.

use eframe::egui::{Pos2, Rect};

use crate::chart;
use crate::lanes::{Anchor, Edge, LaneGraph};
use crate::ui::map::Canvas;

/// Points from a node, and from a lane, within which the pointer is on it.
const NODE_GRIP: f32 = 10.0;
const LANE_GRIP: f32 = 6.0;

pub struct Sheet {
    pub nodes: Vec<Pos2>,
    /// The part of each edge that is in view.
    pub edges: Vec<Option<[Pos2; 2]>>,
    /// The part of each corridor that is in view.
    pub corridors: Vec<Option<Corridor>>,
}

#[derive(Clone, Copy)]
pub struct Corridor {
    line: [Pos2; 2],
    /// Points from the line to each side, and the metres in each point.
    pub reach: f32,
    metres_per_point: f64,
}

impl Corridor {
    fn of(graph: &LaneGraph, edge: usize, canvas: &Canvas) -> Option<Self> {
        let metres_per_point = canvas.metres_per_point_at(graph.segment(edge).middle());
        let reach = (graph.width(edge) / 2.0 / metres_per_point) as f32;
        Some(Self { line: clipped(graph.ends(edge), canvas, 8.0 + f64::from(reach))?, reach, metres_per_point })
    }

    pub fn sides(self) -> [[Pos2; 2]; 2] {
        let across = (self.line[1] - self.line[0]).normalized().rot90() * self.reach;
        [across, -across].map(|across| self.line.map(|end| end + across))
    }

    /// The width that it has with one side through a point.
    pub fn width_through(self, point: Pos2) -> f64 {
        let across = (self.line[1] - self.line[0]).normalized().rot90().dot(point - self.line[0]).abs();
        (2.0 * f64::from(across) * self.metres_per_point).clamp(*Edge::WIDTHS.start(), *Edge::WIDTHS.end())
    }
}

impl Sheet {
    pub fn new(graph: &LaneGraph, canvas: &Canvas) -> Self {
        let nodes = graph.nodes.iter().map(|node| canvas.project(node.at)).collect();
        let corridors = (0..graph.edges.len()).map(|edge| Corridor::of(graph, edge, canvas)).collect();
        Self { nodes, corridors, edges: (0..graph.edges.len()).map(|edge| in_view(graph.ends(edge), canvas)).collect() }
    }

    /// What a point snaps to: a node, or else a lane, leaving out some nodes and their lanes.
    pub fn anchor(&self, graph: &LaneGraph, canvas: &Canvas, point: Pos2, but: &[usize]) -> Anchor {
        let nodes = self.nodes.iter().copied().enumerate().filter(|(node, _)| !but.contains(node));
        let free = |edge: usize| !but.contains(&graph.edges[edge].from) && !but.contains(&graph.edges[edge].to);
        let feet = self.edges.iter().enumerate().filter_map(|(edge, line)| Some((edge, foot((*line)?, point))));
        if let Some((node, _)) = nearest(nodes, point, NODE_GRIP) {
            Anchor::Node(node)
        } else if let Some((edge, foot)) = nearest(feet.filter(|&(edge, _)| free(edge)), point, LANE_GRIP) {
            Anchor::Edge(edge, canvas.unproject(foot))
        } else {
            Anchor::Water(canvas.unproject(point))
        }
    }

    /// The lane whose side is under a point. The `first` lanes win where sides cross.
    pub fn side_at(&self, point: Pos2, first: &[usize]) -> Option<usize> {
        let among = |edges: &mut dyn Iterator<Item = usize>| {
            let sides = edges.filter_map(|edge| Some((edge, self.corridors[edge]?.sides())));
            nearest(sides.flat_map(|(edge, sides)| sides.map(|side| (edge, foot(side, point)))), point, LANE_GRIP)
        };
        among(&mut first.iter().copied()).or_else(|| among(&mut (0..self.corridors.len()))).map(|(edge, _)| edge)
    }

    pub fn nodes_in(&self, rect: Rect) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| rect.contains(self.nodes[node])).collect()
    }
}

/// The part of a lane that is on the map or just off it.
pub fn in_view(ends: [crate::geo::LonLat; 2], canvas: &Canvas) -> Option<[Pos2; 2]> {
    clipped(ends, canvas, 8.0)
}

fn clipped(ends: [crate::geo::LonLat; 2], canvas: &Canvas, margin: f64) -> Option<[Pos2; 2]> {
    let (rect, line) = (canvas.rect(), canvas.project_line(ends));
    let pixels = [line[0], line[1]].map(|point| [point.x - rect.left(), point.y - rect.top()].map(f64::from));
    let clipped = chart::clip(pixels, [rect.width(), rect.height()].map(f64::from), margin)?;
    Some(clipped.map(|[x, y]| rect.min + [x as f32, y as f32].into()))
}

fn nearest(points: impl Iterator<Item = (usize, Pos2)>, to: Pos2, within: f32) -> Option<(usize, Pos2)> {
    points
        .filter(|(_, point)| point.distance(to) <= within)
        .min_by(|a, b| a.1.distance(to).total_cmp(&b.1.distance(to)))
}

/// The point of a line that is nearest to another.
fn foot([from, to]: [Pos2; 2], point: Pos2) -> Pos2 {
    from.lerp(to, ((point - from).dot(to - from) / from.distance_sq(to).max(1e-6)).clamp(0.0, 1.0))
}
