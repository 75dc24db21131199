//! The feed's time, which is its reports' own, and is not moved by a few that are wrong.

use super::Item;
use crate::ais::FeedMessage;

/// Seconds by which a message may be ahead of the clock and be believed at once.
const AHEAD_S: f64 = 600.0;
/// Seconds by which it may be behind. Satellites deliver hours late.
const LATE_S: f64 = 6.0 * 3600.0;
/// So many messages in a row move the clock forward, as after a break, and so many take it back.
const FORWARD_RUN: usize = 4;
const BACKWARD_RUN: usize = 50;

#[derive(Default)]
pub struct Clock {
    now: Option<f64>,
    /// The run of messages that do not fit the clock but do fit one another.
    doubted: Vec<FeedMessage>,
    /// How many have been passed over.
    pub mistimed: usize,
}

impl Clock {
    pub fn now(&self) -> Option<f64> {
        self.now
    }

    pub fn doubted(&self) -> usize {
        self.doubted.len()
    }

    /// Adds whatever can now be believed to `items`. `wall` is the computer's own time.
    pub fn hear(&mut self, message: FeedMessage, wall: f64, items: &mut Vec<Item>) {
        let time = message.time();
        match self.now {
            Some(now) if (now - LATE_S..=now + AHEAD_S).contains(&time) => {
                self.mistimed += std::mem::take(&mut self.doubted).len();
                self.now = Some(now.max(time));
                return items.push(Item::Message(message));
            }
            // A feed of the present cannot be ahead of it.
            Some(now) if (now - wall).abs() <= AHEAD_S && time > wall + AHEAD_S => return self.mistimed += 1,
            _ => {}
        }
        let side = |time: f64| self.now.map(|now| time > now);
        if self.doubted.last().is_some_and(|last| time < last.time() - AHEAD_S || side(time) != side(last.time())) {
            self.mistimed += std::mem::take(&mut self.doubted).len();
        }
        self.doubted.push(message);
        let is_back = self.now.is_some_and(|now| time < now);
        if self.doubted.len() >= if is_back { BACKWARD_RUN } else { FORWARD_RUN } {
            items.extend(is_back.then_some(Item::ClockReset));
            self.believe(items);
        }
    }

    /// Believes what has come ahead of the clock, when nothing more is coming to decide it.
    pub fn settle(&mut self, items: &mut Vec<Item>) {
        if self.doubted.first().is_some_and(|first| self.now.is_none_or(|now| first.time() > now)) {
            self.believe(items);
        }
    }

    /// The same at the end of the feed, but for a lone message. Returns how many were passed over in all.
    pub fn finish(&mut self, items: &mut Vec<Item>) -> usize {
        if self.now.is_none() || self.doubted.len() > 1 {
            self.settle(items);
        }
        self.mistimed + self.doubted.len()
    }

    fn believe(&mut self, items: &mut Vec<Item>) {
        self.now = self.doubted.iter().map(FeedMessage::time).reduce(f64::max);
        items.extend(self.doubted.drain(..).map(Item::HeldMessage));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::Report;

    /// The times that are believed, with NaN for a reset, and how many were passed over.
    fn believed(times: impl IntoIterator<Item = f64>, wall: f64) -> (Vec<f64>, usize) {
        let (mut clock, mut items) = (Clock::default(), Vec::new());
        for time in times {
            clock.hear(FeedMessage::Position(1, Report::new(time, Default::default(), 0.0, 0.0)), wall, &mut items);
        }
        let time = |item: Item| match item {
            Item::Message(message) | Item::HeldMessage(message) => message.time(),
            _ => f64::NAN,
        };
        (items.into_iter().map(time).collect(), clock.mistimed)
    }

    #[test]
    fn a_few_wrong_times_are_passed_over_wherever_they_come() {
        let right = [1e6, 1e6 + 1.0, 1e6 + 2.0, 1e6 + 3.0, 1e6 - 3600.0];
        assert_eq!(believed([&[9e9][..], &right].concat(), 0.0), (right.into(), 1));
        assert_eq!(believed([&right[..4], &[9e9, 9e9, 5.0], &right[4..]].concat(), 0.0), (right.into(), 3));
    }

    #[test]
    fn a_run_moves_the_clock_forward_or_back_but_a_feed_of_the_present_never_runs_ahead() {
        let run = |start: f64, count: usize| (0..count).map(move |i| start + i as f64);
        assert_eq!(believed(run(1e6, 4).chain(run(2e6, 4)), 0.0).0.len(), 8);
        assert_eq!(believed(run(1e6, 4).chain(run(2e6, 40)), 1e6).1, 40);
        let (times, _) = believed(run(2e6, 4).chain(run(1e6, BACKWARD_RUN)), 0.0);
        assert!(times[4].is_nan() && times.len() == 5 + BACKWARD_RUN);
    }
}
