//! `casebook.json`: the cases and the zones.

use serde::{Deserialize, Serialize};

use super::finding::SavedFinding;
use super::{Packer, SavedPosition, Unpacker, word};
use crate::casebook::{Case, Casebook, Zone};
use crate::store::Digest;

#[derive(Serialize, Deserialize)]
pub struct SavedCasebook {
    cases: Vec<SavedCase>,
    zones: Vec<SavedZone>,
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
    rings: Vec<Vec<SavedPosition>>,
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
            rings: zone.rings.iter().map(|ring| ring.iter().map(|&at| at.into()).collect()).collect(),
        });
        Self { cases: cases.collect(), zones: zones.collect() }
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
        Ok(Casebook::new(cases, self.zones.into_iter().map(SavedZone::restore).collect::<Result<Vec<_>, _>>()?))
    }
}

impl SavedZone {
    pub fn restore(self) -> Result<Zone, String> {
        Ok(Zone {
            name: self.name,
            rule: word(&self.rule)?,
            kinds: self.kinds.iter().map(|kind| word(kind)).collect::<Result<_, _>>()?,
            rings: self.rings.into_iter().map(|ring| ring.into_iter().map(Into::into).collect()).collect(),
        })
    }
}
