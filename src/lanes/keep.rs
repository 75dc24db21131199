//! Carrying the expert's work over to newly extracted lanes.

use rustc_hash::FxHashSet;

use super::associate::ALIGNED_SINE;
use super::{Edge, LaneGraph};
use crate::geo::{LonLat, Segment, Xy};

/// `fresh` lanes, with what the expert drew, moved, named and deleted in `edited` carried over.
/// Fails, with the cause, if the two together make no sound graph.
pub fn keep_edits(mut fresh: LaneGraph, edited: &LaneGraph) -> Result<LaneGraph, String> {
    let tolerance = fresh.association.tolerance();
    drop_superseded(&mut fresh, edited, tolerance);
    let extracted = fresh.nodes.len();
    let mut wanted: Vec<_> = edited.nodes.iter().map(|node| node.edited).collect();
    for edge in edited.edges.iter().filter(|edge| edge.edited) {
        (wanted[edge.from], wanted[edge.to]) = (true, true);
    }
    // Each of the expert's nodes takes the place of the nearest extracted one, so that the two sets of lanes join up.
    let (mut places, mut taken) = (vec![0; wanted.len()], FxHashSet::default());
    for (index, node) in edited.nodes.iter().enumerate().filter(|&(index, _)| wanted[index]) {
        let stands_apart = |at: LonLat| at != node.at && edited.nodes.iter().any(|other| other.at == at);
        let near = fresh.nodes[..extracted].iter().map(|other| other.at.distance(node.at)).enumerate();
        let free = near.filter(|&(other, metres)| {
            metres <= tolerance && !taken.contains(&other) && !stands_apart(fresh.nodes[other].at)
        });
        places[index] = free.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(fresh.nodes.len(), |(other, _)| other);
        taken.insert(places[index]);
        match fresh.nodes.get_mut(places[index]) {
            Some(place) => *place = node.clone(),
            None => fresh.nodes.push(node.clone()),
        }
    }
    let drawn = edited.edges.iter().filter(|edge| edge.edited);
    fresh.edges.extend(drawn.map(|edge| Edge { from: places[edge.from], to: places[edge.to], ..edge.clone() }));
    fresh.drop_repeats();
    fresh.removed.clone_from(&edited.removed);
    fresh.check().map(|()| fresh)
}

/// Drops the fresh lanes that mostly run along ones that the expert drew or removed, and the nodes left over.
fn drop_superseded(fresh: &mut LaneGraph, edited: &LaneGraph, tolerance: f64) {
    let (drawn, accepted): (Vec<_>, Vec<_>) = (0..edited.edges.len()).partition(|&edge| edited.edges[edge].edited);
    let accepted: Vec<_> = accepted.into_iter().map(|edge| edited.ends(edge)).collect();
    let (spots, removed): (Vec<[LonLat; 2]>, Vec<_>) = edited.removed.iter().partition(|[from, to]| from == to);
    // How wide a removed lane was is not kept.
    let removed = removed.into_iter().map(|[from, to]| (Segment::between(from, to), f64::INFINITY));
    let claimed: Vec<_> =
        removed.chain(drawn.into_iter().map(|edge| (edited.segment(edge), edited.width(edge)))).collect();
    let superseded = |edge: usize| {
        let line = fresh.segment(edge);
        let along = (0..10).map(|tenth| line.at(line.length * (f64::from(tenth) + 0.5) / 10.0));
        let on_claim = |point: &Xy| {
            claimed.iter().any(|(other, width)| {
                let reach = (width.min(fresh.width(edge)) / 2.0).max(tolerance) / point.scale();
                other.direction.cross(line.direction).abs() <= ALIGNED_SINE
                    && other.squared_distance(point.beside(other.middle())) <= reach * reach
            })
        };
        !accepted.contains(&fresh.ends(edge)) && along.filter(on_claim).count() > 5
    };
    let kept: Vec<_> = (0..fresh.edges.len()).filter(|&edge| !superseded(edge)).collect();
    let before = fresh.adjacency();
    fresh.edges = kept.into_iter().map(|edge| fresh.edges[edge].clone()).collect();
    let after = fresh.adjacency();
    let left_over = |&node: &usize| {
        let at = fresh.nodes[node].at;
        let unwanted = !before[node].is_empty() || spots.iter().any(|[spot, _]| spot.distance(at) <= tolerance);
        after[node].is_empty() && unwanted
    };
    let gone = (0..fresh.nodes.len()).filter(left_over).collect();
    fresh.remove_nodes(&gone);
}
