//! The part of a project that is in memory and on show: a period's traffic and findings.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::findings::FindingStore;
use super::{Edit, Live, Project, edit};
use crate::ais::{Joiner, ShipId, Span, Summary, Traffic};
use crate::casebook::{Case, Stretch};
use crate::detect::{Detector, Finding, Scores};
use crate::error::Result;
use crate::jobs::Progress;
use crate::logbook::VesselLog;
use crate::revision::{Revised, Revision};
use crate::samples::Sample;
use crate::store::Batch;
use crate::words;

/// Seconds of a vessel's track that are shown beyond a period's ends, so that its findings have their surroundings.
const MARGIN: f64 = 12.0 * 3600.0;
const WEEK: f64 = 7.0 * 86_400.0;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Period {
    /// The batch that was added last.
    Newest,
    /// The seven days up to the project's last report.
    LastWeek,
    #[default]
    Everything,
    /// The batches that the models learn from.
    History,
    /// Only what has been judged, noted or flagged, on the casebook's own tracks.
    Casebook,
    Batch(u32),
    Between(Span),
    /// What a watch on a feed has in hand.
    Live,
}

/// All that a view is made from.
#[derive(Debug, Clone, PartialEq)]
pub struct ViewKey {
    traffic: TrafficKey,
    findings: Vec<Revision>,
    lanes: Revision,
    zones: Revision,
    places: [Revision; 2],
    verdicts: Revision,
}

/// With the casebook's revision where that can bring tracks in.
type TrafficKey = (Period, Revision, Option<Revision>);

#[derive(Clone)]
pub struct View {
    pub key: ViewKey,
    /// The findings that overlap this are listed.
    pub span: Span,
    pub traffic: Revised<Traffic>,
    pub summary: Arc<Summary>,
    pub title: String,
    pub sample: Option<Sample>,
    /// The number of the batch that it is about, if that is just one.
    pub batch: Option<u32>,
    scores: BTreeMap<Detector, ViewScores>,
}

/// One detector's findings in a view. Each keeps its revision for as long as its findings stay the same.
#[derive(Clone)]
struct ViewScores {
    /// The revision of the findings that they were taken from.
    source: Revision,
    scored: Revised<Scores>,
    with_rules: Revised<Scores>,
    with_verdicts: Revised<Scores>,
}

impl View {
    pub fn period(&self) -> Period {
        self.key.traffic.0
    }

    /// As the models, the lanes and the zones have them.
    pub fn scores(&self, detector: Detector) -> Option<&Revised<Scores>> {
        self.scores.get(&detector).map(|scores| &scores.with_rules)
    }

    /// The same, moved by the verdicts.
    pub fn ranked(&self, detector: Detector) -> Option<&Revised<Scores>> {
        self.scores.get(&detector).map(|scores| &scores.with_verdicts)
    }

    /// A detector's findings in its period, pointing into its traffic.
    fn scored(&self, detector: Detector, findings: &FindingStore) -> Result<Scores> {
        let place = |finding: &Finding| {
            let voyage = self.traffic.voyage_during(finding.ship_id(), finding.span())?;
            Some(Finding { voyage, ..finding.clone() })
        };
        let mut scores = Scores {
            detector,
            findings: findings.during(self.span)?.into_iter().filter_map(place).collect(),
            notices: findings.notices_during(self.span)?,
            hours_under_way: self.traffic.voyages.iter().map(|it| it.hours_under_way_in(self.span)).sum(),
        };
        scores.rank();
        Ok(scores)
    }

    /// Whether only an edit of the lanes, the places or a role tells it from an earlier view.
    pub fn follows_edit(&self, earlier: &Self) -> bool {
        let ViewKey { lanes, places, .. } = earlier.key;
        self.key != earlier.key && ViewKey { lanes, places, ..self.key.clone() } == earlier.key
    }
}

impl Project {
    pub fn period(&self) -> Period {
        self.period
    }

    /// Whether the period takes in all that the lanes are learned from.
    pub fn shows_whole_history(&self) -> bool {
        let is_only = |number: u32| self.store.history().all(|batch| batch.number == number);
        match self.viewed().map_or(self.period, View::period) {
            Period::Everything | Period::History => true,
            Period::Newest => self.store.batches().last().is_none_or(|batch| is_only(batch.number)),
            Period::Batch(number) => is_only(number),
            Period::LastWeek | Period::Casebook | Period::Between(_) | Period::Live => false,
        }
    }

    pub fn view_key(&self) -> ViewKey {
        let cases = (self.period == Period::Casebook).then(|| self.casebook.listing_revision());
        let findings = self.findings.values().map(Revised::revision).collect();
        let source = if self.period == Period::Live { Revision::of(self.live.as_ref()) } else { self.store.revision() };
        ViewKey {
            traffic: (self.period, source, cases),
            findings,
            lanes: self.lanes.revision(),
            zones: self.casebook.zones_revision(),
            places: self.places_revision(),
            verdicts: self.casebook.verdicts_revision(),
        }
    }

    /// Whether the view is what the project now asks for.
    pub fn is_view_current(&self) -> bool {
        self.view.as_ref().is_some_and(|view| view.key == self.view_key())
    }

    pub(super) fn take_view(&mut self, view: View) {
        // A live view is outdated every few seconds, and is still newer than the one on show.
        if view.key == self.view_key() || view.period() == Period::Live && self.period == Period::Live {
            self.view = Some(view);
        }
    }

    /// Brings the view up to date, which may wait on the disk.
    pub fn refresh_view(&mut self, progress: &Progress) -> Result<()> {
        if !self.is_view_current() {
            self.view = Some(self.load_view(progress)?);
        }
        Ok(())
    }

    pub fn show(&mut self, period: Period, progress: &Progress) -> Result<()> {
        self.edit(Edit::Period(period)).and_then(|_| self.refresh_view(progress))
    }

    /// The view as it should now be. It keeps whatever of the present one still holds.
    pub fn load_view(&self, progress: &Progress) -> Result<View> {
        let key = self.view_key();
        if self.period == Period::Live {
            return Ok(self.live_view(key));
        }
        let mut view = match &self.view {
            Some(view) if view.key.traffic == key.traffic => View { key, ..view.clone() },
            _ => self.load_traffic(key, progress)?,
        };
        let earlier = std::mem::take(&mut view.scores);
        for (&detector, findings) in &self.findings {
            let before = earlier.get(&detector).filter(|before| before.source == findings.revision());
            let scores = self.view_scores(&view, (detector, findings), before)?;
            view.scores.insert(detector, scores);
        }
        Ok(view)
    }

    /// The watch has applied the lanes, the zones and the verdicts already.
    fn live_view(&self, key: ViewKey) -> View {
        let same = self.view.as_ref().filter(|view| view.key.traffic == key.traffic);
        if let Some(view) = same {
            return View { key, ..view.clone() };
        }
        let none = Live::default();
        let live = self.live().unwrap_or(&none);
        let (span, scored) = (live.traffic.span().unwrap_or(Span::NEVER), Revised::new(live.scores()));
        let scores = ViewScores {
            source: Revision::default(),
            with_rules: scored.clone(),
            with_verdicts: scored.clone(),
            scored,
        };
        View {
            key,
            span,
            traffic: Revised::new(live.traffic.clone()),
            summary: summary(&[], span, &live.traffic),
            title: if live.is_replay { "Replay" } else { "Live" }.into(),
            sample: self.sample(),
            batch: None,
            scores: [(Detector::Combined, scores)].into(),
        }
    }

    /// `before` is what the present view made of the same findings in the same traffic.
    fn view_scores(
        &self,
        view: &View,
        (detector, findings): (Detector, &Revised<FindingStore>),
        before: Option<&ViewScores>,
    ) -> Result<ViewScores> {
        let is_casebook = self.period == Period::Casebook;
        let scored = match before {
            Some(before) => before.scored.clone(),
            None if is_casebook => Revised::new(Scores { detector, ..Scores::default() }),
            None => Revised::new(view.scored(detector, findings)?),
        };
        let revised = |new: Option<Scores>, unchanged: &Revised<Scores>, old: Option<&Revised<Scores>>| match new {
            Some(new) if new != **unchanged => {
                old.filter(|old| ***old == new).cloned().unwrap_or_else(|| Revised::new(new))
            }
            _ => unchanged.clone(),
        };
        let rules = |view: &View| (view.key.lanes, view.key.zones, view.key.places);
        let with_rules = match before.filter(|_| self.view.as_ref().map(rules) == Some(rules(view))) {
            Some(before) => before.with_rules.clone(),
            None if is_casebook => scored.clone(),
            None => {
                let mut ruled = self.with_rules(&scored, &view.traffic, view.span);
                let raised = ruled.iter_mut().flat_map(|it| &mut it.findings).filter(|it| it.kind.is_by_rule());
                raised.for_each(|finding| finding.batch = self.latest_batch(finding.span()));
                revised(ruled, &scored, before.map(|it| &it.with_rules))
            }
        };
        let with_verdicts = revised(self.with_verdicts(&with_rules), &with_rules, before.map(|it| &it.with_verdicts));
        Ok(ViewScores { source: findings.revision(), scored, with_rules, with_verdicts })
    }

    pub(super) fn period_span(&self) -> Span {
        self.extent().1
    }

    /// The batches that a period is about, and its time.
    fn extent(&self) -> (Vec<&Batch>, Span) {
        let all = self.store.batches().iter();
        let batches: Vec<&Batch> = match self.period {
            Period::Everything => return (all.collect(), Span::ALWAYS),
            Period::Casebook => return (Vec::new(), Span::ALWAYS),
            Period::Between(span) => return (all.filter(|batch| batch.span.overlaps(span)).collect(), span),
            Period::Live => return (Vec::new(), Span::NEVER),
            Period::LastWeek => {
                // A batch from a clock that was far ahead is no part of the last week.
                let ends = self.store.batches().iter().map(|batch| batch.span.end);
                let past = ends.clone().filter(|&end| end <= edit::now() + WEEK).reduce(f64::max);
                let end = past.or(ends.reduce(f64::max)).unwrap_or(0.0);
                let span = Span::new(end - WEEK, end);
                return (all.filter(|batch| batch.span.overlaps(span)).collect(), span);
            }
            Period::Newest => all.last().into_iter().collect(),
            Period::Batch(number) => self.store.batch(number).into_iter().collect(),
            Period::History => self.store.history().collect(),
        };
        let span = Span::around(batches.iter().map(|batch| batch.span));
        (batches, span.unwrap_or(Span::new(0.0, 0.0)))
    }

    fn load_traffic(&self, key: ViewKey, progress: &Progress) -> Result<View> {
        let (batches, span) = self.extent();
        let is_about = |batch: &Batch| batches.iter().any(|it| it.number == batch.number);
        let mut traffic = self.store.load(is_about, span, progress)?;
        let summary = summary(&batches, span, &traffic);
        if !matches!(self.period, Period::History | Period::Casebook | Period::Everything) {
            let ships: BTreeSet<ShipId> = traffic.vessels.iter().map(|vessel| vessel.id()).collect();
            traffic = self.store.load(|_| true, span.widened(MARGIN), progress)?;
            if traffic.vessels.len() > ships.len() {
                traffic = Arc::new(traffic.excerpt(Span::ALWAYS, |vessel| ships.contains(&vessel.id())));
            }
        }
        if matches!(self.period, Period::Everything | Period::Casebook | Period::LastWeek | Period::Between(_)) {
            traffic = self.with_cases(traffic, span, progress)?;
        }
        let title = match (self.period, &batches[..]) {
            (Period::Casebook, _) => "The casebook".to_owned(),
            (Period::Between(_) | Period::LastWeek, _) | (_, []) => {
                summary.start.zip(summary.end).map_or("No traffic".into(), |(start, end)| words::period(start, end))
            }
            (_, [only]) => only.title(),
            (_, all) => format!("{} batches", words::count(all.len())),
        };
        let sample = self.sample();
        // The map and the lists keep their places while the traffic is the same.
        let same = self.view.as_ref().map(|view| &view.traffic).filter(|old| Arc::ptr_eq(old.shared(), &traffic));
        let summary = if self.period == Period::Casebook { self::summary(&[], span, &traffic) } else { summary };
        let traffic = same.cloned().unwrap_or_else(|| Revised::new(traffic));
        let batch = if let [only] = batches[..] { Some(only.number) } else { None };
        Ok(View { key, span, traffic, summary, title, sample, batch, scores: BTreeMap::new() })
    }

    /// The traffic, with the casebook's own tracks for the cases that it lacks in whole or in part.
    fn with_cases(&self, traffic: Arc<Traffic>, span: Span, progress: &Progress) -> Result<Arc<Traffic>> {
        let is_lacking = |case: &&Arc<Case>| {
            let Stretch { ship, start, end } = case.stretch();
            [start, end].iter().any(|&time| traffic.voyage_during(ship, Span::new(time, time)).is_none())
        };
        let cases = self.casebook.cases().filter(|case| case.tracks.is_some() && case.finding.span().overlaps(span));
        let lacking: Vec<_> = cases.filter(is_lacking).collect();
        if lacking.is_empty() {
            return Ok(traffic);
        }
        progress.stage("Loading the casebook's tracks", lacking.len() as u64);
        let mut joiner = Joiner::default();
        for case in lacking {
            case.load_tracks()?.iter().for_each(|tracks| joiner.add(tracks, Span::ALWAYS));
            progress.advance(1)?;
        }
        joiner.add(&traffic, Span::ALWAYS);
        Ok(Arc::new(joiner.finish()))
    }

    /// The sample that any of its traffic is from. Simulated traffic is said to be so wherever any may show.
    pub fn sample(&self) -> Option<Sample> {
        self.store.batches().iter().find_map(|batch| batch.source.sample())
    }

    /// The findings within a vessel's logbook, under any of its MMSIs, the earliest first. It may wait on the disk.
    pub fn findings_in(&self, log: &VesselLog, progress: &Progress) -> Result<Vec<Finding>> {
        let mut all = log.ids().map(|ship| self.findings_of(ship, progress)).collect::<Result<Vec<_>>>()?.concat();
        all.retain(|finding| finding.span().overlaps(log.span()));
        all.sort_by(|a, b| a.start.total_cmp(&b.start));
        Ok(all)
    }

    /// The same as times and sentences, with the analyst's verdicts and notes.
    pub fn finding_words(&self, log: &VesselLog, progress: &Progress) -> Result<Vec<(Span, String)>> {
        let words = |finding: &Finding| {
            let verdict = self.casebook.verdict(finding).map(|verdict| format!(" {}.", words::capitalised(verdict)));
            let (title, reason, note) = (finding.kind.title(), self.explain(finding), self.casebook.note(finding));
            (finding.span(), format!("{title}. {reason}.{} {note}", verdict.unwrap_or_default()))
        };
        Ok(self.findings_in(log, progress)?.iter().map(words).collect())
    }

    /// One ship's findings at any time that pass the thresholds or are in the casebook, the latest first.
    /// It may wait on the disk.
    pub fn findings_of(&self, ship: ShipId, progress: &Progress) -> Result<Vec<Finding>> {
        let (detector, thresholds) = (self.settings.detector, &self.settings.thresholds);
        let cases = self.casebook.cases_under(ship.mmsi).iter().filter(|case| !case.is_empty());
        let mut all: Vec<Finding> = cases.map(|case| case.finding.clone()).filter(|it| it.ship == ship.ship).collect();
        let judged: BTreeSet<_> = all.iter().map(|finding| finding.id).collect();
        let (scored, precedents) =
            (self.of_vessels(detector, &[ship.mmsi].into(), Span::ALWAYS, progress)?, self.precedents());
        for mut finding in
            scored.into_iter().filter(|it| (it.mmsi != ship.mmsi || it.ship == ship.ship) && !judged.contains(&it.id))
        {
            precedents.weigh(&mut finding);
            all.extend(thresholds.passes(detector, &finding).then_some(finding));
        }
        all.sort_by(|a, b| b.start.total_cmp(&a.start));
        Ok(all)
    }
}

/// A whole batch has its own account. Any other traffic is counted afresh, under the files that it came from.
fn summary(batches: &[&Batch], span: Span, traffic: &Traffic) -> Arc<Summary> {
    match batches {
        [only] if span.covers(only.span) && !only.source.is_feed() => only.summary.clone(),
        _ => Arc::new(Summary {
            kept: traffic.report_count(),
            vessels: traffic.vessels.len(),
            voyages: traffic.voyages.len(),
            start: traffic.span().map(|span| span.start),
            end: traffic.span().map(|span| span.end),
            files: batches.iter().flat_map(|batch| batch.summary.files.clone()).collect(),
            ..Summary::default()
        }),
    }
}
