//! Who stamps the messages: each source, each sender to a UDP port, and each station that a line names.

use std::net::SocketAddr;

use rustc_hash::FxHashMap;

use crate::words;

/// The most stations that are told apart. The largest national networks have a few hundred.
const MOST_STATIONS: usize = 4096;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Station {
    /// Its place among the watch's feeds.
    pub source: usize,
    pub sender: Option<SocketAddr>,
    /// As its lines give it, or empty.
    pub name: String,
}

/// Numbers the stations in the order in which they are first heard.
#[derive(Default)]
pub struct Stations {
    all: Vec<Station>,
    numbers: FxHashMap<Station, usize>,
}

impl Stations {
    /// Beyond the limit, a new station counts as its source.
    pub fn number(&mut self, station: Station) -> usize {
        if let Some(&number) = self.numbers.get(&station) {
            return number;
        }
        let is_full = self.all.len() >= MOST_STATIONS;
        let station = if is_full { Station { sender: None, name: String::new(), ..station } } else { station };
        *self.numbers.entry(station).or_insert_with_key(|station| {
            self.all.push(station.clone());
            self.all.len() - 1
        })
    }

    pub fn source_of(&self, number: usize) -> usize {
        self.all[number].source
    }

    /// `The clock of station Skagen on udp://0.0.0.0:10110 is 25 days ahead of`, to be completed.
    pub fn clock_words(&self, number: usize, source_name: &str, seconds_ahead: f64) -> String {
        let station = match &self.all[number] {
            Station { name, .. } if !name.is_empty() => format!("station {name} on "),
            Station { sender: Some(sender), .. } => format!("the sender {sender} on "),
            _ => String::new(),
        };
        let side = if seconds_ahead > 0.0 { "ahead of" } else { "behind" };
        format!("The clock of {station}{source_name} is {} {side}", words::duration(seconds_ahead.abs()))
    }
}
