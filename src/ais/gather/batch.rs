//! What one block of a file holds. Blocks are parsed apart, on any thread, and merged in order.

use rustc_hash::FxHashMap;
use strum::{EnumCount, IntoEnumIterator};

use crate::ais::columns::{BlockSample, DateEvidence, ShipTypeCache, is_other_station};
use crate::ais::{Dropped, Filters, FixedBy, Precision, Quality, RateOfTurn, Report, Span, Summary, Vessel};
use crate::geo::{Area, LonLat};

/// Rows dropped, by reason.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally([usize; Dropped::COUNT]);

impl Tally {
    pub fn add(&mut self, reason: Dropped, rows: usize) {
        self.0[reason as usize] += rows;
    }

    pub fn total(&self) -> usize {
        self.0.iter().sum()
    }

    pub fn add_to(&self, summary: &mut Summary) {
        for (reason, rows) in Dropped::iter().zip(self.0).filter(|&(_, rows)| rows > 0) {
            *summary.dropped.entry(reason).or_default() += rows;
        }
    }
}

/// How often something was wrong, and where and how it first was.
#[derive(Debug, Clone, Default)]
pub struct Examples {
    pub count: usize,
    pub first: Option<(usize, String)>,
}

impl Examples {
    fn note(&mut self, line: usize, cause: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(|| (line, cause()));
    }

    /// Adds those of a block that began after so many lines.
    pub fn merge(&mut self, later: &Self, lines_before: usize) {
        self.count += later.count;
        if self.first.is_none() {
            self.first = later.first.clone().map(|(line, cause)| (lines_before + line, cause));
        }
    }
}

/// A position as a file gives it, with AIS's marks for unknown values still in it.
pub struct Fix {
    pub time: f64,
    pub at: LonLat,
    pub sog: Option<f64>,
    pub cog: Option<f64>,
    pub heading: Option<f64>,
    pub status: Option<u8>,
    pub rate_of_turn: RateOfTurn,
    pub fixed_by: FixedBy,
    pub precision: Precision,
}

/// What a row says of its sender.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sender {
    Unstated,
    Ship,
    OtherStation,
    /// It goes by a publisher's own number, whose digits say nothing.
    OwnNumber,
}

/// The particulars in some rows or messages that are all alike.
pub(in crate::ais) struct Told {
    pub sender: usize,
    pub particulars: Vessel,
    pub span: Span,
}

impl Told {
    fn is_of_voyage(&self) -> bool {
        let Vessel { draught, destination, eta, antenna, .. } = &self.particulars;
        draught.is_some() || destination.is_some() || eta.is_some() || antenna.is_some()
    }
}

#[derive(Default)]
pub struct Batch {
    area: Option<Area>,
    period: (Option<f64>, Option<f64>),
    slots: FxHashMap<u64, u32>,
    /// Each with whether it sent a position.
    pub(in crate::ais) senders: Vec<(Vessel, bool)>,
    pub(in crate::ais) told: Vec<Told>,
    /// Indices into `told`, by sender and by a hash of what was written: each sender's last, and all.
    last_told: Vec<Option<(u64, usize)>>,
    told_before: FxHashMap<(usize, u64), usize>,
    /// By sender: the last of `told` that had a draught, a destination, an ETA or an antenna.
    last_of_voyage: Vec<Option<usize>>,
    /// Each with its sender. Speed and course are NaN where unknown.
    pub(in crate::ais) reports: Vec<(u32, Report)>,
    pub(super) dropped: Tally,
    pub positions: usize,
    /// The line or row being read, from 1 at the start of the block.
    pub line: usize,
    /// In a live feed: when the line came, which is the time of a row that gives none.
    pub arrival: Option<f64>,
    pub unreadable: Examples,
    /// Speeds and courses that were no numbers.
    pub odd_values: Examples,
    /// Local times in the hour that comes twice when clocks go back.
    pub repeated_hours: usize,
    /// Whether some name was not UTF-8.
    pub legacy_text: bool,
    /// Keys of records that the sample did not have, and that were not used.
    pub unused_keys: Vec<String>,
    /// From a table of messages: each one's key, MMSI and time.
    pub messages: Vec<(u64, (u64, f64))>,
    pub dates: DateEvidence,
    pub motion: BlockSample,
    pub ship_types: ShipTypeCache,
}

impl Batch {
    pub fn new(filters: &Filters) -> Self {
        Self { area: filters.area, period: (filters.from, filters.to), ..Self::default() }
    }

    pub fn rows(&self) -> usize {
        self.reports.len() + self.dropped.total()
    }

    #[inline]
    pub fn sender(&mut self, mmsi: u64) -> usize {
        *self.slots.entry(mmsi).or_insert_with(|| {
            self.senders.push((Vessel { mmsi, ..Vessel::default() }, false));
            self.last_told.push(None);
            self.last_of_voyage.push(None);
            self.senders.len() as u32 - 1
        }) as usize
    }

    #[inline]
    pub fn vessel(&mut self, sender: usize) -> &mut Vessel {
        &mut self.senders[sender].0
    }

    /// Takes in a sender's particulars, which are read only if the `hash` of their writing is new.
    /// Returns a number for [`Self::told_at`].
    #[inline]
    pub fn tell(&mut self, sender: usize, hash: u64, read: impl FnOnce() -> Vessel) -> usize {
        if let Some((_, told)) = self.last_told[sender].filter(|last| last.0 == hash) {
            return told;
        }
        let told = match self.told_before.get(&(sender, hash)) {
            Some(&told) if !self.told[told].is_of_voyage() || self.last_of_voyage[sender] == Some(told) => told,
            // A destination that comes round again begins a new spell.
            Some(&earlier) => self.begin_told(sender, hash, self.told[earlier].particulars.clone()),
            None => {
                let (vessel, particulars) = (&mut self.senders[sender].0, read());
                *vessel = std::mem::take(vessel).or(particulars.clone());
                self.begin_told(sender, hash, particulars)
            }
        };
        self.last_told[sender] = Some((hash, told));
        told
    }

    fn begin_told(&mut self, sender: usize, hash: u64, particulars: Vessel) -> usize {
        let told = self.told.len();
        self.told.push(Told { sender, particulars, span: Span::NEVER });
        self.told_before.insert((sender, hash), told);
        if self.told[told].is_of_voyage() {
            self.last_of_voyage[sender] = Some(told);
        }
        told
    }

    #[inline]
    pub fn told_at(&mut self, told: usize, time: f64) {
        if self.is_in_period(time) {
            self.told[told].span = self.told[told].span.joined(Span::new(time, time));
        }
    }

    #[inline]
    fn is_in_period(&self, time: f64) -> bool {
        let (from, to) = self.period;
        from.is_none_or(|from| time >= from) && to.is_none_or(|to| time < to)
    }

    #[inline]
    pub fn drop(&mut self, reason: Dropped) {
        self.dropped.add(reason, 1);
    }

    pub fn dropped_as(&self, reason: Dropped) -> usize {
        self.dropped.0[reason as usize]
    }

    /// Takes a report that has been admitted before.
    pub fn push_report(&mut self, sender: usize, report: Report) {
        (self.senders[sender].1, self.positions) = (true, self.positions + 1);
        self.reports.push((sender as u32, report));
    }

    pub fn unreadable(&mut self, cause: impl FnOnce() -> String) {
        self.drop(Dropped::Unreadable);
        self.unreadable.note(self.line, cause);
    }

    pub fn odd_value(&mut self, cause: impl FnOnce() -> String) {
        self.odd_values.note(self.line, cause);
    }

    /// Counts a position, and returns its sender if the rest of the row is worth reading.
    #[inline]
    pub fn admit(&mut self, sender: Option<usize>, at: LonLat, said: Sender) -> Option<usize> {
        let on_globe = at.lon.abs() <= 180.0 && at.lat.abs() <= 90.0;
        self.positions += usize::from(on_globe);
        let mmsi = sender.map_or(0, |sender| {
            self.senders[sender].1 |= on_globe;
            self.senders[sender].0.mmsi
        });
        let other_station = match said {
            Sender::OtherStation => true,
            Sender::OwnNumber => false,
            // Short numbers also serve as invented identities, so here the row's own word counts.
            Sender::Ship if mmsi < 10_000_000 => false,
            Sender::Ship | Sender::Unstated => is_other_station(mmsi),
        };
        self.drop(if !on_globe || at == LonLat::default() {
            Dropped::NoFix
        } else if mmsi == 0 {
            Dropped::NoMmsi
        } else if other_station {
            Dropped::NotAShip
        } else if self.area.is_some_and(|area| !area.contains(at)) {
            Dropped::OutsideArea
        } else {
            return sender;
        });
        None
    }

    #[inline]
    pub fn push(&mut self, sender: usize, fix: Fix) {
        if !self.is_in_period(fix.time) {
            return self.drop(Dropped::OutsideTime);
        }
        let known = |value: Option<f64>, end: f32| value.map(|it| it as f32).filter(|it| (0.0..end).contains(it));
        let (sog, cog) = (known(fix.sog, 102.25).unwrap_or(f32::NAN), known(fix.cog, 360.0).unwrap_or(f32::NAN));
        let heading = known(fix.heading, 360.0).map(|heading| (heading + 0.5) as u16 % 360);
        // Many tables hold message 27 without saying which rows do. It has no heading, and only whole knots and degrees.
        let is_whole = |value: f32| f32::from(value as u16) == value;
        let is_long_range =
            || heading.is_none() && is_whole(sog) && is_whole(cog) && Precision::is_of_message_27(fix.at);
        let precision = match fix.precision {
            Precision::Full if is_long_range() => Precision::TenthOfMinute,
            precision => precision,
        };
        let Fix { time, at, status, rate_of_turn, fixed_by, .. } = fix;
        let quality = Quality::new(fixed_by, precision);
        self.reports.push((sender as u32, Report { time, at, sog, cog, heading, status, rate_of_turn, quality }));
    }
}
