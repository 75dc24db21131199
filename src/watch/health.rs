//! How the feeds are doing.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::words;

#[derive(Debug, Clone, PartialEq)]
pub enum SourceState {
    Connecting,
    Open,
    /// With the cause. It is being tried again.
    Down(String),
    Ended,
}

#[derive(Debug, Clone, Default)]
pub struct Health {
    /// Each with its name.
    pub sources: Vec<(String, SourceState)>,
    pub messages: usize,
    pub messages_a_second: f64,
    /// When the last message came.
    pub last_message: Option<Instant>,
    /// Heard in the last hour of the feed's time.
    pub vessels: usize,
    /// The time of the latest report that has reached the detector.
    pub clock: Option<f64>,
    /// Messages that were passed over, by cause.
    pub repeats: usize,
    pub unreadable: usize,
    pub mistimed: usize,
    pub flooded: usize,
    /// Seconds between two scorings, where the feed outruns the detector.
    pub outrun: Option<f64>,
}

impl Health {
    pub fn rate_words(&self) -> String {
        match self.messages_a_second {
            few @ ..9.95 => format!("{few:.1}"),
            many => words::count(many.round() as usize),
        }
    }

    /// `12 messages a second · 240 vessels · last heard 2 s ago`
    pub fn words(&self) -> String {
        let Some(last) = self.last_message else { return "Nothing heard yet".into() };
        let rate = self.rate_words();
        let (vessels, ago) = (words::counted(self.vessels, "vessel"), words::duration(last.elapsed().as_secs_f64()));
        format!("{rate} messages a second · {vessels} · last heard {ago} ago")
    }

    /// `Passed over: 3 unreadable, 120 repeats`, if any were.
    pub fn passed_over(&self) -> Option<String> {
        let counts = [
            (self.unreadable, "unreadable"),
            (self.repeats, "repeated"),
            (self.mistimed, "with a wrong time"),
            (self.flooded, "from too many MMSIs"),
        ];
        let parts = counts
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, why)| format!("{} {why}", words::count(count)));
        Some(parts.collect::<Vec<_>>().join(", "))
            .filter(|it| !it.is_empty())
            .map(|parts| format!("Passed over: {parts}"))
    }
}

#[derive(Clone, Default)]
pub struct SharedHealth(Arc<Mutex<Health>>);

impl SharedHealth {
    pub fn lock(&self) -> MutexGuard<'_, Health> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
