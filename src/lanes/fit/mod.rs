//! The default extraction: the graph that explains the most sailing for its size.
//!
//! Every edge has a price, which the detail setting sets, and so has the water that it covers. Straight legs that
//! vessels sailed propose edges, and a local search then moves, widens, merges, bends and drops them for as long as the
//! sailing explained rises by more than the cost.

mod costs;
mod cover;
mod land;
mod moves;
mod network;
mod sailing;
mod strips;

use cover::{Coverage, SampleIndex};
use network::{Link, Network};
use sailing::SampledTraffic;

use super::{Anchor, Association, LaneGraph, LaneSettings};
use crate::ais::Traffic;
use crate::error::{Error, Result};
use crate::geo::{LonLat, NAUTICAL_MILE, Segment, Xy};
use crate::jobs::Progress;
use crate::places::Shore;

/// Legs proposed for each region in each round.
const PROPOSALS: f64 = 800.0;
/// A route with this share of the traffic ought to have a lane.
const BUSY_SHARE: f64 = 0.007;
/// The most edges in a strait at the least detail, and how many times as many other waters may have.
const FEWEST_EDGES: f64 = 6.25;
const MOST_EXTENT: f64 = 3.0;
/// Rounds of adding lanes, and passes of local changes in each. More of either gains little.
const ROUNDS: usize = 6;
const PASSES: usize = 3;
/// The cost of a separate piece comes in over so many rounds, so that lanes find the traffic before they join up.
const JOINING_ROUNDS: f64 = 3.0;
/// The share of a region's sailing that an edge must explain at the least detail.
const MOST_PRICE_SHARE: f64 = 0.003;

pub fn extract(traffic: &Traffic, settings: &LaneSettings, progress: &Progress) -> Result<LaneGraph> {
    progress.stage("Finding lanes", (ROUNDS * (PASSES + 1)) as u64);
    let sampled = SampledTraffic::of(traffic, settings.reach)
        .ok_or_else(|| Error::other("there are no lanes to find, because no vessel was heard twice while under way"))?;
    let index = SampleIndex::new(&sampled, &Shore::new(traffic, sampled.reach));
    // Fairways bend, and an ocean has many routes, so both need more lanes than a strait.
    let oceans = (sampled.reach / NAUTICAL_MILE).cbrt();
    let extent = (1.0 + index.confinement()).max(oceans).min(MOST_EXTENT);
    let price = price(&sampled, MOST_PRICE_SHARE * 0.01f64.powf(settings.detail) / extent);
    let most_edges = (FEWEST_EDGES * 16f64.powf(settings.detail) * extent * sampled.regions).round() as usize;
    let (mut network, legs) = (Network::new(Coverage::new(&index, price), most_edges), sampled.legs());
    for round in 0..ROUNDS {
        // Growing past the limit and pruning back lets a better lane displace an early choice.
        network.most_edges = most_edges + most_edges / 2;
        network.joining = (round as f64 / JOINING_ROUNDS).min(1.0);
        // A different count picks different legs.
        network.grow(&pick(&legs, PROPOSALS * sampled.regions + 37.0 * round as f64), progress)?;
        network.prune(most_edges, progress)?;
        network.forget_failures();
        progress.advance(1)?;
        let mut improving = true;
        for _ in 0..PASSES {
            improving = improving && network.improve(progress)?;
            progress.advance(1)?;
        }
    }
    network.snap_nodes(progress)?;
    network.centre(progress)?;
    let graph = network.finish(sampled.reach);
    if graph.edges.is_empty() {
        return Err(Error::other("there is too little traffic to find lanes: no route is sailed far or often enough"));
    }
    Ok(LaneGraph { association: Association::Aligned { reach: sampled.reach }, ..graph })
}

/// About `count` legs, evenly spread in proportion to their weights.
fn pick(legs: &[(Segment, f64)], count: f64) -> Vec<Segment> {
    let (stride, mut ahead) = (legs.iter().map(|(_, weight)| weight).sum::<f64>() / count, 0.0);
    let picked = legs.iter().filter(|(_, weight)| {
        let due = ahead < *weight;
        ahead = (ahead - weight).rem_euclid(stride);
        due
    });
    picked.map(|&(leg, _)| leg).collect()
}

/// The samples that an edge must explain: a share of one region's, and as much as three vessels give in three reaches.
fn price(sampled: &SampledTraffic, share: f64) -> f64 {
    (share * sampled.sample_count() / sampled.regions).max(9.0 * sampled.reach / sampled.spacing).max(3.0)
}

/// Finds the busy routes that a graph lacks. One serves every edit of the graph.
pub struct RouteFinder {
    index: SampleIndex,
    proposals: Vec<Segment>,
    price: f64,
    sample_count: f64,
    reach: f64,
    /// Every sample is beside this point.
    origin: Xy,
}

impl RouteFinder {
    /// `None` if nothing is under way.
    pub fn new(traffic: &Traffic, association: Association, shore: &Shore) -> Option<Self> {
        let reach = if let Association::Aligned { reach } = association { Some(reach) } else { None };
        let sampled = SampledTraffic::of(traffic, reach)?;
        Some(Self {
            index: SampleIndex::new(&sampled, shore),
            proposals: pick(&sampled.legs(), PROPOSALS),
            price: price(&sampled, BUSY_SHARE),
            sample_count: sampled.sample_count(),
            reach: sampled.reach,
            origin: sampled.anchor,
        })
    }

    /// Each route with its share of the traffic, the busiest first.
    pub fn missing(&self, graph: &LaneGraph, progress: &Progress) -> Result<Vec<(f64, [Anchor; 2])>> {
        let mut network = Network::new(Coverage::new(&self.index, self.price), usize::MAX);
        for node in &graph.nodes {
            network.add_point(Xy::of(node.at).beside(self.origin));
        }
        for (index, edge) in graph.edges.iter().enumerate() {
            progress.check()?;
            network.insert(Link { ends: [edge.from, edge.to], reaches: graph.width(index) / 2.0 / self.reach });
        }
        network.grow(&self.proposals, progress)?;
        let mut routes = Vec::new();
        for link in network.links().split_off(graph.edges.len()) {
            let share = network.marginal_gain(link) / self.sample_count;
            routes.push((share, link.ends.map(|end| anchor(graph, network.point(end).lon_lat(), 2.0 * self.reach))));
        }
        routes.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(routes)
    }
}

/// The nearest node within so many metres, or else the water itself.
fn anchor(graph: &LaneGraph, at: LonLat, metres: f64) -> Anchor {
    let apart = graph.nodes.iter().map(|node| node.at.distance(at)).enumerate();
    let nearest = apart.filter(|&(_, apart)| apart < metres).min_by(|a, b| a.1.total_cmp(&b.1));
    nearest.map_or(Anchor::Water(at), |(node, _)| Anchor::Node(node))
}

/// The reach that suits some traffic, if any of it is under way.
pub fn reach(traffic: &Traffic) -> Option<f64> {
    SampledTraffic::of(traffic, None).map(|sampled| sampled.reach)
}
