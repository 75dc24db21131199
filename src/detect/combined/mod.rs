//! The default detector: several signals on one scale, merged into findings. `docs/detection.md` gives the method.

mod habit;
mod merge;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use self::habit::Habits;
use self::merge::{Event, Rated, merge};
use super::finding::score_of;
use super::signals::{self, Hit, Scene, Signal};
use super::{Detector, Finding, RateCurve, Scores, Thresholds};
use crate::ais::Traffic;
use crate::baseline::ReceiverCoverage;
use crate::error::Result;
use crate::jobs::Progress;
use crate::model::{Forecaster, Role, Split};

/// Hits commoner than this, in 100 hours, play no part.
const COMMONEST_HIT: f64 = 20.0;
const FEWEST_HITS: usize = 16;
/// Twice as large counts as at least seven times as rare. The few real incidents in a short history would say less.
const FLATTEST_TAIL: f64 = 0.35;

/// What the signals said of each voyage before calibration, each hit with its peak epistemic uncertainty in metres.
#[derive(Clone)]
pub struct Evidence(Vec<Vec<(Hit, Option<f32>)>>);

impl Evidence {
    pub fn gather(forecaster: &Forecaster, traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let voyages = traffic.voyages.par_iter().enumerate().map(|(i, voyage)| {
            let next = traffic.voyages.get(i + 1).filter(|next| next.vessel == voyage.vessel);
            let scene = Scene::new(forecaster, traffic.vessel_of(voyage), voyage, next);
            progress.advance(voyage.reports.len() as u64)?;
            let with_epistemic = |hit: Hit| {
                let metres = scene.peak_epistemic(hit.start, hit.end);
                (hit, metres)
            };
            Ok(signals::ALL.into_iter().flat_map(|signal| signal(&scene)).map(with_epistemic).collect())
        });
        voyages.collect::<Result<_>>().map(Self)
    }

    /// Only the highest of each voyage's day counts, or one troubled ship would set a signal's scale for all.
    fn daily_highest(&self, signal: Signal) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(move |hits| {
            let mut days = BTreeMap::<i64, f64>::new();
            for (hit, _) in hits.iter().filter(|(hit, _)| hit.signal == signal) {
                let highest = days.entry((hit.start / 86_400.0).floor() as i64).or_insert(f64::NEG_INFINITY);
                *highest = highest.max(hit.log_score.into());
            }
            days.into_values()
        })
    }

    fn by_vessel<'a>(&'a self, traffic: &'a Traffic) -> impl Iterator<Item = (u64, &'a Hit)> {
        let voyages = traffic.voyages.iter().zip(&self.0);
        voyages.flat_map(|(voyage, hits)| hits.iter().map(|(hit, _)| (traffic.vessel_of(voyage).mmsi, hit)))
    }

    /// Discounts habits and takes out silences that were a receiver's, which it returns as notices.
    fn discount_habits_and_outages(
        &mut self,
        traffic: &Traffic,
        habits: &Habits,
        coverage: &ReceiverCoverage,
        scale: f32,
    ) -> BTreeSet<String> {
        let mut notices = BTreeSet::new();
        for (voyage, hits) in traffic.voyages.iter().zip(&mut self.0) {
            hits.retain_mut(|(hit, _)| {
                // Twice is not yet a habit.
                let repeats = habits.repeats(traffic.vessel_of(voyage).mmsi, hit, 3.0 * f64::from(scale));
                hit.log_score -= (repeats.max(1) as f32).ln();
                let outage =
                    (hit.signal == Signal::Silence).then(|| coverage.outage(hit.at, hit.start, hit.end)).flatten();
                outage.map(|notice| notices.insert(notice)).is_none()
            });
        }
        notices
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Combined {
    signals: BTreeMap<Signal, RateCurve>,
    /// From an event's strength to the alarm rate, on vessels that the forecaster was not trained on.
    alarms: RateCurve,
    habits: Habits,
}

impl Combined {
    pub fn calibrate(mut evidence: Evidence, forecaster: &Forecaster, traffic: &Traffic, split: &Split) -> Self {
        let mut habits = Habits::default();
        habits.add(evidence.by_vessel(traffic));
        evidence.discount_habits_and_outages(
            traffic,
            &habits,
            &ReceiverCoverage::of(traffic),
            forecaster.history().scale(),
        );
        let hours = traffic.hours_under_way();
        let curve = |signal: Signal| {
            let mut log_scores: Vec<f64> = evidence.daily_highest(signal).collect();
            // A signal that hardly ever fires has seen only real incidents, which must not pass for the ordinary.
            log_scores.resize(log_scores.len().max(FEWEST_HITS), signal.slightest());
            (signal, RateCurve::fit(log_scores, hours).no_flatter_than(FLATTEST_TAIL))
        };
        let signals = Signal::iter().map(curve).collect();
        let mut combined = Self { signals, alarms: RateCurve::default(), habits };

        let held_out = traffic
            .voyages
            .iter()
            .zip(&evidence.0)
            .filter(|(v, _)| split.role(traffic.vessel_of(v).mmsi) != Role::Training);
        let strengths = held_out.clone().flat_map(|(_, hits)| combined.events(hits)).map(|event| event.strength);
        combined.alarms = RateCurve::fit(strengths, held_out.map(|(voyage, _)| voyage.hours_under_way()).sum());
        combined
    }

    fn events<'a>(&self, hits: &'a [(Hit, Option<f32>)]) -> Vec<Event<'a>> {
        let rated = hits.iter().filter_map(|(hit, epistemic)| {
            let rate = self.signals.get(&hit.signal)?.rate(hit.log_score.into()) / hit.signal.share();
            (rate <= COMMONEST_HIT).then_some(Rated { hit, epistemic: *epistemic, rate })
        });
        merge(rated.collect())
    }

    /// `usual_epistemic` is the median epistemic uncertainty of the next position, in metres.
    pub fn score(
        &self,
        mut evidence: Evidence,
        forecaster: &Forecaster,
        traffic: &Traffic,
        coverage: &ReceiverCoverage,
        usual_epistemic: f32,
    ) -> Scores {
        let mut habits = self.habits.clone();
        habits.add(evidence.by_vessel(traffic));
        let notices = evidence
            .discount_habits_and_outages(traffic, &habits, coverage, forecaster.history().scale())
            .into_iter()
            .collect();
        let mut scores = Scores {
            detector: Detector::Combined,
            findings: Vec::new(),
            notices,
            hours_under_way: traffic.hours_under_way(),
        };
        for (voyage, hits) in evidence.0.iter().enumerate() {
            let vessel = traffic.vessel_of(&traffic.voyages[voyage]);
            for event in self.events(hits) {
                let rate = self.alarms.rate(event.strength);
                if rate > Thresholds::MAX_RATE {
                    continue;
                }
                let place =
                    forecaster.lanes().place_name(event.lead.at).map_or(String::new(), |name| format!(", near {name}"));
                let caveat = if event.lead.thin { " (history is thin here)" } else { "" };
                scores.findings.push(Finding {
                    kind: event.lead.signal.kind(),
                    voyage,
                    mmsi: vessel.mmsi,
                    class: vessel.class(),
                    start: event.start,
                    end: event.end,
                    at: event.lead.at,
                    rate,
                    value: score_of(rate),
                    reason: format!("{}{place}{caveat}", event.lead.reason),
                    epistemic: event.epistemic.map(|metres| metres / usual_epistemic).filter(|ratio| ratio.is_finite()),
                    uncertain: event.lead.thin,
                    contributions: event.contributions,
                });
            }
        }
        scores.rank();
        scores
    }
}
