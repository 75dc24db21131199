//! Incidents between ships, cables, identity and the watch list, through the command line.

use std::fmt::Write;

use crate::support::{Desk, STOPS, rows, today};

const STRIKES: u32 = 211_000_001;
const SINKS: u32 = 636_000_002;

/// Simulated: a ship bound east runs down one bound north, slows, and goes on. Their MMSIs are far apart.
fn collision() -> String {
    let mut csv = String::from("mmsi,timestamp,lon,lat,sog,cog,ship_type,name\n");
    let (impact, mut miles) = (1_701_090_000, -12.0);
    for tick in -120..120 {
        let knots = if (0..40).contains(&tick) { 12.0 * 0.7_f64.powi(tick) } else { 12.0 };
        let (time, lon) = (impact + 30 * tick, -29.5 + miles / 60.0 / 46.0_f64.to_radians().cos());
        writeln!(csv, "{STRIKES},{time},{lon:.6},46,{knots:.1},90,70,<b>ALFA").unwrap();
        miles += knots / 120.0;
        if tick < 0 {
            let lat = 46.0 + f64::from(30 * tick + 11) / 3600.0 * 8.0 / 60.0;
            writeln!(csv, "{SINKS},{},-29.5,{lat:.6},8,0,70,=BRAVO", time + 11).unwrap();
        }
    }
    csv
}

#[test]
fn a_collision_ranks_first_with_both_ships_in_every_export_and_in_any_partition() {
    let desk = Desk::with_project();
    desk.write("collision.csv", collision());
    desk.write("list.txt", SINKS.to_string());
    let detect = "detect strait.wakeline today.csv collision.csv --watch-list list.txt";
    let whole = desk.run(detect).ok();
    let first = &rows(&whole)[0];
    let cells = ["kind", "mmsi", "other_mmsi", "other_name", "watch_list"].map(|column| first[column].clone());
    assert_eq!(
        cells,
        ["collision".into(), STRIKES.to_string(), SINKS.to_string(), "'=BRAVO".into(), format!("MMSI {SINKS}")]
    );
    assert!(rows(&whole).iter().all(|row| row["mmsi"] != SINKS.to_string()));

    assert_eq!(desk.run(&format!("{detect} --partition-size 1000")).ok(), whole);
    let unranked =
        |csv: &str| csv.lines().skip(1).map(|line| line.split_once(',').unwrap().1.to_owned()).collect::<Vec<_>>();
    let mut parts: Vec<String> =
        (1..=3).flat_map(|part| unranked(&desk.run(&format!("{detect} --part {part}/3")).ok())).collect();
    let mut wanted = unranked(&whole);
    [&mut parts, &mut wanted].into_iter().for_each(|lines| lines.sort());
    assert_eq!(parts, wanted);

    desk.run(&format!("{detect} --partition-size 1000 -o out.geojson")).ok();
    let layer: serde_json::Value = serde_json::from_str(&desk.read("out.geojson")).unwrap();
    assert_eq!(layer["features"][0]["geometry"]["coordinates"].as_array().unwrap().len(), 2);
    desk.run(&format!("{detect} -o out.html")).ok();
    let report = desk.read("out.html");
    assert!(
        report.contains("&#60;b&#62;ALFA and =BRAVO")
            && report.contains("Range between the two")
            && !report.contains("<b>ALFA")
    );
}

#[test]
fn a_cable_is_kept_in_the_project_and_names_the_ship_that_stopped_over_it() {
    let desk = Desk::with_project();
    desk.run("add strait.wakeline today.csv").ok();
    let stop = rows(&desk.run("detect strait.wakeline").ok())
        .into_iter()
        .find(|row| row["mmsi"] == STOPS.to_string())
        .unwrap();
    let line = format!(r#"{{"type":"LineString","coordinates":[[{0},44.9],[{0},45.3]]}}"#, stop["lon"]);
    desk.write("Link 7.geojson", line);
    let added = desk.command("zones strait.wakeline --width 600").arg("Link 7.geojson").output().unwrap();
    assert!(String::from_utf8_lossy(&added.stdout).contains("Link 7  protect  line, 600 m wide"), "{added:?}");

    let found = rows(&desk.run("detect strait.wakeline").ok());
    let cables: Vec<_> = found.iter().filter(|row| row["kind"] == "cable").collect();
    assert!(
        cables.len() == 1 && cables[0]["rank"] == "1" && cables[0]["reason"].starts_with("Stopped over Link 7"),
        "{found:#?}"
    );
    desk.write(
        "verdicts.csv",
        format!(
            "id,mmsi,start,end,verdict\n{},{STOPS},{},{},confirmed\n",
            cables[0]["id"], cables[0]["start"], cables[0]["end"]
        ),
    );
    desk.run("judge strait.wakeline verdicts.csv").ok();
    assert_eq!(rows(&desk.run("detect strait.wakeline").ok())[0]["verdict"], "confirmed");

    desk.run("zones strait.wakeline --remove 2").fails(&["has no zone 2"]);
    assert_eq!(desk.run("zones strait.wakeline --remove 1").ok().lines().count(), 1);
}

#[test]
fn a_watched_ship_is_listed_at_a_tenth_of_the_threshold() {
    let desk = Desk::with_project();
    let stop = rows(&desk.run("detect strait.wakeline today.csv").ok()).remove(0);
    let strict =
        format!("detect strait.wakeline today.csv --alarm-rate {}", stop["rate"].parse::<f64>().unwrap() / 5.0);
    assert_eq!(rows(&desk.run(&strict).ok()).len(), 0);
    assert_eq!(desk.run(&format!("watch-list strait.wakeline {STOPS} IMO9074729")).ok().lines().count(), 3);
    assert_eq!(rows(&desk.run(&strict).ok())[0]["watch_list"], format!("MMSI {STOPS}"));
    desk.write("ships.csv", "MMSI;IMO\nn/a;9074729\n");
    assert_eq!(desk.run("watch-list strait.wakeline ships.csv").ok().lines().count(), 3);
    desk.write("ships.csv", "MMSI;IMO\nn/a;9176187\nwithheld;\n");
    let partly = desk.run("watch-list strait.wakeline ships.csv 211 900 001");
    assert!(partly.stderr.contains("ships.csv: left out 1 value: line 3"), "{partly:?}");
    assert!(partly.stdout.contains("MMSI 211900001") && partly.ok().lines().count() == 5);
    desk.run("watch-list strait.wakeline ALFA").fails(&["\"ALFA\" is no MMSI or IMO number"]);
    desk.run(&format!("watch-list strait.wakeline {STOPS} --remove")).ok();
    assert_eq!(rows(&desk.run(&strict).ok()).len(), 0);
}

#[test]
fn a_new_name_is_found_in_any_order_of_rows_across_batches_and_after_converting() {
    let desk = Desk::with_project();
    let today = today();
    let own: Vec<&str> = today.lines().filter(|line| line.starts_with("219000902")).collect();
    let named = |(i, line): (usize, &&str)| format!("{line},{}\n", if i < 100 { "NORD STAR" } else { "OCEAN PEARL" });
    let lines: Vec<String> = own.iter().enumerate().map(named).collect();
    let file = |lines: &[String]| format!("mmsi,timestamp,lon,lat,sog,cog,ship_type,name\n{}", lines.concat());
    desk.write("whole.csv", file(&lines));
    desk.write("backwards.csv", file(&lines.iter().rev().cloned().collect::<Vec<_>>()));
    desk.write("first.csv", file(&lines[..100]));
    desk.write("second.csv", file(&lines[100..]));
    desk.run("convert whole.csv -o clean.parquet").ok();
    ["first.csv", "second.csv"].iter().for_each(|name| drop(desk.run(&format!("add strait.wakeline {name}")).ok()));
    for files in ["whole.csv", "backwards.csv", "clean.parquet", ""] {
        let found = rows(&desk.run(&format!("detect strait.wakeline {files}")).ok());
        let changes: Vec<_> = found.iter().filter(|row| row["kind"] == "identity-change").collect();
        assert!(
            changes.len() == 1 && changes[0]["reason"].contains("from NORD STAR to OCEAN PEARL"),
            "{files}: {found:#?}"
        );
    }
}

#[test]
fn a_notice_closes_an_area_at_any_alarm_rate_and_a_route_is_a_lane() {
    let desk = Desk::with_project();
    let stop = rows(&desk.run("detect strait.wakeline today.csv").ok()).remove(0);
    let [lon, lat] = ["lon", "lat"].map(|axis| stop[axis].parse::<f64>().unwrap());
    let side = if lon < 0.0 { 'W' } else { 'E' };
    let corner = |[east, north]: [f64; 2]| format!("{:.4}N {:.4}{side}", lat + north, (lon + east).abs());
    let corners = [[-0.01, -0.01], [0.01, -0.01], [0.0, 0.01]].map(corner).join(", ");
    desk.write("range.txt", format!("FIRING IN AREA BOUNDED BY {corners}."));
    let added = desk.run("zones strait.wakeline range.txt --rule closed");
    assert!(added.stderr.contains("read 3 positions") && added.ok().contains("range  closed  area"));
    let found = rows(&desk.run("detect strait.wakeline today.csv --alarm-rate 0").ok());
    assert!(found.iter().any(|row| row["kind"] == "closed-area" && row["mmsi"] == stop["mmsi"]), "{found:#?}");

    let route =
        format!(r#"<gpx><rte><rtept lat="{lat}" lon="{lon}"/><rtept lat="{lat}" lon="{}"/></rte></gpx>"#, lon + 0.5);
    desk.write("route.gpx", route);
    desk.run("learn strait.wakeline --graph route.gpx").ok();
}

#[test]
fn zones_and_ships_as_people_type_them_read_as_clean_ones() {
    let desk = Desk::with_project();
    let corners = "area,lat,lon,rule\nRange 1.1,54,11,Closed.\nRANGE\u{a0}1.1.,54,12,\nＲange 1.1,55,12,\n";
    desk.write("typed.csv", format!("{corners}Range 11,56,11,protect\nRange 11,56,12,\nTotal,275,58,\n"));
    desk.write("fenced.txt", "```json\n{\"type\":\"LineString\",\"coordinates\":[[1,2],[3,4]]}\n```\n");
    let listed = desk.run("zones strait.wakeline typed.csv fenced.txt").ok();
    let zones: Vec<String> =
        listed.lines().skip(1).map(|line| line.split_whitespace().take(5).collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(zones, ["1 Range 1.1 closed area", "2 Range 11 protect line,", "3 fenced protect line, 0.5"]);

    desk.write("ships.csv", "name,mmsi\nALFA,219000001\nTOTAL,219000002\nTotal,438000003\n");
    assert_eq!(desk.run("watch-list strait.wakeline ships.csv").ok().lines().count(), 3);
}
