//! `casebook.json`: the cases, the zones and the watch list.

use serde::{Deserialize, Serialize};

use super::finding::SavedFinding;
use super::{Packer, SavedPosition, Unpacker, word};
use crate::casebook::{Case, Casebook, ShipNumber, WatchList, Zone};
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
    rings: Vec<Vec<SavedPosition>>,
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
        let zones = casebook.zones().iter().map(|zone| SavedZone {
            name: zone.name.clone(),
            rule: zone.rule.to_string(),
            kinds: zone.kinds.iter().map(ToString::to_string).collect(),
            classes: zone.classes.iter().map(ToString::to_string).collect(),
            rings: converted(&zone.rings),
            lines: converted(&zone.lines),
            width_m: Some(zone.width),
        });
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
    pub fn restore(self) -> Result<Zone, String> {
        Ok(Zone {
            name: self.name,
            rule: word(&self.rule)?,
            kinds: self.kinds.iter().map(|kind| word(kind)).collect::<Result<_, _>>()?,
            classes: self.classes.iter().map(|class| word(class)).collect::<Result<_, _>>()?,
            rings: converted(&self.rings),
            lines: converted(&self.lines),
            width: self.width_m.filter(|metres| Zone::WIDTHS.contains(metres)).unwrap_or(Zone::USUAL_WIDTH),
        })
    }
}

fn converted<A: Copy + Into<B>, B>(lines: &[Vec<A>]) -> Vec<Vec<B>> {
    lines.iter().map(|line| line.iter().map(|&at| at.into()).collect()).collect()
}
