//! Was one MMSI in two places at once? Reading has already parted such reports into a track for each ship.

use super::{Hit, Reads, Rules, Spec, VesselContext, saturating};
use crate::ais::{Report, Voyage};
use crate::detect::Kind;
use crate::geo::{NAUTICAL_MILE, Segment, Xy};
use crate::stats::median;
use crate::words;

pub const SHARED_MMSI: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: 0.0,
    look_ahead: 0.0,
    once_in_100_hours: -2.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { can_be_habit: true, stands_alone: true, ..Rules::DEFAULT },
};

/// Hours at which a longer overlap is hardly more unusual.
const LONG_H: f32 = 2.0;
/// Metres from which two tracks are not one with poor fixes.
const FAR_M: f64 = 5.0 * NAUTICAL_MILE;
/// The weight of a number that no state has issued, such as a transponder's factory setting.
const UNISSUED_WEIGHT: f32 = 0.15;
/// Reports at which the distance is taken.
const SAMPLES: usize = 50;
/// A track within so many metres of the other's, up to so many seconds apart, is the same ship by a clock in another
/// time zone. It has this weight.
const SAME_TRACK_M: f64 = 1000.0;
const WIDEST_ZONE_S: f64 = 14.0 * 3600.0;
const WRONG_CLOCK_WEIGHT: f32 = 0.03;

/// The finding is the later-numbered ship's, which is the one less heard.
fn hits(context: &VesselContext) -> Vec<Hit> {
    let of_voyage = |own: &Voyage| {
        let earlier = context.under_same_mmsi.iter().filter(|other| other.vessel < own.vessel);
        earlier.filter_map(|other| hit(context, own, other)).max_by(|a, b| a.log_score.total_cmp(&b.log_score))
    };
    context.log.voyages.iter().filter_map(of_voyage).collect()
}

/// Metres from a report to the nearest point of a voyage in the hours around it.
fn off_track(report: &Report, voyage: &Voyage) -> Option<f64> {
    let (legs, here) = (voyage.between(report.time - WIDEST_ZONE_S, report.time + WIDEST_ZONE_S), Xy::default());
    let leg = |[from, to]: &[Report; 2]| Segment::new(Xy::between(report.at, from.at), Xy::between(report.at, to.at));
    legs.array_windows().map(|ends| leg(ends).squared_distance(here)).reduce(f64::min).map(f64::sqrt)
}

fn hit(context: &VesselContext, own: &Voyage, other: &Voyage) -> Option<Hit> {
    let span = Some(own.span().shared_with(other.span())).filter(|span| span.seconds() > 0.0)?;
    let during = own.between(span.start, span.end);
    let sampled = during.iter().step_by(during.len() / SAMPLES + 1).filter(|report| other.is_heard_at(report.time));
    let apart = median(sampled.clone().filter_map(|report| Some(other.at(report.time)?.at.distance(report.at))))?;
    let is_copy = median(sampled.filter_map(|report| off_track(report, other))).is_some_and(|it| it < SAME_TRACK_M);
    let log_score = saturating(span.seconds() as f32 / 3600.0, LONG_H).ln()
        + (apart / FAR_M).min(1.0).ln() as f32
        + if is_copy { WRONG_CLOCK_WEIGHT.ln() } else { 0.0 }
        + if context.log.vessel.flag().is_some() { 0.0 } else { UNISSUED_WEIGHT.ln() };
    let reason = format!(
        "MMSI {:09} was heard from two places about {} apart for {}. The other was near {}{}",
        context.mmsi(),
        words::distance(apart),
        words::duration(span.seconds()),
        words::position(other.at(span.start)?.at),
        if is_copy { ". They follow one track, so a clock may be wrong" } else { "" }
    );
    let hit = Hit::new(Kind::SharedMmsi, [span.start, span.end], during.first()?.at, log_score, reason);
    Some(Hit { others: vec![context.mmsi()], ..hit })
}
