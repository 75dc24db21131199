//! Zones from GeoJSON.

use std::collections::BTreeSet;
use std::path::Path;
use std::str::FromStr;

use serde_json::Value;

use super::{Zone, ZoneRule};
use crate::ais::ShipClass;
use crate::error::{Error, Result};
use crate::geo::LonLat;
use crate::geo::geojson::{Feature, Layer, Shape};

/// The largest GeoJSON file of zones, in megabytes. It is parsed in memory, at many times its size.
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
    pub fn read(&self, path: &Path) -> Result<Vec<Zone>> {
        let layer = Layer::read(path, LARGEST_FILE_MB, "zones")?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        self.zones(&layer, &name).map_err(|cause| Error::file(path, cause))
    }

    pub(super) fn zones(&self, Layer { features, .. }: &Layer, name: &str) -> Result<Vec<Zone>, String> {
        let mut zones = Vec::new();
        for feature in features {
            let unnamed = if features.len() == 1 { name.to_owned() } else { format!("{name} {}", feature.number) };
            zones.extend(self.zone(feature, unnamed).map_err(|cause| feature.locate(cause))?);
        }
        if zones.is_empty() {
            return Err("holds no polygons or lines; buffer points first".into());
        }
        Ok(zones)
    }

    fn zone(&self, feature: &Feature, unnamed: String) -> Result<Option<Zone>, String> {
        if matches!(feature.geometry_type(), None | Some("Point" | "MultiPoint")) {
            return Ok(None);
        }
        let (mut rings, mut lines) = (Vec::new(), Vec::new());
        for shape in feature.shapes()? {
            match shape {
                Shape::Polygon(outlines) => rings.extend(outlines),
                Shape::Line(line) if line.len() < 2 => return Err("a line needs at least two positions".into()),
                Shape::Line(line) => lines.push(line),
                Shape::Point(_) => {}
            }
        }
        let rings = rings.into_iter().map(open_ring).collect::<Result<Vec<_>, _>>()?;
        let text = |key: &str| feature.property(key).and_then(Value::as_str).map(str::trim);
        let rule = match text("rule") {
            Some(rule) => rule.parse().or(Err(format!("rule \"{rule}\" is not mute, watch, protect or closed")))?,
            None => self.rule.unwrap_or(if rings.is_empty() { ZoneRule::Protect } else { ZoneRule::Mute }),
        };
        let width = match feature.property("width_m") {
            None => self.width.unwrap_or(Zone::USUAL_WIDTH),
            Some(written) => (written.as_f64().or_else(|| text("width_m")?.parse().ok()))
                .filter(|metres| Zone::WIDTHS.contains(metres))
                .ok_or_else(|| format!("width_m is {written}, not metres from 1 to {}", Zone::WIDTHS.end()))?,
        };
        let classes = Some(words(feature, "classes", "a class of ship")?).filter(|classes| !classes.is_empty());
        let classes = classes.unwrap_or_else(|| self.classes.clone());
        let (name, kinds) =
            (text("name").map_or(unnamed, str::to_owned), words(feature, "kinds", "a kind of finding")?);
        Ok((rings.len() + lines.len() > 0).then_some(Zone { name, rule, kinds, classes, rings, lines, width }))
    }
}

/// A property that is a list of words, or one text with commas between them.
fn words<T: FromStr + Ord>(feature: &Feature, key: &str, what: &str) -> Result<BTreeSet<T>, String> {
    let listed = feature.property(key).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str);
    let written = feature.property(key).and_then(Value::as_str).into_iter().flat_map(|text| text.split(','));
    let parse = |word: &str| word.trim().to_lowercase().parse().or(Err(format!("\"{}\" is not {what}", word.trim())));
    listed.chain(written).map(parse).collect()
}

/// A ring without the corner that closes it.
fn open_ring(mut corners: Vec<LonLat>) -> Result<Vec<LonLat>, String> {
    if corners.first() == corners.last() {
        corners.pop();
    }
    if corners.len() < 3 { Err("an outline needs at least three corners".into()) } else { Ok(corners) }
}
