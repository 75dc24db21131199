//! Random runs of work, crashes and other writers, against a plain model of what the users have put in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::ais::{Report, ShipId, Span, Vessel};
use crate::casebook::tests::{band, finding, one_ship};
use crate::casebook::{ShipNumber, Zone, ZoneRule};
use crate::geo::LonLat;
use crate::lanes::{LaneChange, LaneGraph};
use crate::logbook::{Correction, Role};
use crate::places::{Place, PlaceKind};

/// How many there can be of each kind of item. They are few, so that the same ones are changed again and again.
const OF_A_KIND: u64 = 3;
const DAY: f64 = 86_400.0;

/// One thing that a user can put in or take out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Batch(u64),
    /// A day of a feed, with its outage.
    Recording(u64),
    Verdict(u64),
    Note(u64),
    Zone(u64),
    WatchedShip(u64),
    /// The name of the first node.
    Lanes,
    DaysKept,
    Place(u64),
    Role(u64),
}

/// Each item that is there, with a number that stands for its contents.
type Model = BTreeMap<Item, u32>;
type Change = (Item, Option<u32>);

fn apply(model: &mut Model, (item, value): Change) {
    match value {
        Some(value) => model.insert(item, value),
        None => model.remove(&item),
    };
}

/// Two reports of a ship, on the day of its number.
fn short_voyage(mmsi: u64) -> Traffic {
    let report =
        |minute: f64| Report::new(DAY * mmsi as f64 + 60.0 * minute, LonLat::new(0.003 * minute, 0.0), 10.0, 90.0);
    Traffic::of_ships([(Vessel { mmsi, ..Vessel::default() }, vec![vec![report(0.0), report(1.0)]])])
}

fn finding_of(number: u64) -> Finding {
    finding(1.0 + 2.0 * number as f64, 0.1)
}

/// What `learn` makes of the same first file each time.
fn new_project() -> Project {
    let mut project = Project::of_traffic(Settings::default(), one_ship());
    project.lanes.import(LaneGraph::new([LonLat::new(0.0, 0.0), LonLat::new(1.0, 0.0)], [[0, 1]]).into());
    project
}

/// Makes a change as a user would.
fn make(project: &mut Project, (item, value): Change) {
    let progress = Progress::default();
    project.show(Period::History, &progress).unwrap();
    let batch_of = |mmsi: u64| project.store.batches().iter().find(|batch| batch.span.start == DAY * mmsi as f64);
    let text = value.map(|value| value.to_string());
    let edit = match item {
        Item::Batch(mmsi) | Item::Recording(mmsi) if value.is_none() => match batch_of(mmsi) {
            Some(batch) => Edit::RemoveBatch(batch.number),
            None => return,
        },
        Item::Batch(mmsi) => return project.add(short_voyage(mmsi), false),
        Item::Recording(mmsi) => {
            let mut day = project.store.prepare_recording(short_voyage(mmsi), "a receiver", &progress).unwrap();
            day.iter_mut().for_each(|day| day.batch.feed_outages = vec![Span::new(0.0, 1.0)]);
            let (traffic, now) = (day.into_iter().collect(), DAY * mmsi as f64);
            Edit::Record(Box::new(Recording {
                traffic,
                repacked: None,
                records: Default::default(),
                findings: vec![],
                withdrawn: vec![],
                now,
            }))
        }
        Item::Verdict(number) => {
            let verdict = value.map(|value| if value == 1 { Verdict::Confirmed } else { Verdict::Dismissed });
            Edit::Casebook(CaseEdit::Judge(Box::new(finding_of(number)), verdict))
        }
        Item::Note(number) => Edit::Casebook(CaseEdit::Note(Box::new(finding_of(number)), text.unwrap_or_default())),
        Item::Zone(number) => {
            let name = number.to_string();
            let place = project.casebook.zones().iter().position(|zone| zone.name == name);
            let zone = value.map(|width| Zone { name, width: width.into(), ..band(ZoneRule::Mute, 0.0, 1.0) });
            Edit::Casebook(match place {
                Some(place) => CaseEdit::SetZone(place, zone),
                None => CaseEdit::AddZones(zone.into_iter().collect()),
            })
        }
        Item::WatchedShip(mmsi) => {
            let mut list = project.casebook.watch_list().clone();
            list.0.remove(&ShipNumber::Mmsi(mmsi));
            list.0.extend(text.map(|note| (ShipNumber::Mmsi(mmsi), note)));
            Edit::Casebook(CaseEdit::SetWatchList(list))
        }
        Item::Lanes => {
            let mut graph = LaneGraph::clone(project.lanes().unwrap());
            (graph.nodes[0].name, graph.nodes[0].edited) = (text, true);
            Edit::Lanes(LaneChange::Edited("Rename", graph.into()))
        }
        Item::Place(number) => {
            let name = number.to_string();
            let old = project.corrections.present().places.added.iter().find(|place| place.name == name).cloned();
            let new =
                value.map(|value| Place::new(PlaceKind::Berth, LonLat::default(), 100.0 * f64::from(value), name));
            Edit::Correct(Correction::Place { old: old.map(Box::new), new: new.map(Box::new) })
        }
        Item::Role(mmsi) => {
            let role = value.map(|value| if value == 1 { Role::Tug } else { Role::Passenger });
            Edit::Correct(Correction::Role(ShipId { mmsi, ship: 0 }, role))
        }
        Item::DaysKept => Edit::WatchSettings(WatchSettings { keep_days: value.map(|value| 1000 * value) }),
    };
    project.edit(edit).unwrap();
}

/// What a project holds, with every report and every case's track read.
fn contents(project: &Project) -> Model {
    let (mut model, progress) = (Model::new(), Progress::default());
    let mut note = |item: Item, value: u32| assert_eq!(model.insert(item, value), None, "{item:?} is there twice");
    for batch in project.store.batches() {
        let traffic = project.store.load(|own| own.number == batch.number, Span::ALWAYS, &progress).unwrap();
        let mmsi = traffic.vessels[0].mmsi;
        assert_eq!(*traffic, if batch.in_history { one_ship() } else { short_voyage(mmsi) });
        match batch.source.is_feed() {
            true => note(Item::Recording(mmsi), batch.feed_outages.len() as u32),
            false => note(Item::Batch(mmsi), 1),
        }
    }
    for number in 0..OF_A_KIND {
        let Some(case) = project.casebook.case(&finding_of(number)) else { continue };
        assert!(case.load_tracks().unwrap().is_some());
        case.verdict.into_iter().for_each(|verdict| note(Item::Verdict(number), 1 + verdict as u32));
        case.note.parse().into_iter().for_each(|value| note(Item::Note(number), value));
    }
    for zone in project.casebook.zones() {
        note(Item::Zone(zone.name.parse().unwrap()), zone.width as u32);
    }
    for (number, text) in &project.casebook.watch_list().0 {
        let ShipNumber::Mmsi(mmsi) = *number else { panic!("{number}") };
        note(Item::WatchedShip(mmsi), text.parse().unwrap());
    }
    for place in &project.corrections.present().places.added {
        note(Item::Place(place.name.parse().unwrap()), place.radius as u32 / 100);
    }
    project.corrections.present().roles.iter().for_each(|(ship, &role)| note(Item::Role(ship.mmsi), role as u32));
    let names = project.lanes().unwrap().nodes.iter().filter_map(|node| node.name.as_ref());
    names.for_each(|name| note(Item::Lanes, name.parse().unwrap()));
    project.settings.watch.keep_days.into_iter().for_each(|days| note(Item::DaysKept, days / 1000));
    model
}

fn any_change(rng: &mut StdRng) -> Change {
    let (number, value) = (rng.random_range(0..OF_A_KIND), rng.random_range(1..=2));
    let (item, value) = match rng.random_range(0..10) {
        0 => (Item::Batch(10 + number), 1),
        1 => (Item::Recording(20 + number), 1),
        2 => (Item::Verdict(number), value),
        3 => (Item::Note(number), value),
        4 => (Item::Zone(number), value),
        5 => (Item::WatchedShip(1 + number), value),
        6 => return (Item::Lanes, Some(rng.random_range(1..1000))),
        7 => (Item::Place(number), value),
        8 => (Item::Role(1 + number), value),
        _ => (Item::DaysKept, value),
    };
    (item, rng.random_bool(0.7).then_some(value))
}

/// A project's file, a window that has it open or has crashed, and what each should hold.
struct World {
    path: PathBuf,
    recovery: PathBuf,
    window: Option<Project>,
    in_file: Model,
    /// The file as the window last saw it, and what the window shows.
    seen: Model,
    in_window: Model,
}

impl World {
    fn new(folder: &Path) -> Self {
        let (path, mut window) = (folder.join("a.wakeline"), new_project());
        window.save(&path, &Progress::default()).unwrap();
        let [in_file, seen, in_window] = [0; 3].map(|_| Model::from([(Item::Batch(1), 1)]));
        Self { path, recovery: folder.join("recovery"), window: Some(window), in_file, seen, in_window }
    }

    /// The window's unsaved changes are laid over what the file now has.
    fn catch_up(&mut self) {
        let mut merged = self.in_file.clone();
        for item in self.seen.keys().chain(self.in_window.keys()) {
            if self.seen.get(item) != self.in_window.get(item) {
                apply(&mut merged, (*item, self.in_window.get(item).copied()));
            }
        }
        (self.seen, self.in_window) = (self.in_file.clone(), merged);
    }

    /// No two writers change one item at once. Another test has that case.
    fn step(&mut self, rng: &mut StdRng) -> String {
        let (progress, change) = (Progress::default(), any_change(rng));
        let is_as_seen = |model: &Model| model.get(&change.0) == self.seen.get(&change.0);
        match (rng.random_range(0..12), &mut self.window) {
            (0..=4, Some(window)) if is_as_seen(&self.in_file) => {
                make(window, change);
                apply(&mut self.in_window, change);
                format!("the window makes {change:?}")
            }
            (5..=7, _) if is_as_seen(&self.in_window) => {
                let mut command = Project::open_lists(&self.path, &progress).unwrap();
                make(&mut command, change);
                command.save(&self.path, &progress).unwrap();
                apply(&mut self.in_file, change);
                format!("a second writer saves {change:?}")
            }
            (8, _) => {
                let mut relearned = new_project();
                relearned.inherit(&Project::open_lists(&self.path, &progress).unwrap(), &progress).unwrap();
                relearned.save(&self.path, &progress).unwrap();
                "learn --force".into()
            }
            (9, Some(window)) => {
                Autosave::new(&self.recovery).unwrap().write(window, Some(&self.path), &progress).unwrap();
                self.window = None;
                "the window is killed".into()
            }
            (_, Some(window)) => {
                window.save(&self.path, &progress).unwrap();
                self.catch_up();
                (self.in_file, self.seen) = (self.in_window.clone(), self.in_window.clone());
                "the window saves".into()
            }
            (_, None) => {
                // The latest copy. The earlier ones stay, as a recovered project reads from its own.
                self.window = Some(Autosave::abandoned(&self.recovery)[0].open(&progress).unwrap());
                self.catch_up();
                "the window recovers".into()
            }
        }
    }
}

#[test]
fn whatever_is_done_in_whatever_order_the_file_and_the_window_hold_what_was_put_in() {
    for seed in 0..12 {
        let (folder, mut rng) = (tempfile::tempdir().unwrap(), StdRng::seed_from_u64(seed));
        let (mut world, mut steps) = (World::new(folder.path()), Vec::new());
        for _ in 0..60 {
            steps.push(world.step(&mut rng));
            let file = Project::open_lists(&world.path, &Progress::default()).unwrap();
            assert_eq!(contents(&file), world.in_file, "the file, with seed {seed}, after {steps:#?}");
            if let Some(window) = &world.window {
                // A window cannot read what another writer has removed, until it takes that in.
                let mut caught_up = window.clone();
                caught_up.take_in_changes(&world.path, &Progress::default()).unwrap();
                let (seen, in_window) = (world.seen.clone(), world.in_window.clone());
                world.catch_up();
                assert_eq!(contents(&caught_up), world.in_window, "the window, with seed {seed}, after {steps:#?}");
                (world.seen, world.in_window) = (seen, in_window);
            }
        }
    }
}
