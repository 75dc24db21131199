//! What long work tells whoever watches it, and how it is told to stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// A handle shared by the work and its watcher. Clones refer to the same work.
#[derive(Clone, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Default)]
struct Shared {
    cancelled: Arc<AtomicBool>,
    done: AtomicU64,
    told: Mutex<Told>,
}

#[derive(Default)]
struct Told {
    stage: String,
    total: u64,
    began: Option<Instant>,
    losses: Vec<Loss>,
    warnings: Vec<String>,
}

/// The mean losses after one epoch.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Loss {
    pub model: String,
    pub epoch: usize,
    pub training: f32,
    pub validation: f32,
}

/// The present stage, as a watcher shows it.
#[derive(Debug, Clone, PartialEq)]
pub struct Status {
    pub stage: String,
    /// `None` when the stage's size is unknown.
    pub share: Option<f32>,
    pub seconds_left: Option<f64>,
}

impl Progress {
    fn told(&self) -> MutexGuard<'_, Told> {
        self.0.told.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For one part of a stage: it is cancelled with this, and what it tells is heard by nobody.
    pub fn quiet(&self) -> Self {
        Self(Arc::new(Shared { cancelled: self.0.cancelled.clone(), ..Shared::default() }))
    }

    /// Begins a stage of `total` units of work, or of unknown size if that is 0.
    pub fn stage(&self, name: impl Into<String>, total: u64) {
        let mut told = self.told();
        (told.stage, told.total, told.began) = (name.into(), total, Some(Instant::now()));
        self.0.done.store(0, Relaxed);
    }

    /// Renames the stage and keeps its count, as from one epoch to the next.
    pub fn rename(&self, name: impl Into<String>) {
        self.told().stage = name.into();
    }

    /// Counts work done, and fails once the work is cancelled.
    pub fn advance(&self, units: u64) -> Result<()> {
        self.0.done.fetch_add(units, Relaxed);
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub fn record_loss(&self, loss: Loss) {
        self.told().losses.push(loss);
    }

    pub fn losses(&self) -> Vec<Loss> {
        self.told().losses.clone()
    }

    pub fn warn(&self, warning: impl Into<String>) {
        self.told().warnings.push(warning.into());
    }

    /// The warnings given since this was last called.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.told().warnings)
    }

    pub fn status(&self) -> Status {
        let told = self.told();
        let share = (told.total > 0).then(|| (self.0.done.load(Relaxed) as f64 / told.total as f64).min(1.0));
        let elapsed = told.began.map_or(0.0, |began| began.elapsed().as_secs_f64());
        // The first moments say too little about the pace.
        let seconds_left = share.filter(|&share| share > 0.01 && elapsed > 0.5).map(|s| elapsed * (1.0 - s) / s);
        Status { stage: told.stage.clone(), share: share.map(|share| share as f32), seconds_left }
    }
}
