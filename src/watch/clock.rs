//! The feed's time, on which its stations and the computer vote. No one of them is trusted alone.

use std::collections::VecDeque;

use crate::ais::FeedMessage;

/// Seconds by which a message may be ahead of the clock and be believed at once.
pub const AHEAD_S: f64 = 600.0;
/// Seconds by which it may be behind. Satellites deliver hours late.
pub const LATE_S: f64 = 6.0 * 3600.0;
/// Seconds between two doubted messages of a station that still keeps one time, however seldom it hears a ship.
const LONGEST_STEP_S: f64 = 7.0 * 86_400.0;
/// So many messages move the clock forward, as after a break. It takes the longer run to move it back, or past the
/// computer's time.
const SHORT_RUN: usize = 4;
const LONG_RUN: usize = 50;
/// A station has a vote while it has sent one of this many latest messages, within this many seconds.
const RECENT_MESSAGES: usize = 1000;
const RECENT_S: f64 = 600.0;
/// Of two sides with equal votes, the one that has lately sent this many times the messages wins.
const BUSIER: usize = 2;
/// A station's clock is corrected once this many ships show the same offset, to within these seconds.
const WITNESSES: usize = 3;
const SAME_OFFSET_S: f64 = 30.0;

/// What the clock makes of the messages. Stations are numbered by the caller.
#[derive(Debug, PartialEq)]
pub enum Ruling {
    /// `is_held` if it waited until the clock was sure.
    Believed { station: usize, message: FeedMessage, is_held: bool },
    /// The clock has gone back.
    Reset,
    /// A station's stamps are so many seconds later than the others', and its messages are skipped.
    Outvoted { station: usize, seconds: f64 },
    /// They are so many seconds later than another's for the same reports, and are corrected.
    Corrected { station: usize, seconds: f64 },
    /// They are so many seconds later than the computer's time, and are used for want of any other.
    AheadOfComputer { station: usize, seconds: f64 },
}

#[derive(Clone, Default)]
struct Station {
    /// Its latest stamp, and the computer's time then.
    stamp: f64,
    heard: f64,
    /// How many of the recent messages are its own.
    recent: usize,
    /// Its messages in a row that fit one another and not the clock.
    doubted: usize,
    has_kept_time: bool,
    is_named: bool,
    /// Seconds that are added to its stamps.
    correction: f64,
    /// Ships whose reports it stamped later than another station did, each with the seconds.
    disputes: Vec<(u64, f64)>,
}

/// The stations for the time of a doubted message and against it, the computer counted as one.
struct Vote {
    votes: [usize; 2],
    recent_messages: [usize; 2],
    /// How many doubted messages speak for it.
    run: usize,
    has_kept_time: bool,
}

#[derive(Default)]
pub struct Clock {
    now: Option<f64>,
    stations: Vec<Station>,
    /// The stations of the recent messages.
    recent: VecDeque<usize>,
    /// What has been doubted since the last message that fitted.
    held: Vec<(usize, FeedMessage)>,
    /// How many messages have been skipped.
    pub mistimed: usize,
}

impl Clock {
    pub fn now(&self) -> Option<f64> {
        self.now
    }

    /// Adds whatever can now be decided to `rulings`. `wall` is the computer's own time.
    pub fn hear(&mut self, station: usize, mut message: FeedMessage, wall: f64, rulings: &mut Vec<Ruling>) {
        self.count(station);
        let time = self.corrected(station, message.time());
        message.set_time(time);
        let (fits, own) = (self.fits(time), &mut self.stations[station]);
        let goes_on = (-AHEAD_S..=LONGEST_STEP_S).contains(&(time - own.stamp));
        (own.stamp, own.heard) = (time, wall);
        if fits {
            (own.doubted, own.has_kept_time) = (0, true);
            self.now = self.now.map(|now| now.max(time));
            self.skip_held(rulings);
            return rulings.push(Ruling::Believed { station, message, is_held: false });
        }
        own.doubted = if goes_on { own.doubted + 1 } else { 1 };
        if !goes_on {
            self.mistimed += self.held.extract_if(.., |(from, _)| *from == station).count();
        }
        self.held.push((station, message));

        let is_back = self.now.is_some_and(|now| time < now);
        let Vote { votes: [ayes, noes], recent_messages: [ours, theirs], run, .. } = self.vote(time, wall);
        let wins_by_numbers = ayes == noes && ours > BUSIER * theirs && run >= LONG_RUN;
        let needed = if is_back || time > wall + AHEAD_S { LONG_RUN } else { SHORT_RUN };
        // A feed of the present cannot be ahead of it.
        let is_impossible = time > wall + AHEAD_S && self.is_present(wall);
        if !is_impossible && (ayes > noes && run >= needed || wins_by_numbers) {
            self.move_to(station, wall, rulings);
        } else if is_impossible || self.held.len() > 2 * RECENT_MESSAGES {
            self.skip_held(rulings);
        }
    }

    /// Believes what has come ahead of the clock, when nothing more is coming to decide it. A lone message is not
    /// enough, unless it is all that a feed ever brought.
    pub fn settle(&mut self, has_ended: bool, wall: f64, rulings: &mut Vec<Ruling>) {
        if let Some((station, time)) = self.held.last().map(|(station, message)| (*station, message.time())) {
            let Vote { votes: [ayes, noes], run, has_kept_time, .. } = self.vote(time, wall);
            let is_enough = run > 1 || has_ended && self.now.is_none();
            let is_possible = self.now.is_none_or(|now| time > now) && time <= wall + AHEAD_S;
            if is_enough && is_possible && (ayes > noes || ayes == noes && has_kept_time) {
                self.move_to(station, wall, rulings);
            }
        }
        if has_ended {
            self.skip_held(rulings);
        }
    }

    /// Notes that one station stamped a ship's report so many seconds later than another did.
    pub fn dispute(&mut self, [one, other]: [usize; 2], mmsi: u64, seconds: f64, wall: f64, rulings: &mut Vec<Ruling>) {
        let is_present = self.is_present(wall);
        let doubt = |station: usize| {
            let own = &self.stations[station];
            (if is_present { (own.stamp - own.heard).abs() } else { 0.0 }, station)
        };
        // With no computer to say which is right, the one that was heard first keeps its time.
        let (station, seconds) = if doubt(one) > doubt(other) { (one, seconds) } else { (other, -seconds) };
        let own = &mut self.stations[station];
        own.disputes.retain(|&(ship, offset)| ship != mmsi && (offset - seconds).abs() <= SAME_OFFSET_S);
        own.disputes.push((mmsi, seconds));
        if own.disputes.len() >= WITNESSES {
            own.disputes.clear();
            own.correction -= seconds;
            if !own.is_named {
                own.is_named = true;
                rulings.push(Ruling::Corrected { station, seconds });
            }
        }
    }

    fn fits(&self, time: f64) -> bool {
        self.now.is_some_and(|now| (now - LATE_S..=now + AHEAD_S).contains(&time))
    }

    fn is_present(&self, wall: f64) -> bool {
        self.now.is_some_and(|now| (now - wall).abs() <= AHEAD_S)
    }

    fn count(&mut self, station: usize) {
        if self.stations.len() <= station {
            self.stations.resize(station + 1, Station::default());
        }
        self.stations[station].recent += 1;
        self.recent.push_back(station);
        if self.recent.len() > RECENT_MESSAGES
            && let Some(oldest) = self.recent.pop_front()
        {
            self.stations[oldest].recent -= 1;
        }
    }

    /// A correction ends when the station's clock has been put right.
    fn corrected(&mut self, station: usize, stamp: f64) -> f64 {
        if !self.fits(stamp + self.stations[station].correction) && self.fits(stamp) {
            self.stations[station].correction = 0.0;
        }
        stamp + self.stations[station].correction
    }

    fn vote(&self, time: f64, wall: f64) -> Vote {
        let computer = [(time - wall).abs() <= AHEAD_S, self.is_present(wall) || time > wall + AHEAD_S];
        let votes = computer.map(usize::from);
        let mut vote = Vote { votes, recent_messages: [0; 2], run: 0, has_kept_time: false };
        for station in self.stations.iter().filter(|station| station.recent > 0 && wall - station.heard <= RECENT_S) {
            if station.doubted == 0 {
                vote.votes[1] += 1;
                vote.recent_messages[1] += station.recent;
            } else if (station.stamp - time).abs() <= LATE_S {
                vote.votes[0] += 1;
                vote.recent_messages[0] += station.recent;
                vote.run += station.doubted;
                vote.has_kept_time |= station.has_kept_time;
            }
        }
        vote
    }

    /// Takes a station's time, and believes what it and those that agree with it have held.
    fn move_to(&mut self, station: usize, wall: f64, rulings: &mut Vec<Ruling>) {
        let time = self.stations[station].stamp;
        if self.now.is_some_and(|now| time < now) {
            rulings.push(Ruling::Reset);
        }
        if time > wall + AHEAD_S && self.now.is_none_or(|now| now <= wall + AHEAD_S) {
            rulings.push(Ruling::AheadOfComputer { station, seconds: time - wall });
        }
        let agrees = |own: &Station| own.doubted > 0 && (own.stamp - time).abs() <= LATE_S;
        let mut now = time;
        for (station, message) in self.held.extract_if(.., |(from, _)| agrees(&self.stations[*from])) {
            now = now.max(message.time());
            rulings.push(Ruling::Believed { station, message, is_held: true });
        }
        for own in &mut self.stations {
            let is_in_step = agrees(own);
            own.has_kept_time |= is_in_step;
            // One that kept the old time has no vote for the new until it is heard to keep it.
            own.doubted = if is_in_step { 0 } else { own.doubted.max(1) };
        }
        self.now = Some(now);
        self.skip_held(rulings);
    }

    /// Gives up what is held, and names each station that keeps another time.
    fn skip_held(&mut self, rulings: &mut Vec<Ruling>) {
        self.mistimed += self.held.len();
        for (station, message) in self.held.drain(..) {
            let own = &mut self.stations[station];
            if let Some(now) = self.now.filter(|_| own.doubted >= SHORT_RUN) {
                own.has_kept_time = false;
                if !own.is_named {
                    own.is_named = true;
                    rulings.push(Ruling::Outvoted { station, seconds: message.time() - now });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::Report;

    const THEN: f64 = 1e6;
    const MONTH_LATER: f64 = 4e6;
    /// The computer's time, long after both.
    const TODAY: f64 = 1e9;

    fn position(time: f64) -> FeedMessage {
        FeedMessage::Position(1, Report::new(time, Default::default(), 0.0, 0.0))
    }

    /// The times that are believed of a whole feed, the other rulings, and how many messages were skipped.
    fn ruled(stamps: impl IntoIterator<Item = (usize, f64)>, wall: f64) -> (Vec<f64>, Vec<Ruling>, usize) {
        let (mut clock, mut rulings) = (Clock::default(), Vec::new());
        for (station, time) in stamps {
            clock.hear(station, position(time), wall, &mut rulings);
        }
        clock.settle(true, wall, &mut rulings);
        let (mut believed, mut others) = (Vec::new(), Vec::new());
        for ruling in rulings {
            match ruling {
                Ruling::Believed { message, .. } => believed.push(message.time()),
                other => others.push(other),
            }
        }
        (believed, others, clock.mistimed)
    }

    /// A message a second from a station.
    fn run(station: usize, start: f64, count: u32) -> Vec<(usize, f64)> {
        (0..count).map(|second| (station, start + f64::from(second))).collect()
    }

    /// Ten messages from each station in turn.
    fn in_turns(starts: &[f64], turns: u32) -> Vec<(usize, f64)> {
        let turn = |turn: u32| (0..).zip(starts).flat_map(move |(i, start)| run(i, start + 10.0 * f64::from(turn), 10));
        (0..turns).flat_map(turn).collect()
    }

    #[test]
    fn a_few_wrong_times_are_skipped_wherever_they_come() {
        let right = [THEN, THEN + 1.0, THEN + 2.0, THEN + 3.0, THEN - 3600.0];
        let of_one = |times: &[&[f64]]| ruled(times.concat().into_iter().map(|time| (0, time)), TODAY);
        assert_eq!(of_one(&[&[9e9], &right]), (right.into(), vec![], 1));
        assert_eq!(of_one(&[&right[..4], &[9e9, 9e9, 5.0], &right[4..]]), (right.into(), vec![], 3));
        assert_eq!(of_one(&[&[9e9]]), (vec![], vec![], 1));
    }

    #[test]
    fn a_run_moves_the_clock_forward_or_back_but_a_feed_of_the_present_never_runs_ahead() {
        assert_eq!(ruled([run(0, THEN, 4), run(0, MONTH_LATER, 4)].concat(), TODAY).0.len(), 8);
        assert_eq!(ruled([run(0, THEN, 4), run(0, MONTH_LATER, 400)].concat(), THEN).2, 400);
        let (times, rulings, _) = ruled([run(0, MONTH_LATER, 4), run(0, THEN, 50)].concat(), TODAY);
        assert_eq!((times.len(), rulings), (54, vec![Ruling::Reset]));
    }

    #[test]
    fn a_second_station_with_a_wrong_clock_is_named_once_and_skipped() {
        for wrong in [MONTH_LATER, THEN + 3600.0, THEN - 86_400.0, 9e9] {
            let (times, rulings, skipped) = ruled(in_turns(&[THEN, wrong], 30), TODAY);
            assert_eq!((times, skipped), (Vec::from_iter((0..300).map(|second| THEN + f64::from(second))), 300));
            assert!(matches!(rulings[..], [Ruling::Outvoted { station: 1, .. }]), "{rulings:?}");
        }
    }

    #[test]
    fn a_wrong_station_that_speaks_first_loses_to_two_others_or_to_one_and_the_computer() {
        for (starts, wall) in [(&[MONTH_LATER, THEN, THEN][..], TODAY), (&[THEN, MONTH_LATER], MONTH_LATER)] {
            let (times, rulings, _) = ruled(in_turns(starts, 30), wall);
            assert!(times[times.len() - 200..].iter().all(|time| (time - starts[1]).abs() < 400.0), "{times:?}");
            assert!(matches!(rulings.last(), Some(Ruling::Outvoted { station: 0, .. })), "{rulings:?}");
        }
    }

    #[test]
    fn nothing_is_lost_over_a_break_even_if_a_station_does_not_come_back() {
        for after in [in_turns(&[MONTH_LATER; 2], 3), run(0, MONTH_LATER, 3), run(0, MONTH_LATER, 3000)] {
            let feed = [in_turns(&[THEN; 2], 30), after].concat();
            let (times, rulings, _) = ruled(feed.clone(), TODAY);
            assert_eq!((times.len(), rulings), (feed.len(), vec![]));
        }
    }

    #[test]
    fn a_computer_whose_clock_is_behind_costs_no_message_and_is_spoken_of() {
        let (times, rulings, _) = ruled(run(0, MONTH_LATER, 100), THEN);
        assert_eq!(times.len(), 100);
        assert!(matches!(rulings[..], [Ruling::AheadOfComputer { station: 0, .. }]), "{rulings:?}");
    }

    #[test]
    fn a_station_that_stamps_three_ships_an_hour_early_is_corrected_until_it_is_put_right() {
        let (mut clock, mut rulings) = (Clock::default(), Vec::new());
        for (station, time) in in_turns(&[THEN, THEN - 3600.0], 1) {
            clock.hear(station, position(time), TODAY, &mut rulings);
        }
        rulings.clear();
        for mmsi in [1, 1, 1, 2] {
            clock.dispute([1, 0], mmsi, -3600.0, TODAY, &mut rulings);
        }
        assert_eq!(rulings, []);
        clock.dispute([0, 1], 3, 3600.0, TODAY, &mut rulings);
        for stamp in [THEN - 3590.0, THEN + 11.0] {
            clock.hear(1, position(stamp), TODAY, &mut rulings);
        }
        let believed = |time| Ruling::Believed { station: 1, message: position(time), is_held: false };
        assert_eq!(
            rulings,
            [Ruling::Corrected { station: 1, seconds: -3600.0 }, believed(THEN + 10.0), believed(THEN + 11.0)]
        );
    }
}
