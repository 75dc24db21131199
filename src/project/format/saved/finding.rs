//! `findings.json`, which lists one detector's days, and the findings of a day.

use std::collections::BTreeMap;
use std::io::Read;

use serde::{Deserialize, Serialize};

use super::{Packer, SavedPosition, SavedSpan, Unpacker, span_of, word};
use crate::detect::{Finding, OffRoute};
use crate::error::{Error, Result};
use crate::geo::LonLat;
use crate::project::findings::{Day, FindingStore};
use crate::store::Digest;

/// The most bytes that a day's findings unpack to: about two million of them.
const LARGEST_DAY: u64 = 1 << 30;
/// zstd's quickest level, which still packs findings to a fifth.
const LEVEL: i32 = 1;

#[derive(Serialize, Deserialize)]
pub struct SavedFindings {
    round: u32,
    detector_version: u32,
    /// By the batch's fingerprint.
    scored: BTreeMap<u64, SavedSpan>,
    /// By the count of days from 1970.
    days: BTreeMap<i32, (SavedSpan, Digest)>,
    notices: Vec<(SavedSpan, Digest)>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedFinding {
    id: String,
    detector: String,
    kind: String,
    mmsi: u64,
    ship: u16,
    other_mmsis: Vec<u64>,
    class: String,
    span: SavedSpan,
    at: Option<SavedPosition>,
    rate: f64,
    value: f64,
    reason: String,
    signals: Vec<(String, f32)>,
    epistemic: Option<f32>,
    uncertain: bool,
    batch: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    off_route: Option<Box<(SavedSpan, Option<SavedFinding>)>>,
}

impl SavedFindings {
    pub fn of(store: &FindingStore, packer: &mut Packer) -> Self {
        let days =
            store.days.iter().map(|(&day, it)| (day, ([it.span.start, it.span.end], packer.part(&it.blob)))).collect();
        Self {
            round: store.round,
            detector_version: store.detector_version,
            scored: store.scored.iter().map(|(&batch, span)| (batch, [span.start, span.end])).collect(),
            days,
            notices: store.notices.iter().map(|(span, blob)| ([span.start, span.end], packer.part(blob))).collect(),
        }
    }

    pub fn restore(self, unpacker: &mut Unpacker) -> FindingStore {
        let day = |(day, (span, part))| (day, Day::stored(span_of(span), unpacker.part(Day::NAME, part)));
        let days = self.days.into_iter().map(day).collect();
        let notices = |(span, part)| (span_of(span), unpacker.part(FindingStore::NOTICES, part));
        FindingStore {
            round: self.round,
            detector_version: self.detector_version,
            scored: self.scored.into_iter().map(|(batch, span)| (batch, span_of(span))).collect(),
            days,
            notices: self.notices.into_iter().map(notices).collect(),
        }
    }
}

impl SavedFinding {
    pub fn of(finding: &Finding) -> Self {
        // JSON has no infinity.
        let finite = |value: f64| if value.is_nan() { 0.0 } else { value.clamp(f64::MIN, f64::MAX) };
        Self {
            id: finding.id.to_string(),
            detector: finding.detector.to_string(),
            kind: finding.kind.to_string(),
            mmsi: finding.mmsi,
            ship: finding.ship,
            other_mmsis: finding.others.clone(),
            class: finding.class.to_string(),
            span: [finding.start, finding.end],
            at: finding.is_placed().then(|| finding.at.into()),
            rate: finite(finding.rate),
            value: finite(finding.value),
            reason: finding.reason.clone(),
            signals: finding
                .contributions
                .iter()
                .map(|(kind, score)| (kind.to_string(), score.clamp(f32::MIN, f32::MAX)))
                .collect(),
            epistemic: finding.epistemic,
            uncertain: finding.uncertain,
            batch: finding.batch,
            off_route: finding
                .off_route
                .as_ref()
                .map(|it| Box::new(([it.span.start, it.span.end], it.otherwise.as_ref().map(Self::of)))),
        }
    }

    pub fn restore(self) -> Result<Finding, String> {
        let [start, end] = self.span;
        if start > end {
            return Err(format!("{} ends before it starts", self.id.escape_debug()));
        }
        Ok(Finding {
            id: self.id.parse()?,
            detector: word(&self.detector)?,
            kind: word(&self.kind)?,
            voyage: 0,
            mmsi: self.mmsi,
            ship: self.ship,
            others: self.other_mmsis,
            class: word(&self.class)?,
            start,
            end,
            at: self.at.map_or(Finding::NOWHERE, LonLat::from),
            rate: self.rate,
            value: self.value,
            reason: self.reason,
            contributions: self
                .signals
                .iter()
                .map(|(kind, score)| Ok((word(kind)?, *score)))
                .collect::<Result<_, String>>()?,
            epistemic: self.epistemic,
            uncertain: self.uncertain,
            batch: self.batch,
            off_route: match self.off_route.map(|it| *it) {
                Some((span, rest)) => {
                    Some(Box::new(OffRoute { span: span_of(span), otherwise: rest.map(Self::restore).transpose()? }))
                }
                None => None,
            },
            moved: None,
        })
    }
}

pub fn encode_findings(findings: &[Finding]) -> Result<Vec<u8>> {
    let json = serde_json::to_vec(&findings.iter().map(SavedFinding::of).collect::<Vec<_>>()).map_err(Error::other)?;
    zstd::bulk::compress(&json, LEVEL).map_err(Error::other)
}

pub fn decode_findings(bytes: &[u8]) -> Result<Vec<Finding>> {
    let mut json = Vec::new();
    zstd::Decoder::with_buffer(bytes).and_then(|it| it.take(LARGEST_DAY).read_to_end(&mut json)).map_err(unreadable)?;
    let saved: Vec<SavedFinding> = serde_json::from_slice(&json).map_err(unreadable)?;
    saved.into_iter().map(|finding| finding.restore().map_err(unreadable)).collect()
}

pub fn encode_notices(notices: &[String]) -> Result<Vec<u8>> {
    serde_json::to_vec(notices).map_err(Error::other)
}

pub fn decode_notices(bytes: &[u8]) -> Result<Vec<String>> {
    serde_json::from_slice(bytes).map_err(unreadable)
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::other(format!("the stored findings cannot be read: {cause}"))
}
