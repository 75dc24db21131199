//! Logs of raw NMEA sentences. They are read in order, since fragments and times carry over from line to line.

mod clock;
mod message;
mod sentence;

use std::hash::BuildHasher;
use std::io::Read;

use clock::{Clock, Origin, StationSurvey};
use memchr::{memchr, memchr3};
use message::Message;
use rustc_hash::FxBuildHasher;
use sentence::{Sentence, Wrapper, begins_sentence, gatehouse_time, gps_time};

use super::text::{self, Blocks};
use super::{Fault, Outcome, Reading};
use crate::ais::columns::{Cell, DateEvidence, TimeReader, Zone, decode, meaning};
use crate::ais::gather::{Batch, Fix, Sender};
use crate::ais::{DateOrder, Dropped, Role, limits};
use crate::error::Preview;

/// The key under which answers about logs are kept.
const LAYOUT: &str = "nmea";
const START_FLAG: &str = "say when it began with --log-start TIME";
/// Unfinished messages kept waiting for their next part.
const MOST_WAITING: usize = 64;
/// Seconds after its arrival for which a stamp serves the messages that have none. A ship under way reports as often.
const STAMP_LIFE_S: f64 = 10.0;
/// Whether a live feed stamps its messages is judged by about this many of the latest.
const LIVE_STAMPS: i64 = 50;

pub fn holds_sentence(line: &[u8]) -> bool {
    memchr::memchr2_iter(b'!', b'$', line).any(|at| begins_sentence(&line[at..]))
}

/// Whether a line with no end is whole even so: it stops at a sentence's checksum, or at a time after that.
pub fn ends_sentence(line: &[u8]) -> bool {
    let Some(start) = memchr::memrchr2(b'!', b'$', line) else { return false };
    let Some([_, _, _, trailer @ ..]) = memchr(b'*', &line[start..]).map(|star| &line[start + star..]) else {
        return false;
    };
    let mut wrapper = Wrapper::default();
    wrapper.take_margin(trailer, &TimeReader::default());
    trailer.is_empty() || wrapper.time.is_some()
}

pub fn is_log(head: &[u8]) -> bool {
    // A table of decoded fields may carry the raw sentence beside them.
    let header = text::split_line(head).0.split(|byte| b",;\t".contains(byte)).take(limits::COLUMNS);
    let is_table = header.filter_map(|name| meaning(&decode(name))).any(|it| it.role == Role::Lat && it.rank < 4);
    !is_table && text::lines(head).take(5000).any(holds_sentence)
}

pub fn read(reading: &mut Reading, head: &[u8], reader: &mut dyn Read) -> Outcome {
    let mut log = Log::begin(reading, head, false)?;
    reading.file.format = "NMEA".into();
    let filters = &reading.options.filters;
    reading.pipeline(1, Blocks::new(reader), |blocks| {
        blocks.iter().map(|block| log.parse(block, Batch::new(filters))).collect()
    })?;
    log.finish(reading)
}

fn question(cause: &str, flag: &str) -> Fault {
    let preview = Preview { cause: cause.into(), flag: flag.into(), layout: LAYOUT.into(), ..Preview::default() };
    Fault::Ambiguous(Box::new(preview))
}

/// The parts so far of a message.
#[derive(Clone)]
struct Unfinished {
    /// Its count of parts, sequence number, channel and group.
    key: Vec<u8>,
    source: Vec<u8>,
    parts: u8,
    payload: Vec<u8>,
    time: Option<f64>,
}

/// Lines that tag blocks tie together, of which only one need have the time.
#[derive(Clone, Default)]
struct LineGroup {
    id: Vec<u8>,
    time: Option<f64>,
    /// Whole messages that wait for it.
    held: Vec<Vec<u8>>,
}

#[derive(Clone, Default)]
pub struct Log {
    times: TimeReader,
    wrapper: Wrapper,
    waiting: Vec<Unfinished>,
    /// Messages that came with a time, less those that did not.
    stamped: i64,
    clock: Option<Clock>,
    groups: Vec<LineGroup>,
    heard_gps: bool,
    /// In a live feed: when the present line arrived, and the last time that a message carried, with its own arrival.
    arrival: Option<f64>,
    last_stamp: Option<(f64, f64)>,
    /// In a live feed: the station that the present line names as its source.
    pub station: Vec<u8>,
    /// Set during a trial.
    survey: Option<StationSurvey>,
}

impl Log {
    /// How to read a log that begins with these lines. `is_timed` if each will come with a time from outside it.
    pub(super) fn begin(reading: &mut Reading, head: &[u8], is_timed: bool) -> Outcome<Self> {
        /// Bytes that tell whether the log has times of its own.
        const TRIAL: usize = 1 << 16;
        /// Seconds by which a fix may seem later than a report that follows it.
        const CLOCK_ERROR: f64 = 5.0;
        let answers = reading.answers(LAYOUT);
        let mut dates = DateEvidence::default();
        for line in text::lines(head).filter(|line| line.contains(&b'/') || line.contains(&b'-')).take(5000) {
            let margins = line.split(|byte| b",;\t|![]".contains(byte)).filter(|field| field.contains(&b':'));
            margins.for_each(|field| dates.see(Cell::text(sentence::after_time_label(field).unwrap_or(field))));
        }
        let order = answers.date_order.or(dates.order);
        if order.is_none() && dates.in_doubt {
            let flag = "say which with --date-order day-first or --date-order month-first";
            return Err(question("its dates do not tell day from month", flag));
        }
        let zone = answers.time_zone.as_deref().and_then(Zone::parse);
        let times = TimeReader { order: order.or(Some(DateOrder::DayFirst)), zone, compact_clock: false };
        let trial = |text: &[u8]| {
            let mut trial = Self { times, survey: Some(StationSurvey::default()), ..Self::default() };
            trial.parse(text, reading.batch()).map(|_| trial)
        };
        if is_timed || trial(&head[..head.len().min(TRIAL)])?.stamped > 0 {
            return Ok(Self { times, ..Self::default() });
        }
        let Self { heard_gps, survey, .. } = trial(head)?;
        let clock = match (answers.log_start, heard_gps) {
            (Some(start), _) => Clock::new(Origin::Given, Some(start), Default::default()),
            (None, true) => Clock::new(Origin::Gps, None, Default::default()),
            (None, false) => {
                let survey = survey.unwrap_or_default();
                let wrong = survey.wrong_stations().map_err(|cause| question(&cause, START_FLAG))?;
                let from = |start| Clock::new(Origin::BaseStations, start, wrong.clone());
                // What comes before the first sound station is timed by how far a trial run has gone by then.
                let first = survey.first_time(&wrong);
                let mut trial = Self { times, clock: Some(from(first)), ..Self::default() };
                trial.parse(head, reading.batch())?;
                let ahead = trial.clock.and_then(|clock| clock.ahead_of_first_station).unwrap_or(0.0);
                from(first.map(|time| time - 60.0 * ((ahead - CLOCK_ERROR) / 60.0).ceil().max(0.0)))
            }
        };
        Ok(Self { times, clock: Some(clock), ..Self::default() })
    }

    pub(super) fn finish(mut self, reading: &mut Reading) -> Outcome {
        let mut last = reading.batch();
        self.waiting.drain(..).for_each(|_| last.unreadable(|| "a part of a message is missing".into()));
        std::mem::take(&mut self.groups).into_iter().for_each(|group| self.release(group, &mut last));
        reading.merge(last)?;
        match self.clock {
            Some(Clock { now: Some(_), origin, wrong, .. }) => {
                let origin = match origin {
                    Origin::Given => "the start that was given",
                    Origin::Gps => "its GPS sentences",
                    Origin::BaseStations => "base stations' reports",
                };
                let warnings = &mut reading.file.warnings;
                warnings.push(format!(
                    "the log has no times, so they were inferred from {origin} and each message's second"
                ));
                if !wrong.is_empty() {
                    let stations: Vec<String> = wrong.iter().take(5).map(|mmsi| format!("{mmsi:09}")).collect();
                    warnings
                        .push(format!("the time of base station {} is wrong, and was not used", stations.join(", ")));
                }
                Ok(())
            }
            Some(_) if self.stamped <= 0 => Err(question("the log has no times", START_FLAG)),
            _ => Ok(()),
        }
    }

    /// Takes a line that came with this time, unless it has one of its own.
    pub fn timed_line(&mut self, line: &[u8], time: Option<f64>, batch: &mut Batch) {
        (self.wrapper.time, self.arrival) = (time, batch.arrival);
        self.line(line.trim_ascii(), batch);
    }

    /// Takes a line of a live feed, with the time at which it arrived.
    pub fn arrived_line(&mut self, line: &[u8], arrival: Option<f64>, batch: &mut Batch) {
        self.arrival = arrival;
        self.station.clear();
        self.line(line.trim_ascii(), batch);
    }

    /// Gives the present line the time of its group, or the group the time of this line.
    fn share_time(&mut self, batch: &mut Batch) {
        let (line, lines) = self.wrapper.line_of_group;
        let mut group = match self.groups.iter().rposition(|group| group.id == self.wrapper.group) {
            Some(at) => self.groups.remove(at),
            None if self.groups.len() == MOST_WAITING => self.groups.remove(0),
            None => LineGroup::default(),
        };
        // Numbers are used again, so a first line begins a new group.
        if line == 1 || group.id != self.wrapper.group || group.held.len() >= usize::from(lines) {
            self.release(
                std::mem::replace(&mut group, LineGroup { id: self.wrapper.group.clone(), ..LineGroup::default() }),
                batch,
            );
        }
        self.wrapper.time = self.wrapper.time.or(group.time);
        group.time = self.wrapper.time;
        if line >= lines {
            return self.release(group, batch);
        } else if group.time.is_some() {
            let held = LineGroup { held: std::mem::take(&mut group.held), time: group.time, id: Vec::new() };
            self.release(held, batch);
        }
        self.groups.push(group);
    }

    fn release(&mut self, group: LineGroup, batch: &mut Batch) {
        group.held.iter().for_each(|payload| self.message(payload, group.time, batch));
    }

    /// Takes a whole message, or holds it while a later line of its group may bring its time.
    #[inline]
    fn whole_message(&mut self, payload: &[u8], time: Option<f64>, batch: &mut Batch) {
        let (line, lines) = self.wrapper.line_of_group;
        let may_wait = time.is_none() && line < lines && self.clock.is_none();
        match self.groups.last_mut().filter(|group| may_wait && group.id == self.wrapper.group) {
            Some(group) => group.held.push(payload.to_vec()),
            None => self.message(payload, time, batch),
        }
    }

    fn parse(&mut self, block: &[u8], mut batch: Batch) -> Outcome<Batch> {
        for line in text::lines(block) {
            batch.line += 1;
            if line.len() > limits::LINE {
                return Err(text::too_long());
            }
            self.line(line.trim_ascii(), &mut batch);
        }
        Ok(batch)
    }

    fn line(&mut self, mut rest: &[u8], batch: &mut Batch) {
        let (mut understood, mut margin) = (rest.is_empty() || rest.starts_with(b"#"), &rest[..0]);
        while let Some(start) = memchr3(b'!', b'$', b'\\', rest).filter(|_| !rest.starts_with(b"#")) {
            margin = if start > 0 { &rest[..start] } else { margin };
            rest = &rest[start..];
            if let Some(tags) = rest.strip_prefix(b"\\") {
                // Some feeds double the backslash between a tag block and its sentence.
                if begins_sentence(tags) {
                    rest = tags;
                    continue;
                }
                let Some(end) = memchr(b'\\', tags) else { break };
                self.wrapper.take_tags(&tags[..end]);
                if self.wrapper.line_of_group.1 > 1 {
                    self.share_time(batch);
                }
                (rest, understood) = (&tags[end + 1..], true);
            } else if begins_sentence(rest) {
                match Sentence::parse(rest) {
                    Ok((sentence, after)) => {
                        let trailer;
                        (trailer, rest) = after.split_at(memchr3(b'!', b'$', b'\\', after).unwrap_or(after.len()));
                        for text in [margin, trailer].into_iter().filter(|text| !text.is_empty()) {
                            self.wrapper.take_margin(text, &self.times);
                        }
                        self.station.clone_from(&self.wrapper.source);
                        self.sentence(&sentence, batch);
                    }
                    Err(cause) => {
                        batch.unreadable(|| cause.into());
                        rest = &[];
                    }
                }
                self.wrapper.clear();
                understood = true;
            } else if rest.starts_with(b"$PGHP,1,") {
                self.wrapper.time = gatehouse_time(rest);
                (rest, understood) = (&rest[1..], true);
            } else {
                if let Some(time) = gps_time(rest) {
                    self.heard_gps = true;
                    self.clock.iter_mut().for_each(|clock| clock.hear_gps(time));
                }
                self.wrapper.clear();
                return batch.drop(Dropped::NotAPosition);
            }
        }
        if !understood {
            batch.unreadable(|| "it is no NMEA sentence".into());
        }
    }

    /// Each sentence counts as one row. Of an unfinished message's, the latest is yet to be counted.
    fn sentence(&mut self, sentence: &Sentence, batch: &mut Batch) {
        let Wrapper { time, ref source, ref group, .. } = self.wrapper;
        if sentence.count == 1 {
            return self.whole_message(sentence.payload, time, batch);
        }
        let key = [&[sentence.count], sentence.sequence, sentence.channel, group].join(&b',');
        // Later parts often leave their source unsaid.
        let from_source = |it: &Unfinished| it.source == *source || (sentence.index > 1 && source.is_empty());
        let earlier = self.waiting.iter().rposition(|it| it.key == key && from_source(it));
        let earlier = earlier.or((sentence.index == 1 && self.waiting.len() == MOST_WAITING).then_some(0));
        let missing = |batch: &mut Batch| batch.unreadable(|| "a part of a message is missing".into());
        let mut message = match earlier.map(|at| self.waiting.remove(at)) {
            Some(message) if message.parts + 1 == sentence.index => {
                batch.drop(Dropped::NotAPosition);
                message
            }
            abandoned => {
                abandoned.inspect(|_| missing(batch));
                if sentence.index > 1 {
                    return missing(batch);
                }
                Unfinished { key, source: source.clone(), parts: 0, payload: Vec::new(), time: None }
            }
        };
        message.payload.extend_from_slice(sentence.payload);
        (message.parts, message.time) = (sentence.index, message.time.or(time));
        if message.parts == sentence.count {
            self.station.clone_from(&message.source);
            self.whole_message(&message.payload, message.time, batch);
        } else {
            self.waiting.push(message);
        }
    }

    /// The time for a message of a live feed that has none of its own.
    ///
    /// A feed that stamps most messages may be a replay, which the time of arrival would not fit. Its last stamp then
    /// serves, until that expires.
    fn live_time(&mut self, stamp: Option<f64>, arrival: f64) -> f64 {
        self.stamped = self.stamped.clamp(-LIVE_STAMPS, LIVE_STAMPS);
        self.last_stamp = stamp.map(|stamp| (stamp, arrival)).or(self.last_stamp);
        match self.last_stamp {
            Some((stamp, arrived)) if self.stamped > 0 && arrival - arrived <= STAMP_LIFE_S => stamp,
            _ => arrival,
        }
    }

    #[inline]
    fn message(&mut self, payload: &[u8], time: Option<f64>, batch: &mut Batch) {
        let message = match Message::new(payload) {
            Ok(message) => message,
            Err(_) if payload.is_empty() => return batch.drop(Dropped::NotAPosition),
            Err(cause) => return batch.unreadable(|| cause.into()),
        };
        self.stamped += if time.is_some() { 1 } else { -1 };
        if let Some(survey) = &mut self.survey {
            message.station_time().into_iter().for_each(|time| survey.hear(message.mmsi(), time));
        }
        let live = self.arrival.map(|arrival| self.live_time(time, arrival));
        let time = time.or_else(|| self.clock.as_mut()?.hear(message)).or(live);
        if message.has_particulars() {
            let sender = batch.sender(message.mmsi());
            let told = batch.tell(sender, FxBuildHasher.hash_one(payload), || message.particulars());
            time.into_iter().for_each(|time| batch.told_at(told, time));
        }
        let Some(fix) = message.fix() else {
            let is_station = matches!(message.kind(), 4 | 9 | 21);
            return batch.drop(if is_station { Dropped::NotAShip } else { Dropped::NotAPosition });
        };
        let sender = batch.sender(message.mmsi());
        match (batch.admit(Some(sender), fix.at, Sender::Ship), time) {
            (Some(_), _) if message.is_old() => batch.drop(Dropped::OldPosition),
            (Some(sender), Some(time)) => batch.push(sender, Fix { time, ..fix }),
            (Some(_), None) => batch.drop(Dropped::NoTime),
            (None, _) => {}
        }
    }
}
