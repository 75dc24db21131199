//! KML: a feature for each placemark, with its extended data as properties.

use super::crs::System;
use super::feature::printable;
use super::xml::Element;
use super::{Contents, Feature, Shape};
use crate::geo::LonLat;

pub fn read(document: &Element) -> Result<Contents, String> {
    let mut contents = Contents::default();
    for (number, placemark) in (1..).zip(document.all("placemark")) {
        let mut feature = Feature::new(format!("placemark {number}"), Vec::new());
        feature.shapes = shapes(placemark).map_err(|cause| feature.locate(cause))?;
        feature.set("name", placemark.child_text("name"));
        for data in placemark.all("data") {
            feature.set(data.attribute("name").unwrap_or_default(), data.child_text("value"));
        }
        for data in placemark.all("simpledata") {
            feature.set(data.attribute("name").unwrap_or_default(), data.text.trim());
        }
        contents.features.push(feature);
    }
    if !document.all("networklink").is_empty() {
        let cause =
            "it links to other files, which are not fetched; open it in Google Earth and save the places themselves";
        if contents.features.is_empty() {
            return Err(cause.into());
        }
        contents.warnings.push(cause.into());
    }
    Ok(contents)
}

fn shapes(parent: &Element) -> Result<Vec<Shape>, String> {
    let mut all = Vec::new();
    for element in &parent.children {
        match element.name.as_str() {
            "point" => all.extend(coordinates(element)?.into_iter().map(Shape::Point)),
            "linestring" => all.push(Shape::Line(coordinates(element)?)),
            "linearring" => all.push(Shape::Positions(coordinates(element)?)),
            "polygon" => {
                let boundaries = [element.all("outerboundaryis"), element.all("innerboundaryis")].concat();
                let rings = boundaries.into_iter().flat_map(|boundary| boundary.all("linearring"));
                all.push(Shape::Polygon(rings.map(coordinates).collect::<Result<_, _>>()?));
            }
            "track" => {
                let fixes = element.all("coord").into_iter().filter(|fix| !fix.text.trim().is_empty());
                all.push(Shape::Line(fixes.map(|fix| position(&fix.text, ' ')).collect::<Result<_, _>>()?));
            }
            "multigeometry" | "multitrack" => all.extend(shapes(element)?),
            _ => {}
        }
    }
    Ok(all)
}

/// Spaces separate positions, but hand-written files have them beside the commas too.
fn coordinates(geometry: &Element) -> Result<Vec<LonLat>, String> {
    let tight = geometry.child_text("coordinates").split(',').map(str::trim).collect::<Vec<_>>().join(",");
    tight.split_whitespace().map(|tuple| position(tuple, ',')).collect()
}

fn position(tuple: &str, separator: char) -> Result<LonLat, String> {
    let numbers = tuple.trim().split(separator).filter(|number| !number.is_empty()).map(|number| number.parse().ok());
    match numbers.collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[lon, lat] | &[lon, lat, _]) => System::default().position([lon, lat]),
        _ => Err(format!("\"{}\" is not a longitude, a latitude and perhaps an altitude", printable(tuple))),
    }
}
