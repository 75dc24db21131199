//! The similarity baseline: the longest common subsequence of a voyage's waypoints and any route through the graph.

use std::collections::VecDeque;

use super::PaperSettings;
use super::event::Event;
use crate::ais::Voyage;
use crate::error::{Error, Result};
use crate::geo::{LonLat, rdp};
use crate::lanes::LaneGraph;
use crate::words;

/// Routes multiply with every loop in a graph. Past this many, only the shortest between each two nodes count.
const MOST_ROUTES: usize = 100_000;
const MOST_NODES: usize = 2000;

/// The routes from one node as a tree in depth-first order: each entry is a node, and how many come before it.
type Tree = Vec<(u16, u16)>;

#[derive(Debug)]
pub struct Routes {
    nodes: Vec<LonLat>,
    trees: Vec<Tree>,
    /// Nodes in the longest route.
    longest: usize,
    /// Whether every route that visits no node twice is here.
    pub complete: bool,
}

impl Routes {
    pub fn new(lanes: &LaneGraph) -> Result<Self> {
        if lanes.nodes.len() > MOST_NODES {
            let (most, found) = (words::count(MOST_NODES), words::count(lanes.nodes.len()));
            return Err(Error::other(format!(
                "similarity takes a graph of at most {most} nodes, and this has {found}"
            )));
        }
        let (neighbours, mut budget) = (lanes.adjacency(), MOST_ROUTES);
        let starts = 0..neighbours.len();
        let all: Option<Vec<Tree>> = starts.clone().map(|start| routes_from(start, &neighbours, &mut budget)).collect();
        let complete = all.is_some();
        let shortest = |start| routes_from(start, &fewest_legs(start, &neighbours), &mut { usize::MAX });
        let trees = all.unwrap_or_else(|| starts.filter_map(shortest).collect());
        let longest = trees.iter().flatten().map(|&(_, depth)| usize::from(depth) + 1).max().unwrap_or(1);
        Ok(Self { nodes: lanes.nodes.iter().map(|node| node.at).collect(), trees, longest, complete })
    }

    /// The most waypoints that match, in order, the nodes of one route.
    fn common(&self, waypoints: &[LonLat], within: f64) -> usize {
        let near = |waypoint: &LonLat| self.nodes.iter().map(|node| node.distance(*waypoint) <= within).collect();
        let matches: Vec<Vec<bool>> =
            waypoints.iter().map(near).filter(|near: &Vec<bool>| near.contains(&true)).collect();
        let matched: Vec<bool> = (0..self.nodes.len()).map(|node| matches.iter().any(|near| near[node])).collect();
        let possible = matches.len().min(self.longest).min(matched.iter().filter(|&&matched| matched).count());
        // Routes that begin alike share the first rows of the usual table.
        let width = matches.len() + 1;
        let (mut table, mut best) = (vec![0_u16; (self.longest + 1) * width], 0);
        let trees = self.trees.iter().zip(&matched).filter(|(_, matched)| **matched);
        for &(node, depth) in trees.flat_map(|(tree, _)| tree) {
            if best == possible {
                break;
            }
            let (above, row) = table[usize::from(depth) * width..].split_at_mut(width);
            for (i, near) in matches.iter().enumerate() {
                row[i + 1] = if near[usize::from(node)] { above[i] + 1 } else { row[i].max(above[i + 1]) };
            }
            best = best.max(row[width - 1].into());
        }
        best
    }

    /// The whole voyage is the one event.
    pub fn events(&self, voyage: &Voyage, settings: &PaperSettings) -> Vec<Event> {
        let reports = voyage.reports.iter().filter(|report| settings.preparation.keeps(report));
        let kept = Voyage { vessel: voyage.vessel, reports: reports.copied().collect() };
        if kept.hours_under_way() == 0.0 {
            return Vec::new();
        }
        let waypoints = rdp(kept.reports.iter().map(|report| report.at), settings.waypoint_tolerance);
        let waypoints: Vec<LonLat> = waypoints.into_iter().map(|i| kept.reports[i].at).collect();
        let common = self.common(&waypoints, settings.match_distance);
        let value = common as f64 / self.longest as f64;
        let reason = format!(
            "It follows one route of the lanes at {common} of its {}, and the longest route has {}: a similarity of {value:.2}.",
            words::counted(waypoints.len(), "waypoint"),
            words::counted(self.longest, "node"),
        );
        // Scores are whole fractions, so many tie. More waypoints left unmatched rank first among them.
        let score = -(common as f64) - 1.0 / (2 + waypoints.len() - common) as f64;
        let at = kept.reports[kept.reports.len() / 2].at;
        vec![Event { start: kept.start(), end: kept.end(), at, score, value, reason, uncertain: false }]
    }
}

/// Every route from a node that visits none twice, or `None` once they exceed the budget.
fn routes_from(start: usize, neighbours: &[Vec<usize>], budget: &mut usize) -> Option<Tree> {
    let (mut tree, mut route, mut waiting) = (Tree::new(), Vec::new(), vec![(start, 0)]);
    let mut on_route = vec![false; neighbours.len()];
    while let Some((node, depth)) = waiting.pop() {
        *budget = budget.checked_sub(1)?;
        route.drain(depth..).for_each(|left: usize| on_route[left] = false);
        route.push(node);
        on_route[node] = true;
        tree.push((node as u16, depth as u16));
        waiting.extend(neighbours[node].iter().filter(|&&next| !on_route[next]).map(|&next| (next, depth + 1)));
    }
    Some(tree)
}

/// Each node's children in a breadth-first tree.
fn fewest_legs(start: usize, neighbours: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let (mut children, mut seen) = (vec![Vec::new(); neighbours.len()], vec![false; neighbours.len()]);
    let mut waiting = VecDeque::from([start]);
    seen[start] = true;
    while let Some(node) = waiting.pop_front() {
        for &next in &neighbours[node] {
            if !std::mem::replace(&mut seen[next], true) {
                children[node].push(next);
                waiting.push_back(next);
            }
        }
    }
    children
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(node: usize) -> LonLat {
        LonLat::new(node as f64, 0.0)
    }

    #[test]
    fn common_subsequences_match_a_search_of_all_routes() {
        // The authors' graph. Expected values: every permutation of nodes that is a path, against the textbook recursion.
        let edges = [[1, 2], [0, 1], [0, 3], [0, 4], [1, 4], [4, 6], [0, 5]];
        let routes = Routes::new(&LaneGraph::new((0..7).map(place), edges)).unwrap();
        assert_eq!((routes.longest, routes.complete), (5, true));
        let cases: [(&[usize], usize); 7] = [
            (&[2, 1, 4, 0, 3], 5),
            (&[4, 6, 4, 6], 2),
            (&[3, 9, 0, 9, 1, 2], 4),
            (&[2, 3, 5, 6], 2),
            (&[6, 0, 4, 1, 2], 4),
            (&[9, 8], 0),
            (&[5, 2, 0, 4, 1, 6, 3], 4),
        ];
        for (waypoints, common) in cases {
            let waypoints: Vec<LonLat> = waypoints.iter().map(|&node| place(node).moved([0.0, 6900.0])).collect();
            assert_eq!([7000.0, 6800.0].map(|within| routes.common(&waypoints, within)), [common, 0], "{waypoints:?}");
        }
    }

    #[test]
    fn a_graph_with_too_many_routes_keeps_the_shortest() {
        let grid = (0..100).flat_map(|node| [[node, node + 1], [node, node + 10]]);
        let grid = grid.filter(|&[from, to]| to < 100 && (to % 10 > 0 || from % 10 == 0));
        let routes = Routes::new(&LaneGraph::new((0..100).map(place), grid)).unwrap();
        assert_eq!((routes.longest, routes.complete), (19, false));
        assert_eq!(routes.common(&[0, 3, 9].map(place), 7000.0), 3);
    }
}
