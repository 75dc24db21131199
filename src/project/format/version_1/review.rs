//! Version 1's scores, verdicts and flags, which knew a ship only by its MMSI and kept no tracks.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::ais::{ShipId, Span, Traffic, Vessel};
use crate::casebook::{Case, Casebook, Stretch};
use crate::detect::{Detector, Finding, Kind};
use crate::error::Error;
use crate::project::format::saved::{SavedPosition, SavedZone, word};

#[derive(Deserialize)]
pub struct OldScores {
    findings: Vec<OldFinding>,
    pub notices: Vec<String>,
}

#[derive(Deserialize)]
struct OldFinding {
    kind: String,
    voyage: usize,
    start: f64,
    end: f64,
    at: SavedPosition,
    rate: f64,
    value: f64,
    reason: String,
    contributions: Vec<(String, f32)>,
    epistemic: Option<f32>,
    uncertain: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct OldReview {
    judgements: BTreeMap<u64, Vec<OldJudgement>>,
    flags: Vec<OldStretch>,
    zones: Vec<SavedZone>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
struct OldStretch {
    mmsi: u64,
    start: f64,
    end: f64,
}

#[derive(Deserialize)]
struct OldJudgement {
    #[serde(flatten)]
    stretch: OldStretch,
    verdict: Option<String>,
    note: String,
    kind: String,
    reason: String,
    rate: f64,
}

impl OldScores {
    /// `ships` has the vessel of each voyage, as version 1 numbered them.
    pub fn findings(&self, detector: Detector, ships: &[Vessel], batch: u32) -> Result<Vec<Finding>, String> {
        let restore = |old: &OldFinding| {
            let vessel =
                ships.get(old.voyage).filter(|_| old.start <= old.end).ok_or("it does not match the traffic")?;
            let signal = |(kind, score): &(String, f32)| Ok((word(kind)?, *score));
            Ok(Finding {
                rate: old.rate,
                value: old.value,
                reason: old.reason.trim_end_matches(Finding::THIN_HISTORY).to_owned(),
                contributions: old.contributions.iter().map(signal).collect::<Result<_, String>>()?,
                epistemic: old.epistemic,
                uncertain: old.uncertain,
                batch,
                ..Finding::new(detector, word(&old.kind)?, (vessel, 0), Span::new(old.start, old.end), old.at.into())
            })
        };
        self.findings.iter().map(restore).collect()
    }
}

impl OldReview {
    /// Each case is made from the finding that was judged, where the file still has that, or else from the track.
    pub fn restore(self, scored: &[&Finding], traffic: &Traffic) -> Result<Casebook, String> {
        let mut by_mmsi = BTreeMap::<u64, Vec<&Finding>>::new();
        scored.iter().for_each(|finding| by_mmsi.entry(finding.mmsi).or_default().push(finding));
        let new = |finding: &Finding| Case::new(finding, traffic).map_err(|error: Error| error.to_string());
        let mut cases = Vec::new();
        for judgement in self.judgements.values().flatten() {
            let (old, kind) = (judgement.stretch, word(&judgement.kind)?);
            let is_it = |it: &&&Finding| (it.start, it.end, it.kind) == (old.start, old.end, kind);
            let finding = by_mmsi.get(&old.mmsi).into_iter().flatten().find(is_it).map(|it| Finding::clone(it));
            let finding = finding.unwrap_or_else(|| Finding {
                rate: judgement.rate,
                reason: judgement.reason.clone(),
                ..old.finding(kind, traffic)
            });
            let verdict = judgement.verdict.as_deref().map(word).transpose()?;
            // A flag that was taken away left its judgement behind. It comes back as a flag only if that says something.
            if kind != Kind::Manual || self.flags.contains(&old) || verdict.is_some() || !judgement.note.is_empty() {
                cases.push(Case { verdict, note: judgement.note.clone(), ..new(&finding)? });
            }
        }
        for flag in self.flags.iter().map(|flag| Stretch::as_flag(flag.finding(Kind::Manual, traffic))) {
            if cases.iter().all(|case| case.finding.id != flag.id) {
                cases.push(new(&flag)?);
            }
        }
        Ok(Casebook::new(
            cases,
            self.zones.into_iter().map(SavedZone::restore).collect::<Result<Vec<_>, _>>()?,
            Default::default(),
        ))
    }
}

impl OldStretch {
    /// Of the first ship with the MMSI that was heard then, as version 1 listed it.
    fn finding(self, kind: Kind, traffic: &Traffic) -> Finding {
        let (start, end) = (self.start.min(self.end), self.start.max(self.end));
        let vessels = traffic.voyages[traffic.voyages_under(self.mmsi)].iter().map(|voyage| traffic.vessel_of(voyage));
        let place = |ship: ShipId| Stretch { ship, start, end }.place_in(traffic);
        let unheard = Vessel { mmsi: self.mmsi, ..Vessel::default() };
        let heard = vessels.filter_map(|vessel| Some((vessel, place(vessel.id())?.1))).next();
        let (vessel, at) = heard.unwrap_or((&unheard, Finding::NOWHERE));
        Finding::new(Detector::Combined, kind, (vessel, 0), Span::new(start, end), at)
    }
}
