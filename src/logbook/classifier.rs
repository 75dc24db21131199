//! The role classifier that ships with the program, and its training on traffic that has types.

use std::sync::LazyLock;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::day::{days_of, observe};
use super::role::{INFERRED_ROLES, Role, RoleEvidence};
use crate::ais::{Report, Span, Traffic, Vessel, Voyage, by_slot};
use crate::error::{Error, Result};
use crate::geo::Area;
use crate::jobs::Progress;
use crate::model::{Example, RoleClassifier};
use crate::store::{Blob, Digest, span_of_day};

/// Training sees each day once at each of these seconds between reports, so that no rate is strange to it.
const INTERVALS_S: [f64; 12] = [1.0, 1.0, 1.0, 1.0, 120.0, 240.0, 360.0, 600.0, 600.0, 1200.0, 1800.0, 3600.0];
/// In all but the first copy, a vessel has this chance of being cut to a part of the day, and of giving no heading.
const CUT_CHANCE: f64 = 0.6;
const NO_HEADING_CHANCE: f64 = 0.25;
/// Hours of the shortest such part.
const SHORTEST_CUT_H: f64 = 6.0;
/// Seconds by which a copy's clock may be put forward or back, as the seasons move the working day.
const SHIFT_S: f64 = 3600.0;

pub struct Classifier {
    network: RoleClassifier,
    /// Of its weights.
    pub digest: Digest,
}

impl Classifier {
    pub fn shipped() -> Result<&'static Self> {
        static SHIPPED: LazyLock<Result<Classifier>> =
            LazyLock::new(|| Classifier::from_bytes(include_bytes!("../../assets/roles/roles.safetensors")));
        SHIPPED.as_ref().map_err(Error::clone)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self { network: RoleClassifier::from_bytes(bytes)?, digest: Blob::digest_of(bytes) })
    }

    /// None for a vessel with no statistics, or with other statistics than the weights were trained on.
    pub(super) fn evidence<'a>(&self, vessels: impl Iterator<Item = Option<&'a Vec<f32>>>) -> Vec<RoleEvidence> {
        let fits = |statistics: &&Vec<f32>| self.network.shape() == [statistics.len(), INFERRED_ROLES.len()];
        let vessels: Vec<Option<&Vec<f32>>> = vessels.map(|statistics| statistics.filter(fits)).collect();
        let outputs = self.network.evidence(&Vec::from_iter(vessels.iter().flatten().map(|&row| row.clone())));
        let mut rows = outputs.as_chunks().0.iter();
        let rounded =
            |row: &[f32; INFERRED_ROLES.len()]| RoleEvidence(row.map(|value| (100.0 * value).round() / 100.0));
        let mut evidence = Vec::new();
        for statistics in vessels {
            evidence.push(statistics.and_then(|_| rows.next()).map(rounded).unwrap_or_default());
        }
        evidence
    }

    /// Weights learned from the vessels that have types, less any that ever enters `left_out`.
    pub fn train(sets: &[Traffic], left_out: Option<Area>, progress: &Progress) -> Result<Vec<u8>> {
        progress.stage("Measuring the vessels' days", (sets.len() * INTERVALS_S.len()) as u64);
        let (mut examples, mut rng) = (Vec::<Example>::new(), StdRng::seed_from_u64(0));
        for traffic in sets {
            let classes = classes(traffic, left_out);
            for (copy, interval) in INTERVALS_S.into_iter().enumerate() {
                for day in days_of(traffic).into_iter().map(span_of_day) {
                    let varied = traffic.by_vessel().map(|(vessel, voyages)| {
                        // The types would tell the classifier of contacts that it cannot see in a file with none.
                        let untyped = Vessel { mmsi: vessel.mmsi, ship: vessel.ship, ..Vessel::default() };
                        (untyped, varied(voyages, day, interval, copy > 0, &mut rng))
                    });
                    let varied = Traffic::of_ships(varied);
                    let shift = if copy > 0 { rng.random_range(-SHIFT_S..SHIFT_S) } else { 0.0 };
                    let observed = observe(&shifted(varied, shift), Span::new(day.start + shift, day.end + shift))
                        .0
                        .into_iter()
                        .filter_map(|own| Some((own.statistics?, *classes.get(&own.vessel.id())?)))
                        .collect::<Vec<_>>();
                    examples.extend(observed);
                }
                progress.advance(1)?;
            }
        }
        if let Some(missing) = (0..INFERRED_ROLES.len()).find(|&class| examples.iter().all(|one| one.1 != class)) {
            return Err(Error::other(format!(
                "no vessel under way in these files has the type of a {}",
                INFERRED_ROLES[missing].title().to_lowercase()
            )));
        }
        RoleClassifier::train(&examples, INFERRED_ROLES.len(), progress)?.to_bytes()
    }
}

fn classes(traffic: &Traffic, left_out: Option<Area>) -> std::collections::BTreeMap<crate::ais::ShipId, usize> {
    let is_left_out = |voyages: &[Voyage]| {
        left_out.is_some_and(|area| {
            voyages.iter().flat_map(|voyage| &voyage.reports).any(|report| area.contains(report.at))
        })
    };
    let kept = traffic.by_vessel().filter(|(_, voyages)| !is_left_out(voyages));
    kept.filter_map(|(vessel, _)| Some((vessel.id(), Role::by_type(vessel)?.class()?))).collect()
}

/// A vessel's day as another receiver might have heard it.
fn varied(voyages: &[Voyage], day: Span, interval: f64, may_cut: bool, rng: &mut StdRng) -> Vec<Vec<Report>> {
    let hours = if may_cut && rng.random_bool(CUT_CHANCE) { rng.random_range(SHORTEST_CUT_H..24.0) } else { 24.0 };
    let start = day.start + 3600.0 * rng.random_range(0.0..=24.0 - hours);
    let (has_heading, phase) = (!(may_cut && rng.random_bool(NO_HEADING_CHANCE)), rng.random_range(0.0..1.0));
    let heard = |voyage: &Voyage| {
        let slots = by_slot(voyage.between(start, (start + 3600.0 * hours).min(day.end)), interval);
        let reports = slots.map(|(_, slot)| slot[(phase * slot.len() as f64) as usize]);
        Vec::from_iter(reports.map(|report| Report { heading: report.heading.filter(|_| has_heading), ..report }))
    };
    voyages.iter().map(heard).filter(|reports| !reports.is_empty()).collect()
}

fn shifted(mut traffic: Traffic, seconds: f64) -> Traffic {
    traffic.voyages.iter_mut().flat_map(|voyage| &mut voyage.reports).for_each(|report| report.time += seconds);
    traffic
}
