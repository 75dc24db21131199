//! Tests of the lanes as a whole, on traffic made to order.

mod association;
mod editing;
mod extraction;
mod files;

use super::*;
use crate::ais::{Report, Vessel, Voyage};
use crate::geo::{KNOT, LonLat};

/// Open Atlantic.
pub const OCEAN: LonLat = LonLat::new(-30.0, 45.0);

/// A position so many kilometres east and north of [`OCEAN`].
pub fn km(east: f64, north: f64) -> LonLat {
    OCEAN.moved([1000.0 * east, 1000.0 * north])
}

/// Adds vessels that sail a route once a minute, spread evenly over `width` metres to either side of it.
pub fn sail(traffic: &mut Traffic, route: &[LonLat], vessels: usize, knots: f64, width: f64) {
    for number in 0..vessels {
        let (aside, mut reports) = (width * (2.0 * (number as f64 + 0.5) / vessels as f64 - 1.0), Vec::new());
        for leg in route.windows(2) {
            let (minutes, cog) = ((leg[0].distance(leg[1]) / (60.0 * knots * KNOT)).ceil(), leg[0].bearing(leg[1]));
            let (east, north) = cog.to_radians().sin_cos();
            for minute in 0..minutes as usize {
                let at = leg[0].towards(leg[1], minute as f64 / minutes).moved([aside * north, -aside * east]);
                reports.push(Report::new(60.0 * reports.len() as f64, at, knots as f32, cog as f32));
            }
        }
        traffic.voyages.push(Voyage { vessel: traffic.vessels.len(), reports });
        traffic.vessels.push(Vessel { mmsi: 219_000_000 + traffic.vessels.len() as u64, ..Vessel::default() });
    }
}

/// A trunk from the west that forks, with its true graph.
pub fn fork() -> (Traffic, LaneGraph) {
    let nodes = [km(-30.0, 0.0), km(0.0, 0.0), km(20.0, 20.0), km(20.0, -20.0)];
    let mut traffic = Traffic::default();
    sail(&mut traffic, &[nodes[0], nodes[1], nodes[2]], 24, 12.0, 200.0);
    sail(&mut traffic, &[nodes[3], nodes[1], nodes[0]], 22, 18.0, 200.0);
    let graph = LaneGraph::new(nodes.map(LonLat::rounded), [[0, 1], [1, 2], [1, 3]]);
    (traffic, LaneGraph { association: Association::Aligned { reach: 1000.0 }, ..graph })
}

fn assigned(traffic: &Traffic, graph: &LaneGraph) -> LaneAssignment {
    assign(traffic, graph, &Progress::default()).unwrap()
}

fn mends(traffic: &Traffic, graph: &LaneGraph) -> Vec<Mend> {
    Mender::new(traffic, graph.association).mends(graph, &assigned(traffic, graph), &Progress::default()).unwrap()
}

fn extracted(traffic: &Traffic, settings: LaneSettings) -> Result<LaneGraph> {
    extract(traffic, &settings, &Progress::default())
}
