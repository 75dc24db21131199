//! The changes that the search tries on a network.

use rayon::prelude::*;

use super::network::{Link, Network, Patch, piece_labels};
use crate::error::Result;
use crate::geo::{Segment, Xy};
use crate::jobs::Progress;

/// Nodes within this many reaches of each other may merge, and further if their lanes are wide.
const MERGE_REACHES: f64 = 10.0;
/// The share of their traffic that lanes give up in order to meet.
const SNAP_LOSS: f64 = 0.02;
/// A leg that explains less than this share of an edge's price is not worth settling.
const LEAST_ESTIMATE: f64 = 0.5;
/// A change that starts this many edge prices behind may yet come out ahead. A join has further to go.
const SLACK: f64 = 1.5;
const JOINING_SLACK: f64 = 8.0;

impl Network<'_> {
    /// Adds lanes along real legs, the most promising first, for as long as they pay.
    pub fn grow(&mut self, legs: &[Segment], progress: &Progress) -> Result<()> {
        let mut queue: Vec<_> = legs.par_iter().map(|leg| (self.estimate(leg).0, *leg)).collect();
        queue.retain(|(estimate, _)| *estimate > LEAST_ESTIMATE);
        queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A leg's estimate only falls as lanes are added, so only the head of the queue needs a fresh look.
        while let Some((_, leg)) = queue.pop() {
            progress.check()?;
            let (estimate, lane) = self.estimate(&leg);
            if estimate <= LEAST_ESTIMATE {
                continue;
            }
            if queue.last().is_some_and(|(next, _)| *next > estimate) {
                queue.insert(queue.partition_point(|(other, _)| *other < estimate), (estimate, leg));
                continue;
            }
            let [starts, ends] = [lane.line.start, lane.line.end()].map(|at| self.ends_near(at));
            let pairs = starts.iter().flat_map(|&start| ends.iter().map(move |&end| [start, end]));
            let patches = pairs.filter(|[start, end]| start != end).map(|ends| Patch {
                links: vec![Link { ends, reaches: lane.reaches }],
                free: ends.into_iter().filter(|&end| self.degree(end) == 0).collect(),
            });
            self.try_replace(&[], patches.collect(), SLACK);
        }
        Ok(())
    }

    /// A new point here, and the nearest nodes that could stand in for it.
    fn ends_near(&mut self, at: Xy) -> Vec<usize> {
        let mut ends = self.nodes_near(at);
        ends.truncate(2);
        ends.push(self.add_point(at));
        ends
    }

    fn widest_at(&self, node: usize) -> f64 {
        self.links_at(&[node]).iter().map(|link| link.reaches).fold(0.0, f64::max)
    }

    /// Nearest first.
    fn nodes_near(&self, at: Xy) -> Vec<usize> {
        let apart = |node: usize| (self.point(node) - at).length() / self.reach_at(at);
        let mut nodes = self.nodes();
        nodes.retain(|&node| apart(node) < MERGE_REACHES || apart(node) < MERGE_REACHES * self.widest_at(node).sqrt());
        nodes.sort_by(|&a, &b| apart(a).total_cmp(&apart(b)));
        nodes
    }

    /// Tries every change once at each node and edge. False if none helped.
    pub fn improve(&mut self, progress: &Progress) -> Result<bool> {
        let mut improved = false;
        for change in [Self::shift, Self::merge, Self::attach, Self::connect] {
            for node in self.nodes() {
                progress.check()?;
                improved |= self.degree(node) > 0 && change(self, node);
            }
        }
        for change in [Self::drop_edge, Self::absorb, Self::detach, Self::bend, Self::cross] {
            for link in self.links() {
                progress.check()?;
                improved |= self.link(link.ends).is_some_and(|link| change(self, link));
            }
        }
        Ok(improved)
    }

    /// Moves each lane to the middle of its own traffic. The search is content with a lane that merely reaches it.
    pub fn centre(&mut self, progress: &Progress) -> Result<()> {
        self.use_centring_costs();
        for _ in 0..3 {
            self.forget_failures();
            for node in self.nodes() {
                progress.check()?;
                self.shift(node);
            }
        }
        Ok(())
    }

    /// Joins nodes that all but touch, even at a small loss. The price of a
    /// node is nothing to a busy lane, which would rather stay a few metres apart.
    pub fn snap_nodes(&mut self, progress: &Progress) -> Result<()> {
        self.forget_failures();
        self.allowed_loss = SNAP_LOSS;
        for _ in 0..2 {
            for node in self.nodes() {
                progress.check()?;
                let (at, within) = (self.point(node), 2.0 * self.widest_at(node).max(1.0));
                let touching =
                    |&other: &usize| other != node && (self.point(other) - at).length() < within * self.reach_at(at);
                let others: Vec<_> = self.nodes_near(at).into_iter().filter(touching).collect();
                _ = self.degree(node) > 0 && others.into_iter().any(|other| self.merge_with(node, other));
            }
        }
        self.allowed_loss = 0.0;
        Ok(())
    }

    /// The `old` edges with all of `nodes` gathered into one free point.
    fn gathered(&mut self, old: &[Link], nodes: &[usize], at: Xy) -> Patch {
        let point = self.add_point(at);
        let mut links: Vec<Link> = Vec::new();
        for link in old {
            let [a, b] = link.ends.map(|end| if nodes.contains(&end) { point } else { end });
            if a != b && !links.iter().any(|other| other.ends == [a, b] || other.ends == [b, a]) {
                links.push(Link { ends: [a, b], ..*link });
            }
        }
        Patch { links, free: vec![point] }
    }

    fn shift(&mut self, node: usize) -> bool {
        let old = self.links_at(&[node]);
        let patch = self.gathered(&old, &[node], self.point(node));
        self.try_replace_once("shift", &old, vec![patch], f64::INFINITY)
    }

    fn merge(&mut self, node: usize) -> bool {
        let mut others = self.nodes_near(self.point(node));
        others.truncate(5);
        others.extend(self.links_at(&[node]).iter().flat_map(|link| link.ends));
        others.into_iter().any(|other| other != node && self.merge_with(node, other))
    }

    fn merge_with(&mut self, node: usize, other: usize) -> bool {
        let (pair, [a, b]) = ([node, other], [self.point(node), self.point(other)]);
        let old = self.links_at(&pair);
        let own = |end: usize| {
            old.iter().find(|link| link.ends.contains(&end) && !link.ends.iter().all(|e| pair.contains(e)))
        };
        let meeting = own(node).zip(own(other)).and_then(|(&a, &b)| self.segment(a).meets(&self.segment(b)));
        let starts = [a, b, (a + b) * 0.5].into_iter().chain(meeting);
        let patches = starts.map(|at| self.gathered(&old, &pair, at)).collect();
        self.try_replace_once("merge", &old, patches, JOINING_SLACK)
    }

    /// Joins a loose end to the side of the nearest edge.
    fn attach(&mut self, node: usize) -> bool {
        let (at, own) = (self.point(node), self.links_at(&[node]));
        let &[own] = own.as_slice() else { return false };
        let others = self.links().into_iter().filter(|link| !link.ends.iter().any(|end| own.ends.contains(end)));
        let apart = |link: &Link| self.segment(*link).squared_distance(at).sqrt() / self.reach_at(at) - link.reaches;
        let Some(side) = others.filter(|link| apart(link) < MERGE_REACHES).min_by(|a, b| apart(a).total_cmp(&apart(b)))
        else {
            return false;
        };
        let line = self.segment(side);
        let starts = [line.at(line.locate(at)[0])].into_iter().chain(line.meets(&self.segment(own)));
        let links = [&[own][..], &halves(side, node)].concat();
        let patches = starts.map(|at| self.gathered(&links, &[node], at)).collect();
        self.try_replace_once("attach", &[own, side], patches, JOINING_SLACK)
    }

    /// Joins a node to a neighbour, which closes gaps that no sampled leg happened to span.
    fn connect(&mut self, node: usize) -> bool {
        let others = self.nodes_near(self.point(node)).into_iter().filter(|&other| other != node).take(6);
        let link = |other| Link { ends: [node, other], reaches: self.widest_at(node).min(self.widest_at(other)) };
        self.try_replace(&[], others.map(|other| Patch { links: vec![link(other)], free: vec![] }).collect(), 0.5)
    }

    fn drop_edge(&mut self, link: Link) -> bool {
        self.try_replace(&[link], vec![Patch { links: vec![], free: vec![] }], 0.0)
    }

    /// Drops an edge, and widens the nearest that runs beside it to take in its traffic.
    fn absorb(&mut self, link: Link) -> bool {
        let line = self.segment(link);
        let beside = self.links().into_iter().filter(|other| other.ends != link.ends).filter_map(|other| {
            let wide = self.segment(other);
            let [along, across] = wide.locate(line.middle());
            let apart = across.abs() / self.reach_at(line.middle());
            let is_beside = (0.0..wide.length).contains(&along) && wide.direction.cross(line.direction).abs() < 0.3;
            (is_beside && apart < 2.0 * (link.reaches + other.reaches)).then_some((apart, across, other))
        });
        let Some((apart, across, other)) = beside.min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        let wide = self.segment(other);
        let starboard = Xy::new(wide.direction.y, -wide.direction.x);
        let added = ((apart + link.reaches - other.reaches) / 2.0).max(0.0);
        let shift = starboard * (added * self.reach_at(line.middle())).copysign(across);
        // A junction holds its place, so the other lanes there are left as they are.
        let is_free = |end: usize| self.degree(end) <= 1 + u32::from(link.ends.contains(&end));
        let ends = other.ends.map(|end| (end, is_free(end)));
        let ends = ends.map(|(end, is_free)| if is_free { self.add_point(self.point(end) + shift) } else { end });
        let free = ends.into_iter().filter(|&end| self.degree(end) == 0).collect();
        let patch = Patch { links: vec![Link { ends, reaches: other.reaches + added }], free };
        self.try_replace_once("absorb", &[link, other], vec![patch], JOINING_SLACK)
    }

    /// Frees an edge from the junctions that it may have joined too early.
    fn detach(&mut self, link: Link) -> bool {
        link.ends.into_iter().any(|end| {
            let patch = self.gathered(&[link], &[end], self.point(end));
            let kind = if end == link.ends[0] { "detach start" } else { "detach end" };
            self.degree(end) > 1 && self.try_replace_once(kind, &[link], vec![patch], f64::INFINITY)
        })
    }

    fn bend(&mut self, link: Link) -> bool {
        let line = self.segment(link);
        let patches = [0.25, 0.5, 0.75].map(|share| {
            let point = self.add_point(line.at(share * line.length));
            Patch { links: halves(link, point).into(), free: vec![point] }
        });
        self.try_replace_once("bend", &[link], patches.into(), f64::INFINITY)
    }

    /// Puts a junction where an edge crosses one of another piece.
    fn cross(&mut self, link: Link) -> bool {
        let (links, line) = (self.links(), self.segment(link));
        let labels = piece_labels(&links);
        let own = links.iter().position(|other| other.ends == link.ends).map(|index| labels[index]);
        links.iter().zip(&labels).filter(|(_, label)| Some(**label) != own).any(|(&other, _)| {
            let lines = [line, self.segment(other)];
            let is_on_both = |at: &Xy| lines.iter().all(|line| (0.0..line.length).contains(&line.locate(*at)[0]));
            let Some(at) = line.meets(&lines[1]).filter(is_on_both) else { return false };
            let point = self.add_point(at);
            let patch = Patch { links: [halves(link, point), halves(other, point)].concat(), free: vec![point] };
            self.try_replace_once("cross", &[link, other], vec![patch], SLACK)
        })
    }
}

fn halves(link: Link, point: usize) -> [Link; 2] {
    [[link.ends[0], point], [point, link.ends[1]]].map(|ends| Link { ends, ..link })
}
