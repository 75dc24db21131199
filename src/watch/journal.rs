//! What has been heard and raised since the project was last saved, in a folder beside it.
//!
//! The journal is a run of segments, each a file of JSON lines. A segment is removed once the project holds it, so any
//! that are found at the start were left by a crash. `docs/project-file.md` gives the format.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Status;
use crate::ais::{Antenna, Eta, FeedMessage, Quality, RateOfTurn, Report, Span, Vessel, import_messages};
use crate::detect::Finding;
use crate::error::{Error, Result};
use crate::geo::LonLat;
use crate::jobs::Progress;
use crate::project::{SavedFinding, resolved};
use crate::store::{Incoming, Store, day_of, span_of_day};

/// A segment closes after this long, or with so many messages, which take a few seconds to put into the project.
const SEGMENT_AGE: Duration = Duration::from_secs(600);
const SEGMENT_MESSAGES: usize = 500_000;
/// The most that a crash or a power cut can lose, with the intake's own round.
const SYNC_EVERY: Duration = Duration::from_secs(2);

/// MMSI, time, longitude, latitude, speed, course, heading and status, then the rate of turn and the quality, which
/// format versions up to 3 lack.
#[derive(Serialize, Deserialize)]
struct SavedPosition(
    u64,
    f64,
    f64,
    f64,
    Option<f32>,
    Option<f32>,
    Option<u16>,
    Option<u8>,
    #[serde(default)] Option<(i8, u8)>,
);

/// MMSI, time, name, call sign, IMO number, ship type, length and width, then what format versions up to 3 lack.
#[derive(Serialize, Deserialize)]
struct SavedParticulars(
    u64,
    f64,
    Option<String>,
    Option<String>,
    Option<u32>,
    Option<u8>,
    Option<f32>,
    Option<f32>,
    #[serde(default)] SavedVoyageData,
);

/// Draught, destination, ETA and antenna.
type SavedVoyageData = (Option<f32>, Option<String>, Option<[u8; 4]>, Option<[u16; 4]>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedLine {
    Sources(String),
    Position(SavedPosition),
    Particulars(SavedParticulars),
    Outage([f64; 2]),
    Finding(Status, Box<SavedFinding>),
    Scored(f64),
}

#[derive(Debug, PartialEq)]
pub enum Line {
    /// The names of the feeds. Each segment begins with it.
    Sources(String),
    Message(FeedMessage),
    /// One that has ended.
    Outage(Span),
    Finding(Status, Box<Finding>),
    /// Everything up to this time has been scored, and its findings are above.
    Scored(f64),
}

impl SavedLine {
    fn of(line: &Line) -> Self {
        let known = |value: f32| value.is_finite().then_some(value);
        match line {
            Line::Sources(names) => Self::Sources(names.clone()),
            &Line::Message(FeedMessage::Position(
                mmsi,
                Report { time, at, sog, cog, heading, status, rate_of_turn, quality },
            )) => {
                let marks = Some((rate_of_turn.0, quality.0));
                Self::Position(SavedPosition(
                    mmsi,
                    time,
                    at.lon,
                    at.lat,
                    known(sog),
                    known(cog),
                    heading,
                    status,
                    marks,
                ))
            }
            Line::Message(FeedMessage::Particulars(vessel, time)) => {
                let Vessel { mmsi, name, call_sign, imo, ship_type, length, width, .. } = Vessel::clone(vessel);
                let voyage = (
                    vessel.draught,
                    vessel.destination.clone(),
                    vessel.eta.map(Eta::parts),
                    vessel.antenna.map(Antenna::parts),
                );
                Self::Particulars(SavedParticulars(mmsi, *time, name, call_sign, imo, ship_type, length, width, voyage))
            }
            Line::Outage(span) => Self::Outage([span.start, span.end]),
            Line::Finding(status, finding) => Self::Finding(*status, Box::new(SavedFinding::of(finding))),
            Line::Scored(time) => Self::Scored(*time),
        }
    }

    fn restore(self) -> Option<Line> {
        Some(match self {
            Self::Sources(names) => Line::Sources(names),
            Self::Position(SavedPosition(mmsi, time, lon, lat, sog, cog, heading, status, marks)) => {
                let (rate_of_turn, quality) =
                    marks.map(|(turn, bits)| (RateOfTurn(turn), Quality(bits))).unwrap_or_default();
                let report = Report::new(time, LonLat::new(lon, lat), sog.unwrap_or(f32::NAN), cog.unwrap_or(f32::NAN));
                let is_sound = lon.abs() <= 180.0 && lat.abs() <= 90.0 && time.abs() < 1e10;
                Line::Message(is_sound.then_some(FeedMessage::Position(
                    mmsi,
                    Report { heading, status, rate_of_turn, quality, ..report },
                ))?)
            }
            Self::Particulars(SavedParticulars(mmsi, time, name, call_sign, imo, ship_type, length, width, voyage)) => {
                let (draught, destination, eta, antenna) = voyage;
                let (eta, antenna) = (eta.and_then(Eta::new), antenna.and_then(Antenna::new));
                let vessel = Vessel { mmsi, name, call_sign, imo, ship_type, length, width, ..Vessel::default() };
                let vessel = Vessel { draught, destination, eta, antenna, ..vessel };
                Line::Message(FeedMessage::Particulars(Box::new(vessel), time))
            }
            Self::Outage([start, end]) => Line::Outage(Span::new(start, end)),
            Self::Finding(status, finding) => Line::Finding(status, Box::new(finding.restore().ok()?)),
            Self::Scored(time) => Line::Scored(time),
        })
    }
}

fn folder_of(project: &Path) -> PathBuf {
    let mut name = resolved(project).into_os_string();
    name.push("-feed");
    name.into()
}

/// Whether a watch has left traffic that the project does not hold yet.
pub fn has_journal(project: &Path) -> bool {
    Segment::all_of(project).is_ok_and(|segments| !segments.is_empty())
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Segment {
    number: u64,
    path: PathBuf,
}

impl Segment {
    /// The oldest first.
    pub(super) fn all_of(project: &Path) -> Result<Vec<Self>> {
        let folder = folder_of(project);
        let entries = match fs::read_dir(&folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| Error::file(&folder, error))?,
        };
        let segment = |path: PathBuf| {
            Some(Self { number: path.file_name()?.to_str()?.strip_suffix(".jsonl")?.parse().ok()?, path })
        };
        Ok(Vec::from_iter(entries.flatten().filter_map(|entry| segment(entry.path())).collect::<BTreeSet<_>>()))
    }

    /// A line that a crash cut short is left out.
    pub(super) fn lines(&self) -> Result<Vec<Line>> {
        let read = |file| {
            BufReader::new(file)
                .split(b'\n')
                .map(|line| Ok(serde_json::from_slice(&line?).ok().and_then(SavedLine::restore)))
        };
        let lines = File::open(&self.path).and_then(|file| read(file).filter_map(io::Result::transpose).collect());
        lines.map_err(|error| Error::file(&self.path, error))
    }

    /// Its traffic, a day at a time, ready for the project.
    pub(super) fn traffic(&self, store: &Store, progress: &Progress) -> Result<Vec<Incoming>> {
        let (mut names, mut messages, mut outages) = (String::new(), Vec::new(), Vec::new());
        for line in self.lines()? {
            match line {
                Line::Sources(sources) => names = sources,
                Line::Message(message) => messages.push(message),
                Line::Outage(span) => outages.push(span),
                Line::Finding(..) | Line::Scored(_) => {}
            }
        }
        let days: BTreeSet<i64> = messages.iter().map(|message| day_of(message.time())).collect();
        let (heard, mut all) = (import_messages(messages, progress)?.traffic, Vec::<Incoming>::new());
        for day in days {
            let prepare =
                |store: &Store| store.prepare_recording(heard.excerpt(span_of_day(day), |_| true), &names, progress);
            // If the file cannot be read just now, any repeats are kept, and count once when the day is loaded.
            let prepared = match prepare(store) {
                Err(Error::Busy(_) | Error::Changed(_)) => prepare(&Store::default()),
                prepared => prepared,
            };
            if let Some(mut incoming) = prepared? {
                let end = incoming.batch.span.end;
                incoming.batch.feed_outages = outages.extract_if(.., |outage| outage.end <= end).collect();
                all.push(incoming);
            }
        }
        Ok(all)
    }

    /// Call this once the project has been saved with it.
    pub fn remove(self) {
        let _ = fs::remove_file(&self.path);
        // It goes only if it is empty.
        let _ = self.path.parent().map(fs::remove_dir);
    }
}

pub struct Journal {
    folder: PathBuf,
    sources: String,
    last_number: u64,
    open: Option<OpenSegment>,
}

struct OpenSegment {
    segment: Segment,
    file: BufWriter<File>,
    messages: usize,
    began: Instant,
    /// When the oldest line that may not be on the disk was written.
    unsynced: Option<Instant>,
}

impl Journal {
    pub fn new(project: &Path, sources: String, left: &[Segment]) -> Self {
        Self { folder: folder_of(project), sources, last_number: left.last().map_or(0, |last| last.number), open: None }
    }

    fn failed(&self, cause: impl std::fmt::Display) -> Error {
        Error::file(&self.folder, format!("the feed cannot be recorded here: {cause}"))
    }

    fn begin(&mut self) -> io::Result<OpenSegment> {
        self.last_number += 1;
        let segment =
            Segment { number: self.last_number, path: self.folder.join(format!("{:08}.jsonl", self.last_number)) };
        // The folder goes with its last segment, which may be just now.
        let create = || fs::create_dir_all(&self.folder).and_then(|()| File::create_new(&segment.path));
        let file = BufWriter::new(create().or_else(|_| create())?);
        let mut open = OpenSegment { segment, file, messages: 0, began: Instant::now(), unsynced: None };
        open.write(&Line::Sources(self.sources.clone())).map(|()| open)
    }

    pub fn write(&mut self, line: &Line) -> Result<()> {
        let open = self.open.take().map_or_else(|| self.begin(), Ok).map_err(|error| self.failed(error))?;
        self.open.insert(open).write(line).map_err(|error| self.failed(error))
    }

    /// Hands the lines to the system, where the end of the process cannot lose them, and now and then to the disk.
    pub fn flush(&mut self) -> Result<()> {
        let flushed = self.open.as_mut().map_or(Ok(()), |open| {
            open.file.flush()?;
            open.unsynced
                .take_if(|since| since.elapsed() >= SYNC_EVERY)
                .map_or(Ok(()), |_| open.file.get_ref().sync_data())
        });
        flushed.map_err(|error| self.failed(error))
    }

    pub fn is_full(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.messages >= SEGMENT_MESSAGES || open.began.elapsed() >= SEGMENT_AGE)
    }

    /// Ends the present segment, if there is one.
    pub fn close(&mut self) -> Result<Option<Segment>> {
        let closed = self
            .open
            .take()
            .map(|mut open| open.file.flush().and_then(|()| open.file.get_ref().sync_data()).map(|()| open.segment));
        closed.transpose().map_err(|error| self.failed(error))
    }
}

impl OpenSegment {
    fn write(&mut self, line: &Line) -> io::Result<()> {
        self.messages += usize::from(matches!(line, Line::Message(_)));
        self.unsynced.get_or_insert_with(Instant::now);
        serde_json::to_writer(&mut self.file, &SavedLine::of(line))?;
        self.file.write_all(b"\n")
    }
}

/// The journal as the intake and the detector share it. A replay has none.
#[derive(Clone, Default)]
pub struct SharedJournal(Option<std::sync::Arc<std::sync::Mutex<Journal>>>);

impl SharedJournal {
    pub fn of(journal: Journal) -> Self {
        Self(Some(std::sync::Arc::new(journal.into())))
    }

    pub fn with<T: Default>(&self, work: impl FnOnce(&mut Journal) -> Result<T>) -> Result<T> {
        let lock = self.0.as_ref().map(|journal| journal.lock().unwrap_or_else(std::sync::PoisonError::into_inner));
        lock.map_or_else(|| Ok(T::default()), |mut journal| work(&mut journal))
    }
}
