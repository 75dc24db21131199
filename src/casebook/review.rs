//! What the analyst adds: verdicts, notes, flags and zones, with undo.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Zone;
use crate::detect::{Finding, Kind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Verdict {
    Confirmed,
    Dismissed,
}

/// A stretch of one vessel's track. It holds no index, so it outlives retraining and rereading.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stretch {
    pub mmsi: u64,
    pub start: f64,
    pub end: f64,
}

impl Stretch {
    pub fn of(finding: &Finding) -> Self {
        Self { mmsi: finding.mmsi, start: finding.start, end: finding.end }
    }

    /// How nearly two stretches are the same event, up to 1, or `None` if they are different events.
    pub fn likeness(self, other: Self) -> Option<f64> {
        // Retraining moves a finding's ends by a step or two, which must not part two short ones.
        const SLACK: f64 = 180.0;
        let shared = self.end.min(other.end) - self.start.max(other.start) + SLACK;
        let [one, two] = [self, other].map(|stretch| stretch.end - stretch.start + SLACK);
        // A verdict on a whole voyage says nothing of five minutes in it, nor the reverse.
        let alike = self.mmsi == other.mmsi && shared >= 0.4 * one.min(two) && shared >= 0.15 * one.max(two);
        alike.then(|| shared / (one + two - shared))
    }
}

/// The analyst's word on one event, with enough of the finding to list it if no model raises it again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Judgement {
    #[serde(flatten)]
    pub stretch: Stretch,
    pub verdict: Option<Verdict>,
    pub note: String,
    pub kind: Kind,
    pub reason: String,
    pub rate: f64,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
struct Marks {
    judgements: BTreeMap<u64, Vec<Judgement>>,
    flags: Vec<Stretch>,
    zones: Vec<Arc<Zone>>,
}

/// A new value for one part of the marks. Swapping it in leaves the old value, which is the inverse change.
#[derive(Debug, Clone)]
enum Change {
    Judgements(u64, Vec<Judgement>),
    Flags(Vec<Stretch>),
    Zones(Vec<Arc<Zone>>),
}

#[derive(Debug, Clone)]
struct Edit {
    label: &'static str,
    change: Change,
    about: Option<Stretch>,
}

/// The undo history is neither saved nor compared.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Review {
    marks: Arc<Marks>,
    #[serde(skip)]
    done: Vec<Arc<Edit>>,
    #[serde(skip)]
    undone: Vec<Arc<Edit>>,
}

impl PartialEq for Review {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.marks, &other.marks) || self.marks == other.marks
    }
}

const NOTE: &str = "Write a note";

impl Review {
    /// The judgement of the same vessel that best overlaps this finding in time.
    pub fn judgement(&self, finding: &Finding) -> Option<&Judgement> {
        let stretch = Stretch::of(finding);
        let alike = self.marks.judgements.get(&finding.mmsi)?.iter().filter_map(|judged| {
            let same_kind = f64::from(u8::from(judged.kind == finding.kind));
            Some((judged.stretch.likeness(stretch)? + 1e-9 * same_kind, judged))
        });
        alike.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, judged)| judged)
    }

    pub fn verdict(&self, finding: &Finding) -> Option<Verdict> {
        self.judgement(finding)?.verdict
    }

    pub fn note(&self, finding: &Finding) -> &str {
        self.judgement(finding).map_or("", |judged| &judged.note)
    }

    /// The events whose latest judgement confirms them.
    pub fn confirmed(&self) -> impl Iterator<Item = &Judgement> {
        self.marks.judgements.values().flat_map(|in_order| {
            let stands = |&(i, judged): &(usize, &Judgement)| {
                let mut later = in_order[i + 1..].iter();
                judged.verdict == Some(Verdict::Confirmed)
                    && later.all(|later| later.stretch.likeness(judged.stretch).is_none())
            };
            in_order.iter().enumerate().filter(stands).map(|(_, judged)| judged)
        })
    }

    pub fn flags(&self) -> &[Stretch] {
        &self.marks.flags
    }

    pub fn zones(&self) -> &[Arc<Zone>] {
        &self.marks.zones
    }

    /// Gives a verdict, or takes it back.
    pub fn judge(&mut self, finding: &Finding, verdict: Option<Verdict>) {
        let label = match verdict {
            Some(Verdict::Confirmed) => "Confirm",
            Some(Verdict::Dismissed) => "Dismiss",
            None => "Clear a verdict",
        };
        if self.verdict(finding) != verdict {
            self.amend(label, finding, |judged| judged.verdict = verdict);
        }
    }

    /// Sets the note. Successive changes to one note, as in typing, are one undo step.
    pub fn annotate(&mut self, finding: &Finding, note: &str) {
        if self.note(finding) != note {
            let about = Some(Stretch::of(finding));
            let typing =
                self.undone.is_empty() && self.done.last().is_some_and(|e| e.label == NOTE && e.about == about);
            self.amend(NOTE, finding, |judged| note.clone_into(&mut judged.note));
            if typing {
                self.done.pop();
            }
        }
    }

    fn amend(&mut self, label: &'static str, finding: &Finding, amend: impl FnOnce(&mut Judgement)) {
        let (stretch, old) = (Stretch::of(finding), self.judgement(finding));
        let mut all = self.marks.judgements.get(&finding.mmsi).cloned().unwrap_or_default();
        // One inherited from a like event stays, since that event may be listed beside this one.
        all.retain(|judged| (judged.stretch, judged.kind) != (stretch, finding.kind));
        let mut judged = Judgement {
            stretch,
            verdict: old.and_then(|old| old.verdict),
            note: old.map(|old| old.note.clone()).unwrap_or_default(),
            kind: finding.kind,
            reason: finding.reason.clone(),
            rate: finding.rate.min(f64::MAX),
        };
        amend(&mut judged);
        // An empty judgement is worth keeping only where a neighbour's would otherwise show through.
        let shadows = all.iter().any(|other| other.stretch.likeness(stretch).is_some());
        if judged.verdict.is_some() || !judged.note.is_empty() || shadows {
            all.push(judged);
        }
        self.edit(label, Change::Judgements(finding.mmsi, all), Some(stretch));
    }

    /// Flags a stretch that Wakeline missed. It is then listed as a finding of [`Kind::Manual`].
    pub fn flag(&mut self, stretch: Stretch) {
        let stretch = Stretch { start: stretch.start.min(stretch.end), end: stretch.start.max(stretch.end), ..stretch };
        if !self.flags().contains(&stretch) {
            self.edit("Flag a stretch", Change::Flags([self.flags(), &[stretch]].concat()), Some(stretch));
        }
    }

    pub fn unflag(&mut self, stretch: Stretch) {
        if self.flags().contains(&stretch) {
            let others = self.flags().iter().copied().filter(|&flag| flag != stretch).collect();
            self.edit("Remove a flag", Change::Flags(others), Some(stretch));
        }
    }

    pub fn add_zones(&mut self, zones: impl IntoIterator<Item = Zone>) {
        let all = self.zones().iter().cloned().chain(zones.into_iter().map(Arc::new)).collect();
        self.edit("Add a zone", Change::Zones(all), None);
    }

    /// Replaces the zone at `index`, or removes it.
    pub fn set_zone(&mut self, index: usize, zone: Option<Zone>) {
        if self.zones().get(index).is_some_and(|old| Some(&**old) != zone.as_ref()) {
            let label = if zone.is_some() { "Change a zone" } else { "Remove a zone" };
            let mut all = self.zones().to_vec();
            all.splice(index..=index, zone.map(Arc::new));
            self.edit(label, Change::Zones(all), None);
        }
    }

    /// What [`Review::undo`] would take back, for a menu.
    pub fn undo_label(&self) -> Option<&'static str> {
        self.done.last().map(|edit| edit.label)
    }

    pub fn redo_label(&self) -> Option<&'static str> {
        self.undone.last().map(|edit| edit.label)
    }

    /// Takes back the last change, and returns the stretch that it concerned so that the window can go there.
    pub fn undo(&mut self) -> Option<Stretch> {
        let edit = Arc::unwrap_or_clone(self.done.pop()?);
        let inverse = self.swap(edit);
        self.undone.push_mut(inverse).about
    }

    pub fn redo(&mut self) -> Option<Stretch> {
        let edit = Arc::unwrap_or_clone(self.undone.pop()?);
        let inverse = self.swap(edit);
        self.done.push_mut(inverse).about
    }

    fn edit(&mut self, label: &'static str, change: Change, about: Option<Stretch>) {
        let inverse = self.swap(Edit { label, change, about });
        self.done.push(inverse);
        self.undone.clear();
    }

    fn swap(&mut self, mut edit: Edit) -> Arc<Edit> {
        let marks = Arc::make_mut(&mut self.marks);
        match &mut edit.change {
            Change::Flags(flags) => std::mem::swap(flags, &mut marks.flags),
            Change::Zones(zones) => std::mem::swap(zones, &mut marks.zones),
            Change::Judgements(mmsi, all) => {
                let new = std::mem::replace(all, marks.judgements.remove(mmsi).unwrap_or_default());
                if !new.is_empty() {
                    marks.judgements.insert(*mmsi, new);
                }
            }
        }
        Arc::new(edit)
    }
}
