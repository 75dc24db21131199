//! The watch itself: it takes in what has been heard, and scores it every few minutes of the feed's time.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::clock::{AHEAD_S, LATE_S};
use super::fleet::{Fleet, MEMORY_S};
use super::intake::{Intake, Queue};
use super::journal::{Journal, Line, Segment, SharedJournal};
use super::repeats::{Novelty, Repeats};
use super::source::{self, POLL};
use super::tracker::Tracker;
use super::{Feed, Item, LiveShip, SharedHealth, SourceState, Update};
use crate::ais::{Answers, FeedDecoder, FeedMessage, ReadOptions, Span};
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
    /// How to read a feed of JSON or of rows that does not say.
    pub answers: Answers,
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
    repeats: Repeats,
    /// Whether a report that was not recorded before has come since the last scoring, and since the watch began.
    has_unscored_news: bool,
    has_had_news: bool,
    /// The time at which the tracker last took in the project's findings.
    remembered: f64,
    /// The last item ended what a crash had left.
    has_just_recovered: bool,
    /// The last message was one of a run that had been held back.
    is_in_held_run: bool,
    /// When the window was last shown the ships, and the findings. `None` if it has seen them as they are.
    unshown: [Option<Instant>; 2],
}

impl Watch {
    fn project(&self) -> Project {
        self.project.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The end of what the project has of feeds, less any day from a clock that was ahead. A replay ignores it all.
    fn recorded_until(&self) -> Option<f64> {
        let project = self.project();
        let recorded = project.store().batches().iter().filter(|batch| batch.source.is_feed() && self.file.is_some());
        let ends = recorded.map(|batch| batch.span.end);
        ends.clone().filter(|&end| end <= source::now() + AHEAD_S).reduce(f64::max).or(ends.reduce(f64::max))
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
        // Answers that were given for all of the history's files say nothing of a feed. Those for its very layout do.
        let options = ReadOptions { answers: self.answers.clone(), ..project.settings.read.clone() };
        let opened = self.feeds.iter().map(|feed| feed.clone().open()).collect::<Result<Vec<_>>>()?;
        for (number, read) in opened.into_iter().enumerate() {
            let decoder = FeedDecoder::new(&options);
            let line = source::Line { number, decoder, to_intake: to_intake.clone(), stop: stop.clone() };
            std::thread::spawn(move || read(line));
        }
        let ((sender, items), waiting) = (channel(), Arc::<AtomicUsize>::default());
        let intake = Intake {
            queue: Queue { sender, waiting: waiting.clone() },
            journal,
            health: self.health.clone(),
            progress: progress.clone(),
            stop: stop.clone(),
            recorded_until: self.recorded_until(),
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
            repeats: Repeats::until(watch.recorded_until().unwrap_or(never)),
            has_unscored_news: false,
            has_had_news: false,
            remembered: never,
            has_just_recovered: false,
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
                self.forget_the_time();
                Ok(())
            }
            Item::SegmentEnd(segment) => self.record(segment),
            Item::Recovered => {
                self.repeats = Repeats::until(self.repeats.until.max(self.now.unwrap_or(f64::NEG_INFINITY)));
                self.has_just_recovered = true;
                Ok(())
            }
        }
    }

    fn forget_the_time(&mut self) {
        let never = f64::NEG_INFINITY;
        (self.now, self.scored, self.due, self.scored_rarely) = (None, never, never, never);
        self.outages.clear();
    }

    fn hear(&mut self, message: FeedMessage, is_held: bool) -> Result<()> {
        let time = message.time();
        // The intake's clock knows nothing of the journal, so it does not say when a log begins before that.
        let furthest_back = if self.has_just_recovered { AHEAD_S } else { LATE_S };
        self.has_just_recovered = false;
        let was_held = self.is_in_held_run;
        self.is_in_held_run = is_held;
        let may_score = !(was_held && is_held);
        if may_score && self.now.is_some_and(|now| time < now - furthest_back) {
            self.score()?;
            self.forget_the_time();
        }
        match self.now {
            None => self.begin(time)?,
            Some(now) if time > self.due && time > now && may_score => self.score()?,
            Some(_) => {}
        }
        let now = self.now.map_or(time, |now| now.max(time));
        self.now = Some(now);
        match self.repeats.novelty(&message, now, || self.watch.project().store().clone()) {
            Novelty::New => (self.has_unscored_news, self.has_had_news) = (true, true),
            Novelty::Repeat => self.watch.health.lock().repeats += 1,
            Novelty::Unknown => {}
        }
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
        let earlier = project.store().load_reduced(before, |piece| Fleet::thinned(piece, time), &Progress::default());
        self.fleet = Fleet::of(unless_busy(earlier)?);
        self.outages.extend(project.store().feed_outages(before));
        self.remember_findings(time)?;
        self.due = self.due.max(time + self.watch.every.unwrap_or(LEAST_INTERVAL_S));
        Ok(())
    }

    /// Gives the tracker the findings that the project has of the days around a time, so that none is raised again.
    fn remember_findings(&mut self, now: f64) -> Result<()> {
        self.remembered = now;
        if self.watch.file.is_none() {
            return Ok(());
        }
        let (project, until) = (self.watch.project(), self.repeats.until.max(now));
        let stored = unless_busy(project.stored_findings(Span::new(now - MEMORY_S, until.min(now + MEMORY_S))))?;
        let listed =
            stored.into_iter().filter(|finding| project.settings.thresholds.passes(Detector::Combined, finding));
        self.tracker.remember(listed, until);
        Ok(())
    }

    /// Scores what has come since the last time, if anything has.
    fn score(&mut self) -> Result<()> {
        let Some(now) = self.now.filter(|&now| now > self.scored && self.progress.check().is_ok()) else {
            return Ok(());
        };
        let takes_quiet = now >= self.scored_rarely + RARELY_S;
        if takes_quiet {
            self.scored_rarely = now;
            self.fleet.forget(now);
            self.outages.retain(|outage| outage.end >= now - MEMORY_S);
        }
        if !self.has_unscored_news {
            self.due = now + self.watch.every.unwrap_or(LEAST_INTERVAL_S);
            return Ok(());
        }
        if self.remembered < self.repeats.until && now > self.remembered + 0.5 * MEMORY_S {
            self.remember_findings(now)?;
        }
        let (began, project, open) = (Instant::now(), self.watch.project(), self.tracker.vessels(true));
        let since = self.scored.max(now - MEMORY_S).min(now - if takes_quiet { RARELY_FOR_S } else { ACTIVE_S });
        let traffic = self.fleet.traffic(|mmsi, last| last >= since || open.contains(&mmsi));
        let shown = match project.score_live(&traffic, now, &self.outages, &self.progress.quiet()) {
            Err(Error::Cancelled) => return Ok(()),
            shown => shown?,
        };
        let updates = self.tracker.update(&shown, &traffic, &project, now);
        self.notices = shown.notices().to_vec();
        (self.scored, self.has_unscored_news) = (now, false);
        self.announce(updates)?;

        let wanted = self.watch.every.unwrap_or(LEAST_INTERVAL_S + INTERVAL_S_A_REPORT * traffic.report_count() as f64);
        let took = began.elapsed().as_secs_f64();
        let outrun = (took > wanted).then_some(2.0 * took);
        let outrun_before = std::mem::replace(&mut self.watch.health.lock().outrun, outrun);
        if let (None, Some(seconds)) = (outrun_before, outrun) {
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
        let updates = self.now.filter(|_| self.has_had_news).map(|now| self.tracker.end_all(now)).unwrap_or_default();
        self.announce(updates)
    }

    /// The journal has them first, so that a restart raises none a second time.
    fn announce(&mut self, updates: Vec<Update>) -> Result<()> {
        self.journal.with(|journal| {
            for update in &updates {
                journal.write(&Line::Finding(update.status, Box::new(update.finding.clone())))?;
            }
            if self.scored.is_finite() {
                journal.write(&Line::Scored(self.scored))?;
            }
            journal.flush()
        })?;
        if self.watch.is_shown {
            self.unshown[1].get_or_insert_with(Instant::now);
        }
        if updates.is_empty() { Ok(()) } else { (self.tell)(Event::Updates(updates)) }
    }

    fn record(&mut self, segment: Segment) -> Result<()> {
        let (project, now) = (self.watch.project(), self.now.unwrap_or(f64::NEG_INFINITY));
        let traffic = segment.traffic(project.store(), &Progress::default())?;
        // A day that cannot be read stays as it is, and whoever reviews it is told why.
        let repacked = project.store().repack_a_day(now, &Progress::default()).unwrap_or_default();
        let records = project.records_with_finished_day(now, &Progress::default()).unwrap_or_default();
        let (findings, withdrawn) = self.tracker.take_unsaved();
        let recording = Recording { traffic, repacked, records, findings, withdrawn, now };
        (self.tell)(Event::Recorded(Box::new(recording), segment))
    }

    fn show(&mut self, at_once: bool) -> Result<()> {
        let Some(now) = self.now else { return Ok(()) };
        if self.unshown[0].take_if(|since| at_once || since.elapsed() >= SHIPS_EVERY).is_some() {
            (self.tell)(Event::Ships(self.fleet.ships(now)))?;
        }
        if self.unshown[1].take_if(|since| at_once || since.elapsed() >= LIVE_EVERY).is_some() {
            let (named, is_replay) = (self.tracker.vessels(false), matches!(self.watch.feeds[..], [Feed::Replay(_)]));
            let traffic = self.fleet.traffic(|mmsi, last| last >= now - ACTIVE_S || named.contains(&mmsi));
            (self.tell)(Event::Live(Box::new(self.tracker.live(traffic, self.notices.clone(), is_replay))))?;
        }
        Ok(())
    }
}

/// What is read from a project only helps a watch, so it goes on without that while another program has the file.
fn unless_busy<T: Default>(read: Result<T>) -> Result<T> {
    match read {
        Err(Error::Busy(_) | Error::Changed(_)) => Ok(T::default()),
        read => read,
    }
}
