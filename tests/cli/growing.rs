//! `wakeline add`, `judge` and `batches`: a project that is kept for days.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{Desk, STOPS, TINY, history, rows, strait, today};

type Row = BTreeMap<String, String>;

impl Desk {
    fn findings(&self, flags: &str) -> Vec<Row> {
        rows(&self.run(&format!("detect strait.wakeline {flags}")).ok())
    }

    /// Writes a list back as a colleague would, with two cells of one row filled in.
    fn write_verdict(&self, row: &Row, verdict: &str, note: &str) {
        let mut row = row.clone();
        row.extend([("verdict".into(), verdict.into()), ("note".into(), note.into())]);
        let mut list = csv::Writer::from_path(self.path("list.csv")).unwrap();
        list.write_record(row.keys()).and_then(|()| list.write_record(row.values())).unwrap();
    }

    fn judge(&self, row: &Row, verdict: &str, note: &str) {
        self.write_verdict(row, verdict, note);
        self.run("judge strait.wakeline list.csv").ok();
    }
}

#[test]
fn three_days_of_adding_judging_and_retraining_end_in_one_report() {
    let (desk, mut ids) = (Desk::with_project(), Vec::new());
    for (day, verdict) in [(0, "confirmed"), (1, "dismissed"), (2, "confirmed")] {
        desk.write("day.csv", strait(900 + 100 * day..912 + 100 * day, -30.0));
        desk.run(if day == 1 { "add strait.wakeline day.csv --history" } else { "add strait.wakeline day.csv" }).ok();
        fs::remove_file(desk.path("day.csv")).unwrap();
        let top = desk.findings("--period newest").remove(0);
        assert_eq!([&top["mmsi"], &top["batch"]], [&(STOPS + 100 * day).to_string(), &(day + 2).to_string()]);
        desk.judge(&top, verdict, &format!("Seen on day {day}"));
        ids.push(top["id"].clone());
        desk.run("batches strait.wakeline --history 2").ok();
        let learned = desk.run("learn strait.wakeline");
        assert!(learned.stderr.contains(&format!("of {} vessels", [60, 72, 72][day as usize])), "{learned:?}");
    }
    let batches = desk.run("batches strait.wakeline --remove 3").ok();
    assert_eq!(
        batches.lines().skip(1).filter_map(|line| line.split_whitespace().next()).collect::<Vec<_>>(),
        ["1", "2", "4"]
    );
    desk.run("learn strait.wakeline").ok();

    for period in ["", "--period casebook"] {
        let all = desk.findings(period);
        let judged = ids.iter().map(|id| all.iter().find(|row| row["id"] == *id).unwrap());
        let said: Vec<_> = judged.map(|row| (&*row["verdict"], &*row["note"], row["judged"].ends_with('Z'))).collect();
        let expected = [("confirmed", "Seen on day 0"), ("dismissed", "Seen on day 1"), ("confirmed", "Seen on day 2")];
        assert_eq!(said, expected.map(|(verdict, note)| (verdict, note, true)));
    }
    desk.run("detect strait.wakeline --period casebook -o report.html").ok();
    let report = desk.read("report.html");
    assert!((0..3).all(|day| report.contains(&format!("Seen on day {day}")) && report.contains(&ids[day])));
    assert_eq!(report.matches("<section").count(), 3);
}

#[test]
fn a_file_added_twice_or_in_overlapping_parts_doubles_nothing() {
    let (whole, parts) = (Desk::with_project(), Desk::with_project());
    whole.run("add strait.wakeline today.csv").ok();
    let saved = fs::read(whole.path("strait.wakeline")).unwrap();
    assert!(whole.run("add strait.wakeline today.csv").stderr.contains("Nothing was added"));
    assert!(fs::read(whole.path("strait.wakeline")).unwrap() == saved);

    // Both ends of the overlap fall while the vessel is stopped.
    let (today, stop) = (today(), 1_700_000_000 + 1200 * 905 + 30 * 120);
    for (name, times) in [("early.csv", 0..stop + 300), ("late.csv", stop..u64::MAX)] {
        let is_kept =
            |line: &&str| line.split(',').nth(1).unwrap().parse().ok().is_none_or(|time| times.contains(&time));
        parts.write(name, today.lines().filter(is_kept).collect::<Vec<_>>().join("\n"));
        parts.run(&format!("add strait.wakeline {name}")).ok();
    }
    let events = |desk: &Desk| {
        let found = desk.findings("--from 2023-11-20 --alarm-rate 5");
        found.iter().map(|row| ["mmsi", "kind", "start", "end"].map(|column| row[column].clone())).collect::<Vec<_>>()
    };
    assert_eq!(events(&parts), events(&whole));
    assert_eq!(events(&whole)[0][0], STOPS.to_string());
}

#[test]
fn a_list_is_taken_by_id_or_by_vessel_and_time_and_rows_that_match_nothing_are_named() {
    let desk = Desk::with_project();
    desk.run("add strait.wakeline today.csv").ok();
    let top = desk.findings("").remove(0);
    let rows =
        format!("{},{},{},confirmed,'=tug\n123456789,{1},{2},dismissed,\n", top["mmsi"], top["start"], top["end"]);
    desk.write("list.csv", format!("mmsi,start,end,verdict,note\n{rows}"));
    let judged = desk.run("judge strait.wakeline list.csv");
    assert!(
        judged.status == Some(0)
            && judged.stderr.contains("list.csv: line 3: no finding in the project matches MMSI 123456789"),
        "{judged:?}"
    );

    // The project's own list says nothing new, so it changes nothing.
    desk.run("detect strait.wakeline -o own.csv").ok();
    let saved = fs::read(desk.path("strait.wakeline")).unwrap();
    desk.run("judge strait.wakeline own.csv").ok();
    assert!(
        desk.read("own.csv").contains(",confirmed,'=tug,") && fs::read(desk.path("strait.wakeline")).unwrap() == saved
    );

    desk.write_verdict(&top, "dismissed", "");
    assert!(desk.run("judge strait.wakeline list.csv").stderr.contains("was confirmed, and is now dismissed"));
    assert_eq!(desk.findings("today.csv")[0]["verdict"], "dismissed");
    desk.write_verdict(&top, "perhaps", "");
    desk.run("judge strait.wakeline list.csv").fails(&["list.csv: line 2", "perhaps"]);
}

#[test]
fn two_ships_that_share_an_mmsi_do_not_share_a_verdict() {
    let desk = Desk::with_project();
    let twin = strait(905..906, -32.0);
    desk.write("twins.csv", today() + twin.split_once('\n').unwrap().1);
    desk.run("add strait.wakeline twins.csv").ok();
    let stops = || {
        let mut found = desk.findings("--alarm-rate 50");
        found.retain(|row| row["mmsi"] == STOPS.to_string() && ["stop", "drift", "speed"].contains(&&*row["kind"]));
        found.sort_by_key(|row| row["lon"].clone());
        found
    };
    let mut row = stops().remove(1);
    // Without its id, only the position tells which ship is meant.
    row.remove("id");
    desk.judge(&row, "dismissed", "");
    assert_eq!(stops().iter().map(|row| row["verdict"].clone()).collect::<Vec<_>>(), ["", "dismissed"]);
}

#[test]
fn learning_over_a_project_keeps_its_work_and_says_what_it_replaces() {
    let desk = Desk::with_project();
    desk.run("add strait.wakeline today.csv").ok();
    desk.judge(&desk.findings("")[0], "confirmed", "Engine failure");
    desk.write("other.csv", strait(100..148, -30.0));
    let learned = desk.run(&format!("learn other.csv -o strait.wakeline --force {TINY}"));
    assert!(learned.stderr.contains("1 judged finding; 1 batch added later"), "{learned:?}");
    assert!(learned.stderr.contains("history.csv") && learned.stderr.contains("is replaced"), "{learned:?}");
    assert_eq!(desk.findings("")[0]["note"], "Engine failure");

    let cut = fs::read(desk.path("strait.wakeline")).unwrap()[..20_000].to_vec();
    desk.write("strait.wakeline", &cut);
    desk.write("history.csv", history());
    let learned = desk.run(&format!("learn history.csv -o strait.wakeline --force {TINY}"));
    assert!(learned.status == Some(0) && learned.stderr.contains("strait.replaced-1.wakeline"), "{learned:?}");
    assert!(fs::read(desk.path("strait.replaced-1.wakeline")).unwrap() == cut);
}

#[test]
fn a_folder_is_added_without_the_projects_that_lie_in_it() {
    let desk = Desk::with_project();
    fs::copy(crate::support::VERSION_1, desk.path("old.wakeline")).unwrap();
    let added = desk.run("add strait.wakeline .");
    assert!(added.status == Some(0) && added.stderr.matches("it is a Wakeline project").count() == 2, "{added:?}");
    assert_eq!(desk.findings("--period 2")[0]["mmsi"], STOPS.to_string());
}

#[test]
fn a_wrong_project_batch_or_period_is_named_and_changes_nothing() {
    let desk = Desk::with_project();
    let saved = fs::read(desk.path("strait.wakeline")).unwrap();
    desk.run("add missing.wakeline today.csv").fails(&["missing.wakeline"]);
    desk.run("add today.csv strait.wakeline").fails(&["the project goes first"]);
    desk.run("judge strait.wakeline today.csv").fails(&["today.csv", "not a list of findings"]);
    desk.run("batches strait.wakeline --remove 1,2").fails(&["no batch 2"]);
    desk.run("detect strait.wakeline --period 2").fails(&["no batch 2"]);
    desk.run("detect strait.wakeline --period soon").misused("newest");
    desk.run("learn today.csv").misused("--output");
    assert!(fs::read(desk.path("strait.wakeline")).unwrap() == saved);
    assert_eq!(desk.names(), ["strait.wakeline", "today.csv"]);
}
