//! How often a vessel is heard, from every two seconds to every few hours, and which gaps are ordinary for it.

use serde::{Deserialize, Serialize};

use super::{HEARD_GAP, Report, VOYAGE_GAP, Voyage};
use crate::stats::{quantile, weighted_median};

/// Legs on each side from which the usual interval is judged: enough to outvote a few gaps, and few enough to follow a
/// ship from shore stations to satellites.
const NEARBY_LEGS: usize = 6;
/// A leg of up to this many usual intervals has only missed a report or two.
const MISSED: f64 = 3.0;
/// Seconds beyond which no gap is ordinary, however seldom the vessel is heard.
const LONGEST_ORDINARY: f64 = 86_400.0;

/// The length of the steps on which a track is forecast.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Serialize, Deserialize, strum::EnumIter)]
#[serde(rename_all = "kebab-case")]
pub enum Cadence {
    /// Shore stations.
    #[default]
    Minute,
    /// Satellites.
    QuarterHour,
    /// Vendors' exports.
    Hour,
    FourHours,
}

impl Cadence {
    pub fn minutes(self) -> usize {
        [1, 15, 60, 240][self as usize]
    }

    pub fn seconds(self) -> f64 {
        60.0 * self.minutes() as f64
    }

    /// A step between reports further apart than this many seconds is only a guess.
    pub fn longest_gap(self) -> f64 {
        (4.0 * self.seconds()).max(HEARD_GAP)
    }

    fn for_interval(seconds: f64) -> Self {
        let finer = [Self::QuarterHour, Self::Hour].into_iter().find(|step| seconds <= 2.0 * step.seconds());
        if seconds <= HEARD_GAP { Self::Minute } else { finer.unwrap_or(Self::FourHours) }
    }

    /// The cadence that suits most of the time for which these reports were heard.
    pub fn of(reports: &[Report]) -> Self {
        let sparse: f64 = sparse_legs(reports).sum();
        let dense: f64 =
            (0..reports.len().saturating_sub(1)).map(|leg| seconds(reports, leg)).filter(|&s| s <= HEARD_GAP).sum();
        Self::of_sparse_part(reports).filter(|_| sparse > dense).unwrap_or_default()
    }

    /// The cadence that suits whatever was heard too seldom for steps of a minute.
    pub fn of_sparse_part(reports: &[Report]) -> Option<Self> {
        weighted_median(sparse_legs(reports).map(|seconds| (seconds, seconds)).collect()).map(Self::for_interval)
    }
}

fn seconds(reports: &[Report], leg: usize) -> f64 {
    reports[leg + 1].time - reports[leg].time
}

fn sparse_legs(reports: &[Report]) -> impl Iterator<Item = f64> {
    let legs = 0..reports.len().saturating_sub(1);
    legs.filter(|&leg| seconds(reports, leg) > HEARD_GAP && is_heard(reports, leg)).map(|leg| seconds(reports, leg))
}

/// The seconds that a third of the legs around this one reach, leaving it out. 0 if there are not two of them.
pub fn usual_interval(reports: &[Report], leg: usize) -> f64 {
    let mut others: Vec<f64> = legs_around(reports, leg).collect();
    let share = usual_share(others.len());
    quantile(&mut others, share).filter(|_| others.len() > 1).unwrap_or(0.0)
}

fn legs_around(reports: &[Report], leg: usize) -> impl Iterator<Item = f64> {
    let nearby = leg.saturating_sub(NEARBY_LEGS)..(leg + NEARBY_LEGS + 1).min(reports.len().saturating_sub(1));
    nearby.filter(move |&other| other != leg).map(|other| seconds(reports, other))
}

fn usual_share(legs: usize) -> f64 {
    if legs < NEARBY_LEGS { 0.4 } else { 2.0 / 3.0 }
}

/// Whether the leg from a report to the next is ordinary for this vessel. If not it is a gap, which is neither drawn
/// as a track nor counted as sailed.
pub fn is_heard(reports: &[Report], leg: usize) -> bool {
    is_within(reports, leg, HEARD_GAP, MISSED)
}

fn is_within(reports: &[Report], leg: usize, least: f64, intervals: f64) -> bool {
    let seconds = seconds(reports, leg);
    // Counting the shorter legs is far quicker than finding the usual one, and this is asked of every leg.
    let is_usual = || {
        let count = |(all, shorter), other: f64| (all + 1, shorter + usize::from(intervals * other < seconds));
        let (all, shorter) = legs_around(reports, leg).fold((0, 0), count);
        all > 1 && shorter <= ((all - 1) as f64 * usual_share(all)).round() as usize
    };
    seconds <= least || seconds <= LONGEST_ORDINARY && is_usual()
}

/// The reports, cut at each gap.
pub fn heard_runs(reports: &[Report]) -> impl Iterator<Item = &[Report]> {
    runs(reports, is_heard)
}

/// One vessel's reports, cut into voyages.
pub(super) fn voyage_runs(reports: &[Report]) -> impl Iterator<Item = &[Report]> {
    runs(reports, |reports, leg| is_within(reports, leg, VOYAGE_GAP, 2.0 * MISSED))
}

fn runs(reports: &[Report], joins: fn(&[Report], usize) -> bool) -> impl Iterator<Item = &[Report]> {
    let mut first = 0;
    std::iter::from_fn(move || {
        let last = (first..reports.len()).find(|&leg| leg + 1 == reports.len() || !joins(reports, leg))?;
        Some(&reports[std::mem::replace(&mut first, last + 1)..=last])
    })
}

impl Voyage {
    /// Speeds and courses that are derived from sparse positions show the errors of their times, and no manoeuvre.
    pub fn shows_manoeuvres(&self) -> bool {
        let derived = self.reports.iter().filter(|report| report.sog_derived()).count();
        let minutes = (self.end() - self.start()) / 60.0;
        2 * derived < self.reports.len() || minutes <= 2.0 * self.reports.len() as f64
    }

    /// Whether a time lies on a report or on an ordinary leg.
    pub fn is_heard_at(&self, time: f64) -> bool {
        let next = self.reports.partition_point(|report| report.time < time);
        self.reports.get(next).is_some_and(|after| after.time == time || next > 0 && is_heard(&self.reports, next - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    fn heard_after(minutes: impl IntoIterator<Item = u32>) -> Vec<Report> {
        let times = [0].into_iter().chain(minutes).scan(0.0, |time, minutes| {
            *time += 60.0 * f64::from(minutes);
            Some(*time)
        });
        times.map(|time| Report::new(time, LonLat::default(), 12.0, 0.0)).collect()
    }

    #[test]
    fn a_gap_is_long_for_the_vessels_own_rate() {
        for (usual, ordinary, gap, cadence) in [
            (1, 10, 11, Cadence::Minute),
            (12, 30, 40, Cadence::QuarterHour),
            (60, 180, 240, Cadence::Hour),
            (360, 720, 1200, Cadence::FourHours),
        ] {
            let reports = heard_after([[usual; 9].as_slice(), &[ordinary], &[usual; 9], &[gap], &[usual; 9]].concat());
            assert_eq!(heard_runs(&reports).map(<[_]>::len).collect::<Vec<_>>(), [20, 10], "{usual}");
            assert_eq!((Cadence::of(&reports), voyage_runs(&reports).count()), (cadence, 1));
        }
    }

    #[test]
    fn a_leg_is_heard_if_it_is_within_three_usual_intervals() {
        use rand::{RngExt, SeedableRng, rngs::StdRng};
        let mut rng = StdRng::seed_from_u64(1);
        for legs in (1..20).cycle().take(200) {
            let reports = heard_after((0..legs).map(|_| 4 * rng.random_range(1..7_u32).pow(2)));
            for leg in 0..legs {
                let longest = HEARD_GAP.max(MISSED * usual_interval(&reports, leg));
                assert_eq!(is_heard(&reports, leg), seconds(&reports, leg) <= longest);
            }
        }
    }

    #[test]
    fn a_ship_is_followed_from_shore_stations_to_satellites() {
        let reports = heard_after([[1; 600].as_slice(), &[50; 8]].concat());
        assert_eq!(heard_runs(&reports).count(), 1);
        assert_eq!((Cadence::of(&reports), Cadence::of_sparse_part(&reports)), (Cadence::Minute, Some(Cadence::Hour)));
        assert!((Voyage { vessel: 0, reports }.hours_under_way() - 1000.0 / 60.0).abs() < 1e-9);
        assert_eq!(heard_runs(&heard_after([60])).count(), 2, "two reports show no rate");
    }
}
