//! Readings that the tracks themselves correct, and sound ones that they must leave alone.

use super::archives::{folder, read_folder};
use super::*;
use crate::geo::KNOT;

/// Each ship's knots and course.
const SHIPS: [(f64, f64); 4] = [(12.0, 80.0), (8.5, 160.0), (15.0, 290.0), (3.5, 350.0)];

#[derive(Clone, Copy)]
struct Row {
    mmsi: u64,
    time: f64,
    at: LonLat,
    sog: f64,
    cog: f64,
}

/// Reports of [`SHIPS`] by turns, two minutes apart.
fn sailing(from: LonLat, reports: u32) -> Vec<Row> {
    let row = |seconds: f64, (ship, (sog, cog)): (u32, (f64, f64))| {
        let (start, (east, north)) = (from.moved([0.0, 3000.0 * f64::from(ship)]), cog.to_radians().sin_cos());
        let at = start.moved([east, north].map(|part| part * sog * KNOT * seconds));
        Row { mmsi: 219_000_001 + u64::from(ship), time: NOON + seconds, at, sog, cog }
    };
    (0..reports).flat_map(|step| (0..).zip(SHIPS).map(move |ship| row(120.0 * f64::from(step), ship))).collect()
}

fn north_sea() -> Vec<Row> {
    sailing(LonLat::new(4.0, 56.0), 10)
}

fn table(rows: &[Row], change: impl Fn(Row) -> Row) -> String {
    let line = |row: &Row| {
        let Row { mmsi, time, at, sog, cog } = change(*row);
        format!(
            "{mmsi},{time},{:.6},{:.6},{},{}\n",
            at.lon,
            at.lat,
            (sog * 1e3).round() / 1e3,
            (cog * 1e4).round() / 1e4
        )
    };
    format!("mmsi,time,lon,lat,speed,course\n{}", rows.iter().map(line).collect::<String>())
}

fn swapped(row: Row) -> Row {
    Row { at: LonLat::new(row.at.lat, row.at.lon), ..row }
}

#[track_caller]
fn assert_sails(import: &Import, rows: &[Row]) {
    assert_eq!(import.summary.kept, rows.len(), "{:#?}", import.summary);
    for row in rows {
        let voyage = import.traffic.voyages.iter().find(|it| import.traffic.vessel_of(it).mmsi == row.mmsi).unwrap();
        let read = voyage.between(row.time, row.time)[0];
        let errors = [read.at.distance(row.at) / 10.0, f64::from(read.sog) - row.sog, f64::from(read.cog) - row.cog];
        assert!(errors.iter().all(|error| error.abs() < 0.02) && !read.sog_derived(), "{read:?} {:#?}", import.summary);
    }
}

#[test]
fn the_positions_settle_the_unit_of_speeds_and_courses() {
    let rows = north_sea();
    for sog in Role::Sog.units() {
        for cog in Role::Cog.units() {
            let import =
                import(table(&rows, |it| Row { sog: it.sog * sog.divisor(), cog: it.cog * cog.divisor(), ..it }));
            assert_sails(&import, &rows);
            let corrected = [sog, cog].into_iter().filter(|unit| unit.divisor() != 1.0);
            assert_eq!(
                corrected.inspect(|unit| assert_warns(&import, &format!("read in {unit}"))).count(),
                import.summary.warnings.len()
            );
        }
    }
}

#[test]
fn a_unit_that_the_analyst_gave_is_never_overruled() {
    let options = answering(Answers { units: [(Role::Sog, Unit::Knots)].into(), ..Answers::default() });
    let import = read_with(table(&north_sea(), |it| Row { sog: it.sog * 1.852, ..it }), &options).unwrap();
    assert_eq!((import.traffic.voyages[0].reports[0].sog, import.summary.warnings), (22.224, vec![]));
}

#[test]
fn one_false_track_changes_nothing_for_the_others() {
    let lies = |it: Row| if it.mmsi == 219_000_001 { Row { sog: it.sog * KNOT, cog: 10.0, ..it } } else { it };
    let rows: Vec<Row> = north_sea().into_iter().map(lies).collect();
    let import = import(table(&rows, |it| it));
    assert_sails(&import, &rows);
    assert!(import.summary.warnings.is_empty());
}

#[test]
fn what_no_unit_explains_stops_the_reading() {
    assert_refused(
        table(&north_sea(), |it| Row { sog: it.sog * 3.3, ..it }),
        &["contradicts the speeds", "--unit sog="],
    );
    let mirrored = table(&north_sea(), |it| Row { at: LonLat::new(-it.at.lon, -it.at.lat), ..it });
    assert_refused(&mirrored, &["contradicts the courses", "--column cog="]);
    let options = answering(Answers { columns: [(Role::Cog, String::new())].into(), ..Answers::default() });
    assert_eq!(read_with(mirrored, &options).unwrap().summary.derived_cog, 40);
    assert_warns(&import(table(&north_sea(), |it| Row { sog: it.sog * 0.48, ..it })), "say --unit sog=m/s");
}

#[test]
fn swapped_axes_are_put_right_before_the_area_is_applied() {
    for start in [LonLat::new(4.0, 56.0), LonLat::new(-70.0, 12.0), LonLat::new(125.5, -8.0)] {
        let rows = sailing(start, 10);
        let area = crate::geo::Area::around(rows.iter().flat_map(|it| [it.at.moved([9.0; 2]), it.at.moved([-9.0; 2])]));
        let options = ReadOptions { filters: Filters { area, ..Filters::default() }, ..ReadOptions::default() };
        let import = read_with(table(&rows, |it| swapped(Row { sog: it.sog * 10.0, ..it })), &options).unwrap();
        assert_sails(&import, &rows);
        assert_warns(&import, "swapped back");
    }
    let speeds_alone = import(table(&north_sea(), swapped).replace("course", "depth"));
    assert!(speeds_alone.traffic.voyages[0].reports[0].at.distance(north_sea()[0].at) < 1.0);
}

#[test]
fn the_whole_file_is_the_evidence_and_partitions_agree() {
    let moored = (0..3000).map(|ship| Row {
        mmsi: 257_000_000 + ship % 50,
        time: NOON - ship as f64,
        sog: 0.0,
        ..north_sea()[0]
    });
    let rows: Vec<Row> = moored.chain(north_sea()).collect();
    let folder = folder(&[("a.csv", table(&rows, |it| Row { sog: it.sog * KNOT, ..it }).as_bytes())]);
    let whole = read_folder(folder.path()).unwrap();
    assert_sails(&whole, &rows);
    let (progress, mut voyages) = (Progress::default(), Vec::new());
    let partitions = Partitions::read(&[folder.path().into()], &ReadOptions::default(), 200, &progress).unwrap();
    let keep = |traffic: Traffic, _| {
        voyages.extend(traffic.voyages.into_iter().map(|it| it.reports));
        Ok(())
    };
    assert_eq!(partitions.for_each(|_| true, &progress, keep), Ok(whole.summary));
    assert_eq!(voyages, whole.traffic.voyages.into_iter().map(|it| it.reports).collect::<Vec<_>>());
}

#[test]
fn snapshots_are_judged_together_and_longer_files_each_alone() {
    let rows = north_sea();
    let snapshots: Vec<(String, String)> = (0..)
        .zip(rows.chunks(4))
        .map(|(n, rows)| (format!("{n}.csv"), table(rows, |it| Row { sog: it.sog * 10.0, ..it })))
        .collect();
    let files: Vec<(&str, &[u8])> = snapshots.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect();
    assert_sails(&read_folder(folder(&files).path()).unwrap(), &rows);
    let (early, late) = (table(&rows[..20], |it| it), table(&rows[20..], |it| Row { sog: it.sog * KNOT, ..it }));
    assert_sails(&read_folder(folder(&[("a", early.as_bytes()), ("b", late.as_bytes())]).path()).unwrap(), &rows);
}

#[test]
fn longitudes_past_180_count_where_a_vessel_sails_there() {
    let moored = (0..3000).map(|n| Row {
        mmsi: 257_000_000,
        time: NOON - f64::from(n),
        at: LonLat::new(170.0, -17.0),
        sog: 0.0,
        cog: 0.0,
    });
    let rows: Vec<Row> = moored.chain(sailing(LonLat::new(179.98, -17.0), 10)).collect();
    let eastward = import(table(&rows, |it| Row { at: LonLat::new(it.at.lon.rem_euclid(360.0), it.at.lat), ..it }));
    assert_sails(&eastward, &rows);
    assert_warns(&eastward, "from 0 to 360");
    let noise = import(table(&north_sea(), |it| it) + "219000009,1711022400,200.5,30.25,1,1\n");
    assert_eq!((dropped(&noise), noise.summary.warnings), (vec![(Dropped::NoFix, 1)], vec![]));
}
