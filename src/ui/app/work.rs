//! Starts reading, and takes in what the workers have made.

use std::collections::BTreeMap;

use eframe::egui::Context;

use super::App;
use super::pipeline::{Made, Purpose, Reading, Task};
use crate::ais::{Answers, Summary};
use crate::project::{Edit, Project, Settings, Stage};
use crate::store::Incoming;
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
            || self.viewer.progress().is_some()
            || self.map.is_drawing()
            || !self.jobs.is_empty()
            || !self.watched.is_empty()
            || !self.recorded.is_empty()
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
        self.pipeline.read(reading);
    }

    pub(super) fn reread(&mut self, ctx: &Context) {
        let Some(viewed) = self.project.viewed() else { return self.retry(ctx) };
        if let Some(batch) = viewed.batch.and_then(|number| self.project.store().batch(number)) {
            let settings = Settings { read: self.project.options_for(batch), ..Settings::default() };
            self.read(ctx, Reading { source: batch.source.clone(), purpose: Purpose::Again(batch.number), settings });
        }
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
        self.poll_view(ctx);
        self.poll_pipeline(ctx);
        self.poll_watch(ctx);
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
        let summary: Option<&Summary> = match &made {
            Ok(Made::Project(project)) => project.viewed().map(|view| &*view.summary),
            Ok(Made::Batch(incoming, _)) => Some(&incoming.batch.summary),
            _ => None,
        };
        let is_sound = summary.is_some_and(|summary| summary.files.iter().all(|file| file.fault.is_none()));
        warnings
            .into_iter()
            .for_each(|text| self.toasts.add(ctx, if is_sound { Tone::Info } else { Tone::Warning }, text));
        match made {
            Ok(Made::Project(project)) => {
                let later = ctx.clone();
                self.arrive(ctx, move |app| app.take_new_project(&later, *project));
            }
            Ok(Made::Batch(incoming, replaced)) => self.take_batch(ctx, incoming, replaced),
            Ok(Made::Stage(outcome)) => {
                self.edit(ctx, Edit::Outcome(outcome), Tone::Warning);
                // The analyst stays with the list while the models are trained.
                self.following &= !matches!(task, Task::FirstFindings);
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

    fn take_new_project(&mut self, ctx: &Context, project: Project) {
        self.begin(project);
        self.following = true;
        if self.project.wants_first_findings() {
            self.pipeline.start_first_findings(ctx, &self.project);
        }
        self.pipeline.plan(ALL_STAGES);
    }

    fn take_batch(&mut self, ctx: &Context, incoming: Box<Incoming>, replaced: Option<u32>) {
        let history = self.project.store().history_fingerprint();
        let edit = match replaced {
            Some(number) => Edit::ReplaceBatch(number, incoming),
            None => Edit::AddBatch { incoming, in_history: history.is_none() && self.project.learned().is_none() },
        };
        self.edit(ctx, edit, Tone::Info);
        self.following = replaced.is_none();
        let can_score = self.project.learned_for(self.project.settings.detector).is_ok();
        let is_same_history = self.project.store().history_fingerprint() == history;
        self.pipeline.plan(if can_score && is_same_history { &[Stage::Score] } else { ALL_STAGES });
    }

    pub(super) fn advance(&mut self, ctx: &Context) {
        self.follow_view(ctx);
        // A stage that starts from the loaded view need not load it again.
        if self.viewer.progress().is_none() {
            self.pipeline.advance(ctx, &self.project);
        }
        match self.pipeline.task() {
            Some(task) if self.following => self.step = task.step(),
            Some(_) => {}
            None => self.following &= self.pipeline.is_busy(),
        }
    }
}
