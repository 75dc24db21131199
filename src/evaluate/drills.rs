//! Drills: what share of planted incidents a detector would catch in these waters, at any setting.
//!
//! Planted tracks live only inside [`drills`]. Nothing that it returns can be listed as a finding.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use strum::{EnumCount, IntoEnumIterator};

use super::planter::{Case, Planter};
use super::unseen::gather;
use super::waters::FlowGrid;
use super::{Incident, IncidentGroup, Unseen};
use crate::ais::{Span, Traffic, Vessel, Voyage};
use crate::casebook::apply_zones;
use crate::detect::{Detector, Finding, Kind, Scores, Surroundings, Thresholds};
use crate::error::{Error, Result};
use crate::jobs::Progress;

/// The alarm rates at which drills are plotted and tabled.
pub const RATES: [f64; 13] = [0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0];
/// A finding that begins this many seconds after an incident ends still catches it.
const GRACE_S: f64 = 300.0;
/// Seconds around an incident from which the vessel's other voyages come along.
const SAME_DAY_S: f64 = 12.0 * 3600.0;
/// Made-up vessels are numbered from here, above any real number.
const FIRST_SYNTHETIC_MMSI: u64 = 10_u64.pow(16);

/// One detector's findings around each planted incident, kept so that any thresholds can be tried at once.
#[derive(Debug, Clone)]
pub struct Drill {
    incidents: Vec<Incident>,
    /// In both, a finding's `voyage` is the index of the incident that it overlaps.
    planted: Scores,
    unplanted: Scores,
    /// All findings in the untouched traffic.
    ordinary: Scores,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Recall {
    pub found: usize,
    /// Incidents whose stretch is flagged even without them are not counted.
    pub planted: usize,
}

impl Recall {
    pub fn share(self) -> Option<f64> {
        (self.planted > 0).then(|| self.found as f64 / self.planted as f64)
    }
}

/// What one setting of the thresholds catches, and what it costs.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    /// By [`Incident`].
    pub tallies: [Recall; Incident::COUNT],
    /// Findings in 100 hours under way of the untouched traffic.
    pub raised: f64,
}

impl Reading {
    pub fn of(&self, incident: Incident) -> Recall {
        self.tallies[incident as usize]
    }

    /// The mean share found, over the kinds that could be planted.
    pub fn mean(&self) -> Option<f64> {
        self.mean_of(None)
    }

    /// The same within one group, or over all.
    pub fn mean_of(&self, group: Option<IncidentGroup>) -> Option<f64> {
        let chosen = Incident::iter().filter(|incident| group.is_none_or(|group| incident.group() == group));
        let shares = chosen.filter_map(|incident| self.of(incident).share());
        Some(shares.clone().count()).filter(|&kinds| kinds > 0).map(|kinds| shares.sum::<f64>() / kinds as f64)
    }
}

impl Drill {
    /// Incidents of each kind that are planted unless the analyst says otherwise.
    pub const USUAL_CASES: usize = 40;
    pub const MOST_CASES: usize = 1000;

    pub fn detector(&self) -> Detector {
        self.ordinary.detector
    }

    pub fn hours_under_way(&self) -> f64 {
        self.ordinary.hours_under_way
    }

    pub fn planted(&self) -> usize {
        self.incidents.len()
    }

    pub fn reading(&self, thresholds: &Thresholds) -> Reading {
        let flagged = |scores: &Scores| -> BTreeSet<usize> {
            thresholds.select(scores).into_iter().map(|i| scores.findings[i].voyage).collect()
        };
        let (found, anyway) = (flagged(&self.planted), flagged(&self.unplanted));
        let mut tallies = [Recall::default(); Incident::COUNT];
        for (case, &incident) in self.incidents.iter().enumerate().filter(|(case, _)| !anyway.contains(case)) {
            tallies[incident as usize].planted += 1;
            tallies[incident as usize].found += usize::from(found.contains(&case));
        }
        Reading {
            tallies,
            raised: 100.0 * thresholds.select(&self.ordinary).len() as f64 / self.hours_under_way().max(1e-9),
        }
    }

    /// The reading at an alarm rate, with nothing weighted or switched off.
    pub fn at(&self, alarm_rate: f64) -> Reading {
        self.reading(&Thresholds { alarm_rate, ..Thresholds::default() })
    }
}

/// Plants up to `count` incidents of each kind in held-out traffic, and has each detector look for them.
pub fn drills(unseen: Unseen, detectors: &[Detector], count: usize, progress: &Progress) -> Result<Vec<Drill>> {
    let ordinary = gather(unseen.traffic, unseen.by_default()?.into_iter().map(|i| unseen.traffic.voyages[i].clone()));
    let waters = FlowGrid::of(unseen.history, progress)?;
    let planter = Planter::new(&ordinary, &waters);
    let kinds: Vec<Incident> = Incident::iter().collect();
    let cases: Vec<Case> = kinds.par_iter().flat_map_iter(|&kind| planter.plant(kind, count, unseen.seed)).collect();
    if cases.is_empty() {
        return Err(Error::other(
            "no drill can be run here: no held-out vessel steams steadily at 4 kn or more for a quarter of an hour",
        ));
    }
    let rounds = rounds(&ordinary, &cases);
    let surroundings = Surroundings::of(unseen.traffic, progress)?;
    let size = ordinary.report_count() + rounds.iter().map(|round| round.traffic.report_count()).sum::<usize>();

    let drill = |&detector: &Detector| {
        progress.stage(format!("Drilling the {detector} detector"), size as u64);
        let score = |traffic: &Traffic| {
            let surroundings = surroundings.among(traffic, &progress.quiet())?;
            let scores = unseen.learned.score(traffic, detector, &surroundings, &progress.quiet())?;
            progress.advance(traffic.report_count() as u64).map(|()| scores)
        };
        let mmsi = |case: &Case| ordinary.vessel_of(&ordinary.voyages[case.original]).mmsi;
        let none = Scores { detector, ..Scores::default() };
        let incidents = cases.iter().map(|case| case.incident).collect();
        let mut drill = Drill { incidents, planted: none.clone(), unplanted: none, ordinary: score(&ordinary)? };
        for (i, case) in cases.iter().enumerate() {
            drill.unplanted.findings.extend(catches(&drill.ordinary, mmsi(case), i, case));
        }
        for round in &rounds {
            let mut scores = score(&round.traffic)?;
            let cables: Vec<_> = round.cases.iter().filter_map(|&i| cases[i].cable.clone()).map(Arc::new).collect();
            if let Some(waiting) = unseen.learned.waiting_places().filter(|_| detector == Detector::Combined) {
                let raised = apply_zones(&scores.findings, (&round.traffic, Span::ALWAYS), &cables, waiting);
                // Beside the models' own, so that one case's cable neither hides nor finds another case.
                scores.findings.extend(raised.into_iter().flatten().filter(|it| it.kind == Kind::Cable));
            }
            for &i in &round.cases {
                drill.planted.findings.extend(catches(&scores, mmsi(&cases[i]), i, &cases[i]));
            }
        }
        Ok(drill)
    };
    detectors.iter().map(drill).collect()
}

fn catches(scores: &Scores, mmsi: u64, index: usize, case: &Case) -> impl Iterator<Item = Finding> {
    let near = move |found: &&Finding| {
        let is_of_its_kind = match case.incident {
            Incident::Collision => found.kind == Kind::Collision,
            Incident::NearMiss => matches!(found.kind, Kind::CloseQuarters | Kind::Collision),
            Incident::Meeting => found.kind == Kind::Meeting,
            Incident::DraggedAnchor => found.kind == Kind::Cable,
            Incident::Interference => found.kind == Kind::Interference,
            _ => found.kind != Kind::Cable && (found.mmsi == mmsi || found.kind == Kind::Interference),
        };
        is_of_its_kind && found.names(mmsi) && found.start <= case.end + GRACE_S && found.end >= case.start
    };
    scores.findings.iter().filter(near).map(move |found| Finding { voyage: index, ..found.clone() })
}

/// Traffic in which no vessel has more than one incident, since a repeated one would pass for a habit.
struct Round {
    traffic: Traffic,
    cases: Vec<usize>,
}

fn rounds(ordinary: &Traffic, cases: &[Case]) -> Vec<Round> {
    let mut by_vessel = vec![Vec::new(); ordinary.vessels.len()];
    cases.iter().enumerate().for_each(|(i, case)| by_vessel[ordinary.voyages[case.original].vessel].push(i));
    let round = |round: usize| {
        let (mut voyages, mut placed) = (Vec::new(), Vec::new());
        for &i in by_vessel.iter().filter_map(|cases| cases.get(round)) {
            let (case, vessel) = (&cases[i], ordinary.voyages[cases[i].original].vessel);
            let (first, last) = (case.reports[0].time, case.reports[case.reports.len() - 1].time);
            // The vessel's other voyages of the day come along, to show its true habits.
            let own = ordinary.voyages.partition_point(|voyage| voyage.vessel < vessel);
            for (j, voyage) in ordinary.voyages.iter().enumerate().skip(own).take_while(|(_, v)| v.vessel == vessel) {
                let near = voyage.between(case.start - SAME_DAY_S, case.start + SAME_DAY_S);
                if j == case.original {
                    placed.push(i);
                    voyages.push(Voyage { vessel, reports: case.reports.clone() });
                } else if !near.is_empty()
                    && (voyage.end() < first
                        || voyage.start() > last && !matches!(case.incident, Incident::TrackEnd | Incident::Collision))
                {
                    voyages.push(Voyage { vessel, reports: near.to_vec() });
                }
            }
        }
        let mut traffic = gather(ordinary, voyages);
        for (vessel, reports) in placed.iter().flat_map(|&i| &cases[i].companions).filter(|it| !it.1.is_empty()) {
            traffic.voyages.push(Voyage { vessel: traffic.vessels.len(), reports: reports.clone() });
            traffic
                .vessels
                .push(Vessel { mmsi: FIRST_SYNTHETIC_MMSI + traffic.vessels.len() as u64, ..vessel.clone() });
        }
        Round { traffic, cases: placed }
    };
    (0..by_vessel.iter().map(Vec::len).max().unwrap_or(0)).map(round).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Kind;

    fn scores(findings: &[(usize, Kind, f64)]) -> Scores {
        let findings =
            findings.iter().map(|&(voyage, kind, rate)| Finding { voyage, kind, rate, ..Finding::example() });
        Scores { findings: findings.collect(), hours_under_way: 200.0, ..Scores::default() }
    }

    #[test]
    fn a_reading_follows_the_thresholds_and_leaves_out_what_is_flagged_anyway() {
        let drill = Drill {
            incidents: vec![Incident::Stop, Incident::Stop, Incident::Stop, Incident::Silence],
            planted: scores(&[
                (0, Kind::Speed, 0.1),
                (0, Kind::Course, 0.2),
                (1, Kind::Speed, 3.0),
                (2, Kind::Speed, 0.1),
                (3, Kind::Silence, 0.5),
            ]),
            unplanted: scores(&[(2, Kind::Speed, 0.9)]),
            ordinary: scores(&[(7, Kind::Speed, 0.9), (8, Kind::Speed, 4.0)]),
        };
        let usual = drill.at(1.0);
        assert_eq!(
            (usual.of(Incident::Stop), usual.mean(), usual.raised),
            (Recall { found: 1, planted: 2 }, Some(0.75), 0.5)
        );
        assert_eq!(usual.of(Incident::Drift).share(), None);
        assert_eq!((drill.at(5.0).mean(), drill.at(5.0).raised), (Some(1.0), 1.0));
        let deaf = Thresholds { kind_weights: [(Kind::Silence, 0.0)].into(), ..Thresholds::default() };
        assert_eq!(drill.reading(&deaf).of(Incident::Silence), Recall { found: 0, planted: 1 });
    }
}
