//! Simulated traffic in the western Baltic, the waters of Singh et al.

use crate::ais::Traffic;
use crate::geo::LonLat;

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
    pub const EDGES: [[usize; 2]; 7] = [[1, 2], [0, 1], [0, 3], [0, 4], [1, 4], [4, 6], [0, 5]];

    pub fn simulate(self) -> Simulation {
        todo!()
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
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Planted {
    pub incident: Incident,
    pub mmsi: u64,
    pub start: f64,
    pub end: f64,
}

/// The MMSIs of three ferries that make one crossing each. Two have their positions drawn aside, with speed and course unchanged.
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
    pub planted: Vec<Planted>,
}

impl Simulation {
    /// The traffic in the Danish Maritime Authority's layout, in order of time.
    pub fn danish_csv(&self) -> Vec<u8> {
        todo!()
    }
}
