//! Algorithm 1 of Singh et al.: graph-based traffic representation.
//!
//! Two misprints are corrected: DBSCAN's radius and count are not swapped, and the gate uses the inverse covariance.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Association, Edge, LaneGraph, Node, PaperLanes};
use crate::ais::{Report, STEP, Traffic, Voyage, resample};
use crate::error::{Error, Result};
use crate::geo::{LonLat, dbscan, rdp};
use crate::jobs::Progress;
use crate::words;

/// Added to each variance, in square metres, so that waypoints in one spot or on one line still have a gate.
const LEAST_VARIANCE_M2: f64 = 1.0;

pub fn extract(traffic: &Traffic, settings: &PaperLanes, progress: &Progress) -> Result<LaneGraph> {
    progress.stage("Finding waypoints", traffic.voyages.len() as u64);
    let routes = waypoints(traffic, settings, progress)?;
    progress.stage("Clustering waypoints", 0);
    let all = routes.concat();
    let clusters = dbscan(&all, settings.cluster_radius, settings.cluster_points);
    if clusters.len() > LaneGraph::LIMIT / 4 {
        let found = words::count(clusters.len());
        return Err(Error::other(format!(
            "the waypoints form {found} clusters, too many for a graph; ask for more points in each"
        )));
    }
    let nodes: Vec<_> = clusters.iter().map(|cores| node(cores.iter().map(|&index| all[index]).collect())).collect();
    let visited = routes.par_iter().map(|route| progress.check().map(|()| visits(route, &nodes, settings.gate)));
    let edges = edges(&visited.collect::<Result<Vec<_>>>()?, settings.edge_share);
    if nodes.is_empty() {
        return Err(Error::other(format!(
            "there is too little traffic for the paper's lanes: of {}, no {} lie within {} of one",
            words::counted(all.len(), "waypoint"),
            settings.cluster_points,
            words::distance(settings.cluster_radius)
        )));
    }
    if edges.is_empty() {
        progress.warn("The paper's method found nodes but no edges here. Try a smaller cluster radius, or draw them.");
    }
    let graph = LaneGraph { nodes, edges, association: settings.association(), removed: Vec::new() };
    graph.check().map_err(|cause| Error::other(format!("these settings give no usable graph: {cause}")))?;
    Ok(graph)
}

impl PaperLanes {
    pub(super) fn association(&self) -> Association {
        Association::Paper { max_distance: self.max_distance, leg_tolerance: self.leg_tolerance }
    }
}

/// The waypoints of each unbroken track of the ships that the paper learns from.
pub fn waypoints(traffic: &Traffic, settings: &PaperLanes, progress: &Progress) -> Result<Vec<Vec<LonLat>>> {
    let merchant = |voyage: &Voyage| matches!(traffic.vessel_of(voyage).ship_type, Some(60..=89));
    let by_type = settings.merchant_only && traffic.voyages.iter().any(merchant);
    if settings.merchant_only && !by_type {
        progress.warn("No ship is known to be of types 60 to 89, so the paper's lanes come from vessels of all types.");
    }
    if settings.under_engine_only && traffic.voyages.iter().flat_map(|v| &v.reports).all(|r| r.status.is_none()) {
        progress.warn("The traffic has no navigational status, so the paper's filter on it is skipped.");
    }
    let keeps = |report: &&Report| {
        f64::from(report.sog) <= settings.max_speed && !(settings.under_engine_only && report.status.unwrap_or(0) != 0)
    };
    let each = traffic.voyages.par_iter().map(|voyage| {
        progress.advance(1)?;
        let reports = if by_type && !merchant(voyage) { &[] } else { voyage.reports.as_slice() };
        let runs = resample(&Voyage { reports: reports.iter().filter(keeps).copied().collect(), ..*voyage }, STEP);
        let simplified = runs.iter().map(|run| {
            let kept = rdp(run.iter().map(|step| step.at), settings.waypoint_tolerance);
            kept.into_iter().map(|index| run[index].at).collect()
        });
        Ok(simplified.collect::<Vec<_>>())
    });
    Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// The mean and covariance of a cluster's core points.
fn node(cores: Vec<LonLat>) -> Node {
    let count = cores.len() as f64;
    let mean = (1..).zip(&cores).fold(cores[0], |mean, (seen, &at)| mean.towards(at, 1.0 / f64::from(seen)));
    let mut spread = [LEAST_VARIANCE_M2, 0.0, LEAST_VARIANCE_M2];
    for [east, north] in cores.iter().map(|&at| mean.offset_to(at)) {
        for (sum, product) in spread.iter_mut().zip([east * east, east * north, north * north]) {
            *sum += product / (count - 1.0).max(1.0);
        }
    }
    Node { spread: Some(spread), ..Node::new(mean.rounded()) }
}

impl Node {
    /// The squared Mahalanobis distance to a position, if that is inside the gate.
    fn gated(&self, at: LonLat, gate: f64) -> Option<f64> {
        let [xx, xy, yy] = self.spread?;
        // The gate's northern and southern limits rule out most nodes with no cosine.
        if ((at.lat - self.at.lat) * crate::geo::DEGREE).powi(2) >= gate * yy {
            return None;
        }
        let [x, y] = self.at.offset_to(at);
        Some((yy * x * x - 2.0 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)).filter(|&squared| squared < gate)
    }

    /// The outline of the paper's gate round this node.
    pub fn ellipse(&self, gate: f64) -> Option<Vec<LonLat>> {
        let [xx, xy, yy] = self.spread?;
        // The Cholesky factor turns a circle into the ellipse.
        let (a, b) = (xx.sqrt(), xy / xx.sqrt());
        let c = (yy - b * b).max(0.0).sqrt();
        let circle = (0..=48).map(|step| (f64::from(step) / 48.0 * std::f64::consts::TAU).sin_cos());
        Some(circle.map(|(u, v)| self.at.moved([a * u, b * u + c * v].map(|metres| metres * gate.sqrt()))).collect())
    }
}

/// The nodes that a route passes, without repeats.
fn visits(route: &[LonLat], nodes: &[Node], gate: f64) -> Vec<usize> {
    let nearest = |&at: &LonLat| {
        let within = nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.gated(at, gate)?)));
        within.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    };
    let mut visited: Vec<_> = route.iter().filter_map(nearest).collect();
    visited.dedup();
    visited
}

/// The pairs that take more than a share of either node's departures.
fn edges(routes: &[Vec<usize>], share: f64) -> Vec<Edge> {
    let (mut passages, mut departures) = (BTreeMap::<[usize; 2], f64>::new(), BTreeMap::<usize, f64>::new());
    for pair in routes.iter().flat_map(|route| route.windows(2)) {
        *passages.entry([pair[0], pair[1]]).or_default() += 1.0;
        *departures.entry(pair[0]).or_default() += 1.0;
    }
    let kept = passages.iter().filter(|([from, _], count)| *count / departures[from] > share);
    let mut pairs: Vec<_> = kept.map(|(&[from, to], _)| [from.min(to), from.max(to)]).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs.into_iter().map(|[from, to]| Edge::new(from, to)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_needs_more_than_its_share_of_departures() {
        // Node 0 is left ten times: six for 1, three for 2, which is not over 0.3, and once for 3, which leads back.
        let routes = [vec![vec![0, 1]; 6], vec![vec![0, 2]; 3], vec![vec![0, 3], vec![3, 0], vec![2]]].concat();
        assert_eq!(edges(&routes, 0.3), [Edge::new(0, 1), Edge::new(0, 3)]);
    }

    #[test]
    fn the_gate_is_long_where_the_cluster_is() {
        let centre = LonLat::new(180.0 - 1e-3, 0.0);
        let offsets = [[300.0, 300.0], [-300.0, -300.0], [30.0, -30.0], [-30.0, 30.0]];
        let node = node(offsets.map(|offset| centre.moved(offset)).into());
        // By hand: the variance is 120,001 m² along the diagonal and 1,201 m² across it.
        let squared = |offset| node.gated(centre.moved(offset), 9.2);
        assert!((squared([600.0, 600.0]).unwrap() - 720_000.0 / 120_001.0).abs() < 0.01);
        assert!((squared([60.0, -60.0]).unwrap() - 7200.0 / 1201.0).abs() < 0.01);
        assert_eq!(squared([80.0, -80.0]), None);
        assert!(node.ellipse(9.2).unwrap().iter().all(|&at| (node.gated(at, 9.3).unwrap() - 9.2).abs() < 0.01));
    }
}
