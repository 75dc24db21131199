//! Who was near a vessel, and the closest approach of each.

use crate::ais::{Traffic, Voyage};
use crate::geo::{NAUTICAL_MILE, closest_approach};

/// Metres within which another vessel counts as near.
pub const NEAR: f64 = 6.0 * NAUTICAL_MILE;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Encounter {
    pub voyage: usize,
    pub time: f64,
    pub metres: f64,
    /// One of the two was unheard at that time, so its place is interpolated across the gap.
    pub estimated: bool,
}

/// The other vessels that came [`NEAR`] between two times, nearest first.
pub fn encounters(traffic: &Traffic, own: &Voyage, [start, end]: [f64; 2]) -> Vec<Encounter> {
    let others = traffic.voyages.iter().enumerate().filter(|(_, other)| other.vessel != own.vessel);
    let closest = others.filter_map(|(voyage, other)| {
        let shared = [start.max(own.start()).max(other.start()), end.min(own.end()).min(other.end())];
        let (time, metres) = nearest(own, other, shared)?;
        let estimated = [own, other].iter().any(|voyage| !voyage.is_heard_at(time));
        (metres <= NEAR).then_some(Encounter { voyage, time, metres, estimated })
    });
    let mut found: Vec<Encounter> = closest.collect();
    found.sort_by(|a, b| a.metres.total_cmp(&b.metres));
    found
}

fn nearest(own: &Voyage, other: &Voyage, [start, end]: [f64; 2]) -> Option<(f64, f64)> {
    if start > end {
        return None;
    }
    let reported = own.between(start, end).iter().chain(other.between(start, end)).map(|report| report.time);
    let mut times: Vec<f64> = reported.chain([start, end]).collect();
    times.sort_by(f64::total_cmp);
    let apart = |time| Some((time, own.at(time)?.at.offset_to(other.at(time)?.at)));
    let offsets: Vec<(f64, [f64; 2])> = times.into_iter().filter_map(apart).collect();
    closest_approach(&offsets)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::Report;
    use crate::geo::LonLat;

    fn sailing(vessel: usize, legs: [(f64, [f64; 2]); 2]) -> Voyage {
        let report = |(time, offset)| Report::new(time, LonLat::new(180.0, 0.0).moved(offset), 10.0, 0.0);
        Voyage { vessel, reports: legs.map(report).into() }
    }

    #[test]
    fn the_closest_approach_lies_between_reports() {
        // By hand: the offset is (1000 - 5t, 5t - 500), which is shortest at t = 150, at 250√2 m.
        let voyages = vec![
            sailing(0, [(0.0, [-1000.0, 0.0]), (400.0, [1000.0, 0.0])]),
            sailing(1, [(0.0, [0.0, -500.0]), (400.0, [0.0, 1500.0])]),
            sailing(2, [(500.0, [0.0, 0.0]), (600.0, [10.0, 0.0])]),
            sailing(3, [(0.0, [0.0, 20_000.0]), (400.0, [0.0, 21_000.0])]),
            sailing(4, [(-500.0, [0.0, 900.0]), (900.0, [0.0, 900.0])]),
        ];
        let traffic = Traffic { vessels: Vec::new(), voyages };
        let found = encounters(&traffic, &traffic.voyages[0], [0.0, 1000.0]);
        assert_eq!(found.iter().map(|met| (met.voyage, met.estimated)).collect::<Vec<_>>(), [(1, false), (4, true)]);
        assert!((found[0].time - 150.0).abs() < 0.1 && (found[0].metres - 353.55).abs() < 0.5, "{found:?}");
    }
}
