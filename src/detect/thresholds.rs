//! The analyst's sliders, which choose among scored findings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Detector, Finding, Kind, Scores};
use crate::ais::ShipClass;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Thresholds {
    /// Findings in 100 hours under way, on ordinary traffic.
    pub alarm_rate: f64,
    /// Replaces `alarm_rate` for a class.
    pub class_rates: BTreeMap<ShipClass, f64>,
    /// A weight of 2 ranks a kind as if it were twice as rare, and 0 switches it off. The default is 1.
    pub kind_weights: BTreeMap<Kind, f64>,
    /// A detector's own threshold, which then decides in place of the alarm rate.
    pub own: BTreeMap<Detector, f64>,
    /// Replaces Eq. 13's Θ for a class, where an own threshold is in force.
    pub class_thetas: BTreeMap<ShipClass, f64>,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            alarm_rate: 1.0,
            class_rates: BTreeMap::new(),
            kind_weights: BTreeMap::new(),
            own: BTreeMap::new(),
            class_thetas: BTreeMap::new(),
        }
    }
}

impl Thresholds {
    /// The highest alarm rate that detectors keep candidates for.
    pub const MAX_RATE: f64 = 50.0;

    /// Indices of the findings that pass, in the order in which to show them.
    pub fn select(&self, scores: &Scores) -> Vec<usize> {
        let findings = &scores.findings;
        let mut chosen: Vec<usize> =
            (0..findings.len()).filter(|&i| self.passes(scores.detector, &findings[i])).collect();
        if !self.kind_weights.is_empty() {
            chosen.sort_by(|&a, &b| self.weighted_rate(&findings[a]).total_cmp(&self.weighted_rate(&findings[b])));
        }
        chosen
    }

    /// The alarm rate at which the first so many findings pass, or all if there are fewer.
    pub fn rate_for_top(&self, scores: &Scores, count: usize) -> f64 {
        let rates = scores.findings.iter().map(|finding| self.weighted_rate(finding));
        let mut rates: Vec<f64> = rates.filter(|&rate| rate <= Self::MAX_RATE).collect();
        match count.max(1) - 1 {
            last if last < rates.len() => *rates.select_nth_unstable_by(last, f64::total_cmp).1,
            _ => Self::MAX_RATE,
        }
    }

    /// Whether a classifier's verdict is rejected at the present uncertainty threshold, or the finding is otherwise unsure.
    pub fn is_uncertain(&self, detector: Detector, finding: &Finding) -> bool {
        match (detector, self.own.get(&detector)) {
            (Detector::Turn | Detector::Gap, Some(&limit)) => finding.value >= limit,
            _ => finding.uncertain,
        }
    }

    /// The order in which to show two findings, however the work was divided.
    pub fn order(&self, a: &Finding, b: &Finding) -> std::cmp::Ordering {
        let by_rate = self.weighted_rate(a).total_cmp(&self.weighted_rate(b));
        by_rate.then(a.mmsi.cmp(&b.mmsi)).then(a.start.total_cmp(&b.start))
    }

    fn weighted_rate(&self, finding: &Finding) -> f64 {
        finding.rate / self.weight(finding.kind)
    }

    /// A kind's own weight, or else its parent's.
    pub fn weight(&self, kind: Kind) -> f64 {
        self.kind_weights.get(&kind).copied().unwrap_or_else(|| kind.parent().map_or(1.0, |parent| self.weight(parent)))
    }

    pub fn passes(&self, detector: Detector, finding: &Finding) -> bool {
        let rate = self.weighted_rate(finding);
        rate.is_finite()
            && match (detector, self.own.get(&detector)) {
                // The analyst's own rules hold at any alarm rate.
                _ if matches!(finding.kind, Kind::Breach | Kind::ClosedArea) => true,
                (_, None) => rate <= *self.class_rates.get(&finding.class).unwrap_or(&self.alarm_rate),
                (Detector::Uncertainty | Detector::McDropout, Some(theta)) => {
                    finding.value < *self.class_thetas.get(&finding.class).unwrap_or(theta)
                }
                (Detector::Similarity, Some(&least)) => finding.value < least,
                // A rejected verdict is shown as uncertain, not hidden.
                (Detector::Turn | Detector::Gap, Some(&u)) => {
                    !super::paper::is_accepted_as_normal(finding.uncertain, finding.value, u)
                }
                (Detector::Combined | Detector::Kalman, Some(&least)) => finding.value >= least,
            }
    }
}
