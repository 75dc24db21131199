//! Who is being heard: repeats from several sources are merged, and a flood of invented MMSIs is kept out.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ais::{FeedMessage, UNDER_WAY};
use crate::geo::LonLat;

/// With this many MMSIs in hand, a new one is believed only on its second message.
const CROWDED: usize = 50_000;
/// The most that are followed at once. A national network hears about a tenth as many.
pub const MOST_VESSELS: usize = 100_000;
/// Seconds after which an MMSI is forgotten: one with fewer than so many messages, and any other.
const FORGOTTEN_S: [f64; 2] = [3600.0, super::fleet::MEMORY_S];
const FEW_MESSAGES: u32 = 5;
/// Seconds between two sweeps for those.
const SWEEP_S: f64 = 300.0;
/// The same position from another station within this many seconds is the same message.
const REPEAT_S: f64 = 30.0;
/// Positions of each sender that are remembered for that.
const REMEMBERED: usize = 8;

#[derive(Debug, PartialEq)]
pub enum Admission {
    New,
    /// A ship under way is never twice at one spot, so this station stamped the same report so many seconds earlier.
    Restamped {
        by: usize,
        seconds: f64,
    },
    Repeat,
    Flood,
}

#[derive(Default)]
struct Sender {
    last: f64,
    messages: u32,
    /// Each with its time and its station.
    positions: [(LonLat, f64, usize); REMEMBERED],
}

#[derive(Default)]
pub struct Senders {
    known: FxHashMap<u64, Sender>,
    /// Heard once while it was crowded.
    on_trial: FxHashSet<u64>,
    swept: f64,
}

impl Senders {
    pub fn admit(&mut self, message: &FeedMessage, station: usize) -> Admission {
        let (mmsi, time) = (message.mmsi(), message.time());
        if time >= self.swept + SWEEP_S {
            self.known.retain(|_, it| time - it.last < FORGOTTEN_S[usize::from(it.messages >= FEW_MESSAGES)]);
            self.swept = time;
        }
        if self.known.len() >= CROWDED && !self.known.contains_key(&mmsi) {
            if self.on_trial.len() >= 10 * MOST_VESSELS {
                self.on_trial.clear();
            }
            if self.on_trial.insert(mmsi) || self.known.len() >= MOST_VESSELS {
                return Admission::Flood;
            }
        }
        let sender = self.known.entry(mmsi).or_default();
        let mut admission = Admission::New;
        if let FeedMessage::Position(_, report) = message {
            for &(_, heard, from) in sender.positions.iter().filter(|(at, ..)| *at == report.at) {
                if heard == time || from != station && (heard - time).abs() <= REPEAT_S {
                    return Admission::Repeat;
                }
                if from != station && report.sog >= UNDER_WAY {
                    admission = Admission::Restamped { by: from, seconds: time - heard };
                }
            }
            sender.positions[sender.messages as usize % REMEMBERED] = (report.at, time, station);
            sender.messages = sender.messages.wrapping_add(1);
        }
        sender.last = sender.last.max(time);
        admission
    }

    pub fn heard_since(&self, time: f64) -> usize {
        self.known.values().filter(|sender| sender.messages > 0 && sender.last >= time).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::Report;

    fn position(mmsi: u64, time: f64, lon: f64) -> FeedMessage {
        FeedMessage::Position(mmsi, Report::new(time, LonLat::new(lon, 54.0), 0.0, 0.0))
    }

    #[test]
    fn a_second_source_repeats_but_a_ship_that_lies_still_does_not() {
        let mut senders = Senders::default();
        let heard = [
            (100.0, 11.0, 0),
            (110.0, 11.1, 0),
            (103.0, 11.0, 1),
            (110.0, 11.1, 0),
            (120.0, 11.1, 0),
            (290.0, 11.1, 1),
        ];
        let is_new = heard.map(|(time, lon, source)| senders.admit(&position(1, time, lon), source) == Admission::New);
        assert_eq!(is_new, [true, true, false, false, true, true]);
    }

    #[test]
    fn a_flood_is_bounded_keeps_no_real_ship_out_and_is_forgotten() {
        let mut senders = Senders::default();
        let admitted = (1..300_000).filter(|&mmsi| senders.admit(&position(mmsi, 1000.0, 11.0), 0) == Admission::New);
        assert_eq!(admitted.count(), CROWDED);
        assert_eq!(
            [1001.0, 1011.0].map(|time| senders.admit(&position(900_000, time, 11.0), 0)),
            [Admission::Flood, Admission::New]
        );
        (1..300_000).for_each(|mmsi| _ = senders.admit(&position(mmsi, 1020.0, 11.0), 0));
        assert_eq!(senders.known.len(), MOST_VESSELS);
        assert_eq!(senders.admit(&position(900_001, 5000.0, 11.0), 0), Admission::New);
        assert_eq!(senders.known.len(), 1);
    }
}
