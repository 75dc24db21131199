//! Telling one state of a large value from the next, without comparing their contents.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// No two values in one run of the program get the same. The default stands for no value. It is never saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Revision(u64);

impl Revision {
    pub fn next() -> Self {
        static LAST: AtomicU64 = AtomicU64::new(0);
        Self(LAST.fetch_add(1, Ordering::Relaxed) + 1)
    }

    pub fn of<T>(value: Option<&Revised<T>>) -> Self {
        value.map(Revised::revision).unwrap_or_default()
    }
}

/// A shared value that never changes. Clones are cheap, and two are equal if they have the same revision.
#[derive(Debug)]
pub struct Revised<T> {
    value: Arc<T>,
    revision: Revision,
}

impl<T> Revised<T> {
    pub fn new(value: impl Into<Arc<T>>) -> Self {
        Self { value: value.into(), revision: Revision::next() }
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn shared(&self) -> &Arc<T> {
        &self.value
    }
}

impl<T: Default> Default for Revised<T> {
    fn default() -> Self {
        Self { value: Arc::default(), revision: Revision::default() }
    }
}

impl<T> Clone for Revised<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), revision: self.revision }
    }
}

impl<T> PartialEq for Revised<T> {
    fn eq(&self, other: &Self) -> bool {
        self.revision == other.revision
    }
}

impl<T> Deref for Revised<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
