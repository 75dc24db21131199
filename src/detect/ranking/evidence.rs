//! Each vessel's hits from all the signals, before calibration.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use crate::ais::{Cadence, STEP, Span, Traffic, Vessel, Voyage, usual_interval};
use crate::baseline::{NeighbourIndex, Track};
use crate::detect::signals::{
    Expectations, FalsePosition, Hit, Reads, Signal, Steadiness, VesselContext, VoyageContext, excuse_giving_way,
};
use crate::detect::{Kind, Surroundings, Window};
use crate::encounters::UsualPasses;
use crate::error::Result;
use crate::jobs::Progress;
use crate::logbook::{Habits, Occasion};
use crate::model::{Forecaster, STEADY_STRIDE};
use crate::motion::MotionLog;
use crate::places::WaitingPlaces;

/// Seconds around a vessel's part in interference within which its other hits are attributed to that.
const INTERFERENCE_MARGIN_S: f64 = 1800.0;
/// A habit is at one place if within this many of the neighbour index's units.
const HABIT_RADIUS: f64 = 3.0;

/// A hit, with the signal that raised it.
#[derive(Debug, Clone)]
pub struct Clue {
    pub signal: Signal,
    pub hit: Hit,
    /// History has some vessel near it, so these waters' own scales apply.
    pub is_in_learned_waters: bool,
    /// The forecaster's peak epistemic uncertainty meanwhile, in metres, and the cadence that it belongs to.
    pub epistemic: Option<(Cadence, f32)>,
}

/// For each of [`Traffic::by_vessel`].
#[derive(Clone)]
pub struct Evidence {
    pub vessels: Vec<Vec<Clue>>,
    /// Receivers' outages, whose silences are left out.
    pub notices: BTreeSet<String>,
}

/// What is known of how other vessels sailed.
#[derive(Clone, Copy)]
pub enum Basis<'a> {
    Trained(&'a Forecaster),
    /// Only the quick signals run.
    Untrained(&'a NeighbourIndex),
}

impl<'a> Basis<'a> {
    pub fn history(self) -> &'a NeighbourIndex {
        match self {
            Self::Trained(forecaster) => forecaster.history(),
            Self::Untrained(history) => history,
        }
    }

    fn forecaster(self) -> Option<&'a Forecaster> {
        if let Self::Trained(forecaster) = self { Some(forecaster) } else { None }
    }
}

/// What the signals consult.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub basis: Basis<'a>,
    pub waiting: &'a WaitingPlaces,
    pub passes: &'a UsualPasses,
    pub surroundings: &'a Surroundings,
    pub window: Window,
}

impl Evidence {
    /// Advances `progress` by one for each report.
    pub fn gather(sources: Sources, traffic: &Traffic, progress: &Progress) -> Result<Self> {
        let vessels: Vec<_> = traffic.by_vessel().collect();
        let each = vessels.par_iter().map(|&(vessel, voyages)| {
            let mut clues =
                sources.clues(vessel, voyages, &traffic.voyages[traffic.voyages_under(vessel.mmsi)], progress)?;
            let notices = sources.discount_outages_and_interference(vessel, voyages, &mut clues);
            Ok((clues, notices))
        });
        let (vessels, notices): (Vec<_>, Vec<_>) = each.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        Ok(Self { vessels, notices: notices.into_iter().flatten().collect() })
    }

    /// Only the highest of each vessel's day counts, or one troubled ship would set a signal's scale for all.
    pub fn daily_highest(&self, signal: Signal) -> impl Iterator<Item = f64> {
        self.vessels.iter().flat_map(move |clues| {
            let mut days = BTreeMap::<i64, f64>::new();
            for Clue { hit, .. } in clues.iter().filter(|clue| clue.signal == signal && !clue.hit.is_anothers) {
                let highest = days.entry((hit.start / 86_400.0).floor() as i64).or_insert(f64::NEG_INFINITY);
                *highest = highest.max(hit.log_score.into());
            }
            days.into_values()
        })
    }

    /// Adds this traffic's occasions to the habits, and lowers the hits that are habits. `scale` is the index's unit.
    pub fn discount_habits(&mut self, traffic: &Traffic, habits: &mut Habits<Signal>, scale: f32) {
        let occasion = |Clue { signal, hit, .. }: &Clue| {
            let occasion = Occasion { kind: *signal, time: hit.start, at: hit.at.rounded(), log_score: hit.log_score };
            signal.spec().rules.can_be_habit.then_some(occasion)
        };
        let all = traffic.by_vessel().zip(&self.vessels);
        habits.add(all.flat_map(|((vessel, _), clues)| clues.iter().filter_map(occasion).map(|it| (vessel.mmsi, it))));
        for ((vessel, _), clues) in traffic.by_vessel().zip(&mut self.vessels) {
            for clue in clues {
                let repeats =
                    occasion(clue).map_or(0, |it| habits.repeats(vessel.mmsi, &it, HABIT_RADIUS * f64::from(scale)));
                // Twice is not yet a habit.
                clue.hit.log_score -= (repeats.max(1) as f32).ln();
            }
        }
    }
}

impl Sources<'_> {
    fn clues(
        self,
        vessel: &Vessel,
        voyages: &[Voyage],
        under_same_mmsi: &[Voyage],
        progress: &Progress,
    ) -> Result<Vec<Clue>> {
        let history = self.basis.history();
        let steadiness = &Steadiness::of(
            voyages
                .iter()
                .filter(|voyage| voyage.shows_manoeuvres())
                .flat_map(|voyage| Track::all_of(voyage, Cadence::Minute)),
        );
        let wanted = self.window.of_vessel(voyages);
        let forecast = voyages.par_iter().map(|whole| {
            let part = Window::to_forecast(whole, wanted);
            let voyage = part.as_ref().unwrap_or(whole);
            let Some(forecaster) = self.basis.forecaster().filter(|_| !voyage.reports.is_empty()) else {
                return progress.advance(whole.reports.len() as u64).map(|()| Default::default());
            };
            let forecasts = &forecaster.forecast_under_way(vessel, voyage);
            let context = VoyageContext { vessel, voyage, history, steadiness, forecasts };
            let hits =
                self.run_signals(|reads| if let Reads::Forecasts(read) = reads { read(&context) } else { Vec::new() });
            progress.advance(whole.reports.len() as u64).map(|()| (hits, Expectations::of(forecasts)))
        });
        let (mut hits, mut expectations) = (Vec::new(), Expectations::default());
        for (more, expected) in forecast.collect::<Result<Vec<_>>>()? {
            hits.extend(more);
            expectations.extend(expected);
        }

        let log = &MotionLog::new(vessel, voyages).searched_from(self.window.searched_from());
        let (episodes, waiting, surroundings) = (&log.episodes(), self.waiting, self.surroundings);
        let context = VesselContext {
            log,
            episodes,
            history,
            waiting,
            passes: self.passes,
            under_same_mmsi,
            is_live: self.window.is_live,
            surroundings,
            steadiness,
            expectations: &expectations,
        };
        hits.extend(self.run_signals(|reads| match reads {
            Reads::Forecasts(_) => Vec::new(),
            Reads::Vessel(read) => read(&context),
            Reads::Reports(read) => read(log),
        }));
        hits.retain(|(signal, hit)| !signal.is_blurred(hit, voyages));
        let clue = |(signal, mut hit): (Signal, Hit)| {
            hit.note_how_fixed(voyages);
            hit.log_score += (signal.spec().rules.reweigh)(&context, &hit);
            excuse_giving_way(&context, signal.spec(), &mut hit);
            let during = expectations.between(hit.start - STEP, hit.end + STEADY_STRIDE as f64 * STEP);
            let finest = during.iter().map(|expected| expected.cadence).min();
            let metres = during.iter().filter(|it| Some(it.cadence) == finest).map(|it| it.epistemic).reduce(f32::max);
            Clue { signal, is_in_learned_waters: history.covers(hit.at, 1), epistemic: finest.zip(metres), hit }
        };
        Ok(hits.into_iter().filter(|(_, hit)| hit.log_score.is_finite()).map(clue).collect())
    }

    /// Takes out what interference or a receiver's outage explains, and returns a notice for each outage.
    fn discount_outages_and_interference(
        self,
        vessel: &Vessel,
        voyages: &[Voyage],
        clues: &mut Vec<Clue>,
    ) -> Vec<String> {
        let members = self.surroundings.interference_of(vessel.mmsi).flat_map(|event| &event.0);
        let affected: Vec<_> = members.filter(|member| member.mmsi == vessel.mmsi).collect();
        let mut notices = Vec::new();
        clues.retain(|Clue { signal, hit, .. }| {
            let is_during = |it: &&FalsePosition| {
                hit.start >= it.start - INTERFERENCE_MARGIN_S && hit.end <= it.end + INTERFERENCE_MARGIN_S
            };
            if hit.kind != Kind::Interference && affected.iter().any(is_during) {
                return false;
            }
            if !signal.spec().rules.is_excused_by_outage {
                return true;
            }
            let reports =
                &voyages[voyages.partition_point(|voyage| voyage.end() < hit.start).min(voyages.len() - 1)].reports;
            let interval = usual_interval(reports, reports.partition_point(|report| report.time < hit.start));
            let outage = self.surroundings.coverage.outage(hit.at, [hit.start, hit.end], interval);
            let is_wanted = self.window.span.overlaps(Span::new(hit.start, hit.end));
            outage.map(|notice| notices.extend(is_wanted.then_some(notice))).is_none()
        });
        notices
    }

    fn run_signals(self, read: impl Fn(&Reads) -> Vec<Hit>) -> Vec<(Signal, Hit)> {
        let hits = |signal: Signal| read(&signal.spec().reads).into_iter().map(move |hit| (signal, hit));
        Signal::all(self.basis.forecaster().is_none()).flat_map(hits).collect()
    }
}
