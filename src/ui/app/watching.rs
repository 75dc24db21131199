//! A watch on live feeds, or on a replay: starting it, taking in what it tells, and saving what it records.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui::{Context, UserAttentionType, ViewportCommand};

use super::App;
use super::feed_form::{FeedForm, SOURCES};
use crate::ais::Traffic;
use crate::detect::Detector;
use crate::error::Error;
use crate::jobs::Worker;
use crate::project::{Edit, Live, Period, Project, Stage};
use crate::revision::Revised;
use crate::ui::message::{WatchStatus, spawn};
use crate::ui::widgets::Tone;
use crate::ui::{Message, Step};
use crate::watch::{Event, Feed, Replay, SharedHealth, Status, Update, Watch, has_journal};

/// Seconds between repaints of the feed's health.
const PULSE: f32 = 1.0;

pub struct Watching {
    pub status: WatchStatus,
    /// The traffic that was on view when it began, which stays on the map behind the moving ships.
    pub backdrop: Option<Revised<Traffic>>,
    /// `None` once the feeds have ended.
    worker: Option<Worker<()>>,
    events: Receiver<Event>,
    project: Arc<Mutex<Project>>,
    /// The period to go back to.
    before: Period,
    /// It goes as soon as its worker has ended.
    is_leaving: bool,
}

impl App {
    pub(super) fn can_watch(&self) -> bool {
        self.watching.is_none() && self.project.learned().is_some() && self.project.traffic().is_some()
    }

    /// What is heard goes into the project's file, so there must be one.
    pub(super) fn ask_for_feeds(&mut self, ctx: &Context) {
        let sources = self.view(ctx, |_, _, cx| cx.recall(SOURCES)).unwrap_or_default();
        self.feed_form = Some(FeedForm::new(sources, &self.project));
    }

    pub(super) fn replay(&mut self, ctx: &Context, pace: u32) {
        let Some(view) = self.project.viewed() else { return };
        let from = self.steps.review.playhead().or(view.summary.start).unwrap_or(view.span.start);
        self.start_watch(ctx, vec![Feed::Replay(Replay { traffic: view.traffic.shared().clone(), from, pace })]);
    }

    /// Takes in what a watch that was cut short had heard, if there is any.
    pub(super) fn look_for_journal(&mut self) {
        if let Some(path) = self.document.path().map(ToOwned::to_owned) {
            self.send(Message::start("", move |_| {
                Ok(Message::All(Vec::from_iter(has_journal(&path).then(|| Message::WatchFeeds(Vec::new())))))
            }));
        }
    }

    /// With no feeds, it only takes in the journal.
    pub(super) fn start_watch(&mut self, ctx: &Context, feeds: Vec<Feed>) {
        if !self.can_watch() {
            return;
        }
        let (is_replay, is_shown) = (matches!(feeds[..], [Feed::Replay(_)]), !feeds.is_empty());
        let (health, project) = (SharedHealth::default(), Arc::new(Mutex::new(self.project.clone())));
        let file = self.document.path().filter(|_| !is_replay).map(ToOwned::to_owned);
        let watch = Watch {
            feeds,
            answers: Default::default(),
            project: project.clone(),
            file,
            every: None,
            is_shown,
            health: health.clone(),
        };
        let ((sender, events), waker) = (channel(), ctx.clone());
        let worker = spawn(ctx, move |progress| {
            watch.run(progress, |event| {
                sender.send(event).map_err(|_| Error::Cancelled)?;
                waker.request_repaint();
                Ok(())
            })
        });
        self.watching = Some(Watching {
            status: WatchStatus { health, ships: Vec::new(), is_replay, is_running: true },
            backdrop: self.project.traffic().cloned(),
            worker: Some(worker),
            events,
            project,
            before: self.project.period(),
            is_leaving: !is_shown,
        });
        if is_shown {
            let nothing_yet = Edit::Live(Some(Box::new(Live { is_replay, ..Live::default() })));
            [Edit::Detector(Detector::Combined), nothing_yet, Edit::Period(Period::Live)]
                .into_iter()
                .for_each(|edit| self.edit(ctx, edit, Tone::Info));
            self.show(Step::Review);
        } else {
            self.toasts.add(ctx, Tone::Info, "Taking in what the last watch heard before it was cut short".into());
        }
    }

    pub(super) fn stop_watch(&mut self) {
        if let Some(watching) = &mut self.watching {
            watching.worker.iter().for_each(|worker| worker.progress().cancel());
            watching.is_leaving = true;
        }
    }

    pub(super) fn poll_watch(&mut self, ctx: &Context) {
        if !self.pipeline.is_busy() && self.viewer.progress().is_none() && std::mem::take(&mut self.replays_when_ready)
        {
            self.send(Message::Run(crate::ui::Command::Replay));
        }
        self.save_recorded(ctx);
        let Some(watching) = &mut self.watching else { return };
        let warnings = watching.worker.iter().flat_map(|worker| worker.progress().take_warnings()).collect::<Vec<_>>();
        // The outcome is polled first, so that no event can come after it unseen.
        let outcome = watching.worker.as_ref().and_then(Worker::poll);
        let events: Vec<Event> = watching.events.try_iter().collect();
        warnings.into_iter().for_each(|text| self.toasts.add(ctx, Tone::Info, text));
        events.into_iter().for_each(|event| self.take_event(ctx, event));
        if let Some(Err(error)) = &outcome {
            self.fail("The watch has stopped", error);
        }
        let Some(watching) = &mut self.watching else { return };
        if let Some(outcome) = outcome {
            (watching.worker, watching.status.is_running) = (None, false);
            watching.is_leaving |= outcome.is_err();
        }
        if watching.worker.is_some() {
            *watching.project.lock().unwrap_or_else(PoisonError::into_inner) = self.project.clone();
            ctx.request_repaint_after_secs(PULSE);
        } else if let Some(Watching { before, status, .. }) = self.watching.take_if(|watching| watching.is_leaving) {
            if self.project.period() == Period::Live {
                self.edit(ctx, Edit::Period(if status.is_replay { before } else { Period::Newest }), Tone::Info);
            }
            self.edit(ctx, Edit::Live(None), Tone::Info);
            self.pipeline.plan(&[Stage::Score]);
        }
    }

    fn take_event(&mut self, ctx: &Context, event: Event) {
        match event {
            Event::Updates(updates) => self.call_attention(ctx, &updates),
            Event::Recorded(recording, segment) => match self.project.edit(Edit::Record(recording)) {
                Ok(_) => self.recorded.push(segment),
                Err(error) => self.toasts.add(
                    ctx,
                    Tone::Warning,
                    format!("The feed could not be recorded, and waits in its journal: {error}"),
                ),
            },
            Event::Ships(ships) => {
                if let Some(watching) = &mut self.watching {
                    watching.status.ships = ships;
                }
            }
            Event::Live(live) => self.edit(ctx, Edit::Live(Some(live)), Tone::Info),
        }
    }

    fn call_attention(&mut self, ctx: &Context, updates: &[Update]) {
        let Some(opened) = updates.iter().find(|update| update.status == Status::Opened) else { return };
        if ctx.input(|input| input.viewport().focused == Some(false)) {
            ctx.send_viewport_cmd(ViewportCommand::RequestUserAttention(UserAttentionType::Informational));
        }
        let is_replay = self.watching.as_ref().is_some_and(|watching| watching.status.is_replay);
        if self.step != Step::Review || self.project.period() != Period::Live {
            self.toasts.add(
                ctx,
                Tone::Info,
                format!(
                    "{}: {}, {}",
                    if is_replay { "Replay" } else { "Live" },
                    opened.entry.label(),
                    opened.finding.kind.title()
                ),
            );
        }
    }

    fn save_recorded(&mut self, ctx: &Context) {
        if !self.recorded.is_empty() && self.document.progress().is_none() {
            let segments = self.postponed.drain(..).chain(self.recorded.drain(..)).collect();
            self.save_recordings(ctx, segments);
        }
    }
}
