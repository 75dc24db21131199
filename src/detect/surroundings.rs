//! What all the vessels of a time show together, which no share of them can: outages, interference and encounters.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Window;
use super::signals::{FalsePosition, Interference, Reads, Signal, Silence, is_notable};
use crate::ais::{ShipId, Span, Traffic};
use crate::encounters::{Company, Encounters, GivingWay, Pass};
use crate::error::Result;
use crate::jobs::Progress;
use crate::logbook::{Routine, Shares};
use crate::motion::MotionLog;
use crate::places::ReceiverCoverage;

#[derive(Debug, Default)]
pub struct Surroundings {
    pub(super) coverage: Arc<ReceiverCoverage>,
    false_positions: Vec<FalsePosition>,
    silences: Vec<Silence>,
    routines: FxHashMap<ShipId, Routine>,
    encounters: Encounters,
    /// Made when it is first asked for, which is after every part has been added.
    index: OnceLock<Index>,
}

/// The events that involve several ships, and the indices of each ship's.
#[derive(Debug)]
struct Index {
    interference: Vec<Interference>,
    silent_pairs: Vec<[Silence; 2]>,
    in_interference: FxHashMap<u64, Vec<usize>>,
    in_silent_pairs: FxHashMap<ShipId, Vec<usize>>,
    in_passes: FxHashMap<ShipId, Vec<usize>>,
    in_companies: FxHashMap<ShipId, Vec<usize>>,
    in_giving_way: FxHashMap<ShipId, Vec<usize>>,
}

/// What one vessel adds to the surroundings.
pub(super) struct Observations {
    ship: ShipId,
    false_positions: Vec<FalsePosition>,
    silences: Vec<Silence>,
    routine: Routine,
}

impl Observations {
    pub fn of(log: &MotionLog) -> Self {
        Self { false_positions: false_positions(log), ..Self::quick(log) }
    }

    /// Without the false positions, which the quick signals do not look for.
    pub fn quick(log: &MotionLog) -> Self {
        let (silences, routine) = (Silence::all_of(log), Routine::of(log));
        Self { ship: log.vessel.id(), false_positions: Vec::new(), silences, routine }
    }

    fn of_each(traffic: &Traffic, window: Window, progress: &Progress) -> Result<Vec<Self>> {
        let stage = (progress, "Looking for outages and interference");
        MotionLog::read_each(traffic, stage, |log| Self::of(&log.searched_from(window.searched_from())))
    }
}

impl Surroundings {
    pub(super) fn new(coverage: Arc<ReceiverCoverage>, vessels: Vec<Observations>) -> Self {
        let mut all = Self { coverage, ..Self::default() };
        for Observations { ship, false_positions, silences, routine } in vessels {
            all.false_positions.extend(false_positions);
            all.silences.extend(silences);
            all.routines.insert(ship, routine);
        }
        all
    }

    pub fn of(traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let encounters = Encounters::of(traffic, Span::ALWAYS, Span::ALWAYS, progress)?;
        Ok(Self::of_each_vessel(traffic, Window::WHOLE, progress)?.with_encounters(encounters, f64::INFINITY))
    }

    /// All but the encounters, which is what can be gathered from one share of the vessels after another.
    pub fn of_each_vessel(traffic: &Traffic, window: Window, progress: &Progress) -> Result<Self> {
        let (coverage, vessels) =
            rayon::join(|| ReceiverCoverage::of(traffic), || Observations::of_each(traffic, window, progress));
        Ok(Self::new(Arc::new(coverage), vessels?))
    }

    /// The same reception, with the interference and the encounters among other vessels.
    pub fn among(&self, traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let encounters = Encounters::of(traffic, Span::ALWAYS, Span::ALWAYS, progress)?;
        let others = Self::new(self.coverage.clone(), Observations::of_each(traffic, Window::WHOLE, progress)?);
        Ok(others.with_encounters(encounters, f64::INFINITY))
    }

    /// Adds the encounters of the next span of time, which ends at `until`.
    pub fn with_encounters(mut self, mut encounters: Encounters, until: f64) -> Self {
        encounters.passes.retain(is_notable);
        self.encounters.extend(encounters, until);
        Self { index: OnceLock::new(), ..self }
    }

    pub fn with_feed_outages(mut self, outages: &[Span]) -> Self {
        Arc::make_mut(&mut self.coverage).feed_outages = outages.to_vec();
        self
    }

    /// Adds [`Self::of_each_vessel`] of other vessels' traffic.
    pub fn merge(&mut self, other: Self) {
        Arc::make_mut(&mut self.coverage).merge(Arc::unwrap_or_clone(other.coverage));
        self.false_positions.extend(other.false_positions);
        self.silences.extend(other.silences);
        self.routines.extend(other.routines);
        self.index = OnceLock::new();
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let Encounters { passes, giving_way, companies } = &self.encounters;
            let (interference, silent_pairs) =
                (Interference::among(self.false_positions.clone()), Silence::pairs(self.silences.clone()));
            Index {
                in_interference: by_member(&interference, |event| event.0.iter().map(|member| member.mmsi)),
                in_silent_pairs: by_member(&silent_pairs, |pair| pair.iter().map(|silence| silence.vessel.id())),
                in_passes: by_member(passes, |pass| pass.ships.iter().map(|ship| ship.id())),
                in_companies: by_member(companies, |company| company.ships.iter().map(|ship| ship.id())),
                in_giving_way: by_member(giving_way, |it| [it.ship]),
                interference,
                silent_pairs,
            }
        })
    }

    /// The events in which a vessel was caught.
    pub(super) fn interference_of(&self, mmsi: u64) -> impl Iterator<Item = &Interference> {
        chosen(&self.index().interference, self.index().in_interference.get(&mmsi))
    }

    pub(super) fn silences_of(&self, ship: ShipId) -> impl Iterator<Item = &[Silence; 2]> {
        chosen(&self.index().silent_pairs, self.index().in_silent_pairs.get(&ship))
    }

    pub(super) fn passes_of(&self, ship: ShipId) -> impl Iterator<Item = &Pass> {
        chosen(&self.encounters.passes, self.index().in_passes.get(&ship))
    }

    /// What a ship ordinarily does in the days around a time.
    pub(super) fn routine_of(&self, ship: ShipId, time: f64) -> Shares {
        self.routines.get(&ship).unwrap_or(&Routine::default()).shares(time)
    }

    /// What each ship of a pass ordinarily does.
    pub(super) fn routines_in(&self, pass: &Pass) -> [Shares; 2] {
        [0, 1].map(|ship| self.routine_of(pass.ships[ship].id(), pass.time))
    }

    pub(super) fn companies_of(&self, ship: ShipId) -> impl Iterator<Item = &Company> {
        chosen(&self.encounters.companies, self.index().in_companies.get(&ship))
    }

    pub(super) fn giving_way_of(&self, ship: ShipId) -> impl Iterator<Item = &GivingWay> {
        chosen(&self.encounters.giving_way, self.index().in_giving_way.get(&ship))
    }
}

fn by_member<'a, T, K: Eq + std::hash::Hash, M: IntoIterator<Item = K>>(
    events: &'a [T],
    members: impl Fn(&'a T) -> M,
) -> FxHashMap<K, Vec<usize>> {
    let mut indices = FxHashMap::<K, Vec<usize>>::default();
    for (i, event) in events.iter().enumerate() {
        members(event).into_iter().for_each(|member| indices.entry(member).or_default().push(i));
    }
    indices.values_mut().for_each(Vec::dedup);
    indices
}

fn chosen<'a, T>(events: &'a [T], indices: Option<&'a Vec<usize>>) -> impl Iterator<Item = &'a T> {
    indices.into_iter().flatten().map(|&i| &events[i])
}

fn false_positions(log: &MotionLog) -> Vec<FalsePosition> {
    let found = Signal::all(false).flat_map(|signal| {
        let spec = signal.spec();
        let mut hits = if let Reads::Reports(read) = spec.reads { read(log) } else { Vec::new() };
        hits.retain(|hit| !signal.is_blurred(hit, log.voyages));
        hits.into_iter().map(|hit| {
            let strength = hit.log_score - spec.once_in_100_hours as f32;
            FalsePosition { mmsi: log.vessel.mmsi, start: hit.start, end: hit.end, at: hit.at, strength }
        })
    });
    found.filter(|one| one.strength > 0.0).collect()
}
