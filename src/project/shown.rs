//! The findings that the analyst sees: the one list behind the window, the command line and the exports.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Project;
use crate::ais::{Span, Traffic};
use crate::casebook::{Case, Casebook, Watched, Zone, ZoneIndex, ZoneRule};
use crate::detect::{Detector, Finding, FindingId, Scores, Thresholds};
use crate::geo::LonLat;
use crate::words;

/// Findings in order of rank. Making one copies no scored finding, so a slider can do it every frame.
#[derive(Debug, Clone, Default)]
pub struct Shown {
    scores: Arc<Scores>,
    /// The analyst's flags, and judged findings that no model raises any more.
    added: Vec<Finding>,
    zones: Vec<Arc<Zone>>,
    watched: Arc<Watched>,
    rows: Vec<Row>,
    /// How many findings would be listed but for muting zones.
    pub muted: usize,
    /// Cases of the period whose tracks format version 1 had lost, and which no traffic shows.
    pub trackless: Vec<Arc<Case>>,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    /// An index into the scored findings, followed by the added ones.
    finding: usize,
    uncertain: bool,
    watched: Option<usize>,
}

/// One line of the list. Its verdict and note are in the [`Casebook`].
#[derive(Debug, Clone, Copy)]
pub struct Listed<'a> {
    /// From 1.
    pub rank: usize,
    pub finding: &'a Finding,
    /// As [`Finding::uncertain`], at the present thresholds.
    pub uncertain: bool,
    /// The name of a watched zone that it touches.
    pub zone: Option<&'a str>,
    /// The watch list's words on one of its vessels.
    pub watch_list: Option<&'a str>,
}

/// How one list differs from an earlier one, in the findings that are not judged.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Change {
    pub cleared: usize,
    pub new: usize,
    pub moved: usize,
}

impl Change {
    /// `3 findings cleared, 1 new`, or `None` if nothing changed.
    pub fn words(self) -> Option<String> {
        let counts = [(self.cleared, "cleared"), (self.new, "new"), (self.moved, "moved")];
        let parts =
            counts.into_iter().filter(|(count, _)| *count > 0).enumerate().map(|(place, (count, what))| {
                match (place, what) {
                    (0, "new") => words::counted(count, "new finding"),
                    (0, _) => format!("{} {what}", words::counted(count, "finding")),
                    _ => format!("{} {what}", words::count(count)),
                }
            });
        Some(parts.collect::<Vec<_>>().join(", ")).filter(|words| !words.is_empty())
    }
}

impl Project {
    /// The viewed traffic's findings that pass the thresholds and zones, with all that the analyst flagged or judged.
    pub fn shown(&self) -> Shown {
        let Some(view) = self.viewed() else { return Shown::default() };
        let unscored = || Arc::new(Scores { detector: self.settings.detector, ..Scores::default() });
        let scores = self.scores().cloned().unwrap_or_else(unscored);
        let watched = Arc::new(self.casebook.watch_list().among(&view.traffic.vessels));
        Shown::new(scores, (&view.traffic, view.span), &self.settings.thresholds, (&self.casebook, watched))
    }
}

impl Shown {
    /// `span` is the time whose cases are listed.
    pub fn new(
        scores: Arc<Scores>,
        (traffic, span): (&Traffic, Span),
        thresholds: &Thresholds,
        (casebook, on_list): (&Casebook, Arc<Watched>),
    ) -> Self {
        let zones = casebook.zones().to_vec();
        let [watch_zones, mute_zones] =
            [ZoneRule::Watch, ZoneRule::Mute].map(|rule| ZoneIndex::of(&zones, |zone| zone.rule == rule));
        let first_touched = |index: &ZoneIndex, kind, track: &[LonLat]| {
            index.near(track).into_iter().find(|&zone| zones[zone].concerns(kind) && zones[zone].touches(track))
        };
        let passes = marks(thresholds.select(&scores), scores.findings.len());
        let watching = !on_list.is_empty() || !watch_zones.is_empty();
        let nearly = marks(if watching { lenient(thresholds).select(&scores) } else { Vec::new() }, passes.len());

        let (mut rows, mut muted) = (Vec::new(), 0);
        for (i, finding) in scores.findings.iter().enumerate() {
            let track = if nearly[i] && !watch_zones.is_empty() { outline(traffic, finding) } else { Vec::new() };
            let watched = first_touched(&watch_zones, finding.kind, &track);
            let is_wanted = watched.is_some() || nearly[i] && mark(&on_list, finding).is_some();
            if !is_wanted && !passes[i] {
                continue;
            }
            if !is_wanted && first_touched(&mute_zones, finding.kind, &[finding.at]).is_some() {
                muted += usize::from(casebook.case(finding).is_none_or(|case| case.is_empty()));
            } else {
                rows.push(Row { finding: i, uncertain: thresholds.is_uncertain(scores.detector, finding), watched });
            }
        }
        let scored = rows.len();
        let mut shown = Self { scores, zones, watched: on_list, rows, muted, ..Self::default() };
        shown.keep_cases((traffic, span), thresholds, casebook);
        // Scores come ranked, and sorting them again would be most of a slider's cost.
        if shown.len() > scored || !thresholds.kind_weights.is_empty() {
            shown.rank(thresholds);
        }
        shown
    }

    /// Lists each case that a slider, a zone, a retraining or the loss of its traffic would otherwise have taken away.
    fn keep_cases(&mut self, (traffic, span): (&Traffic, Span), thresholds: &Thresholds, casebook: &Casebook) {
        let cases = || casebook.cases().filter(|case| case.finding.span().overlaps(span));
        if cases().next().is_none() {
            return;
        }
        let scores = self.scores.clone();
        let mut by_case = FxHashMap::<FindingId, Vec<usize>>::default();
        for (i, finding) in scores.findings.iter().enumerate() {
            if let Some(case) = casebook.case(finding).filter(|case| !case.is_flag()) {
                by_case.entry(case.finding.id).or_default().push(i);
            }
        }
        let mut listed = marks(self.rows.iter().map(|row| row.finding), scores.findings.len());
        for case in cases() {
            let same = by_case.remove(&case.finding.id).unwrap_or_default();
            match (same.first(), case.finding_in(traffic)) {
                _ if same.iter().any(|&i| listed[i]) => {}
                (Some(&i), _) => {
                    listed[i] = true;
                    let uncertain = thresholds.is_uncertain(scores.detector, &scores.findings[i]);
                    self.rows.push(Row { finding: i, uncertain, watched: None });
                }
                (None, Some(finding)) => {
                    let index = scores.findings.len() + self.added.len();
                    self.rows.push(Row { finding: index, uncertain: finding.uncertain, watched: None });
                    self.added.push(finding);
                }
                (None, None) => self.trackless.extend(case.tracks.is_none().then(|| case.clone())),
            }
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
        let finding = self.finding(row);
        Some(Listed {
            rank: index + 1,
            finding,
            uncertain: row.uncertain,
            zone,
            watch_list: mark(&self.watched, finding),
        })
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Listed<'_>> + Clone {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    pub fn change_from(&self, earlier: &Self, casebook: &Casebook) -> Change {
        let [before, after] = [earlier, self].map(|shown| {
            let unjudged = shown.iter().filter(|listed| casebook.verdict(listed.finding).is_none());
            unjudged.map(|listed| (listed.finding.id, listed.finding.rate)).collect::<FxHashMap<_, _>>()
        });
        let kept = after.iter().filter_map(|(id, rate)| Some(before.get(id)? != rate));
        let (moved, kept) = kept.fold((0, 0), |(moved, kept), has_moved| (moved + usize::from(has_moved), kept + 1));
        Change { cleared: before.len() - kept, new: after.len() - kept, moved }
    }

    pub fn notices(&self) -> &[String] {
        &self.scores.notices
    }

    pub fn detector(&self) -> Detector {
        self.scores.detector
    }
}

fn mark<'a>(watched: &'a Watched, finding: &Finding) -> Option<&'a str> {
    [&finding.mmsi].into_iter().chain(&finding.others).find_map(|mmsi| watched.get(mmsi)).map(String::as_str)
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
