//! The findings that the analyst sees: the one list behind the window, the command line and the exports.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Project;
use crate::ais::Traffic;
use crate::casebook::{Review, Stretch, Verdict, Zone, ZoneRule};
use crate::detect::{Detector, Finding, Kind, Scores, Thresholds};
use crate::geo::LonLat;

/// Findings in order of rank. Making one copies no scored finding, so a slider can do it every frame.
#[derive(Debug, Clone, Default)]
pub struct Shown {
    scores: Arc<Scores>,
    /// The analyst's flags, and confirmed findings that no model raises any more.
    added: Vec<Finding>,
    zones: Vec<Arc<Zone>>,
    rows: Vec<Row>,
    /// How many findings would be listed but for muting zones.
    pub muted: usize,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    /// An index into the scored findings, followed by the added ones.
    finding: usize,
    uncertain: bool,
    watched: Option<usize>,
}

/// One line of the list. Its verdict and note are in the [`Review`].
#[derive(Debug, Clone, Copy)]
pub struct Listed<'a> {
    /// From 1.
    pub rank: usize,
    pub finding: &'a Finding,
    /// As [`Finding::uncertain`], at the present thresholds.
    pub uncertain: bool,
    /// The name of a watched zone that it touches.
    pub zone: Option<&'a str>,
}

impl Project {
    /// The viewed traffic's findings that pass the thresholds and zones, with all that the analyst flagged or confirmed.
    pub fn shown(&self) -> Shown {
        let Some(traffic) = self.traffic() else { return Shown::default() };
        let unscored = || Arc::new(Scores { detector: self.settings.detector, ..Scores::default() });
        Shown::new(self.scores().cloned().unwrap_or_else(unscored), traffic, &self.settings.thresholds, &self.review)
    }
}

impl Shown {
    /// The rate given to a stretch that the analyst flagged, which ranks it with a score of 6.
    const FLAG_RATE: f64 = 1e-4;

    pub fn new(scores: Arc<Scores>, traffic: &Traffic, thresholds: &Thresholds, review: &Review) -> Self {
        let zones = review.zones().to_vec();
        let ruling = |rule, kind| zones.iter().enumerate().filter(move |(_, z)| z.rule == rule && z.concerns(kind));
        let passes = marks(thresholds.select(&scores), scores.findings.len());
        let watching = zones.iter().any(|zone| zone.rule == ZoneRule::Watch);
        let nearly = marks(if watching { lenient(thresholds).select(&scores) } else { Vec::new() }, passes.len());

        let (mut rows, mut muted) = (Vec::new(), 0);
        for (i, finding) in scores.findings.iter().enumerate() {
            let mut watchers = ruling(ZoneRule::Watch, finding.kind).filter(|_| nearly[i]);
            let watched = watchers.find(|(_, zone)| zone.touches(&outline(traffic, finding))).map(|(zone, _)| zone);
            if watched.is_none() && !passes[i] {
                continue;
            }
            if watched.is_none() && ruling(ZoneRule::Mute, finding.kind).any(|(_, zone)| zone.contains(finding.at)) {
                muted += usize::from(review.verdict(finding) != Some(Verdict::Confirmed));
            } else {
                rows.push(Row { finding: i, uncertain: thresholds.is_uncertain(scores.detector, finding), watched });
            }
        }
        let scored = rows.len();
        let mut shown = Self { scores, added: Vec::new(), zones, rows, muted };
        for &flag in review.flags() {
            shown.add(traffic, flag, Kind::Manual, Self::FLAG_RATE, Kind::Manual.title());
        }
        shown.keep_confirmed(traffic, thresholds, review);
        // Scores come ranked, and sorting them again would be most of a slider's cost.
        if shown.len() > scored || !thresholds.kind_weights.is_empty() {
            shown.rank(thresholds);
        }
        shown
    }

    /// Lists each confirmed event that a slider, a zone or a retraining would otherwise have taken away.
    fn keep_confirmed(&mut self, traffic: &Traffic, thresholds: &Thresholds, review: &Review) {
        let confirmed = || review.confirmed().filter(|judged| judged.kind != Kind::Manual);
        let mut candidates: FxHashMap<u64, Vec<usize>> = confirmed().map(|j| (j.stretch.mmsi, Vec::new())).collect();
        if candidates.is_empty() {
            return;
        }
        let scores = self.scores.clone();
        for (i, finding) in scores.findings.iter().enumerate() {
            candidates.entry(finding.mmsi).and_modify(|of_vessel| of_vessel.push(i));
        }
        let mut listed = marks(self.rows.iter().map(|row| row.finding), scores.findings.len() + self.added.len());
        for judged in confirmed() {
            let of_vessel = candidates.get(&judged.stretch.mmsi).into_iter().flatten().copied();
            let same: Vec<usize> =
                of_vessel.filter(|&i| review.judgement(&scores.findings[i]) == Some(judged)).collect();
            match same.first() {
                _ if same.iter().any(|&i| listed[i]) => {}
                Some(&i) => {
                    listed[i] = true;
                    let uncertain = thresholds.is_uncertain(scores.detector, &scores.findings[i]);
                    self.rows.push(Row { finding: i, uncertain, watched: None });
                }
                None => self.add(traffic, judged.stretch, judged.kind, judged.rate, &judged.reason),
            }
        }
    }

    /// Adds a finding for a stretch, if this traffic has it.
    fn add(&mut self, traffic: &Traffic, stretch: Stretch, kind: Kind, rate: f64, reason: &str) {
        let Stretch { mmsi, start, end } = stretch;
        let first = traffic.voyages.partition_point(|voyage| traffic.vessel_of(voyage).mmsi < mmsi);
        let own = traffic.voyages.iter().enumerate().skip(first).take_while(|(_, v)| traffic.vessel_of(v).mmsi == mmsi);
        let found = own.filter(|(_, voyage)| voyage.start() <= end && voyage.end() >= start).find_map(|(i, voyage)| {
            let middle = (start.max(voyage.start()) + end.min(voyage.end())) / 2.0;
            Some((i, traffic.vessel_of(voyage).class(), voyage.at(middle)?.at))
        });
        if let Some((voyage, class, at)) = found {
            self.rows.push(Row {
                finding: self.scores.findings.len() + self.added.len(),
                uncertain: false,
                watched: None,
            });
            self.added.push(Finding {
                kind,
                voyage,
                mmsi,
                others: Vec::new(),
                class,
                start,
                end,
                at,
                rate,
                value: 0.0,
                reason: reason.to_owned(),
                contributions: Vec::new(),
                epistemic: None,
                uncertain: false,
            });
        }
    }

    fn rank(&mut self, thresholds: &Thresholds) {
        let mut rows = std::mem::take(&mut self.rows);
        rows.sort_by(|a, b| thresholds.order(self.finding(a), self.finding(b)));
        self.rows = rows;
    }

    fn finding(&self, row: &Row) -> &Finding {
        let scored = &self.scores.findings;
        scored.get(row.finding).unwrap_or_else(|| &self.added[row.finding - scored.len()])
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn get(&self, index: usize) -> Option<Listed<'_>> {
        let row = self.rows.get(index)?;
        let zone = row.watched.map(|zone| self.zones[zone].name.as_str());
        Some(Listed { rank: index + 1, finding: self.finding(row), uncertain: row.uncertain, zone })
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Listed<'_>> + Clone {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    pub fn detector(&self) -> Detector {
        self.scores.detector
    }
}

fn marks(chosen: impl IntoIterator<Item = usize>, count: usize) -> Vec<bool> {
    let mut marks = vec![false; count];
    chosen.into_iter().for_each(|i| marks[i] = true);
    marks
}

fn lenient(thresholds: &Thresholds) -> Thresholds {
    let mut lenient = thresholds.clone();
    lenient.class_rates.values_mut().chain([&mut lenient.alarm_rate]).for_each(|rate| *rate *= Zone::WATCH_FACTOR);
    lenient
}

/// A finding's track in a few legs, which is enough to tell whether it crosses a corridor.
fn outline(traffic: &Traffic, finding: &Finding) -> Vec<LonLat> {
    const LEGS: u32 = 8;
    if finding.voyage >= traffic.voyages.len() {
        return vec![finding.at];
    }
    let voyage = traffic.voyage_until(finding.voyage, finding.end);
    let times = (0..=LEGS).map(|leg| finding.start + (finding.end - finding.start) * f64::from(leg) / f64::from(LEGS));
    times.filter_map(|time| voyage.at(time)).map(|step| step.at).collect()
}
