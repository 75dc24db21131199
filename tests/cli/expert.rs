//! Lanes from GeoJSON, and verdicts, count in every later `detect`.

use crate::support::{Desk, STOPS, rows, strait, today};

fn lane(desk: &Desk, properties: &str, line: &str) {
    let geometry = format!(r#"{{"type": "LineString", "coordinates": {line}}}"#);
    desk.write(
        "lane.geojson",
        format!(r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {geometry}}}"#),
    );
    desk.run("learn strait.wakeline --graph lane.geojson").ok();
}

#[test]
fn breaches_of_a_one_way_lane_are_listed_at_any_rate_and_can_be_judged() {
    let desk = Desk::with_project();
    lane(&desk, r#""name": "West Deep", "one_way": true, "width_m": 6000"#, "[[-30, 45], [-29.6, 45]]");
    let found = rows(&desk.run("detect strait.wakeline today.csv --alarm-rate 0").ok());
    // The odd ships sail west.
    assert!(found.len() == 6 && found.iter().all(|row| row["mmsi"].parse::<u32>().unwrap() % 2 == 1), "{found:?}");
    assert!(found[0]["kind"] == "breach" && found[0]["reason"].contains("in West Deep, which is one-way on 090°"));
    assert_eq!(rows(&desk.run("detect strait.wakeline today.csv --alarm-rate 0 --partition-size 1000").ok()), found);

    desk.run("add strait.wakeline today.csv").ok();
    let list = desk.run("detect strait.wakeline --period newest --alarm-rate 0").ok();
    let [id, mmsi, start] = ["id", "mmsi", "start"].map(|column| rows(&list)[0][column].clone());
    desk.write("list.csv", format!("id,mmsi,start,verdict\n{id},{mmsi},{start},confirmed\n"));
    desk.run("judge strait.wakeline list.csv").ok();
    let judged = rows(&desk.run("detect strait.wakeline --period casebook").ok());
    assert_eq!([&judged[0]["id"], &judged[0]["kind"]], [&id, "breach"]);
}

#[test]
fn a_drawn_lane_clears_a_passage_beside_the_route_without_training() {
    let desk = Desk::with_project();
    let beside = strait(700..701, -30.0).replace(",45.0", ",45.1").replace(",44.9", ",45.0");
    desk.write("beside.csv", beside.lines().take(90).collect::<Vec<_>>().join("\n"));
    let listed =
        || rows(&desk.run("detect strait.wakeline beside.csv --alarm-rate 10 --points points.csv --force").ok());
    let step = |column: &str| rows(&desk.read("points.csv"))[20][column].parse::<f64>().unwrap();
    assert!(listed().iter().any(|row| row["kind"] == "off-lane"));
    let [forecast, epistemic] = ["forecast_lon", "epistemic_lon"].map(step);
    lane(&desk, r#""width_m": 2000"#, "[[-30, 45.1], [-29.7, 45.1]]");
    assert!(listed().iter().all(|row| row["kind"] != "off-lane"));
    assert!(step("forecast_lon") == forecast && step("epistemic_lon") < 0.2 * epistemic && step("evidence") > 10.0);
    desk.run("learn strait.wakeline --retrain").ok();
    assert!(listed().iter().all(|row| row["kind"] != "off-lane") && step("forecast_lon") != forecast);
}

#[test]
fn a_dismissal_lowers_the_same_event_in_later_traffic_and_is_named() {
    let desk = Desk::with_project();
    desk.write("later.csv", today().replace("2190009", "2190010").replace(",1701", ",1702"));
    let stop = || {
        let found = rows(&desk.run("detect strait.wakeline later.csv --alarm-rate 50").ok());
        found.into_iter().find(|row| row["mmsi"] == (STOPS + 100).to_string()).unwrap()
    };
    let before = stop();
    desk.run("add strait.wakeline today.csv").ok();
    let id = rows(&desk.run("detect strait.wakeline --period newest").ok())[0]["id"].clone();
    desk.write("list.csv", format!("id,verdict\n{id},dismissed\n"));
    desk.run("judge strait.wakeline list.csv").ok();
    let after = stop();
    assert!(after["score"].parse::<f64>().unwrap() < before["score"].parse::<f64>().unwrap() - 0.3, "{after:?}");
    assert!(after["moved_by"] == id && after["reason"].ends_with("1 like finding here was dismissed"));
}
