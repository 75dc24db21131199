//! A feed as it arrives, in pieces of any size, and traffic made of what it said. Each line is NMEA, JSON or a row.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clean::clean;
use super::columns::Cell;
use super::formats::{LiveLines, NmeaLog, Taken, ends_sentence, holds_sentence, is_framing, is_json_line};
use super::gather::{Batch, Collector, Tally};
use super::{Dropped, Filters, Import, Partitions, ReadOptions, Report, Span, Vessel};
use crate::error::Result;
use crate::jobs::Progress;

/// Bytes in the longest line that is read. A sentence has at most 82, and a record of JSON a few thousand.
const LONGEST_LINE: usize = 1 << 16;
/// What begins a datagram of sentences on a ship's network.
const IEC_61162_450: &[u8] = b"UdPbC\0";
/// Seconds between a ship's messages of particulars.
pub const PARTICULARS_S: f64 = 360.0;
/// Vessels whose particulars one sender's decoder remembers.
const MOST_TOLD: usize = 100_000;

#[derive(Debug, Clone, PartialEq)]
pub enum FeedMessage {
    /// With its sender's MMSI. Speed and course are NaN where they are unknown.
    Position(u64, Report),
    /// With its time.
    Particulars(Box<Vessel>, f64),
}

impl FeedMessage {
    pub fn mmsi(&self) -> u64 {
        match self {
            Self::Position(mmsi, _) => *mmsi,
            Self::Particulars(vessel, _) => vessel.mmsi,
        }
    }

    pub fn time(&self) -> f64 {
        match self {
            Self::Position(_, report) => report.time,
            Self::Particulars(_, time) => *time,
        }
    }

    pub fn set_time(&mut self, new: f64) {
        match self {
            Self::Position(_, report) => report.time = new,
            Self::Particulars(_, time) => *time = new,
        }
    }
}

/// What some bytes of a feed came to.
#[derive(Debug, Default, PartialEq)]
pub struct Decoded {
    /// Each with the station that its line names as its source, which is most often none.
    pub messages: Vec<(String, FeedMessage)>,
    /// Lines that were noise, damaged or too long, or had no time and could be given none.
    pub unreadable: usize,
    /// What was assumed of its layout, or why it cannot be read.
    pub notices: Vec<String>,
}

/// One sender's reader, which keeps an unfinished line, the first parts of messages, and the layout of its rows.
pub struct FeedDecoder {
    options: Arc<ReadOptions>,
    line: Vec<u8>,
    log: NmeaLog,
    json: Option<LiveLines>,
    table: Option<LiveLines>,
    /// What each vessel's rows or records last said of it, and when that was passed on.
    told: FxHashMap<u64, (Box<Vessel>, f64)>,
    /// Whether any datagram has had a line end in it.
    ends_lines: bool,
}

impl FeedDecoder {
    /// Of the filters, only the area applies.
    pub fn new(options: &ReadOptions) -> Self {
        let filters = Filters { area: options.filters.area, ..Filters::default() };
        Self::sharing(Arc::new(ReadOptions { filters, ..options.clone() }))
    }

    /// One for another sender, with the same options.
    pub fn another(&self) -> Self {
        Self::sharing(self.options.clone())
    }

    fn sharing(options: Arc<ReadOptions>) -> Self {
        let (line, log, json, table, told) = Default::default();
        Self { options, line, log, json, table, told, ends_lines: false }
    }

    /// `arrival` is the time of a message that carries none.
    pub fn decode(&mut self, bytes: &[u8], arrival: Option<f64>) -> Decoded {
        let mut decoded = Decoded::default();
        for piece in bytes.split_inclusive(is_line_end) {
            let room = (LONGEST_LINE + 1).saturating_sub(self.line.len());
            self.line.extend_from_slice(&piece[..piece.len().min(room)]);
            if !piece.last().is_some_and(is_line_end) {
                break;
            }
            let line = std::mem::take(&mut self.line);
            match line.len() {
                ..=LONGEST_LINE => self.take_line(without_marks(&line), arrival, &mut decoded),
                _ => decoded.unreadable += 1,
            }
            self.line = line;
            self.line.clear();
        }
        self.take_waiting(false, &mut decoded);
        decoded
    }

    /// As [`Self::decode`]. Some programs send a line with no end, and serial bridges cut lines anywhere.
    pub fn decode_datagram(&mut self, bytes: &[u8], arrival: f64) -> Decoded {
        let bytes = bytes.strip_prefix(IEC_61162_450).unwrap_or(bytes);
        self.ends_lines |= bytes.iter().any(is_line_end);
        let last_line = match bytes.iter().rposition(is_line_end) {
            Some(end) => bytes[end + 1..].to_vec(),
            None => [&self.line, bytes].concat(),
        };
        let last_line = without_marks(&last_line);
        let is_whole = if is_json_line(last_line) {
            let count = |marks: &[u8]| last_line.iter().filter(|byte| marks.contains(byte)).count();
            count(b"{[") == count(b"}]")
        } else if holds_sentence(last_line) || last_line.starts_with(b"$") {
            ends_sentence(last_line)
        } else {
            !self.ends_lines && (self.table.is_some() || LiveLines::table(last_line).is_some())
        };
        self.decode(&[bytes, if is_whole { b"\n" } else { b"" }].concat(), Some(arrival))
    }

    /// Takes a last line with no end, and gives up on any that still wait for a layout.
    pub fn finish(&mut self, arrival: f64) -> Decoded {
        let mut decoded = self.decode(b"\n", Some(arrival));
        self.take_waiting(true, &mut decoded);
        decoded
    }

    /// Drops a line that a broken connection cut short.
    pub fn interrupt(&mut self) {
        self.line.clear();
    }

    fn take_line(&mut self, line: &[u8], arrival: Option<f64>, decoded: &mut Decoded) {
        if line.is_empty() {
            return;
        } else if is_json_line(line) {
            return self.json.get_or_insert_with(LiveLines::json).push(line, arrival);
        }
        let is_nmea = matches!(line, [b'!' | b'$' | b'\\', ..]) || holds_sentence(line);
        // A new file or connection may bring another header, and only a line with no number is worth testing for one.
        let may_begin = self.table.is_none() || !line.split(|byte| b",;\t| ".contains(byte)).any(is_number);
        if !is_nmea
            && may_begin
            && !self.table.as_ref().is_some_and(|table| table.has_header(line))
            && let Some(table) = LiveLines::table(line)
        {
            self.take_waiting(self.table.is_some(), decoded);
            self.table = Some(table);
        }
        match &mut self.table {
            Some(table) if !is_nmea && table.has_header(line) => {}
            Some(table) if !is_nmea => table.push(line, arrival),
            _ if !is_nmea && is_framing(line) => {}
            _ => {
                self.take_waiting(false, decoded);
                let mut batch = Batch::new(&self.options.filters);
                self.log.arrived_line(line, arrival, &mut batch);
                decoded.unreadable += batch.unusable();
                let station = String::from_utf8_lossy(&self.log.station);
                decoded.messages.extend(batch.into_messages().map(|message| (station.to_string(), message)));
            }
        }
    }

    fn take_waiting(&mut self, has_ended: bool, decoded: &mut Decoded) {
        let mut taken = Taken::default();
        for lines in self.json.iter_mut().chain(&mut self.table) {
            lines.take(&self.options, has_ended, &mut taken);
        }
        decoded.unreadable += taken.unreadable;
        decoded.notices.append(&mut taken.notices);
        for batch in taken.batches {
            decoded.unreadable += batch.unusable();
            for message in batch.into_messages() {
                if self.note_if_news(&message) {
                    decoded.messages.push((String::new(), message));
                }
            }
        }
    }

    /// A table gives a vessel's particulars in every row. They are passed on only as often as a ship would send them.
    fn note_if_news(&mut self, message: &FeedMessage) -> bool {
        let FeedMessage::Particulars(vessel, time) = message else { return true };
        let last = self.told.get(&vessel.mmsi);
        if last.is_some_and(|(said, then)| said == vessel && (time - then).abs() < PARTICULARS_S) {
            return false;
        } else if self.told.len() >= MOST_TOLD {
            self.told.clear();
        }
        self.told.insert(vessel.mmsi, (vessel.clone(), *time));
        true
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_number(field: &[u8]) -> bool {
    Cell::text(field).number().is_some()
}

/// A line without its spaces, and without the byte order mark that may begin a file.
fn without_marks(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii()
}

/// Messages as traffic, cleaned as a file's would be. It may have no reports.
pub fn import_messages(messages: impl IntoIterator<Item = FeedMessage>, progress: &Progress) -> Result<Import> {
    let filters = Filters::default();
    let (mut collector, mut batch) = (Collector::new(&filters, None), Batch::new(&filters));
    for (number, message) in (0..).zip(messages) {
        let sender = batch.sender(message.mmsi());
        match message {
            FeedMessage::Position(_, report) => batch.push_report(sender, report),
            FeedMessage::Particulars(vessel, time) => {
                let told = batch.tell(sender, number, || *vessel);
                batch.told_at(told, time);
            }
        }
    }
    collector.merge(batch)?;
    Partitions::of(collector, None, None)?.into_import(progress).map(|(import, _)| import)
}

/// The voyages of each ship that sent some reports under one MMSI.
pub fn voyages_from(reports: Vec<Report>) -> Vec<Vec<Vec<Report>>> {
    clean(reports, &mut Tally::default())
}

impl Batch {
    fn unusable(&self) -> usize {
        self.dropped_as(Dropped::Unreadable) + self.dropped_as(Dropped::NoTime)
    }

    fn into_messages(self) -> impl Iterator<Item = FeedMessage> {
        let mut particulars = Vec::new();
        for told in self.told.into_iter().filter(|told| told.span != Span::NEVER) {
            let sender = &self.senders[told.sender].0;
            // A row's ship type, and a name that stands for an MMSI, are kept with its sender alone.
            let (name, ship_type) =
                (told.particulars.name.or(sender.name.clone()), told.particulars.ship_type.or(sender.ship_type));
            let vessel = Vessel { mmsi: sender.mmsi, name, ship_type, ..told.particulars };
            if vessel.mmsi > 0 && vessel != (Vessel { mmsi: vessel.mmsi, ..Vessel::default() }) {
                particulars.push(FeedMessage::Particulars(Box::new(vessel), told.span.end));
            }
        }
        let position =
            move |(sender, report): (u32, Report)| FeedMessage::Position(self.senders[sender as usize].0.mmsi, report);
        particulars.into_iter().chain(self.reports.into_iter().map(position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    const NOON: f64 = 1_700_000_000.0;

    fn sentence(mmsi: u64, report: &Report) -> String {
        let Report { time, at, sog, cog, .. } = *report;
        crate::ais::tests::sentence::position(mmsi, [time, at.lon, at.lat, sog.into(), cog.into()])
    }

    fn report(second: u32) -> Report {
        Report { status: Some(0), ..Report::new(NOON + f64::from(second), LonLat::new(11.5, 54.25), 12.5, 90.0) }
    }

    #[test]
    fn any_cutting_of_the_bytes_gives_the_same_messages_and_noise_is_only_counted() {
        let endless = "x".repeat(3 * LONGEST_LINE);
        let text = format!(
            "{}\u{0}\u{1}noise\n{endless}\n{}",
            sentence(219_000_001, &report(0)),
            sentence(219_000_002, &report(5))
        );
        let wanted = [FeedMessage::Position(219_000_001, report(0)), FeedMessage::Position(219_000_002, report(5))];
        for size in [1, 7, 64, 100_000] {
            let mut decoder = FeedDecoder::new(&ReadOptions::default());
            let pieces: Vec<Decoded> = text.as_bytes().chunks(size).map(|piece| decoder.decode(piece, None)).collect();
            assert!(decoder.line.capacity() <= 4 * LONGEST_LINE);
            assert_eq!(pieces.iter().map(|it| it.unreadable).sum::<usize>(), 2);
            let messages = pieces.into_iter().flat_map(|piece| piece.messages);
            assert_eq!(messages.map(|(_, message)| message).collect::<Vec<_>>(), wanted);
        }
    }

    #[test]
    fn a_bare_sentence_has_its_time_of_arrival_unless_the_feed_keeps_its_own() {
        let stamped = sentence(219_000_001, &report(0));
        let bare = stamped.rsplit('\\').next().unwrap();
        let times = |text: String| {
            let decoded = FeedDecoder::new(&ReadOptions::default()).decode(text.as_bytes(), Some(NOON + 9e6));
            decoded.messages.iter().map(|(_, message)| message.time()).collect::<Vec<_>>()
        };
        assert_eq!(times(bare.repeat(2)), [NOON + 9e6; 2]);
        assert_eq!(times(stamped.repeat(2) + bare), [NOON; 3]);
    }

    #[test]
    fn a_stamp_expires_and_a_feed_that_has_ceased_to_stamp_is_soon_known_for_it() {
        let stamped = sentence(219_000_001, &report(0));
        let bare = stamped.rsplit('\\').next().unwrap();
        let last_time = |decoder: &mut FeedDecoder, text: &str, arrival: f64| {
            decoder.decode(text.as_bytes(), Some(arrival)).messages.last().unwrap().1.time()
        };
        let mut decoder = FeedDecoder::new(&ReadOptions::default());
        last_time(&mut decoder, &stamped.repeat(1000), 5e8);
        assert_eq!(last_time(&mut decoder, bare, 5e8 + 1.0), NOON);
        assert_eq!(last_time(&mut decoder, bare, 5e8 + 60.0), 5e8 + 60.0);
        last_time(&mut decoder, &stamped, 6e8);
        assert_eq!(last_time(&mut decoder, &bare.repeat(60), 6e8), 6e8);
    }

    #[test]
    fn a_message_comes_with_the_station_that_its_tag_block_names() {
        let bare = sentence(219_000_001, &report(0)).rsplit('\\').next().unwrap().to_owned();
        let text = format!("\\s:Skagen,c:1700000000\\{bare}{bare}");
        let decoded = FeedDecoder::new(&ReadOptions::default()).decode(text.as_bytes(), Some(NOON));
        assert_eq!(Vec::from_iter(decoded.messages.into_iter().map(|(station, _)| station)), ["Skagen", ""]);
    }
}
