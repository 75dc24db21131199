//! How many vessels were on a voyage, as a mean over intervals that suit the span on show.

use super::details::Strip;
use crate::ais::{HEARD_GAP, Traffic};

/// The plot has at most this many intervals. Each is the shortest of these many minutes that allows it.
const MOST_INTERVALS: f64 = 200.0;
const INTERVALS_MIN: [f64; 9] = [1.0, 5.0, 15.0, 60.0, 180.0, 360.0, 1440.0, 7.0 * 1440.0, 28.0 * 1440.0];
/// Seconds of a watch that the plot keeps.
const KEPT_S: f64 = 86_400.0;

struct Change {
    time: f64,
    /// The vessels from then on, and the vessel-seconds until then.
    vessels: f64,
    total: f64,
}

#[derive(Default)]
pub struct Activity(Vec<Change>);

impl Activity {
    pub fn of(traffic: &Traffic) -> Self {
        let mut ends: Vec<_> = traffic.voyages.iter().flat_map(|it| [(it.start(), 1.0), (it.end(), -1.0)]).collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut activity = Self::default();
        for (time, step) in ends {
            activity.push(time, activity.0.last().map_or(0.0, |last| last.vessels) + step);
        }
        activity
    }

    /// Adds the present of a watch, whose traffic lacks the vessels that have left.
    pub fn follow(&mut self, traffic: &Traffic) {
        let Some(now) = traffic.span().map(|span| span.end) else { return };
        self.0.retain(|change| (now - KEPT_S..now).contains(&change.time));
        self.push(now, traffic.voyages.iter().filter(|voyage| voyage.end() >= now - HEARD_GAP).count() as f64);
    }

    fn push(&mut self, time: f64, vessels: f64) {
        self.0.push(Change { time, vessels, total: self.total_until(time) });
    }

    fn total_until(&self, time: f64) -> f64 {
        let earlier = &self.0[..self.0.partition_point(|change| change.time <= time)];
        earlier.last().map_or(0.0, |last| last.total + last.vessels * (time - last.time))
    }

    pub fn strip(&self, [start, end]: [f64; 2]) -> Strip {
        let least = (end - start) / MOST_INTERVALS;
        let seconds = INTERVALS_MIN.map(|it| 60.0 * it).into_iter().find(|&it| it >= least).unwrap_or(least);
        let [first, last] = [self.0.first(), self.0.last()].map(|change| change.map_or(0.0, |it| it.time));
        let interval = |i: i64| {
            let [from, to] = [i, i + 1].map(|edge| (edge as f64 * seconds).clamp(first, last));
            let mean = (10.0 * (self.total_until(to) - self.total_until(from)) / (to - from)).round() / 10.0;
            (from < to).then_some([[from, mean], [to, mean]])
        };
        let intervals = (start / seconds).floor() as i64..=(end / seconds).floor() as i64;
        let curve = intervals.filter_map(interval).flatten().collect();
        Strip { name: "Vessels".into(), least_span: 2.0, curve, ..Strip::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::{Report, Vessel};
    use crate::geo::LonLat;

    #[test]
    fn half_a_year_of_a_ferry_that_sails_six_hours_a_day_is_a_level_line_and_one_day_shows_the_crossing() {
        let report = |time: f64| Report::new(time, LonLat::default(), 10.0, 0.0);
        let crossing = |day: u32| [0.0, 21_600.0].map(|since| report(f64::from(day) * 86_400.0 + since)).to_vec();
        let ferry = (Vessel::default(), (0..181).map(crossing).collect());
        let activity = Activity::of(&Traffic::of_ships(vec![ferry]));
        let values = |days: f64| activity.strip([0.0, days * 86_400.0 - 1.0]).curve.into_iter().map(|it| it[1]);
        assert!(values(180.0).eq([0.3; 360]), "a quarter, to a tenth");
        assert!(values(1.0).eq([1.0; 48].into_iter().chain([0.0; 144])));
    }
}
