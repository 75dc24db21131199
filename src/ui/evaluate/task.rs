//! One measurement, from asked for to done.

use eframe::egui::Ui;

use crate::error::{Error, Result};
use crate::jobs::{Progress, Worker};
use crate::project::Project;
use crate::ui::Cx;
use crate::ui::widgets::{self, Tone};

#[derive(Default)]
pub enum Task<T> {
    #[default]
    Idle,
    Running(Worker<T>),
    /// It is not started again unless the analyst asks.
    Failed(Error),
}

impl<T: Send + 'static> Task<T> {
    /// Runs `work` on a snapshot of the project.
    pub fn start(&mut self, cx: &mut Cx, work: impl FnOnce(&Project, &Progress) -> Result<T> + Send + 'static) {
        let project = cx.project.clone();
        *self = Self::Running(cx.spawn(move |progress| work(&project, progress)));
    }

    pub fn is_idle(&self) -> bool {
        matches!(self, Self::Idle)
    }

    /// The result, once.
    pub fn take(&mut self) -> Option<T> {
        let Self::Running(worker) = self else { return None };
        let outcome = worker.poll()?;
        *self = outcome.as_ref().err().cloned().map_or(Self::Idle, Self::Failed);
        outcome.ok()
    }

    /// What to say in place of a plot.
    pub fn status(&self) -> String {
        match self {
            Self::Failed(_) => "Nothing was measured.".into(),
            _ => "Measuring…".into(),
        }
    }

    /// Shows why it failed, with a button that makes it idle again.
    pub fn explain(&mut self, ui: &mut Ui) {
        let Self::Failed(error) = self else { return };
        if *error != Error::Cancelled {
            widgets::notice(ui, Tone::Warning, format!("Not measured: {error}."));
        }
        if widgets::wide_button(ui, "Try again").clicked() {
            *self = Self::Idle;
        }
    }
}
