//! What rounded and estimated positions mean for a hit.
//!
//! Rounding makes a track jump, stand still and touch its neighbour's. So each signal has a coarsest grid on which it
//! can be believed, and those that read only times, speeds or names have none.

use super::{Hit, Signal};
use crate::ais::{FixedBy, Precision, Report, Voyage};
use crate::detect::Kind;

/// Seconds before and after a hit whose reports it rests on too. A brief hit may lie between two reports.
const MARGIN_S: f64 = 180.0;

impl Signal {
    fn coarsest(self) -> Precision {
        match self {
            // These turn on a ship's length or less.
            Self::Collision | Self::CloseQuarters | Self::Sideways | Self::Lengthways => Precision::ThousandthOfDegree,
            Self::Meeting | Self::Frozen | Self::Circling | Self::WrongWay | Self::OffLane => Precision::TenthOfMinute,
            Self::Ashore | Self::ErraticSpeed => Precision::HundredthOfDegree,
            _ => Precision::TenthOfDegree,
        }
    }

    /// Whether a report is too coarse for this signal to be believed.
    pub(super) fn is_blurred_by(self, report: &Report) -> bool {
        let precision = report.quality.precision();
        let reads_motion = matches!(self, Self::Course | Self::Speed | Self::Turning | Self::Stop | Self::Slowing);
        let is_motion_rough = (report.sog_derived() || report.cog_derived()) && precision > Precision::TenthOfMinute;
        precision > self.coarsest() || reads_motion && is_motion_rough
    }

    /// Whether most of the reports behind a hit are too coarse for it.
    pub fn is_blurred(self, hit: &Hit, voyages: &[Voyage]) -> bool {
        mostly(hit, voyages, |report| self.is_blurred_by(report))
    }
}

impl Hit {
    /// Where the ship itself said that its positions were no fixes, a finding about them says so.
    pub fn note_how_fixed(&mut self, voyages: &[Voyage]) {
        if !matches!(self.kind, Kind::FalsePosition | Kind::Contradiction) {
            return;
        }
        let during = voyages.iter().flat_map(|voyage| voyage.between(self.start, self.end));
        let fixed_by = during.map(|report| report.quality.fixed_by()).find(|&by| by != FixedBy::Receiver);
        if let Some(words) = fixed_by.and_then(FixedBy::words) {
            self.reason += &format!(". The ship said that its position was {words}");
        }
    }
}

fn mostly(hit: &Hit, voyages: &[Voyage], test: impl Fn(&Report) -> bool) -> bool {
    let (mut passed, mut all) = (0, 0);
    for voyage in voyages.iter().filter(|voyage| voyage.start() <= hit.end && hit.start <= voyage.end()) {
        let first = voyage.reports.partition_point(|report| report.time < hit.start - MARGIN_S).saturating_sub(1);
        let end = voyage.reports.partition_point(|report| report.time <= hit.end + MARGIN_S);
        let reports = &voyage.reports[first..(end + 1).min(voyage.reports.len())];
        passed += reports.iter().filter(|report| test(report)).count();
        all += reports.len();
    }
    2 * passed > all
}
