//! `casebook.json`: the cases, the zones and the watch list.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::finding::SavedFinding;
use super::{Packer, SavedPosition, Unpacker, word};
use crate::casebook::{Case, Casebook, ShipNumber, WatchList, Zone};
use crate::geo::{LonLat, Region};
use crate::store::Digest;

#[derive(Serialize, Deserialize)]
pub struct SavedCasebook {
    cases: Vec<SavedCase>,
    zones: Vec<SavedZone>,
    /// Each ship with its note.
    #[serde(default)]
    watch_list: Vec<(SavedShipNumber, String)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedShipNumber {
    Mmsi(u64),
    Imo(u32),
}

#[derive(Serialize, Deserialize)]
struct SavedCase {
    finding: SavedFinding,
    verdict: Option<String>,
    note: String,
    judged: Option<f64>,
    tracks: Option<Digest>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedZone {
    name: String,
    rule: String,
    kinds: Vec<String>,
    #[serde(default)]
    classes: Vec<String>,
    /// Each side goes the short way round.
    rings: Vec<Vec<SavedPosition>>,
    /// How many of the rings each polygon has. Before version 4 they all made one polygon.
    #[serde(default)]
    ring_counts: Vec<usize>,
    #[serde(default)]
    lines: Vec<Vec<SavedPosition>>,
    width_m: Option<f64>,
}

impl SavedCasebook {
    pub fn of(casebook: &Casebook, packer: &mut Packer) -> Self {
        let cases = casebook.all().map(|case| SavedCase {
            finding: SavedFinding::of(&case.finding),
            verdict: case.verdict.map(|verdict| verdict.to_string()),
            note: case.note.clone(),
            judged: case.judged,
            tracks: case.tracks.as_ref().map(|tracks| packer.part(tracks)),
        });
        let zones = casebook.zones().iter().map(|zone| SavedZone::of(zone));
        let watched = casebook.watch_list().0.iter().map(|(&number, note)| match number {
            ShipNumber::Mmsi(mmsi) => (SavedShipNumber::Mmsi(mmsi), note.clone()),
            ShipNumber::Imo(imo) => (SavedShipNumber::Imo(imo), note.clone()),
        });
        Self { cases: cases.collect(), zones: zones.collect(), watch_list: watched.collect() }
    }

    pub fn restore(self, unpacker: &mut Unpacker) -> Result<Casebook, String> {
        let case = |SavedCase { finding, verdict, note, judged, tracks }| {
            let tracks = tracks.map(|part| unpacker.part(Case::TRACKS, part));
            Ok(Case {
                finding: finding.restore()?,
                verdict: verdict.as_deref().map(word).transpose()?,
                note,
                judged,
                tracks,
            })
        };
        let cases: Vec<Case> = self.cases.into_iter().map(case).collect::<Result<_, String>>()?;
        let zones = self.zones.into_iter().map(SavedZone::restore).collect::<Result<Vec<_>, _>>()?;
        let watched = self.watch_list.into_iter().map(|(number, note)| match number {
            SavedShipNumber::Mmsi(mmsi) => (ShipNumber::Mmsi(mmsi), note),
            SavedShipNumber::Imo(imo) => (ShipNumber::Imo(imo), note),
        });
        Ok(Casebook::new(cases, zones, WatchList(watched.collect())))
    }
}

impl SavedZone {
    fn of(zone: &Zone) -> Self {
        Self {
            name: zone.name.clone(),
            rule: zone.rule.to_string(),
            kinds: zone.kinds.iter().map(ToString::to_string).collect(),
            classes: zone.classes.iter().map(ToString::to_string).collect(),
            rings: zone.region.rings().map(converted).collect(),
            ring_counts: zone.region.ring_counts(),
            lines: zone.region.lines().iter().map(|line| converted(line)).collect(),
            width_m: Some(zone.width),
        }
    }

    pub fn restore(self) -> Result<Zone, String> {
        let mut rings = self.rings.iter().map(|ring| converted::<_, LonLat>(ring));
        let mut polygons: Vec<_> = self.ring_counts.iter().map(|&count| rings.by_ref().take(count).collect()).collect();
        polygons.push(rings.collect());
        let lines = self.lines.iter().map(|line| converted(line)).collect();
        Ok(Zone {
            name: self.name,
            rule: word(&self.rule)?,
            kinds: self.kinds.iter().map(|kind| word(kind)).collect::<Result<_, _>>()?,
            classes: self.classes.iter().map(|class| word(class)).collect::<Result<_, _>>()?,
            region: Arc::new(Region::new(polygons, lines)),
            width: self.width_m.filter(|metres| Zone::WIDTHS.contains(metres)).unwrap_or(Zone::USUAL_WIDTH),
        })
    }
}

fn converted<A: Copy + Into<B>, B>(line: &[A]) -> Vec<B> {
    line.iter().map(|&at| at.into()).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn a_zone_keeps_its_meaning_from_before_polygons_were_told_apart_and_after() {
        let square = |west: f64, east: f64, half: f64| -> Vec<Value> {
            [(west, -half), (east, -half), (east, half), (west, half)]
                .map(|(lon, lat)| json!({"lon": lon, "lat": lat}))
                .into()
        };
        let mut saved = json!({"name": "Z", "rule": "mute", "kinds": [], "rings": [square(150.0, -100.0, 9.0), square(170.0, -170.0, 1.0)]});
        for (ring_counts, inside) in [(None, [false, true, false]), (Some([1, 1]), [false, true, true])] {
            if let Some(counts) = ring_counts {
                saved["ring_counts"] = json!(counts);
            }
            let zone = SavedZone::deserialize(&saved).unwrap().restore().unwrap();
            assert_eq!([0.0, -120.0, 179.0].map(|lon| zone.contains(LonLat::new(lon, 0.0))), inside);
            assert_eq!(SavedZone::of(&zone).restore(), Ok(zone));
        }
    }
}
