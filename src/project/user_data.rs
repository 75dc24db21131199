//! All that the user has put into a project, as one value, and the merging of two copies of it.
//!
//! A save over a changed file, recovery after a crash and `learn --force` all go through [`UserData::merge`]. It names
//! every field, so a new kind of data cannot be added without saying how it is carried.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::state::LanesOrigin;
use super::{Project, Settings};
use crate::casebook::{Case, Casebook, WatchList, Zone};
use crate::detect::FindingId;
use crate::lanes::{Lanes, keep_edits};
use crate::logbook::{Corrected, Corrections};
use crate::places::{Place, PlaceEdits};
use crate::store::{Batch, Store};

#[derive(Clone, Default)]
pub(super) struct UserData {
    pub settings: Settings,
    pub store: Store,
    pub lanes: Lanes,
    pub lanes_origin: Option<LanesOrigin>,
    pub casebook: Casebook,
    pub corrections: Corrections,
}

/// What the other copy said where both had changed one thing, such as `the note on 20240321-K7QM2X9D ("Towing")`.
pub(super) type Conflicts = Vec<String>;

impl Project {
    pub(super) fn user_data(&self) -> UserData {
        // With no `..`, a new field of the project has to be put on one side or the other.
        let Self {
            settings,
            store,
            lanes,
            lanes_origin,
            casebook,
            corrections,
            seen: _,
            records: _,
            models: _,
            findings: _,
            period: _,
            looked: _,
            view: _,
            live: _,
            opened: _,
            baseline: _,
            path: _,
        } = self.clone();
        UserData { settings, store, lanes, lanes_origin, casebook, corrections }
    }

    pub(super) fn set_user_data(&mut self, data: UserData) {
        let UserData { settings, store, lanes, lanes_origin, casebook, corrections } = data;
        (self.settings, self.store, self.casebook) = (settings, store, casebook);
        (self.lanes, self.lanes_origin, self.corrections) = (lanes, lanes_origin, corrections);
    }
}

impl UserData {
    /// Both copies' changes since `base`, from which both came. Where they conflict, ours stands.
    ///
    /// With an empty base nothing counts as removed, so all that either has is kept.
    pub fn merge(base: &Self, ours: &Self, theirs: &Self) -> (Self, Conflicts) {
        let mut conflicts = Conflicts::new();
        let copies = [base, ours, theirs];
        let (lanes, lanes_origin) = merge_lanes(copies, &mut conflicts);
        let merged = Self {
            settings: merge_settings(copies.map(|copy| &copy.settings), &mut conflicts),
            store: merge_stores(copies.map(|copy| &copy.store)),
            lanes,
            lanes_origin,
            casebook: merge_casebooks(copies.map(|copy| &copy.casebook), &mut conflicts),
            corrections: merge_corrections(copies.map(|copy| &copy.corrections), &mut conflicts),
        };
        (merged, conflicts)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Choice {
    Ours,
    Theirs,
    Conflict,
}

/// Which copy's state of one item holds. `None` is an item that is absent. A change outweighs a removal.
fn choose<T: PartialEq>([base, ours, theirs]: &[Option<T>; 3]) -> Choice {
    if ours == theirs || theirs == base {
        Choice::Ours
    } else if ours == base || ours.is_none() {
        Choice::Theirs
    } else if theirs.is_none() {
        Choice::Ours
    } else {
        Choice::Conflict
    }
}

/// The state that holds. `describe` names the other copy's, if that loses a conflict.
fn merge_item<T: PartialEq>(
    states: [Option<T>; 3],
    conflicts: &mut Conflicts,
    describe: impl FnOnce(&T) -> String,
) -> Option<T> {
    let choice = choose(&states);
    let [_, ours, theirs] = states;
    match choice {
        Choice::Ours => ours,
        Choice::Theirs => theirs,
        Choice::Conflict => {
            conflicts.extend(theirs.as_ref().map(describe));
            ours
        }
    }
}

/// Whether an item that cannot be changed is there: either copy has added it, or neither has removed it.
fn is_kept([in_base, in_ours, in_theirs]: [bool; 3]) -> bool {
    if in_base { in_ours && in_theirs } else { in_ours || in_theirs }
}

fn merge_settings(copies: [&Settings; 3], conflicts: &mut Conflicts) -> Settings {
    fn group<T: PartialEq + Clone>(name: &str, states: [&T; 3], conflicts: &mut Conflicts) -> T {
        merge_item(states.map(Some), conflicts, |_| format!("the {name}")).unwrap_or(states[1]).clone()
    }
    Settings {
        read: group("settings for reading", copies.map(|copy| &copy.read), conflicts),
        lanes: group("lane settings", copies.map(|copy| &copy.lanes), conflicts),
        learn: group("training settings", copies.map(|copy| &copy.learn), conflicts),
        thresholds: group("thresholds", copies.map(|copy| &copy.thresholds), conflicts),
        detector: group("choice of detector", copies.map(|copy| &copy.detector), conflicts),
        watch: group("days that a feed is kept", copies.map(|copy| &copy.watch), conflicts),
    }
}

/// A batch is known by its traffic. One of theirs gets a new number if one of ours has its own.
fn merge_stores(copies @ [base, ours, theirs]: [&Store; 3]) -> Store {
    if ours == base {
        return theirs.clone();
    }
    let by_traffic = copies.map(|store| BTreeMap::from_iter(store.batches().iter().map(|b| (b.fingerprint, b))));
    let mut last_number = ours.last_number().max(theirs.last_number());
    let mut batches = BTreeMap::<u32, Batch>::new();
    let only_theirs = theirs.batches().iter().filter(|batch| !by_traffic[1].contains_key(&batch.fingerprint));
    for batch in ours.batches().iter().chain(only_theirs) {
        let states = by_traffic.each_ref().map(|batches| batches.get(&batch.fingerprint));
        if !is_kept(states.map(|state| state.is_some())) {
            continue;
        }
        let in_history = is_kept(states.map(|state| state.is_some_and(|batch| batch.in_history)));
        let mut number = batch.number;
        if batches.contains_key(&number) {
            last_number += 1;
            number = last_number;
        }
        batches.insert(number, Batch { number, in_history, ..batch.clone() });
    }
    let batches: Vec<Batch> = batches.into_values().collect();
    if batches == ours.batches() { ours.clone() } else { Store::new(batches, last_number) }
}

/// Edits are carried onto lanes that have none. Two sets of edits could undo each other, so they conflict.
fn merge_lanes(copies @ [_, ours, theirs]: [&UserData; 3], conflicts: &mut Conflicts) -> (Lanes, Option<LanesOrigin>) {
    let graphs = copies.map(|copy| copy.lanes.graph());
    let mut lanes = ours.lanes.clone();
    match (choose(&graphs), graphs) {
        (Choice::Theirs, _) => return (theirs.lanes.clone(), theirs.lanes_origin.clone()),
        (Choice::Conflict, [_, Some(our_graph), Some(their_graph)]) if their_graph.has_edits() => {
            let carried = (!our_graph.has_edits()).then(|| keep_edits((**our_graph).clone(), their_graph));
            match carried {
                Some(Ok(graph)) => lanes.import(graph.into()),
                _ => conflicts.push("the edits to the lanes".into()),
            }
        }
        _ => {}
    }
    (lanes, ours.lanes_origin.clone())
}

fn merge_casebooks(copies @ [base, ours, theirs]: [&Casebook; 3], conflicts: &mut Conflicts) -> Casebook {
    // What can be undone is kept wherever one copy will do as it is.
    if theirs == base || theirs == ours {
        return ours.clone();
    }
    if ours == base {
        return theirs.clone();
    }
    let cases = merge_cases(copies, conflicts);
    Casebook::new(cases, merge_zones(copies), merge_watch_lists(copies, conflicts))
}

/// The verdict and the note of a case are merged apart, so that one analyst may judge what another has noted.
fn merge_cases(copies @ [_, ours, theirs]: [&Casebook; 3], conflicts: &mut Conflicts) -> Vec<Case> {
    let by_id: [BTreeMap<FindingId, &Arc<Case>>; 3] =
        copies.map(|casebook| casebook.all().map(|case| (case.finding.id, case)).collect());
    let only_theirs = theirs.all().filter(|case| !by_id[1].contains_key(&case.finding.id));
    let mut cases = Vec::new();
    for case in ours.all().chain(only_theirs) {
        let id = case.finding.id;
        let states = by_id.each_ref().map(|cases| cases.get(&id));
        let verdicts = states.map(|state| state.and_then(|case| case.verdict));
        let verdict = merge_item(verdicts, conflicts, |verdict| format!("the verdict on {id} ({verdict})"));
        let notes = states.map(|state| state.map(|case| case.note.as_str()).filter(|note| !note.is_empty()));
        let note = merge_item(notes, conflicts, |note| format!("the note on {id} (\"{}\")", note.escape_debug()));
        if verdict.is_some() || note.is_some() || is_kept(states.map(|state| state.is_some())) {
            let judge = states[1..].iter().flatten().find(|case| case.verdict == verdict);
            let (note, judged) = (note.unwrap_or_default().to_owned(), judge.and_then(|case| case.judged));
            cases.push(Case { verdict, note, judged, ..Case::clone(case) });
        }
    }
    cases
}

/// A zone has no name to know it by, so a changed one is one removed and one added. Two changes to it give two zones.
fn merge_zones(copies @ [_, ours, theirs]: [&Casebook; 3]) -> Vec<Zone> {
    let by_name = copies.map(|casebook| {
        let mut by_name = BTreeMap::<&str, Vec<&Arc<Zone>>>::new();
        for zone in casebook.zones() {
            by_name.entry(&zone.name).or_default().push(zone);
        }
        by_name
    });
    let presence = |zone: &Arc<Zone>| {
        by_name.each_ref().map(|zones| zones.get(zone.name.as_str()).is_some_and(|named| named.contains(&zone)))
    };
    let only_theirs = theirs.zones().iter().filter(|zone| !presence(zone)[1]);
    let kept = ours.zones().iter().chain(only_theirs).filter(|zone| is_kept(presence(zone)));
    kept.map(|zone| Zone::clone(zone)).collect()
}

fn merge_watch_lists(copies: [&Casebook; 3], conflicts: &mut Conflicts) -> WatchList {
    let lists = copies.map(|casebook| &casebook.watch_list().0);
    let mut merged = WatchList::default();
    for &number in lists[1].keys().chain(lists[2].keys()).collect::<BTreeSet<_>>() {
        let states = lists.map(|list| list.get(&number));
        let notes = states.map(|state| state.filter(|note| !note.is_empty()));
        let note = merge_item(notes, conflicts, |note| format!("the note on {number} (\"{}\")", note.escape_debug()));
        if note.is_some() || is_kept(states.map(|state| state.is_some())) {
            merged.0.insert(number, note.cloned().unwrap_or_default());
        }
    }
    merged
}

/// As with zones, a changed place is one removed and one added.
fn merge_corrections(copies @ [base, ours, theirs]: [&Corrections; 3], conflicts: &mut Conflicts) -> Corrections {
    if theirs == base || theirs == ours {
        return ours.clone();
    }
    let copies = copies.map(Corrections::present);
    let merge_places = |lists: [&Vec<Place>; 3]| {
        let all = lists[1].iter().chain(lists[2].iter().filter(|place| !lists[1].contains(place)));
        all.filter(|place| is_kept(lists.map(|list| list.contains(place)))).cloned().collect()
    };
    let places = PlaceEdits {
        added: merge_places(copies.map(|copy| &copy.places.added)),
        removed: merge_places(copies.map(|copy| &copy.places.removed)),
    };
    let mut roles = BTreeMap::new();
    for &ship in copies[1].roles.keys().chain(copies[2].roles.keys()).collect::<BTreeSet<_>>() {
        let states = copies.map(|copy| copy.roles.get(&ship).copied());
        let role = merge_item(states, conflicts, |role| format!("the role of MMSI {} ({role})", ship.mmsi));
        roles.extend(role.map(|role| (ship, role)));
    }
    Corrections::new(Corrected { places, roles })
}
