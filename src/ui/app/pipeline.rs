//! Runs reading and the project's stages on a worker, one after another.

use std::collections::VecDeque;

use eframe::egui::Context;

use crate::error::{Error, Result};
use crate::jobs::{Progress, Worker};
use crate::project::{Freshness, Outcome, Project, Settings, Stage};
use crate::store::{Incoming, Source};
use crate::ui::Step;
use crate::ui::message::spawn;

/// Traffic to read, and what to make of it.
#[derive(Clone)]
pub struct Reading {
    pub source: Source,
    pub purpose: Purpose,
    pub settings: Settings,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    NewProject,
    Add,
    /// To replace the batch of this number.
    Again(u32),
}

impl Reading {
    fn run(self, project: &Project, progress: &Progress) -> Result<Made> {
        let (store, options) = (project.store(), &self.settings.read);
        match self.purpose {
            Purpose::NewProject => {
                Project::start(self.settings, self.source, progress).map(|new| Made::Project(new.into()))
            }
            Purpose::Add => {
                store.read(self.source, options, progress).map(|incoming| Made::Batch(incoming.into(), None))
            }
            Purpose::Again(number) => {
                let batch = store.batch(number).ok_or_else(|| Error::other("that batch has been removed"))?;
                store.read_again(batch, options, progress).map(|incoming| Made::Batch(incoming.into(), Some(number)))
            }
        }
    }
}

#[derive(Clone)]
pub enum Task {
    Read(Box<Reading>),
    FirstFindings,
    Stage(Stage),
}

impl Task {
    fn is_adding(&self) -> bool {
        matches!(self, Self::Read(reading) if reading.purpose == Purpose::Add)
    }

    pub fn step(&self) -> Step {
        match self {
            Self::Read(_) => Step::Traffic,
            Self::Stage(Stage::Lanes) => Step::Lanes,
            Self::Stage(Stage::Learn) => Step::Train,
            Self::FirstFindings | Self::Stage(Stage::Score) => Step::Review,
        }
    }

    pub fn failure(&self) -> &'static str {
        match self {
            Self::Read(_) => "The traffic could not be read",
            Self::Stage(Stage::Lanes) => "The lanes could not be extracted",
            Self::Stage(Stage::Learn) => "Training failed",
            Self::FirstFindings | Self::Stage(Stage::Score) => "The traffic could not be scored",
        }
    }
}

pub enum Made {
    Project(Box<Project>),
    /// With the number of the batch that it replaces.
    Batch(Box<Incoming>, Option<u32>),
    Stage(Box<Outcome>),
}

#[derive(Default)]
pub struct Pipeline {
    running: Option<(Task, Worker<Made>)>,
    /// They go before any planned stage.
    readings: VecDeque<Reading>,
    /// Each is skipped if it is fresh when its turn comes.
    planned: VecDeque<Stage>,
}

impl Pipeline {
    pub fn task(&self) -> Option<&Task> {
        self.running.as_ref().map(|(task, _)| task)
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.running.as_ref().map(|(_, worker)| worker.progress())
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some() || !self.readings.is_empty() || !self.planned.is_empty()
    }

    pub fn cancel(&mut self) {
        *self = Self::default();
    }

    /// Drops the stages. Files that are being added go back into the queue.
    fn interrupt(&mut self) {
        self.planned.clear();
        if let Some((Task::Read(reading), _)) = self.running.take().filter(|(task, _)| task.is_adding()) {
            self.readings.push_front(*reading);
        }
    }

    /// Files to add wait their turn. Any other reading outdates the work in hand, and takes its place.
    pub fn read(&mut self, reading: Reading) {
        match reading.purpose {
            Purpose::NewProject => self.cancel(),
            Purpose::Again(_) => self.interrupt(),
            Purpose::Add => {}
        }
        self.readings.push_back(reading);
    }

    /// Drops whatever runs, and runs a stage even if it is fresh.
    pub fn force(&mut self, ctx: &Context, project: &Project, stage: Stage) {
        self.interrupt();
        self.start(ctx, project, stage);
    }

    pub fn plan(&mut self, stages: &[Stage]) {
        self.planned.extend(stages);
    }

    /// Puts the first findings before the planned stages. Nothing may be running.
    pub fn start_first_findings(&mut self, ctx: &Context, project: &Project) {
        let project = project.clone();
        let worker = spawn(ctx, move |progress| Ok(Made::Stage(Box::new(project.first_findings(progress)?))));
        self.running = Some((Task::FirstFindings, worker));
    }

    /// Starts the next reading, or the next planned stage that needs running, if nothing runs.
    pub fn advance(&mut self, ctx: &Context, project: &Project) {
        if self.running.is_none()
            && let Some(reading) = self.readings.pop_front()
        {
            let (task, project) = (Task::Read(Box::new(reading.clone())), project.clone());
            self.running = Some((task, spawn(ctx, move |progress| reading.run(&project, progress))));
        }
        while self.running.is_none()
            && let Some(stage) = self.planned.pop_front()
        {
            if project.freshness(stage) != Freshness::Fresh {
                self.start(ctx, project, stage);
            }
        }
    }

    fn start(&mut self, ctx: &Context, project: &Project, stage: Stage) {
        let project = project.clone();
        let worker = spawn(ctx, move |progress| Ok(Made::Stage(Box::new(project.run(stage, progress)?))));
        self.running = Some((Task::Stage(stage), worker));
    }

    /// The task that has just ended, with its warnings. A failure drops the stages that waited for it.
    pub fn poll(&mut self) -> Option<(Task, Result<Made>, Vec<String>)> {
        let made = self.running.as_ref()?.1.poll()?;
        let (task, worker) = self.running.take()?;
        if made.is_err() && !task.is_adding() {
            self.planned.clear();
        }
        Some((task, made, worker.progress().take_warnings()))
    }
}
