//! NMEA 0183 sentences, and the wrappers that loggers put around them to carry the time.

use chrono::{NaiveDate, NaiveTime};
use memchr::memchr;

use super::message::is_armoured;
use crate::ais::columns::{Cell, TimeReader, unix_time};

/// `!AIVDM,count,index,sequence,channel,payload,fill*hh`
pub struct Sentence<'a> {
    pub count: u8,
    pub index: u8,
    pub sequence: &'a [u8],
    pub channel: &'a [u8],
    pub payload: &'a [u8],
}

/// What is said about the next sentence, or after the last one.
#[derive(Clone, Default)]
pub struct Wrapper {
    pub time: Option<f64>,
    pub source: Vec<u8>,
    pub group: Vec<u8>,
    /// This line's number in its group of lines, and how many that has. Zeros outside a group.
    pub line_of_group: (u8, u8),
}

pub fn begins_sentence(text: &[u8]) -> bool {
    matches!(text, [b'!' | b'$', _, _, b'V', b'D', b'M' | b'O', b',', ..])
}

/// What comes before `*hh` and what follows it, if the checksum holds.
#[inline]
fn checked(text: &[u8]) -> Result<(&[u8], &[u8]), &'static str> {
    let Some((body, [_, high, low, rest @ ..])) = memchr(b'*', text).map(|star| text.split_at(star)) else {
        return Err("the sentence is cut short");
    };
    if sums_to(body, [*high, *low]) { Ok((body, rest)) } else { Err("the checksum is wrong") }
}

/// Whether the bytes' exclusive or is these two hexadecimal digits.
#[inline]
fn sums_to(text: &[u8], stated: [u8; 2]) -> bool {
    let (words, tail) = text.as_chunks::<8>();
    let folded = words.iter().fold(0, |sum, word| sum ^ u64::from_le_bytes(*word));
    let sum = folded.to_le_bytes().iter().chain(tail).fold(0, |sum, byte| sum ^ byte);
    let digit = |value: u8| b"0123456789ABCDEF"[usize::from(value & 15)];
    stated.map(|digit| digit.to_ascii_uppercase()) == [digit(sum >> 4), digit(sum)]
}

impl<'a> Sentence<'a> {
    /// The sentence at the start of `text`, and what follows it.
    #[inline]
    pub fn parse(text: &'a [u8]) -> Result<(Self, &'a [u8]), &'static str> {
        const MALFORMED: &str = "the sentence has the wrong fields";
        let (body, rest) = checked(&text[1..])?;
        let [_, _, _, _, _, b',', count @ b'1'..=b'9', b',', index @ b'1'..=b'9', b',', fields @ ..] = body else {
            return Err(MALFORMED);
        };
        let mut fields = fields.splitn(3, |&byte| byte == b',');
        let (Some(sequence), Some(channel), Some(tail)) = (fields.next(), fields.next(), fields.next()) else {
            return Err(MALFORMED);
        };
        let payload = match tail {
            [payload @ .., b',', _] | [payload @ .., b','] if is_armoured(payload) => payload,
            _ => before_extra_fields(tail).ok_or(MALFORMED)?,
        };
        let sentence = Self { count: count - b'0', index: index - b'0', sequence, channel, payload };
        if index <= count { Ok((sentence, rest)) } else { Err(MALFORMED) }
    }
}

/// The payload, where a plotter has put fields of its own after the count of fill bits.
#[cold]
fn before_extra_fields(tail: &[u8]) -> Option<&[u8]> {
    let (payload, rest) = tail.split_at(memchr(b',', tail)?);
    (matches!(rest, [b',', b'0'..=b'5', b',', ..]) && is_armoured(payload)).then_some(payload)
}

fn epoch(text: &[u8]) -> Option<f64> {
    if text.len() == 10 && text.iter().all(u8::is_ascii_digit) {
        return unix_time(Cell::Text(text).identifier()? as f64);
    }
    unix_time(fast_float2::parse(text.trim_ascii()).ok()?).map(|time| (time * 1000.0).round() / 1000.0)
}

impl Wrapper {
    pub fn clear(&mut self) {
        self.time = None;
        self.source.clear();
        self.group.clear();
        self.line_of_group = (0, 0);
    }

    /// Takes in a tag block, given without its backslashes. One with a wrong checksum says nothing.
    pub fn take_tags(&mut self, block: &[u8]) {
        let tags = match block {
            [tags @ .., b'*', high, low] if sums_to(tags, [*high, *low]) => tags,
            [.., b'*', _, _] => return,
            unchecked => unchecked,
        };
        for tag in tags.split(|&byte| byte == b',') {
            match tag {
                [b'c', b':', time @ ..] => self.time = epoch(time),
                [b's', b':', source @ ..] => source.clone_into(&mut self.source),
                [b'g', b':', line, b'-', lines, b'-', group @ ..] | [line, b'G', lines, b':', group @ ..] => {
                    self.line_of_group = (line.wrapping_sub(b'0'), lines.wrapping_sub(b'0'));
                    group.clone_into(&mut self.group);
                }
                [b'g', b':', group @ ..] => {
                    group.rsplit(|&byte| byte == b'-').next().unwrap_or(group).clone_into(&mut self.group);
                }
                _ => {}
            }
        }
    }

    /// Takes in the text before or after a sentence: Unix times, written times, labelled times and USCG fields.
    #[inline]
    pub fn take_margin(&mut self, text: &[u8], times: &TimeReader) {
        for field in text.split(|byte| b",;\t|".contains(byte)) {
            let field = after_time_label(field).unwrap_or(field);
            let start = field.iter().position(|byte| !b" \"'[(".contains(byte)).unwrap_or(field.len());
            let end = field.iter().rposition(|byte| !b" \"'])-:>".contains(byte)).map_or(start, |at| start.max(at + 1));
            match &field[start..end] {
                source @ [b'r' | b'b', ..] if self.source.is_empty() => source.clone_into(&mut self.source),
                field if self.time.is_none() && field.len() >= 10 => {
                    let written = || times.read(Cell::Text(field), Cell::Empty).map(|(time, _)| time);
                    // A bare number may be anything, but one that is a date and time is seldom anything else.
                    let is_written =
                        field.contains(&b':') || field.iter().filter(|it| it.is_ascii_digit()).count() >= 14;
                    self.time = epoch(field).or_else(|| is_written.then(written)?);
                }
                _ => {}
            }
        }
    }
}

/// What follows `timestamp:`, `rxtime=` and the like.
#[inline]
pub fn after_time_label(field: &[u8]) -> Option<&[u8]> {
    const LABELS: [&str; 9] = ["timestamp", "time", "rxtime", "rxuxtime", "ts", "utc", "date", "datetime", "received"];
    let field = &field[field.iter().position(|byte| !b" \"'[(".contains(byte))?..];
    let (label, rest) = field.split_at(field.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
    let [b':' | b'=', value @ ..] = rest else { return None };
    LABELS.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(label)).then_some(value)
}

/// The time in a GPS receiver's `RMC` or `ZDA` sentence, given from its `$`. One without a fix only guesses the time.
pub fn gps_time(text: &[u8]) -> Option<f64> {
    text.get(3..6).filter(|kind| kind == b"RMC" || kind == b"ZDA")?;
    let body = if text.contains(&b'*') { checked(&text[1..]).ok()?.0 } else { &text[1..] };
    let fields: Vec<&str> = str::from_utf8(body).ok()?.split(',').collect();
    let (clock, day, month, year) = match fields[..] {
        [kind, clock, "A", _, _, _, _, _, _, date, ..] if kind.ends_with("RMC") && date.len() == 6 => {
            (clock, date.get(..2)?, date.get(2..4)?, format!("20{}", date.get(4..)?))
        }
        [kind, clock, day, month, year, ..] if kind.ends_with("ZDA") => (clock, day, month, year.to_owned()),
        _ => return None,
    };
    let date = NaiveDate::from_ymd_opt(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)?;
    let clock = NaiveTime::parse_from_str(clock, "%H%M%S%.f").ok()?;
    unix_time(date.and_time(clock).and_utc().timestamp() as f64)
}

/// The time in `$PGHP,1,2010,6,11,11,46,11,390,...`, given from its `$`.
pub fn gatehouse_time(text: &[u8]) -> Option<f64> {
    let fields = checked(&text[1..]).ok()?.0.strip_prefix(b"PGHP,1,")?.split(|&byte| byte == b',');
    let mut fields = fields.map(|field| str::from_utf8(field).ok()?.parse::<u32>().ok());
    let mut next = || fields.next().flatten();
    let date = NaiveDate::from_ymd_opt(next()? as i32, next()?, next()?)?;
    unix_time(date.and_hms_milli_opt(next()?, next()?, next()?, next()?)?.and_utc().timestamp_millis() as f64)
}
