//! The graph as it lies on the screen, and what is under a point.

use eframe::egui::{Pos2, Rect};

use crate::chart;
use crate::lanes::{Anchor, LaneGraph};
use crate::ui::map::Canvas;

/// Points from a node, and from a lane, within which the pointer is on it.
const NODE_GRIP: f32 = 10.0;
const LANE_GRIP: f32 = 6.0;

pub struct Sheet {
    pub nodes: Vec<Pos2>,
    /// The part of each edge that is in view.
    pub edges: Vec<Option<[Pos2; 2]>>,
}

impl Sheet {
    pub fn new(graph: &LaneGraph, canvas: &Canvas) -> Self {
        let nodes = graph.nodes.iter().map(|node| canvas.project(node.at)).collect();
        Self { nodes, edges: (0..graph.edges.len()).map(|edge| in_view(graph.ends(edge), canvas)).collect() }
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

    pub fn nodes_in(&self, rect: Rect) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| rect.contains(self.nodes[node])).collect()
    }
}

/// The part of a lane that is on the map or just off it.
pub fn in_view(ends: [crate::geo::LonLat; 2], canvas: &Canvas) -> Option<[Pos2; 2]> {
    let (rect, line) = (canvas.rect(), canvas.project_line(ends));
    let pixels = [line[0], line[1]].map(|point| [point.x - rect.left(), point.y - rect.top()].map(f64::from));
    let clipped = chart::clip(pixels, [rect.width(), rect.height()].map(f64::from), 8.0)?;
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
