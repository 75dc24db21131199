//! A voyage as the places that it passed, with what the vessel did next and how well it was heard.

use super::outcome::Output;
use super::track::Track;
use crate::ais::{Cadence, HEARD_GAP, Step, Voyage, is_heard};
use crate::geo::{KNOT, LonLat};

/// What each passage records of the minutes after it.
pub const RECORDED_OUTPUTS: [Output; 5] =
    [Output::Speed(1), Output::Course(1), Output::Speed(2), Output::Course(2), Output::Turning];
/// Reception is judged by the longest gap within this many seconds, on steps of a minute.
const RECEPTION_WINDOW_S: f64 = 900.0;
/// The end of a voyage counts as a gap of this many seconds.
const NO_RECEPTION_GAP_S: f32 = 3600.0;
/// The end of a voyage that was seldom heard is a gap of this many of its last leg.
const SPARSE_END_LEGS: f32 = 24.0;
/// The most passages placed along one leg of such a voyage.
const MAX_ON_LEG: f64 = 64.0;
/// A slower vessel leaves no passage, since its course means nothing.
pub const MOVING_KN: f32 = 1.0;
/// A leg was sailed straight if the speed made good is within this share of the reported one.
const STRAIGHT_TOLERANCE: f32 = 0.3;

/// One vessel passing one place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Passage {
    pub(super) owner: u32,
    pub(super) lon: f32,
    pub(super) lat: f32,
    pub sog: f32,
    pub cog: f32,
    /// The longest gap in reception that began in the next quarter of an hour, in seconds.
    pub longest_gap: f32,
    /// The outcomes of [`RECORDED_OUTPUTS`], on the network's scale. NaN where they went unobserved.
    pub next: [f32; RECORDED_OUTPUTS.len()],
}

impl Passage {
    pub fn at(&self) -> LonLat {
        LonLat::new(self.lon.into(), self.lat.into())
    }

    /// With nothing known of its next minutes but the reception.
    fn new(owner: u32, voyage: &Voyage, step: &Step) -> Self {
        let later =
            &voyage.reports[voyage.reports.partition_point(|report| report.time <= step.time).saturating_sub(1)..];
        let legs = later.windows(2).take_while(|leg| leg[0].time < step.time + RECEPTION_WINDOW_S);
        let gap = legs.map(|leg| (leg[1].time - leg[0].time) as f32).fold(0.0, f32::max);
        let longest_gap = if voyage.end() < step.time + RECEPTION_WINDOW_S {
            NO_RECEPTION_GAP_S
        } else {
            gap.min(NO_RECEPTION_GAP_S)
        };
        Self {
            owner,
            lon: step.at.lon as f32,
            lat: step.at.lat as f32,
            sog: step.sog,
            cog: step.cog,
            longest_gap,
            next: [f32::NAN; RECORDED_OUTPUTS.len()],
        }
    }
}

fn is_next_passage(step: &Step, passages: &[Passage], spacing: f64) -> bool {
    step.sog >= MOVING_KN && passages.last().is_none_or(|last| !last.at().is_within(spacing, step.at))
}

pub fn forecast_passages(owner: u32, voyage: &Voyage, spacing: f64) -> Vec<Passage> {
    let mut passages: Vec<Passage> = Vec::new();
    for track in Track::all_of(voyage, Cadence::Minute) {
        for (i, step) in track.steps.iter().enumerate() {
            if step.observed(Cadence::Minute) && is_next_passage(step, &passages, spacing) {
                let outcome = |output: Output| output.outcome(&track, i).map_or(f32::NAN, |value| output.scale(value));
                passages.push(Passage { next: RECORDED_OUTPUTS.map(outcome), ..Passage::new(owner, voyage, step) });
            }
        }
    }
    passages
}

pub fn reported_passages(owner: u32, voyage: &Voyage, spacing: f64) -> Vec<Passage> {
    let mut passages: Vec<Passage> = Vec::new();
    for [report, _] in voyage.reports.array_windows().filter(|[from, to]| to.time - from.time <= HEARD_GAP) {
        let step = Step::of(report);
        if is_next_passage(&step, &passages, spacing) {
            passages.push(Passage::new(owner, voyage, &step));
        }
    }
    passages
}

/// Passages along the legs of a vessel that is seldom heard, which say where it sailed and nothing of its next minutes.
pub fn sparse_passages(owner: u32, voyage: &Voyage, spacing: f64) -> impl Iterator<Item = Passage> {
    let legs = voyage.reports.array_windows().enumerate();
    let sparse = legs.filter(|&(i, [from, to])| {
        let seconds = to.time - from.time;
        let made_good = || (from.at.distance(to.at) / seconds / KNOT) as f32;
        // Only a leg that was sailed about straight shows where the vessel went.
        let straight = || (made_good() / from.sog.max(to.sog).max(1.0) - 1.0).abs() < STRAIGHT_TOLERANCE;
        seconds > HEARD_GAP && straight() && is_heard(&voyage.reports, i)
    });
    sparse.flat_map(move |(i, [from, to])| {
        let (seconds, count) = (to.time - from.time, (from.at.distance(to.at) / spacing).ceil().min(MAX_ON_LEG));
        let is_last = i + 2 == voyage.reports.len();
        let longest_gap = if is_last { SPARSE_END_LEGS * seconds as f32 } else { seconds as f32 };
        (0..count as u32).map(move |part| {
            let at = from.at.towards(to.at, f64::from(part) / count);
            let (sog, cog, next) = (from.sog, from.at.bearing(to.at) as f32, [f32::NAN; RECORDED_OUTPUTS.len()]);
            Passage { owner, lon: at.lon as f32, lat: at.lat as f32, sog, cog, longest_gap, next }
        })
    })
}
