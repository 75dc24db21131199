//! `wakeline evaluate`

use serde_json::Value;

use crate::support::{Desk, STOPS, history, rows, strait};

fn evaluate(desk: &Desk, flags: &str) -> Value {
    serde_json::from_str(&desk.run(&format!("evaluate strait.wakeline --json {flags}")).ok()).unwrap()
}

#[test]
fn drills_find_more_at_higher_rates_and_change_nothing() {
    let desk = Desk::with_project();
    let before = std::fs::read(desk.path("strait.wakeline")).unwrap();
    let results = evaluate(&desk, "--drills 6");
    let drills = results["drills"].as_array().unwrap();
    assert_eq!(
        drills.iter().map(|drill| &drill["detector"]).collect::<Vec<_>>(),
        ["combined", "uncertainty", "kalman"]
    );

    let (combined, kalman) = (&drills[0]["at_project_thresholds"], &drills[2]["at_project_thresholds"]);
    assert!(combined["incidents"]["stop"]["found"].as_u64().unwrap() >= 4, "{combined}");
    assert!(combined["mean_share_found"].as_f64() > kalman["mean_share_found"].as_f64());
    let curve = drills[0]["by_alarm_rate"].as_array().unwrap();
    assert!(
        curve.is_sorted_by_key(|reading| reading["raised"].as_f64())
            && curve[0]["raised"] != curve[curve.len() - 1]["raised"]
    );
    assert_eq!(evaluate(&desk, "--drills 6"), results);
    assert!(std::fs::read(desk.path("strait.wakeline")).unwrap() == before);
}

#[test]
fn voyages_that_were_trained_on_are_never_tested_on() {
    let desk = Desk::with_project();
    desk.write("history.csv", history());
    desk.write("others.csv", strait(100..148, -30.0));
    let [held_out, again, others] =
        ["", "history.csv", "others.csv"].map(|files| evaluate(&desk, &format!("--drills 0 {files}")));
    assert_eq!(held_out["forecasts"], again["forecasts"]);
    let [few, many] = [held_out, others].map(|results| results["forecasts"][0]["forecasts"].as_u64().unwrap());
    assert!(few > 0 && many > 2 * few, "{few} {many}");
}

#[test]
fn the_table_has_the_forecaster_beside_dead_reckoning_and_each_drill() {
    let table = Desk::with_project().run("evaluate strait.wakeline --drills 2 --detector combined").ok();
    for words in
        ["held-out vessels of history.csv", "Dead reckoning", "Wakeline", "tanker", "U-turn", "Spoofed position"]
    {
        assert!(table.contains(words) && !table.contains("kalman"), "{words}: {table}");
    }
}

#[test]
fn other_waters_are_refused() {
    let desk = Desk::with_project();
    desk.write("pacific.csv", strait(0..6, -150.0));
    desk.run("evaluate strait.wakeline pacific.csv").fails(&["outside the learned area"]);
}

#[test]
fn known_incidents_get_the_ranks_that_detect_gives_them() {
    let desk = Desk::with_project();
    let found = rows(&desk.run("detect strait.wakeline today.csv").ok()).remove(0);
    let (start, end) = (&found["start"], &found["end"]);
    desk.write("known.csv", format!("name,mmsi,start,end\nElsewhere,7,{start},{end}\nStopped,{STOPS},{start},{end}\n"));
    let ranking = &evaluate(&desk, "today.csv --incidents known.csv")["incidents"][0];
    let ranks =
        ranking["ranks"].as_array().unwrap().iter().map(|it| (it["name"].as_str().unwrap(), it["rank"].as_u64()));
    assert_eq!(ranks.collect::<Vec<_>>(), [("Stopped", Some(1)), ("Elsewhere", None)]);
    assert_eq!(ranking["ranks"][0]["reason"], found["reason"]);

    let table = desk.run("evaluate strait.wakeline today.csv --incidents known.csv").ok();
    assert!(table.contains("1 of 2 known incidents") && table.contains("not in the traffic"), "{table}");
    desk.write("bad.csv", "mmsi,start\n7,soon\n");
    desk.run("evaluate strait.wakeline --incidents bad.csv").fails(&["bad.csv", "line 2", "soon"]);
}
