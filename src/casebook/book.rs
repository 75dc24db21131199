//! Every case and zone, and the watch list, with undo.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ship_cases::ShipCases;
use super::{Case, Stretch, Verdict, WatchList, Zone};
use crate::ais::Traffic;
use crate::detect::{Detector, Finding, FindingId, Kind};
use crate::error::Result;
use crate::revision::Revision;
use crate::store::Blob;

/// Everything that the analyst can do to the casebook.
#[derive(Debug, Clone)]
pub enum CaseEdit {
    /// Gives a verdict, or takes it back.
    Judge(Box<Finding>, Option<Verdict>),
    /// Successive changes to one note, as in typing, are one undo step.
    Note(Box<Finding>, String),
    /// Flags a stretch that Wakeline missed. It is then listed as a finding of [`Kind::Manual`].
    Flag(Stretch),
    Unflag(Stretch),
    /// Takes cases from elsewhere, in place of any of the same findings, as one undo step.
    Take(Vec<Case>),
    AddZones(Vec<Zone>),
    /// Replaces the zone at an index, or removes it.
    SetZone(usize, Option<Zone>),
    SetWatchList(WatchList),
    Undo,
    Redo,
}

/// By MMSI.
type Cases = BTreeMap<u64, ShipCases>;

/// New values for a part of the book. Swapping them in leaves the old ones, which are the inverse change.
#[derive(Debug, Clone)]
enum Change {
    Cases(Cases),
    Zones(Arc<[Arc<Zone>]>),
    WatchList(Arc<WatchList>),
}

#[derive(Debug, Clone)]
struct Step {
    label: &'static str,
    change: Change,
    about: Option<Stretch>,
}

/// Cheap to clone. What can be undone is neither saved nor compared.
#[derive(Debug, Clone, Default)]
pub struct Casebook {
    cases: Arc<Cases>,
    zones: Arc<[Arc<Zone>]>,
    watch_list: Arc<WatchList>,
    revision: Revision,
    zones_revision: Revision,
    listing_revision: Revision,
    verdicts_revision: Revision,
    done: Vec<Arc<Step>>,
    undone: Vec<Arc<Step>>,
}

impl PartialEq for Casebook {
    fn eq(&self, other: &Self) -> bool {
        self.revision == other.revision
            || (&self.cases, &self.zones, &self.watch_list) == (&other.cases, &other.zones, &other.watch_list)
    }
}

fn verdicts(cases: &[Arc<Case>]) -> BTreeMap<FindingId, Verdict> {
    cases.iter().filter_map(|case| Some((case.finding.id, case.verdict?))).collect()
}

fn by_mmsi(cases: impl IntoIterator<Item = Case>) -> BTreeMap<u64, Vec<Arc<Case>>> {
    let mut by_mmsi = BTreeMap::<u64, Vec<Arc<Case>>>::new();
    for case in cases {
        by_mmsi.entry(case.finding.mmsi).or_default().push(Arc::new(case));
    }
    by_mmsi
}

const NOTE: &str = "Write a note";

impl Casebook {
    pub fn new(
        cases: impl IntoIterator<Item = Case>,
        zones: impl IntoIterator<Item = Zone>,
        watch_list: WatchList,
    ) -> Self {
        let by_mmsi = by_mmsi(cases).into_iter().map(|(mmsi, cases)| (mmsi, ShipCases::new(cases))).collect();
        let (zones, revision) = (zones.into_iter().map(Arc::new).collect(), Revision::next());
        Self {
            cases: Arc::new(by_mmsi),
            zones,
            watch_list: Arc::new(watch_list),
            revision,
            zones_revision: revision,
            listing_revision: revision,
            verdicts_revision: revision,
            ..Self::default()
        }
    }

    /// The same, less the tracks that can no longer be read.
    pub fn without_tracks(&self, is_lost: impl Fn(&Blob) -> bool) -> Self {
        let cases =
            self.all().map(|case| Case { tracks: case.tracks.clone().filter(|it| !is_lost(it)), ..Case::clone(case) });
        Self::new(cases, self.zones.iter().map(|zone| Zone::clone(zone)), self.watch_list().clone())
    }

    /// Moves with every change but a verdict or a note on one finding, under which a list should hold still.
    pub fn listing_revision(&self) -> Revision {
        self.listing_revision
    }

    /// Moves whenever a verdict does.
    pub fn verdicts_revision(&self) -> Revision {
        self.verdicts_revision
    }

    /// Moves whenever a zone that raises findings does.
    pub fn zones_revision(&self) -> Revision {
        self.zones_revision
    }

    pub fn watch_list(&self) -> &WatchList {
        &self.watch_list
    }

    /// With the empty ones.
    pub fn all(&self) -> impl Iterator<Item = &Arc<Case>> {
        self.cases.values().flat_map(ShipCases::all)
    }

    /// The findings that have a verdict or a note, and the flags.
    pub fn cases(&self) -> impl Iterator<Item = &Arc<Case>> {
        self.all().filter(|case| !case.is_empty())
    }

    pub fn cases_under(&self, mmsi: u64) -> &[Arc<Case>] {
        self.cases.get(&mmsi).map_or(&[], ShipCases::all)
    }

    /// The ship's cases that overlap a stretch, or are so near it that they may be the same event.
    pub fn cases_near(&self, stretch: Stretch) -> impl Iterator<Item = &Arc<Case>> {
        let during =
            self.cases.get(&stretch.ship.mmsi).map(|cases| cases.during(stretch.span().widened(Stretch::SLACK)));
        during.into_iter().flatten().filter(move |case| case.finding.ship == stretch.ship.ship)
    }

    /// The finding's own case, or else that of the same ship which best overlaps it in time.
    pub fn case(&self, finding: &Finding) -> Option<&Arc<Case>> {
        let speaks = |case: &&Arc<Case>| {
            finding.kind == Kind::Manual || !case.is_flag() || case.verdict.is_some() || !case.note.is_empty()
        };
        let alike = self.cases_near(Stretch::of(finding)).filter(speaks).filter_map(|case| {
            // A finding that was judged while it was open may have grown beyond all likeness since.
            let is_grown = (case.finding.id, case.finding.ship) == (finding.id, finding.ship)
                && case.finding.span().overlaps(finding.span());
            let likeness = case.stretch().likeness(Stretch::of(finding)).or(is_grown.then_some(0.0))?;
            Some(((case.finding.id == finding.id, likeness, case.finding.kind == finding.kind), case))
        });
        alike.max_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal)).map(|(_, case)| case)
    }

    pub fn verdict(&self, finding: &Finding) -> Option<Verdict> {
        self.case(finding)?.verdict
    }

    pub fn note(&self, finding: &Finding) -> &str {
        self.case(finding).map_or("", |case| &case.note)
    }

    pub fn flags(&self) -> Vec<Stretch> {
        self.all().filter(|case| case.is_flag()).map(|case| case.stretch()).collect()
    }

    pub fn zones(&self) -> &[Arc<Zone>] {
        &self.zones
    }

    /// What Undo would take back, for a menu, and the stretch that it concerns.
    pub fn next_undo(&self) -> Option<(&'static str, Option<Stretch>)> {
        self.done.last().map(|step| (step.label, step.about))
    }

    pub fn next_redo(&self) -> Option<(&'static str, Option<Stretch>)> {
        self.undone.last().map(|step| (step.label, step.about))
    }

    /// A new case copies its tracks from `traffic`. `now` is the time of a verdict, in Unix seconds.
    pub fn apply(&mut self, edit: CaseEdit, traffic: &Traffic, now: f64) -> Result<()> {
        match edit {
            CaseEdit::Judge(finding, verdict) if self.verdict(&finding) != verdict => {
                let label = match verdict {
                    Some(Verdict::Confirmed) => "Confirm",
                    Some(Verdict::Dismissed) => "Dismiss",
                    None => "Clear a verdict",
                };
                let case = Case { verdict, judged: verdict.map(|_| now), ..self.opened(&finding, traffic)? };
                self.file(label, vec![case], Some(Stretch::of(&finding)));
            }
            CaseEdit::Note(finding, note) if self.note(&finding) != note => {
                let about = Some(Stretch::of(&finding));
                let is_typing = self.undone.is_empty() && self.next_undo() == Some((NOTE, about));
                self.file(NOTE, vec![Case { note, ..self.opened(&finding, traffic)? }], about);
                self.done.pop_if(|_| is_typing);
            }
            CaseEdit::Judge(..) | CaseEdit::Note(..) => {}
            CaseEdit::Flag(Stretch { ship, start, end }) => {
                let stretch = Stretch { ship, start: start.min(end), end: start.max(end) };
                if let Some(flag) =
                    stretch.flagged(traffic, Detector::default()).filter(|_| !self.flags().contains(&stretch))
                {
                    self.file("Flag a stretch", vec![Case::new(&flag, traffic)?], Some(stretch));
                }
            }
            CaseEdit::Unflag(stretch) => {
                let mut others = self.cases_under(stretch.ship.mmsi).to_vec();
                if others.extract_if(.., |case| case.is_flag() && case.stretch() == stretch).count() > 0 {
                    self.record(
                        "Remove a flag",
                        Change::Cases([(stretch.ship.mmsi, ShipCases::new(others))].into()),
                        Some(stretch),
                    );
                }
            }
            CaseEdit::Take(cases) if cases.is_empty() => {}
            CaseEdit::Take(cases) => self.file("Import verdicts", cases, None),
            CaseEdit::AddZones(zones) if zones.is_empty() => {}
            CaseEdit::AddZones(zones) => {
                let all = self.zones.iter().cloned().chain(zones.into_iter().map(Arc::new)).collect();
                self.record("Add a zone", Change::Zones(all), None);
            }
            CaseEdit::SetZone(index, zone) => {
                if self.zones.get(index).is_some_and(|old| Some(&**old) != zone.as_ref()) {
                    let label = if zone.is_some() { "Change a zone" } else { "Remove a zone" };
                    let mut all = self.zones.to_vec();
                    all.splice(index..=index, zone.map(Arc::new));
                    self.record(label, Change::Zones(all.into()), None);
                }
            }
            CaseEdit::SetWatchList(list) if list == *self.watch_list => {}
            CaseEdit::SetWatchList(list) => {
                self.record("Change the watch list", Change::WatchList(Arc::new(list)), None)
            }
            CaseEdit::Undo => {
                let inverse = self.done.pop().map(|step| self.swap(Arc::unwrap_or_clone(step)));
                self.undone.extend(inverse);
            }
            CaseEdit::Redo => {
                let inverse = self.undone.pop().map(|step| self.swap(Arc::unwrap_or_clone(step)));
                self.done.extend(inverse);
            }
        }
        Ok(())
    }

    /// The finding's case, ready to be changed. A new one starts with what was said of a like finding.
    pub fn opened(&self, finding: &Finding, traffic: &Traffic) -> Result<Case> {
        match self.case(finding) {
            Some(own)
                if own.finding.id == finding.id && own.stretch() == Stretch::of(finding) && own.tracks.is_some() =>
            {
                Ok(Case::clone(own))
            }
            Some(old) => {
                let new = Case::new(finding, traffic)?;
                let tracks = new.tracks.or_else(|| old.tracks.clone());
                Ok(Case { finding: new.finding, tracks, ..Case::clone(old) })
            }
            None => Case::new(finding, traffic),
        }
    }

    fn file(&mut self, label: &'static str, cases: Vec<Case>, about: Option<Stretch>) {
        let mut changed = Cases::new();
        for (mmsi, new) in by_mmsi(cases) {
            let latest: BTreeMap<FindingId, &Arc<Case>> = new.iter().map(|case| (case.finding.id, case)).collect();
            // The case of a like finding stays, since that finding may be listed beside this one.
            let kept = self.cases_under(mmsi).iter().filter(|old| !latest.contains_key(&old.finding.id));
            let mut all: Vec<Arc<Case>> = kept.cloned().collect();
            for case in new.iter().filter(|case| Arc::ptr_eq(case, latest[&case.finding.id])) {
                if !case.is_empty() || all.iter().any(|other| other.stretch().likeness(case.stretch()).is_some()) {
                    all.push(case.clone());
                }
            }
            changed.insert(mmsi, ShipCases::new(all));
        }
        self.record(label, Change::Cases(changed), about);
    }

    fn record(&mut self, label: &'static str, change: Change, about: Option<Stretch>) {
        let inverse = self.swap(Step { label, change, about });
        self.done.push(inverse);
        self.undone.clear();
    }

    fn swap(&mut self, mut step: Step) -> Arc<Step> {
        let flags = self.flags();
        match &mut step.change {
            Change::Zones(zones) => {
                std::mem::swap(zones, &mut self.zones);
                if zones.iter().chain(&*self.zones).any(|zone| zone.raises_findings()) {
                    self.zones_revision = Revision::next();
                }
            }
            Change::WatchList(list) => std::mem::swap(list, &mut self.watch_list),
            Change::Cases(changed) => {
                let cases = Arc::make_mut(&mut self.cases);
                for (mmsi, all) in changed {
                    let new = std::mem::replace(all, cases.remove(mmsi).unwrap_or_default());
                    if verdicts(new.all()) != verdicts(all.all()) {
                        self.verdicts_revision = Revision::next();
                    }
                    cases.extend((!new.all().is_empty()).then_some((*mmsi, new)));
                }
            }
        }
        self.revision = Revision::next();
        if step.about.is_none() || flags.len() != self.flags().len() {
            self.listing_revision = self.revision;
        }
        Arc::new(step)
    }
}
