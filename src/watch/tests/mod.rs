//! The journal, the intake, the tracker and the recorder, each by itself.

mod intake;
mod journal;
mod recorder;
mod sources;
mod tracker;

use crate::ais::{FeedMessage, Report};
use crate::geo::LonLat;

/// 2023-11-15 00:00 UTC.
const MIDNIGHT: f64 = 1_700_006_400.0;

/// A ship that sails east at about 12 kn, so many seconds after [`MIDNIGHT`].
fn position(mmsi: u64, seconds: f64) -> FeedMessage {
    let at = LonLat::new(-30.0 + (seconds % 200_000.0) * 7.85e-5, 45.0 + 0.01 * (mmsi % 100) as f64);
    FeedMessage::Position(mmsi, Report::new(MIDNIGHT + seconds, at, 12.0, 90.0))
}
