//! `wakeline logbook`

use crate::support::{Desk, STOPS, rows, today};

#[test]
fn files_and_a_project_give_the_same_entries_for_a_ship() {
    let desk = Desk::with_project();
    let of_files = desk.run(&format!("logbook today.csv --mmsi {STOPS}")).ok();
    let activities: Vec<String> = rows(&of_files).into_iter().map(|row| row["activity"].clone()).collect();
    assert_eq!(activities, ["passage", "drifting", "passage"]);
    assert!(of_files.starts_with("mmsi,role,activity,start,end,lon,lat,place,other_mmsi,"));
    desk.run("add strait.wakeline today.csv").ok();
    assert_eq!(desk.run(&format!("logbook strait.wakeline --mmsi {STOPS}")).ok(), of_files);

    desk.run(&format!("logbook strait.wakeline --mmsi {STOPS} -o history.html")).ok();
    assert!(desk.read("history.html").contains("Drifting or waiting"));
    assert!(desk.run("logbook strait.wakeline --mmsi 7").stderr.contains("MMSI 7 was not heard"));
    desk.run("logbook strait.wakeline today.csv").fails(&["strait.wakeline", "give it alone"]);
    desk.run("logbook today.csv -o log.pdf").fails(&["log.pdf", ".csv, .geojson or .html"]);
}

#[test]
fn what_a_vessel_says_of_itself_stays_text_in_every_format() {
    let desk = Desk::new();
    let said = |(line, text): (usize, &str)| match line {
        0 => format!("{text},name,destination,draught\n"),
        _ => format!("{text},=A<b>,@HOME<i>,7.5\n"),
    };
    desk.write("today.csv", today().lines().enumerate().map(said).collect::<String>());
    let first = rows(&desk.run("logbook today.csv").ok()).remove(0);
    assert_eq!(["name", "destination", "draught_m"].map(|column| &first[column]), ["'=A<b>", "'@HOME<i>", "7.5"]);
    desk.run("logbook today.csv -o log.html").ok();
    let page = desk.read("log.html");
    assert!(page.contains("@HOME&") && !page.contains("A<b>") && !page.contains("HOME<i>"));
    desk.run("logbook today.csv -o log.geojson").ok();
    let shapes: serde_json::Value = serde_json::from_str(&desk.read("log.geojson")).unwrap();
    assert_eq!(shapes["features"][0]["properties"]["name"], "=A<b>");
}
