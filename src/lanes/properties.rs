//! A lane's width and rules as a feature's properties, however a GIS has spelled them.

use serde_json::{Value, json};
use strum::IntoEnumIterator;

use super::{Edge, LaneGraph, Rules};
use crate::ais::{Cell, ShipClass};
use crate::geo::LonLat;
use crate::shapes::{Feature, shown};

/// Metres by which a GIS's rounding may move a lane's end or its side.
const ROUNDING_M: f64 = 2.0;

pub fn write(graph: &LaneGraph, edge: usize, properties: &mut Value) {
    let (Edge { drawn, usually_one_way, rules, .. }, [from, to]) = (&graph.edges[edge], graph.ends(edge));
    let classes: Vec<String> = rules.classes.iter().map(ToString::to_string).collect();
    let width = graph.width(edge);
    properties["width_m"] = json!(width);
    properties["one_way"] = json!(rules.one_way);
    properties["closed"] = json!(rules.closed);
    properties["max_knots"] = json!(rules.max_knots);
    properties["classes"] = json!((!classes.is_empty()).then(|| classes.join(",")));
    properties["drawn"] = json!(drawn);
    properties["usually_one_way"] = json!(usually_one_way);
    properties["exported_as"] = json!(format!("{} {} {} {} {width}", from.lon, from.lat, to.lon, to.lat));
}

/// What holds for every edge along a feature's line.
pub fn read(feature: &Feature, line: &[LonLat]) -> Result<Edge, String> {
    let rules = Rules {
        one_way: flag(feature, "one_way")?.unwrap_or_default(),
        closed: flag(feature, "closed")?.unwrap_or_default(),
        max_knots: number(feature, "max_knots")?,
        classes: classes(feature)?,
    };
    let drawn = flag(feature, "drawn")?;
    // Release 1 wrote the spread of a lane's traffic as its width, which may be 0.
    if drawn.is_none() && ["lane", "from", "to"].iter().all(|name| feature.property(name).is_some()) {
        return Ok(Edge { rules, ..Edge::default() });
    }
    let (width, exported) = (number(feature, "width_m")?, exported_as(feature));
    let is_near = |a: LonLat, b: LonLat| a.distance(b) <= ROUNDING_M;
    let runs = |from, to| matches!(*line, [first, last] if is_near(first, from) && is_near(last, to));
    let is_reversed = exported.is_some_and(|(from, to, _)| runs(to, from));
    let is_changed = exported.is_some_and(|(from, to, was)| {
        !(runs(from, to) || is_reversed) || width.is_some_and(|width| width > was + ROUNDING_M)
    });
    let usually_one_way = flag(feature, "usually_one_way")?.unwrap_or_default() && !is_reversed;
    Ok(Edge { width, drawn: drawn.unwrap_or(true) || is_changed, usually_one_way, rules, ..Edge::default() })
}

/// The ends and the width that a lane had when it was written, which show whether it has been changed since.
fn exported_as(feature: &Feature) -> Option<(LonLat, LonLat, f64)> {
    let numbers = feature.property("exported_as")?.as_str()?.split(' ').map(|number| number.parse().ok());
    let [from_lon, from_lat, to_lon, to_lat, width] = numbers.collect::<Option<Vec<f64>>>()?.try_into().ok()?;
    Some((LonLat::new(from_lon, from_lat), LonLat::new(to_lon, to_lat), width))
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned).trim().to_lowercase()
}

fn flag(feature: &Feature, name: &str) -> Result<Option<bool>, String> {
    let parse = |value| match text(value).as_str() {
        "true" | "t" | "yes" | "y" | "1" | "1.0" => Ok(true),
        "false" | "f" | "no" | "n" | "0" | "0.0" => Ok(false),
        _ => Err(format!("its {name} is {value}, but must be true or false")),
    };
    feature.property(name).map(parse).transpose()
}

pub fn number(feature: &Feature, name: &str) -> Result<Option<f64>, String> {
    let parse = |value| {
        // A comma may set off thousands or decimals.
        let number =
            Some(text(value)).filter(|text| !text.contains(',')).and_then(|text| Cell::text(text.as_bytes()).number());
        number.ok_or_else(|| format!("its {name} is {}, but must be a number", shown(value)))
    };
    feature.property(name).map(parse).transpose()
}

fn classes(feature: &Feature) -> Result<std::collections::BTreeSet<ShipClass>, String> {
    let names = feature.property("classes").map(text).unwrap_or_default();
    let parse = |name: &str| {
        let known = || ShipClass::iter().map(|class| class.to_string()).collect::<Vec<_>>().join(", ");
        name.parse().map_err(|_| format!("\"{name}\" among its classes is not one of {}", known()))
    };
    names.split(|letter: char| !letter.is_alphanumeric()).filter(|name| !name.is_empty()).map(parse).collect()
}
