//! Logs of raw NMEA sentences. They are read in order, since fragments and times carry over from line to line.

mod message;
mod sentence;

use std::io::Read;

use memchr::{memchr, memchr3};
use message::Message;
use sentence::{Sentence, Wrapper, begins_sentence, gatehouse_time};

use super::text::{self, Blocks};
use super::{Fault, Outcome, Reading};
use crate::ais::columns::{Cell, DateEvidence, TimeReader, Zone, decode, meaning};
use crate::ais::gather::{Batch, Fix};
use crate::ais::{DateOrder, Dropped, Role, limits};
use crate::error::Preview;

/// The key under which answers about logs are kept.
const LAYOUT: &str = "nmea";
/// Unfinished messages kept waiting for their next part.
const MOST_WAITING: usize = 64;

fn sentence_start(line: &[u8]) -> Option<usize> {
    memchr::memchr2_iter(b'!', b'$', line).find(|&at| begins_sentence(&line[at..]))
}

pub fn is_log(head: &[u8]) -> bool {
    // A table of decoded fields may carry the raw sentence beside them.
    let header = text::split_line(head).0.split(|byte| b",;\t".contains(byte)).take(limits::COLUMNS);
    let is_table = header.filter_map(|name| meaning(&decode(name))).any(|it| it.role == Role::Lat && it.rank < 4);
    !is_table && text::lines(head).take(5000).any(|line| sentence_start(line).is_some())
}

pub fn read(reading: &mut Reading, head: &[u8], reader: &mut dyn Read) -> Outcome {
    let answers = reading.answers(LAYOUT);
    let question = |cause: &str, flag: &str| {
        Box::new(Preview { cause: cause.into(), flag: flag.into(), layout: LAYOUT.into(), ..Preview::default() })
    };
    let mut dates = DateEvidence::default();
    for line in text::lines(head).filter(|line| line.contains(&b'/') || line.contains(&b'-')).take(5000) {
        let margins = line.split(|byte| b",;\t|![]".contains(byte)).filter(|field| field.contains(&b':'));
        margins.for_each(|field| dates.see(Cell::text(field)));
    }
    let order = answers.date_order.or(dates.order);
    if order.is_none() && dates.in_doubt {
        let flag = "say which with --date-order day-first or --date-order month-first";
        return Err(Fault::Ambiguous(question("its dates do not tell day from month", flag)));
    }
    let zone = answers.time_zone.as_deref().and_then(Zone::parse);
    let times = TimeReader { order: order.or(Some(DateOrder::DayFirst)), zone };

    // A trial tells whether the log has times of its own.
    let mut trial = Log { times, ..Log::default() };
    trial.parse(&head[..head.len().min(1 << 16)], reading.batch())?;
    let clock = (trial.stamped <= 0).then_some(Clock {
        now: answers.log_start,
        given: answers.log_start.is_some(),
        doubted: None,
    });
    let mut log = Log { times, clock, ..Log::default() };
    reading.file.format = "NMEA".into();
    let filters = &reading.options.filters;
    reading.pipeline(1, Blocks::new(reader), |blocks| {
        blocks.iter().map(|block| log.parse(block, Batch::new(filters))).collect()
    })?;

    let mut last = reading.batch();
    log.waiting.drain(..).for_each(|_| last.unreadable(|| "a part of a message is missing".into()));
    reading.merge(last)?;
    match log.clock {
        Some(Clock { now: Some(_), given, .. }) => {
            let origin = if given { "the start that was given" } else { "base stations' reports" };
            let warning =
                format!("the log has no times, so they were inferred from {origin} and each message's second");
            reading.file.warnings.push(warning);
        }
        Some(_) if log.stamped <= 0 => {
            let question = question("the log has no times", "say when it began with --log-start TIME");
            return Err(Fault::Ambiguous(question));
        }
        _ => {}
    }
    Ok(())
}

/// The time in a log that states none, kept by the second of the minute that each position carries.
#[derive(Clone, Copy)]
struct Clock {
    now: Option<f64>,
    /// Set by the analyst, whom base stations do not overrule.
    given: bool,
    /// A base station's time that did not fit, and is believed if the next agrees with it.
    doubted: Option<f64>,
}

impl Clock {
    fn hear(&mut self, message: Message) -> Option<f64> {
        if let Some(time) = message.station_time().filter(|_| !self.given) {
            let fits = |other: f64| (time - other).abs() <= 120.0;
            let believed = self.now.is_none_or(fits) || self.doubted.is_some_and(fits);
            (self.now, self.doubted) = if believed { (Some(time), None) } else { (self.now, Some(time)) };
        }
        let now = self.now?;
        let Some(second) = message.second() else { return Some(now) };
        // Fixes are up to some seconds old when they are sent.
        let time = now + (f64::from(second) - now + 20.0).rem_euclid(60.0) - 20.0;
        // One transponder's wrong second must not carry the clock into the next minute.
        self.now = Some(now.max(if time - now > 15.0 { now + 5.0 } else { time }));
        Some(time)
    }
}

/// The parts so far of a message.
struct Unfinished {
    /// Its count of parts, sequence number, channel and group.
    key: Vec<u8>,
    source: Vec<u8>,
    parts: u8,
    payload: Vec<u8>,
    time: Option<f64>,
}

#[derive(Default)]
struct Log {
    times: TimeReader,
    wrapper: Wrapper,
    waiting: Vec<Unfinished>,
    /// Messages that came with a time, less those that did not.
    stamped: i64,
    clock: Option<Clock>,
}

impl Log {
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
                let Some(end) = memchr(b'\\', tags) else { break };
                self.wrapper.take_tags(&tags[..end]);
                (rest, understood) = (&tags[end + 1..], true);
            } else if begins_sentence(rest) {
                match Sentence::parse(rest) {
                    Ok((sentence, after)) => {
                        let trailer;
                        (trailer, rest) = after.split_at(memchr3(b'!', b'$', b'\\', after).unwrap_or(after.len()));
                        for text in [margin, trailer].into_iter().filter(|text| !text.is_empty()) {
                            self.wrapper.take_margin(text, &self.times);
                        }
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
        let Wrapper { time, ref source, ref group } = self.wrapper;
        if sentence.count == 1 {
            return self.message(sentence.payload, time, batch);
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
            self.message(&message.payload, message.time, batch);
        } else {
            self.waiting.push(message);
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
        let time = time.or_else(|| self.clock.as_mut()?.hear(message));
        if message.has_particulars() {
            let sender = batch.sender(message.mmsi());
            message.describe(batch.vessel(sender));
        }
        let Some(fix) = message.fix() else {
            let is_station = matches!(message.kind(), 4 | 9 | 21);
            return batch.drop(if is_station { Dropped::NotAShip } else { Dropped::NotAPosition });
        };
        let sender = batch.sender(message.mmsi());
        match (batch.admit(Some(sender), fix.at, Some(true)), time) {
            (Some(sender), Some(time)) => batch.push(sender, Fix { time, ..fix }),
            (Some(_), None) => batch.drop(Dropped::NoTime),
            (None, _) => {}
        }
    }
}
