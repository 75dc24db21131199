//! Starts reading, and takes in what the workers have made.

use std::collections::BTreeMap;

use eframe::egui::Context;

use super::App;
use super::pipeline::{Made, Reading, Task};
use crate::ais::Answers;
use crate::project::{Project, Set, Stage};
use crate::store::Dataset;
use crate::ui::Step;
use crate::ui::widgets::Tone;
use crate::words;

pub const ALL_STAGES: &[Stage] = &[Stage::Lanes, Stage::Learn, Stage::Score];

impl App {
    /// Whether any worker runs.
    pub fn is_busy(&self) -> bool {
        let own = self.pipeline.is_busy() || self.document.progress().is_some() || self.autosaver.is_busy();
        let asking = self.path_dialog.as_ref().is_some_and(|dialog| dialog.is_busy());
        own || asking
            || self.map.is_drawing()
            || !self.jobs.is_empty()
            || !self.watched.is_empty()
            || !self.outbox.is_empty()
    }

    #[cfg(test)]
    pub fn is_spared(&self) -> bool {
        self.autosaver.holds(&self.project)
    }

    pub(super) fn read(&mut self, ctx: &Context, mut reading: Reading) {
        let remembered: Option<BTreeMap<String, Answers>> = self.view(ctx, |_, _, cx| cx.recall("layouts"));
        let layouts = &mut reading.settings.read.layouts;
        layouts.extend(remembered.into_iter().flatten().chain(self.project.settings.read.layouts.clone()));
        self.pipeline.read(ctx, Box::new(reading));
    }

    pub(super) fn reread(&mut self, ctx: &Context) {
        let Some(viewed) = self.project.viewed() else { return self.retry(ctx) };
        let (source, set, mut settings) =
            (viewed.source.clone(), self.project.viewing(), self.project.settings.clone());
        if set == Set::Later {
            settings.read = settings.read_later();
        }
        self.read(ctx, Reading { source, into: Some(set), settings });
    }

    pub(super) fn retry(&mut self, ctx: &Context) {
        if let Some(mut reading) = self.unsettled.take() {
            if self.project.traffic().is_none() {
                reading.settings = self.project.settings.clone();
            }
            self.read(ctx, *reading);
        }
    }

    pub(super) fn poll(&mut self, ctx: &Context) {
        self.watched.retain(|(_, alive)| alive.strong_count() > 0);
        self.poll_document(ctx);
        self.poll_pipeline(ctx);
        for (title, worker) in std::mem::take(&mut self.jobs) {
            let Some(outcome) = worker.poll() else {
                self.jobs.push((title, worker));
                continue;
            };
            worker.progress().take_warnings().into_iter().for_each(|text| self.toasts.add(ctx, Tone::Warning, text));
            match outcome {
                Ok(message) => self.send(message),
                Err(error) => self.fail(&format!("{title}: not done"), &error),
            }
        }
        if let Some(picture) = self.map.take_picture() {
            self.export_picture(ctx, picture);
        }
    }

    fn poll_pipeline(&mut self, ctx: &Context) {
        let Some((task, made, warnings)) = self.pipeline.poll() else { return };
        // The Traffic step keeps a reading's warnings, so only a damaged file needs one that waits to be closed.
        let sound = |dataset: &Dataset| dataset.summary.files.iter().all(|file| file.fault.is_none());
        let tone = if matches!(&made, Ok(Made::Traffic(_, read)) if sound(read)) { Tone::Info } else { Tone::Warning };
        warnings.into_iter().for_each(|text| self.toasts.add(ctx, tone, text));
        match made {
            Ok(Made::Traffic(reading, dataset)) if reading.into.is_none() => {
                self.arrive(ctx, |app| app.take_traffic(*reading, *dataset));
            }
            Ok(Made::Traffic(reading, dataset)) => self.take_traffic(*reading, *dataset),
            Ok(Made::Stage(outcome)) => {
                self.project.apply(*outcome);
                if task.step() == Step::Review && self.step != Step::Review {
                    let found = words::counted(self.project.shown().len(), "finding");
                    self.toasts.add(ctx, Tone::Good, format!("{found} to judge in the Review step"));
                }
            }
            Err(error) => {
                let heading = task.failure();
                if let Task::Read(reading) = task {
                    self.unsettled = Some(reading);
                }
                if !self.view(ctx, |steps, _, cx| steps.all().into_iter().any(|step| step.settle(&error, cx))) {
                    self.fail(heading, &error);
                }
            }
        }
    }

    fn take_traffic(&mut self, reading: Reading, dataset: Dataset) {
        if reading.into.is_none() {
            self.begin(Project::new(reading.settings));
        }
        let set = reading.into.unwrap_or_default();
        self.project.set_dataset(set, dataset);
        self.following = reading.into != Some(Set::History);
        self.pipeline.plan(if set == Set::History { ALL_STAGES } else { &[Stage::Score] });
    }

    pub(super) fn advance(&mut self, ctx: &Context) {
        self.pipeline.advance(ctx, &self.project);
        match self.pipeline.task() {
            Some(task) if self.following => self.step = task.step(),
            Some(_) => {}
            None => self.following = false,
        }
    }
}
