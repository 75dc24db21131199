//! The time that the map, the plots and the timeline share.

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};

use crate::ais::Span;

/// The narrowest view, in seconds.
const NARROWEST: f64 = 240.0;
const DAY: f64 = 86_400.0;
/// Ticks further apart than so many days mark months, with their years.
const LONGEST_DAY_TICKS: f64 = 10.0;

pub struct Clock {
    /// The first and last time that can be viewed.
    limits: [f64; 2],
    view: [f64; 2],
    /// The playhead. Ships are drawn only once there is one.
    pub time: Option<f64>,
    pub playing: bool,
    /// Seconds of traffic in a second.
    pub pace: u32,
}

impl Default for Clock {
    fn default() -> Self {
        Self { limits: [0.0, NARROWEST], view: [0.0, NARROWEST], time: None, playing: false, pace: 60 }
    }
}

impl Clock {
    pub fn view(&self) -> [f64; 2] {
        self.view
    }

    /// Stops, and shows the whole of a new span.
    pub fn reset(&mut self, [start, end]: [f64; 2]) {
        let limits = [start, end.max(start + NARROWEST)];
        *self = Self { limits, view: limits, pace: self.pace, ..Self::default() };
    }

    /// Takes new limits. A view that reached the end goes on doing so, and one of the whole stays whole.
    pub fn grow_to(&mut self, span: Span) {
        let (before, [start, end]) = (self.limits, self.view);
        self.limits = [span.start, span.end.max(span.start + NARROWEST)];
        let reaches = |edge: usize| (self.view[edge] - before[edge]).abs() < 1.0;
        self.set_view([
            if reaches(0) && reaches(1) { span.start } else { start },
            if reaches(1) { self.limits[1] } else { end },
        ]);
    }

    pub fn set_view(&mut self, [start, end]: [f64; 2]) {
        let [first, last] = self.limits;
        let width = (end - start).max(NARROWEST).min(last - first);
        let start = ((start + end - width) / 2.0).min(last - width).max(first);
        self.view = [start, start + width];
    }

    pub fn pan(&mut self, seconds: f64) {
        self.set_view(self.view.map(|time| time + seconds));
    }

    /// A factor over 1 shows less.
    pub fn zoom(&mut self, factor: f64, about: f64) {
        let factor = factor.min((self.view[1] - self.view[0]) / NARROWEST);
        self.set_view(self.view.map(|time| about + (time - about) / factor));
    }

    /// Moves the playhead, and the view with it if need be.
    pub fn go_to(&mut self, time: f64) {
        let time = time.clamp(self.limits[0], self.limits[1]);
        self.time = Some(time);
        if !(self.view[0]..=self.view[1]).contains(&time) {
            self.pan(time - (self.view[0] + self.view[1]) / 2.0);
        }
    }

    pub fn toggle(&mut self) {
        self.playing = !self.playing;
        self.go_to(self.time.filter(|&time| time < self.limits[1]).unwrap_or(self.view[0]));
    }

    pub fn tick(&mut self, seconds: f32) {
        if let Some(time) = self.time.filter(|_| self.playing) {
            self.go_to(time + f64::from(seconds) * f64::from(self.pace));
            self.playing = self.time < Some(self.limits[1]);
        }
    }

    /// Round times at least `least` seconds apart, and the pattern to write them in.
    pub fn ticks(&self, least: f64) -> Vec<(f64, &'static str)> {
        if least > LONGEST_DAY_TICKS * DAY {
            return self.month_starts(least).into_iter().map(|time| (time, "%b %Y")).collect();
        }
        let minutes = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0];
        let step = minutes.map(|minutes| minutes * 60.0).into_iter().find(|&step| step >= least);
        let step = step.unwrap_or((least / DAY).ceil() * DAY);
        let ticks = (self.view[0] / step).ceil() as i64..=(self.view[1] / step).floor() as i64;
        ticks
            .map(|tick| tick as f64 * step)
            .map(|time| (time, if time % DAY == 0.0 { "%-d %b" } else { "%H:%M" }))
            .collect()
    }

    fn month_starts(&self, least: f64) -> Vec<f64> {
        let wanted = (least / (28.0 * DAY)).ceil() as i32;
        let step = [1, 2, 3, 6].into_iter().find(|&step| step >= wanted).unwrap_or(12 * ((wanted + 11) / 12));
        let month_of =
            |time: f64| DateTime::from_timestamp(time as i64, 0).map_or(0, |it| 12 * it.year() + it.month0() as i32);
        let months = (month_of(self.view[0])..=month_of(self.view[1])).filter(|month| month % step == 0);
        let days = months.filter_map(|month| NaiveDate::from_ymd_opt(month / 12, month as u32 % 12 + 1, 1));
        let times = days.map(|day| day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64);
        times.filter(|&time| time >= self.view[0]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_span_is_ruled_in_months_with_their_years() {
        let mut clock = Clock::default();
        // From 15 November 2023, for 200 days.
        clock.reset([1_700_006_400.0, 1_700_006_400.0 + 200.0 * DAY]);
        let labels = |days: f64| -> Vec<String> {
            clock.ticks(days * DAY).into_iter().map(|(time, pattern)| crate::words::time_as(time, pattern)).collect()
        };
        assert_eq!(labels(40.0), ["Jan 2024", "Mar 2024", "May 2024"]);
        assert_eq!((labels(20.0).len(), labels(300.0).len(), labels(1.0)[0].as_str()), (7, 1, "15 Nov"));
    }

    #[test]
    fn the_view_and_the_playhead_stay_within_the_limits() {
        let mut clock = Clock::default();
        clock.reset([1000.0, 5000.0]);
        clock.zoom(4.0, 1000.0);
        assert_eq!(clock.view(), [1000.0, 2000.0]);
        clock.pan(1e9);
        assert_eq!(clock.view(), [4000.0, 5000.0]);
        clock.zoom(1e9, 5000.0);
        assert_eq!(clock.view(), [5000.0 - NARROWEST, 5000.0]);
        clock.toggle();
        clock.tick(60.0);
        assert_eq!((clock.time, clock.playing), (Some(5000.0), false));
    }
}
