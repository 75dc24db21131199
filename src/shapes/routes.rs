//! Routes as chart plotters save them, in GPX, and as an ECDIS does, in RTZ (IEC 61174).

use super::crs::System;
use super::feature::printable;
use super::xml::Element;
use super::{Contents, Feature, Shape};
use crate::ais::Cell;
use crate::geo::{LonLat, NAUTICAL_MILE};

/// A leg up to this long is within about 300 m of a great circle and of a rhumb line, as far as latitude 60°.
const SHORT_LEG_M: f64 = 50.0 * NAUTICAL_MILE;

/// Routes and tracks. Waypoints count only in a file that has neither, since otherwise they are marks beside the way.
pub fn read_gpx(root: &Element) -> Result<Vec<Feature>, String> {
    let mut features = Vec::new();
    for (tag, noun) in [("rte", "route"), ("trk", "track"), ("wpt", "waypoint")] {
        if tag == "wpt" && !features.is_empty() {
            break;
        }
        for (number, element) in (1..).zip(root.all(tag)) {
            let mut feature = Feature::new(format!("{noun} {number}"), Vec::new());
            let shapes = match tag {
                "rte" => line(element.all("rtept")).map(|route| vec![route]),
                "trk" => element.all("trkseg").into_iter().map(|segment| line(segment.all("trkpt"))).collect(),
                _ => position(element).map(|at| vec![Shape::Point(at)]),
            };
            feature.shapes = shapes.map_err(|cause| feature.locate(cause))?;
            // A receiver begins a segment whenever it is switched on, even for one fix.
            feature.shapes.retain(|shape| !matches!(shape, Shape::Line(line) if line.len() < 2));
            feature.set("name", element.child_text("name"));
            features.push(feature);
        }
    }
    Ok(features)
}

pub fn read_rtz(root: &Element) -> Result<Contents, String> {
    let mut positions = Vec::new();
    for (number, waypoint) in (1..).zip(root.all("waypoint")) {
        let at = waypoint.child("position").map_or(Err("it has no position".into()), position);
        positions.push(at.map_err(|cause| format!("waypoint {number}: {cause}"))?);
    }
    let long_leg = positions.array_windows().position(|[from, to]| from.distance(*to) > SHORT_LEG_M);
    let warning = long_leg.map(|leg| {
        format!(
            "legs are read as straight in longitude and latitude, and the one from waypoint {} is over 50 NM long",
            leg + 1
        )
    });
    let mut route = Feature::new("the route".into(), vec![Shape::Line(short_way(positions))]);
    route.set("name", root.child("routeinfo").and_then(|info| info.attribute("routename")));
    Ok(Contents { features: vec![route], warnings: Vec::from_iter(warning) })
}

/// A plotter has no areas, so its user draws one as a route that ends where it began.
fn line(points: Vec<&Element>) -> Result<Shape, String> {
    let positions = points.into_iter().map(position).collect::<Result<Vec<_>, _>>()?;
    let is_closed = positions.len() > 3 && positions.first() == positions.last();
    Ok(if is_closed { Shape::Positions(positions) } else { Shape::Line(short_way(positions)) })
}

/// No ship's leg goes more than halfway round the Earth.
fn short_way(positions: Vec<LonLat>) -> Vec<LonLat> {
    crate::geo::unwrapped(positions).collect()
}

fn position(point: &Element) -> Result<LonLat, String> {
    let degrees = |axis: &str| {
        let text = point.attribute(axis).ok_or_else(|| format!("a position has no {axis}"))?;
        Cell::text(text.as_bytes()).number().ok_or_else(|| format!("{axis} \"{}\" is not a number", printable(text)))
    };
    System::default().position([degrees("lon")?, degrees("lat")?])
}
