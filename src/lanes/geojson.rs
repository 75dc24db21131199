//! Lanes written as GeoJSON (RFC 7946), and read from any file of shapes. On reading, the geometry decides what joins
//! what, so a GIS may change it freely.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::edit::tidy_name;
use super::{Association, Edge, LaneAssignment, LaneGraph, LaneMethod, LaneSettings, Node, fit, properties};
use crate::ais::Traffic;
use crate::error::{Error, Result};
use crate::geo::{LonLat, wrap_180};
use crate::jobs::Progress;
use crate::shapes::{self, Feature, Shape};

/// In megabytes: room for a graph at [`LaneGraph::LIMIT`], however it is indented.
const LARGEST_FILE_MB: u64 = 32;
/// Vertices this many metres apart or less are one node, since a GIS may round coordinates.
const SNAP_M: f64 = 1.0;

/// A Point for each node and a LineString for each edge, with each lane's statistics if traffic was assigned.
pub fn to_geojson(graph: &LaneGraph, assignment: Option<&LaneAssignment>) -> String {
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}});
    let nodes = graph.nodes.iter().enumerate().map(|(index, node)| {
        feature("Point", json!([node.at.lon, node.at.lat]), json!({"node": index, "name": node.name}))
    });
    let edges = graph.edges.iter().enumerate().map(|(index, edge)| {
        let mut properties = json!({"lane": index, "name": edge.name, "from": edge.from, "to": edge.to});
        if let Association::Aligned { reach } = graph.association {
            properties["reach_m"] = json!(reach);
        }
        properties::write(graph, index, &mut properties);
        if let Some(lane) = assignment.and_then(|assignment| assignment.lanes.get(index)) {
            let rounded = |value: f32, parts: f64| (f64::from(value) * parts).round() / parts;
            properties["traffic_width_m"] = json!(rounded(lane.traffic_width, 1.0));
            properties["share"] = json!(rounded(lane.share, 1e4));
            for (flow, way) in lane.flows.iter().zip(["forward", "backward"]) {
                properties[format!("vessels_{way}")] = json!(flow.vessels);
                properties[format!("knots_{way}")] = json!(flow.speed.map(|speed| rounded(speed, 10.0)));
            }
        }
        // Across 180° the longitude runs on, since a GIS would otherwise draw the lane round the world.
        let [from, to] = graph.ends(index);
        let across = LonLat::new(from.lon + wrap_180(to.lon - from.lon), to.lat).rounded();
        let to = if (to.lon - from.lon).abs() > 180.0 { across } else { to };
        feature("LineString", json!([[from.lon, from.lat], [to.lon, to.lat]]), properties)
    });
    let features: Vec<_> = nodes.chain(edges).map(|feature| feature.to_string()).collect();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}

/// Reads lanes from a file, all of them to be kept when extracting again. Their reach is the one in the settings, or else
/// the file's, or else the one that suits the traffic.
pub fn read_lanes(path: &Path, traffic: &Traffic, settings: &LaneSettings, progress: &Progress) -> Result<LaneGraph> {
    settings.check()?;
    let features = shapes::read(path, LARGEST_FILE_MB, "a lane graph", progress)?;
    let mut graph = from_features(&features).map_err(|cause| Error::file(path, cause))?;
    let reach = features.iter().find_map(|feature| properties::number(feature, "reach_m").transpose());
    let reach = reach.transpose().map_err(|cause| Error::file(path, cause))?;
    graph.association = match settings.method {
        LaneMethod::Paper => settings.paper.association(),
        LaneMethod::Fitted => (settings.reach.or(reach).or_else(|| fit::reach(traffic)))
            .map_or_else(Association::default, |reach| Association::Aligned { reach }),
    };
    graph.check().map_err(|cause| Error::file(path, cause))?;
    Ok(graph)
}

fn from_features(features: &[Feature]) -> Result<LaneGraph, String> {
    let mut builder = Builder::default();
    for feature in features {
        builder.add(feature).map_err(|cause| feature.locate(cause))?;
    }
    builder.graph.drop_repeats();
    if builder.graph.edges.is_empty() {
        return Err("it has no lanes: each must be a LineString".into());
    }
    Ok(builder.graph)
}

#[derive(Default)]
struct Builder {
    graph: LaneGraph,
    /// The nodes in each cube of [`SNAP_M`].
    cubes: FxHashMap<[i64; 3], Vec<usize>>,
}

impl Builder {
    fn add(&mut self, feature: &Feature) -> Result<(), String> {
        let name = feature.name()?.and_then(|name| tidy_name(&name));
        for shape in feature.shapes.iter().cloned() {
            match shape {
                Shape::Point(at) => {
                    let node = self.node(at)?;
                    self.graph.nodes[node].name = self.graph.nodes[node].name.take().or(name.clone());
                }
                Shape::Line(line) | Shape::Positions(line) => {
                    let lane = Edge { name: name.clone(), edited: true, ..properties::read(feature, &line)? };
                    let nodes = line.into_iter().map(|at| self.node(at)).collect::<Result<Vec<_>, _>>()?;
                    let edge = |ends: &[usize]| Edge { from: ends[0], to: ends[1], ..lane.clone() };
                    self.graph.edges.extend(nodes.windows(2).map(edge));
                }
                Shape::Polygon(_) => return Err("a Polygon is neither a node nor a lane".into()),
            }
        }
        Ok(())
    }

    /// The node at a position, made if need be.
    fn node(&mut self, at: LonLat) -> Result<usize, String> {
        let at = at.rounded();
        let [x, y, z] = at.cartesian().map(|metres| (metres / SNAP_M).floor() as i64);
        let around =
            (0..27).filter_map(|cube| self.cubes.get(&[x + cube % 3 - 1, y + cube / 3 % 3 - 1, z + cube / 9 - 1]));
        if let Some(&node) = around.flatten().find(|&&node| self.graph.nodes[node].at.distance(at) <= SNAP_M) {
            return Ok(node);
        }
        if self.graph.nodes.len() == LaneGraph::LIMIT {
            return Err(format!(
                "there are over {} vertices; simplify the lines",
                crate::words::count(LaneGraph::LIMIT)
            ));
        }
        self.cubes.entry([x, y, z]).or_default().push(self.graph.nodes.len());
        self.graph.nodes.push(Node { edited: true, ..Node::new(at) });
        Ok(self.graph.nodes.len() - 1)
    }
}
