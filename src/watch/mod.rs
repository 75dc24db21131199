//! Keeping watch on live feeds. `docs/watch.md` is its manual.
//!
//! Each source has a thread that reads it. One more, the intake, merges them, keeps the clock and writes the journal.
//! The thread that calls [`Watch::run`] scores what has come, with the same signals as for files.

mod address;
mod clock;
mod engine;
mod fleet;
mod health;
mod intake;
mod journal;
mod peers;
mod recorder;
mod repeats;
mod replay;
mod senders;
mod source;
mod stations;
#[cfg(test)]
mod tests;
mod tracker;
mod udp;

pub use address::Feed;
pub use engine::{Event, Watch};
pub use fleet::LiveShip;
pub use health::{SharedHealth, SourceState};
pub use journal::{Segment, has_journal};
pub use recorder::Recorder;
pub use replay::Replay;
pub use tracker::{Status, Update};

use crate::ais::{FeedMessage, Span};

/// What the intake passes on, in order.
#[derive(Debug)]
enum Item {
    Message(FeedMessage),
    /// The same, when it was held back until the clock was sure. Nothing is scored between two of these.
    HeldMessage(FeedMessage),
    /// A source is down from the start. It is sent again with its end, once that is known.
    Outage(Span),
    /// The clock has gone back, so nothing that is in hand belongs with what follows.
    ClockReset,
    /// Everything in this part of the journal has been passed on.
    SegmentEnd(Segment),
    /// So has all that a crash left. What follows may be of any time.
    Recovered,
}
