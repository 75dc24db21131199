//! The time that the map, the plots and the timeline share.

use crate::ais::Span;

/// The narrowest view, in seconds.
const NARROWEST: f64 = 240.0;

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
    pub fn ticks(&self, least: f64) -> impl Iterator<Item = (f64, &'static str)> {
        const DAY: f64 = 86_400.0;
        let minutes = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0];
        let step = minutes.map(|minutes| minutes * 60.0).into_iter().find(|&step| step >= least);
        let step = step.unwrap_or((least / DAY).ceil() * DAY);
        let ticks = (self.view[0] / step).ceil() as i64..=(self.view[1] / step).floor() as i64;
        ticks.map(move |tick| tick as f64 * step).map(|time| (time, if time % DAY == 0.0 { "%-d %b" } else { "%H:%M" }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
