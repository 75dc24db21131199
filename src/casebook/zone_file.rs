//! Zones from a file of shapes: what each feature's properties say of it.

use std::collections::BTreeSet;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use serde_json::Value;

use super::{Zone, ZoneRule};
use crate::ais::{Cell, ShipClass, plain};
use crate::error::{Error, Result};
use crate::geo::{LonLat, Region};
use crate::jobs::Progress;
use crate::shapes::{self, Feature, Shape};
use crate::words;

/// The largest file of zones, in megabytes when it is unpacked. It is parsed in memory, at many times its size.
const LARGEST_FILE_MB: u64 = 64;

/// What holds for a feature whose own properties do not say.
#[derive(Debug, Clone, Default)]
pub struct ZoneDefaults {
    /// Without one, an area is muted and a line is protected.
    pub rule: Option<ZoneRule>,
    pub width: Option<f64>,
    pub classes: BTreeSet<ShipClass>,
}

impl ZoneDefaults {
    /// One zone for each feature that has polygons or lines.
    pub fn read(&self, path: &Path, progress: &Progress) -> Result<Vec<Zone>> {
        let features = shapes::read(path, LARGEST_FILE_MB, "zones", progress)?;
        let file_name = path.file_stem().unwrap_or_default().to_string_lossy();
        let (mut zones, mut left_out) = (Vec::new(), Vec::new());
        for (number, feature) in (1..).zip(&features) {
            if feature.shapes.iter().all(|shape| matches!(shape, Shape::Point(_))) {
                left_out.push(&feature.place);
                continue;
            }
            let unnamed = if features.len() == 1 { file_name.to_string() } else { format!("{file_name} {number}") };
            let warn = |text: &str| progress.warn(format!("{}: {}", path.display(), feature.locate(text)));
            zones.push(self.zone(feature, unnamed, warn).map_err(|cause| Error::file(path, feature.locate(cause)))?);
        }
        if zones.is_empty() {
            return Err(Error::file(path, "holds no polygons or lines; buffer points first"));
        }
        if let Some(first) = left_out.first() {
            let count = words::counted(left_out.len(), "feature");
            progress.warn(format!("{}: left out {count} with no polygon or line, from {first}", path.display()));
        }
        Ok(zones)
    }

    fn zone(&self, feature: &Feature, unnamed: String, warn: impl Fn(&str)) -> Result<Zone, String> {
        let rule = rule(feature)?.or(self.rule);
        let (mut polygons, mut lines) = (Vec::new(), Vec::new());
        for shape in feature.shapes.iter().cloned() {
            match shape {
                Shape::Point(_) => {}
                Shape::Polygon(rings) => polygons.push(rings.into_iter().map(open_ring).collect::<Result<_, _>>()?),
                Shape::Line(line) | Shape::Positions(line) if line.len() < 2 => {
                    return Err("a line needs at least two positions".into());
                }
                Shape::Positions(corners) if corners.len() > 2 => {
                    let is_closed = corners.first() == corners.last();
                    if rule.map_or(is_closed, |rule| rule != ZoneRule::Protect) {
                        polygons.push(vec![open_ring(corners)?]);
                        continue;
                    } else if rule.is_none() {
                        warn(
                            "its positions were read as a line; for an area, repeat the first one last, or give a rule",
                        );
                    }
                    lines.push(corners);
                }
                Shape::Line(line) | Shape::Positions(line) => lines.push(line),
            }
        }
        let classes = listed(feature, "classes", "a class of ship")?;
        Ok(Zone {
            name: feature.name()?.unwrap_or(unnamed),
            rule: rule.unwrap_or(if polygons.is_empty() { ZoneRule::Protect } else { ZoneRule::Mute }),
            kinds: listed(feature, "kinds", "a kind of finding")?,
            classes: if classes.is_empty() { self.classes.clone() } else { classes },
            width: width(feature)?.or(self.width).unwrap_or(Zone::USUAL_WIDTH),
            region: Arc::new(Region::new(polygons, lines)),
        })
    }
}

fn rule(feature: &Feature) -> Result<Option<ZoneRule>, String> {
    let Some(written) = feature.property("rule") else { return Ok(None) };
    let rule = written
        .as_str()
        .and_then(|text| text.chars().map(plain).collect::<String>().trim_matches([' ', '\t', '\n', '.']).parse().ok());
    rule.map(Some).ok_or_else(|| format!("rule {} is not mute, watch, protect or closed", shapes::shown(written)))
}

fn width(feature: &Feature) -> Result<Option<f64>, String> {
    let Some(written) = feature.property("width_m") else { return Ok(None) };
    let text = written.as_str().unwrap_or_default().trim();
    if let [b'1'..=b'9', b',' | b'.', _, _, _] | [b'1'..=b'9', _, b',' | b'.', _, _, _] = text.as_bytes() {
        return Err(format!("width_m is {written}, which may be thousands or a fraction; write whole metres, as 1000"));
    }
    let metres = written.as_f64().or_else(|| Cell::text(text.as_bytes()).number());
    let metres = metres.filter(|metres| Zone::WIDTHS.contains(metres));
    metres
        .map(Some)
        .ok_or_else(|| format!("width_m is {}, not metres from 1 to {}", shapes::shown(written), Zone::WIDTHS.end()))
}

/// A property that is a list of words, or one text with commas between them.
fn listed<T: FromStr + Ord>(feature: &Feature, key: &str, what: &str) -> Result<BTreeSet<T>, String> {
    let items = match feature.property(key) {
        None => &[],
        Some(Value::Array(items)) => items.as_slice(),
        Some(item) => std::slice::from_ref(item),
    };
    let refusal = |item: &Value| format!("{} among its {key} is not {what}", shapes::shown(item));
    let mut all = BTreeSet::new();
    for item in items {
        let text = item.as_str().ok_or_else(|| refusal(item))?;
        for word in text.split([',', ';', '|']).map(str::trim).filter(|word| !word.is_empty()) {
            all.insert(word.to_lowercase().parse().map_err(|_| refusal(&word.into()))?);
        }
    }
    Ok(all)
}

/// A ring without the corner that closes it.
fn open_ring(mut corners: Vec<LonLat>) -> Result<Vec<LonLat>, String> {
    if corners.first() == corners.last() {
        corners.pop();
    }
    if corners.len() < 3 { Err("an outline needs at least three corners".into()) } else { Ok(corners) }
}
