//! Runs reading and the project's stages on a worker, one after another.

use std::collections::VecDeque;

use eframe::egui::Context;

use crate::error::Result;
use crate::jobs::{Progress, Worker};
use crate::project::{Freshness, Outcome, Project, Set, Settings, Stage};
use crate::store::{Dataset, Source};
use crate::ui::Step;
use crate::ui::message::spawn;

/// Traffic to read, and what to make of it.
#[derive(Clone)]
pub struct Reading {
    pub source: Source,
    /// `None` starts a new project.
    pub into: Option<Set>,
    pub settings: Settings,
}

#[derive(Clone)]
pub enum Task {
    Read(Box<Reading>),
    Stage(Stage),
}

impl Task {
    pub fn step(&self) -> Step {
        match self {
            Self::Read(_) => Step::Traffic,
            Self::Stage(Stage::Lanes) => Step::Lanes,
            Self::Stage(Stage::Learn) => Step::Train,
            Self::Stage(Stage::Score) => Step::Review,
        }
    }

    pub fn failure(&self) -> &'static str {
        match self {
            Self::Read(_) => "The traffic could not be read",
            Self::Stage(Stage::Lanes) => "The lanes could not be extracted",
            Self::Stage(Stage::Learn) => "Training failed",
            Self::Stage(Stage::Score) => "The traffic could not be scored",
        }
    }
}

pub enum Made {
    Traffic(Box<Reading>, Box<Dataset>),
    Stage(Box<Outcome>),
}

#[derive(Default)]
pub struct Pipeline {
    running: Option<(Task, Worker<Made>)>,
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
        self.running.is_some() || !self.planned.is_empty()
    }

    pub fn cancel(&mut self) {
        *self = Self::default();
    }

    /// Drops whatever runs, and reads.
    pub fn read(&mut self, ctx: &Context, reading: Box<Reading>) {
        let task = Task::Read(reading.clone());
        let worker = spawn(ctx, move |progress| {
            let dataset = Dataset::read(reading.source.clone(), &reading.settings.read, progress)?;
            Ok(Made::Traffic(reading, Box::new(dataset)))
        });
        *self = Self { running: Some((task, worker)), planned: VecDeque::new() };
    }

    /// Drops whatever runs, and runs a stage even if it is fresh.
    pub fn force(&mut self, ctx: &Context, project: &Project, stage: Stage) {
        self.cancel();
        self.start(ctx, project, stage);
    }

    pub fn plan(&mut self, stages: &[Stage]) {
        self.planned.extend(stages);
    }

    /// Starts the next planned stage that needs running, if nothing runs.
    pub fn advance(&mut self, ctx: &Context, project: &Project) {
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

    /// The task that has just ended, with its warnings. A failure also drops what was planned.
    pub fn poll(&mut self) -> Option<(Task, Result<Made>, Vec<String>)> {
        let made = self.running.as_ref()?.1.poll()?;
        let (task, worker) = self.running.take()?;
        if made.is_err() {
            self.planned.clear();
        }
        Some((task, made, worker.progress().take_warnings()))
    }
}
