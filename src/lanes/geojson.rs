//! Lanes as GeoJSON (RFC 7946). On reading, the geometry decides what joins what, so a GIS may change it freely.

use std::io::Read;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::edit::tidy_name;
use super::{Association, Edge, LaneAssignment, LaneGraph, LaneMethod, LaneSettings, Node, fit};
use crate::ais::Traffic;
use crate::error::{Error, Result};
use crate::geo::{LonLat, wrap_180};

const LARGEST_FILE: u64 = 32 << 20;
/// Vertices this many metres apart or less are one node.
const SAME_PLACE: f64 = 1.0;

/// A Point for each node and a LineString for each edge, with each lane's statistics if there is a survey.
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
        if let Some(lane) = assignment.and_then(|assignment| assignment.lanes.get(index)) {
            let rounded = |value: f32, parts: f64| (f64::from(value) * parts).round() / parts;
            properties["width_m"] = json!(rounded(lane.width, 1.0));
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

/// Reads lanes from a GeoJSON file, all of them as the expert's own. Their reach is the one in the settings, or else
/// the file's, or else the one that suits the traffic.
pub fn read_geojson(path: &Path, traffic: &Traffic, settings: &LaneSettings) -> Result<LaneGraph> {
    settings.check()?;
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::file(path, error))? as u64 > LARGEST_FILE {
        return Err(Error::file(path, format!("is over {} MB, too large for a lane graph", LARGEST_FILE >> 20)));
    }
    let (mut graph, reach) = parse(&bytes).map_err(|cause| Error::file(path, cause))?;
    graph.association = match settings.method {
        LaneMethod::Paper => settings.paper.association(),
        LaneMethod::Fitted => (settings.reach.or(reach).or_else(|| fit::reach(traffic)))
            .map_or_else(Association::default, |reach| Association::Aligned { reach }),
    };
    graph.check().map_err(|cause| Error::file(path, cause))?;
    Ok(graph)
}

/// The graph, and the reach that the file gives.
fn parse(bytes: &[u8]) -> Result<(LaneGraph, Option<f64>), String> {
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let root: Value = serde_json::from_slice(text).map_err(|error| format!("is not GeoJSON: {error}"))?;
    if let Some(system) = root["crs"]["properties"]["name"].as_str()
        && !["CRS84", ":4326", ":4258", ":4269"].iter().any(|known| system.ends_with(known))
    {
        return Err(format!("its coordinates are in {system}; save it in WGS 84 (EPSG:4326)"));
    }
    let features = match (root["type"].as_str(), &root["features"]) {
        (Some("FeatureCollection"), Value::Array(features)) => features.as_slice(),
        (Some(kind), _) if kind != "FeatureCollection" => std::slice::from_ref(&root),
        _ => return Err("is not GeoJSON: it has no list of features".into()),
    };
    let mut builder = Builder::default();
    for (number, feature) in (1..).zip(features) {
        let properties = feature["properties"].as_object().into_iter().flatten();
        let mut names = properties.filter(|(key, _)| key.eq_ignore_ascii_case("name"));
        let name =
            names.find_map(|(_, name)| name.as_str().and_then(tidy_name).or(name.as_number().map(|n| n.to_string())));
        let geometry = feature.get("geometry").unwrap_or(feature);
        builder.add(geometry, &name).map_err(|cause| format!("feature {number}: {cause}"))?;
    }
    builder.graph.drop_repeats();
    if builder.graph.edges.is_empty() {
        return Err("it has no lanes: each must be a LineString".into());
    }
    Ok((builder.graph, features.iter().find_map(|feature| feature["properties"]["reach_m"].as_f64())))
}

#[derive(Default)]
struct Builder {
    graph: LaneGraph,
    /// The nodes in each cube of [`SAME_PLACE`].
    cubes: FxHashMap<[i64; 3], Vec<usize>>,
}

fn list(value: &Value) -> Result<&[Value], String> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| "its coordinates are missing or are not a list".into())
}

impl Builder {
    fn add(&mut self, geometry: &Value, name: &Option<String>) -> Result<(), String> {
        let coordinates = &geometry["coordinates"];
        match geometry["type"].as_str() {
            _ if geometry.is_null() => Ok(()),
            Some("Point") => self.point(coordinates, name),
            Some("MultiPoint") => list(coordinates)?.iter().try_for_each(|point| self.point(point, name)),
            Some("LineString") => self.line(coordinates, name),
            Some("MultiLineString") => list(coordinates)?.iter().try_for_each(|line| self.line(line, name)),
            Some("GeometryCollection") => list(&geometry["geometries"])?.iter().try_for_each(|g| self.add(g, name)),
            Some(other) => Err(format!("a {other} is neither a node nor a lane")),
            None => Err("it has no geometry type".into()),
        }
    }

    fn point(&mut self, position: &Value, name: &Option<String>) -> Result<(), String> {
        let node = self.node(position)?;
        self.graph.nodes[node].name = self.graph.nodes[node].name.take().or(name.clone());
        Ok(())
    }

    fn line(&mut self, positions: &Value, name: &Option<String>) -> Result<(), String> {
        let nodes = list(positions)?.iter().map(|position| self.node(position)).collect::<Result<Vec<_>, _>>()?;
        let edge = |ends: &[usize]| Edge { from: ends[0], to: ends[1], name: name.clone(), edited: true };
        self.graph.edges.extend(nodes.windows(2).map(edge));
        Ok(())
    }

    fn node(&mut self, position: &Value) -> Result<usize, String> {
        let (lon, lat) = position[0].as_f64().zip(position[1].as_f64()).ok_or("a position is not a pair of numbers")?;
        if lon.abs() > 360.0 || lat.abs() > 90.0 {
            return Err(format!(
                "{lon}, {lat} is not a longitude and a latitude in degrees; save it in WGS 84 (EPSG:4326)"
            ));
        }
        let at = LonLat::new(wrap_180(lon), lat).rounded();
        let [x, y, z] = at.cartesian().map(|metres| (metres / SAME_PLACE).floor() as i64);
        let around =
            (0..27).filter_map(|cube| self.cubes.get(&[x + cube % 3 - 1, y + cube / 3 % 3 - 1, z + cube / 9 - 1]));
        if let Some(&node) = around.flatten().find(|&&node| self.graph.nodes[node].at.distance(at) <= SAME_PLACE) {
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
