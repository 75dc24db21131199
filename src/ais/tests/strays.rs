//! A stray date is named and left out, and a date that only lies apart is kept.

use super::*;

const DAY: f64 = 86_400.0;

/// Rows of one ship, a minute apart, from a number of days after [`NOON`].
fn rows_after(days: f64, mmsi: u64, count: u32) -> String {
    let row = |minute: u32| {
        let (time, lon) = (NOON + days * DAY + 60.0 * f64::from(minute), 1.0 + f64::from(minute) / 200.0);
        format!("{mmsi},{time},{lon},50,11.5,90,70,LATE\n")
    };
    (0..count).map(row).collect()
}

#[test]
fn strays_before_and_after_are_named_and_move_neither_end() {
    let plain = import(fleet(10, 300));
    for (days, mmsi, count) in [(24_000.0, 219_000_001, 1), (-7168.0, 219_000_077, 25), (12.0, 219_000_002, 3)] {
        let read = import(fleet(10, 300) + &rows_after(days, mmsi, count));
        assert_eq!(dropped(&read), [(Dropped::StrayDate, count as usize)]);
        assert!(read.traffic == plain.traffic && read.summary.end == plain.summary.end);
        let flag = if days > 0.0 { "--to" } else { "--from" };
        assert_warns(&read, &format!("{flag} {} keeps", crate::words::time_as(NOON + days * DAY, "%Y-%m-%d")));
    }
    assert_eq!(dropped(&import(fleet(1, 12) + &rows_after(900.0, 7, 1))), [(Dropped::StrayDate, 1)]);
}

#[test]
fn a_period_that_the_analyst_gave_keeps_them() {
    let text = fleet(10, 300) + &rows_after(400.0, 219_000_001, 1) + &rows_after(-400.0, 219_000_001, 2);
    let strays = |from, to| {
        let options = ReadOptions { filters: Filters { from, to, ..Filters::default() }, ..ReadOptions::default() };
        read_with(&text, &options).unwrap().summary.dropped.get(&Dropped::StrayDate).copied()
    };
    let (from, to) = (Some(0.0), Some(NOON + 500.0 * DAY));
    assert_eq!(
        [strays(None, None), strays(from, None), strays(None, to), strays(from, to)],
        [Some(3), Some(1), Some(2), None]
    );
}

#[test]
fn a_later_voyage_a_sparse_record_and_a_small_file_from_another_year_are_no_strays() {
    assert_eq!(dropped(&import(fleet(10, 300) + &rows_after(60.0, 219_000_077, 20))), []);
    let monthly: String = (1..40).map(|month| rows_after(30.0 * f64::from(month), 219_000_001, 4)).collect();
    assert_eq!(dropped(&import(fleet(1, 4) + &monthly + &rows_after(1400.0, 219_000_001, 1))), []);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("history.csv"), fleet(10, 300)).unwrap();
    std::fs::write(folder.path().join("incident.csv"), fleet(0, 0) + &rows_after(800.0, 219_000_077, 3)).unwrap();
    let both = read(&[folder.path().into()], &ReadOptions::default(), &Progress::default()).unwrap();
    assert_eq!(both.summary.kept, 3003);
}
