//! Loads the period that the project asks for, on a worker. The one before stays on show until then.

use eframe::egui::Context;

use super::App;
use crate::jobs::{Progress, Worker};
use crate::project::{Change, Edit, View, ViewKey};
use crate::ui::message::spawn;
use crate::ui::widgets::Tone;

#[derive(Default)]
pub struct Viewer {
    /// A view that fails is not asked for again.
    asked: Option<ViewKey>,
    loading: Option<Worker<View>>,
}

impl Viewer {
    pub fn progress(&self) -> Option<&Progress> {
        self.loading.as_ref().map(Worker::progress)
    }
}

impl App {
    pub(super) fn follow_view(&mut self, ctx: &Context) {
        if self.project.viewed().is_none() || self.project.is_view_current() {
            self.viewer = Viewer::default();
        } else if self.viewer.asked != Some(self.project.view_key()) {
            let project = self.project.clone();
            let asked = Some(project.view_key());
            self.viewer = Viewer { asked, loading: Some(spawn(ctx, move |progress| project.load_view(progress))) };
        }
    }

    pub(super) fn poll_view(&mut self, ctx: &Context) {
        let Some(loaded) = self.viewer.loading.as_ref().and_then(Worker::poll) else { return };
        self.viewer.loading = None;
        match loaded {
            Ok(view) => {
                let is_edit = self.project.viewed().is_some_and(|earlier| view.follows_edit(earlier));
                let before = is_edit.then(|| self.project.shown());
                self.edit(ctx, Edit::View(Box::new(view)), Tone::Info);
                let change = before.map(|before| self.project.shown().change_from(&before, self.project.casebook()));
                change.and_then(Change::words).into_iter().for_each(|words| self.toasts.add(ctx, Tone::Info, words));
            }
            Err(error) => {
                self.fail("This period could not be loaded", &error);
                if let Some(shown) = self.project.viewed().map(View::period) {
                    self.edit(ctx, Edit::Period(shown), Tone::Info);
                }
            }
        }
    }
}
