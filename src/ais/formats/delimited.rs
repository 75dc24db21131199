//! CSV and its kin, with any separator, title rows, and quotes used well or badly.

use std::io::{self, Read};

use memchr::{memchr, memchr_iter, memchr3};
use rayon::prelude::*;

use super::text::{self, Blocks, after_line_end, split_line};
use super::{Fault, Outcome, Reading};
use crate::ais::columns::{Cell, Layout, Sample, Value, find_header, is_header_or_report};
use crate::ais::gather::Batch;
use crate::ais::limits;

/// The most bytes in a quoted field that runs over several lines.
const LONGEST_QUOTE: usize = 4096;

/// Lines at the top that are searched for a header or a report, to choose the separator.
const TELLING_LINES: usize = 12;

#[derive(Clone, Copy)]
pub struct Dialect {
    /// A space stands for any run of them.
    separator: u8,
    /// The usual number of fields.
    width: usize,
}

/// `head` is the first whole lines of what `reader` gives.
pub fn read(reading: &mut Reading, head: &[u8], reader: &mut dyn Read) -> Outcome {
    let (dialect, sample, (skipped, lines)) = Dialect::sample(head)?;
    let layout = reading.layout(&sample, "CSV")?;
    // Where every row has all its fields, a last one without them was cut short.
    let full_width = sample.rows.iter().map(Vec::len).rev().skip(1).filter(|&width| width > 1).min().unwrap_or(0);
    reading.file.lines = lines;
    io::copy(&mut reader.take(skipped as u64), &mut io::sink())?;
    let filters = &reading.options.filters;
    reading.pipeline(text::round(), Blocks::new(reader), |blocks| {
        blocks.into_par_iter().map(|block| dialect.parse(&block, &layout, full_width, Batch::new(filters))).collect()
    })
}

impl Dialect {
    /// How a table that begins so is written, its first rows, and the bytes and lines above them.
    pub fn sample(head: &[u8]) -> Outcome<(Self, Sample, (usize, usize))> {
        let dialect = Self::of(head)?;
        let (mut rest, mut fields, mut lines) = (head, Vec::new(), 0);
        // Each row, with the bytes and lines up to its end.
        let (mut rows, mut ends) = (Vec::new(), vec![(0, 0)]);
        while !rest.is_empty() && rows.len() < Sample::ROWS {
            lines += dialect.split(&mut rest, &mut fields).0;
            rows.push(fields.iter().take(limits::COLUMNS).map(|field| Value::from(Cell::text(field))).collect());
            ends.push((head.len() - rest.len(), lines));
        }
        let (sample, first_row) = find_header(rows);
        Ok((Self { width: sample.names.len(), ..dialect }, sample, ends[first_row]))
    }

    /// Whether a line is a header or else a row with a vessel and a time. `None` if it is neither.
    pub fn begins_table(line: &[u8]) -> Option<bool> {
        let mut fields = Vec::new();
        Self::of(line).ok()?.split(&mut { line }, &mut fields);
        is_header_or_report(&fields).then(|| fields.iter().all(|field| Cell::text(field).number().is_none()))
    }

    /// The separator that makes sense of a line, and else the one that gives the most lines the same number of fields.
    fn of(head: &[u8]) -> Outcome<Self> {
        let scored = [b' ', b'|', b',', b';', b'\t'].map(|separator| {
            let (dialect, mut rest, mut fields) = (Self { separator, width: 4 }, head, Vec::new());
            let (mut widths, mut telling) = (Vec::new(), Vec::new());
            while !rest.is_empty() && widths.len() < 200 {
                dialect.split(&mut rest, &mut fields);
                if widths.len() < TELLING_LINES && (4..=limits::COLUMNS).contains(&fields.len()) && telling.is_empty() {
                    telling.extend(is_header_or_report(&fields).then_some(fields.len()));
                }
                widths.extend((fields.len() > 1).then_some(fields.len()));
            }
            widths.sort_unstable();
            let usual = widths.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).unwrap_or(&[]);
            let width = usual.first().copied().unwrap_or(0);
            // Times have spaces and numbers have commas, so those separate only where nothing else does.
            let weight = match separator {
                b' ' => 1,
                b',' => 4,
                _ => 16,
            };
            let makes_sense = telling.iter().any(|own| own.abs_diff(width) <= 1);
            ((width >= 4, makes_sense, weight * usual.len(), width), Self { separator, width })
        });
        match scored.into_iter().max_by_key(|&(score, _)| score) {
            Some((_, dialect)) if dialect.width > limits::COLUMNS => {
                Err(Fault::Damaged(format!("it has more than {} columns, the most that can be read", limits::COLUMNS)))
            }
            Some((_, dialect)) if dialect.width >= if dialect.separator == b' ' { 4 } else { 2 } => Ok(dialect),
            _ => Err(Fault::Damaged("it is not AIS: the text is neither a table, JSON nor NMEA sentences".into())),
        }
    }

    pub fn parse(self, block: &[u8], layout: &Layout, full_width: usize, mut batch: Batch) -> Outcome<Batch> {
        let (mut rest, mut fields) = (block, Vec::with_capacity(self.width + 1));
        let is_blank = |fields: &[&[u8]]| fields.iter().all(|field| field.trim_ascii().is_empty());
        while !rest.is_empty() {
            let before = rest.len();
            let (lines, quoted) = self.split(&mut rest, &mut fields);
            batch.line += lines;
            if before - rest.len() > limits::LINE {
                return Err(text::too_long());
            } else if is_blank(&fields) || (fields.len() < 3 && matches!(fields[0], [b'#' | b'`' | 0x1A, ..])) {
            } else if fields.len() > self.width && !is_blank(&fields[self.width..]) {
                batch.unreadable(|| format!("it has {} fields, where the header has {}", fields.len(), self.width));
            } else if rest.is_empty() && fields.len() < full_width && !matches!(block.last(), Some(b'\n' | b'\r')) {
                batch.unreadable(|| "the file is cut short".into());
            } else if quoted && fields.iter().any(|field| field.windows(2).any(|pair| pair == b"\"\"")) {
                let fields: Vec<Vec<u8>> = fields.iter().map(|field| unescaped(field)).collect();
                layout.take_row(&mut batch, |column| fields.get(column).map_or(Cell::Empty, |field| Cell::text(field)));
            } else {
                layout.take_row(&mut batch, |column| fields.get(column).map_or(Cell::Empty, |field| Cell::text(field)));
            }
        }
        Ok(batch)
    }

    /// Takes one row off `text`. Returns the lines that it took, and whether it had quotes.
    #[inline]
    fn split<'a>(self, text: &mut &'a [u8], fields: &mut Vec<&'a [u8]>) -> (usize, bool) {
        fields.clear();
        let end = memchr3(b'\n', b'\r', b'"', text).unwrap_or(text.len());
        let (line, rest) = text.split_at(end);
        if rest.starts_with(b"\"") || self.separator == b' ' {
            return (self.split_with_care(text, fields), true);
        }
        // Fields are too short for memchr to pay, so separators are found eight bytes at a time.
        const LOW_BITS: u64 = u64::from_le_bytes([0x7F; 8]);
        let (words, tail) = line.as_chunks::<8>();
        let mut last = [0; 8];
        last[..tail.len()].copy_from_slice(tail);
        let mut start = 0;
        for (index, word) in words.iter().chain([&last]).enumerate() {
            let differs = u64::from_le_bytes(*word) ^ u64::from_le_bytes([self.separator; 8]);
            let mut found = !(((differs & LOW_BITS) + LOW_BITS) | differs | LOW_BITS);
            while found != 0 {
                let at = 8 * index + found.trailing_zeros() as usize / 8;
                fields.push(&line[start..at]);
                (start, found) = (at + 1, found & (found - 1));
            }
        }
        fields.push(&line[start..]);
        *text = after_line_end(rest);
        (1, false)
    }

    fn split_with_care<'a>(self, text: &mut &'a [u8], fields: &mut Vec<&'a [u8]>) -> usize {
        let (mut lines, mut line_left) = (1, split_line(text).0.len());
        loop {
            let padding = text.iter().take_while(|&&byte| byte == b' ').count();
            (*text, line_left) = (&text[padding..], line_left - padding);
            let (field, length) = self.quoted(text, line_left).unwrap_or_else(|| {
                let end = text[..line_left].iter().position(|&byte| byte == self.separator).unwrap_or(line_left);
                (&text[..end], end)
            });
            fields.push(field);
            *text = &text[length..];
            line_left = line_left.checked_sub(length).unwrap_or_else(|| {
                lines += memchr_iter(b'\n', field).count();
                split_line(text).0.len()
            });
            if line_left == 0 {
                *text = after_line_end(text);
                return lines;
            }
            (*text, line_left) = (&text[1..], line_left - 1);
        }
    }

    /// The field within quotes at the start of `text`, and its length with them. A quote that nothing closes
    /// properly is part of a name, as in `"BIG" JOHN`.
    fn quoted(self, text: &[u8], line_left: usize) -> Option<(&[u8], usize)> {
        let inside = text[..text.len().min(line_left + LONGEST_QUOTE)].strip_prefix(b"\"")?;
        let mut end = memchr(b'"', inside)?;
        while inside.get(end + 1) == Some(&b'"') {
            end += 2 + memchr(b'"', &inside[end + 2..])?;
        }
        let padding = text[end + 2..].iter().take_while(|&&byte| byte == b' ' && self.separator != b' ').count();
        let length = end + 2 + padding;
        let closed = text.get(length).is_none_or(|&next| next == self.separator || next == b'\n' || next == b'\r');
        // Stray quotes in two rows would otherwise make one field of all between them.
        let swallows_a_row =
            length > line_left && memchr_iter(self.separator, &inside[..end]).count() + 1 >= self.width;
        (closed && !swallows_a_row).then_some((&inside[..end], length))
    }
}

fn unescaped(field: &[u8]) -> Vec<u8> {
    let runs = field.chunk_by(|a, b| *a == b'"' && *b == b'"');
    runs.flat_map(|run| &run[..run.len().div_ceil(2)]).copied().collect()
}
