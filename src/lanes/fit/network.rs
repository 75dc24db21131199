//! A graph under construction, changed only by trials that pay for themselves.

use rustc_hash::FxHashSet;

use super::cover::{Coverage, Lane};
use crate::error::Result;
use crate::geo::{Segment, Xy};
use crate::jobs::Progress;
use crate::lanes::{Edge, LaneGraph};

/// What a node costs, in prices of one edge, so that lanes join up where they can.
const NODE_COST: f64 = 0.15;
/// A change must gain this many edge prices, so that the search comes to an end.
const LEAST_IMPROVEMENT: f64 = 0.01;
/// How far a lane may extend to each side, in the traffic's reaches: from a fairway to the approaches of one port.
const REACHES: [f64; 2] = [0.125, 12.0];
/// A lane is usually one-way if this share of its sailing goes one way.
const ONE_WAY_SHARE: f32 = 0.9;

pub type Ends = [usize; 2];

/// An edge between two of the network's points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Link {
    pub ends: Ends,
    /// As [`Lane::reaches`].
    pub reaches: f64,
}

pub struct Network<'a> {
    pub cover: Coverage<'a>,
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
    /// The share of the cost of a separate piece that is charged. Lanes must find their places before they are joined.
    pub joining: f64,
    failed: FxHashSet<(&'static str, Vec<Ends>)>,
}

/// Edges to put in place of others. The `free` points move to wherever suits, and every edge finds its width.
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
            joining: 0.0,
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
        nodes_of(&self.links())
    }

    pub fn links_at(&self, nodes: &[usize]) -> Vec<Link> {
        let links = self.edges.iter().map(|&(link, _)| link);
        links.filter(|link| link.ends.iter().any(|end| nodes.contains(end))).collect()
    }

    /// The edge between two points, whichever way it runs.
    pub fn link(&self, [a, b]: Ends) -> Option<Link> {
        self.edges.iter().map(|&(link, _)| link).find(|link| link.ends == [a, b] || link.ends == [b, a])
    }

    pub fn segment(&self, Link { ends: [from, to], .. }: Link) -> Segment {
        Segment::new(self.points[from], self.points[to])
    }

    fn lane(&self, link: Link) -> Lane {
        Lane { line: self.segment(link), reaches: link.reaches }
    }

    /// The best lane along the line of a leg, narrow or wide, and what it would gain in prices of one edge.
    pub fn estimate(&self, leg: &Segment) -> (f64, Lane) {
        let [narrow, wide] = [0.6, 2.5].map(|reaches| {
            let (gain, line) = self.cover.best_part(leg, reaches, self.cover.price * self.cover.costs.length);
            (if self.edges.len() < self.most_edges { gain / self.cover.price } else { 0.0 }, Lane { line, reaches })
        });
        if wide.0 > narrow.0 { wide } else { narrow }
    }

    /// What these edges and their nodes would cost wherever they lay, in prices of one edge.
    fn fixed_cost(&self, links: &[Link]) -> f64 {
        if self.edges.len() + links.len() > self.most_edges {
            return f64::INFINITY;
        }
        let mut ends: Vec<_> = links.iter().flat_map(|link| link.ends).collect();
        ends.sort_unstable();
        let node_cost = |degree: u32| [0.0, NODE_COST + self.cover.costs.loose_end, NODE_COST][degree.min(2) as usize];
        let nodes = ends.chunk_by(|a, b| a == b).map(|same| {
            let before = self.degrees[same[0]];
            node_cost(before + same.len() as u32) - node_cost(before)
        });
        let mut cost = links.len() as f64 + nodes.sum::<f64>();
        if self.joining > 0.0 {
            let present = self.links();
            let more = pieces(&[&present, links].concat()).max(1) as f64 - pieces(&present).max(1) as f64;
            cost += more * self.joining * self.cover.costs.piece;
        }
        cost
    }

    /// What these edges would gain where they lie, in prices of one edge.
    fn gain(&mut self, links: &[Link]) -> f64 {
        let lanes: Vec<_> = links.iter().map(|&link| self.lane(link)).collect();
        let lengths: Vec<_> = lanes.iter().map(|lane| lane.line.length / self.reach_at(lane.line.middle())).collect();
        // A lane is longer than it is wide.
        if lanes.iter().zip(&lengths).any(|(lane, &length)| length < 2.0 * lane.reaches) {
            return f64::NEG_INFINITY;
        }
        self.cover.gain(&lanes) / self.cover.price - self.cover.costs.length * lengths.iter().sum::<f64>()
    }

    fn net_gain(&mut self, links: &[Link]) -> f64 {
        let cost = self.fixed_cost(links);
        if cost.is_finite() { self.gain(links) - cost } else { f64::NEG_INFINITY }
    }

    /// Replaces the `old` edges with the most promising of some patches, if that is an improvement once it has settled.
    /// A patch that starts more than `slack` behind is not worth settling.
    pub fn try_replace(&mut self, old: &[Link], patches: Vec<Patch>, slack: f64) -> bool {
        old.iter().for_each(|&link| self.remove(link));
        let before = self.net_gain(old);
        let before = if before > 0.0 { before * (1.0 - self.allowed_loss) } else { before };
        let is_sound = |patch: &Patch| patch.links.iter().all(|link| self.link(link.ends).is_none());
        let sound: Vec<_> = patches.into_iter().filter(is_sound).collect();
        let rated = sound.into_iter().map(|mut patch| {
            patch.links.iter_mut().for_each(|link| *link = self.no_wider_than_long(*link));
            (self.net_gain(&patch.links), patch)
        });
        let best = rated.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(net_gain, _)| *net_gain > before - slack);
        let better =
            best.and_then(|(_, mut patch)| (self.settle(&mut patch) > before + LEAST_IMPROVEMENT).then_some(patch));
        better.as_ref().map_or(old, |patch| &patch.links).iter().for_each(|&link| self.insert(link));
        better.is_some()
    }

    fn no_wider_than_long(&self, link: Link) -> Link {
        let line = self.segment(link);
        Link { reaches: link.reaches.min(0.499 * line.length / self.reach_at(line.middle())).max(REACHES[0]), ..link }
    }

    /// As [`Self::try_replace`], unless this kind of change has failed on these very edges.
    pub fn try_replace_once(&mut self, kind: &'static str, old: &[Link], patches: Vec<Patch>, slack: f64) -> bool {
        let mut key = (kind, old.iter().map(|link| link.ends).collect::<Vec<_>>());
        key.1.sort_unstable();
        let improved = !self.failed.contains(&key) && self.try_replace(old, patches, slack);
        self.failed.insert(key);
        improved
    }

    /// Lets failed changes be tried again, now that their surroundings have changed.
    pub fn forget_failures(&mut self) {
        self.failed.clear();
    }

    /// Pattern search, in ever smaller steps: moves each free point along and across its longest edge, and widens or
    /// narrows each edge. Returns the net gain.
    fn settle(&mut self, patch: &mut Patch) -> f64 {
        let mut gain = self.gain(&patch.links);
        for step in [3.0, 1.0, 0.4, 0.15] {
            for point in patch.free.clone() {
                let own = patch.links.iter().filter(|link| link.ends.contains(&point)).map(|&link| self.lane(link));
                let Some(longest) = own.max_by(|a, b| a.line.length.total_cmp(&b.line.length)) else { continue };
                let along =
                    longest.line.direction * (step * longest.reaches.max(0.5) * self.reach_at(self.points[point]));
                for axis in [Xy::new(along.y, -along.x) * 0.5, along] {
                    let from = self.points[point];
                    self.climb(patch, &mut gain, |network, _, strides| network.points[point] = from + axis * strides);
                }
            }
            for edge in 0..patch.links.len() {
                let (from, factor) = (patch.links[edge].reaches, 1.0 + step / 3.0);
                self.climb(patch, &mut gain, |_, patch, strides| {
                    patch.links[edge].reaches = (from * factor.powf(strides)).clamp(REACHES[0], REACHES[1]);
                });
            }
        }
        gain - self.fixed_cost(&patch.links)
    }

    /// Goes one way or the other, in growing strides, for as long as the gain rises. `go` takes the strides from the start.
    fn climb(&mut self, patch: &mut Patch, gain: &mut f64, go: impl Fn(&mut Self, &mut Patch, f64)) {
        let mut best = 0.0;
        for mut stride in [1.0, -1.0] {
            loop {
                go(self, patch, best + stride);
                let tried = self.gain(&patch.links);
                if tried <= *gain {
                    break;
                }
                (*gain, best, stride) = (tried, best + stride, stride * 1.5);
            }
            if best != 0.0 {
                break;
            }
        }
        go(self, patch, best);
    }

    pub fn insert(&mut self, link: Link) {
        self.laid += 1;
        self.cover.insert(self.laid, &self.lane(link));
        self.edges.push((link, self.laid));
        link.ends.iter().for_each(|&end| self.degrees[end] += 1);
    }

    fn remove(&mut self, link: Link) {
        if let Some(place) = self.edges.iter().position(|(other, _)| other.ends == link.ends) {
            let (link, id) = self.edges.remove(place);
            self.cover.remove(id, &self.lane(link));
            link.ends.iter().for_each(|&end| self.degrees[end] -= 1);
        }
    }

    /// The samples that only this edge explains, less the price of its water.
    pub fn marginal_gain(&mut self, link: Link) -> f64 {
        self.remove(link);
        let gain = self.cover.gain(&[self.lane(link)]);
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

    /// Drops the edge that is least missed, until only so many are left.
    pub fn prune(&mut self, most: usize, progress: &Progress) -> Result<()> {
        self.most_edges = usize::MAX;
        while self.edges.len() > most {
            progress.check()?;
            let links = self.links();
            let worth = |link: Link| {
                self.remove(link);
                let worth = self.net_gain(&[link]);
                self.insert(link);
                (worth, link)
            };
            let mut all: Vec<_> = links.into_iter().map(worth).collect();
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            // Far from the limit, several go at once.
            for &(_, link) in all.iter().take((self.edges.len() - most).div_ceil(4)) {
                self.remove(link);
            }
        }
        self.most_edges = most;
        Ok(())
    }

    /// The graph, with the edges that explain most first, each running the way of most of its traffic.
    pub fn finish(mut self, reach: f64) -> LaneGraph {
        let links = self.links();
        links.iter().for_each(|&link| self.remove(link));
        let mut ranked: Vec<_> = links.into_iter().map(|link| (self.cover.gain(&[self.lane(link)]), link)).collect();
        // Joining two pieces can pay for a short link that nobody sails.
        ranked.retain(|&(_, link)| self.cover.is_sailed(&self.lane(link)));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut nodes = Vec::new();
        let mut number = |point: usize| {
            nodes.iter().position(|&node| node == point).unwrap_or_else(|| {
                nodes.push(point);
                nodes.len() - 1
            })
        };
        let edge = |&(_, link): &(f64, Link)| {
            let (share, [a, b]) = (self.cover.forward_share(&self.lane(link)), link.ends);
            let [from, to] = if share >= 0.5 { [a, b] } else { [b, a] }.map(&mut number);
            let width = (2.0 * link.reaches * reach).round().clamp(*Edge::WIDTHS.start(), *Edge::WIDTHS.end());
            Edge { width: Some(width), usually_one_way: share.max(1.0 - share) >= ONE_WAY_SHARE, ..Edge::new(from, to) }
        };
        let edges = ranked.iter().map(edge).collect();
        LaneGraph { edges, ..LaneGraph::new(nodes.iter().map(|&point| self.points[point].lon_lat().rounded()), []) }
    }
}

/// In rising order.
fn nodes_of(links: &[Link]) -> Vec<usize> {
    let mut nodes: Vec<_> = links.iter().flat_map(|link| link.ends).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// For each link, a label that it shares with just those that it is joined to.
pub fn piece_labels(links: &[Link]) -> Vec<usize> {
    let nodes = nodes_of(links);
    let mut parents: Vec<usize> = (0..nodes.len()).collect();
    let root = |parents: &[usize], point: usize| {
        let first = nodes.partition_point(|&node| node < point);
        std::iter::successors(Some(first), |&at| Some(parents[at]).filter(|&up| up != at)).last().unwrap_or(first)
    };
    for link in links {
        let [a, b] = link.ends.map(|end| root(&parents, end));
        parents[a.max(b)] = a.min(b);
    }
    links.iter().map(|link| root(&parents, link.ends[0])).collect()
}

fn pieces(links: &[Link]) -> usize {
    FxHashSet::from_iter(piece_labels(links)).len()
}
