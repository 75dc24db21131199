//! The changes that the search tries on a network.

use rayon::prelude::*;

use super::network::{Link, Network, Patch};
use crate::error::Result;
use crate::geo::{Segment, Xy};
use crate::jobs::Progress;

/// Nodes within this many reaches of each other may merge.
const MERGE_REACHES: f64 = 10.0;
/// The share of their traffic that lanes give up in order to meet.
const SNAP_LOSS: f64 = 0.02;
/// A leg that explains less than this share of an edge's price is not worth settling.
const LEAST_ESTIMATE: f64 = 0.5;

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
            let [starts, ends] = [lane.start, lane.end()].map(|at| self.ends_near(at));
            let pairs = starts.iter().flat_map(|&start| ends.iter().map(move |&end| [start, end]));
            let patches = pairs.filter(|[start, end]| start != end).map(|link| Patch {
                links: vec![link],
                free: link.into_iter().filter(|&end| self.degree(end) == 0).collect(),
            });
            self.try_replace(&[], patches.collect(), 1.5);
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

    /// Nearest first.
    fn nodes_near(&self, at: Xy) -> Vec<usize> {
        let (apart, limit) = (|node: usize| (self.point(node) - at).length(), MERGE_REACHES * self.reach_at(at));
        let mut nodes: Vec<_> = self.nodes().into_iter().filter(|&node| apart(node) < limit).collect();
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
        for change in [Self::drop_edge, Self::detach, Self::bend] {
            for link in self.links() {
                progress.check()?;
                improved |= self.has(link) && change(self, link);
            }
        }
        Ok(improved)
    }

    /// Moves each lane to the middle of its own traffic. The search is content with a lane that merely reaches it.
    pub fn centre(&mut self, progress: &Progress) -> Result<()> {
        self.use_centring_costs();
        for _ in 0..4 {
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
                let at = self.point(node);
                let touching =
                    |&other: &usize| other != node && (self.point(other) - at).length() < 2.0 * self.reach_at(at);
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
        let mut links = Vec::new();
        for link in old.iter().map(|link| link.map(|end| if nodes.contains(&end) { point } else { end })) {
            if link[0] != link[1] && !links.contains(&link) && !links.contains(&[link[1], link[0]]) {
                links.push(link);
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
        others.extend(self.links_at(&[node]).iter().flatten());
        others.into_iter().any(|other| other != node && self.merge_with(node, other))
    }

    fn merge_with(&mut self, node: usize, other: usize) -> bool {
        let (pair, [a, b]) = ([node, other], [self.point(node), self.point(other)]);
        let old = self.links_at(&pair);
        let own = |end: usize| old.iter().find(|link| link.contains(&end) && !link.iter().all(|e| pair.contains(e)));
        let meeting = own(node).zip(own(other)).and_then(|(&a, &b)| self.segment(a).meets(&self.segment(b)));
        let starts = [a, b, (a + b) * 0.5].into_iter().chain(meeting);
        let patches = starts.map(|at| self.gathered(&old, &pair, at)).collect();
        self.try_replace_once("merge", &old, patches, 1.5)
    }

    /// Joins a loose end to the side of the nearest edge.
    fn attach(&mut self, node: usize) -> bool {
        let (at, own) = (self.point(node), self.links_at(&[node]));
        let &[own] = own.as_slice() else { return false };
        let others = self.links().into_iter().filter(|link| !link.iter().any(|end| own.contains(end)));
        let apart = |link: &Link| self.segment(*link).squared_distance(at).sqrt() / self.reach_at(at);
        let Some(side) = others.filter(|link| apart(link) < 3.0).min_by(|a, b| apart(a).total_cmp(&apart(b))) else {
            return false;
        };
        let line = self.segment(side);
        let starts = [line.at(line.locate(at)[0])].into_iter().chain(line.meets(&self.segment(own)));
        let patches = starts.map(|at| self.gathered(&[own, [side[0], node], [node, side[1]]], &[node], at)).collect();
        self.try_replace_once("attach", &[own, side], patches, 1.5)
    }

    /// Joins a node to a neighbour, which closes gaps that no sampled leg happened to span.
    fn connect(&mut self, node: usize) -> bool {
        let others = self.nodes_near(self.point(node)).into_iter().filter(|&other| other != node).take(6);
        self.try_replace(&[], others.map(|other| Patch { links: vec![[node, other]], free: vec![] }).collect(), 0.0)
    }

    fn drop_edge(&mut self, link: Link) -> bool {
        self.try_replace(&[link], vec![Patch { links: vec![], free: vec![] }], 0.0)
    }

    /// Frees an edge from the junctions that it may have joined too early.
    fn detach(&mut self, link: Link) -> bool {
        link.into_iter().any(|end| {
            let patch = self.gathered(&[link], &[end], self.point(end));
            let kind = if end == link[0] { "detach start" } else { "detach end" };
            self.degree(end) > 1 && self.try_replace_once(kind, &[link], vec![patch], f64::INFINITY)
        })
    }

    fn bend(&mut self, link: Link) -> bool {
        let line = self.segment(link);
        let patches = [0.25, 0.5, 0.75].map(|share| {
            let point = self.add_point(line.at(share * line.length));
            Patch { links: vec![[link[0], point], [point, link[1]]], free: vec![point] }
        });
        self.try_replace_once("bend", &[link], patches.into(), f64::INFINITY)
    }
}
