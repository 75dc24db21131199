//! Simulated traffic in the western Baltic, the waters of Singh et al.

mod danish;
mod navigator;
mod radio;
mod schedule;
mod spacing;

use rand::SeedableRng;
use rayon::prelude::*;

use crate::ais::{Traffic, Voyage};
use crate::geo::LonLat;

/// A generator that gives the same numbers in every release of `rand`.
type Rng = rand::rngs::Xoshiro256PlusPlus;

/// A draw from the normal distribution about zero.
fn normal(rng: &mut Rng, deviation: f64) -> f64 {
    deviation * rand::RngExt::sample::<f64, _>(rng, rand_distr::StandardNormal)
}

/// What to simulate. The same values always give the same traffic.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Baltic {
    pub seed: u64,
    /// Ordinary voyages, of about 250 reports each. Traffic is equally dense at any number, so more last longer.
    pub voyages: usize,
    /// Whether to add the incidents and the showcase.
    pub incidents: bool,
}

impl Baltic {
    pub const SAMPLE: Self = Self { seed: 0, voyages: 900, incidents: true };
    /// Just enough to learn from, for tests.
    #[cfg(test)]
    pub const TINY: Self = Self { seed: 0, voyages: 80, incidents: true };

    /// The authors' refined graph, which the ships follow.
    pub const NODES: [LonLat; 7] = [
        LonLat::new(12.1251, 54.4302),
        LonLat::new(11.7847, 54.4266),
        LonLat::new(11.5264, 54.4934),
        LonLat::new(12.2292, 54.4997),
        LonLat::new(12.0815, 54.2006),
        LonLat::new(11.5058, 54.2298),
        LonLat::new(11.9483, 54.4996),
    ];
    #[cfg(test)]
    pub const EDGES: [[usize; 2]; 7] = [[1, 2], [0, 1], [0, 3], [0, 4], [1, 4], [4, 6], [0, 5]];

    pub fn simulate(self) -> Simulation {
        let (vessels, mut passages) = schedule::plan(self);
        let sail = |passage: &schedule::Passage| {
            let mut rng = Rng::seed_from_u64(passage.seed);
            (navigator::sail(passage, &mut rng), rng)
        };
        let sailed: Vec<_> = passages.par_iter().map(sail).collect();
        spacing::keep_apart(&mut passages, &sailed.iter().map(|(motion, _)| &motion[..]).collect::<Vec<_>>());
        let heard = passages.par_iter().zip(sailed).map(|(passage, (motion, mut rng))| Voyage {
            vessel: passage.vessel,
            reports: radio::hear(passage, &motion, &mut rng),
        });
        let voyages: Vec<Voyage> = heard.collect();
        Simulation {
            #[cfg(test)]
            planted: passages
                .iter()
                .zip(&voyages)
                .filter_map(|(passage, voyage)| Planted::of(passage, voyage, &vessels))
                .collect(),
            traffic: Traffic { vessels, voyages },
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumIter)]
pub enum Incident {
    Detour,
    Zigzag,
    Loop,
    UTurn,
    Drift,
    Jump,
    Silence,
    WrongWay,
    OffLane,
    /// The paper's showcase: a ferry's positions drawn aside, with speed and course unchanged.
    DrawnLeft,
    DrawnRight,
}

impl Incident {
    /// Its start and end in seconds after departure, unless it lasts the whole voyage.
    fn span(self) -> Option<[f64; 2]> {
        let minutes = match self {
            Self::Detour => [50.0, 86.0],
            Self::Zigzag => [50.0, 76.0],
            Self::Loop => [55.0, 72.0],
            Self::UTurn => [55.0, 85.0],
            Self::Drift => [55.0, 95.0],
            Self::Jump => [55.0, 75.0],
            Self::Silence => [55.0, 83.0],
            Self::DrawnLeft | Self::DrawnRight => [22.0, 52.0],
            Self::WrongWay | Self::OffLane => return None,
        };
        Some(minutes.map(|minute| minute * 60.0))
    }
}

/// The truth that tests hold the detectors to.
#[cfg(test)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Planted {
    pub incident: Incident,
    pub mmsi: u64,
    pub start: f64,
    pub end: f64,
}

#[cfg(test)]
impl Planted {
    fn of(passage: &schedule::Passage, voyage: &Voyage, vessels: &[crate::ais::Vessel]) -> Option<Self> {
        let incident = passage.incident?;
        let [start, end] =
            incident.span().map_or([voyage.start(), voyage.end()], |span| span.map(|t| passage.departure + t));
        Some(Self { incident, mmsi: vessels[passage.vessel].mmsi, start, end })
    }
}

/// The MMSIs of the showcase's three ferries, which make one crossing each from Rostock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Showcase {
    pub normal: u64,
    pub left: u64,
    pub right: u64,
}

impl Showcase {
    pub const FERRIES: Self = Self { normal: 219_999_001, left: 219_999_002, right: 219_999_003 };
}

pub struct Simulation {
    pub traffic: Traffic,
    #[cfg(test)]
    pub planted: Vec<Planted>,
}

#[cfg(test)]
mod tests;
