//! The watch itself: it takes in what has been heard, and scores it every few minutes of the feed's time.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::fleet::{Fleet, MEMORY_S};
use super::intake::{Intake, Queue};
use super::journal::{Journal, Line, Segment, SharedJournal};
use super::source::{self, POLL};
use super::tracker::Tracker;
use super::{Feed, Item, LiveShip, SharedHealth, SourceState, Update};
use crate::ais::{FeedDecoder, FeedMessage, Span};
use crate::detect::{Detector, Window};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Live, Project, Recording};
use crate::words;

/// Seconds of the feed's time between two scorings, at the least. A slow or anchored ship reports as seldom.
const LEAST_INTERVAL_S: f64 = 180.0;
/// What each report in hand adds to that: several times what it takes to score.
const INTERVAL_S_A_REPORT: f64 = 15e-6;
/// A vessel is scored for so many seconds after its last report, and after that only once in so many, for some hours.
const ACTIVE_S: f64 = Window::LIVE_OVERLAP;
const RARELY_S: f64 = 900.0;
const RARELY_FOR_S: f64 = 6.0 * 3600.0;
/// When nothing has come for this long, what has come is scored without waiting for the feed's clock.
const IDLE: Duration = Duration::from_secs(2);
/// How often the window is shown the ships, and the findings.
const SHIPS_EVERY: Duration = Duration::from_millis(250);
const LIVE_EVERY: Duration = Duration::from_secs(2);
/// Reads that may wait for the intake.
const WAITING_READS: usize = 256;

type Items = Receiver<Result<Vec<Item>>>;

pub enum Event {
    Updates(Vec<Update>),
    /// Give it to the project, save that, and then remove the segment.
    Recorded(Box<Recording>, Segment),
    /// These two come only where a window shows them.
    Ships(Vec<LiveShip>),
    Live(Box<Live>),
}

pub struct Watch {
    pub feeds: Vec<Feed>,
    /// Its owner keeps it up to date, so that edits and verdicts count at the next scoring.
    pub project: Arc<Mutex<Project>>,
    /// The project's file, beside which the journal is kept. Without one nothing is recorded, as for a replay.
    pub file: Option<PathBuf>,
    /// Seconds of the feed's time between two scorings, in place of a choice by its size.
    pub every: Option<f64>,
    pub is_shown: bool,
    pub health: SharedHealth,
}

struct Engine<'a> {
    watch: &'a Watch,
    journal: SharedJournal,
    progress: &'a Progress,
    tell: &'a mut dyn FnMut(Event) -> Result<()>,
    fleet: Fleet,
    tracker: Tracker,
    outages: Vec<Span>,
    notices: Vec<String>,
    /// The time of the latest report, of the last scoring, of the next, and of the last that took in quiet vessels.
    now: Option<f64>,
    scored: f64,
    due: f64,
    scored_rarely: f64,
    /// The last message was one of a run that had been held back.
    is_in_held_run: bool,
    /// When the window was last shown the ships, and the findings. `None` if it has seen them as they are.
    unshown: [Option<Instant>; 2],
}

impl Watch {
    fn project(&self) -> Project {
        self.project.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Follows the feeds until all have ended or `progress` is cancelled. Either way, all that was heard is recorded.
    pub fn run(&self, progress: &Progress, mut tell: impl FnMut(Event) -> Result<()>) -> Result<()> {
        self.project().learned_for(Detector::Combined)?;
        let left = self.file.as_deref().map(Segment::all_of).transpose()?.unwrap_or_default();
        let names: Vec<String> = self.feeds.iter().map(ToString::to_string).collect();
        let journal = self
            .file
            .as_ref()
            .map(|file| SharedJournal::of(Journal::new(file, names.join(", "), &left)))
            .unwrap_or_default();
        self.health.lock().sources = names.into_iter().map(|name| (name, SourceState::Connecting)).collect();
        let mut engine = Engine::new(self, journal.clone(), progress, &mut tell);
        engine.recover(&left)?;
        // A failure stops the sources without passing for the user's own cancelling.
        let stop = Progress::default();
        let (items, waiting) = self.start(left, journal, [progress, &stop])?;
        let followed = engine.follow(&items, &waiting, &stop);
        stop.cancel();
        // The intake closes the journal as it ends. After a failure, the next watch takes that up.
        items.iter().for_each(drop);
        followed
    }

    fn start(
        &self,
        left: Vec<Segment>,
        journal: SharedJournal,
        [progress, stop]: [&Progress; 2],
    ) -> Result<(Items, Arc<AtomicUsize>)> {
        let (project, (to_intake, arrivals)) = (self.project(), sync_channel(WAITING_READS));
        let opened = self.feeds.iter().map(|feed| feed.clone().open()).collect::<Result<Vec<_>>>()?;
        for (number, read) in opened.into_iter().enumerate() {
            let decoder = FeedDecoder::new(&project.settings.read.filters);
            let line = source::Line { number, decoder, to_intake: to_intake.clone(), stop: stop.clone() };
            std::thread::spawn(move || read(line));
        }
        let recorded = project.store().batches().iter().filter(|batch| batch.source.is_feed() && self.file.is_some());
        let ((sender, items), waiting) = (channel(), Arc::<AtomicUsize>::default());
        let intake = Intake {
            queue: Queue { sender, waiting: waiting.clone() },
            journal,
            health: self.health.clone(),
            progress: progress.clone(),
            stop: stop.clone(),
            recorded: recorded.map(|batch| batch.span).collect(),
        };
        std::thread::spawn(move || intake.run(left, arrivals));
        Ok((items, waiting))
    }
}

impl<'a> Engine<'a> {
    fn new(
        watch: &'a Watch,
        journal: SharedJournal,
        progress: &'a Progress,
        tell: &'a mut dyn FnMut(Event) -> Result<()>,
    ) -> Self {
        let (fleet, tracker, outages, notices, unshown) = Default::default();
        let never = f64::NEG_INFINITY;
        Self {
            watch,
            journal,
            progress,
            tell,
            fleet,
            tracker,
            outages,
            notices,
            now: None,
            scored: never,
            due: never,
            scored_rarely: never,
            is_in_held_run: false,
            unshown,
        }
    }

    /// Takes back the findings of a watch that crashed, and how far it had scored.
    fn recover(&mut self, left: &[Segment]) -> Result<()> {
        for segment in left {
            for line in segment.lines()? {
                match line {
                    Line::Finding(status, finding) => self.tracker.restore(status, *finding),
                    Line::Scored(time) => (self.scored, self.due) = (time, time),
                    Line::Sources(_) | Line::Message(_) | Line::Outage(_) => {}
                }
            }
        }
        Ok(())
    }

    fn follow(&mut self, items: &Items, waiting: &AtomicUsize, stop: &Progress) -> Result<()> {
        let mut heard = Instant::now();
        loop {
            match items.recv_timeout(POLL) {
                Ok(items) => {
                    for item in items? {
                        waiting.fetch_sub(1, Relaxed);
                        self.take(item)?;
                    }
                    heard = Instant::now();
                    self.watch.health.lock().clock = self.now;
                }
                Err(RecvTimeoutError::Timeout) if heard.elapsed() >= IDLE => self.score()?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if self.progress.check().is_err() {
                stop.cancel();
            }
            self.show(false)?;
        }
        // Findings stay open over a stop, since the watch may be taken up again.
        if self.progress.check().is_ok() {
            self.end_findings()?;
        }
        self.show(true)?;
        self.journal.with(Journal::close)?.into_iter().try_for_each(|segment| self.record(segment))
    }

    fn take(&mut self, item: Item) -> Result<()> {
        match item {
            Item::Message(message) => self.hear(message, false),
            Item::HeldMessage(message) => self.hear(message, true),
            Item::Outage(span) => {
                self.outages.retain(|old| old.start != span.start);
                self.outages.push(span);
                Ok(())
            }
            Item::ClockReset => {
                self.end_findings()?;
                let never = f64::NEG_INFINITY;
                (self.now, self.scored, self.due, self.scored_rarely, self.outages) =
                    (None, never, never, never, Vec::new());
                Ok(())
            }
            Item::SegmentEnd(segment) => self.record(segment),
        }
    }

    fn hear(&mut self, message: FeedMessage, is_held: bool) -> Result<()> {
        let time = message.time();
        let may_score = !(std::mem::replace(&mut self.is_in_held_run, is_held) && is_held);
        match self.now {
            None => self.begin(time)?,
            Some(now) if time > self.due && time > now && may_score => self.score()?,
            Some(_) => {}
        }
        self.now = Some(self.now.map_or(time, |now| now.max(time)));
        self.fleet.hear(message);
        if self.watch.is_shown {
            self.unshown[0].get_or_insert_with(Instant::now);
        }
        Ok(())
    }

    /// Starts with the day before a time, as far as the project has it.
    fn begin(&mut self, time: f64) -> Result<()> {
        let (project, before) = (self.watch.project(), Span::new(time - MEMORY_S, time.next_down()));
        // A stop must still record what was heard, so this cannot be cancelled.
        self.fleet = Fleet::of(project.store().load_reduced(
            before,
            |piece| Fleet::thinned(piece, time),
            &Progress::default(),
        )?);
        self.outages.extend(project.store().feed_outages(before));
        if self.watch.file.is_some() {
            let until = project
                .store()
                .batches()
                .iter()
                .filter(|it| it.source.is_feed())
                .map(|it| it.span.end)
                .fold(time, f64::max);
            let stored = project.stored_findings(Span::new(before.start, until.min(time + MEMORY_S)))?.into_iter();
            self.tracker.remember(stored.filter(|it| project.settings.thresholds.passes(Detector::Combined, it)), time);
        }
        self.due = self.due.max(time + self.watch.every.unwrap_or(LEAST_INTERVAL_S));
        Ok(())
    }

    /// Scores what has come since the last time, if anything has.
    fn score(&mut self) -> Result<()> {
        let Some(now) = self.now.filter(|&now| now > self.scored && self.progress.check().is_ok()) else {
            return Ok(());
        };
        let (began, project, open) = (Instant::now(), self.watch.project(), self.tracker.vessels(true));
        let takes_quiet = now >= self.scored_rarely + RARELY_S;
        if takes_quiet {
            self.scored_rarely = now;
            self.fleet.forget(now);
            self.outages.retain(|outage| outage.end >= now - MEMORY_S);
        }
        let since = self.scored.max(now - MEMORY_S).min(now - if takes_quiet { RARELY_FOR_S } else { ACTIVE_S });
        let traffic = self.fleet.traffic(|mmsi, last| last >= since || open.contains(&mmsi));
        let shown = match project.score_live(&traffic, now, &self.outages, &self.progress.quiet()) {
            Err(Error::Cancelled) => return Ok(()),
            shown => shown?,
        };
        let updates = self.tracker.update(&shown, &traffic, &project, now);
        self.notices = shown.notices().to_vec();
        self.scored = now;
        self.announce(updates)?;

        let wanted = self.watch.every.unwrap_or(LEAST_INTERVAL_S + INTERVAL_S_A_REPORT * traffic.report_count() as f64);
        let took = began.elapsed().as_secs_f64();
        let outrun = (took > wanted).then_some(2.0 * took);
        if let (None, Some(seconds)) = (std::mem::replace(&mut self.watch.health.lock().outrun, outrun), outrun) {
            let every = words::duration(seconds);
            self.progress.warn(format!(
                "The feed outruns the detector, so it is scored only every {every}. All of it is still recorded."
            ));
        }
        self.due = now + outrun.unwrap_or(wanted);
        Ok(())
    }

    fn end_findings(&mut self) -> Result<()> {
        self.score()?;
        let updates = self.now.map(|now| self.tracker.end_all(now)).unwrap_or_default();
        self.announce(updates)
    }

    /// The journal has them first, so that a restart raises none a second time.
    fn announce(&mut self, updates: Vec<Update>) -> Result<()> {
        self.journal.with(|journal| {
            updates.iter().try_for_each(|it| journal.write(&Line::Finding(it.status, Box::new(it.finding.clone()))))?;
            self.scored.is_finite().then(|| journal.write(&Line::Scored(self.scored))).transpose()?;
            journal.flush()
        })?;
        if self.watch.is_shown {
            self.unshown[1].get_or_insert_with(Instant::now);
        }
        if updates.is_empty() { Ok(()) } else { (self.tell)(Event::Updates(updates)) }
    }

    fn record(&mut self, segment: Segment) -> Result<()> {
        let traffic = segment.traffic(&self.watch.project(), &Progress::default())?;
        let (findings, withdrawn) = self.tracker.take_unsaved();
        let recording = Recording { traffic, findings, withdrawn, now: self.now.unwrap_or(f64::NEG_INFINITY) };
        (self.tell)(Event::Recorded(Box::new(recording), segment))
    }

    fn show(&mut self, at_once: bool) -> Result<()> {
        let Some(now) = self.now else { return Ok(()) };
        if self.unshown[0].take_if(|since| at_once || since.elapsed() >= SHIPS_EVERY).is_some() {
            (self.tell)(Event::Ships(self.fleet.ships(now)))?;
        }
        if self.unshown[1].take_if(|since| at_once || since.elapsed() >= LIVE_EVERY).is_some() {
            let named = self.tracker.vessels(false);
            let traffic = self.fleet.traffic(|mmsi, last| last >= now - ACTIVE_S || named.contains(&mmsi));
            (self.tell)(Event::Live(Box::new(self.tracker.live(traffic, self.notices.clone()))))?;
        }
        Ok(())
    }
}
