//! Who sails where, and when.

use std::collections::{BTreeMap, VecDeque};

use rand::{RngExt, SeedableRng};
use strum::IntoEnumIterator;

use super::{Baltic, Incident, Rng, Showcase, normal};
use crate::ais::Vessel;
use crate::geo::LonLat;

/// 2024-05-13 00:00 UTC.
const FIRST_DEPARTURE: f64 = 1_715_558_400.0;
const SECONDS_BETWEEN_DEPARTURES: f64 = 430.0;
/// A vessel sails again no sooner than this after setting out, so that each passage is a voyage of its own.
const TURNAROUND: f64 = 16.0 * 3600.0;

const WARNEMUENDE: LonLat = LonLat::new(12.078, 54.197);
const FISHING_GROUNDS: [LonLat; 2] = [LonLat::new(11.76, 54.225), LonLat::new(12.24, 54.35)];
/// Off Kühlungsborn, Gedser and Darßer Ort.
const MARINAS: [LonLat; 3] = [LonLat::new(11.77, 54.175), LonLat::new(11.88, 54.5), LonLat::new(12.44, 54.48)];

const NAMES: [&str; 24] = [
    "ALBATROSS",
    "AUK",
    "AVOCET",
    "CORMORANT",
    "CURLEW",
    "DUNLIN",
    "EIDER",
    "FULMAR",
    "GANNET",
    "GODWIT",
    "GREBE",
    "GUILLEMOT",
    "HERON",
    "KITTIWAKE",
    "MERGANSER",
    "OSPREY",
    "PETREL",
    "PLOVER",
    "PUFFIN",
    "RAZORBILL",
    "SCOTER",
    "SHEARWATER",
    "SKUA",
    "TERN",
];
/// Denmark, Germany, Sweden, Finland, the Netherlands, Poland, Malta and Liberia.
const FLAGS: [u64; 8] = [219, 211, 265, 230, 244, 261, 249, 636];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trade {
    /// Through the Kadet Channel, where a separation scheme keeps the two directions well apart.
    Kadet,
    Luebeck,
    RostockEast,
    RostockWest,
    Ferry,
    Fishing,
    Sailing,
}

impl Trade {
    fn draw(rng: &mut Rng) -> Self {
        match rng.random_range(0..100) {
            // Each lane takes over 0.3 of the departures from one of its ends, or the paper's method would drop it.
            0..38 => Self::Kadet,
            38..51 => Self::Luebeck,
            51..67 => Self::RostockEast,
            67..83 => Self::RostockWest,
            83..95 => Self::Ferry,
            95..97 => Self::Fishing,
            _ => Self::Sailing,
        }
    }

    pub fn is_small_craft(self) -> bool {
        matches!(self, Self::Fishing | Self::Sailing)
    }

    /// The nodes passed, each with the mean metres that ships keep to starboard of it.
    fn nodes(self) -> &'static [(usize, f64)] {
        match self {
            Self::Kadet => &[(2, 600.0), (1, 600.0), (0, 550.0), (3, 500.0)],
            Self::Luebeck => &[(5, 400.0), (0, 500.0), (3, 500.0)],
            Self::RostockEast => &[(4, 90.0), (0, 450.0), (3, 500.0)],
            Self::RostockWest => &[(4, 90.0), (1, 500.0), (2, 600.0)],
            Self::Ferry => &[(4, 90.0), (6, 250.0)],
            Self::Fishing | Self::Sailing => &[],
        }
    }
}

/// A place to steer for, and the speed on the way there.
#[derive(Clone, Copy)]
pub struct Mark {
    pub at: LonLat,
    pub knots: f64,
}

pub struct Passage {
    pub vessel: usize,
    pub trade: Trade,
    pub departure: f64,
    /// At least two.
    pub marks: Vec<Mark>,
    pub incident: Option<Incident>,
    pub seed: u64,
}

struct Schedule {
    rng: Rng,
    /// Each with its usual speed.
    fleet: Vec<(Vessel, f64)>,
    passages: Vec<Passage>,
    /// By trade and by whether they sail homeward next, the vessels that have sailed, with their last departure.
    waiting: BTreeMap<(Trade, bool), VecDeque<(usize, f64)>>,
}

/// Vessels in order of MMSI, and their passages in order of vessel and time.
pub fn plan(baltic: Baltic) -> (Vec<Vessel>, Vec<Passage>) {
    let rng = Rng::seed_from_u64(baltic.seed);
    let mut schedule = Schedule { rng, fleet: Vec::new(), passages: Vec::new(), waiting: BTreeMap::new() };
    for slot in 0..baltic.voyages {
        schedule.add_ordinary(slot as f64);
    }
    if baltic.incidents {
        schedule.add_incidents(baltic.voyages as f64);
    }

    let Schedule { fleet, mut passages, .. } = schedule;
    let mut vessels: Vec<Vessel> = fleet.iter().map(|(vessel, _)| vessel.clone()).collect();
    vessels.sort_by_key(|vessel| vessel.mmsi);
    for passage in &mut passages {
        passage.vessel = vessels.partition_point(|vessel| vessel.mmsi < fleet[passage.vessel].0.mmsi);
    }
    passages.sort_by_key(|passage| passage.vessel);
    (vessels, passages)
}

impl Schedule {
    fn departure(&mut self, slot: f64) -> f64 {
        (FIRST_DEPARTURE + (slot + self.rng.random::<f64>()) * SECONDS_BETWEEN_DEPARTURES).round()
    }

    fn add_ordinary(&mut self, slot: f64) {
        let (trade, homeward, departure) = (Trade::draw(&mut self.rng), self.rng.random(), self.departure(slot));
        let regular = self.rng.random_bool(if matches!(trade, Trade::Ferry | Trade::Fishing) { 1.0 } else { 0.3 });
        let queue = self.waiting.entry((trade, homeward)).or_default();
        let rested = queue.pop_front_if(|(_, last)| regular && departure - *last > TURNAROUND);
        let vessel = rested.map_or_else(|| self.launch(trade), |(vessel, _)| vessel);
        self.waiting.entry((trade, !homeward)).or_default().push_back((vessel, departure));
        let marks = self.route(trade, homeward, 1.0, self.fleet[vessel].1);
        self.passages.push(Passage { vessel, trade, departure, marks, incident: None, seed: self.rng.random() });
    }

    /// Each on a vessel of its own, spread over the whole period.
    fn add_incidents(&mut self, slots: f64) {
        let cases: Vec<Option<Incident>> = Incident::iter().map(Some).chain([None]).collect();
        for (index, &incident) in cases.iter().enumerate() {
            let showcase = match incident {
                None => Some((Showcase::FERRIES.normal, "NORMAL")),
                Some(Incident::DrawnLeft) => Some((Showcase::FERRIES.left, "LEFT")),
                Some(Incident::DrawnRight) => Some((Showcase::FERRIES.right, "RIGHT")),
                Some(_) => None,
            };
            let trade = match incident {
                _ if showcase.is_some() => Trade::Ferry,
                Some(Incident::Detour | Incident::Zigzag | Incident::UTurn) => Trade::Luebeck,
                _ => Trade::Kadet,
            };
            let vessel = self.launch(trade);
            let side = if incident == Some(Incident::WrongWay) { -1.0 } else { 1.0 };
            let knots = if showcase.is_some() { 16.5 } else { 13.0 };
            let mut marks = self.route(trade, false, side, knots);
            if incident == Some(Incident::OffLane) {
                let way = [Baltic::NODES[2], LonLat::new(11.68, 54.36), LonLat::new(11.93, 54.25), Baltic::NODES[4]];
                marks = way.map(|at| Mark { at, knots }).to_vec();
            }
            if let Some((mmsi, name)) = showcase {
                let ferry = &mut self.fleet[vessel].0;
                (ferry.mmsi, ferry.name) = (mmsi, Some(format!("SIM FERRY {name}")));
            }
            let departure = self.departure(slots * (index as f64 + 0.5) / cases.len() as f64);
            self.passages.push(Passage { vessel, trade, departure, marks, incident, seed: self.rng.random() });
        }
    }

    fn launch(&mut self, trade: Trade) -> usize {
        let (ship_type, lengths, knots) = match trade {
            Trade::Ferry => (60, 140..180, 15.5..18.0),
            Trade::Fishing => (30, 12..26, 7.5..9.0),
            Trade::Sailing => (36, 9..16, 4.5..6.5),
            _ if self.rng.random_bool(0.3) => (80, 100..250, 10.5..14.5),
            _ => (70, 80..230, 10.0..17.5),
        };
        let (serial, length) = (self.fleet.len(), self.rng.random_range::<u16, _>(lengths));
        let vessel = Vessel {
            ship: 0,
            mmsi: FLAGS[serial % FLAGS.len()] * 1_000_000 + 998_999 - (serial / FLAGS.len()) as u64,
            name: Some(format!("SIM {} {}", NAMES[serial % NAMES.len()], serial / NAMES.len() + 1)),
            call_sign: Some(format!("SIM{:04}", serial % 10_000)),
            ship_type: Some(ship_type),
            length: Some(length.into()),
            width: Some((length / 7 + 2).into()),
            ..Vessel::default()
        };
        self.fleet.push((vessel, self.rng.random_range(knots)));
        serial
    }

    /// `side` is 1 to keep to starboard, and -1 to keep to port.
    fn route(&mut self, trade: Trade, homeward: bool, side: f64, knots: f64) -> Vec<Mark> {
        let knots = knots + normal(&mut self.rng, 0.02 * knots);
        let mut marks = match trade {
            Trade::Fishing => self.fishing_trip(knots),
            Trade::Sailing => self.cruise(knots),
            _ => return self.along_lanes(trade, homeward, side, knots),
        };
        if homeward && trade == Trade::Sailing {
            marks.reverse();
        }
        marks
    }

    fn along_lanes(&mut self, trade: Trade, homeward: bool, side: f64, knots: f64) -> Vec<Mark> {
        let mut nodes = trade.nodes().to_vec();
        if homeward {
            nodes.reverse();
        }
        // A master who keeps wide at one mark keeps wide at the next.
        let habit = normal(&mut self.rng, 0.3);
        let marks = nodes.iter().enumerate().map(|(i, &(node, offset))| {
            let [before, after] =
                [i.saturating_sub(1), (i + 1).min(nodes.len() - 1)].map(|i| Baltic::NODES[nodes[i].0]);
            let abeam = side * offset * (1.0 + habit + normal(&mut self.rng, 0.2));
            let course = before.bearing(after);
            let ahead = normal(&mut self.rng, 0.2 * offset);
            Mark { at: Baltic::NODES[node].destination(course + 90.0, abeam).destination(course, ahead), knots }
        });
        marks.collect()
    }

    /// Out to a ground, a few tows back and forth, and home.
    fn fishing_trip(&mut self, knots: f64) -> Vec<Mark> {
        let ground = FISHING_GROUNDS[self.rng.random_range(0..FISHING_GROUNDS.len())];
        let mut marks = vec![Mark { at: WARNEMUENDE, knots }];
        for tow in 0..self.rng.random_range(4..7) {
            let end = ground.destination(if tow % 2 == 0 { 70.0 } else { 250.0 }, 1500.0);
            let at = end.moved([normal(&mut self.rng, 500.0), normal(&mut self.rng, 700.0)]);
            marks.push(Mark { at, knots: if tow == 0 { knots } else { self.rng.random_range(2.6..3.6) } });
        }
        marks.push(Mark { at: WARNEMUENDE, knots });
        marks
    }

    /// To a marina, in boards that keep to seaward of the direct line.
    fn cruise(&mut self, knots: f64) -> Vec<Mark> {
        let marina = MARINAS[self.rng.random_range(0..MARINAS.len())];
        let seaward = WARNEMUENDE.bearing(marina) + if marina.lon > WARNEMUENDE.lon { -90.0 } else { 90.0 };
        let boards = self.rng.random_range(3..8);
        let marks = (0..=boards).map(|board| {
            let out =
                if board % boards == 0 { 0.0 } else { self.rng.random_range(300.0..1500.0) * f64::from(1 + board % 2) };
            let at = WARNEMUENDE.towards(marina, f64::from(board) / f64::from(boards)).destination(seaward, out);
            Mark { at, knots: knots + normal(&mut self.rng, 0.4) }
        });
        marks.collect()
    }
}
