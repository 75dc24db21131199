//! The default detector: several signals on one scale, merged into findings. `docs/detection.md` gives the method.

mod evidence;
mod merge;
mod scale;

use std::cell::LazyCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use self::evidence::Clue;
pub use self::evidence::{Basis, Evidence, Sources};
use self::merge::{Event, Rated, merge};
use self::scale::{General, Scale};
use super::finding::score_of;
use super::signals::Signal;
use super::{Detector, Finding, Kind, OffRoute, Scores, Thresholds};
use crate::ais::{Cadence, Span, Traffic};
use crate::baseline::NeighbourIndex;
use crate::logbook::Habits;
use crate::words;

/// Hits commoner than this, in 100 hours, play no part.
const COMMONEST_HIT: f64 = 20.0;
/// Off the routes that others have sailed, reception is only a guess, so going unheard counts as so many times commoner.
const UNKNOWN_RECEPTION_FACTOR: f64 = 10.0;
/// In general, all the signals together reach a priority of 2.7 once in 100 hours, and 1 more a tenth as often.
const GENERAL_ALARMS: General = General { once_in_100_hours: 2.7, slope: std::f64::consts::LOG10_E };

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Combined {
    signals: BTreeMap<Signal, Scale>,
    /// From an event's priority to the alarm rate, on vessels that the forecaster was not trained on.
    alarms: Scale,
    habits: Habits<Signal>,
    /// Hours under way in the history.
    hours: f64,
}

impl Combined {
    /// `is_held_out` says which MMSIs no network has been trained on.
    pub fn calibrate(
        mut evidence: Evidence,
        history: &NeighbourIndex,
        traffic: &Traffic,
        is_held_out: impl Fn(u64) -> bool,
    ) -> Self {
        let mut combined = Self { hours: traffic.hours_under_way(), ..Self::default() };
        evidence.discount_habits(traffic, &mut combined.habits, history.scale());
        let scale =
            |signal| (signal, Scale::fit(evidence.daily_highest(signal).collect(), combined.hours, Scale::MOST_LOCAL));
        combined.signals = Signal::iter().map(scale).collect();

        let held_out: Vec<_> =
            traffic.by_vessel().zip(&evidence.vessels).filter(|((vessel, _), _)| is_held_out(vessel.mmsi)).collect();
        let priorities =
            held_out.iter().flat_map(|(_, clues)| combined.events(*clues)).map(|event| event.priority.into());
        let hours = held_out.iter().flat_map(|((_, voyages), _)| *voyages).map(|voyage| voyage.hours_under_way()).sum();
        combined.alarms = Scale::fit(priorities.collect(), hours, 1.0);
        combined
    }

    /// Says so where there was too little history to set the signals' scales.
    pub fn caveat(&self) -> Option<String> {
        let hours = words::counted(self.hours.round() as usize, "hour");
        (self.hours < Scale::HALF_LOCAL_HOURS).then(|| {
            format!("With only {hours} under way to learn from, findings are ranked mostly by general defaults, and the alarm rate is a rough guide")
        })
    }

    fn events<'a>(&self, clues: impl IntoIterator<Item = &'a Clue>) -> Vec<Event<'a>> {
        let rated = clues.into_iter().filter_map(|clue| {
            let spec = clue.signal.spec();
            let general = General { once_in_100_hours: spec.once_in_100_hours, slope: spec.slope };
            let log_score = clue.hit.log_score.into();
            let local = self.signals.get(&clue.signal).filter(|_| clue.is_in_learned_waters);
            let rate = local.map_or_else(|| general.rate(log_score), |scale| scale.cautious_rate(log_score, general))
                / spec.share;
            (rate <= COMMONEST_HIT).then_some(Rated { clue, score: score_of(rate) as f32 })
        });
        merge(rated.collect())
    }

    /// `usual_epistemic` gives the median epistemic uncertainty of the next position, in metres.
    pub fn score(
        &self,
        mut evidence: Evidence,
        history: &NeighbourIndex,
        traffic: &Traffic,
        usual_epistemic: impl Fn(Cadence) -> f32,
    ) -> Scores {
        let mut habits = self.habits.of(traffic.vessels.iter().map(|vessel| vessel.mmsi));
        evidence.discount_habits(traffic, &mut habits, history.scale());
        let mut scores = Scores {
            detector: Detector::Combined,
            findings: Vec::new(),
            notices: self.caveat().into_iter().chain(evidence.notices).collect(),
            hours_under_way: traffic.hours_under_way(),
        };
        let mut first_voyage = 0;
        for ((vessel, voyages), clues) in traffic.by_vessel().zip(&evidence.vessels) {
            let finding = |event: Event| {
                let (lead, rate) = (event.lead(), self.alarms.rate(event.priority.into(), GENERAL_ALARMS));
                let epistemic = event.epistemic.map(|(cadence, metres)| metres / usual_epistemic(cadence));
                let voyage = voyages.partition_point(|voyage| voyage.end() < event.start).min(voyages.len() - 1);
                let span = Span::new(event.start, event.end);
                (rate <= Thresholds::MAX_RATE).then(|| Finding {
                    others: lead.others.clone(),
                    rate,
                    value: score_of(rate),
                    reason: lead.reason.clone(),
                    epistemic: epistemic.filter(|ratio| ratio.is_finite()),
                    uncertain: lead.thin,
                    contributions: event.contributions,
                    ..Finding::new(Detector::Combined, lead.kind, (vessel, first_voyage + voyage), span, lead.at)
                })
            };
            // The vessel's findings as they would be if every route were ordinary.
            let besides: LazyCell<Vec<Finding>, _> = LazyCell::new(|| {
                let others = clues.iter().filter(|clue| !clue.signal.spec().rules.is_about_route);
                self.events(others).into_iter().filter_map(finding).collect()
            });
            let events: Vec<_> =
                self.events(clues).into_iter().filter_map(|it| Some((it.off_route, finding(it)?))).collect();
            for (off_route, found) in &events {
                let is_part = |other: &&Finding| {
                    let overlaps = |one: &Finding| one.span().overlaps(other.span());
                    overlaps(found) && !events.iter().any(|(off_route, one)| off_route.is_none() && overlaps(one))
                };
                let off_route = off_route.map(|span| {
                    let parts = besides.iter().filter(is_part).map(|part| remainder(found, part));
                    Box::new(OffRoute { span, otherwise: parts.min_by(|a, b| a.rate.total_cmp(&b.rate)) })
                });
                scores.findings.push(Finding { off_route, ..found.clone() });
            }
            first_voyage += voyages.len();
        }
        scores.rank();
        scores
    }
}

/// A part of a finding, as it stands once the finding's route is ordinary.
fn remainder(whole: &Finding, part: &Finding) -> Finding {
    let mut part = Finding { voyage: 0, ..part.clone() };
    if part.kind.family() == Kind::Silence && whole.contributions.iter().any(|(kind, _)| *kind == Kind::OffLane) {
        part.set_rate(UNKNOWN_RECEPTION_FACTOR * part.rate);
    }
    part
}
