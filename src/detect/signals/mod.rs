//! The signals: each looks for one kind of anomaly, and gives hits with scores on a scale of its own.
//!
//! A new signal is a module with a [`Spec`], and its line in the list below.
//!
//! A hit's log score is a sum of logarithms: of the event's size, and of a weight for each circumstance, times an
//! exponent that says how much the circumstance matters. A constant that gives no other reason was set by studying
//! false alarms and misses in the traffic that `docs/accuracy.md` lists.

mod ashore;
mod circling;
mod close_quarters;
mod collision;
mod context;
mod contradiction;
mod dark_together;
mod diversion;
mod erratic_speed;
mod flow;
mod frozen;
mod giving_way;
mod identity_change;
mod interference;
mod leap;
mod loitering;
mod manoeuvre;
mod meeting;
mod pairs;
mod rounding;
mod shared_mmsi;
mod silence;
mod slowing;
mod steadiness;
mod stop;
mod stop_motion;
mod track_end;
mod weights;

use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

pub use self::context::{Expectations, VesselContext, VoyageContext};
pub use self::dark_together::Silence;
pub use self::giving_way::excuse as excuse_giving_way;
pub use self::interference::{FalsePosition, Interference};
pub use self::steadiness::Steadiness;
use crate::detect::Kind;
use crate::encounters::Pass;
use crate::geo::LonLat;
use crate::motion::MotionLog;

macro_rules! signals {
    ($($name:ident => $spec:path,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::EnumIter)]
        #[serde(rename_all = "kebab-case")]
        pub enum Signal { $($name,)* }

        impl Signal {
            pub fn spec(self) -> &'static Spec {
                match self { $(Self::$name => &$spec,)* }
            }
        }
    };
}

signals! {
    Course => manoeuvre::COURSE,
    Speed => manoeuvre::SPEED,
    Turning => manoeuvre::TURNING,
    WrongWay => flow::WRONG_WAY,
    OffLane => flow::OFF_LANE,
    Stop => stop::STOP,
    Slowing => slowing::SLOWING,
    Loitering => loitering::LOITERING,
    Diversion => diversion::DIVERSION,
    Silence => silence::SILENCE,
    TrackEnd => track_end::TRACK_END,
    Sideways => contradiction::SIDEWAYS,
    Lengthways => contradiction::LENGTHWAYS,
    Frozen => frozen::FROZEN,
    Circling => circling::CIRCLING,
    Leap => leap::LEAP,
    ErraticSpeed => erratic_speed::ERRATIC_SPEED,
    Ashore => ashore::ASHORE,
    Interference => interference::INTERFERENCE,
    Collision => collision::COLLISION,
    CloseQuarters => close_quarters::CLOSE_QUARTERS,
    Meeting => meeting::MEETING,
    DarkTogether => dark_together::DARK_TOGETHER,
    SharedMmsi => shared_mmsi::SHARED_MMSI,
    IdentityChange => identity_change::IDENTITY_CHANGE,
}

impl Signal {
    /// Every signal, or those that need no forecasts and no search of every report.
    pub fn all(only_quick: bool) -> impl Iterator<Item = Self> {
        let is_quick = |spec: &Spec| matches!(spec.reads, Reads::Vessel(_)) && !spec.rules.is_slow;
        Self::iter().filter(move |signal| !only_quick || is_quick(signal.spec()))
    }
}

/// Whether any signal could make something of a pass.
pub fn is_notable(pass: &Pass) -> bool {
    collision::is_candidate(pass) || close_quarters::is_candidate(pass)
}

/// Seconds of earlier traffic that any signal needs, to score what follows as it would with the whole record.
pub fn look_back() -> f64 {
    Signal::iter().map(|signal| signal.spec().look_back).fold(0.0, f64::max)
}

/// Seconds after a hit ends in which later traffic can still change it.
pub fn look_ahead() -> f64 {
    Signal::iter().map(|signal| signal.spec().look_ahead).fold(0.0, f64::max)
}

/// All that the detector knows of a signal.
pub struct Spec {
    pub reads: Reads,
    /// Seconds before a hit's start, and after its end, of the reports that its score depends on. They are for a
    /// vessel heard every few minutes: `docs/model.md` says what reaches further.
    pub look_back: f64,
    pub look_ahead: f64,
    /// The log score that ordinary traffic in general reaches once in 100 hours under way. It sets the signal's scale
    /// until these waters have enough history of their own.
    pub once_in_100_hours: f64,
    /// The rise in its log score over which such hits grow rarer by a factor of e.
    pub slope: f64,
    /// Its share of the alarms, against the others'.
    pub share: f64,
    pub rules: Rules,
}

/// How a signal's hits are treated once found.
pub struct Rules {
    /// Whether doing it at one place again and again makes it ordinary for that vessel.
    pub can_be_habit: bool,
    /// Whether it says only that the vessel is where others are not, which a lane that the expert draws answers.
    pub is_about_route: bool,
    /// Whether a receiver's outage explains it.
    pub is_excused_by_outage: bool,
    /// Avoiding another ship explains a hit of up to so many seconds.
    pub giving_way_explains_s: Option<f64>,
    /// A log weight to add to each hit, from what [`Spec::reads`] is not given.
    pub reweigh: fn(&VesselContext, &Hit) -> f32,
    /// Of the hits in one event, the highest gives the finding its kind and reason. A cause is above its effects: a
    /// symptom such as a swerve is 2, a stop 5, false positions 6 or 7, the interference behind them 8, and a collision 9.
    pub precedence: fn(Kind) -> u8,
    /// Weak hits of it are common, so it joins an event only if it is about as strong as the event's strongest hit.
    pub is_commonplace: bool,
    /// It is over in minutes, and says nothing of what the vessel does for hours around it. They are two events.
    pub is_momentary: bool,
    /// It says nothing of what the vessel does meanwhile, so it joins no other signal's event.
    pub stands_alone: bool,
    /// It takes long, so the list that comes before training does without it.
    pub is_slow: bool,
}

impl Rules {
    const DEFAULT: Self = Self {
        can_be_habit: false,
        is_about_route: false,
        is_excused_by_outage: false,
        giving_way_explains_s: None,
        reweigh: |_, _| 0.0,
        precedence: |_| 2,
        is_commonplace: false,
        is_momentary: false,
        stands_alone: false,
        is_slow: false,
    };
}

/// What a signal is given.
pub enum Reads {
    /// One voyage, with the forecast from each of its steps.
    Forecasts(fn(&VoyageContext) -> Vec<Hit>),
    /// All of a vessel's voyages, with what is ordinary in these waters.
    Vessel(fn(&VesselContext) -> Vec<Hit>),
    /// The vessel's reports alone, for false positions. Many vessels' hits together are interference.
    Reports(fn(&MotionLog) -> Vec<Hit>),
}

/// One signal's peak for one vessel.
#[derive(Debug, Clone)]
pub struct Hit {
    pub kind: Kind,
    pub start: f64,
    pub end: f64,
    pub at: LonLat,
    /// How unusual it is, as a natural logarithm on the signal's own scale.
    pub log_score: f32,
    /// How many times sooner an analyst would want to see it than a passing manoeuvre that is as rare.
    pub consequence: f32,
    pub reason: String,
    /// History is too thin here to say what is usual.
    pub thin: bool,
    /// The MMSIs of the other vessels in it.
    pub others: Vec<u64>,
    /// The other vessel has the same hit, and the finding is listed under that one.
    pub is_anothers: bool,
}

impl Hit {
    fn new(kind: Kind, [start, end]: [f64; 2], at: LonLat, log_score: f32, reason: String) -> Self {
        Self {
            kind,
            start,
            end,
            at,
            log_score,
            consequence: 1.0,
            reason,
            thin: false,
            others: Vec::new(),
            is_anothers: false,
        }
    }
}

/// Describes each peak that no higher peak's event, with `margin` seconds around it, already covers.
fn events<P>(mut peaks: Vec<(f32, f64, P)>, margin: f64, describe: impl Fn(f32, P) -> Hit) -> Vec<Hit> {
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

/// Grows with a value from nothing, and levels off at `most`.
pub(super) fn saturating(value: f32, most: f32) -> f32 {
    value / (1.0 + value / most)
}
