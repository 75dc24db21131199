//! Which reports and vessels the paper's models see.

use serde::{Deserialize, Serialize};

use crate::ais::{Report, Step, Traffic, Vessel, Voyage, resample};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::model::{Role, Split};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preparation {
    /// Faster reports are left out, in knots.
    pub max_speed: f32,
    /// Leaves out reports whose navigational status is known and is not 0, under way using engine.
    pub under_engine_only: bool,
    /// Forecasters learn from ship types 60 to 89 alone.
    pub merchant_only: bool,
    /// Shares of the hours under way. The rest is for testing.
    pub training: f64,
    pub validation: f64,
}

impl Default for Preparation {
    fn default() -> Self {
        Self { max_speed: 30.0, under_engine_only: true, merchant_only: true, training: 0.5, validation: 0.1 }
    }
}

impl Preparation {
    pub fn split(&self, traffic: &Traffic, seed: u64) -> Result<Split> {
        if !(self.training > 0.0 && self.validation > 0.0 && self.training + self.validation <= 1.0) {
            return Err(Error::other("the training and validation shares must be above 0 and add up to at most 1"));
        }
        Ok(Split::new(traffic, self.training, self.validation, seed))
    }

    pub fn keeps(&self, report: &Report) -> bool {
        report.sog <= self.max_speed && !(self.under_engine_only && report.status.is_some_and(|status| status != 0))
    }

    /// The kept reports, resampled.
    pub fn runs(&self, voyage: &Voyage, step: f64) -> Vec<Vec<Step>> {
        let reports = voyage.reports.iter().filter(|report| self.keeps(report)).copied().collect();
        resample(&Voyage { vessel: voyage.vessel, reports }, step)
    }

    /// The voyages of one role that a forecaster learns from.
    pub(super) fn voyages_for<'a>(&self, traffic: &'a Traffic, split: &Split, role: Role) -> Vec<&'a Voyage> {
        let any_type = !self.merchant_only || !has_merchant_to_train(traffic, split);
        let wanted =
            |vessel: &Vessel| split.role(vessel.mmsi) == role && (any_type || is_passenger_cargo_or_tanker(vessel));
        traffic.voyages.iter().filter(|voyage| wanted(traffic.vessel_of(voyage))).collect()
    }

    /// Says which filters this traffic cannot serve. Only forecasters filter by type.
    pub fn warn_of_skipped_filters(&self, traffic: &Traffic, split: &Split, by_type: bool, progress: &Progress) {
        let mut reports = traffic.voyages.iter().flat_map(|voyage| &voyage.reports);
        if self.under_engine_only && reports.all(|report| report.status.is_none()) {
            progress.warn("The traffic has no navigational status, so the paper's filter on it is skipped.");
        }
        if by_type && self.merchant_only && !has_merchant_to_train(traffic, split) {
            let untyped = traffic.vessels.iter().all(|vessel| vessel.ship_type.is_none());
            let lack = if untyped { "no ship type" } else { "too few ships of types 60 to 89" };
            progress
                .warn(format!("The traffic has {lack}, so the paper's forecasters learn from vessels of all types."));
        }
    }
}

/// The paper's ship types 60 to 89.
pub(super) fn is_passenger_cargo_or_tanker(vessel: &Vessel) -> bool {
    matches!(vessel.ship_type, Some(60..=89))
}

fn has_merchant_to_train(traffic: &Traffic, split: &Split) -> bool {
    traffic
        .vessels
        .iter()
        .any(|vessel| is_passenger_cargo_or_tanker(vessel) && split.role(vessel.mmsi) == Role::Training)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    #[test]
    fn fast_and_anchored_reports_go_and_an_unknown_status_stays() {
        let keeps = |sog, status| {
            Preparation::default().keeps(&Report { status, ..Report::new(0.0, LonLat::default(), sog, 0.0) })
        };
        let kept = [keeps(30.0, Some(0)), keeps(12.0, None), keeps(30.1, Some(0)), keeps(0.1, Some(1))];
        assert_eq!(kept, [true, true, false, false]);
    }
}
