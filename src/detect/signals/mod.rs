//! The questions asked of every voyage, and their answers before calibration.

mod contradiction;
mod flow;
mod manoeuvre;
mod pacing;
mod scene;
mod silence;
mod weight;

use serde::{Deserialize, Serialize};

pub use self::scene::Scene;
use crate::detect::Kind;
use crate::geo::LonLat;

pub const ALL: [fn(&Scene) -> Vec<Hit>; 5] =
    [manoeuvre::hits, pacing::hits, contradiction::hits, silence::hits, flow::hits];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::EnumIter)]
#[serde(rename_all = "kebab-case")]
pub enum Signal {
    Course,
    Speed,
    Turning,
    /// Long legs, up and down.
    Pacing,
    /// Positions displaced across the reported course.
    Sideways,
    /// Positions displaced along it.
    Lengthways,
    Silence,
    WrongWay,
    OffLane,
}

impl Signal {
    pub fn kind(self) -> Kind {
        match self {
            Self::Course => Kind::Course,
            Self::Speed => Kind::Speed,
            Self::Turning | Self::Pacing => Kind::Turning,
            Self::Sideways | Self::Lengthways => Kind::Contradiction,
            Self::Silence => Kind::Silence,
            Self::WrongWay => Kind::WrongWay,
            Self::OffLane => Kind::OffLane,
        }
    }

    /// The height of an event that is only just worth a remark.
    pub fn slightest(self) -> f64 {
        match self {
            // Six minutes' silence under perfect reception.
            Self::Silence => -5.3,
            _ => 0.0,
        }
    }

    /// Its share of the alarms, against the others'.
    pub fn share(self) -> f64 {
        match self {
            // Late reports look just like this.
            Self::Lengthways => 0.25,
            // Most of these are trawlers that report no type.
            Self::Pacing => 0.25,
            // Turning and off-lane see many of the same events.
            Self::Course | Self::WrongWay => 0.5,
            Self::Speed | Self::Turning | Self::Sideways => 1.0,
            // These have no other signal to bear them out, and innocent ones are common.
            Self::OffLane => 1.5,
            Self::Silence => 2.5,
        }
    }
}

/// One signal's peak in one voyage.
#[derive(Debug, Clone)]
pub struct Hit {
    pub signal: Signal,
    pub start: f64,
    pub end: f64,
    pub at: LonLat,
    /// A natural logarithm: only its order among the same signal's heights means anything.
    pub log_score: f32,
    pub reason: String,
    /// History is too thin here to say what is usual.
    pub thin: bool,
}

/// Describes each peak that no higher peak's event, with `margin` seconds around it, already covers.
pub fn events<P>(mut peaks: Vec<(f32, f64, P)>, margin: f64, describe: impl Fn(f32, P) -> Hit) -> Vec<Hit> {
    peaks.retain(|(log_score, ..)| log_score.is_finite());
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut hits, mut covered) = (Vec::new(), rustc_hash::FxHashSet::default());
    let minute = |time: f64| (time / 60.0).floor() as i64;
    for (log_score, time, peak) in peaks {
        if !covered.contains(&minute(time)) {
            let hit = describe(log_score, peak);
            covered.extend(minute(hit.start.min(time) - margin)..=minute(hit.end.max(time) + margin));
            hits.push(hit);
        }
    }
    hits
}
