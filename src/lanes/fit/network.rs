//! A graph under construction, changed only by trials that pay for themselves.

use rustc_hash::FxHashSet;

use super::cover::Coverage;
use crate::error::Result;
use crate::geo::{Segment, Xy};
use crate::jobs::Progress;
use crate::lanes::LaneGraph;

/// What a node costs, in prices of one edge, so that lanes join up where they can.
const NODE_COST: f64 = 0.15;
/// A change must gain this many edge prices, so that the search comes to an end.
const LEAST_IMPROVEMENT: f64 = 0.01;

pub type Link = [usize; 2];

pub struct Network<'a> {
    cover: Coverage<'a>,
    /// Each edge makes the chart harder to read, so there is a limit.
    pub most_edges: usize,
    /// Every point ever tried. One that moves becomes a new one, so an index always means the same place.
    points: Vec<Xy>,
    /// For each point, how many edges meet there.
    degrees: Vec<u32>,
    /// Each edge, with its number in the cover.
    edges: Vec<(Link, usize)>,
    laid: usize,
    /// The share of their worth that edges may lose by a change.
    pub allowed_loss: f64,
    failed: FxHashSet<(&'static str, Vec<Link>)>,
}

/// Edges to put in place of others. The `free` points move to wherever suits.
pub struct Patch {
    pub links: Vec<Link>,
    pub free: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn new(cover: Coverage<'a>, most_edges: usize) -> Self {
        Self {
            cover,
            most_edges,
            points: vec![],
            degrees: vec![],
            edges: vec![],
            laid: 0,
            allowed_loss: 0.0,
            failed: FxHashSet::default(),
        }
    }

    pub fn point(&self, index: usize) -> Xy {
        self.points[index]
    }

    pub fn add_point(&mut self, at: Xy) -> usize {
        self.points.push(at);
        self.degrees.push(0);
        self.points.len() - 1
    }

    pub fn degree(&self, point: usize) -> u32 {
        self.degrees[point]
    }

    pub fn reach_at(&self, point: Xy) -> f64 {
        self.cover.reach_at(point)
    }

    pub fn links(&self) -> Vec<Link> {
        self.edges.iter().map(|&(link, _)| link).collect()
    }

    pub fn nodes(&self) -> Vec<usize> {
        let mut nodes: Vec<_> = self.edges.iter().flat_map(|&(link, _)| link).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    pub fn links_at(&self, nodes: &[usize]) -> Vec<Link> {
        self.edges.iter().map(|&(link, _)| link).filter(|link| link.iter().any(|end| nodes.contains(end))).collect()
    }

    pub fn has(&self, [a, b]: Link) -> bool {
        self.edges.iter().any(|&(link, _)| link == [a, b] || link == [b, a])
    }

    pub fn segment(&self, [from, to]: Link) -> Segment {
        Segment::new(self.points[from], self.points[to])
    }

    /// The best lane along the line of a leg, and what it would gain in prices of one edge.
    pub fn estimate(&self, leg: &Segment) -> (f64, Segment) {
        let (gain, lane) = self.cover.best_part(leg, self.cover.price * self.cover.costs.length);
        (if self.edges.len() < self.most_edges { gain / self.cover.price } else { 0.0 }, lane)
    }

    /// What adding these edges would gain, less what they cost, in prices of one edge.
    fn net_gain(&mut self, links: &[Link]) -> f64 {
        let segments: Vec<_> = links.iter().map(|&link| self.segment(link)).collect();
        let reaches = segments.iter().map(|segment| segment.length / self.reach_at(segment.middle()));
        if self.edges.len() + links.len() > self.most_edges || reaches.clone().any(|length| length < 1.0) {
            return f64::NEG_INFINITY;
        }
        let mut ends: Vec<_> = links.iter().flatten().copied().collect();
        ends.sort_unstable();
        let node_cost = |degree: u32| [0.0, NODE_COST + self.cover.costs.loose_end, NODE_COST][degree.min(2) as usize];
        let nodes = ends.chunk_by(|a, b| a == b).map(|same| {
            let before = self.degrees[same[0]];
            node_cost(before + same.len() as u32) - node_cost(before)
        });

        let cost = links.len() as f64 + nodes.sum::<f64>() + self.cover.costs.length * reaches.sum::<f64>();
        self.cover.gain(&segments) / self.cover.price - cost
    }

    /// Replaces the `old` edges with the most promising of some patches, if that is an improvement once its free points
    /// have settled. A patch that starts more than `slack` behind is not worth settling.
    pub fn try_replace(&mut self, old: &[Link], patches: Vec<Patch>, slack: f64) -> bool {
        old.iter().for_each(|&link| self.remove(link));
        let before = self.net_gain(old);
        let before = if before > 0.0 { before * (1.0 - self.allowed_loss) } else { before };
        let sound: Vec<_> = patches.into_iter().filter(|patch| !patch.links.iter().any(|&l| self.has(l))).collect();
        let rated = sound.into_iter().map(|patch| (self.net_gain(&patch.links), patch));
        let best = rated.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(net_gain, _)| *net_gain > before - slack);
        let better = best.filter(|(net_gain, patch)| self.settle(patch, *net_gain) > before + LEAST_IMPROVEMENT);
        better.as_ref().map_or(old, |(_, patch)| &patch.links).iter().for_each(|&link| self.insert(link));
        better.is_some()
    }

    /// As [`Self::try_replace`], unless this kind of change has failed on these very edges.
    pub fn try_replace_once(&mut self, kind: &'static str, old: &[Link], patches: Vec<Patch>, slack: f64) -> bool {
        let mut key = (kind, old.to_vec());
        key.1.sort_unstable();
        let improved = !self.failed.contains(&key) && self.try_replace(old, patches, slack);
        self.failed.insert(key);
        improved
    }

    /// Lets failed changes be tried again, now that their surroundings have changed.
    pub fn forget_failures(&mut self) {
        self.failed.clear();
    }

    /// Pattern search: steps each free point along and across its longest edge, in ever smaller steps.
    fn settle(&mut self, patch: &Patch, mut net_gain: f64) -> f64 {
        for step in [3.0, 1.0, 0.4, 0.15] {
            for &point in &patch.free {
                let own = patch.links.iter().filter(|link| link.contains(&point)).map(|&link| self.segment(link));
                let Some(longest) = own.max_by(|a, b| a.length.total_cmp(&b.length)) else { continue };
                let along = longest.direction * (step * self.reach_at(self.points[point]));
                for axis in [Xy::new(along.y, -along.x) * 0.5, along] {
                    for mut stride in [axis, axis * -1.0] {
                        let start = net_gain;
                        loop {
                            let from = self.points[point];
                            self.points[point] = from + stride;
                            let moved = self.net_gain(&patch.links);
                            if moved <= net_gain {
                                self.points[point] = from;
                                break;
                            }
                            (net_gain, stride) = (moved, stride * 1.5);
                        }
                        if net_gain > start {
                            break;
                        }
                    }
                }
            }
        }
        net_gain
    }

    pub fn insert(&mut self, link: Link) {
        self.laid += 1;
        self.cover.insert(self.laid, &self.segment(link));
        self.edges.push((link, self.laid));
        link.iter().for_each(|&end| self.degrees[end] += 1);
    }

    fn remove(&mut self, link: Link) {
        if let Some(place) = self.edges.iter().position(|&(other, _)| other == link) {
            let (_, id) = self.edges.remove(place);
            self.cover.remove(id, &self.segment(link));
            link.iter().for_each(|&end| self.degrees[end] -= 1);
        }
    }

    /// The samples that only this edge explains.
    pub fn marginal_gain(&mut self, link: Link) -> f64 {
        self.remove(link);
        let gain = self.cover.gain(&[self.segment(link)]);
        self.insert(link);
        gain
    }

    /// From here on, a sample belongs to the lane that it fits best, however well another does.
    pub fn use_centring_costs(&mut self) {
        let links = self.links();
        links.iter().for_each(|&link| self.remove(link));
        self.cover.costs = self.cover.costs.for_centring();
        links.iter().for_each(|&link| self.insert(link));
    }

    /// Drops the edge that is least missed, until only so many are left, and allows no more.
    pub fn prune(&mut self, most: usize, progress: &Progress) -> Result<()> {
        let mut own: Vec<_> = self.links().into_iter().map(|link| (self.marginal_gain(link), link)).collect();
        // An edge's own traffic only rises as others go, so only the weakest needs a fresh look.
        while own.len() > most {
            progress.check()?;
            own.sort_by(|a, b| b.0.total_cmp(&a.0));
            let Some((_, link)) = own.pop() else { break };
            let samples = self.marginal_gain(link);
            if own.last().is_some_and(|(next, _)| *next < samples) {
                own.push((samples, link));
            } else {
                self.remove(link);
            }
        }
        self.most_edges = most;
        Ok(())
    }

    /// The graph, with the edges that explain most first.
    pub fn finish(mut self) -> LaneGraph {
        let mut links = self.links();
        links.iter().for_each(|&link| self.remove(link));
        let mut ranked: Vec<_> = links.drain(..).map(|link| (self.cover.gain(&[self.segment(link)]), link)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut nodes = Vec::new();
        let mut number = |point: usize| {
            nodes.iter().position(|&node| node == point).unwrap_or_else(|| {
                nodes.push(point);
                nodes.len() - 1
            })
        };
        let edges: Vec<_> = ranked.iter().map(|(_, link)| link.map(&mut number)).collect();
        LaneGraph::new(nodes.iter().map(|&point| self.points[point].lon_lat().rounded()), edges)
    }
}
