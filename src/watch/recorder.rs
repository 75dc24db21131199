//! Saves what a watch records into the project's file. A busy file delays that, and the journal holds it meanwhile.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::Segment;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Edit, Project, Recording};

pub struct Recorder {
    project: Project,
    path: PathBuf,
    /// What the project has yet to take in, the oldest first.
    waiting: VecDeque<(Recording, Segment)>,
    /// The parts of the journal that the project holds, and its file does not yet.
    unsaved: Vec<Segment>,
    is_delayed: bool,
}

impl Recorder {
    pub fn new(project: Project, path: PathBuf) -> Self {
        Self { project, path, waiting: VecDeque::new(), unsaved: Vec::new(), is_delayed: false }
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    /// `warnings` is only told things. A stop must still save what was heard, so nothing here is cancelled.
    pub fn record(&mut self, recording: Recording, segment: Segment, warnings: &Progress) -> Result<()> {
        self.waiting.push_back((recording, segment));
        let was_delayed = self.is_delayed;
        let saved = self.save(Project::save_unless_busy, warnings);
        self.is_delayed = saved.as_ref().is_err_and(Error::is_passing);
        if self.is_delayed && !was_delayed {
            let path = self.path.display();
            warnings.warn(format!("{path} is in use by another program, so the feed waits in its journal."));
        }
        if self.is_delayed { Ok(()) } else { saved }
    }

    /// Waits for a busy file. If that fails, the next watch takes the rest from the journal.
    pub fn finish(&mut self, warnings: &Progress) -> Result<()> {
        if self.is_delayed { self.save(Project::save, warnings) } else { Ok(()) }
    }

    fn save(&mut self, save: fn(&mut Project, &Path, &Progress) -> Result<()>, warnings: &Progress) -> Result<()> {
        let progress = Progress::default();
        let saved = self.take_in_waiting(&progress).and_then(|()| save(&mut self.project, &self.path, &progress));
        progress.take_warnings().into_iter().for_each(|warning| warnings.warn(warning));
        saved?;
        self.unsaved.drain(..).for_each(Segment::remove);
        Ok(())
    }

    fn take_in_waiting(&mut self, progress: &Progress) -> Result<()> {
        self.project.take_in_changes(&self.path, progress)?;
        while let Some((recording, segment)) = self.waiting.front().cloned() {
            // An edit that fails half way must not be taken in twice.
            let mut project = self.project.clone();
            project.edit(Edit::Record(Box::new(recording)))?;
            self.project = project;
            self.waiting.pop_front();
            self.unsaved.push(segment);
        }
        Ok(())
    }
}
