//! JSON documents, GeoJSON, JSON Lines and server-sent events. Their keys are read as a table's columns.

mod lenient;
mod signal_k;
mod walk;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io::{BufReader, Read};

pub use lenient::Lenient;
use rayon::prelude::*;
use serde_json::de::{IoRead, SliceRead};
use serde_json::error::Category;
use walk::walk;

use super::records::{Flattener, Record, RecordReader, Sampler};
use super::text::{self, Blocks, Recoded};
use super::{Fault, Outcome, Reading};
use crate::ais::columns::decode;
use crate::ais::gather::Batch;

/// Lines that carry no data: comments, code fences and the framing of server-sent events.
pub fn is_framing(line: &[u8]) -> bool {
    line.is_empty()
        || ["//", "#", "```", ":", "event:", "id:", "retry:"].iter().any(|mark| line.starts_with(mark.as_bytes()))
}

/// What comes before a line's JSON (`data:`, an MQTT topic, or a Signal K log's time and kind), and the JSON.
fn split_prefix(line: &[u8]) -> (&[u8], &[u8]) {
    if let Some(parts) = signal_k::split_log_line(line) {
        return parts;
    }
    match line.iter().position(|byte| b"{[\",;\t!".contains(byte)) {
        Some(at) if line[at] == b'{' => line.split_at(at),
        _ => (&[], line),
    }
}

fn opens(text: &[u8]) -> bool {
    match text {
        [b'{', rest @ ..] => matches!(rest.trim_ascii_start(), [b'"' | b'\'' | b'}' | b'/', ..] | []),
        [b'[', rest @ ..] => matches!(rest.trim_ascii_start(), [b'{' | b'[' | b']' | b'/', ..] | []),
        _ => false,
    }
}

/// Whether a trimmed line begins and ends as JSON does.
pub fn is_line(line: &[u8]) -> bool {
    opens(split_prefix(line).1) && (line.ends_with(b"}") || line.ends_with(b"]"))
}

pub fn is_lines(head: &[u8]) -> bool {
    let lines: Vec<&[u8]> =
        text::lines(head).map(<[u8]>::trim_ascii).filter(|line| !is_framing(line)).take(50).collect();
    let begins_document = lines.first().is_some_and(|line| line.ends_with(b"[") || line.ends_with(b"{"));
    lines.len() > usize::from(lines.first().is_some_and(|line| opens(line)))
        && !begins_document
        && 2 * lines.iter().filter(|line| is_line(line)).count() >= lines.len()
        && !lines.iter().take(2).any(|line| line.ends_with(b"},"))
}

/// The text from its first line of data on.
fn after_framing(mut text: &[u8]) -> &[u8] {
    while !text.is_empty() && is_framing(text::split_line(text).0.trim_ascii()) {
        text = text::split_line(text).1;
    }
    text
}

pub fn is_document(head: &[u8]) -> bool {
    opens(after_framing(head).trim_ascii_start())
}

pub fn read_lines(reading: &mut Reading, head: &[u8], reader: &mut dyn Read) -> Outcome {
    let mut records = sample_lines(head).into_reader(reading, "JSON Lines")?;
    let filters = &reading.options.filters;
    let parse = |block: Vec<u8>, records: &mut RecordReader| Ok(parse_lines(&block, records, Batch::new(filters)));
    reading.pipeline(text::round(), Blocks::new(reader), |blocks| match records.needs_order() {
        true => blocks.into_iter().map(|block| parse(block, &mut records)).collect(),
        false => blocks.into_par_iter().map(|block| parse(block, &mut records.clone())).collect(),
    })?;
    records.finish(reading)
}

pub fn sample_lines(head: &[u8]) -> Sampler {
    let mut sampler = Sampler::default();
    // A line that fails here is counted when it is read in earnest.
    walk_lines(head, |record| sampler.add(record), |_| {});
    sampler
}

pub fn parse_lines(block: &[u8], records: &mut RecordReader, batch: Batch) -> Batch {
    let batch = RefCell::new(batch);
    batch.borrow_mut().line = 1;
    let take = |record: &Record| {
        records.take(record, &mut batch.borrow_mut());
        true
    };
    walk_lines(block, take, |walked| {
        let mut batch = batch.borrow_mut();
        match walked {
            Ok(legacy) => batch.legacy_text |= legacy,
            Err(cause) => {
                batch.unreadable(|| format!("the JSON is broken ({})", cause.to_string().replace("line 1 ", "")))
            }
        }
        batch.line += 1;
    });
    batch.borrow_mut().line -= 1;
    batch.into_inner()
}

/// Walks each line by itself, so that a broken one costs no other, until `emit` wants no more.
/// `ended` is told of each line whether it was in a legacy encoding, or how it is broken.
fn walk_lines(block: &[u8], mut emit: impl FnMut(&Record) -> bool, mut ended: impl FnMut(serde_json::Result<bool>)) {
    // Records of this line that were met, those that were handed over, and whether more are wanted.
    let (met, handed, wanted) = (Cell::new(0), Cell::new(0), Cell::new(true));
    let mut flat = Flattener::new(|record| {
        met.set(met.get() + 1);
        if met.get() > handed.get() {
            handed.set(met.get());
            wanted.set(emit(record));
        }
        wanted.get()
    });
    for line in text::lines(block).map(<[u8]>::trim_ascii).take_while(|_| wanted.get()) {
        let (prefix, json) = if is_framing(line) { Default::default() } else { split_prefix(line) };
        let json = decode(json);
        let mut attempt = |json: &[u8]| {
            met.set(0);
            flat.reset();
            if signal_k::is_delta(json) {
                return signal_k::walk(&mut flat, prefix, json);
            } else if prefix.contains(&b'/') {
                flat.add_named(b"topic", prefix).map_err(serde::de::Error::custom)?;
            }
            walk(&mut flat, SliceRead::new(json))
        };
        handed.set(0);
        // Most lines are strict, and need no rewriting.
        let walked = attempt(json.as_bytes()).or_else(|_| {
            let (mut lenient, mut strict) = (Lenient::default(), Vec::new());
            [json.as_bytes(), &[]].into_iter().for_each(|piece| lenient.rewrite(piece, &mut strict));
            attempt(&strict)
        });
        ended(walked.map(|()| matches!(json, Cow::Owned(_))));
    }
}

pub fn read_document(reading: &mut Reading, head: &[u8], reader: &mut dyn Read) -> Outcome {
    let start = after_framing(head);
    let (mut sampler, legacy) = (Sampler::default(), Cell::new(false));
    let sampled = walk_document(start, &legacy, |record| sampler.add(record));
    if sampler.is_empty() {
        sampled?;
    }
    let records = sampler.into_reader(reading, "JSON")?;
    reader.read_exact(&mut vec![0; head.len() - start.len()])?;
    let outcome = records.read_stream(reading, |take| walk_document(reader, &legacy, take));
    reading.file.legacy_text |= legacy.get();
    outcome
}

fn walk_document(reader: impl Read, legacy: &Cell<bool>, emit: impl FnMut(&Record) -> bool) -> Outcome {
    let mut lenient = Lenient::default();
    let strict = Recoded::new(reader, legacy, |piece, out| lenient.rewrite(piece, out));
    walk(&mut Flattener::new(emit), IoRead::new(BufReader::new(strict))).map_err(|cause| match cause.classify() {
        Category::Io => Fault::from(std::io::Error::from(cause)),
        Category::Eof => Fault::Damaged("the JSON is cut short".into()),
        _ => Fault::Damaged(format!("the JSON is broken ({cause})")),
    })
}
