//! Reports grouped by even slots of time.

use super::Report;

/// The slot of so many seconds that holds a time, counted from 1970.
pub fn slot_of(time: f64, seconds: f64) -> i64 {
    (time / seconds).floor() as i64
}

/// Each slot that has reports, with those. The reports are in order of time.
pub fn by_slot(mut reports: &[Report], seconds: f64) -> impl Iterator<Item = (i64, &[Report])> {
    std::iter::from_fn(move || {
        let slot = slot_of(reports.first()?.time, seconds);
        let later = reports[1..].iter().take_while(|report| report.time / seconds < slot as f64 + 1.0).count();
        Some((slot, reports.split_off(..=later)?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    #[test]
    fn a_slot_holds_its_start_and_not_its_end_on_both_sides_of_1970() {
        let times = [-61.0, -60.0, -0.5, 0.0, 59.9, 60.0, 600.0];
        let reports = times.map(|time| Report::new(time, LonLat::default(), 0.0, 0.0));
        let counts: Vec<_> = by_slot(&reports, 60.0).map(|(slot, reports)| (slot, reports.len())).collect();
        assert_eq!(counts, [(-2, 1), (-1, 2), (0, 2), (1, 1), (10, 1)]);
        assert_eq!(by_slot(&[], 60.0).count(), 0);
    }
}
