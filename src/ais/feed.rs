//! NMEA as it arrives, in pieces of any size, and traffic made of what it said.

use super::clean::clean;
use super::formats::NmeaLog;
use super::gather::{Batch, Collector, Tally};
use super::{Dropped, Filters, Import, Partitions, Report, Span, Vessel};
use crate::error::Result;
use crate::jobs::Progress;

/// Bytes in the longest line that is read. A sentence has at most 82, and its tag blocks a few hundred.
const LONGEST_LINE: usize = 4096;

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
}

/// One sender's reader, which keeps an unfinished line and the first parts of messages.
pub struct FeedDecoder {
    log: NmeaLog,
    filters: Filters,
    line: Vec<u8>,
}

impl FeedDecoder {
    /// Of the filters, only the area applies.
    pub fn new(filters: &Filters) -> Self {
        Self {
            log: NmeaLog::default(),
            filters: Filters { area: filters.area, ..Filters::default() },
            line: Vec::new(),
        }
    }

    /// `arrival` is the time of a message that carries none.
    pub fn decode(&mut self, bytes: &[u8], arrival: Option<f64>) -> Decoded {
        let mut decoded = Decoded::default();
        for piece in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
            let room = (LONGEST_LINE + 1).saturating_sub(self.line.len());
            self.line.extend_from_slice(&piece[..piece.len().min(room)]);
            if !matches!(piece.last(), Some(b'\n' | b'\r')) {
                break;
            }
            let mut batch = Batch::new(&self.filters);
            match self.line.len() {
                ..=LONGEST_LINE => self.log.arrived_line(&self.line, arrival, &mut batch),
                _ => batch.drop(Dropped::Unreadable),
            }
            self.line.clear();
            decoded.unreadable += batch.dropped_as(Dropped::Unreadable) + batch.dropped_as(Dropped::NoTime);
            let station = String::from_utf8_lossy(&self.log.station);
            decoded.messages.extend(batch.into_messages().map(|message| (station.to_string(), message)));
        }
        decoded
    }

    /// One for another sender, with the same filters.
    pub fn another(&self) -> Self {
        Self::new(&self.filters)
    }

    /// Drops a line that a broken connection cut short.
    pub fn interrupt(&mut self) {
        self.line.clear();
    }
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
    fn into_messages(self) -> impl Iterator<Item = FeedMessage> {
        let mmsis: Vec<u64> = self.senders.iter().map(|(vessel, _)| vessel.mmsi).collect();
        let timed = self.told.into_iter().filter(|told| told.span != Span::NEVER && mmsis[told.sender] > 0);
        let particulars: Vec<_> = timed
            .map(|told| {
                FeedMessage::Particulars(
                    Box::new(Vessel { mmsi: mmsis[told.sender], ..told.particulars }),
                    told.span.end,
                )
            })
            .collect();
        let positions =
            self.reports.into_iter().map(move |(sender, report)| FeedMessage::Position(mmsis[sender as usize], report));
        particulars.into_iter().chain(positions)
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
            let mut decoder = FeedDecoder::new(&Filters::default());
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
            let decoded = FeedDecoder::new(&Filters::default()).decode(text.as_bytes(), Some(NOON + 9e6));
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
        let mut decoder = FeedDecoder::new(&Filters::default());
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
        let decoded = FeedDecoder::new(&Filters::default()).decode(text.as_bytes(), Some(NOON));
        assert_eq!(Vec::from_iter(decoded.messages.into_iter().map(|(station, _)| station)), ["Skagen", ""]);
    }
}
