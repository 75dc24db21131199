//! Where ships ordinarily wait or slow down: berths, anchorages, pilot stations, canal queues and drifting grounds.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::ais::{ShipClass, Traffic, Vessel, Voyage, by_slot};
use crate::error::Result;
use crate::geo::{LonLat, distance_to_shore};
use crate::jobs::Progress;
use crate::motion::{Episode, MotionLog, State};
use crate::parts::saved_form;

/// The radius of a place in metres, each twice the last. An anchorage lies a mile from a fairway, and ships
/// that drift offshore spread over tens of miles.
const RADII_M: [f64; 6] = [1500.0, 3000.0, 6000.0, 12_000.0, 24_000.0, 48_000.0];
const WIDEST: usize = RADII_M.len() - 1;
/// A place's radius is about this share of its distance from the shore.
const RADIUS_OFFSHORE_SHARE: f64 = 0.5;
/// With this many vessels passing, one that waits counts for half: in a busy fairway a few stops make no anchorage.
const HALVING_PASSERS: f32 = 40.0;
/// What an episode of another state counts for.
const OTHER_STATE_WEIGHT: f32 = 0.4;
/// What a vessel counts for that was at work, and what any other type counts for where a freighter is asked about.
const OTHER_TYPE_WEIGHT: f32 = 0.1;
/// A vessel is at work if it manoeuvres this often, and at least once in so many hours.
const WORKING_MANOEUVRES: u32 = 2;
const WORKING_HOURS: f64 = 6.0;
/// What a vessel counts for that began to wait during the episode asked about, perhaps because of it.
const FOLLOWER_WEIGHT: f32 = 0.05;
/// The nearest waits that are looked at, which bounds the work at a busy berth.
const MAX_WAITS: usize = 1000;
/// Waits are weighed by a Gaussian of their distance, which is negligible beyond so many radii.
const SEARCH_RADII: f64 = 3.0;
/// Seconds between the positions that show where a vessel passed. Few ships cross a cell in less.
const PASSING_SAMPLE_S: f64 = 120.0;

/// One vessel in one episode at one place.
#[derive(Debug, Clone, Copy)]
pub struct Wait {
    mmsi: u64,
    state: State,
    class: ShipClass,
    /// It manoeuvred all the while, as a trawler does.
    is_working: bool,
    /// When the episode began.
    start: f64,
    at: LonLat,
    /// An index into [`RADII_M`].
    size: usize,
    /// How many vessels came this way at all.
    passing: u32,
}

saved_form!(Wait as SavedWait {
    mmsi: u64,
    state: State,
    class: ShipClass,
    is_working: bool,
    start: f64,
    at: LonLat,
    size: usize,
    passing: u32,
});

#[derive(Default, Serialize, Deserialize)]
#[serde(from = "Vec<Wait>", into = "Vec<Wait>")]
#[derive(Clone)]
pub struct WaitingPlaces {
    waits: Vec<Wait>,
    tree: RTree<GeomWithData<[f64; 3], usize>>,
}

impl From<Vec<Wait>> for WaitingPlaces {
    fn from(waits: Vec<Wait>) -> Self {
        let points = waits.iter().enumerate().map(|(i, wait)| GeomWithData::new(wait.at.cartesian(), i));
        Self { tree: RTree::bulk_load(points.collect()), waits }
    }
}

impl From<WaitingPlaces> for Vec<Wait> {
    fn from(places: WaitingPlaces) -> Self {
        places.waits
    }
}

/// By its type alone, with an unknown type given the benefit of the doubt.
fn may_be_freighter(class: ShipClass) -> bool {
    matches!(class, ShipClass::Cargo | ShipClass::Tanker | ShipClass::Unknown)
}

fn size_at(at: LonLat) -> usize {
    let wanted = RADIUS_OFFSHORE_SHARE * distance_to_shore(at, RADII_M[WIDEST] / RADIUS_OFFSHORE_SHARE);
    RADII_M.partition_point(|&radius| radius <= wanted).saturating_sub(1)
}

/// A cube of the smallest size, in Earth-centred coordinates. Eight of one size make one of the next.
#[derive(Clone, Copy)]
struct Cell([i32; 3]);

impl Cell {
    fn of(at: LonLat) -> Self {
        Self(at.cartesian().map(|metres| (metres / (2.0 * RADII_M[0])).floor() as i32))
    }

    /// The cube of a size that holds it.
    fn widened(self, size: usize) -> (usize, [i32; 3]) {
        (size, self.0.map(|index| index >> size))
    }
}

impl WaitingPlaces {
    /// From all the waits in some traffic.
    pub fn of(mut waits: Vec<Wait>, traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let vessels: Vec<_> = traffic.by_vessel().collect();
        progress.stage("Finding where ships wait", vessels.len() as u64);
        let cell = |wait: &Wait| Cell::of(wait.at).widened(wait.size);
        let mut passing: FxHashMap<_, u32> = waits.iter().map(|wait| (cell(wait), 0)).collect();
        let near_waits: FxHashSet<_> = waits.iter().map(|wait| Cell::of(wait.at).widened(WIDEST)).collect();
        let visited = |voyages: &[Voyage]| {
            let samples = voyages.iter().flat_map(|voyage| by_slot(&voyage.reports, PASSING_SAMPLE_S));
            let cells = samples.map(|(_, reports)| Cell::of(reports[0].at));
            let near = cells.filter(|cell| near_waits.contains(&cell.widened(WIDEST)));
            let all_sizes = near.flat_map(|cell| (0..=WIDEST).map(move |size| cell.widened(size)));
            all_sizes.filter(|cell| passing.contains_key(cell)).collect::<FxHashSet<_>>()
        };
        let visits = vessels.par_iter().map(|&(_, voyages)| progress.advance(1).map(|()| visited(voyages)));
        for cell in visits.collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            *passing.entry(cell).or_default() += 1;
        }
        waits.iter_mut().for_each(|wait| wait.passing = passing[&cell(wait)]);
        Ok(waits.into())
    }

    /// About how many other vessels have done the same near a place, where this one was in a state between two times.
    pub fn others(&self, vessel: &Vessel, state: State, at: LonLat, times: [f64; 2]) -> f32 {
        self.others_than((vessel, vessel.mmsi), state, at, times)
    }

    /// The same, leaving out a second vessel too.
    pub fn others_than(
        &self,
        (vessel, second): (&Vessel, u64),
        state: State,
        at: LonLat,
        [start, end]: [f64; 2],
    ) -> f32 {
        let radius = RADII_M[size_at(at)];
        let mut by_vessel = std::collections::BTreeMap::<u64, f32>::new();
        let near = self.tree.nearest_neighbor_iter_with_distance_2(at.cartesian());
        for (point, squared) in
            near.take_while(|&(_, squared)| squared < (SEARCH_RADII * radius).powi(2)).take(MAX_WAITS)
        {
            let wait = &self.waits[point.data];
            let weight = (-0.5 * squared / radius.powi(2)).exp() as f32 / (1.0 + wait.passing as f32 / HALVING_PASSERS)
                * if wait.state == state { 1.0 } else { OTHER_STATE_WEIGHT }
                * if wait.is_working || may_be_freighter(vessel.class()) && !may_be_freighter(wait.class) {
                    OTHER_TYPE_WEIGHT
                } else {
                    1.0
                }
                * if wait.start > start && wait.start < end { FOLLOWER_WEIGHT } else { 1.0 };
            by_vessel.entry(wait.mmsi).and_modify(|most| *most = most.max(weight)).or_insert(weight);
        }
        by_vessel.retain(|&mmsi, _| mmsi != vessel.mmsi && mmsi != second);
        by_vessel.values().sum()
    }
}

impl Wait {
    pub fn all_of(log: &MotionLog) -> Vec<Self> {
        log.episodes().iter().flat_map(|episode| waits_in(log, episode)).collect()
    }
}

/// One for each place that the episode passed through.
fn waits_in(log: &MotionLog, episode: &Episode) -> Vec<Wait> {
    let (mut waits, start) = (Vec::<Wait>::new(), log.entries[*episode.span.start()].time);
    let hours = log.seconds(&episode.core) / 3600.0;
    let is_working = episode.manoeuvres >= WORKING_MANOEUVRES.max((hours / WORKING_HOURS) as u32);
    let (mmsi, class) = (log.vessel.mmsi, log.vessel.class());
    for entry in &log.entries[episode.core.clone()] {
        if waits.last().is_none_or(|last| last.at.distance(entry.at) > RADII_M[last.size]) {
            let (at, size) = (entry.at.rounded(), size_at(entry.at));
            waits.push(Wait { mmsi, class, is_working, state: episode.state, start, at, size, passing: 0 });
        }
    }
    waits
}
