//! From one MMSI's reports, as read, to clean voyages. Nothing here looks at another MMSI, so vessels can be cleaned
//! in any grouping with the same result.

mod derive;
mod legs;
mod shared;
#[cfg(test)]
mod tests;
mod wild;

use super::cadence::voyage_runs;
use super::gather::Tally;
use super::{Dropped, Report};

/// The voyages of each ship that used the MMSI. Speed and course come in as NaN where they are unknown.
pub fn clean(mut reports: Vec<Report>, dropped: &mut Tally) -> Vec<Vec<Vec<Report>>> {
    reports.sort_by(|a, b| a.time.total_cmp(&b.time));
    drop_repeats(&mut reports, dropped, |a, b| a.time == b.time && a.at == b.at);
    let ships = shared::untangle(reports).into_iter().map(|mut reports| {
        wild::drop_wild(&mut reports, dropped);
        // Only now, so that a wild fix never displaces a good one of the same second.
        drop_repeats(&mut reports, dropped, |a, b| a.time == b.time);
        let mut voyages: Vec<Vec<Report>> = voyage_runs(&reports).map(<[_]>::to_vec).collect();
        voyages.iter_mut().for_each(|voyage| derive::fill_motion(voyage));
        voyages
    });
    ships.collect()
}

fn drop_repeats(reports: &mut Vec<Report>, dropped: &mut Tally, same: fn(&Report, &Report) -> bool) {
    let before = reports.len();
    reports.dedup_by(|later, earlier| same(earlier, later));
    dropped.add(Dropped::Repeat, before - reports.len());
}
