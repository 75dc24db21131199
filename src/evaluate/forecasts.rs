//! How far off the forecasts are, and how often their intervals hold the truth.

use std::collections::BTreeMap;
use std::fmt;

use rayon::prelude::*;
use serde::Serialize;

use super::Unseen;
use crate::ais::{Cadence, ShipClass, Step, Traffic, UNDER_WAY, Vessel, Voyage};
use crate::detect::{Detector, LearnSettings, Learned};
use crate::error::Result;
use crate::geo::KNOT;
use crate::jobs::Progress;
use crate::model::net::Head;
use crate::model::paper::{PaperForecaster, Variant};
use crate::model::{Ellipse, Outlook};

/// The points at which a distribution of errors is kept.
pub const PERCENTILES: [u8; 21] = [1, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 99];
/// A step between reports further apart than this many steps was made up, and is neither forecast from nor scored.
const OBSERVED_STEPS: f32 = 3.0;

/// Models that are tested on the same vessels, and so can be compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    #[default]
    Default,
    Paper,
}

/// The ships that a row of errors is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Group {
    #[default]
    All,
    Class(ShipClass),
    /// The paper's two groups of AIS ship types.
    Types(u8, u8),
}

impl Group {
    fn of(vessel: &Vessel) -> impl Iterator<Item = Self> {
        let types = [(0, 59), (60, 89)].into_iter();
        let types = types.filter(|&(first, last)| vessel.ship_type.is_some_and(|code| (first..=last).contains(&code)));
        [Self::All, Self::Class(vessel.class())].into_iter().chain(types.map(|(first, last)| Self::Types(first, last)))
    }
}

impl fmt::Display for Group {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::All => out.write_str("all"),
            Self::Class(class) => class.fmt(out),
            Self::Types(first, last) => write!(out, "types {first}-{last}"),
        }
    }
}

/// One model's position errors, for one group of ships at one horizon.
#[derive(Debug, Clone, PartialEq)]
pub struct Errors {
    pub family: Family,
    pub model: String,
    pub ships: Group,
    pub minutes: u32,
    pub forecasts: usize,
    /// Metres, at each of [`PERCENTILES`].
    pub metres: [f32; PERCENTILES.len()],
    /// The share of outcomes inside the 90% interval on each of its two axes, for a model that gives intervals.
    pub coverage: Option<[f64; 2]>,
}

impl Errors {
    pub const DEAD_RECKONING: &str = "Dead reckoning";

    pub fn median(&self) -> f32 {
        self.metres[10]
    }

    pub fn p90(&self) -> f32 {
        self.metres[18]
    }
}

/// The errors of the forecasters that are already learned, each family beside dead reckoning.
pub fn forecasts(unseen: Unseen, progress: &Progress) -> Result<Vec<Errors>> {
    let mut rows = of_default(unseen, unseen.learned, "Wakeline", true, progress)?;
    if let Some(forecaster) = unseen.learned.paper().forecaster(Detector::Uncertainty) {
        rows.extend(of_paper(unseen, forecaster, Variant::RNN_EDL, progress)?);
    }
    Ok(rows)
}

/// As [`forecasts`], with models trained now that lack the lane graph, the evidential layer or both.
pub fn ablations(unseen: Unseen, settings: &LearnSettings, progress: &Progress) -> Result<Vec<Errors>> {
    let mut rows = of_default(unseen, unseen.learned, "Wakeline", true, progress)?;
    let mut other = LearnSettings { with: Default::default(), paper_forecaster: false, ..settings.clone() };
    other.forecaster.use_lanes = !settings.forecaster.use_lanes;
    let learned = Learned::learn(unseen.history, unseen.learned.lanes(), &other, None, progress)?;
    let name = if other.forecaster.use_lanes { "Wakeline with the graph" } else { "Wakeline without the graph" };
    rows.extend(of_default(unseen, &learned, name, false, progress)?);
    for (head, edge) in [(Head::Evidential, true), (Head::Evidential, false), (Head::Point, true), (Head::Point, false)]
    {
        let variant = Variant { head, edge };
        let forecaster = unseen.learned.paper().ablation(unseen.history, variant, progress)?;
        rows.extend(of_paper(unseen, &forecaster, variant, progress)?);
    }
    Ok(rows)
}

fn of_default(unseen: Unseen, learned: &Learned, name: &str, first: bool, progress: &Progress) -> Result<Vec<Errors>> {
    // Each cadence has horizons of its own, so only the one at which most was sailed is measured.
    let mut by_cadence = BTreeMap::<Cadence, (f64, Vec<usize>)>::new();
    for i in unseen.by_default()? {
        let voyage = &unseen.traffic.voyages[i];
        let (hours, voyages) = by_cadence.entry(Cadence::of(&voyage.reports)).or_default();
        *hours += voyage.hours_under_way();
        voyages.push(i);
    }
    let (cadence, (_, voyages)) = by_cadence.into_iter().max_by(|a, b| a.1.0.total_cmp(&b.1.0)).unwrap_or_default();
    let outlooks = |voyage: usize| learned.outlooks(unseen.traffic, &unseen.traffic.voyages[voyage], cadence);
    measure(unseen.traffic, &voyages, (Family::Default, name), first, &outlooks, progress)
}

fn of_paper(unseen: Unseen, model: &PaperForecaster, variant: Variant, progress: &Progress) -> Result<Vec<Errors>> {
    let outlooks = |voyage: usize| model.outlooks(&unseen.traffic.voyages[voyage]);
    let first = variant == Variant::RNN_EDL;
    measure(unseen.traffic, &unseen.by_paper()?, (Family::Paper, &variant.name()), first, &outlooks, progress)
}

/// One forecast against what happened.
#[derive(Clone, Copy)]
struct Miss {
    minutes: u32,
    model: f32,
    reckoning: f32,
    held: Option<[bool; 2]>,
}

impl Miss {
    fn of(voyage: &Voyage, from: &Step, forecast: &Ellipse, longest_gap: f32) -> Option<Self> {
        let truth = voyage.at(forecast.time).filter(|truth| truth.gap <= longest_gap)?.at;
        let (seconds, (sin, cos)) = (forecast.time - from.time, f64::from(from.cog).to_radians().sin_cos());
        let reckoned = from.at.moved([sin, cos].map(|part| part * f64::from(from.sog) * KNOT * seconds));
        let ([east, north], (sin, cos)) = (forecast.centre.offset_to(truth), forecast.course.to_radians().sin_cos());
        let held =
            [(east * sin + north * cos).abs() <= forecast.along, (east * cos - north * sin).abs() <= forecast.across];
        Some(Self {
            minutes: (seconds / 60.0).round() as u32,
            model: forecast.at.distance(truth) as f32,
            reckoning: reckoned.distance(truth) as f32,
            held: (forecast.along > 0.0).then_some(held),
        })
    }
}

fn measure(
    traffic: &Traffic,
    voyages: &[usize],
    (family, model): (Family, &str),
    with_reckoning: bool,
    outlooks: &(dyn Fn(usize) -> Vec<Outlook> + Sync),
    progress: &Progress,
) -> Result<Vec<Errors>> {
    progress.stage(format!("Measuring the forecasts of {model}"), voyages.len() as u64);
    let misses = voyages.par_iter().map(|&i| {
        let (outlooks, voyage) = (outlooks(i), &traffic.voyages[i]);
        let cadence = if family == Family::Paper { Cadence::Minute } else { Cadence::of(&voyage.reports) };
        let longest_gap = OBSERVED_STEPS * cadence.seconds() as f32;
        let fair = outlooks.iter().filter(|outlook| outlook.from.sog >= UNDER_WAY && outlook.from.gap <= longest_gap);
        let misses = fair.flat_map(|outlook| {
            outlook.ahead.iter().filter_map(|ahead| Miss::of(voyage, &outlook.from, ahead, longest_gap))
        });
        progress.advance(1).map(|()| (traffic.vessel_of(voyage), misses.collect::<Vec<_>>()))
    });
    let mut groups = BTreeMap::<(Group, u32), Vec<Miss>>::new();
    for (vessel, misses) in misses.collect::<Result<Vec<_>>>()? {
        for group in Group::of(vessel) {
            misses.iter().for_each(|&miss| groups.entry((group, miss.minutes)).or_default().push(miss));
        }
    }
    let mut rows = Vec::new();
    for (&(ships, minutes), misses) in &groups {
        let row = |model: &str, error: fn(&Miss) -> f32, coverage| {
            let mut errors: Vec<f32> = misses.iter().map(error).collect();
            errors.sort_unstable_by(f32::total_cmp);
            let metres = PERCENTILES.map(|share| errors[((errors.len() - 1) * usize::from(share) + 50) / 100]);
            Errors { family, model: model.to_owned(), ships, minutes, forecasts: errors.len(), metres, coverage }
        };
        let held = |axis: usize| misses.iter().filter(|miss| miss.held.is_some_and(|held| held[axis])).count();
        let has_intervals = misses.iter().any(|miss| miss.held.is_some());
        let coverage = has_intervals.then(|| [0, 1].map(|axis| held(axis) as f64 / misses.len() as f64));
        rows.extend(with_reckoning.then(|| row(Errors::DEAD_RECKONING, |miss| miss.reckoning, None)));
        rows.push(row(model, |miss| miss.model, coverage));
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::Report;
    use crate::geo::LonLat;

    #[test]
    fn errors_and_coverage_match_a_case_worked_by_hand() {
        // The ship makes 10 kn due north but reports 11, so reckoning overshoots by 30.87 m in a minute.
        let at = |minute: u32| LonLat::new(5.0, 50.0).moved([0.0, 600.0 * KNOT * f64::from(minute)]);
        let reports = (0..=101).map(|minute| Report::new(60.0 * f64::from(minute), at(minute), 11.0, 0.0)).collect();
        let vessel = Vessel { ship_type: Some(70), ..Vessel::default() };
        let traffic = Traffic { vessels: vec![vessel], voyages: vec![Voyage { vessel: 0, reports }] };
        // Forecast i lies i metres to starboard, with intervals of 74.5 m. The last has no outcome.
        let outlook = |minute: u32| {
            let (from, at) =
                (traffic.voyages[0].at(60.0 * f64::from(minute)).unwrap(), at(minute + 1).moved([minute.into(), 0.0]));
            Outlook {
                from,
                ahead: vec![Ellipse { time: from.time + 60.0, at, course: 0.0, centre: at, along: 74.5, across: 74.5 }],
            }
        };
        let outlooks = |_| (0..=101).map(outlook).collect();
        let rows = measure(&traffic, &[0], (Family::Default, "model"), true, &outlooks, &Progress::default()).unwrap();

        let groups: Vec<String> = rows.iter().step_by(2).map(|row| row.ships.to_string()).collect();
        assert_eq!(groups, ["all", "cargo", "types 60-89"]);
        let (reckoning, model) = (&rows[0], &rows[1]);
        assert!((reckoning.median() - 30.87).abs() < 0.01 && reckoning.coverage.is_none());
        assert_eq!((model.minutes, model.forecasts, model.median().round(), model.p90().round()), (1, 101, 50.0, 90.0));
        assert_eq!(model.coverage, Some([1.0, 75.0 / 101.0]));
    }
}
