//! Findings as RFC 7946 GeoJSON. Every feature is a MultiLineString, so that a GIS opens them as one layer.

use serde_json::json;

use super::ExportBundle;
use super::entry::decimals;
use crate::geo::{LonLat, wrap_180};

pub fn render(bundle: &ExportBundle) -> Vec<u8> {
    let features = (1..).zip(&bundle.entries).map(|(rank, entry)| {
        let properties = entry.properties(rank);
        let tracks = [&entry.stretch].into_iter().chain(entry.partner.as_ref().map(|partner| &partner.stretch));
        let lines: Vec<_> = tracks.flat_map(|track| cut_at_180(track.iter().map(|report| report.at))).collect();
        let geometry = (!entry.stretch.is_empty()).then(|| json!({ "type": "MultiLineString", "coordinates": lines }));
        json!({ "type": "Feature", "properties": properties, "geometry": geometry }).to_string()
    });
    collection(features.collect())
}

/// With a line for each feature.
pub fn collection(features: Vec<String>) -> Vec<u8> {
    let lines: Vec<String> = features.into_iter().map(|feature| format!("\n{feature}")).collect();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[{}\n]}}\n", lines.join(",")).into_bytes()
}

/// Lines of at least two positions each, none of which crosses the antimeridian.
pub fn cut_at_180(track: impl Iterator<Item = LonLat>) -> Vec<Vec<[f64; 2]>> {
    let (mut lines, mut line) = (Vec::new(), Vec::<[f64; 2]>::new());
    for at in track {
        let [lon, lat] = [at.lon, at.lat].map(|degrees| decimals(degrees, 6));
        if let Some(&[last_lon, last_lat]) = line.last()
            && (lon - last_lon).abs() > 180.0
        {
            let (side, step) = (180_f64.copysign(last_lon), wrap_180(lon - last_lon));
            let share = if step == 0.0 { 0.0 } else { (side - last_lon) / step };
            let crossing = decimals(last_lat + share * (lat - last_lat), 6);
            line.push([side, crossing]);
            lines.push(std::mem::replace(&mut line, vec![[-side, crossing]]));
        }
        line.push([lon, lat]);
    }
    if let [only] = line[..] {
        line.push(only);
    }
    lines.push(line);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_cut_at_180_and_never_have_one_position() {
        let cut = |track: &[[f64; 2]]| cut_at_180(track.iter().map(|&[lon, lat]| LonLat::new(lon, lat)));
        assert_eq!(cut(&[[179.0, 0.0], [-177.0, 4.0]]), [[[179.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-177.0, 4.0]]]);
        assert_eq!(cut(&[[-180.0, 0.0], [180.0, 2.0]])[1], [[180.0, 0.0], [180.0, 2.0]]);
        assert_eq!(cut(&[[5.0, 6.0]]), [[[5.0, 6.0]; 2]]);
    }
}
