//! One piece of work on a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};

use super::Progress;
use crate::error::{Error, Result};

/// Dropping a worker cancels it.
pub struct Worker<T> {
    progress: Progress,
    outcome: Receiver<Result<T>>,
}

impl<T: Send + 'static> Worker<T> {
    /// Starts `work`, and calls `wake` once its outcome can be polled. A panic becomes an error.
    pub fn spawn(
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        wake: impl FnOnce() + Send + 'static,
    ) -> Self {
        let (progress, (sender, outcome)) = (Progress::default(), channel());
        let shared = progress.clone();
        std::thread::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&shared))).unwrap_or_else(|panic| {
                let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Err(Error::other(format!("a worker failed: {}", cause.unwrap_or("no cause given"))))
            });
            if sender.send(result).is_ok() {
                wake();
            }
        });
        Self { progress, outcome }
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The outcome, once, when the work has ended. Never waits.
    pub fn poll(&self) -> Option<Result<T>> {
        self.outcome.try_recv().ok()
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let worker = Worker::<()>::spawn(|_| panic!("overboard"), || ());
        assert_eq!(worker.outcome.recv().unwrap(), Err(Error::other("a worker failed: overboard")));
    }

    #[test]
    fn cancelling_stops_the_work() {
        let worker = Worker::spawn(|progress| (0..u64::MAX).try_for_each(|_| progress.advance(1)), || ());
        worker.progress().cancel();
        assert_eq!(worker.outcome.recv().unwrap(), Err(Error::Cancelled));
    }
}
