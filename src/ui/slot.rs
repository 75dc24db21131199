//! A value that a view has a worker keep up to date.

use std::sync::LazyLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Cx;
use super::widgets::Tone;
use crate::error::{Error, Result};
use crate::jobs::{Progress, Worker};

/// Runs work on threads of its own, since training and scoring fill the shared ones and an edit must not wait for them.
fn promptly<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| ThreadPoolBuilder::new().build().ok());
    match &*POOL {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// A value that is made again whenever its key changes. The old one stays until then.
pub struct Slot<K, T> {
    asked: Option<K>,
    worker: Option<Worker<T>>,
    pub value: Option<T>,
    /// The value is that of the last key.
    pub current: bool,
}

impl<K, T> Default for Slot<K, T> {
    fn default() -> Self {
        Self { asked: None, worker: None, value: None, current: false }
    }
}

impl<K: PartialEq, T: Send + 'static> Slot<K, T> {
    pub fn is_of(&self, key: &K) -> bool {
        self.current && self.asked.as_ref() == Some(key)
    }

    pub fn follow(&mut self, key: K, cx: &mut Cx, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) {
        if self.asked.as_ref() != Some(&key) {
            (self.asked, self.worker, self.current) =
                (Some(key), Some(cx.spawn(|progress| promptly(|| work(progress)))), false);
        }
        let Some(outcome) = self.worker.as_ref().and_then(Worker::poll) else { return };
        if let Some(error) = outcome.as_ref().err().filter(|&error| *error != Error::Cancelled) {
            cx.say(Tone::Error, error.to_string());
        }
        (self.worker, self.current, self.value) = (None, outcome.is_ok(), outcome.ok());
    }
}
