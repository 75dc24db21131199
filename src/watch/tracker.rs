//! Follows findings from one scoring to the next, so that each opens, grows and ends under one id.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::fleet::MEMORY_S;
use crate::ais::Traffic;
use crate::detect::{Detector, Finding, FindingId, Kind, Window};
use crate::export::Entry;
use crate::project::{Listed, Live, Project, Shown};

/// Findings of one vessel within so many seconds of each other are one event, as when signals are merged.
const SAME_EVENT_S: f64 = 600.0;
/// A finding ends once its vessel has been heard for so many seconds after it, or after so many in any case.
const SETTLED_S: f64 = 0.75 * Window::LIVE_OVERLAP;
const ABANDONED_S: f64 = 3.0 * 3600.0;
/// It is withdrawn once the scorings of so many seconds have not listed it.
const WITHDRAWN_S: f64 = 600.0;
/// Nothing opens that ended more seconds than this before its vessel was last heard. Nearer the start of the time that
/// is scored, an event rises only because what explained it has dropped out.
const OLDEST_S: f64 = 0.5 * Window::LIVE_OVERLAP;
/// A finding opens once it is so many times rarer than the alarm rate asks, and stays while it passes that. A watch
/// tries each event again and again, and without hindsight, so at the rate itself it would raise far more than asked.
const OPENING_MARGIN: f64 = 1.75;
/// It has grown if it is longer by so many seconds or by this share, or its score is higher by so much.
const GROWN_S: f64 = 300.0;
const GROWN_SHARE: f64 = 0.1;
const GROWN_SCORE: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Status {
    Opened,
    /// Or has changed its kind, or has come back after it ended or was withdrawn.
    Grown,
    Ended,
    /// What followed has shown it to be innocent.
    Withdrawn,
}

/// News of a finding.
#[derive(Debug, Clone)]
pub struct Update {
    pub status: Status,
    pub finding: Finding,
    pub entry: Entry,
    /// Its place among those that are open.
    pub rank: usize,
    /// The time of the latest report heard by then.
    pub raised: f64,
}

struct Tracked {
    finding: Finding,
    entry: Entry,
    status: Status,
    /// Its kind, end and score when there was last news of it.
    last_reported: (Kind, f64, f64),
    /// When a scoring first failed to list it.
    missed_since: Option<f64>,
    /// It has outlasted the time that is scored, so a scoring that lacks it says nothing of its earlier part.
    is_partial: bool,
    /// The project has yet to take it in as it now stands.
    is_unsaved: bool,
}

impl Tracked {
    fn new(status: Status, finding: Finding, entry: Entry) -> Self {
        let last_reported = (finding.kind, finding.end, finding.score());
        Self { finding, entry, status, last_reported, missed_since: None, is_partial: false, is_unsaved: true }
    }

    fn is_open(&self) -> bool {
        matches!(self.status, Status::Opened | Status::Grown)
    }

    /// Whether it is from later on than the feed has come, as when a log is read again. Nothing can be said of it yet.
    fn is_ahead(&self, now: f64) -> bool {
        self.finding.end > now + SAME_EVENT_S
    }

    fn is_same_event(&self, new: &Finding) -> bool {
        let old = &self.finding;
        let is_same_vessel =
            old.ship_id() == new.ship_id() || old.mmsi != new.mmsi && old.names(new.mmsi) && new.names(old.mmsi);
        is_same_vessel && old.span().widened(SAME_EVENT_S).overlaps(new.span())
    }

    /// Takes the finding as it is now scored, and says whether that is news.
    fn follow(&mut self, listed: Listed, traffic: &Traffic, project: &Project, now: f64) -> bool {
        let (old, new) = (&self.finding, listed.finding);
        let (kind, end, score) = self.last_reported;
        let is_longer = new.end >= end + GROWN_S.max(GROWN_SHARE * old.span().seconds());
        if self.status == Status::Ended && !is_longer {
            return false;
        }
        // Only its latest part has been scored afresh, so the earlier part keeps its start and its rank.
        let is_partial = old.start < now - Window::LIVE_OVERLAP && old.start < new.start - SAME_EVENT_S;
        let leading = if is_partial && old.rate < new.rate {
            Finding { voyage: new.voyage, end: new.end.max(old.end), ..old.clone() }
        } else {
            new.clone()
        };
        self.finding = Finding { id: old.id, start: if is_partial { old.start } else { new.start }, ..leading };
        self.entry = Entry::of(Listed { finding: &self.finding, ..listed }, [traffic; 2], project);
        (self.missed_since, self.is_partial, self.is_unsaved) = (None, is_partial, true);
        !self.is_open() || is_longer || self.finding.kind != kind || self.finding.score() >= score + GROWN_SCORE
    }

    /// What becomes of an open finding, given when its vessel was last heard.
    fn outcome(&self, last_heard: f64, now: f64) -> Option<Status> {
        let is_settled = last_heard >= self.finding.end + SETTLED_S || now >= self.finding.end + ABANDONED_S;
        match self.missed_since.filter(|_| !self.is_partial) {
            // It has only passed out of the time that is scored.
            Some(since)
                if since >= self.finding.end + Window::LIVE_OVERLAP && last_heard > self.finding.end + SETTLED_S =>
            {
                Some(Status::Ended)
            }
            Some(since) if is_settled || now - since >= WITHDRAWN_S => Some(Status::Withdrawn),
            _ => is_settled.then_some(Status::Ended),
        }
    }
}

fn is_enough_to_open(listed: Listed, project: &Project) -> bool {
    let mut doubted = listed.finding.clone();
    doubted.set_rate(OPENING_MARGIN * doubted.rate);
    let is_asked_for = doubted.kind.is_by_rule() || listed.zone.or(listed.watch_list).is_some();
    is_asked_for || project.settings.thresholds.passes(Detector::Combined, &doubted)
}

#[derive(Default)]
pub struct Tracker(Vec<Tracked>);

impl Tracker {
    /// Takes back a finding from before a restart, in place of any with its id.
    pub fn restore(&mut self, status: Status, finding: Finding) {
        self.0.retain(|tracked| tracked.finding.id != finding.id);
        let entry = Entry::bare(&finding);
        self.0.push(Tracked::new(status, finding, entry));
    }

    /// Adds findings that the project holds, so that they are not raised again. It has traffic up to `heard_until`.
    pub fn remember(&mut self, stored: impl IntoIterator<Item = Finding>, heard_until: f64) {
        let known: FxHashSet<FindingId> = self.0.iter().map(|tracked| tracked.finding.id).collect();
        for finding in stored.into_iter().filter(|finding| !known.contains(&finding.id)) {
            let (status, entry) = (
                if heard_until < finding.end + SETTLED_S { Status::Opened } else { Status::Ended },
                Entry::bare(&finding),
            );
            self.0.push(Tracked { is_unsaved: false, ..Tracked::new(status, finding, entry) });
        }
    }

    /// The MMSIs in its findings: the open ones, or all.
    pub fn vessels(&self, open_only: bool) -> FxHashSet<u64> {
        let chosen = self.0.iter().filter(|tracked| tracked.is_open() || !open_only).map(|tracked| &tracked.finding);
        chosen.flat_map(|finding| finding.others.iter().copied().chain([finding.mmsi])).collect()
    }

    /// Takes in a scoring of traffic that has every vessel of an open finding.
    pub fn update(&mut self, shown: &Shown, traffic: &Traffic, project: &Project, now: f64) -> Vec<Update> {
        self.0.retain(|tracked| tracked.is_open() || tracked.is_unsaved || now - tracked.finding.end <= MEMORY_S);
        let mut by_mmsi = FxHashMap::<u64, Vec<usize>>::default();
        for (index, Tracked { finding, .. }) in self.0.iter().enumerate() {
            [finding.mmsi]
                .into_iter()
                .chain(finding.partner())
                .for_each(|mmsi| by_mmsi.entry(mmsi).or_default().push(index));
        }
        let last_heard =
            |mmsi: u64| traffic.voyages[traffic.voyages_under(mmsi)].iter().map(|it| it.end()).reduce(f64::max);
        let (mut followed, mut news) = (vec![false; self.0.len()], Vec::new());
        for listed in shown.iter() {
            let new = listed.finding;
            let mut same: Vec<usize> = by_mmsi
                .get(&new.mmsi)
                .into_iter()
                .flatten()
                .copied()
                .filter(|&it| self.0[it].is_same_event(new))
                .collect();
            same.sort_by_key(|&it| (followed[it], self.0[it].finding.kind != new.kind, !self.0[it].is_open()));
            // A rule's finding stands beside the models', unless it has taken that one in.
            let is_beside =
                |&it: &usize| followed[it] && (new.kind.is_by_rule() || self.0[it].finding.kind.is_by_rule());
            match same.first().filter(|it| !is_beside(it)) {
                Some(&index) if followed[index] || self.0[index].is_ahead(now) => {}
                Some(&index) => {
                    followed[index] = true;
                    news.extend(self.0[index].follow(listed, traffic, project, now).then_some((index, Status::Grown)));
                }
                None if last_heard(new.mmsi).is_some_and(|last| last - new.end <= OLDEST_S)
                    && now - new.end < ABANDONED_S
                    && is_enough_to_open(listed, project) =>
                {
                    news.push((self.0.len(), Status::Opened));
                    self.0.push(Tracked::new(Status::Opened, new.clone(), Entry::of(listed, [traffic; 2], project)));
                }
                None => {}
            }
        }
        let known = self.0.iter_mut().enumerate().take(followed.len());
        for (index, tracked) in known.filter(|(_, tracked)| tracked.is_open() && !tracked.is_ahead(now)) {
            let last = last_heard(tracked.finding.mmsi).unwrap_or(f64::NEG_INFINITY);
            // Where nothing more has been heard of the vessel for hours, nothing has shown it innocent either.
            if !followed[index] && now - last < ABANDONED_S {
                tracked.missed_since.get_or_insert(now);
            }
            news.extend(tracked.outcome(last, now).map(|status| (index, status)));
        }
        self.tell(news, now)
    }

    /// Ends what is open, as the feed does.
    pub fn end_all(&mut self, now: f64) -> Vec<Update> {
        let status = |tracked: &Tracked| {
            if tracked.missed_since.is_some() && !tracked.is_partial { Status::Withdrawn } else { Status::Ended }
        };
        let open = self.0.iter().enumerate().filter(|(_, tracked)| tracked.is_open());
        self.tell(open.map(|(index, tracked)| (index, status(tracked))).collect(), now)
    }

    fn tell(&mut self, news: Vec<(usize, Status)>, now: f64) -> Vec<Update> {
        let mut rates: Vec<f64> = self.0.iter().filter(|it| it.is_open()).map(|it| it.finding.rate).collect();
        rates.sort_by(f64::total_cmp);
        let update = |(index, status): (usize, Status)| {
            let tracked = &mut self.0[index];
            (tracked.status, tracked.is_unsaved) = (status, true);
            tracked.last_reported = (tracked.finding.kind, tracked.finding.end, tracked.finding.score());
            let rank = 1 + rates.partition_point(|&rate| rate < tracked.finding.rate);
            Update { status, finding: tracked.finding.clone(), entry: tracked.entry.clone(), rank, raised: now }
        };
        news.into_iter().map(update).collect()
    }

    /// What has changed since this was last called: the findings that stand, and the ids of those withdrawn.
    pub fn take_unsaved(&mut self) -> (Vec<Finding>, Vec<FindingId>) {
        let (mut standing, mut withdrawn) = (Vec::new(), Vec::new());
        for tracked in self.0.iter_mut().filter(|tracked| tracked.is_unsaved) {
            tracked.is_unsaved = false;
            match tracked.status {
                Status::Withdrawn => withdrawn.push(tracked.finding.id),
                _ => standing.push(tracked.finding.clone().unmoved()),
            }
        }
        (standing, withdrawn)
    }

    /// Its findings in some traffic, for the window.
    pub fn live(&self, traffic: Traffic, notices: Vec<String>, is_replay: bool) -> Live {
        let place = |Tracked { finding, .. }: &Tracked| {
            Some(Finding { voyage: traffic.voyage_during(finding.ship_id(), finding.span())?, ..finding.clone() })
        };
        let ids = |is_chosen: fn(&Tracked) -> bool| {
            self.0.iter().filter(|it| is_chosen(it)).map(|it| it.finding.id).collect()
        };
        let (open, withdrawn) = (ids(Tracked::is_open), ids(|it| it.status == Status::Withdrawn));
        Live {
            findings: self.0.iter().filter_map(place).collect(),
            open,
            withdrawn,
            notices,
            traffic: traffic.into(),
            is_replay,
        }
    }
}
