//! JSON documents, GeoJSON, JSON Lines and server-sent events. Their keys are read as a table's columns.

mod records;

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{BufReader, Read};

use rayon::prelude::*;
use records::{Record, Walker};
use rustc_hash::FxHashMap;
use serde_json::de::{IoRead, SliceRead};
use strum::EnumCount;

use super::text::{self, Blocks};
use super::{Fault, Outcome, Reading};
use crate::ais::columns::{Cell, Layout, Sample, Value, decode, meaning};
use crate::ais::gather::Batch;
use crate::ais::{Role, limits};

/// Lines that carry no data: comments, code fences and the framing of server-sent events.
fn is_framing(line: &[u8]) -> bool {
    line.is_empty()
        || ["//", "#", "```", ":", "event:", "id:", "retry:"].iter().any(|mark| line.starts_with(mark.as_bytes()))
}

/// What comes before a line's JSON (`data:`, or an MQTT topic), and the JSON.
fn split_prefix(line: &[u8]) -> (&[u8], &[u8]) {
    match line.iter().position(|byte| b"{[\",;\t!".contains(byte)) {
        Some(at) if line[at] == b'{' => line.split_at(at),
        _ => (&[], line),
    }
}

fn opens(text: &[u8]) -> bool {
    match text {
        [b'{', rest @ ..] => matches!(rest.trim_ascii_start(), [b'"' | b'}', ..] | []),
        [b'[', rest @ ..] => matches!(rest.trim_ascii_start(), [b'{' | b'[' | b']', ..] | []),
        _ => false,
    }
}

pub fn is_lines(head: &[u8]) -> bool {
    let lines: Vec<&[u8]> =
        text::lines(head).map(<[u8]>::trim_ascii).filter(|line| !is_framing(line)).take(50).collect();
    let is_whole = |line: &[u8]| opens(split_prefix(line).1) && (line.ends_with(b"}") || line.ends_with(b"]"));
    let begins_document = lines.first().is_some_and(|line| line.ends_with(b"[") || line.ends_with(b"{"));
    lines.len() > usize::from(lines.first().is_some_and(|line| opens(line)))
        && !begins_document
        && 2 * lines.iter().filter(|line| is_whole(line)).count() >= lines.len()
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
    let mut sampler = Sampler::default();
    let mut walker = Walker::new(|record| sampler.add(record));
    // A line that fails here is counted when it is read in earnest.
    text::lines(head).take(Sample::ROWS).for_each(|line| drop(walk_line(&mut walker, line)));
    let keys = sampler.keys(reading, "JSON Lines")?;
    let filters = &reading.options.filters;
    let parse = |block: Vec<u8>| {
        let (batch, mut keys) = (RefCell::new(Batch::new(filters)), keys.clone());
        let mut walker = Walker::new(|record| {
            keys.take(record, &mut batch.borrow_mut());
            true
        });
        for line in text::lines(&block) {
            batch.borrow_mut().line += 1;
            match walk_line(&mut walker, line) {
                Ok(legacy) => batch.borrow_mut().legacy_text |= legacy,
                Err(cause) => batch
                    .borrow_mut()
                    .unreadable(|| format!("the JSON is broken ({})", cause.to_string().replace("line 1 ", ""))),
            }
        }
        Ok(batch.into_inner())
    };
    reading.pipeline(text::round(), Blocks::new(reader), |blocks| blocks.into_par_iter().map(parse).collect())
}

/// Returns whether the line was in a legacy encoding.
fn walk_line(walker: &mut Walker<impl FnMut(&Record) -> bool>, line: &[u8]) -> serde_json::Result<bool> {
    let line = line.trim_ascii();
    if is_framing(line) {
        return Ok(false);
    }
    let (prefix, json) = split_prefix(line);
    walker.record.clear();
    if prefix.contains(&b'/') {
        walker.record.add_text(b"topic", prefix);
    }
    let mut json = decode(json);
    let legacy = matches!(json, Cow::Owned(_));
    // Python writes these, which JSON does not have.
    for word in ["NaN", "-Infinity", "Infinity"] {
        if json.contains(word) {
            for (space, end) in [("", ","), (" ", ","), ("", "}"), (" ", "}")] {
                json = json.replace(&format!(":{space}{word}{end}"), &format!(":null{end}")).into();
            }
        }
    }
    walker.walk(SliceRead::new(json.as_bytes())).map(|()| legacy)
}

pub fn read_document(reading: &mut Reading, head: &[u8], reader: &mut dyn Read) -> Outcome {
    const BATCH: usize = 20_000;
    let broken = |cause: serde_json::Error| match cause.classify() {
        serde_json::error::Category::Io => Fault::from(std::io::Error::from(cause)),
        serde_json::error::Category::Eof => Fault::Damaged("the JSON is cut short".into()),
        _ => Fault::Damaged(format!("the JSON is broken ({cause})")),
    };
    let start = after_framing(head);
    let mut sampler = Sampler::default();
    let sampled = Walker::new(|record| sampler.add(record)).walk(SliceRead::new(start));
    if sampler.sample.rows.is_empty() {
        sampled.map_err(broken)?;
    }
    let mut keys = sampler.keys(reading, "JSON")?;
    reading.file.unit = "record";
    reader.read_exact(&mut vec![0; head.len() - start.len()])?;

    let (mut batch, mut merged) = (reading.batch(), Ok(()));
    let mut walker = Walker::new(|record| {
        batch.line += 1;
        keys.take(record, &mut batch);
        if batch.line == BATCH {
            let full = std::mem::replace(&mut batch, reading.batch());
            merged = reading.merge(full);
        }
        merged.is_ok()
    });
    let walked = walker.walk(IoRead::new(BufReader::with_capacity(1 << 16, reader)));
    merged?;
    reading.merge(batch)?;
    walked.map_err(broken)
}

/// Lays the first records out as a table.
#[derive(Default)]
struct Sampler {
    sample: Sample,
    columns: FxHashMap<Vec<u8>, usize>,
}

impl Sampler {
    fn add(&mut self, record: &Record) -> bool {
        let mut row = Vec::new();
        for (key, cell) in record.fields() {
            if self.columns.len() < limits::COLUMNS && !self.columns.contains_key(key) {
                self.columns.insert(key.to_vec(), self.columns.len());
                self.sample.names.push(decode(key).replace(char::is_control, " "));
            }
            if let Some(&column) = self.columns.get(key).filter(|_| cell != Cell::Empty) {
                row.resize(row.len().max(column + 1), Value::EMPTY);
                row[column] = cell.into();
            }
        }
        self.sample.rows.push(row);
        self.sample.rows.len() < Sample::ROWS
    }

    fn keys(self, reading: &mut Reading, format: &str) -> Outcome<Keys> {
        if self.sample.rows.is_empty() {
            return Err(Fault::Damaged("it is not AIS: the JSON has no records".into()));
        }
        let layout = reading.layout(&self.sample, format)?;
        let mut roles = vec![None; self.columns.len()];
        layout.candidates().for_each(|(column, role, rank)| roles[column] = Some((role, rank)));
        Ok(Keys { roles: self.columns.into_iter().map(|(key, column)| (key, roles[column])).collect(), layout })
    }
}

#[derive(Clone)]
struct Keys {
    layout: Layout,
    /// Each key's role, and its place in the order of preference.
    roles: FxHashMap<Vec<u8>, Option<(Role, usize)>>,
}

impl Keys {
    fn take(&mut self, record: &Record, batch: &mut Batch) {
        let mut cells = [(usize::MAX, Cell::Empty); Role::COUNT];
        for (key, cell) in record.fields().filter(|&(_, cell)| cell != Cell::Empty) {
            if let Some((role, rank)) = self.role(key)
                && rank <= cells[role as usize].0
            {
                cells[role as usize] = (rank, cell);
            }
        }
        self.layout.take(batch, |role| cells[role as usize].1);
    }

    /// Rare messages, such as those with a vessel's name, bring keys that the sample did not have.
    fn role(&mut self, key: &[u8]) -> Option<(Role, usize)> {
        if let Some(&role) = self.roles.get(key) {
            return role;
        }
        let is_safe = |role| role >= Role::Sog && role < Role::Station && self.layout.column(role).is_none();
        let named = meaning(&decode(key)).filter(|it| is_safe(it.role) && it.unit.is_none() && !it.unclear);
        let role = named.map(|it| (it.role, it.rank));
        if self.roles.len() < 2 * limits::COLUMNS {
            self.roles.insert(key.to_vec(), role);
        }
        role
    }
}
