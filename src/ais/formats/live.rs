//! JSON and tables that come a line at a time, read by the code that reads them in files.
//!
//! A file's layout is worked out from its first rows. A feed's must be known at once, so it is worked out from the
//! lines so far, and again as they grow. Lines that come before any layout fits wait for one.

use super::delimited::Dialect;
use super::records::RecordReader;
use super::{NmeaLog, json, text};
use crate::ais::columns::{Layout, Sample, TrackSample};
use crate::ais::gather::Batch;
use crate::ais::{Filters, ReadOptions};
use crate::error::Preview;

/// The first lines of a feed, by which its layout is judged, are at most this many, and this many bytes.
const HEAD_LINES: usize = Sample::ROWS;
const HEAD_BYTES: usize = 1 << 19;
/// This many lines may wait before the analyst is told why. A server's greeting has fewer.
const PATIENCE: usize = 16;
/// The most notices from one sender.
const MOST_NOTICES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum LineFormat {
    Json,
    Table,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a sender has at most two")]
enum Reader {
    Records(RecordReader),
    Rows(Dialect, Layout),
}

/// One sender's lines of one format.
pub struct LiveLines {
    format: LineFormat,
    head: Vec<u8>,
    head_lines: usize,
    /// How many lines the head had when its layout was last worked out.
    judged_lines: usize,
    reader: Option<Reader>,
    /// Why there is no reader.
    cause: String,
    /// Each with the time of its arrival.
    waiting: Vec<(Vec<u8>, Option<f64>)>,
    noticed: Vec<String>,
}

/// What became of the lines that waited.
#[derive(Default)]
pub struct Taken {
    /// One for each line that was read.
    pub batches: Vec<Batch>,
    pub unreadable: usize,
    pub notices: Vec<String>,
}

impl Reader {
    fn layout(&mut self) -> &mut Layout {
        match self {
            Self::Records(records) => &mut records.layout,
            Self::Rows(_, layout) => layout,
        }
    }

    fn read(&mut self, lines: &[u8], batch: Batch) -> Option<Batch> {
        match self {
            Self::Records(records) => Some(json::parse_lines(lines, records, batch)),
            Self::Rows(dialect, layout) => dialect.parse(lines, layout, 0, batch).ok(),
        }
    }
}

impl LiveLines {
    pub fn json() -> Self {
        Self::new(LineFormat::Json)
    }

    /// `None` unless the line is a table's header, or a row with a vessel and a time.
    pub fn table(line: &[u8]) -> Option<Self> {
        let is_header = Dialect::begins_table(line)?;
        let mut table = Self::new(LineFormat::Table);
        if is_header {
            table.add_to_head(line);
        }
        Some(table)
    }

    fn new(format: LineFormat) -> Self {
        let (head, reader, cause, waiting, noticed) = Default::default();
        Self { format, head, head_lines: 0, judged_lines: 0, reader, cause, waiting, noticed }
    }

    /// Whether this is the header that the table began with.
    pub fn has_header(&self, line: &[u8]) -> bool {
        self.format == LineFormat::Table && self.head.starts_with(line) && Dialect::begins_table(line) == Some(true)
    }

    fn is_head_full(&self) -> bool {
        self.head_lines >= HEAD_LINES || self.head.len() >= HEAD_BYTES
    }

    fn add_to_head(&mut self, line: &[u8]) {
        self.head.extend([line, b"\n"].concat());
        self.head_lines += 1;
    }

    pub fn push(&mut self, line: &[u8], arrival: Option<f64>) {
        if !self.is_head_full() {
            self.add_to_head(line);
        }
        self.waiting.push((line.to_vec(), arrival));
    }

    /// Reads the lines that wait, if it can. `has_ended` if no more will come.
    pub fn take(&mut self, options: &ReadOptions, has_ended: bool, taken: &mut Taken) {
        let new_lines = self.head_lines - self.judged_lines;
        let enough = match self.reader {
            Some(_) => self.judged_lines,
            None => self.judged_lines / PATIENCE,
        };
        if new_lines > 0 && (new_lines >= enough || has_ended || self.is_head_full()) {
            self.judge(options, taken);
        }
        if let Some(reader) = &mut self.reader {
            for (line, arrival) in self.waiting.drain(..) {
                let mut batch = Batch::new(&options.filters);
                batch.arrival = arrival;
                taken.batches.extend(reader.read(&line, batch));
            }
            return;
        }
        let gives_up = has_ended || self.is_head_full();
        if self.waiting.len() >= PATIENCE || gives_up && !self.waiting.is_empty() {
            let noun = if self.format == LineFormat::Json { "JSON" } else { "table" };
            self.notice(format!("its {noun} cannot be read: {}", self.cause), taken);
        }
        if gives_up {
            taken.unreadable += std::mem::take(&mut self.waiting).len();
            // Later lines may be of another kind, so they are judged afresh, under the same header.
            let first = text::split_line(&self.head).0;
            let header = if self.has_header(first) { first.len() + 1 } else { 0 };
            self.head.truncate(header);
            (self.head_lines, self.judged_lines) = (header.min(1), 0);
        }
    }

    /// Says a thing once. Its examples, after a colon, may differ from one time to the next.
    fn notice(&mut self, notice: String, taken: &mut Taken) {
        let gist = notice.split(':').next().unwrap_or_default().to_owned();
        if self.noticed.len() < MOST_NOTICES && !self.noticed.contains(&gist) {
            self.noticed.push(gist);
            taken.notices.push(notice);
        }
    }

    /// A layout that has served is kept if no other fits, so that a few odd ships cannot silence a feed.
    fn judge(&mut self, options: &ReadOptions, taken: &mut Taken) {
        self.judged_lines = self.head_lines;
        match self.fit(options) {
            Ok(mut reader) => {
                if let (Reader::Records(new), Some(Reader::Records(old))) = (&mut reader, &mut self.reader) {
                    new.take_over_from(old);
                }
                for warning in std::mem::take(&mut reader.layout().warnings) {
                    self.notice(warning, taken);
                }
                self.reader = Some(reader);
            }
            Err(cause) if self.reader.is_some() && self.head_lines > PATIENCE => {
                self.notice(format!("it may be misread: {cause}"), taken);
            }
            Err(cause) => self.cause = cause,
        }
    }

    /// A reader for the head, with its units held against its positions as a file's are.
    fn fit(&self, options: &ReadOptions) -> Result<Reader, String> {
        let words = |question: Box<Preview>| format!("{}; {}", question.cause, question.flag);
        let answers = |sample: &Sample| options.answers_for(&sample.key(), "".as_ref());
        let infer = |sample: &Sample| match sample.rows.is_empty() {
            true => Err("it has no rows of data".to_owned()),
            false => Layout::infer_live(sample, &answers(sample)).map_err(words),
        };
        let (mut reader, sample) = match self.format {
            LineFormat::Json => {
                let sampler = json::sample_lines(&self.head);
                if let Some(layout) = sampler.wrapper_layout(&answers(&sampler.sample)) {
                    return Ok(Reader::Records(sampler.reader(layout.map_err(words)?, Some(NmeaLog::default()))));
                }
                (Reader::Records(sampler.reader(infer(&sampler.sample)?, None)), sampler.sample)
            }
            LineFormat::Table => {
                let (dialect, sample, _) = Dialect::sample(&self.head).map_err(|_| "it is no table".to_owned())?;
                (Reader::Rows(dialect, infer(&sample)?), sample)
            }
        };
        let mut tracks = TrackSample::default();
        if let Some(trial) = reader.clone().read(&self.head, Batch::new(&Filters::default())) {
            tracks.add_block(&trial.motion);
        }
        let layout = reader.layout();
        layout.correct(tracks.judge(layout.assumptions()), &sample).map_err(words)?;
        Ok(reader)
    }
}
