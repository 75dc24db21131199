//! Merges the sources into one run of messages, and writes it to the journal before anything else is done with it.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::clock::{Clock, Ruling};
use super::journal::{Line, Segment, SharedJournal};
use super::senders::{Admission, MOST_VESSELS, Senders};
use super::source::{Arrival, POLL, now};
use super::stations::{Station, Stations};
use super::{Item, SharedHealth, SourceState};
use crate::ais::{Decoded, FeedMessage, Span};
use crate::error::Result;
use crate::jobs::Progress;
use crate::words;

/// The most items that wait for the detector: five minutes of a very busy feed. Beyond it the sources must wait.
const MOST_QUEUED: usize = 1_500_000;
/// With nothing from any source for this long, doubted times are believed, unless there is just one.
const IDLE: Duration = Duration::from_secs(5);
/// A source is down if it brings nothing for so many seconds of the feed's time, just after so many different vessels.
const STALLED_S: f64 = 180.0;
const BUSY_VESSELS: usize = 3;
/// The rate of messages is smoothed over this long.
const RATE_OVER: Duration = Duration::from_secs(5);

/// The way to the detector.
pub struct Queue {
    pub sender: Sender<Result<Vec<Item>>>,
    pub waiting: Arc<AtomicUsize>,
}

#[derive(Clone, Default)]
struct SourceTrack {
    /// The last few different MMSIs that it brought, each with its time, the latest first.
    recent: Vec<(u64, f64)>,
    /// When it went down, by the feed's time.
    down_since: Option<f64>,
}

impl SourceTrack {
    fn last_time(&self) -> Option<f64> {
        self.recent.first().map(|&(_, time)| time)
    }

    fn has_stalled(&self, now: f64) -> bool {
        let is_busy = |last: f64| self.recent.get(BUSY_VESSELS - 1).is_some_and(|&(_, time)| last - time <= STALLED_S);
        self.last_time().is_some_and(|last| now - last >= STALLED_S && is_busy(last))
    }

    fn go_down(&mut self, items: &mut Vec<Item>) {
        if let Some(last) = self.last_time().filter(|_| self.down_since.is_none()) {
            self.down_since = Some(last);
            items.push(Item::Outage(Span::new(last, f64::INFINITY)));
        }
    }

    fn hear(&mut self, message: &FeedMessage, items: &mut Vec<Item>) {
        let time = self.last_time().map_or(message.time(), |last| last.max(message.time()));
        items.extend(self.down_since.take().map(|since| Item::Outage(Span::new(since, time))));
        self.recent.retain(|&(mmsi, _)| mmsi != message.mmsi());
        self.recent.insert(0, (message.mmsi(), time));
        self.recent.truncate(BUSY_VESSELS);
    }
}

pub struct Intake {
    pub queue: Queue,
    pub journal: SharedJournal,
    pub health: SharedHealth,
    /// For warnings.
    pub progress: Progress,
    pub stop: Progress,
    /// The end of what earlier watches have recorded. The time from there to the first message is an outage.
    pub recorded_until: Option<f64>,
}

/// What the intake knows of the feed.
#[derive(Default)]
struct Merger {
    clock: Clock,
    stations: Stations,
    senders: Senders,
    sources: Vec<SourceTrack>,
    /// The end of the last watch, until this one has heard something.
    resumes: Option<f64>,
    /// What is to be written and passed on.
    items: Vec<Item>,
}

impl Intake {
    /// Passes on what a crash left, and then what arrives, until every source has ended or the watch is stopped.
    pub fn run(mut self, left: Vec<Segment>, arrivals: Receiver<(usize, Arrival)>) {
        if let Err(error) = self.recover(left).and_then(|()| self.follow(arrivals)) {
            let _ = self.queue.sender.send(Err(error));
        }
    }

    fn pass_on(&self, items: Vec<Item>) -> Result<()> {
        while self.queue.waiting.load(Relaxed) > MOST_QUEUED && self.stop.check().is_ok() {
            self.journal.with(|journal| journal.flush())?;
            std::thread::sleep(POLL);
        }
        self.queue.waiting.fetch_add(items.len(), Relaxed);
        if !items.is_empty() {
            // The detector has gone only if the watch is over.
            let _ = self.queue.sender.send(Ok(items));
        }
        Ok(())
    }

    fn recover(&mut self, left: Vec<Segment>) -> Result<()> {
        for segment in left {
            let mut items = Vec::new();
            for line in segment.lines()? {
                match line {
                    Line::Message(message) => {
                        self.recorded_until = Some(self.recorded_until.unwrap_or(f64::MIN).max(message.time()));
                        items.push(Item::Message(message));
                    }
                    Line::Outage(outage) => items.push(Item::Outage(outage)),
                    Line::Sources(_) | Line::Finding(..) | Line::Scored(_) => {}
                }
            }
            items.push(Item::SegmentEnd(segment));
            self.pass_on(items)?;
        }
        self.pass_on(vec![Item::Recovered])
    }

    fn follow(&self, arrivals: Receiver<(usize, Arrival)>) -> Result<()> {
        let sources = vec![SourceTrack::default(); self.health.lock().sources.len()];
        let mut merger = Merger { sources, resumes: self.recorded_until, ..Merger::default() };
        let (mut heard, mut counted) = (Instant::now(), (Instant::now(), 0));
        let mut is_over = false;
        while !is_over {
            match arrivals.recv_timeout(POLL) {
                Ok((source, Arrival::Decoded(sender, decoded))) => {
                    heard = if decoded.messages.is_empty() { heard } else { Instant::now() };
                    self.hear(&mut merger, (source, sender), decoded);
                }
                Ok((source, Arrival::State(new))) => {
                    if matches!(new, SourceState::Down(_)) {
                        merger.sources[source].go_down(&mut merger.items);
                    }
                    self.tell(source, new);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => is_over = true,
            }
            is_over |= self.stop.check().is_err();
            if is_over || heard.elapsed() >= IDLE {
                let mut rulings = Vec::new();
                merger.clock.settle(is_over, now(), &mut rulings);
                self.carry_out(&mut merger, rulings);
            }
            self.health.lock().mistimed = merger.clock.mistimed;
            let mut items = std::mem::take(&mut merger.items);
            items.extend(self.write(&items, is_over)?.map(Item::SegmentEnd));
            if counted.0.elapsed() >= Duration::from_secs(1) || is_over {
                counted = self.count(&merger, counted);
            }
            self.pass_on(items)?;
        }
        self.health.lock().messages_a_second = 0.0;
        Ok(())
    }

    fn hear(&self, merger: &mut Merger, (source, sender): (usize, Option<SocketAddr>), decoded: Decoded) {
        let mut health = self.health.lock();
        health.unreadable += decoded.unreadable;
        health.messages += decoded.messages.len();
        health.last_message = decoded.messages.first().map(|_| Instant::now()).or(health.last_message);
        for notice in &decoded.notices {
            self.progress.warn(format!("{}: {notice}.", health.sources[source].0));
        }
        drop(health);
        let wall = now();
        for (name, message) in decoded.messages {
            let (station, mut rulings) = (merger.stations.number(Station { source, sender, name }), Vec::new());
            merger.clock.hear(station, message, wall, &mut rulings);
            self.carry_out(merger, rulings);
        }
    }

    fn carry_out(&self, merger: &mut Merger, rulings: Vec<Ruling>) {
        for ruling in rulings {
            let (station, seconds, outcome) = match ruling {
                Ruling::Believed { station, message, is_held } => {
                    self.admit(merger, station, message, is_held);
                    continue;
                }
                Ruling::Reset => {
                    merger.senders = Senders::default();
                    merger.sources.fill(SourceTrack::default());
                    merger.items.push(Item::ClockReset);
                    self.progress.warn("The feed's clock has gone back, so the watch starts afresh from its new time.");
                    continue;
                }
                Ruling::Outvoted { station, seconds } => (station, seconds, "the feed's. Its messages are skipped."),
                Ruling::Corrected { station, seconds } => (station, seconds, "another's. Its times are corrected."),
                Ruling::AheadOfComputer { station, seconds } => {
                    (station, seconds, "this computer's. Its times are used, so check both clocks.")
                }
            };
            let source = self.health.lock().sources[merger.stations.source_of(station)].0.clone();
            self.progress.warn(format!("{} {outcome}", merger.stations.clock_words(station, &source, seconds)));
        }
    }

    /// Leaves out repeats and floods, and notes when sources stall and resume.
    fn admit(&self, merger: &mut Merger, station: usize, message: FeedMessage, is_held: bool) {
        let Merger { sources, items, .. } = merger;
        let time = message.time();
        items.extend(merger.resumes.take().filter(|&end| end < time).map(|end| Item::Outage(Span::new(end, time))));
        for stalled in sources.iter_mut().filter(|source| source.has_stalled(time)) {
            stalled.go_down(items);
        }
        sources[merger.stations.source_of(station)].hear(&message, items);
        match merger.senders.admit(&message, station) {
            Admission::New => {}
            Admission::Restamped { by, seconds } => {
                let mut rulings = Vec::new();
                merger.clock.dispute([station, by], message.mmsi(), seconds, now(), &mut rulings);
                self.carry_out(merger, rulings);
            }
            Admission::Repeat => return self.health.lock().repeats += 1,
            Admission::Flood => return self.note_flood(),
        }
        merger.items.push(if is_held { Item::HeldMessage(message) } else { Item::Message(message) });
    }

    fn note_flood(&self) {
        let mut health = self.health.lock();
        if health.flooded == 0 {
            let most = words::count(MOST_VESSELS);
            self.progress.warn(format!(
                "The feed is flooded with MMSIs. A new one now counts from its second message, up to {most} in all."
            ));
        }
        health.flooded += 1;
    }

    /// Returns the segment that this has completed, if any.
    fn write(&self, items: &[Item], is_last: bool) -> Result<Option<Segment>> {
        self.journal.with(|journal| {
            for item in items {
                match item {
                    Item::Message(message) | Item::HeldMessage(message) => {
                        journal.write(&Line::Message(message.clone()))?
                    }
                    Item::Outage(span) if span.end.is_finite() => journal.write(&Line::Outage(*span))?,
                    Item::Outage(_) | Item::ClockReset | Item::SegmentEnd(_) | Item::Recovered => {}
                }
            }
            if is_last || journal.is_full() { journal.close() } else { journal.flush().map(|()| None) }
        })
    }

    fn tell(&self, source: usize, new: SourceState) {
        let (name, old) = &mut self.health.lock().sources[source];
        match (&*old, &new) {
            (SourceState::Down(_), SourceState::Down(_)) => {}
            (_, SourceState::Down(cause)) => {
                self.progress.warn(format!("{name} is down ({cause}), and is being tried again."))
            }
            (SourceState::Down(_), SourceState::Open) => self.progress.warn(format!("{name} is open again.")),
            _ => {}
        }
        *old = new;
    }

    /// Takes and gives the time and the count of messages at the last counting.
    fn count(&self, merger: &Merger, (since, before): (Instant, usize)) -> (Instant, usize) {
        let (seconds, mut health) = (since.elapsed().as_secs_f64(), self.health.lock());
        let weight = if before == 0 { 1.0 } else { (seconds / RATE_OVER.as_secs_f64()).min(1.0) };
        health.messages_a_second +=
            weight * ((health.messages - before) as f64 / seconds.max(1.0) - health.messages_a_second);
        health.vessels = merger.clock.now().map_or(0, |now| merger.senders.heard_since(now - 3600.0));
        (Instant::now(), health.messages)
    }
}
