//! The traffic that the models may fairly be tested on.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use crate::ais::{Traffic, Voyage};
use crate::detect::Learned;
use crate::error::{Error, Result};
use crate::model::Role;

/// More hours under way than this would slow an evaluation and hardly sharpen it.
const MOST_HOURS: f64 = 4000.0;

/// Models, with the traffic that they learned from and the traffic to test them on, which may be the same.
#[derive(Clone, Copy)]
pub struct Unseen<'a> {
    pub learned: &'a Learned,
    pub history: &'a Traffic,
    pub traffic: &'a Traffic,
    /// Decides what is sampled and planted.
    pub seed: u64,
}

impl Unseen<'_> {
    /// The voyages that the default forecaster was not trained on.
    pub fn by_default(&self) -> Result<Vec<usize>> {
        self.choose(|mmsi| self.learned.split().role(mmsi) != Role::Training)
    }

    /// The voyages that the paper's models were neither trained nor calibrated on.
    pub fn by_paper(&self) -> Result<Vec<usize>> {
        self.choose(|mmsi| self.learned.paper().split().role(mmsi) == Role::Test)
    }

    /// Voyages of held-out vessels, and any that the history does not hold at all. Indices rise.
    fn choose(&self, held_out: impl Fn(u64) -> bool) -> Result<Vec<usize>> {
        let mut known = BTreeMap::<u64, Vec<&Voyage>>::new();
        for voyage in &self.history.voyages {
            known.entry(self.history.vessel_of(voyage).mmsi).or_default().push(voyage);
        }
        let unseen = |&i: &usize| {
            let voyage = &self.traffic.voyages[i];
            let mmsi = self.traffic.vessel_of(voyage).mmsi;
            let mut own = known.get(&mmsi).into_iter().flatten();
            held_out(mmsi) || !own.any(|old| old.start() <= voyage.end() && old.end() >= voyage.start())
        };
        let mut chosen: Vec<usize> = (0..self.traffic.voyages.len()).filter(unseen).collect();
        chosen.shuffle(&mut StdRng::seed_from_u64(self.seed));
        let mut hours = 0.0;
        chosen.retain(|&i| {
            let room = hours < MOST_HOURS;
            hours += self.traffic.voyages[i].hours_under_way();
            room
        });
        chosen.sort_unstable();
        if hours > 0.0 {
            Ok(chosen)
        } else {
            Err(Error::other(
                "there is nothing to evaluate on: no vessel that the models did not learn from is under way",
            ))
        }
    }
}

/// Traffic made of voyages in order of vessel and time, whose vessels are those of `from`.
pub(super) fn gather(from: &Traffic, voyages: impl IntoIterator<Item = Voyage>) -> Traffic {
    let (mut traffic, mut last) = (Traffic::default(), None);
    for voyage in voyages {
        if last.replace(voyage.vessel) != Some(voyage.vessel) {
            traffic.vessels.push(from.vessel_of(&voyage).clone());
        }
        traffic.voyages.push(Voyage { vessel: traffic.vessels.len() - 1, ..voyage });
    }
    traffic
}
