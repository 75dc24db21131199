//! `wakeline watch`

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::Terminal;
use super::input::LayoutArgs;
use super::lists::ListArgs;
use super::thresholds::ThresholdArgs;
use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Edit, Lock, Project, WatchSettings};
use crate::watch::{Event, Feed, Recorder, SharedHealth, Status, Update, Watch};
use crate::words;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window; what is heard is recorded in it
    project: PathBuf,
    /// NMEA, JSON lines or CSV from tcp://HOST:PORT, udp://:PORT (loopback), udp://ADDRESS:PORT, serial://PORT,
    /// gpsd://HOST, signalk://HOST, a growing file, or - for standard input
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<Feed>,
    /// Days for which recorded traffic is kept, or 0 for all; the project remembers it [default: all]
    #[arg(long, value_name = "DAYS")]
    keep: Option<u32>,
    /// Seconds of the feed's time between two scorings [default: 180, and more for a large feed]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..=1800))]
    every: Option<u32>,
    #[command(flatten)]
    thresholds: ThresholdArgs,
    #[command(flatten)]
    lists: ListArgs,
    #[command(flatten)]
    layout: LayoutArgs,
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let progress = terminal.progress();
    if args.sources.iter().filter(|feed| matches!(feed, Feed::Stdin)).count() > 1 {
        return Err(Error::other("standard input is named twice"));
    }
    let _lock = Lock::acquire(&args.project)?;
    let mut saved = Project::open_models(&args.project, progress)?;
    saved.warn_if_stale(progress);
    let (health, project) = (SharedHealth::default(), Arc::new(Mutex::new(args.for_this_run(&saved, progress)?)));
    let settings = args.keep.map(|days| WatchSettings { keep_days: (days > 0).then_some(days) });
    if let Some(settings) = settings.filter(|settings| *settings != saved.settings.watch) {
        saved.edit(Edit::WatchSettings(settings))?;
        saved.save(&args.project, progress)?;
    }
    let mut recorder = Recorder::new(saved, args.project.clone());
    let mut answers = Default::default();
    args.layout.add_to(&mut answers);
    let watch = Watch {
        answers,
        feeds: args.sources.clone(),
        project: project.clone(),
        file: Some(args.project.clone()),
        every: args.every.map(f64::from),
        is_shown: false,
        health: health.clone(),
    };
    let mut opened = 0;
    let watched = showing_health(&health, progress, || {
        watch.run(progress, |event| match event {
            Event::Updates(updates) => {
                opened += updates.iter().filter(|update| update.status == Status::Opened).count();
                terminal.print(updates.iter().map(line).collect::<Vec<_>>().join("\n"))
            }
            Event::Recorded(recording, segment) => {
                recorder.record(*recording, segment, progress)?;
                project.lock().unwrap_or_else(PoisonError::into_inner).take_records_of(recorder.project());
                Ok(())
            }
            Event::Ships(_) | Event::Live(_) => Ok(()),
        })
    });
    let health = health.lock().clone();
    if health.messages == 0 && health.unreadable > 0 {
        progress.warn(
            "No AIS message could be read. A feed is lines of NMEA, JSON or CSV; `wakeline add` takes other formats.",
        );
    }
    watched.and(recorder.finish(progress))?;
    let passed_over = health.passed_over().map(|words| format!(" {words}.")).unwrap_or_default();
    terminal.note(format!(
        "{} in {}.{passed_over}",
        words::counted(opened, "finding"),
        words::counted(health.messages, "message")
    ));
    Ok(())
}

impl Args {
    /// The project with the flags' thresholds and lists, which are not saved.
    fn for_this_run(&self, saved: &Project, progress: &Progress) -> Result<Project> {
        let mut project = saved.clone();
        project.settings.detector = Detector::Combined;
        self.thresholds.apply(&mut project.settings)?;
        if project.settings.detector != Detector::Combined {
            return Err(Error::other("a watch uses the combined detector; the others judge whole voyages"));
        }
        self.lists.read(progress)?.add_to(&mut project).map(|()| project)
    }
}

/// The finding's columns, with `status` and `raised`.
fn line(update: &Update) -> String {
    let mut properties = update.entry.properties(update.rank);
    properties.insert("status".into(), update.status.to_string().into());
    properties.insert("raised".into(), words::iso_time(update.raised).into());
    serde_json::Value::from(properties).to_string()
}

/// Shows the feed's health in place of a stage while `work` runs.
fn showing_health<T>(health: &SharedHealth, progress: &Progress, work: impl FnOnce() -> T) -> T {
    progress.stage("Watching", 0);
    std::thread::scope(|scope| {
        let (_running, ended) = std::sync::mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(500)) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                let health = health.lock().clone();
                let clock = health.clock.map(|time| format!(" at {}", words::time(time))).unwrap_or_default();
                progress.rename(format!("Watching{clock}: {}", health.words()));
            }
        });
        work()
    })
}
