//! A voyage at even steps of time.

use super::{Report, Voyage};
use crate::geo::{LonLat, turn, wrap_360};

/// Seconds between the steps that forecasters work on, where reports come often enough.
pub const STEP: f64 = 60.0;
/// No step is made up inside a gap longer than both of these: so many seconds, and so many steps.
const LONGEST_BRIDGE: f64 = 3600.0;
const MOST_BRIDGED_STEPS: f64 = 8.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub time: f64,
    pub at: LonLat,
    pub sog: f32,
    pub cog: f32,
    /// Seconds between the two reports that this step lies between: the greater, the less it was observed.
    pub gap: f32,
}

impl Step {
    pub fn of(report: &Report) -> Self {
        Self { time: report.time, at: report.at, sog: report.sog, cog: report.cog, gap: 0.0 }
    }

    fn between(before: &Report, after: &Report, time: f64) -> Self {
        let gap = after.time - before.time;
        let share = if gap > 0.0 { (time - before.time) / gap } else { 0.0 };
        let cog = wrap_360(f64::from(before.cog) + share * turn(before.cog.into(), after.cog.into())) as f32;
        Self {
            time,
            at: before.at.towards(after.at, share),
            sog: before.sog + share as f32 * (after.sog - before.sog),
            cog: cog % 360.0,
            gap: gap as f32,
        }
    }
}

/// Unbroken runs of steps at whole multiples of `step` seconds, interpolated linearly.
pub fn resample(voyage: &Voyage, step: f64) -> Vec<Vec<Step>> {
    let longest = LONGEST_BRIDGE.max(MOST_BRIDGED_STEPS * step);
    let heard = voyage.reports.chunk_by(|before, after| after.time - before.time <= longest);
    let runs = heard.filter(|reports| reports.len() > 1).map(|reports| {
        let ticks = (reports[0].time / step).ceil() as i64..=(reports[reports.len() - 1].time / step).floor() as i64;
        let mut next = 1;
        let steps = ticks.map(|tick| {
            let time = tick as f64 * step;
            while next + 1 < reports.len() && reports[next].time < time {
                next += 1;
            }
            Step::between(&reports[next - 1], &reports[next], time)
        });
        steps.collect::<Vec<_>>()
    });
    runs.filter(|run| !run.is_empty()).collect()
}

impl Voyage {
    /// Where the vessel was at a time within the voyage.
    pub fn at(&self, time: f64) -> Option<Step> {
        let next = self.reports.partition_point(|report| report.time < time);
        (time >= self.start() && next < self.reports.len())
            .then(|| Step::between(&self.reports[next.saturating_sub(1)], &self.reports[next], time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_cross_north_and_the_antimeridian_but_no_long_gap() {
        let report = |time, lon, cog| Report::new(time, LonLat::new(lon, 10.0), 12.0, cog);
        let reports = vec![
            report(30.0, 179.9, 350.0),
            report(150.0, -179.9, 30.0),
            report(4000.0, -179.0, 90.0),
            report(4030.0, -179.0, 90.0),
        ];
        let runs = resample(&Voyage { vessel: 0, reports }, STEP);
        let times: Vec<Vec<f64>> = runs.iter().map(|run| run.iter().map(|step| step.time).collect()).collect();
        assert_eq!(times, [vec![60.0, 120.0], vec![4020.0]]);
        assert_eq!([runs[0][0].cog, runs[0][1].cog], [0.0, 20.0]);
        assert!((runs[0][1].at.lon + 179.95).abs() < 1e-9);
    }
}
