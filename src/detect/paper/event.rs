//! What all of these detectors share: events in a voyage, their calibration, and their way to findings.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::classified::{MAX_ACCEPTED_U, is_accepted_as_normal};
use crate::ais::Traffic;
use crate::detect::{Detector, Finding, Kind, RateCurve, Scores, Thresholds};
use crate::error::Result;
use crate::geo::LonLat;
use crate::jobs::Progress;

/// A finding before it has a rate.
#[derive(Debug, Clone)]
pub struct Event {
    pub start: f64,
    pub end: f64,
    pub at: LonLat,
    /// Higher is more unusual.
    pub score: f64,
    /// What the detector's own threshold applies to.
    pub value: f64,
    pub reason: String,
    pub uncertain: bool,
}

impl Event {
    /// Whether only a lowered threshold on a classifier's uncertainty can show it. It then counts as no alarm.
    fn is_latent(&self, detector: Detector) -> bool {
        matches!(detector, Detector::Turn | Detector::Gap)
            && is_accepted_as_normal(self.uncertain, self.value, MAX_ACCEPTED_U.into())
    }
}

/// Learns how often the events of these voyages reach each score.
pub fn calibrate(
    detector: Detector,
    traffic: &Traffic,
    voyages: &[usize],
    events: impl Fn(usize) -> Vec<Event> + Sync,
    progress: &Progress,
) -> Result<RateCurve> {
    progress.stage(format!("Calibrating {detector}"), voyages.len() as u64);
    let scores = |&voyage: &usize| {
        progress.advance(1)?;
        Ok(events(voyage).iter().filter(|event| !event.is_latent(detector)).map(|event| event.score).collect())
    };
    let scores: Vec<Vec<f64>> = voyages.par_iter().map(scores).collect::<Result<_>>()?;
    let hours = voyages.iter().map(|&voyage| traffic.voyages[voyage].hours_under_way()).sum();
    Ok(RateCurve::fit(scores.into_iter().flatten(), hours))
}

/// Keeps every event that the alarm rate or the detector's own threshold could ask for.
pub fn score(
    detector: Detector,
    traffic: &Traffic,
    curve: &RateCurve,
    events: impl Fn(usize) -> Vec<Event> + Sync,
    progress: &Progress,
) -> Result<Scores> {
    progress.stage(format!("Scoring with {detector}"), traffic.voyages.len() as u64);
    let kind = match detector {
        Detector::Similarity => Kind::Route,
        Detector::Turn => Kind::Turning,
        Detector::Gap => Kind::Silence,
        Detector::Kalman => Kind::Innovation,
        Detector::Combined | Detector::Uncertainty | Detector::McDropout => Kind::Uncertainty,
    };
    let findings = |voyage: usize| {
        progress.advance(1)?;
        let vessel = traffic.vessel_of(&traffic.voyages[voyage]);
        let finding = |event: Event| {
            let beyond_any_rate = if event.is_latent(detector) { 2.0 * Thresholds::MAX_RATE } else { 0.0 };
            let Event { start, end, at, score, value, reason, uncertain } = event;
            let new = Finding::new(detector, kind, (vessel, voyage), crate::ais::Span::new(start, end), at);
            Finding { rate: curve.rate(score) + beyond_any_rate, value, reason, uncertain, ..new }
        };
        let wanted = |finding: &Finding| {
            detector != Detector::Kalman
                || finding.value >= super::kalman::MIN_KEPT_DEVIATIONS
                || finding.rate <= Thresholds::MAX_RATE
        };
        Ok(events(voyage).into_iter().map(finding).filter(wanted).collect())
    };
    let findings: Vec<Vec<Finding>> =
        (0..traffic.voyages.len()).into_par_iter().map(findings).collect::<Result<_>>()?;
    let findings = findings.into_iter().flatten().collect();
    let mut scores = Scores { detector, findings, hours_under_way: traffic.hours_under_way(), ..Scores::default() };
    scores.rank();
    Ok(scores)
}

/// The highest candidates whose spans stay more than `margin` seconds apart, in order of time.
pub fn non_max_suppression<T>(
    mut candidates: Vec<T>,
    margin: f64,
    span_and_score: impl Fn(&T) -> ([f64; 2], f64),
) -> Vec<T> {
    candidates.sort_by(|a, b| span_and_score(b).1.total_cmp(&span_and_score(a).1));
    let milliseconds = |time: f64| (time * 1000.0).round() as i64;
    let mut taken = BTreeMap::<i64, (f64, T)>::new();
    for candidate in candidates {
        let [start, end] = span_and_score(&candidate).0;
        let latest = taken.range(..=milliseconds(end + margin)).next_back();
        if latest.is_none_or(|(_, (latest_end, _))| latest_end + margin < start) {
            taken.insert(milliseconds(start), (end, candidate));
        }
    }
    taken.into_values().map(|(_, candidate)| candidate).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_highest_spans_push_out_their_neighbours() {
        let spans =
            vec![([0.0, 10.0], 1.0), ([8.0, 20.0], 3.0), ([21.0, 30.0], 2.0), ([23.0, 24.0], 0.5), ([-9.0, 5.0], 0.1)];
        let scores = |margin| {
            non_max_suppression(spans.clone(), margin, |&span| span).iter().map(|span| span.1).collect::<Vec<_>>()
        };
        assert_eq!(scores(0.0), [0.1, 3.0, 2.0]);
        assert_eq!(scores(2.0), [0.1, 3.0, 0.5]);
    }
}
