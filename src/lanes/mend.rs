//! What probes wrong in a graph, and the edit that would put each thing right.

use super::fit::RouteFinder;
use super::{Anchor, Association, Edit, LaneAssignment, LaneGraph};
use crate::ais::Traffic;
use crate::error::Result;
use crate::geo::{LonLat, Segment, Xy};
use crate::jobs::Progress;
use crate::places::Shore;
use crate::words;

/// The most mends of each kind offered at once.
const MOST_OF_A_KIND: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub struct Mend {
    /// What is wrong, as a sentence.
    pub fault: String,
    /// What the edit does, for its button.
    pub remedy: &'static str,
    pub edit: Edit,
    /// The node or lane at fault, or the lane that is missing.
    pub place: [LonLat; 2],
}

/// Finds mends. Building one reads all the traffic, so it is kept for as long as that and the association stay the same.
pub struct Mender {
    shore: Shore,
    routes: Option<RouteFinder>,
}

impl Mender {
    pub fn new(traffic: &Traffic, association: Association) -> Self {
        let shore = Shore::new(traffic, association.tolerance());
        Self { routes: RouteFinder::new(traffic, association, &shore), shore }
    }

    pub fn mends(&self, graph: &LaneGraph, assignment: &LaneAssignment, progress: &Progress) -> Result<Vec<Mend>> {
        let delete = |nodes, edges| Edit::Delete { nodes, edges };
        let lone = graph.adjacency().into_iter().enumerate().filter(|(_, neighbours)| neighbours.is_empty());
        // A named node with no lanes is a landmark.
        let lone = lone.filter(|&(node, _)| graph.nodes[node].name.is_none()).map(|(node, _)| Mend {
            fault: format!("{} has no lanes.", graph.node_label(node)),
            remedy: "Delete the node",
            edit: delete(vec![node], vec![]),
            place: [graph.nodes[node].at; 2],
        });
        let sailed = |edge: &usize| assignment.lanes[*edge].flows.iter().any(|flow| flow.vessels > 0);
        let (used, unused): (Vec<_>, Vec<_>) = (0..assignment.lanes.len().min(graph.edges.len())).partition(sailed);
        let unused = unused.into_iter().map(|edge| Mend {
            fault: format!("Nobody sails {}.", graph.edge_label(edge)),
            remedy: "Delete the lane",
            edit: delete(vec![], vec![edge]),
            place: graph.ends(edge),
        });
        let missing = self.routes.as_ref().map_or(Ok(Vec::new()), |routes| routes.missing(graph, progress))?;
        let missing = missing.into_iter().filter_map(|(share, [from, to])| {
            Some(Mend {
                fault: format!("A route with {:.1}% of the traffic has no lane.", 100.0 * share),
                remedy: "Add the lane",
                edit: Edit::Connect(from, to),
                place: [from.position(graph)?, to.position(graph)?],
            })
        });
        let mut mends: Vec<_> =
            missing.take(MOST_OF_A_KIND).chain(lone.take(MOST_OF_A_KIND)).chain(unused.take(MOST_OF_A_KIND)).collect();
        for edge in used {
            progress.check()?;
            mends.extend(self.shore.mend(graph, edge));
            if mends.len() >= 4 * MOST_OF_A_KIND {
                break;
            }
        }
        Ok(mends)
    }
}

impl Shore {
    /// The longest part of a line that is on land, from and to in units of the plane. A mere touch does not count.
    fn aground(&self, line: &Segment) -> Option<[f64; 2]> {
        let count = (line.length * line.middle().scale() / self.step).ceil().clamp(1.0, 2000.0);
        let probe = |index: usize| {
            let along = line.length * index as f64 / count;
            let at = line.at(along).lon_lat();
            (along, self.is_aground(at))
        };
        let probes: Vec<_> = (0..=count as usize).map(probe).collect();
        let runs = probes.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 && run.len() >= 3);
        runs.max_by_key(|run| run.len()).map(|run| [run[0].0, run[run.len() - 1].0])
    }

    fn mend(&self, graph: &LaneGraph, edge: usize) -> Option<Mend> {
        let line = graph.segment(edge);
        let [first, last] = self.aground(&line)?;
        let (scale, ends) = (line.middle().scale(), [graph.edges[edge].from, graph.edges[edge].to]);
        let (step, starboard) = (self.step / scale, Xy::new(line.direction.y, -line.direction.x));
        let pull_back = |node, along: f64| ("Move the node to sea", Edit::Move(vec![(node, line.at(along).lon_lat())]));
        // Bends are tried to either side in turn, each pair 1.4 times as far out as the last.
        let offsets = (0..24).map(|try_| step * 1.4f64.powi(try_ / 2) * if try_ % 2 == 0 { 1.0 } else { -1.0 });
        let mut bends = offsets.map(|offset| line.at((first + last) / 2.0) + starboard * offset);
        let clear =
            |&bend: &Xy| [line.start, line.end()].iter().all(|&end| self.aground(&Segment::new(end, bend)).is_none());
        let delete = ("Delete the lane", Edit::Delete { nodes: vec![], edges: vec![edge] });
        let (remedy, edit) = match (first < step, last > line.length - step) {
            (true, true) => delete,
            (true, false) => pull_back(ends[0], last + step),
            (false, true) => pull_back(ends[1], first - step),
            _ => bends.find(clear).map_or(delete, |at| ("Lead it round", Edit::Add(Anchor::Edge(edge, at.lon_lat())))),
        };
        let fault = format!("{} crosses {} of land.", graph.edge_label(edge), words::distance((last - first) * scale));
        Some(Mend { fault, remedy, edit, place: graph.ends(edge) })
    }
}
