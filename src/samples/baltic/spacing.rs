//! Holds departures back, so that simulated ships do not sail through one another.

use std::collections::BTreeSet;

use super::Baltic;
use super::navigator::{APPROACH, State, TICK};
use super::schedule::Passage;

/// Metres that ships keep apart: off Rostock, where the two directions run close, and at sea.
const APART_M: [f64; 2] = [150.0, 350.0];
/// A departure is put off by so many seconds at a time, and at most so many times.
const DELAY_S: f64 = 90.0;
const MOST_DELAYS: u32 = 40;

/// Metres east and north of Rostock at each tick.
type Path = Vec<[f64; 2]>;

/// The least distance between two ships, as a share of what they should keep. The second sails `later` seconds later.
fn least_room(one: &Path, other: &Path, later: f64) -> f64 {
    let ticks = (later.abs() / TICK).round() as usize;
    let [own_ticks, other_ticks] = if later > 0.0 { [ticks, 0] } else { [0, ticks] };
    let together = one.iter().skip(own_ticks).zip(other.iter().skip(other_ticks)).step_by(2);
    let squared = together.map(|([x, y], [other_x, other_y])| {
        let apart = APART_M[usize::from(x * x + y * y > APPROACH * APPROACH)];
        ((x - other_x).powi(2) + (y - other_y).powi(2)) / (apart * apart)
    });
    squared.fold(1.0, f64::min).sqrt()
}

/// `motions` are those of the passages. A ship with an incident keeps its time.
pub fn keep_apart(passages: &mut [Passage], motions: &[&[State]]) {
    let path = |motion: &&[State]| motion.iter().map(|state| Baltic::NODES[4].offset_to(state.at)).collect();
    let paths: Vec<Path> = motions.iter().map(path).collect();
    let longest = (paths.iter().map(Vec::len).max().unwrap_or(0) as f64 * TICK) as i64;
    let mut order: Vec<usize> = (0..passages.len()).collect();
    order.sort_by_key(|&i| (passages[i].incident.is_none(), passages[i].departure as i64));
    let mut sailing = BTreeSet::<(i64, usize)>::new();
    for i in order {
        let room = |departure: f64| {
            let others = sailing.range((departure as i64 - longest, 0)..(departure as i64 + longest, 0));
            others.map(|&(theirs, j)| least_room(&paths[i], &paths[j], theirs as f64 - departure)).fold(1.0, f64::min)
        };
        let (planned, mut best) = (passages[i].departure, 0.0);
        for delay in 0..if passages[i].incident.is_some() { 0 } else { MOST_DELAYS } {
            let departure = planned + f64::from(delay) * DELAY_S;
            let room = room(departure);
            if room > best {
                (passages[i].departure, best) = (departure, room);
            }
            if best >= 1.0 {
                break;
            }
        }
        sailing.insert((passages[i].departure as i64, i));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::baltic::Incident;
    use crate::samples::baltic::schedule::Trade;

    #[test]
    fn ships_on_one_track_leave_far_enough_apart_and_an_incident_keeps_its_time() {
        // At 2 m/s, 350 m take 175 s, which is two delays.
        let state =
            |tick: u32| State { at: Baltic::NODES[0].moved([10.0 * f64::from(tick), 0.0]), course: 90.0, knots: 3.9 };
        let motion: Vec<State> = (0..500).map(state).collect();
        let passage =
            |incident| Passage { vessel: 0, trade: Trade::Kadet, departure: 0.0, marks: Vec::new(), incident, seed: 0 };
        let mut passages = [None, Some(Incident::Drift), None].map(passage);
        keep_apart(&mut passages, &[&motion[..]; 3]);
        assert_eq!(passages.map(|it| it.departure), [180.0, 0.0, 360.0]);
    }
}
